"""Argument checks. Each error names the argument and says what is allowed."""

import cmath
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

REAL = (int, float, np.float64)
_NUMBER = (*REAL, complex, np.complex128)


def _numbers(name: str, value: Any, kinds: str, what: str) -> NDArray[Any]:
    try:
        array = np.asarray(value)
    except ValueError:  # a ragged list
        array = np.asarray(None)
    if array.dtype.kind == "O" and value is not None:
        try:  # sympy numbers and fractions
            array = array.astype(complex if "c" in kinds else float)
        except (TypeError, ValueError):
            raise TypeError(f"{name} must be {what}, not {value!r}") from None
    if array.dtype.kind not in kinds:
        raise TypeError(f"{name} must be {what}, not {value!r}")
    return array


def phasors(name: str, value: Any) -> NDArray[np.complex128]:
    """Return finite complex numbers, of any shape."""
    if type(value) in _NUMBER and cmath.isfinite(value):  # numpy is slow for one
        return np.array(value, complex)
    array = _numbers(name, value, "iufc", "a real or complex number").astype(complex, copy=False)
    finite = np.isfinite(array)
    if np.count_nonzero(finite) < finite.size:  # quicker than all(), for the usual few
        raise ValueError(f"{name} must be finite, not {array[~finite].flat[0]}")
    return array


def phasor(name: str, value: Any) -> complex:
    """Return one finite complex number."""
    if type(value) in _NUMBER and cmath.isfinite(value):
        return complex(value)
    array = phasors(name, value)
    if array.ndim:
        raise TypeError(f"{name} must be a single number, not an array of shape {array.shape}")
    return complex(array)


def nonzero(name: str, value: Any) -> NDArray[np.complex128]:
    """Return finite complex numbers that are safe to divide by."""
    array = phasors(name, value)
    if not (np.count_nonzero(array) == array.size if array.ndim else array):
        raise ValueError(f"{name} must not be zero, because the result divides by it")
    return array


def reals(name: str, value: Any, low: float = -np.inf, high: float = np.inf) -> NDArray[np.float64]:
    """Return finite real numbers from `low` to `high`, ends included."""
    if type(value) in REAL and cmath.isfinite(value) and low <= value <= high:
        return np.array(value, float)
    array = _numbers(name, value, "iuf", "a real number").astype(float, copy=False)
    good = np.isfinite(array)
    if low > -np.inf or high < np.inf:
        good = good & (array >= low) & (array <= high)
    if np.count_nonzero(good) < good.size:
        if np.isfinite(high):
            allowed = f"from {low:g} to {high:g}"
        else:
            allowed = f"finite and {low:g} or more" if np.isfinite(low) else "finite"
        raise ValueError(f"{name} must be {allowed}, not {array[~good].flat[0]:.12g}")
    return array


def real(name: str, value: Any, low: float = -np.inf, high: float = np.inf) -> float:
    """Return one finite real number from `low` to `high`, ends included."""
    if type(value) in REAL and cmath.isfinite(value) and low <= value <= high:
        return float(value)
    array = reals(name, value, low, high)
    if array.ndim:
        raise TypeError(f"{name} must be a single number, not an array of shape {array.shape}")
    return float(array)


def positive(name: str, value: Any) -> float:
    """Return one finite real number above zero."""
    number = real(name, value)
    if number <= 0:
        raise ValueError(f"{name} must be above zero, not {number:g}")
    return number


def three_phase(name: str, value: Any) -> NDArray[np.complex128]:
    """Return finite phasors whose last axis has three entries."""
    array = phasors(name, value)
    if array.shape[-1:] != (3,):
        raise ValueError(f"{name} must have 3 values along its last axis, not shape {array.shape}")
    return array


def one_of(name: str, value: Any, allowed: Collection[str]) -> str:
    """Return `value`, which must be among the allowed strings."""
    if not isinstance(value, str) or value not in allowed:
        listing = ", ".join(map(repr, allowed)) or "(there are none)"
        raise ValueError(f"{name} must be one of {listing}, not {value!r}")
    return value
