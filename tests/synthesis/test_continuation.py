"""Holding the goals, judged by converged figures."""

import threading

import numpy as np
import pytest

import workbench as wb
from benchmarks.continuation import DRAGS, MOVES

CENTRE, BAND = wb.LineSource(), (9.9e9, 10.1e9)
CONVERTER = wb.gallery.load("mode-converter")
BLANK = wb.Design([wb.Sheet(radius) for radius in (0.4, 0.65, 0.9)])


def value(design, goal):
    (figure,) = wb.evaluate(design, goal)
    assert figure.converged
    return figure.value


@pytest.mark.parametrize(("name", "words", "move", "mark"), DRAGS, ids=[f"{d[0]}-{d[2].__name__}" for d in DRAGS])
def test_a_drag_keeps_its_mark_at_every_move(name, words, move, mark):
    project = wb.gallery.load(name)
    design, passes = project.design, project.goals[0].replace(aim=mark).is_met
    assert not passes(value(*move(project, design, 1)[:2]))
    for t in np.arange(1, MOVES + 1) / MOVES:
        moved, goals, locked = move(project, design, t)
        design = wb.hold_goals(moved, goals, locked)
        assert passes(value(design, goals))
        assert (design.radii, design.frequency) == (moved.radii, moved.frequency)
    assert value(design, wb.RadiatedPower(goals[0].source)) > 0.3


@pytest.mark.parametrize("polish", [False, True])
def test_locked_bare_and_stepped_sheets_stay_as_they_are(polish):
    sheets = [wb.Sheet(0.3), wb.Sheet(0.5, wb.Profile(0.5j, [0.2j], [0.1j])), wb.Sheet(0.7, 0.4j)]
    design, goal = wb.Design([*sheets, wb.Sheet(0.9, wb.SteppedProfile([0.1j, 0.2j] * 4))]), wb.ModePurity(CENTRE)
    held = wb.hold_goals(design, goal, [2, (1, "q1")], polish=polish)
    assert [held.sheets[i] for i in (0, 2, 3)] == [design.sheets[i] for i in (0, 2, 3)]
    assert held.sheets[1].electric.q == (0.2j,)
    assert value(held, goal) > 2 * value(design, goal)


def test_polishing_goes_further_and_bounds_are_kept():
    moved = CONVERTER.design.with_sheet(1, radius=2.22)
    quick, polished = (wb.hold_goals(moved, CONVERTER.goals, steps=2, polish=polish) for polish in (False, True))
    assert value(moved, CONVERTER.goals) < value(quick, CONVERTER.goals) < value(polished, CONVERTER.goals)
    bounded = wb.hold_goals(moved, CONVERTER.goals, max_susceptance=6.5)
    assert max(np.abs(sheet.electric.samples()).max() for sheet in bounded.sheets) <= 6.5


def test_cancelling_gives_the_design_back_and_a_time_limit_one_step():
    moved, cancel = CONVERTER.design.with_sheet(1, radius=2.21), threading.Event()
    cancel.set()
    assert wb.hold_goals(moved, CONVERTER.goals, cancel=cancel) == moved
    assert wb.hold_goals(moved, CONVERTER.goals, seconds=1e-9) == wb.hold_goals(moved, CONVERTER.goals, steps=1)


@pytest.mark.parametrize(
    ("blank", "goal", "slack"),
    [
        (BLANK, wb.ModePurity(CENTRE, band=BAND), 0.005),
        (BLANK.replace(feeds=[wb.CoaxFeed()], height_mm=3), wb.ReturnLoss(wb.Port(), aim=25), 2),
    ],
    ids=["band", "feed"],
)
def test_a_path_holds_bands_and_ports(blank, goal, slack):
    def move(design, radius):
        return design.with_sheet(2, radius=radius)

    start = wb.synthesize(blank, goal, K=1, starts=1, workers=1, max_inductive=0).design
    path = wb.hold_goals_along(start, goal, [0.91, 0.92, 0.93], move, max_inductive=0)
    assert [design.radii[2] for design in path] == [0.91, 0.92, 0.93]
    assert value(move(start, 0.93), goal) < min(value(start, goal), goal.aim or 1) - slack < value(path[-1], goal)


def test_printed_rings_are_cut_again_and_hold_on_copper():
    process, goal = wb.Process(), wb.ModePurity(CENTRE)
    start = wb.synthesize(BLANK, goal, K=2, starts=1, workers=1, process=process).design
    moved = process.recut(start, 3, radius=0.67)
    modelled, corrected = (wb.hold_goals(moved, goal, process=process, reference=known) for known in (None, start))
    assert (corrected.sheet_model, corrected.radii) == ("copper", pytest.approx(moved.radii))
    assert value(moved, goal) < value(modelled, goal)
    assert 1 - value(corrected, goal) < 0.3 * (1 - value(moved, goal))
    # At the reference itself the corrected model is exact, so only the uncorrected one is led astray.
    astray, kept = (
        value(wb.hold_goals(start, goal, process=process, reference=known), goal) for known in (None, start)
    )
    assert astray < value(start, goal) - 1e-4 < kept
    with pytest.raises(wb.DesignError, match="give a process"):
        wb.hold_goals(moved, goal)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: wb.hold_goals(CONVERTER.design, []), "goals is empty"),
        (lambda: wb.hold_goals(BLANK, CONVERTER.goals), "no sheet has coefficients"),
        (lambda: wb.hold_goals(CONVERTER.design, CONVERTER.goals, [0, 1, 2]), "nothing is free"),
        (lambda: wb.hold_goals(CONVERTER.design, CONVERTER.goals, steps=0), "steps"),
        (lambda: wb.hold_goals(CONVERTER.design, wb.Cloak(wb.PlaneWave())), "nothing to hide"),
        (lambda: wb.hold_goals_along(CONVERTER.design, CONVERTER.goals, [1, 2]), "nothing changes"),
    ],
)
def test_bad_input_is_refused(call, words):
    with pytest.raises(wb.DesignError, match=words):
        call()
