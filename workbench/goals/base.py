"""What every goal has."""

import dataclasses
import math
from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Self

import numpy as np

from workbench.engine.solution import Solution
from workbench.goals.misfits import Misfit
from workbench.goals.waves import Reading, read
from workbench.model import Design, DesignError, checks
from workbench.model.sources import Excitation, Source, as_excitation, as_sources

MAX_GOALS = 64

# Margins for `radiating_order`: enough to steer the search, and enough for every digit of a figure.
SEARCH_MARGIN, FIGURE_MARGIN = 3, 8


@dataclass(frozen=True)
class Goal(ABC):
    """Something a design should do under `source`, one source or a coherent sum.

    `weight` multiplies the goal's share of the cost. `aim` is the value of its figure at which it counts as met.
    """

    source: Excitation
    _: KW_ONLY
    weight: float = 1.0
    aim: float | None = None

    higher_is_better: ClassVar[bool] = True
    aim_limits: ClassVar[tuple[float, float]] = (0, 1)
    # A goal that only fixes the shape of the field would be content with a device that radiates nothing.
    ignores_power: ClassVar[bool] = True

    def __post_init__(self) -> None:
        self._set("source", as_excitation(self.source))
        if not any(source.amplitude for source in self.sources):
            raise DesignError("source has zero amplitude: a goal needs a source that is switched on.")
        self._set("weight", checks.positive_number("weight", self.weight))
        if self.aim is not None:
            aim, (low, high) = checks.real_number("aim", self.aim), self.aim_limits
            if not low <= aim <= high:
                remedy = "give a fraction, such as 0.99 for 99%" if high == 1 else f"give {low:g} to {high:g}"
                raise DesignError(f"aim is {aim:g}: {remedy}.")
            self._set("aim", aim)

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    def replace(self, **changes: Any) -> Self:
        """A copy with some arguments changed."""
        return dataclasses.replace(self, **changes)

    @property
    def sources(self) -> tuple[Source, ...]:
        """The terms of `source`."""
        return as_sources(self.source)

    @property
    @abstractmethod
    def label(self) -> str:
        """A few words that name the figure."""

    @abstractmethod
    def misfit(self, design: Design, margin: float) -> tuple[Reading, Misfit]:
        """The amplitudes that the goal reads in this geometry, and its residual. Refuses an unfit design."""

    def from_cost(self, cost: float) -> float:
        """The figure that goes with a cost of the misfit."""
        return cost

    def value(self, solution: Solution) -> float:
        """The figure, from a solution for this goal's source."""
        reading, misfit = self.misfit(solution.design, FIGURE_MARGIN)
        return self.from_cost(float(np.sum(np.abs(misfit.residual(read(solution, reading))) ** 2)))

    def show(self, value: float) -> str:
        """A figure as text, with its unit."""
        return f"{value:.3g}"

    def paper_cost(self, value: float) -> float | None:
        """The cost that the paper gives this figure, if it defines one."""
        return None

    def is_met(self, value: float) -> bool | None:
        """Whether a figure reaches the aim; None with no aim."""
        if self.aim is None:
            return None
        return bool(value >= self.aim if self.higher_is_better else value <= self.aim)


@dataclass(frozen=True)
class ShareGoal(Goal):
    """A goal whose figure is a share R of some power. The paper's cost is (R − 1)²."""

    def from_cost(self, cost: float) -> float:
        return max(1 - cost, 0.0)

    def show(self, value: float) -> str:
        decimals = min(max(1 - math.floor(math.log10(max(100 * (1 - value), 1e-5))), 1), 6)
        return f"{100 * value:.{decimals}f}%"

    def paper_cost(self, value: float) -> float:
        return (value - 1) ** 2


def as_goals(value: Any) -> tuple[Goal, ...]:
    """One goal or a list of them, as a tuple."""
    goals = (value,) if isinstance(value, Goal) else checks.items("goals", value, MAX_GOALS)
    for index, goal in enumerate(goals):
        if not isinstance(goal, Goal):
            raise DesignError(f"goals[{index}] is {checks.shown(goal)}: give a goal, such as ModePurity(source).")
    return goals


def flag(name: str, value: Any) -> bool:
    """`value` if it is True or False."""
    if not isinstance(value, bool | np.bool_):
        raise DesignError(f"{name} is {checks.shown(value)}: give True or False.")
    return bool(value)
