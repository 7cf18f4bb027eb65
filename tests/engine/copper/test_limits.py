"""What is refused, and what is kept."""

import numpy as np
import pytest

import workbench as wb
from tests.engine.copper.rings import mixed_ring, pitch_mm, printed
from workbench.engine import copper
from workbench.engine.copper import response
from workbench.engine.copper.cache import SizedCache
from workbench.model.printed import PrintedRing

PATCHES = PrintedRing(2.0, [5.0] * 20, 6.0)
STRIPS = PrintedRing(0.5, [6.0] * 20, 6.0)
AIR = wb.Medium()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: printed({0.5: PATCHES}).replace(polarization="TE"), "TM"),
        (lambda: printed({0.5: PATCHES.replace(period_mm=29.0)}), "axial harmonic propagates.*27 mm"),
        (lambda: printed({0.5: PATCHES}).replace(media=[wb.Medium(25), AIR]), "axial harmonic propagates"),
        (lambda: printed({0.5: PATCHES}).replace(media=[wb.Medium(-2), AIR]), "negative eps or mu"),
        (lambda: printed({0.5: PATCHES, 0.53: PATCHES}), r"sheets\[1\] is only 0.899 mm from"),
        (lambda: printed({0.5: PATCHES, 0.52: 1j}), r"sheets\[1\] is only 0.6 mm from"),
        (lambda: printed({0.04: PrintedRing(1.0, [5.0] * 4, 6.0)}), "too tightly curved"),
        (lambda: printed({200: PATCHES}), "the limit for a printed ring is 100 λ"),
        (lambda: printed({1.0: PrintedRing(0.05, [5.0] * 2000, 6.0)}), "past the limit of 1 GB"),
    ],
)
def test_rings_out_of_range_are_refused_by_name(make, message):
    with pytest.raises(wb.DesignError, match=message):
        wb.solve(make(), wb.PlaneWave())


def test_bad_arguments_are_named():
    design = printed({0.5: PATCHES, 0.9: 1j})
    with pytest.raises(wb.DesignError, match=r"sheets\[1\] is not printed"):
        copper.ring_admittance(design, 1, 10)
    with pytest.raises(wb.DesignError, match="level is 9"):
        copper.ring_admittance(design, 0, 10, level=9)
    with pytest.raises(wb.DesignError, match="touch"):
        copper.uniform_cells(design, 0, [1.0, 5.0], 4.0, 6.0, 20)


def test_strips_have_no_fringing_fields_to_leave_out():
    assert copper.local_error(printed({0.5: STRIPS, 0.51: STRIPS}), 0) == 0


def test_a_neighbour_adds_what_reaches_it():
    alone, beside = (copper.local_error(printed(rings), 0) for rings in ({0.5: PATCHES}, {0.5: PATCHES, 0.65: PATCHES}))
    decay = 2 * np.pi * np.sqrt((29.979 / 6) ** 2 - 1)
    assert beside - alone == pytest.approx(np.exp(-2 * 0.15 * decay), rel=1e-3)


def test_large_rings_stop_at_a_lower_level():
    assert copper.highest_level(printed({0.5: PATCHES})) == copper.MAX_LEVEL
    large = printed({32: PrintedRing(pitch_mm(32, 2000) - 0.1, [6.0] * 2000, 6.4)}, wb.RO4003C)
    assert copper.highest_level(large) == copper.DEFAULT_LEVEL


def test_only_a_changed_ring_is_solved_again(monkeypatch):
    solved, condense = [], response.condense
    monkeypatch.setattr(response, "condense", lambda *args: solved.append(args[1].widths.size) or condense(*args))
    design = printed({0.4: mixed_ring(0), 0.8: PATCHES}, wb.RO4003C)
    copper.clear_cache()
    copper.ring_admittance(design, 3, 10)
    same = [
        design.with_sheet(1, electric=mixed_ring(1)),
        design.rotated(1.0),
        design.with_sheet(3, electric=PATCHES.replace(profile=wb.Profile(1j))),
        printed({0.45: mixed_ring(0), 0.8: PATCHES}, wb.RO4003C),
    ]
    for other in same:
        copper.ring_admittance(other, 3, 80)
    assert solved == [20]
    copper.ring_admittance(design.with_sheet(3, electric=PATCHES.etched(0.01)), 3, 10)
    copper.ring_admittance(design.replace(frequency=9e9), 3, 10)
    assert solved == [20] * 3


def test_the_cache_drops_what_was_used_longest_ago():
    cache = SizedCache(limit=200)
    for key in "ab":
        cache.put(key, np.zeros(10))
    cache.get("a")
    cache.put("c", np.zeros(10))
    cache.put("too large", np.zeros(100))
    assert [cache.get(key) is not None for key in ("a", "b", "c", "too large")] == [True, False, True, False]
