"""Solve one variant of a design, smooth or stepped, and read its figures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from workbench.engine.cascade import relative_size, solve_truncated
from workbench.engine.convergence import TOLERANCE, difference, first_guess, solve_modes
from workbench.engine.solution import Solution
from workbench.goals.base import FIGURE_MARGIN, MAX_GOALS, Goal
from workbench.goals.kinds import MatchField
from workbench.goals.merit import Figure, figures_from
from workbench.goals.misfits import Distance, Misfit
from workbench.goals.waves import Reading, radiating_order, read, resized
from workbench.model import Design, LineSource, Profile, checks
from workbench.model.dispersion import at_frequency
from workbench.model.limits import MAX_M
from workbench.model.sources import Excitation, Source, as_excitation, as_sources
from workbench.realization.cells import cell_counts, is_cut

# For sheets with steps or kinks, whose error falls only as a power of M.
ROUGH_TOLERANCE = 1e-3

_SMOOTH_ORDER = 64
_MOST_CELLS_RESOLVED = 1000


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


def goals_for(design: Design, goals: Any, tolerance: float) -> tuple[Goal, ...]:
    """`goals` as a tuple, with a `FieldChange` in place of each entry that is only an excitation."""
    found = []
    for entry in (goals,) if isinstance(goals, Goal | Source) else checks.items("goals", goals, MAX_GOALS):
        if not isinstance(entry, Goal):
            sources = as_sources(entry)
            reading = Reading(outer=radiating_order(design, sources, FIGURE_MARGIN))
            nominal = read(confirmed(design, sources, tolerance), reading)
            entry = FieldChange(as_excitation(sources), tuple(nominal.tolist()))
        found.append(entry)
    return tuple(found)


def figures(trial: Trial, tolerance: float = ROUGH_TOLERANCE) -> tuple[Figure, ...]:
    """Each goal's figure."""
    return figures_from(trial.goals, lambda sources: confirmed(trial.design, sources, tolerance))


def solved_as_built(
    design: Design, sources: Sequence[Source], tolerance: float | None = None, max_M: int = MAX_M
) -> Solution:
    """The solution at automatic M. With no `tolerance`: 1e-8, or for cells what the studies ask of their low orders."""
    if tolerance is None and is_cut(design):
        return confirmed(design, sources, ROUGH_TOLERANCE, max_M)
    return solve_modes(design, sources, None, tolerance or TOLERANCE, max_M)


def confirmed(design: Design, sources: Sequence[Source], tolerance: float, max_M: int = MAX_M) -> Solution:
    """A smooth design solved as `solve` does, and a rough one by doubling M until it meets `tolerance`.

    The field on a stepped sheet has a step of its own at each cell edge, whose Fourier series converges slowly and
    radiates nothing. So only the orders that a smooth design of this size would need are compared.
    """
    cells = max(cell_counts(design), default=0)
    orders = [p.K for sheet in design.sheets for p in sheet.profiles.values() if isinstance(p, Profile)]
    if not cells and max(orders, default=0) <= _SMOOTH_ORDER:
        return solve_modes(design, sources, None, min(tolerance, TOLERANCE), max_M)
    low = first_guess(design, sources)
    # The cells' first harmonic carries the low orders out to the cell count, and they must be seen to come back.
    coarse = solve_truncated(design, sources, low + min(cells, _MOST_CELLS_RESOLVED), tolerance)
    while True:
        fine = solve_truncated(design, sources, 2 * coarse.M, tolerance)
        before, after = (s.faces[:, s.M - low : s.M + low + 1] for s in (coarse, fine))
        error = relative_size(after - before, after)
        if error <= tolerance or max_M < fine.M:
            return replace(fine, error=error, sheet_error=max(error, difference(coarse, fine)))
        coarse = fine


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
