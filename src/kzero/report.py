"""Results as engineers write them: polar numbers, small tables, and a zone's verdict."""

import cmath
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from math import degrees
from typing import Any

import numpy as np

from . import _checks
from .measurement import Measurement
from .relay import Element, Mho

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_ten(power: int) -> str:
    """Write 10³ with superscript digits."""
    return "10" + str(power).translate(_SUPERSCRIPTS)


def _fixed(value: float, places: int) -> str:
    # Rounding first to 12 figures makes an exact tie fall the same way on every machine.
    return f"{float(f'{value:.12g}'):z.{places}f}".replace("-", "−")


def _figures(value: float, digits: int) -> str:
    mantissa, _, exponent = f"{float(f'{value:.12g}'):.{digits - 1}e}".partition("e")
    power = int(exponent)
    if not -5 < power < 7:
        return f"{mantissa}×{power_of_ten(power)}".replace("-", "−")
    return _fixed(value, max(0, digits - 1 - power)) if value else "0"


def fmt(
    value: Any, unit: str = "", *, digits: int = 3, places: int | None = None, rect: bool = False
) -> str:
    """Write a number with its unit: a complex one as magnitude∠degrees, or with `rect` as R + jX.

    `digits` counts significant figures, and an angle gets two decimals fewer than that. `places`
    fixes the decimals instead. The unit "%" multiplies by 100. An infinite impedance is written
    "no current".

    >>> fmt(3 + 4j, "Ω"), fmt(3 - 4j, rect=True), fmt(0.7412, "%"), fmt(-2.25, "°", places=0)
    ('5.00∠53.1° Ω', '3.00 − j4.00', '74.1%', '−2°')
    """
    if not isinstance(value, int | float | complex) and (
        np.ndim(value) or isinstance(value, str) or value is None
    ):
        raise TypeError(f"value must be a single number, not {value!r}")
    _checks.real("digits", digits, 1, 12)
    number = (
        complex(value) * (100 if unit == "%" else 1) if cmath.isfinite(complex(value)) else None
    )
    is_complex = not isinstance(value, float) and np.iscomplexobj(value)
    if number is None:
        if np.isnan(value):
            return "undefined"
        return "no current" if is_complex else "∞" if value.real > 0 else "−∞"

    def write(part: float) -> str:
        return _figures(part, digits) if places is None else _fixed(part, places)

    if not is_complex or number == 0:
        text = write(number.real)
    elif rect:
        r, x = (0 if abs(p) < 1e-11 * abs(number) else p for p in (number.real, number.imag))
        text = f"{write(r)} {'−' if x < 0 else '+'} j{write(abs(x))}"
    else:
        angle = _fixed(round(degrees(cmath.phase(number)), 9), max(1, digits - 2))
        text = f"{write(abs(number))}∠{angle[1:] if angle.startswith('−180') else angle}°"
    return text + unit if unit in ("", "%", "°") else f"{text} {unit}"


@dataclass(frozen=True, repr=False)
class Table:
    """Rows of text under a header, from `table`. It shows as HTML, and prints as plain text."""

    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]

    def __repr__(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)

    def _repr_html_(self) -> str:
        head = "".join(
            f'<th scope="col">{escape(cell)}</th>' if cell else "<td></td>" for cell in self.header
        )
        body = "".join(
            "<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>"
            for row in self.rows
        )
        return (
            '<table class="kz-table tex2jax_ignore mathjax_ignore">'
            f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
        )


def table(header: Sequence[str], rows: Iterable[Iterable[Any]], *, digits: int = 3) -> Table:
    """Make a table. Numbers go through `fmt`, booleans become yes and no, and text stays text.

    >>> table(["Loop", "Z (Ω)", "Picks up"], [("AG", 2j, True)])
    Loop  Z (Ω)       Picks up
    AG    2.00∠90.0°  yes
    """

    def write(cell: Any) -> str:
        if isinstance(cell, bool | np.bool_):
            return "yes" if cell else "no"
        if isinstance(cell, int | np.integer):
            return _fixed(float(cell), 0)
        return cell if isinstance(cell, str) else fmt(cell, digits=digits)

    body = tuple(tuple(map(write, row)) for row in rows)
    for number, row in enumerate(body, 1):
        if len(row) != len(header):
            raise ValueError(f"row {number} has {len(row)} cells, but the header has {len(header)}")
    return Table(tuple(map(str, header)), body)


def verdict(
    zone: Element,
    seen: Measurement,
    loop: str,
    name: str = "Zone 1",
    *,
    memory: Measurement | None = None,
) -> str:
    """Say in words what one loop of `zone` makes of one measurement.

    >>> import kzero as kz
    >>> verdict(kz.Mho(z1=4j, reach=0.8, k0=1), Measurement(v=[40j, 0, 0], i=[10, 0, 0]), "AG")
    'Zone 1 picks up: AG measures 50% of the line.'
    """
    seen = seen._keeping()
    distance = zone.distance(seen, loop, memory=memory)
    measures = f"{loop} measures {fmt(distance, '%', places=0)} of the line"
    if zone.picks_up(seen, loop, memory=memory):
        return f"{name} picks up: {measures}."
    if seen.loop_current(loop, k0=zone.k0) == 0:
        reason = f"{loop} has no current"
    elif isinstance(zone, Mho) and zone.polarizing_voltage(seen, loop, memory=memory) == 0:
        reason = f"{loop} has no voltage to go by"
    elif not np.isfinite(distance):
        reason = f"no reach would let {loop} see it"
    elif distance <= zone.reach:
        reason = f"{measures}, but lies outside the zone's sides"
    else:
        reason = measures
    return f"{name} does not pick up: {reason}."
