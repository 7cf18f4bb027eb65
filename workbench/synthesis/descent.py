"""One short leg of Levenberg–Marquardt descent: the unit of work that a worker is given."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack

from workbench.synthesis.bounds import Bounds
from workbench.synthesis.condition import Point
from workbench.synthesis.objective import Objective
from workbench.synthesis.problem import Problem

_FIRST_DAMPING = 0.1
_MAX_DAMPING = 1e8
# A step that gains less than this share of the score is the last; sooner where every step takes several solves.
_SETTLED, _SETTLED_SOONER = 1e-5, 5e-4
# The share of the residual that may be truncation error.
_TRUNCATION = 0.03
# Multiplications to a leg: about a fifth of a second, and the same steps on every machine.
_LEG_WORK = 1e8
_RESHAPED_STEPS = 10


@dataclass(frozen=True, eq=False)
class Candidate:
    """A design on its way down. It minimises `cost` + `ridge`²·|x − `anchor`|², which is its `score`.

    `M` is the working order. `cost` comes from a larger one, because a descent exploits truncation.
    `steps_left` is what remains of its present allowance, and is zero once it has settled.
    """

    x: np.ndarray
    anchor: np.ndarray
    M: int
    ridge: float = 0.0
    steps_left: int = 0
    cost: float = math.inf
    damping: float = _FIRST_DAMPING

    @property
    def score(self) -> float:
        return self.cost + self.penalty(self.x)

    def penalty(self, x: np.ndarray) -> float:
        return self.ridge**2 * float(np.sum((x - self.anchor) ** 2))

    def allowed(self, steps: int, ridge: float) -> "Candidate":
        """This candidate, to be continued for `steps` steps under `ridge`."""
        return replace(self, ridge=ridge, steps_left=steps, damping=min(self.damping, _FIRST_DAMPING))


def descend(steered_by: Problem, judged_by: Problem, candidate: Candidate) -> Candidate:
    """`candidate` after one leg down the cost of one problem, with its cost in another that has the same variables."""
    objective, bounds = Objective(steered_by, candidate.M), Bounds(steered_by.variables, candidate.x)
    point, damping, left = objective(candidate.x), candidate.damping, candidate.steps_left
    # Checking a leg at several frequencies costs as much as several steps.
    least = _RESHAPED_STEPS if steered_by.is_reshaped and not steered_by.sampled else 1
    settled = _SETTLED_SOONER if len(steered_by.conditions) > 1 else _SETTLED
    work = steered_by.work_per_step(candidate.M) * len(steered_by.conditions)
    for taken in range(min(left, max(round(_LEG_WORK / work), least))):
        before = point.cost + candidate.penalty(point.x)
        point, damping = step_down(objective, bounds, candidate, point, damping)
        gain, left = before - point.cost - candidate.penalty(point.x), left - 1
        if damping >= _MAX_DAMPING or (gain <= settled * before + 1e-18 and taken > 2):
            left = 0
            break
    M, cost, doubt = confirmed_order(steered_by, candidate.M, point)
    if judged_by is not steered_by:
        cost = Objective(judged_by, M if judged_by.is_reshaped else judged_by.next_M(M))(point.x).cost
    if candidate.M < M:
        # It settled, if it did, on a truncated problem.
        left, damping = max(left, min(candidate.steps_left, 5)), min(damping, _FIRST_DAMPING)
    return replace(candidate, x=point.x, M=M, steps_left=left, cost=(math.sqrt(cost) + doubt) ** 2, damping=damping)


def step_down(
    objective: Objective, bounds: Bounds, candidate: Candidate, point: Point, damping: float
) -> tuple[Point, float]:
    """One accepted step and the next damping; or `point` itself, if no damping makes progress."""
    jacobian, ridge = point.jacobian(), candidate.ridge**2
    curvature, identity = jacobian @ jacobian.T, np.eye(point.x.size)
    gradient = jacobian @ point.residual + ridge * (point.x - candidate.anchor)
    score = point.cost + candidate.penalty(point.x)
    # A user's residual may be in any unit, and the damping must be able to match it.
    unit = max(1.0, 1e-3 * point.cost)

    def attempt(factor: np.ndarray, slope: np.ndarray) -> tuple[Point, float]:
        x = point.x - lapack.dpotrs(factor, slope, lower=1)[0]
        if not np.isfinite(x).all() or (allowed := bounds.nearest(x, factor)) is None:
            return point, 0.0
        trial = objective(allowed)
        return trial, score - trial.cost - candidate.penalty(allowed)

    growth = 2.0
    while damping < _MAX_DAMPING:
        factor, failed = lapack.dpotrf(curvature + (ridge + unit * damping) * identity, lower=1)
        trial, gain = (point, 0.0) if failed else attempt(factor, gradient)
        step = trial.x - point.x
        expected = -2 * gradient @ step - step @ curvature @ step - ridge * step @ step
        if -20 * expected < gain < 0.5 * expected:
            # Good designs lie along curved valleys. What the straight step missed tells how the valley bends.
            bend = trial.residual - point.residual - step @ jacobian
            trial, gain = max((trial, gain), attempt(factor, gradient + jacobian @ bend), key=lambda pair: pair[1])
        if gain > 0 and expected > 0:
            return trial, max(damping * max(1 / 3, 1 - (2 * min(gain / expected, 1) - 1) ** 3), 1e-12)
        damping, growth = damping * growth, 2 * growth
    return point, _MAX_DAMPING


def confirmed_order(problem: Problem, M: int, point: Point) -> tuple[int, float, float]:
    """A working order that a larger one confirms, the cost at the larger, and what doubt is left in its root."""
    while True:
        if (larger := problem.next_M(M)) == M:
            return M, point.cost, 0.0
        finer = Objective(problem, larger)(point.x)
        change = float(np.linalg.norm(finer.residual - point.residual))
        if change <= _TRUNCATION * math.sqrt(finer.cost) + 1e-7:
            return M, finer.cost, 0.0
        if larger >= problem.most_M:
            # It may never converge, so it must not win on a cost that cannot be trusted.
            return M, finer.cost, 3 * change
        M, point = larger, finer
