"""The 2-D field, with the sheets, the cuts and draggable sources on top."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import bqplot as bq
import ipywidgets as w
import numpy as np

from workbench.engine.fieldmap import axial_map
from workbench.model import PEC, LineSource, PlaneWave
from workbench.support.colors import SERIES, colour_limit
from workbench.ui.kit.chart import Chart, set_points
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.raster import Raster
from workbench.ui.kit.scales import SteadyLimit
from workbench.ui.views.quantity import field_label, field_range, shown_values

_PIXELS = 400
_TURN = np.exp(1j * np.linspace(0, 2 * np.pi, 97))
_PALETTE = {"real": "signed", "magnitude": "level", "dB": "level", "phase": "cyclic"}
_CHOSEN_COLOUR = SERIES[4]


class FieldMap(Panel):
    """The axial field over the plane. Drag a line source to move it."""

    watches = (
        *("solution", "tuning", "quantity", "part", "phase", "contrast", "extent", "units", "settled"),
        *("sheet", "line_angle", "line_offset", "circle_radius"),
    )
    css = "wb-view wb-map"

    def build(self) -> Sequence[w.Widget]:
        self.chart = Chart(square=True)
        self.raster = Raster(self.chart, pixelated=False)
        self.markers = self.chart.mark(
            bq.Scatter,
            colors=["#ffffff"],
            stroke="#000000",
            default_size=110,
            drag_size=1.5,
            enable_move=True,
            update_on_move=True,
        )
        self.chart.lines.stroke_width = 1.3
        self.chart.figure.marks = [*self.chart.figure.marks, self.markers]
        self.markers.observe(self._marker_moved, ["x", "y"])
        self.markers.on_drag_end(lambda _, event: self._drop(event["index"], event["point"]["x"], event["point"]["y"]))
        self._limit, self._values = SteadyLimit(), lru_cache(maxsize=1)(axial_map)
        self._redrawing = False
        self._drawn_field: object = None
        return [self.chart, self.raster.bar]

    def refresh(self) -> None:
        state, (scale, unit) = self.state, self.state.length
        edge = state.extent * scale
        for axis in "xy":
            self.chart.set_axis(axis, f"{axis} ({unit})", -edge, edge, most=8)
        self._draw_field(edge)
        self._draw_outlines(scale)
        if not (state.dragging and state.dragged is self.markers):
            positions = np.reshape([line.position for line in self._line_sources().values()], (-1, 2))
            self._redrawing = True
            set_points(self.markers, *(scale * positions.T))
            self._redrawing = False

    def _draw_field(self, edge: float) -> None:
        state, design = self.state, self.state.tuning.design
        values = self._values(state.solution, state.extent, _PIXELS, state.part)
        if not (state.dragging and self._limit.value):
            self._limit.follow(colour_limit(values, np.inf) if state.quantity == "dB" else colour_limit(values), False)
        limit = self._limit.value * 10 ** (-state.contrast / 20)
        picture = state.solution, state.part, state.quantity, state.phase, limit, edge
        if picture != self._drawn_field:
            self._drawn_field, shown = picture, shown_values(values[::-1], state.quantity, state.phase)
            if design.media[0] is PEC:
                axis = np.linspace(-state.extent, state.extent, _PIXELS)
                shown[np.hypot(axis[:, None], axis) < design.radii[0]] = np.nan
            box = ((-edge, edge),) * 2
            label = field_label(design, state.quantity)
            self.raster.draw(shown, field_range(state.quantity, limit), _PALETTE[state.quantity], label, box)
        keys = [(f"sheet {state.sheet + 1}", _CHOSEN_COLOUR)] if design.sheets else []
        self.chart.set_caption(f"{state.part.capitalize()} field", keys, state.solution.converged)

    def _draw_outlines(self, scale: float) -> None:
        state, radii = self.state, self.state.tuning.design.radii
        along = np.linspace(-2, 2, _TURN.size) * state.extent
        curves = [(along + 1j * state.line_offset) * np.exp(1j * state.line_angle), state.circle_radius * _TURN]
        curves += [radius * _TURN for radius in radii]
        cut, ink = (SERIES[2], "#303030") if state.quantity == "real" else ("#ffffff", "#ffffff")
        colours = [cut] * 2 + [_CHOSEN_COLOUR if index == state.sheet else ink for index in range(len(radii))]
        for wave in state.tuning.terms:
            if isinstance(wave, PlaneWave):
                arrow = np.resize([-0.95, -0.78, -0.83 + 0.03j, -0.78, -0.83 - 0.03j, -0.78], _TURN.size)
                curves.append(arrow * state.extent * np.exp(1j * wave.phi))
                colours.append(ink)
        points = scale * np.array(curves)
        self.chart.set_lines(points.real, points.imag, colors=colours)

    def _line_sources(self) -> dict[int, LineSource]:
        return {index: term for index, term in enumerate(self.state.tuning.terms) if isinstance(term, LineSource)}

    def _marker_moved(self, _: Any) -> None:
        if self.state.dragging and not self._redrawing:  # after the release, the drop has had the last word
            self.state.request(self.markers, self._follow_marker)

    def _follow_marker(self) -> None:
        places = (self.markers.x + 1j * self.markers.y) / self.state.length.scale
        moves = np.abs(places - [complex(*line.position) for line in self._line_sources().values()])
        if moves.max(initial=0) > 1e-12:
            self._move(int(moves.argmax()), places[moves.argmax()])

    def _drop(self, marker: int, x: float, y: float) -> None:
        self.state.request(self.markers, lambda: self._move(marker, complex(x, y) / self.state.length.scale))

    def _move(self, marker: int, place: complex) -> None:
        state, term = self.state, list(self._line_sources())[marker]
        try:
            state.commit(state.tuning.with_term(term, rho=abs(place), phi=math.atan2(place.imag, place.real)))
        finally:
            self.refresh()

    def close(self) -> None:
        if self.comm is not None and hasattr(self, "raster"):
            self.raster.close()
        super().close()
