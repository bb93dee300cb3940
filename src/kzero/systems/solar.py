"""The plant of Chapter 19, which can be a machine, an inverter, or some of each."""

from dataclasses import replace
from math import sqrt

from .. import _checks
from .._memory import remembered
from ..network import Inverter, Network, Source, Transformer
from ..phasors import polar
from .basic import two_source

_VOLTS, _AMPS = 120 / sqrt(3), 2
_OHMS = _VOLTS / _AMPS


@remembered
def plant_line(
    share: float = 1,
    *,
    k2: float = 0,
    stray: float | None = None,
    active: float = 1,
    earthed: bool = True,
) -> Network:
    """Return `two_source` with a 2 A plant on bus P in place of its left source.

    The transformer "T" joins P to L. It has 4∠82° Ω, and is YNd1 if `earthed` and otherwise Yd1.
    `share` of the plant's rating is an `Inverter` with this `k2` and `active` current. The rest is
    a machine of 0.2∠88° per unit, whose EMF leaves the load flow the same for every share.

    No inverter suppresses negative sequence perfectly. With `stray`, it has a further path for I2
    alone, of 3 per unit at that many degrees: 90 for an inductance, and −90 for a capacitance.
    """
    share = _checks.real("share", share, 0, 1)
    whole = _all_inverter(bool(earthed), active, k2)
    plant = [replace(whole["inverter"], rated=share * _AMPS)] if share else []
    if share < 1:
        load = whole.solve().at(line="T", bus="P")
        z = polar(0.2 * _OHMS, 88)
        emf, z = load.v[0] + z * load.i[0], z / (1 - share)
        plant.append(Source("machine", "P", emf=emf, z1=z, z0=float("inf")))
    if share and stray is not None:
        z2 = polar(3 * _OHMS / share, _checks.real("stray", stray, -90, 90))
        plant.append(Source("stray", "P", emf=0, z1=1e6 * _OHMS, z2=z2, z0=float("inf")))
    return Network(*plant, *whole.parts[1:])


@remembered
def _all_inverter(earthed: bool, active: float, k2: float) -> Network:
    inverter = Inverter("inverter", "P", rated=_AMPS, voltage=_VOLTS, active=active, k2=k2)
    return Network(inverter, _transformer(earthed), *two_source().parts[:0:-1])


@remembered
def _transformer(earthed: bool) -> Transformer:
    return Transformer("T", "L", "P", z=polar(4, 82), group="YNd1" if earthed else "Yd1")
