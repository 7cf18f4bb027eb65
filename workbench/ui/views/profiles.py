"""The sheets' profiles, with handles on the chosen one."""

from collections.abc import Sequence
from typing import Any

import bqplot as bq
import ipywidgets as w
import numpy as np

from workbench.model import Design, Profile, SteppedProfile
from workbench.support.colors import SERIES
from workbench.ui.kit.chart import DEGREE_TICKS, PINNED, Chart, set_points
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.scales import SteadyLimit, largest
from workbench.ui.state.units import component_axis, component_name, component_symbol, sheet_unit

_PHI = np.linspace(-np.pi, np.pi, 241)
_MOST_HANDLES = 41


class ProfilePlot(Panel):
    """Susceptance against angle. The 2K+1 handles fix the chosen sheet's curve, so dragging one moves no other."""

    watches = ("tuning", "pinned", "sheet", "kind", "lossy", "units", "settled")
    css = "wb-view wb-profiles"

    def build(self) -> Sequence[w.Widget]:
        self.chart, self._limit, self._redrawing = Chart(), SteadyLimit(), False
        self.handles = self.chart.mark(
            bq.Scatter, default_size=45, drag_size=2, enable_move=True, restrict_y=True, update_on_move=True
        )
        self.chart.figure.marks = [self.chart.lines, self.handles]
        self.handles.observe(self._handle_moved, "y")
        self.handles.on_drag_end(
            lambda _, e: self.state.request(self.handles, lambda: self._move(e["index"], e["point"]["y"]))
        )
        return [self.chart]

    def _per_shown_unit(self) -> complex:
        state = self.state
        return component_axis(state.kind, state.lossy) / sheet_unit(state.kind, state.units).scale

    def _curve(self, design: Design | None, index: int, phi: np.ndarray) -> np.ndarray:
        if design is None or index >= len(design.sheets):
            return np.full(phi.size, np.nan)
        return ((getattr(design.sheets[index], self.state.kind) or Profile())(phi) / self._per_shown_unit()).real

    def _handle_angles(self) -> np.ndarray:
        sheets = self.state.tuning.design.sheets
        profile = getattr(sheets[self.state.sheet], self.state.kind) if sheets else None
        if not sheets or isinstance(profile, SteppedProfile):
            return np.zeros(0)
        K = 0 if profile is None else profile.K
        return np.arange(-K, K + 1) * 2 * np.pi / (2 * K + 1) if 2 * K < _MOST_HANDLES else np.zeros(0)

    def refresh(self) -> None:
        state, design = self.state, self.state.tuning.design
        indices = range(len(design.sheets))
        rows = np.array(
            [self._curve(state.pinned, state.sheet, _PHI), *(self._curve(design, i, _PHI) for i in indices)]
        )
        limit = self._limit.follow(1.1 * largest(rows), state.dragging)
        colours = [SERIES[index % len(SERIES)] for index in indices]
        self.chart.set_axis("x", "φ (°)", -180, 180, DEGREE_TICKS)
        self.chart.set_axis("y", component_symbol(state.kind, state.lossy, state.units), -limit, limit)
        opacities = [1.0, *(1.0 if index == state.sheet else 0.55 for index in indices)]
        self.chart.set_lines(np.degrees(_PHI), rows, colors=[PINNED, *colours], opacities=opacities)
        keys = [(str(index + 1), colour) for index, colour in enumerate(colours)]
        keys = keys if len(keys) <= len(SERIES) else [keys[state.sheet]]  # beyond that the colours repeat
        self.chart.set_caption(f"Sheet {component_name(state.kind, state.lossy)}", keys)
        if not (state.dragging and state.dragged is self.handles):
            phi, self._redrawing = self._handle_angles(), True
            colour = [SERIES[state.sheet % len(SERIES)]]
            set_points(self.handles, np.degrees(phi), self._curve(design, state.sheet, phi), colors=colour)
            self._redrawing = False

    def _handle_moved(self, change: dict[str, Any]) -> None:
        # A position that arrives after the release is stale: the drag's end has already given the last one.
        if self.state.dragging and not self._redrawing and change["new"].shape == change["old"].shape:
            index = int(np.abs(change["new"] - change["old"]).argmax())
            self.state.request(self.handles, lambda: self._move(index, change["new"][index]))

    def _move(self, handle: int, shown: float) -> None:
        state, phi = self.state, self._handle_angles()
        profile = state.tuning.profile(state.sheet, state.kind)
        rise = shown - self._curve(state.tuning.design, state.sheet, phi)[handle]
        if abs(rise) < 1e-9 * self._limit.value:  # the end of a drag, reported a second time
            return
        # The Dirichlet kernel about this handle: one there, and zero at every other.
        turns = phi[handle] * np.arange(1, profile.K + 1)
        kernel = np.concatenate([[1], 2 * np.cos(turns), 2 * np.sin(turns)]) / phi.size
        moved = Profile.from_coefficients(profile.coefficients + rise * self._per_shown_unit() * kernel)
        state.commit(state.tuning.with_sheet(state.sheet, **{state.kind: moved}))
