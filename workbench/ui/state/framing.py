"""How a solution is looked at, and the frame and the straight cut that a project opens on."""

import math

import numpy as np
import traitlets as t

from workbench.engine.convergence import solve_modes
from workbench.engine.fields import PARTS
from workbench.engine.probes import Probe
from workbench.engine.solution import Solution
from workbench.goals.merit import desired_field
from workbench.model import DesignError, Sheet
from workbench.model.sources import as_sources, outermost_radius
from workbench.plotting.quantities import QUANTITIES
from workbench.ui.state.tuning import Tuning

# The first is the paper's cut, the y-axis, and each is preferred to those after it.
_ANGLES = np.radians([90, 0, 45, 135, 30, 60, 120, 150, 15, 75, 105, 165])
# A line will do if it shows this share of what the best one shows.
_GOOD_ENOUGH = 0.7


class Viewpoint(t.HasTraits):
    """The traits of `State` that change the figures and not the design."""

    view = t.Unicode("Field", help="The name of the large figure on show.")
    polar = t.Bool(True, help="Whether the far field is drawn round a circle.")
    between_cables = t.Bool(True, help="Whether the S matrix of a design with feeds is that of its ports.")
    quantity = t.Enum(QUANTITIES, "real")
    part = t.Enum(PARTS, "total")
    phase = t.Float(help="ωt, in radians.")
    extent = t.Float(1.0, help="Half the width of the map, in wavelengths.")
    contrast = t.Float(help="Decibels by which the colour range is narrowed.")
    line_angle = t.Float(1.5707963267948966)
    line_offset = t.Float()
    circle_radius = t.Float(1.0)

    def _frame(self, tuning: Tuning, solution: Solution, afresh: bool) -> None:
        """Fit the map and the cuts to the device, when it is new or has outgrown the map."""
        project = tuning.project
        marked = [term for source in project.sources for term in as_sources(source)]
        marked += [term for goal in project.goals for term in goal.apparent_sources]
        reach = outermost_radius(project.design, marked) or 1.0
        if afresh:
            self.line_angle = revealing_angle(tuning, solution)
        if afresh or reach > self._framed * 1.3 or reach < self._framed / 2:
            self._framed: float = reach
            self.extent, self.circle_radius, self.line_offset = 1.5 * reach, float(f"{1.25 * reach:.2g}"), 0.0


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
