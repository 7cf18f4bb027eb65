"""How much each coefficient matters."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import xarray as xr

from workbench.engine.convergence import solve_modes
from workbench.engine.dataset import labels
from workbench.engine.fast_model import Site, fast_model, patch_table
from workbench.goals.base import Goal, as_goals
from workbench.goals.merit import figures_of
from workbench.model import Design, DesignError, SteppedProfile
from workbench.model.design import as_design
from workbench.model.dispersion import at_frequency
from workbench.model.sheet import KINDS, lossless_unit
from workbench.support.blas import single_threaded
from workbench.synthesis.coefficients import coefficient_names
from workbench.synthesis.freedom import MAX_VARIABLES
from workbench.synthesis.laws import Admittance, ideal_law
from workbench.synthesis.objective import Objective
from workbench.synthesis.problem import Problem
from workbench.synthesis.variables import TunedProfile, Variables

_TOLERANCE = 1e-6
_LENGTHS = 60


def sensitivity(design: Design, goals: Goal | Sequence[Goal]) -> xr.DataArray:
    """How fast the goals' residuals move with the lossless part of each coefficient: (kind, sheet, coefficient).

    At an optimum the gradient of the cost is zero, so this is the length s of the residuals' derivative instead:
    a change δ in that coefficient alone raises the cost by about (s·δ)². Coefficients are named "p0", "q1", "r1"
    and so on; those that a sheet lacks are NaN. The attributes `M`, `converged` and `sheet_model` say how far to
    trust it.

    Args:
        design: The device. A printed ring counts by the profile that it was cut to, through the fast model.
        goals: One goal or a list. Their aims are ignored, and in a band the worst frequencies count most.

    Example:
        >>> import workbench as wb
        >>> project = wb.gallery.load("mode-converter")
        >>> round(sensitivity(project.design, project.goals).sel(sheet=1, coefficient="p0").item(), 1)
        2.1
    """
    design = as_design(design)
    lengths, M, converged = derivative_lengths(design, as_goals(goals))
    kinds = [kind for kind in KINDS if any(key[1] == kind for key in lengths)]
    names = coefficient_names(max(map(len, lengths.values())) // 2)
    values = np.full((len(kinds), len(design.sheets), len(names)), np.nan)
    for (sheet, kind), by_name in lengths.items():
        values[kinds.index(kind), sheet, [names.index(name) for name in by_name]] = list(by_name.values())
    attrs = labels("sensitivity", "1") | {
        "M": M,
        "converged": int(converged),
        "sheet_model": fast_model(design).sheet_model,
    }
    coords = {"kind": kinds, "sheet": range(len(design.sheets)), "coefficient": names}
    return xr.DataArray(values, coords, tuple(coords), "sensitivity", attrs)


def derivative_lengths(
    design: Design, goals: tuple[Goal, ...]
) -> tuple[dict[tuple[int, str], dict[str, float]], int, bool]:
    """The numbers behind `sensitivity`, by (sheet, kind) and coefficient; then M, and whether it converged."""
    if not goals:
        raise DesignError("goals is empty: give at least one, such as ModePurity(source, mode=1).")
    smooth, profiles = design, []
    for index, sheet in enumerate(design.sheets):
        parts, law = sheet.profiles, ideal_law
        if sheet.ring is not None and sheet.ring.profile is not None and sheet.ring:
            parts, law = {"electric": sheet.ring.profile}, partial(_ring_law, design, index)
            smooth = smooth.with_sheet(index, **parts)
        for kind, profile in parts.items():
            if isinstance(profile, SteppedProfile):
                raise DesignError(f"sheets[{index}] is stepped, so it has no coefficients: give the smooth design.")
            basis = lossless_unit(kind) * np.eye(2 * profile.K + 1, dtype=complex)
            profiles.append(TunedProfile(index, kind, profile.coefficients, basis, np.zeros(len(basis)), (), law))
    if not profiles:
        raise DesignError("no sheet has coefficients: give one a Profile, or print it with a Process.")
    variables = Variables(smooth, tuple(profiles))
    if (count := variables.present.size) > MAX_VARIABLES:
        raise DesignError(f"design has {count} coefficients, past the limit of {MAX_VARIABLES}: lower K.")
    # Past its aim a goal stops pulling, and would seem not to care.
    goals = tuple(goal if goal.sets_power else goal.replace(aim=None) for goal in goals)
    problem = Problem(variables, goals, smooth)
    solve = partial(solve_modes, tolerance=None if problem.is_reshaped or not design.is_smooth else _TOLERANCE)
    figures = figures_of(fast_model(design), goals, partial(solve, max_M=problem.most_M), quick=True)
    M = max(problem.least_M, *(figure.M for figure in figures))
    with single_threaded():
        lengths = np.linalg.norm(Objective(problem, M)(variables.present).jacobian(), axis=1)
    by_profile = {
        (tuned.sheet, tuned.kind): dict(zip(coefficient_names(len(tuned.fixed) // 2), lengths[part], strict=True))
        for tuned, part in zip(profiles, variables.slices, strict=True)
    }
    return by_profile, M, all(figure.converged for figure in figures)


def _ring_law(design: Design, sheet: int, susceptance: np.ndarray, scale: float, etching_mm: float) -> Admittance:
    """The law of a printed ring's own patches, were they cut to other lengths. It takes no etching error."""
    from scipy.interpolate import CubicSpline

    ring = design.sheets[sheet].ring
    assert ring is not None
    width = float(np.median(np.array(ring.widths_mm)[ring.has_copper]))
    own, scaled = (
        patch_table(Site.of(there, sheet, ring.period_mm), width, ring.period_mm, ring.cells, ring.conductivity)
        for there in (design, at_frequency(design, scale * design.frequency))
    )
    # The susceptance grows as the logarithm of the gap, until the patches resonate.
    period = ring.period_mm
    lengths = period - np.geomspace(period - own.shortest_mm, period - own.longest_mm, _LENGTHS)
    cut_to = own(lengths)[0].imag
    rising = np.logical_and.accumulate(np.diff(cut_to, prepend=0) > 0)
    curves = CubicSpline(cut_to[rising], scaled(lengths[rising]), axis=1)
    susceptance = np.clip(susceptance, *cut_to[rising][[0, -1]])
    (y, c), (y_slope, c_slope) = curves(susceptance), curves(susceptance, 1)
    return Admittance(y, y_slope, c, c_slope)
