"""Each figure against a closed form or against the public solver's own datasets."""

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

import workbench as wb
from tests.devices import random_design
from workbench.engine.convergence import solve_modes
from workbench.goals.merit import desired_field, figure_of
from workbench.goals.records import GOAL_KINDS, goal_from_record, goal_to_record

CENTRE, OFFSET, AIR = wb.LineSource(), wb.LineSource(0.5), wb.Medium()
EMPTY, DEVICE = wb.Design([wb.Sheet(1.0)]), random_design((1.0, 1.3), K=3)
ROD = wb.Design([wb.Sheet(0.3), wb.Sheet(0.5, 0.7j)], [wb.PEC, AIR, AIR])


def value(design, goal):
    return wb.evaluate(design, goal)[0].value


@pytest.mark.parametrize("design", [EMPTY, wb.Design()])
@pytest.mark.parametrize("rho", [0.5, 30])
def test_bare_line_source_by_the_addition_theorem(design, rho):
    source, x = wb.LineSource(rho), 2 * math.pi * rho
    assert value(design, wb.ModePurity(source, 2)) == pytest.approx(special.jv(2, x) ** 2)
    assert value(design, wb.MatchField(source, wb.LineSource(rho, math.pi))) == pytest.approx(2 - 2 * special.j0(2 * x))
    assert value(design, wb.Beam(source, 1.0)) == pytest.approx(0, abs=1e-9)
    assert value(design, wb.RadiatedPower(source)) == pytest.approx(1)
    assert value(design, wb.FarFieldPattern(source, [3.0])) == pytest.approx(0, abs=1e-15)


def test_match_field_ignores_size_and_on_request_phase():
    goal = wb.MatchField(OFFSET, wb.LineSource(0.5, amplitude=-7))
    assert value(EMPTY, goal) == pytest.approx(4)
    assert value(EMPTY, goal.replace(free_phase=True)) == pytest.approx(0, abs=1e-15)
    turned = [value(DEVICE, wb.MatchField(OFFSET, wb.LineSource(amplitude=1j**t))) for t in np.arange(0, 4, 0.02)]
    assert value(DEVICE, wb.MatchField(OFFSET, CENTRE, free_phase=True)) == pytest.approx(min(turned), abs=3e-4)


def test_cardioid_against_an_even_pattern():
    # 2 − 2·mean(1 + cos φ)/RMS(1 + cos φ)
    assert value(EMPTY, wb.FarFieldPattern(CENTRE, lambda phi: 1 + math.cos(phi))) == pytest.approx(2 - 2 / 1.5**0.5)


@given(st.integers(0, 1000), st.sampled_from([0.0, 0.4, 1.15, 2.0]), st.floats(-3, 3), st.integers(-3, 3))
def test_figures_agree_with_the_public_datasets(seed, rho, phi, mode):
    design, source = random_design((1.0, 1.3), K=2, seed=seed), wb.LineSource(rho, 0.3)
    result = wb.solve(design, source)
    purity, beam, power = wb.evaluate(
        design, [wb.ModePurity(source, mode), wb.Beam(source, phi), wb.RadiatedPower(source)]
    )
    assert purity.value == pytest.approx(float(wb.power(result).mode_fraction.sel(mode=mode)), abs=1e-9)
    assert purity.paper_cost == pytest.approx((purity.value - 1) ** 2)
    assert 10 ** (beam.value / 10) == pytest.approx(wb.far_field(result, phi).directivity.item())
    assert power.value == pytest.approx(float(wb.power(result).radiated / wb.power(wb.solve(EMPTY, source)).radiated))


@pytest.mark.parametrize(("orders", "highest"), [(None, 6), (9, 9)])
def test_core_figures_from_the_core_amplitudes(orders, highest):
    core = wb.solve(DEVICE, CENTRE).sel(layer=0, mode=slice(-highest, highest))
    outward, inward, own = abs(core.alpha_plus) ** 2, abs(core.alpha_minus) ** 2, core.alpha_plus - core.alpha_minus
    assert value(DEVICE, wb.LowReflection(CENTRE, orders)) == pytest.approx(float(outward.sel(mode=0) / outward.sum()))
    strict = 1 / (1 + inward.sum() / abs(own.sel(mode=0)) ** 2)
    assert value(DEVICE, wb.LowReflection(CENTRE, orders, strict=True)) == pytest.approx(float(strict))


def test_cloak_is_measured_against_the_series_for_a_conducting_rod():
    wave, m, x = wb.PlaneWave(0.4), np.arange(-30, 31), 2 * math.pi * 0.3
    bare_width = 2 / math.pi * ROD.wavelength * np.sum(np.abs(special.jv(m, x) / special.hankel2(m, x)) ** 2)
    width = float(wb.far_field(wb.solve(ROD, wave)).total_scattering_width)
    assert value(ROD, wb.Cloak(wave)) == pytest.approx(10 * math.log10(bare_width / width))


def test_a_custom_function_sees_the_solver_s_fields():
    result, seen = wb.solve(DEVICE, OFFSET), []
    assert value(DEVICE, wb.CustomGoal(OFFSET, lambda waves: seen.append(waves) or [3, 4j])) == 25
    waves = seen[0]
    np.testing.assert_allclose(waves.field([1.4, 0], [0, 3]), wb.field(result, [1.4, 0], [0, 3]).Ez, rtol=1e-7)
    np.testing.assert_allclose(waves.pattern([0, 2]), wb.far_field(result, [0, 2]).pattern)
    np.testing.assert_allclose(waves.reflected, result.alpha_minus.sel(layer=0, mode=waves.core_modes))
    with pytest.raises(wb.DesignError, match=r"within 1\.3 λ"):
        waves.field(1, 0)


def test_a_device_that_scatters_nothing_has_no_purity():
    assert value(EMPTY, wb.ModePurity(wb.PlaneWave(), 1)) == 0


def test_met_needs_an_aim_and_convergence():
    goal = wb.ModePurity(CENTRE, 0)
    figures = wb.evaluate(DEVICE, [goal, goal.replace(aim=0.01), goal.replace(aim=0.999)])
    assert [figure.met for figure in figures] == [None, True, False]
    assert "NOT MET" in str(figures[2])
    (rough,) = wb.evaluate(DEVICE, goal.replace(aim=0.01), max_M=8)
    assert rough.met is False
    assert "not converged" in rough.text


def test_stepped_profiles_approach_the_smooth_one():
    centres, goal = (np.arange(120) + 0.5) * 2 * np.pi / 120, wb.ModePurity(CENTRE, 0)
    cut = wb.Design([wb.Sheet(sheet.radius, wb.SteppedProfile(sheet.electric(centres))) for sheet in DEVICE.sheets])
    assert wb.evaluate(cut, goal, tolerance=1e-2)[0].value == pytest.approx(value(DEVICE, goal), abs=2e-3)


@pytest.mark.parametrize(
    ("design", "goal", "words"),
    [
        (DEVICE, wb.Cloak(wb.PlaneWave()), "nothing to hide"),
        (DEVICE, wb.LowReflection(wb.LineSource(1.1)), "source in the core"),
        (DEVICE, wb.LowReflection(CENTRE, orders=60), "diverges"),
        (DEVICE.replace(media=[AIR, AIR, wb.Medium(1 - 0.1j)]), wb.Beam(CENTRE), "transparent outside"),
        (DEVICE, wb.CustomGoal(CENTRE, lambda waves: math.nan), "finite numbers"),
    ],
)
def test_a_goal_that_does_not_fit_says_why(design, goal, words):
    (figure,) = wb.evaluate(design, goal)
    assert math.isnan(figure.value)
    assert words in str(figure)
    with pytest.raises(wb.DesignError, match=words):
        wb.synthesize(design, goal, workers=1)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: wb.ModePurity(CENTRE, aim=99), "0.99 for 99%"),
        (lambda: wb.ModePurity(CENTRE, mode=1.5), "whole number"),
        (lambda: wb.ModePurity(CENTRE, weight=0), "weight"),
        (lambda: wb.ModePurity(1), "source is 1"),
        (lambda: wb.Beam(wb.LineSource(amplitude=0)), "zero amplitude"),
        (lambda: wb.MatchField(CENTRE, "left"), "target is 'left'"),
        (lambda: wb.MatchField(CENTRE, wb.PlaneWave()), "afar"),
        (lambda: wb.MatchField(CENTRE, CENTRE, free_phase="no"), "True or False"),
        (lambda: wb.FarFieldPattern(CENTRE, [0, -3, -20]), "not dB"),
        (lambda: wb.RadiatedPower(wb.PlaneWave()), "afar"),
        (lambda: wb.CustomGoal(CENTRE, 3), "function"),
        (lambda: wb.evaluate(DEVICE, [CENTRE]), r"goals\[0\]"),
    ],
)
def test_bad_goals(make, words):
    with pytest.raises(wb.DesignError, match=words):
        make()


def test_desired_field_is_the_actual_field_when_the_goal_is_met():
    x, y = np.array([0.9, 1.5, -2.0]), np.array([0.0, 0.3, 1.0])
    ring = wb.Design([wb.Sheet(1.0, 0.8j)])
    for design, goal in [
        (ring, wb.ModePurity(wb.CylindricalMode(-3), -3)),
        (ring, wb.MatchField(CENTRE, wb.LineSource(amplitude=5j), free_phase=True)),
        (EMPTY, wb.MatchField(OFFSET, wb.LineSource(0.5, amplitude=5))),
    ]:
        desired = desired_field(goal, solve_modes(design, goal.sources), x, y)
        assert np.isnan(desired[0])
        np.testing.assert_allclose(desired[1:], wb.field(wb.solve(design, goal.source), x, y).Ez[1:])
    wave = wb.PlaneWave()
    np.testing.assert_allclose(desired_field(wb.Cloak(wave), solve_modes(ROD, (wave,)), x, y), np.exp(-2j * np.pi * x))
    assert desired_field(wb.Beam(CENTRE), solve_modes(ring, (CENTRE,)), x, y) is None


def test_a_figure_carries_the_convergence_of_its_solution():
    figure = figure_of(wb.ModePurity(CENTRE), solve_modes(DEVICE, (CENTRE,), M=7))
    assert (figure.M, figure.converged) == (7, False)


def test_every_kind_of_goal_survives_json():
    goals = [
        wb.ModePurity([CENTRE, OFFSET], -2, weight=0.1, aim=0.9),
        wb.LowReflection(CENTRE, 4, strict=True),
        wb.MatchField(CENTRE, [OFFSET, wb.CylindricalMode(2, amplitude=1j)], free_phase=True),
        wb.FarFieldPattern(CENTRE, lambda phi: abs(math.sin(phi))),
        wb.Beam(CENTRE, 0.1, aim=12),
        wb.Cloak(wb.PlaneWave(1), layers=2),
        wb.RadiatedPower(CENTRE, aim=2),
        wb.ReturnLoss(wb.Port(1), aim=15, band=(9e9, 11e9)),
        wb.Isolation([wb.Port(0), wb.Port(2, 1j)]),
    ]
    assert {type(goal) for goal in goals} == set(GOAL_KINDS.values())
    assert [goal_from_record(json.loads(json.dumps(goal_to_record(goal)))) for goal in goals] == goals


def test_records_refuse_code_and_name_mistakes():
    with pytest.raises(wb.DesignError, match="Python code"):
        goal_to_record(wb.CustomGoal(CENTRE, abs))
    record = goal_to_record(wb.ModePurity(CENTRE))
    for change, words in [({"mod": 1}, "did you mean 'mode'"), ({"aim": "high"}, "aim"), ({"kind": "pure"}, "kind")]:
        with pytest.raises(wb.DesignError, match=rf"goals\[2\].*{words}"):
            goal_from_record(record | change, "goals[2]")


@pytest.mark.parametrize(
    ("goal", "nominal", "mark", "units"),
    [
        (wb.Beam(CENTRE), 14, 13, "dB"),
        (wb.Beam(CENTRE), -2, -3, "dB"),
        (wb.Beam(CENTRE, aim=10), 14, 10, "dB"),
        (wb.Beam(CENTRE, aim=13.5), 14, 13, "dB"),
        (wb.Cloak(wb.PlaneWave()), 20, 17, "dB"),
        (wb.ReturnLoss(wb.Port()), 20, 17, "dB"),
        (wb.Isolation(wb.Port()), 1, 0.5, "dB"),
        (wb.ModePurity(CENTRE), 0.9, 0.81, "1"),
        (wb.MatchField(CENTRE, OFFSET), 0.02, 0.12, "1"),
        (wb.MatchField(CENTRE, OFFSET, aim=0.3), 0.02, 0.3, "1"),
    ],
)
def test_the_default_pass_mark_is_a_little_worse_than_the_design(goal, nominal, mark, units):
    assert (goal.pass_mark(nominal, 0.1), goal.units) == (pytest.approx(mark), units)


@pytest.mark.parametrize(("design", "goal", "drop"), [(DEVICE, wb.Beam(CENTRE), 1), (ROD, wb.Cloak(wb.PlaneWave()), 3)])
def test_a_study_passes_the_design_as_given_by_the_default_mark(design, goal, drop):
    study = wb.frequency_sweep(design, goal, [design.frequency], workers=1)
    assert study.mark.item() == pytest.approx(value(design, goal) - drop)
    assert study.passed.item()


def test_a_goal_knows_its_target():
    illusion = wb.MatchField([CENTRE, OFFSET], wb.LineSource(0.25, 1)).scaled(2)
    assert (illusion.sources, illusion.apparent_sources) == ((CENTRE, wb.LineSource(1)), (wb.LineSource(0.5, 1),))
    assert (illusion.solid_layers, illusion.direction) == (0, None)
    assert (wb.Cloak(wb.PlaneWave(), 2).solid_layers, wb.Beam(CENTRE, 0.3).direction) == (2, 0.3)


def test_a_subclass_is_not_saved_as_its_parent():
    with pytest.raises(wb.DesignError, match="Python code"):
        goal_to_record(type("Mine", (wb.Beam,), {})(CENTRE))
