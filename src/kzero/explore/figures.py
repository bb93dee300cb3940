"""A figure is a function that draws on fixed panels. An explorer is a figure with controls."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from html import escape
from textwrap import dedent
from typing import Any

from .._memory import move
from ..report import Table
from ..styles import book_settings
from . import _markup, _notebook
from ._legend import legend
from ._markup import View
from ._svg import Sheet
from .controls import Control
from .panels import Panel
from .strip import Strip, System


class Figure:
    """A still figure, made by the `figure` decorator. End a cell with it to show it."""

    def __init__(
        self, draw: Callable[..., Any], panels: Sequence[Panel], caption: str, alt: str
    ) -> None:
        if not panels or not all(isinstance(panel, Panel) for panel in panels):
            raise TypeError("a figure starts with one or more panels, such as kz.RXPlane(...)")
        if any(isinstance(panel, Strip) for panel in panels[1:]):
            raise TypeError("a figure has one kz.Strip at most, before its other panels")
        self.draw, self.panels, self.caption, self.alt = draw, panels, caption, alt

    @cached_property
    def _sheets(self) -> list[Sheet]:
        graphs = [panel for panel in self.panels if not isinstance(panel, Strip)]
        with book_settings():
            return [Sheet(panel, alone=len(graphs) == 1) for panel in graphs]

    def _frames(self) -> list[_markup.Frame]:
        with book_settings():
            return [(sheet.width, sheet.height, sheet.frame) for sheet in self._sheets]

    def _view(self, values: Mapping[str, Any]) -> View:
        sheets = self._sheets
        systems = [System(panel, values) for panel in self.panels if isinstance(panel, Strip)]
        with book_settings(), move():
            try:
                result = self.draw(*systems, *(sheet.ax for sheet in sheets), **values)
                key = legend(artist for sheet in sheets for artist in sheet.drawn())
                layers, height = [sheet.layer() for sheet in sheets], 0.0
                for system in systems:
                    height, svg = system._drawn.svg()
                    layers, key = [svg, *layers], key + system._drawn.legend()
            finally:
                for sheet in sheets:
                    sheet.wipe()
        parts = () if result is None else result if isinstance(result, tuple) else (result,)
        if not all(isinstance(part, str | Table) for part in parts):
            raise TypeError("a figure's function returns its readout: text, a kz.table, or both")
        html = (f"<p>{escape(p)}</p>" if isinstance(p, str) else p._repr_html_() for p in parts)
        return View(layers, key, "".join(html), "\n".join(map(str, parts)), height)

    def _text(self, view: View) -> str:
        return f"[Run this cell to see the figure. {self.caption}]\n{view.text}".rstrip()

    def _still(self, values: Mapping[str, Any], uid: str) -> dict[str, Any]:
        """Return the figure at these settings with no controls, as text and as HTML."""
        view = self._view(values)
        picture = _markup.picture(self._frames(), view, self.alt, uid)
        return {"text/plain": self._text(view), "text/html": _markup.still(picture, self.caption)}

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        return self._still({}, _markup.new_id())

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.draw.__name__}>"


class Explorer(Figure):
    """A figure with controls, made by the `explorer` decorator. End a cell with it to show it."""

    def __init__(
        self,
        draw: Callable[..., Any],
        panels: Sequence[Panel],
        caption: str,
        alt: str,
        controls: Mapping[str, Control],
    ) -> None:
        super().__init__(draw, panels, caption, alt)
        for name, control in controls.items():
            if not isinstance(control, Control):
                raise TypeError(
                    f"{name} must be a Slider, Choice, Toggle or Entry, not {control!r}"
                )
        try:
            inspect.signature(draw).bind(*panels, **controls)
        except TypeError as error:
            raise TypeError(
                f"{draw.__name__} must take an axes for each of its {len(panels)} panels, and then "
                f"{', '.join(controls)}: {error}"
            ) from None
        self.controls = controls

    def _settings(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        for name in changes.keys() - self.controls.keys():
            raise TypeError(f"the controls are {', '.join(self.controls)}, not {name!r}")
        return {name: c.accept(changes.get(name, c.value)) for name, c in self.controls.items()}

    def _view(self, values: Mapping[str, Any]) -> View:
        return super()._view(self._settings(values))

    def readout(self, **settings: Any) -> str:
        """Return the readout as text, with these controls moved from their defaults."""
        return self._view(settings).text

    def _html(self, view: View, uid: str, source: str) -> str:
        """Return the explorer as the site shows it, with its controls and its code."""
        picture = _markup.picture(self._frames(), view, self.alt, uid)
        name = self.draw.__name__
        return _markup.explorer(name, picture, self.controls, self.caption, source, uid)

    def _ipython_display_(self) -> None:
        if not _notebook.is_open():
            raise NotImplementedError  # IPython then asks for the one output below
        from ._widgets import show

        show(self)

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        from ._widgets import widgets  # the browser's Python has no ipywidgets

        view = self._view({})
        try:
            source = dedent(inspect.getsource(self.draw))
        except OSError:  # defined where Python keeps no source, as in exec()
            source = ""
        return {
            **widgets(self)._repr_mimebundle_(),
            "text/plain": self._text(view),
            "text/html": self._html(view, _markup.new_id(), source),
        }


def figure(*panels: Panel, caption: str, alt: str) -> Callable[[Callable[..., Any]], Figure]:
    """Decorate a function that draws a still figure: it takes one matplotlib Axes for each panel.

    Labelled artists make the legend. `alt` describes the picture to a reader who cannot see it.
    """
    return lambda draw: Figure(draw, panels, caption, alt)


def explorer(
    *panels: Panel, caption: str, alt: str, **controls: Control
) -> Callable[[Callable[..., Any]], Explorer]:
    """Decorate a function that draws a figure with controls.

    The function takes one matplotlib Axes for each panel (for a `Strip`, a `System`), then each
    control's value by name. It returns the readout: a sentence, a `kzero.table`, or a tuple of
    those. To run on the site it uses only its arguments, `kz` and `np`.

    >>> import kzero as kz
    >>> @kz.explorer(
    ...     kz.RXPlane(r=(-4, 8), x=(-2, 10)),
    ...     caption="A fault on the line.",
    ...     alt="A point on the line's impedance.",
    ...     m=kz.Slider("Fault position m", 0, 1, value=0.5, step=0.01),
    ... )
    ... def position(ax, m):
    ...     kz.plot_point(ax, m * 8j, "AG")
    ...     return f"The relay sees {kz.fmt(m * 8j, 'Ω')}."
    >>> position.readout(m=0.25)
    'The relay sees 2.00∠90.0° Ω.'
    """
    if not controls:
        raise TypeError("an explorer needs at least one control; for a still figure use kz.figure")
    return lambda draw: Explorer(draw, panels, caption, alt, controls)
