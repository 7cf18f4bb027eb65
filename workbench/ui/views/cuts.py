"""The paper's two cuts through the field: along a line and round a circle."""

from collections.abc import Sequence
from functools import lru_cache

import ipywidgets as w
import numpy as np

from workbench.engine.probes import Probe
from workbench.engine.solution import Solution
from workbench.goals.base import Goal
from workbench.goals.merit import desired_field
from workbench.plotting.quantities import field_label, field_range, shown_values
from workbench.support.colors import SERIES
from workbench.ui.kit.chart import DEGREE_TICKS, PINNED, Chart
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.scales import SteadyLimit
from workbench.ui.views.legends import pinned_keys

# Even, so that no point falls on a source at the centre.
_POINTS = 360
_CURVES = {"this design": SERIES[0], "desired": SERIES[1]}


class _Cut(Panel):
    watches: tuple[str, ...] = ("solution", "tuning", "pinned", "quantity", "part", "phase", "units", "settled")
    css = "wb-view wb-cut"

    def build(self) -> Sequence[w.Widget]:
        self.chart, self._limit = Chart(), SteadyLimit()
        self._probe, self._fields = lru_cache(maxsize=1)(self._points), lru_cache(maxsize=1)(_fields)
        return [self.chart]

    def _points(self, *place: float) -> Probe:
        raise NotImplementedError

    def _draw(self, title: str, abscissa: np.ndarray, probe: Probe) -> None:
        state = self.state
        goals = tuple(goal for goal in state.tuning.project.goals if goal.source == state.tuning.source)
        pinned = state.pinned_solution()
        if pinned and pinned.design.polarization != state.tuning.design.polarization:
            pinned = None  # E_z and H_z cannot share an axis
        fields = self._fields(probe, state.solution, pinned, goals, state.part)
        present = np.isfinite(fields).any(axis=1)
        # A still snapshot is scaled to itself, and an animated one to the envelope it will reach.
        sizes = np.abs(fields.real if state.quantity == "real" and not state.phase else fields)
        # Without the top percent, which belongs to a source's singularity if the cut runs through one.
        peak = 1.1 * max((np.nanpercentile(row, 99) for row in sizes[present]), default=0)
        low, high = field_range(state.quantity, self._limit.follow(peak, state.dragging))
        label, values = field_label(state.tuning.design, state.quantity), DEGREE_TICKS
        self.chart.set_axis("y", label, low, high, values if state.quantity == "phase" else None)
        colours = [PINNED, *_CURVES.values()]
        self.chart.set_lines(abscissa, shown_values(fields, state.quantity, state.phase), colors=colours)
        keys = pinned_keys(pinned) + [key for key, shown in zip(_CURVES.items(), present[1:], strict=True) if shown]
        self.chart.set_caption(title, keys if len(keys) > 1 else (), state.solution.converged)


def _fields(probe: Probe, solution: Solution, pinned: Solution | None, goals: Sequence[Goal], part: str) -> np.ndarray:
    """One row for the pinned design and one for each of `_CURVES`, NaN if it is absent."""
    desired = (desired_field(goal, solution, probe.x, probe.y) for goal in goals if part == "total")
    rows = (
        pinned and probe.axial(pinned, part),
        probe.axial(solution, part),
        next((d for d in desired if d is not None), None),
    )
    return np.array([np.full(probe.x.size, complex(np.nan, np.nan)) if row is None else row for row in rows])


class LineCut(_Cut):
    """The field along a straight line, at first the y-axis."""

    watches = (*_Cut.watches, "extent", "line_angle", "line_offset")

    def _points(self, *place: float) -> Probe:
        extent, angle, offset = place
        points = (np.linspace(-extent, extent, _POINTS) + 1j * offset) * np.exp(1j * angle)
        return Probe(points.real, points.imag)

    def refresh(self) -> None:
        state, (scale, unit) = self.state, self.state.length
        edge = state.extent * scale
        self.chart.set_axis("x", f"position along the line ({unit})", -edge, edge)
        probe = self._probe(state.extent, state.line_angle, state.line_offset)
        self._draw(f"Along the line at {np.degrees(state.line_angle):.4g}°", np.linspace(-edge, edge, _POINTS), probe)


class CircleCut(_Cut):
    """The field round a circle about the axis."""

    watches = (*_Cut.watches, "circle_radius")
    _PHI = np.linspace(-np.pi, np.pi, _POINTS + 1)

    def _points(self, *place: float) -> Probe:
        return Probe(place[0] * np.cos(self._PHI), place[0] * np.sin(self._PHI))

    def refresh(self) -> None:
        radius, (scale, unit) = self.state.circle_radius, self.state.length
        self.chart.set_axis("x", "φ (°)", -180, 180, DEGREE_TICKS)
        self._draw(f"Round ρ = {radius * scale:.4g} {unit}", np.degrees(self._PHI), self._probe(radius))
