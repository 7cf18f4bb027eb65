"""A bqplot figure with a caption, explicit scales and one multi-row line, which can be read and zoomed."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any, ClassVar, NamedTuple
from weakref import WeakValueDictionary

import bqplot as bq
import ipywidgets as w
import numpy as np
import traitlets as t

from workbench.support.colors import SERIES
from workbench.ui.kit.parts import blank_parts, make, markup, set_class
from workbench.ui.kit.scales import ticks
from workbench.ui.kit.zoom import Span, zoomed

PINNED = "#8a8a8a"
DEGREE_TICKS = np.arange(-180.0, 181, 90)
UNCONVERGED = '<span class="wb-unconverged">not converged</span>'


class _Axis(NamedTuple):
    """An axis as it is when nothing is zoomed."""

    label: str = ""
    span: Span = (0.0, 1.0)
    tick_values: np.ndarray | None = None
    most_ticks: int = 0


class Chart(w.VBox):
    """`square` keeps one unit the same length on both axes.

    The browser reads values off the curves by itself (chart.js). Where their coordinates are not the values, as on a
    picture or a polar plot, set `reader` to a function from a point, in the axes' units, to lines of text.
    """

    by_id: ClassVar["WeakValueDictionary[str, Chart]"] = WeakValueDictionary()

    reader: Callable[[float, float], str] | None = t.Callable(None, allow_none=True)  # type: ignore[assignment]

    def __init__(self, *, square: bool = False, classes: str = "") -> None:
        self.window: list[Span] = []  # the x and y spans on show, while zoomed
        self.on_zoom: Callable[[], object] = lambda: None
        self._square, self._whole, self._title = square, {"x": _Axis(), "y": _Axis()}, ""
        self.scales = {name: bq.LinearScale(min=0.0, max=1.0, allow_padding=False) for name in "xy"}
        self.axes = {
            "x": bq.Axis(scale=self.scales["x"], label_offset="32px" if square else "29px"),
            "y": bq.Axis(scale=self.scales["y"], side="left", label_offset="31px" if square else "38px"),
        }
        self.lines = self.mark(bq.Lines, stroke_width=1.8, colors=list(SERIES))
        shape: dict[str, Any] = {"min_aspect_ratio": 1.0, "max_aspect_ratio": 1.0} if square else {}
        self.figure = make(
            bq.Figure,
            marks=[self.lines],
            axes=list(self.axes.values()),
            scale_x=self.scales["x"],
            scale_y=self.scales["y"],
            # Aspect ratios include the margins, so a square needs left + right = top + bottom.
            fig_margin=dict(
                zip(("left", "right", "top", "bottom"), (44, 4, 10, 38) if square else (52, 16, 8, 34), strict=True)
            ),
            padding_y=0,
            display_toolbar=False,
            **shape,
        )
        self.caption = markup(classes="wb-caption")
        classes += f" wb-chart wb-chart-{id(self)}" + " wb-square" * square
        super().__init__([self.caption, self.figure], _dom_classes=classes.split(), **blank_parts(w.VBox))
        self.by_id[str(id(self))] = self

    def mark(self, cls: type[bq.Mark], **traits: Any) -> Any:
        """A mark on this chart's scales, not yet added to it."""
        return cls(scales=self.scales, **traits)

    def set_axis(
        self, name: str, label: str, low: float, high: float, values: np.ndarray | None = None, most: int = 0
    ) -> None:
        """Give axis "x" or "y" its label and ends, and either its tick `values` or the `most` ticks it may have."""
        before, span = self._whole[name], (float(low), float(high))
        if (before.label, before.span) == (label, span):
            return
        self._whole[name] = _Axis(label, span, values, most or (8 if name == "x" else 5))
        # A zoom outlives a change in the size of what is plotted, but not a change of subject.
        if self.window and (name == "x" or label != before.label or not low < np.mean(self.window[1]) < high):
            self._show_window([])
        self._draw_axis(name)

    def _draw_axis(self, name: str) -> None:
        scale, axis, (label, whole, values, most) = self.scales[name], self.axes[name], self._whole[name]
        low, high = span = self.window["xy".index(name)] if self.window else whole
        if values is not None and axis.tick_labels:
            values = values[(low <= values) & (values <= high)] if span != whole else values
        elif values is None or span != whole:
            values = ticks(low, high, most or 5)
        with scale.hold_sync():
            scale.min, scale.max = low, high
        size = max(abs(low), abs(high))
        # On its own and first: bqplot would draw new ticks with the old format if both came together.
        axis.tick_format = "~s" if size >= 2e3 or size < 1e-2 else "~r"
        with axis.hold_sync():
            axis.label, axis.tick_values = label, values if len(values) else np.array([whole[0] - 1])

    def zoom(self, across: Span, up: Span) -> None:
        """Show a box, given in fractions of what is now on show."""
        whole = [axis.span for axis in self._whole.values()]
        window = zoomed(whole, self.window or whole, (across, up), self._square)
        self._show_window([] if window == whole else window)
        self.on_zoom()

    def reset_zoom(self) -> None:
        self._show_window([])
        self.on_zoom()

    def _show_window(self, window: list[Span]) -> None:
        self.window = window
        for name in "xy":
            self._draw_axis(name)
        self._draw_caption()

    def read(self, across: float, up: float) -> str:
        """What `reader` says of a point, given in fractions of what is on show."""
        places = zip(self.scales.values(), (across, up), strict=True)
        x, y = (scale.min + share * (scale.max - scale.min) for scale, share in places)
        return self.reader(x, y) if self.reader else ""

    @t.observe("reader")
    def _announce_reader(self, _: Any) -> None:
        set_class(self, "wb-has-reader", self.reader is not None)

    def set_lines(self, x: np.ndarray, rows: np.ndarray, **styles: Sequence[Any]) -> None:
        """Each of `styles` has a value for each row. Empty rows are left out, since bqplot trips over them."""
        rows = np.atleast_2d(rows)
        kept = np.flatnonzero(np.isfinite(rows).any(axis=1))
        styles = {name: [values[index] for index in kept.tolist()] for name, values in styles.items()}
        if kept.size and rows.shape[1] > 1:
            set_points(self.lines, x[kept] if x.ndim == 2 else x, rows[kept], **styles)
        else:
            set_points(self.lines, [], [])

    def set_caption(self, title: str, keys: Sequence[tuple[str, str]] = (), converged: bool = True) -> None:
        """`keys` is the legend, as (text, colour); one with no colour is a plain reading."""
        swatches = [f'<i style="background:{colour}"></i>' if colour else "" for _, colour in keys]
        legend = "".join(
            f'<span class="wb-key">{s}{escape(text)}</span>' for s, (text, _) in zip(swatches, keys, strict=True)
        )
        self._title = f"<b>{escape(title)}</b>{'' if converged else UNCONVERGED}{legend}"
        self._draw_caption()

    def _draw_caption(self) -> None:
        self.caption.value = '<button class="wb-reset-zoom">Reset zoom</button>' * bool(self.window) + self._title


def reading(label: str, value: float, digits: int = 5) -> str:
    """A value as chart.js words it.

    >>> reading("φ (°)", -12.3456, 3), reading("|J| (A/m)", 123456.7)
    ('φ = −12.3°', '|J| = 123460 A/m')
    """
    name, _, unit = label.removesuffix(")").partition(" (")
    number = f"{float(f'{value:.{digits}g}'):.9g}".replace("-", "−")
    return f"{name} = {number}{' ' * (unit not in ('', '°', '%'))}{unit}"


def set_points(mark: bq.Mark, x: Any, y: Any, **traits: Any) -> None:
    """Update a mark in one message. One infinity would flatten the plot, so it becomes a gap."""
    y = np.array(y, float)
    y[~np.isfinite(y)] = np.nan
    with mark.hold_sync():
        mark.x, mark.y = np.array(x, float), y
        for name, value in traits.items():
            setattr(mark, name, value)


def bars(positions: np.ndarray, heights: np.ndarray, floor: float, width: float = 0.7) -> tuple[np.ndarray, np.ndarray]:
    """The outline of a bar chart, as x and rows. One filled path repaints far faster than a Bars mark."""
    x = (positions[:, None] + width / 2 * np.array([-1, -1, 1, 1])).ravel()
    tops = np.maximum(np.nan_to_num(heights, nan=floor), floor)[..., None]
    return x, np.where([False, True, True, False], tops, floor).reshape(*heights.shape[:-1], -1)
