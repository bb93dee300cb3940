"""The zero-sequence compensation factor k0, which always multiplies the residual current 3·I0."""

from typing import Any

from numpy.typing import ArrayLike

from . import _checks


def k0(*, z1: ArrayLike, z0: ArrayLike) -> Any:
    """Return k0 = (Z0 − Z1)/(3·Z1), from a line's impedances in any one unit.

    >>> k0(z1=2j, z0=8j)
    (1+0j)
    """
    positive = _checks.nonzero("z1", z1)[()]
    factor = (_checks.phasors("z0", z0)[()] - positive) / (3 * positive)
    return factor if factor.ndim else complex(factor)


def k0m(*, z1: ArrayLike, z0m: ArrayLike) -> Any:
    """Return the mutual factor k0M = Z0M/(3·Z1), which multiplies the parallel circuit's 3·I0.

    >>> k0m(z1=2j, z0m=3j)
    (0.5+0j)
    """
    factor = _checks.phasors("z0m", z0m) / (3 * _checks.nonzero("z1", z1))
    return factor if factor.ndim else complex(factor)


def k0_from_study(*, v: ArrayLike, i: ArrayLike, ir: ArrayLike, z1: ArrayLike) -> Any:
    """Return the k0 that makes a ground loop read `z1`: k0 = (V/Z1 − I)/IR (Klemm 1999, eq. 3).

    `v` and `i` belong to the faulted phase at the relay, `ir` is the residual current 3·I0 there,
    and `z1` is what the loop should read, m·Z1 for a fault at m. Any consistent units will do.

    >>> k0_from_study(v=40j, i=10, ir=10, z1=2j)
    (1+0j)
    """
    loop_current = _checks.phasors("v", v) / _checks.nonzero("z1", z1)
    factor = (loop_current - _checks.phasors("i", i)) / _checks.nonzero("ir", ir)
    return factor if factor.ndim else complex(factor)
