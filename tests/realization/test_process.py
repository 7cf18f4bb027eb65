"""From a profile to patches, checked on the full-wave matrix of the ring."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench as wb
from workbench.engine.copper import ring_admittance

PROCESS = wb.Process()


def printed(b, radius=0.6, process=PROCESS, **options):
    return process.printed(wb.Design([wb.Sheet(radius, b)], **options))


@settings(max_examples=6)
@given(st.floats(0.3, 5), st.floats(0.3, 1.2))
def test_a_uniform_sheet_and_its_board_of_patches_answer_alike_on_the_axis(b, radius):
    ideal = wb.Design([wb.Sheet(radius, 1j * b)])
    board = printed(1j * b, radius, wb.Process(wb.Substrate(0.203, 3.55), conductivity=None))
    # The board is 0.108 of susceptance, half its thickness inside the copper.
    assert ring_admittance(board, 1, 20)[20, 20].imag == pytest.approx(b - 0.1085, rel=3e-3)
    wanted, made = (
        wb.solve(design, wb.LineSource()).alpha_plus.isel(layer=-1).sel(mode=0) for design in (ideal, board)
    )
    assert abs(made / wanted - 1) < 0.08


def test_what_is_out_of_reach_becomes_the_nearest_that_can_be_etched():
    ring = printed(wb.Profile(0, [20j])).sheets[1].ring
    assert min(ring.lengths_mm) == 0
    assert max(ring.lengths_mm) == pytest.approx(ring.period_mm - 0.1)


@pytest.mark.parametrize("height", [1.5, 3, 5, 7])
def test_the_plates_meet_the_middle_of_a_row(height):
    design = printed(1j, height_mm=height)
    period = design.sheets[1].ring.period_mm
    assert 2 * height / period == pytest.approx(round(2 * height / period)) and period < 6.5
    assert wb.layout(design).height_mm == height


@pytest.mark.parametrize("eps", [2.2, 6.15, 10.2, 36])
def test_the_height_that_a_process_chooses_can_be_built_on_any_laminate(eps):
    design = wb.Process(wb.Substrate(0.127, eps)).printed(wb.Design([wb.Sheet(0.5, 2j)]))
    assert design.height_mm < 29.98 / 2 / eps**0.5 and wb.layout(design).buildable


def test_printing_twice_changes_nothing_and_a_board_is_not_doubled():
    ideal = wb.Design([wb.Sheet(0.6, wb.Profile(1j, [0.4j])), wb.Sheet(0.9)])
    once = PROCESS.printed(ideal)
    assert PROCESS.printed(once) == once
    assert PROCESS.printed(wb.with_substrate(ideal, wb.Substrate(0.5, 2.2), "outside")).media == once.media


def test_recutting_moves_the_board_and_keeps_the_profile():
    design = printed(wb.Profile(1j, [0.4j]))
    assert PROCESS.recut(design, 1) == design
    moved = PROCESS.recut(design, 1, radius=0.4)
    assert np.diff(moved.radii) == pytest.approx(np.diff(design.radii))
    assert (moved.sheets[1].cells, moved.sheets[1].ring.profile) == (26, design.sheets[1].ring.profile)


def test_a_ring_with_no_profile_is_read_back_from_its_copper():
    design = printed(wb.Profile(1.5j, [0.4j], [0, 0.3j]))
    ring = design.sheets[1].ring
    recut = PROCESS.recut(design.with_sheet(1, electric=ring.replace(profile=None)), 1).sheets[1].ring
    assert recut.profile.coefficients == pytest.approx(ring.profile.coefficients, abs=5e-3)


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"pitch": 3}, "in wavelengths"), ({"min_feature_mm": 0}, "positive"), ({"substrate": 3.55}, "give a Substrate")],
)
def test_a_bad_process_is_refused(options, cause):
    with pytest.raises(wb.DesignError, match=cause):
        wb.Process(**options)
