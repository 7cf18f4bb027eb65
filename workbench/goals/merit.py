"""How well a design meets its goals."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from workbench.engine.convergence import TOLERANCE, checked_tolerance, solve_modes
from workbench.engine.incident import place
from workbench.engine.solution import Solution
from workbench.goals.base import FIGURE_MARGIN, Goal, as_goals
from workbench.goals.kinds import Cloak, MatchField, ModePurity
from workbench.goals.waves import Reading, radiated_alone, radiating_order, read, unbounded
from workbench.model import CylindricalMode, Design, DesignError, checks
from workbench.model.design import as_design
from workbench.model.limits import MAX_M
from workbench.model.sources import Source, as_sources, comes_from_afar


@dataclass(frozen=True)
class FigureOfMerit:
    """One goal's figure for one design, from a solve at order `M` whose convergence estimate is `error`.

    If the goal does not apply to the design, `value` is NaN and `problem` says why.
    """

    goal: Goal
    value: float
    M: int
    error: float
    converged: bool
    problem: str = ""
    tolerance: float = TOLERANCE

    @property
    def label(self) -> str:
        """A few words that name the figure."""
        return self.goal.label

    @property
    def text(self) -> str:
        """The value with its unit, marked if it has not converged."""
        if self.problem:
            return "n/a"
        return self.goal.show(self.value) + ("" if self.converged else " (not converged)")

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
        return f"<Figure {self}>"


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
    quality = solution.M, solution.error, solution.converged
    try:
        return FigureOfMerit(goal, goal.value(solution), *quality, tolerance=solution.tolerance)
    except DesignError as error:
        return FigureOfMerit(goal, math.nan, *quality, str(error), solution.tolerance)


def desired_field(goal: Goal, solution: Solution, x: ArrayLike, y: ArrayLike) -> np.ndarray | None:
    """The total axial field that `goal` asks for at the points (`x`, `y`), NaN within the last sheet.

    It carries the power of `solution`, and has its phase unless the goal fixes one. None if the goal asks for no
    particular field, or does not apply to the design.
    """
    design, space = solution.design, unbounded(solution.design)
    x, y = np.broadcast_arrays(checks.real_array("x", x), checks.real_array("y", y))

    def field_of(sources: Sequence[Source]) -> np.ndarray:
        return sum((emitter.axial(x, y) for emitter in place(space, sources)), np.zeros(x.shape, complex))

    if not isinstance(goal, Cloak | MatchField | ModePurity) or figure_of(goal, solution).problem:
        return None
    if isinstance(goal, Cloak):
        values = field_of(goal.sources)
    else:
        targets = as_sources(goal.target if isinstance(goal, MatchField) else CylindricalMode(goal.mode))
        order = radiating_order(design, goal.sources + targets, FIGURE_MARGIN)
        actual, wanted = read(solution, Reading(outer=order)), radiated_alone(space, targets, order)
        scale = np.linalg.norm(actual) / np.linalg.norm(wanted)
        if isinstance(goal, ModePurity) or goal.free_phase:
            scale = scale * np.exp(1j * np.angle(np.vdot(wanted, actual)))
        with np.errstate(invalid="ignore"):
            values = scale * field_of(targets) + field_of(list(filter(comes_from_afar, goal.sources)))
    outside = solution.geometry.layers_at(np.hypot(x, y)) == len(design.sheets)
    return np.where(outside, values, complex(np.nan, np.nan))
