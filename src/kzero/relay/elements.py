"""Distance elements: each gives a trip decision, a measured distance, and its shape in R and X."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from ..measurement import LOOPS, Measurement, loop_of
from ..phasors import balanced, polar

# A fault exactly at the reach point picks up, whichever way the last digit was rounded.
EDGE = 1 + 1e-9
#: Each loop's voltage on a healthy system, for a volt of positive sequence.
HEALTHY = {loop: complex(loop_of(balanced(1), loop)) for loop in LOOPS}
_TURN = np.exp(2j * np.pi * np.linspace(0, 1, 97))


def ratio(top: Any, bottom: Any, size: Any) -> Any:
    """Return top/bottom where `bottom` is positive by more than rounding, and else infinity."""
    positive = bottom > 1e-12 * size
    if isinstance(top, float) and isinstance(positive, np.bool_):  # numpy is slow for one
        return np.float64(top / bottom if positive else np.inf)
    return np.where(positive, top / np.where(positive, bottom, 1), np.inf)[()]


@dataclass(frozen=True, kw_only=True)
class Element:
    """What every distance element has.

    `z1` is the line's impedance in ohms, `reach` is in per unit of it (0.8 for 80%), and `k0`
    serves the ground loops. To set a reach in ohms, give a `z1` of one ohm at the line's angle.
    """

    z1: complex
    reach: float
    k0: complex | None = None

    def __post_init__(self) -> None:
        _checks.nonzero("z1", _checks.phasor("z1", self.z1))
        if _checks.positive("reach", self.reach) >= 10 and abs(abs(self.z1) - 1) > 1e-3:
            warnings.warn(
                f"reach is in per unit of z1, so {self.reach:g} is {self.reach:.0%} of the line. "
                f"For {self.reach:g}%, give {self.reach / 100:g}.",
                stacklevel=3 if type(self) is Impedance else 4,
            )
        if self.k0 is not None:
            _checks.phasor("k0", self.k0)

    def distance(self, seen: Measurement, loop: str, *, memory: Measurement | None = None) -> Any:
        """Return the least reach that would see this fault, in per unit of `z1`.

        It is infinite if no reach would. `memory` is the measurement before the fault, and only a
        memory-polarized element uses it.
        """
        raise NotImplementedError

    def picks_up(self, seen: Measurement, loop: str, *, memory: Measurement | None = None) -> Any:
        """Return whether this loop's element operates.

        `memory` is the measurement before the fault, and only a memory-polarized element uses it.
        """
        return self.distance(seen, loop, memory=memory) <= self.reach * EDGE

    def outline(
        self,
        seen: Measurement | None = None,
        loop: str = "AG",
        *,
        memory: Measurement | None = None,
    ) -> NDArray[np.complex128]:
        """Return the closed boundary on the R-X plane, as complex ohms.

        Given one measurement, it is the boundary which that fault's polarizing quantity makes.
        """
        raise NotImplementedError

    def boundary(self, angle: ArrayLike, loop: str = "BC") -> Any:
        """Return the largest V/I, in ohms, that picks up when the current lags by `angle` degrees.

        For a phase loop, and for balanced load, that is the edge on the R-X plane. For a ground
        loop it is VA/IA with current in that phase alone, which this element's k0 enlarges.

        >>> zone = Mho(z1=4j, reach=0.8, k0=1)
        >>> float(zone.boundary(90)), float(zone.boundary(90, "AG"))
        (3.2, 6.4)
        """
        # The three loops of each kind are alike, so one ampere in AG or in AB stands for them all.
        ground = _checks.one_of("loop", loop, LOOPS)[1] == "G"
        unit = Measurement(v=np.zeros(3), i=[1, 0, 0])
        return self._edge(polar(1, angle), unit, "AG" if ground else "AB")

    def _edge(self, volt: Any, unit: Measurement, loop: str) -> Any:
        """Return how many times `volt` the loop's voltage may be, at this current."""
        raise NotImplementedError

    def _loop(self, seen: Measurement, loop: str) -> tuple[Any, Any]:
        return seen.loop_voltage(loop), seen.loop_current(loop, k0=self.k0)


def single(seen: Measurement) -> Measurement:
    if seen.v.ndim > 1:
        raise ValueError("an outline takes one measurement, not a sweep: pick one with seen[n]")
    return seen


@dataclass(frozen=True, kw_only=True)
class Impedance(Element):
    """The plain impedance element, a circle round the origin: it picks up if |V/I| ≤ reach·|Z1|.

    `z1`, `reach` and `k0` are as for `Mho`.
    """

    def distance(self, seen: Measurement, loop: str, *, memory: Measurement | None = None) -> Any:
        """Return |V/I| in per unit of |Z1|."""
        return np.abs(seen.loop(loop, k0=self.k0)) / abs(self.z1)

    def outline(
        self,
        seen: Measurement | None = None,
        loop: str = "AG",
        *,
        memory: Measurement | None = None,
    ) -> NDArray[np.complex128]:
        """Return the circle, in complex ohms. No fault changes it."""
        return self.reach * self.z1 * _TURN

    def _edge(self, volt: Any, unit: Measurement, loop: str) -> Any:
        return np.abs(volt * self.reach * self.z1 * self._loop(unit, loop)[1])


@dataclass(frozen=True, kw_only=True)
class Mho(Element):
    """The mho element: it picks up if Re[(reach·Z1·I − V)·Vpol*] ≥ 0 and Re[Z1·I·Vpol*] > 0.

    The second condition is the directional check. `polarizing` chooses Vpol: "self" (the loop's own
    voltage), "cross" (the other phases, turned by 90°), "positive" (the positive-sequence voltage)
    or "memory" (the positive-sequence voltage before the fault). `z1` is the line's impedance in
    ohms, `reach` is in per unit of it, and `k0` serves the ground loops.

    >>> seen = Measurement(v=[40j, 0, 0], i=[10, 0, 0])
    >>> float(Mho(z1=4j, reach=0.8, k0=1).distance(seen, "AG"))
    0.5
    """

    polarizing: str = "self"

    def __post_init__(self) -> None:
        super().__post_init__()
        _checks.one_of("polarizing", self.polarizing, ("self", "cross", "positive", "memory"))

    def polarizing_voltage(
        self, seen: Measurement, loop: str, *, memory: Measurement | None = None
    ) -> Any:
        """Return Vpol in volts, scaled to equal the loop's own voltage on a healthy system."""
        _checks.one_of("loop", loop, LOOPS)
        if self.polarizing == "self":
            return seen.loop_voltage(loop)
        if self.polarizing == "cross":
            n = LOOPS.index(loop)
            if loop[1] == "G":
                return 1j * seen.loop_voltage(LOOPS[3 + (n + 1) % 3]) / np.sqrt(3)
            return -1j * np.sqrt(3) * seen.loop_voltage(LOOPS[(n + 2) % 3])
        source = memory if self.polarizing == "memory" else seen
        if source is None:
            raise TypeError("memory polarization needs memory=, the measurement before the fault")
        return source._v012[..., 1] * HEALTHY[loop]

    def distance(self, seen: Measurement, loop: str, *, memory: Measurement | None = None) -> Any:
        """Return m = Re[V·Vpol*] / Re[Z1·I·Vpol*], or infinity if the directional check fails."""
        v, i = self._loop(seen, loop)
        reference = np.conj(self.polarizing_voltage(seen, loop, memory=memory))
        drop = self.z1 * i * reference
        return ratio((v * reference).real, drop.real, np.abs(drop))

    def outline(
        self,
        seen: Measurement | None = None,
        loop: str = "AG",
        *,
        memory: Measurement | None = None,
    ) -> NDArray[np.complex128]:
        """Return the circle whose diameter runs from (V − Vpol)/I to the reach, in complex ohms."""
        foot = 0j
        if seen is not None:
            v, i = self._loop(single(seen), loop)
            if i:
                foot = (v - self.polarizing_voltage(seen, loop, memory=memory)) / i
        top = self.reach * self.z1
        return (top + foot) / 2 + (top - foot) / 2 * _TURN

    def _edge(self, volt: Any, unit: Measurement, loop: str) -> Any:
        chord = np.real(self.reach * self.z1 * self._loop(unit, loop)[1] * np.conj(volt))
        return np.where(chord > 1e-12 * abs(self.z1), chord, 0)[()]
