"""The error that a solve reports, against a much finer one."""

import numpy as np
import pytest

import workbench as wb
from tests.engine.copper.rings import laid_out, mixed_ring, pitch_mm, printed
from workbench.engine.cascade import solve_truncated
from workbench.engine.convergence import difference, solve_modes
from workbench.engine.copper import MAX_LEVEL, uniform_cells
from workbench.engine.coupling import Coupling
from workbench.model.printed import PrintedRing


def tapered(radius, cells, gap, side_gap):
    gaps = gap * (2 - np.cos(2 * np.pi * np.arange(cells) / cells))
    return PrintedRing(pitch_mm(radius, cells) - side_gap, 6.4 - gaps, 6.4)


def true_error(solution, level):
    design, M = solution.design, solution.M + 20
    fine = solve_truncated(design, solution.sources, M, 1.0, Coupling(design, M=M, level=level))
    return difference(solution, fine, 10)


@pytest.mark.parametrize(
    "ring",
    [tapered(0.3, 16, 0.1, 0.1), tapered(0.3, 16, 0.02, 1.0), tapered(0.3, 6, 0.2, 0.2), mixed_ring(0, 0.3, 10)],
    ids=["usual", "fine gaps", "wide patches", "mixed"],
)
def test_the_estimate_covers_the_error(ring):
    solution = solve_modes(printed({0.3: ring}, wb.RO4003C), [wb.LineSource(0.1, 0.5)])
    assert solution.converged
    assert true_error(solution, MAX_LEVEL) < solution.error


def test_the_estimate_covers_the_error_of_a_resonant_design():
    design, source = laid_out("manual-example")
    solution = solve_modes(design, [source], tolerance=0.05)
    assert 1e-3 < true_error(solution, 2) < solution.error


def test_each_level_gains_on_the_last():
    design = printed({1.0: 1j}, wb.RO4003C)
    y = [uniform_cells(design, 1, 2.9, 6.3, 6.4, 62, level=level)[0] for level in range(MAX_LEVEL + 1)]
    changes = np.abs(np.diff(y) / y[-1])
    assert np.all(changes[1:] < changes[:-1] / 2)
    assert changes[-1] < 5e-4


@pytest.mark.parametrize(
    ("rings", "rho", "M"),
    [
        ({0.8: tapered(0.8, 50, 0.2, 0.1)}, 0.76, None),
        ({0.8: tapered(0.8, 50, 0.2, 0.1)}, 0.65, 8),
        ({0.8: PrintedRing(0.4, [6.4] * 50, 6.4), 0.81: 2j}, 0.3, None),
    ],
    ids=["near source", "too few orders", "near sheet"],
)
def test_the_estimate_sees_cell_harmonics_that_reach_something(rings, rho, M):
    design, sources = printed(rings), [wb.LineSource(rho, 0.3)]
    solution, fine = solve_modes(design, sources, M), solve_truncated(design, sources, 250, 1.0)
    assert solution.converged == (M is None)
    assert difference(solution, fine, min(solution.M, 15)) < solution.error


def test_a_tighter_tolerance_raises_the_level_at_any_M():
    design, source = printed({0.3: tapered(0.3, 16, 0.1, 0.1)}, wb.RO4003C), wb.LineSource(0.05)
    loose = wb.solve(design, source)
    tight = wb.solve(design, source, tolerance=loose.error / 2)
    assert tight.converged
    assert wb.solve(design, source, M=tight.M, tolerance=loose.error / 2).error == tight.error
    with pytest.warns(wb.ConvergenceWarning):
        assert not wb.solve(printed({0.3: PrintedRing(0.4, [6.4] * 16, 6.4)}), source, tolerance=1e-8).converged
