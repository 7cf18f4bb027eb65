"""Goals on the waves that return to the cables."""

import math
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from workbench.goals.base import DecibelGoal, Meter, decibels
from workbench.goals.misfits import Ceiling, Misfit, Picked
from workbench.goals.waves import Reading
from workbench.model import Design, DesignError

# A penalty settles a little short of its threshold when other goals pull against it.
_MARGIN_DB = 1.5


@dataclass(frozen=True)
class PortGoal(DecibelGoal):
    """How far the worst of some groups of returning waves is below the power that arrives."""

    aim_limits = (0, 300)
    decibels_per_allowance = 30

    def __post_init__(self) -> None:
        super().__post_init__()
        if any(source.feed is None for source in self.sources):
            raise DesignError(f"{type(self).__name__} needs a wave on a cable: give a Port as its source.")

    @abstractmethod
    def _groups(self, is_driven: np.ndarray) -> np.ndarray:
        """The cables of each group: (group, member)."""

    def _returns(self, design: Design) -> tuple[np.ndarray, float]:
        """The groups in `design`, and the root of the power that arrives."""
        arriving = np.zeros(len(design.feeds), complex)
        for source in self.sources:
            source.centre(design)  # refuses a port that is not there
            arriving[source.feed] += source.amplitude
        if not arriving.any():
            raise DesignError("the terms of source cancel, so nothing arrives: change an amplitude.")
        return self._groups(arriving != 0), float(np.linalg.norm(arriving))

    def meter(self, design: Design) -> Meter:
        groups, size = self._returns(design)
        return Reading(returned=True), lambda waves: 0.0 - decibels(np.sum(np.abs(waves[groups] / size) ** 2, 1).max())

    def misfit(self, design: Design, margin: float) -> tuple[Reading, Misfit]:
        groups, size = self._returns(design)
        if self.aim is None:
            return Reading(returned=True), Picked(groups.ravel(), size)
        return Reading(returned=True), Ceiling(groups, size * math.sqrt(10 ** (-(self.aim + _MARGIN_DB) / 10)))

    def _degraded(self, value: float, allowance: float) -> float:
        # A passive device cannot fail a mark below 0 dB.
        return max(super()._degraded(value, allowance), value / 2)

    @property
    def _ports(self) -> str:
        return "feed " + " + ".join(dict.fromkeys(str((source.feed or 0) + 1) for source in self.sources))


@dataclass(frozen=True)
class ReturnLoss(PortGoal):
    """How far the power that returns on the driven cable is below what arrives on it, in dB: −20 log₁₀|S_ii|.

    Args:
        source: A `Port`. For a list of them, the powers on their cables are summed.
        weight: Multiplies this goal's share of the optimiser's cost.
        aim: The return loss at which the goal is met, in dB. The optimiser asks for little more.
        band: (low, high) in Hz, over which the worst figure counts, or one frequency. By default the design's own.

    Example:
        >>> import workbench as wb
        >>> bare = wb.Design(feeds=[wb.CoaxFeed()], height_mm=5)
        >>> print(*wb.evaluate(bare, ReturnLoss(wb.Port(0), aim=15)))
        return loss at feed 1: 3.02 dB; aim 15.00 dB, NOT MET
    """

    kind = "return-loss"

    @property
    def label(self) -> str:
        return f"return loss at {self._ports}"

    def _groups(self, is_driven: np.ndarray) -> np.ndarray:
        return np.flatnonzero(is_driven)[None]


@dataclass(frozen=True)
class Isolation(PortGoal):
    """How far the strongest wave on any other cable is below what arrives, in dB: the least −20 log₁₀|S_ji|.

    Args:
        source: A `Port`, or a list of them driven together.
        weight: Multiplies this goal's share of the optimiser's cost.
        aim: The isolation at which the goal is met, in dB. The optimiser asks for little more.
        band: (low, high) in Hz, over which the worst figure counts, or one frequency. By default the design's own.
    """

    kind = "isolation"

    @property
    def label(self) -> str:
        return f"isolation from {self._ports}"

    def _groups(self, is_driven: np.ndarray) -> np.ndarray:
        if is_driven.all():
            raise DesignError("Isolation needs a feed that is not driven: add one to feeds, or use ReturnLoss.")
        return np.flatnonzero(~is_driven)[:, None]
