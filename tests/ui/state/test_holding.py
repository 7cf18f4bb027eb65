"""Holding the goals: the dragged value follows the hand, and the other coefficients follow the goals."""

import numpy as np
import pytest

import workbench as wb
from tests.ui.conftest import SMALL
from workbench.ui.state import holding

START = wb.gallery.load("mode-converter")


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    """A loaded machine would take fewer steps a move."""
    monkeypatch.setattr(holding, "MOVE_SECONDS", None)


def figure(bench, design=None):
    return wb.evaluate(design or bench.design, bench.project.goals)[0].value


def held(bench, project):
    bench.project, tune = project, bench.show("Tune")
    tune.hold.switch.box.value = True
    return tune


def test_the_second_radius_goes_a_tenth_of_a_wavelength_above_99_percent_in_one_step(bench):
    tune, state = held(bench, START), bench.state
    radius, moving = tune.radii.sliders[1].slider, tune.coefficients.sliders["q1"].slider
    before, on_the_way = moving.value, []
    with state.drag():
        for radius.value in np.linspace(2.2, 2.3, 21)[1:]:
            on_the_way.append(state.figure(START.goals[0]).value)
        assert moving.value != before
    state.wait()
    assert bench.design.radii == (1.6, 2.3, 2.8)
    assert min(on_the_way) > 0.99
    assert figure(bench) > on_the_way[-1]
    assert figure(bench, START.design.with_sheet(1, radius=2.3)) < 0.2
    assert tune.hold.status.value == ""
    state.undo()
    assert (bench.project, len(state.history.past)) == (START, 0)


def test_after_dropped_moves_the_polish_finds_the_optimum_that_small_moves_would(bench, monkeypatch):
    tune, state = held(bench, START), bench.state
    monkeypatch.setattr(holding, "MOVE_SECONDS", 1e-9)
    with state.lock:
        with state.drag():
            for tune.radii.sliders[1].slider.value in (2.205, 2.26, 2.3):
                assert bench.design.radii[1] == tune.radii.sliders[1].slider.value
        assert (figure(bench) < 0.9, tune.hold.status.value) == (True, "polishing…")
    state.wait()
    assert (bench.design.radii[1], len(state.history.past)) == (2.3, 1)
    assert figure(bench) > 0.999


def test_a_hand_that_rests_in_the_middle_of_a_drag_is_caught_up_with(bench, monkeypatch):
    beam = held(bench, "beam").hold.sliders["phi"].slider
    monkeypatch.setattr(holding, "MOVE_SECONDS", 1e-9)
    with bench.state.drag():
        with bench.state.lock:
            beam.value = 20
            assert figure(bench) < 13
        bench.state.wait()
        assert figure(bench) > 13.8


def test_the_dragged_coefficient_and_the_locked_ones_stay_where_they_were_put(bench):
    tune = held(bench, START)
    tune.coefficients.locks["r2"].box.value = True
    was = START.design.sheets[0].electric
    tune.coefficients.sliders["q1"].entry.value = str(goal := round(was.q[0].imag + 0.1, 2))
    bench.state.wait()
    now = bench.design.sheets[0].electric
    assert (now.q[0], now.r[1]) == (1j * goal, was.r[1])
    assert now.p0 != was.p0
    assert figure(bench) > 0.999
    bench.state.undo()
    assert bench.design == START.design
    bench.state.move_profile(shaped := wb.Profile(was.p0 + 0.02j, was.q, was.r))
    bench.state.wait()
    assert bench.design.sheets[0].electric == shaped
    assert bench.design.sheets[1] != START.design.sheets[1]


@pytest.mark.parametrize(
    ("name", "control", "travel", "mark"),
    [
        ("beam", "phi", 20, 13.8),
        ("beam", "frequency", 0.3, 13.8),
        ("beam", "source", 0.1, 13.8),
        ("illusion", "target_phi", -5, 0.002),
    ],
)
def test_each_kind_of_value_has_a_slider_that_holds_the_goal(bench, name, control, travel, mark):
    tune = held(bench, name)
    start = bench.project
    slider = (tune.position.rho if control == "source" else tune.hold.sliders[control]).slider
    with bench.state.drag():
        for _ in range(5):
            slider.value += travel / 5
    bench.state.wait()
    moved = [
        sheet.replace(electric=old.electric)
        for sheet, old in zip(bench.design.sheets, start.design.sheets, strict=True)
    ]
    marked = bench.project.goals[0].replace(aim=mark)
    assert marked.is_met(figure(bench))
    assert not marked.is_met(figure(bench, bench.design.replace(sheets=moved)))
    assert len(bench.state.history.past) == 2  # opening the device, and the drag


def test_a_feed_of_a_printed_design_is_held_and_the_rings_stay_plain(bench):
    process = wb.Process(pitch=0.15)
    design = wb.Design(
        [wb.Sheet(r, wb.Profile(0.6j, [0], [0])) for r in (0.4, 0.7)], feeds=[wb.CoaxFeed()], height_mm=3
    )
    project = wb.Project(process.printed(design), [], [wb.ModePurity(wb.Port(0), 0)], process=process)
    tune = held(bench, project)
    with bench.state.drag():
        for tune.position.rho.slider.value in (0.01, 0.02, 0.03):
            assert bench.state.message.text == ""
    bench.state.wait()
    unheld = project.design.replace(feeds=[wb.CoaxFeed(0.03)])
    assert bench.design.feeds == unheld.feeds
    assert 1 - figure(bench) < (1 - figure(bench, unheld)) / 4
    assert {type(sheet.ring) for sheet in bench.design.sheets if sheet.parts} == {wb.PrintedRing}
    assert bench.state.solution.design.sheet_model == "copper"


def test_the_hand_is_obeyed_where_the_goals_cannot_be_held(bench):
    tune = held(bench, SMALL.replace(goals=[]))
    assert ("no goal to hold" in bench.state.message.text, bench.state.holding) == (True, False)
    tune = held(bench, SMALL.replace(design=wb.to_cells(SMALL.design, 12)))
    tune.radii.sliders[0].slider.value = 0.5
    assert bench.design.radii[0] == 0.5
    assert "not being held" in bench.state.message.text


def test_an_edit_during_the_polish_is_not_overwritten(bench):
    tune = held(bench, START)
    with bench.state.lock:
        tune.radii.sliders[1].slider.value = 2.21
        bench.design = mine = START.design.with_sheet(0, radius=1.5)
    bench.state.wait()
    assert bench.design == mine
