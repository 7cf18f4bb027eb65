"""Feeds among each other and inside devices: reference values, conservation laws and boundary conditions."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench as wb
from tests import strategies
from tests.devices import DATA, axial, random_design
from workbench.engine.cascade import solve_truncated
from workbench.engine.dataset import solution_of
from workbench.engine.feeds.ports import port_matrix
from workbench.engine.probes import Probe

# The project's reference values. The junction's admittance is from axisymmetric finite elements, and the pins' higher
# orders see a plain post. They are stated to be good to 0.002 for a bare feed, and to 0.01 with neighbours.
CASES = json.loads((DATA / "feeds.json").read_text())

FEEDS = [wb.CoaxFeed(), wb.CoaxFeed(0.3, 0.7), wb.CoaxFeed(0.25, 3.0, 0.9, 1.8, 1.4)]
DEVICE = random_design((0.65, 0.9, 1.2), 3, feeds=FEEDS, height_mm=3).replace(
    media=[wb.Medium(1.5, 1.1), wb.Medium(), wb.Medium(2.2), wb.Medium()]
)
BARE = wb.Design(feeds=FEEDS, height_mm=3)
MIXTURE = [wb.Port(1, 0.5j), wb.Port(0), wb.LineSource(0.4, -1.5, 0.2), wb.PlaneWave(1, 3e3), wb.LineSource(2, 1, 0.1)]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_values(case):
    sizes = {key: case[key] for key in ("pin_radius_mm", "shield_radius_mm", "eps")}
    sheets = [wb.Sheet(s["radius"], wb.Profile.from_coefficients(1j * np.array(s["b"]))) for s in case["sheets"]]
    feeds = [wb.CoaxFeed(*place, **sizes) for place in case["feeds"]]
    found = port_matrix(wb.Design(sheets, frequency=case["frequency"], feeds=feeds, height_mm=case["height_mm"]))
    assert found.converged
    assert np.abs(found.values - np.array(case["S"]) @ [1, 1j]).max() < (0.002 if "bare" in case["name"] else 0.01)


@pytest.mark.parametrize("design", [DEVICE, BARE])
def test_the_ports_are_reciprocal_and_what_does_not_return_is_radiated(design):
    s = port_matrix(design).values
    assert np.abs(s - s.T).max() < 1e-10
    patterns = np.array([wb.far_field(wb.solve(design, wb.Port(i))).pattern.values for i in range(3)])
    watts = design.wavelength * 3e-3 / (np.pi * wb.ETA0) * patterns.conj() @ patterns.T / patterns.shape[1]
    assert np.abs(s.conj().T @ s + watts - np.eye(3)).max() < 1e-10


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.data())
def test_power_balances_with_every_kind_of_sheet_and_source(data):
    design = data.draw(strategies.designs(conducting=False).filter(lambda design: design.polarization == "TM"))
    design = design.replace(feeds=[wb.CoaxFeed(0.1, 0.3, 0.3, 0.8), wb.CoaxFeed(0.3, 2.0)], height_mm=2)
    ports = data.draw(st.lists(st.builds(wb.Port, st.integers(0, 1), st.sampled_from([1, 30j])), max_size=2))
    others = data.draw(strategies.sources(design, layers=[len(design.sheets)]))
    flow = wb.power(wb.solve(design, ports + others if data.draw(st.booleans()) or not ports else ports))
    assert flow.supplied.units == "W"
    assert float(flow.radiated + flow.absorbed + flow.returned.sum()) == pytest.approx(float(flow.supplied), rel=1e-7)
    assert flow.absorbed_by_layer.min() >= 0


@pytest.mark.parametrize(
    ("design", "source"),
    [(DEVICE, MIXTURE), (DEVICE.replace(feeds=FEEDS[1:]), [wb.CylindricalMode(2, amplitude=1e3), wb.Port(0)])],
)
def test_power_balances_with_sources_beside_the_feeds(design, source):
    flow = wb.power(wb.solve(design, source))
    assert float(flow.radiated + flow.returned.sum()) == pytest.approx(float(flow.supplied), rel=1e-9)


def test_an_antenna_receives_as_it_transmits():
    """A line of I amperes sends −E_z·I·h/4 √W down a cable, if 1 W on that cable makes E_z there."""
    for line in (wb.LineSource(0.45, 2.0), wb.LineSource(1.0, -1.0), wb.LineSource(3.0, 0.3)):
        sent = axial(wb.solve(DEVICE, wb.Port(2)), *line.position)
        assert solution_of(wb.solve(DEVICE, line)).returned[2] == pytest.approx(-sent * 3e-3 / 4, rel=1e-8)


@pytest.mark.parametrize("design", [DEVICE, BARE])
def test_the_field_vanishes_on_every_pin_and_inside_it(design):
    result, turn = wb.solve(design, MIXTURE), np.exp(1j * np.arange(7))
    for feed in design.feeds:
        radii = np.array([[0, 0.5, 1 + 1e-11]]).T * feed.pin_radius_mm, feed.shield_radius_mm
        points = (complex(*feed.position) + radius * turn / (1e3 * design.wavelength) for radius in radii)
        on_pin, on_rim = (np.abs(axial(result, z.real, z.imag)).max() for z in points)
        assert on_pin < 1e-7 * on_rim


def test_the_field_is_continuous_and_obeys_faradays_law_in_the_core():
    result, phi, step = wb.solve(DEVICE, MIXTURE), np.arange(9.0), 1e-6
    inside, outside = (axial(result, rho * np.cos(phi), rho * np.sin(phi)) for rho in (0.65 - 1e-12, 0.65))
    assert np.abs(inside - outside).max() < 1e-7 * np.abs(outside).max()
    x, y = 0.13 * np.cos(phi), 0.13 * np.sin(phi)
    slope = (axial(result, x + step, y) - axial(result, x - step, y)) / (2 * step)
    assert wb.field(result, x, y).Hy.values == pytest.approx(slope / (2j * np.pi * 1.1 * wb.ETA0), rel=1e-6)


@pytest.mark.parametrize("radius", [0.12, 0.55])
@pytest.mark.parametrize("design", [DEVICE, BARE])
def test_the_modal_field_is_the_fourier_series_of_the_field(design, radius):
    result, phi = wb.solve(design, MIXTURE, radius=[radius]), np.arange(256) * 2 * np.pi / 256
    series = np.fft.ifft(axial(result, radius * np.cos(phi), radius * np.sin(phi)))[result.mode.values]
    assert np.abs(result.E.values[0, :, 0] - series).max() < 1e-8 * np.abs(series).max()


@pytest.mark.parametrize("part", ["total", "incident", "scattered"])
@pytest.mark.parametrize(("design", "pixels"), [(DEVICE, 201), (BARE, 101), (BARE, 521)])
def test_the_map_and_the_probes_give_the_field(design, pixels, part):
    result = wb.solve(design, MIXTURE[:4])
    picture = wb.field_map(result, 1.3, pixels, part)[:: pixels // 100, :: pixels // 100]
    x, y = np.meshgrid(picture.x, picture.y)
    exact = axial(result, x, y, part=part)
    assert np.abs(picture.values - exact).max() < 1e-3 * np.abs(exact).max()
    assert Probe(x[50], y[50]).axial(solution_of(result), part) == pytest.approx(exact[50], rel=1e-9)


def test_a_transparent_sheet_changes_nothing():
    enclosed = BARE.replace(sheets=[wb.Sheet(0.5, electric=1e-14j)], media=None)
    assert np.abs(port_matrix(enclosed) - port_matrix(BARE)).max() < 1e-10
    patterns = [wb.far_field(wb.solve(design, MIXTURE), [0, 1, 2]).pattern.values for design in (enclosed, BARE)]
    assert patterns[0] == pytest.approx(patterns[1], rel=1e-8)


def test_turning_the_whole_device_changes_nothing():
    assert np.abs(port_matrix(DEVICE.rotated(1.1)) - port_matrix(DEVICE)).max() < 1e-10


@pytest.mark.parametrize("design", [DEVICE, BARE])
def test_a_low_order_is_not_called_converged(design):
    low, best = (solution_of(wb.solve(design, wb.Port(1), M=M)) for M in (6, None))
    assert best.converged
    assert low.error > max(np.abs(low.returned - best.returned).max(), 1e-5)


def test_cells_solved_by_iteration_agree_with_their_factors(monkeypatch):
    cells = wb.to_cells(DEVICE, pitch=0.1)
    iterated = solve_truncated(cells, [wb.Port(1)], 80, 1e-10)
    monkeypatch.setattr("workbench.engine.system._iterates", lambda *_: False)
    assert iterated.returned == pytest.approx(solve_truncated(cells, [wb.Port(1)], 80, 1e-10).returned, abs=1e-10)


def test_printed_rings_with_feeds_are_reciprocal_and_lossless():
    ring = wb.PrintedRing(widths_mm=[1.5, 2, 2.4] * 10, lengths_mm=[2.0, 2.5, 2.7] * 10, period_mm=3)
    design = BARE.replace(sheets=[wb.Sheet(0.5, ring)], media=None)
    s = port_matrix(design, M=24)
    assert s.sheet_model == "copper"
    assert np.abs(s.values - s.values.T).max() < 1e-5 < np.abs(s - port_matrix(BARE)).max() / 1e3
    flow = wb.power(wb.solve(design, wb.Port(0), M=24))
    assert float(flow.radiated + flow.absorbed + flow.returned.sum()) == pytest.approx(1, abs=1e-5)


def test_realised_gain_counts_the_mismatch_and_survives_a_file(tmp_path):
    wb.save_result(wb.solve(DEVICE, [wb.Port(0, 2), wb.Port(1, 1j)]), tmp_path / "fed.nc")
    result = wb.load_result(tmp_path / "fed.nc")
    returned = np.abs(port_matrix(DEVICE).values @ [2, 1j, 0]) ** 2
    far, flow = wb.far_field(result), wb.power(result)
    assert flow.arriving.values == pytest.approx([4, 1, 0])
    assert flow.returned.values == pytest.approx(returned, rel=1e-8)
    assert far.realized_gain.values == pytest.approx(far.directivity.values * (1 - returned.sum() / 5), rel=1e-8)
    assert "realized_gain" not in wb.far_field(wb.solve(DEVICE, MIXTURE))


def test_a_sweep_is_the_device_in_millimetres():
    sweep = port_matrix(BARE, [9e9, 11e9])
    scaled = BARE.replace(frequency=11e9, feeds=[feed.replace(rho=1.1 * feed.rho) for feed in FEEDS])
    assert sweep.dims == ("frequency", "row", "column")
    assert sweep.sel(frequency=11e9).values == pytest.approx(port_matrix(scaled).values, abs=1e-12)
    assert sweep.impedance.values == pytest.approx([49.69, 49.69, 35.12], abs=0.01)


def test_tall_crowded_feeds_warn_of_the_modes_left_out():
    with pytest.warns(wb.ConvergenceWarning, match="evanescent plate modes"):
        assert port_matrix(BARE.replace(height_mm=13)).feed_error > 0.01
    assert port_matrix(BARE).feed_error < 1e-3


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: port_matrix(wb.Design()), "no feeds"),
        (lambda: port_matrix(BARE, [10e9, 60e9]), "second"),
        (lambda: port_matrix(BARE, 10), "Hz"),
        (lambda: port_matrix(BARE, []), "frequency has shape"),
        (lambda: wb.solve(DEVICE, wb.Port(3)), "no such feed"),
        (lambda: wb.solve(DEVICE, wb.Port(0), method="product"), "feeds"),
        (lambda: wb.verify(DEVICE, wb.LineSource(2)), "feeds"),
        (lambda: wb.network.between(DEVICE, 0.2, 1), "among the feeds"),
    ],
)
def test_what_cannot_take_feeds_says_so(call, cause):
    with pytest.raises(wb.DesignError, match=cause):
        call()
