"""The unfaulted network's equations, solved once for all the points of a sweep.

The unknowns are the node voltages v and the branch currents i, so that a zero impedance is exact:

    Y·v + A·i = injected currents        (Kirchhoff's current law)
    Aᵀ·v − Z·i = EMFs                    (each branch's own law)

A node is one phase of a bus, or the line side of an open pole.
"""

from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._memory import MOVE, kept
from .events import Open, Short
from .parts import Coupling, Series, Shunt
from .transformer import Transformer

Part = Series | Shunt | Transformer

# Beyond this condition number the equations have no single answer.
SINGULAR = 1e13


class Circuit:
    """A network with some poles open, and its answer to a current injected at any node."""

    def __init__(
        self,
        parts: Mapping[str, Part],
        couplings: Sequence[Coupling],
        opens: Sequence[Open],
    ) -> None:
        self.parts = parts
        self._number_nodes(opens)
        self._stamp(couplings)
        # An explorer's slider seldom changes the connections, and often changes only an EMF.
        joined = MOVE.get() and (self.nodes, self.incidence.tobytes(), self.y.tobytes())
        self.floating = kept(joined, self._find_floating)
        inverse = kept(joined and (joined, self.z.tobytes()), self._invert)
        self.unfaulted = inverse[:, self.nodes :] @ self.emf
        self.response = inverse[:, : self.nodes]

    def _number_nodes(self, opens: Sequence[Open]) -> None:
        number = count()
        names = dict.fromkeys(bus for part in self.parts.values() for bus in part.buses)
        self.buses = {bus: [next(number) for _ in "ABC"] for bus in names}
        self.terminals = {
            (name, bus): list(self.buses[bus])
            for name, part in self.parts.items()
            for bus in part.buses
        }
        for line, bus, phase in sorted({(o.line, o.bus, p) for o in opens for p in o.phases}):
            self.terminals[line, bus]["ABC".index(phase)] = next(number)
        self.nodes = next(number)

    def _stamp(self, couplings: Sequence[Coupling]) -> None:
        models = {name: part._branches() for name, part in self.parts.items()}
        size = sum(len(z) for _, z, _ in models.values())
        self.incidence = np.zeros((self.nodes, size))
        self.z, self.emf = np.zeros((size, size), complex), np.zeros(size, complex)
        self.y = np.zeros((self.nodes, self.nodes), complex)
        self.branches: dict[str, slice] = {}
        self.paths: dict[str, list[NDArray[Any]]] = {}  # for each end
        self.charging: dict[str, NDArray[Any]] = {}
        used = 0
        for name, part in self.parts.items():
            if isinstance(part, Series) and (charging := part._charging()) is not None:
                self.charging[name] = charging
                for bus in part.buses:
                    nodes = self.terminals[name, bus]
                    self.y[np.ix_(nodes, nodes)] += charging
            self.paths[name], z, emf = models[name]
            own = self.branches[name] = slice(used, used := used + len(z))
            self.z[own, own], self.emf[own] = z, emf
            for bus, paths in zip(part.buses, self.paths[name], strict=True):
                self.incidence[self.terminals[name, bus], own] = paths
        for coupling in couplings:
            one, other = self.branches[coupling.first], self.branches[coupling.second]
            self.z[one, other] = self.z[other, one] = complex(coupling.z0m) / 3

        sizes = sorted(size for size in np.abs(self.z.diagonal()).tolist() if size)
        self.ohms = sizes[(len(sizes) - 1) // 2] if sizes else 1.0
        self.volts = float(np.abs(self.emf).max(initial=0))

    def ends(self, short: Short) -> list[list[int]]:
        """Return the nodes at the two ends of a fault's line. A bus is a line of no length."""
        if short.line is None:
            return [self.buses[str(short.bus)]] * 2
        return [self.terminals[short.line, bus] for bus in self.parts[short.line].buses]

    def between(self, line: str | None, other: str | None) -> NDArray[np.complex128]:
        """Return the 3×3 drop along one line for an ampere in each phase of another, or its own."""
        if line is None or other is None:
            return np.zeros((3, 3), complex)
        return self.z[self.branches[line], self.branches[other]]

    def _find_floating(self) -> NDArray[np.float64]:
        """Return the patterns of node voltage that nothing ties to earth, as orthonormal columns."""
        ties = self.incidence @ self.incidence.T
        if self.charging:
            ties += self.y.imag / self.y.imag.max()
        strength, patterns = np.linalg.eigh(ties)
        return patterns[:, strength < 1e-10]

    def _invert(self) -> NDArray[np.complex128]:
        # A leak holds each floating part at a mean of zero volts, as stray capacitance would.
        # It carries no current in any answer: see `_ports.Ports`.
        n, size = self.nodes, self.nodes + len(self.z)
        matrix = np.zeros((size, size), complex)
        matrix[:n, :n] = self.y + self.floating @ self.floating.T / self.ohms
        matrix[:n, n:], matrix[n:, :n], matrix[n:, n:] = self.incidence, self.incidence.T, -self.z

        # Scaling makes the test for singularity blind to the choice of ohms or per unit.
        root = self.ohms**0.5
        branch = root / np.maximum(np.abs(self.z.diagonal()), self.ohms)
        columns = np.repeat([root, 1 / root], [n, size - n])
        rows = np.concatenate([columns[:n], branch])
        scaled = rows[:, None] * matrix * columns
        try:
            inverse = np.linalg.inv(scaled)
        except np.linalg.LinAlgError:
            inverse = np.full_like(scaled, np.inf)
        if not np.abs(inverse).max() < SINGULAR:
            raise ValueError(self._explain(scaled))
        return columns[:, None] * inverse * rows

    def _explain(self, matrix: NDArray[np.complex128]) -> str:
        currents = np.abs(np.linalg.svd(matrix)[2][-1, self.nodes :])
        names = [n for n, own in self.branches.items() if currents[own].max(initial=0) > 1e-6]
        return (
            f"the loop through {', '.join(map(repr, names))} has no impedance, so its current has "
            "no single finite value. Either ideal parts are in parallel, or a capacitor is in "
            "exact series resonance with a lossless inductance. Give one of them some resistance."
        )
