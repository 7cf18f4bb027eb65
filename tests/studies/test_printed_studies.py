"""The studies on copper, with feeds and with bands."""

import csv

import numpy as np
import pytest
from scipy import optimize, special

import workbench as wb
from workbench.engine.feeds.ports import port_matrix
from workbench.goals import ReturnLoss
from workbench.studies.interpolation import run_interpolated
from workbench.studies.manufacturing_errors import ManufacturingErrors
from workbench.studies.study import open_study
from workbench.studies.trials import Trial

MM = 29.9792458
POWER = wb.RadiatedPower(wb.LineSource(), aim=1e3)


def printed(etch=0.0, radius=0.3, **options):
    ring = wb.PrintedRing(4.5 - 2 * etch, [4.8 - 2 * etch] * 12, 5.0, conductivity=5.8e7)
    return wb.with_substrate(wb.Design([wb.Sheet(radius, ring)], **options))


def figure(design, goal=POWER):
    return wb.evaluate(design, goal)[0].value


def test_etching_is_the_default_error_of_copper_and_is_interpolated(tmp_path):
    found = wb.tolerance_study(printed(), POWER, workers=1)
    assert (found.sizes["sample"], found.etching_mm, found.coefficient_error) == (200, 0.01, 0)
    assert found.etching.std() == pytest.approx(0.01, rel=0.15)
    assert found.solved.sum() < 20
    assert np.ptp(found.figure.values) > 0.02
    for sample in np.flatnonzero(~found.solved.values)[:3]:
        assert found.figure[sample].item() == pytest.approx(figure(printed(found.etching[sample].item())), abs=1e-3)
    assert "the rest interpolated" in found.summary
    assert "those of the copper" in found.summary
    wb.write_study(found, tmp_path / "yield.csv")
    rows = list(csv.DictReader((tmp_path / "yield.csv").read_text().splitlines()))
    assert [float(row["etching (mm)"]) for row in rows] == found.etching.values.tolist()
    assert [float(row[POWER.label]) for row in rows] == found.figure.values[:, 0].tolist()
    assert rows[0]["figures for"] == "copper"


@pytest.mark.parametrize("seed", range(3))
def test_interpolation_follows_a_resonance_and_keeps_failures(seed):
    radii = np.random.default_rng(seed).normal(0.39, 0.01, 150)

    def make(n):
        if radii[n] > 0.41:
            raise wb.DesignError("too large")
        return Trial(wb.Design([wb.Sheet(radii[n], 5j)]), (POWER,))

    with open_study("", wb.Design([wb.Sheet(0.39, 5j)]), POWER, None, None, False, None, None, 1) as study:
        rows, solved = run_interpolated(study, make, radii)
    x = 2 * np.pi * radii
    exact = 1 / np.abs(1 + 5j * np.pi * x / 2 * special.j0(x) * special.hankel2(0, x)) ** 2
    expected = np.where(radii > 0.41, np.nan, exact)
    assert [row[0].value for row in rows] == pytest.approx(expected, rel=1e-3, abs=1e-3, nan_ok=True)
    assert solved.sum() < 75


def test_copper_that_touches_is_a_failed_device():
    found = wb.tolerance_study(printed(), POWER, etching_mm=0.15, samples=5, marks=1e-6, seed=2, workers=1)
    touches = -2 * found.etching >= 2 * np.pi * 0.3 * MM / 12 - 4.5
    assert 0 < touches.sum() < 5
    assert not found.passed[touches].any()
    assert "so they touch" in found.summary


def test_radius_and_loss_errors_on_copper():
    made = [ManufacturingErrors(0, 0, 0.05, 0.3).draw(Trial(printed(), ()), 0, n).design for n in range(200)]
    assert np.diff([design.radii for design in made]) * MM == pytest.approx(0.203)
    resistance = np.array([(5.8e7 / design.sheets[1].ring.conductivity) ** 0.5 for design in made])
    assert (resistance.mean(), resistance.std()) == pytest.approx((1, 0.3), rel=0.2)
    assert {design.sheets[1].ring.lengths_mm for design in made} == {(4.8,) * 12}


def test_a_frequency_sweep_solves_the_same_copper_again():
    found = wb.frequency_sweep(printed(), POWER, [9e9, 11e9, 60e9], marks=1e-6, workers=1)
    expected = [figure(printed(radius=0.3 * scale, frequency=scale * 1e10)) for scale in (0.9, 1.1)]
    assert found.figure.values[:, 0] == pytest.approx([*expected, np.nan], rel=1e-6, nan_ok=True)
    assert found.open_ended
    assert "could not be read" in found.summary


@pytest.mark.parametrize(
    ("path", "value", "design", "units"),
    [("etching_mm", 0.02, printed(0.02), "mm"), ("sheets[1].radius", 0.31, printed(radius=0.31), "λ")],
)
def test_sweeps_of_copper(path, value, design, units):
    found = wb.parameter_sweep(printed(), POWER, path, value, workers=1)
    assert found.figure.item() == pytest.approx(figure(design), rel=1e-6)
    assert (found.value.units, found.sheet_model) == (units, "copper")


@pytest.mark.parametrize(
    ("path", "value", "changes"),
    [
        ("height_mm", 5, {"height_mm": 5}),
        ("feeds[0].pin_radius_mm", 0.4, {"feeds": [wb.CoaxFeed(0.1, pin_radius_mm=0.4)]}),
        ("frequency", 12e9, {"frequency": 12e9, "feeds": [wb.CoaxFeed(0.12)], "sheets": [wb.Sheet(0.6, 1.2j)]}),
    ],
)
def test_sweeps_of_a_feed(path, value, changes):
    design = wb.Design([wb.Sheet(0.5, 1j)], feeds=[wb.CoaxFeed(0.1)], height_mm=3)
    found = wb.parameter_sweep(design, ReturnLoss(wb.Port(0)), path, value, workers=1)
    assert found.figure.item() == pytest.approx(-20 * np.log10(abs(port_matrix(design.replace(**changes)).item())))
    with pytest.raises(wb.DesignError, match=r"only 9\.94 mm from"):
        wb.tolerance_study(design, wb.Port(0), radius_error_mm=1)


def test_a_banded_goal_is_swept_frequency_by_frequency_round_its_band():
    def purity(frequency):
        return special.j0(2 * np.pi * 0.1 * frequency / 1e10) ** 2

    goal = wb.ModePurity(wb.LineSource(0.1), 0, band=(11e9, 12e9))
    found = wb.frequency_sweep(wb.Design(), goal, points=7, marks=0.72, workers=1)
    assert found.figure.values[:, 0] == pytest.approx(purity(found.frequency.values))
    assert found.nominal.item() == pytest.approx(purity(12e9))
    assert found.frequency[0] < 11e9 < found.centre < 12e9 < found.frequency[-1]
    assert found.band_high.item() == pytest.approx(optimize.brentq(lambda f: purity(f) - 0.72, 11e9, 14e9), rel=1e-3)
    moved = wb.parameter_sweep(wb.Design(), goal, "source.rho", 0.05, workers=1)
    assert moved.figure.item() == pytest.approx(purity(6e9))
    assert "ideal sheets" in moved.summary


def test_a_sweep_covers_bands_that_lie_far_apart():
    goals = [wb.ModePurity(wb.LineSource(0.1), 0, band=band) for band in (5e9, 22e9)]
    found = wb.frequency_sweep(wb.Design(), goals, points=3, workers=1)
    assert found.frequency[0] < 5e9 < 22e9 < found.frequency[-1]
    assert found.goal.values.tolist() == [goal.title for goal in goals]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wb.tolerance_study(printed(), POWER, cell_error=0.01), "cell_error is for ideal sheets"),
        (lambda: wb.tolerance_study(printed(), POWER, coefficient_error=0.01), "give etching_mm"),
        (lambda: wb.tolerance_study(printed(), POWER, etching_mm=10), "give mm"),
        (lambda: wb.tolerance_study(wb.Design([wb.Sheet(1, 1j)]), POWER, etching_mm=0.01), "the design has none"),
        (lambda: wb.parameter_sweep(printed(), POWER, "sheets[1].electric.p0.imag", 1), "does not follow"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(wb.DesignError, match=message):
        call()
