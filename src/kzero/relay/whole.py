"""The whole relay: zones under supervision. `timing` adds what it needs to run sample by sample."""

from collections.abc import Iterator
from copy import copy
from typing import Any

import numpy as np

from .. import _checks
from .._memory import MOVE, by_value, charge
from ..directional import Directional
from ..load import LoadEncroachment
from ..measurement import Measurement
from ..phasors import anywhere
from ..sampling import Waves
from ..selection import checked
from .guards import GUARDS, Guards
from .history import History
from .timing import SOTF, run
from .zones import Zone

_OWN = ("Forward", "Reverse", "Load", "Undervoltage", "Loss of potential", SOTF, "Trip")


class Relay:
    """A distance relay: `zones` of six loops each, and the guards that supervise them.

    `rated` is the CTs' rated current, in the amperes of the measurements. The guards are:

    - "selection" lets only the faulted loop measure, and a phase loop where two phases are faulted.
      If one of those has twice the other's current, as when they are on different circuits, its
      ground loop may measure too, in the delayed zones.
    - "direction" wants the fault on the zone's side, by V2/I2, or by ΔV1/ΔI1 if it is balanced. A
      `direction` element of `kzero.directional` overrules that wherever it has an answer. A loop
      whose voltage has collapsed is judged by direction alone.
    - "detectors" want `pickup` amperes in the loop, a tenth of `rated` unless given, and for a
      ground loop residual current or voltage as well.
    - "load" blocks balanced flow in the wedge `load`. Unless given, that holds 1.5 times `rated`
      at 85% of the voltage, within 30°. It also holds an instantaneous quadrilateral that has no
      polarizing current to a second reactance line, which follows the change in its current, and
      one that has to a mho while a pole is open.
    - "loss of potential" blocks if a voltage falls by 10% while no current changes.
    - "switch onto fault" trips at once, in any direction, if a line that was dead is within the
      reach of a forward zone. It knows a dead line by its voltage, so it needs line-side PTs.

    >>> import kzero as kz
    >>> net = kz.systems.two_source(delta=10)
    >>> mho = kz.Mho(z1=net["1"].z1, reach=0.8, k0=kz.k0(z1=net["1"].z1, z0=net["1"].z0))
    >>> relay = Relay(Zone("Zone 1", ground=mho, phase=mho), rated=5)
    >>> before = net.solve().at(line="1", bus="L")
    >>> seen = net.solve(kz.Fault("CAG", line="1", m=[0.5, 0.9])).at(line="1", bus="L")
    >>> relay.picks_up(seen, before=before)["Zone 1"].tolist()
    [True, False]
    >>> relay.explain(seen[0], before=before)
    'Zone 1 trips at once, on CA.'
    """

    def __init__(
        self,
        *zones: Zone,
        rated: float,
        pickup: float | None = None,
        direction: Directional | None = None,
        load: LoadEncroachment | None = None,
    ) -> None:
        if not zones or not all(isinstance(zone, Zone) for zone in zones):
            raise TypeError('a relay takes one or more zones, as in Zone("Zone 1", ground=mho)')
        names = [*(zone.name for zone in zones), *_OWN]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"each zone needs its own name, but {repeated[0]!r} is taken")
        if not isinstance(direction, Directional | None):
            raise TypeError(f"direction must be an element of kz.directional, not {direction!r}")
        if not isinstance(load, LoadEncroachment | None):
            raise TypeError(f"load must be a LoadEncroachment, not {load!r}")
        self.zones, self.direction, self.load = zones, direction, load
        self.rated = _checks.positive("rated", rated)
        self.pickup = self.rated / 10 if pickup is None else _checks.positive("pickup", pickup)
        self.guards: tuple[str, ...] = GUARDS

    def __getitem__(self, name: str) -> Zone:
        """Return the zone with this name."""
        zones = {zone.name: zone for zone in self.zones}
        return zones[_checks.one_of("zone", name, zones)]

    def __repr__(self) -> str:
        return f"<Relay of {', '.join(zone.name for zone in self.zones)}>"

    def without(self, *guards: str) -> "Relay":
        """Return this relay with some of `kzero.relay.GUARDS` taken away."""
        gone = [_checks.one_of("a guard", guard, GUARDS) for guard in guards]
        relay = copy(self)
        relay.guards = tuple(guard for guard in self.guards if guard not in gone)
        return relay

    def _judge(self, seen: Measurement, before: Measurement) -> tuple[Guards, dict[str, Any]]:
        """Return the guards and the signals, which nobody may change."""
        seen, before = checked(seen, before)
        try:
            shape = np.broadcast(seen.v, before.v).shape
        except ValueError:
            shape = ()
        if shape != seen.v.shape:
            raise ValueError(
                f"before must broadcast to the sweep of seen, {seen.v.shape[:-1]}, but its shape is "
                f"{before.v.shape[:-1]}"
            )

        def work(*pair: Measurement) -> tuple[Guards, dict[str, Any]]:
            guards = self._watch(*pair)
            return guards, self._signals(guards)

        if not MOVE.get():
            return work(seen, before)
        charge(20 * seen.v.nbytes)
        return by_value(self, lambda: work(seen._copy(), before._copy()), (seen._key, before._key))

    def _watch(self, seen: Measurement, before: Measurement, nominal: Any = 0) -> Guards:
        ohms = min((e.reach * e.z1 for z in self.zones for e in z.elements.values()), key=abs)
        return Guards(
            seen, before, self.rated, self.pickup, ohms, self.direction, self.load, nominal
        )

    def _inside(self, zone: Zone, loop: str, guards: Guards) -> Any:
        if (zone.name, loop) not in guards.inside:
            element = zone.elements[loop]
            inside = element.picks_up(guards.faced(zone), loop, memory=guards.memory)
            if "direction" in self.guards:
                inside = inside | guards.collapsed(element, loop)
            guards.inside[zone.name, loop] = inside
        return guards.inside[zone.name, loop]

    def _stops(self, zone: Zone, loop: str, guards: Guards) -> Iterator[tuple[str, Any]]:
        """Yield the words for each guard in service, and where it holds this loop back."""
        if "selection" in self.guards:
            chosen = guards.selected[loop]
            if zone.delay and loop[1] == "G":
                chosen = chosen | guards.cross_country[loop]
            yield "the selector chose another loop", ~chosen
        if "detectors" in self.guards:
            yield "it is below the fault detectors", ~guards.detected[loop]
        if "loss of potential" in self.guards:
            yield "the voltage is lost", guards.potential_lost
        if "direction" in self.guards:
            side, sense = ("behind", -1) if zone.reverse else ("ahead", 1)
            yield f"the fault is not {side}", guards.sense != sense
        if "load" in self.guards:
            yield "the flow is load", guards.load
            yield "only the load has put it there", guards.tilted_in(zone, loop)

    def _supervised(self, zone: Zone, loop: str, guards: Guards) -> Any:
        free = ~guards.never
        for _, stop in self._stops(zone, loop, guards):
            free = free & ~stop
            if not anywhere(free):  # as for most loops: spare their elements
                return free
        return free & self._inside(zone, loop, guards)

    def _signals(self, guards: Guards) -> dict[str, Any]:
        never = guards.never
        signals, onto = {}, never
        closing = "switch onto fault" in self.guards and anywhere(guards.was_dead)
        for zone in self.zones:
            signals[zone.name] = never
            for loop, element in zone.elements.items():
                signals[f"{zone.name} {loop}"] = up = self._supervised(zone, loop, guards)
                signals[zone.name] = signals[zone.name] | up
                if closing and not zone.reverse:
                    ohms = np.abs(guards.seen.loop(loop, k0=element.k0))
                    near = (ohms < abs(element.reach * element.z1)) & guards.detected[loop]
                    onto = onto | guards.was_dead & (near & ~guards.load | up)
        closed = ~guards.pole_open
        return signals | {
            "Forward": (guards.declared > 0) & closed,
            "Reverse": (guards.declared < 0) & closed,
            "Load": guards.load,
            "Undervoltage": guards.undervoltage,
            "Loss of potential": guards.potential_lost,
            SOTF: onto,
        }

    def signals(self, seen: Measurement, *, before: Measurement) -> dict[str, Any]:
        """Return every signal: "Zone 1", its supervised loops such as "Zone 1 AG", and so on.

        The others are "Forward", "Reverse", "Load", "Undervoltage" (below 80%), "Loss of potential"
        and "Switch onto fault". `before` is the measurement before the fault, and `seen`
        may be a sweep.
        """
        signals = self._judge(seen, before)[1]
        return {name: on.copy() for name, on in signals.items()} if MOVE.get() else signals

    def picks_up(self, seen: Measurement, *, before: Measurement) -> dict[str, Any]:
        """Return whether each zone picks up, on any loop that the supervision lets through."""
        signals = self.signals(seen, before=before)
        return {zone.name: signals[zone.name] for zone in self.zones}

    def _delays(self) -> dict[str, float]:
        return {z.name: z.delay for z in self.zones if z.delay is not None} | {SOTF: 0}

    def delay(self, seen: Measurement, *, before: Measurement) -> Any:
        """Return the seconds for which the quickest zone waits, or infinity if none would trip."""
        signals = self.signals(seen, before=before)
        return np.min([np.where(signals[n], t, np.inf) for n, t in self._delays().items()], axis=0)

    def explain(self, seen: Measurement, *, before: Measurement) -> str:
        """Say why the relay does or does not trip for one measurement, and what held a zone back."""
        guards, signals = self._judge(seen, before)
        if seen.v.ndim > 1:
            raise ValueError("explain takes one measurement, not a sweep: pick one with seen[n]")
        delays = self._delays()
        cause = min(filter(signals.get, delays), key=delays.__getitem__, default=None)
        said = []
        for zone in self.zones:
            if loops := [loop for loop in zone.elements if signals[f"{zone.name} {loop}"]]:
                when = f"after {zone.delay:g} s" if zone.delay else "at once"
                does = f"trips {when}" if zone.name == cause else "picks up"
                said.append(f"{zone.name} {does}, on {', '.join(loops)}.")
            elif (why := self._held_back(zone, guards, ())) and why.split(",")[-1] not in "".join(
                said
            ):
                said.append(why)
            if zone.name == cause:
                return " ".join(said)
        start = "Switch onto fault trips at once." if cause else "No trip."
        return " ".join([start, *(said or ([] if cause else ["No loop is inside a zone."]))])

    def _held_back(self, zone: Zone, guards: Guards, at: Any) -> str:
        """Name the first guard that holds back a loop inside the zone, the one nearest to passing."""
        stopped = {
            loop: [why for why, stop in self._stops(zone, loop, guards) if stop[at]]
            for loop in zone.elements
            if self._inside(zone, loop, guards)[at]
        }
        loop = min(stopped, key=lambda n: (not guards.selected[n][at], len(stopped[n])), default="")
        return f"{loop} is inside {zone.name}, but {stopped[loop][0]}." if stopped.get(loop) else ""

    def run(self, waves: Waves, *, filter: str = "cosine") -> History:
        """Return the history of every one of `signals`, and of "Trip", from sampled waves.

        A loop counts once it has picked up for a quarter of a cycle, and not while its current is
        dying away. A direction counts after half a cycle. A zone's timer starts again if it drops
        out for a cycle. The memory is of the last calm cycle, and keeps that cycle's frequency. A loss of
        potential that has lasted three cycles holds until the lost voltage moves. `filter` is as for
        `Waves.phasors`.
        """
        if not isinstance(waves, Waves):
            raise TypeError(f"run takes sampled Waves, not {waves!r}: picks_up takes phasors")
        return run(self, waves, filter)
