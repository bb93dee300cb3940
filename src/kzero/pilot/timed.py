"""POTT, PUTT and DCB in time, on the histories of the relays at two or more ends."""

from dataclasses import KW_ONLY, dataclass
from functools import reduce
from operator import and_, or_

import numpy as np

from .. import _checks
from ..relay.history import History, Signal, held, stretched

# Seconds: a signal must last this long to be echoed, and is not echoed this soon after our own.
_ECHO_AFTER, _ECHO_BLOCK = 0.033, 0.167
_FUSE = (
    0.08  # seconds: a weak end's voltage falls with the fault, and a blown fuse's fell long before
)


@dataclass(frozen=True)
class Scheme:
    """A pilot scheme, whose channel takes `delay` seconds or has `failed`.

    `zones` names each relay's underreaching, overreaching and reverse zones, or as many as it uses.

    - "POTT" sends on the overreaching zone, and trips on it once every other end's signal is in. A
      reverse pickup stops both, and goes on doing so for `hold` seconds, against current reversal.
      With `echo`, an end that sees nothing either way returns a signal that has lasted 33 ms. With
      `weak_trip` it also trips then, if its voltage is low. An end whose fuse has blown does neither.
    - "PUTT" sends on the underreaching zone, and trips on the overreaching one with any end's signal.
    - "DCB" sends on the reverse zone, and for `hold` seconds more. It trips when the overreaching
      zone has been up for `wait` seconds, unless a signal is in.
    """

    kind: str
    _: KW_ONLY
    delay: float = 0.008
    failed: bool = False
    wait: float = 0.03
    hold: float = 0.08
    echo: bool = False
    weak_trip: bool = False
    zones: tuple[str, ...] = ("Zone 1", "Zone 2", "Zone 3")

    def __post_init__(self) -> None:
        _checks.one_of("kind", self.kind, ("POTT", "PUTT", "DCB"))
        for name in ("delay", "wait", "hold"):
            _checks.real(f"{name}, in seconds,", getattr(self, name), 0, 1)
        if self.echo and self.kind != "POTT" or self.weak_trip and not self.echo:
            raise ValueError("echo belongs to POTT alone, and weak_trip needs echo")
        if len(self.zones) < (3 if self._looks_behind else 2):
            raise ValueError("zones must name an underreaching, an overreaching and a reverse zone")

    @property
    def _looks_behind(self) -> bool:
        return self.kind == "DCB" or self.kind == "POTT" and bool(self.hold or self.echo)

    def run(self, *ends: History) -> tuple[History, ...]:
        """Return each end's history, with "Send", "Receive", "Pilot" and "Trip" by any cause.

        The breakers do not open. To see what follows, simulate again with an `Open` after the trip.
        """
        if len(ends) < 2 or not all(isinstance(end, History) for end in ends):
            raise TypeError("a scheme takes the history of each end, from Relay.run: two or more")
        time = ends[0].time
        if len(time) < 2 or not all(np.array_equal(end.time, time) for end in ends):
            raise ValueError("the ends' histories must share their times, as those of one run do")
        rate, never = 1 / (time[1] - time[0]), np.zeros(len(time), bool)

        def arriving(sent: list[Signal], n: int) -> list[Signal]:
            late = round(self.delay * rate)
            others = sent[:n] + sent[n + 1 :]
            return [
                np.concatenate([never[:late], s])[: len(time)] & (not self.failed) for s in others
            ]

        under, over = ([end[name] for end in ends] for name in self.zones[:2])
        behind = [
            stretched(end[self.zones[2]], self.hold * rate) if self._looks_behind else never
            for end in ends
        ]
        ahead = [up & ~back for up, back in zip(over, behind, strict=True)]
        keyed = {"POTT": ahead, "PUTT": under, "DCB": behind}[self.kind]
        # Only a keyed signal is echoed, or two echoes would keep each other going.
        echoes = [
            held(reduce(or_, arriving(keyed, n)) & ~behind[n], _ECHO_AFTER * rate)
            & ~stretched(over[n], _ECHO_BLOCK * rate)
            & ~held(ends[n]["Loss of potential"], (self.delay + _FUSE) * rate)
            if self.echo
            else never
            for n in range(len(ends))
        ]
        sent = [own | echo for own, echo in zip(keyed, echoes, strict=True)]

        def judged(n: int, end: History) -> History:
            received = reduce(and_ if self.kind == "POTT" else or_, arriving(sent, n))
            if self.kind == "DCB":
                pilot = held(over[n], self.wait * rate) & ~received
            else:
                weak = echoes[n] & end["Undervoltage"] & self.weak_trip
                pilot = (ahead[n] | weak) & received
            trip = np.logical_or.accumulate(pilot) | end["Trip"]
            signals = {**end.signals, "Send": sent[n], "Receive": received, "Pilot": pilot}
            if not trip.any() or end["Trip"][trip.argmax()]:
                return History(time, signals, end.cause, end.explain)
            why = f"{self.kind} trips at {time[trip.argmax()] * 1e3:.0f} ms."
            return History(time, signals | {"Trip": trip}, self.kind, lambda: why)

        return tuple(judged(n, end) for n, end in enumerate(ends))
