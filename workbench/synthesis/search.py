"""The search over many starts: heats of successive halving, then a polish of the best.

Every choice depends on the seed and on finished results, never on which worker finished first.
"""

import itertools
import math
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from workbench.goals.base import Goal
from workbench.goals.merit import FigureOfMerit, evaluate
from workbench.support.progress import Cancelled
from workbench.support.tasks import as_finished
from workbench.synthesis.bounds import Bounds, allowed_present
from workbench.synthesis.descent import Candidate, descend
from workbench.synthesis.objective import Objective
from workbench.synthesis.problem import Problem
from workbench.synthesis.starts import draw_start
from workbench.synthesis.watch import Watch

_HEAT, _WIDEST_HEAT = 16, 256
_FIRST_STEPS = 15
# Each later round of a heat: its ridge, its steps, and the share of the starts that goes on.
_ROUNDS = ((0.03, 20, 1 / 2), (0.012, 25, 1 / 4), (0.0, 25, 1 / 8), (0.0, 50, 1 / 8))
# From this round on the ridge is the caller's, and a robust search descends the robust cost, at ten times the work.
_FINAL_RIDGE_ROUND = 2
_ELITE = 4
_POLISH_STEPS = 200
_SAMPLED_STEPS = 30
_PURSUITS = 8
# A dip is worth sampling if that raises the cost by this factor.
_DIP = 1.03
_STALE_HEATS = 20
_PERFECT = 1e-12
# The share of a time limit that goes to heats.
_EXPLORING = 0.85


@dataclass(frozen=True)
class Plan:
    """How to search. `starts` is None to go on until the time limit, and 0 to refine the present design alone."""

    starts: int | None
    seed: int
    ridge: float
    executor: Executor | None
    workers: int | None


class Search:
    """One search of one problem, in the part `span` of the whole job. `finalists` is valid at every moment.

    Designs are always compared by the problem's own cost, but descend a cheaper one where that will do: the nominal
    cost, and in a sampled problem the first-order robust one and only at the very end the sampled one.
    """

    def __init__(
        self, problem: Problem, aims: Sequence[Goal], plan: Plan, watch: Watch, span: tuple[float, float]
    ) -> None:
        self.problem, self._aims, self._plan, self._watch, self._span = problem, aims, plan, watch, span
        self._nominal = self._steering = self._polishing = problem.nominal
        if problem.sampled or len(problem.conditions) > 1:
            self._polishing = replace(problem, sampled=False) if problem.sampled else problem
            self._steering = replace(self._polishing, fine=False)
        self._scale = math.sqrt(max(goal.weight for goal in problem.goals))
        self._done, self._alarm = 0.0, threading.Event()
        self._elite: list[Candidate] = []
        self._pursued: list[Candidate] = []
        self.starts, self._cut_short = 0, False

        x = allowed_present(problem.variables)
        anchor = x if plan.starts == 0 else np.zeros_like(x)
        self._present = self._cheapest = descend(self._nominal, problem, Candidate(x, anchor, problem.least_M))

    @property
    def finalists(self) -> list[Candidate]:
        """The designs worth solving to convergence."""
        return list({id(c): c for c in (self._cheapest, *self._elite[:2], *self._pursued, self._present)}.values())

    def run(self) -> None:
        """Search until done, out of time or cancelled."""
        self._watch.saw(self.problem, self._present.x, self._present.cost, self._span[0])
        for phase, share in ((self._explore, _EXPLORING), (self._polish, 1.0)):
            self._alarm = self._watch.alarm(self._span[0] + share * (self._span[1] - self._span[0]))
            try:
                phase()
            except Cancelled:
                self._cut_short = self._watch.timed_out = True
            self._done = share

    def _explore(self) -> None:
        total = self._plan.starts
        if total == 0:
            return
        # Many starts are run in wider heats, which keeps a large cluster busy.
        size, stale = min(_HEAT * max((total or 0) // (8 * _HEAT), 1), _WIDEST_HEAT), 0
        while self.starts < (total or math.inf) and self._cheapest.cost > _PERFECT * self._scale**2:
            # Against the clock, heats double from one start, so that a good design comes early in a slow problem.
            count = min(size, max(self.starts, 1) if total is None else total - self.starts)
            before = self._elite[0].score if self._elite else math.inf
            self._heat(count)
            stale = stale + 1 if self._elite[0].score > 0.99 * before else 0
            if total is None and stale >= _STALE_HEATS:
                return

    def _heat(self, count: int) -> None:
        field = [self._start(index) for index in range(self.starts, self.starts + count)]
        self.starts += count
        field = self._advance(self._nominal, field)
        for index, (ridge, steps, kept) in enumerate(_ROUNDS):
            if self._plan.starts:
                self._done = _EXPLORING * (self.starts - 0.7 * count * 0.5**index) / self._plan.starts
            if index == _FINAL_RIDGE_ROUND and self.starts == count and self.problem.variables.present.any():
                # The present design joins late, when the ridge is too weak to undo what is good in it.
                field.append(self._present)
            problem = self._steering if index >= _FINAL_RIDGE_ROUND else self._nominal
            field = self._advance(problem, self._allowed(field, steps, max(ridge, self._plan.ridge)))
            field = _best(field, max(math.ceil(kept * count), 2))
        self._elite = _best([*self._elite, *field], _ELITE)

    def _start(self, index: int) -> Candidate:
        x, ridge = draw_start(self.problem.variables, [c.x for c in self._elite], self._plan.seed, index)
        allowed = Bounds(self.problem.variables, x).nearest(x)
        x, anchor = self._present.x if allowed is None else allowed, np.zeros_like(x)
        if self.problem.variables.span is not None:
            anchor[self.problem.variables.radius_slice] = x[self.problem.variables.radius_slice]
        return Candidate(x, anchor, self.problem.least_M).allowed(_FIRST_STEPS, self._scale * ridge)

    def _allowed(self, field: Iterable[Candidate], steps: int, ridge: float) -> list[Candidate]:
        return [candidate.allowed(steps, self._scale * ridge) for candidate in field]

    def _polish(self) -> None:
        leaders = self._elite[:2]
        if not leaders or (self._cut_short and self._cheapest.cost < leaders[0].cost):
            leaders = [*leaders[:1], self._cheapest]
        self.starts = max(self.starts, 1)
        polished = self._advance(self._steering, self._allowed(leaders, _POLISH_STEPS, self._plan.ridge))
        if len(self.problem.conditions) > 1:
            polished = self._advance(self._polishing, self._allowed(polished, _POLISH_STEPS // 3, self._plan.ridge))
        if self.problem.sampled:
            # To first order, a sharp resonance that the nominal design does not excite goes unseen.
            polished = _best([*polished, *self._allowed(leaders, 0, self._plan.ridge)], 2)
            polished = self._advance(self.problem, self._allowed(polished, _SAMPLED_STEPS, self._plan.ridge))
        self._elite = _best([*polished, *self._elite[2:]], _ELITE)
        self._pursue(min(polished, key=lambda candidate: candidate.cost))

    def _pursue(self, candidate: Candidate) -> None:
        """While an aim is unmet, weaken the ridge and shift weight toward the goals that fall short.

        A dip in a band that the samples missed is sampled from then on.
        """
        problem, ridge = self._polishing, self._plan.ridge
        for attempt in itertools.count():
            figures = self.figures(candidate)
            missed = [figure.met is False for figure in figures]
            dipping = with_dips(problem, figures, candidate.x, partial(Objective, M=candidate.M))
            if not any(missed):
                self._pursued = [candidate]
            if not (any(missed) or dipping) or attempt == _PURSUITS:
                return
            problem, ridge = (dipping, ridge) if dipping else (reweighted(problem, missed), ridge / 2)
            (candidate,) = self._advance(problem, self._allowed([candidate], _POLISH_STEPS // 4, ridge))

    def figures(self, candidate: Candidate) -> tuple[FigureOfMerit, ...]:
        """The caller's goals at converged M, or for copper as the fast model has them."""
        if self.problem.printer is not None:
            return Objective(self.problem, self.problem.next_M(candidate.M)).figures(candidate.x)[: len(self._aims)]
        design, plan = self.problem.variables.design_at(candidate.x), self._plan
        return evaluate(design, self._aims, executor=plan.executor, workers=plan.workers)

    def _advance(self, problem: Problem, field: list[Candidate]) -> list[Candidate]:
        """Each candidate after its allowance of steps down `problem`, one leg at a time."""
        field, plan = list(field), self._plan
        leg = partial(descend, problem, self.problem)
        while going := [index for index, candidate in enumerate(field) if candidate.steps_left]:
            items = [field[index] for index in going]
            finished = as_finished(leg, items, executor=plan.executor, workers=plan.workers, cancel=self._alarm)
            with closing(finished):
                for position, candidate in finished:
                    field[going[position]] = candidate
                    self._cheapest = min(self._cheapest, candidate, key=lambda c: (c.cost, c.x.tobytes()))
                    low, high = self._span
                    self._watch.saw(problem, candidate.x, candidate.cost, low + self._done * (high - low))
        return field


def reweighted(problem: Problem, missed: Sequence[bool]) -> Problem:
    """`problem` with more weight on those of its first goals that are `missed`, unless they all are."""
    if all(missed) or not any(missed):
        return problem
    boosts = itertools.chain((1.6 if short else 1 for short in missed), itertools.repeat(1))
    goals = (goal.replace(weight=goal.weight * boost) for goal, boost in zip(problem.goals, boosts, strict=False))
    return replace(problem, goals=tuple(goals))


def with_dips(
    problem: Problem, figures: Sequence[FigureOfMerit], x: np.ndarray, objective: Callable[[Problem], Objective]
) -> Problem | None:
    """`problem` with the worst frequency of each of `figures` among its samples, or None if that changes little."""
    worst = ((i, round(f.frequency / problem.widest.frequency, 12)) for i, f in enumerate(figures) if f.frequency > 0)
    dips = tuple((index, scale) for index, scale in worst if index not in problem.conditions.get((scale, 0.0), ()))
    if not dips:
        return None
    dipping = replace(problem, dips=problem.dips + dips)
    return dipping if objective(dipping)(x).cost > _DIP * objective(problem)(x).cost else None


def _best(field: Iterable[Candidate], count: int) -> list[Candidate]:
    """The `count` lowest scores. Equal scores are the same design, or its mirror image, and count once."""
    chosen: list[Candidate] = []
    for candidate in sorted(field, key=lambda candidate: candidate.score):
        if not chosen or candidate.score > 1.002 * chosen[-1].score:
            chosen.append(candidate)
    return chosen[:count]
