"""Where a network's buses and lines go on a one-line strip: across from 0 to 1, and in rows."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..network import Coupling, Inverter, Network, SeriesCapacitor, Source, Transformer
from ..network.parts import Series


@dataclass(eq=False)
class Link:
    """A line or a capacitor, or the lead from a bus to a transformer's own node, its hub."""

    part: Any
    left: str
    right: str
    row: int = -1

    def other(self, node: str) -> str:
        """Return the end that is not `node`."""
        return self.right if node == self.left else self.left


def ohms(part: Any) -> float:
    """Return a line's |Z1|. A capacitor or a transformer has no length."""
    if not isinstance(part, Series) or isinstance(part, SeriesCapacitor):
        return 0
    if hasattr(part, "z1"):
        return abs(part.z1)
    z = part._impedance()
    return abs(z.trace() / 2 - z.sum() / 6)


def is_stray(part: Any) -> bool:
    """Return whether a shunt is only a model's path for negative sequence, and no load."""
    return bool(getattr(part, "z2", None)) and not part.emf and abs(part.z1) > 1e3 * abs(part.z2)


def looks(part: Any) -> Any:
    """Return all that a strip reads from a part. Networks that look alike can share a layout."""
    if isinstance(part, Coupling):
        return part.first, part.second, bool(part.z0m)
    if isinstance(part, Series):
        own: Any = bool(np.any(part.xc)) if isinstance(part, SeriesCapacitor) else ohms(part)
    elif isinstance(part, Source):
        own = bool(part.emf), is_stray(part)
    else:
        own = getattr(part, "group", None)
    return type(part), part.name, part.buses, own


class Layout:
    """The first line runs from left to right, and whatever else leaves its first bus lies behind it.

    `taps` are the buses that have no breakers. Unless given, they are those with no source where
    lines meet a capacitor, a transformer or a third line, or where a coupled line is cut in two.
    """

    def __init__(
        self, net: Network, taps: Collection[str] | None, faulted: Collection[Any]
    ) -> None:
        self.coupled = [(p.first, p.second) for p in net.parts if isinstance(p, Coupling)]
        self.mutual = [p for p in net.parts if isinstance(p, Coupling) and p.z0m]
        parts = [p for p in net.parts if not isinstance(p, Coupling)]
        self.links: list[Link] = [
            Link(p, p.first, p.second) for p in parts if isinstance(p, Series)
        ]
        self.lines = {link.part.name: link for link in self.links}
        self.hubs = {f"\0{p.name}": p for p in parts if isinstance(p, Transformer)}
        self.at = {bus: [p for p in parts if bus in p.buses] for bus in net.buses}
        for hub, p in self.hubs.items():  # an idle third winding needs no bus
            used = (b for b in p.buses if b != p.third or len(self.at[b]) > 1 or b in faulted)
            self.links += [Link(p, bus, hub) for bus in used]
        if not self.links:
            raise ValueError("a strip needs a network with a line or a transformer")
        self.home = self.links[0].left
        self.taps = set(filter(self._is_tap, net.buses) if taps is None else taps)
        self.x: dict[str, float] = {}
        self.ties: list[Link] = []
        self.rows = 0
        self._spread()
        low, high = min(self.x.values()), max(self.x.values())
        self.x = {node: (x - low) / (high - low) for node, x in self.x.items()}

    def _is_tap(self, bus: str) -> bool:
        here = self.at[bus]
        lines = [p for p in here if isinstance(p, Series)]
        if (
            bus == self.home
            or len(lines) < 2
            or any(isinstance(p, Source | Inverter) for p in here)
        ):
            return False
        far = {end for p in lines for end in p.buses} - {bus}
        if len(far) < len(lines) or len(lines) == 2 and len({p.first == bus for p in lines}) == 1:
            return False  # parallel lines end here
        halves = all(any(p.name in pair for pair in self.coupled) for p in lines)
        return len(here) > 2 or halves or any(isinstance(p, SeriesCapacitor) for p in lines)

    def touching(self, node: str) -> list[Link]:
        """Return the links that end at a bus, without any tie."""
        return [k for k in self.links if node in (k.left, k.right) and k not in self.ties]

    def _depths(self, root: str, barred: str = "") -> dict[str, int]:
        depth = {root: 0}
        queue = [root]
        for node in queue:
            for other in (link.other(node) for link in self.touching(node)):
                if other not in depth and other != barred:
                    depth[other] = depth[node] + 1
                    queue.append(other)
        return depth

    def _spread(self) -> None:
        depth: dict[str, int] = {}
        roots = []
        for link in self.links:  # a coupled line may be an island
            if link.left not in depth:
                roots.append(link.left)
                depth |= self._depths(link.left)
        for link in self.links:
            ranks = {n: (depth[n], n not in self.taps) for n in (link.left, link.right)}
            link.left, link.right = sorted(ranks, key=ranks.__getitem__)
            if len(set(ranks.values())) == 1:
                self.ties.append(link)
        first = self.links[0]
        ahead = set(self._depths(first.right, barred=self.home))
        for name in {name for pair in self.coupled for name in pair}:
            ahead |= set(self._depths(self.lines[name].right, barred=self.home))
        behind = set(self._depths(self.home)) - ahead - {self.home}
        for root in roots:
            self.x[root] = 0
            self.rows += 1
            self._grow(root, self.rows - 1, set(depth) - behind)
        self._grow(self.home, 0, behind)

        whole = self.length(self.route(first, self.home)) or 1
        for link in sorted(self.links, key=lambda k: (depth[k.left], k.left not in self.taps)):
            if link in self.ties:
                continue
            share = ohms(link.part) / whole
            if not share:
                share = 0.2 if isinstance(link.part, Series) else 0.13
            elif not {link.left, link.right} & self.taps:
                most = 0.3 if link.right in behind else 1 if link.left in roots else 0.5
                share = min(max(share, 0.3), most)
            elif any(len(p.buses) == 1 for b in self.taps & {*link.part.buses} for p in self.at[b]):
                share = max(share, 0.4)  # room for what stands on the tap
            self.x[link.right] = max(self.x.get(link.right, 0), self.x.get(link.left, 0) + share)
        for tie in self.ties:
            self.x[tie.left] = self.x[tie.right] = max(self.x[tie.left], self.x[tie.right])
        for link in self.links:
            if link.right in behind:
                link.left, link.right = link.right, link.left
        self.x = {node: -x if node in behind else x for node, x in self.x.items()}

    def _grow(self, node: str, row: int, side: set[str]) -> None:
        """The first link onward keeps the row, and each of the others starts a new one."""
        onward = [k for k in self.touching(node) if k.left == node and k.right in side]
        for n, link in enumerate(k for k in onward if k.row < 0):
            self.rows += n > 0
            link.row = self.rows - 1 if n else row
            self._grow(link.right, link.row, side)

    def route(self, link: Link, bus: str) -> list[tuple[Link, str]]:
        """Return the lines in one row from `bus` through `link`, each with the bus that it leaves."""
        found, rightward = [(link, bus)], link.left == bus
        bus = link.other(bus)
        for onward in self.touching(bus):
            if onward.row == link.row and (onward.left == bus) == rightward:
                return found + (self.route(onward, bus) if onward.part.name in self.lines else [])
        return found

    def length(self, route: list[tuple[Link, str]]) -> float:
        """Return the ohms of a route as far as its next breaker."""
        total = 0.0
        for link, bus in route:
            total += ohms(link.part)
            if link.other(bus) not in self.taps:
                break
        return total

    def spans(self, route: list[tuple[Link, str]]) -> Iterator[tuple[str, tuple[float, float]]]:
        """Yield each line of a route, with how far along it are its first and its second bus."""
        whole, start = self.length(route) or 1, 0.0
        for link, bus in route:
            if share := ohms(link.part) / whole:
                ends = (start, start := start + share)
                yield link.part.name, ends if bus == link.part.first else (ends[1], ends[0])
