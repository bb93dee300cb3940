"""The series-compensated lines of Alexander, Mooney and Tyska (2001), in secondary volts and ohms."""

from numpy.typing import ArrayLike

from .. import _checks
from .._memory import remembered
from ..network import Line, Network, SeriesCapacitor, Source
from ..phasors import polar


def _source(name: str, bus: str, ohms: float) -> Source:
    return Source(name, bus, emf=67, z1=polar(ohms, 85), z0=polar(ohms, 80))


def _circuit(number: int, xc: ArrayLike, r: ArrayLike = 0) -> tuple[SeriesCapacitor, Line]:
    return (
        SeriesCapacitor(f"C{number}", "L", f"L{number}", xc=xc, r=r),
        Line(f"{number}", f"L{number}", "R", z1=polar(4, 80), z0=polar(12, 75)),
    )


@remembered
def compensated_line(*, xc: ArrayLike = 1.33, r: ArrayLike = 0) -> Network:
    """Return Figure 1 of Alexander, Mooney and Tyska (2001): a source, a capacitor and a radial line.

    The source "left" at bus L has 67 V, Z1 = 1∠85° and Z0 = 1∠80°. The capacitor "C1", of impedance
    `r` − j`xc`, joins bus L to L1. Line "1" runs on to bus R, with Z1 = 4∠80° and Z0 = 12∠75°. So a
    relay's voltages come from the bus side with `at(line="C1", bus="L")`, and from the line side
    with `at(line="1", bus="L1")`. `xc` and `r` are in ohms: one value, or one for each phase.

    >>> import kzero as kz
    >>> study = compensated_line().solve(kz.Fault("AG", line="1", m=1))
    >>> kz.fmt(study.at(line="C1", bus="L").i[0], "A")
    '10.5∠−75.3° A'
    """
    return Network(_source("left", "L", 1), *_circuit(1, xc, r))


def compensated_pair(*, xc: float = 1.33, zs: float = 4, parallel: bool = True) -> Network:
    """Return Figure 5 of Alexander, Mooney and Tyska (2001) with the book's own values: two lines.

    Each is the line of `compensated_line`, behind `xc` ohms of capacitor at bus L: "C1" to L1, then
    "1", and "C2" to L2, then "2". They are not coupled, and `parallel=False` removes the second.
    The sources have 67 V in phase, Z1 at 85° and Z0 at 80°: `zs` ohms for "left", and 4 for "right".
    """
    sources = _source("left", "L", _checks.real("zs", zs, 0)), _source("right", "R", 4)
    return Network(*sources, *_circuit(1, xc), *(_circuit(2, xc) if parallel else ()))
