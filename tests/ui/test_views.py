"""What the figures hold, against the public engine."""

import io

import ipywidgets as w
import numpy as np
import pytest
import xarray as xr
from PIL import Image

import workbench as wb
from tests.devices import axial


@pytest.mark.parametrize("part", ["total", "incident", "scattered"])
@pytest.mark.parametrize(
    ("quantity", "of"),
    [
        ("real", np.real),
        ("magnitude", np.abs),
        ("phase", lambda u: np.angle(u, deg=True)),
        ("dB", lambda u: 20 * np.log10(np.abs(u))),
    ],
)
def test_moved_cuts_show_the_engines_field(bench, part, quantity, of):
    bench.display.quantity.choose(quantity)
    bench.display.part.choose(part)
    bench.cuts.angle.entry.value, bench.cuts.offset.entry.value, bench.cuts.circle.entry.value = "0", "0.4", "2"
    line, circle = bench.line.chart.lines, bench.circle.chart.lines
    points = 2 * np.exp(1j * np.radians(circle.x))
    for mark, x, y in ((line, line.x, 0.4), (circle, points.real, points.imag)):
        np.testing.assert_allclose(
            np.atleast_2d(mark.y)[0], of(axial(bench.result, x, y, part=part)), rtol=1e-7, atol=1e-6
        )


def test_the_desired_field_lies_on_a_good_design_and_the_pinned_one_stays(bench):
    actual, desired = bench.circle.chart.lines.y
    assert 0 < np.abs(actual - desired).max() < 0.05 * np.abs(actual).max()
    bench.toolbar.pin.box.value = True
    bench.design = bench.design.with_sheet(0, radius=1.5)
    pinned, moved, _ = bench.circle.chart.lines.y
    np.testing.assert_allclose(pinned, actual)
    assert np.abs(moved - actual).max() > 0.1 * np.abs(actual).max()
    assert "pinned 99.99" in bench.headline.text.value


def test_the_map_is_upright_and_plays(bench):
    view = bench.show("Field")
    field = wb.field_map(bench.result, bench.state.extent).values[::-1]
    for frame, expected in ((0, field.real), (5, -field.imag)):
        bench.display.play.value = frame
        levels = np.array(Image.open(io.BytesIO(view.raster.mark.image.value)), float)
        within = (levels > 0) & (levels < 254)
        assert np.corrcoef(levels[within], expected[within])[0, 1] > 0.9999


def test_scales_hold_still_during_a_drag(bench):
    def limits():
        return [view.chart.scales["y"].max for view in (bench.line, bench.circle, bench.profiles)], bench.state.extent

    before = limits()
    with bench.state.drag():
        bench.design = bench.design.with_sheet(2, radius=4.1, electric=-500j)
        assert limits() == before
    assert all(after != earlier for after, earlier in zip(limits(), before, strict=True))


def test_too_small_an_M_is_flagged_everywhere_and_the_goal_stays_converged(bench):
    good = bench.headline.text.value
    bench.show("Tune").truncation.order.slider.value = 15
    assert bench.result.mode.size == 31
    assert "M too small" in bench.headline.text.value
    assert wb.evaluate(bench.design, bench.project.goals)[0].text in bench.headline.text.value
    for view in (
        bench.line,
        bench.circle,
        bench.modes,
        *map(bench.show, ["Field", "Far field", "Modes", "S matrix", "Power"]),
    ):
        assert "not converged" in view.chart.caption.value
    bench.show("Tune").truncation.auto.box.value = True
    assert bench.headline.text.value == good


def test_mode_bars_and_the_polar_plot(bench):
    bench.project = "beam"
    bars = bench.modes.chart.lines
    modes, heights = bars.x[1].reshape(-1, 4).mean(axis=1).round().astype(int), bars.y[1, 1::4]
    shares = 10 * np.log10(wb.power(bench.result).mode_fraction.sel(mode=modes).values)
    np.testing.assert_allclose(heights, np.maximum(shares, -60))
    polar = bench.show("Far field").chart.lines
    directivity = 10 * np.log10(wb.far_field(bench.result, np.linspace(0, 2 * np.pi, 721)).directivity.values)
    radius = np.hypot(polar.x, polar.y)
    np.testing.assert_allclose(
        (30 * (radius - radius.max()))[radius > 0], (directivity - directivity.max())[radius > 0], atol=1e-9
    )


def test_a_hidden_view_sleeps_and_catches_up(bench):
    power = bench.show("Power")
    bench.show("Field")
    bench.design = bench.design.with_sheet(0, electric=0.5)
    assert "sheet 1" not in power.table.value
    bench.show("Power")
    assert f"{wb.power(bench.result).absorbed_by_sheet[0].item():.5g} W/m" in power.table.value


def test_the_most_sensitive_coefficient_has_the_longest_bar(bench):
    found = wb.sensitivity(bench.design, bench.project.goals).sel(kind="electric")
    place = found.isel(found.argmax(...))
    tune = bench.show("Tune")
    tune.sheets.picker.choose(int(place.sheet))
    (line,) = (
        row
        for row in tune.coefficients.bank.children
        if row.children[0] is tune.coefficients.sliders[place.coefficient.item()]
    )
    assert "wb-sensitivity-5" in line._dom_classes


def test_explorer_plots_its_function_and_refuses_values_out_of_range():
    def powers(n, a):
        return xr.DataArray(a * np.arange(4.0) ** n, {"x": np.arange(4.0)})

    explorer = wb.ui.Explorer(powers, n=(0, 3, 1), a=(0.0, 2.0, 1.0))
    explorer.sliders["n"].slider.value, explorer.sliders["a"].entry.value = 2, "0.5"
    explorer.sliders["n"].entry.value = "9"
    assert explorer.chart.lines.y.tolist() == [0, 0.5, 2, 4.5]
    assert "limits are 0 and 3" in explorer.state.message.text


@pytest.mark.parametrize(("core", "verdict"), [(1, "lossless; reciprocal; passive"), (2 - 0.1j, "reciprocal")])
def test_the_s_matrix_says_what_can_be_judged(bench, core, verdict):
    bench.design = wb.Design([wb.Sheet(0.5, wb.Profile(1j, [0.3j]))], [wb.Medium(core), wb.Medium()])
    assert (bench.show("S matrix").verdict.value, bench.state.message.text) == (verdict, "")


def test_a_position_that_arrives_after_a_drag_makes_no_further_edit(bench):
    handles, markers, start = bench.profiles.handles, bench.show("Field").markers, bench.project
    with bench.state.drag():
        handles.y = handles.y + 0.3 * (np.arange(11) == 5)
    dragged = bench.project
    handles.y, markers.x = handles.y + 0.01 * (np.arange(11) == 5), markers.x + 0.1
    assert bench.project == dragged != start
    bench.state.undo()
    assert bench.project == start


def test_a_pin_of_the_other_polarisation_stays_off_the_cuts(bench):
    bench.project = "blank"
    bench.toolbar.pin.box.value = True
    assert "pinned" in bench.line.chart.caption.value
    bench.design = bench.design.replace(polarization="TE")
    assert "pinned" not in bench.line.chart.caption.value
    assert np.abs(bench.circle.chart.lines.y).max() < 1  # A/m; the pinned E_z is some thousands of V/m
    assert "pinned" in bench.modes.chart.caption.value


def test_no_two_sheets_currents_share_a_named_colour(bench):
    bench.design = wb.Design([wb.Sheet(0.3 * i, 0.5j) for i in range(1, 10)])
    bench.state.sheet = 8
    chart = bench.show("Power").chart
    assert chart.lines.colors.count(chart.lines.colors[8]) == 1
    assert f'{chart.lines.colors[8]}"></i>9<' in chart.caption.value


def test_an_open_tab_can_borrow_the_large_figure(bench):
    bench.show("Far field")
    media, result = bench.show("Media"), w.HTML("a result")
    media.stage = result
    assert (bench.views.front, bench.views.selected) == (result, "Result")
    bench.show("Tune")
    assert bench.views.selected == "Far field"
    assert result not in bench.views.children
    bench.show("Media")
    assert bench.views.front is result
