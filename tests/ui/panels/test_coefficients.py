"""Sensitivity bars, and what is said when there are none."""

import pytest

import workbench as wb
from tests.ui.conftest import SMALL, SOURCE


def bars(panel):
    shown = (row._dom_classes for row in panel.bank.children if "wb-hidden" not in row._dom_classes)
    return [int(name[-1]) for names in shown for name in names if name.startswith("wb-sensitivity")]


@pytest.mark.parametrize("name", ["reflectionless-converter", "multifunctional", "multifunctional-robust", "cloak"])
def test_every_sheet_has_bars_however_resonant_another_is(name):
    panel = wb.ui.CoefficientPanel(wb.ui.State(name))
    for index in [index for index, sheet in enumerate(panel.state.design.sheets) if sheet.parts]:
        panel.state.sheet = index
        assert max(bars(panel)) >= 1
        assert panel.remark.value == ""
    panel.close()


def test_bars_never_vanish_without_a_word(small):
    panel = small.show("Tune").coefficients
    panel.component.choose(("electric", True))
    assert (max(bars(panel)), panel.remark.value) == (0, "No sensitivity bars: they are for the lossless part.")
    panel.component.choose(("electric", False))
    small.project = SMALL.replace(goals=[wb.Cloak(SOURCE)])
    assert max(bars(panel)) == 0
    assert "nothing to hide" in panel.remark.value


def test_a_printed_ring_gets_its_bars_later_and_says_what_its_patches_reach(small):
    panel = small.show("Tune").coefficients
    small.design = wb.Process(pitch=0.15).printed(small.design)
    small.state.wait()
    assert (min(bars(panel)) >= 1, panel.remark.value) == (True, "")
    panel.sliders["q1"].entry.value = "2"
    assert "the profile is clipped" in panel.remark.value
    small.state.wait()
