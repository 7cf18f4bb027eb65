"""Sweep any parameter."""

import threading
from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from workbench.engine.dataset import labels
from workbench.model import Design, DesignError, checks
from workbench.model.design import as_design
from workbench.model.records import located
from workbench.model.sources import source_layer
from workbench.studies.parameters import EXAMPLES, units_of, with_parameter
from workbench.studies.study import Goals, Marks, open_study, sweep_values
from workbench.studies.trials import Trial
from workbench.support.progress import Progress, raise_if_cancelled

Parameter = str | Callable[[Design, float], Design]
Build = Callable[[Design], Design]


def parameter_sweep(
    design: Design,
    goals: Goals,
    parameter: Parameter,
    values: ArrayLike,
    *,
    build: Build | None = None,
    marks: Marks = None,
    tolerance: float | None = None,
    progress: Progress = False,
    cancel: threading.Event | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
) -> xr.Dataset:
    """The goals' figures at each of the real `values` of one parameter.

    Args:
        goals: goals, or in place of any a source, whose figure is the relative change of its outgoing field.
        parameter: a path such as "sheets[0].radius", "sheets[0].electric.q[0].imag", "media[1].eps" or
            "source.rho"; or "rotation", "Q" or "frequency"; or a function (design, value) that returns a design.
        build: makes the device of a design, as `with_substrate` and `to_cells` do. A path into the sheets or media, or
            a function, changes the design before it is built; any other parameter changes the built device.
        marks: the figure at which each goal passes, or "aim" for the goals' own aims. By default a figure passes
            within about a tenth of the power of the design as given, or at its aim if that asks for less.
        tolerance: for sheets with steps or kinks, the change of the low-order field between M and 2M that counts as
            converged. Smooth sheets are solved to 1e-8, or to this if it is less.
        progress, cancel, executor, workers: as in `synthesize`, but cancelling raises `Cancelled`.

    Returns:
        `figure` (value, goal), NaN where a solve did not converge, and `estimate`, which keeps those too;
        `passed`, `converged`, `error` and `M` (value); `nominal` and `mark` (goal). The attribute `x` names the
        swept dimension and `summary` gives the result in words.
    """
    numbers = sweep_values("values", values)
    if not isinstance(parameter, str) and not callable(parameter):
        raise DesignError(f"parameter is {checks.shown(parameter)}: give a function, or a path such as {EXAMPLES}.")
    name, units = (parameter.strip(), units_of(parameter)) if isinstance(parameter, str) else ("parameter", "1")
    if build is not None and not callable(build):
        raise DesignError(f"build is {checks.shown(build)}: give a function of a design, such as with_substrate.")
    device = design if build is None else build(as_design(design))
    if build is None or not (callable(parameter) or name.startswith(("sheets", "media"))):
        design, build = device, None
    with open_study("sweep", device, goals, marks, tolerance, progress, cancel, executor, workers) as study:
        # Every trial is made here, so that a bad value is refused before any is solved.
        trials = []
        for value in numbers.tolist():
            raise_if_cancelled(cancel)
            with located(f"{name} = {value:g}"):
                trials.append(_trial(Trial(design, study.goals), parameter, value, build))
        rows = study.run(Trial._make, trials)
    found = study.dataset("value", numbers, labels(name, units), rows)

    sentences = [f"{int(found.passed.sum())} of {numbers.size} values of {name} pass."]
    for label, goal, column in zip(study.names, study.goals, found.figure.values.T, strict=True):
        if np.isfinite(column).any():
            ranked = column if goal.higher_is_better else -column
            best, worst = (
                f"{goal.show(column[i])} at {numbers[i]:g}" for i in (np.nanargmax(ranked), np.nanargmin(ranked))
            )
            sentences.append(f"Best {label} {best}, worst {worst}.")
    return study.with_summary(found, rows, *sentences)


def _trial(trial: Trial, parameter: Parameter, value: float, build: Build | None) -> Trial:
    if isinstance(parameter, str):
        trial = with_parameter(trial, parameter, value)
    else:
        trial = trial._replace(design=as_design(parameter(trial.design, value)))
    if build is not None:
        trial = trial._replace(design=build(trial.design))
    for goal in trial.goals:
        for source in goal.sources:
            source_layer(trial.design, source)
    return trial
