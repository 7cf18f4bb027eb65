"""Monte Carlo over the errors of manufacture, and the yield."""

import threading
from concurrent.futures import Executor
from functools import partial

import numpy as np
import xarray as xr

from workbench.engine.dataset import labels
from workbench.model import Design, checks
from workbench.model.design import as_design
from workbench.realization.cells import printed_sheets
from workbench.studies.interpolation import run_interpolated
from workbench.studies.manufacturing_errors import ManufacturingErrors, has_loss
from workbench.studies.study import MAX_TRIALS, Goals, Marks, open_study
from workbench.studies.trials import Trial
from workbench.support.progress import Progress

_Z95 = 1.959964
_DEFAULT_COEFFICIENT_ERROR, _DEFAULT_ETCHING_MM = 0.01, 0.01
# Copper takes about a second a solve, so a study that must solve every device draws fewer by default.
_SAMPLES, _SAMPLES_ON_COPPER = 200, 20


def tolerance_study(
    design: Design,
    goals: Goals,
    *,
    coefficient_error: float | None = None,
    cell_error: float = 0.0,
    radius_error_mm: float = 0.0,
    loss_error: float = 0.0,
    etching_mm: float = 0.0,
    samples: int | None = None,
    seed: int = 0,
    marks: Marks = None,
    tolerance: float | None = None,
    progress: Progress = False,
    cancel: threading.Event | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
) -> xr.Dataset:
    """The figures of `samples` devices made with random errors, and the share of them that pass.

    Each error is a standard deviation, drawn independently. With none given, printed copper is etched wrongly by
    0.01 mm, and the coefficients of an ideal design are off by 1%. Device n depends only on `seed` and n.

    Args:
        design: The design as it should be made.
        goals: Goals, or in place of any a source, whose figure is the relative change of its outgoing field.
        coefficient_error: Relative and Gaussian, in the lossless part of each Fourier coefficient of the ideal sheets.
        cell_error: Likewise in each of their cells. Smooth sheets are cut into cells as `to_cells` does by default.
        radius_error_mm: Gaussian, in each sheet's radius, in mm. A sheet's board moves with it.
        loss_error: Relative and log-normal, in the loss of each sheet and each layer.
        etching_mm: Gaussian, in mm: every copper edge of a device moves in or out by the same distance. If it is the
            only error, a few devices are solved and the rest are interpolated, to a thousandth.
        samples: How many devices. By default 200, or 20 if the copper of each has to be solved.
        seed: The same seed gives the same devices.
        marks: The figure at which each goal passes, in the goal's units, or "aim" for the goals' own aims. By default
            a figure passes within about a tenth of the power of the design as given, or at its aim if that is easier.
        tolerance: The relative error that each solve must converge to, as in `evaluate`.
        progress: True for a bar, or a function of the fraction done.
        cancel: Once this event is set, `Cancelled` is raised.
        executor: Any `concurrent.futures` executor, or a dask client, to share the solves.
        workers: How many local processes share them instead; by default one for each core.

    Returns:
        The dataset of `parameter_sweep` along `sample`, with `median` and `worst` (goal) over the converged samples,
        `yield_fraction` and its 95% Wilson interval `yield_low`, `yield_high`, and `yield_at_aims`. By sample,
        `etching` is the error drawn, and `solved` is false where the figures were interpolated.

    >>> import workbench as wb
    >>> made = tolerance_study(wb.Design([wb.Sheet(1.0, electric=0.5j)]), wb.LineSource(), samples=10, workers=1)
    >>> made.yield_fraction.item()
    1.0
    """
    if coefficient_error is None and not any((cell_error, radius_error_mm, loss_error, etching_mm)):
        if printed_sheets(as_design(design)):
            etching_mm = _DEFAULT_ETCHING_MM
        else:
            coefficient_error = _DEFAULT_COEFFICIENT_ERROR
    errors = ManufacturingErrors(coefficient_error or 0, cell_error, radius_error_mm, loss_error, etching_mm or 0)
    errors.check_applies(as_design(design))
    if samples is None:
        samples = _SAMPLES_ON_COPPER if printed_sheets(design) and not errors.is_etching_alone else _SAMPLES
    samples, seed = checks.whole_number("samples", samples, 1, MAX_TRIALS), checks.whole_number("seed", seed, 0, 2**32)
    with open_study("tolerance", design, goals, marks, tolerance, progress, cancel, executor, workers) as study:
        trial = Trial(study.design, study.goals)
        errors.check_room(trial)
        draw, etching = partial(errors.draw, trial, seed), [errors.etching_of(seed, n) for n in range(samples)]
        if errors.is_etching_alone:
            rows, solved = run_interpolated(study, draw, np.array(etching))
        else:
            rows, solved = study.run(draw, range(samples)), np.ones(samples, bool)
    found = study.dataset("sample", np.arange(samples), {}, rows)

    good = [column[np.isfinite(column)] for column in found.figure.values.T]
    good = [column if column.size else np.array([np.nan]) for column in good]
    median = [np.median(column) for column in good]
    worst = [(min if goal.higher_is_better else max)(column) for goal, column in zip(study.goals, good, strict=True)]
    share, (low, high) = float(found.passed.mean()), _wilson(int(found.passed.sum()), samples)
    has_aims = any(goal.aim is not None for goal in study.goals)
    at_aims = np.mean([all(f.is_acceptable for f in row) for row in rows]) if has_aims else np.nan
    found = found.assign(
        etching=("sample", etching, labels("inward shift of every copper edge", "mm")),
        solved=("sample", solved, {"long_name": "solved, not interpolated"}),
        median=("goal", median, {"long_name": "median figure"}),
        worst=("goal", worst, {"long_name": "worst figure"}),
        yield_fraction=((), share, labels("yield", "1")),
        yield_low=((), low, labels("yield, low end of the 95% interval", "1")),
        yield_high=((), high, labels("yield, high end of the 95% interval", "1")),
        yield_at_aims=((), at_aims, labels("share that meets the goals' own aims", "1")),
    ).assign_attrs(seed=seed, **vars(errors))

    spread = ", ".join(
        f"{name} {goal.show(middle)} ({goal.show(bad)})" if np.isfinite(middle) else f"{name} unknown"
        for name, goal, middle, bad in zip(study.names, study.goals, median, worst, strict=True)
    )
    sentences = [
        f"Yield {share:.1%} of {samples} samples (95% interval {low:.1%} to {high:.1%}); errors: {errors}.",
        *([f"{at_aims:.1%} meet the goals' own aims."] if has_aims else []),
        f"Median (worst): {spread}.",
    ]
    if not solved.all():
        sentences.append(f"{solved.sum()} of the samples were solved, and the rest interpolated over the etching.")
    if errors.loss_error and not has_loss(study.design):
        sentences.append("The design has no loss, so the error in loss changes nothing: add some first.")
    return study.with_summary(found, rows, *sentences)


def _wilson(passed: int, samples: int) -> tuple[float, float]:
    half = _Z95 * np.sqrt(passed * (samples - passed) / samples + _Z95**2 / 4)
    low, high = np.clip((passed + _Z95**2 / 2 + np.array([-half, half])) / (samples + _Z95**2), 0, 1)
    return float(low), float(high)
