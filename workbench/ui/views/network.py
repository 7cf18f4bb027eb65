"""The S matrix as a picture: between the cables of a design with feeds, and otherwise between the orders."""

import math
import warnings
from collections.abc import Sequence
from contextlib import suppress
from html import escape

import bqplot as bq
import ipywidgets as w
import numpy as np
import xarray as xr

from workbench.engine.network import is_lossless, is_passive, is_reciprocal, s_matrix
from workbench.model import Design, DesignError, Port
from workbench.plotting.quantities import decibels
from workbench.ui.kit.chart import Chart, reading, set_points
from workbench.ui.kit.controls import Choice, bound
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.parts import note, row, show
from workbench.ui.kit.raster import Raster
from workbench.ui.views.legends import MODEL_NAMES

# The matrix is dense, so its cost grows as M³.
_MOST_ORDERS = 100
# With more ports than this, the numbers would not fit their squares.
_MOST_NUMBERED = 8
_FLOOR = -40


class ScatteringMatrix(Panel):
    """|S| between the orders that propagate, inner ports first, or between the cables if the design has feeds.

    It follows a drag when the drag ends.
    """

    watches = ("solution", "between_cables", "settled")
    css = "wb-view wb-tall wb-matrix"

    def build(self) -> Sequence[w.Widget]:
        self.chart, self.verdict = Chart(square=True), note()
        self.raster = Raster(self.chart, pixelated=True)
        self.chart.lines.colors, self.chart.lines.stroke_width = ["#ffffff"], 1
        self.numbers = self.chart.mark(bq.Label, align="middle", default_size=13, colors=["#000000"])
        self.chart.figure.marks, self.chart.reader = [*self.chart.figure.marks, self.numbers], self._read
        help = "Between the feeds' cables, or between the orders of the sheets alone, with no feeds."
        ports = [("cables", True), ("orders", False)]
        self.ports = Choice(self.state, "", help, *bound(self.state, "between_cables"), ports, strip=True)
        return [self.chart, self.raster.bar, row(self.verdict, self.ports, classes="wb-footnote")]

    @property
    def _shows_cables(self) -> bool:
        design = self.state.solution.design
        return bool(design.feeds) and (self.state.between_cables or not design.sheets)

    def refresh(self) -> None:
        design, self.raster.mark.visible = self.state.solution.design, False
        show(self.ports, bool(design.feeds and design.sheets))
        super().refresh()
        if self.state.dragging:
            self.verdict.value, self.numbers.visible = "Release to update.", False
            return
        try:
            self.verdict.value = self._draw_cables() if self._shows_cables else self._draw_orders()
        except DesignError as error:
            self.verdict.value, self.numbers.visible = escape(self.state.worded(error)), False
            return
        self.raster.mark.visible = True
        self.numbers.visible = self._shows_cables and len(design.feeds) <= _MOST_NUMBERED

    def _draw_cables(self) -> str:
        state, feeds = self.state, self.state.solution.design.feeds
        columns = [state.solution_for(state.tuning.design, Port(i), state.tuning.M) for i in range(len(feeds))]
        names, places = [str(i + 1) for i in range(len(feeds))], np.arange(len(feeds)) + 0.5
        self._draw(np.transpose([column.returned for column in columns]), [f"cable {name}" for name in names])
        self._label_axes("arriving on cable", "leaving by cable", places, names)
        x, y = map(np.ravel, np.meshgrid(places, places[::-1]))
        levels = [f"{level:.1f}".replace("-", "−") for level in decibels(np.abs(self._matrix).ravel() ** 2)]
        set_points(self.numbers, x, y, text=levels)
        self.chart.set_lines(np.zeros(0), np.zeros(0))
        keys = [(MODEL_NAMES[columns[0].design.sheet_model], "")] * bool(state.tuning.design.sheets)
        self.chart.set_caption("Port S matrix", keys, all(column.converged for column in columns))
        impedances = dict.fromkeys(f"{feed.impedance:.1f} Ω" for feed in feeds)
        return f"At the apertures, each to its own cable: {', '.join(impedances)}."

    def _draw_orders(self) -> str:
        solution = self.state.solution
        design, M = _ideal_sheets(solution.design), min(solution.M, _MOST_ORDERS)
        with warnings.catch_warnings(action="ignore"):
            matrix = s_matrix(design, M)
        order = min(M, math.ceil(abs(solution.geometry.k[-1]) * design.radii[-1]) + 2)
        kept, size = np.abs(matrix.row_mode.values) <= order, 2 * order + 1
        ports = [f"{side} port, {reading('m', m)}" for side in ("inner", "outer") for m in range(-order, order + 1)]
        self._draw(matrix.values[np.ix_(kept, kept)], ports)
        steps = np.array([-(2 * order // 3), 0, 2 * order // 3])
        places, names = np.concatenate([steps + size / 2, steps + 3 * size / 2]), [*map(str, steps)] * 2
        self._label_axes("incident m: inner ports | outer ports", "leaving m: outer | inner", places, names)
        self.chart.set_lines(size * np.array([[0, 2], [1, 1]]), size * np.array([[1, 1], [0, 2]]))
        keys = [(MODEL_NAMES["ideal"], "")]
        self.chart.set_caption(f"S matrix at M = {M}", keys, solution.converged and M == solution.M)
        is_printed = solution.design.sheet_model != "ideal"
        return _verdict(matrix) + ". This is of the profiles that were cut, not of the copper." * is_printed

    def _draw(self, matrix: np.ndarray, ports: list[str]) -> None:
        self._matrix, self._port_names = matrix, ports
        self.raster.draw(decibels(np.abs(matrix) ** 2), (_FLOOR, 0), "level", "|S| (dB)", ((0, len(ports)),) * 2)

    def _label_axes(self, across: str, down: str, places: np.ndarray, names: list[str]) -> None:
        """`places` are symmetric about the middle, and the rows run downward."""
        for axis, label, texts in (("x", across, names), ("y", down, names[::-1])):
            self.chart.axes[axis].tick_labels = dict(zip(places.tolist(), texts, strict=True))
            # Last: bqplot reads the labels only as the ticks move.
            self.chart.set_axis(axis, label, 0, len(self._port_names), places)

    def _read(self, x: float, y: float) -> str:
        if (pixel := self.raster.pixel_at(x, y)) is None:
            return ""
        leaving, incident, level = pixel
        phase = reading("arg S (°)", np.angle(self._matrix[leaving, incident], deg=True), 4)
        size = f"{reading('|S| (dB)', level, 4)}\n{phase}" if level > -300 else "S = 0"
        return f"from {self._port_names[incident]}\nto {self._port_names[leaving]}\n{size}"


def _ideal_sheets(design: Design) -> Design:
    """`design` without its feeds, and with each printed ring as the profile that it was cut to."""
    if not design.sheets or any(sheet.ring is not None and sheet.ring.profile is None for sheet in design.sheets):
        raise DesignError("An S matrix between orders needs ideal sheets, or copper that was cut to a profile.")
    sheets = [sheet if sheet.ring is None else sheet.replace(electric=sheet.ring.profile) for sheet in design.sheets]
    return design.replace(sheets=sheets, feeds=())


def _verdict(matrix: xr.DataArray) -> str:
    words = []
    for name, test in (("lossless", is_lossless), ("reciprocal", is_reciprocal), ("passive", is_passive)):
        with suppress(DesignError):  # a port in a lossy medium has no power to judge by
            words.append(name if test(matrix) else f"not {name}")
    return "; ".join(sorted(words, key=lambda word: word.startswith("not")))
