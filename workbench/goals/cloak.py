"""The goal of hiding an object."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from workbench.engine.cascade import solve_truncated
from workbench.engine.convergence import TOLERANCE
from workbench.engine.solution import Solution
from workbench.goals.base import DecibelGoal, decibels
from workbench.goals.misfits import Distance, Misfit
from workbench.goals.waves import Reading, radiated_alone, radiating_order, read, unbounded
from workbench.model import Design, DesignError, Sheet, checks
from workbench.model.limits import MAX_SHEETS
from workbench.model.sources import Source, named_order


@dataclass(frozen=True)
class Cloak(DecibelGoal):
    """How far the total scattering is below that of the bare object, in dB.

    Args:
        source: What excites the design: one source, or a list for their coherent sum.
        layers: The object is this many innermost layers, without sheets but with any feeds; by default the core.
        weight: Multiplies this goal's share of the optimiser's cost.
        aim: The reduction at which the goal is met, in dB.
        band: (low, high) in Hz, over which the worst figure counts, or one frequency. By default the design's own.
    """

    layers: int = 1

    kind = "cloak"
    decibels_per_allowance = 30
    aim_limits = (-100, 300)
    ignores_power = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("layers", checks.whole_number("layers", self.layers, 1, MAX_SHEETS))
        if any(source.feed is not None for source in self.sources):
            raise DesignError("Cloak hides the feeds too, so its source cannot be a Port: give a PlaneWave.")

    @property
    def label(self) -> str:
        return "scattering down"

    @property
    def solid_layers(self) -> int:
        return self.layers

    def desired_sources(self, solution: Solution) -> tuple[Source, ...]:
        return self.sources

    def misfit(self, design: Design, margin: float) -> tuple[Reading, Misfit]:
        order = radiating_order(design, margin=margin)
        media = design.media[: min(self.layers, len(design.sheets))]
        if not design.feeds and all(medium == design.media[-1] for medium in media):
            raise DesignError(
                f"Cloak has nothing to hide in the first {self.layers} layer(s): make media[0] PEC or a "
                "dielectric, or raise `layers`."
            )
        bare = design.replace(sheets=map(Sheet, design.radii[: len(media)]), media=(*media, design.media[-1]))
        undisturbed = radiated_alone(unbounded(design), self.sources, order)
        return Reading(outer=order), Distance(undisturbed, _scattered_by(bare, self.sources, order))

    def from_cost(self, cost: float) -> float:
        return 0.0 - decibels(cost)


@lru_cache(maxsize=256)
def _scattered_by(bare: Design, sources: tuple[Source, ...], order: int) -> float:
    outgoing = read(solve_truncated(bare, sources, max(order, named_order(sources)), TOLERANCE), Reading(outer=order))
    if not (size := np.linalg.norm(outgoing - radiated_alone(unbounded(bare), sources, order))):
        raise DesignError("Cloak has nothing to hide: the bare object does not scatter this source.")
    return float(size)
