"""Goals on the azimuthal orders that leave the device or return to its core."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from workbench.engine.solution import Solution
from workbench.goals.base import FIGURE_MARGIN, Goal, ShareGoal, flag
from workbench.goals.misfits import Alignment, Distance, Misfit
from workbench.goals.waves import (
    Reading,
    orders,
    propagating_core_order,
    radiated_alone,
    radiating_order,
    read,
    sources_in,
    unbounded,
    unit,
)
from workbench.model import CylindricalMode, Design, DesignError, checks
from workbench.model.limits import MAX_M
from workbench.model.sources import Excitation, Source, as_excitation, as_sources, stretched


@dataclass(frozen=True)
class ModePurity(ShareGoal):
    """The share of the radiated power that one azimuthal order carries.

    Args:
        source: What excites the design: one source, or a list for their coherent sum.
        mode: The order m that should carry the power.
        weight: Multiplies this goal's share of the optimiser's cost.
        aim: The share at which the goal is met, such as 0.99.
        band: (low, high) in Hz, over which the worst figure counts, or one frequency. By default the design's own.

    Example:
        >>> import workbench as wb
        >>> print(*wb.evaluate(wb.Design(), wb.ModePurity(wb.LineSource(0.1), mode=0, aim=0.8)))
        power in m = 0: 81.7%; aim 80.0%, met
    """

    mode: int = 1

    kind = "mode-purity"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("mode", checks.whole_number("mode", self.mode, -MAX_M, MAX_M))

    @property
    def label(self) -> str:
        return f"power in m = {self.mode}"

    def misfit(self, design: Design, margin: float) -> tuple[Reading, Misfit]:
        order = max(radiating_order(design, self.sources, margin), abs(self.mode))
        return Reading(outer=order), Alignment(1.0 * (orders(order) == self.mode))

    def desired_sources(self, solution: Solution) -> tuple[Source, ...]:
        return _at_equal_power((CylindricalMode(self.mode),), solution, free_phase=True)


@dataclass(frozen=True)
class LowReflection(ShareGoal):
    """The share of Σ|α⁺_m|² in the core that lies in the source's own wave, as the paper defines it.

    Args:
        source: One source in the core, or a list for their coherent sum.
        orders: The sum covers |m| up to this; by default the orders that propagate in the core.
        strict: The paper's figure overlooks reflection back into the source's own wave. If true, the figure is
            instead 1 / (1 + Σ|α⁻_m|² / Σ|α⁺_m of the source|²).
        weight: Multiplies this goal's share of the optimiser's cost.
        aim: The share at which the goal is met, such as 0.95.
        band: (low, high) in Hz, over which the worst figure counts, or one frequency. By default the design's own.
    """

    orders: int | None = None
    strict: bool = False

    kind = "low-reflection"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("strict", flag("strict", self.strict))
        if self.orders is not None:
            self._set("orders", checks.whole_number("orders", self.orders, 0, MAX_M))

    @property
    def label(self) -> str:
        return "core unreflected" if self.strict else "core purity"

    def misfit(self, design: Design, margin: float) -> tuple[Reading, Misfit]:
        if design.feeds:
            raise DesignError("LowReflection does not apply with feeds, which scatter in the core: use ReturnLoss.")
        propagating = propagating_core_order(design)
        if propagating is None or sources_in(design, self.sources, 0) != self.sources:
            raise DesignError("LowReflection needs its source in the core: move it inside the first sheet.")
        # Higher orders reach the first sheet so faintly that their α is mostly amplified truncation error.
        most = math.ceil(propagating + 4 * (propagating + 1) ** (1 / 3))
        order = propagating if self.orders is None else self.orders
        if order > most:
            raise DesignError(f"orders is {order}: in this core the sum diverges past {most}, so give at most that.")
        own = radiated_alone(unbounded(design, 0), self.sources, order)
        if not own.any():
            raise DesignError(f"orders is {order}: the source has no power in those orders, so give more.")
        misfit = Distance(0.0, float(np.linalg.norm(own))) if self.strict else Alignment(unit(own), offset=own)
        return Reading(core=order), misfit

    def from_cost(self, cost: float) -> float:
        return 1 / (1 + cost) if self.strict else super().from_cost(cost)


@dataclass(frozen=True)
class MatchField(Goal):
    """The outer field should be that of `target` alone: the paper's cost Σ|α̂_m − α̂_m of the target|².

    Both sets of amplitudes are scaled to unit power. Lower is better.

    Args:
        source: What excites the design: one source, or a list for their coherent sum.
        target: The line sources or outward modes that the device should look like.
        free_phase: Take the cost at the best overall phase.
        weight: Multiplies this goal's share of the optimiser's cost.
        aim: The cost at which the goal is met, from 0 to 4.
        band: (low, high) in Hz, over which the worst figure counts, or one frequency. By default the design's own.

    Example:
        >>> import workbench as wb
        >>> illusion = wb.MatchField(wb.LineSource(), target=wb.LineSource(rho=0.5))
        >>> print(*wb.evaluate(wb.Design(), illusion))
        field mismatch: 2.61
    """

    target: Excitation
    free_phase: bool = False

    kind = "match-field"
    higher_is_better = False
    aim_limits = (0, 4)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("free_phase", flag("free_phase", self.free_phase))
        try:
            self._set("target", as_excitation(self.target))
        except DesignError as error:
            raise DesignError(str(error).replace("source", "target", 1)) from None
        if any(target.feed is not None for target in self.apparent_sources):
            raise DesignError("target is a Port, which has no field without its feed: give a line source in its place.")
        if any(target.comes_from_afar for target in self.apparent_sources):
            raise DesignError("target comes from afar: give line sources or outward modes, or use Cloak or Beam.")

    @property
    def label(self) -> str:
        return "field mismatch"

    @property
    def apparent_sources(self) -> tuple[Source, ...]:
        return as_sources(self.target)

    def scaled(self, factor: float) -> Self:
        return super().scaled(factor).replace(target=stretched(self.target, factor))

    def desired_sources(self, solution: Solution) -> tuple[Source, ...]:
        return _at_equal_power(self.apparent_sources, solution, self.free_phase)

    def misfit(self, design: Design, margin: float) -> tuple[Reading, Misfit]:
        targets = as_sources(self.target)
        order = radiating_order(design, self.sources + targets, margin)
        wanted = radiated_alone(unbounded(design), targets, order)
        if not wanted.any():
            raise DesignError("target radiates nothing: give it an amplitude.")
        return Reading(outer=order), Alignment(unit(wanted), self.free_phase)

    def from_cost(self, cost: float) -> float:
        return 2 * cost / (1 + math.sqrt(max(1 - cost, 0))) if self.free_phase else cost

    def paper_cost(self, value: float) -> float:
        return value


def _at_equal_power(targets: tuple[Source, ...], solution: Solution, free_phase: bool) -> tuple[Source, ...]:
    """`targets` radiating the power of `solution`, with its phase if that is free, and its waves from afar."""
    order = radiating_order(solution.design, solution.sources + targets, FIGURE_MARGIN)
    actual, wanted = read(solution, Reading(outer=order)), radiated_alone(unbounded(solution.design), targets, order)
    scale = (
        np.linalg.norm(actual) / np.linalg.norm(wanted) * np.exp(1j * free_phase * np.angle(np.vdot(wanted, actual)))
    )
    arriving = [source for source in solution.sources if source.comes_from_afar]
    return *(replace(target, amplitude=scale * target.amplitude) for target in targets), *arriving  # type: ignore[type-var]
