"""The straight cut that a project opens on."""

import math

import numpy as np

from workbench.engine.convergence import solve_modes
from workbench.engine.probes import Probe
from workbench.engine.solution import Solution
from workbench.goals.merit import desired_field
from workbench.model import DesignError, Sheet
from workbench.model.sources import outermost_radius
from workbench.ui.state.tuning import Tuning

# The first is the paper's cut, the y-axis, and each is preferred to those after it.
_ANGLES = np.radians([90, 0, 45, 135, 30, 60, 120, 150, 15, 75, 105, 165])
# A line will do if it shows this share of what the best one shows.
_GOOD_ENOUGH = 0.7


def revealing_angle(tuning: Tuning, solution: Solution) -> float:
    """The direction, in radians, of a line through the axis on which a device that did nothing would look wrong.

    For a beam, that is its aim. For a goal that wants a certain field, it is where that field differs most from the
    field with bare sheets, whatever their relative size and phase.
    """
    for goal in (goal for goal in tuning.project.goals if goal.source == tuning.source):
        if goal.direction is not None:
            return goal.direction % math.pi
        reach = outermost_radius(tuning.design, tuning.terms) or 1.0
        points = np.outer(np.exp(1j * _ANGLES), reach * np.outer([-1, 1], np.linspace(1.05, 1.5, 6))).ravel()
        if (desired := desired_field(goal, solution, points.real, points.imag)) is None:
            continue
        bare = tuning.design.replace(sheets=[Sheet(radius) for radius in tuning.design.radii])
        try:
            idle = Probe(points.real, points.imag).axial(solve_modes(bare, tuning.terms, None, 1e-3, solution.M))
        except DesignError:
            continue
        wanted, found = np.nan_to_num([desired, idle], posinf=0, neginf=0).reshape(2, _ANGLES.size, -1)
        sizes = np.linalg.norm(wanted, axis=1) * np.linalg.norm(found, axis=1)
        unlike = 1 - (np.abs((wanted.conj() * found).sum(axis=1)) / np.where(sizes, sizes, np.inf)) ** 2
        return float(_ANGLES[np.argmax(unlike >= _GOOD_ENOUGH * unlike.max() - 1e-9)])
    return float(_ANGLES[0])
