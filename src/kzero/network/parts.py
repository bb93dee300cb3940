"""The parts of a network. Impedances are complex ohms, or per unit, for the whole part."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from ..phasors import ROUNDING, balanced, phase_matrix

# Each column is one path that current can take through the three phases.
EARTHED_STAR = np.eye(3)
UNEARTHED_STAR = np.array([[1.0, 0], [0, 1], [-1, -1]])
IN_STEP = np.ones((3, 1))
POSITIVE, NEGATIVE = balanced(1), balanced(1).conj()


def _passive(name: str, value: Any) -> complex:
    z = _checks.phasor(name, value)
    if z.real < -ROUNDING * abs(z):
        raise ValueError(f"{name} must have a resistance of 0 or more, not {z.real:g}")
    return z


def _named(**names: Any) -> None:
    for argument, name in names.items():
        if not isinstance(name, str) or not name:
            raise TypeError(f"{argument} must be a non-empty string, not {name!r}")


@dataclass(frozen=True)
class Shunt:
    """A part between one bus and earth."""

    name: str
    bus: str

    def __post_init__(self) -> None:
        _named(name=self.name, bus=self.bus)

    @property
    def buses(self) -> tuple[str, ...]:
        """The buses that it joins."""
        return (self.bus,)

    def _thevenin(self) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        """Return the paths open to current, the 3×3 impedance, and the three EMFs."""
        raise NotImplementedError

    def _branches(self) -> tuple[list[NDArray[Any]], NDArray[Any], NDArray[Any]]:
        """Return each bus's 3×k incidence, the k×k impedance, and the k EMFs."""
        paths, z, emf = self._thevenin()
        if paths is EARTHED_STAR:
            return [paths], z, emf
        return [paths], paths.T @ z @ paths, paths.T @ emf


@dataclass(frozen=True, kw_only=True)
class Source(Shunt):
    """A balanced EMF behind Z1, Z2 and Z0. `emf` is phase A's RMS voltage to earth.

    Z2 is `z1` unless `z2` is given, as it may be for a machine.
    Zero impedances make an ideal source, `z0=np.inf` an unearthed one, and `emf=0` a passive load.
    """

    emf: complex
    z1: complex
    z0: complex
    z2: complex | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.z2 is not None:
            _passive(f"z2 of source {self.name!r}", self.z2)
        _checks.phasor(f"emf of source {self.name!r}", self.emf)
        _passive(f"z1 of source {self.name!r}", self.z1)
        if np.ndim(self.z0) or self.z0 != np.inf:
            _passive(f"z0 of source {self.name!r}", self.z0)

    def _thevenin(self) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        paths, z0 = (UNEARTHED_STAR, self.z1) if self.z0 == np.inf else (EARTHED_STAR, self.z0)
        z = phase_matrix(z1=complex(self.z1), z0=complex(z0))
        if self.z2 is not None:
            z += (complex(self.z2) - complex(self.z1)) * np.outer(NEGATIVE, POSITIVE) / 3
        return paths, z, balanced(self.emf)


@dataclass(frozen=True, kw_only=True)
class GroundingBank(Shunt):
    """A shunt for zero-sequence current alone, such as an earthed star winding with a delta."""

    z0: complex

    def __post_init__(self) -> None:
        super().__post_init__()
        _passive(f"z0 of grounding bank {self.name!r}", self.z0)

    def _thevenin(self) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        return IN_STEP, phase_matrix(z1=0, z0=complex(self.z0)), np.zeros(3)


@dataclass(frozen=True, eq=False)
class Series:
    """A part between two buses, with a breaker at each end."""

    name: str
    first: str
    second: str

    def __post_init__(self) -> None:
        _named(name=self.name, first=self.first, second=self.second)
        if self.first == self.second:
            raise ValueError(
                f"{self.name!r} must join two different buses, not {self.first!r} twice"
            )

    @property
    def buses(self) -> tuple[str, ...]:
        """The buses that it joins."""
        return (self.first, self.second)

    def _impedance(self) -> NDArray[np.complex128]:
        """Return the 3×3 series impedance."""
        raise NotImplementedError

    def _charging(self) -> NDArray[np.complex128] | None:
        """Return the 3×3 shunt admittance at each end, if there is any."""
        return None

    def _branches(self) -> tuple[list[NDArray[Any]], NDArray[Any], NDArray[Any]]:
        """Return each bus's 3×k incidence, the k×k impedance, and the k EMFs."""
        return [EARTHED_STAR, -EARTHED_STAR], self._impedance(), np.zeros(3)


@dataclass(frozen=True, kw_only=True)
class Line(Series):
    """A transposed line or a cable, from bus `first` (m = 0) to bus `second` (m = 1).

    `z1` and `z0` are the whole line's ohms, and `b1` and `b0` its whole shunt susceptance ωC in
    siemens. Half of that is lumped at each end, on the line side of the breaker.
    """

    z1: complex
    z0: complex
    b1: float = 0
    b0: float = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        _passive(f"z1 of line {self.name!r}", self.z1)
        _passive(f"z0 of line {self.name!r}", self.z0)
        _checks.real(f"b1 of line {self.name!r}", self.b1, 0)
        _checks.real(f"b0 of line {self.name!r}", self.b0, 0)

    def _impedance(self) -> NDArray[np.complex128]:
        return phase_matrix(z1=complex(self.z1), z0=complex(self.z0))

    def _charging(self) -> NDArray[np.complex128] | None:
        return phase_matrix(z1=0.5j * self.b1, z0=0.5j * self.b0) if self.b1 or self.b0 else None


@dataclass(frozen=True, kw_only=True, eq=False)
class UntransposedLine(Series):
    """A line given by its symmetric 3×3 phase impedance matrix `z`, in the order A, B, C."""

    z: ArrayLike

    def __post_init__(self) -> None:
        super().__post_init__()
        name = f"z of line {self.name!r}"
        z = _checks.phasors(name, self.z).copy()
        if z.shape != (3, 3) or np.abs(z - z.T).max() > 1e-9 * np.abs(z).max():
            raise ValueError(f"{name} must be a symmetric 3×3 matrix")
        if np.linalg.eigvalsh(z.real).min() < -1e-9 * np.abs(z).max():
            raise ValueError(
                f"{name} must be passive, but some currents meet a negative resistance"
            )
        object.__setattr__(self, "z", z)

    def _impedance(self) -> NDArray[np.complex128]:
        return np.asarray(self.z)


@dataclass(frozen=True, kw_only=True, eq=False)
class SeriesCapacitor(Series):
    """A series capacitor of reactance `xc` ohms, and so of impedance r − j·xc.

    `xc` and `r` take one value, or three for phases A, B and C. A bypassed phase has `xc` = 0,
    and `r` is the equivalent series resistance of a conducting varistor.
    """

    xc: ArrayLike
    r: ArrayLike = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        for argument in ("xc", "r"):
            name = f"{argument} of capacitor {self.name!r}"
            values = _checks.reals(name, getattr(self, argument), 0).copy()
            if values.shape not in ((), (3,)):
                raise ValueError(f"{name} must be one value or three, not shape {values.shape}")
            object.__setattr__(self, argument, values)

    def _impedance(self) -> NDArray[np.complex128]:
        return np.eye(3) * (np.asarray(self.r) - 1j * np.asarray(self.xc))


@dataclass(frozen=True)
class Coupling:
    """The zero-sequence mutual impedance `z0m` of two lines, over their whole length.

    The lines' first buses are side by side, so enter both lines in the same direction.
    """

    first: str
    second: str
    _: KW_ONLY
    z0m: complex

    def __post_init__(self) -> None:
        _named(first=self.first, second=self.second)
        if self.first == self.second:
            raise ValueError(f"a coupling needs two different lines, not {self.first!r} twice")
        _checks.phasor("z0m", self.z0m)
