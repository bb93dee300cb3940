"""Panels as SVG. The frame is drawn once, and a move draws only the new artists, in a layer."""

import re
from collections.abc import Sequence
from functools import cached_property
from io import StringIO
from itertools import groupby
from typing import Any

from matplotlib.artist import Artist
from matplotlib.backends.backend_svg import RendererSVG

from ._marks import CLIPPED, MarkWriter
from .panels import Panel

_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
# The header, a style sheet that would apply to the whole page, and group names that would repeat.
_UNWANTED = re.compile(r'\A.*?</style>\s*</defs>|</svg>\s*\Z|(?<=<g) id="[^"]*"', re.S)


class Sheet:
    """One panel's axes, which can be drawn on again and again."""

    def __init__(self, panel: Panel, alone: bool) -> None:
        self.ax, self._panel, self._alone = panel._axes(alone), panel, alone
        self.width, self.height = self.ax.figure.bbox.size
        self._fixed = set(self.ax.get_children())
        self._limits = self.ax.viewLim.get_points().tolist()
        self._writer = MarkWriter(self.ax, self.width, self.height)

    @cached_property
    def frame(self) -> str:
        """The axes, ticks and grid. Read it only while nothing else is drawn."""
        self._panel._dress(self.ax, self._alone)
        self._fixed = set(self.ax.get_children())
        return self._render([self.ax])

    def drawn(self) -> list[Artist]:
        """Return what has been added to the frame, in the order that it was added."""
        ax: Any = self.ax
        every = [*ax._children, *ax.child_axes, *filter(None, [ax.legend_])]
        return [artist for artist in every if artist not in self._fixed]

    def layer(self) -> str:
        """Return the added artists alone."""
        if self.ax.viewLim.get_points().tolist() != self._limits:
            (left, low), (right, high) = self._limits
            self.ax.axis((left, right, low, high))
            raise ValueError("a figure's frame is fixed: give the limits to its panel instead")
        written = (
            artist if (svg := self._writer.write(artist)) is None else svg
            for artist in sorted(self.drawn(), key=Artist.get_zorder)
        )
        marks: list[Any] = []
        # A browser paints neighbours sooner under one clip than under one each.
        for clipped, run in groupby(written, lambda svg: isinstance(svg, str) and CLIPPED in svg):
            if clipped:
                marks.append(f"<g{CLIPPED}>{''.join(map(str, run)).replace(CLIPPED, '')}</g>")
            else:
                marks += run
        return self._writer.definitions + self._render(marks)

    def wipe(self) -> None:
        """Remove the added artists."""
        drawn = self.drawn()
        if all(hasattr(artist, "written") for artist in drawn):  # stamps have touched nothing else
            children = self.ax._children  # type: ignore[attr-defined]
            children[:] = [artist for artist in children if artist in self._fixed]
            return
        for artist in drawn:
            artist.remove()
        self.ax.containers.clear()
        self.ax.set_prop_cycle(None)

    def _render(self, marks: Sequence[Artist | str]) -> str:
        if all(isinstance(mark, str) for mark in marks):  # then no renderer need be started
            return "".join(map(str, marks))
        text = StringIO()
        renderer = RendererSVG(self.width, self.height, text, image_dpi=72, metadata=_NO_METADATA)
        for mark in marks:
            if isinstance(mark, str):
                renderer.writer.flush()
                text.write(mark)
            else:
                mark.draw(renderer)
        renderer.finalize()
        return _UNWANTED.sub("", text.getvalue())


def with_prefix(svg: str, prefix: str) -> str:
    """Make the ids in `svg` unique on a page, by starting each with `prefix`."""
    for mark in (' id="', '"url(#', "fill: url(#", 'href="#'):
        svg = svg.replace(mark, f"{mark}{prefix}-")
    return svg
