"""How much each coefficient matters."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from workbench.engine.dataset import labels
from workbench.goals.base import Goal, as_goals
from workbench.goals.merit import evaluate
from workbench.model import Design, DesignError, SteppedProfile
from workbench.model.design import as_design
from workbench.model.sheet import KINDS, lossless_unit
from workbench.support.blas import single_threaded
from workbench.synthesis.freedom import MAX_VARIABLES
from workbench.synthesis.objective import Objective
from workbench.synthesis.problem import Problem
from workbench.synthesis.variables import TunedProfile, Variables, coefficient_names


def sensitivity(design: Design, goals: Goal | Sequence[Goal]) -> xr.DataArray:
    """How fast the goals' residuals move with the lossless part of each coefficient: (kind, sheet, coefficient).

    At an optimum the gradient of the cost is zero, so this is the length s of the residuals' derivative instead:
    a change δ in that coefficient alone raises the cost by about (s·δ)². Coefficients are named "p0", "q1", "r1"
    and so on; those that a sheet lacks are NaN. The attributes `M` and `converged` say how far to trust it.
    """
    design = as_design(design)
    lengths, M, converged = derivative_lengths(design, as_goals(goals))
    kinds = [kind for kind in KINDS if any(key[1] == kind for key in lengths)]
    names = coefficient_names(max(map(len, lengths.values())) // 2)
    values = np.full((len(kinds), len(design.sheets), len(names)), np.nan)
    for (sheet, kind), by_name in lengths.items():
        values[kinds.index(kind), sheet, [names.index(name) for name in by_name]] = list(by_name.values())
    attrs = labels("sensitivity", "1") | {"M": M, "converged": int(converged)}
    coords = {"kind": kinds, "sheet": range(len(design.sheets)), "coefficient": names}
    return xr.DataArray(values, coords, tuple(coords), "sensitivity", attrs)


def derivative_lengths(
    design: Design, goals: tuple[Goal, ...]
) -> tuple[dict[tuple[int, str], dict[str, float]], int, bool]:
    """The numbers behind `sensitivity`, by (sheet, kind) and coefficient; then M, and whether it converged."""
    if not goals:
        raise DesignError("goals is empty: give at least one, such as ModePurity(source, mode=1).")
    profiles = []
    for index, sheet in enumerate(design.sheets):
        for kind, profile in sheet.profiles.items():
            if isinstance(profile, SteppedProfile):
                raise DesignError(f"sheets[{index}] is stepped, so it has no coefficients: give the smooth design.")
            basis = lossless_unit(kind) * np.eye(2 * profile.K + 1, dtype=complex)
            profiles.append(TunedProfile(index, kind, profile.coefficients, basis, np.zeros(len(basis)), ()))
    if not profiles:
        raise DesignError("every sheet is bare, so there are no coefficients: give a sheet a Profile.")
    variables = Variables(design, tuple(profiles))
    if (count := variables.present.size) > MAX_VARIABLES:
        raise DesignError(f"design has {count} coefficients, past the limit of {MAX_VARIABLES}: lower K.")
    problem = Problem(variables, goals, design)
    figures = evaluate(design, goals, tolerance=1e-6, max_M=problem.most_M)
    M = max(figure.M for figure in figures)
    with single_threaded():
        lengths = np.linalg.norm(Objective(problem, M)(variables.present).jacobian(), axis=1)
    by_profile = {
        (tuned.sheet, tuned.kind): dict(zip(coefficient_names(len(tuned.fixed) // 2), lengths[part], strict=True))
        for tuned, part in zip(profiles, variables.slices, strict=True)
    }
    return by_profile, M, all(figure.converged for figure in figures)
