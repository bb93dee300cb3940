"""Plain lines, markers, fills, zones and labels, written straight to SVG.

They are nearly all that an explorer draws, and matplotlib's general route takes several times as
long over each. Whatever is not plain still goes that way, and a test holds the two alike.
"""

from functools import lru_cache
from html import escape
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.colors import to_hex, to_rgba
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patches import Polygon
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from .._memory import kept
from ..phasors import anywhere
from ..plots import Handle, Label, Outline
from ._symbols import grip

_SHAPES = frozenset("o.s^v<>DdPX*")
_PAIR = "%de-2 %de-2"  # in hundredths, since Python writes a whole number three times as fast
_STEPS = np.array(["", f"M{_PAIR}", f"L{_PAIR}"])  # by Path's code
_CAPS = {"projecting": "square"}
CLIPPED = ' clip-path="url(#axes)"'
_FAR = 1e5  # points from the sheet; browsers lose precision well beyond this


class MarkWriter:
    """Writes the marks of a panel's axes, on a sheet of this width and height in points."""

    def __init__(self, ax: Any, width: float, height: float) -> None:
        box = ax.bbox
        self._ax, self._box, self._width, self._height = ax, box.bounds, width, height
        self._flip = Affine2D().scale(1, -1).translate(0, height)
        self._data, self._corner = ax.transData, np.array([width, height])
        self.definitions = (
            f'<clipPath id="axes"><rect x="{box.x0:.2f}" y="{height - box.y1:.2f}" '
            f'width="{box.width:.2f}" height="{box.height:.2f}"/></clipPath>'
        )

    def write(self, artist: Artist) -> str | None:
        """Return the SVG of `artist`, or None if it is not plain."""
        if type(artist) is Line2D:
            return self._plain_line(artist)
        if isinstance(artist, Label):
            return self._label(artist)
        patch: Any = artist
        filled = type(patch) is Polygon and hasattr(patch, "written") and not patch.stale
        plain = filled or isinstance(patch, Outline) and patch.get_alpha() is None
        if plain and patch.get_data_transform() is self._data:
            return self._outline(patch)
        if isinstance(artist, Handle):
            knob, *track = ((z.conjugate() + 1j * self._height, v) for z, v in artist.stops)
            return grip(knob[0], artist.control, list(pairwise(track)))
        return None

    def _plain_line(self, line: Any) -> str | None:
        # Lines that were stamped from one model, and not changed since, share its paint.
        stamped = not line._stale and hasattr(line, "points")
        known = line.written if stamped else {}
        if "paint" not in known:
            known["paint"] = _paint_of(line) if self._is_plain(line) else None
        if known["paint"] is None:
            return None
        if not stamped or line._transform is not self._data:
            return self._line(line.get_transform().transform(line.get_xydata()), *known["paint"])
        key = self, known["paint"], line.points.tobytes()
        return kept(key, lambda: self._line(self._ax.to_points(line.points), *known["paint"]))

    def _is_plain(self, line: Line2D) -> bool:
        marker, box = line.get_marker(), line.get_clip_box()
        return (
            line.get_visible()
            and line.get_drawstyle() == "default"
            and line.get_fillstyle() == "full"
            and isinstance(marker, str)
            and (marker == "None" or marker in _SHAPES)
            and line.get_markevery() is line.get_gapcolor() is line.get_clip_path() is None
            and not (line.get_path_effects() or line.get_sketch_params())
            and (not line.get_clip_on() or box is not None and box.bounds == self._box)
        )

    def _line(self, points: Any, stroke: str, shape: str, face: str, joined: bool) -> str:
        svg = f'<path d="{self._course(points)}{stroke}' if stroke and len(points) > 1 else ""
        if not shape:
            return svg
        if len(points) < 8:
            spots = ((x, self._height - y) for x, y in points.tolist() if abs(x) + abs(y) < _FAR)
            numbers = tuple([round(100 * x) for spot in spots for x in spot])
        else:
            near = points[np.abs(points).sum(axis=1) < _FAR]
            numbers = _hundredths(self._flipped(near))
        mark, count = f"M{_PAIR}{shape}", len(numbers) // 2
        if joined and count:
            return f'{svg}<path d="{mark * count % numbers}{face}'
        return svg + f'<path d="{mark}{face}' * count % numbers

    def _flipped(self, points: Any) -> Any:
        flipped = points.copy()
        flipped[:, 1] = self._height - points[:, 1]
        return flipped

    def _course(self, points: Any) -> str:
        if len(points) < 8:
            few = points.tolist()
            if all(0 <= x <= self._width and 0 <= y <= self._height for x, y in few):
                return "M" + "L".join(f"{x:.2f} {self._height - y:.2f}" for x, y in few)
        elif len(points) < 128 and points.min() >= 0 and not anywhere(points > self._corner):
            steps = f"M{_PAIR}" + f"L{_PAIR}" * (len(points) - 1)
            return steps % _hundredths(self._flipped(points))
        # Cut at the sheet's edge: a browser would work out every dash of a line a mile long.
        path: Any = Path(points).cleaned(
            self._flip, remove_nans=True, clip=(0, 0, self._width, self._height), simplify=True
        )
        return "".join(_STEPS[path.codes[:-1]]) % _hundredths(path.vertices[:-1])

    def _outline(self, zone: Outline | Polygon) -> str | None:
        data = np.asarray(zone.get_path().vertices)
        course = kept((self, data.tobytes()), lambda: self._polygon(data))
        face, edge, alpha = _hex(zone.get_facecolor()), _hex(zone.get_edgecolor()), zone.get_alpha()
        if alpha and face[7:] != "00":  # fade the whole, or the edge is darker over the face
            face, edge = face[:7], f"{edge[:7]};opacity:{alpha:g}"
        style = f"fill:{face};{_stroke(zone, edge)}"
        return course and f'<path d="M{course}z" style="{style};stroke-linejoin:miter"{CLIPPED}/>'

    def _polygon(self, data: Any) -> str | None:
        points = self._ax.to_points(data)
        if len(points) < 3 or not np.abs(points).max() < _FAR:
            return None
        corners = self._flipped(points[:-1])  # the last one only closes the path
        return f"{_PAIR} " * len(corners) % _hundredths(corners)

    def _label(self, label: Label) -> str:
        centre, size = label.room[0], float(label.get_fontsize())
        lines = label.get_text().split("\n")
        baseline = self._height - centre.imag + size * (0.27 - 0.6 * (len(lines) - 1))
        return "".join(
            f'<text x="{centre.real:.2f}" y="{baseline + 1.2 * size * n:.2f}" style="font-size:'
            f'{size:g}px;text-anchor:middle;fill:{paint(label.get_color())}">{escape(line)}</text>'
            for n, line in enumerate(lines)
        )


def _hundredths(points: Any) -> tuple[int, ...]:
    return tuple(np.rint(100 * points).astype(np.int32).ravel().tolist())


def paint(color: Any, alpha: float | None = None) -> str:
    """Return a matplotlib colour as CSS."""
    return _hex(to_rgba(color, alpha))


@lru_cache(maxsize=256)
def _hex(rgba: Any) -> str:
    return to_hex(rgba, keep_alpha=True)


def _stroke(artist: Any, color: str) -> str:
    css = f"stroke:{color};stroke-width:{artist.get_linewidth():g}"
    offset, dashes = artist._dash_pattern  # it has no getter
    if dashes is not None:
        lengths = " ".join(f"{length:g}" for length in dashes)
        css += f";stroke-dasharray:{lengths};stroke-dashoffset:{offset:g}"
    return css


def _paint_of(line: Line2D) -> tuple[str, str, str, bool]:
    """Return a line's paint, its marker's shape and paint, and whether one path can hold all those."""
    stroke, clip = "", CLIPPED * line.get_clip_on()
    if line.get_linestyle() != "None":
        cap = line.get_dash_capstyle() if line.is_dashed() else line.get_solid_capstyle()
        css = _stroke(line, paint(line.get_color(), line.get_alpha()))
        stroke = f'" style="fill:none;{css};stroke-linecap:{_CAPS.get(cap, cap)}"{clip}/>'
    if (marker := str(line.get_marker())) not in _SHAPES:
        return stroke, "", "", False
    fill = paint(line.get_markerfacecolor(), line.get_alpha())
    edge = paint(line.get_markeredgecolor(), line.get_alpha())
    size, joined = line.get_markersize(), fill == edge and fill[-2:] == "ff"
    if joined and marker in "o.":  # a browser paints a larger disc far sooner than one with a rim
        across = size * (1 if marker == "o" else 0.5) + line.get_markeredgewidth()
        return stroke, _shape("o", across), f'" style="fill:{fill}"{clip}/>', True
    join = "bevel" if marker == "*" else "miter"
    css = f"fill:{fill};stroke:{edge};stroke-width:{line.get_markeredgewidth():g}"
    face = f'" style="{css};stroke-linejoin:{join}"{clip}/>'
    return stroke, _shape(marker, size), face, joined


@lru_cache(maxsize=64)
def _shape(name: str, size: float) -> str:
    """Return a marker's outline, in steps from its centre."""
    if name in "o.":
        size *= 1 if name == "o" else 0.5
        r = size / 2
        return f"m{-r:g} 0a{r:g} {r:g} 0 0 0 {size:g} 0a{r:g} {r:g} 0 0 0 {-size:g} 0z"
    marker: Any = MarkerStyle(name)
    corners = marker.get_transform().scale(size, -size).transform(marker.get_path().vertices)
    steps = np.diff(corners[:-1], axis=0, prepend=0)
    return "m" + " ".join(f"{x:.3f} {y:.3f}" for x, y in steps) + "z"
