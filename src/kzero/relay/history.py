"""Signals in time: their timers, and the history that a relay or a pilot scheme leaves."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from ..phasors import anywhere

Signal = NDArray[np.bool_]


def latest(signal: Signal) -> NDArray[Any]:
    """Return the last sample, up to each one, at which `signal` was on, or −1."""
    return np.maximum.accumulate(np.where(signal, np.arange(len(signal)), -1))


def held(signal: Signal, samples: float) -> Signal:
    """Return the output of a pickup timer: on once `signal` has been on for so many samples."""
    if not anywhere(signal):
        return np.zeros(len(signal), bool)
    return np.arange(len(signal)) - latest(~signal) > round(samples)


def stretched(signal: Signal, samples: float) -> Signal:
    """Return the output of a dropout timer: on until `signal` has been off for so many samples."""
    if not anywhere(signal):
        return np.zeros(len(signal), bool)
    last = latest(signal)
    return (last >= 0) & (np.arange(len(signal)) - last <= round(samples))


@dataclass(frozen=True, eq=False)
class History:
    """Named `signals`, each true or false at every `time` in seconds. "Trip" stays on once it is.

    `cause` names what tripped first, or is None. A history is read-only.
    """

    time: NDArray[np.float64]
    signals: Mapping[str, Signal]
    cause: str | None
    _why: Callable[[], str]  # worked out only if it is asked for

    def __post_init__(self) -> None:
        object.__setattr__(self, "signals", MappingProxyType(dict(self.signals)))
        for array in (self.time, *self.signals.values()):
            array.setflags(write=False)

    def __getitem__(self, name: str) -> Signal:
        return self.signals[_checks.one_of("signal", name, self.signals)]

    def first(self, name: str, *, after: float = -np.inf) -> float | None:
        """Return the time at which a signal is first on, from `after` seconds, or None."""
        on = self[name] & (self.time >= after)
        return float(self.time[on.argmax()]) if anywhere(on) else None

    @property
    def trip(self) -> float | None:
        """The time of the trip in seconds, or None."""
        return self.first("Trip")

    def explain(self) -> str:
        """Say why it did or did not trip."""
        return self._why()

    def __repr__(self) -> str:
        return f"<History: {self.explain()}>"
