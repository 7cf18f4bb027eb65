import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

import workbench as wb
from tests.devices import random_design, random_profile
from workbench.engine.cascade import solve_truncated
from workbench.engine.convergence import solve_modes
from workbench.engine.dataset import to_dataset
from workbench.engine.farfield import outgoing_amplitudes

SOURCE = wb.LineSource(0.2, 0.4)
DESIGN = random_design((0.6, 0.9), 2, seed=1)


def counts(design):
    return [len(sheet.electric.values) for sheet in design.sheets if sheet.electric]


def outgoing(solution, order=15):
    return outgoing_amplitudes(solution)[solution.M - order : solution.M + order + 1]


def test_count_and_pitch():
    assert counts(wb.to_cells(DESIGN, 12)) == [12, 12]
    assert counts(wb.to_cells(DESIGN, [12, 20])) == [12, 20]
    assert counts(wb.to_cells(DESIGN)) == [38, 57]  # 2πρ/0.1, rounded up
    assert counts(wb.to_cells(DESIGN, pitch=2 * np.pi * 0.6 / 10)) == [10, 15]
    assert counts(wb.to_cells(wb.with_substrate(DESIGN), [12, 20])) == [12, 20]


def test_a_stepped_ring_keeps_its_cells_unless_recut():
    stepped = wb.to_cells(DESIGN, 8).rotated(0.1)
    assert wb.to_cells(stepped) == stepped
    ring = wb.Design([wb.Sheet(1, wb.SteppedProfile([1j, 2j, 3j, 4j], start=np.pi / 4))])
    assert wb.to_cells(ring, 2, value="mean").sheets[0].electric.values == pytest.approx(
        [(4j + 2 * 1j + 2j) / 4, (2j + 2 * 3j + 4j) / 4]
    )


def test_centre_and_mean_values():
    profile = DESIGN.sheets[0].electric
    centre, mean = (wb.to_cells(DESIGN, 7, value=value).sheets[0].electric.values for value in ("centre", "mean"))
    edges = np.arange(8) * 2 * np.pi / 7
    assert centre[3] == pytest.approx(profile(np.pi))
    assert mean[2] == pytest.approx(1j * quad(lambda phi: profile(phi).imag, *edges[2:4])[0] / edges[1])


@given(st.integers(0, 999), st.integers(0, 6), st.integers(1, 40))
def test_matched_cells_keep_the_coefficients(seed, K, spare):
    profile = random_profile(np.random.default_rng(seed), K)
    ring = wb.to_cells(wb.Design([wb.Sheet(1, profile)]), 2 * K + spare, value="matched").sheets[0].electric
    assert ring.harmonics(K) == pytest.approx(profile.harmonics(K), abs=1e-12)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cells": 0}, "cells is 0"),
        ({"cells": 2.5}, "whole number"),
        ({"cells": [4, 4, 4]}, "3 entries"),
        ({"cells": 4, "pitch": 0.1}, "both"),
        ({"pitch": 1e-9}, "more than 20000"),
        ({"cells": 4, "value": "matched"}, "more than 4"),
        ({"value": "edge"}, "centre, mean, matched"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(wb.DesignError, match=message):
        wb.to_cells(DESIGN, **options)


def test_the_cost_of_cells_falls_as_the_square_of_their_width():
    found = wb.cell_study(DESIGN, SOURCE, [20, 40, 80], tolerance=1e-5, workers=1)
    change = found.figure.sel(goal="field change").values
    assert found.converged.all()
    assert change[:-1] / change[1:] == pytest.approx([4, 4], rel=0.15)
    matched = wb.cell_study(DESIGN, SOURCE, 80, value="matched", tolerance=1e-5, workers=1)
    assert matched.figure.item() < change[-1] / 10


def test_the_study_names_the_fewest_cells_that_pass():
    found = wb.cell_study(DESIGN, SOURCE, [80, 3, 20, 5], marks=0.03, workers=1)
    assert found.passed.values.tolist() == (found.figure.values[:, 0] <= 0.03).tolist() == [True, False, True, False]
    assert found.attrs["enough"] == 20
    assert "Rings of 20, 20 cells are enough" in found.summary
    assert "not enough" in wb.cell_study(DESIGN, SOURCE, pitch=1, marks=1e-4, workers=1).summary


@pytest.mark.parametrize("polarization", ["TM", "TE"])
def test_the_estimate_bounds_the_true_error(polarization):
    design = wb.Design([wb.Sheet(0.7, wb.Profile(1.5j, [0.6j], [0.3j, 0.4j]))], polarization=polarization)
    stepped = wb.to_cells(design, 12)
    solution, reference = (
        solve_modes(stepped, (SOURCE,), None, 1e-3),
        outgoing(solve_truncated(stepped, (SOURCE,), 4000, 1)),
    )
    assert solution.converged
    assert np.linalg.norm(outgoing(solution) - reference) / np.linalg.norm(reference) < 2 * solution.error


def test_stepped_rings_agree_with_finite_elements():
    pytest.importorskip("skfem")
    stepped = wb.to_cells(DESIGN, 6)
    solution = solve_modes(stepped, (SOURCE,), None, 1e-4)
    check = wb.verify(stepped, SOURCE, M=solution.M)
    assert check.attrs["passed"]
    # The check could fail: the smooth sheets give shares of power that are far from these.
    share = check.power_fem.sel(mode=0) / check.power_fem.sum()
    found = wb.cell_study(DESIGN, wb.ModePurity(SOURCE, 0), 6, workers=1)
    assert found.figure.item() == pytest.approx(share.item(), abs=3e-5)
    assert abs(found.nominal.item() - share.item()) > 100 * 3e-5


def test_the_field_on_the_cells_themselves_has_its_own_error(tmp_path):
    cut = wb.to_cells(DESIGN, 16)
    wb.save_result(to_dataset(solve_modes(cut, (SOURCE,), None, 1e-3)), tmp_path / "cut.nc")
    result, finer = wb.load_result(tmp_path / "cut.nc"), wb.solve(cut, SOURCE, M=2000)
    assert result.converged
    assert not wb.sheet_currents(result).converged
    phi = np.linspace(0, 2 * np.pi, 500)
    for rho, converged in ((0.6, False), (0.9, False), (0.75, True), (2, True)):
        found, exact = (wb.field(r, rho * np.cos(phi), rho * np.sin(phi)) for r in (result, finer))
        assert found.converged == converged == (np.linalg.norm(found.Hx - exact.Hx) < 1e-3 * np.linalg.norm(exact.Hx))
