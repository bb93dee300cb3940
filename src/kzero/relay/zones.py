"""A zone: the elements of its six loops, its direction and its delay."""

from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

from .. import _checks
from ..measurement import LOOPS, Measurement
from .elements import Element
from .quadrilateral import Quadrilateral

_SWING = 30  # degrees


@dataclass(frozen=True)
class Zone:
    """One zone of a `Relay`, with an element for the `ground` loops, the `phase` loops, or both.

    It trips after `delay` seconds. A zone with `delay=None` never trips, and serves a pilot scheme.
    A `reverse` zone looks behind the relay, with its elements set as if they looked ahead. A ground
    quadrilateral with no limit to its `swing` is given one of 30°.
    """

    name: str
    _: KW_ONLY
    ground: Element | None = None
    phase: Element | None = None
    delay: float | None = 0
    reverse: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name:
            raise TypeError(f"a zone's name must be a non-empty string, not {self.name!r}")
        given = [element for element in (self.ground, self.phase) if element is not None]
        if not given or not all(isinstance(element, Element) for element in given):
            raise TypeError(f"{self.name} needs an element such as a Mho, as ground= or phase=")
        if self.ground is not None and self.ground.k0 is None:
            raise TypeError(f"the ground element of {self.name} needs k0")
        if isinstance(self.ground, Quadrilateral) and self.ground.swing is None:
            object.__setattr__(self, "ground", replace(self.ground, swing=_SWING))
        if self.delay is not None:
            _checks.real(f"the delay of {self.name}, in seconds,", self.delay, 0, 60)

    @cached_property
    def elements(self) -> dict[str, Element]:
        """The element of each loop that has one."""
        every = {loop: self.ground if loop[1] == "G" else self.phase for loop in LOOPS}
        return {loop: element for loop, element in every.items() if element is not None}

    def __getstate__(self) -> dict[str, Any]:
        """Leave `elements` out, so that a zone is the same in an explorer's memory once it is used."""
        return {name: value for name, value in vars(self).items() if name != "elements"}

    def facing(self, seen: Measurement) -> Measurement:
        """Return a measurement as the elements get it: with the currents turned round if `reverse`."""
        return Measurement._of(seen.v, -seen.i, -seen._mutual) if self.reverse else seen

    def loops(self, seen: Measurement, *, memory: Measurement | None = None) -> dict[str, Any]:
        """Return whether each loop's bare element picks up, with no supervision."""
        faced = self.facing(seen)._keeping()
        return {loop: e.picks_up(faced, loop, memory=memory) for loop, e in self.elements.items()}
