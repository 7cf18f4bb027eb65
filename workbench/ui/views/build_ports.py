"""The S-parameters of the feeds against frequency, and their reflections on a Smith chart."""

import bqplot as bq
import numpy as np
import xarray as xr

from workbench.plotting.quantities import decibels
from workbench.ui.kit.chart import PINNED, Chart, reading, set_points
from workbench.ui.views.build_result import ResultView
from workbench.ui.views.study import colours_for, plot_curves

_GRID = (0.2, 0.5, 1, 2, 5)
_FLOOR_DB = -60


class SmithChart(Chart):
    """Each port's reflection, over circles of constant resistance and reactance. A dot marks the lowest frequency."""

    def __init__(self) -> None:
        super().__init__(square=True, classes="wb-smith")
        sweep = np.tan(np.linspace(0, np.pi / 2, 91))
        impedances = [r + 1j * (1 + r) * np.tan(np.linspace(-np.pi / 2, np.pi / 2, 91)) for r in (0, *_GRID)]
        impedances += [np.hypot(1, x) * sweep + 1j * x for x in (0, *_GRID, *np.negative(_GRID))]
        circles = _reflection(np.array(impedances))
        grid = self.mark(bq.Lines, x=circles.real, y=circles.imag, colors=[PINNED], stroke_width=0.5)
        reactances = (*_GRID, *np.negative(_GRID))
        places = np.concatenate([_reflection(np.array(_GRID)) + 0.05j, 1.1 * _reflection(1j * np.array(reactances))])
        texts = [f"{r:g}" for r in _GRID] + [f"{x:+g}j".replace("-", "−") for x in reactances]
        style = {"align": "middle", "default_size": 10, "font_weight": "normal", "colors": [PINNED]}
        labels = self.mark(bq.Label, x=places.real, y=places.imag, text=texts, **style)
        self.starts = self.mark(bq.Scatter, default_size=30)
        self.figure.marks, self.reader = [grid, labels, self.lines, self.starts], self._read
        self.figure.fig_margin = dict.fromkeys(("left", "right", "top", "bottom"), 2)
        for name, axis in self.axes.items():
            self.set_axis(name, "", -1.2, 1.2)
            axis.visible = False

    def draw(self, S: xr.DataArray, model: str) -> None:
        self._S, self._reflections = S, np.einsum("fpp->pf", S.values)
        colours = colours_for(len(self._reflections))
        self.set_lines(self._reflections.real, self._reflections.imag, colors=colours)
        set_points(self.starts, self._reflections[:, 0].real, self._reflections[:, 0].imag, colors=colours)
        keys = [(model, ""), (f"● {S.frequency[0] / 1e9:.5g} GHz", "")]
        self.set_caption("Smith chart", keys, bool(S.attrs["converged"]))

    def _read(self, x: float, y: float) -> str:
        distance = np.abs(self._reflections - complex(x, y))
        port, index = np.unravel_index(distance.argmin(), distance.shape)
        reflection = self._reflections[port, index]
        ohms = float(self._S.impedance[port]) * (1 + reflection) / (1 - reflection)
        lines = (
            reading("frequency (GHz)", float(self._S.frequency[index]) / 1e9),
            reading(f"|{parameter_name(int(port), int(port))}| (dB)", float(decibels(np.abs(reflection) ** 2)), 4),
            f"Z = {ohms.real:.1f} {'−' if ohms.imag < 0 else '+'} {abs(ohms.imag):.1f}j Ω",
        )
        return "\n".join(lines)


def parameter_name(row: int, column: int) -> str:
    """Such as "S21", from indices that count from 0."""
    return f"S{row + 1}{',' * (max(row, column) > 8)}{column + 1}"


def draw_ports(S: xr.DataArray, model: str, view: ResultView) -> None:
    """Show a sweep of `port_matrix`: each reflection and the strongest coupling. `model` is what it stands for."""
    power, ports = np.abs(S.values) ** 2, S.sizes["row"]
    curves = {parameter_name(port, port): power[:, port, port] for port in range(ports)}
    if ports > 1:
        curves["S21" if ports == 2 else "strongest coupling"] = (power * (1 - np.eye(ports))).max(axis=(1, 2))
    levels = {name: np.maximum(decibels(curve), _FLOOR_DB) for name, curve in curves.items()}
    chart = view.next_chart(Chart)
    keys = plot_curves(chart, "frequency (GHz)", S.frequency.values / 1e9, "|S| (dB)", levels)
    chart.set_caption(f"Ports, {model}", keys, bool(S.attrs["converged"]))
    view.next_chart(SmithChart).draw(S, model)


def _reflection(impedance: np.ndarray) -> np.ndarray:
    return (impedance - 1) / (impedance + 1)
