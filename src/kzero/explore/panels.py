"""The fixed frames that figures are drawn in. Sizes are in inches, before the page scales them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon, Rectangle
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator
from matplotlib.transforms import Bbox, Transform

from .. import _checks
from ..report import power_of_ten

Limits = tuple[float, float]
_CHARACTER = 0.078  # the width of a tick label's character
_FOR_PLOT = {"scalex", "scaley", "data", "c"}  # what `plot` itself must deal with
_FOR_FILL = {"color", "alpha", "label", "lw", "linestyle"}
_SIMPLE = {str, int, float, bool}


def _check_limits(**limits: Limits) -> None:
    for name, pair in limits.items():
        ends = _checks.reals(name, pair)
        if ends.shape != (2,) or ends[0] >= ends[1]:
            raise ValueError(f"{name} must be (low, high), with low below high, not {pair!r}")


def _equal_box(x: Limits, y: Limits, alone: bool) -> tuple[float, float]:
    width, height = x[1] - x[0], y[1] - y[0]
    scale = min((4.2 if alone else 2.9) / width, (3.2 if alone else 2.7) / height)
    return width * scale, height * scale


def _tick(value: float) -> str:
    return f"{value:z,.8g}".replace("-", "−").replace(",", "\u2009" if abs(value) >= 1e4 else "")


def _log_tick(value: float) -> str:
    return _tick(value) if 0.01 <= value <= 1000 else power_of_ten(round(np.log10(value)))


def _plain(args: tuple[Any, ...], kwargs: dict[str, Any]) -> tuple[Any, Any] | None:
    """Return x and y, if they are one row of numbers each, in a given colour and a simple style."""
    if len(args) != 2 or "color" not in kwargs or not _FOR_PLOT.isdisjoint(kwargs):
        return None
    x, y = map(np.asanyarray, args)
    numbers = type(x) is type(y) is np.ndarray and x.dtype.kind in "fiu" and y.dtype.kind in "fiu"
    simple = _SIMPLE.issuperset(map(type, kwargs.values()))
    return (x, y) if numbers and simple and x.ndim == 1 and x.shape == y.shape else None


class _Background(Rectangle):
    """The unit square. Each new artist asks for its transform, which a Rectangle builds afresh."""

    def get_transform(self) -> Transform:
        return self.get_data_transform()


class _FixedAxes(Axes):
    """Axes whose limits never follow the data, and so are spared the work of tracking it."""

    def _gen_axes_patch(self) -> Rectangle:
        return _Background((0, 0), 1, 1)

    def add_line(self, line: Line2D) -> Line2D:
        self.add_artist(line)
        return line

    @property
    def viewLim(self) -> Bbox:  # noqa: N802
        return self._viewLim  # type: ignore[attr-defined]

    def to_points(self, xy: Any) -> Any:
        """Apply `transData`, as it stood at the first call."""
        logs, scale, origin = self._mapping
        if logs is not None:
            xy = np.where(logs, np.log10(np.maximum(xy, 1e-300)), xy)
        return xy * scale + origin

    @cached_property
    def _mapping(self) -> tuple[Any, Any, Any]:
        logs = [self.get_xscale() == "log", self.get_yscale() == "log"]
        matrix = self.transData.get_affine().get_matrix().copy()
        return np.array(logs) if any(logs) else None, matrix.diagonal()[:2], matrix[:2, 2]

    @cached_property
    def _models(self) -> dict[Any, Any]:
        return {}

    def stamp(self, make: Callable[..., Any], *empty: Any, **properties: Any) -> Any:
        """Add a copy of the artist that these arguments make. Each is built only the first time."""
        key = make, *properties.items()
        if (model := self._models.get(key)) is None:
            if len(self._models) > 200:  # a label may hold a number, and so be new at each move
                self._models.clear()
            model = self._models[key] = self.add_artist(make(*empty, **properties))
            self._children.pop()  # type: ignore[attr-defined]
            vars(model).update(stale_callback=None, written={})
        artist = object.__new__(type(model))
        artist.__dict__ = model.__dict__.copy()
        self._children.append(artist)  # type: ignore[attr-defined]
        return artist

    def stamp_line(self, x: Any, y: Any, properties: Mapping[str, Any]) -> Line2D:
        """Add a line. Until a setter makes it stale, its `points` and its model's paint stand."""
        line = self.stamp(Line2D, (), (), **properties)
        line.points = (points := np.array([x, y], float)).T
        line._xorig, line._yorig = points[0], points[1]  # what set_data does, without its copies
        line._invalidx = line._invalidy = True
        line._stale = False
        return line

    def plot(self, *args: Any, **kwargs: Any) -> list[Line2D]:
        if xy := _plain(args, kwargs):
            return [self.stamp_line(*xy, kwargs)]
        return super().plot(*args, **kwargs)

    def fill(self, *args: Any, **kwargs: Any) -> list[Polygon]:
        if not (xy := _plain(args, kwargs)) or not kwargs.keys() <= _FOR_FILL:
            return super().fill(*args, **kwargs)
        polygon = self.stamp(Polygon, np.empty((0, 2)), **kwargs)
        polygon.set_xy(np.array(xy, float).T)
        polygon.stale = False
        return [polygon]


@dataclass(frozen=True, kw_only=True)
class Panel:
    """One frame of a figure."""

    title: str = ""

    def _axes(self, alone: bool) -> Axes:
        """Return empty axes on a figure of their own. A panel that is `alone` may be wider."""
        raise NotImplementedError

    def _dress(self, ax: Axes, alone: bool) -> None:
        """Add the ticks and labels. A page has its frames already, so the browser is spared this."""

    def _place(self, box: tuple[float, float], left: float, bottom: float, right: float) -> Axes:
        width, height = left + box[0] + right, bottom + box[1] + (0.3 if self.title else 0.12)
        figure = Figure(figsize=(width, height), dpi=72, frameon=False)
        figure.set_layout_engine("none")
        place = (left / width, bottom / height, box[0] / width, box[1] / height)
        ax = figure.add_axes(place, axes_class=_FixedAxes)
        # A fixed y saves matplotlib from measuring every tick label to place the title.
        ax.set_title(self.title, size=9.5, y=1.0)
        ax.patch.set_visible(False)
        ax.set_autoscale_on(False)
        return ax


@dataclass(frozen=True, kw_only=True)
class Graph(Panel):
    """Ordinary axes, with limits `x` and `y`. Each label gives its unit.

    `xticks` and `yticks` map positions to their texts, in place of the usual numbers.
    """

    x: Limits
    y: Limits
    xlabel: str
    ylabel: str
    logx: bool = False
    logy: bool = False
    equal: bool = False
    xticks: Mapping[float, str] | None = None
    yticks: Mapping[float, str] | None = None

    def __post_init__(self) -> None:
        _check_limits(x=self.x, y=self.y)
        if self.logx and self.x[0] <= 0 or self.logy and self.y[0] <= 0:
            raise ValueError("a logarithmic axis must start above zero")

    def _plan(self, alone: bool) -> tuple[Limits, dict[float, str], dict[float, str]]:
        """Return the size of the box, and the ticks across and up it."""
        box = (4.2, 2.6) if alone else (2.9, 2.5)
        box = _equal_box(self.x, self.y, alone) if self.equal else box
        across = _ticks(self.x, self.logx, self.xticks, box[0] * 2.1)
        return box, across, _ticks(self.y, self.logy, self.yticks, box[1] * 2.6)

    def _axes(self, alone: bool) -> Axes:
        box, across, up = self._plan(alone)
        widest = max((len(line) for text in up.values() for line in text.split("\n")), default=0)
        tallest = max((text.count("\n") for text in across.values()), default=0)
        left = 0.14 + _CHARACTER * widest + (0.22 if self.ylabel else 0)
        ax = self._place(box, left, 0.47 + 0.15 * tallest, 0.2)
        if self.logx:
            ax.set_xscale("log")
        if self.logy:
            ax.set_yscale("log")
        ax.set(xlim=self.x, ylim=self.y, aspect=1 if self.equal else "auto")
        return ax

    def _dress(self, ax: Axes, alone: bool) -> None:
        for axis, ticks in zip((ax.xaxis, ax.yaxis), self._plan(alone)[1:], strict=True):
            axis.set_ticks(list(ticks), list(ticks.values()))
            axis.set_minor_locator(NullLocator())
        ax.set(xlim=self.x, ylim=self.y, xlabel=self.xlabel, ylabel=self.ylabel)
        if self.equal:
            ax.axhline(0, color="#999999", lw=0.8)
            ax.axvline(0, color="#999999", lw=0.8)
        ax.grid(color="#888888", alpha=0.22, lw=0.6)
        ax.tick_params(length=2.5, labelsize=8.5, color="#999999")
        ax.spines[:].set_color("#999999")


def _ticks(
    limits: Limits, log: bool, given: Mapping[float, str] | None, room: float
) -> dict[float, str]:
    if given is not None:
        return dict(given)
    most = max(3, round(room))
    locator = LogLocator(numticks=most + 3) if log else MaxNLocator(most, steps=[1, 2, 5, 10])
    slack = 1e-9 * abs(limits[0] if log else limits[1] - limits[0])
    inside = [
        t for t in locator.tick_values(*limits) if limits[0] - slack <= t <= limits[1] + slack
    ]
    return {t: _log_tick(t) if log else _tick(round(t, 12)) for t in inside}


class _Plane(Panel):
    """A `Graph` with equal scales, whose limits go by other names."""

    def _graph(self) -> Graph:
        raise NotImplementedError

    def _axes(self, alone: bool) -> Axes:
        return self._graph()._axes(alone)

    def _dress(self, ax: Axes, alone: bool) -> None:
        self._graph()._dress(ax, alone)


@dataclass(frozen=True, kw_only=True)
class RXPlane(_Plane):
    """The impedance plane, with equal scales, from the limits `r` and `x`."""

    r: Limits
    x: Limits
    unit: str = "Ω secondary"

    def __post_init__(self) -> None:
        _check_limits(r=self.r, x=self.x)

    def _graph(self) -> Graph:
        r, x = f"R ({self.unit})", f"X ({self.unit})"
        return Graph(x=self.r, y=self.x, xlabel=r, ylabel=x, equal=True, title=self.title)


@dataclass(frozen=True, kw_only=True)
class PhasorPlane(_Plane):
    """The complex plane for phasors in `unit`, with equal scales, from `real` and `imag` limits."""

    real: Limits
    imag: Limits
    unit: str

    def __post_init__(self) -> None:
        _check_limits(real=self.real, imag=self.imag)

    def _graph(self) -> Graph:
        x, y = f"Real part ({self.unit})", f"Imaginary part ({self.unit})"
        return Graph(x=self.real, y=self.imag, xlabel=x, ylabel=y, equal=True, title=self.title)


@dataclass(frozen=True, kw_only=True)
class Canvas(Panel):
    """A blank sheet with equal scales and limits `x` and `y`, for logic diagrams and sketches."""

    x: Limits
    y: Limits

    def __post_init__(self) -> None:
        _check_limits(x=self.x, y=self.y)

    def _axes(self, alone: bool) -> Axes:
        width, height = _equal_box(self.x, self.y, alone)
        ax = self._place((1.2 * width, 1.2 * height), 0.05, 0.05, 0.05)
        ax.set(xlim=self.x, ylim=self.y, aspect=1)
        ax.set_axis_off()
        return ax
