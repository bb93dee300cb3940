"""`Waves`, the three-phase samples that runs, instruments, records and relays hand to one another.

`Network.simulate` gives a network's true waves. `simulate` here only sketches them, from two phasor
measurements, for when there is no network to run.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _checks, waveforms
from .measurement import Measurement

__all__ = ["Waves", "simulate"]

Reals = NDArray[np.float64]


@dataclass(frozen=True, kw_only=True, eq=False)
class Waves:
    """Instantaneous volts `v` and amperes `i`, each of shape (samples, 3) in the order A, B, C.

    There are `per_cycle` samples in each cycle of `frequency` hertz, a multiple of 4. The first is
    at `start` seconds.
    """

    v: Reals
    i: Reals
    per_cycle: int
    frequency: float
    start: float = 0

    def __post_init__(self) -> None:
        v, i = _checks.reals("v", self.v), _checks.reals("i", self.i)
        if v.shape != i.shape or v.shape[1:] != (3,):
            raise ValueError(f"v and i must have one shape (samples, 3), not {v.shape}, {i.shape}")
        _checks.positive("frequency", self.frequency)
        for name, value in (("v", v), ("i", i), ("per_cycle", _quarters(self.per_cycle))):
            object.__setattr__(self, name, value)

    @property
    def _value(self) -> tuple[Any, ...]:
        """What stands for these waves in an explorer's memory."""
        return self.v.tobytes(), self.i.tobytes(), self.per_cycle, self.frequency, self.start

    @property
    def rate(self) -> float:
        """The samples in a second."""
        return self.per_cycle * self.frequency

    @property
    def time(self) -> Reals:
        """The time of each sample, in seconds."""
        return self.start + np.arange(len(self.v)) / self.rate

    def phasors(self, filter: str = "cosine") -> tuple[Reals, Measurement]:
        """Return the time at which each window ends, and what `filter` makes of that window.

        The filters are those of `kzero.waveforms.phasors`.
        """
        both = waveforms.phasors(np.hstack([self.v, self.i]), self.per_cycle, filter=filter)
        return self.time[-len(both) :], Measurement._of(both[:, :3], both[:, 3:])


def _quarters(per_cycle: int) -> int:
    if _checks.real("per_cycle", per_cycle, 4) % 4:
        raise ValueError(f"per_cycle must be a multiple of 4, not {per_cycle:g}")
    return int(per_cycle)


def simulate(
    *,
    before: Measurement,
    during: Measurement,
    inception: float = 0.05,
    duration: float = 0.06,
    length: float = 0.15,
    x_over_r: float = 12,
    noise: float = 0,
    seed: int = 0,
    per_cycle: int = 32,
    frequency: float = 60,
) -> Waves:
    """Return `length` seconds of samples, in which a fault begins at `inception` seconds.

    A phasor X becomes √2·Re(X·exp(jωt)). No current can jump, so each has a DC offset that makes
    up the difference at inception, and decays with the time constant `x_over_r`/ω. Once the fault
    has lasted `duration` seconds, each pole opens at its next current zero, and its voltage goes
    back to what it was. `noise` is the standard deviation of random errors, as a fraction of the
    largest RMS voltage or current, and `seed` makes them repeatable.

    >>> before = Measurement(v=[67, 0, 0], i=[0, 0, 0])
    >>> waves = simulate(before=before, during=Measurement(v=[30, 0, 0], i=[-10j, 0, 0]))
    >>> waves.i.shape, round(float(waves.i.max()), 2)
    ((288, 3), 14.14)
    """
    for name, seen in (("before", before), ("during", during)):
        if not isinstance(seen, Measurement) or seen.v.ndim != 1:
            raise TypeError(f"{name} must be one Measurement, not a sweep or anything else")
    omega = 2 * np.pi * _checks.positive("frequency", frequency)
    rate = _quarters(per_cycle) * frequency
    t = np.arange(round(_checks.positive("length", length) * rate))[:, None] / rate
    age = t - _checks.real("inception", inception, 0)

    def wave(phasors: NDArray[np.complex128], at: Reals | float = t) -> Reals:
        return np.sqrt(2) * np.real(phasors * np.exp(1j * omega * at))

    decay = np.exp(-np.maximum(age, 0) * omega / _checks.positive("x_over_r", x_over_r))
    i = wave(during.i) + wave(before.i - during.i, inception) * decay
    zero = (i * np.roll(i, 1, axis=0) <= 0) & (age >= _checks.positive("duration", duration))
    opened = np.logical_or.accumulate(zero, axis=0)
    if not (carrying := during.i != 0).all() and carrying.any():  # an idle pole waits for the rest
        opened[:, ~carrying] = opened[:, carrying].all(axis=1, keepdims=True)
    i = np.where(age < 0, wave(before.i), np.where(opened, 0, i))
    v = np.where((age < 0) | opened, wave(before.v), wave(during.v))

    # The legacy generator is the one whose numbers numpy promises never to change.
    errors = np.random.RandomState(seed).normal(0, _checks.real("noise", noise, 0), (2, *v.shape))
    v = v + errors[0] * np.abs([before.v, during.v]).max()
    i = i + errors[1] * np.abs([before.i, during.i]).max()
    return Waves(v=v, i=i, per_cycle=per_cycle, frequency=frequency)
