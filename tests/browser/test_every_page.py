"""Every page and every explorer of the built book, found from the table of contents."""

import re
from html import unescape

import numpy as np
import pytest

import kzero as kz
from browsing import LAPTOP, PHONE, settled
from publish import SITE, contents

# Set one control as a reader would, wait for the answer, and return what is then shown.
MOVE = """async (root, [name, value]) => {
    const input = root.querySelector(`[name="${name}"]`);
    let sent = [];
    const hear = ({detail}) => sent = [...detail.layers ?? [], detail.legend];
    root.addEventListener('kz-drawn', hear);
    if (input.type === 'checkbox') input.checked = value;
    else if (input.type === 'range') input.value = input[value];
    else input.value = value;
    for (const type of ['input', 'change']) input.dispatchEvent(new Event(type, {bubbles: true}));
    while (root.hasAttribute('aria-busy')) await new Promise(go => setTimeout(go, 2));
    const box = input.parentNode.querySelector('[type=number]');
    return {
        mended: [...root.querySelectorAll('.kz-layer, .kz-legend')].every((part, n) => !sent.length
            || part.isEqualNode(Object.assign(part.cloneNode(false), {innerHTML: sent[n]}))),
        value: box ? Number(box.value) : value,
        state: root.dataset.state + root.querySelector('.kz-status').textContent,
        picture: [...root.querySelectorAll('.kz-layer')].map(layer => layer.innerHTML).join(),
        readout: root.querySelector('.kz-readout').textContent,
    };
}"""


# Each stage's height as the script has set it, and as its contents would make it.
HEIGHTS = """async stages => {
    for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
    const heights = () => stages.map(stage => stage.offsetHeight), set = heights();
    stages.forEach(stage => stage.style.contain = 'none');
    const natural = heights();
    stages.forEach(stage => stage.style.contain = '');
    return [set, natural];
}"""


def ends(control):
    if isinstance(control, kz.Slider):
        return ["min", "max"]
    if isinstance(control, kz.Choice):
        return control.options
    return [control.value, control.example] if isinstance(control, kz.Entry) else [False, True]


def matters(native, name):
    """Return whether a control does something once another is moved, as a scheme's own timer does."""

    def values(control):
        return [control.low, control.high] if isinstance(control, kz.Slider) else ends(control)

    return any(
        len(
            {repr(native._view({other: there, name: end})) for end in values(native.controls[name])}
        )
        > 1
        for other, control in native.controls.items()
        if other != name
        for there in values(control)
    )


def exercise(explorer):
    names = {"kz": kz, "np": np}
    exec(explorer.locator(".kz-code pre").text_content(), names)
    native = names[explorer.get_attribute("data-name")]
    assert settled(explorer) == "live", native
    for name, control in native.controls.items():
        pictures = set()
        for end in ends(control):
            shown, where = explorer.evaluate(MOVE, [name, end]), f"{native}, {name} = {end}"
            assert shown["state"] == "live", where
            assert shown["mended"], where  # in place, to just what Python drew
            expected = native._view({name: shown["value"]}).readout
            assert shown["readout"] == unescape(re.sub("<[^>]*>", "", expected)), where
            assert not re.search(r"\b(nan|inf)\b", shown["readout"]), where
            pictures.add(shown["picture"])
        if len(pictures) == 1 and isinstance(control, kz.Slider):  # an angle's ends may coincide
            explorer.locator(f'[name="{name}"] + input').fill(str(control.value))
            settled(explorer)
            pictures.add(
                explorer.locator(".kz-layer").evaluate_all(
                    "all => all.map(l => l.innerHTML).join()"
                )
            )
        assert len(pictures) > 1 or matters(native, name), f"{native}: {name} changes nothing"
        explorer.evaluate("root => root.querySelector('.kz-bar button').click()")  # reset


@pytest.mark.parametrize("name", contents.pages())
def test_page(reader, name):
    visit = reader()
    page = visit.open(f"{name}.html")
    page.evaluate("window.MathJax?.startup?.promise")
    assert page.locator("mjx-merror, article .math:not(:has(mjx-container))").count() == 0
    prose = page.locator(
        "article :is(p, li, td, summary):not(.kz-figure *, dl.py *)"
    ).all_inner_texts()
    assert not [text for text in prose if re.search(r"\$|\\[a-z(\[]|\*\*|```", text)]

    explorers = page.locator(".kz-explorer").all()
    assert bool(explorers) == bool(re.search(r"/\d\d-", name))
    for explorer in explorers:
        exercise(explorer)
        settled(explorer)
    assert any("_runtime" in url for url in visit.requests) == bool(explorers or "tools" in name)

    ids = page.locator("article [id]").evaluate_all("all => all.map(element => element.id)")
    assert len(ids) == len(set(ids))
    for screen in (LAPTOP, PHONE):
        page.set_viewport_size(screen)
        heights, natural = page.locator(".kz-stage").evaluate_all(HEIGHTS)
        assert heights == pytest.approx(natural, abs=1), screen
        assert max(heights, default=0) <= screen["height"] - 48, screen  # less the theme's bar
        assert page.evaluate("document.documentElement.scrollWidth") <= screen["width"]
    assert not visit.errors


def test_every_local_link_leads_somewhere(site):
    broken = []
    for page in SITE.rglob("*.html"):
        if "_static" not in page.parts:
            for link in re.findall(
                r'<a [^>]*?href="(?!https?:|#)([^"#?]+)', page.read_text("utf-8")
            ):
                broken += [] if (page.parent / link).exists() else [f"{page.name}: {link}"]
    assert not broken
