"""What every goal has."""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Self

import numpy as np

from workbench.engine.solution import Solution
from workbench.goals.misfits import Misfit
from workbench.goals.waves import Reading, read
from workbench.model import Design, DesignError, checks
from workbench.model.dispersion import frequency_scale
from workbench.model.sources import Excitation, Source, as_excitation, as_sources, stretched

MAX_GOALS = 64
MAX_BAND_RATIO = 10

# Margins for `radiating_order`: enough to steer the search, and enough for every digit of a figure.
SEARCH_MARGIN, FIGURE_MARGIN = 3, 8

_FREQUENCY_UNITS = ((1e12, "THz"), (1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz"))

Meter = tuple[Reading, Callable[[np.ndarray], float]]


@dataclass(frozen=True)
class Goal(ABC):
    """Something a design should do: the base of every goal.

    A kind of goal gives its `label` and `misfit`, and overrides whatever else differs from the defaults here.

    Args:
        source: What excites the design: one source, or a list for their coherent sum.
        weight: Multiplies this goal's share of the optimiser's cost.
        aim: The value of the figure at which the goal counts as met, in its `units`.
        band: (low, high) in Hz, over which the worst figure counts, or one frequency. By default the design's own.
    """

    source: Excitation
    _: KW_ONLY
    weight: float = 1.0
    aim: float | None = None
    band: tuple[float, float] | None = None

    # The name in a project file; None for a goal that cannot be saved.
    kind: ClassVar[str | None] = None
    units: ClassVar[str] = "1"
    higher_is_better: ClassVar[bool] = True
    aim_limits: ClassVar[tuple[float, float]] = (0, 1)
    # A goal that only fixes the shape of the field would be content with a device that radiates nothing.
    ignores_power: ClassVar[bool] = True
    sets_power: ClassVar[bool] = False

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
        self._set("band", _checked_band(self.band))

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    def replace(self, **changes: Any) -> Self:
        """A copy with `changes` to its arguments."""
        return dataclasses.replace(self, **changes)

    @property
    def sources(self) -> tuple[Source, ...]:
        """The terms of `source`."""
        return as_sources(self.source)

    @property
    def apparent_sources(self) -> tuple[Source, ...]:
        """The sources that the device should look like, to be marked on a map."""
        return ()

    @property
    def solid_layers(self) -> int:
        """How many layers, from the core, are a given object whose size must not change."""
        return 0

    @property
    def direction(self) -> float | None:
        """Where the goal points a beam, in radians."""
        return None

    def desired_sources(self, solution: Solution) -> tuple[Source, ...]:
        """The sources that alone would make the outer field wanted of `solution`; none if no one field is wanted."""
        return ()

    def scaled(self, factor: float) -> Self:
        """This goal with every length, in wavelengths, multiplied by `factor`."""
        return self.replace(source=stretched(self.source, factor))

    def at_frequency(self, design: Design, frequency: float) -> Self:
        """This goal, with no band, for `design` taken to `frequency` Hz. Sources and targets stay put in mm."""
        moved = self if (scale := frequency_scale(design, frequency)) == 1 else self.scaled(scale)
        return moved if moved.band is None else moved.replace(band=None)

    def spot_frequencies(self, design: Design, count: int = 3) -> tuple[float, ...]:
        """`count` frequencies in Hz across the band, closer toward its edges; or the only one, such as `design`'s."""
        low, high = self.band or (design.frequency, design.frequency)
        if low == high or count == 1:
            return ((low + high) / 2,)
        return tuple(in_band((low, high), math.sin(math.pi * (n / (count - 1) - 0.5))) for n in range(count))

    @property
    def title(self) -> str:
        """The label, and the band if there is one."""
        return self.label if self.band is None else f"{self.label}, {show_frequencies(*self.band)}"

    @property
    @abstractmethod
    def label(self) -> str:
        """A few words that name the figure."""

    @abstractmethod
    def misfit(self, design: Design, margin: float) -> tuple[Reading, Misfit]:
        """The amplitudes that the goal reads, and the residual that the optimiser drives to zero.

        Args:
            design: Only its geometry counts. One that the goal does not apply to is refused.
            margin: How far past the radiating orders to read, in widths of their cut-off region.
        """

    def from_cost(self, cost: float) -> float:
        """The figure that goes with a `cost` of the misfit."""
        return cost

    def meter(self, design: Design) -> Meter:
        """The amplitudes that the figure reads in the geometry of `design`, and the figure as a function of them."""
        reading, misfit = self.misfit(design, FIGURE_MARGIN)
        return reading, lambda amplitudes: self.from_cost(float(np.sum(np.abs(misfit.residual(amplitudes)) ** 2)))

    def value(self, solution: Solution) -> float:
        """The figure at the frequency of `solution`, which is for this goal's source."""
        reading, figure = self.meter(solution.design)
        return figure(read(solution, reading))

    def show(self, value: float) -> str:
        """A `value` of the figure as text, with its unit."""
        return f"{value:.3g}"

    def paper_cost(self, value: float) -> float | None:
        """The cost that the paper gives this `value` of the figure, if it defines one."""
        return None

    def is_met(self, value: float) -> bool | None:
        """Whether a `value` of the figure reaches the aim; None with no aim."""
        if self.aim is None:
            return None
        return bool(value >= self.aim if self.higher_is_better else value <= self.aim)

    def pass_mark(self, value: float, allowance: float) -> float:
        """A study's default mark: `value` with the share `allowance` of the power astray, or an easier aim."""
        mark = self._degraded(value, allowance)
        return self.aim if self.aim is not None and self.is_met(mark) else mark

    def _degraded(self, value: float, allowance: float) -> float:
        return (1 - allowance) * value if self.higher_is_better else value + allowance


@dataclass(frozen=True)
class DecibelGoal(Goal):
    """A goal whose figure is in dB, and the higher the better."""

    units = "dB"
    decibels_per_allowance: ClassVar[float] = 10

    def show(self, value: float) -> str:
        return f"{value:.2f} dB"

    def _degraded(self, value: float, allowance: float) -> float:
        return value - allowance * self.decibels_per_allowance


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


def _checked_band(band: Any) -> tuple[float, float] | None:
    if band is None:
        return None
    edges = checks.real_array("band", band)
    if edges.shape not in ((), (2,)) or edges.min() <= 0:
        raise DesignError(f"band is {checks.shown(band)}: give (low, high) in Hz, or one frequency.")
    low, high = np.broadcast_to(edges, 2).tolist()
    if not low <= high <= MAX_BAND_RATIO * low:
        raise DesignError(
            f"band is ({low:g}, {high:g}): give the low edge in Hz, then a high one up to {MAX_BAND_RATIO} times it."
        )
    return low, high


def top_scale(design: Design, goals: Iterable[Goal]) -> float:
    """The highest frequency of any band of `goals`, over the design's own; 1 if they have none."""
    return max((goal.band[1] / design.frequency for goal in goals if goal.band), default=1.0)


def in_band(band: tuple[float, float], x: float) -> float:
    """The frequency at `x`, which runs from −1 to 1 across `band`."""
    return (band[0] * (1 - x) + band[1] * (1 + x)) / 2


def show_frequencies(*frequencies: float) -> str:
    """One frequency or a range, given in Hz, as "10 GHz" or "9.5–10.5 GHz"."""
    scale, unit = next((pair for pair in _FREQUENCY_UNITS if frequencies[-1] >= pair[0]), (1, "Hz"))
    return "–".join(dict.fromkeys(f"{frequency / scale:.6g}" for frequency in frequencies)) + f" {unit}"


def flag(name: str, value: Any) -> bool:
    """`value` if it is True or False."""
    if not isinstance(value, bool | np.bool_):
        raise DesignError(f"{name} is {checks.shown(value)}: give True or False.")
    return bool(value)


def decibels(ratio: float) -> float:
    """A ratio of powers in dB, down to −300."""
    return 10 * math.log10(max(ratio, 1e-30))
