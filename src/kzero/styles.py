"""The book's one drawing style: each phase, loop and zone keeps its colour, dash and marker."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from . import _checks

INK = "#222222"

# Colours from the palettes of Okabe and Ito, and of Paul Tol. Dash and marker repeat each
# distinction, so that none rests on colour alone.
_PHASES = {"A": ("#D55E00", "-", "o"), "B": ("#009E73", "--", "s"), "C": ("#0072B2", "-.", "^")}
_STYLES = {
    **_PHASES,
    **{phase + "G": look for phase, look in _PHASES.items()},
    "AB": ("#C98A00", "-", "D"),
    "BC": ("#3D9BD1", "--", "v"),
    "CA": ("#BB5C93", "-.", "P"),
    "zero": ("#AA4499", "-", "o"),
    "positive": ("#117733", "--", "s"),
    "negative": ("#997700", "-.", "^"),
    "Zone 1": ("#332288", "-", "o"),
    "Zone 2": ("#882255", "--", "s"),
    "Zone 3": ("#77772A", "-.", "^"),
    "line": ("#555555", "-", "o"),
    "load": ("#117733", "-", "*"),
    "plain": (INK, ":", "X"),
    "guide": ("#888888", ":", "o"),
    # For curves that are none of the above: cases to compare.
    "first": ("#0077BB", "-", "o"),
    "second": ("#CC3311", "--", "s"),
    "third": ("#009988", "-.", "^"),
    "fourth": ("#C97B00", ":", "D"),
}

_SETTINGS = {
    "font.family": ["sans-serif"],
    "font.sans-serif": ["DejaVu Sans"],
    "font.size": 9.5,
    "lines.linewidth": 1.6,
    "svg.fonttype": "none",
    "svg.hashsalt": "kzero",
    "text.parse_math": False,
}


def style(name: str) -> dict[str, Any]:
    """Return the colour and dash of a named thing, for `ax.plot(x, y, **kz.style("AG"))`.

    The names are the phases, the loops, "zero", "positive", "negative", "Zone 1" to "Zone 3",
    "line", "load", "plain", "guide", and "first" to "fourth" for cases that are being compared.

    >>> style("A") == style("AG")
    True
    """
    color, dash, _ = _STYLES[_checks.one_of("style", name, _STYLES)]
    return {"color": color, "linestyle": dash}


@lru_cache(maxsize=256)
def look(name: str | None, label: str, default: str) -> tuple[str, str, str]:
    """Return colour, dash and marker: of `name`, else of the name that starts `label`."""
    if name is None:
        starts = (n for n in _STYLES if label.startswith(n) and not label[len(n) :][:1].isalnum())
        name = next(starts, default)
    return _STYLES[_checks.one_of("style", name, _STYLES)]


@contextmanager
def book_settings() -> Iterator[None]:
    """Apply the book's matplotlib settings. `rc_context` would copy them all on every move."""
    import matplotlib

    settings: Any = matplotlib.rcParams
    # These are valid as they stand, so they go in as a plain dict's would, unchecked.
    before = {key: dict.__getitem__(settings, key) for key in _SETTINGS}
    dict.update(settings, _SETTINGS)
    try:
        yield
    finally:
        dict.update(settings, before)
