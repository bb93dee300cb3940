"""Phasors and symmetrical components. Rotation is ABC, and sequence order is 0, 1, 2."""

import cmath
import math
import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks

_a = complex(-0.5, np.sqrt(3) / 2)
_FORTESCUE = np.array([[1, 1, 1], [1, _a.conjugate(), _a], [1, _a, _a.conjugate()]])
_INVERSE = _FORTESCUE.conj() / 3

# A sum this small beside its own terms is rounding, and its angle would be noise.
ROUNDING = 1e-11
# Entries in a thin matrix product. With more, waking BLAS's threads costs more than the sums.
# The browser's numpy has no threads.
UNTHREADED = np.inf if sys.platform == "emscripten" else 2500


def polar(magnitude: ArrayLike, angle: ArrayLike) -> Any:
    """Return the complex number with this magnitude, and this angle in degrees.

    >>> polar(2, 60)  # doctest: +ELLIPSIS
    (1.0...+1.732...j)
    """
    if type(magnitude) in _checks.REAL and type(angle) in _checks.REAL:  # numpy is slow for one
        length, degrees = _checks.real("magnitude", magnitude), _checks.real("angle", angle)
        return length * cmath.exp(1j * math.radians(degrees))
    size = _checks.reals("magnitude", magnitude)
    value = size * np.exp(1j * np.radians(_checks.reals("angle", angle)))
    return value if value.ndim else complex(value)


def angle(phasor: ArrayLike) -> Any:
    """Return the angle of a complex number in degrees, from −180 to 180.

    >>> angle(1j)
    90.0
    """
    degrees = np.angle(np.asarray(phasor), deg=True)
    return degrees if np.ndim(degrees) else float(degrees)


def largest(abc: NDArray[Any]) -> Any:
    """Return the largest magnitude of three phasors, along the last axis."""
    size = np.abs(abc)
    if size.ndim == 1:  # numpy is slow for one
        return size[size.argmax()]
    return np.maximum(np.maximum(size[..., 0], size[..., 1]), size[..., 2])


def anywhere(condition: Any) -> bool:
    """Return whether any of these numpy booleans is true, several times as quickly as `any`."""
    return 1 in condition.tobytes("A")


def _rough(z: Any) -> Any:
    """Return a magnitude to within √2, several times more quickly than the true one."""
    return abs(z.real) + abs(z.imag)


def without_rounding(total: Any, size: Any) -> Any:
    """Return a sum of terms of this `size`, made exactly zero where only rounding is left of it."""
    small = _rough(total) <= ROUNDING * size
    if isinstance(small, np.ndarray):
        return np.where(small, 0j, total)
    return np.complex128(0 if small else total)


def _transform(values: NDArray[np.complex128], matrix: Any) -> NDArray[np.complex128]:
    if values.ndim == 1:  # numpy is slow for one
        three = (matrix @ values).tolist()
        least = ROUNDING * sum(map(_rough, three))
        return np.array([0j if _rough(z) <= least else z for z in three])
    # A sweep's phases lie one after another in memory, and its sequences should too.
    phases = values.reshape(-1, 3).T
    thin = values.size < UNTHREADED
    sums = matrix @ phases if thin else np.einsum("kj,jp->kp", matrix, phases, order="C")
    size = _rough(sums)
    np.putmask(sums, size <= ROUNDING * (size[0] + size[1] + size[2]), 0)
    return sums.T.reshape(values.shape)


def sequence_of(abc: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """Do as `to_sequence` does, for phasors that have been checked."""
    return _transform(abc, _INVERSE)


def to_sequence(abc: ArrayLike) -> NDArray[np.complex128]:
    """Return the components 0, 1, 2 of the phasors A, B, C, along the last axis.

    I0 = (IA + IB + IC)/3, I1 = (IA + a·IB + a²·IC)/3, I2 = (IA + a²·IB + a·IC)/3, with a = 1∠120°.

    >>> to_sequence([3, 0, 0]).real
    array([1., 1., 1.])
    """
    return sequence_of(_checks.three_phase("abc", abc))


def to_phase(sequence: ArrayLike) -> NDArray[np.complex128]:
    """Return the phasors A, B, C that have the components 0, 1, 2, along the last axis.

    IA = I0 + I1 + I2, IB = I0 + a²·I1 + a·I2, IC = I0 + a·I1 + a²·I2.

    >>> to_phase([1, 1, 1]).real
    array([3., 0., 0.])
    """
    values = _checks.three_phase("sequence", sequence)
    return _transform(values, _FORTESCUE)


def balanced(a: ArrayLike) -> NDArray[np.complex128]:
    """Return the balanced set A, B, C whose phase A is `a`, along a new last axis.

    >>> angle(balanced(67)).round()
    array([   0., -120.,  120.])
    """
    return _checks.phasors("a", a)[..., None] * _FORTESCUE[:, 1]


def phase_matrix(*, z1: complex, z0: complex) -> NDArray[np.complex128]:
    """Return the 3×3 matrix of a transposed line: Zs = (Z0 + 2·Z1)/3 and Zm = (Z0 − Z1)/3, in ohms.

    >>> phase_matrix(z1=1, z0=4).real[0]
    array([2., 1., 1.])
    """
    mutual = (z0 - z1) / 3
    own = z1 + mutual
    return np.array([[own, mutual, mutual], [mutual, own, mutual], [mutual, mutual, own]], complex)


def sequence_matrix(z: ArrayLike) -> NDArray[np.complex128]:
    """Return A⁻¹·Z·A: a phase impedance matrix in sequence order 0, 1, 2, in the same unit.

    A 6×6 double-circuit matrix is transformed circuit by circuit.

    >>> sequence_matrix([[2, 1, 1], [1, 2, 1], [1, 1, 2]]).diagonal().real.round(9)
    array([4., 1., 1.])
    """
    matrix = _checks.phasors("z", z)
    if matrix.ndim != 2 or len(set(matrix.shape)) != 1 or len(matrix) % 3 or not matrix.size:
        raise ValueError(f"z must be square, with 3 rows for each circuit, not {matrix.shape}")
    transform = np.kron(np.eye(len(matrix) // 3), _FORTESCUE)
    return without_rounding(transform.conj() @ matrix @ transform / 3, np.abs(matrix).max())
