"""A network, and the study that results from applying events to it."""

import warnings
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .._memory import MOVE, by_value, charge, kept, value_of
from ..measurement import Measurement
from ..phasors import without_rounding
from ._circuit import Circuit, Part
from ._ports import Ports
from ._sweep import Sweep, sag
from .events import Earth, Fault, Open
from .inverter import Inverter
from .parts import Coupling, Series
from .run import Event, Run
from .transformer import Transformer

# The matrices are dense, so memory grows as the square of this count, and time as its cube.
MOST_BUSES_AND_PARTS = 3000


class Network:
    """Sources, lines, transformers and the like, joined by the names of their buses.

    `parts` holds them as they were given. The solver takes up to 3,000 buses and parts together.

    >>> import kzero as kz
    >>> net = kz.Network(
    ...     kz.Source("grid", "L", emf=66, z1=1j, z0=1j),
    ...     kz.Line("1", "L", "R", z1=4j, z0=16j),
    ... )
    >>> seen = net.solve(kz.Fault("AG", line="1", m=0.5)).at(line="1", bus="L")
    >>> kz.fmt(seen.i[0], "A"), kz.fmt(seen.loop("AG", k0=1), "Ω")
    ('13.2∠−90.0° A', '2.00∠90.0° Ω')
    """

    def __init__(self, *parts: Part | Coupling) -> None:
        self.parts = parts
        self._parts: dict[str, Part] = {}
        self._couplings: list[Coupling] = []
        for part in parts:
            if isinstance(part, Coupling):
                self._couplings.append(part)
            elif not isinstance(part, Part):
                raise TypeError(f"a network takes parts such as Source and Line, not {part!r}")
            elif part.name in self._parts:
                raise ValueError(f"each part needs its own name, but {part.name!r} is repeated")
            else:
                self._parts[part.name] = part
        if not self._parts:
            raise ValueError("a network needs at least one part, such as a Source")
        self._buses = tuple(dict.fromkeys(bus for p in self._parts.values() for bus in p.buses))
        self._lines = {name: p for name, p in self._parts.items() if isinstance(p, Series)}
        if self._couplings:
            self._check_couplings()

    def __getitem__(self, name: str) -> Any:
        """Return the part with this name."""
        return self._parts[_checks.one_of("name", name, self._parts)]

    def __repr__(self) -> str:
        return f"<Network of {', '.join(map(repr, self._parts))}>"

    @property
    def buses(self) -> tuple[str, ...]:
        """The names of the buses, in the order that the parts first name them."""
        return self._buses

    def _check_size(self) -> None:
        buses, parts = len(self.buses), len(self._parts)
        if buses + parts > MOST_BUSES_AND_PARTS:
            raise ValueError(
                f"the network is too large: it has {buses:,} buses and {parts:,} parts, and this "
                f"dense solver's limit is {MOST_BUSES_AND_PARTS:,} of the two together. Replace "
                "what lies far from the relay with equivalent sources"
            )

    def _check_couplings(self) -> None:
        pairs = [(coupling.first, coupling.second) for coupling in self._couplings]
        names = sorted({_checks.one_of("a coupled line", n, self._lines) for p in pairs for n in p})
        z0 = np.diag([self._lines[name]._impedance().sum() / 3 for name in names])
        for pair, coupling in zip(pairs, self._couplings, strict=True):
            if pairs.count(pair) + pairs.count(pair[::-1]) > 1:
                raise ValueError(f"the coupling of lines {pair[0]!r} and {pair[1]!r} is repeated")
            one, other = map(names.index, pair)
            z0[one, other] = z0[other, one] = coupling.z0m
        for what, letter, matrix in (("reactance", "X", z0.imag), ("resistance", "R", z0.real)):
            if np.linalg.eigvalsh(matrix).min() < -1e-9 * np.abs(z0).max():
                raise ValueError(
                    f"z0m is too large for the passive lines {', '.join(map(repr, names))}: a "
                    f"mutual {what} cannot exceed the geometric mean of the lines' own {letter}0"
                )
        for first, second in pairs:
            if (ends := self._lines[first].buses) == self._lines[second].buses[::-1]:
                warnings.warn(
                    f"the coupled lines {first!r} and {second!r} run in opposite directions between "
                    f"{ends[0]!r} and {ends[1]!r}, which reverses their coupling, for it lays their "
                    f"first buses side by side. Enter both from {ends[0]!r} to {ends[1]!r}",
                    stacklevel=3,
                )

    def solve(self, *events: Fault | Open | Earth, unsettled: str = "raise") -> "Study":
        """Return the steady state with all these events at once, or with none the load flow.

        A part with no path to earth sits at a mean of zero volts, unless a fault ties it down.

        An `Inverter` may find no operating point, as when a fault leaves it too little of the
        grid's voltage to follow. That is an error, unless `unsettled="block"`. Then all inverters
        carry no current at those points of the sweep, and the study's `settled` is False there.
        """
        _checks.one_of("unsettled", unsettled, ("raise", "block"))
        self._check_size()
        for event in events:
            if not isinstance(event, Fault | Open | Earth):
                raise TypeError(f"solve takes Fault, Open and Earth events, not {event!r}")
            self._check_place(event)
        key = MOVE.get() and (self._key, *(event._key for event in events))
        sweep = kept(key, lambda: self._swept(events))
        if sweep.ports.inverters and unsettled == "raise" and not sweep.settled.all():
            raise ValueError(sweep.explain_unsettled())
        shorts = [event for event in events if not isinstance(event, Open)]
        study = Study(sweep, [n for n, event in enumerate(shorts) if isinstance(event, Fault)])
        study.network, study.events = self, events
        return study

    def _swept(self, events: tuple[Fault | Open | Earth, ...]) -> Sweep:
        shorts = [
            e._short(_end(self._parts[e.line], e.bus)) if isinstance(e, Earth) else e._short()
            for e in events
            if not isinstance(e, Open)
        ]
        opens = tuple(event for event in events if isinstance(event, Open))
        circuit = kept(
            ("circuit", self._key, opens), lambda: Circuit(self._parts, self._couplings, opens)
        )
        places = ((short.line, short.bus, short.paths.tobytes()) for short in shorts)
        sweep = Sweep(kept((circuit, *places), lambda: Ports(circuit, shorts)), shorts)
        charge(5 * (sweep.state.nbytes + circuit.response.nbytes))  # with what is read from it
        return sweep

    @property
    def _key(self) -> Any:
        """What stands for this network's values in a move's memory."""
        if not MOVE.get():
            return None
        fixed, arrays = self._values
        return (fixed or object(), *(array.tobytes() for array in arrays))

    @cached_property
    def _values(self) -> tuple[bytes | None, list[NDArray[Any]]]:
        """The parts are frozen, except for what their arrays hold."""
        fields = (value for part in self.parts for value in vars(part).values())
        return value_of(self.parts), [value for value in fields if type(value) is np.ndarray]

    def _check_place(self, event: Fault | Open | Earth) -> None:
        if event.line is None:
            _checks.one_of("bus", event.bus, self.buses)
            return
        if not isinstance(self._parts.get(str(event.line)), Transformer):
            _checks.one_of("line", event.line, self._lines)
        elif not isinstance(event, Open):
            raise ValueError(f"{event.line!r} is a transformer. Put a Fault on one of its buses")
        if event.bus is not None or not isinstance(event, Fault):
            _end(self._parts[event.line], str(event.bus))

    def simulate(
        self,
        *events: tuple[float, Event],
        length: float = 0.2,
        frequency: float = 60,
        per_cycle: int = 64,
        before: Iterable[Fault | Open | Earth] = (),
    ) -> Run:
        """Follow the network for `length` seconds, through events given as (seconds, event).

        It starts in the steady state of `solve(*before)`. A `Fault`, an `Earth` or a `Close` acts at
        once. An `Open` or a `Clear` acts in each phase at its next current zero. Events add up, so a
        second fault makes the first evolve. A phasor X is the wave √2·Re(X·exp(jωt)).

        Each impedance is a fixed R and L, or R and C, that has its value at `frequency` hertz, and
        lines stay lumped. The answer is exact at any `per_cycle`, which only sets the samples.

        >>> import kzero as kz
        >>> fault, trip = kz.Fault("AG", line="1", m=0.5), kz.Open("1", bus="L", phases="A")
        >>> run = kz.systems.lecture().simulate((0.05, fault), (0.1, trip))
        >>> run.at(line="1", bus="L").i.shape, kz.fmt(run.openings[0][0], "s")
        ((768, 3), '0.104 s')
        """
        self._check_size()
        for part in self.parts:
            if isinstance(part, Inverter):
                raise ValueError(
                    f"simulate cannot model inverter {part.name!r}, whose first cycles depend on "
                    "its maker's controls. Use solve for the state that it settles to"
                )
        given = events, before, length, frequency, per_cycle
        return by_value(given, lambda: Run(self, *given), self._key)


def _end(part: Part, bus: str) -> int:
    return part.buses.index(_checks.one_of(f"bus (an end of {part.name!r})", bus, part.buses))


class Study:
    """A solved network, from `Network.solve`. Results have the sweep's shape, then A, B, C.

    `network` and `events` are what was solved. `settled` is False wherever the inverters were
    blocked for want of an operating point.
    """

    network: Network
    events: tuple[Fault | Open | Earth, ...]

    def __init__(self, sweep: Sweep, faults: list[int]) -> None:
        self.settled = sweep.settled.copy()[()]
        self._sweep, self._circuit, self._faults = sweep, sweep.ports.circuit, faults
        self._volts = self._circuit.volts
        self._amps = self._circuit.volts / self._circuit.ohms

    def __repr__(self) -> str:
        return f"<Study of shape {self._sweep.shape}>"

    def at(self, *, line: str, bus: str, vt: str = "bus") -> Measurement:
        """Return the voltages of `bus`, and the currents from it into `line`.

        `line` may name any part at that bus, a source or a transformer too. With `vt="line"`
        the voltages are from the line side of the breaker, which differs only on an open pole.
        """
        parts = self._circuit.parts
        _end(parts[_checks.one_of("line", line, parts)], bus)
        _checks.one_of("vt", vt, ("bus", "line"))
        seen = kept((self._sweep, line, bus, vt), lambda: self._measure(line, bus, vt))
        return seen._copy() if MOVE.get() else seen

    def _measure(self, *place: str) -> Measurement:
        ports = self._sweep.ports
        rows = kept((ports, *place), lambda: ports.reading(*place))
        sizes = np.array([self._volts] * 3 + [self._amps] * 3)[:, None]
        both = _checks.phasors("a voltage or a current", self._sweep.evaluate(rows, sizes))
        return Measurement._of(both[..., :3], both[..., 3:])

    def fault_current(self, index: int = 0) -> NDArray[np.complex128]:
        """Return the phase currents into a fault, in amperes. `index` counts the faults from 0."""
        if index not in range(len(self._faults)):
            raise ValueError(f"index must count this study's {len(self._faults)} faults from 0")
        return self._into(self._faults[index])

    def _into(self, n: int) -> NDArray[np.complex128]:
        return self._sweep.evaluate(self._sweep.ports.drawn(n, 0, 1), self._amps)

    def voltage(self, *, line: str, m: ArrayLike) -> NDArray[np.complex128]:
        """Return the voltages to earth at `m` along `line`. `m` broadcasts with the sweep."""
        sweep, circuit = self._sweep, self._circuit
        lines = [name for name, part in circuit.parts.items() if isinstance(part, Series)]
        buses = circuit.parts[_checks.one_of("line", line, lines)].buses
        place = _checks.reals("m", m, 0, 1)[..., None]
        near, far = (self.at(line=line, bus=bus, vt="line").v for bus in buses)
        voltage = near + place * (far - near)
        for n, short in enumerate(sweep.shorts):
            z = circuit.between(line, short.line)
            voltage = voltage - sag(place, short.m[..., None]) * (self._into(n) @ z.T)
        return without_rounding(voltage, self._volts)
