"""A circuit as its faults and inverters meet it, wherever along their lines the faults may be.

A current drawn at m acts on the rest of the network as (1 − m) of it drawn at the line's first end
and m of it at the second. So every voltage and current is a linear function of the *state*: the
constant 1, those end currents, the voltage of any floating part, and each inverter's I1 and I2.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._circuit import SINGULAR, Circuit
from .events import Short
from .inverter import Inverter
from .parts import NEGATIVE, POSITIVE

SEQUENCES = np.column_stack([POSITIVE, NEGATIVE])


class Ports:
    """The maps from the state to a circuit's quantities. They depend on no fault's m or rf.

    `paths` has one (index of the fault, column of its paths) for each unknown fault current. Path p
    has the state's entries 1 + 2p and 2 + 2p, for its line's first and second end, and the same
    rows of `voltages`, less one. The inverters' entries start at `fed`.
    """

    def __init__(self, circuit: Circuit, shorts: Sequence[Short]) -> None:
        self.circuit, self._lines = circuit, [short.line for short in shorts]
        self.paths = [(n, k) for n, short in enumerate(shorts) for k in range(short.paths.shape[1])]
        self._phases = [shorts[n].paths[:, k] for n, k in self.paths]
        draws = np.zeros((circuit.nodes, 2 * len(self.paths)))
        for p, (n, _) in enumerate(self.paths):
            for end, nodes in enumerate(circuit.ends(shorts[n])):
                draws[nodes, 2 * p + end] = self._phases[p]
        self.inverters = [part for part in circuit.parts.values() if isinstance(part, Inverter)]
        feeds = np.zeros((circuit.nodes, 2 * len(self.inverters)), complex)
        for n, inverter in enumerate(self.inverters):
            feeds[circuit.buses[inverter.bus], 2 * n : 2 * n + 2] = SEQUENCES

        # A floating part that a fault touches gets one more unknown, its voltage, and one more
        # equation: no net current leaves it. A part that no fault touches stays at zero.
        floating = circuit.floating
        if floating.size:
            patterns, touch, _ = np.linalg.svd(floating.T @ draws[:, ::2], full_matrices=False)
            floating = floating @ patterns[:, touch > 1e-9]
        lifted = 1 + draws.shape[1]
        self.fed = lifted + floating.shape[1]
        self.size = self.fed + feeds.shape[1]
        injected = np.zeros((circuit.nodes, self.size), complex)
        injected[:, 1:lifted], injected[:, self.fed :] = -draws, feeds
        self._unknowns = circuit.response @ injected
        self._unknowns[:, 0] = circuit.unfaulted
        volts = self._unknowns[: circuit.nodes]
        volts[:, lifted : self.fed] = floating * circuit.ohms  # its unknown is then in amperes too

        self.voltages: list[list[complex]] = (draws.T @ volts).tolist()
        sizes = (abs(entry) for row in self.voltages for entry in row[1 : self.fed])
        self.tiny = max([circuit.ohms, *sizes]) / SINGULAR
        #: The drop along each path's line, for an ampere all along another's.
        self.along = [
            [
                complex(own @ circuit.between(self._lines[n], self._lines[other]) @ its)
                for (other, _), its in zip(self.paths, self._phases, strict=True)
            ]
            for (n, _), own in zip(self.paths, self._phases, strict=True)
        ]
        self.fed_lifts = (-circuit.ohms * floating.T @ feeds).tolist()
        if self.inverters:
            bases = [(i.voltage, i.rated) for i in self.inverters for _ in "12"]
            rated_volts, self.amps = np.array(bases, float).T
            self.senses = feeds.conj().T @ volts / (3 * rated_volts[:, None])
            self.leaks = circuit.floating.T @ injected

    def drawn(self, n: int, *ends: int) -> NDArray[np.float64]:
        """Return the map to the phase currents that fault `n` draws at these ends of its line."""
        rows = np.zeros((3, self.size))
        for p, (owner, _) in enumerate(self.paths):
            for end in ends if owner == n else ():
                rows[:, 1 + 2 * p + end] = self._phases[p]
        return rows

    def reading(self, line: str, bus: str, vt: str) -> NDArray[Any]:
        """Return the map to the three voltages, and then the three currents, of `Study.at`."""
        circuit, unknowns = self.circuit, self._unknowns
        part = circuit.parts[line]
        end = part.buses.index(bus)
        sides = {"bus": circuit.buses[bus], "line": circuit.terminals[line, bus]}
        current = circuit.paths[line][end] @ unknowns[circuit.nodes :][circuit.branches[line]]
        if line in circuit.charging:
            current += circuit.charging[line] @ unknowns[sides["line"]]
        elif isinstance(part, Inverter):
            first = self.fed + 2 * self.inverters.index(part)
            current[:, first : first + 2] -= SEQUENCES
        for n, faulted in enumerate(self._lines):
            if faulted == line:
                current += self.drawn(n, end)
        if sides["bus"] != sides["line"]:
            current[np.not_equal(sides["bus"], sides["line"])] = 0
        return np.concatenate([unknowns.take(sides[vt], axis=0), current])
