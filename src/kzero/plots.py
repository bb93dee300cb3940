"""Marks for R-X planes, phasor diagrams and graphs. Each draws on a matplotlib Axes `ax`.

A `style` is a name that `kzero.style` knows. Without one, a label that starts with such a name
("AG", "Zone 1 at 80%") chooses it. An empty label stays out of the legend.
"""

import cmath
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Transform, offset_copy
from numpy.typing import ArrayLike

from ._memory import MOVE, kept
from .measurement import LOOPS, Measurement
from .relay import Element
from .styles import INK, look

_NOTHING = Path(np.empty((0, 2)))


class Label(Text):
    """A centred text that remembers the room it takes: its centre and its half size, in points."""

    room: tuple[complex, complex]
    shift = 0j  # points from its place to its centre

    def get_transform(self) -> Transform:
        """Return the data's transform, moved by `shift`."""
        figure: Any = self.figure
        return offset_copy(
            super().get_transform(), figure.figure, self.shift.real, self.shift.imag, "points"
        )


class Outline(PathPatch):
    """A tinted polygon, from `plot_zone`."""


class Handle(Artist):
    """A knob, from `plot_handle`: its control, and the (place, value) of it and of its track."""

    control: str
    stops: list[tuple[complex, float]]


def _add(ax: Any, make: Callable[..., Any], *empty: Any, **properties: Any) -> Any:
    """Add an empty artist. An explorer's axes copy an earlier one, which is many times quicker."""
    if hasattr(ax, "stamp"):
        return ax.stamp(make, *empty, **properties)
    return ax.add_artist(make(*empty, **properties))


def _add_line(ax: Any, z: Any, **properties: Any) -> None:
    z = np.array(z, ndmin=1)
    if hasattr(ax, "stamp"):
        ax.stamp_line(z.real, z.imag, properties)
        return
    ax.add_line(Line2D(z.real, z.imag, **properties))
    if ax.get_autoscale_on():
        ax.autoscale_view()


def _limits(ax: Axes) -> list[list[float]]:
    return ax.viewLim.get_points().T.tolist()


def _in_points(ax: Axes, z: complex) -> complex:
    x, y = getattr(ax, "to_points", ax.transData.transform)(np.array([z.real, z.imag])).tolist()
    return complex(x, y) * 72 / ax.figure.dpi


def plot_line(ax: Axes, z1: complex, label: str = "Line", *, start: complex = 0) -> None:
    """Draw a line's impedance `z1` from `start`, in ohms, with a dot at each bus."""
    color = look("line", "", "")[0]
    _add_line(ax, [start, start + z1], color=color, lw=2.2, marker="o", ms=4, label=label)


def plot_zone(
    ax: Axes, zone: Element | ArrayLike, label: str = "Zone 1", *, style: str | None = None
) -> None:
    """Draw an element's characteristic, or any closed outline given as complex ohms."""
    z = zone.outline() if isinstance(zone, Element) else np.asarray(zone)
    color, dash, _ = look(style, label, "Zone 1")
    corners = np.array([z.real, z.imag]).T
    key = "outline", corners.dtype, corners.tobytes()
    path = kept(key, lambda: Path(corners, closed=len(z) > 2, readonly=bool(MOVE.get())))
    fill = to_rgba(color, 0.07)
    paint = {"edgecolor": color, "facecolor": fill, "ls": dash, "lw": 1.5}
    outline = _add(ax, Outline, _NOTHING, label=label, **paint)
    outline.set_path(path)
    outline.stale = False  # so that the legend can keep its swatch
    if not hasattr(ax, "stamp") and ax.get_autoscale_on():
        ax.update_datalim(corners)
        ax.autoscale_view()


def plot_path(ax: Axes, z: ArrayLike, label: str = "", *, style: str | None = None) -> None:
    """Draw the path of an impedance as something varies. It breaks where there is no current."""
    color, dash, _ = look(style, label, "first")
    points = np.where(np.isfinite(z), z, complex(np.nan, np.nan))
    _add_line(ax, points, color=color, ls=dash, lw=1.3, label=label)


def plot_point(ax: Axes, z: complex, label: str = "", *, style: str | None = None) -> None:
    """Mark an impedance, or the point x + jy of a graph.

    A point off the plot becomes a hollow marker at its edge, and the legend says so. An infinite
    one is only listed, as "no current".
    """
    color, _, marker = look(style, label, "plain")
    z, face, edge = complex(z), color, "white"
    (left, right), (low, high) = map(sorted, _limits(ax))
    if not cmath.isfinite(z):
        z, label = complex(np.nan, np.nan), label and f"{label} (no current)"
    elif not (left <= z.real <= right and low <= z.imag <= high or ax.get_autoscale_on()):
        if ax.get_aspect() == 1 and left < 0 < right and low < 0 < high:  # keep its angle
            z /= max(z.real / left, z.real / right, z.imag / low, z.imag / high)
        z = complex(min(max(z.real, left), right), min(max(z.imag, low), high))
        face, edge, label = "white", color, label and f"{label} (off the plot)"
    marks = {"marker": marker, "ms": 12 if marker == "*" else 8.5, "mfc": face, "mec": edge}
    _add_line(ax, z, ls="", mew=1.0, zorder=5, clip_on=False, label=label, **marks)


def plot_loops(
    ax: Axes, seen: Measurement, *, k0: complex | None = None, loops: Sequence[str] = LOOPS
) -> None:
    """Mark the apparent impedance of each loop of one measurement."""
    seen = seen._keeping()
    for loop in loops:
        plot_point(ax, seen.loop(loop, k0=k0), loop)


def plot_phasor(
    ax: Axes, z: complex, label: str = "", *, start: complex = 0, style: str | None = None
) -> None:
    """Draw the phasor `z` as an arrow from `start`, with its label beside it.

    One that leaves the plot is cut short at the edge, and has no head.
    """
    color = look(style, label, "plain")[0]
    z, start = complex(z), complex(start)
    (left, right), (low, high) = _limits(ax)
    tip, head = start + z, cmath.rect(0.028 * (right - left), cmath.phase(z))
    head *= min(1, abs(z) / abs(head) / 1.5)
    barbs = [tip - head * (1 + 0.38j), tip, tip - head * (1 - 0.38j)]
    _add_line(ax, [start, tip, *barbs], color=color, lw=1.8, solid_capstyle="round", zorder=4)
    if label and abs(z) > 1e-9 * (right - left):
        place = start + z / 2 if start else tip
        place = complex(min(max(place.real, left), right), min(max(place.imag, low), high))
        _label(ax, place, label, color, cmath.phase(z) - (np.pi / 2 if start else 0))


def plot_text(
    ax: Axes, z: complex, text: str, *, side: float = 0, style: str | None = None
) -> None:
    """Write `text` beside the point x + jy, clear of other labels and inside the plot.

    `side` is the direction to try first, in degrees: 0 is to the right, and 90 is above.
    """
    _label(ax, complex(z), text, INK if style is None else look(style, "", "")[0], np.radians(side))


def plot_handle(ax: Axes, z: complex, control: str, track: Mapping[float, complex]) -> None:
    """Put a knob at the point x + jy, which the site's reader drags to move the slider `control`.

    `track` gives the knob's place at two or more of the slider's values, in order.
    """
    if len(track) < 2:
        raise ValueError("a handle's track needs its place at two or more values of the slider")
    handle = Handle()
    handle.control, handle.zorder = control, 7
    handle.stops = [(_in_points(ax, complex(at)), v) for v, at in [(0, z), *track.items()]]
    ax.add_artist(handle)


def _label(ax: Axes, z: complex, text: str, color: str, side: float) -> None:
    lines = text.split("\n")
    half = complex(2.9 * max(map(len, lines)) + 1, 5.7 * len(lines))
    anchor, scale = _in_points(ax, z), 72 / ax.figure.dpi
    left, low, right, high = (ax.bbox.get_points() * scale).ravel().tolist()
    taken = [other.room for other in ax._children if isinstance(other, Label)]  # type: ignore[attr-defined]

    def spot(angle: float, gap: float) -> complex:
        way = cmath.rect(1, angle)
        lean = [min(max(2 * w, -1), 1) for w in (way.real, way.imag)]  # a corner meets a diagonal
        centre = anchor + way * gap + complex(lean[0] * half.real, lean[1] * half.imag)
        x = min(max(centre.real, left + half.real + 1), right - half.real - 1)
        return complex(x, min(max(centre.imag, low + half.imag + 1), high - half.imag - 1))

    def clear(centre: complex) -> bool:
        return all(
            abs((centre - other).real) > (half + size).real
            or abs((centre - other).imag) > (half + size).imag
            for other, size in taken
        )

    turns = (0, 0.8, -0.8, 1.6, -1.6, 2.4, -2.4, np.pi)
    spots = (spot(side + turn, gap) for gap in (5, 16, 28) for turn in turns)
    centre = next(filter(clear, spots), None) or spot(side, 5)
    label = _add(ax, Label, color=color, size=9, ha="center", va="center", zorder=6)
    label.set_position((z.real, z.imag))
    label.set_text(text)
    label.room, label.shift = (centre, half), centre - anchor
