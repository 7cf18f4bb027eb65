"""Layouts of printed designs, and the copper of ideal ones."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench as wb
from workbench.model.fast_ring import FastRing
from workbench.realization.reports import layout_report

MM = 29.9792458
RING = wb.PrintedRing([2.5, 2.0, 0.5, 2.5] * 8, [5.0, 3.0, 6.0, 0.0] * 8, 6.0, start=0.3, conductivity=5.8e7)
PRINTED = wb.with_substrate(wb.Design([wb.Sheet(0.5, RING)]))
PITCH = 2 * np.pi * 0.5 * MM / 32


def with_ring(**changes):
    return PRINTED.with_sheet(1, electric=RING.replace(**changes))


@pytest.mark.parametrize(("name", "purity", "bound"), [("manual-example", 0.972, 0.004), ("mode-two", 0.50, 0.01)])
def test_the_figure_as_drawn_is_the_coppers(name, purity, bound):
    # The references come from a separate method of moments; see tests/engine/copper. As ideal cells both pass 99.8%.
    project = wb.load(Path(__file__).parents[1] / "data" / "layouts" / f"{name}.json")
    board = wb.layout(project.design)
    figure = wb.evaluate(wb.design_of(board), project.goals)[0]
    assert (figure.sheet_model, figure.converged) == ("copper", True)
    assert figure.value == pytest.approx(purity, abs=bound)
    assert f"As drawn, {figure.label}: {figure.text}" in layout_report(board, project.goals)


@pytest.mark.parametrize(
    ("design", "options", "reason"),
    [
        (wb.Design([wb.Sheet(0.5, 1j)], polarization="TE"), {}, "only under TM"),
        (wb.Design([wb.Sheet(0.5, 1j)]), {"table": wb.CellTable("gap", [0.2, 0.8], [2j, 0.5j])}, "your own table"),
        (wb.Design([wb.Sheet(0.5, 1j), wb.Sheet(0.52, 1j)]), {}, "fringing"),
    ],
)
def test_ideal_cells_are_called_so(design, options, reason):
    board = wb.layout(design, **options)
    assert wb.design_of(board).sheet_model == "ideal"
    assert reason in board.ideal_cells
    assert "may be far off" in board.summary
    assert layout_report(board, [wb.ModePurity(wb.LineSource(), 0)])[-1].endswith("the copper may be far off")


def test_a_lossy_sheet_is_drawn_in_real_copper():
    sheet = wb.Design([wb.Sheet(0.5, 1j)])
    drawn = [wb.design_of(wb.layout(design)).sheets[0].ring for design in (sheet, wb.with_loss(sheet, 100))]
    assert [ring.conductivity for ring in drawn] == [None, 5.8e7]


def test_a_printed_ring_gives_exactly_its_copper():
    board = wb.layout(PRINTED, height_mm=9)
    assert wb.design_of(board) == PRINTED
    assert board.rows.item() == 1.5
    assert board["shape"].values[:4].tolist() == ["gap", "gap", "strip", "empty"]
    assert board["size"].values[:3] == pytest.approx([1, 3, 0.5])
    assert board.phi.values == pytest.approx(RING.centres)
    expected = [(0.5, 2.5, 0, 2.5), (0.5, 2.5, 3.5, 8.5), (1.5, 2, 0, 1.5), (1.5, 2, 4.5, 7.5), (2.5, 0.5, 0, 9)]
    boxes = [(n * PITCH - width / 2, low, n * PITCH + width / 2, high) for n, width, low, high in expected]
    assert board.copper.values[:5] == pytest.approx(np.array(boxes))
    assert np.sign(board.y_built.values[:4].imag).tolist() == [1, 1, -1, 0]
    assert wb.design_of(wb.layout(PRINTED.with_sheet(1, electric=FastRing.of(RING)))) == PRINTED


@settings(max_examples=10)
@given(st.integers(0, 999), st.integers(1, 5))
def test_the_area_of_the_copper_is_that_of_its_rows(seed, half_periods):
    widths, lengths = np.random.default_rng(seed).uniform(0.2, [2.8, 5.9], (32, 2)).T
    board = wb.layout(with_ring(widths_mm=widths, lengths_mm=lengths), height_mm=3 * half_periods)
    left, bottom, right, top = board.copper.values.T
    assert ((right - left) * (top - bottom)).sum() == pytest.approx(widths @ lengths * half_periods / 2)


def test_the_height_is_a_whole_number_of_half_periods():
    assert wb.layout(PRINTED).height_mm == 6
    fed = PRINTED.replace(feeds=[wb.CoaxFeed()], height_mm=3)
    assert wb.design_of(wb.layout(fed)) == fed
    assert wb.design_of(wb.layout(fed, height_mm=6)) == fed.replace(height_mm=6)
    assert wb.layout(with_ring(lengths_mm=[6.0] * 32), height_mm=4).buildable
    with pytest.raises(wb.DesignError, match=r"height_mm is 4, .* half periods: give 3 or 6"):
        wb.layout(PRINTED.replace(height_mm=4))


def test_a_mixture_of_printed_and_ideal_sheets_is_all_drawn():
    drawn = wb.design_of(wb.layout(wb.Design([wb.Sheet(0.5, 1j), wb.Sheet(0.9, RING)])))
    assert (drawn.sheet_model, drawn.sheets[1].ring) == ("copper", RING)


def test_least_features():
    widths, lengths = np.full(32, 2.0), np.full(32, 5.0)
    widths[[0, 1, 5]], lengths[[3, 7]] = [PITCH - 0.08, PITCH - 0.08, 0.08], [5.92, 5.9]
    design = with_ring(widths_mm=widths, lengths_mm=lengths)
    board = wb.layout(design)
    assert np.flatnonzero(~board.makeable.values).tolist() == [0, 1, 3, 5]
    assert [problem.split()[1] for problem in board.problem.values[[0, 3, 5]]] == ["space", "gap", "copper"]
    assert "Cannot be made on sheet 1: cells 1–2, 4, 6" in layout_report(board)
    assert not board.buildable
    assert wb.layout(design, min_feature_mm=0.08).buildable


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wb.layout(PRINTED, rows=2), "leave out rows"),
        (lambda: wb.to_cells(PRINTED, pitch=0.2), "design is printed"),
        (lambda: wb.with_loss(PRINTED, Q=100), "Q is for ideal sheets"),
        (lambda: wb.with_substrate(PRINTED), "may be there already"),
        (lambda: wb.retune(PRINTED, wb.ModePurity(wb.LineSource())), "printed already"),
        (lambda: wb.cell_study(PRINTED, wb.LineSource()), "design is printed"),
        (
            lambda: wb.layout(wb.Design([wb.Sheet(0.5, RING), wb.Sheet(1, RING.replace(period_mm=6.0123))])),
            "one period",
        ),
    ],
)
def test_refusals(call, message):
    with pytest.raises(wb.DesignError, match=message):
        call()


def test_steps_with_nothing_to_do_leave_copper_alone():
    assert wb.with_loss(wb.to_cells(PRINTED)) == PRINTED
