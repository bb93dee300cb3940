"""Drawings of a relay's logic signals: a pilot scheme's gates and lamps, and a timeline."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from . import _checks
from .explore.panels import Canvas, Graph, Limits
from .pilot import SCHEMES, End
from .styles import INK, style

__all__ = ["Sheet", "bars", "show", "timeline"]

# Points are x + jy for the upper end. The lower end is its mirror image, so its conjugate.
_RELEASED, _FORWARD, _REVERSE, _RECEIVED = 3.5j, 2.6j, 1.3j, 1.7j
_LAMP, _TAP, _GATE, _TRIP = 2.9, 3.7, 7.7, 10
_SIDES: tuple[Any, Any] = (np.asarray, np.conj)
_BREAK = complex(np.nan, np.nan)


@dataclass(frozen=True, kw_only=True)
class Sheet(Canvas):
    """A panel with the gates and labels of two line ends, whose buses have these `names`."""

    names: tuple[str, str]
    x: Limits = (0, 10.6)
    y: Limits = (-4.9, 4.9)

    def _dress(self, ax: Axes, alone: bool) -> None:
        def write(z: complex, text: str, align: str = "center") -> None:
            ax.text(z.real, z.imag, text, ha=align, va="center", size=9.5, color=INK)

        inputs = {"I2 relay": _RELEASED, "Forward": _FORWARD, "Reverse": _REVERSE}
        for name, side in zip(self.names, _SIDES, strict=True):
            write(side(5.3 + 4.45j), f"Relay at bus {name}")
            for text, y in inputs.items():
                write(side(_LAMP - 0.45 + y), text, "right")
            gate = side(_GATE + np.array([1.2j, 4j, 1.5 + 4j, 1.5 + 1.2j, 1.2j]))
            ax.plot(gate.real, gate.imag, color=INK, lw=1.2)
            write(side(_GATE + 0.75 + _FORWARD), "AND")
            write(side(_TRIP + _FORWARD + 0.7j), "Trip")
        write(6.2 + 0j, "Channel", "left")


def show(ax: Axes, scheme: str, ends: Sequence[End], *, channel: bool = True) -> None:
    """Draw on a `Sheet` the signals that `kzero.pilot.compare` found for one fault.

    `scheme` and `channel` are as they were given to `compare`, and `ends` is what it returned.
    """
    blocking = _checks.one_of("scheme", scheme, SCHEMES) == "blocking"
    if len(ends) != 2 or any(np.ndim(end.trips) for end in ends):
        raise ValueError("ends must be the two ends' logic for one fault, not for a sweep")
    wires: dict[bool, list[complex]] = {True: [], False: []}
    lamps: dict[bool, list[complex]] = {True: [], False: []}
    sender = _REVERSE if blocking else _FORWARD
    for end, other, side in zip(ends, ends[::-1], _SIDES, strict=True):
        # The signal crosses the middle of the sheet, and enters the other end's gate.
        outward = [_LAMP + sender, _TAP + sender, _TAP + 0.8j, 5]
        inward = [5, 6.3 - 0.8j, 6.3 - _RECEIVED, _GATE - _RECEIVED - 0.4 * blocking]
        for on, path in (
            (end.released, [_LAMP + _RELEASED, _GATE + _RELEASED]),
            (end.forward, [_LAMP + _FORWARD, _GATE + _FORWARD]),
            (end.sends, outward),
            (other.receives, inward),
            (end.trips, [_GATE + 1.5 + _FORWARD, _TRIP + _FORWARD]),
        ):
            wires[bool(on)] += [*side(path), _BREAK]
        for on, place in (
            (end.released, _LAMP + _RELEASED),
            (end.forward, _LAMP + _FORWARD),
            (end.reverse, _LAMP + _REVERSE),
            (end.trips, _TRIP + _FORWARD),
        ):
            lamps[bool(on)].append(complex(side(place)))

    def add(points: Sequence[complex], **properties: Any) -> None:
        ax.plot(np.real(points), np.imag(points), **properties)

    lit, dark = style("second")["color"], style("guide")["color"]
    add(wires[False], color=dark, lw=1)
    add(wires[True], color=lit, lw=2.6)
    add(lamps[True], ls="", marker="o", ms=10, color=lit, label="On")
    add(lamps[False], ls="", marker="o", ms=10, color=dark, mfc="white", label="Off")
    if blocking:
        places = [_GATE - 0.2 + _RECEIVED, _GATE - 0.2 - _RECEIVED]
        add(places, ls="", marker="D", ms=6, color=INK, mfc="white", label="NOT")
    if not channel:
        add([5], ls="", marker="X", ms=15, color=INK, mec="white", label="Channel failed")


def timeline(*rows: str, ms: Limits) -> Graph:
    """Return a panel with these `rows` from the top down, over so many milliseconds, for `bars`."""
    names = {-float(n): row for n, row in enumerate(rows)}
    return Graph(x=ms, y=(0.4 - len(rows), 0.6), xlabel="Time (ms)", ylabel="", yticks=names)


def bars(
    ax: Axes, ms: ArrayLike, rows: Sequence[tuple[ArrayLike, str]], *, now: float = np.inf
) -> None:
    """Draw on a `timeline` a bar wherever each row's signal is on, at these times in milliseconds.

    A row is a signal and the name of its `kzero.style`. Nothing is drawn later than `now`.
    """
    time = np.asarray(ms)
    past, on = time <= now, np.zeros(len(time) + 2, bool)
    strokes: dict[str, list[complex]] = {}
    for n, (signal, name) in enumerate(rows):
        on[1:-1] = np.asarray(signal, bool) & past
        edges = (on[1:] != on[:-1]).nonzero()[0]
        for start, end in time.take(edges, mode="clip").reshape(-1, 2).tolist():
            strokes.setdefault(name, []).extend([start - 1j * n, end - 1j * n, _BREAK])
    for name, z in strokes.items():
        color = style(name)["color"]
        ax.plot(np.real(z), np.imag(z), color=color, lw=9, solid_capstyle="butt")
    if np.isfinite(now):
        ax.plot([now, now], [1, -len(rows)], color=INK, lw=1)
