"""A strip's picture: a laid-out network, with its events, relays, zones and currents, as SVG."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from html import escape
from typing import Any

import numpy as np

from .._memory import kept
from ..network import Earth, Fault, GroundingBank, Open, SeriesCapacitor
from ..styles import INK, look
from . import _symbols as draw
from ._layout import Layout, Link, is_stray
from ._places import BREAKER, WIDTH, End, Places, across
from ._symbols import ALARM, GREY, GRIP, LETTER

_LANE = 14
_ZERO, _NEGATIVE = (look(name, "", "")[0] for name in ("zero", "negative"))


@dataclass
class Band:
    """A zone under its line. Places are in per unit of the line, as `spans` lays them out."""

    start: tuple[Link, str]
    spans: Mapping[str, tuple[float, float]]
    stretches: Sequence[tuple[float, float]]
    setting: float | None
    words: str
    color: str
    picks_up: bool
    stops: bool  # at the last bus, if it gets so far


class OneLine:
    """Gathers what a strip shows, and writes it."""

    def __init__(
        self, layout: Layout, events: list[Any], drag: str, spans: Mapping[str, tuple[float, float]]
    ) -> None:
        self.layout, self.drag, self.spans = layout, drag, spans
        self.relays: dict[End, tuple[str, bool | None]] = {}  # its label, and whether it trips
        self.buttons: dict[End, tuple[str, str]] = {}  # a control, and what a click sets it to
        self.flows: dict[End, tuple[float, str]] = {}  # into the line, as a share of the largest
        self.flow_label = ""
        self.bands: list[Band] = []
        self.cables: set[str] = set()
        self.x = across(layout)
        self.faults: list[Any] = [event for event in events if isinstance(event, Fault)]
        self.earthed = {(event.line, event.bus) for event in events if isinstance(event, Earth)}
        self.opened: dict[End, str] = {}
        for event in events:
            if isinstance(event, Open):
                end = event.line, event.bus
                self.opened[end] = self.opened.get(end, "") + event.phases

    def is_long(self, link: Link) -> bool:
        """Return whether a line has room for an arrow at each end."""
        return self.x[link.right] - self.x[link.left] > 170

    def svg(self) -> tuple[float, str]:
        """Return the height and the picture."""
        self.y, y = [], 6.0
        for row in range(self.layout.rows):
            self.y.append(y := y + 27)
            lanes = sum(band.start[0].row == row for band in self.bands) + bool(self.flow_label)
            y += max(4 + _LANE * lanes, 5)
        height = y + (6 if self.bands or self.flow_label else 12)
        marked = frozenset([*self.opened, *self.relays, *self.buttons])
        plan = self.layout, tuple(self.y), marked, frozenset(self.buttons)
        self.places = kept(plan, lambda: Places(*plan))
        self.struck = {fault: self._place(fault) for fault in self.faults}
        said = [f"{f.kind} fault on {f.bus or f'line {f.line} at {f.m:.0%}'}" for f in self.faults]
        said += [f"Lines {p.first} and {p.second} are coupled" for p in self.layout.mutual]
        said += [f"{line} is open at {bus}" for line, bus in self.opened]
        said += [f"The relay at {bus} trips" for (_, bus), (_, up) in self.relays.items() if up]
        said = ["One-line diagram", *said, *(band.words for band in self.bands)]
        # Only where the faults and the bands are can move the network's own labels.
        rows = tuple(band.start[0].row for band in self.bands)
        given = (*self.struck.values(),), (*self.opened.items(),), (*self.relays,), (*self.cables,)
        under, over = kept((self.places, rows, bool(self.flow_label), given), self._network)
        body = [under, *self._bands(), over]
        body += [*self._breakers(), *self._flows(), *self._faults()]
        return height, (
            f'<svg class="kz-system" viewBox="0 0 {WIDTH} {height:g}" role="img" font-size="10" '
            f'aria-label="{escape(". ".join(said))}.">{"".join(body)}</svg>'
        )

    def _network(self) -> tuple[str, str]:
        return "".join(self._couplings()), "".join([*self._lines(), *self._buses()])

    def legend(self) -> str:
        """Return the legend's items for the arrows, and for each breaker that is not plain."""
        items, at = [], 13 + 7j
        if self.flow_label:
            items += [draw.key(draw.arrow(2 + 7j, 22, 2, self._flow_color), self.flow_label)]
        for poles in sorted({"".join(sorted(set(poles))) for poles in self.opened.values()}):
            words = "Breaker" if len(poles) == 3 else f"Pole {' and '.join(poles)}"
            items += [draw.key(draw.breaker(at, poles, False), f"{words} open")]
        if any(trips and end not in self.opened for end, (_, trips) in self.relays.items()):
            items += [draw.key(draw.breaker(at, "", True), "Breaker trips", "trips")]
        if self.buttons:
            items += [
                draw.key(draw.ring(at, 6, 1.3, GRIP, GRIP + "26"), "Click to switch", "click")
            ]
        return "".join(items)

    @property
    def _flow_color(self) -> str:
        return _NEGATIVE if "I2" in self.flow_label else _ZERO

    def _couplings(self) -> Iterator[str]:
        marked = set()  # one mark serves the sections of a tapped pair
        for part in self.layout.mutual:
            upper, lower = sorted(
                (self.layout.lines[name] for name in (part.first, part.second)), key=lambda k: k.row
            )
            if not 0 <= upper.row < lower.row or (upper.row, lower.row) in marked:
                continue
            marked.add((upper.row, lower.row))
            left, right = self.x[lower.left], self.x[lower.right]
            top, bottom, middle = self.y[upper.row], self.y[lower.row], (left + right) / 2
            crowded = any(z.imag == bottom and z.real > middle - 15 for z in self.struck.values())
            x = middle + min((right - left) / 4, 60) * (-1 if crowded else 1)
            lanes = _LANE * sum(band.start[0].row == upper.row for band in self.bands)
            hidden = top + 6 + _LANE * bool(self.flow_label and lanes)
            yield draw.mutual(x, top, bottom, hidden, lanes)

    def _lines(self) -> Iterator[str]:
        layout = self.layout
        for link in layout.links:
            left, right, name = (
                self.places.tip[link, link.left],
                self.places.tip[link, link.right],
                link.part.name,
            )
            dead = all(len(set(self.opened.get((name, b), ""))) == 3 for b in link.part.buses)
            if link in layout.ties:
                yield draw.path(left - 13, f"h13V{right.imag:.1f}h-13", 1.6)
                flows = (name, link.left) in self.flows
                yield draw.text(self.places.beside(link) + (7 - 6j) * flows - 2, name, 1, GREY)
                continue
            if cable := name in self.cables:
                yield draw.path(
                    self.places.on(name, 0), f"H{self.places.on(name, 1).real:.1f}", 6, "#bbbbbb"
                )
            yield draw.path(left, f"H{right.real:.1f}", 1.6, "#999999" if dead else INK)
            if isinstance(link.part, SeriesCapacitor):
                yield draw.capacitor((left + right) / 2 + 8, not np.any(link.part.xc))
            elif (cable or layout.rows > 1) and name in layout.lines and abs(right - left) > 110:
                middle, words = (left + right) / 2, f"Line {name}" if len(name) < 3 else name
                hidden = any(
                    z.imag == middle.imag and abs(z - middle) < 48 for z in self.struck.values()
                )
                flagged = abs(right - left) < 190 and any(n == name for n, _ in self.relays)
                if not hidden and not flagged:
                    yield draw.text(middle - 8j - 2j * cable, "Cable" if cable else words, 0, GREY)
        for hub, part in layout.hubs.items():
            at = complex(self.x[hub], (rows := self.places.rows[hub])[0])
            yield draw.path(at, f"V{rows[-1]:.1f}", 1.6) + draw.path(at - 12, "h24", 4, "#fff")
            level = [k for k in layout.touching(hub) if self.y[k.row] == rows[0]]
            sides = {k.other(hub): 5.5 * self.places.way[k, hub] for k in level}
            for bus, (kind, _) in zip(part.buses, part.windings, strict=True):
                yield draw.winding(at + sides.get(bus, -10j), kind)

    def _buses(self) -> Iterator[str]:
        layout = self.layout
        for bus, parts in layout.at.items():
            if bus not in self.x:
                continue
            x, rows, links = self.x[bus], self.places.rows[bus], layout.touching(bus)
            top, tap = complex(x, rows[0]), bus in layout.taps
            if tap:
                yield draw.path(top, f"V{rows[-1]:.1f}", 1.6) + draw.ring(top, 1.8, fill=INK)
            else:
                yield draw.path(top - 10j, f"V{rows[-1] + 10:.1f}", 3.6)
            shunts = [part for part in parts if len(part.buses) == 1 and not is_stray(part)]
            free = [-1] * all(k.left == bus for k in links) + [1] * all(
                k.right == bus for k in links
            )
            beside = [p for p in shunts if free and not isinstance(p, GroundingBank)][: len(rows)]
            for n, part in enumerate(beside):
                y = rows[n] if len(beside) > 1 or self.bands else (rows[0] + rows[-1]) / 2
                yield draw.shunt(complex(x, y), free[0], part)
            above = [part for part in shunts if part not in beside]
            for n, part in enumerate(above):
                yield draw.path(top - 8j, f"h{-36 * n}") + draw.path(top, "v-8")
                yield draw.shunt(top - 36 * n - (8j if n else 2j) + 5j * bool(n), -1j, part)
            if above:
                room = 36 * len(above) - (15 if isinstance(above[-1], GroundingBank) else 23)
                start = x - room - 1.2 * LETTER * len(bus)
                halves = ((self.x[b], 0.6 * LETTER * len(b)) for b in layout.at if b in self.x)
                taken = max((max(at, half) + half for at, half in halves if at < x), default=0)
                struck = any(start - 8 < z.real <= x for z in self.struck.values())
                fits = start > taken and not struck
                yield draw.text(
                    top - 26j + (-room if fits else 21 if room > 13 else 12),
                    bus,
                    -1 if fits else 1,
                    INK,
                    True,
                )
            elif free and rows[0] > self.y[0] and len(bus) < 4:  # above, it could be the next bus's
                yield draw.text(complex(x + 4 * free[0], rows[-1] + 12), bus, free[0], INK, True)
            elif not tap or len(rows) > 1:
                half, long = LETTER * 0.6 * len(bus), len(bus) > 3
                place = complex(min(max(x, half), WIDTH - half), rows[0] - (27 if long else 18))
                aside = any(
                    z.imag == top.imag and 0 <= z.real - x < 12 for z in self.struck.values()
                )
                yield draw.text(place + 8j * tap - aside * (half + 2), bus, 0, INK, True)

    def _breakers(self) -> Iterator[str]:
        for link in self.layout.links:
            for bus in (n for n in (link.left, link.right) if n not in self.layout.hubs):
                end, way = (link.part.name, bus), self.places.way[link, bus]
                at = self.places.tip[link, bus] + way * (inset := self.places.inset[link, bus])
                label, trips = self.relays.get(end, ("", False))
                if end in self.relays:
                    words = label or ("Trips" if trips else "Relay")
                    side = -1 if way.real < 0 else 1
                    # The flag stands back for a fault, on a longer pole.
                    gaps = [(z - at).real * side for z in self.struck.values() if z.imag == at.imag]
                    near = [gap + 38 for gap in gaps if -BREAKER <= gap < LETTER * len(words) + 24]
                    yield draw.flag(at, side, max(near, default=0), words, ALARM if trips else INK)
                if inset:
                    yield draw.breaker(at, self.opened.get(end, ""), bool(trips))
                if end in self.buttons:
                    yield draw.button(at, way, *self.buttons[end])
                if end in self.earthed:
                    yield draw.earth(at + 15 * way)

    def _flows(self) -> Iterator[str]:
        color = self._flow_color
        for (line, bus), (share, words) in self.flows.items():
            link, size = self.layout.lines[line], abs(share) ** 0.5
            room = self.x[link.right] - self.x[link.left]
            way, long = self.places.way[link, bus], 9 + (19 if room > 165 else 6) * size
            if link in self.layout.ties:
                if bus == link.left:
                    middle, step = self.places.beside(link), way * (18 if share > 0 else -18)
                    yield draw.arrow(middle - step / 2, step, 1 + 2.4 * size, color)
                    yield draw.text(middle + 5 + 6j, words, 1, color)
            elif not isinstance(link.part, SeriesCapacitor):
                earthed = (line, bus) in self.earthed
                near = self.places.tip[link, bus] + way * (38 if earthed else 7) + 13j
                start, step = (near, way * long) if share > 0 else (near + way * long, -way * long)
                yield draw.arrow(start, step, 1 + 2.4 * size, color)
                if room < 150 and (line, link.other(bus)) in self.flows:
                    words = words.removesuffix(" pu")  # or the two ends' would touch
                if room > 120 or room > 62 and bus == link.left:
                    yield draw.text(near + way * (long + 3), words, way.real, color)

    def _bands(self) -> Iterator[str]:
        lanes = [13 + _LANE * bool(self.flow_label) + y for y in self.y]
        for band in self.bands:
            link, bus = band.start
            y, way = lanes[link.row], self.places.way[link, bus].real or 1
            lanes[link.row] += _LANE
            shown = band.setting, band.words, band.color, band.picks_up, band.stops
            key = self.places, y, way, (*band.spans.items(),), (*band.stretches,), shown
            yield kept(key, partial(self._band, band, y, way))

    def _band(self, band: Band, y: float, way: float) -> str:
        svg = ""
        stops = sorted(
            (ends[m] + (ends[1 - m] - ends[m]) * 1e-6, self.places.on(line, m).real)
            for line, ends in band.spans.items()
            for m in (0, 1)
        )
        # What lies beyond the last bus is drawn shortened, in the margin.
        buses = (b for line in band.spans for b in self.layout.lines[line].part.buses)
        end, x = stops[-1][0], way * max(way * self.x[b] for b in buses)
        stops += [(end + 1e-3, x + way * 6), (end + 0.4, x + way * 35)]
        shares, xs = zip(*stops, strict=True)
        tint = band.color + ("55" if band.picks_up else "26")
        for near, far in band.stretches:
            left, right = np.interp([near, far], shares, xs).tolist()
            if far > end + 1e-4 or far > end - 1e-4 and not band.stops:
                right = max(right * way, xs[-2] * way) * way
                tip = f"l{6 * way} 6l{-6 * way} 6z"
                svg += draw.path(complex(right, y - 6), tip, 0, tint, tint)
            svg += draw.bar(left, right, y, tint)
        start, wide = xs[0] + 4 * way, LETTER * len(band.words)
        start = min(start, WIDTH - wide) if way > 0 else max(start, wide)
        if band.setting is not None:
            right = float(np.interp(band.setting, shares, xs))
            svg += draw.outline(xs[0], right, y, band.color, (right - start) * way < 0.95 * wide)
        svg += draw.text(complex(start, y), band.words, way, band.color)
        return svg

    def _place(self, fault: Any) -> complex:
        if fault.bus:
            return complex(self.x[fault.bus], self.places.rows[fault.bus][0])
        return self.places.on(fault.line, float(fault.m))

    def _faults(self) -> Iterator[str]:
        track = [
            [(self.places.on(line, m), ends[m]) for m in (0, 1)]
            for line, ends in self.spans.items()
        ]
        for fault, at in self.struck.items():
            ahead = min((x - at.real for x in self.x.values() if x > at.real), default=WIDTH)
            behind = min((at.real - x for x in self.x.values() if x <= at.real), default=WIDTH)
            way = -1 if ahead < min(behind, 95) and not fault.bus else 1  # away from a bus
            yield draw.bolt(at) + draw.ring(at, 2.6, 0, ALARM, ALARM)
            yield draw.text(
                at + 3 + 6 * way - (18j if fault.bus else 14j), fault.kind, way, ALARM, True
            )
            if self.drag and track:
                yield draw.grip(at, self.drag, track)
