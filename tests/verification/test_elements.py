"""The finite-element solver on its own: closed forms, the separate reference solver, and its rate."""

import numpy as np
import pytest
from scipy import special

import workbench as wb
from tests.devices import REFERENCE_CASES, reference_problem
from workbench.verification.dissection import FIXED, solve_grid
from workbench.verification.grid import grid_for
from workbench.verification.probes import mode_powers
from workbench.verification.problem import covered_problem
from workbench.verification.weak_form import solve_elements


def solved(design, source, order=8):
    problem = covered_problem(design, source)
    grid = grid_for(problem)
    return problem, grid, solve_elements(problem, grid, order)


@pytest.mark.parametrize("polarization", ["TM", "TE"])
def test_a_conducting_cylinder_scatters_as_the_mie_series(polarization):
    design = wb.Design([wb.Sheet(0.8)], [wb.PEC, wb.Medium()], polarization)
    problem, _, field = solved(design, wb.PlaneWave())
    m, x = np.arange(-8, 9), 2 * np.pi * 0.8
    tm = polarization == "TM"
    ratio = special.jv(m, x) / special.hankel2(m, x) if tm else special.jvp(m, x) / special.h2vp(m, x)
    per_unit = design.wavelength / np.pi * (1 / wb.ETA0 if tm else wb.ETA0)
    np.testing.assert_allclose(mode_powers(problem, field, m), per_unit * abs(ratio) ** 2, rtol=1e-5)


def test_one_ampere_in_free_space_radiates_k_eta_over_8():
    design = wb.Design([wb.Sheet(0.7)])
    problem, _, field = solved(design, wb.LineSource(0.4, 1))
    radiated = mode_powers(problem, field, np.arange(-20, 21)).sum()
    assert radiated == pytest.approx(2 * np.pi / design.wavelength * wb.ETA0 / 8, rel=1e-7)


@pytest.mark.parametrize("name", ["strong-sheets", "source-in-spacer", "te-electric-sheets", "te-conducting-core"])
def test_matches_the_reference_solver(name):
    problem, grid, field = solved(*reference_problem(name))
    points, expected = (np.array(REFERENCE_CASES[name][key]) @ [1, 1j] for key in ("points", "field"))
    errors = []
    for position, layer in enumerate(problem.layers):
        here = (layer.inner < abs(points)) & (abs(points) < min(layer.outer, grid.absorber))
        rho, phi = abs(points[here]), np.angle(points[here])
        errors += list(field.rest(position, rho, phi).diagonal() + layer.own_field(rho, phi)[0] - expected[here])
    assert len(errors) >= 3
    assert np.abs(errors).max() < 2e-5 * abs(expected).max()


@pytest.mark.parametrize(("polarization", "order"), [("TM", 2), ("TE", 3), ("TM", 4)])
def test_the_difference_falls_as_h_to_the_order_plus_one(polarization, order):
    design = wb.Design([wb.Sheet(0.35, wb.Profile(0.8j, [0.3j]))], [wb.Medium(2), wb.Medium()], polarization)
    coarse, fine = (wb.verify(design, wb.LineSource(0.1), order=order, refinement=n).difference for n in (2, 8))
    assert np.log2(float(coarse / fine)) / 2 == pytest.approx(order + 1, abs=0.25)


def test_dissection_matches_a_dense_solve():
    rng, shape = np.random.default_rng(0), (5, 7)
    corners = np.arange(6 * 7).reshape(6, 7) - 6
    corners[0], corners[1, 0] = 0, FIXED  # an axis, where one unknown serves many functions, and a fixed one
    corners[-1, -1] = 1
    numbers = {(i, j): corners[i : i + 2, [j, (j + 1) % 7]].ravel() for i, j in np.ndindex(shape)}
    equations = {key: rng.standard_normal((4, 5, 2)) @ [1, 1j] for key in numbers}
    size = corners.max() + 1
    dense, sharing = np.zeros((size + 1, size + 2), complex), np.zeros(size + 1)
    for key, local in numbers.items():
        np.add.at(dense, (local[:, None], np.append(local, size)), equations[key])
        np.add.at(sharing, local, 1)
    values = solve_grid(lambda *key: numbers[key], lambda *key: equations[key], shape, sharing[:-1])
    np.testing.assert_allclose(values, np.linalg.solve(dense[:size, :size], dense[:size, size]), rtol=1e-9)
