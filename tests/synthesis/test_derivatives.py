"""The Jacobian against central differences, and the optimiser's residuals against the public solver."""

import numpy as np
import pytest

import workbench as wb
from workbench.model.sheet import KINDS
from workbench.synthesis.freedom import Freedom, variables_for
from workbench.synthesis.objective import Objective
from workbench.synthesis.problem import Problem

INNER, BETWEEN, OUTER = wb.LineSource(0.2, 0.4), wb.LineSource(0.8, 1.0), wb.LineSource(2.5, -1.0, amplitude=2j)
GOALS = {
    "purity": wb.ModePurity(INNER, mode=-2),
    "purity of a coherent sum": wb.ModePurity([BETWEEN, OUTER], mode=1, weight=3),
    "reflection": wb.LowReflection(INNER),
    "strict reflection": wb.LowReflection(wb.CylindricalMode(1), strict=True),
    "field": wb.MatchField(INNER, wb.LineSource(2.0, 3.0)),
    "field at any phase": wb.MatchField(BETWEEN, wb.CylindricalMode(2), free_phase=True),
    "pattern": wb.FarFieldPattern(INNER, [1, 2, 0.5]),
    "beam": wb.Beam(OUTER, phi=0.7),
    "cloak": wb.Cloak(wb.PlaneWave(0.3)),
    "power": wb.RadiatedPower(INNER, aim=50),
    "custom": wb.CustomGoal(
        INNER, lambda w: [w.fraction(1), w.field(2, 1) / w.pattern(0.3), w.reflected[1] / w.pattern(1)]
    ),
}


def layered(polarization, core=None):
    sheets = [wb.Sheet(0.6), wb.Sheet(1.0, electric=0.05 + 0.3j), wb.Sheet(1.3)]
    return wb.Design(sheets, [core or wb.Medium(2 - 0.1j), wb.Medium(2, 1.5), wb.Medium(), wb.Medium()], polarization)


def at_random(design, goals, robust=0.0, sampled=False, M=20, size=0.2, **freedom):
    variables = variables_for(design, Freedom(**freedom), [])
    x = size * np.random.default_rng(1).standard_normal(variables.present.size)
    return Objective(Problem(variables, tuple(goals), design, robust, sampled), M), x, variables.design_at(x)


def jacobian_error(objective, x, directions=4):
    exact, errors = objective(x).jacobian(), []
    assert np.abs(exact).max() > 1e-3
    for direction in np.random.default_rng(2).standard_normal((directions, x.size)):
        differenced = (objective(x + 1e-6 * direction).residual - objective(x - 1e-6 * direction).residual) / 2e-6
        errors.append(np.linalg.norm(direction @ exact - differenced) / np.linalg.norm(differenced))
    return max(errors)


@pytest.mark.parametrize("polarization", ["TM", "TE"])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("goal", GOALS.values(), ids=GOALS)
def test_every_goal_kind_and_polarization(goal, kind, polarization):
    objective, x, _ = at_random(layered(polarization), [goal], K=2, kinds=kind)
    assert jacobian_error(objective, x) < 1e-7


@pytest.mark.parametrize("polarization", ["TM", "TE"])
@pytest.mark.parametrize("core", [None, wb.PEC])
@pytest.mark.parametrize("kinds", ["electric", KINDS])
def test_radii_loss_and_several_sources_together(kinds, core, polarization):
    goals = [GOALS[name] for name in ("purity of a coherent sum", "beam", "cloak")]
    goals += [] if core else [GOALS["reflection"]]
    freedom = {"K": 2, "kinds": kinds, "lossy": True, "free_radii": True, "mirror": 0.4}
    objective, x, _ = at_random(layered(polarization, core), goals, **freedom)
    assert jacobian_error(objective, x) < 1e-7


@pytest.mark.parametrize("polarization", ["TM", "TE"])
@pytest.mark.parametrize(
    ("sampled", "free_radii", "tolerance"), [(True, True, 1e-7), (False, False, 1e-7), (False, True, 1e-4)]
)
def test_robust_residual(polarization, sampled, free_radii, tolerance):
    # In the first-order form, the columns for radii are themselves one-sided differences.
    goals = [GOALS[name] for name in ("purity", "reflection", "pattern", "cloak")]
    freedom = {"K": 1, "kinds": KINDS, "free_radii": free_radii, "locked": [1, (0, "q1")]}
    objective, x, _ = at_random(layered(polarization), goals, robust=0.05, sampled=sampled, **freedom)
    assert jacobian_error(objective, x) < tolerance


@pytest.mark.parametrize("name", [name for name in GOALS if name not in ("beam", "power")])
def test_the_cost_that_is_minimised_gives_the_figure_that_is_reported(name):
    goal = GOALS[name]
    objective, x, design = at_random(layered("TM"), [goal], M=40, K=2)
    # The search leaves out orders that carry about a millionth of the power.
    assert goal.from_cost(objective(x).cost / goal.weight) == pytest.approx(wb.evaluate(design, goal)[0].value, 1e-5)


@pytest.mark.parametrize("sampled", [False, True])
def test_robust_cost_is_the_monte_carlo_mean(sampled):
    blank, goal = wb.Design([wb.Sheet(0.6), wb.Sheet(0.9)]), wb.ModePurity(wb.LineSource(0.2), 0)
    design = wb.synthesize(blank, goal, K=2, starts=2, workers=1).design
    variables = variables_for(design, Freedom(), [])
    plain, robust = (Objective(Problem(variables, (goal,), design, error, sampled), 30) for error in (0, 0.01))
    x = variables.present
    draws = [plain(x * (1 + 0.01 * noise)).cost for noise in np.random.default_rng(0).standard_normal((1000, x.size))]
    assert robust(x).cost - plain(x).cost == pytest.approx(np.mean(draws) - plain(x).cost, rel=0.15)
