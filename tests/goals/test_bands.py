"""The worst figure in a band, against dense sweeps and the closed form of one uniform sheet."""

import json
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special

import workbench as wb
from tests.devices import random_design
from workbench.engine.convergence import solve_modes
from workbench.goals import bands
from workbench.goals.merit import figure_of, figures_of
from workbench.goals.rational import fit_rational
from workbench.goals.records import goal_from_record, goal_to_record

CENTRE, AIR, BAND = wb.LineSource(), wb.Medium(), (9.5e9, 10.5e9)
BROAD = wb.Design([wb.Sheet(r, wb.Profile(0.6j, [0.3j * np.cos(9 * r), 0.1j], [0.2j])) for r in (0.3, 0.6, 0.9, 1.2)])


def swept(design, goal, count):
    return np.array([wb.evaluate(design, goal.replace(band=f))[0].value for f in np.linspace(*goal.band, count)])


def counted(design, goals, **options):
    solved = []

    def solve(design, sources):
        solved.append(design.frequency)
        return solve_modes(design, sources, **options)

    return figures_of(design, goals, solve), solved


def ring_purity(b, rho, scale):
    """The share in m = 0 outside one capacitive ring of radius 1 λ, and each order's resonant denominator."""
    m, x = np.arange(-40, 41), 2 * np.pi * scale
    denominator = 1 + 1j * b * scale * np.pi * x / 2 * special.jv(m, x) * special.hankel2(m, x)
    power = np.abs(special.jv(m, x * rho) / denominator) ** 2
    return power[40] / power.sum(), denominator[40:]


@pytest.mark.parametrize(
    ("b", "rho", "band", "order"),
    [(4, 0.7, (9.8e9, 10.1e9), 14), (4, 0.7, (9.4e9, 9.8e9), 13), (4, 0.7, (9.6e9, 10.4e9), 15)],
)
def test_a_dip_that_a_dense_sweep_misses_is_found(b, rho, band, order):
    scales = np.linspace(*band, 201) / 1e10
    centre = optimize.brentq(lambda s: ring_purity(b, rho, s)[1][order].real, *scales[[0, -1]], xtol=1e-16)
    deepest = ring_purity(b, rho, centre)[0]
    assert min(ring_purity(b, rho, scale)[0] for scale in scales) > 5 * deepest
    (figure,), solved = counted(wb.Design([wb.Sheet(1, 1j * b)]), [wb.ModePurity(wb.LineSource(rho), 0, band=band)])
    assert figure.converged
    assert figure.value == pytest.approx(deepest, rel=1e-3)
    assert figure.frequency == pytest.approx(1e10 * centre, rel=1e-8)
    assert len(solved) < 30


@pytest.mark.parametrize("tolerance", [None, 1e-3])
def test_resonances_too_narrow_for_floating_point_do_not_mask_a_wide_dip(tolerance):
    design, goal = wb.Design([wb.Sheet(1, 8j)]), wb.ModePurity(wb.LineSource(0.7), 0, band=(9.6e9, 10.4e9))
    (figure,) = wb.evaluate(design, goal, tolerance=tolerance)
    assert figure.converged
    assert figure.value <= min(ring_purity(8, 0.7, scale)[0] for scale in np.linspace(0.96, 1.04, 201))


@settings(max_examples=8)
@given(st.integers(0, 1000), st.integers(0, 6))
def test_no_frequency_of_a_sweep_is_worse(seed, kind):
    sheets = [
        wb.Sheet(s.radius, wb.Profile(3.5j, s.electric.q, s.electric.r))
        for s in random_design((0.5, 0.8), 2, seed).sheets
    ]
    design, source = wb.Design(sheets, [wb.Medium(2), AIR, AIR]), wb.LineSource(0.2, 1)
    goal = [
        wb.ModePurity(source),
        wb.Beam(source, 2),
        wb.MatchField(source, wb.LineSource(0.4)),
        wb.Cloak(wb.PlaneWave()),
        wb.RadiatedPower(source),
        wb.LowReflection(source),
        wb.FarFieldPattern(source, [1, 0, 0]),
    ][kind].replace(band=(9e9, 11e9))
    (figure,), sign = wb.evaluate(design, goal), 1 if goal.higher_is_better else -1
    assert figure.converged
    assert sign * figure.value <= (sign * swept(design, goal, 41)).min() + 1e-8
    assert figure.value == wb.evaluate(design, goal.replace(band=figure.frequency))[0].value


def test_sources_and_targets_stay_put_in_millimetres():
    goal = wb.MatchField(wb.LineSource(0.2), wb.LineSource(0.2, math.pi), band=12e9)
    (figure,) = wb.evaluate(wb.Design(), goal)
    assert (goal.band, figure.frequency) == ((12e9, 12e9), 12e9)
    assert figure.value == pytest.approx(2 - 2 * special.j0(2 * math.pi * 0.4 * 1.2))


def test_a_broadband_device_takes_few_solves_which_goals_share():
    goals = [wb.ModePurity(CENTRE, 0, band=BAND), wb.Beam(CENTRE), wb.RadiatedPower(CENTRE, band=BAND)]
    figures, solved = counted(BROAD, goals, tolerance=1e-3)
    assert len(solved) <= 1 + 11
    assert [figure.goal for figure in figures] == goals
    assert figures[0].value == pytest.approx(wb.evaluate(BROAD, goals[0])[0].value, abs=1e-6)


def test_copper_takes_few_solves_and_says_that_it_is_copper():
    printed = wb.Process().printed(wb.Design([wb.Sheet(0.35, wb.Profile(1.2j, [0.6j]))]))
    goal = wb.ModePurity(CENTRE, 0, band=(9e9, 11e9))
    (figure,), solved = counted(printed, [goal])
    assert len(solved) <= 10
    assert figure.converged
    assert figure.value <= swept(printed, goal, 7).min()
    assert figure.text.endswith("% on copper")
    assert wb.evaluate(wb.fast_model(printed), goal.replace(band=None))[0].text.endswith("% (fast model)")


def test_an_executor_gives_the_same_figures():
    goals = [wb.ModePurity(CENTRE, 0, band=BAND), wb.Beam(wb.LineSource(0.1), band=(11e9, 11.5e9))]
    with ThreadPoolExecutor(2) as executor:
        assert wb.evaluate(BROAD, goals, executor=executor) == wb.evaluate(BROAD, goals)


def test_a_search_that_is_cut_short_has_not_converged(monkeypatch):
    goal = wb.ModePurity(CENTRE, 0, band=BAND, aim=0.01)
    assert wb.evaluate(BROAD, goal)[0].met
    assert not wb.evaluate(BROAD, goal, max_M=6)[0].converged
    monkeypatch.setattr(bands, "MAX_SOLVES", 7)
    (figure,) = wb.evaluate(BROAD, goal)
    assert (figure.converged, figure.met) == (False, False)


def test_a_spot_check_says_what_it_is_and_meets_nothing():
    goal = wb.ModePurity(CENTRE, 0, band=BAND, aim=0.01)
    (quick,), single = figures_of(BROAD, [goal], quick=True), figure_of(goal, solve_modes(BROAD, (CENTRE,)))
    assert quick.value == swept(BROAD, goal, 3).min()
    assert quick.text.endswith("(at 3 frequencies only)")
    assert single.text.endswith("(at 10 GHz only)")
    assert [(figure.met, figure.is_acceptable) for figure in (quick, single)] == [(None, False)] * 2


@pytest.mark.parametrize("band", [(11e9, 9e9), (0, 1e9), (1e9, 2e9, 3e9), (1e9, 1e11), "wide", math.nan, ()])
def test_a_bad_band_is_refused(band):
    with pytest.raises(wb.DesignError, match="band"):
        wb.Beam(CENTRE, band=band)


def test_a_band_in_gigahertz_spoils_only_its_own_goal():
    wrong, right = wb.evaluate(BROAD, [wb.Beam(CENTRE, band=(9.5, 10.5)), wb.Beam(CENTRE, band=BAND)])
    assert "give it in Hz" in wrong.problem
    assert right.is_acceptable


def test_a_band_is_saved_only_if_there_is_one():
    goal = wb.Beam(CENTRE, band=BAND)
    assert goal_from_record(json.loads(json.dumps(goal_to_record(goal)))) == goal
    assert "band" not in goal_to_record(goal.replace(band=None))


@pytest.mark.parametrize("functions", [1, 6])
def test_the_fit_recovers_the_poles_of_a_rational_function(functions):
    poles, x = np.array([0.3 + 1e-6j, -0.5 + 0.2j]), np.cos(np.linspace(0, np.pi, 8))
    residues = np.random.default_rng(1).standard_normal((2, functions))
    fit = fit_rational(x, 1 + 1 / (x[:, None] - poles) @ residues, 1e-10)
    np.testing.assert_allclose(np.sort(fit.poles), np.sort(poles), atol=1e-10)
