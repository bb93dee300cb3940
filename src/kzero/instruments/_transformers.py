"""A current transformer that saturates, and a capacitor voltage transformer that lags."""

from dataclasses import dataclass, replace
from math import exp, lgamma, pi, sqrt
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from .. import _checks
from .._memory import remembered
from ..sampling import Reals, Waves

# From the samples at −1, 0, 1 and 2 to the coefficients of the cubic through them.
_CUBIC = np.array([[-1, 3, -3, 1], [3, -6, 3, 0], [-2, -3, 6, -1], [0, 6, 0, 0]]) / 6


def _at_first(waves: Waves, name: str) -> Any:
    """Return the three peak phasors of the first cycle of `waves.v` or `.i`, which must be steady."""
    if not isinstance(waves, Waves):
        raise TypeError(f"an instrument takes Waves, as from Run.at, not {type(waves).__name__}")
    samples, count = getattr(waves, name), waves.per_cycle
    if len(samples) >= count:
        turn = np.exp(2j * np.pi * np.arange(count) / count)
        phasors = 2 / count * turn.conj() @ samples[:count]
        misfit = samples[:count] - np.outer(turn, phasors).real
        if np.abs(misfit).max() <= 0.1 * np.abs(samples).max():
            return phasors
    raise ValueError(
        "the waves must begin with one cycle of steady state, from which the instrument takes its "
        "own. Let the fault come later"
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class CT:
    """Three like current transformers, by the model of the IEEE PSRC's saturation calculator.

    The core takes ie = A·λ^`exponent` from the ideal secondary current, where λ is its flux and A
    makes ie 10 A RMS at `voltage` volts RMS. What is left flows in `burden`, the complex ohms of
    the winding, the leads and the relay together. The waves are in secondary amperes, or else in
    primary ones with the turns `ratio` given, and they come back in the same unit.

    `remanence` is the flux left from earlier faults, as a fraction of the peak flux at `voltage`:
    one value, or three. The curve has no hysteresis, so what is above about 0.7 slowly leaks away.

    >>> import kzero as kz
    >>> run = kz.systems.lecture().simulate((0.05, kz.Fault("AG", line="1", m=0.8)))
    >>> waves, ct = run.at(line="1", bus="L"), CT(voltage=100, burden=2)
    >>> bool(abs(ct.flux(waves)).max() > 1), bool(abs(ct(waves).i - waves.i).max() > 50)
    (True, True)
    """

    voltage: float
    burden: complex
    remanence: ArrayLike = 0
    exponent: float = 22
    ratio: float = 1

    def __post_init__(self) -> None:
        _checks.positive("voltage", self.voltage)
        _checks.positive("ratio", self.ratio)
        _checks.real("exponent", self.exponent, 2, 100)
        burden = _checks.phasor("burden", self.burden)
        if min(burden.real, burden.imag) < 0:
            raise ValueError(f"burden must have an R and an X of 0 or more, not {burden:g}")
        if _checks.reals("remanence", self.remanence, -1, 1).shape not in ((), (3,)):
            raise ValueError("remanence must be one value, or three for phases A, B and C")

    def __call__(self, waves: Waves) -> Waves:
        """Return the waves with their currents as the relay gets them."""
        flux = self.flux(waves)
        lost = self._peak * np.sign(flux) * np.abs(flux) ** self.exponent
        return replace(waves, i=waves.i - self.ratio * lost)

    @property
    def _peak(self) -> float:
        """The exciting amperes at a flux of 1: 10 A, over the RMS of a sine to the `exponent`."""
        return 10 / sqrt(exp(lgamma(self.exponent + 0.5) - lgamma(self.exponent + 1)) / sqrt(pi))

    @remembered
    def flux(self, waves: Waves) -> Reals:
        """Return each core's flux at each sample, as a fraction of the peak flux at `voltage`."""
        load = _at_first(waves, "i") / self.ratio
        parts = -(-384 // waves.per_cycle)  # steps for each sample: a core saturates abruptly
        ideal, step = _finer(waves.i / self.ratio, parts), 2 * pi / waves.per_cycle / parts
        z = complex(self.burden) / (sqrt(2) * self.voltage)
        # The flux of a core that took no current is the integral of the burden's voltage.
        area = step * (np.cumsum(ideal, axis=1) - (ideal + ideal[:, :1]) / 2) + load.imag[:, None]
        flux = np.reshape(self.remanence, (-1, 1)).astype(float) + z.real * area + z.imag * ideal
        idle = 1e-7 ** (1 / self.exponent)  # below which a core takes only microamperes
        for core in flux:
            if (busy := np.abs(core) > idle).any():
                rest = core[busy.argmax() :]
                rest[:] = self._saturate(rest.tolist(), z * self._peak, step, idle)
        return flux[:, ::parts].T.copy()

    def _saturate(self, wanted: list[float], z: complex, step: float, idle: float) -> list[float]:
        """Solve λ + X·ie + R·∫ie = `wanted`, by Gear's second-order rule, which cannot ring."""
        power, share = float(self.exponent), 2 / 3 * step * z.real
        drop, lower = share + z.imag, power - 1
        knee = drop ** (1 / (1 - power)) if drop else 0  # where the core would take all of it
        flux, lost, earlier = [], 0.0, 0.0
        for target in wanted:
            earlier, lost = lost, (4 * lost - earlier) / 3
            x = target - lost
            if (size := x if x > 0 else -x) > idle and drop:
                # Newton's method, from above the root, where it cannot overshoot.
                y, change = size if size < knee else (size / drop) ** (1 / power), 1.0
                while change > 1e-4:  # and the next would be under 1e-6
                    bend = drop * y**lower
                    change = (y + bend * y - size) / (1 + power * bend)
                    y -= change
                y = y if x > 0 else -y
                lost, x = lost + (x - y) * share / drop, y
            flux.append(x)
        return flux


def _finer(samples: Reals, parts: int) -> Reals:
    """Return a row for each phase, with `parts` values a step on the cubic through four samples."""
    first, last = (3 * ends[0] - 3 * ends[1] + ends[2] for ends in (samples, samples[::-1]))
    nearest = sliding_window_view(np.vstack([first, samples, last]).T, 4, axis=1)
    between = nearest @ (np.vander(np.arange(parts) / parts, 4) @ _CUBIC).T
    return np.column_stack([between.reshape(3, -1), samples[-1]])


@dataclass(frozen=True, kw_only=True)
class CVT:
    """Three like capacitor voltage transformers, referred to their intermediate voltage.

    The divider's `capacitance` C1 + C2 in farads, a reactor that tunes it to the waves' frequency,
    and `resistance` ohms are in series with `burden` ohms. "passive" `suppression` of ferroresonance
    conducts only on an overvoltage, so it is left out. "active" suppression loads the output with
    `damping` ohms in series with a tuned tank, whose capacitor has `tank` farads. The defaults are
    the book's own, and no maker's. The ratio is trimmed so that a steady voltage passes unchanged.

    >>> import kzero as kz
    >>> run = kz.systems.two_source().simulate((0.0625, kz.Fault("AG", line="1", m=0)))
    >>> after = CVT(suppression="active")(run.at(line="1", bus="L"))
    >>> late = np.interp(0.0725, after.time, after.v[:, 0])
    >>> f"{late / after.v[:64].max():.0%}"  # 10 ms after the line's voltage fell to nothing
    '17%'
    """

    suppression: str = "passive"
    capacitance: float = 100e-9
    resistance: float = 3e3
    burden: float = 100e3
    tank: float = 20e-9
    damping: float = 75e3

    def __post_init__(self) -> None:
        _checks.one_of("suppression", self.suppression, ("passive", "active"))
        _checks.real("resistance", self.resistance, 0)
        for name in ("capacitance", "burden", "tank", "damping"):
            _checks.positive(name, getattr(self, name))

    @remembered
    def _modes(self, frequency: float) -> tuple[Any, Any]:
        """Return the poles and residues of the transfer function, with s in units of ω."""
        x, tank = (
            1 / (2 * pi * frequency * c * self.burden) for c in (self.capacitance, self.tank)
        )
        r, damping = self.resistance / self.burden, self.damping / self.burden
        # The load's admittance is load/branch, and the series impedance (x·s² + r·s + x)/s.
        branch = load = np.ones(1)
        if self.suppression == "active":
            branch = np.array([damping, tank, damping])
            load = branch + [1, 0, 1]
        top = np.append(branch, 0)
        bottom = np.polyadd(top, np.convolve([x, r + 1e-10, x], load))  # no two poles quite equal
        poles = np.roots(bottom).astype(complex)
        return poles, (1 + r) * np.polyval(top, poles) / np.polyval(np.polyder(bottom), poles)

    def __call__(self, waves: Waves) -> Waves:
        """Return the waves with their voltages as the relay gets them."""
        phasors, count, step = _at_first(waves, "v"), len(waves.v), 2 * pi / waves.per_cycle
        angles = step * np.arange(count)
        steady = np.outer(np.exp(1j * angles), phasors).real
        # Only the change from the steady state stirs the modes. These weights are exact for straight
        # lines between its samples, and the sinc makes good what those shave off the fundamental.
        poles, residues = self._modes(waves.frequency)
        ramp, grown = residues / poles**2 / step, np.expm1(poles * step)
        later = np.exp(np.outer(angles[:-1], poles)) @ (ramp * grown**2)
        weights = np.append(ramp @ (grown - poles * step), later).real
        weights /= np.sinc(1 / waves.per_cycle) ** 2
        size = 2 << (count - 1).bit_length()
        spectrum = np.fft.rfft(weights, size)[:, None] * np.fft.rfft(waves.v - steady, size, axis=0)
        return replace(waves, v=steady + np.fft.irfft(spectrum, size, axis=0)[:count])
