"""The residual vector of a list of goals, and its exact Jacobian, at one truncation M.

A goal with a band, or under an etching error, has a cost c_i in each of several conditions. It counts by their power
mean C = (mean c_i^q)^(1/q), which nears the worst as q grows, and is still smooth.
"""

import numpy as np

from workbench.engine.convergence import TOLERANCE
from workbench.goals.merit import FigureOfMerit
from workbench.synthesis.condition import Condition, Point
from workbench.synthesis.problem import Problem


class Objective:
    """`problem` with modes −M…M. Call it with x."""

    def __init__(self, problem: Problem, M: int) -> None:
        self._problem, self._M = problem, M
        self.conditions = [Condition(problem, M, *key, goals) for key, goals in problem.conditions.items()]
        self._applies = np.array([[i in c.goals for c in self.conditions] for i in range(len(problem.goals))])

    def __call__(self, x: np.ndarray) -> Point:
        design = self._problem.variables.design_at(x)
        points = [condition(x, design) for condition in self.conditions]
        return points[0] if len(points) == 1 else self._worst_of(points)

    def _worst_of(self, points: list[Point]) -> Point:
        """Residuals weighted so that their cost is the sum of the power means, and its gradient exact."""
        power, count = self._problem.sharpness, len(self._applies)
        costs = np.array([np.bincount(point.goals, point.residual**2, count) for point in points]).T
        worst = np.maximum(costs.max(axis=1, keepdims=True), 1e-300)
        samples = self._applies.sum(axis=1, keepdims=True)
        means = worst * (((costs / worst) ** power).sum(axis=1, keepdims=True) / samples) ** (1 / power)
        weights = (costs / np.maximum(means, 1e-300)) ** (power - 1) / samples
        scales = [np.sqrt(weights[point.goals, column]) for column, point in enumerate(points)]

        def jacobian() -> np.ndarray:
            blocks = [point.jacobian() for point in points]
            # The weights move too. That adds the spread of the gradients of ln c to the curvature, and no more.
            slopes = np.array(
                [
                    2 * (b * p.residual) @ (p.goals[:, None] == np.arange(count))
                    for b, p in zip(blocks, points, strict=True)
                ]
            ).transpose(1, 2, 0) / np.maximum(costs, 1e-300)
            shares = weights * costs
            mean = (slopes * shares).sum(axis=2, keepdims=True) / np.maximum(means, 1e-300)
            spread = ((slopes - mean) * np.sqrt((power - 1) / 2 * shares))[:, self._applies]
            return np.hstack([*(block * scale for block, scale in zip(blocks, scales, strict=True)), spread])

        residuals = [point.residual * scale for point, scale in zip(points, scales, strict=True)]
        goals = [*(point.goals for point in points), np.nonzero(self._applies)[0]]
        return Point(
            points[0].x, np.concatenate([*residuals, np.zeros(goals[-1].size)]), np.concatenate(goals), jacobian
        )

    def figures(self, x: np.ndarray) -> tuple[FigureOfMerit, ...]:
        """Each goal's worst figure at the frequencies sampled, as the optimiser's own model has it at this M."""
        design, values = self._problem.variables.design_at(x), [[] for _ in self._problem.goals]  # type: ignore[var-annotated]
        for condition in (condition for condition in self.conditions if not condition.etching_mm):
            for index, value in zip(condition.goals, condition.values(design), strict=True):
                values[index].append(value)
        return tuple(
            FigureOfMerit(goal, (min if goal.higher_is_better else max)(found), self._M, TOLERANCE, True)
            for goal, found in zip(self._problem.goals, values, strict=True)
        )
