"""A grid-following inverter, and the search for the currents at which a network's inverters settle."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from ..phasors import anywhere
from .parts import Shunt

Complexes = NDArray[np.complex128]
FAINT = 1e-6  # per unit: a voltage too small to have an angle
# Each pass of the search is more wary than the last, and takes the points that it missed.
_PASSES = ((True, 0.3, 20), (False, 0.3, 40), (False, 0.1, 300))


@dataclass(frozen=True, kw_only=True)
class Inverter(Shunt):
    """A source whose current is controlled and limited, and takes its angle from its bus's V1.

    `rated` amperes and `voltage` (RMS to earth) are the bases of the rest. In per unit it sends out
    a reactive current k1·(1 − |V1|) that lags V1, and I2 = j·k2·V2, so `k2=0` suppresses negative
    sequence. If those two add to more than `limit`, both shrink in proportion. Its active current
    is the most, up to `active`, that keeps |I1| + |I2| within `limit`. A battery that is charging
    has `active` below zero. It carries no zero sequence: that comes from the plant's transformer.

    >>> import kzero as kz
    >>> net = kz.Network(
    ...     kz.Inverter("plant", "L", rated=2, voltage=66),
    ...     kz.Line("1", "L", "R", z1=4j, z0=16j),
    ...     kz.Source("grid", "R", emf=66, z1=1j, z0=1j),
    ... )
    >>> abs(net.solve(kz.Fault("AG", line="1", m=0.5)).at(line="1", bus="L").i).round(3)
    array([2.108, 2.108, 2.108])
    """

    rated: float
    voltage: float
    active: float = 1
    limit: float = 1.2
    k1: float = 2
    k2: float = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        name = f"of inverter {self.name!r}"
        _checks.positive(f"rated {name}", self.rated)
        _checks.positive(f"voltage {name}", self.voltage)
        limit = _checks.real(f"limit {name}, in per unit,", self.limit, 0, 10)
        _checks.real(f"active {name}, in per unit,", self.active, -limit, limit)
        _checks.real(f"k1 {name}", self.k1, 0, 20)
        _checks.real(f"k2 {name}", self.k2, 0, 20)

    def _thevenin(self) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        return np.zeros((3, 0)), np.zeros((3, 3)), np.zeros(3)  # no branch: it only injects


def _control(inverters: Sequence[Inverter], v: Complexes) -> Complexes:
    """Return the currents for these voltages, in per unit along the last axis.

    That holds each inverter's positive sequence, and then the negative of each that injects any.
    """
    i, second = np.empty_like(v), len(inverters)
    for n, unit in enumerate(inverters):
        size = np.maximum(np.abs(v[..., n]), FAINT)
        reactive = unit.k1 * (1 - size)
        asked = lagging = np.abs(reactive)
        if unit.k2:
            asked = lagging + unit.k2 * np.abs(v[..., second])
        share = unit.limit / np.maximum(asked, unit.limit or 1)
        spare = np.maximum(unit.limit - asked, 0)
        room = np.sqrt(spare * (spare + 2 * lagging))  # √((limit − |I2|)² − Iq²)
        active = np.copysign(np.minimum(abs(unit.active), room), unit.active)
        i[..., n] = (active / size - 1j * (share * reactive / size)) * v[..., n]
        if unit.k2:
            i[..., second] = 1j * unit.k2 * share * v[..., second]
            second += 1
    return i


def settle(
    inverters: Sequence[Inverter], idle: Complexes, z: Complexes
) -> tuple[Complexes, NDArray[np.bool_]]:
    """Solve V = idle + z·I(V) in per unit, for a row of `idle` and a matrix of `z` at each point.

    A row has each inverter's V1 and V2 in turn. Return the currents, and where they were found.
    Elsewhere they are zero.
    """
    count = len(inverters)
    live = [*range(0, 2 * count, 2), *(2 * n + 1 for n, unit in enumerate(inverters) if unit.k2)]
    currents, found = np.zeros_like(idle), np.zeros(len(idle), bool)
    # With no voltage but its own to follow, every angle is as good as the next.
    led = (np.abs(idle[:, ::2]) > FAINT).all(axis=1)
    for manner in _PASSES:
        if not (left := (led & ~found).nonzero()[0]).size:
            break
        start, own = idle.take(left, 0).take(live, 1), z.take(left, 0).take(live, 1).take(live, 2)
        currents[left[:, None], live], found[left] = _follow(inverters, start, own, *manner)
    return currents, found


def _follow(
    inverters: Sequence[Inverter],
    idle: Complexes,
    z: Complexes,
    bold: bool,
    turn: float,
    tries: int,
) -> tuple[Complexes, NDArray[np.bool_]]:
    """Follow dV/dt = idle + z·I(V) − V by implicit steps, which lengthen into Newton's as V rests.

    Newton's method alone would as soon find an angle that the inverter falls away from as one that
    it holds. A step takes the time `pace`, and moves V by no more than `turn` of itself.
    """
    size, count = 2 * idle.shape[1], len(inverters)
    nudges, one = 1e-8 * np.eye(size + 1, size, -1).view(complex), np.eye(size)
    currents, found = np.zeros_like(idle), np.zeros(len(idle), bool)
    left, v, z = np.arange(len(idle)), idle, z.swapaxes(1, 2)
    pace, before = np.full(len(v), 15.0 if bold else 1.0), np.zeros(len(v))
    last = np.zeros((len(v), size))
    for _ in range(tries):
        near = v[:, None] + nudges
        i = _control(inverters, near)
        drifts = (idle[:, None] + i @ z - near).view(float)
        drift, slope = drifts[:, 0], (drifts[:, 1:] - drifts[:, :1]).swapaxes(1, 2) * 1e8
        miss, least = np.sqrt(np.vecdot(drift, drift)), np.abs(v[:, :count]).min(axis=1)
        # A drift that has turned back was overshot, as happens at the corners of the limiter.
        turned = np.vecdot(drift, last) < 0
        if bold:  # one that has shrunk as fast as the pace foretold is on its way to rest
            closing = miss < before * np.minimum(1.5 / (1 + pace) + 0.1, 0.6)
            pace = np.where(
                closing, 1000 * pace, np.where(turned, np.minimum(pace, 30) / 4, 2 * pace)
            )
        else:
            pace = pace * np.where(turned, 0.25, 2)
        pace = np.minimum(np.maximum(pace, 1e-9), 1e6)
        if anywhere(rest := miss < 1e-11):
            held = _holds(slope[rest]) & (least[rest] > FAINT)
            found[left[rest]], currents[left[rest]] = held, i[rest, 0] * held[:, None]
            if not (moving := (~rest).nonzero()[0]).size:
                break
            state: Any = left, v, idle, z, pace, drift, slope, miss, least
            left, v, idle, z, pace, drift, slope, miss, least = (x.take(moving, 0) for x in state)
        step = _solve(one / pace[:, None, None] - slope, drift)
        # Where the angle is unstable a long implicit step runs against the drift: go with it.
        reach = turn * np.maximum(least, FAINT)
        share = np.copysign(
            reach / np.maximum(np.abs(step).max(axis=1), reach), np.vecdot(step, drift)
        )
        v = v + np.ascontiguousarray(step * share[:, None]).view(complex)
        last, before = drift, miss
    return currents, found


def _solve(matrices: NDArray[Any], sides: NDArray[Any]) -> NDArray[Any]:
    if sides.shape[1] != 2:
        return np.linalg.solve(matrices, sides[..., None])[..., 0]
    a, b, c, d = matrices[:, 0, 0], matrices[:, 0, 1], matrices[:, 1, 0], matrices[:, 1, 1]
    x, y = sides[:, 0], sides[:, 1]  # Cramer's rule, which is many times quicker
    return (np.array([d * x - b * y, a * y - c * x]) / (a * d - b * c)).T


def _holds(slope: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Return whether every small disturbance dies away."""
    if slope.shape[1] == 2:  # Routh's test, which is many times quicker
        (a, b), (c, d) = slope.transpose(1, 2, 0)
        return (a + d < 0) & (a * d > b * c)
    return np.linalg.eigvals(slope).real.max(axis=1) < 0
