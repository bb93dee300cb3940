"""The figures that a chapter quotes after "predict, then move" are the ones that its explorer shows.

nbval holds each explorer's default readout. This holds the settings that the reader is sent to.
"""

import re
from functools import cache

import nbformat
import numpy as np
import pytest

import kzero as kz
from publish.refresh import notebooks

# For each chapter's explorer: a setting, and the figures that the prose quotes for it.
QUOTED = {
    "04 six_loops": [({"rf": 0.3}, "0.233")],
    "04 wrong_k0": [({"size": 1}, "87%"), ({"angle": 13}, "79%"), ({"angle": -27}, "77%")],
    "05 quadrilateral": [({"far": 90}, "−5.2°")],
    "07 design_a_tower": [({"scale": 2}, "0.478 1.09 0.425"), ({"count": 2}, "0.779")],
    "07 wrong_soil": [
        ({"shield_set": "ACSR"}, "88%"),
        ({"rho_set": 10}, "87%"),
        ({"shield": "none", "shield_set": "none"}, "96%"),
    ],
    "08 two_states": [({"reach1": 0.78}, "80%"), ({"size": 0.76, "reach2": 1.35}, "80%")],
    "09 switching_states": [
        ({"m": 0.1}, "9.8%"),
        ({"state": "parallel earthed"}, "95%"),
        ({"angle": 22}, "99.6%"),
    ],
    "09 ratio_check": [
        ({"scheme": "with ratio check", "limit": 0.7}, "130%"),
        ({"scheme": "with ratio check", "limit": 8}, "22% 42%"),
    ],
    "10 four_elements": [({"rf": 200}, "1.54 257"), ({"m": -0.3}, "150")],
    "10 pilot_logic": [({"fault": "line 2"}, "316")],
    "10 coverage": [({"multiple": 4}, "5")],
    "11 spiral": [({"kind": "Cosine"}, "2.22")],
    "11 varistor": [({"rf": 8}, "88%")],
    "12 open_pole": [({"z0m": 10}, "1.27")],
    "12 lost_coverage": [({"sequence": "Zero sequence", "z0m": 10}, "20 32")],
    "13 return_paths": [
        ({"setting": "sheath"}, "14%"),
        ({"setting": "earth"}, "0.30"),
        ({"setting": "earth", "element": "Mho, self"}, "1.23"),
    ],
    "13 sheath_bonding": [
        ({"spacing": 1}, "0.327 0.144"),
        ({"bonding": "solid", "sheath": 1}, "0.236 0.908"),
    ],
    "13 direction": [({"opened": True}, "81")],
    "14 mix_ups": [({"lag": 50}, "39%")],
    "14 coverage": [({"parallel": "in service", "sources": "weak L", "tap": True}, "4")],
    "15 travelling": [
        ({"end": 8}, "138%"),
        ({"end": 17}, "77%"),
        ({"end": 30}, "88%"),
        ({"m": 0.4}, "8"),
        ({"m": 0.4, "filter": "Cosine"}, "12"),
    ],
    "15 three_locators": [
        ({"delta": -30}, "72.1"),
        ({"delta": 0}, "62.4"),
        ({"zero": 20}, "66.4"),
        ({"positive": 10}, "60.7 62.8"),
    ],
    "17 weak_end": [({"logic": "echo"}, "66")],
    "17 three_ends": [({"m": 1}, "16.0")],
    "18 one_fault": [({}, "23 54"), ({"ct": "Small"}, "45")],
    "18 saturation": [
        ({"left": 60}, "28"),
        ({"left": 60, "m": 0.75}, "69"),
        ({"left": -60, "m": 0.75}, "21"),
        ({"left": 60, "m": 1, "kind": "ABC"}, "6.0"),
    ],
    "18 secure_reach": [
        ({"sir": 20}, "51%"),
        ({"sir": 20, "wait": 1}, "90%"),
        ({"sir": 20, "kind": "Passive"}, "93%"),
    ],
    "18 swing": [({"delta": 140, "opened": True}, "4.5")],
    "19 machine_to_inverter": [({"share": 100}, "3.63 3.05 1.73")],
    "19 tilted_top": [
        ({"stray": 85}, "100%"),
        ({"stray": 0}, "77° 31%"),
        ({"polarizing": "I0", "stray": -90}, "101%"),
        ({"stray": 0, "k2": 2}, "97%"),
    ],
    "19 swinging_circle": [
        ({"share": 100}, "25.8 −163.9°"),
        ({"share": 100, "active": -1}, "85%"),
        ({"share": 100, "active": -1, "kind": "AG"}, "57%"),
    ],
    "19 what_trips": [
        ({"settings": "new"}, "80%"),
        ({"settings": "new", "kind": "BC"}, "0%"),
        ({"settings": "new", "kind": "BC", "end": "R"}, "80%"),
    ],
}


@cache
def explorer_and_prose(name):
    chapter, function = name.split()
    [path] = (path for path in notebooks() if path.name.startswith(chapter))
    cells = nbformat.read(path, as_version=4).cells
    [n] = (n for n, cell in enumerate(cells) if f"\ndef {function}(" in cell.source)
    names = {"kz": kz, "np": np}
    exec(cells[n].source, names)
    return names[function], cells[n + 1].source


def figures(text):
    return set(re.findall(r"−?\d+(?:\.\d+)?[%°]?", text))


@pytest.mark.parametrize(
    ("name", "setting", "quoted"), [(name, *case) for name in QUOTED for case in QUOTED[name]]
)
def test_the_prose_quotes_what_the_explorer_shows(name, setting, quoted):
    explorer, prose = explorer_and_prose(name)
    assert figures(quoted) <= figures(prose)
    assert figures(quoted) <= figures(explorer.readout(**setting))


@pytest.mark.parametrize(
    ("name", "control", "safe", "wrong", "setting", "words"),
    [
        ("16 wrong_loop", "rf", 0.5, 0.75, {}, "Zone 1 trips"),
        ("16 wrong_loop", "rf", 3.75, 3.5, {}, "Zone 1 trips"),
        ("17 three_schemes", "delay", 23, 24, {"scheme": "DCB", "m": 1.02}, "L trips"),
        ("17 current_reversal", "delay", 13, 14, {}, "trips at L"),
    ],
)
def test_a_wrong_trip_starts_where_the_prose_says(name, control, safe, wrong, setting, words):
    explorer, prose = explorer_and_prose(name)
    assert str(wrong) in figures(prose)
    assert words in explorer.readout(**setting, **{control: wrong})
    assert words not in explorer.readout(**setting, **{control: safe})
