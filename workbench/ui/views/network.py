"""The S matrix as a picture."""

import math
import warnings
from collections.abc import Sequence
from contextlib import suppress
from html import escape

import ipywidgets as w
import numpy as np
import xarray as xr

from workbench.engine.network import is_lossless, is_passive, is_reciprocal, s_matrix
from workbench.model import DesignError
from workbench.ui.kit.chart import Chart, reading
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.parts import note
from workbench.ui.kit.raster import Raster
from workbench.ui.views.quantity import decibels

# The matrix is dense, so its cost grows as M³.
_MOST_ORDERS = 100


class ScatteringMatrix(Panel):
    """|S| between the orders that propagate, inner ports first. It follows a drag when the drag ends."""

    watches = ("solution", "settled")
    css = "wb-view"

    def build(self) -> Sequence[w.Widget]:
        self.chart, self.verdict = Chart(square=True), note()
        self.raster = Raster(self.chart, pixelated=True)
        self.chart.lines.colors, self.chart.lines.stroke_width = ["#ffffff"], 1
        self.chart.reader = self._read
        return [self.chart, self.raster.bar, self.verdict]

    def _read(self, x: float, y: float) -> str:
        if (pixel := self.raster.pixel_at(x, y)) is None:
            return ""
        leaving, incident = (
            f"{('inner', 'outer')[side]} port, {reading('m', place - self._order)}"
            for side, place in (divmod(index, 2 * self._order + 1) for index in pixel[:2])
        )
        return f"from {incident}\nto {leaving}\n{reading('|S| (dB)', pixel[2], 4) if pixel[2] > -300 else '|S| = 0'}"

    def refresh(self) -> None:
        solution, design = self.state.solution, self.state.solution.design
        self.raster.mark.visible = not self.state.dragging
        if self.state.dragging:
            self.verdict.value = "Release to update."
            return
        M = min(solution.M, _MOST_ORDERS)
        try:
            with warnings.catch_warnings(action="ignore"):
                matrix = s_matrix(design, M)
        except DesignError as error:
            self.raster.mark.visible, self.verdict.value = False, escape(str(error))
            return
        order = self._order = min(M, math.ceil(abs(solution.geometry.k[-1]) * design.radii[-1]) + 2)
        kept, size = np.abs(matrix.row_mode.values) <= order, 2 * order + 1
        steps = np.array([-(2 * order // 3), 0, 2 * order // 3])
        places = np.concatenate([steps + size / 2, steps + 3 * size / 2])
        for axis, label in (("x", "incident m: inner ports | outer ports"), ("y", "leaving m: outer | inner")):
            orders = np.tile(steps, 2) * (1 if axis == "x" else -1)
            self.chart.axes[axis].tick_labels = {float(p): str(m) for p, m in zip(places, orders, strict=True)}
            self.chart.set_axis(axis, label, 0, 2 * size, places)  # last: bqplot reads labels only as the ticks move
        levels = decibels(np.abs(matrix.values[np.ix_(kept, kept)]) ** 2)
        self.raster.draw(levels, (-40, 0), "level", "|S| (dB)", ((0, 2 * size),) * 2)
        self.chart.set_lines(size * np.array([[0, 2], [1, 1]]), size * np.array([[1, 1], [0, 2]]))
        self.chart.set_caption(f"S matrix at M = {M}", converged=solution.converged and M == solution.M)
        self.verdict.value = _verdict(matrix)


def _verdict(matrix: xr.DataArray) -> str:
    words = []
    for name, test in (("lossless", is_lossless), ("reciprocal", is_reciprocal), ("passive", is_passive)):
        with suppress(DesignError):  # a port in a lossy medium has no power to judge by
            words.append(name if test(matrix) else f"not {name}")
    return "; ".join(sorted(words, key=lambda word: word.startswith("not")))
