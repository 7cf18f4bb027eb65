"""`solve`, the front door of the engine."""

import warnings
from collections.abc import Iterator

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from workbench.engine.convergence import checked_tolerance, solve_modes
from workbench.engine.dataset import to_dataset
from workbench.engine.feeds.validity import MOST_FEED_ERROR, feed_error
from workbench.engine.network.product import solve_by_product
from workbench.engine.solution import Solution
from workbench.model import ConvergenceWarning, Design, DesignError, GainWarning, checks
from workbench.model.design import as_design
from workbench.model.limits import MAX_BYTES, MAX_M
from workbench.model.sources import Excitation, as_sources


def solve(
    design: Design,
    source: Excitation,
    M: int | None = None,
    radius: ArrayLike | None = None,
    *,
    tolerance: float | None = None,
    method: str = "stable",
) -> xr.Dataset:
    """The modal field of `design` under one source, or the coherent sum of a list.

    In each layer the axial field is Σ (α⁺_m H_m⁽²⁾(kρ) + α⁻_m H_m⁽¹⁾(kρ)) e^{−jmφ}, m = −M…M.

    Args:
        design: The sheets, media and feeds.
        source: A `LineSource`, `PlaneWave`, `CylindricalMode` or `Port`, or a list of them.
        M: The highest order. By default it is raised until the field on the sheets changes by less than
            `tolerance`, with a `ConvergenceWarning` if that cannot be reached. A given M is obeyed.
        radius: Where to give the modal fields, in wavelengths; by default at the sheets.
        tolerance: The relative error to converge to. By default 1e-8 for smooth sheets, 1e-3 for cells and 5e-3 for
            printed rings.
        method: "stable", or "product" for the paper's product of wave matrices. That takes the paper's M by
            default, and gives a `PrecisionWarning` where rounding has moved its field by more than 1e-10.

    Returns:
        `alpha_plus`, `alpha_minus` (layer, mode); the tangential fields `E`, `H`, `E_plus`, `E_minus`
        (layer, mode, radius), NaN outside the layer; `E_sheet`, `H_sheet` (side, mode, sheet). The attributes
        `M`, `error` and `converged` say how far to trust them, and `design` and `source` hold the problem.

    Examples:
        >>> import workbench as wb
        >>> result = solve(wb.Design([wb.Sheet(1.0, electric=0.5j)]), wb.LineSource(rho=0.3))
        >>> result.alpha_plus.dims, result.converged
        (('layer', 'mode'), 1)
    """
    design, sources = as_design(design), as_sources(source)
    M = None if M is None else checks.whole_number("M", M, 0, MAX_M)
    radii = None if radius is None else _checked_radii(radius, design, M)
    stable = checks.one_of("method", method, ("stable", "product")) == "stable"
    route = solve_modes if stable else solve_by_product
    solution = route(design, sources, M, checked_tolerance(tolerance))
    for caution in cautions(solution, forced=M is not None, stable=stable):
        warnings.warn(caution, stacklevel=2)
    if radii is not None:
        _checked_radii(radii, design, solution.M)
    return to_dataset(solution, radii)


def cautions(solution: Solution, *, forced: bool = False, stable: bool = True) -> Iterator[Warning]:
    """What the user should hear of: gain, crowded feeds, and an M that was not `forced` and fell short."""
    if solution.design.has_gain:
        yield GainWarning("The design has gain, computed as given. With e^{+jωt}, loss is Im ε < 0 and Re y > 0.")
    if (left_out := feed_error(solution.design)) > MOST_FEED_ERROR:
        yield ConvergenceWarning(
            f"The feeds' S parameters may be off by {left_out:.1g}: evanescent plate modes, which are left out, reach "
            "another feed or the first sheet. Lower height_mm, or give the feeds more room."
        )
    if forced or solution.converged:
        return
    error, against = f"{solution.error:.1e}", f"against a tolerance of {solution.tolerance:.0e}"
    if stable:
        yield ConvergenceWarning(
            f"Not converged: the field still changes by {error} at M = {solution.M}, {against}. Usual causes: a source "
            "very near a sheet, a sharp resonance among cells, or under TE a lossless susceptance that crosses zero "
            "(add loss)."
        )
    else:
        yield ConvergenceWarning(
            f"Not converged: at the paper's M = {solution.M} the field is off by about {error}, {against}. "
            'Use method="stable" for a converged field.'
        )


def _checked_radii(radius: ArrayLike, design: Design, M: int | None) -> np.ndarray:
    radii = np.atleast_1d(checks.real_array("radius", radius))
    if radii.ndim > 1 or np.any(radii < 0):
        raise DesignError(f"radius is {checks.shown(radius)}: give a list of radii, none negative.")
    if 16 * 12 * radii.size * len(design.media) * (2 * (M or 0) + 1) > MAX_BYTES:
        raise DesignError(
            f"radius has {radii.size} values, which need more than {MAX_BYTES / 2**30:g} GB of memory: give fewer."
        )
    return radii
