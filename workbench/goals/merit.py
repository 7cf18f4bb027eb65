"""How well a design meets its goals."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from workbench.engine.convergence import TOLERANCE, checked_tolerance, solve_modes
from workbench.engine.incident import place
from workbench.engine.solution import Solution
from workbench.goals.base import Goal, as_goals
from workbench.goals.waves import unbounded
from workbench.model import Design, DesignError, checks
from workbench.model.design import as_design
from workbench.model.limits import MAX_M
from workbench.model.sources import Source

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
    """

    goal: Goal
    value: float
    M: int
    error: float
    converged: bool
    problem: str = ""
    tolerance: float = TOLERANCE
    sheet_model: str = "ideal"

    @property
    def label(self) -> str:
        """A few words that name the figure."""
        return self.goal.label

    @property
    def text(self) -> str:
        """The value with its unit, marked if it is not for ideal sheets or has not converged."""
        if self.problem:
            return "n/a"
        return self.goal.show(self.value) + _MODELS[self.sheet_model] + ("" if self.converged else " (not converged)")

    @property
    def met(self) -> bool | None:
        """Whether a converged figure reaches the goal's aim; None if it has no aim."""
        reached = self.goal.is_met(self.value)
        return None if reached is None else reached and self.converged

    @property
    def is_acceptable(self) -> bool:
        """True when the goal applies, its figure has converged, and it reaches its aim if it has one."""
        return self.converged and not self.problem and self.met is not False

    @property
    def paper_cost(self) -> float | None:
        """The unweighted cost as the paper defines it: (R − 1)² for a share of power, Σ|α̂ − α̂ ideal|² for a field."""
        return self.goal.paper_cost(self.value)

    def __str__(self) -> str:
        line = f"{self.label}: {self.text}" + (f". {self.problem}" if self.problem else "")
        if self.goal.aim is None:
            return line
        return f"{line}; aim {self.goal.show(self.goal.aim)}, {'met' if self.met else 'NOT MET'}"

    def __repr__(self) -> str:
        return f"<FigureOfMerit {self}>"


def evaluate(
    design: Design, goals: Goal | Sequence[Goal], *, tolerance: float | None = None, max_M: int = MAX_M
) -> tuple[FigureOfMerit, ...]:
    """Each goal's figure, with M raised until the field changes by less than `tolerance`, up to `max_M`."""
    design, goals = as_design(design), as_goals(goals)
    tolerance, max_M = checked_tolerance(tolerance), checks.whole_number("max_M", max_M, 0, MAX_M)
    return figures_from(goals, lambda sources: solve_modes(design, sources, None, tolerance, max_M))


def figures_from(goals: Sequence[Goal], solve: Callable[[tuple[Source, ...]], Solution]) -> tuple[FigureOfMerit, ...]:
    """Each goal's figure, with one call of `solve` for each excitation."""
    solutions = {sources: solve(sources) for sources in dict.fromkeys(goal.sources for goal in goals)}
    return tuple(figure_of(goal, solutions[goal.sources]) for goal in goals)


def figure_of(goal: Goal, solution: Solution) -> FigureOfMerit:
    """One figure, from a solution for the goal's own source."""
    try:
        value, problem = goal.value(solution), ""
    except DesignError as error:
        value, problem = math.nan, str(error)
    quality = solution.M, solution.error, solution.converged
    return FigureOfMerit(goal, value, *quality, problem, solution.tolerance, solution.design.sheet_model)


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
