"""Controls, through the state and with no browser."""

import asyncio
import gc

import numpy as np
import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ipywidgets.widgets.widget import _instances

import workbench as wb
from workbench.ui.kit.controls import Action, Control
from workbench.ui.kit.panel import MessageBar
from workbench.ui.kit.parts import descendants

START = wb.gallery.load("mode-converter")
TABS = ["Tune", "Media", "Sources", "Synthesise", "Build", "Files", "Field", "Far field", "Modes", "S matrix", "Power"]


def coefficients(design):
    return np.array([sheet.electric.coefficients for sheet in design.sheets])


def test_a_slider_changes_its_own_coefficient_and_solves_again(bench):
    tune = bench.show("Tune")
    tune.sheets.picker.choose(1)
    tune.coefficients.sliders["r2"].slider.value = 0.25
    expected = coefficients(START.design)
    expected[1, 7] = 0.25j
    assert (coefficients(bench.design) == expected).all()
    assert bench.result.identical(wb.solve(bench.design, bench.source))


def test_assigning_a_design_moves_the_sliders_and_a_bad_one_raises(bench):
    tune = bench.show("Tune")
    bench.design = wb.Design([wb.Sheet(0.7, wb.Profile(40j, [0.123456789j]))])
    assert [s.slider.value for s in (tune.coefficients.sliders["p0"], tune.radii.sliders[0])] == [40, 0.7]
    assert tune.coefficients.order.slider.value == 1
    with pytest.raises(wb.DesignError, match="conducting"):
        bench.design = bench.design.replace(media=[wb.PEC, wb.Medium()])
    assert bench.design.sheets[0].electric.q == (0.123456789j,)


def test_lowering_K_loses_nothing_even_through_a_rotation(bench):
    tune = bench.show("Tune")
    tune.coefficients.order.slider.value = 3
    tune.coefficients.order.slider.value = 1
    tune.coefficients.sliders["r3"].entry.value = "1"
    assert "raise K first" in bench.state.message.text
    assert bench.design.sheets[0].electric.K == 1
    tune.sheets.rotation.entry.value = "30"
    tune.coefficients.order.slider.value = 6
    expected = START.design.sheets[0].electric.rotated(np.pi / 6).with_order(6)
    np.testing.assert_allclose(bench.design.sheets[0].electric.coefficients, expected.coefficients, atol=1e-15)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2.2", "same radius"),
        ("3", "must increase"),
        ("-1", "positive"),
        ("nan", "finite"),
        ("<i>", "type a number"),
        ("1j", "real"),
        ("1,500", "decimals or thousands"),
    ],
)
def test_a_bad_radius_is_explained_and_the_last_good_design_kept(bench, text, cause):
    radius = bench.show("Tune").radii.sliders[0]
    radius.entry.value = text
    assert cause in bench.state.message.text
    (bar,) = (child for child in bench.children if isinstance(child, MessageBar))
    assert cause in bar.text.value
    assert "<i>" not in bar.text.value
    assert (bench.design, radius.entry.value) == (START.design, "1.6")
    radius.entry.value = "1,5"
    assert (bench.design.radii[0], bench.state.message.text) == (1.5, "")


def test_a_source_cannot_be_left_on_a_sheet_even_one_that_is_not_on_show(bench):
    bench.project = "multifunctional"
    bench.show("Tune").position.rho.entry.value = "1"
    bench.show("Tune").radii.sliders[0].entry.value = "1.5"
    assert "lies on a sheet" in bench.state.message.text


def test_one_drag_is_one_step_of_undo(bench):
    slider = bench.show("Tune").coefficients.sliders["q1"].slider
    for values in ([0.1, 0.2, 0.3], [0.4, 0.5]):
        with bench.state.drag():
            for slider.value in values:
                assert bench.design.sheets[0].electric.q[0] == 1j * slider.value
    bench.toolbar.undo.click()
    assert slider.value == 0.3
    bench.toolbar.undo.click()
    assert bench.project == START
    assert bench.toolbar.undo.disabled
    bench.toolbar.redo.click()
    bench.toolbar.reset.click()
    assert bench.project == START
    bench.toolbar.undo.click()
    assert slider.value == 0.3


def test_fine_mode_units_and_the_browsers_echoes_round_nothing(bench):
    tune = bench.show("Tune")
    slider = tune.coefficients.sliders["q1"].slider
    coarse, step, shown = slider.max - slider.min, slider.step, slider.value
    tune.coefficients.fine.box.value = True
    assert slider.max - slider.min == pytest.approx(coarse / 100, rel=0.01)
    bench.show("Media").units.choose("SI")
    bench.show("Tune")
    assert slider.value == pytest.approx(1e3 * shown / wb.ETA0)
    assert tune.radii.sliders[0].entry.value == "47.9668"
    slider.set_state({"value": step * round(shown / step)})
    assert bench.project == START
    tune.radii.sliders[0].entry.value = "29.9792458"
    assert bench.design.radii[0] == pytest.approx(1, rel=1e-15)


def test_a_fast_drag_is_solved_once(bench):
    solved = []
    bench.state.observe(solved.append, "solution")

    async def burst():
        for bench.show("Tune").radii.sliders[0].slider.value in (1.5, 1.4, 1.3):
            assert not solved
        await asyncio.sleep(0.05)

    asyncio.run(burst())
    assert [change["new"].design.radii[0] for change in solved] == [1.3]


def test_sheets_media_and_polarisation(bench):
    tune, before = bench.show("Tune"), wb.power(bench.result).radiated.item()
    tune.sheets.add.click()
    assert bench.design.radii == pytest.approx((1.6, 1.9, 2.2, 2.8))
    assert wb.power(bench.result).radiated == pytest.approx(before, rel=1e-8)
    tune.sheets.remove.click()
    assert bench.project == START
    tune.sheets.picker.choose(0)
    tune.coefficients.component.choose(("magnetic", True))
    tune.coefficients.sliders["p0"].entry.value = "0.5"
    assert bench.design.sheets[0].magnetic == wb.Profile(0.5)

    bench.project = "blank"
    media = bench.show("Media")
    media.entries[1]["eps"].entry.value = "3,55 − 0.01i"
    media.frequency.entry.value = "2.4"
    media.polarization.choose("TE")
    assert (bench.design.media[1], bench.design.frequency) == (wb.Medium(3.55 - 0.01j), 2.4e9)
    assert "Hz (A/m)" in bench.line.chart.axes["y"].label
    media.conductor.box.value = True
    assert "inside the conducting" in bench.state.message.text
    assert not media.conductor.box.value


def test_sources_are_added_switched_summed_and_followed_by_their_goals(bench):
    sources = bench.show("Sources")
    sources.position.rho.slider.value = 0.25
    assert bench.project.goals[0].source == wb.LineSource(0.25)
    sources.adders["Plane wave"].click()
    sources.coherent = True
    sources.adders["Mode"].click()
    sources.amplitude.entry.value = "2j"
    assert bench.source == (wb.PlaneWave(), wb.CylindricalMode(1, amplitude=2j))
    sources.position.picker.choose(0)
    sources.remove.click()
    assert (len(bench.project.sources), bench.project.goals) == (1, ())


def test_two_workbenches_do_not_interfere_and_panels_share_one_state(bench):
    other = wb.ui.Workbench()
    radii, cut = wb.ui.RadiusPanel(bench.state), wb.ui.CircleCut(bench.state)
    radii.sliders[2].slider.value = 3.0
    assert bench.show("Tune").radii.sliders[2].slider.value == 3.0
    np.testing.assert_array_equal(cut.chart.lines.y, bench.circle.chart.lines.y)
    assert other.project == START
    other.close()
    radii.close()
    bench.show("Tune").radii.sliders[2].slider.value = 3.1
    assert (bench.design.radii[2], radii.sliders[2].slider.value) == (3.1, 3.0)


@pytest.mark.parametrize("name", wb.ui.__all__)
def test_every_panel_works_alone_with_help_on_each_control(name):
    cls, state = getattr(wb.ui, name), wb.ui.State("cloak")
    panel = {
        "State": lambda: wb.ui.Workbench(state),
        "Board": lambda: cls(state, [wb.ui.TunePanel], [wb.ui.FarField]),
    }.get(name, lambda: wb.ui.Toolbar(state) if name == "Explorer" else cls(state))()
    state.project = "multifunctional"
    assert state.message.text == ""
    parts = list(descendants(panel))
    assert all(part.children[0].tooltip for part in parts if isinstance(part, Control))
    assert all(part.tooltip for part in parts if isinstance(part, Action))
    panel.close()
    assert all(part.comm is None for part in parts)


@settings(max_examples=5)
@given(st.randoms(use_true_random=True))
def test_any_sequence_of_edits_can_be_undone_and_raises_nothing_unforeseen(random):
    bench = wb.ui.Workbench(random.choice(["blank", "cloak", "beam"]))
    start, tabs = bench.project, ["Tune", "Tune", "Media", "Sources", "Synthesise"]
    for _ in range(25):
        bench.show(random.choice(TABS[6:]))
        panel = random.choice([bench.show(random.choice(tabs))] * 4 + [bench.toolbar, bench.display, bench.cuts])
        parts = [part for part in descendants(panel) if isinstance(part, Control | Action)]
        part = random.choice([part for part in parts if getattr(part, "description", "") != "Start"])
        if isinstance(part, Action):
            part.click()
        elif hasattr(part, "entry"):
            part.entry.value = random.choice(["0", "1", "-2", "0.37", "3", "1e-7", "1e9", "", "2-1j"])
        elif hasattr(part, "box"):
            part.box.value = not part.box.value
        elif part.selector.options:
            part.selector.index = random.randrange(len(part.selector.options))
        assert not bench.state.message.text.startswith("Unexpected")
    while bench.state.history.past:
        bench.state.undo()
    assert bench.project == start
    bench.close()


def test_a_thousand_updates_leak_neither_widgets_nor_memory(bench):
    bench.design = wb.Design([wb.Sheet(0.5, wb.Profile(0.3j, [0.1j, 0.2j]))])
    for tab in [*TABS, "Field"]:
        bench.show(tab)
    tune = bench.show("Tune")
    sliders = tune.coefficients.sliders["p0"].slider, tune.radii.sliders[0].slider

    def work(drags):
        for index in drags:
            tune.coefficients.order.slider.value = index % 4
            with bench.state.drag():
                for value in 0.4 + 0.004 * np.arange(49) + 1e-4 * index:
                    sliders[index % 4 == 0].value = value
        gc.collect()
        return np.array([len(_instances), len(gc.get_objects()), psutil.Process().memory_info().rss])

    warm = work(range(4))
    widgets, objects, memory = work(range(4, 24)) - warm
    assert widgets == 0
    assert objects < 1000  # the undo history holds a few dozen for each drag
    assert memory < 20 * 2**20  # keeping each update's picture alone would take 60 MB


def test_messages_count_from_one_and_use_the_units_on_show(bench):
    bench.state.units = "SI"
    bench.show("Tune").radii.sliders[0].entry.value = "70"
    assert "comes after radius 2.33495 λ (70 mm)" in bench.state.message.text
    bench.state.quantity = "dB"
    assert not bench.state.message.text
    said = wb.DesignError(
        "goals[5]: make media[0] PEC, set sheets[0].radius or give `angle_unit`.", argument="angle_unit"
    )
    assert bench.state.worded(said) == "goal 6: make the core PEC, set sheets[0].radius or give angle unit."


def test_sheets_are_added_where_there_is_room_even_to_an_empty_design(bench):
    bench.project, tune = wb.Design(), bench.show("Tune")
    tune.coefficients.order.entry.value = "3"
    assert "no sheet to tune" in bench.state.message.text
    tune.sheets.add.click()
    tune.sheets.add.click()
    bench.state.sheet = 0
    for _ in range(5):
        tune.sheets.add.click()
    assert bench.design.radii == pytest.approx((0.3, 0.45, 0.525, 0.6, 0.9, 1.2, 1.5))


def test_a_conducting_core_gives_back_the_medium_that_it_replaced(bench):
    bench.project = wb.Project(wb.Design([wb.Sheet(1)], [wb.Medium(4), wb.Medium()]), [wb.PlaneWave()])
    for on, core in ((True, wb.PEC), (False, wb.Medium(4))):
        bench.show("Media").conductor.box.value = on
        assert bench.design.media[0] == core
    bench.project = "cloak"
    bench.show("Media").conductor.box.value = False
    assert bench.design.media[0] == wb.Medium()
