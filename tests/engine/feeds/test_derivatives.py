"""The exact derivatives with feeds, against differences of whole solves."""

import numpy as np
import pytest

import workbench as wb
from tests.devices import random_design
from workbench.engine.cascade import solve_truncated
from workbench.engine.derivatives import Linearization, Response, Variation, core_reflection
from workbench.engine.farfield import outgoing_amplitudes

M, OUTER, CORE, STEP = 30, 6, 2, 1e-5
DESIGN = random_design((0.55, 0.8, 1.1), 2, feeds=[wb.CoaxFeed(), wb.CoaxFeed(0.3, 0.7)], height_mm=3)
DESIGN = DESIGN.with_sheet(0, magnetic=0.3j).replace(media=[wb.Medium(1.5), wb.Medium(), wb.Medium(2), wb.Medium()])
EXCITATIONS = [(wb.Port(1),), (wb.Port(0), wb.LineSource(0.35, 3, 0.1), wb.PlaneWave(1, 1e3))]
CHANGES = [(0, "magnetic", wb.Profile(0, [0.1j], [0])), (2, "electric", wb.Profile(0.3j, [0.2], [1j]))]


def solved(design):
    solutions = [solve_truncated(design, sources, M, 1e-12) for sources in EXCITATIONS]
    return np.array(
        [
            [*outgoing_amplitudes(s)[M - OUTER : M + OUTER + 1], *core_reflection(s, CORE), *s.returned]
            for s in solutions
        ]
    )


def linearized(design):
    variations = [Variation(sheet, kind, change.harmonics(1)[:, None]) for sheet, kind, change in CHANGES]
    return Linearization(Response(design, EXCITATIONS, M, OUTER, CORE), design, variations)


def changed(index, step):
    sheet, kind, change = CHANGES[index]
    old, new = (profile.with_order(2).coefficients for profile in (getattr(DESIGN.sheets[sheet], kind), change))
    return DESIGN.with_sheet(sheet, **{kind: wb.Profile.from_coefficients(old + step * new)})


def assert_close(found, expected, tolerance):
    """The cables' waves are thousands of times smaller than the others, so they are judged apart."""
    for part in (slice(None, -2), slice(-2, None)):
        assert np.abs(found - expected)[..., part].max() < tolerance * np.abs(expected[..., part]).max()


def test_the_waves_are_those_of_a_solve():
    assert_close(linearized(DESIGN).waves, solved(DESIGN), 1e-11)


@pytest.mark.parametrize("index", range(len(CHANGES)))
def test_by_profile_once_and_twice(index):
    exact, above, below = linearized(DESIGN), changed(index, STEP), changed(index, -STEP)
    assert_close(exact.by_profile[:, index], (solved(above) - solved(below)) / (2 * STEP), 1e-7)
    second = (linearized(above).by_profile - linearized(below).by_profile) / (2 * STEP)
    assert_close(exact.second_by_profile()[:, index], second, 1e-7)


@pytest.mark.parametrize("sheet", range(3))
def test_by_radius(sheet):
    above, below = (solved(DESIGN.with_sheet(sheet, radius=DESIGN.radii[sheet] + s)) for s in (STEP / 10, -STEP / 10))
    assert_close(linearized(DESIGN).by_radius([0, 1, 2])[:, sheet], (above - below) / (STEP / 5), 1e-7)


def test_the_cables_may_be_the_only_waves():
    variations = [Variation(2, "electric", CHANGES[1][2].harmonics(1)[:, None])]
    alone, full = Linearization(Response(DESIGN, EXCITATIONS, M, -1, -1), DESIGN, variations), linearized(DESIGN)
    assert alone.waves == pytest.approx(full.waves[:, -2:])
    assert alone.by_radius([1]) == pytest.approx(full.by_radius([1])[..., -2:])
    assert alone.second_by_profile() == pytest.approx(full.second_by_profile()[:, 1:, 1:, -2:])
