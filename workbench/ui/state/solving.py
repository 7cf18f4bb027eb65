"""Solves that keep up with the hand. Copper and the search of a band follow in the background."""

from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, NamedTuple

from workbench.engine.cascade import solve_truncated
from workbench.engine.convergence import first_guess, solve_modes
from workbench.engine.fast_model import fast_model
from workbench.engine.solution import Solution
from workbench.goals import Goal
from workbench.goals.merit import FigureOfMerit, figure_of, figures_of
from workbench.model import Design, Source
from workbench.model.sources import named_order
from workbench.ui.state.allowance import Allowance
from workbench.ui.state.background import Background

# Where automatic M stops when going on to the limit would stall the page.
LIVE_M = 400
# The design's own frequency, and three in each band.
_REFERENCES = 16
# A design that needs this many times the reference's M has outgrown it.
_OUTGROWN = 1.1

Sources = tuple[Source, ...]


class Reference(NamedTuple):
    """A design whose copper has been solved at `M`, and is still in the engine's cache."""

    design: Design
    M: int
    error: float
    tolerance: float


def has_copper(design: Design) -> bool:
    """True when some ring is to be solved full-wave."""
    return any(sheet.ring and sheet.ring.sheet_model == "copper" for sheet in design.sheets)


class LiveSolver:
    """Gives the best answer that can be had at once, and asks `background` for a better one when the hand rests.

    `dragging_M` is the M that served when the present drag began, or None at rest. `design` is the one being tuned,
    whose copper corrects the fast model from then on.
    """

    def __init__(self, background: Background, allowance: Allowance) -> None:
        self.allowance, self._background = allowance, background
        self.dragging_M: int | None = None
        self.design: Design | None = None
        self.references: dict[float, Reference] = {}
        self._solved = lru_cache(maxsize=16)(solve_modes)
        self._corrected = lru_cache(maxsize=16)(_corrected)
        self._spot_checked, self._corrections = lru_cache(maxsize=4)(self._spot_check), 0

    def solution(self, design: Design, sources: Sources, M: int | None = None) -> Solution:
        """On the copper if that has been solved, and until then on the fast model."""
        if not has_copper(design):
            return self._quick(design, sources, M)
        # The fast model goes first, so that nothing is asked for a design that it refuses.
        best = self._background.known(self._copper, design, sources, M) or self._quick(design, sources, M)
        return self._eventually(self._copper, design, sources, M) or best

    def final_solution(self, design: Design, sources: Sources, M: int | None) -> Solution:
        """On the copper, however long that takes."""
        if not has_copper(design):
            return self._quick(design, sources, M)
        return self._background.known(self._copper, design, sources, M) or self._copper(design, sources, M)

    def figure(self, goal: Goal, design: Design, beside: tuple[Goal, ...]) -> FigureOfMerit:
        """Over a band, the worst once it has been found, and until then that of the edges and the middle.

        The goals `beside` it that have the same band share its search.
        """
        if goal.band is None:
            return figure_of(goal, self.solution(design, goal.sources))
        together = tuple(other for other in beside if other.band == goal.band) if goal in beside else (goal,)
        figures = self._eventually(self._worst, design, together)
        return (figures or self._spot_checked(design, together, self.dragging_M, self._corrections))[
            together.index(goal)
        ]

    def _spot_check(self, design: Design, goals: tuple[Goal, ...], *_: object) -> tuple[FigureOfMerit, ...]:
        """Further arguments are what else the answer depends on, for its cache."""
        return figures_of(design, goals, self._quick, quick=True)

    def reference_for(self, design: Design) -> Design | None:
        """The last design near this one whose copper was solved."""
        known = self.references.get(design.frequency)
        return known.design if known and known.design.media == design.media else None

    def _eventually(self, *task: object) -> Any:
        return (self._background.get if self.dragging_M is None else self._background.known)(*task)

    def _quick(self, design: Design, sources: Sources, M: int | None = None) -> Solution:
        most = self.allowance.highest_M(design)
        if has_copper(design):
            if M is None and self.reference_for(design):
                reference = self.references[design.frequency]
                if first_guess(design, sources) <= _OUTGROWN * reference.M:
                    return self._corrected(design, sources, reference)
            design = fast_model(design)
        if M is not None or not design.is_smooth:
            return self._solved(design, sources, M, None, most)
        if self.dragging_M and named_order(sources) == 0:
            # The M that served a moment ago will nearly always do, and saves the search.
            again = self._solved(design, sources, self.dragging_M, None, most)
            if again.converged:
                return again
        quick = self._solved(design, sources, None, None, min(LIVE_M, most))
        final = quick.converged or self.dragging_M is not None
        return quick if final else self._solved(design, sources, None, None, most)

    def _copper(self, design: Design, sources: Sources, M: int | None) -> Solution:
        solution = solve_modes(design, sources, M, None, self.allowance.highest_M(design))
        if M is None and design == self.design:
            self._refer_to(solution)
        return solution

    def _worst(self, design: Design, goals: tuple[Goal, ...]) -> tuple[FigureOfMerit, ...]:
        solutions: dict[tuple[Design, Sources], Solution] = {}

        def solve(shifted: Design, sources: Sources, refer: bool = False) -> Solution:
            self._background.check()
            if (shifted, sources) not in solutions:
                solutions[shifted, sources] = solve_modes(shifted, sources, max_M=self.allowance.highest_M(shifted))
            if refer:
                self._refer_to(solutions[shifted, sources])
            return solutions[shifted, sources]

        figures = figures_of(design, goals, solve)
        if has_copper(design) and design == self.design:
            figures_of(design, goals, partial(solve, refer=True), quick=True)
        return tuple(figures)

    def _refer_to(self, solution: Solution) -> None:
        """Let this copper correct the fast model at its frequency. One solve now fills the caches for the next drag."""
        design, reference = solution.design, Reference(solution.design, solution.M, solution.error, solution.tolerance)
        _corrected(design, solution.sources, reference)
        self.references = dict([*self.references.items(), (design.frequency, reference)][-_REFERENCES:])
        self._corrections += 1


def _corrected(design: Design, sources: Sources, reference: Reference) -> Solution:
    """The fast model at the reference's M, whose error it takes. A search for M would solve that copper again."""
    solution = solve_truncated(fast_model(design, reference.design), sources, reference.M, reference.tolerance)
    return replace(solution, error=reference.error)
