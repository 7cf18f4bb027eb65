"""Where a table's profiles land."""

import numpy as np
import pytest

import workbench as wb
from tests.ui.conftest import SMALL


def table(*headers):
    rows = (",".join([str(phi), *[str(2 + 0.5 * np.cos(np.radians(phi)))] * len(headers)]) for phi in range(0, 360, 30))
    return "\n".join([",".join(["phi (deg)", *headers]), *rows]).encode()


def changed(bench):
    return [
        i + 1 for i, sheet in enumerate(s for s in bench.design.sheets if s.parts) if sheet not in SMALL.design.sheets
    ]


@pytest.mark.parametrize("boards", [False, True])
@pytest.mark.parametrize(("header", "chosen", "lands"), [("B sheet 1", 1, 1), ("B sheet 2", 0, 2), ("B", 1, 2)])
def test_one_profile_lands_on_the_sheet_named(small, boards, header, chosen, lands):
    if boards:
        small.design = wb.with_substrate(small.design)
    small.show("Tune").sheets.picker.selector.index = chosen
    files = small.show("Files")
    files.upload.deliver("t.csv", table(f"{header} (normalised)"))
    assert changed(small) == [lands]
    assert small.state.message.text == f"t.csv is now on sheet {lands}."
    assert f"sheet {lands}: K = 1" in files.fit.value


def test_a_sheet_that_is_not_there_is_asked_for(small):
    files = small.show("Files")
    files.upload.deliver("t.csv", table("B sheet 5 (normalised)"))
    assert "is for sheet 5, and this design has 2" in small.state.message.text
    assert "wb-wanted" in files.table.controls["sheet"]._dom_classes
    files.table.controls["sheet"].entry.value = "2"
    files.again.click()
    assert changed(small) == [2]


def test_radii_are_typed_in_the_units_on_show(small):
    small.state.units, files = "SI", small.show("Files")
    files.upload.deliver("t.csv", table(*(f"B{n} (normalised)" for n in (1, 2, 3))))
    assert "type their radii" in small.state.message.text
    files.table.controls["radii"].entry.value = "15 30 45"
    files.again.click()
    np.testing.assert_allclose(np.array(small.design.radii) * small.design.wavelength, [0.015, 0.03, 0.045])
    assert (small.project.goals, small.state.units) == (SMALL.goals, "SI")


def test_a_printed_ring_is_cut_to_an_imported_profile(small):
    small.design = wb.Process().printed(small.design)
    small.show("Files").upload.deliver("t.csv", table("B sheet 2 (normalised)"))
    np.testing.assert_allclose(small.design.sheets[3].ring.profile.coefficients, [2j, 0.5j, 0], atol=1e-12)
