"""The 2-D field, with the sheets, the cuts and draggable sources on top."""

import math
from collections.abc import Sequence
from functools import lru_cache

import ipywidgets as w
import numpy as np

from workbench.engine.fieldmap import axial_map
from workbench.engine.probes import Probe
from workbench.model import PEC
from workbench.plotting.quantities import field_label, field_range, shown_values
from workbench.support.colors import SERIES, colour_limit
from workbench.ui.kit.chart import Chart, reading
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.raster import Raster
from workbench.ui.kit.scales import SteadyLimit
from workbench.ui.views.markers import APPARENT, Markers

_PIXELS = 400
# While the field moves, the eye misses nothing and the kernel has less than half the work.
_DRAGGING_PIXELS = 256
_TURN = np.exp(1j * np.linspace(0, 2 * np.pi, 97))
_ARROW = np.resize([-0.085, 0.085, 0.035 + 0.03j, 0.085, 0.035 - 0.03j, 0.085], _TURN.size)
_PALETTE = {"real": "signed", "magnitude": "level", "dB": "level", "phase": "cyclic"}
_CHOSEN_COLOUR, _AIM_COLOUR = SERIES[4], "#c000c0"


class FieldMap(Panel):
    """The axial field over the plane. Drag a line source or a feed to move it, and point anywhere for the value."""

    watches = (
        *("solution", "tuning", "quantity", "part", "phase", "contrast", "extent", "units", "settled"),
        *("sheet", "line_angle", "line_offset", "circle_radius"),
    )
    css = "wb-view wb-tall wb-map"

    def build(self) -> Sequence[w.Widget]:
        self.chart = Chart(square=True)
        self.raster = Raster(self.chart, pixelated=False)
        self._markers = Markers(self.state, self.chart)
        self.markers = self._markers.handles
        self.chart.lines.stroke_width, self.chart.reader = 1.3, self._read
        self.chart.on_zoom = self.refresh
        self._limit, self._values = SteadyLimit(), lru_cache(maxsize=2)(axial_map)
        self._drawn_field: object = None
        return [self.chart, self.raster.bar]

    def refresh(self) -> None:
        state, (scale, unit) = self.state, self.state.length
        for axis in "xy":
            self.chart.set_axis(axis, f"{axis} ({unit})", -state.extent * scale, state.extent * scale, most=8)
        self._draw_field()
        aims = self._aims()
        self._draw_outlines(aims)
        self._markers.draw()
        keys = [(f"sheet {state.tuning.number(state.sheet)}", _CHOSEN_COLOUR)] if state.tuning.design.sheets else []
        keys += [("beam's aim", _AIM_COLOUR)] * bool(aims)
        keys += [(f"{APPARENT} apparent source", "")] * bool(self._markers.apparent_places())
        self.chart.set_caption(f"{state.part.capitalize()} field", keys, state.solution.converged)

    def _grid(self) -> tuple[float, int]:
        """The extent and pixels of the centred square to compute. For a zoom it is smaller or finer."""
        state, window = self.state, self.chart.window
        if not window:
            return state.extent, _DRAGGING_PIXELS if state.dragging else _PIXELS
        # In steps, so that the engine's tables last through a pan.
        extent = state.extent * math.ceil(8 * np.abs(window).max() / state.length.scale / state.extent - 1e-9) / 8
        is_coarse = np.ptp(window[0]) < extent * state.length.scale
        return extent, 2 * _PIXELS if is_coarse and not (state.dragging or state.phase) else _PIXELS

    def _draw_field(self) -> None:
        state, design, (extent, pixels) = self.state, self.state.tuning.design, self._grid()
        if not (state.dragging and self._limit.value):
            whole = self._values(state.solution, state.extent, _PIXELS, state.part)
            self._limit.follow(colour_limit(whole, np.inf) if state.quantity == "dB" else colour_limit(whole), False)
        limit, edge = self._limit.value * 10 ** (-state.contrast / 20), extent * state.length.scale
        picture = state.solution, state.part, state.quantity, state.phase, limit, edge, pixels
        if picture != self._drawn_field:
            values = self._values(state.solution, extent, pixels, state.part)
            self._drawn_field, shown = picture, shown_values(values[::-1], state.quantity, state.phase)
            if design.media[0] is PEC:
                axis = np.linspace(-extent, extent, pixels)
                shown[np.hypot(axis[:, None], axis) < design.radii[0]] = np.nan
            # The outermost samples lie on the edge, in the middle of their pixels.
            box = ((-edge * pixels / (pixels - 1), edge * pixels / (pixels - 1)),) * 2
            label = field_label(design, state.quantity)
            self.raster.draw(shown, field_range(state.quantity, limit), _PALETTE[state.quantity], label, box)

    def _aims(self) -> list[float]:
        tuning = self.state.tuning
        return [g.direction for g in tuning.project.goals if g.source == tuning.source and g.direction is not None]

    def _draw_outlines(self, aims: list[float]) -> None:
        state, tuning, design = self.state, self.state.tuning, self.state.tuning.design
        cut, ink = (SERIES[2], "#303030") if state.quantity == "real" else ("#ffffff", "#ffffff")
        line = (np.linspace(-2, 2, _TURN.size) * state.extent + 1j * state.line_offset) * np.exp(1j * state.line_angle)
        curves = [(line, cut), (state.circle_radius * _TURN, cut)]
        pixel = (self.chart.scales["x"].max - self.chart.scales["x"].min) / state.length.scale / _PIXELS
        for index, (radius, owner) in enumerate(zip(design.radii, tuning.owners, strict=True)):
            # A board's other face has its sheet's colour, and is drawn only when it stands clear of the sheet.
            if index == owner or abs(radius - design.radii[owner]) > 2 * pixel:
                curves.append((radius * _TURN, _CHOSEN_COLOUR if owner == state.sheet else ink))
        for feed in design.feeds:
            curves.append((complex(*feed.position) + feed.shield_radius_mm / 1e3 / design.wavelength * _TURN, ink))
        arrows = [(-0.865, term.heading, ink) for term in tuning.terms if term.heading is not None]
        for middle, angle, colour in arrows + [(0.865, aim, _AIM_COLOUR) for aim in aims]:
            curves.append(((middle + _ARROW) * state.extent * np.exp(1j * angle), colour))
        points = state.length.scale * np.array([curve for curve, _ in curves])
        self.chart.set_lines(points.real, points.imag, colors=[colour for _, colour in curves])

    def _read(self, x: float, y: float) -> str:
        """The field at that very point, which the picture only approximates and may clip."""
        state, design, (scale, unit) = self.state, self.state.tuning.design, self.state.length
        value = Probe(np.array([x / scale]), np.array([y / scale])).axial(state.solution, state.part)
        lines = [
            f"{reading(f'x ({unit})', x, 3)}, {reading(f'y ({unit})', y, 3)}",
            f"{reading(f'ρ ({unit})', math.hypot(x, y), 3)}, {reading('φ (°)', math.degrees(math.atan2(y, x)), 3)}",
        ]
        for quantity in dict.fromkeys((state.quantity, "magnitude", "phase")):
            lines.append(reading(field_label(design, quantity), shown_values(value, quantity, state.phase)[0]))
        return "\n".join(lines)

    def close(self) -> None:
        if self.comm is not None and hasattr(self, "raster"):
            self.raster.close()
        super().close()
