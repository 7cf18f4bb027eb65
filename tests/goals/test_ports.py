"""Goals with feeds, against the port matrix and the power budget; their derivatives against differences."""

import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench as wb
from tests.devices import random_design

PORT = wb.Port(0)
BARE = wb.Design(feeds=[wb.CoaxFeed(0.25, phi) for phi in (0, 2, 4.5)], height_mm=3)
FED = random_design((0.6, 0.85), K=2, feeds=BARE.feeds, height_mm=3)


def value(design, goal):
    (figure,) = wb.evaluate(design, goal)
    assert figure.converged
    return figure.value


@pytest.mark.parametrize("design", [FED, BARE])
def test_figures_are_those_of_the_port_matrix(design):
    s = wb.port_matrix(design).values
    loss = -20 * np.log10(np.abs(s))
    assert value(design, wb.ReturnLoss(wb.Port(1, 3j), aim=10)) == pytest.approx(loss[1, 1])
    assert value(design, wb.Isolation(wb.Port(1, 3j))) == pytest.approx(min(loss[0, 1], loss[2, 1]))
    pair, share = [PORT, wb.Port(2, 2j)], np.abs(s @ [1, 0, 2j]) ** 2 / 5
    assert value(design, wb.ReturnLoss(pair)) == pytest.approx(-10 * math.log10(share[0] + share[2]))
    assert value(design, wb.Isolation(pair)) == pytest.approx(-10 * math.log10(share[1]))


@pytest.mark.parametrize("design", [FED, BARE])
def test_the_other_goals_take_a_port(design):
    result = wb.solve(design, PORT)
    power, bare = wb.power(result), 1 - np.sum(np.abs(wb.port_matrix(BARE).values[:, 0]) ** 2)
    assert value(design, wb.RadiatedPower(PORT)) == pytest.approx(power.radiated.item() / bare)
    assert value(design, wb.ModePurity(PORT, 1)) == pytest.approx(power.mode_fraction.sel(mode=1).item())
    assert 10 ** (value(design, wb.Beam(PORT, 1)) / 10) == pytest.approx(wb.far_field(result, 1).directivity.item())
    pattern = np.abs(wb.far_field(result).pattern.values)
    assert value(design, wb.FarFieldPattern(PORT, pattern)) == pytest.approx(0, abs=1e-12)
    assert value(design, wb.CustomGoal(PORT, lambda waves: waves.pattern(0))) == pytest.approx(pattern[0] ** 2)


def test_a_lone_feed_looks_like_a_line_source():
    design = wb.Design(feeds=[wb.CoaxFeed(0.3, 1)], height_mm=3)
    assert value(design, wb.MatchField(PORT, wb.LineSource(0.3, 1), free_phase=True)) == pytest.approx(0, abs=1e-12)


def test_a_cloak_hides_the_feeds():
    wave = wb.PlaneWave(0.3)
    bare, cloaked = (wb.far_field(wb.solve(design, wave)).total_scattering_width.item() for design in (BARE, FED))
    assert value(FED, wb.Cloak(wave)) == pytest.approx(10 * math.log10(bare / cloaked))


def test_the_worst_match_in_a_band_is_no_better_than_a_sweep():
    design = FED.replace(sheets=[wb.Sheet(0.6, 1j), wb.Sheet(0.85, wb.Profile(0.7j, [0.3j]))])
    goals = [kind(PORT, band=(9e9, 11e9)) for kind in (wb.ReturnLoss, wb.Isolation, wb.RadiatedPower)]
    loss = -20 * np.log10(np.abs(wb.port_matrix(design, np.linspace(9e9, 11e9, 41)).values[..., 0]))
    matched, isolated, power = wb.evaluate(design, goals)
    assert all(figure.converged for figure in (matched, isolated, power))
    assert loss[:, 0].min() - 0.05 < matched.value <= loss[:, 0].min() + 1e-7
    assert loss[:, 1:].min() - 0.05 < isolated.value <= loss[:, 1:].min() + 1e-7


@given(st.integers(0, 1000), st.sampled_from([None, 2, 20]), st.sampled_from([wb.ReturnLoss, wb.Isolation, wb.Beam]))
def test_residuals_have_exact_derivatives(seed, aim, kind):
    reading, misfit = kind([PORT, wb.Port(1, 1j)] if kind is wb.ReturnLoss else PORT, aim=aim).misfit(FED, 3)
    size, rng = 3 if reading.returned else 2 * reading.outer + 1, np.random.default_rng(seed)
    waves, changes = (rng.standard_normal((*shape, size, 2)) @ [0.4, 0.4j] for shape in [(2,), (2, 4)])
    ahead, behind = (misfit.residual(waves[:, None] + step * changes) for step in (1e-7, -1e-7))
    np.testing.assert_allclose(misfit.derivative(waves, changes), (ahead - behind) / 2e-7, atol=1e-6)


@pytest.mark.parametrize("kind", [wb.ReturnLoss, wb.Isolation])
def test_the_pull_ends_a_little_beyond_the_aim(kind):
    _, misfit = kind(PORT, aim=20).misfit(FED, 3)
    at_aim, beyond = (misfit.residual(np.full(3, 10 ** (-loss / 20) + 0j)) for loss in (20, 22))
    assert at_aim.all()
    assert not beyond.any()


@pytest.mark.parametrize(
    ("design", "goal", "words"),
    [
        (FED, wb.LowReflection(PORT), "use ReturnLoss"),
        (FED, wb.LowReflection(wb.LineSource()), "use ReturnLoss"),
        (FED.replace(feeds=FED.feeds[:1]), wb.Isolation(PORT), "not driven"),
        (FED, wb.ReturnLoss([PORT, wb.Port(0, -1), wb.Port(1, 0)]), "cancel"),
        (FED, wb.ReturnLoss(PORT, band=(10e9, 60e9)), "at 60 GHz.*height"),
    ],
)
def test_a_goal_that_does_not_fit_the_feeds_says_why(design, goal, words):
    assert re.search(words, wb.evaluate(design, goal)[0].problem)


@pytest.mark.parametrize(
    "make", [lambda: wb.ReturnLoss(wb.LineSource()), lambda: wb.Cloak(PORT), lambda: wb.MatchField(PORT, PORT)]
)
def test_a_source_of_the_wrong_kind_is_refused(make):
    with pytest.raises(wb.DesignError, match="Port"):
        make()
