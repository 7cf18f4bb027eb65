"""The sheets' profiles, with handles on the chosen one, or the sizes of its copper."""

from collections.abc import Sequence
from typing import Any

import bqplot as bq
import ipywidgets as w
import numpy as np

from workbench.model import Design, PrintedRing, Profile
from workbench.model.boards import board_faces
from workbench.support.colors import SERIES
from workbench.ui.kit.chart import DEGREE_TICKS, PINNED, Chart, set_points
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.scales import SteadyLimit, largest
from workbench.ui.state.units import component_axis, component_name, component_symbol, sheet_unit
from workbench.ui.views.legends import sheet_colour, sheet_legend

_PHI = np.linspace(-np.pi, np.pi, 241)
_MOST_HANDLES = 41


class ProfilePlot(Panel):
    """Susceptance against angle. The 2K+1 handles fix the chosen sheet's curve, so dragging one moves no other.

    A printed ring shows the profile that it was cut to, or the sizes of its copper if it has none.
    """

    watches = ("tuning", "pinned", "sheet", "kind", "lossy", "units", "settled")
    css = "wb-view wb-profiles"

    def build(self) -> Sequence[w.Widget]:
        self.chart, self._limit, self._redrawing = Chart(), SteadyLimit(), False
        self._is_one_sided = False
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

    def _curve(self, design: Design, index: int, phi: np.ndarray) -> np.ndarray:
        sheet, kind = design.sheets[index], self.state.kind
        profile = (
            sheet.profiles.get(kind, Profile()) if sheet.ring is None or kind != "electric" else sheet.ring.profile
        )
        return np.full(phi.size, np.nan) if profile is None else (profile(phi) / self._per_shown_unit()).real

    def _pinned_curve(self) -> np.ndarray:
        """Of the pinned design's sheet with the chosen number. One design may have boards and the other none."""
        state, pinned = self.state, self.state.pinned
        if pinned and state.tuning.design.sheets:
            indices = sorted({*range(len(pinned.sheets))} - {*board_faces(pinned)})
            if (number := state.tuning.number(state.sheet)) <= len(indices):
                return self._curve(pinned, indices[number - 1], _PHI)
        return np.full(_PHI.size, np.nan)

    def _handle_angles(self) -> np.ndarray:
        state = self.state
        if not state.tuning.is_tunable(state.sheet, state.kind):
            return np.zeros(0)
        K = state.tuning.profile(state.sheet, state.kind).K
        return np.arange(-K, K + 1) * 2 * np.pi / (2 * K + 1) if 2 * K < _MOST_HANDLES else np.zeros(0)

    def refresh(self) -> None:
        state, design = self.state, self.state.tuning.design
        self.chart.set_axis("x", "φ (°)", -180, 180, DEGREE_TICKS)
        ring = design.sheets[state.sheet].ring if design.sheets else None
        if ring is not None and ring.profile is None:
            self._draw_copper(ring)
        else:
            self._draw_profiles()
        if not (state.dragging and state.dragged is self.handles):
            phi, self._redrawing = self._handle_angles(), True
            if phi.size:
                colour = [sheet_colour(state.tuning.number(state.sheet))]
                set_points(self.handles, np.degrees(phi), self._curve(design, state.sheet, phi), colors=colour)
            else:
                set_points(self.handles, [], [])
            self._redrawing = False

    def _draw_profiles(self) -> None:
        state, design, indices = self.state, self.state.tuning.design, self.state.tuning.sheet_indices
        rows = np.array([self._pinned_curve(), *(self._curve(design, index, _PHI) for index in indices)])
        limit = self._limit.follow(1.1 * largest(rows), state.dragging)
        # Copper is only ever capacitive, so the lower half of the axis would stay empty.
        is_printed = bool(indices) and all(design.sheets[index].ring is not None for index in indices)
        if not state.dragging:
            self._is_one_sided = is_printed and not (rows < -0.1 * limit).any()
        label = component_symbol(state.kind, state.lossy, state.units)
        self.chart.set_axis("y", label, -0.1 * limit if self._is_one_sided else -limit, limit)
        colours, keys = sheet_legend(state)
        opacities = [1.0, *(1.0 if index == state.sheet else 0.55 for index in indices)]
        self.chart.set_lines(np.degrees(_PHI), rows, colors=[PINNED, *colours], opacities=opacities)
        name = component_name(state.kind, state.lossy)
        self.chart.set_caption(
            f"{name.capitalize()} that the copper is cut to" if is_printed else f"Sheet {name}", keys
        )

    def _draw_copper(self, ring: PrintedRing) -> None:
        # Three turns of steps cover the axis wherever the first cell starts.
        edges = np.degrees(ring.start) % 360 - 720 + np.arange(3 * ring.cells + 1) * 360 / ring.cells
        sizes = np.tile(np.array([ring.lengths_mm, ring.widths_mm]) * ring.has_copper, 3)
        phi = np.union1d(np.degrees(_PHI), np.concatenate([edges - 1e-6, edges + 1e-6]).clip(-180, 180))
        self.chart.set_axis("y", "size (mm)", 0, 1.1 * max(ring.period_mm, *ring.widths_mm))
        self.chart.set_lines(phi, sizes[:, np.searchsorted(edges, phi) - 1], colors=SERIES[:2], opacities=[1.0, 1.0])
        keys = [("length along z", SERIES[0]), ("width", SERIES[1])]
        self.chart.set_caption(f"Copper of sheet {self.state.tuning.number(self.state.sheet)}", keys)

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
        state.move_profile(moved)
