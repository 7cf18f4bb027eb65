"""How well a design meets its goals."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from workbench.engine.convergence import TOLERANCE, checked_tolerance, solve_modes
from workbench.engine.incident import place
from workbench.engine.solution import Solution
from workbench.goals.bands import BandSearch, Readings, Snapshot
from workbench.goals.base import Goal, as_goals, show_frequencies
from workbench.goals.waves import geometry_of, unbounded
from workbench.model import Design, DesignError, checks
from workbench.model.design import as_design
from workbench.model.dispersion import at_frequency, frequency_scale
from workbench.model.limits import MAX_M
from workbench.model.runners import checked_runners
from workbench.model.sources import Source
from workbench.support.blas import single_threaded
from workbench.support.tasks import map_ordered

Solver = Callable[[Design, tuple[Source, ...]], Solution]

_MODELS = {"ideal": "", "fast model": " (fast model)", "copper": " on copper"}


@dataclass(frozen=True)
class FigureOfMerit:
    """How well one design meets one goal, as `evaluate` gives it.

    Args:
        goal: The goal.
        value: Its figure, in the goal's `units`; NaN if the goal does not apply to the design.
        M: The highest azimuthal order of the solve.
        error: The solve's estimate of its relative truncation error.
        converged: Whether `value` can be trusted.
        problem: Why the goal does not apply, or empty.
        tolerance: The `error` that was asked for.
        sheet_model: What the figure stands for: "ideal" sheets, the "fast model" of printed rings, or "copper".
        frequency: Where the figure was taken, in Hz. In a band, that is where it is worst.
        spot_checks: If the goal's band was not searched, the number of frequencies that were looked at; else zero.
    """

    goal: Goal
    value: float
    M: int
    error: float
    converged: bool
    problem: str = ""
    tolerance: float = TOLERANCE
    sheet_model: str = "ideal"
    frequency: float = math.nan
    spot_checks: int = 0

    @property
    def label(self) -> str:
        """A few words that name the figure, and its band."""
        return self.goal.title

    @property
    def text(self) -> str:
        """The value with its unit, marked if it is not for ideal sheets, not for the whole band or not converged."""
        if self.problem:
            return "n/a"
        text = self.goal.show(self.value) + _MODELS[self.sheet_model]
        if self.spot_checks:
            where = show_frequencies(self.frequency) if self.spot_checks == 1 else f"{self.spot_checks} frequencies"
            text += f" (at {where} only)"
        return text if self.converged else f"{text} (not converged)"

    @property
    def met(self) -> bool | None:
        """Whether a converged figure reaches the goal's aim; None if it has no aim, or was only spot-checked."""
        reached = None if self.spot_checks else self.goal.is_met(self.value)
        return None if reached is None else reached and self.converged

    @property
    def is_acceptable(self) -> bool:
        """True when the goal applies, its figure has converged over its band, and it reaches any aim."""
        return self.converged and not self.problem and not self.spot_checks and self.met is not False

    @property
    def paper_cost(self) -> float | None:
        """The unweighted cost as the paper defines it: (R − 1)² for a share of power, Σ|α̂ − α̂ ideal|² for a field."""
        return self.goal.paper_cost(self.value)

    def __str__(self) -> str:
        line = f"{self.label}: {self.text}" + (f". {self.problem}" if self.problem else "")
        if _is_wide(self.goal) and not self.problem and not self.spot_checks:
            line += f", worst at {show_frequencies(self.frequency)}"
        if self.met is None:
            return line
        return f"{line}; aim {self.goal.show(self.goal.aim or 0)}, {'met' if self.met else 'NOT MET'}"

    def __repr__(self) -> str:
        return f"<FigureOfMerit {self}>"


def evaluate(
    design: Design,
    goals: Goal | Sequence[Goal],
    *,
    tolerance: float | None = None,
    max_M: int = MAX_M,
    workers: int | None = 1,
    executor: Executor | None = None,
    cancel: threading.Event | None = None,
) -> tuple[FigureOfMerit, ...]:
    """Each goal's figure, converged in M. For a goal with a band it is the worst in the band.

    Args:
        design: The device.
        goals: One goal or a list.
        tolerance: M is raised until the field changes by less than this share of itself. By default 1e-8, or 1e-3
            for sheets with cells or kinks.
        max_M: The highest azimuthal order to try.
        workers: How many local processes share the frequencies of a band; None for one on each core.
        executor: Any `concurrent.futures` executor, or a dask client, to share them instead.
        cancel: Once this is set, the search of a band raises `Cancelled`.

    Example:
        >>> import workbench as wb
        >>> goal = wb.ModePurity(wb.LineSource(rho=0.1), mode=0, band=(9e9, 11e9))
        >>> print(*wb.evaluate(wb.Design(), goal))
        power in m = 0, 9–11 GHz: 78.2%, worst at 11 GHz
    """
    design, goals = as_design(design), as_goals(goals)
    tolerance, max_M = checked_tolerance(tolerance), checks.whole_number("max_M", max_M, 0, MAX_M)
    executor, workers = checked_runners(executor, workers)
    spread = partial(map_ordered, executor=executor, workers=workers, cancel=cancel)
    return figures_of(design, goals, partial(solve_modes, tolerance=tolerance, max_M=max_M), spread=spread)


def figures_of(
    design: Design,
    goals: Sequence[Goal],
    solve: Solver = solve_modes,
    quick: bool = False,
    spread: Callable[..., Any] = map,
) -> tuple[FigureOfMerit, ...]:
    """`evaluate` with the caller's own `solve`. Goals with the same band and source share their solves.

    If `quick`, a band is only spot-checked at its edges and centre. `spread` maps a function over frequencies.
    """
    figures: dict[int, FigureOfMerit] = {}
    for band in dict.fromkeys(goal.band for goal in goals):
        group = {index: goal for index, goal in enumerate(goals) if goal.band == band}
        if band is None:
            found, _ = _sample(design, list(group.values()), solve, {}, design.frequency)
        else:
            found = _worst_figures(design, list(group.values()), band, solve, quick, spread)
        figures.update(zip(group, found, strict=True))
    return tuple(figures[index] for index in range(len(goals)))


def figure_of(goal: Goal, solution: Solution) -> FigureOfMerit:
    """The figure at the frequency of `solution`, which is for the goal's source. For a band that is a spot check."""
    try:
        value, problem = goal.value(solution), ""
    except DesignError as error:
        value, problem = math.nan, str(error)
    design, quality = solution.design, (solution.M, solution.error, solution.converged)
    spot_checks = int(goal.band not in (None, (design.frequency, design.frequency)))
    return FigureOfMerit(
        goal, value, *quality, problem, solution.tolerance, design.sheet_model, design.frequency, spot_checks
    )


def _is_wide(goal: Goal) -> bool:
    return goal.band is not None and goal.band[0] < goal.band[1]


def _sample(
    design: Design, goals: list[Goal], solve: Solver, readings: Readings, frequency: float
) -> tuple[list[FigureOfMerit], list[Snapshot]]:
    """The figures at one frequency, and a snapshot for each excitation in `readings`."""
    scaled = at_frequency(design, frequency)
    there = [goal.at_frequency(design, frequency) if goal.band else goal for goal in goals]
    moved = {goal.sources: twin.sources for goal, twin in zip(goals, there, strict=True)}
    solutions = {sources: solve(scaled, moved[sources]) for sources in moved}
    figures = [figure_of(twin, solutions[goal.sources]) for goal, twin in zip(goals, there, strict=True)]
    return figures, [Snapshot.of(solutions[sources], reading) for sources, reading in readings.items()]


def _worst_figures(
    design: Design, goals: list[Goal], band: tuple[float, float], solve: Solver, quick: bool, spread: Callable[..., Any]
) -> list[FigureOfMerit]:
    """The worst figure of each of `goals`, which share `band`."""
    if problems := {index: problem for index, goal in enumerate(goals) if (problem := _band_problem(design, goal))}:
        rest = iter(figures_of(design, [g for i, g in enumerate(goals) if i not in problems], solve, quick, spread))
        return [
            FigureOfMerit(goal, math.nan, 0, 0.0, True, problems[index], sheet_model=design.sheet_model)
            if index in problems
            else next(rest)
            for index, goal in enumerate(goals)
        ]
    rows: list[list[FigureOfMerit]] = []

    def sampler(frequencies: Sequence[float], readings: Readings) -> list[list[Snapshot]] | None:
        samples = list(spread(partial(_sample, design, goals, solve, readings), frequencies))
        rows.extend(figures for figures, _ in samples)
        is_sound = all(figure.converged and not figure.problem for row in rows for figure in row)
        return [snapshots for _, snapshots in samples] if is_sound else None

    resolved, spot_checks = True, 0
    if quick or band[0] == band[1]:
        sampler(goals[0].spot_frequencies(design), {})
        spot_checks = len(rows) if band[0] < band[1] else 0
    else:
        with single_threaded():
            resolved = BandSearch(design, goals, band, sampler).run()
    worst = []
    for goal, figures in zip(goals, zip(*rows, strict=True), strict=True):
        sign = 1 if goal.higher_is_better else -1
        figure = min(figures, key=lambda figure: -math.inf if figure.problem else sign * figure.value)
        converged = resolved and all(figure.converged for figure in figures)
        worst.append(replace(figure, goal=goal, converged=converged, spot_checks=spot_checks))
    return worst


def _band_problem(design: Design, goal: Goal) -> str:
    """Why `goal` does not apply to `design` at an edge of its band, or nothing."""
    for frequency in dict.fromkeys(goal.band or ()):
        try:
            frequency_scale(design, frequency)
        except DesignError:
            return f"band reaches {frequency:g} Hz: give it in Hz, near the design's {design.frequency:g}."
        try:
            goal.at_frequency(design, frequency).meter(at_frequency(geometry_of(design), frequency))
        except DesignError as error:
            return f"at {show_frequencies(frequency)}, {error}"
    return ""


def desired_field(goal: Goal, solution: Solution, x: ArrayLike, y: ArrayLike) -> np.ndarray | None:
    """The total axial field that `goal` asks for at the points (`x`, `y`), NaN within the last sheet.

    It carries the power of `solution`, and has its phase unless the goal fixes one. None if the goal asks for no
    particular field, or does not apply to the design.
    """
    if figure_of(goal, solution).problem or not (sources := goal.desired_sources(solution)):
        return None
    x, y = np.broadcast_arrays(checks.real_array("x", x), checks.real_array("y", y))
    with np.errstate(invalid="ignore"):
        values = sum(emitter.axial(x, y) for emitter in place(unbounded(solution.design), sources))
    outside = solution.geometry.layers_at(np.hypot(x, y)) == len(solution.design.sheets)
    return np.where(outside, values, complex(np.nan, np.nan))
