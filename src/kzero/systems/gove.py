"""The five configurations of Gove and Taylor (1989), with the book's own impedances."""

from math import sqrt

from .. import _checks
from .._memory import remembered
from ..network import Coupling, Line, Network, Source
from ..phasors import polar

_CONFIGURATIONS = ("uncoupled", "bussed", "radial", "weak tie", "two voltages")
_RATED = 230e3 / sqrt(3)


@remembered
def twin_circuit(configuration: str, *, z0m: float = 64, tie: float = 600) -> Network:
    """Return two 40-mile, 230 kV lines, "1" and "2", in primary volts and ohms, with no load.

    Each has Z1 = 31∠82° and Z0 = 98∠80.5°, and their mutual impedance is `z0m` at 79.5°. The source
    "grid" at bus L is strong, and the far ends have the generating stations "station 1" and
    "station 2". In the order of Gove and Taylor's (1989) examples, `configuration` is one of:

    - "uncoupled": both lines run from L to R, on separate routes, so `z0m` is ignored.
    - "bussed": the same, on shared towers.
    - "radial": the lines run from L to separate buses, R1 and R2.
    - "weak tie": a line "tie" joins R1 and R2 as well. Its Z1 is `tie` at 80°, and its Z0 three
      times that at 75°.
    - "two voltages": line 2 runs at 115 kV from bus L2, with the source "grid 2", to R2.

    >>> twin_circuit("radial")["2"].buses
    ('L', 'R2')
    """
    _checks.one_of("configuration", configuration, _CONFIGURATIONS)
    z0m, tie = _checks.real("z0m", z0m, 0), _checks.positive("tie", tie)
    far1, far2 = ("R", "R") if configuration in ("uncoupled", "bussed") else ("R1", "R2")
    # At half the voltage, sources of the same strength have a quarter of the ohms.
    near2, ratio = ("L2", 0.5) if configuration == "two voltages" else ("L", 1)

    def source(name: str, bus: str, z1: complex, z0: complex, ratio: float = 1) -> Source:
        return Source(name, bus, emf=ratio * _RATED, z1=ratio**2 * z1, z0=ratio**2 * z0)

    grid, station = (polar(8, 86), polar(6, 86)), (polar(120, 88), polar(40, 88))
    parts: list[Source | Line | Coupling] = [
        source("grid", "L", *grid),
        source("station 1", far1, *station),
        source("station 2", far2, *station, ratio),
        Line("1", "L", far1, z1=polar(31, 82), z0=polar(98, 80.5)),
        Line("2", near2, far2, z1=polar(31, 82), z0=polar(98, 80.5)),
    ]
    if configuration != "uncoupled":
        parts.append(Coupling("1", "2", z0m=polar(z0m, 79.5)))
    if configuration == "weak tie":
        parts.append(Line("tie", "R1", "R2", z1=polar(tie, 80), z0=polar(3 * tie, 75)))
    if configuration == "two voltages":
        parts.append(source("grid 2", near2, *grid, ratio))
    return Network(*parts)
