"""The paper's appendix: its rules for M, N and K, beside the M that convergence takes."""

import math
from typing import NamedTuple

from workbench.engine.convergence import measured_error, solve_modes
from workbench.model import Design, DesignError, Profile
from workbench.model.design import as_design
from workbench.model.limits import MAX_M
from workbench.model.medium import Conductor
from workbench.model.sources import Excitation, Source, as_sources, named_order
from workbench.model.units import K0


class PaperRules(NamedTuple):
    """What the appendix prescribes for a design, and how that fares.

    Attributes:
        M: (e/2)kρ₁, rounded (78).
        starting_N: the number of sheets to try first, and to raise while the goal is not met.
        max_K: the largest K with K·N ≤ M, for the design's own N.
        N, K: the design's number of sheets, and the highest order of its Fourier profiles.
        truncation_error: the estimated relative error of the field on the sheets at the paper's M.
        converged_M: the M that `solve` chooses, or None if it does not converge.
    """

    M: int
    starting_N: int
    max_K: int
    N: int
    K: int
    truncation_error: float
    converged_M: int | None


def paper_rules(design: Design, source: Excitation) -> PaperRules:
    """The appendix's M, N and K for `design`, and the converged M under `source`.

    Args:
        design: The whole design.
        source: One source or a list of them.
    """
    design, sources = as_design(design), as_sources(source)
    M, N = paper_order(design, sources), len(design.sheets)
    K = max((p.K for sheet in design.sheets for p in sheet.profiles.values() if isinstance(p, Profile)), default=0)
    converged = solve_modes(design, sources)
    error = measured_error(solve_modes(design, sources, M), converged)
    return PaperRules(M, 3, M // N, N, K, error, converged.M if converged.converged else None)


def paper_order(design: Design, sources: tuple[Source, ...]) -> int:
    """(78) with k of the innermost medium that holds waves, raised if need be to the order of a mode source."""
    if not design.sheets:
        raise DesignError("the design has no sheet, and the paper's method starts from the first: add one.")
    medium = next(medium for medium in design.media if not isinstance(medium, Conductor))
    M = round(math.e / 2 * K0 * abs(medium.index) * design.radii[0])
    if M > MAX_M:
        raise DesignError(f"the paper's rule gives M = {M} for this core, past the limit of {MAX_M}: give M yourself.")
    return max(M, named_order(sources))
