"""Supervision: the checks that a loop must pass before its element may trip."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..directional import Directional
from ..load import LoadEncroachment
from ..measurement import LOOPS, Measurement, quotient
from ..phasors import anywhere, polar
from ..selection import KINDS, best_number
from .elements import EDGE, Element, Mho
from .quadrilateral import Quadrilateral
from .zones import Zone

#: The parts of a relay's supervision, by the names that `Relay.without` takes.
GUARDS = ("selection", "direction", "detectors", "load", "loss of potential", "switch onto fault")

# In per unit: 150% of the rated current at 85% of the voltage, within 30°.
_LOAD = LoadEncroachment(impedance=0.85 / 1.5, angle=30)
_UNBALANCE = 0.1  # of the positive sequence: more than an untransposed line or a CT's error makes


@dataclass
class Guards:
    """What the supervision makes of a measurement, beside the one before the fault.

    `ohms` is the shortest reach, at the line's angle, and `nominal` the healthy voltage where it is
    known from earlier times. Each answer has the shape of the sweep.
    """

    seen: Measurement
    before: Measurement
    rated: float
    pickup: float
    ohms: complex
    element: Directional | None
    wedge: LoadEncroachment | None
    nominal: Any = 0
    latched: Any = field(default=False, init=False)  # a loss of potential that is remembered
    opened: Any = field(default=False, init=False)  # and likewise an open pole
    inside: dict[tuple[str, str], Any] = field(default_factory=dict, init=False)  # by zone and loop

    def __post_init__(self) -> None:
        self.seen, self.before = self.seen._keeping(), self.before._keeping()
        self.v, self.i = self.seen._v012, self.seen._i012
        self.never = np.zeros(self.seen.v.shape[:-1], bool)[()]
        self.v1 = self.before._v012[..., 1]
        # With no voltage before or now, the drop that rated current makes in the zone sets the scale.
        floor = np.maximum(self.nominal, abs(self.ohms) * self.rated / 4)
        self.nominal = np.maximum(np.maximum(np.abs(self.v1), np.abs(self.v[..., 1])), floor)

    @cached_property
    def was_dead(self) -> Any:
        """Whether the line had neither current nor a healthy voltage before."""
        return (self.before._amps < self.pickup / 4) & (np.abs(self.v1) < 0.7 * self.nominal)

    @cached_property
    def memory(self) -> Measurement:
        """The polarizing memory. A dead line has none, so the present voltages stand in."""
        if not anywhere(self.was_dead):
            return self.before
        v = np.where(self.was_dead[..., None], self.seen.v, self.before.v)
        return Measurement(v, self.before.i)._keeping()

    def faced(self, zone: Zone) -> Measurement:
        """Return the measurement as this zone's elements get it."""
        return (
            self.seen._once("behind", lambda: zone.facing(self.seen)._keeping())
            if zone.reverse
            else self.seen
        )

    @cached_property
    def earth(self) -> Any:
        """Whether there is residual current, or at an unearthed end residual voltage."""
        return (3 * np.abs(self.i[..., 0]) > self.pickup) | (
            3 * np.abs(self.v[..., 0]) > 0.2 * self.nominal
        )

    @cached_property
    def detected(self) -> dict[str, Any]:
        """Whether each loop has enough current, and none of its poles is open."""
        i = self.seen.i
        closed = self._sizes > self.pickup / 4
        loops = {}
        for n, (ground, phase) in enumerate(zip(LOOPS[:3], LOOPS[3:], strict=True)):
            loops[ground] = (self._sizes[..., n] > self.pickup) & self.earth
            enough = np.abs(i[..., n] - i[..., n - 2]) > self.pickup
            loops[phase] = enough & closed[..., n] & closed[..., n - 2]
        return loops

    @cached_property
    def kind(self) -> dict[str, Any]:
        """Whether each type of fault is the one that best fits the change."""
        fit = best_number(self.seen, self.before, self.rated)
        return {kind: fit == n for n, kind in enumerate(KINDS)}

    @cached_property
    def selected(self) -> dict[str, Any]:
        """Whether each loop measures this type of fault. Two phases and earth go to a phase loop."""
        kind = self.kind
        # Through a delta-star transformer, a fault between phases looks like one phase with no earth.
        lone = (kind["AG"] | kind["BG"] | kind["CG"]) & ~self.earth
        every = kind["ABC"] | lone | (self.balanced & (self.change < self.pickup))
        phases = {p: kind[p] | kind[p + "G"] | every for p in LOOPS[3:]}
        return {loop: kind[loop] for loop in LOOPS[:3]} | phases

    @cached_property
    def cross_country(self) -> dict[str, Any]:
        """Whether two phases are earthed, but nearly all our current is in this ground loop's."""
        change = np.abs(self.seen._minus(self.before).i)
        pairs = [self.kind[p + "G"] for p in LOOPS[3:]]
        return {
            loop: pairs[n] & (change[..., n] > 2 * change[..., n - 2])
            | pairs[n - 1] & (change[..., n] > 2 * change[..., n - 1])
            for n, loop in enumerate(LOOPS[:3])
        }

    @cached_property
    def change(self) -> Any:
        """The largest change in a phase current, in amperes."""
        return self.seen._minus(self.before)._amps

    @cached_property
    def declared(self) -> Any:
        """1 for a fault ahead, −1 for one behind, and 0 where there is no telling.

        A fault is the only source of what it changes. So V2/I2, or for a balanced fault ΔV1/ΔI1, is
        minus the impedance behind the relay if the fault is ahead, and otherwise at least the line's.
        """
        dv, di = self.v[..., 1] - self.v1, self.i[..., 1] - self.before._i012[..., 1]
        negative = np.abs(self.i[..., 2]) > np.maximum(0.2 * np.abs(di), self.pickup / 6)
        v, i = np.where(negative, self.v[..., 2], dv), np.where(negative, self.i[..., 2], di)
        drop = self.ohms * i / 4
        sense = np.sign(np.real((drop - v) * np.conj(drop))) * (np.abs(i) > self.pickup / 6)
        sense = sense * (negative | self.sagged | (np.abs(di) > self.rated))  # or it may be load
        sense = sense * (self.seen._amps > self.pickup / 4)
        if self.element is None:
            return sense
        behind = np.where(self.element.reverse(self.seen), -1, sense)
        return np.where(self.element.forward(self.seen), 1, behind)

    @cached_property
    def sense(self) -> Any:
        """The direction that is `declared`, or else that of the flow itself. A dead line is ahead."""
        flow = np.sign(np.real(self.ohms * self.i[..., 1] * np.conj(self.v1)))
        return np.where(self.was_dead, 1, np.where(self.declared, self.declared, flow))

    def collapsed(self, element: Element, loop: str) -> Any:
        """Return whether a loop's voltage is no more than an arc's, and well inside the reach."""
        volts, amps = element._loop(self.seen, loop)
        drop = np.abs(element.reach * element.z1 * amps)
        healthy = self.nominal * (1 if loop[1] == "G" else 3**0.5)
        return abs(volts) < np.minimum(0.05 * healthy, drop / 4)

    @cached_property
    def balanced(self) -> Any:
        """Whether the voltages and the currents are both nearly all positive sequence."""
        v, i = np.abs(self.v), np.abs(self.i)
        amps = np.maximum(_UNBALANCE * i[..., 1], self.pickup / 6)
        volts = _UNBALANCE / 2 * self.nominal
        return (np.maximum(i[..., 0], i[..., 2]) < amps) & (
            np.maximum(v[..., 0], v[..., 2]) < volts
        )

    @cached_property
    def load(self) -> Any:
        """Whether the flow is balanced, and in the wedge that is taken to be load."""
        if not anywhere(self.balanced):
            return self.balanced
        if self.wedge is not None:
            return self.balanced & self.wedge.blocks(self.seen)
        z = quotient(self.v[..., 1] / self.nominal, self.i[..., 1] / self.rated)
        return self.balanced & _LOAD._holds(z)

    @cached_property
    def idle(self) -> Any:
        """Whether each phase of a line that was loaded now has no current."""
        loaded = self.before._amps > self.pickup
        return (self._sizes < self.pickup / 4) & loaded[..., None]

    @property
    def pole_open(self) -> Any:
        """Whether a phase is idle, and not just because a fault on another has cancelled its load."""
        if not anywhere(self.idle):
            return self.never
        idle = self.idle.any(axis=-1)
        already = (self.idle & (np.abs(self.before.i) < self.pickup / 4)).any(axis=-1)
        return idle & (already | self.opened | ~(self._sags & ~self.idle).any(axis=-1))

    def tilted_in(self, zone: Zone, loop: str) -> Any:
        """Return whether an instantaneous reactance line may be passing only thanks to load."""
        quad = zone.elements[loop]
        if zone.delay != 0 or not isinstance(quad, Quadrilateral):
            return self.never
        if quad._polarized(loop):  # with a pole open, load makes I0 and I2, so a mho must agree
            if not anywhere(self.pole_open):
                return self.pole_open
            mho = Mho(z1=quad.z1, reach=quad.reach, k0=quad.k0, polarizing="memory")
            return self.pole_open & ~mho.picks_up(self.faced(zone), loop, memory=self.memory)
        now, then = (each.loop_current(loop, k0=quad.k0) for each in (self.seen, self.before))
        across = np.conj((now - then) * np.conj(now) * polar(1, quad.tilt))
        z = quad._plane(self.seen.loop_voltage(loop), self.faced(zone), loop)
        line = np.imag(quad.z1 * across)
        return (line > 0) & (np.imag(z * across) > quad.reach * EDGE * line)

    @cached_property
    def _sizes(self) -> Any:
        return np.abs(self.seen.i)

    @cached_property
    def _sags(self) -> Any:
        return np.abs(self.before.v) - np.abs(self.seen.v) > 0.1 * self.nominal[..., None]

    @cached_property
    def sagged(self) -> Any:
        """Whether a phase has lost a tenth of its voltage."""
        return self._sags.any(axis=-1)

    @property
    def undervoltage(self) -> Any:
        """Whether any loop has less than 80% of its healthy voltage."""
        v = self.seen.v.T  # a row for each phase
        least = np.minimum(np.abs(v), np.abs(v - v.take([1, 2, 0], axis=0)) / 3**0.5)
        return 0.8 * self.nominal > np.minimum(np.minimum(least[0], least[1]), least[2]).T

    @cached_property
    def _unfed(self) -> Any:
        return self.sagged & (self.change < self.pickup / 4)

    @property
    def potential_lost(self) -> Any:
        """Whether the voltage fell and no current changed, as a fault that we feed would make it."""
        return self._unfed | self.latched
