"""Faulted-phase selection, from what the fault changed in the voltages and currents.

Subtracting the phasors before the fault removes the load. Subtracting one phase from another
removes the zero sequence, which at a weak end makes all three currents alike. What is left divides
between the line's ends in the same way for every phase, so it keeps the pattern of the fault:

    AG   changes AB and CA equally, and BC not at all
    BC   changes BC twice as much as AB and CA
    BCG  changes BC most, and there is zero sequence
    ABC  changes all three equally
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _checks
from .measurement import Measurement
from .phasors import anywhere, balanced, largest, sequence_of

__all__ = ["fault_type", "pair_changes"]

KINDS = ("AB", "BC", "CA", "ABG", "BCG", "CAG", "CG", "AG", "BG", "ABC")
_EARTHED, _SINGLE, _THREE = 3, 6, 9  # where each sort starts. A single one leaves that pair alone
_TURNS = balanced(1)[[2, 0, 1]]

_SAG = 0.1  # of the voltage before: more than switching or a change of load causes
_PICKUP = 0.04  # of the rated current: the least change that counts
_QUIET = 0.22  # of the largest pair's change: no BCG fault leaves a pair as quiet as this


def _pairs(abc: NDArray[np.complex128]) -> NDArray[np.complex128]:
    return abc - abc.T.take([1, 2, 0], axis=0).T


def _split(three: NDArray[np.complex128]) -> list[Any]:
    return [three[..., n][()] for n in range(3)]


def checked(seen: Measurement, before: Measurement) -> tuple[Measurement, Measurement]:
    """Return a measurement and the one before it, each set to work things out only once."""
    for name, value in (("seen", seen), ("before", before)):
        if not isinstance(value, Measurement):
            raise TypeError(f"{name} must be a Measurement, not {value!r}")
    return seen._keeping(), before._keeping()


def _alive(seen: Measurement, before: Measurement) -> Any:
    """Return whether there was a voltage before. There is none when a line closes onto a fault."""
    return before._volts > 0.5 * seen._volts


def _change(seen: Measurement, before: Measurement) -> NDArray[np.complex128]:
    """Return the change in the voltages or in the currents, whichever is the better witness."""
    change = seen._minus(before)
    dv, di = change.v, change.i
    swing, volts = largest(_pairs(dv)), largest(_pairs(before.v))
    amps = np.maximum(seen._amps, before._amps)
    # A strong source holds its voltage, and a weak one gives no current.
    by_voltage = (swing > _SAG * volts) | (swing * amps >= largest(_pairs(di)) * volts)
    return np.where((by_voltage & (swing > 0) & _alive(seen, before))[..., None], dv, di)


def pair_changes(seen: Measurement, before: Measurement) -> NDArray[np.float64]:
    """Return how much the pairs AB, BC and CA changed, as fractions of the largest of the three.

    They are |ΔVA − ΔVB| and so on, along the last axis. Where the voltages moved by less than 10%
    and the currents moved more, they are |ΔIA − ΔIB| and so on. With no change they are zero.

    >>> before = Measurement(v=balanced(67), i=[0, 0, 0])
    >>> pair_changes(Measurement(v=before.v, i=[10, 0, 0]), before)
    array([1., 0., 1.])
    """
    return _shares(_change(*checked(seen, before)))


def _shares(change: NDArray[np.complex128]) -> NDArray[np.float64]:
    sizes = np.abs(_pairs(change))
    most = largest(sizes)[..., None]
    return sizes / np.where(most > 0, most, 1)


def _earthed(seen: Measurement, before: Measurement, pickup: float) -> Any:
    """Return whether the zero sequence changed by more than errors of measurement would explain."""
    change = seen._minus(before)
    dv, di = np.abs(change._v012), np.abs(change._i012)
    by_voltage = dv[..., 0] > np.maximum(0.05 * dv[..., 1], 0.005 * before._volts)
    return by_voltage | (di[..., 0] > np.maximum(0.1 * di[..., 1], pickup / 3))


def _faulted(seen: Measurement, before: Measurement, rated: float) -> Any:
    """Return whether the change is a short circuit, and not switching, load or a blown PT fuse."""
    pickup, load = _PICKUP * rated, before._amps
    rise = seen._amps - load
    sag = np.zeros((), dtype=bool)
    for now, then in ((seen.v, before.v), (_pairs(seen.v), _pairs(before.v))):
        sag = sag | (np.abs(then) - np.abs(now) > _SAG * largest(then)[..., None]).any(axis=-1)
    sag = sag & _alive(seen, before)
    now, then = seen._i012, before._i012
    growth = np.abs(now) - np.abs(then)
    unbalance = np.maximum(growth[..., 0], growth[..., 2]) > pickup
    # Load is drawn nearly in phase with the voltage, and fault current nearly in quadrature.
    power = seen._v012[..., 1] * np.conj(now - then)[..., 1]
    moved = seen._minus(before)._volts > _SAG * before._volts
    stepped = (np.abs(now - then)[..., 1] > rated) & (rise > pickup)
    surge = stepped & ((np.abs(power.imag) >= np.abs(power.real)) | moved)

    stopped = (np.abs(before.i) > pickup) & (np.abs(seen.i) < 0.03 * np.abs(before.i) + pickup / 20)
    # An open pole has the bus's voltage or next to none, according to which side its PT is on.
    stopped = stopped & (np.abs(np.abs(seen.v) - 0.55 * np.abs(before.v)) > 0.25 * np.abs(before.v))
    opened = stopped.any(axis=-1) & (rise < np.maximum(0.5 * load, pickup))
    fuse = (load > pickup) & (seen._minus(before)._amps < 0.03 * load)
    dead = (seen._volts < 0.05 * before._volts) & (seen._amps < pickup)
    return (sag | unbalance | surge) & ~(opened | fuse | dead)


def best_fit(seen: Measurement, before: Measurement, rated: float) -> Any:
    """Return the type that best fits the change, given that it is a fault."""
    return np.take(KINDS, best_number(seen._keeping(), before._keeping(), rated))


def best_number(seen: Measurement, before: Measurement, rated: float) -> Any:
    """Return the place of `best_fit` in `KINDS`, which is quicker to compare than its name."""
    shares = _shares(witness := _change(seen, before))
    quiet, busy = shares.argmin(axis=-1), shares.argmax(axis=-1)
    earthed = _earthed(seen, before, _PICKUP * rated)
    zero, positive, negative = _split(sequence_of(witness))

    # Machines and converters have Z2 ≠ Z1, which stirs the quiet pair. But the three sequences
    # of a single faulted phase still change nearly in step.
    turn = _TURNS[quiet]
    one, two = positive * turn, negative * np.conj(turn)
    # An inverter turns the positive sequence far more than the other two, and can quieten a pair
    # of a BCG fault. So where there is zero sequence, its angle to the negative counts for most.
    lead, skew = np.abs(np.angle([one * np.conj(two), zero * np.conj(two)], deg=True))
    told = earthed & (zero != 0)
    doubted = told & (skew > 35)
    # A series capacitor turns the zero sequence of one witness, so the other may vouch for it.
    change = seen._minus(before)
    for parts in (change._v012, change._i012) if anywhere(doubted) else ():
        z, p, n = _split(parts)
        alike = np.abs(p * turn - n * np.conj(turn)) < 0.35 * np.abs(n)
        doubted = doubted & ~(alike & (np.abs(np.angle(z * np.conj(n) * turn, deg=True)) < 25))
    still = shares.min(axis=-1) < np.where(doubted, _QUIET / 3, _QUIET)
    single = still | told & (skew < 25) & (lead < 60)
    three = np.abs(negative) < np.where(earthed, 0.07, 0.25) * np.abs(positive)

    return np.where(three, _THREE, np.where(single, _SINGLE + quiet, _EARTHED * earthed + busy))[()]


def fault_type(seen: Measurement, before: Measurement, *, rated: float = 5) -> Any:
    """Return the type of a fault, one of `kzero.FAULT_TYPES`, or "none". A sweep gives an array.

    `before` is the measurement before the fault, on the same angle reference. `rated` is the rated
    current in the unit of the measurements: 5 A secondary unless you say otherwise.

    There is a fault if a voltage falls by 10%, if I2 or I0 grows by 4% of `rated`, or if I1 steps
    by `rated` in a way unlike load. A pole that opens and a voltage that fails while the load
    flows on are not faults. Then `pair_changes` decides. If one pair changed by less than 0.22 of
    the largest, the third phase is faulted to earth. If the negative sequence hardly changed, all
    three are faulted. Otherwise it is the pair that changed most, and earth as well if ΔV0 exceeds
    5% of ΔV1, or ΔI0 10% of ΔI1.

    It does not judge direction or distance, and it takes two faults at once for one.

    >>> import kzero as kz
    >>> net = kz.systems.two_source(delta=20)
    >>> seen = net.solve(kz.Fault("CAG", line="1", m=0.7, rf=2)).at(line="1", bus="L")
    >>> before = net.solve().at(line="1", bus="L")
    >>> fault_type(seen, before), fault_type(before, before)
    ('CAG', 'none')
    """
    rated = _checks.positive("rated", rated)
    seen, before = checked(seen, before)
    kind = best_fit(seen, before, rated)
    kind = np.where(_faulted(seen, before, rated), kind, "none")
    return kind if kind.ndim else str(kind)
