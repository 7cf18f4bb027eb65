"""What cannot take a printed ring says so, and never treats it as a bare interface."""

import pytest

import workbench as wb

RING = wb.PrintedRing(widths_mm=[2.0] * 30, lengths_mm=[2.5] * 30, period_mm=3)
DESIGN = wb.Design([wb.Sheet(0.5, RING)])


@pytest.mark.parametrize(
    "call",
    [
        lambda: wb.s_matrix(DESIGN, 5),
        lambda: wb.wave_matrix(DESIGN, 5),
        lambda: wb.abcd_matrix(DESIGN, 5),
        lambda: wb.solve(DESIGN, wb.LineSource(), method="product"),
        lambda: wb.verify(DESIGN, wb.LineSource()),
    ],
)
def test_printed_rings_are_refused_by_name(call):
    with pytest.raises(wb.DesignError, match="PrintedRing"):
        call()


def test_every_derived_result_says_what_its_sheets_are():
    result = wb.solve(DESIGN, wb.LineSource())
    derived = result, wb.power(result), wb.far_field(result), wb.field(result, 1, 1), wb.field_map(result, pixels=8)
    assert {(each.sheet_model, each.local_error > 0) for each in derived} == {("copper", True)}
