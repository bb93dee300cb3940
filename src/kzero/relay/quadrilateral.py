"""The quadrilateral element: a reactance line, two blinders and a directional check."""

from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from math import radians
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from ..measurement import Measurement
from ..phasors import anywhere, polar
from .elements import EDGE, HEALTHY, Element, Mho, ratio, single

# A quadrilateral calls an impedance forward when its angle is between those of these two.
_FORWARD = polar(1, -15), polar(1, 115)


@dataclass(frozen=True, kw_only=True)
class Quadrilateral(Element):
    """A reactance line, two resistive blinders and a directional check.

    The reactance line passes Im[(reach·Z1·I − V)·(Ipol∠tilt)*] ≥ 0. `polarizing` chooses Ipol for
    the ground loops: "I0", "I2" or "self" (the loop current, which the phase loops always use). A
    negative `tilt`, in degrees, turns the line clockwise. The blinders run parallel to `z1`, at
    ±`resistance` ohms on the R-X plane. Forward means an impedance angle from −15° to 115°.
    `z1`, `reach` and `k0` are as for `Mho`.

    `swing` limits the degrees by which Ipol may turn the line. Past that, a fault must lie under
    the line held at its limit as well, so the limit only ever makes the zone smaller.

    With `separate`, the ground loops compensate R and X each by a real factor, as a relay that asks
    for RE/RL and XE/XL does: V = R·(I + RE/RL·IR) + jX·(I + XE/XL·IR). The factors are those that
    `k0` converts to. Bolted faults read the same, but Rf is divided by 1 + RE/RL.

    >>> seen = Measurement(v=[90 + 20j, 0, 0], i=[10, 0, 0])
    >>> zone = Quadrilateral(z1=1 + 4j, reach=1, k0=(2 + 4j) / (1 + 4j), resistance=5, separate=True)
    >>> complex(np.round(zone.impedance(seen, "AG"), 9))
    (3+1j)
    """

    resistance: float
    polarizing: str = "I0"
    tilt: float = 0
    swing: float | None = None
    separate: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        _checks.positive("resistance", self.resistance)
        _checks.one_of("polarizing", self.polarizing, ("I0", "I2", "self"))
        _checks.real("tilt", self.tilt, -45, 45)
        if (self.z1 * polar(1, -self.tilt)).imag <= 0 or self.z1.imag <= 0:
            raise ValueError("z1 must be inductive, with an angle above the tilt")
        if self.swing is not None:
            _checks.real("swing", self.swing, 0, 90)
        if self.separate and self.z1.real <= 1e-9 * abs(self.z1):
            raise ValueError(
                "separate factors need a z1 with resistance, since RE/RL divides by it"
            )

    def _plane(self, volts: Any, seen: Measurement, loop: str) -> Any:
        """Return the R + jX that would drop these `volts` in the loop, or zero if it has no current."""
        if not (self.separate and loop[1] == "G" and self.k0 is not None):
            current = seen.loop_current(loop, k0=self.k0)
            dead = current == 0
            return volts / (np.where(dead, np.inf, current) if anywhere(dead) else current)
        earth = self.k0 * self.z1
        in_r, in_x = (
            seen.loop_current(loop, k0=k)
            for k in (earth.real / self.z1.real, earth.imag / self.z1.imag)
        )
        both = np.real(in_r * np.conj(in_x))
        z = np.real(volts * np.conj(in_x)) + 1j * np.imag(volts * np.conj(in_r))
        return z / np.where(both == 0, np.inf, both)

    def impedance(self, seen: Measurement, loop: str) -> Any:
        """Return the point on the R-X plane that this element judges, in complex ohms."""
        v, i = self._loop(seen, loop)
        return np.where(i == 0, np.inf, self._plane(v, seen, loop))[()]

    def polarizing_current(self, seen: Measurement, loop: str) -> Any:
        """Return Ipol∠tilt in amperes: 3·I0, three times the faulted phase's I2, or I itself."""
        current = seen.loop_current(loop, k0=self.k0)
        if loop[1] == "G" and self.polarizing == "I0":
            current = seen.ir
        elif loop[1] == "G" and self.polarizing == "I2":
            current = 3 * seen._i012[..., 2] * np.conj(HEALTHY[loop])
        return current * polar(1, self.tilt)

    def _polarized(self, loop: str) -> bool:
        return loop[1] == "G" and self.polarizing != "self"

    def _slopes(self, seen: Measurement, loop: str) -> list[Any]:
        """Return the reactance line's direction, or zero for none, and then that at its limit."""
        tilt = polar(1, self.tilt)
        if not self._polarized(loop):
            return [tilt * (seen.loop_current(loop, k0=self.k0) != 0)]
        free = self._plane(self.polarizing_current(seen, loop), seen, loop)
        if self.swing is None:
            return [free]
        limit = radians(self.swing)
        turn = np.minimum(np.maximum(np.angle(free / tilt), -limit), limit)
        return [free, tilt * np.exp(1j * turn)]

    def distance(self, seen: Measurement, loop: str, *, memory: Measurement | None = None) -> Any:
        """Return the reactance line's m = Im[V·Ipol*] / Im[Z1·I·Ipol*].

        The blinders and the directional check have no part in it: `picks_up` applies them.
        """
        seen = seen._keeping()
        return self._reactance(self._plane(seen.loop_voltage(loop), seen, loop), seen, loop)

    def _reactance(self, z: Any, seen: Measurement, loop: str) -> Any:
        readings = [
            ratio((z * across).imag, (line := self.z1 * across).imag, abs(line))
            for across in map(np.conj, self._slopes(seen, loop))
        ]
        return reduce(np.maximum, readings)

    def picks_up(self, seen: Measurement, loop: str, *, memory: Measurement | None = None) -> Any:
        """Return whether a fault is under the reactance line, within the blinders, and forward."""
        seen = seen._keeping()
        v = seen.loop_voltage(loop)
        z = self._plane(v, seen, loop)
        inside = self._reactance(z, seen, loop) <= self.reach * EDGE
        for point, along in self._sides():
            inside = inside & (((z - point) * along.conjugate()).imag >= -1e-9 * abs(self.z1))
        if not anywhere(bolted := np.asarray(v == 0)):
            return inside
        # A bolted fault at the relay leaves no angle to judge, so the healthy phases decide.
        healthy = Mho(z1=self.z1, reach=1, k0=self.k0, polarizing="positive")
        ahead = np.array(~bolted)
        ahead[bolted] = np.isfinite(healthy.distance(seen[bolted], loop))
        return inside & ahead

    def _sides(self, *slopes: complex) -> list[tuple[complex, complex]]:
        """Return a point and a direction for each side. The zone is on the left of each."""
        up = self.z1 / abs(self.z1)
        right, left = _FORWARD
        tops = [(self.reach * self.z1, -(slope or polar(1, self.tilt))) for slope in slopes]
        return [(0, right), (self.resistance, up), (-self.resistance, -up), (0, -left), *tops]

    def outline(
        self,
        seen: Measurement | None = None,
        loop: str = "AG",
        *,
        memory: Measurement | None = None,
    ) -> NDArray[np.complex128]:
        """Return the corners in complex ohms. A fault turns the top by the angle of Ipol/I."""
        slopes = [0] if seen is None else self._slopes(single(seen), loop)
        far = 100 * (self.reach * abs(self.z1) + self.resistance)
        corners = [far * corner for corner in (1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j)]
        for point, along in self._sides(*slopes):
            corners = _keep_left(corners, point, along)
        return np.array(corners + corners[:1], dtype=complex)

    def _edge(self, volt: Any, unit: Measurement, loop: str) -> Any:
        ray, limit = self._plane(volt, unit, loop), np.asarray(np.inf)
        for point, along in self._sides(*self._slopes(unit, loop)):
            room, closing = -np.imag(point * np.conj(along)), -np.imag(ray * np.conj(along))
            limit = np.minimum(limit, ratio(room, closing, 1))
        return limit + 0.0


def _keep_left(corners: list[complex], point: complex, along: complex) -> list[complex]:
    """Cut a convex polygon with a straight line, and return the piece on the line's left."""
    kept, point, across = [], complex(point), complex(along).conjugate()
    lefts = [(z, ((z - point) * across).imag) for z in corners]
    for (start, a), (end, b) in pairwise(lefts + lefts[:1]):
        if a >= 0:
            kept.append(start)
        if a * b < 0:
            kept.append(start + (end - start) * a / (a - b))
    return kept
