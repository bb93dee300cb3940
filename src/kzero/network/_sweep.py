"""The fault currents at every point of a sweep.

The unfaulted network is solved once, and `Ports` maps the state to its quantities. Each point is
left with a few equations: one for each path through a fault. Only the inverters' currents need
iteration, among themselves.
"""

from collections.abc import Iterator, Sequence
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..phasors import UNTHREADED
from ._ports import Ports
from .events import Short, check_size
from .inverter import settle

BLOCK = 16_384  # points solved together: few enough that their arrays stay in the CPU's cache


def sag(m: Any, n: Any) -> Any:
    """Return the drop at m, per ohm of line and ampere drawn at n, with both ends held still."""
    return m * (1 - m) if m is n else np.minimum(m, n) * (1 - np.maximum(m, n))


def sweep_shape(shorts: Sequence[Short]) -> tuple[int, ...]:
    """Return the shape that the faults' m and rf broadcast to, if it is small enough to solve."""
    shapes = [array.shape for short in shorts for array in (short.m, short.rf)]
    if len(distinct := set(shapes) - {()}) < 2:  # as is usual, and a Fault has checked its own size
        return next(iter(distinct), ())
    try:
        shape = np.broadcast_shapes(*shapes)
    except ValueError:
        raise ValueError(
            f"m and rf must broadcast together, but their shapes are {shapes}. "
            "For every m with every rf, give m[:, None]."
        ) from None
    check_size("m and rf", prod(shape))
    return shape


class Sweep:
    """A circuit with its faults solved.

    `state` has a row for each entry of the state. `settled` is False where the inverters found no
    operating point, and so carry no current.
    """

    def __init__(self, ports: Ports, shorts: Sequence[Short]) -> None:
        self.ports, self.shorts = ports, shorts
        self.shape = sweep_shape(shorts)
        self.settled = np.empty(self.shape, bool)
        self.state = np.empty((ports.size, *self.shape), complex)
        self.settled[()], self.state[0] = True, 1
        for block in self._blocks():
            self._solve(block)

    def _blocks(self) -> Iterator[tuple[slice, ...]]:
        """Cut the sweep along its longest axis, so that a grid's m stays one short column."""
        whole = (slice(None),) * len(self.shape)
        if prod(self.shape) <= BLOCK:
            yield whole
            return
        axis = int(np.argmax(self.shape))
        step = max(1, BLOCK * self.shape[axis] // prod(self.shape))
        for start in range(0, self.shape[axis], step):
            yield (*whole[:axis], slice(start, start + step), *whole[axis + 1 :])

    def _solve(self, block: tuple[slice, ...]) -> None:
        ports, state = self.ports, self.state[(slice(None), *block)]
        m = [_cut(short.m, block) for short in self.shorts]
        rows = self._equations(m, [_cut(short.rf, block) for short in self.shorts])
        # Gaussian elimination, with a whole block of points in each entry. The matrix is that of
        # a passive network, so a pivot vanishes only when the current has no single value.
        for p, pivot in enumerate(rows):
            weak = abs(pivot[p]) < ports.tiny
            if weak is not False and np.count_nonzero(weak):
                n = ports.paths[min(p, len(ports.paths) - 1)][0]
                raise ValueError(_explain(self.shorts[n], m[n], weak))
            scale = 1 / pivot[p]
            pivot[p + 1 :] = [entry * scale for entry in pivot[p + 1 :]]
            for row in rows:
                if row is not pivot:
                    pairs = zip(row[p + 1 :], pivot[p + 1 :], strict=True)
                    row[p + 1 :] = [entry - row[p] * above for entry, above in pairs]
        self._fill(state, [row[len(rows)] for row in rows], m)
        if ports.inverters:
            # The state for an ampere of each sequence from each inverter, with the EMFs at zero.
            each = np.zeros((ports.size - ports.fed, *state.shape), complex)
            for n, unit in enumerate(each):
                self._fill(unit, [row[len(rows) + 1 + n] for row in rows], m)
                unit[ports.fed + n] = 1
            state[ports.fed :] = 0
            self.settled[block] = self._add_inverters(state, each)

    def _fill(self, state: NDArray[np.complex128], solved: list[Any], m: list[Any]) -> None:
        paths = self.ports.paths
        for p, (n, _) in enumerate(paths):
            state[1 + 2 * p] = solved[p] * (1 - m[n])
            state[2 + 2 * p] = solved[p] * m[n]
        for p in range(len(paths), len(solved)):
            state[1 + len(paths) + p] = solved[p]

    def _add_inverters(self, state: NDArray[np.complex128], each: NDArray[np.complex128]) -> Any:
        """Add the inverters' currents to the state, and return where they settled."""
        ports, flat = self.ports, state.reshape(len(state), -1)
        each = each.reshape(len(each), *flat.shape)
        z = (ports.senses @ each).T * ports.amps
        currents, settled = settle(ports.inverters, (ports.senses @ flat).T, z)
        total = flat + (each * (currents * ports.amps).T[:, None]).sum(axis=0)
        # No current can be forced into a part that floats, unless a fault gives it a way out.
        if ports.leaks.size:
            settled &= np.abs(ports.leaks @ total).max(axis=0) < 1e-7 * ports.amps.max()
        settled = settled.reshape(state.shape[1:])
        np.copyto(state, total.reshape(state.shape), where=settled)
        return settled

    def _equations(self, m: list[Any], rf: list[Any]) -> list[list[Any]]:
        """Return the augmented matrix of (Thévenin impedance + Rf)·I = voltage before the fault.

        It has one more right-hand side for each sequence of each inverter.
        """
        ports, rows = self.ports, []
        lifts = [[-x for x in row[1 + len(ports.voltages) : ports.fed]] for row in ports.voltages]
        for p, (n, k) in enumerate(ports.paths):
            resistance, row = self.shorts[n].resistance[k].tolist(), []
            near, far = ports.voltages[2 * p : 2 * p + 2]
            voltage = [a + (b - a) * m[n] for a, b in zip(near, far, strict=True)]
            for q, (other, column) in enumerate(ports.paths):
                z = (m[other] - 1) * voltage[1 + 2 * q] - m[other] * voltage[2 + 2 * q]
                if ports.along[p][q]:
                    z = z + ports.along[p][q] * sag(m[n], m[other])
                if other == n and resistance[column]:
                    z = z + resistance[column] * rf[n]
                row.append(z)
            rows.append([*row, *lifts[2 * p], voltage[0], *voltage[ports.fed :]])
        zeros = [0j] * (len(ports.fed_lifts) + 1)
        return rows + [
            [*(lift[n] for lift in lifts[::2]), *zeros, *feed]
            for n, feed in enumerate(ports.fed_lifts)
        ]

    def explain_unsettled(self) -> str:
        """Say where the inverters found no operating point."""
        lost = ~self.settled
        what = "inverter " + ", ".join(repr(inverter.name) for inverter in self.ports.inverters)
        if lost.ndim:
            what += f" at {lost.sum():,} of the sweep's {lost.size:,} points, first"
        for short in self.shorts[:1]:
            rf = np.broadcast_to(short.rf, lost.shape)[lost].flat[0]
            what += f" with the fault on {_place(short, short.m, lost)} and rf = {rf:g}"
        return (
            f"no operating point was found for {what}. An inverter follows the angle of its bus's "
            "voltage, so it needs a source that holds that angle against its own current, and a "
            "path for that current. Give solve unsettled='block' to go on with no current from "
            "inverters there, and read the study's `settled`."
        )

    def evaluate(self, rows: NDArray[Any], size: Any) -> NDArray[np.complex128]:
        """Apply a map to the state, and return its rows along a last axis.

        What is mere rounding beside `size`, one number or a column of them, becomes zero.
        """
        state = self.state.reshape(len(self.state), -1)
        values = np.empty((len(rows), state.shape[1]), complex)
        for start in range(0, state.shape[1], step := BLOCK // len(rows) + 1):
            cut = slice(start, start + step)
            block = values[:, cut]
            if 2 * state.size < UNTHREADED:
                np.matmul(rows, state[:, cut], out=block)
            else:
                block[:] = rows[:, :1]
                for column, entry in zip(rows.T[1:], state[1:, cut], strict=True):
                    block += column[:, None] * entry
            parts = block.view(float)
            parts[np.abs(parts) < 1e-12 * size] = 0
        return values.T.reshape(*self.shape, len(rows))


def _cut(array: NDArray[np.float64], block: tuple[slice, ...]) -> Any:
    """Return a block of an array that broadcasts to the sweep, without spreading it out."""
    if not array.ndim:
        return float(array)  # numpy is slow for one
    cuts = zip(block[len(block) - array.ndim :], array.shape, strict=True)
    return array[tuple(cut if length > 1 else slice(None) for cut, length in cuts)]


def _place(short: Short, m: Any, chosen: Any) -> str:
    """Name the fault's place at the first chosen point."""
    m, chosen = np.broadcast_arrays(m, chosen)
    return (
        f"line {short.line!r} at m = {m[chosen].flat[0]:g}" if short.line else f"bus {short.bus!r}"
    )


def _explain(short: Short, m: Any, weak: Any) -> str:
    return (
        f"nothing limits the current of the fault on {_place(short, m, weak)}, so "
        "it has no single finite value. The fault is bolted across an ideal source or across "
        "another bolted fault, or its loop is in exact series resonance. Move it, or give it or "
        "the network some resistance."
    )
