"""The unrolled copper of a layout, with its problem cells marked."""

import bqplot as bq
import numpy as np
import xarray as xr

from workbench.support.colors import SERIES
from workbench.ui.kit.chart import Chart, reading, set_points
from workbench.ui.kit.parts import set_class
from workbench.ui.views.build_result import ResultView

_COPPER, _BOARD, _UNMAKEABLE, _DOUBTFUL = "#c47f3d", "#7fa88a", "#e02020", SERIES[0]
# Each ring has one unit of the vertical axis: its strip, and below that the marks.
_STRIP, _MARK = (0.28, 0.92), (0.16, 0.24)
# More rectangles than this would stall the browser, so only the lowest rows are drawn.
_MOST_PIECES = 20_000


class CopperChart(Chart):
    """One strip for each ring, innermost on top, seen from outside as in the SVG. Heights are stretched to be seen."""

    def __init__(self) -> None:
        super().__init__(classes="wb-copper")
        self.boards, self.copper, self.doubtful, self.unmakeable = (
            self.mark(bq.Lines, fill="inside", stroke_width=0, fill_colors=[colour], fill_opacities=[opacity])
            for colour, opacity in ((_BOARD, 0.3), (_COPPER, 1), (_DOUBTFUL, 1), (_UNMAKEABLE, 1))
        )
        self.figure.marks, self.reader = [self.boards, self.copper, self.doubtful, self.unmakeable], self._read
        for axis in self.axes.values():
            axis.grid_lines = "none"

    def draw(self, layout: xr.Dataset) -> None:
        self._layout, self._cautions = layout, _cautions(layout)
        count, height = layout.sizes["ring"], layout.attrs["height_mm"]
        set_class(self, "wb-one-strip", count == 1)
        floors = count - 1.0 - np.arange(count)

        def floor_of(sheets: xr.DataArray) -> np.ndarray:
            return floors[np.searchsorted(layout.ring.values, sheets.values)]

        _fill(self.boards, np.zeros(count), floors + _STRIP[0], layout.length.values, floors + _STRIP[1])
        lowest = np.argsort(layout.copper.values[:, 1], kind="stable")[:_MOST_PIECES]
        left, bottom, right, top = layout.copper.values[lowest].T
        bottom, top = floor_of(layout.piece_sheet)[lowest] + np.interp([bottom, top], (0, height), _STRIP)
        _fill(self.copper, left, bottom, right, top)

        centre, half = layout.position.values, layout.width.sel(ring=layout.sheet).values / 2
        failed, floor = ~layout.makeable.values, floor_of(layout.sheet)
        doubted = np.any(list(self._cautions.values()), axis=0) & ~failed
        edges = np.array([centre - half, floor + _MARK[0], centre + half, floor + _MARK[1]])
        _fill(self.unmakeable, *edges[:, failed])
        _fill(self.doubtful, *edges[:, doubted])

        places = floors[::-1] + np.mean(_STRIP)
        self.axes["y"].tick_labels = dict(zip(places.tolist(), map(str, layout.ring_number.values[::-1]), strict=True))
        self.set_axis("y", "ring", 0, count, places)
        self.set_axis("x", "along the strip (mm)", 0, float(layout.length.max()), most=6)
        keys = [("cannot be made", _UNMAKEABLE)] * bool(failed.any()) + [("caution", _DOUBTFUL)] * bool(doubted.any())
        is_whole = lowest.size == layout.sizes["piece"]
        self.set_caption("Unrolled copper", [*keys, ("height stretched" if is_whole else "lowest rows only", "")])

    def _read(self, x: float, y: float) -> str:
        layout = self._layout
        if not 0 <= (place := layout.sizes["ring"] - 1 - int(np.floor(y))) < layout.sizes["ring"]:
            return ""
        ring = layout.isel(ring=place)
        if not 0 <= x < ring.length:
            return ""
        index = np.searchsorted(layout.sheet.values, int(ring.ring)) + int(x / ring.width)
        cell = layout.isel(cell=index)
        size = f"copper {cell.copper_width:.3f} × {cell.copper_length:.3f} mm" if cell.copper_width else "no copper"
        lines = [
            f"ring {int(ring.ring_number)}, cell {int(cell.number) + 1}",
            reading("φ (°)", np.degrees(float(cell.phi)) % 360, 4),
            size,
            *([f"cannot be made: {cell.problem.item()}"] if not cell.makeable else []),
            *(caution for caution, cells in self._cautions.items() if cells[index]),
        ]
        return "\n".join(lines)


def draw_copper(layout: xr.Dataset, view: ResultView) -> None:
    """Show what `wb.layout` returned."""
    view.next_chart(CopperChart).draw(layout)


def _cautions(layout: xr.Dataset) -> dict[str, np.ndarray]:
    return {
        "highly inductive, and so lossy": layout.highly_inductive.values,
        "far from its neighbour's value": layout.abrupt.values,
        "outside the range of the closed forms": ~layout.within_validity.values,
    }


def _fill(mark: bq.Lines, left: np.ndarray, bottom: np.ndarray, right: np.ndarray, top: np.ndarray) -> None:
    """Many rectangles as one path, which a gap in y breaks after each."""
    x, y = [left, right, right, left, left], [bottom, bottom, top, top, np.full_like(top, np.nan)]
    set_points(mark, np.ravel(x, "F"), np.ravel(y, "F"))
