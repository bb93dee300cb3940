"""The 110 kV double-circuit line of Borăscu and Iliescu's case study, on an assumed tower."""

from math import sqrt

from .. import _checks
from .._memory import remembered
from ..lines import Conductor, phase_impedance, sequence_impedances
from ..network import Coupling, Earth, Line, Network, Open, Source
from ..phasors import polar

# Resistance in ohm/km and GMR in metres. Steel's GMR is tiny because the wire is magnetic.
_SHIELDS = {"none": None, "steel": (3.5, 1e-6), "ACSR": (0.3, 0.005)}
_ARMS = {"A": (3.0, 20.0), "B": (4.5, 16.0), "C": (3.0, 12.0)}

_OUT = (Open("2", bus="L"), Open("2", bus="R"))
_STATES: dict[str, tuple[str, tuple[Open | Earth, ...]]] = {
    "two sources": ("both", ()),
    "far breaker open": ("R", (Open("1", bus="R"),)),
    "parallel earthed": ("L", (*_OUT, Earth("2", bus="L"), Earth("2", bus="R"))),
    "one source": ("L", ()),
    "parallel off": ("L", _OUT),
}


def borascu_tower(*, shield: str = "ACSR", scale: float = 1) -> list[Conductor]:
    """Return the phases A, B, C of circuit 1, those of circuit 2, and then any shield wire.

    Borăscu and Iliescu name their conductor, aluminium and steel of 185/32 mm², but give no
    dimensions, so all these figures are the book's own. `shield` is "ACSR" (aluminium conductor,
    steel reinforced), "steel" or "none". `scale` multiplies every spacing, and leaves the lowest
    phase 12 m above the ground.

    >>> [wire.name for wire in borascu_tower()]
    ['A1', 'B1', 'C1', 'A2', 'B2', 'C2', 'shield']
    """
    material = _SHIELDS[_checks.one_of("shield", shield, _SHIELDS)]
    size = _checks.positive("scale", scale)

    def wire(name: str, x: float, y: float, resistance: float, gmr: float) -> Conductor:
        x, y, earthed = size * x, 12 + size * (y - 12), name == "shield"
        return Conductor(name, x=x, y=y, gmr=gmr, resistance=resistance, earthed=earthed)

    phases = [
        wire(phase + circuit, side * x, y, 0.157, 0.0078)
        for circuit, side in (("1", -1), ("2", 1))
        for phase, (x, y) in _ARMS.items()
    ]
    return [*phases, wire("shield", 0, 25, *material)] if material else phases


@remembered
def borascu_line(*, resistivity: float = 100, fed_from: str = "L", angle: float = 0) -> Network:
    """Return the 34 km, 50 Hz circuits "1" and "2" from bus L to bus R, in primary volts and ohms.

    They are `borascu_tower()`, transposed, over soil of `resistivity` ohm-metres. The paper's
    source is at L: 110/√3 kV behind Z1 = 2 + j3 and Z0 = 4 + j6, here at `angle` degrees. With
    `fed_from` as "R" or "both", a copy of it at 0° stands at R, in its place or as well.
    """
    _checks.one_of("fed_from", fed_from, ("L", "R", "both"))
    rho = _checks.positive("resistivity", resistivity)
    z = 34 * phase_impedance(borascu_tower(), frequency=50, resistivity=rho)
    z1, z0, z0m = sequence_impedances(z)
    feeds = {"L": ("left", _checks.real("angle", angle)), "R": ("right", 0)}
    sources = (
        Source(name, bus, emf=polar(110e3 / sqrt(3), lead), z1=2 + 3j, z0=4 + 6j)
        for bus, (name, lead) in feeds.items()
        if fed_from in (bus, "both")
    )
    circuits = (Line(name, "L", "R", z1=z1, z0=z0) for name in "12")
    return Network(*sources, *circuits, Coupling("1", "2", z0m=z0m))


def borascu_state(
    state: str, *, resistivity: float = 100, angle: float = 0
) -> tuple[Network, tuple[Open | Earth, ...]]:
    """Return `borascu_line` in one switching state, and the events to solve it with.

    The first four are the paper's Figures 2a to 2d, for a fault on circuit 1 and a relay at L:

    - "two sources": both circuits in service, and a source at each bus.
    - "far breaker open": circuit 1 is open at R. The only source is at R, and feeds it through 2.
    - "parallel earthed": circuit 2 is open and earthed at both ends. The source is at L.
    - "one source": both circuits in service, and the source at L.
    - "parallel off": circuit 2 is open at both ends, and not earthed. The source is at L.

    >>> borascu_state("far breaker open")
    (<Network of 'right', '1', '2'>, (Open(line='1', bus='R', phases='ABC'),))
    """
    fed_from, events = _STATES[_checks.one_of("state", state, _STATES)]
    return borascu_line(resistivity=resistivity, fed_from=fed_from, angle=angle), events
