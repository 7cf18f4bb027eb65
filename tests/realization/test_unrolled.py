import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench as wb
from tests.devices import random_design

MM = 29.9792458


def ring(values, pitch=0.1, **options):
    return wb.Design([wb.Sheet(len(values) * pitch / (2 * np.pi), wb.SteppedProfile(values))], **options)


def log_csc(size, period):
    return -np.log(np.sin(np.pi * size / (2 * period)))


@pytest.mark.parametrize("polarization", ["TM", "TE"])
def test_the_drawn_copper_gives_the_wanted_susceptance(polarization):
    found = wb.layout(ring([0.7j, -6j, 0], polarization=polarization), height_mm=8, rows=2)
    width, row = 0.1 * MM, 4
    assert found["shape"].values.tolist() == ["gap", "strip", "empty"]
    assert found.attrs["buildable"]
    patches, strips = (found.copper.values[(found.copper.values[:, 0] + 1e-9) // width == n] for n in (0, 1))
    along, across = (1, 0) if polarization == "TM" else (0, 1)
    gap_period, strip_period = (row, width) if polarization == "TM" else (width, row)
    gap = np.unique(patches[:, along])[1] - np.unique(patches[:, along + 2])[0]
    assert 4 * gap_period / MM * log_csc(gap, gap_period) == pytest.approx(0.7, rel=1e-5)
    assert strips[:, along + 2] - strips[:, along] == pytest.approx(8 if polarization == "TM" else width)
    for size in strips[:, across + 2] - strips[:, across]:
        assert strip_period / MM * log_csc(size, strip_period) == pytest.approx(1 / 6, rel=1e-5)
    assert ("short a TE field" in found.summary) == (polarization == "TE")


@given(st.integers(0, 999), st.sampled_from(["TM", "TE"]), st.sampled_from([None, 1, 3]))
def test_copper_stays_on_the_board_and_can_be_etched(seed, polarization, rows):
    design = wb.with_substrate(random_design([0.4], 2, seed, size=3, polarization=polarization))
    found = wb.layout(design, rows=rows, min_feature_mm=0.15)
    left, bottom, right, top = found.copper.values.T
    assert min(left.min(), bottom.min()) >= 0
    assert right.max() <= found.length.item() + 1e-9
    assert top.max() <= found.height_mm + 1e-9
    assert min((right - left).min(), (top - bottom).min()) > 0.15 - 1e-9
    assert found.makeable.values.tolist() == (abs(found.y - found.y_built) <= 0.01).values.tolist()
    drawn = wb.design_of(found)
    if found.ideal_cells:
        assert drawn.sheets[1].electric.values == tuple(found.y_built.values)
    else:
        assert wb.layout(drawn, height_mm=found.height_mm).copper.values == pytest.approx(found.copper.values)


def test_cells_that_cannot_be_made_are_listed_with_the_cause():
    found = wb.layout(ring([0.5j, 30j, -0.5j, -1e6j, 1 + 0.5j, -0.3 + 0.5j]))
    causes = ["", "more capacitance", "more inductance", "less inductance", "resistive", "gain"]
    assert all(cause in problem for cause, problem in zip(causes, found.problem.values, strict=True))
    assert found.makeable.values.tolist() == [True] + [False] * 5
    assert "5 cells cannot be made" in found.summary
    assert not found.attrs["buildable"]
    assert "magnetic" in wb.layout(wb.Design([wb.Sheet(1, magnetic=1j)])).problem.values[0]


def test_drawn_cells_keep_the_loss_of_ordinary_copper():
    found = wb.layout(ring([0.01 + 1j, 0.05 - 5j, 3 + 1j]))
    assert found.y_built.values == pytest.approx([0.01 + 1j, 0.05 - 5j, 0.1 + 1j])


def test_cautions():
    found = wb.layout(ring([0.5j, 0.6j, 0.5j, -3.6j, -6j, -20j, 0.5j]))
    assert found.highly_inductive.values.tolist() == [False, False, False, True, False, True, False]
    assert found.abrupt.values.tolist() == [False, False, True, True, False, True, True]
    assert "2 cells are highly inductive" in found.summary
    assert "4 cells vary fast" in found.summary
    assert "Warning" not in wb.layout(ring([0.5j, 0.6j] * 4)).summary
    assert "outside the range of the closed forms" in wb.layout(ring([0.5j] * 4, pitch=0.4)).summary


def test_the_height_is_checked_in_the_densest_layer():
    printed = wb.with_substrate(ring([0.5j] * 40))
    assert wb.layout(printed).height_limit_mm == pytest.approx(MM / 2 / np.sqrt(3.55), rel=1e-5)
    assert wb.layout(printed).height_ok
    assert wb.layout(ring([0.5j] * 40), height_mm=10).buildable
    tall = wb.layout(printed, height_mm=10)
    assert not tall.buildable
    assert "too great" in tall.summary


@pytest.mark.parametrize(("core", "profile"), [(wb.PEC, 1j), (wb.Medium(1 - 1e6j), None)])
def test_a_metal_core_is_neither_printed_nor_the_densest_layer(core, profile):
    found = wb.layout(wb.Design([wb.Sheet(0.5, profile), wb.Sheet(0.8, 1j)], [core, wb.Medium(), wb.Medium()]))
    assert found.ring.values.tolist() == [1]
    assert found.height_limit_mm == pytest.approx(MM / 2)
    assert found.buildable


def test_a_users_table_is_interpolated_but_never_extrapolated():
    gaps = wb.CellTable("gap", [0.6, 0.2, 0.4, 0.8], [0.02 + 2j, 0.04 + 4j, 0.03 + 3j, 0.01 + 1j])
    meanders = wb.CellTable("meander length", [5, 10], [-2j, -0.4j])
    found = wb.layout(ring([2.5j, 4.5j, -1.2j, 0.2j]), table=[gaps, meanders])
    assert found["shape"].values.tolist() == ["gap", "gap", "meander length", "empty"]
    assert found["size"].values[:3] == pytest.approx([0.5, 0.2, 7.5])
    assert found.y_built.values[0] == pytest.approx(0.025 + 2.5j)
    assert found.makeable.values.tolist() == [True, False, True, False]
    assert "listed but not drawn" in found.summary


def test_a_table_is_not_interpolated_across_a_resonance():
    dipoles = wb.CellTable("length", [1, 2, 3, 4, 5, 6], [1j, 3j, 9j, -9j, -4j, -2j])
    assert wb.layout(ring([2j, -0.9j, -3j]), table=dipoles).makeable.values.tolist() == [True, False, True]
    through_zero = wb.CellTable("length", [1, 2, 3], [-1j, 1j, 2j])
    assert wb.layout(ring([0.3j, -0.3j]), table=through_zero).makeable.all()


def test_a_tables_cell_must_fit():
    found = wb.layout(ring([-2j, -9j]), table=wb.CellTable("strip", [0.05, 5], [-2j, -9j]))
    assert found.problem.values.tolist() == [
        "the strip is finer than can be etched",
        "the strip of the table does not fit the cell",
    ]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: wb.layout(wb.Design([wb.Sheet(1)])), "no sheet with a profile"),
        (lambda: wb.layout(ring([1j] * 9), min_feature_mm=2), "too small"),
        (lambda: wb.layout(ring([1j] * 9), height_mm=1e6), "past the limit"),
        (lambda: wb.layout(ring([1j] * 9), height_mm=-1), "positive"),
        (lambda: wb.CellTable("gap", [1, 1, 2], [1j, 2j, 3j]), "two different admittances"),
        (lambda: wb.CellTable("gap", [1, 2], [1, 2]), "Im y"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(wb.DesignError, match=message):
        make()
