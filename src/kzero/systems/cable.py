"""The cable of Alexander, Mooney and Tyska (2001), and a modern one, in primary volts and ohms."""

from math import pi, sqrt

import numpy as np

from .. import _checks
from .._memory import remembered
from ..lines import _kron, return_depth
from ..network import Line, Network, Source
from ..phasors import polar, sequence_matrix

# Ohms for each kilometre of an 800 kcmil copper cable, with paper insulation and a lead sheath.
_Z1 = polar(0.113, 56.8)
_Z0 = {
    "sheath": polar(1.041, 6.8),
    "sheath and earth": polar(0.977, 27.9),
    "earth": polar(2.414, 84.4),
}


@remembered
def cable_link(
    path: str = "sheath and earth", *, length: float = 10, capacitance: float = 0, zr: float = 10
) -> Network:
    """Return `length` km of the cable in Alexander, Mooney and Tyska (2001), as line "1" from S to R.

    `path` is how zero-sequence current returns: by "sheath", "sheath and earth" or "earth".
    `capacitance` is in µF/km from each core to its sheath, at 60 Hz, and serves every sequence.

    The sources are reconstructed from the paper's Tables 4 to 6. "left", at S, has Z1 = 10∠85° and
    Z0 = 25∠80°, and "right" has the same, scaled to make |Z1| `zr` ohms. The rest is the book's own:
    both are at 34.5 kV and in phase, and an unloaded overhead line "feeder" leaves S for bus T, so
    that a fault on it lies behind the cable's relay.

    >>> import kzero as kz
    >>> kz.fmt(cable_link("earth")["1"].z0, "Ω", digits=4)
    '24.14∠84.40° Ω'
    """
    z0 = _Z0[_checks.one_of("path", path, _Z0)]
    km, scale = _checks.positive("length", length), _checks.real("zr", zr, 0) / 10
    b = 2 * pi * 60 * 1e-6 * _checks.real("capacitance", capacitance, 0) * km
    emf = 34.5e3 / sqrt(3)
    return Network(
        Source("left", "S", emf=emf, z1=polar(10, 85), z0=polar(25, 80)),
        Source("right", "R", emf=emf, z1=scale * polar(10, 85), z0=scale * polar(25, 80)),
        Line("1", "S", "R", z1=km * _Z1, z0=km * z0, b1=b, b0=b),
        Line("feeder", "S", "T", z1=polar(4, 70), z0=polar(14, 75)),
    )


def bonded_cable(bonding: str, *, spacing: float = 0.3, sheath: float = 0.1) -> Line:
    """Return 1 km of three single-core cables, laid flat `spacing` metres apart, as a line.

    Each core has 0.02 Ω/km and a GMR of 16.5 mm, and each sheath `sheath` Ω/km and a radius of
    45 mm. The impedances are Carson's, at 60 Hz and 100 Ω·m, for faults beyond the cable.
    `bonding` says which conductors can carry current:

    - "solid": the sheaths, in every sequence.
    - "cross-bonded": the sheaths, in zero sequence alone.
    - "single-point": an earth continuity conductor of 0.0754 Ω/km and 7 mm GMR, in zero sequence
      alone. It lies 0.7 of the spacing from the middle cable, and changes sides half way.
    - "open": none of them.

    >>> import kzero as kz
    >>> cable = bonded_cable("single-point")
    >>> kz.fmt(kz.k0(z1=cable.z1, z0=cable.z0))
    '0.620∠−12.0°'
    """
    sheaths = [3, 4, 5]
    returns = {"solid": sheaths, "cross-bonded": sheaths, "single-point": [6], "open": []}
    back = returns[_checks.one_of("bonding", bonding, returns)]
    places = _checks.real("spacing", spacing, 0.18, 10) * np.array([-1, 0, 1, -1, 0, 1, 0.7])
    apart = np.abs(places[:, None] - places)
    apart[apart == 0] = 0.045  # a sheath is its own radius from itself, and from its core
    apart[[0, 1, 2, 6], [0, 1, 2, 6]] = 0.0165, 0.0165, 0.0165, 0.007
    flux = np.log(return_depth(frequency=60, resistivity=100) / apart) - 0.25j * pi
    ohms = [0.02] * 3 + [_checks.real("sheath", sheath, 0)] * 3 + [0.0754]
    z = np.diag(ohms) + 2j * pi * 60 * 2e-4 * flux

    def with_current_in(wires: list[int], sequence: int) -> complex:
        kept = np.array([0, 1, 2, *wires])
        return complex(sequence_matrix(_kron(z[np.ix_(kept, kept)], kept > 2))[sequence, sequence])

    z1 = with_current_in(sheaths if bonding == "solid" else [], 1)
    return Line("1", "S", "R", z1=z1, z0=with_current_in(back, 0))
