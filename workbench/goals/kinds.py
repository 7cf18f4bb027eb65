"""The goals: what each one measures, and the residual that the optimiser drives to zero."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from workbench.engine import farfield
from workbench.engine.cascade import solve_truncated
from workbench.engine.convergence import TOLERANCE
from workbench.engine.solution import Solution
from workbench.goals.base import FIGURE_MARGIN, Goal, ShareGoal, flag
from workbench.goals.custom import Waves, custom_misfit
from workbench.goals.misfits import Alignment, Distance, Floor, Misfit, Shape
from workbench.goals.waves import (
    Reading,
    orders,
    pattern_matrix,
    propagating_core_order,
    radiated_alone,
    radiating_order,
    read,
    sources_in,
    unbounded,
    unit,
)
from workbench.model import Design, DesignError, Sheet, checks
from workbench.model.limits import MAX_CELLS, MAX_M, MAX_SHEETS
from workbench.model.sources import Excitation, Source, as_excitation, as_sources, comes_from_afar, named_order


@dataclass(frozen=True)
class ModePurity(ShareGoal):
    """The share of the radiated power that order `mode` carries."""

    mode: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("mode", checks.whole_number("mode", self.mode, -MAX_M, MAX_M))

    @property
    def label(self) -> str:
        return f"power in m = {self.mode}"

    def misfit(self, design: Design, margin: float) -> tuple[Reading, Misfit]:
        order = max(radiating_order(design, self.sources, margin), abs(self.mode))
        return Reading(outer=order), Alignment(1.0 * (orders(order) == self.mode))


@dataclass(frozen=True)
class LowReflection(ShareGoal):
    """The share of Σ|α⁺_m|² in the core that lies in the source's own wave, as the paper defines it.

    The sum covers |m| ≤ `orders`, by default those that propagate. That figure overlooks reflection back into
    the source's own wave; with `strict` it is instead 1 / (1 + Σ|α⁻_m|² / Σ|α⁺_m of the source|²).
    """

    orders: int | None = None
    strict: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("strict", flag("strict", self.strict))
        if self.orders is not None:
            self._set("orders", checks.whole_number("orders", self.orders, 0, MAX_M))

    @property
    def label(self) -> str:
        return "core unreflected" if self.strict else "core purity"

    def misfit(self, design: Design, margin: float) -> tuple[Reading, Misfit]:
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

    Both sets of amplitudes are scaled to unit power. With `free_phase`, the cost is at the best overall phase.
    """

    target: Excitation
    free_phase: bool = False

    higher_is_better = False
    aim_limits = (0, 4)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("free_phase", flag("free_phase", self.free_phase))
        try:
            self._set("target", as_excitation(self.target))
        except DesignError as error:
            raise DesignError(str(error).replace("source", "target", 1)) from None
        if any(map(comes_from_afar, as_sources(self.target))):
            raise DesignError("target comes from afar: give line sources or outward modes, or use Cloak or Beam.")

    @property
    def label(self) -> str:
        return "field mismatch"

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


@dataclass(frozen=True)
class FarFieldPattern(Goal):
    """|F(φ)| should have the shape `pattern`. The figure is the mean square difference, both scaled to RMS 1.

    `pattern` holds amplitudes at equal steps from φ = 0, joined by straight lines, or is a function of φ in
    radians, which is sampled every degree.
    """

    pattern: Sequence[float]

    higher_is_better = False
    aim_limits = (0, 2)

    def __post_init__(self) -> None:
        super().__post_init__()
        pattern: Any = self.pattern
        if callable(pattern):
            pattern = [pattern(phi) for phi in np.radians(np.arange(360))]
        values = checks.real_array("pattern", checks.items("pattern", pattern, MAX_CELLS))
        if values.ndim != 1 or np.any(values < 0) or not values.any():
            raise DesignError(f"pattern is {checks.shown(values.tolist())}: give amplitudes (not dB), none negative.")
        self._set("pattern", tuple(values.tolist()))

    @property
    def label(self) -> str:
        return "pattern mismatch"

    def misfit(self, design: Design, margin: float) -> tuple[Reading, Misfit]:
        order = radiating_order(design, self.sources, margin)
        # The angles do not depend on the margin, so that the search and the figure sample alike.
        count = 180 * (1 + radiating_order(design, self.sources) // 45)
        return Reading(outer=order), _shape(tuple(self.pattern), order, count)


@lru_cache(maxsize=8)
def _shape(pattern: tuple[float, ...], order: int, count: int) -> Shape:
    turns = np.arange(count) / count
    wanted = np.interp(turns, np.arange(len(pattern)) / len(pattern), pattern, period=1)
    if not wanted.any():
        raise DesignError(f"pattern is narrower than {360 / count:g}°, finer than this device can form: use Beam.")
    return Shape(pattern_matrix(order, 2 * np.pi * turns) / math.sqrt(count), unit(wanted))


@dataclass(frozen=True)
class Beam(Goal):
    """The directivity toward `phi` (radians), in dB above a line source on its own."""

    phi: float = 0.0

    aim_limits = (-100, 100)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("phi", checks.real_number("phi", self.phi))

    @property
    def label(self) -> str:
        return f"directivity at {math.degrees(self.phi):.4g}°"

    def misfit(self, design: Design, margin: float) -> tuple[Reading, Misfit]:
        # The best that these orders can do is to add in phase toward φ, with equal amplitudes.
        order = radiating_order(design, self.sources, margin)
        return Reading(outer=order), Alignment(unit(pattern_matrix(order, np.array(self.phi)).conj()))

    def value(self, solution: Solution) -> float:
        order = radiating_order(solution.design, self.sources, FIGURE_MARGIN)
        toward = unit(read(solution, Reading(outer=order))) @ pattern_matrix(order, np.array(self.phi))
        return _decibels(abs(toward) ** 2)

    def show(self, value: float) -> str:
        return f"{value:.2f} dB"


@dataclass(frozen=True)
class Cloak(Goal):
    """How far the total scattering is below that of the bare object, in dB.

    The object is the innermost `layers` layers, without sheets; by default the core.
    """

    layers: int = 1

    aim_limits = (-100, 300)
    ignores_power = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("layers", checks.whole_number("layers", self.layers, 1, MAX_SHEETS))

    @property
    def label(self) -> str:
        return "scattering down"

    def misfit(self, design: Design, margin: float) -> tuple[Reading, Misfit]:
        order = radiating_order(design, margin=margin)
        media = design.media[: min(self.layers, len(design.sheets))]
        if all(medium == design.media[-1] for medium in media):
            raise DesignError(
                f"Cloak has nothing to hide in the first {self.layers} layer(s): make media[0] PEC or a "
                "dielectric, or raise `layers`."
            )
        bare = design.replace(sheets=map(Sheet, design.radii[: len(media)]), media=(*media, design.media[-1]))
        undisturbed = radiated_alone(unbounded(design), self.sources, order)
        return Reading(outer=order), Distance(undisturbed, _scattered_by(bare, self.sources, order))

    def from_cost(self, cost: float) -> float:
        return 0.0 - _decibels(cost)

    def show(self, value: float) -> str:
        return f"{value:.2f} dB"


@lru_cache(maxsize=16)
def _scattered_by(bare: Design, sources: tuple[Source, ...], order: int) -> float:
    outgoing = read(solve_truncated(bare, sources, max(order, named_order(sources)), TOLERANCE), Reading(outer=order))
    if not (size := np.linalg.norm(outgoing - radiated_alone(unbounded(bare), sources, order))):
        raise DesignError("Cloak has nothing to hide: the bare object does not scatter this source.")
    return float(size)


@dataclass(frozen=True)
class RadiatedPower(Goal):
    """The radiated power should be at least `aim` times what the source radiates with no device at all."""

    aim: float = 0.5

    aim_limits = (1e-12, 1e6)
    ignores_power = False

    def __post_init__(self) -> None:
        self._set("aim", checks.positive_number("aim", self.aim))
        super().__post_init__()
        if any(map(comes_from_afar, self.sources)):
            raise DesignError("source comes from afar, so it has no power of its own: give a line source or a mode.")

    @property
    def label(self) -> str:
        return "radiated power"

    def _bare_power(self, design: Design) -> float:
        order = radiating_order(design, self.sources, FIGURE_MARGIN)
        if not (size := np.linalg.norm(radiated_alone(unbounded(design), self.sources, order))):
            raise DesignError("the terms of source cancel, so it has no power of its own: change an amplitude.")
        return float(size**2)

    def misfit(self, design: Design, margin: float) -> tuple[Reading, Misfit]:
        # A penalty settles a little short of its threshold when other goals pull against it.
        level = 1.1 * self.aim * self._bare_power(design)
        return Reading(outer=radiating_order(design, self.sources, margin)), Floor(level)

    def value(self, solution: Solution) -> float:
        bare = self._bare_power(solution.design)
        return farfield.mean_square(solution) / bare

    def show(self, value: float) -> str:
        return f"{value:.3g}× bare"


@dataclass(frozen=True)
class CustomGoal(Goal):
    """`function(waves)` returns a number, or an array of them, that should be zero. See `Waves`.

    The figure is the sum of their squared magnitudes. Values of size one weigh about as much as other goals.
    """

    function: Callable[[Waves], ArrayLike]
    name: str = "custom cost"

    higher_is_better = False
    aim_limits = (0, 1e15)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not callable(self.function):
            raise DesignError(f"function is {checks.shown(self.function)}: give a function of one argument.")
        self._set("name", str(self.name))

    @property
    def label(self) -> str:
        return self.name

    def misfit(self, design: Design, margin: float) -> tuple[Reading, Misfit]:
        return custom_misfit(self.function, self.name, design, self.sources)


def _decibels(ratio: float) -> float:
    return 10 * math.log10(max(ratio, 1e-30))
