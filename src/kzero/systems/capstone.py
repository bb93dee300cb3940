"""The book's own setting study: a tapped 230 kV double circuit at 60 Hz, in primary volts and ohms.

Circuits 1 and 2 run 60 km from bus L to bus R. Half way along circuit 1 is a transformer with an
earthed star and a delta. Line 3 goes on for 60 km from R to S. The relay is on circuit 1, at L.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from math import sqrt
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from ..lines import Conductor, SequenceImpedances, _broadcast, phase_impedance, sequence_impedances
from ..measurement import Measurement
from ..network import (
    FAULT_TYPES,
    Coupling,
    Earth,
    Fault,
    GroundingBank,
    Line,
    Network,
    Open,
    Source,
    Transformer,
)
from ..phasors import polar

_KM = 60
_TOWER = [
    *(
        Conductor(phase + circuit, x=side * x, y=y, gmr=0.0114, resistance=0.073)
        for circuit, side in (("1", -1), ("2", 1))
        for phase, x, y in (("A", 4.5, 28), ("B", 5.5, 22), ("C", 4.5, 16))
    ),
    Conductor("shield", x=0, y=34, gmr=0.002, resistance=1.5, earthed=True),
]
_SOURCES = {"both strong": (1, 1), "weak L": (4, 1), "weak R": (1, 4)}  # times their impedances
_PARALLEL = ("in service", "open", "earthed")
_LOADS = {"export": 15, "import": -15}  # degrees by which L's source leads the others
# Each route's sections, with the m at which they start and end. Or the one bus that it names.
_ROUTES = {
    "ahead": (("1a", 0, 0.5), ("1b", 0.5, 1), ("3", 1, 2)),
    "circuit 2": (("2a", 0, 0.5), ("2b", 0.5, 1)),
}
_BUSES = {"behind": "L", "far bus": "R", "tap": "X"}
_MOST_POINTS = 2_000_000


def capstone_line(*, soil: float = 100) -> SequenceImpedances:
    """Return Z1, Z0 and Z0M of the whole 60 km in primary ohms, over `soil` of so many ohm-metres.

    They come from the tower's geometry by Carson's equations, for a transposed line.
    """
    return _line(_checks.positive("soil", soil))


@lru_cache(maxsize=32)
def _line(soil: float) -> SequenceImpedances:
    return sequence_impedances(_KM * phase_impedance(_TOWER, frequency=60, resistivity=soil))


@dataclass(frozen=True, kw_only=True)
class Condition:
    """One state of the system before the fault, from `capstone_conditions`. It prints in words."""

    soil: float
    sources: str
    parallel: str
    tap: bool
    load: str

    def __post_init__(self) -> None:
        _checks.positive("soil", self.soil)
        _checks.one_of("sources", self.sources, _SOURCES)
        _checks.one_of("parallel", self.parallel, _PARALLEL)
        _checks.one_of("load", self.load, _LOADS)
        if not isinstance(self.tap, bool | np.bool_):
            raise TypeError(f"tap must be True or False, not {self.tap!r}")

    def __str__(self) -> str:
        switching = f"circuit 2 {self.parallel}, tap {'in' if self.tap else 'out'}"
        return f"{switching}, {self.soil:g} Ω·m, {self.sources}, {self.load}"

    def network(self, *, windings: bool = False) -> Network:
        """Return the network. Each circuit is in two halves: "1a", "1b", "2a" and "2b".

        The line sees the unloaded tap as a grounding bank. With `windings` it is the transformer
        itself, and its 69 kV side is bus "X".
        """
        return self._network(bool(windings))

    @lru_cache(maxsize=18)  # noqa: B019 (a condition is five small values)
    def _network(self, windings: bool) -> Network:
        z1, z0, z0m = capstone_line(soil=self.soil)
        volts, (left, right) = 230e3 / sqrt(3), _SOURCES[self.sources]
        emf = polar(volts, _LOADS[self.load])
        halves = {"1a": ("L", "T1"), "1b": ("T1", "R"), "2a": ("L", "T2"), "2b": ("T2", "R")}
        tap: GroundingBank | Transformer = GroundingBank("tap", "T1", z0=polar(200, 88))
        if windings:
            tap = Transformer("tap", "T1", "X", z=polar(200, 88), group="YNd1", ratio=230 / 69)
        return Network(
            Source("left", "L", emf=emf, z1=left * polar(12, 86), z0=left * polar(10, 86)),
            Source("right", "R", emf=volts, z1=right * polar(20, 84), z0=right * polar(24, 82)),
            Source("far", "S", emf=volts, z1=polar(30, 84), z0=polar(45, 80)),
            *(Line(name, *buses, z1=z1 / 2, z0=z0 / 2) for name, buses in halves.items()),
            Coupling("1a", "2a", z0m=z0m / 2),
            Coupling("1b", "2b", z0m=z0m / 2),
            Line("3", "R", "S", z1=z1, z0=z0),
            *[tap] * bool(self.tap),
        )

    def switching(self) -> list[Open | Earth]:
        """Return the events that put circuit 2 in its state, to go beside a fault in `solve`."""
        ends = (("2a", "L"), ("2b", "R"))
        opens = [Open(line, bus=bus) for line, bus in ends if self.parallel != "in service"]
        earths = [Earth(line, bus=bus) for line, bus in ends if self.parallel == "earthed"]
        return [*opens, *earths]


def capstone_conditions(
    *,
    soil: float | Iterable[float] = (30, 100, 300),
    sources: str | Iterable[str] = tuple(_SOURCES),
    parallel: str | Iterable[str] = _PARALLEL,
    tap: bool | Iterable[bool] = (True, False),
    load: str | Iterable[str] = tuple(_LOADS),
) -> tuple[Condition, ...]:
    """Return every combination of these choices. Each takes one value or several.

    `soil` is in ohm-metres. `sources` is "both strong", or "weak L" or "weak R" for four times the
    impedance at that bus. `parallel` is circuit 2's state: "in service", "open" or "earthed" (at
    both ends). `tap` connects the transformer. `load` is an "export" from L or an "import", at 15°.

    >>> len(capstone_conditions()), len(capstone_conditions(soil=100, tap=False))
    (108, 18)
    """
    given = {"soil": soil, "sources": sources, "parallel": parallel, "tap": tap, "load": load}
    each = product(*map(_several, given.values()))
    return tuple(Condition(**dict(zip(given, values, strict=True))) for values in each)


def _several(choice: Any) -> Iterable[Any]:
    return choice if isinstance(choice, Iterable) and not isinstance(choice, str) else [choice]


def capstone_faults(
    kind: str | None,
    conditions: Iterable[Condition],
    *,
    m: ArrayLike = 0,
    rf: ArrayLike = 0,
    where: str = "ahead",
) -> Measurement:
    """Return what the relay sees: a first axis for the `conditions`, then the shape of `m` and `rf`.

    A `kind` of None gives the state before the fault. `where` is "ahead", where `m` is in lengths of
    circuit 1 and runs on along line 3, from 1 at bus R to 2 at bus S; or "circuit 2", with `m` up
    to 1; or a bus: "behind", "far bus", or "tap" for the transformer's delta side. `rf` is in
    primary ohms. The last few answers are kept, so that an explorer can try setting after setting
    on one study; they are read-only.

    >>> capstone_faults("AG", capstone_conditions(soil=100), m=[0.5, 1, 1.2]).v.shape
    (36, 3, 3)
    """
    _checks.one_of("where", where, [*_ROUTES, *_BUSES])
    states = tuple(conditions) if isinstance(conditions, Iterable) else ()
    if not states or not all(isinstance(state, Condition) for state in states):
        raise TypeError("conditions must be one or more from capstone_conditions(), in a list")
    if where == "tap" and not all(state.tap for state in states):
        raise ValueError("a fault behind the tap needs conditions with tap=True")
    place = _checks.reals("m", m, 0, 1 if where == "circuit 2" else 2)
    ohms = _checks.reals("rf", rf, 0)
    _broadcast("m and rf", place, ohms)
    place, ohms = np.broadcast_arrays(place, ohms)
    if len(states) * place.size > _MOST_POINTS:
        raise ValueError(f"conditions, m and rf must make at most {_MOST_POINTS:,} faults")
    return _faults(kind, where, states, place.tobytes(), ohms.tobytes(), place.shape)


@lru_cache(maxsize=18)  # as many as the conditions of Chapter 14's coverage map
def _faults(
    kind: str | None,
    where: str,
    states: tuple[Condition, ...],
    places: bytes,
    ohms: bytes,
    shape: tuple[int, ...],
) -> Measurement:
    if kind in FAULT_TYPES and (turns := FAULT_TYPES.index(kind) % 3):
        # The system is balanced, so the next phase's fault is the same one, a third of a cycle later.
        first = _faults(
            FAULT_TYPES[FAULT_TYPES.index(kind) - turns], where, states, places, ohms, shape
        )
        turned = np.roll([first.v, first.i], turns, axis=-1) * polar(1, -120 * turns)
        turned.flags.writeable = False
        return Measurement(*turned)
    m, rf = np.frombuffer(places), np.frombuffer(ohms)
    pieces: list[tuple[Any, list[Fault]]] = []
    if kind is None or where in _BUSES:
        pieces = [(slice(None), [Fault(kind, bus=_BUSES[where], rf=rf)] if kind else [])]
    else:
        section = np.searchsorted([end for *_, end in _ROUTES[where][:-1]], m)
        for number, (line, start, end) in enumerate(_ROUTES[where]):
            if (here := section == number).any():
                along = (m[here] - start) / (end - start)
                pieces.append((here, [Fault(kind, line=line, m=along, rf=rf[here])]))
    v, i = np.empty((2, len(states), len(m), 3), complex)
    for n, state in enumerate(states):
        net = state.network(windings=where == "tap")
        for points, faults in pieces:
            seen = net.solve(*faults, *state.switching()).at(line="1a", bus="L")
            v[n, points], i[n, points] = seen.v, seen.i
    v.flags.writeable = i.flags.writeable = False
    return Measurement(v.reshape(len(states), *shape, 3), i.reshape(len(states), *shape, 3))
