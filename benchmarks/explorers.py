"""The cost of a move in JupyterLab's kernel, beside a full matplotlib redraw, for every explorer."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

import kzero as kz
from kzero.explore._widgets import widgets
from publish import SITE, contents, explorers

from . import seconds
from .redraw import full_redraw, nudges

TURNS, MOST_TURNS, MOVES = 3, 15, 4
TARGET = 0.25
Timing = dict[str, tuple[float, float, float]]


def book_explorers() -> Iterator[tuple[str, list[Any]]]:
    """Yield each built page that has explorers, with those explorers."""
    for page in contents.pages():
        found = []
        for source in explorers.sources((SITE / f"{page}.html").read_text("utf-8")):
            names = {"kz": kz, "np": np}
            exec(source, names)
            found.append(names[explorers.check(source, page)])
        if found:
            yield page, found


def in_turns(
    explorer: Any, move: Callable[[str, list[Any]], list[float]], redraw: Callable[[], float]
) -> Timing:
    """Return for each control the ratio of a move to a full redraw, and the seconds of each.

    They take turns, and each turn gives a ratio, because a shared machine's speed drifts from one
    second to the next. All three figures are medians over the turns. The worst of many short trials
    would be mostly chance, so a control that comes near the target gets more of them.
    """
    timing = {}
    for name, control in explorer.controls.items():
        values = nudges(control, MOST_TURNS * MOVES)
        turns: list[tuple[float, float, float]] = []
        for start in range(0, len(values), MOVES):
            moved = values[start : start + MOVES]
            ours, full = median(move(name, moved)), redraw()
            turns.append((ours / full, ours, full))
            if len(turns) == TURNS and median(turn[0] for turn in turns) < 0.8 * TARGET:
                break
        ratio, ours, full = map(median, zip(*turns, strict=True))
        timing[name] = ratio, ours, full
        if moved[-1] != control.value:
            move(name, [control.value])
    return timing


def summarize(timings: dict[str, Timing]) -> None:
    """Print the medians over all the explorers' controls, and the worst eight."""
    ranked = sorted(
        (ratio, f"{explorer}: {control}", move, full)
        for explorer, timing in timings.items()
        for control, (ratio, move, full) in timing.items()
    )
    ratio, move, full = (median(float(row[n]) for row in ranked) for n in (0, 2, 3))
    everything = f"Median of {len(ranked)}, in {len(timings)} explorers"
    shown = [(ratio, everything, move, full), *ranked[:-9:-1]]
    header = ["Control", "Move (ms)", "Full redraw (ms)", "Ratio"]
    print(kz.table(header, [(name, 1e3 * a, 1e3 * b, f"{r:.3f}") for r, name, a, b in shown]))
    print(f"{sum(row[0] > TARGET for row in ranked)} above the target of {TARGET}.")


def _move_and_redraw(explorer: Any) -> Timing:
    inputs = dict(zip(explorer.controls, widgets(explorer).children, strict=False))

    def move(name: str, values: list[Any]) -> list[float]:
        return [seconds(partial(setattr, inputs[name], "value", value), 1) for value in values]

    return in_turns(explorer, move, lambda: seconds(partial(full_redraw, explorer), 1))


def main() -> None:
    """Move every control of each explorer through its widget, and time the redraws."""
    timings = {}
    for page, found in book_explorers():
        for explorer in found:
            timings[f"{Path(page).name[:2]} {explorer.draw.__name__}"] = _move_and_redraw(explorer)
    summarize(timings)
