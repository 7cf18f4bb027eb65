"""From a design tuned on the fast model to one tuned on its copper.

The copper of the present design is solved, and the difference between its matrices and the model's is frozen. The
corrected model is exact there and good nearby, so a descent on it comes nearer; then the copper is solved again.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from workbench.engine.copper import copper_matrices
from workbench.goals.merit import FigureOfMerit, evaluate
from workbench.model import Design
from workbench.model.dispersion import at_frequency
from workbench.support.progress import Cancelled
from workbench.support.tasks import map_ordered
from workbench.synthesis.descent import Candidate, descend
from workbench.synthesis.objective import Objective
from workbench.synthesis.problem import Problem
from workbench.synthesis.search import Plan, reweighted, with_dips
from workbench.synthesis.variables import Variables
from workbench.synthesis.watch import Watch

_ROUNDS = 12
_STEPS = 24
_FIRST_RIDGE = 0.02
# A round that gains less than this share of the cost is the last, once the aims are met.
_SETTLED = 0.1
# Below this cost, the copper's own error would hide any gain.
_RESOLVED = 1e-4


def on_boards(problem: Problem, x: np.ndarray) -> Problem:
    """`problem` with the radii fixed at those of `x` and every board in place. Its `present` is that design."""
    variables, printer = problem.variables, problem.printer
    assert printer is not None
    unprinted = variables.design_at(x)
    design = printer.boarded(unprinted)
    profiles = tuple(
        replace(
            tuned,
            sheet=design.radii.index(unprinted.radii[tuned.sheet]),
            present=x[part],
            law=printer.law(unprinted, tuned.sheet, folded=False),
        )
        for tuned, part in zip(variables.profiles, variables.slices, strict=True)
    )
    return replace(problem, variables=Variables(design, profiles), widest=design, corrections={})


def corrected(problem: Problem, x: np.ndarray, M: int, spread: Callable = map_ordered) -> Problem:
    """A problem `on_boards`, made exact at `x` and order `M`. `spread` maps the solves of the copper over workers."""
    printed, design = problem.printed_at(x), problem.variables.design_at(x)
    conditions = [c for c in Objective(replace(problem, corrections={}), M).conditions if not c.etching_mm]
    tuned, scales = [profile.sheet for profile in problem.variables.profiles], [c.scale for c in conditions]
    corrections = dict(zip(scales, spread(partial(_copper_at, printed, tuned, M), scales), strict=True))
    for condition in conditions:
        for sheet, model in condition.model_matrices(design).items():
            corrections[condition.scale][sheet, sheet] -= model
    return replace(problem, corrections=corrections)


def _copper_at(printed: Design, tuned: list[int], M: int, scale: float) -> dict[tuple[int, int], np.ndarray]:
    """The matrices that involve a `tuned` ring. The others stay in the design, and are solved with it."""
    matrices = copper_matrices(at_frequency(printed, scale * printed.frequency), M)
    return {(a, b): matrix for (a, b), matrix in matrices.items() if a in tuned or b in tuned}


class Correction:
    """Tunes `candidate` on its copper, until `share` of the time limit has passed. The first `aims` goals are judged.

    `design` and `cost` are the best so far, and valid at every moment.
    """

    def __init__(self, problem: Problem, candidate: Candidate, aims: int, plan: Plan, watch: Watch) -> None:
        self._aims, self._plan, self._watch = aims, plan, watch
        self._given = self._problem = on_boards(problem, candidate.x)
        self._M, self._x, self.cost = problem.next_M(candidate.M), self._problem.variables.present, candidate.cost

    @property
    def design(self) -> Design:
        return self._given.printed_at(self._x)

    def figures(self) -> tuple[FigureOfMerit, ...]:
        """Those of the copper, converged."""
        goals, plan = self._given.goals[: self._aims], self._plan
        return evaluate(self.design, goals, executor=plan.executor, workers=plan.workers)

    def run(self, span: tuple[float, float]) -> tuple[FigureOfMerit, ...]:
        """Go on until done, out of time or cancelled, in the part `span` of the whole job. Gives `figures`."""
        alarm, plan = self._watch.alarm(span[1]), self._plan
        spread = partial(map_ordered, executor=plan.executor, workers=plan.workers, cancel=alarm)
        try:
            self._tune(spread, alarm.is_set, span)
            figures = self.figures()
            if (
                problem := with_dips(self._problem, figures, self._x, lambda p: self._exact(p, self._x, spread))
            ) is None:
                return figures
            self._problem = problem
            self._tune(spread, alarm.is_set, (span[1], span[1]))
        except Cancelled:
            self._watch.timed_out = True
        return self.figures()

    def _exact(self, problem: Problem, x: np.ndarray, spread: Callable) -> Objective:
        return Objective(corrected(problem, x, self._M, spread), self._M)

    def _tune(self, spread: Callable, is_late: Callable[[], bool], span: tuple[float, float]) -> None:
        errors = {} if self._problem.sampled else {"robust": 0.0}
        problem = corrected(replace(self._problem, **errors), self._x, self._M, spread)  # type: ignore[arg-type]
        x, ridge, best = self._x, max(_FIRST_RIDGE, self._plan.ridge), None
        scale, gain = max(goal.weight for goal in problem.goals) ** 0.5, 1.0
        for done in range(_ROUNDS + 1):
            missed = [figure.met is False for figure in Objective(problem, self._M).figures(x)[: self._aims]]
            cost = Objective(replace(problem, goals=self._given.goals), self._M)(x).cost
            if best is None or (any(missed), cost) < best:
                best, self._x, self.cost = (any(missed), cost), x, cost
            self._watch.saw(self._given, x, cost, span[0] + done / _ROUNDS * (span[1] - span[0]))
            if done == _ROUNDS or (not any(missed) and (gain < _SETTLED or cost < _RESOLVED * scale**2)):
                return
            if done and gain < 3 * _SETTLED:
                problem = reweighted(problem, missed)
            before, step = Objective(problem, self._M)(x).cost, Candidate(x, x, self._M).allowed(_STEPS, scale * ridge)
            while step.steps_left and not is_late():
                step = descend(problem, problem, step)
            ahead = corrected(problem, step.x, self._M, spread)
            after = Objective(ahead, self._M)(step.x).cost
            # The ridge is a trust region: it loosens while the model keeps its promises.
            ridge *= 0.4 if before - after > 0.5 * (before - step.cost) else 2.5
            if after < before:
                problem, x, gain = ahead, step.x, 1 - after / before
            elif before - step.cost < _SETTLED * before:
                gain = 0.0
