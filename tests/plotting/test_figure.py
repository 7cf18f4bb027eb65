import numpy as np
import pytest
from scipy import special

import workbench as wb

MM = 29.9792458
DESIGN = wb.Design([wb.Sheet(0.6, wb.Profile(1j, [0.5j]))])
RESULT = wb.solve(DESIGN, wb.LineSource(0.2, 1.0))


def panel(figure, xlabel):
    return next(axes for axes in figure.axes if axes.get_xlabel().startswith(xlabel))


@pytest.mark.parametrize(
    ("quantity", "shown"),
    [
        ("real", lambda E: (E * np.exp(0.7j)).real),
        ("magnitude", np.abs),
        ("phase", lambda E: np.angle(E * np.exp(0.7j), deg=True)),
        ("dB", lambda E: 20 * np.log10(np.abs(E))),
    ],
)
def test_the_figure_follows_the_display(quantity, shown):
    cuts = {"radius": 0.9, "line_angle": 0, "line_offset": 0.3}
    figure = wb.plot_result(RESULT, quantity=quantity, part="scattered", phase=0.7, extent=2, length_unit="mm", **cuts)
    x, values = panel(figure, "along the line at 0°, 8.994 mm").lines[0].get_data()
    assert values == pytest.approx(shown(wb.field(RESULT, x / MM, 0.3, part="scattered").Ez.values), rel=1e-6)
    phi, values = panel(figure, "φ (°), at ρ = 26.98 mm").lines[0].get_data()
    points = 0.9 * np.exp(1j * np.radians(phi))
    assert values == pytest.approx(shown(wb.field(RESULT, points.real, points.imag, "scattered").Ez.values), rel=1e-6)
    (image,) = panel(figure, "x (mm)").images
    assert image.get_extent() == pytest.approx([-2 * MM, 2 * MM] * 2)
    assert np.allclose(image.get_array(), shown(wb.field_map(RESULT, 2, 600, "scattered").values))


def test_contrast_narrows_the_colours():
    plain, narrow = (wb.plot_result(RESULT, contrast=dB).axes[0].images[0].get_clim() for dB in (0, 20))
    assert plain == pytest.approx(10 * np.array(narrow))


@pytest.mark.parametrize("polar", [True, False])
def test_the_far_field_view(polar):
    axes = wb.plot_result(RESULT, view="Far field", polar=polar).axes[0]
    phi, levels = axes.lines[0].get_data()
    directivity = wb.far_field(RESULT, phi if polar else np.radians(phi)).directivity.values
    assert levels == pytest.approx(np.maximum(10 * np.log10(directivity), axes.get_ylim()[0]))


def test_the_modes_of_a_bare_source_are_grafs():
    result = wb.solve(wb.Design([wb.Sheet(0.5)]), wb.LineSource(0.2))
    levels = np.asarray(wb.plot_result(result, view="modes", extent=1).axes[0].images[0].get_array())[:, -1]
    m = np.arange(4)
    exact = 20 * np.log10(np.abs(special.jv(m, 0.4 * np.pi) * special.hankel2(m, 2 * np.pi * 399.5 / 400)))
    assert np.diff(levels[levels.size // 2 + m]) == pytest.approx(np.diff(exact))


def test_the_matrix_and_the_power_views():
    levels = np.asarray(wb.plot_result(RESULT, view="s matrix").axes[0].images[0].get_array())
    assert (10 ** (levels[:, levels.shape[1] // 4] / 10)).sum() == pytest.approx(1, abs=1e-3)
    text = wb.plot_result(RESULT, view="power").axes[0].texts[0].get_text()
    assert f"radiated: {wb.power(RESULT).radiated.item():.5g} W/m" in text


def test_copper_and_feeds_are_drawn(tmp_path):
    ring = wb.PrintedRing(4.5, [4.0] * 6 + [0.0] * 6, 5.0)
    design = wb.Design([wb.Sheet(0.3, ring)], feeds=[wb.CoaxFeed(0.1)], height_mm=5)
    result = wb.solve(wb.with_substrate(design), wb.Port(0))
    figure = wb.plot_result(result, wb.ModePurity(wb.Port(0), 0), length_unit="mm")
    circles = [(*circle.center, circle.radius) for circle in figure.axes[0].patches]
    assert np.array(circles) == pytest.approx(np.array([(0, 0, 0.3 * MM), (0.1 * MM, 0, 2.05), (0.1 * MM, 0, 0.635)]))
    (curve,) = figure.axes[1].lines
    phi, b = curve.get_data()
    assert curve.get_label() == "sheet 1"
    assert (b[(phi > 1) & (phi < 179)] > 0).all()
    assert not b[(phi < -1) & (phi > -179)].any()
    assert figure.get_suptitle() == "solved on the copper"
    wb.save_figure(result, tmp_path / "gain.svg", view="far field")
    assert "realised gain" in (tmp_path / "gain.svg").read_text(encoding="utf-8")


def test_with_feeds_the_matrix_is_that_of_the_ports():
    design = DESIGN.replace(feeds=[wb.CoaxFeed(0.1), wb.CoaxFeed(0.3, 2)], height_mm=3)
    result = wb.solve(design, wb.Port(1))
    levels = np.asarray(wb.plot_result(result, view="S matrix").axes[0].images[0].get_array())
    assert 10 ** (levels[:, 1] / 10) == pytest.approx(wb.power(result).returned.values)
    assert "at M =" in wb.plot_result(result, view="S matrix", between_cables=False).axes[0].get_title()


def test_refusals():
    with pytest.raises(wb.DesignError, match="view is 'smith': choose from field, far field"):
        wb.plot_result(RESULT, view="smith")
    lossy = wb.solve(DESIGN.replace(media=[wb.Medium(), wb.Medium(1 - 0.1j)]), wb.LineSource())
    with pytest.raises(wb.DesignError, match="no far field"):
        wb.plot_result(lossy, view="far field")
