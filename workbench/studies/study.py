"""What the studies share: running trials, pass marks, and the shape of the dataset."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
import xarray as xr

from workbench.engine.convergence import checked_tolerance
from workbench.engine.dataset import labels
from workbench.goals.base import MAX_GOALS, Goal
from workbench.goals.merit import FigureOfMerit, evaluate
from workbench.model import Design, DesignError, checks
from workbench.model.design import as_design
from workbench.model.runners import checked_runners
from workbench.model.sources import Excitation
from workbench.realization.reports import FIGURES_STAND_FOR
from workbench.studies.trials import Trial, goals_for
from workbench.support.progress import Progress, raise_if_cancelled, reporting
from workbench.support.tasks import map_ordered

MAX_TRIALS = 100_000

Item = TypeVar("Item")
Goals = Goal | Excitation | Sequence[Goal | Excitation]
Marks = float | Sequence[float] | str | None
Row = tuple[FigureOfMerit, ...]


@dataclass(frozen=True)
class Study:
    """A design with its goals, their `nominal` figures and pass `marks`, and the means to run trials of it."""

    design: Design
    goals: tuple[Goal, ...]
    nominal: Row
    marks: tuple[float, ...]
    tolerance: float | None
    report: Callable[[float], None]
    map: Callable[..., list[Any]]

    def run(
        self, make: Callable[[Item], Trial], items: Sequence[Item], part: tuple[float, float] = (0, 1)
    ) -> list[Row]:
        """The figures of `make(item)` for each item. The work fills `part` of the progress bar."""
        # A few hundred tasks at most for the scheduler's sake, and each short for the sake of cancelling.
        size = min(1 + len(items) // 200, 4)
        batches = [items[first : first + size] for first in range(0, len(items), size)]
        done = self.map(
            partial(_run_batch, make, self.nominal, self.tolerance),
            batches,
            progress=lambda fraction: self.report(part[0] + fraction * (part[1] - part[0])),
        )
        return [row for batch in done for row in batch]

    def passes(self, row: Row) -> bool:
        """True when every figure has converged and reaches its mark."""
        return all(reaches_mark(figure, mark) for figure, mark in zip(row, self.marks, strict=True))

    @property
    def names(self) -> list[str]:
        """The goals' labels; where they repeat, with their bands, and numbered if they still do."""
        short = [goal.label for goal in self.goals]
        plain = [goal.title if short.count(goal.label) > 1 else goal.label for goal in self.goals]
        return [
            f"{name} ({plain[: i + 1].count(name)})" if plain.count(name) > 1 else name for i, name in enumerate(plain)
        ]

    def dataset(self, x: str, values: Sequence[Any] | np.ndarray, about: dict[str, str], rows: list[Row]) -> xr.Dataset:
        """`rows` along the dimension `x`, whose coordinate has these `values` and the attributes `about`."""
        estimate = np.array([[figure.value for figure in row] for row in rows])
        trusted = np.array([[figure.converged for figure in row] for row in rows])
        nominal = [figure.value if figure.converged else np.nan for figure in self.nominal]
        variables = {
            "figure": ((x, "goal"), np.where(trusted, estimate, np.nan), {"long_name": "figure of merit"}),
            "estimate": ((x, "goal"), estimate, {"long_name": "figure of merit, converged or not"}),
            "passed": (x, [self.passes(row) for row in rows], {"long_name": "every figure reaches its mark"}),
            "converged": (x, trusted.all(axis=1)),
            "error": (x, [max(figure.error for figure in row) for row in rows], labels("convergence estimate", "1")),
            "M": (x, [max(figure.M for figure in row) for row in rows]),
            "nominal": ("goal", nominal, {"long_name": "figure of the design as given"}),
            "mark": ("goal", list(self.marks), {"long_name": "pass mark"}),
        }
        coords = {
            x: (x, values, about),
            "goal": self.names,
            "higher_is_better": ("goal", [goal.higher_is_better for goal in self.goals]),
            "figure_units": ("goal", [goal.units for goal in self.goals]),
        }
        tolerance = max(figure.tolerance for row in rows for figure in row)
        return xr.Dataset(variables, coords, {"x": x, "tolerance": tolerance, "sheet_model": self.design.sheet_model})

    def describe(self, row: Row) -> str:
        """One trial's figures in words."""
        bands = ["" if figure.goal.band is None else " in its band" for figure in row]
        return ", ".join(f"{name} {f.text}{band}" for name, f, band in zip(self.names, row, bands, strict=True))

    def with_summary(self, found: xr.Dataset, rows: list[Row], *sentences: str) -> xr.Dataset:
        """`found` with a summary: `sentences`, the pass marks, what the figures stand for, and any doubts."""
        marks = ", ".join(
            f"{name} {'≥' if goal.higher_is_better else '≤'} {goal.show(mark)}"
            for name, goal, mark in zip(self.names, self.goals, self.marks, strict=True)
        )
        ending = [
            f"As given: {self.describe(self.nominal)}.",
            f"Pass marks: {marks}.",
            FIGURES_STAND_FOR[found.sheet_model],
        ]
        if failed := int((~found.converged).sum()):
            ending.append(
                f"{failed} of {len(rows)} solves did not converge to {found.tolerance:g} and count as failures."
            )
        if problems := [figure.problem for row in rows for figure in row if figure.problem]:
            ending.append(f"{len(problems)} figures could not be read and count as failures: {problems[0]}")
        return found.assign_attrs(summary=" ".join([*sentences, *ending]))


@contextmanager
def open_study(
    label: str,
    design: Design,
    goals: Goals,
    marks: Marks,
    tolerance: float | None,
    progress: Progress,
    cancel: threading.Event | None,
    executor: Executor | None,
    workers: int | None,
    allowance: float = 0.1,
) -> Iterator[Study]:
    """Check the arguments that every study takes, solve the design as given, and keep one progress bar open.

    `allowance` is the share of the power that the default marks let go astray.
    """
    design, tolerance = as_design(design), checked_tolerance(tolerance)
    executor, workers = checked_runners(executor, workers)
    raise_if_cancelled(cancel)
    if not (checked := goals_for(design, goals, tolerance)):
        raise DesignError("goals is empty: give goals, or a source to follow the change of its outgoing field.")
    nominal = evaluate(design, checked, tolerance=tolerance, workers=workers, executor=executor, cancel=cancel)
    for figure in nominal:
        if figure.problem:
            raise DesignError(figure.problem)
    spread = partial(map_ordered, executor=executor, workers=workers, cancel=cancel)
    pass_marks = _marks(marks, nominal, allowance)
    with reporting(progress, label) as report:
        yield Study(design, checked, nominal, pass_marks, tolerance, report, spread)
        report(1)


def reaches_mark(figure: FigureOfMerit, mark: float) -> bool:
    """True when `figure` has converged and is at least as good as `mark`."""
    return figure.converged and (figure.value >= mark if figure.goal.higher_is_better else figure.value <= mark)


def sweep_values(name: str, values: Any) -> np.ndarray:
    """The values of a sweep, as a flat array."""
    array = np.atleast_1d(checks.real_array(name, values))
    if array.ndim > 1 or not 0 < array.size <= MAX_TRIALS:
        raise DesignError(f"{name} has shape {array.shape}: give a flat list of 1 to {MAX_TRIALS} numbers.")
    return array


def _run_batch(
    make: Callable[[Item], Trial], nominal: Row, tolerance: float | None, batch: Sequence[Item]
) -> list[Row]:
    rows = []
    for item in batch:
        try:
            rows.append(evaluate(*make(item), tolerance=tolerance))
        except DesignError as error:  # such as copper that touches, or a frequency at which a second mode propagates
            unread = {"value": np.nan, "M": 0, "error": 0.0, "converged": True, "problem": str(error)}
            rows.append(tuple(replace(figure, **unread) for figure in nominal))  # type: ignore[arg-type]
    return rows


def _marks(marks: Marks, nominal: Row, allowance: float) -> tuple[float, ...]:
    if marks is None:
        return tuple(figure.goal.pass_mark(figure.value, allowance) for figure in nominal)
    if isinstance(marks, str):
        checks.one_of("marks", marks, ["aim"])
        return tuple(f.goal.pass_mark(f.value, allowance) if f.goal.aim is None else f.goal.aim for f in nominal)
    given = checks.items("marks", marks if np.iterable(marks) else [marks], MAX_GOALS)
    if len(given) != len(nominal):
        names = ", ".join(figure.label for figure in nominal)
        raise DesignError(f"marks has {len(given)} entries: give {len(nominal)}, one each for {names}.")
    for figure, mark in zip(nominal, given, strict=True):
        low, high = figure.goal.aim_limits
        if not low <= checks.real_number("marks", mark) <= high:
            raise DesignError(f"marks has {mark:g} for {figure.label}: give {low:g} to {high:g}, not a percentage.")
    return tuple(float(mark) for mark in given)
