"""Where things are on a strip, as x + jy in its SVG's units, with y down the page."""

from collections.abc import Collection, Sequence

from ._layout import Layout, Link

WIDTH, BREAKER = 460, 14
_MARGIN = 42
End = tuple[str, str]  # a part's name, and one of its buses


def across(layout: Layout) -> dict[str, float]:
    """Return each node's x."""
    wide = WIDTH - 2 * _MARGIN - 28 * bool(layout.ties)  # a tie's current is written beside it
    return {node: _MARGIN + x * wide for node, x in layout.x.items()}


class Places:
    """A layout whose rows are at `y`, with a breaker at each `marked` end, and `buttons` on some.

    `rows` holds the y of each node's links. The rest are by a link and one of its nodes: `tip` is
    where they meet, `way` points along the link, and `inset` is the breaker's distance, or 0.
    """

    def __init__(
        self, layout: Layout, y: Sequence[float], marked: Collection[End], buttons: Collection[End]
    ) -> None:
        self._layout, self._marked, self.x, self.y = layout, marked, across(layout), y
        self.rows = {node: sorted({y[k.row] for k in layout.touching(node)}) for node in self.x}
        ends = [(link, node) for link in layout.links for node in (link.left, link.right)]
        self.tip = {end: self._tip(*end) for end in ends}
        self.inset = {end: self._inset(*end) for end in ends}
        self.way: dict[tuple[Link, str], complex] = {}
        self._nearest: dict[End, complex] = {}  # a fault is clear of the breaker, and of its handle
        for link, node in ends:
            step = self.tip[link, link.other(node)] - self.tip[link, node]
            self.way[link, node] = way = step / abs(step) if step else 1
            clear = 1.85 * self.inset[link, node] + 9 * ((link.part.name, node) in buttons)
            self._nearest[link.part.name, node] = self.tip[link, node] + way * clear

    def _tip(self, link: Link, node: str) -> complex:
        if link not in self._layout.ties:
            return complex(self.x[node], self.y[link.row])
        own, other = self.rows[node], self.rows[link.other(node)]  # a tie runs beside its buses
        return complex(self.x[node] + 13, own[-1] + 6 if own < other else own[0] - 6)

    def _inset(self, link: Link, bus: str) -> float:
        layout = self._layout
        if (link.part.name, bus) in self._marked:
            return BREAKER
        bare = bus in layout.taps or link in layout.ties
        short = abs(self.x[link.right] - self.x[link.left]) < 30
        return 0 if bare or short or link.part.name not in layout.lines else BREAKER

    def on(self, line: str, m: float) -> complex:
        """Return the place that is `m` along a line, between its breakers."""
        part = self._layout.lines[line].part
        first, second = self._nearest[line, part.first], self._nearest[line, part.second]
        return first + m * (second - first)

    def beside(self, tie: Link) -> complex:
        """Return the place for a tie's arrow and words, clear of any breaker."""
        switched = any(self.inset[tie, bus] for bus in tie.part.buses)
        return (self.tip[tie, tie.left] + self.tip[tie, tie.right]) / 2 + (15 if switched else 7)
