"""Goals on the far field: its pattern, a beam, and its power."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from workbench.engine.convergence import solve_modes
from workbench.goals.base import FIGURE_MARGIN, DecibelGoal, Goal, Meter, decibels
from workbench.goals.misfits import Alignment, Floor, Misfit, Reach, Shape
from workbench.goals.waves import (
    Reading,
    pattern_matrix,
    radiated_alone,
    radiating_order,
    read,
    unbounded,
    unit,
)
from workbench.model import Design, DesignError, checks
from workbench.model.limits import MAX_CELLS
from workbench.model.sources import Source

# A penalty settles a little short of its threshold when other goals pull against it.
_MARGIN_DB = 0.3


@dataclass(frozen=True)
class FarFieldPattern(Goal):
    """|F(φ)| should have a given shape. The figure is the mean square difference, both scaled to RMS 1.

    Args:
        source: What excites the design: one source, or a list for their coherent sum.
        pattern: Amplitudes (not dB) at equal steps from φ = 0, joined by straight lines; or a function of φ in
            radians, which is sampled every degree.
        weight: Multiplies this goal's share of the optimiser's cost.
        aim: The difference at which the goal is met, from 0 to 2.
        band: (low, high) in Hz, over which the worst figure counts, or one frequency. By default the design's own.
    """

    pattern: Sequence[float]

    kind = "far-field-pattern"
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
class Beam(DecibelGoal):
    """The directivity in one direction, in dB above a line source on its own.

    Args:
        source: What excites the design: one source, or a list for their coherent sum.
        phi: The direction of the beam, in radians.
        weight: Multiplies this goal's share of the optimiser's cost.
        aim: The directivity at which the goal is met, in dB. Beyond it the optimiser puts other goals first.
        band: (low, high) in Hz, over which the worst figure counts, or one frequency. By default the design's own.

    Example:
        >>> import workbench as wb
        >>> pair = [wb.LineSource(0.125, amplitude=-1j), wb.LineSource(0.125, phi=3.14159)]
        >>> print(*wb.evaluate(wb.Design(), wb.Beam(pair, phi=0)))
        directivity at 0°: 3.01 dB
    """

    phi: float = 0.0

    kind = "beam"
    aim_limits = (-100, 100)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("phi", checks.real_number("phi", self.phi))

    @property
    def label(self) -> str:
        return f"directivity at {math.degrees(self.phi):.4g}°"

    @property
    def direction(self) -> float:
        return self.phi

    def misfit(self, design: Design, margin: float) -> tuple[Reading, Misfit]:
        # The best that these orders can do is to add in phase toward φ, with equal amplitudes.
        order = radiating_order(design, self.sources, margin)
        best = Alignment(unit(pattern_matrix(order, np.array(self.phi)).conj()))
        if self.aim is None:
            return Reading(outer=order), best
        return Reading(outer=order), Reach(best, math.sqrt(10 ** ((self.aim + _MARGIN_DB) / 10) / (2 * order + 1)))

    def meter(self, design: Design) -> Meter:
        order = radiating_order(design, self.sources, FIGURE_MARGIN)
        toward = pattern_matrix(order, np.array(self.phi))
        return Reading(outer=order), lambda amplitudes: decibels(abs(unit(amplitudes) @ toward) ** 2)


@dataclass(frozen=True)
class RadiatedPower(Goal):
    """The radiated power, over what the source radiates with no device at all. A `Port` keeps the bare feeds.

    Args:
        source: What excites the design: one source, or a list for their coherent sum.
        weight: Multiplies this goal's share of the optimiser's cost.
        aim: The least power, as a multiple of the bare power. The optimiser asks for little more.
        band: (low, high) in Hz, over which the worst figure counts, or one frequency. By default the design's own.
    """

    aim: float = 0.5

    kind = "radiated-power"
    aim_limits = (1e-12, 1e6)
    ignores_power = False
    sets_power = True

    def __post_init__(self) -> None:
        self._set("aim", checks.positive_number("aim", self.aim))
        super().__post_init__()
        if any(source.comes_from_afar for source in self.sources):
            raise DesignError("source comes from afar, so it has no power of its own: give a line source or a mode.")

    @property
    def label(self) -> str:
        return "radiated power"

    def _bare_power(self, design: Design) -> float:
        order = radiating_order(design, self.sources, FIGURE_MARGIN)
        space = unbounded(design)
        if any(source.feed is not None for source in self.sources):
            space = space.replace(feeds=design.feeds, height_mm=design.height_mm)
        if not (power := _radiated_by(space, self.sources, order)):
            raise DesignError("the terms of source cancel, so it has no power of its own: change an amplitude.")
        return power

    def misfit(self, design: Design, margin: float) -> tuple[Reading, Misfit]:
        # A penalty settles a little short of its threshold when other goals pull against it.
        level = 1.1 * self.aim * self._bare_power(design)
        return Reading(outer=radiating_order(design, self.sources, margin)), Floor(level)

    def meter(self, design: Design) -> Meter:
        order, bare = radiating_order(design, self.sources, FIGURE_MARGIN), self._bare_power(design)
        return Reading(outer=order), lambda amplitudes: float(np.linalg.norm(amplitudes) ** 2 / bare)

    def show(self, value: float) -> str:
        return f"{value:.3g}× bare"


@lru_cache(maxsize=256)
def _radiated_by(space: Design, sources: tuple[Source, ...], order: int) -> float:
    """Σ|α⁺|² in a design with no sheets."""
    outgoing = (
        read(solve_modes(space, sources), Reading(order)) if space.feeds else radiated_alone(space, sources, order)
    )
    return float(np.linalg.norm(outgoing) ** 2)
