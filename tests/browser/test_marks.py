"""The marks that kzero writes itself look like matplotlib's own, pixel by pixel."""

from io import BytesIO

import numpy as np
import pytest
from matplotlib import patheffects
from matplotlib.image import imread

import kzero as kz
from kzero.explore._marks import MarkWriter

X = np.linspace(-2, 12, 300)
PLANE = kz.RXPlane(r=(0, 10), x=(0, 8))


def lines(ax):
    for n, dash in enumerate(["-", "--", "-.", ":", (2, (6, 1, 1, 1))]):
        ax.plot(X, n + np.sin(X), ls=dash, lw=1 + n / 2)
    for n, cap in enumerate(["butt", "round", "projecting"]):
        ax.plot([1 + 3 * n, 3 + 3 * n], [6, 6], lw=12, solid_capstyle=cap, alpha=0.5)
    ax.plot([1, 3, np.nan, 5, 7, np.inf, 8, 9], [7, 7.5, 7, 7, 7.5, 7, 7, 7.5], "k")
    ax.plot([5, 1e9], [5, 1e9], "k--")
    ax.plot([], [])
    ax.axhline(5.2, color="r")
    ax.plot([-0.5, 2], [4, 8.2], clip_on=False)


def markers(ax):
    for n, shape in enumerate("os^v<>DPX*"):
        ax.plot([n + 0.5, n + 0.5, np.nan], [1, 3, 4], shape + "-", ms=14, mec="k", mew=1.5)
        ax.plot([n + 0.5], [5], shape, ms=9, mfc="none")
    ax.plot([0, 2, 2.1], [7, 7, 7], "o", ms=20, alpha=0.4)
    for n, shape in enumerate(".doX"):  # of one colour, and so joined in one path
        ax.plot([4 + 1.5 * n, 4.2 + 1.5 * n], [7, 7], color="r", marker=shape, ms=20, ls="")
    kz.plot_point(ax, 30 + 20j, "AG")


def zones(ax):
    kz.plot_zone(ax, kz.Mho(z1=6 + 6j, reach=1))
    kz.plot_zone(ax, kz.Quadrilateral(z1=2 + 6j, reach=1, resistance=7), "Zone 2")
    kz.plot_zone(ax, [1 + 7j, 1e9 + 7j, 1 + 7.5j, 1 + 7j], "Zone 3")
    kz.plot_phasor(ax, 5 + 2j, start=1 + 1j)


def filled(ax):
    ax.fill([1, 5, 4], [1, 1, 5], color="r", alpha=0.5, linestyle="--", lw=3)
    ax.fill([6, 12, 12, 6], [-3, -3, 6, 6], color="#0000ff88", lw=0)
    ax.fill([1, 4, 4], [6, 6, 7.5], color="g")[0].set_hatch("//")  # changed, and so not plain
    ax.plot(np.linspace(0.5, 9, 30), 4 + np.arange(30) % 2, color="k", marker=".")


def not_plain(ax):
    ax.plot([1, 4, 8], [1, 2, 1], drawstyle="steps-mid", lw=3)
    ax.plot([1, 4, 8], [3, 3, 3], "o", fillstyle="left", ms=15)
    ax.plot([1, 4, 8], [4, 4, 4], "s", markevery=2, ms=15)
    ax.plot([1, 8], [5, 5], "k--", gapcolor="r", lw=4)
    ax.plot([1, 8], [6, 6], "k", path_effects=[patheffects.withStroke(linewidth=9, foreground="r")])
    ax.plot([1, 8], [7, 7], "+", ms=15)
    ax.plot([1, 8], [7, 7], lw=5, visible=False)
    ax.plot([4, 4], [0, 8], lw=8, color="g", zorder=1)  # a plain one, between the others


def labels(ax):
    kz.plot_text(ax, 2 + 2j, "IA < 3")
    kz.plot_text(ax, 6 + 5j, "Two\nlines", side=90, style="A")


@pytest.fixture
def pictures(browser, monkeypatch):
    page = browser.new_page(viewport={"width": 800, "height": 700})

    def shot(figure):
        page.set_content(figure._repr_mimebundle_()["text/html"])
        return imread(BytesIO(page.locator(".kz-panel").screenshot()))[..., :3]

    def both(draw):
        figure = kz.figure(PLANE, caption="", alt="")(draw)
        ours = shot(figure)
        monkeypatch.setattr(MarkWriter, "write", lambda self, artist: None)
        return ours, shot(figure), shot(kz.figure(PLANE, caption="", alt="")(lambda ax: None))

    yield both
    page.close()


def ink(picture, blank):
    return np.abs(picture - blank).max(axis=-1) > 0.25


@pytest.mark.parametrize("draw", [lines, markers, zones, filled, not_plain])
def test_marks_match(pictures, draw):
    ours, theirs, blank = pictures(draw)
    assert ink(theirs, blank).sum() > 1000
    assert ink(ours, theirs).sum() <= 0.002 * ink(theirs, blank).sum()


def test_labels_stand_in_the_same_place(pictures):
    # Browsers and matplotlib space lines of text differently, so only the place is compared.
    ours, theirs, blank = pictures(labels)
    for half in np.array_split(np.arange(len(blank)), 2):
        spots = [np.argwhere(ink(picture, blank)[half]) for picture in (ours, theirs)]
        assert spots[0].min(axis=0) == pytest.approx(spots[1].min(axis=0), abs=3)
        assert spots[0].max(axis=0) == pytest.approx(spots[1].max(axis=0), abs=3)


def test_a_hatched_patch_keeps_its_pattern(pictures):
    def hatched(ax):
        ax.fill(
            [-1, 11, 11, -1], [-1, -1, 9, 9], hatch="xx", fill=False
        )  # its edge is out of sight

    ours, _, blank = pictures(hatched)
    assert ink(ours, blank).mean() > 0.05
