"""A network in time: the events that only a run has, and the waves that it gives."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._memory import MOVE, charge, kept
from ..sampling import Waves, _quarters
from ._branches import Branches, Reals
from ._modes import Complexes, Stretch
from .events import MOST_POINTS, Earth, Fault, Open

if TYPE_CHECKING:
    from .study import Network


@dataclass(frozen=True)
class Close:
    """Close poles of the breaker between `bus` and `line`, at once: all three, or `phases`."""

    line: str
    _: KW_ONLY
    bus: str
    phases: str = "ABC"

    def __post_init__(self) -> None:
        Open(self.line, bus=self.bus, phases=self.phases)


@dataclass(frozen=True)
class Clear:
    """End a run's earlier `fault`: its arc goes out in each phase at the next current zero."""

    fault: Fault | Earth


Event = Fault | Earth | Open | Close | Clear


def _check(event: Any, network: "Network") -> None:
    if not isinstance(event, Event):
        raise TypeError(f"simulate takes Fault, Clear, Open, Close and Earth events, not {event!r}")
    if isinstance(event, Close):
        event = Open(event.line, bus=event.bus)
    if not isinstance(event, Clear):
        network._check_place(event)
    if isinstance(event, Fault) and (np.asarray(event.m).ndim or np.ndim(event.rf)):
        raise ValueError("simulate cannot model a sweep: give each Fault one m and one rf")


def _in_order(events: Iterable[Any], length: float) -> list[tuple[float, Any]]:
    timed = []
    for pair in events:
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise TypeError(f"simulate takes pairs of (seconds, event), not {pair!r}")
        seconds = _checks.real("an event's time", pair[0], 0)
        if isinstance(pair[1], Fault) and seconds > length:
            raise ValueError(f"the fault at {seconds:g} s comes after the run's {length:g} s")
        timed.append((seconds, pair[1]))
    return sorted(timed, key=lambda pair: pair[0])


class Run:
    """A network followed through time, from `Network.simulate`."""

    def __init__(
        self,
        network: "Network",
        events: Iterable[tuple[float, Event]],
        before: Iterable[Fault | Open | Earth],
        length: float,
        frequency: float,
        per_cycle: int,
    ) -> None:
        self._frequency = _checks.positive("frequency", frequency)
        self._per_cycle, self._length = _quarters(per_cycle), _checks.positive("length", length)
        self._omega, self._count = 2 * np.pi * frequency, round(length * frequency * per_cycle)
        timed = _in_order(events, length)
        before = [before] if isinstance(before, Event) else list(before)
        shorts: dict[Fault | Earth, None] = {}
        for event in [*before, *(event for _, event in timed)]:
            _check(event, network)
            if isinstance(event, Fault | Earth):
                shorts[event] = None
            elif isinstance(event, Clear) and event.fault not in shorts:
                raise ValueError("Clear takes the very Fault that an earlier event of the run gave")
        self._faults = [short for short in shorts if isinstance(short, Fault)]
        self._net = Branches(network._parts, network._couplings, list(shorts))
        self._openings: list[tuple[float, Open]] = []

        self._opened = {pole for short in shorts for pole in self._net.poles(short)}
        self._parting: dict[int, Open | None] = {}  # the poles that wait for a current zero
        for event in before:
            self._apply(event)
        self._opened |= set(self._parting)
        self._parting.clear()
        self._stretches = [Stretch(self._net, self._opened, 0)]
        self._follow([pair for pair in timed if pair[0] <= length])

    def __repr__(self) -> str:
        return f"<Run of {self._length:g} s>"

    @property
    def openings(self) -> list[tuple[float, Open]]:
        """Each breaker pole that broke its current, in order, as (seconds, `Open`)."""
        return list(self._openings)

    def _apply(self, event: Event) -> None:
        if isinstance(event, Open):
            for phase in event.phases:
                [pole] = self._net.poles((event.line, event.bus), phase)
                if pole not in self._opened:
                    self._parting[pole] = Open(event.line, bus=event.bus, phases=phase)
        elif isinstance(event, Clear):
            self._parting |= dict.fromkeys(set(self._net.poles(event.fault)) - self._opened)
        else:
            key = ((event.line, event.bus), event.phases) if isinstance(event, Close) else (event,)
            for pole in self._net.poles(*key):
                self._opened.discard(pole)
                self._parting.pop(pole, None)

    def _follow(self, timed: list[tuple[float, Event]]) -> None:
        """Start a new stretch whenever a pole closes, or a parting one finds its current zero."""
        now, solved = 0.0, set(self._opened)
        for seconds in dict.fromkeys([*(seconds for seconds, _ in timed), self._length]):
            until = self._omega * seconds
            while self._parting:
                now, poles = self._stretches[-1].next_zero(sorted(self._parting), now, until)
                if not poles:
                    break
                broken = [self._parting.pop(pole) for pole in poles]
                self._openings += [(float(now / self._omega), e) for e in broken if e]
                self._opened.update(poles)
                solved = self._switch(now)
            now = until
            for event in (event for when, event in timed if when == seconds):
                self._apply(event)
            if self._opened != solved:
                solved = self._switch(now)

    def _switch(self, angle: float) -> set[int]:
        self._stretches.append(Stretch(self._net, self._opened, angle, self._stretches[-1]))
        return set(self._opened)

    def at(self, *, line: str, bus: str, vt: str = "bus") -> Waves:
        """Return the voltages of `bus`, and the currents from it into `line`, as `Study.at` does.

        Each sample is an instant's value, with no filter against aliasing before it.
        """
        key = self, *map(repr, (line, bus, vt))
        both = kept(key, lambda: self._sampled(self._amplitudes(line, bus, vt)))
        charge(both.nbytes)
        both = both.copy() if MOVE.get() else both
        return Waves(
            v=both[:, :3], i=both[:, 3:], per_cycle=self._per_cycle, frequency=self._frequency
        )

    def instants(
        self, t: ArrayLike, *, line: str, bus: str, vt: str = "bus"
    ) -> tuple[Reals, Reals]:
        """Return the volts and amperes of `at` for any seconds `t`: the axes of `t`, then A, B, C."""
        angles = self._omega * _checks.reals("t", t, 0, self._length)
        both = np.empty((*np.shape(angles), 6))
        which = np.searchsorted([stretch.start for stretch in self._stretches], angles, "right")
        for n, amplitudes in enumerate(self._amplitudes(line, bus, vt)):
            inside = which == n + 1
            both[inside] = (
                self._stretches[n].terms(np.asarray(angles)[inside]) @ amplitudes.T
            ).real
        return both[..., :3], both[..., 3:]

    def fault_current(self, index: int = 0) -> Reals:
        """Return the samples of the phase currents into a fault. `index` counts from 0, by time."""
        if index not in range(len(self._faults)):
            raise ValueError(f"index must count this run's {len(self._faults)} faults from 0")
        poles = self._net.poles(self._faults[index])
        if any((abs(self._net.through[poles] @ s.loose) > 1e-6).any() for s in self._stretches):
            raise ValueError("two bolted faults at one place share a current in no single way")
        return self._sampled([self._currents(stretch, poles) for stretch in self._stretches])

    def _currents(self, stretch: Stretch, poles: list[int]) -> Complexes:
        currents = self._net.through[poles] @ stretch.currents
        currents[np.abs(currents) < 1e-11 * self._net.volts / self._net.ohms] = 0  # mere rounding
        return currents

    def _amplitudes(self, line: str, bus: str, vt: str) -> list[Complexes]:
        net = self._net
        part = net.parts[_checks.one_of("line", line, net.parts)]
        poles = net.poles((line, _checks.one_of(f"bus (an end of {line!r})", bus, part.buses)))
        rows = poles if _checks.one_of("vt", vt, ("bus", "line")) == "line" else net.poles(bus)
        amplitudes = []
        for stretch in self._stretches:
            voltages = stretch.voltages(rows)
            voltages[np.abs(voltages) < 1e-11 * net.volts] = 0
            amplitudes.append(np.vstack([voltages, self._currents(stretch, poles)]))
        return amplitudes

    def _sampled(self, amplitudes: list[Complexes]) -> Reals:
        if not 0 < self._count <= MOST_POINTS:
            raise ValueError(
                f"length = {self._length:g} s makes {self._count:,} samples, and waves hold 1 to "
                f"{MOST_POINTS:,}"
            )
        step = 2 * np.pi / self._per_cycle
        # A sample at the very instant of a switching shows what follows it.
        firsts = [min(int(np.ceil(s.start / step - 1e-7)), self._count) for s in self._stretches]
        samples = np.empty((self._count, len(amplitudes[0])))
        for n, (first, end) in enumerate(pairwise([*firsts, self._count])):
            self._stretches[n].fill(samples[first:end], amplitudes[n], first * step, step)
        return samples
