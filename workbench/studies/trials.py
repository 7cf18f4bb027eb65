"""Solve one variant of a design, smooth or stepped, and read its figures."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from workbench.engine.convergence import solve_modes
from workbench.goals.base import FIGURE_MARGIN, MAX_GOALS, Goal
from workbench.goals.kinds import MatchField
from workbench.goals.misfits import Distance, Misfit
from workbench.goals.waves import Reading, radiating_order, read, resized
from workbench.model import Design, LineSource, checks
from workbench.model.dispersion import at_frequency
from workbench.model.sources import Excitation, Source, as_excitation, as_sources


class Trial(NamedTuple):
    """A design and the goals to judge it by."""

    design: Design
    goals: tuple[Goal, ...]


@dataclass(frozen=True)
class FieldChange(Goal):
    """‖α − α₀‖/‖α₀‖ for the outgoing amplitudes α, which are `nominal` in the design being studied."""

    nominal: tuple[complex, ...]

    higher_is_better = False

    @property
    def label(self) -> str:
        return "field change"

    def misfit(self, design: Design, margin: float) -> tuple[Reading, Misfit]:
        order = max(radiating_order(design, self.sources, margin), len(self.nominal) // 2)
        # A design that scatters nothing is measured against the wave that falls on it.
        size = float(np.linalg.norm(self.nominal)) or max(abs(source.amplitude) for source in self.sources)
        return Reading(outer=order), Distance(resized(np.array(self.nominal), order), size)

    def from_cost(self, cost: float) -> float:
        return math.sqrt(cost)

    def show(self, value: float) -> str:
        return f"{100 * value:.3g}%"


def goals_for(design: Design, goals: Any, tolerance: float | None) -> tuple[Goal, ...]:
    """`goals` as a tuple, with a `FieldChange` in place of each entry that is only an excitation."""
    found = []
    for entry in (goals,) if isinstance(goals, Goal | Source) else checks.items("goals", goals, MAX_GOALS):
        if not isinstance(entry, Goal):
            sources = as_sources(entry)
            reading = Reading(outer=radiating_order(design, sources, FIGURE_MARGIN))
            nominal = read(solve_modes(design, sources, None, tolerance), reading)
            entry = FieldChange(as_excitation(sources), tuple(nominal.tolist()))
        found.append(entry)
    return tuple(found)


def trial_at_frequency(trial: Trial, frequency: float) -> Trial:
    """The design at `frequency`, with every source and target where it was in millimetres."""
    design = at_frequency(trial.design, frequency)
    return Trial(design, tuple(_goal_at(goal, frequency / trial.design.frequency) for goal in trial.goals))


def _goal_at(goal: Goal, scale: float) -> Goal:
    goal = goal.replace(source=_stretched(goal.source, scale))
    return goal.replace(target=_stretched(goal.target, scale)) if isinstance(goal, MatchField) else goal


def _stretched(excitation: Excitation, scale: float) -> Excitation:
    terms = as_sources(excitation)
    return as_excitation([replace(s, rho=s.rho * scale) if isinstance(s, LineSource) else s for s in terms])
