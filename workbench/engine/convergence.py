"""Choose M, and confirm the choice by comparing two values of it. Every solve at automatic M comes through here."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from workbench.engine.cascade import relative_size, solve_truncated
from workbench.engine.copper import DEFAULT_LEVEL, check_solvable, highest_level
from workbench.engine.coupling import Coupling
from workbench.engine.solution import Solution
from workbench.engine.stack import Geometry
from workbench.engine.system import bytes_needed
from workbench.model import PEC, Design, DesignError, checks
from workbench.model.limits import MAX_BYTES, MAX_M
from workbench.model.sources import Source, named_order, occupied_radii, outermost_radius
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
_SLOWEST_RATIO = 0.8
# Every level and M share the fit of the copper's Green's function, so no difference between them shows its error.
_COPPER_FLOOR = 2e-5
# Past this M, a printed design's search ends once a step gains nothing: its matrix is full, so steps are dear.
_PATIENT_ORDER = 200
# A board of less phase than this, in radians, guides no orders of its own.
_THIN_BOARD = 0.3


def default_tolerance(design: Design) -> float:
    """What is asked of a design when the caller asks nothing."""
    if _is_printed(design):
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
    if M is not None and _is_printed(design):
        return _printed(design, sources, M, tolerance, M)
    if M is not None:
        return (_smooth_at if design.is_smooth else _rough_at)(design, sources, M, tolerance)
    first, coupling = first_guess(design, sources, max_M), Coupling(design)
    while max_M > first and bytes_needed(len(design.sheets), coupling, max_M) > MAX_BYTES:
        max_M = max(first, int(0.9 * max_M))
    max_M = max(max_M, first)
    if _is_printed(design):
        M = math.ceil(_LEAST_RATIO * _printed_order(design, sources, first, tolerance))
        return _printed(design, sources, min(M, max_M), tolerance, max_M)
    return (_smooth if design.is_smooth else _rough)(design, sources, first, tolerance, max_M)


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
    """Double M until the low orders settle."""
    solution = _rough_at(design, sources, min(2 * _resolving_order(design, first), max_M), tolerance)
    while not solution.converged and max_M > solution.M:
        solution = _rough_at(design, sources, min(2 * solution.M, max_M), tolerance, solution)
    return solution


def _rough_at(
    design: Design, sources: Sequence[Source], M: int, tolerance: float, coarse: Solution | None = None
) -> Solution:
    """The solution at `M`, judged against one at a lower order. `coarse` may spare solving that.

    The field on a ring of cells has a step of its own at each edge, whose Fourier series converges slowly and
    radiates nothing. So `error` covers only the orders that a smooth design of this size would need.
    """
    fine, low = solve_truncated(design, sources, M, tolerance), first_guess(design, sources)
    lower = max(M // 2, _resolving_order(design, low))
    if lower > M / _LEAST_RATIO:
        if not fine.converged:
            return fine
        # No lower order has seen the cells, so only a higher one can confirm this.
        finer = solve_truncated(design, sources, 2 * lower, tolerance)
        return replace(fine, error=2 * difference(fine, finer, min(low, M)), sheet_error=difference(fine, finer))
    if coarse is None or lower != coarse.M:
        coarse = solve_truncated(design, sources, lower, tolerance)
    error = difference(coarse, fine, low)
    return replace(fine, error=error, sheet_error=max(error, difference(coarse, fine)))


def _resolving_order(design: Design, low: int) -> int:
    """The least M that sees all that acts on the `low` orders: ideal cells carry them out to their count and back."""
    cells = max((sheet.cells for sheet in design.sheets if sheet.ring is None), default=0)
    return low + min(cells, _MOST_CELLS_RESOLVED)


def _printed(design: Design, sources: Sequence[Source], M: int, tolerance: float, max_M: int) -> Solution:
    """From `M` up, raise whichever of M and the copper's level leaves the larger error in the low orders."""

    @cache
    def solved(M: int, level: int) -> Solution:
        return solve_truncated(design, sources, M, tolerance, Coupling(design, M=M, level=level))

    low, level = first_guess(design, sources), DEFAULT_LEVEL
    least, nearness = _printed_order(design, sources, low, tolerance), max(_nearness(design, sources).values())
    has_copper = any(sheet.ring and sheet.ring.sheet_model == "copper" for sheet in design.sheets)
    before = math.inf
    while True:
        # If no lower order has seen all that matters, only a higher one can confirm this.
        other = lower if (lower := int(M / _LEAST_RATIO + 1e-9)) >= least else max(least, math.ceil(_LEAST_RATIO * M))
        coarse, fine = solved(min(M, other), level), solved(max(M, other), level)
        # What a near source or sheet adds past the finer of the two is the rest of a slow geometric series.
        ratio = min(nearness ** abs(M - other), _SLOWEST_RATIO)
        by_order = difference(coarse, fine, min(low, M)) * (2 if other > M else 1) / (1 - ratio)
        by_level = difference(solved(coarse.M, level - 1), coarse, min(low, coarse.M)) if has_copper else 0.0
        error = by_order + by_level + _COPPER_FLOOR
        if error <= max(tolerance, 2 * _COPPER_FLOOR):
            break
        if by_level > by_order and level < highest_level(design):
            level += 1
        elif max_M > M and by_order > by_level / 4 and (by_order < before or M < _PATIENT_ORDER):
            M, before = min(math.ceil(_LEAST_RATIO * M), max_M), by_order
        else:
            break
    return replace(solved(M, level), error=error, sheet_error=max(error, difference(coarse, fine)))


def _is_printed(design: Design) -> bool:
    return not design.is_smooth and any(sheet.ring for sheet in design.sheets)


def _printed_order(design: Design, sources: Sequence[Source], low: int, tolerance: float) -> int:
    """As `_resolving_order`, with printed rings.

    A ring's matrix already holds its cells' own harmonics, which need carrying only if they reach a source or another
    sheet. But its patches guide waves up to about twice kρ.
    """
    order = _resolving_order(design, low)
    for index, nearness in _nearness(design, sources).items():
        cells, turn = design.sheets[index].cells, K0 * design.radii[index]
        reached = nearness ** max(cells - turn, 0) > tolerance
        order = max(order, math.ceil(2 * turn), reached * (low + min(cells, _MOST_CELLS_RESOLVED)))
    return order


def _nearness(design: Design, sources: Sequence[Source]) -> dict[int, float]:
    """For each printed ring, the share of a high order that is left at the nearest source or sheet, per order."""
    active = [sheet.radius for sheet in design.sheets if any(sheet.parts.values())]
    active += design.radii[:1] if design.media[0] is PEC else ()
    occupied = occupied_radii(design, sources)
    return {
        index: max(
            (min(rho, sheet.radius) / max(rho, sheet.radius) for rho in (*occupied, *set(active) - {sheet.radius})),
            default=0.0,
        )
        for index, sheet in enumerate(design.sheets)
        if sheet.ring
    }


def measured_error(solution: Solution, converged: Solution) -> float:
    """How far `solution` is from one at automatic M. Far from convergence, its own estimate can be much too low."""
    return max(difference(solution, converged), converged.error) if converged.M > solution.M else solution.error


def first_guess(design: Design, sources: Sequence[Source], max_M: int = MAX_M) -> int:
    """Orders that propagate at the sheets, and a margin for the sheets' own variation."""
    geometry = Geometry.of(design)
    # Waves die within a good conductor, so its large wavenumber adds no orders.
    k = np.where(np.abs(geometry.k.imag) < 0.5 * np.abs(geometry.k.real), np.abs(geometry.k), 0)
    radii = np.array(design.radii)
    if _is_printed(design):
        k[1:-1] = np.where(k[1:-1] * np.diff(radii) < _THIN_BOARD, 0, k[1:-1])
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
