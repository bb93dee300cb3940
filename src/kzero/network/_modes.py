"""The exact answer between two switchings: a steady state, and natural modes that die away.

The unknowns are loop currents, which obey Kirchhoff's current law whatever their size. A loop with
inductance has a state of its own. One with resistance alone follows the capacitors at once, and one
of capacitors alone ties their voltages together. What is left is x′ = M·x, and M's eigenvalues are
the modes. So there is no time step, and a zero impedance is exact.
"""

from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._memory import kept
from ._branches import Branches, Reals, split

Complexes = NDArray[np.complex128]


def _loops(joins: Reals) -> tuple[Reals, Reals, Reals]:
    """Return the map from drops to node voltages, the floating patterns of those, and the loops."""
    by_node, sizes, by_branch = np.linalg.svd(joins)
    rank = np.count_nonzero(sizes > 1e-11 * sizes[0])
    from_drops = by_node[:, :rank] / sizes[:rank] @ by_branch[:rank]
    return from_drops, by_node[:, rank:], by_branch[rank:].T


class Stretch:
    """The network from the angle ωt = `start` onwards, with the poles in `opened` open.

    Every quantity is Re Σ amplitude·exp(rate·(ωt − start)), over `rates`. The first rate is j, for
    the steady state. With no `earlier` stretch to take its flux and charge from, that is all.
    """

    def __init__(
        self, net: Branches, opened: Collection[int], start: float, earlier: "Stretch | None" = None
    ) -> None:
        self.net, self.start = net, start
        self._nodes = net.nodes(opened)
        joins = self._nodes.T @ net.incidence
        key = "loops", joins.shape, joins.tobytes()
        self._from_drops, self._floating, loops = kept(key, lambda: _loops(joins))
        inductive, resistive, capacitive = self._sort(loops)

        self._emf = net.emf * np.exp(1j * start)
        loops = np.hstack([inductive, resistive, capacitive])
        steady = loops @ self._steady(loops)
        self.rates = np.array([1j])
        self.currents = steady[:, None]
        self.charges = -1j * net.elastance.T @ self.currents
        if earlier is not None:
            now = earlier.terms(start)
            current = (earlier.currents @ now - steady).real
            charge = (earlier.charges @ now - self.charges[:, 0]).real
            self._add_modes(inductive, resistive, capacitive, current, charge)

    def _sort(self, loops: Reals) -> tuple[Reals, Reals, Reals]:
        """Return the loops with inductance, those with resistance but none, and those with neither.

        Each is scaled to one ohm of its own kind, and shares none of that kind with another.
        """
        net, kinds = self.net, []
        for matrix in (net.inductance, net.resistance, net.elastance @ net.elastance.T):
            if not loops.size:  # as is usual after the first
                kinds.append(loops)
                continue
            values, some, rest = split(loops.T @ matrix @ loops, net.ohms)
            kinds.append(loops @ some / np.sqrt(values))
            loops = loops @ rest
        # Two bolted faults at one place make a loop with no impedance, which no breaker can see.
        if loops.size and np.abs(net.through[: net.ends] @ loops).max() > 1e-6:
            raise ValueError(self._explain(loops))
        self.loose = loops
        inductive, resistive, capacitive = kinds
        inductive = inductive - resistive @ (resistive.T @ net.resistance @ inductive)
        return inductive, resistive, capacitive

    def _steady(self, loops: Reals) -> Complexes:
        z = loops.T @ self.net.z @ loops
        try:
            inverse = np.linalg.inv(z)
        except np.linalg.LinAlgError:
            inverse = np.full_like(z, np.inf)
        if not np.abs(inverse).max(initial=0) < 1e10:
            raise ValueError(self._explain(loops @ np.linalg.svd(z)[2][-1:].T))
        return -inverse @ (loops.T @ self._emf)

    def _explain(self, loops: Any) -> str:
        sizes = np.abs(loops).max(axis=1)
        owners = (self.net.owners[n] for n in np.flatnonzero(sizes > 1e-6 * sizes.max()))
        names = dict.fromkeys(repr(name) if name in self.net.parts else name for name in owners)
        return (
            f"the loop through {', '.join(names)} has no impedance, so its current has no single "
            "finite value. Either ideal parts or bolted faults are in parallel, or a capacitor is in "
            "exact series resonance with a lossless inductance. Give one of them some resistance."
        )

    def _add_modes(
        self, inductive: Reals, resistive: Reals, capacitive: Reals, current: Reals, charge: Reals
    ) -> None:
        """Add the modes that make up the flux and the charge which the steady state lacks."""
        net = self.net
        tied = net.elastance.T @ capacitive
        _, _, free = split(tied @ tied.T, 1)
        state = np.concatenate([inductive.T @ (net.inductance @ current), free.T @ charge])
        if not state.size:
            return
        damping = inductive.T @ net.resistance @ inductive
        count = len(damping)
        if free.size:
            push, leak = (loops.T @ net.elastance @ free for loops in (inductive, resistive))
            matrix = np.block([[-damping, -push], [push.T, -leak.T @ leak]])
            # At exactly critical damping two modes would merge. This parts them, and harms nothing.
            matrix[np.diag_indices_from(matrix)] *= 1 + 1e-11 * np.linspace(1, 2, len(matrix))
            rates, shapes = np.linalg.eig(matrix)
            shapes = shapes * np.linalg.solve(shapes, state)
        else:
            rates, shapes = np.linalg.eigh(-damping)
            shapes = shapes * (state @ shapes)
        charges = free @ shapes[count:]
        currents = inductive @ shapes[:count]
        currents = currents - resistive @ (resistive.T @ net.elastance @ charges)
        currents = currents - capacitive @ (tied.T @ net.elastance.T @ currents)
        # Rounding must not let a lossless mode grow.
        self.rates = np.append(self.rates, np.minimum(rates.real, 0) + 1j * rates.imag)
        self.currents = np.hstack([self.currents, currents])
        self.charges = np.hstack([self.charges, charges])

    def voltages(self, rows: list[int]) -> Complexes:
        """Return the amplitudes of the voltages to earth at some rows."""
        net, floating = self.net, self._floating
        drops = net.resistance @ self.currents + net.inductance @ self.currents * self.rates
        drops += net.elastance @ self.charges
        drops[:, 0] += self._emf
        nodes = self._from_drops @ drops
        if np.abs(self._nodes[rows] @ floating).max(initial=0) > 1e-9:
            # The buses and line ends of a part with no earth have a mean of zero, as in `solve`.
            ends = self._nodes[: net.ends].any(axis=0)
            nodes -= floating @ (np.linalg.pinv(floating[ends], 1e-9) @ nodes[ends])
        return self._nodes[rows] @ nodes

    def terms(self, angles: Any) -> Complexes:
        """Return each term's exponential at these angles, along a new last axis."""
        return np.exp(np.multiply.outer(angles - self.start, self.rates))

    def fill(self, out: Reals, amplitudes: Complexes, first: float, step: float) -> None:
        """Fill each column of `out` from a row of `amplitudes`, at angles `step` apart."""
        # exp(a + b) = exp(a)·exp(b), so 2√n exponentials and a matrix product give all n samples.
        width = int(len(out) ** 0.5) + 1
        rows, steps = len(out) // width, step * np.arange(width)
        coarse = self.terms(max(first, self.start) + width * steps).conj().view(float)
        fine = np.exp(np.outer(steps, self.rates))[:, None] * amplitudes
        fine = fine.reshape(-1, len(self.rates)).view(float).T
        np.matmul(coarse[:rows], fine, out=out[: rows * width].reshape(rows, fine.shape[1]))
        rest = out[rows * width :]
        rest.flat[:] = coarse[rows] @ fine[:, : rest.size]

    def next_zero(self, poles: list[int], after: float, until: float) -> tuple[float, list[int]]:
        """Return the first angle at which some of these poles carry no current, and which they are.

        If there is none from `after` to `until`, return `until` and no poles.
        """
        amplitudes = self.net.through[poles] @ self.currents
        tiny = 1e-9 * self.net.volts / self.net.ohms

        def idle(angle: float) -> list[int]:
            currents = (amplitudes @ self.terms(angle)).real
            return [pole for pole, i in zip(poles, currents, strict=True) if abs(i) <= tiny]

        if found := idle(after):
            return after, found
        # Steps short enough to follow the fastest ringing that these currents hold.
        ringing = np.abs(self.rates.imag)[np.abs(amplitudes).max(axis=0) > tiny].max(initial=1)
        step = min(0.01, 0.1 / min(max(ringing, 1), 1e4))
        values = np.empty((400, len(poles)))
        while after < until:
            self.fill(values, amplitudes, after, step)
            crossed = values * values[0] <= 0
            if not crossed.any():
                after += 399 * step
                continue
            n = int(crossed.any(axis=1).argmax())
            after += (n - 1) * step
            if step > 1e-6:
                step /= 398
                continue
            low, high = values[n - 1, crossed[n]], values[n, crossed[n]]
            shares = low / (low - high)
            after += step * shares.min()
            first = poles[np.flatnonzero(crossed[n])[shares.argmin()]]
            return (after, sorted({first, *idle(after)})) if after <= until else (until, [])
        return until, []
