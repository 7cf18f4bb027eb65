"""Monte Carlo over the errors of manufacture, and the yield."""

import threading
from concurrent.futures import Executor
from functools import partial

import numpy as np
import xarray as xr

from workbench.engine.dataset import labels
from workbench.model import Design, checks
from workbench.studies.manufacturing_errors import ManufacturingErrors, has_loss
from workbench.studies.study import MAX_TRIALS, Goals, Marks, open_study
from workbench.studies.trials import Trial
from workbench.support.progress import Progress

_Z95 = 1.959964


def tolerance_study(
    design: Design,
    goals: Goals,
    *,
    coefficient_error: float | None = None,
    cell_error: float = 0.0,
    radius_error_mm: float = 0.0,
    loss_error: float = 0.0,
    samples: int = 200,
    seed: int = 0,
    marks: Marks = None,
    tolerance: float | None = None,
    progress: Progress = False,
    cancel: threading.Event | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
) -> xr.Dataset:
    """The figures of `samples` devices made with random errors, and the share of them that pass.

    Each error is a standard deviation, drawn independently. Sample n depends only on `seed` and n.

    Args:
        coefficient_error: relative, Gaussian, in the lossless part of each Fourier coefficient. It is 1% if no
            error at all is given.
        cell_error: likewise in each cell. Smooth sheets are cut into cells as `to_cells` does by default.
        radius_error_mm: Gaussian, in each sheet's radius. A sheet's substrate moves with it.
        loss_error: relative, log-normal, in the loss of each sheet and each layer.

    Returns:
        The dataset of `parameter_sweep` along `sample`, with `median` and `worst` (goal) over the converged samples,
        `yield_fraction` and its 95% Wilson interval `yield_low`, `yield_high`, and `yield_at_aims`.
    """
    if coefficient_error is None:
        coefficient_error = 0.0 if any((cell_error, radius_error_mm, loss_error)) else 0.01
    errors = ManufacturingErrors(coefficient_error, cell_error, radius_error_mm, loss_error)
    samples, seed = checks.whole_number("samples", samples, 1, MAX_TRIALS), checks.whole_number("seed", seed, 0, 2**32)
    with open_study("tolerance", design, goals, marks, tolerance, progress, cancel, executor, workers) as study:
        trial = Trial(study.design, study.goals)
        errors.check_room(trial)
        rows = study.run(partial(errors.draw, trial, seed), range(samples))
    found = study.dataset("sample", np.arange(samples), {}, rows)

    good = [column[np.isfinite(column)] for column in found.figure.values.T]
    good = [column if column.size else np.array([np.nan]) for column in good]
    median = [np.median(column) for column in good]
    worst = [(min if goal.higher_is_better else max)(column) for goal, column in zip(study.goals, good, strict=True)]
    share, (low, high) = float(found.passed.mean()), _wilson(int(found.passed.sum()), samples)
    has_aims = any(goal.aim is not None for goal in study.goals)
    at_aims = np.mean([all(f.is_acceptable for f in row) for row in rows]) if has_aims else np.nan
    found = found.assign(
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
    if errors.loss_error and not has_loss(study.design):
        sentences.append("The design has no loss, so the error in loss changes nothing: add some first.")
    return study.with_summary(found, rows, *sentences)


def _wilson(passed: int, samples: int) -> tuple[float, float]:
    half = _Z95 * np.sqrt(passed * (samples - passed) / samples + _Z95**2 / 4)
    low, high = np.clip((passed + _Z95**2 / 2 + np.array([-half, half])) / (samples + _Z95**2), 0, 1)
    return float(low), float(high)
