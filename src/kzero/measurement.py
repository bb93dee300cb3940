"""What a relay has to work with: three voltages, three currents, and the six loops they form."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks
from .phasors import anywhere, largest, sequence_of, without_rounding

#: The six loops that a distance relay measures: three ground loops, then three phase loops.
LOOPS = ("AG", "BG", "CG", "AB", "BC", "CA")


def loop_of(abc: NDArray[np.complex128], loop: str) -> NDArray[np.complex128]:
    """Return one phase's value for a ground loop, or the difference of two for a phase loop."""
    _checks.one_of("loop", loop, LOOPS)
    first = abc[..., "ABC".index(loop[0])][()]
    if loop[1] == "G":
        return first
    return without_rounding(first - abc[..., "ABC".index(loop[1])][()], largest(abc))


def _sum(abc: NDArray[np.complex128]) -> Any:
    phases = abc.T
    return (phases[0] + phases[1] + phases[2]).T


def quotient(top: Any, bottom: Any) -> Any:
    """Return top/bottom, which is infinite wherever `bottom` is zero."""
    if isinstance(bottom, np.complex128) and bottom and isinstance(top, complex):
        return top / bottom  # numpy is slow for one
    dead = np.asarray(bottom) == 0
    with np.errstate(invalid="ignore"):
        if not anywhere(dead):
            return np.divide(top, bottom)
        return np.where(dead, np.inf, top / np.where(dead, 1, bottom))[()]


@dataclass(frozen=True, eq=False)
class Measurement:
    """The phasors at one relay: `v` in volts to earth, and `i` in amperes into the line.

    Both have shape (..., 3), in the order A, B, C. Leading axes run over a sweep, or over time,
    and indexing a measurement picks from them.

    >>> seen = Measurement(v=[40j, 0, 0], i=[10, 0, 0])
    >>> complex(seen.loop("AG", k0=1))
    2j
    """

    v: Any
    i: Any
    _mutual: Any = field(default=0, repr=False, kw_only=True)
    _known: dict[Any, Any] | None = field(default=None, repr=False, init=False)

    def __post_init__(self) -> None:
        v, i = _checks.three_phase("v", self.v), _checks.three_phase("i", self.i)
        if v.shape != i.shape:
            try:
                v, i = np.broadcast_arrays(v, i)
            except ValueError:
                raise ValueError(f"v and i must match, not {v.shape} and {i.shape}") from None
        object.__setattr__(self, "v", v)
        object.__setattr__(self, "i", i)

    def __getitem__(self, index: Any) -> "Measurement":
        mutual = self._mutual
        if isinstance(mutual, np.ndarray):
            mutual = np.broadcast_to(mutual, self.v.shape[:-1])[index]
        where = (*np.index_exp[index], slice(None))
        return Measurement._of(self.v[where], self.i[where], mutual)

    @staticmethod
    def _of(v: Any, i: Any, mutual: Any = 0) -> "Measurement":
        """Return a measurement of arrays that need no check: complex, finite and of one shape."""
        seen = object.__new__(Measurement)
        vars(seen).update(v=v, i=i, _mutual=mutual, _known=None)
        return seen

    def _copy(self) -> "Measurement":
        return Measurement._of(self.v.copy("K"), self.i.copy("K"), self._mutual)

    @property
    def _key(self) -> Any:
        mutual = np.asarray(self._mutual)
        return self.v.shape, self.v.tobytes(), self.i.tobytes(), mutual.shape, mutual.tobytes()

    def _keeping(self) -> "Measurement":
        """Return a copy that works each thing out once, for a job in which no array can change."""
        if self._known is not None:
            return self
        kept = object.__new__(type(self))
        vars(kept).update(vars(self), _known={})
        return kept

    def _once(self, key: Any, work: Callable[[], Any]) -> Any:
        if self._known is None:
            return work()
        if key not in self._known:
            self._known[key] = work()
        return self._known[key]

    @property
    def _v012(self) -> Any:
        return self._once("v012", lambda: sequence_of(self.v))

    @property
    def _i012(self) -> Any:
        return self._once("i012", lambda: sequence_of(self.i))

    @property
    def _amps(self) -> Any:
        return self._once("amps", lambda: largest(self.i))

    @property
    def _volts(self) -> Any:
        return self._once("volts", lambda: largest(self.v))

    def _minus(self, other: "Measurement") -> "Measurement":
        return self._once(other, lambda: self._of(self.v - other.v, self.i - other.i)._keeping())

    @property
    def ir(self) -> Any:
        """The residual current IR = IA + IB + IC = 3·I0, in amperes."""
        return self._once("ir", lambda: without_rounding(_sum(self.i), self._amps))

    @property
    def vr(self) -> Any:
        """The residual voltage VA + VB + VC = 3·V0, in volts."""
        return without_rounding(_sum(self.v), self._volts)

    def with_mutual(self, *, k0m: complex, ir: ArrayLike) -> "Measurement":
        """Return this measurement with k0M·IR of a parallel circuit added to its ground loops."""
        return replace(self, _mutual=_checks.phasor("k0m", k0m) * _checks.phasors("ir", ir))

    def loop_voltage(self, loop: str) -> Any:
        """Return VA for loop "AG", or VB − VC for loop "BC", in volts."""
        return self._once(("v", loop), lambda: loop_of(self.v, loop))

    def loop_current(self, loop: str, *, k0: ArrayLike | None = None) -> Any:
        """Return IA + k0·IR for loop "AG", or IB − IC for loop "BC", in amperes."""
        current = self._once(("i", loop), lambda: loop_of(self.i, loop))
        if loop[1] != "G":
            return current
        if k0 is None:
            raise TypeError(f"the ground loop {loop} needs k0; give k0=0 for plain V/I")

        def compensated() -> Any:
            seen = self._keeping()
            total = current + _checks.phasors("k0", k0)[()] * seen.ir + self._mutual
            return without_rounding(total, seen._amps)

        return self._once((loop, k0), compensated) if isinstance(k0, complex) else compensated()

    def loop(self, loop: str, *, k0: ArrayLike | None = None) -> Any:
        """Return a loop's apparent impedance in ohms: VA/(IA + k0·IR), or (VB − VC)/(IB − IC).

        The phase loops ignore `k0`. A loop with no current reads as infinite.
        """
        return quotient(self.loop_voltage(loop), self.loop_current(loop, k0=k0))
