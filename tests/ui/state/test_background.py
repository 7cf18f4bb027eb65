"""Printed designs and bands: quick under the hand, and final once it rests."""

import dataclasses
import runpy
import threading

import numpy as np
import pytest

import workbench as wb
from tests.ui.conftest import SMALL, SOURCE
from workbench.engine.copper import response
from workbench.ui.state import solving
from workbench.ui.state.autosave import Autosave

PROCESS = wb.Process(pitch=0.15)
GOAL = wb.ModePurity(SOURCE, mode=0)
IDEAL = wb.Design([wb.Sheet(r, wb.Profile(1j, [0.3j], [0.1j])) for r in (0.4, 0.7)])
PRINTED = wb.Project(PROCESS.printed(IDEAL), [SOURCE], [GOAL], "printed", process=PROCESS)
BANDED = wb.ModePurity(SOURCE, mode=0, band=(8e9, 12e9))


def model_on_show(state):
    return state.solution.design.sheet_model


def test_a_printed_design_paints_from_the_fast_model_and_then_from_its_copper(bench):
    state = bench.state
    with state.lock:
        bench.project = PRINTED
        assert (model_on_show(state), state.caveat(GOAL), state.refining) == ("fast model", "fast model", True)
        assert "fast model" in bench.headline.text.value
    state.wait()
    assert (model_on_show(state), state.caveat(GOAL), state.refining) == ("copper", "", False)
    assert state.figure(GOAL).value == wb.evaluate(PRINTED.design, GOAL)[0].value
    assert "fast model" not in bench.headline.text.value


@pytest.mark.parametrize("control", ["q1", "radius", "rotate"])
def test_a_drag_cuts_the_ring_again_and_solves_no_copper(bench, monkeypatch, control):
    bench.project, state, tune = PRINTED, bench.state, bench.show("Tune")
    state.wait()
    slider, value, expected = {
        "q1": (tune.coefficients.sliders["q1"], 0.4, PROCESS.recut(PRINTED.design, 1, wb.Profile(1j, [0.4j], [0.1j]))),
        "radius": (tune.radii.sliders[0], 0.45, PROCESS.recut(PRINTED.design, 1, radius=0.45)),
        "rotate": (tune.sheets.rotation, 90, PRINTED.design),
    }[control]
    solves, solve = [], response._Factored
    monkeypatch.setattr(response, "_Factored", lambda *a: solves.append(threading.current_thread()) or solve(*a))
    with state.drag():
        slider.slider.value = value
        assert (model_on_show(state), state.refining) == ("fast model", False)
        fast = state.figure(GOAL).value
    state.wait()
    assert threading.current_thread() not in solves
    assert solves or control == "rotate"
    assert model_on_show(state) == "copper"
    assert fast == pytest.approx(state.figure(GOAL).value, abs=0.02)
    assert bench.design.radii == expected.radii
    moved = bench.design.sheets[1].ring
    assert moved != PRINTED.design.sheets[1].ring
    assert type(moved) is wb.PrintedRing
    state.undo()
    assert (bench.project, model_on_show(state)) == (PRINTED, "copper")


def test_what_leaves_the_page_is_the_copper(bench, downloads, tmp_path):
    saver = Autosave(bench.state, tmp_path)
    with bench.state.lock:  # keeps the background out, so that the fast model is on show throughout
        bench.project = PRINTED.replace(design=wb.fast_model(PRINTED.design))
        files = bench.show("Files")
        files.save.click()
        result = bench.result
        assert model_on_show(bench.state) == "fast model"
    saver.flush()
    (tmp_path / "copied.py").write_text(files.script.value, encoding="utf-8")
    made = runpy.run_path(tmp_path / "copied.py")
    kept = Autosave(wb.ui.State(SMALL), tmp_path).earlier[0].tuning.project
    assert bench.project == wb.load(downloads[0]) == made["project"] == kept == PRINTED
    assert result.sheet_model == "copper"
    assert made["result"].E.equals(result.E)


def test_copper_keeps_its_size_at_a_new_frequency_and_a_new_sheet_is_printed_too(bench):
    bench.project = PRINTED
    bench.show("Media").frequency.entry.value = "11"
    assert bench.design == wb.at_frequency(PRINTED.design, 11e9)
    bench.show("Tune").sheets.add.click()
    assert (bench.design.sheet_model, len(bench.state.tuning.sheet_indices), bench.state.sheet) == ("copper", 3, 3)
    bench.show("Media").polarization.choose("TE")
    assert (bench.state.message.level, bench.design.polarization) == ("error", "TM")


def test_a_band_is_spot_checked_under_the_hand_and_searched_afterwards(small):
    state = small.state
    small.show("Synthesise").goals.form.controls["band"].entry.value = "8 12"
    assert small.project.goals == (BANDED,)
    with state.drag():
        small.show("Tune").coefficients.sliders["p0"].slider.value = 1.0
        quick = state.figure(BANDED)
        assert (state.caveat(BANDED), state.refining) == ("band not yet searched", False)
    state.wait()
    worst = state.figure(BANDED)
    swept = wb.frequency_sweep(small.design, GOAL, np.linspace(8e9, 12e9, 41), workers=1).figure.min().item()
    assert state.caveat(BANDED) == ""
    assert swept - 0.01 < worst.value <= min(swept, quick.value) + 1e-9
    assert worst.goal.show(worst.value) in small.headline.text.value
    small.show("Synthesise").goals.form.controls["band"].entry.value = ""
    assert small.project.goals == (GOAL,)


def test_a_failure_in_the_background_is_told_and_the_fast_figures_stay_marked(bench, monkeypatch):
    def refuse(*_):
        raise wb.DesignError("out of memory.")

    monkeypatch.setattr(solving.LiveSolver, "_copper", refuse)
    bench.project = PRINTED
    bench.state.wait()
    assert bench.state.message == ("out of memory.", "error")
    assert (bench.state.caveat(GOAL), bench.state.refining) == ("fast model", False)


@pytest.mark.parametrize(
    ("limit", "project", "words"),
    [
        ({"cells": 40}, PRINTED, "printed cells is 47"),
        ({"feeds": 0}, wb.Design(feeds=[wb.CoaxFeed()], height_mm=3), "feeds is 1"),
        ({"bands": 1}, SMALL.replace(goals=[BANDED, BANDED.replace(band=9e9)]), "bands is 2"),
    ],
)
def test_an_allowance_covers_cells_feeds_and_bands(bench, limit, project, words):
    bench.state.allowance = dataclasses.replace(bench.state.allowance, **limit)
    with pytest.raises(wb.DesignError, match=words):
        bench.project = project


def test_a_visitors_band_search_stops_at_the_time_limit(bench):
    bench.state.allowance = dataclasses.replace(bench.state.allowance, seconds=1e-9)
    bench.project = SMALL.replace(goals=[BANDED])
    bench.state.wait()
    assert "limit of 1e-09 s" in bench.state.message.text
    assert bench.state.caveat(BANDED) == "band not yet searched"
