"""Solve one variant of a design, and read its figures."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from workbench.engine.convergence import solve_modes
from workbench.goals.base import FIGURE_MARGIN, MAX_GOALS, Goal
from workbench.goals.misfits import Distance, Misfit
from workbench.goals.waves import Reading, radiating_order, read, resized
from workbench.model import Design, checks
from workbench.model.dispersion import at_frequency
from workbench.model.sources import Source, as_excitation, as_sources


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

    def _degraded(self, value: float, allowance: float) -> float:
        return round(math.sqrt(allowance), 1)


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
    """The design at that one `frequency`, whatever the goals' bands, with sources and targets fixed in millimetres."""
    design = at_frequency(trial.design, frequency)
    return Trial(design, tuple(goal.at_frequency(trial.design, frequency) for goal in trial.goals))
