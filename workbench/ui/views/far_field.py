"""The far field, polar or Cartesian, and the figures of its main beam."""

import math
from collections.abc import Sequence

import bqplot as bq
import ipywidgets as w
import numpy as np

from workbench.engine.beam import BeamShape
from workbench.engine.farfield import beam_of, pattern, radiates
from workbench.engine.solution import Solution
from workbench.plotting.quantities import decibels, far_field_measure
from workbench.support.colors import SERIES
from workbench.ui.kit.chart import DEGREE_TICKS, PINNED, Chart, reading, set_points
from workbench.ui.kit.controls import Choice, bound
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.parts import markup, row, show
from workbench.ui.kit.scales import SteadyLimit, largest
from workbench.ui.views.legends import MODEL_NAMES, pinned_keys

_PHI = np.linspace(0, 2 * np.pi, 721)
_POLAR_RANGE, _CARTESIAN_RANGE = 30, 50
_RINGS = np.array([1, 2, 3]) / 3
_SPOKES = np.arange(0, 360, 30)
_COLOURS = [PINNED, SERIES[0]]


class FarField(Panel):
    """Directivity against angle in dB, with the beamwidth, side-lobe level and front-to-back ratio.

    Under a `Port` it is the realised gain, and under a plane wave the scattering width in dB above one wavelength.
    """

    watches = ("solution", "pinned", "polar", "settled")
    css = "wb-view wb-tall"

    def build(self) -> Sequence[w.Widget]:
        self.chart, self.cartesian = Chart(square=True), Chart()
        self._limit = SteadyLimit()
        self._build_web()
        forms = [("polar", True), ("Cartesian", False)]
        help = "Plot the far field round a circle, or against φ along an axis."
        self.form = Choice(self.state, "", help, *bound(self.state, "polar"), forms, strip=True)
        self.beam = markup()
        return [self.chart, self.cartesian, row(self.beam, self.form, classes="wb-footnote")]

    def _build_web(self) -> None:
        chart = self.chart
        for name, axis in chart.axes.items():
            chart.set_axis(name, "", -1.15, 1.15)
            axis.visible = False
        chart.figure.fig_margin = dict.fromkeys(("left", "right", "top", "bottom"), 4)
        chart.lines.stroke_width, chart.reader = 2.2, self._read
        turn, self._spokes = np.exp(1j * _PHI[::6]), np.exp(1j * np.radians(_SPOKES))
        web = np.concatenate([np.outer(_RINGS, turn), np.outer(self._spokes, np.linspace(0, 1, turn.size))])
        grid = chart.mark(bq.Lines, x=web.real, y=web.imag, colors=[PINNED], stroke_width=0.4)
        self.labels = chart.mark(bq.Label, align="middle", default_size=12, font_weight="normal", colors=["#808080"])
        chart.figure.marks = [grid, self.labels, chart.lines]

    def refresh(self) -> None:
        solution, pinned = self.state.solution, self.state.pinned_solution()
        ratios = np.array([_ratio(pinned, _PHI), _ratio(solution, _PHI)])
        top = 5 * np.ceil(2 * np.log10(self._limit.follow(largest(ratios), self.state.dragging)))
        name, unit, _ = far_field_measure(solution)
        if self.state.polar:
            self._draw_polar(decibels(ratios), top)
        else:
            self._draw_cartesian(decibels(ratios), top, f"{name} ({unit})")
        title = f"{name.capitalize()} ({unit})"
        title = title if radiates(solution) else "No far field: the outer medium is not transparent"
        keys = [*pinned_keys(pinned), ("this design", SERIES[0])] if pinned else []
        beam = beam_of(solution) if largest(ratios[1]) > 0 else BeamShape()
        if math.isfinite(beam.direction):
            level = decibels(_ratio(solution, np.array([beam.direction])))[0]
            keys.append((f"peak {_tenths(level, ' dB')} at {_tenths(_signed_degrees(beam.direction), '°')}", ""))
        keys += [(MODEL_NAMES[solution.design.sheet_model], "")] * bool(solution.design.sheets)
        for chart in (self.chart, self.cartesian):
            show(chart, (chart is self.chart) == self.state.polar)
        (self.chart if self.state.polar else self.cartesian).set_caption(title, keys, solution.converged)
        self.beam.value = _beam_figures(beam)
        super().refresh()

    def _draw_polar(self, levels: np.ndarray, top: float) -> None:
        points = np.clip((levels - top) / _POLAR_RANGE + 1, 0, 1.15) * np.exp(1j * _PHI)
        self.chart.set_lines(points.real, points.imag, colors=_COLOURS)
        places = np.concatenate([1.09 * self._spokes, _RINGS * np.exp(1.3j)])
        texts = [f"{_signed_degrees(angle):g}°" for angle in np.radians(_SPOKES)]
        texts += [f"{round(top - _POLAR_RANGE * (1 - ring))} dB" for ring in _RINGS]
        set_points(self.labels, places.real, places.imag, text=[text.replace("-", "−") for text in texts])

    def _draw_cartesian(self, levels: np.ndarray, top: float, label: str) -> None:
        half = _PHI.size // 2
        self.cartesian.set_axis("x", "φ (°)", -180, 180, DEGREE_TICKS)
        self.cartesian.set_axis("y", label, top - _CARTESIAN_RANGE, top, most=10)
        centred = np.concatenate([levels[:, half:-1], levels[:, : half + 1]], axis=1)
        self.cartesian.set_lines(np.degrees(_PHI) - 180, np.maximum(centred, -300), colors=_COLOURS)

    def _read(self, x: float, y: float) -> str:
        phi, (name, unit, _) = np.array([math.atan2(y, x)]), far_field_measure(self.state.solution)
        levels = {name: _ratio(self.state.solution, phi), "pinned": _ratio(self.state.pinned_solution(), phi)}
        lines = [reading(f"{key} ({unit})", decibels(ratio)[0], 4) for key, ratio in levels.items() if ratio[0] > 0]
        return "\n".join([reading("φ (°)", round(math.degrees(phi[0]), 1)), *lines])


def _signed_degrees(angle: float) -> float:
    """From above −180 to 180, as on the page's other plots."""
    return round(180 - (180 - math.degrees(angle)) % 360, 9) + 0


def _ratio(solution: Solution | None, phi: np.ndarray) -> np.ndarray:
    if solution is None or not radiates(solution):
        return np.full(phi.size, np.nan)
    return np.abs(pattern(solution, phi)) ** 2 * far_field_measure(solution)[2]


def _tenths(value: float, unit: str) -> str:
    return "none" if math.isnan(value) else f"{round(value, 1) + 0:.1f}{unit}".replace("-", "−").replace("inf", "∞")


def _beam_figures(beam: BeamShape) -> str:
    figures = (
        ("beamwidth", _tenths(math.degrees(beam.beamwidth), "°"), "Between the half-power points of the main beam."),
        ("side lobes", _tenths(beam.side_lobe_level, " dB"), "The highest lobe outside the main beam, over the peak."),
        ("front/back", _tenths(beam.front_to_back, " dB"), "The peak over the opposite direction."),
    )
    return "".join(f'<span title="{help}">{name} <b>{text}</b></span>' for name, text, help in figures)
