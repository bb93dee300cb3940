"""The strip above an explorer's graphs: what it shows, worked out from a network and its study."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from .. import _checks
from .._memory import by_value, kept
from ..measurement import Measurement
from ..network import Fault, Network
from ..network._sweep import sweep_shape
from ..network.study import Study
from ..relay import Element, Relay, Zone
from ..report import fmt
from ..styles import look
from ._layout import Layout, Link, looks
from ._one_line import Band, OneLine
from .panels import Panel

Spans = Mapping[str, tuple[float, float]]
_SHARES = np.arange(0.005, 4, 0.01)  # halfway between whole percents, so that a reach rounds truly


@dataclass(frozen=True, kw_only=True)
class Strip(Panel):
    """A one-line diagram above the other panels. Name it first, and the function gets a `System`.

    `taps` names the buses that have no breakers, if the strip's own guess is wrong.
    """

    taps: Collection[str] | None = None


class System:
    """What a `Strip` gives to an explorer's function. Call `draw`, and then any of the rest."""

    def __init__(self, strip: Strip, values: Mapping[str, Any]) -> None:
        self._strip, self._values = strip, values
        self._sketch: OneLine | None = None

    def draw(
        self,
        study: Study | Network,
        *events: Any,
        index: Any = -1,
        drag: str = "",
        spans: Spans | None = None,
    ) -> None:
        """Draw a study, or a network with `events`. Of a sweep, draw the last point, or `index`.

        `drag` names the slider that the fault moves. It counts along the fault's own line, or else
        on from the first line through its taps. If neither, `spans` gives its value at each line's
        first and second bus. Given no fault, the strip puts a bolted AG fault at that value.
        """
        if not isinstance(study, Study | Network):
            raise TypeError(f"a strip draws a Network, or the study from its solve, not {study!r}")
        if isinstance(study, Study):
            self._net, events, self._given = study.network, study.events + events, not events
        else:
            self._net, self._given = study, False
        for event in events:
            self._net._check_place(event)
        self._others = [event for event in events if not isinstance(event, Fault)]
        faults: list[Any] = [event for event in events if isinstance(event, Fault)]
        taps = self._strip.taps
        given = taps if taps is None else tuple(taps), tuple(f.bus for f in faults)
        key = "layout", *given, *map(looks, self._net.parts)
        self._layout = layout = kept(key, lambda: Layout(self._net, *given))
        shape = sweep_shape([fault._short() for fault in faults])
        self._index = tuple(np.full(len(shape), index).tolist()) if shape else ()

        def picked(value: Any) -> Any:
            if isinstance(value, np.ndarray):
                value = (value if value.shape == shape else np.broadcast_to(value, shape))[
                    self._index
                ]
            return None if value is None else float(value)

        self._faults: list[Any] = (
            [replace(f, m=picked(f.m), rf=picked(f.rf)) for f in faults] if shape else faults
        )
        if drag:
            spans = self._place(self._control(drag), spans)
        if self._given and len(faults) == len(self._faults):
            self.__dict__["_study"] = study
        else:
            self._index = ()
        self._sketch = OneLine(layout, [*self._others, *self._faults], drag, spans or {})
        self._relay = layout.links[0], layout.home

    def _control(self, name: str) -> Any:
        return self._values[_checks.one_of("the handle's control", name, self._values)]

    def _place(self, value: float, spans: Spans | None) -> Spans:
        """Return the spans on which the fault is at `value`, and put one there if there is none."""
        layout, fault = self._layout, next(iter(self._faults), None)
        if fault and fault.line is None:
            return spans or {}
        route = dict(layout.spans(layout.route(layout.links[0], layout.home)))
        guesses: list[Spans] = [route, {fault.line: (0, 1)} if fault else {}]
        for tried in [spans] if spans else guesses:
            for line, (first, second) in tried.items():
                m = (value - first) / (second - first)
                if fault is None and -1e-9 <= m <= 1 + 1e-9:
                    self._faults = [Fault("AG", line=line, m=min(max(m, 0), 1))]
                    return tried
                if fault and fault.line == line and abs(m - fault.m) < 1e-3:
                    return tried
        raise ValueError(
            f"the fault is not where its slider's {value:g} puts it. Give the strip the sweep's "
            "index, or spans={line: (value at its first bus, value at its second)}"
        )

    def _solve(self, *faults: Fault) -> Study:
        return self._net.solve(*self._others, *faults, unsettled="block")

    @cached_property
    def _study(self) -> Study:
        return self._solve(*self._faults)

    @property
    def _drawn(self) -> OneLine:
        if self._sketch is None:
            raise ValueError("call the strip's draw first, with a study or a network")
        return self._sketch

    def _end(self, line: str | None, bus: str | None) -> tuple[Link, str]:
        links = self._drawn.layout.links
        part = links[0].part if line is None else self._net[line]
        bus = _checks.one_of("bus", part.buses[0] if bus is None else bus, part.buses)
        for link in links:
            if link.part.name == part.name and bus in (link.left, link.right):
                return link, bus
        raise ValueError(f"{line!r} has no breaker: name a line, a capacitor or a transformer")

    def relay(
        self,
        *zones: Element | Zone | Relay,
        line: str | None = None,
        bus: str | None = None,
        label: str = "",
        trips: bool | None = None,
    ) -> None:
        """Mark the relay at one end of `line`, which is the first line's first bus unless given.

        Bare elements are "Zone 1", "Zone 2" and so on. The breaker trips if an instantaneous zone
        picks up, unless `trips` says otherwise. `label` replaces the word on the relay's flag.
        """
        self._relay = link, bus = self._end(line, bus)
        self._drawn.relays[link.part.name, bus] = (
            str(label),
            trips if trips is None else bool(trips),
        )
        for n, judge in enumerate(zones, 1):
            for zone in judge.zones if isinstance(judge, Relay) else [judge]:
                self.zone(judge, zone.name if isinstance(zone, Zone) else f"Zone {n}")

    def zone(
        self,
        judge: Element | Zone | Relay | Callable[[Study], Any] | float,
        name: str = "Zone 1",
        *,
        setting: float | None = None,
        style: str | None = None,
        along: str | None = None,
    ) -> None:
        """Add a zone to the last relay: where it sees a fault like this one, against its setting.

        `judge` may also be a function that says where a swept study picks up, or the reach itself.
        That and `setting` are in per unit of the line. `along` tries the faults on another line.
        """
        sketch, layout, (link, bus) = self._drawn, self._layout, self._relay
        if (link.part.name, bus) not in sketch.relays:
            self.relay()
        zone = judge[name] if isinstance(judge, Relay) else judge
        route = layout.route(*(self._end(along, None) if along else self._relay))
        whole = layout.length(route) or 1
        if isinstance(zone, Zone) and zone.reverse and not along:
            back = [k for k in layout.touching(bus) if (k.left == bus) != (link.left == bus)]
            route = layout.route(back[0], bus) if back else []
        scale = (layout.length(route) or 1) / whole
        spans = {line: (a * scale, b * scale) for line, (a, b) in layout.spans(route)}
        kind = self._faults[0].kind if self._faults else "AG"
        element = zone.elements.get(kind[:2]) if isinstance(zone, Zone) else zone
        if setting is None and isinstance(element, Element) and not along:
            setting = abs(element.reach * element.z1) / whole
        if not spans:
            return

        end = max(map(max, spans.values()))
        if isinstance(judge, Element | Zone | Relay) or callable(judge):
            test = judge if callable(judge) else self._test(judge, name, kind[:2])
            # A zone's reach is the same wherever the reader has dragged the fault.
            rf = self._faults[0].rf if self._faults else 0
            events = tuple(event._key for event in (*self._others, *self._faults[1:]))
            key = judge, name, link.part.name, bus, kind, float(rf), spans
            find = partial(self._stretches, test, spans, kind, rf)
            stretches = find() if callable(judge) else by_value(key, find, (self._net._key, events))
            up = bool(self._faults) and bool(np.asarray(test(self._study))[self._index])
        else:
            # A locator's error can put its answer behind the relay.
            reach, fault = max(_checks.real("the reach", judge), 0), next(iter(self._faults), None)
            stretches = [(0, reach)]
            ends = spans.get(str(fault and fault.line))
            up = bool(fault and ends and ends[0] + (ends[1] - ends[0]) * fault.m <= reach + 1e-9)

        last = route[-1][0].other(route[-1][1])
        # To see the last bus is to see past it, unless its breaker is open or that is the setting.
        stops = len(set(sketch.opened.get((route[-1][0].part.name, last), ""))) == 3
        stops |= setting is not None and abs(setting - end) < 0.005
        said = [
            f"from {near:.0%} " * (near > 0.004)
            + (
                f"past {last}"
                if far == end and not stops
                else "to " * (near > 0.004) + f"{far:.0%}"
            )
            for near, far in stretches[:2]
        ]
        words = f"{name} reaches {' and '.join(said)}" if said else f"{name} sees no such fault"
        words += " behind" * (isinstance(zone, Zone) and zone.reverse)
        words += "" if setting is None else f" (set to {setting:.0%})"
        color = look(style, name, "Zone 1")[0]
        sketch.bands.append(Band(route[0], spans, stretches, setting, words, color, up, stops))
        if up and (zone.delay == 0 if isinstance(zone, Zone) else name.startswith("Zone 1")):
            label, trips = sketch.relays[link.part.name, bus]
            sketch.relays[link.part.name, bus] = label, trips is not False

    def _test(self, judge: Element | Zone | Relay, name: str, loop: str) -> Callable[[Study], Any]:
        where = {"line": self._relay[0].part.name, "bus": self._relay[1]}
        before = None
        if getattr(judge, "polarizing", "memory") == "memory":
            before = self._solve().at(**where)._keeping()

        def test(study: Study) -> Any:
            seen = study.at(**where)._keeping()
            if isinstance(judge, Relay):
                return judge.picks_up(seen, before=before)[name]  # type: ignore[arg-type]
            if isinstance(judge, Zone):
                return np.any(list(judge.loops(seen, memory=before).values()), axis=0)
            return judge.picks_up(seen, loop, memory=before)

        return test

    def _stretches(
        self, test: Callable[[Study], Any], spans: Spans, kind: str, rf: float
    ) -> list[tuple[float, float]]:
        """Move the fault along the spans, and return each stretch in which `test` holds."""
        places, inside = [], []
        for line, (first, second) in spans.items():
            low, high = sorted((first, second))
            here = np.concatenate(
                [[low + 1e-4], _SHARES[(low < _SHARES) & (high > _SHARES)], [high - 1e-4]]
            )
            fault = Fault(
                kind, line=line, m=np.clip((here - first) / (second - first), 0, 1), rf=rf
            )
            inside.append(test(self._solve(fault, *self._faults[1:])))
            places.append(here)
            if not inside[-1][-1] and np.any(inside[-1]):  # it has ended, so spare the next line
                break
        every = np.concatenate(places)
        edges = np.concatenate([[0], (every[1:] + every[:-1]) / 2, [high]])
        seen = np.concatenate([[False], *inside, [False]])
        flips = edges[seen[1:] != seen[:-1]].tolist()
        return list(zip(flips[::2], flips[1::2], strict=True))

    def locator(self, m: float, name: str, *, style: str | None = None) -> None:
        """Add a bar from the last relay to where a locator puts the fault, in per unit."""
        self.zone(round(_checks.real("m", m), 2), name, style=style)
        band = self._drawn.bands[-1]
        band.words = f"{name} locates it at {m:z.0%}".replace(" -", " −")
        band.picks_up, band.stops = False, True

    def cable(self, line: str | None = None) -> None:
        """Draw a line as a cable, in its sheath. It is the first line unless given."""
        self._drawn.cables.add(self._end(line, None)[0].part.name)

    def flows(
        self,
        unit: str = "A",
        *,
        of: Callable[[Measurement], Any] | None = None,
        label: str = "Residual current 3I0",
    ) -> None:
        """Draw an arrow for the residual current at the lines' ends, or for `of(measurement)`.

        Each points the way that is within 90° of the largest of them flowing into the fault.
        """
        sketch, study = self._drawn, self._study

        def current(line: str, bus: str) -> complex:
            seen = study.at(line=line, bus=bus)
            if of:
                return complex(np.asarray(of(seen))[self._index])
            return complex(seen[self._index].ir)

        faulted = {fault.line for fault in self._faults}
        into = {}
        for name, link in self._layout.lines.items():
            for bus in (link.left, link.right)[: 1 + (name in faulted or sketch.is_long(link))]:
                into[name, bus] = current(name, bus)
        most = max(into.values(), key=abs, default=0)
        fault = next(iter(self._faults), None)
        way = sum(i for (name, _), i in into.items() if name in faulted)
        if fault and fault.bus:
            way = -max((current(p.name, fault.bus) for p in self._layout.at[fault.bus]), key=abs)
        way = way if abs(way) > 1e-6 * abs(most) else most
        for end, i in into.items():
            if abs(i) > 1e-4 * abs(most):
                big = unit == "A" and abs(i) >= 999.5
                words = fmt(abs(i) / 1e3, "kA", digits=2) if big else fmt(abs(i), unit)
                sign = 1 if (i * way.conjugate()).real >= 0 else -1
                sketch.flows[end] = sign * abs(i / most), words
        sketch.flow_label = label

    def switch(self, control: str, *options: str, line: str | None = None, bus: str) -> None:
        """Let a click on a breaker turn a `Toggle` over, or move a `Choice` between two `options`.

        They are the one in which the breaker is open, and then the one in which it is closed.
        """
        now = self._control(control)
        if len(options) != (0 if isinstance(now, bool) else 2):
            raise TypeError("switch takes a Toggle alone, or a Choice with two of its options")
        link, bus = self._end(line, bus)
        opened = (
            now == options[0] if now in options else (link.part.name, bus) in self._drawn.opened
        )
        value = options[opened] if options else str(not now).lower()
        self._drawn.buttons[link.part.name, bus] = control, value
