"""The parallel lines on which Alexander, Mooney and Tyska (2001) open a pole."""

from .. import _checks
from .._memory import remembered
from ..network import Coupling, Line, Network, Source
from ..phasors import polar


@remembered
def double_line(*, delta: float = 30, z0m: complex = 0) -> Network:
    """Return Figure 6 of Alexander, Mooney and Tyska (2001), in secondary volts and ohms.

    It is rebuilt from their Tables 1 and 2. Lines "1" and "2" run from bus L to bus R, each with Z1
    = 6∠85° and Z0 = 18∠75°. The sources "left" and "right" have Z1 = Z0 = 1.5∠85° and 67 V, and the
    left one leads by `delta` degrees. The paper's lines are uncoupled; `z0m` gives them a
    zero-sequence mutual impedance, in ohms.

    >>> import kzero as kz
    >>> kz.fmt(double_line().solve().at(line="1", bus="L").i[0], "A")
    '2.89∠20.0° A'
    """
    behind, z1, z0 = polar(1.5, 85), polar(6, 85), polar(18, 75)
    coupling = [Coupling("1", "2", z0m=z0m)] if _checks.phasor("z0m", z0m) else []
    return Network(
        Source("left", "L", emf=polar(67, _checks.real("delta", delta)), z1=behind, z0=behind),
        Source("right", "R", emf=67, z1=behind, z0=behind),
        Line("1", "L", "R", z1=z1, z0=z0),
        Line("2", "L", "R", z1=z1, z0=z0),
        *coupling,
    )
