"""Synthesis with a process. Every figure is checked on the copper of the layout, through the public solver."""

import threading
from pathlib import Path

import numpy as np
import pytest

import workbench as wb

CENTRE, PROCESS = wb.LineSource(), wb.Process()
BLANK, GOAL = wb.Design([wb.Sheet(radius) for radius in (0.3, 0.5, 0.7)]), wb.ModePurity(CENTRE, aim=0.99)
QUICK = {"K": 2, "starts": 2, "workers": 1, "process": PROCESS}


def purity_as_drawn(design, mode=1):
    board = wb.layout(design)
    assert board.buildable
    return wb.power(wb.solve(wb.design_of(board), CENTRE)).mode_fraction.sel(mode=mode).item()


def etched(design, mm):
    return design.replace(sheets=[s.replace(electric=s.ring.etched(mm)) if s.ring else s for s in design.sheets])


@pytest.fixture(scope="module")
def found():
    return wb.synthesize(BLANK, GOAL, **QUICK)


def test_blank_sheets_become_a_board_whose_copper_gives_the_figure_reported(found):
    (figure,) = found.figures
    assert found.met and figure.sheet_model == "copper" and "on copper" in repr(found) and "N = 3" in repr(found)
    assert purity_as_drawn(found.design) == pytest.approx(figure.value, abs=1e-9)
    assert [sheet.radius for sheet in found.design.sheets if sheet.ring] == [0.3, 0.5, 0.7]
    for ring in (sheet.ring for sheet in found.design.sheets if sheet.ring):
        assert ring.period_mm - max(ring.lengths_mm) >= PROCESS.min_feature_mm


def test_an_ideal_design_whose_copper_gives_half_is_mended():
    project = wb.load(Path(__file__).parents[1] / "data/layouts/mode-two.json")
    assert purity_as_drawn(project.design, 2) < 0.55
    mended = wb.synthesize(project.design, project.goals, refine=True, process=PROCESS, workers=1)
    assert purity_as_drawn(mended.design, 2) >= 0.999
    assert mended.design.radii == pytest.approx(project.design.radii)


def test_a_locked_ring_keeps_its_copper_and_a_locked_coefficient_its_value(found):
    goal, before = wb.ModePurity(wb.LineSource(0.02), aim=0.99), found.design.sheets
    after = wb.synthesize(
        found.design, goal, refine=True, locked=[1, (3, "q1")], process=PROCESS, workers=1
    ).design.sheets
    assert after[1] == before[1]
    assert after[3].ring.profile.q[0] == before[3].ring.profile.q[0]
    assert after[3].ring.lengths_mm != before[3].ring.lengths_mm


def test_a_locked_ideal_sheet_is_printed_as_it_is():
    design = BLANK.with_sheet(0, electric=wb.Profile(1j, [0.3j]))
    ring = wb.synthesize(design, GOAL, locked=0, **QUICK).design.sheets[1].ring
    assert ring.lengths_mm == PROCESS.printed(design).sheets[1].ring.lengths_mm


def test_a_search_for_etching_error_raises_the_worst_case(found):
    hardened = wb.synthesize(
        found.design, GOAL.replace(aim=None), refine=True, process=PROCESS, etching_mm=0.03, workers=1
    )
    before, after = (
        max(1 - wb.evaluate(etched(each.design, mm), GOAL)[0].value for mm in (-0.03, 0.03))
        for each in (found, hardened)
    )
    assert after < 0.8 * before


def test_another_process_gives_other_copper_that_works():
    process = wb.Process(wb.Substrate(0.127, 2.2, 0.0009), min_feature_mm=0.2, pitch=0.12, conductivity=None)
    design = wb.synthesize(BLANK.replace(frequency=5e9), GOAL, **QUICK | {"process": process}).design
    assert design.media[1] == process.substrate.medium
    assert wb.layout(design, min_feature_mm=0.2).buildable
    assert wb.power(wb.solve(design, CENTRE)).mode_fraction.sel(mode=1) >= 0.99


def test_cancelling_still_gives_copper_with_its_true_figure():
    cancel, seen = threading.Event(), []

    def stop(status):
        seen.append(status.design.sheet_model)
        cancel.set()

    stopped = wb.synthesize(BLANK, GOAL, cancel=cancel, callback=stop, **QUICK)
    assert (stopped.stopped, seen[0], stopped.design.sheet_model) == ("cancelled", "fast model", "copper")
    assert stopped.figures[0].value == pytest.approx(purity_as_drawn(stopped.design), abs=1e-9)


@pytest.mark.parametrize(
    ("design", "options", "cause"),
    [
        (BLANK.replace(polarization="TE"), {}, "only under TM"),
        (BLANK.with_sheet(0, magnetic=0.1j), {}, "only electric sheets"),
        (BLANK, {"lossy": True}, "leave out `lossy`"),
        (BLANK.with_sheet(1, radius=0.33), {}, "once printed.*fringing"),
        (BLANK, {"etching_mm": 0.05}, "all but close"),
        (BLANK, {"process": None, "etching_mm": 0.01}, "give a process"),
        (BLANK, {"process": "RO4003C"}, "give a Process"),
        (BLANK.replace(frequency=300e9), {}, "min_feature_mm|thick"),
        (BLANK, {"max_susceptance": 0.01}, "bounds cannot be met"),
    ],
)
def test_what_cannot_be_printed_is_refused(design, options, cause):
    with pytest.raises(wb.DesignError, match=cause):
        wb.synthesize(design, GOAL, **QUICK | options)


def test_copper_is_not_tuned_without_a_process(found):
    with pytest.raises(wb.DesignError, match=r"sheets\[1\] is printed: give a process"):
        wb.synthesize(found.design, GOAL, refine=True)


def test_the_result_is_the_same_on_two_workers(found):
    again = wb.synthesize(BLANK, GOAL, **QUICK | {"workers": 2}).design
    for first, second in zip(again.sheets[1::2], found.design.sheets[1::2], strict=True):
        assert np.allclose(first.ring.lengths_mm, second.ring.lengths_mm, atol=2e-4)
