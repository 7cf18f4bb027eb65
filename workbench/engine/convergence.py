"""Choose M, and confirm the choice by comparing two values of it. Every solve at automatic M comes through here."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.engine.cascade import relative_size, solve_truncated
from workbench.engine.copper import DEFAULT_LEVEL, check_solvable, highest_level
from workbench.engine.coupling import Coupling
from workbench.engine.solution import Solution
from workbench.engine.stack import Geometry
from workbench.engine.system import bytes_needed
from workbench.model import Design, DesignError, checks
from workbench.model.limits import MAX_BYTES, MAX_M
from workbench.model.sources import Source, named_order, outermost_radius
from workbench.model.units import K0

TOLERANCE = 1e-8
# For sheets with steps or kinks, whose error falls only as a power of M.
ROUGH_TOLERANCE = 1e-3
# For printed rings, whose currents are singular at every edge.
PRINTED_TOLERANCE = 5e-3

# A one-step estimate this far below the tolerance is believed without a second solve. Near the tolerance it is
# low by a factor of about ten at worst, on resonant designs.
_SAFE_MARGIN = 1e-2
# An error that falls as 1/M² is no more than its change from an M this many times smaller.
_LEAST_RATIO = 1.4
_MOST_CELLS_RESOLVED = 800


def default_tolerance(design: Design) -> float:
    """What is asked of a design when the caller asks nothing."""
    if any(sheet.ring for sheet in design.sheets):
        return PRINTED_TOLERANCE
    return TOLERANCE if design.is_smooth else ROUGH_TOLERANCE


def checked_tolerance(tolerance: float | None) -> float | None:
    """A caller's `tolerance`, which may be None."""
    return None if tolerance is None else checks.positive_number("tolerance", tolerance)


def solve_modes(
    design: Design,
    sources: Sequence[Source],
    M: int | None = None,
    tolerance: float | None = None,
    max_M: int = MAX_M,
) -> Solution:
    """The solution at a forced `M`, or at one that meets `tolerance` if `max_M` and memory allow."""
    tolerance = tolerance or default_tolerance(design)
    if not design.is_smooth:
        check_solvable(design)
    if M is not None:
        return (_smooth_at if design.is_smooth else _rough_at)(design, sources, M, tolerance)
    first, coupling = first_guess(design, sources, max_M), Coupling(design)
    while max_M > first and bytes_needed(len(design.sheets), coupling, max_M) > MAX_BYTES:
        max_M = max(first, int(0.9 * max_M))
    return (_smooth if design.is_smooth else _rough)(design, sources, first, tolerance, max(max_M, first))


def _smooth_at(design: Design, sources: Sequence[Source], M: int, tolerance: float) -> Solution:
    solution = solve_truncated(design, sources, M, tolerance)
    if _SAFE_MARGIN * tolerance < solution.error <= tolerance:
        coupling = Coupling(design)
        larger = _grown(M, coupling, 1.15)
        if bytes_needed(len(design.sheets), coupling, larger) <= MAX_BYTES:
            change = difference(solution, solve_truncated(design, sources, larger, tolerance))
            return replace(solution, error=max(solution.error, change))
    return solution


def _smooth(design: Design, sources: Sequence[Source], first: int, tolerance: float, max_M: int) -> Solution:
    solution, coupling = solve_truncated(design, sources, first, tolerance), Coupling(design)
    while max_M > solution.M:
        previous = solution
        M = min(max_M, _grown(previous.M, coupling, 1.1 if previous.error < 30 * tolerance else 1.4))
        solution = solve_truncated(design, sources, M, tolerance)
        error = max(solution.error, difference(previous, solution))
        if error <= tolerance or (max_M == M and solution.error > _SAFE_MARGIN * tolerance):
            return replace(solution, error=error)
    return solution


def _rough(design: Design, sources: Sequence[Source], first: int, tolerance: float, max_M: int) -> Solution:
    """Raise M, and with it the level to which any copper is resolved, until the low orders settle."""
    # Printed rings make the matrix full, and leave little for a higher M to find.
    growth, level = _LEAST_RATIO if any(sheet.ring for sheet in design.sheets) else 2, DEFAULT_LEVEL
    M = min(math.ceil(growth * _resolving_order(design, first)), max_M)
    solution = _rough_at(design, sources, M, tolerance)
    while not solution.converged and max_M > M:
        M, previous, finest = min(math.ceil(growth * M), max_M), solution, level >= highest_level(design)
        level += _has_copper(design) and not finest
        solution = _rough_at(design, sources, M, tolerance, level, None if _has_copper(design) else previous)
        if finest and solution.error > previous.error / 2:
            break
    return solution


def _rough_at(
    design: Design,
    sources: Sequence[Source],
    M: int,
    tolerance: float,
    level: int = DEFAULT_LEVEL,
    coarse: Solution | None = None,
) -> Solution:
    """The solution at `M`, judged against one at a lower order and `level`. `coarse` may spare solving that.

    The field on a ring of cells has a step of its own at each edge, whose Fourier series converges slowly and
    radiates nothing. So `error` covers only the orders that a smooth design of this size would need.
    """

    def solved(M: int, level: int) -> Solution:
        return solve_truncated(design, sources, M, tolerance, Coupling(design, M=M, level=level))

    fine, low = solved(M, level), first_guess(design, sources)
    lower = max(M // 2, _resolving_order(design, low))
    if _LEAST_RATIO * lower > M:
        if not fine.converged and not any(sheet.ring for sheet in design.sheets):
            return fine
        # No lower order has seen the cells, so only a higher one can confirm this.
        finer = solved(2 * lower, level - 1)
        return replace(fine, error=2 * difference(fine, finer, min(low, M)), sheet_error=difference(fine, finer))
    if coarse is None or lower != coarse.M:
        coarse = solved(lower, level - 1)
    error = difference(coarse, fine, low)
    return replace(fine, error=error, sheet_error=max(error, difference(coarse, fine)))


def _has_copper(design: Design) -> bool:
    return any(sheet.ring and sheet.ring.sheet_model == "copper" for sheet in design.sheets)


def _resolving_order(design: Design, low: int) -> int:
    """The least M that sees all that acts on the `low` orders.

    The first harmonic of ideal cells carries them out to the cell count and back. A printed ring's matrix holds that
    already, but its patches guide waves up to about twice kρ.
    """
    orders = (
        math.ceil(2 * K0 * sheet.radius) if sheet.ring else low + min(sheet.cells, _MOST_CELLS_RESOLVED)
        for sheet in design.sheets
    )
    return max(low, *orders)


def measured_error(solution: Solution, converged: Solution) -> float:
    """How far `solution` is from one at automatic M. Far from convergence, its own estimate can be much too low."""
    return max(difference(solution, converged), converged.error) if converged.M > solution.M else solution.error


def first_guess(design: Design, sources: Sequence[Source], max_M: int = MAX_M) -> int:
    """Orders that propagate at the sheets, and a margin for the sheets' own variation."""
    geometry = Geometry.of(design)
    # Waves die within a good conductor, so its large wavenumber adds no orders.
    k = np.where(np.abs(geometry.k.imag) < 0.5 * np.abs(geometry.k.real), np.abs(geometry.k), 0)
    radii = np.array(design.radii)
    propagating = float(np.max(np.maximum(k[:-1], k[1:]) * radii, initial=0))
    if (outermost := k[-1] * max(radii, default=0)) > MAX_M:
        raise DesignError(
            f"radius {radii[-1]:g} λ carries orders up to {outermost:.0f}, past the limit M = {MAX_M}. "
            "Radii are in wavelengths."
        )
    if (reach := outermost_radius(design, sources)) > max(radii, default=0):
        # Enough to list the power of its own modes too, unless it is far off.
        propagating = max(propagating, min(k[-1] * reach, 200))
    required = named_order(sources)
    guess = max(propagating, required) + 6 * propagating ** (1 / 3) + 4 * min(Coupling(design).reach(MAX_M), 16)
    return max(min(math.ceil(guess) + 4, max_M), required)


def _grown(M: int, coupling: Coupling, factor: float) -> int:
    """The next M. It passes M by the sheets' order at least, or their next harmonic would go unseen."""
    return max(math.ceil(factor * M), M + 4, M + min(coupling.reach(MAX_M), max(M // 2, 64)))


def difference(coarse: Solution, fine: Solution, order: int | None = None) -> float:
    """How far the field on the sheets moves from one M to a higher: in all its orders, or in those up to `order`."""
    change, extra, order = fine.faces.copy(), fine.M - coarse.M, fine.M if order is None else order
    change[:, extra : extra + 2 * coarse.M + 1] -= coarse.faces
    kept = slice(fine.M - order, fine.M + order + 1)
    return relative_size(change[:, kept], fine.faces[:, kept])
