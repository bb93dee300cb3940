"""The HTML of figures and explorers. The site's script brings an explorer's controls to life."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from html import escape
from importlib.resources import files
from itertools import count
from math import log10

from . import _notebook
from ._places import WIDTH
from ._svg import with_prefix
from .controls import LONGEST_ENTRY, Choice, Control, Slider, Toggle

Frame = tuple[float, float, str]  # width and height in points, and SVG

# A dollar sign in a caption or a readout is not mathematics.
_PLAIN = "tex2jax_ignore mathjax_ignore"
_ids = count(1)


@dataclass(frozen=True)
class View:
    """What one setting shows: an SVG layer for each panel, and the legend and readout as HTML.

    If there is a `strip`, that is its height, and it is the first layer.
    """

    layers: list[str]
    legend: str
    readout: str
    text: str
    strip: float = 0


def new_id() -> str:
    """Return an id that no other figure from this process has."""
    return f"kz{next(_ids)}"


@cache
def style_sheet() -> str:
    """Return the layout of a figure, which each output carries so that it works in any notebook."""
    css = (files(__package__) / "figure.css").read_text("utf-8")
    return f'<style class="kz-style">{css}</style>'


def picture(frames: Sequence[Frame], view: View, alt: str, uid: str) -> str:
    """Return the panels, the legend and the readout."""
    first = bool(view.strip)
    # The strip keeps its first shape, so that another network never moves the controls.
    strip = f'<div class="kz-strip kz-layer">{view.layers[0]}</div>' * first
    panels = "".join(
        f'<svg class="kz-panel" viewBox="0 0 {width:.1f} {height:.1f}" aria-hidden="true" '
        f'style="--kz-aspect:{width / height:.3f}">'
        f'<g class="kz-frame">{with_prefix(frame, f"{uid}f{n}")}</g>'
        f'<g class="kz-layer">{with_prefix(layer, f"{uid}l{n}")}</g></svg>'
        for n, ((width, height, frame), layer) in enumerate(
            zip(frames, view.layers[first:], strict=True), first
        )
    )
    return (
        f'<div class="kz-picture" style="--kz-panels:{len(frames)};'
        f'--kz-strip:{view.strip / WIDTH:.3f}">{strip}'
        f'<div class="kz-panels" role="img" aria-label="{escape(alt)}">{panels}</div>'
        f'<ul class="kz-legend">{view.legend}</ul></div>'
        f'<div class="kz-readout" role="status">{view.readout}</div>'
    )


def still(body: str, caption: str) -> str:
    """Return a figure with its caption."""
    body = _notebook.for_any_trust(body) if _notebook.is_open() else body
    return (
        f'{style_sheet()}<figure class="kz-figure {_PLAIN}">{body}'
        f"<figcaption>{escape(caption)}</figcaption></figure>"
    )


def explorer(
    name: str, body: str, controls: Mapping[str, Control], caption: str, source: str, uid: str
) -> str:
    """Return an explorer as it stands with no script: its default figure, and still controls."""
    rows = "".join(_control(key, control, f"{uid}-{key}") for key, control in controls.items())
    crowded = " data-crowded" * (len(controls) > 2 and 'class="kz-strip' in body)
    return (
        f'{style_sheet()}<figure class="kz-figure kz-explorer {_PLAIN}" data-state="static" '
        f'data-name="{escape(name)}" data-uid="{uid}">'
        f'<div class="kz-stage" style="--kz-controls:{len(controls)}"{crowded}>{body}'
        f'<fieldset class="kz-controls" aria-label="Controls" disabled>{rows}</fieldset>'
        '<div class="kz-bar"><p class="kz-status" role="status">'
        "This figure is still, because its controls need JavaScript.</p></div></div>"
        '<details class="kz-code"><summary>Code of this explorer</summary>'
        f"<pre>{escape(source)}</pre></details>"
        f"<figcaption>{escape(caption)}</figcaption></figure>"
    )


def _control(name: str, control: Control, uid: str) -> str:
    label, own = escape(control.label), f'id="{uid}" name="{name}" autocomplete="off"'
    unit = escape(getattr(control, "unit", ""))
    if isinstance(control, Slider):
        numbers = [float(n) for n in (control.low, control.high, control.value)]
        low, high, value = map(log10, numbers) if control.log else numbers
        own += f' data-play="{control.play:g}"' * bool(control.play)
        kind, inputs = "slider", (
            f'<input type="range" {own} min="{low!r}" max="{high!r}" step="{control.step}" '
            f'value="{value!r}"{" data-log" if control.log else ""}>'
            f'<input type="number" autocomplete="off" aria-label="{label}, typed value" '
            f'min="{numbers[0]:.12g}" max="{numbers[1]:.12g}" step="any" value="{numbers[2]:.12g}">'
        )  # fmt: skip
    elif isinstance(control, Choice):
        options = "".join(
            f'<option value="{escape(text)}"{" selected" * (text == control.value)}>'
            f"{escape(text)}</option>"
            for text in control.options
        )
        kind, inputs = "choice", f"<select {own}>{options}</select>"
    elif isinstance(control, Toggle):
        kind, inputs = "toggle", f'<input type="checkbox" {own}{" checked" * control.value}>'
    else:
        kind, inputs = "entry", (
            f'<input type="text" {own} value="{escape(control.value)}" spellcheck="false" '
            f'maxlength="{LONGEST_ENTRY}" placeholder="{escape(control.example)}">'
        )  # fmt: skip
    return (
        f'<div class="kz-control" data-kind="{kind}"><label for="{uid}">{label}</label>{inputs}'
        f'<span class="kz-unit">{unit}</span></div>'
    )
