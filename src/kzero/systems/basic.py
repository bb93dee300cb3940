"""The two systems that Part I keeps returning to. Each has one line, "1", from bus L to bus R."""

from math import sqrt

from .. import _checks
from .._memory import remembered
from ..network import Line, Network, Source
from ..phasors import polar

_RATED = 120 / sqrt(3)


@remembered
def lecture() -> Network:
    """Return the worked example of the ECE 526 lecture: an ideal source and a radial line.

    In secondary ohms, Z1 = 1∠85° and Z0 = 3.5∠80°. Phase A's voltage is 120/√3 V at 90°.
    """
    return Network(
        Source("left", "L", emf=polar(_RATED, 90), z1=0, z0=0),
        Line("1", "L", "R", z1=polar(1, 85), z0=polar(3.5, 80)),
    )


@remembered
def two_source(*, delta: float = 0, sir: float = 0.25) -> Network:
    """Return the book's own 345 kV line, fed from both ends, in secondary volts and ohms.

    The line has Z1 = 8∠85° and Z0 = 24∠78°. The source "right" has Z1 = 3∠85° and Z0 = 9∠78°. The
    source "left" has Z1 = 2∠85° and Z0 = 4∠82°, both scaled to make |Z1| `sir` times the line's.
    Both EMFs are 120/√3 V, and the left one leads by `delta` degrees.
    """
    scale = _checks.real("sir", sir, 0) / 0.25
    emf = polar(_RATED, _checks.real("delta", delta))
    return Network(
        Source("left", "L", emf=emf, z1=scale * polar(2, 85), z0=scale * polar(4, 82)),
        Source("right", "R", emf=_RATED, z1=polar(3, 85), z0=polar(9, 78)),
        Line("1", "L", "R", z1=polar(8, 85), z0=polar(24, 78)),
    )
