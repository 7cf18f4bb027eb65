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
from workbench.model.errors import located
from workbench.model.sources import source_layer
from workbench.realization.cells import printed_sheets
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
        design: The design as given.
        goals: Goals, or in place of any a source, whose figure is the relative change of its outgoing field.
        parameter: A path such as "sheets[0].radius", "sheets[0].electric.q[0].imag", "media[1].eps", "source.rho",
            "feeds[0].pin_radius_mm" or "height_mm"; or "etching_mm", "rotation", "Q" or "frequency"; or a function
            (design, value) that returns a design.
        values: In mm where the name ends so, and otherwise in wavelengths, radians or Hz.
        build: Makes the device of a design, as `with_substrate` and `to_cells` do. A path into the sheets or media, or
            a function, changes the design before it is built; any other parameter changes the built device.
        marks: The figure at which each goal passes, in the goal's units, or "aim" for the goals' own aims. By default
            a figure passes within about a tenth of the power of the design as given, or at its aim if that is easier.
        tolerance: The relative error that each solve must converge to, as in `evaluate`.
        progress: True for a bar, or a function of the fraction done.
        cancel: Once this event is set, `Cancelled` is raised.
        executor: Any `concurrent.futures` executor, or a dask client, to share the solves.
        workers: How many local processes share them instead; by default one for each core.

    Returns:
        `figure` (value, goal), NaN where a solve did not converge, and `estimate`, which keeps those too;
        `passed`, `converged`, `error` and `M` (value); `nominal` and `mark` (goal). The attribute `x` names the
        swept dimension, `sheet_model` says what the figures stand for, and `summary` gives the result in words.

    >>> import workbench as wb
    >>> found = parameter_sweep(wb.Design(), wb.ModePurity(wb.LineSource(), 0), "source.rho", [0, 0.1], workers=1)
    >>> found.figure.values.round(3).tolist()
    [[1.0], [0.817]]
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
    if name == "height_mm" and printed_sheets(device):
        sentences.append("The copper was kept as it is, though only a whole number of its half periods can be built.")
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
