"""The relay's filters, Fourier and cosine, which turn any array of samples into phasors."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks

__all__ = ["phasors"]


def phasors(samples: ArrayLike, per_cycle: int, *, filter: str = "dft") -> NDArray[np.complex128]:
    """Return an RMS phasor for each full window of `samples`, in the samples' own unit.

    Time runs along axis 0, at N = `per_cycle` samples a cycle, and any other axes are kept. Angles
    refer to a cosine that peaks at sample 0, so a steady wave's phasor stands still. Row n comes
    from the window that starts at sample n, and the last row from the one that ends at the last.

    - "dft" is the full-cycle Fourier filter, X = (√2/N)·Σ x[k]·exp(−j2πk/N), over N samples.
    - "cosine" keeps the cosine sum alone, and takes the imaginary part from its own output a
      quarter of a cycle earlier. It needs 5N/4 samples, and lets less of a decaying offset through.

    Both reject a constant, and every harmonic below half the sampling rate.

    >>> import kzero as kz
    >>> wave = np.sqrt(2) * 5 * np.cos(2 * np.pi * np.arange(40) / 16 + np.radians(30))
    >>> kz.fmt(phasors(wave, 16)[0]), kz.fmt(phasors(wave, 16, filter="cosine")[-1])
    ('5.00∠30.0°', '5.00∠30.0°')
    """
    values = _checks.reals("samples", samples)
    count = _checks.real("per_cycle", per_cycle, 3)
    if count % 1:
        raise ValueError(f"per_cycle must be a whole number, not {count:g}: resample first")
    weights = _weights(int(count), _checks.one_of("filter", filter, ("dft", "cosine")))
    if not values.ndim or len(values) < len(weights):
        raise ValueError(
            f"samples must fill the {filter} filter's window of {len(weights)} along axis 0, "
            f"but its shape is {values.shape}"
        )
    # Time goes last in memory, where numpy is quickest, and real weights spare a complex copy.
    rows = np.ascontiguousarray(values.T)
    shape = (*rows.shape[:-1], len(values) - len(weights) + 1, len(weights))
    windows = np.ndarray(shape, float, rows, strides=(*rows.strides[:-1], 8, 8))
    turning = (windows @ weights.view(float).reshape(-1, 2)).view(complex)[..., 0]
    # Each window starts one sample later than the last, so its angle must be turned back as much.
    back = np.exp(-2j * np.pi * np.arange(turning.shape[-1]) / count)
    return (turning * back).T


@lru_cache(maxsize=8)
def _weights(count: int, filter: str) -> NDArray[Any]:
    """Return the complex weight of each sample in a window, oldest first."""
    step, scale = 2 * np.pi / count, np.sqrt(2) / count
    if filter == "dft":
        return scale * np.exp(-1j * step * np.arange(count))
    if count % 4:
        raise ValueError(f"per_cycle must be a multiple of 4 for the cosine filter, not {count}")
    # The cosine peaks at the newest sample.
    cosine, quarter = np.cos(step * np.arange(1, count + 1)), np.zeros(count // 4)
    now, earlier = np.append(quarter, cosine), np.append(cosine, quarter)
    return scale * (now + 1j * earlier) * np.exp(-1j * step * (len(quarter) - 1))
