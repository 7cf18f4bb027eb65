"""What is minimised, and the frequencies and truncations at which to work on it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from workbench.engine.convergence import first_guess
from workbench.engine.coupling import Coupling, entries
from workbench.engine.fast_model import fast_model
from workbench.goals.base import Goal
from workbench.model import Design, Profile, Sheet
from workbench.model.dispersion import at_frequency
from workbench.model.limits import MAX_M
from workbench.model.units import K0
from workbench.synthesis.laws import Printer, ideal_law
from workbench.synthesis.variables import Variables

# A band is first sampled this often for each radian by which kρ of the outermost sheet changes across it.
_SAMPLES_PER_RADIAN = 2.5
_MOST_SAMPLES = 25


@dataclass(frozen=True, eq=False)
class Problem:
    """Goals for some variables. `widest` is the design with its radii as far out as they may go.

    With `robust` above zero the cost is the one expected when every coefficient has that relative error:
    from the waves to first order in the errors, or if `sampled` from a solve for each of a fixed set of draws.
    With `etching_mm` it is the worst of that error either way and none.

    A `fine` problem samples each band twice as densely, and comes nearer its worst case. `dips` are further
    frequencies to sample, as (goal, scale). With a `printer` the profiles stand for copper, and once they are on
    their boards `corrections` holds what the fast model lacks, by scale and pair of sheets.
    """

    variables: Variables
    goals: tuple[Goal, ...]
    widest: Design
    robust: float = 0.0
    sampled: bool = False
    etching_mm: float = 0.0
    fine: bool = True
    dips: tuple[tuple[int, float], ...] = ()
    printer: Printer | None = None
    corrections: Mapping[float, Mapping[tuple[int, int], np.ndarray]] | None = field(default=None, repr=False)

    @cached_property
    def conditions(self) -> dict[tuple[float, float], list[int]]:
        """The goals that apply in each condition, which is a frequency over the design's and an etching error."""
        found: dict[tuple[float, float], list[int]] = {}
        for index, goal in enumerate(self.goals):
            for scale in dict.fromkeys([*self._scales(goal), *(at for owner, at in self.dips if owner == index)]):
                for etching in dict.fromkeys((0.0, -self.etching_mm, self.etching_mm)):
                    found.setdefault((scale, etching), []).append(index)
        return found

    def _scales(self, goal: Goal) -> list[float]:
        design, (low, high) = self.widest, goal.band or (0, 0)
        radians = (high - low) / design.frequency * K0 * design.radii[-1]
        steps = min(max(1 + math.ceil(_SAMPLES_PER_RADIAN * radians), 2), _MOST_SAMPLES)
        return [round(f / design.frequency, 12) for f in goal.spot_frequencies(design, steps * (1 + self.fine) + 1)]

    @property
    def sharpness(self) -> int:
        """The power by which a goal's costs are averaged over its conditions."""
        return 24 if self.fine else 4

    @cached_property
    def is_reshaped(self) -> bool:
        """True when the profiles are not solved just as they are."""
        return any(p.law is not ideal_law for p in self.variables.profiles) or list(self.conditions) != [(1.0, 0.0)]

    @cached_property
    def nominal(self) -> "Problem":
        """The cheapest problem that leads the same way: with no errors, and few frequencies."""
        if not self.robust and len(self.conditions) == 1:
            return self
        return replace(self, robust=0.0, sampled=False, etching_mm=0.0, fine=False)

    def printed_at(self, x: np.ndarray) -> Design:
        """The design that `x` stands for, cut into copper if there is a printer."""
        design = self.variables.design_at(x)
        if self.printer is None:
            return design
        return self.printer.cut(self.printer.boarded(design) if self.corrections is None else design)

    def preview_at(self, x: np.ndarray) -> Design:
        """The same, in a form that is quick to solve."""
        return self.printed_at(x) if self.printer is None else fast_model(self.printed_at(x))

    @cached_property
    def coupling(self) -> Coupling:
        """The coupling of the present design, with the channels of every tuned profile."""
        design = self.variables.design_at(self.variables.present)
        placed = ((p.sheet, entries(design.polarization, p.kind)) for p in self.variables.profiles)
        return Coupling(design, keep=(2 * sheet + row for sheet, terms in placed for row, _, _ in terms))

    @cached_property
    def reach(self) -> int:
        """The highest order of any smooth profile."""
        fixed = (term.profile.K for term in self.coupling.terms if isinstance(term.profile, Profile))
        return max([*fixed, *(len(profile.fixed) // 2 for profile in self.variables.profiles)])

    @cached_property
    def least_M(self) -> int:
        """The working order to begin with: the waves that propagate at the sheets, and one coupling beyond."""
        bare = self.widest.replace(sheets=map(Sheet, self.widest.radii))
        highest = at_frequency(bare, bare.frequency * max(scale for scale, _ in self.conditions))
        guess = first_guess(highest, [source for goal in self.goals for source in goal.sources if source.order])
        return min(guess - round(2 * guess ** (1 / 3)) + self.reach, MAX_M)

    @property
    def most_M(self) -> int:
        """The order past which a design is taken not to converge."""
        if self.is_reshaped:
            return min(3 * self.least_M, MAX_M)
        return min(max(5 * self.least_M, self.least_M + 200), MAX_M)

    def next_M(self, M: int) -> int:
        """The order that checks a solve at `M`. Corrections hold for one order only."""
        return M if self.corrections else min(M + max(M // 5, 2 * self.reach, 4), MAX_M)

    @staticmethod
    def draws_for(coefficients: int) -> int:
        """More draws than coefficients, or a design could hide its sensitivity between them."""
        return min(max(coefficients + 9, 32), 128)

    def work_per_step(self, M: int) -> float:
        """About how many multiplications one step of descent takes in one condition."""
        channels, count = self.coupling.channels.size, self.variables.present.size
        width = channels * (max(self.reach, self.coupling.reach(M)) + 1)
        columns = count * len({goal.sources for goal in self.goals})
        work = (2 * M + 1) * channels * width * (width + columns) + 5e5 * (1 + 2 * bool(self.variables.moving))
        if self.sampled:
            return work * self.draws_for(count)
        return work + bool(self.robust) * 60 * self.least_M * count * columns
