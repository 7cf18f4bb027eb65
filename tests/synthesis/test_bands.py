"""The search over a band, against `frequency_sweep` and central differences."""

import numpy as np
import pytest

import workbench as wb
from workbench.synthesis.freedom import Freedom
from workbench.synthesis.objective import Objective
from workbench.synthesis.posing import for_process, problem_for

CENTRE, BAND = wb.LineSource(), (9.7e9, 10.3e9)


def bare(*radii, **options):
    return wb.Design([wb.Sheet(radius) for radius in radii], **options)


def posed(design, goals, process=None, etching_mm=0.0, **freedom):
    goals = tuple(goals)
    design, freedom = for_process(design, goals, Freedom(**freedom).checked(len(design.sheets)), process)
    return problem_for(design, goals, freedom, 0.0, etching_mm)


def random_point(problem, mean):
    x = 0.2 * np.random.default_rng(3).standard_normal(problem.variables.present.size)
    x[[part.start for part in problem.variables.slices]] += mean
    return x


FED = bare(0.5, 0.8, feeds=[wb.CoaxFeed(0.1), wb.CoaxFeed(0.2, 2.0)], height_mm=3)
PORT_GOALS = [wb.ReturnLoss(wb.Port(0), band=BAND), wb.Isolation(wb.Port(1), aim=40), wb.Beam(wb.Port(0), band=10.2e9)]
PURITY = [wb.ModePurity(wb.LineSource(0.2), band=BAND)]


@pytest.mark.parametrize(
    ("design", "goals", "mean", "options"),
    [
        (bare(0.5, 0.8), PURITY, 0.0, {}),
        (bare(0.5, 0.8, polarization="TE"), PURITY, 1.5, {"kinds": ["electric", "magnetic"], "lossy": True}),
        (bare(0.5, 0.8), PURITY, 1.5, {"process": wb.Process(), "etching_mm": 0.01}),
        (FED, PORT_GOALS, 1.5, {"process": wb.Process()}),
        (FED, PORT_GOALS[:1], 0.0, {}),
    ],
    ids=["through zero", "TE", "etched", "fed and printed", "return loss alone"],
)
def test_the_gradient_of_the_worst_case_is_exact(design, goals, mean, options):
    problem = posed(design, goals, K=2, free_radii=True, **options)
    objective, x = Objective(problem, 14), random_point(problem, mean)
    point = objective(x)
    for direction in np.random.default_rng(4).standard_normal((3, x.size)):
        differenced = (objective(x + 1e-7 * direction).cost - objective(x - 1e-7 * direction).cost) / 2e-7
        assert 2 * direction @ point.jacobian() @ point.residual == pytest.approx(differenced, rel=1e-5)


def test_the_optimiser_scales_ideal_sheets_as_the_sweep_does():
    problem = posed(bare(0.5, 0.8), PURITY, K=2)
    x = random_point(problem, 0.0)
    design, objective = problem.variables.design_at(x), Objective(problem, 30)
    assert all(sheet.electric.samples().imag.min() < 0 < sheet.electric.samples().imag.max() for sheet in design.sheets)
    frequencies = [condition.scale * design.frequency for condition in objective.conditions]
    swept = wb.frequency_sweep(design, PURITY[0].replace(band=None), frequencies, workers=1).figure.sel(
        frequency=frequencies
    )
    own = [condition.values(design)[0] for condition in objective.conditions]
    assert own == pytest.approx(swept.values.ravel(), abs=1e-5)
    assert 0.9 * (1 - min(own)) < objective(x).cost <= 1 - min(own) + 1e-6


def test_a_band_s_worst_case_beats_that_of_a_design_for_its_middle():
    blank, goal = bare(0.3, 0.5, 0.7, 0.9), wb.ModePurity(CENTRE, band=BAND)
    options = {"K": 2, "starts": 2, "workers": 1, "max_inductive": 0}
    wide, narrow = (wb.synthesize(blank, each, **options) for each in (goal, goal.replace(band=None)))
    dense = wb.frequency_sweep(wide.design, goal.replace(band=None), np.linspace(*BAND, 121), workers=1).figure
    assert wide.figures[0].value == pytest.approx(dense.sel(frequency=slice(*BAND)).min().item(), abs=1e-4)
    assert 1 - wide.figures[0].value < 0.5 * (1 - wb.evaluate(narrow.design, goal)[0].value)


def test_two_bands_give_a_device_with_two_functions():
    goals = [wb.ModePurity(CENTRE, mode=1, band=9e9, aim=0.95), wb.ModePurity(CENTRE, mode=-1, band=11e9, aim=0.95)]
    found = wb.synthesize(bare(0.4, 0.7, 1.0, 1.3), goals, K=3, starts=4, workers=1)
    for goal in goals:
        result = wb.solve(wb.at_frequency(found.design, goal.band[0]), CENTRE)
        assert wb.power(result).mode_fraction.sel(mode=goal.mode) >= 0.95


def test_the_search_chooses_the_sheets_and_their_radii_within_a_limit():
    goal = wb.ModePurity(CENTRE, aim=0.97, band=(9.9e9, 10.1e9))
    found = wb.synthesize(bare(), goal, K=2, starts=2, free_radii=True, max_radius=0.8, max_sheets=5, workers=1)
    assert found.met
    assert 3 <= len(found.design.sheets) <= 5
    assert np.diff([0, *found.design.radii]).min() >= 0.1 - 1e-9
    assert found.design.radii[-1] <= 0.8


def test_moving_sheets_keep_clear_of_the_feeds():
    design = bare(0.45, 0.7, feeds=[wb.CoaxFeed(0.25)], height_mm=3)
    goal = wb.ReturnLoss(wb.Port(0), aim=20)
    found = wb.synthesize(design, goal, K=1, starts=2, free_radii=True, max_radius=0.8, workers=1)
    assert abs(wb.port_matrix(found.design).item()) <= 0.1
    assert found.design.radii[0] >= 0.25 + 2.05 / 29.98 + 0.1 - 1e-4


def test_no_sheets_and_no_limit_is_refused():
    with pytest.raises(wb.DesignError, match="free_radii=True and a max_radius"):
        wb.synthesize(bare(), wb.ModePurity(CENTRE, aim=0.9), max_sheets=4)
