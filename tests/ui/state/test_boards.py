"""A board is part of its sheet, and what is given in mm stays in mm."""

import numpy as np
import pytest

import workbench as wb
from tests.ui.conftest import SMALL, SOURCE


@pytest.fixture(params=["inside", "outside"])
def boarded(bench, request):
    bench.project = SMALL.replace(design=wb.with_substrate(SMALL.design, side=request.param))
    return bench


def millimetres(design):
    return 1e3 * design.wavelength * np.array(design.radii)


def test_a_board_has_no_number_or_slider_and_moves_with_its_sheet(boarded):
    tune = boarded.show("Tune")
    assert [label for label, _ in tune.sheets.picker.selector.options] == ["1", "2"]
    assert [s.slider.value for s in tune.radii.sliders if "wb-hidden" not in s._dom_classes] == [0.6, 0.9]
    tune.radii.sliders[1].slider.value = 1.2
    assert [sheet.radius for sheet in boarded.design.sheets if sheet.parts] == [0.6, 1.2]
    np.testing.assert_allclose(np.diff(millimetres(boarded.design))[::2], 0.203)
    assert boarded.state.tuning.layer_names == ["the core", "board 1", "gap 1–2", "board 2", "the outside"]
    assert boarded.state.worded("sheets[2] and sheets[3]") == "sheet 2 and sheet 2"


def test_sheets_are_added_between_boards_and_removed_with_theirs(boarded):
    tune, before = boarded.show("Tune"), boarded.design
    tune.sheets.add.click()
    assert boarded.design.sheets[2].radius == pytest.approx((before.radii[1] + before.radii[2]) / 2)
    tune.sheets.remove.click()
    assert boarded.design == before
    tune.sheets.picker.selector.index = 0
    tune.sheets.remove.click()
    assert (boarded.design.sheets, boarded.design.media) == (before.sheets[2:], before.media[2:])
    assert tune.sheets.remove.disabled


def test_a_boards_thickness_is_typed_in_mm(boarded):
    thickness = boarded.show("Media").entries[3]["thickness"].entry
    assert thickness.value == "0.203"
    thickness.value = "0,5"
    assert np.diff(millimetres(boarded.design))[2] == pytest.approx(0.5)
    assert [sheet.radius for sheet in boarded.design.sheets if sheet.parts] == [0.6, 0.9]


def test_locks_outlive_the_arrival_of_boards(small):
    small.state.sheet = 1
    small.show("Tune").coefficients.locks["q1"].box.value = True
    small.design = wb.with_substrate(small.design)
    assert small.state.tuning.locks == [(3, "electric", "q1")]


def test_a_new_frequency_scales_the_device_but_not_its_boards(boarded):
    boarded.show("Media").frequency.entry.value = "5"
    assert [sheet.radius for sheet in boarded.design.sheets if sheet.parts] == [0.6, 0.9]
    np.testing.assert_allclose(np.diff(millimetres(boarded.design))[::2], 0.203)
    assert boarded.source == SOURCE


def test_in_mm_mode_a_new_frequency_keeps_every_length(boarded):
    goal = wb.MatchField(SOURCE, wb.LineSource(0.4, 1))
    boarded.project = boarded.project.replace(goals=[goal], process=wb.Process(), units="SI")
    before, more = boarded.design, boarded.show("Synthesise").more
    more.controls["max_radius"].entry.value = "45"
    boarded.show("Media").frequency.entry.value = "15"
    np.testing.assert_allclose(millimetres(boarded.design), millimetres(before))
    assert [sheet.electric for sheet in boarded.design.sheets] == [sheet.electric for sheet in before.sheets]
    (moved,) = boarded.project.goals
    assert boarded.project.sources == (moved.source,)
    assert (moved.source.rho, moved.target.rho, boarded.project.process.pitch) == pytest.approx((0.15, 0.6, 0.15))
    assert more.controls["max_radius"].entry.value == "45"
    assert more.values["max_radius"] == pytest.approx(0.045 / boarded.design.wavelength)


def test_mm_mode_covers_every_length_and_survives_save_and_open(small, downloads):
    small.project = SMALL.replace(goals=[wb.MatchField(SOURCE, wb.LineSource(0.5))])
    small.show("Media").units.choose("SI")
    search, files = small.show("Synthesise"), small.show("Files")
    gap, limit = (search.more.controls[name].entry for name in ("min_gap", "max_radius"))
    entries = gap, limit, search.goals.form.controls["target_rho"].entry, files.table.controls["radii"].entry
    assert all(entry.description.endswith("(mm)") for entry in entries)
    assert (gap.value, limit.value, limit.placeholder) == ("2.99792", "", "41.9709")  # 0.1 λ, and 0.9 λ + 0.5 λ
    files.save.click()
    other = wb.ui.Workbench("blank")
    other.show("Files").upload.deliver("small.json", downloads[0].read_bytes())
    assert other.state.units == wb.ui.State(wb.load(downloads[0])).units == "SI"
    other.project = "cloak"
    assert other.state.units == "SI"
    other.close()
