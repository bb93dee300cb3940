"""The series impedance of overhead lines, from their conductors and the soil beneath them.

Lengths are metres, frequencies hertz, resistivities ohm-metres, and impedances ohms per kilometre.
The earth is flat and uniform, as in Carson, "Wave propagation in overhead wires with ground
return", Bell System Technical Journal, 1926.
"""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from functools import cache
from itertools import combinations
from math import factorial, gamma
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks
from ._memory import remembered

__all__ = [
    "Conductor",
    "SequenceImpedances",
    "bundle",
    "phase_impedance",
    "return_depth",
    "sequence_impedances",
    "transposed",
]

_MU0 = 4e-7 * np.pi


def _above_zero(name: str, value: ArrayLike) -> NDArray[np.float64]:
    numbers = _checks.reals(name, value)
    if (numbers <= 0).any():
        raise ValueError(f"{name} must be above zero, not {numbers.min():g}")
    return numbers


@dataclass(frozen=True, eq=False)
class Conductor:
    """One wire, `x` metres across the route and at a mean height of `y` metres.

    `gmr` is its geometric mean radius in metres, and `resistance` is in ohms per kilometre. An
    `earthed` wire, such as a shield wire or a neutral, is at earth potential all along the line.
    `x` and `y` take arrays, which broadcast. The name only labels it.
    """

    name: str
    _: KW_ONLY
    x: ArrayLike
    y: ArrayLike
    gmr: float
    resistance: float
    earthed: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name:
            raise TypeError(f"name must be a non-empty string, not {self.name!r}")
        whose = f"of conductor {self.name!r}"
        _checks.reals(f"x {whose}", self.x)
        _checks.real(f"resistance {whose}", self.resistance, 0)
        gmr = _checks.positive(f"gmr {whose}", self.gmr)
        height = _checks.reals(f"y {whose}", self.y)
        if (height <= gmr).any():
            raise ValueError(
                f"y {whose} must put it above ground, by more than its gmr of {gmr:g} m, "
                f"not at {height.min():g} m"
            )
        if not isinstance(self.earthed, bool | np.bool_):
            raise TypeError(f"earthed {whose} must be True or False, not {self.earthed!r}")


def bundle(wire: Conductor, *, count: int, spacing: float) -> Conductor:
    """Return the one conductor that stands for `count` such wires, in a ring centred on `wire`.

    Neighbours are `spacing` metres apart. With n wires that share the current equally, on a ring of
    radius a, the resistance is R/n and the geometric mean radius is (n·GMR·aⁿ⁻¹)^(1/n).

    >>> wire = Conductor("A", x=0, y=20, gmr=0.01, resistance=0.06)
    >>> twin = bundle(wire, count=2, spacing=0.36)
    >>> round(twin.gmr, 6), twin.resistance
    (0.06, 0.03)
    """
    if not isinstance(wire, Conductor):
        raise TypeError(f"wire must be a Conductor, not {wire!r}")
    n = _checks.real("count", count, 1)
    if not n.is_integer():
        raise ValueError(f"count must be a whole number, not {n:g}")
    if _checks.real("spacing", spacing) < 2 * wire.gmr:
        raise ValueError(
            f"spacing must keep the wires apart, so be {2 * wire.gmr:g} m or more, not {spacing:g}"
        )
    if n == 1:
        return wire
    radius = spacing / (2 * np.sin(np.pi / n))
    gmr = float(radius * (n * wire.gmr / radius) ** (1 / n))
    return replace(wire, gmr=gmr, resistance=wire.resistance / n)


def _skin(frequency: ArrayLike, resistivity: ArrayLike) -> NDArray[np.float64]:
    """Return √(ρ/(ω·μ0)) in metres, the one length by which the earth enters Carson's theory."""
    f, rho = _above_zero("frequency", frequency), _above_zero("resistivity", resistivity)
    _broadcast("frequency and resistivity", f, rho)
    return np.sqrt(rho) / np.sqrt(2 * np.pi * f * _MU0)


def _broadcast(names: str, *arrays: Any) -> None:
    shapes = [np.shape(array) for array in arrays]
    try:
        np.broadcast_shapes(*shapes)
    except ValueError:
        listing = " and ".join(map(str, dict.fromkeys(filter(None, shapes))))
        raise ValueError(f"{names} must broadcast together, not have shapes {listing}") from None


def return_depth(*, frequency: ArrayLike, resistivity: ArrayLike) -> Any:
    """Return the equivalent depth of the earth return, De = 658.9·√(ρ/f), in metres.

    `frequency` is in hertz, and `resistivity` in ohm-metres. The constant is 2·exp(½ − γ)/√(2π·μ0),
    from the first term of Carson's series. Handbooks often round it to 2160 feet, or 658.4 m.

    >>> round(return_depth(frequency=60, resistivity=100))
    851
    """
    depth = 2 * np.exp(0.5 - np.euler_gamma) * _skin(frequency, resistivity)
    return depth if depth.ndim else float(depth)


def _carson(w: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """Return ∫(√(1 + u²) − u)·exp(−w·u) du from 0 to ∞, by Carson's two series."""
    # The ascending series always converges, but beyond 20 its huge terms cancel to rounding noise.
    small = np.abs(w) < 20
    half, inverse = np.where(small, w, 1) / 2, 1 / np.where(small, 20, w)
    log, power, digamma = np.log(half), np.ones_like(half), -np.euler_gamma
    ascending = np.zeros_like(half)
    for n in range(45):
        even = (digamma + 0.5 / (n + 1) - log) / (2.0 * factorial(n) * factorial(n + 1))
        odd = np.pi / 4 * half / (gamma(n + 1.5) * gamma(n + 2.5))
        ascending += power * (even + odd)
        power, digamma = -power * half**2, digamma + 1 / (n + 1)
    asymptotic, term = inverse - inverse**2, inverse**3
    for n in range(1, 9):
        asymptotic, term = asymptotic + term, -term * (4 * n**2 - 1) * inverse**2
    return np.where(small, ascending, asymptotic)


def _positions(wires: list[Conductor]) -> NDArray[np.complex128]:
    """Return each wire's x + jy along the last axis, once it is sure that no two overlap."""
    places = [np.asarray(w.x, float) + 1j * np.asarray(w.y, float) for w in wires]
    for (one, here), (other, there) in combinations(zip(wires, places, strict=True), 2):
        gap = np.abs(here - there).min(initial=np.inf)
        if gap < one.gmr + other.gmr:
            raise ValueError(
                f"conductors {one.name!r} and {other.name!r} are in the same place: they must be "
                f"at least their two radii apart, {one.gmr + other.gmr:g} m, not {gap:g} m"
            )
    return np.stack(np.broadcast_arrays(*places), axis=-1)


@remembered
def phase_impedance(
    conductors: Iterable[Conductor],
    *,
    frequency: ArrayLike,
    resistivity: ArrayLike,
    earth: str = "depth",
) -> NDArray[np.complex128]:
    """Return the series impedance matrix in ohms per kilometre, with earthed wires eliminated.

    `frequency` is in hertz, and the soil's `resistivity` in ohm-metres. The matrix has a row for
    each unearthed conductor, in the order given, after any axes of a sweep. Between wires d apart,
    or with d = GMR and the wire's own resistance added, `earth` chooses:

    - "depth": Z = ω·μ0/8 + j·ω·μ0/(2π)·ln(De/d), the first term of Carson's series. It holds while
      heights and spacings are small beside `return_depth`.
    - "series": the whole of Carson's series.
    - "complex": a perfect mirror at the complex depth √(ρ/(j·ω·μ0)) (Deri and others, 1981).

    Kron's reduction then eliminates the earthed wires w from the rest p: Zpp − Zpw·Zww⁻¹·Zwp.

    >>> wire = Conductor("A", x=0, y=10, gmr=0.01, resistance=0.1)
    >>> phase_impedance([wire], frequency=60, resistivity=100).round(3)
    array([[0.159+0.856j]])
    """
    wires = list(conductors) if isinstance(conductors, Iterable) else []
    if not wires or not all(isinstance(wire, Conductor) for wire in wires):
        raise TypeError(f"conductors must be a list of one or more Conductor, not {conductors!r}")
    earthed = np.array([wire.earthed for wire in wires])
    if earthed.all():
        raise ValueError("conductors must include at least one that is not earthed")
    _checks.one_of("earth", earth, ("depth", "series", "complex"))
    skin = _skin(frequency, resistivity)
    coordinates = (value for wire in wires for value in (wire.x, wire.y))
    _broadcast("x, y, frequency and resistivity", skin, *coordinates)

    places, skin = _positions(wires), skin[..., None, None]
    here, there = places[..., :, None], places[..., None, :]
    direct = np.abs(here - there) + np.diag([float(wire.gmr) for wire in wires])
    across, down = (here - there).real, (here + there).imag  # to the other wire's mirror image
    # Each method gives `flux` in Z = j·ω·μ0/(2π)·flux. Its imaginary part is the earth's loss.
    if earth == "depth":
        depth = np.asarray(return_depth(frequency=frequency, resistivity=resistivity))
        flux = np.log(depth[..., None, None] / direct) - 0.25j * np.pi
    elif earth == "complex":
        flux = np.log(np.sqrt((down + 2 * skin / np.sqrt(1j)) ** 2 + across**2) / direct)
    else:
        image = (down + 1j * across) / skin
        correction = _carson(np.sqrt(1j) * image) + _carson(np.sqrt(1j) * image.conj())
        flux = np.log(np.hypot(across, down) / direct) + correction
    per_km = 1e3 * _MU0 * np.asarray(frequency, float)[..., None, None]  # ω·μ0/(2π)
    z = np.diag([float(wire.resistance) for wire in wires]) + 1j * per_km * flux

    return _kron(z, earthed) if earthed.any() else z


def _kron(z: NDArray[np.complex128], earthed: NDArray[np.bool_]) -> NDArray[np.complex128]:
    """Return Zpp − Zpw·Zww⁻¹·Zwp, where w are the `earthed` wires and p the rest."""
    p, w = z[..., ~earthed, :], z[..., earthed, :]
    return p[..., ~earthed] - p[..., earthed] @ np.linalg.solve(w[..., earthed], w[..., ~earthed])


def transposed(z: ArrayLike) -> NDArray[np.complex128]:
    """Return the phase impedance matrix of one circuit (3×3) or two (6×6), fully transposed.

    Each phase takes each position for an equal length, and passes each phase of the other circuit
    in every pair of positions. So a circuit's self terms become their mean, its mutual terms become
    theirs, and so do the nine terms between the circuits (Borăscu and Iliescu, equation 4).

    >>> transposed([[5, 2, 1], [2, 5, 3], [1, 3, 8]]).real[0]
    array([6., 2., 2.])
    """
    matrix = _checks.phasors("z", z)
    if matrix.shape[-2:] not in ((3, 3), (6, 6)):
        raise ValueError(f"z must be 3×3 for one circuit or 6×6 for two, not shape {matrix.shape}")
    members, counts, which = _swapped(matrix.shape[-1])
    means = matrix.reshape(*matrix.shape[:-2], len(which)) @ members / counts
    return means[..., which].reshape(matrix.shape)


@cache
def _swapped(size: int) -> tuple[NDArray[Any], ...]:
    """Return a column of ones for each kind of term in a matrix, their sums, and each term's kind."""
    # Terms that transposition swaps get one number: −1 or −2 for each circuit's self terms, 0 or 2
    # for its mutual terms, and 1 for those between the circuits.
    circuit = np.arange(size) // 3
    kinds = np.where(np.eye(size, dtype=bool), -1 - circuit, circuit + circuit[:, None]).ravel()
    _, which, counts = np.unique(kinds, return_inverse=True, return_counts=True)
    return (which[:, None] == np.arange(len(counts))) * 1.0, counts, which


class SequenceImpedances(NamedTuple):
    """A circuit's Z1 and Z0, and its zero-sequence mutual impedance Z0M to a second circuit."""

    z1: Any  #: The positive-sequence impedance, in the unit of the matrix that it came from.
    z0: Any  #: The zero-sequence impedance.
    z0m: Any  #: The zero-sequence mutual impedance, which is zero for a single circuit.


def sequence_impedances(z: ArrayLike) -> SequenceImpedances:
    """Return Z1 = Zs − Zm, Z0 = Zs + 2·Zm and Z0M = 3·Zp of the `transposed` line, in z's unit.

    `z` is 3×3, and Z0M is then zero, or 6×6 with the circuit of interest first. Zp is the mean
    mutual impedance between a phase of one circuit and a phase of the other.

    >>> sequence_impedances([[5, 2, 1], [2, 5, 3], [1, 3, 8]])
    SequenceImpedances(z1=(4+0j), z0=(10+0j), z0m=0j)
    """
    row = transposed(z)[..., 0, :]
    values = row[..., 0] - row[..., 1], row[..., :3].sum(axis=-1), row[..., 3:].sum(axis=-1)
    return SequenceImpedances(*(value if value.ndim else complex(value) for value in values))
