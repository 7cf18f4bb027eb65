"""Tolerance, bandwidth and parameter sweeps."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import xarray as xr
from scipy import optimize, special, stats

import workbench as wb
from tests.devices import random_design
from workbench.studies.manufacturing_errors import ManufacturingErrors
from workbench.studies.trials import Trial
from workbench.support.progress import Cancelled

CENTRE, OFF_CENTRE = wb.LineSource(), wb.LineSource(0.2, 0.4)
DESIGN = random_design((0.6, 0.9), 2, seed=1)
POWER = wb.RadiatedPower(CENTRE, aim=1e3)
STUDIES = {
    "cells": lambda **options: wb.cell_study(DESIGN, OFF_CENTRE, [8, 16], **options),
    "tolerance": lambda **options: wb.tolerance_study(DESIGN, OFF_CENTRE, samples=6, **options),
    "bandwidth": lambda **options: wb.frequency_sweep(uniform(2), CENTRE, points=3, **options),
    "sweep": lambda **options: wb.parameter_sweep(DESIGN, OFF_CENTRE, "source.rho", [0.1, 0.3], **options),
}


def uniform(b, radius=0.6):
    return wb.Design([wb.Sheet(radius, 1j * b)])


def radiated(b, radius=0.6):
    """The power through a uniform sheet from a source on its axis, over that with no sheet, in closed form."""
    x = 2 * np.pi * radius
    return 1 / np.abs(1 + 1j * b * np.pi * x / 2 * special.j0(x) * special.hankel2(0, x)) ** 2


@pytest.mark.parametrize("name", STUDIES)
def test_every_study_has_one_shape_and_obeys_the_same_controls(name, tmp_path):
    fractions, cancel = [], threading.Event()
    found = STUDIES[name](workers=1, progress=fractions.append)
    assert found.figure.dims == (found.attrs["x"], "goal")
    assert found.converged.all()
    assert f"Pass marks: field change ≤ {10 if name == 'cells' else 30}%" in found.summary
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1
    with ThreadPoolExecutor(2) as executor:
        xr.testing.assert_identical(found, STUDIES[name](executor=executor))
    wb.save_result(found, tmp_path / "study.nc")
    xr.testing.assert_equal(found.figure, xr.load_dataset(tmp_path / "study.nc").figure)
    with pytest.raises(Cancelled):
        STUDIES[name](workers=1, cancel=cancel, progress=lambda _: cancel.set())


def test_draws_are_the_same_in_other_processes_and_for_any_count():
    loky = pytest.importorskip("loky")
    errors = {"coefficient_error": 0.02, "cell_error": 0.02, "radius_error_mm": 0.05, "loss_error": 0.2}
    design = wb.with_substrate(DESIGN)
    serial = wb.tolerance_study(design, OFF_CENTRE, samples=5, workers=1, **errors)
    with loky.ProcessPoolExecutor(1) as executor:
        spread = wb.tolerance_study(design, OFF_CENTRE, samples=3, executor=executor, **errors)
    assert spread.figure.values == pytest.approx(serial.figure.values[:3], rel=1e-9)
    assert wb.tolerance_study(design, OFF_CENTRE, samples=1, seed=1, **errors).figure[0] != serial.figure[0]


@pytest.mark.parametrize("kind", ["coefficient_error", "radius_error_mm"])
def test_the_yield_is_the_gaussian_probability(kind):
    # The power is monotonic in either error, so a mark at its value one σ out is passed with probability Φ(1).
    ends = (
        radiated(2 * np.array([0.95, 1.05]))
        if kind == "coefficient_error"
        else radiated(2, 0.6 + np.array([-1, 1]) * 0.05 / 29.98)
    )
    found = wb.tolerance_study(uniform(2), POWER, samples=600, marks=ends.min(), workers=1, **{kind: 0.05})
    assert found.yield_fraction.item() == pytest.approx(stats.norm.cdf(1), abs=0.045)
    assert found["median"].item() == pytest.approx(radiated(2), abs=0.1 * np.ptp(ends))
    interval = stats.binomtest(int(found.passed.sum()), 600).proportion_ci(method="wilson")
    assert (found.yield_low.item(), found.yield_high.item()) == pytest.approx(interval, abs=1e-6)
    assert found.yield_at_aims == 0


def test_each_error_has_its_size_and_touches_nothing_else():
    design = wb.with_loss(wb.to_cells(wb.with_substrate(uniform(2)), 50), Q=100)

    def drawn(*sizes):
        return [ManufacturingErrors(*sizes).draw(Trial(design, ()), 0, n).design for n in range(200)]

    def cells(designs):
        return np.array([made.sheets[1].electric.values for made in designs])

    by_order, by_cell, by_loss = cells(drawn(0.05, 0, 0, 0)), cells(drawn(0, 0.05, 0, 0)), drawn(0, 0, 0, 0.3)
    assert by_order.imag.std(axis=1).max() < 1e-12
    assert (by_order.imag.std(), by_cell.imag.std(axis=1).mean()) == pytest.approx((0.1, 0.1), rel=0.15)
    assert np.all(by_cell.real == 0.02)
    assert np.all(cells(by_loss).imag == 2)
    for factors in (
        cells(by_loss).real[:, 0] / 0.02,
        [m.media[1].eps.imag / design.media[1].eps.imag for m in by_loss],
    ):
        assert (np.mean(factors), np.std(factors)) == pytest.approx((1, 0.3), rel=0.2)
    radii = np.array([made.radii for made in drawn(0, 0, 0.3, 0)]) * 29.9792458
    assert np.diff(radii) == pytest.approx(0.203)
    assert radii[:, 1].std() == pytest.approx(0.3, rel=0.15)


def test_unconverged_samples_are_never_good():
    found = wb.tolerance_study(uniform(2), OFF_CENTRE, cell_error=0.05, samples=2, tolerance=1e-14, workers=1)
    assert (found.estimate < found.mark).all()
    assert found.figure.isnull().all()
    assert found.yield_fraction == 0
    assert "2 of 2 solves did not converge" in found.summary


def test_pass_marks():
    purity = wb.evaluate(DESIGN, wb.ModePurity(CENTRE, 0))[0].value
    goals = [wb.ModePurity(CENTRE, 0, aim=0.9999), wb.ModePurity(CENTRE, 0, aim=0.01)]
    found = wb.tolerance_study(DESIGN, goals, samples=1)
    assert found.goal.values.tolist() == ["power in m = 0 (1)", "power in m = 0 (2)"]
    assert found.mark.values == pytest.approx([0.9 * purity, 0.01])
    assert wb.tolerance_study(DESIGN, goals, samples=1, marks="aim").mark.values.tolist() == [0.9999, 0.01]


@pytest.mark.parametrize(("b", "power"), [(2, 1), (-2, -1)])
def test_a_sheet_is_a_capacitor_or_an_inductor(b, power):
    scale = np.array([0.8, 1, 1.3])
    found = wb.frequency_sweep(uniform(b), POWER, 1e10 * scale, workers=1)
    assert found.figure.values[:, 0] == pytest.approx(radiated(b * scale**power, 0.6 * scale), rel=1e-9)


def test_each_angle_scales_by_its_own_sign():
    ring = wb.Design([wb.Sheet(1, wb.SteppedProfile([0.1 + 2j, -2j]))])
    assert wb.at_frequency(ring, 20e9).sheets[0].electric.values == pytest.approx([0.1 + 4j, -1j])
    goal = wb.ModePurity(OFF_CENTRE, 0)
    smooth, cells = (wb.at_frequency(design, 11e9) for design in (DESIGN, wb.to_cells(DESIGN, 4000)))
    assert not smooth.has_gain
    assert smooth.radii == pytest.approx((0.66, 0.99))
    assert wb.evaluate(smooth, goal, max_M=200)[0].value == pytest.approx(
        wb.evaluate(cells, goal, max_M=200)[0].value, abs=1e-6
    )


def test_the_kink_is_kept_to_a_high_enough_order(monkeypatch):
    design, goal = random_design((1.6, 2.2), 5, size=1), wb.ModePurity(OFF_CENTRE, 0)
    found = wb.parameter_sweep(design, goal, "frequency", 11e9, tolerance=1e-6).figure.item()
    monkeypatch.setattr("workbench.model.dispersion.KINK_ORDER", 1024)
    assert wb.parameter_sweep(design, goal, "frequency", 11e9, tolerance=1e-6).figure.item() == pytest.approx(
        found, abs=1e-6
    )


def test_sources_and_targets_stay_where_they_are():
    goal = wb.MatchField(wb.LineSource(0.5), wb.LineSource(0.5, np.pi))
    found = wb.frequency_sweep(wb.Design([wb.Sheet(1)]), goal, [8e9, 13e9], workers=1)
    # Two bare sources d apart overlap by J₀(kd), which is Graf's addition theorem.
    assert found.figure.values[:, 0] == pytest.approx(2 - 2 * special.j0(2 * np.pi * np.array([0.8, 1.3])))


@pytest.mark.parametrize("options", [{}, {"span": 0.1, "points": 2}])
def test_band_edges_are_refined_however_coarse_the_sweep(options):
    def power(scale, radius):
        return radiated(20 * scale, radius * scale)

    radius = optimize.minimize_scalar(lambda r: -power(1, r), bounds=(0.38, 0.40), options={"xatol": 1e-9}).x
    mark = power(1, radius) / 2
    edges = [optimize.brentq(lambda s: power(s, radius) - mark, 1, end) for end in (0.95, 1.05)]
    found = wb.frequency_sweep(uniform(20, radius), POWER, marks=mark, workers=1, **options)
    assert edges[1] - edges[0] < 0.005
    assert found.fractional_bandwidth.item() == pytest.approx(edges[1] - edges[0], rel=0.002)
    assert found.band_low.item() == pytest.approx(1e10 * edges[0], rel=1e-5)
    assert not found.open_ended


def test_a_band_with_no_end_or_no_beginning_says_so():
    wide = wb.frequency_sweep(uniform(0.01), CENTRE, span=0.02, points=3, workers=1)
    assert wide.open_ended
    assert "Bandwidth at least 2%" in wide.summary
    none = wb.frequency_sweep(uniform(2), POWER, marks="aim", points=3, workers=1)
    assert none.bandwidth == 0
    assert "No bandwidth" in none.summary


def test_a_swept_radius_or_susceptance_follows_the_closed_form():
    values = np.array([0.5, 0.7, 1.1])
    for parameter, expected in (
        ("sheets[0].radius", radiated(2, values)),
        ("sheets[-1].electric.p0.imag", radiated(values)),
        (lambda design, value: design.with_sheet(0, electric=-1j * value), radiated(-values)),
    ):
        found = wb.parameter_sweep(uniform(2), POWER, parameter, values, workers=1)
        assert found.figure.values[:, 0] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("path", "design", "source"),
    [
        ("media[0].eps", uniform(2).replace(media=[wb.Medium(3), wb.Medium()]), OFF_CENTRE),
        ("sheets[0].electric.r[1].imag", uniform(2).with_sheet(0, electric=wb.Profile(2j, r=[0, 3j])), OFF_CENTRE),
        ("sheets[0].magnetic.p0.real", uniform(2).with_sheet(0, magnetic=3), OFF_CENTRE),
        ("source.rho", uniform(2), wb.LineSource(3, 0.4)),
        ("Q", uniform(2).with_sheet(0, electric=2j + 2 / 3), OFF_CENTRE),
    ],
)
def test_paths(path, design, source):
    found = wb.parameter_sweep(uniform(2), wb.Beam(OFF_CENTRE, 1), path, 3)
    assert found.figure.item() == pytest.approx(wb.evaluate(design, wb.Beam(source, 1))[0].value)


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("sheets[0].radius", "radius = 2: .*radii must increase"),
        ("sheets[2].radius", "the index is 2"),
        ("sheets[0].radios", "one of radius, electric"),
        ("sheets[0].electric.p0", r"end the path in \.imag"),
        ("sheets[0].electric", "not at a number"),
        ("sheets[0].__class__", "has no '__class__'"),
        ("radius + 1", "give a path"),
    ],
)
def test_bad_paths(path, message):
    with pytest.raises(wb.DesignError, match=message):
        wb.parameter_sweep(DESIGN, CENTRE, path, [2])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"goals": ()}, "goals is empty"),
        ({"cell_error": 5}, "such as 0.01 for 1%"),
        ({"radius_error_mm": 3}, "at most 0.899"),
        ({"samples": 10**9}, "limits are 1 and 100000"),
        ({"marks": 90}, "not a percentage"),
        ({"marks": [0.5, 0.5]}, "give 1"),
        ({"workers": 0}, "workers is 0"),
        ({"workers": 1.5}, "whole number"),
        ({"executor": "dask"}, "executor is 'dask'"),
        ({"goals": wb.Cloak(wb.PlaneWave())}, "nothing to hide"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(wb.DesignError, match=message):
        wb.tolerance_study(DESIGN, **{"goals": wb.ModePurity(CENTRE)} | options)
