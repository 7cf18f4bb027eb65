"""What is minimised, and the truncations at which to work on it."""

from dataclasses import dataclass
from functools import cached_property

from workbench.engine.convergence import first_guess
from workbench.engine.coupling import Coupling, entries
from workbench.goals.base import Goal
from workbench.model import CylindricalMode, Design, Profile, Sheet
from workbench.model.limits import MAX_M
from workbench.synthesis.variables import Variables


@dataclass(frozen=True, eq=False)
class Problem:
    """Goals for some variables. `widest` is the design with its radii as far out as they may go.

    With `robust` above zero the cost is the one expected when every coefficient has that relative error:
    from the waves to first order in the errors, or if `sampled` from a solve for each of a fixed set of draws.
    """

    variables: Variables
    goals: tuple[Goal, ...]
    widest: Design
    robust: float = 0.0
    sampled: bool = False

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
        modes = [source for goal in self.goals for source in goal.sources if isinstance(source, CylindricalMode)]
        guess = first_guess(bare, modes)
        return min(guess - round(2 * guess ** (1 / 3)) + self.reach, MAX_M)

    @property
    def most_M(self) -> int:
        """The order past which a design is taken not to converge."""
        return min(max(5 * self.least_M, self.least_M + 200), MAX_M)

    def next_M(self, M: int) -> int:
        """The order that checks a solve at `M`."""
        return min(M + max(M // 5, 2 * self.reach, 4), MAX_M)

    @staticmethod
    def draws_for(coefficients: int) -> int:
        """More draws than coefficients, or a design could hide its sensitivity between them."""
        return min(max(coefficients + 9, 32), 128)

    def work_per_step(self, M: int) -> float:
        """About how many multiplications one step of descent takes."""
        channels, count = self.coupling.channels.size, self.variables.present.size
        width = channels * (max(self.reach, self.coupling.reach(M)) + 1)
        columns = count * len({goal.sources for goal in self.goals})
        work = (2 * M + 1) * channels * width * (width + columns) + 5e5 * (1 + 2 * bool(self.variables.moving))
        if self.sampled:
            return work * self.draws_for(count)
        return work + bool(self.robust) * 60 * self.least_M * count * columns
