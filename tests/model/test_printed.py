import numpy as np
import pytest

from workbench.model import DesignError, Profile, SteppedProfile
from workbench.model.printed import MAX_PRINTED_CELLS, PrintedRing


def test_rings_are_values():
    ring = PrintedRing(2, np.array([1, 2, 3]), 6)
    assert ring.widths_mm == (2.0, 2.0, 2.0)
    assert {ring} == {PrintedRing([2, 2, 2], (1.0, 2.0, 3.0), 6.0)}


def test_cells_lie_where_a_stepped_profile_has_them():
    ring = PrintedRing(2, [1, 2, 3], 6, start=0.2, profile=Profile(1j, [0.5j])).rotated(0.3)
    assert ring.centres == pytest.approx(SteppedProfile([1, 2, 3], 0.5).centres)
    assert ring.profile(0.3) == pytest.approx(1.5j)


def test_a_ring_without_copper_is_false_and_lossless():
    empty = PrintedRing([0, 1], [1, 0], 6, conductivity=5.8e7)
    assert not empty
    assert empty.is_lossless
    assert not empty.replace(widths_mm=1).is_lossless


def test_etching_moves_every_edge():
    ring = PrintedRing([2, 2, 2, 0.25, 2], [4, 6, 0, 4, 5.75], 6)
    assert ring.etched(0.25) == PrintedRing([1.5, 1.5, 2, 0, 1.5], [3.5, 6, 0, 3.5, 5.25], 6)
    assert ring.etched(-0.25) == PrintedRing([2.5, 2.5, 2, 0.75, 2.5], [4.5, 6, 0, 4.5, 6], 6)


def test_a_length_within_rounding_of_the_period_is_a_strip():
    assert PrintedRing(1, [0.1 + 0.2, 0.3 - 1e-14], 0.3).lengths_mm == (0.3, 0.3)


def test_neighbours_must_not_touch():
    radius = 4 * 3 / (2 * np.pi)
    PrintedRing([4, 1, 4, 9], [1, 1, 1, 0], 6).check_fits(radius)
    with pytest.raises(DesignError, match=r"cells 3 and 0 .* touch"):
        PrintedRing([4, 1, 1, 2], [1] * 4, 6).check_fits(radius)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lengths_mm": []}, "lengths_mm is empty"),
        ({"lengths_mm": [1, 7]}, r"lengths_mm\[1\] is 7, more than period_mm"),
        ({"lengths_mm": [1, -1]}, r"lengths_mm\[1\] is -1"),
        ({"lengths_mm": [1] * (MAX_PRINTED_CELLS + 1)}, "is the limit"),
        ({"widths_mm": [1]}, "one of each per cell"),
        ({"widths_mm": float("nan")}, "finite"),
        ({"period_mm": 0}, "period_mm is 0"),
        ({"conductivity": -1}, "conductivity is -1"),
        ({"profile": 1j}, "give a Profile"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(DesignError, match=message):
        PrintedRing(1, [1, 2], 6).replace(**changes)


def test_a_sliver_left_by_rounding_is_no_copper():
    assert not PrintedRing(0.1 + 0.2, [4], 6).etched(0.15)
