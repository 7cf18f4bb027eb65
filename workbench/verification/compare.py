"""`verify`: the finite-element field beside the modal one."""

import threading
import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import xarray as xr

from workbench.engine.convergence import TOLERANCE, first_guess, solve_modes
from workbench.engine.dataset import axial_units, labels
from workbench.engine.fields import cartesian
from workbench.engine.power import budget
from workbench.model import ConvergenceWarning, Design, SteppedProfile, checks
from workbench.model.limits import MAX_M
from workbench.model.sources import Excitation, Source, as_sources
from workbench.support.progress import Progress, raise_if_cancelled, reporting
from workbench.verification.elements import scikit_fem
from workbench.verification.grid import Grid, grid_for
from workbench.verification.probes import Probes, mode_powers, probes_for, watts_per_square
from workbench.verification.problem import Problem, covered_problem
from workbench.verification.refine import MAX_ORDER, Refined, orders_to_try, refined
from workbench.verification.summary import summary
from workbench.verification.weak_form import grid_shape

_PROGRESS_STEP = 0.01
# A field below this share of the RMS is measured against that share: behind a shield, or where nothing scatters.
_FAINT = 1e-3


class _Modal(NamedTuple):
    """The field at the probes, the outgoing power of modes −M…M, and the solver's estimate of its error."""

    values: np.ndarray
    powers: np.ndarray
    error: float

    @property
    def M(self) -> int:
        return self.powers.size // 2


def verify(
    design: Design,
    source: Excitation,
    *,
    tolerance: float = 1e-3,
    M: int | None = None,
    order: int | None = None,
    refinement: int = 1,
    max_unknowns: int | None = None,
    progress: Progress = False,
    cancel: threading.Event | None = None,
) -> xr.Dataset:
    """Solve by finite elements, with no code of the modal solver, and compare the two.

    Covers ideal electric sheets, TM and TE, any media but an outside with gain, and a conducting core. Needs
    scikit-fem. A problem past 4 GB is refused at once.

    Args:
        design: A design with at least one sheet, and no feeds.
        source: A `LineSource`, a `PlaneWave` or a list of them.
        tolerance: The relative field difference to pass at. Mode powers, being squares, may differ by twice that,
            and any one layer by ten times.
        M: The order of the modal solve under test; by default the converged one.
        order: The degree of the elements, 2 to 14. By default it rises until their field changes by less than
            `tolerance`, with a `ConvergenceWarning` if it does not.
        refinement: How many parts each cell of the mesh is split into, each way.
        max_unknowns: A cap on the size of the finite-element problem, and so on its time.
        progress: True shows a bar; a function is called with the fraction done.
        cancel: Setting this event raises `Cancelled` at the next element, or after the modal solve in hand.

    Returns:
        `difference`, the relative L² difference of the axial field out to the absorbing layer, and
        `difference_by_layer`; `power_fem` and `power_modal` (mode) in W/m, and `power_difference`; `field_fem` and
        `field_modal` (radius, phi). The attributes hold `passed`, each solver's estimate of its own error
        (`fem_error`, `modal_error`), the mesh, and a `summary` to print.
    """
    problem, tolerance = covered_problem(design, source), checks.positive_number("tolerance", tolerance)
    order = None if order is None else checks.whole_number("order", order, 2, MAX_ORDER)
    M = None if M is None else checks.whole_number("M", M, 0, MAX_M)
    if max_unknowns is not None:
        max_unknowns = checks.whole_number("max_unknowns", max_unknowns, 1, 10**12)
    grid = grid_for(problem, checks.whole_number("refinement", refinement, 1, 64))
    orders, probes = orders_to_try(problem, grid, order, max_unknowns), probes_for(problem, grid)
    scikit_fem()

    with reporting(progress, "verify") as show:
        shown = 0.0

        def report(fraction: float) -> None:
            nonlocal shown
            raise_if_cancelled(cancel)
            if fraction >= shown + _PROGRESS_STEP:
                show(shown := fraction)

        raise_if_cancelled(cancel)
        modal = _modal_side(design, as_sources(source), M, tolerance, probes, lambda: raise_if_cancelled(cancel))
        elements = refined(problem, grid, probes, orders, tolerance, report)
        show(1.0)

    check = _compared(problem, grid, probes, elements, modal, tolerance)
    if order is None and not elements.change <= tolerance:
        warnings.warn(
            f"The finite elements have not converged: their field still changes by {elements.change:.1e} at order "
            f"{check.order}, the highest that the limits allow, against a tolerance of {tolerance:.0e}.",
            ConvergenceWarning,
            stacklevel=2,
        )
    return check.assign_attrs(summary=summary(check))


def _modal_side(
    design: Design,
    sources: tuple[Source, ...],
    M: int | None,
    tolerance: float,
    probes: Probes,
    poll: Callable[[], None],
) -> _Modal:
    """What `solve`, `field` and `power` give. `poll` is called often, so that it can stop the work.

    The steps of a ring of cells converge slowly on the ring itself, and far sooner off it. There M is doubled until
    the field at the probes settles to a tenth of `tolerance`.
    """

    def at(order: int | None, tolerance: float) -> _Modal:
        solution, rows = solve_modes(design, sources, order, tolerance), []
        for rho in probes.rho:
            poll()
            rows.append(cartesian(solution, rho * np.cos(probes.phi), rho * np.sin(probes.phi))[0])
        return _Modal(np.array(rows), budget(solution).by_mode, solution.error)

    cells = [len(sheet.electric.values) for sheet in design.sheets if isinstance(sheet.electric, SteppedProfile)]
    if M is not None or not cells:
        return at(M, min(TOLERANCE, tolerance))
    modal = at(min(max(first_guess(design, sources), *cells), MAX_M // 2), TOLERANCE)
    while True:
        finer = at(min(2 * modal.M, MAX_M), TOLERANCE)
        modal = finer._replace(error=probes.norm(finer.values - modal.values) / (probes.norm(finer.values) or 1.0))
        if modal.error <= tolerance / 10 or modal.M > MAX_M // 2:
            return modal


def _compared(
    problem: Problem, grid: Grid, probes: Probes, elements: Refined, modal: _Modal, tolerance: float
) -> xr.Dataset:
    # A truncated modal solve must answer for the modes it lacks.
    extra = max(int(abs(problem.layers[-1].k.real) * problem.layers[-1].inner * 1.2) + 8 - modal.M, 0)
    modes = np.arange(-modal.M - extra, modal.M + extra + 1)
    power_fem, power_modal = mode_powers(problem, elements.field, modes), np.pad(modal.powers, extra)
    size, gap = probes.norm(elements.values) or 1.0, modal.values - elements.values
    faint = _FAINT * size / np.sqrt(probes.area.sum())
    difference = probes.norm(gap) / size
    power_difference = np.abs(power_fem - power_modal).sum() / max(
        np.abs(power_fem).sum(), watts_per_square(problem) * faint**2
    )
    layers = [layer.index for layer in problem.layers]
    floor = np.full(gap.shape, faint)
    by_layer = [probes.norm(gap, i) / max(probes.norm(elements.values, i), probes.norm(floor, i)) for i in layers]

    units, polar, (rings, wedges) = axial_units(problem.design), ("radius", "phi"), grid_shape(problem, grid)
    variables = {
        "difference": ((), difference, labels("relative field difference", "1")),
        "difference_by_layer": ("layer", by_layer, labels("relative field difference", "1")),
        "power_difference": ((), power_difference, labels("relative difference of mode powers", "1")),
        "power_fem": ("mode", power_fem, labels("outgoing power, finite elements", "W/m")),
        "power_modal": ("mode", power_modal, labels("outgoing power, modal", "W/m")),
        "field_fem": (polar, elements.values, labels("axial field, finite elements", units)),
        "field_modal": (polar, modal.values, labels("axial field, modal", units)),
    }
    coords = {
        "layer": layers,
        "mode": modes,
        "radius": ("radius", probes.rho, labels("radius", "λ")),
        "phi": ("phi", probes.phi, labels("φ", "rad")),
    }
    attrs = {
        "passed": int(
            difference <= tolerance and power_difference <= 2 * tolerance and max(by_layer) <= 10 * tolerance
        ),
        "tolerance": tolerance,
        "fem_error": elements.change,
        "order": elements.field.angular.order,
        "rings": rings,
        "wedges": wedges,
        "unknowns": elements.field.unknowns,
        "M": modal.M,
        "modal_error": modal.error,
        "sheet_model": problem.design.sheet_model,
    }
    return xr.Dataset(variables, coords, attrs)
