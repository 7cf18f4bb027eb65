"""What the figures hold, against the public engine."""

import io
import re

import ipywidgets as w
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import workbench as wb
from tests.devices import axial
from workbench.engine.feeds.ports import port_matrix
from workbench.ui.kit.zoom import zoomed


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


def reading_at(chart, x, y):
    """The numbers that pointing at (x, y), in the axes' units, shows by name."""
    shares = [(v - s.min) / (s.max - s.min) for v, s in zip((x, y), chart.scales.values(), strict=True)]
    found = re.findall(r"([^\n,=]+) = ([-\d.e]+)", chart.read(*shares).replace("−", "-"))
    return {name.strip(): float(number) for name, number in found}


def tiles(bench):
    return [" ".join(re.sub("<[^>]*>", " ", tile).split()) for tile in bench.headline.text.value.split("</div>")[:-1]]


def test_pointing_at_the_map_gives_the_field_even_where_its_colours_saturate(bench):
    chart, exact = bench.show("Field").chart, complex(axial(bench.result, 0.1, -0.3))
    assert abs(exact.real) > 2 * bench.show("Field")._limit.value
    bench.state.units, mm = "SI", 1e3 * bench.design.wavelength
    chart.zoom((0.4, 0.6), (0.4, 0.6))
    shown = reading_at(chart, 0.1 * mm, -0.3 * mm)
    assert [shown["Re Ez"], shown["|Ez|"], shown["arg Ez"]] == pytest.approx(
        [exact.real, abs(exact), np.angle(exact, deg=True)], rel=1e-4
    )


def test_pointing_at_the_other_pictures_gives_their_values(bench):
    bench.project = "beam"
    share = wb.power(bench.result).mode_fraction.sel(mode=-3).item()
    assert reading_at(bench.modes.chart, -3.2, -10) == pytest.approx({"m": -3, "share": 100 * share}, rel=1e-3)
    directivity = 10 * np.log10(wb.far_field(bench.result, np.pi / 4).directivity.item())
    assert reading_at(bench.show("Far field").chart, 0.3, 0.3) == pytest.approx(
        {"φ": 45, "directivity": directivity}, rel=1e-3
    )
    level = 20 * np.log10(abs(wb.solve(bench.design, bench.source, radius=[2.005]).E.sel(layer=3, mode=2).item()))
    assert reading_at(bench.show("Modes").chart, 2.005, 2.3)["|Ez|"] == pytest.approx(level, abs=0.01)

    bench.project = "mode-converter"
    chart, S = bench.show("S matrix").chart, wb.s_matrix(bench.design, bench.state.solution.M)
    ports, half = chart.scales["x"].max / 2, S.shape[0] // 2
    # From m = 0 inside, in the middle of the left half, to m = 1 outside, just below the middle of the lower half.
    entry = S.values[half + half // 2 + 1, half // 2]
    shown = reading_at(chart, ports / 2, ports / 2 - 1)
    assert [shown["|S|"], shown["arg S"]] == pytest.approx([20 * np.log10(abs(entry)), np.angle(entry, deg=True)], 1e-3)


@given(st.lists(st.tuples(*[st.floats(-3, 4)] * 4), min_size=1, max_size=6), st.booleans())
@settings(derandomize=True, deadline=None)
def test_no_gestures_leave_the_chart_or_squash_a_square(boxes, square):
    shown = whole = [(-2.0, 6.0), (10.0, 18.0)]
    for box in boxes:
        shown = zoomed(whole, shown, (box[:2], box[2:]), square)
        assert all(low <= a < b <= high + 1e-12 for (a, b), (low, high) in zip(shown, whole, strict=True))
        assert not square or np.ptp(shown[0]) == pytest.approx(np.ptp(shown[1]))


def test_a_zoom_lasts_through_tuning_but_not_into_another_quantity(bench):
    chart = bench.circle.chart
    chart.zoom((0.5, 0.75), (0, 1))
    bench.design = bench.design.with_sheet(0, radius=1.5)
    assert (chart.scales["x"].min, chart.scales["x"].max) == (0, 90)
    assert chart.axes["x"].tick_values.tolist() == [0, 20, 40, 60, 80]
    bench.state.quantity = "dB"
    assert (chart.scales["x"].min, "Reset zoom" in chart.caption.value) == (-180, False)


def test_a_zoomed_map_is_computed_afresh(bench):
    view = bench.show("Field")
    view.chart.zoom((0.45, 0.55), (0.45, 0.55))
    assert np.ptp(view.raster.mark.x) / Image.open(io.BytesIO(view.raster.mark.image.value)).width < 0.84 / 300


def test_the_far_field_of_two_sources_has_its_closed_form_beam_in_both_forms(bench):
    # A quarter wavelength and 90° apart: |F|² = 1 + sin(π/2 · cos φ), a cardioid that is at half power at ±90°.
    bench.project = wb.Project(wb.Design(), [[wb.LineSource(0.125, np.pi), wb.LineSource(0.125, 0, -1j)]])
    view = bench.show("Far field")
    assert "beamwidth <b>180.0°</b>" in view.beam.value
    assert "side lobes <b>none</b>" in view.beam.value
    assert "peak 3.0 dB at 0.0°" in view.chart.caption.value
    view.form.choose(False)
    lines = view.cartesian.lines
    np.testing.assert_allclose(10 ** (lines.y / 10), 1 + np.sin(np.pi / 2 * np.cos(np.radians(lines.x))), atol=1e-9)
    assert (bench.state.view, bench.state.polar) == ("Far field", False)


def test_every_source_and_the_apparent_source_are_marked(bench):
    view = bench.show("Field")
    bench.project = "illusion"
    labels = view.chart.figure.marks[-2]
    assert (labels.text.tolist(), labels.x.tolist(), view.markers.x.tolist()) == (["✕"], [-0.5], [0.5])
    bench.project = "multifunctional"
    assert (labels.text.tolist(), view.markers.x.tolist()) == (["S1", "S2"], [1.5, -1.5])
    with bench.state.drag():
        view.markers.y = view.markers.y + np.array([0, 0.2])
    assert bench.source.position == pytest.approx((-1.5, 0.2))
    assert bench.project.sources[0].position == (1.5, 0)
    assert view.markers.colors[1] == "#ffffff" != view.markers.colors[0]


def test_with_a_forced_M_a_tile_has_both_figures(bench):
    bench.project, bench.M = "multifunctional", 12
    (goal, _), forced = bench.project.goals, wb.power(bench.result).mode_fraction.sel(mode=0).item()
    converged = wb.evaluate(bench.design, goal)[0].text
    assert forced < 0.9
    assert tiles(bench)[0].endswith(f"{converged} ✓ ideal sheets, converged · {100 * forced:.1f}% at M = 12")


def test_a_banded_tile_earns_its_verdict_only_from_the_whole_band(bench):
    goal = bench.project.goals[0].replace(band=(9.95e9, 10.05e9))
    with bench.state.drag():
        bench.project = bench.project.replace(goals=[goal])
        assert "only" in tiles(bench)[0]
        assert not {"✓", "✗"} & set(tiles(bench)[0])
    bench.state.wait()
    (worst,) = wb.evaluate(bench.design, goal)
    assert tiles(bench)[0].endswith(f"{worst.text} ✗ ideal sheets, worst at {worst.frequency / 1e9:g} GHz")


def test_a_printed_design_shows_its_rings_and_never_its_boards(bench):
    ideal = wb.Design([wb.Sheet(radius, wb.Profile(1j, [0.4j])) for radius in (0.3, 0.5)])
    bench.project = wb.Project(ideal, [wb.LineSource()], [wb.ModePurity(wb.LineSource(), mode=0)])
    bench.toolbar.pin.box.value = True
    bench.design = printed = wb.Process().printed(ideal)
    bench.state.wait()
    bench.state.sheet = bench.state.tuning.sheet_indices[1]
    assert len(printed.sheets) == 4
    assert f"{wb.evaluate(printed, bench.project.goals)[0].text.split()[0]} copper" in tiles(bench)[0]
    assert len(bench.show("Field").chart.lines.y) == 2 + 2  # the cuts and the rings
    assert "sheet 2" in bench.show("Field").chart.caption.value
    lines = bench.profiles.chart.lines
    cut_to = [sheet.ring.profile for sheet in printed.sheets if sheet.ring]
    np.testing.assert_allclose(lines.y, [p(np.radians(lines.x)).imag for p in (ideal.sheets[1].electric, *cut_to)])
    for name in ("Modes", "Power"):
        assert len(bench.show(name).chart.lines.y) == 2
    assert "not of the copper" in bench.show("S matrix").verdict.value

    ring = printed.sheets[bench.state.sheet].ring.rotated(1.0).replace(profile=None)
    bench.design = printed.with_sheet(bench.state.sheet, electric=ring)
    centres = (np.degrees(ring.centres) + 180) % 360 - 180
    np.testing.assert_allclose(np.interp(centres, lines.x, lines.y[0]), ring.lengths_mm)
    assert not bench.profiles.handles.x.size
    assert not bench.show("S matrix").raster.mark.visible


def test_feeds_are_dragged_and_their_power_and_ports_shown(bench):
    design = wb.Design(
        [wb.Sheet(0.8, wb.Profile(1j, [0.5j]))], feeds=[wb.CoaxFeed(0.3), wb.CoaxFeed(0.4, 2)], height_mm=3
    )
    bench.project = wb.Project(design, [wb.Port(0), wb.Port(1)])
    markers = bench.show("Field").markers
    with bench.state.drag():
        markers.x = markers.x + np.array([0, -0.1])
    assert bench.design.feeds[1].position == pytest.approx(np.add(design.feeds[1].position, (-0.1, 0)))
    assert bench.source == wb.Port(1)

    S = abs(port_matrix(bench.design).values)
    assert tiles(bench)[0].startswith(f"radiated {1 - (S[:, 1] ** 2).sum():.5g} W ")
    assert f"returned to cable 1</td><td>{S[0, 1] ** 2:.5g} W<" in bench.show("Power").table.value
    far = bench.show("Far field").chart
    directivity = wb.far_field(bench.result, 0.0).directivity.item()
    realised = 10 * np.log10(directivity * (1 - (S[:, 1] ** 2).sum()))
    assert reading_at(far, 0.5, 0)["realised gain"] == pytest.approx(realised, rel=1e-3)
    matrix = bench.show("S matrix")
    assert reading_at(matrix.chart, 1.5, 0.5)["|S|"] == pytest.approx(20 * np.log10(S[1, 1]), rel=1e-3)
    matrix.ports.choose(False)
    assert matrix.verdict.value == "lossless; reciprocal; passive"


@pytest.mark.parametrize(
    "project",
    [
        wb.Project(wb.Design(feeds=[wb.CoaxFeed()], height_mm=3)),
        wb.Project(wb.Design(), [wb.CylindricalMode(2, "inward")]),
        wb.Project(wb.Design([wb.Sheet(0.5)], [wb.PEC, wb.Medium(2 - 0.1j)]), [wb.PlaneWave()]),
        wb.Project(wb.Design([wb.Sheet(0.5, 1j)], feeds=[wb.CoaxFeed()], height_mm=3), [wb.LineSource(0.3, 0, 0)]),
    ],
    ids=["bare feed", "nothing", "lossy outside", "source off"],
)
def test_every_view_can_be_read_and_zoomed_for_odd_designs(bench, project):
    bench.project = project
    for view in (bench.modes, *map(bench.show, ["Field", "Far field", "Modes", "S matrix", "Power"])):
        view.chart.zoom((0.25, 0.75), (0.25, 0.75))
        assert "nan" not in view.chart.read(0.5, 0.5) + view.chart.read(1, 0) + view.chart.caption.value
    assert not bench.state.message.text


def test_goals_with_no_room_for_a_tile_are_still_judged_and_gain_is_flagged(bench):
    source = wb.LineSource()
    goals = [wb.ModePurity(source, mode=mode, aim=0.5) for mode in (*range(1, 10), 0, -1)]
    bench.project = wb.Project(wb.Design([wb.Sheet(1, -0.1)]), [source], goals)
    assert tiles(bench)[8:10] == ["3 more goals ✗ 2 not met", "The design has gain ⚠ caution"]
