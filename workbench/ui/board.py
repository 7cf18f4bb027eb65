"""Small live panels for a notebook or a lesson."""

import math
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import bqplot as bq
import ipywidgets as w
import numpy as np
import xarray as xr

from workbench.model import Design, DesignError, checks
from workbench.support.colors import SERIES
from workbench.ui.kit.chart import PINNED, Chart, set_points
from workbench.ui.kit.controls import Slider
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.parts import column, make
from workbench.ui.kit.scales import ticks
from workbench.ui.state.core import State
from workbench.ui.views.headline import Headline, described


class Board(Panel):
    """Some `controls` beside some `views`, all on one state and under its headline.

    Args:
        state: The `State` that they all follow.
        controls: Classes of control panel, such as ``[wb.ui.RadiusPanel]``.
        views: Classes of view, such as ``[wb.ui.FieldMap, wb.ui.ModePower]``.

    >>> import workbench as wb
    >>> board = wb.ui.Board(wb.ui.State("beam"), [wb.ui.RadiusPanel], [wb.ui.FarField])
    >>> board.state.design.radii
    (1.0, 1.3, 1.6)
    """

    watches, css = (), "wb-board"

    def __init__(self, state: State, controls: Sequence[type[Panel]], views: Sequence[type[Panel]]) -> None:
        self._classes = views, controls
        super().__init__(state)

    def build(self) -> Sequence[w.Widget]:
        self.views, self.controls = ([cls(self.state, embedded=True) for cls in part] for part in self._classes)
        return [
            described(Headline(self.state, embedded=True)),
            column(*self.controls, classes="wb-board-controls"),
            make(w.Box, "wb-board-views", children=self.views),
        ]


class Explorer(Panel):
    """A live plot of `function(**values)`, with a slider for each of its keywords.

    Args:
        function: Returns a real DataArray. Its last dimension runs along the x-axis, and a first one, if any, names
            the curves. Its attribute "title" is the caption, and "marks", a dict from name to x, draws upright lines.
        y_limits: The ends of the y-axis, in the function's own unit. By default they follow the curves.
        **sliders: (low, high, start) for each keyword. Three integers make an integer slider, and a keyword that
            ends in `_mm` is labelled in mm.
    """

    watches, css = ("settled",), "wb-board wb-explorer"

    def __init__(
        self,
        function: Callable[..., xr.DataArray],
        y_limits: tuple[float, float] | None = None,
        **sliders: tuple[float, float, float],
    ) -> None:
        self._function, self._y_limits, self._spans = function, y_limits, sliders
        self.values = {name: start for name, (_, _, start) in sliders.items()}
        self.curves = self._evaluate(self.values)
        super().__init__(State(Design()))

    def build(self) -> Sequence[w.Widget]:
        self.chart = Chart()
        self.marks = self.chart.mark(bq.Lines, colors=[PINNED], stroke_width=1.5)
        self.chart.figure.marks = [self.marks, self.chart.lines]
        self.sliders = {
            name: Slider(
                self.state,
                re.sub("_mm$", " (mm)", name),
                f"Drag or type {name}.",
                partial(self.values.get, name),
                partial(self._set, name),
                partial(tuple, span[:2]),  # type: ignore[arg-type]
                whole=_is_integer_span(span),
            )
            for name, span in self._spans.items()
        }
        controls = column(*self.sliders.values(), classes="wb-board-controls")
        return [controls, make(w.Box, "wb-board-views", children=[self.chart])]

    def _evaluate(self, values: dict[str, Any]) -> xr.DataArray:
        curves = self._function(**values)
        if not isinstance(curves, xr.DataArray) or curves.ndim not in (1, 2) or curves.dtype.kind not in "iuf":
            raise DesignError("the function must return a real DataArray with one or two dimensions.")
        return curves

    def _set(self, name: str, value: float) -> None:
        low, high, _ = span = self._spans[name]
        if not low <= value <= high:
            raise DesignError(f"{name} is {value:g}: the limits are {low:g} and {high:g}.")
        value = checks.whole_number(name, value, int(low), int(high)) if _is_integer_span(span) else value
        self.curves = self._evaluate(self.values | {name: value})
        self.values[name] = value
        self.state.dismiss()
        self.refresh()

    def refresh(self) -> None:
        curves, x = self.curves, self.curves[self.curves.dims[-1]]
        if not self.state.dragging:
            finite = curves.values[np.isfinite(curves.values)]
            low, high = self._y_limits or _round_limits(finite.min(initial=0), finite.max(initial=0))
            self.chart.set_axis("x", _label(x), float(x.min()), float(x.max()))
            self.chart.set_axis("y", _label(curves), low, high, most=7)
        names = curves[curves.dims[0]].values if curves.ndim == 2 else ()
        self.chart.set_lines(x.values, curves.values)
        marks = curves.attrs.get("marks", {})
        keys = [*zip(map(str, names), SERIES, strict=False), *((str(name), PINNED) for name in marks)]
        self.chart.set_caption(str(curves.attrs.get("title", "")), keys)
        if marks or self.marks.x.size:
            self._draw_marks(list(marks.values()))
        super().refresh()

    def _draw_marks(self, places: list[float]) -> None:
        # The ends lie far outside the plot, where the pointer does not take them for readings.
        scale = self.chart.scales["y"]
        reach = 100 * (scale.max - scale.min)
        set_points(self.marks, np.repeat(places, 3), [scale.min - reach, scale.max + reach, np.nan] * len(places))


def _is_integer_span(span: Sequence[float]) -> bool:
    return all(isinstance(value, int) for value in span)


def _round_limits(low: float, high: float) -> tuple[float, float]:
    if low == high:
        return low, low + 1
    step = np.diff(ticks(low, high, 10))[0]
    return step * math.floor(low / step), step * math.ceil(high / step)


def _label(array: xr.DataArray) -> str:
    units = array.attrs.get("units", "1")
    return str(array.attrs.get("long_name", array.name or "")) + f" ({units})" * (units != "1")
