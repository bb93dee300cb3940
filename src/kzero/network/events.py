"""What can happen to a network: faults, open breaker poles, and earthing switches."""

from dataclasses import KW_ONLY, dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .parts import EARTHED_STAR, UNEARTHED_STAR

#: The ten kinds of `Fault`, each named by what it joins, with G for earth.
FAULT_TYPES = ("AG", "BG", "CG", "AB", "BC", "CA", "ABG", "BCG", "CAG", "ABC")
MOST_POINTS = 10_000_000


def check_size(name: str, points: int) -> None:
    """Refuse a sweep that would not fit in a laptop's memory."""
    if points > MOST_POINTS:
        raise ValueError(
            f"the sweep of {name} has {points:,} points, and the limit is {MOST_POINTS:,}"
        )


@dataclass(frozen=True)
class Short:
    """A fault or an earth, as the solver sees it."""

    line: str | None
    m: NDArray[np.float64]
    rf: NDArray[np.float64]
    paths: NDArray[Any]  # 3 × k: the phase currents that each of its k unknown currents draws
    resistance: NDArray[Any]  # k × k: the resistance of those paths, for each ohm of rf
    bus: str | None = None  # in place of a line


@dataclass(frozen=True, eq=False)
class Fault:
    """A short circuit on `line`, at `m` from 0 (its first bus) to 1, inside its breakers.

    With `bus` in place of `line` and `m`, it is on that bus, outside every breaker.

    `rf` is in ohms. It lies between phase and earth (AG), between the phases (BC), between the
    joined phases and earth (BCG), or in each phase to an unearthed star (ABC). `m` and `rf` take
    arrays, which broadcast.
    """

    kind: str
    _: KW_ONLY
    line: str | None = None
    m: ArrayLike | None = None
    rf: ArrayLike = 0
    bus: str | None = None

    def __post_init__(self) -> None:
        _checks.one_of("the fault type", self.kind, FAULT_TYPES)
        if not (self.line is None) == (self.m is None) == (self.bus is not None):
            raise TypeError("a fault needs either line and m, or else bus alone")
        for name, highest in (("m", 1), ("rf", np.inf))[self.m is None :]:
            value = getattr(self, name)
            check_size(name, getattr(value, "size", 0))  # before any value is read
            object.__setattr__(self, name, _checks.reals(name, value, 0, highest).copy()[()])

    @property
    def _key(self) -> Any:
        m: Any = self.m
        rf: Any = self.rf
        place = self.bus or (self.line, m.shape, m.tobytes())
        return self.kind, place, rf.shape, rf.tobytes()

    def _short(self) -> Short:
        m = np.asarray(0 if self.m is None else self.m, float)
        return Short(self.line, m, np.asarray(self.rf, float), *_paths(self.kind), self.bus)


@cache
def _paths(kind: str) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return the `paths` and the `resistance` of a `Short`."""
    phases = [EARTHED_STAR[:, "ABC".index(name)] for name in kind.removesuffix("G")]
    if kind == "ABC":
        return UNEARTHED_STAR, UNEARTHED_STAR.T @ UNEARTHED_STAR
    if len(kind) == 3:
        return np.stack([phases[0] - phases[1], phases[1]], 1), np.diag([0, 1])
    return (phases[0] - sum(phases[1:]))[:, None], np.eye(1)


@dataclass(frozen=True)
class Open:
    """Open poles of the breaker between `bus` and `line`: all three, or those in `phases`.

    `line` may name a transformer too.
    """

    line: str
    _: KW_ONLY
    bus: str
    phases: str = "ABC"

    def __post_init__(self) -> None:
        poles = self.phases
        if not isinstance(poles, str) or not 0 < len(poles) == len(set(poles) & set("ABC")):
            raise ValueError(f"phases must be one or more of the letters A, B and C, not {poles!r}")

    @property
    def _key(self) -> Any:
        return "open", self.line, self.bus, self.phases


@dataclass(frozen=True)
class Earth:
    """A closed earthing switch: all three phases of `line`, on the line side of `bus`'s breaker.

    It opens no breaker. Give an `Open` for each end as well.
    """

    line: str
    _: KW_ONLY
    bus: str

    @property
    def _key(self) -> Any:
        return "earth", self.line, self.bus

    def _short(self, m: int) -> Short:
        return Short(
            self.line, np.asarray(float(m)), np.asarray(0.0), EARTHED_STAR, np.zeros((3, 3))
        )
