"""What an explorer keeps between moves is reused only where it still holds."""

import ast

import nbformat
import numpy as np
import pytest

import kzero as kz
from kzero._memory import move
from kzero.network import study
from publish.refresh import notebooks

CHAPTERS = [path for path in notebooks() if path.name[:2].isdigit()]
SLIDER = kz.Slider("Reach", 0, 1, value=0.5, step=0.1)


def explorer_of(function):
    graph = kz.Graph(x=(0, 1), y=(0, 1), xlabel="", ylabel="")
    return kz.explorer(graph, caption="", alt="", m=SLIDER, reach=SLIDER)(function)


def explorers_in(path):
    for cell in nbformat.read(path, as_version=4).cells:
        if cell.cell_type == "code" and "@kz.explorer" in cell.source:
            names = {"kz": kz, "np": np}
            [function] = (n for n in ast.parse(cell.source).body if isinstance(n, ast.FunctionDef))
            exec(ast.unparse(function), names)
            yield names[function.name]


def radial():
    return kz.Network(
        kz.Source("grid", "L", emf=66, z1=1j, z0=1j), kz.Line("1", "L", "R", z1=4j, z0=16j)
    )


@pytest.fixture
def built(monkeypatch):
    """The names of the solver's classes, each time that one is built."""
    names = []
    for name in ("Circuit", "Sweep"):

        def counted(*arguments, name=name, make=getattr(study, name)):  # noqa: B008
            names.append(name)
            return make(*arguments)

        monkeypatch.setattr(study, name, counted)
    return names


def test_a_move_repeats_only_the_physics_that_it_changed(built):
    @explorer_of
    def reading(ax, m, reach):
        seen = radial().solve(kz.Fault("AG", line="1", m=m)).at(line="1", bus="L")
        return f"{seen.loop('AG', k0=1).imag:.1f}"

    assert (reading.readout(), built) == ("2.0", ["Circuit", "Sweep"])
    assert (reading.readout(m=0.2), built[2:]) == ("0.8", ["Sweep"])
    assert (reading.readout(m=0.2, reach=1), built[3:]) == ("0.8", [])
    assert (reading.readout(), built[-1]) == ("2.0", "Sweep")  # only the last move is kept


def test_nothing_is_kept_outside_a_move(built):
    for _ in range(2):
        radial().solve()
    assert built == ["Circuit", "Sweep"] * 2


def test_a_function_that_changes_its_results_does_not_spoil_the_next_move():
    @explorer_of
    def careless(ax, m, reach):
        fault, net = kz.Fault("AG", line="1", m=m), radial()
        solved = net.solve(kz.Fault("AG", line="1", m=[m]))
        run = net.simulate((0.05, fault), (0.1, kz.Open("1", bus="L")))
        seen, waves = solved.at(line="1", bus="L"), run.at(line="1", bus="L")
        flux = kz.instruments.CT(voltage=50, burden=4).flux(waves)
        arrays = seen.i, solved.settled, waves.i, flux
        said = f"{[np.abs(array).sum() for array in arrays]} {len(run.openings)}"
        for array in arrays:
            array[:] = 0
        run.openings.clear()
        return said

    assert careless.readout() == careless.readout(reach=1)


def test_a_history_cannot_be_changed():
    waves = radial().simulate((0.05, kz.Fault("AG", line="1", m=0.5))).at(line="1", bus="L")
    zone = kz.Zone("Zone 1", ground=kz.Mho(z1=4j, reach=0.8, k0=1))
    history = kz.Relay(zone, rated=5).run(waves)
    with pytest.raises(ValueError, match="read-only"):
        history["Trip"][:] = False


def test_a_readers_own_kind_of_part_is_solved_afresh():
    class Stretched(kz.Line):
        factor = 1

        def _impedance(self):
            return Stretched.factor * super()._impedance()

    @explorer_of
    def reading(ax, m, reach):
        net = kz.Network(radial()["grid"], Stretched("1", "L", "R", z1=4j, z0=16j))
        seen = net.solve(kz.Fault("AG", line="1", m=m)).at(line="1", bus="L")
        return f"{seen.loop('AG', k0=1).imag:.1f}"

    assert reading.readout() == "2.0"
    Stretched.factor = 2
    assert reading.readout() == "4.0"


def test_a_measurement_follows_a_change_to_its_arrays_after_a_relay_has_judged_it():
    seen = kz.Measurement(v=kz.balanced(67), i=[10, 0, 0])
    zone = kz.Zone("Zone 1", ground=kz.Mho(z1=4j, reach=0.8, k0=1 + 0j))
    kz.Relay(zone, rated=5).picks_up(seen, before=seen)
    seen.i[0] = 20
    assert (seen.ir, seen.loop_current("AG", k0=1 + 0j)) == (20, 40)


def test_a_move_that_makes_much_keeps_little(built):
    @explorer_of
    def greedy(ax, m, reach):
        radial().solve(kz.Fault("AG", line="1", m=np.linspace(0, 1, 400)[:, None], rf=range(400)))

    for _ in range(2):
        greedy.readout()
    assert built.count("Sweep") == 2


def test_a_reach_is_found_again_when_its_zone_or_its_fault_changes():
    @kz.explorer(kz.Strip(), caption="", alt="", reach=SLIDER, rf=SLIDER)
    def strip_alone(strip, reach, rf):
        strip.draw(radial(), kz.Fault("AG", line="1", m=0.1, rf=8 * rf))
        strip.relay(kz.Impedance(z1=4j, reach=reach, k0=1))

    # The loop reads j4m + Rf/2, so the zone ends where m² + rf² = reach².
    for reach, rf, ends in [(0.5, 0, "50%"), (1, 0.6, "80%"), (1, 0.8, "60%"), (0.5, 0.4, "30%")]:
        assert f"reaches {ends}" in strip_alone._view({"reach": reach, "rf": rf}).layers[0]


def test_a_relay_judges_a_measurement_once_in_a_move(monkeypatch):
    judged, signals = [], kz.Relay._signals
    monkeypatch.setattr(kz.Relay, "_signals", lambda *a: judged.append(1) or signals(*a))

    @explorer_of
    def verdict(ax, m, reach):
        net, zone = radial(), kz.Zone("Zone 1", ground=kz.Mho(z1=4j, reach=reach, k0=1))
        relay, before = kz.Relay(zone, rated=5), net.solve().at(line="1", bus="L")
        seen = net.solve(kz.Fault("AG", line="1", m=m)).at(line="1", bus="L")
        up = relay.picks_up(seen, before=before)["Zone 1"]
        return f"{up}. {relay.explain(seen, before=before)}"

    assert verdict.readout(m=0.4) == "True. Zone 1 trips at once, on AG."
    assert verdict.readout(m=0.6) == "False. No trip. No loop is inside a zone."
    assert len(judged) == 2


def test_a_change_to_a_parts_array_reaches_the_next_move():
    line = kz.UntransposedLine("1", "L", "R", z=4j * np.eye(3))
    net = kz.Network(radial()["grid"], line)

    @explorer_of
    def reading(ax, m, reach):
        seen = net.solve(kz.Fault("AG", line="1", m=m)).at(line="1", bus="L")
        return f"{seen.loop('AG', k0=0).imag:.1f}"

    assert reading.readout() == "2.0"
    line.z[0, 0] = 8j
    assert reading.readout() == "4.0"


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.name[:2])
def test_a_move_shows_what_it_would_with_no_memory(path):
    """Each control goes to an end of its range, with the others left where they have got to."""
    for explorer in explorers_in(path):
        values = {}
        for key, control in explorer.controls.items():
            explorer._view(values)
            ends = getattr(control, "options", None) or [getattr(control, "low", not control.value)]
            values[key] = control.example if isinstance(control, kz.Entry) else ends[-1]
            moved = explorer._view(values)
            with move():  # which uses nothing, and so keeps nothing
                pass
            assert moved == explorer._view(values), (explorer, values)
