"""An array as a picture in a chart, with its colour bar."""

import io
from html import escape

import bqplot as bq
import ipywidgets as w
import numpy as np
from PIL import Image

from workbench.support.colors import PALETTES, palette
from workbench.ui.kit.chart import Chart, set_points
from workbench.ui.kit.parts import make, markup

_LEVELS = 255
# A picture of up to this many pixels, as in a drag, would shrink by a quarter and take twice as long.
_UNCOMPRESSED = 256**2
_MASK_COLOUR = bytes([140, 140, 140])


class Raster:
    """A paletted PNG in an Image mark, which repaints several times faster than a HeatMap."""

    def __init__(self, chart: Chart, pixelated: bool) -> None:
        # Changing an image's bytes does not repaint the mark, but handing it another image does.
        self._idle, shown = (make(w.Image, format="png") for _ in range(2))
        self.mark = chart.mark(bq.Image, image=shown, pixelated=pixelated)
        self._values, self._box = np.zeros((0, 0)), ((0.0, 0.0), (0.0, 0.0))
        self.bar = markup(classes="wb-colorbar")
        chart.figure.marks = [self.mark, *chart.figure.marks]
        for axis in chart.axes.values():
            axis.grid_lines = "none"

    def draw(self, values: np.ndarray, limits: tuple[float, float], colours: str, label: str, box: tuple) -> None:
        """Show `values` (top row first; NaN is grey) over `box`, ((left, right), (bottom, top))."""
        low, high = limits
        step = (high - low) / (_LEVELS - 1)
        levels = np.multiply(values, 1 / step, dtype=np.float32)
        levels += 0.5 - low / step
        levels.clip(0, _LEVELS - 1, out=levels)
        levels[np.isnan(levels)] = _LEVELS
        picture, png = Image.fromarray(levels.astype(np.uint8)), io.BytesIO()
        picture.putpalette(palette(colours, _LEVELS).tobytes() + _MASK_COLOUR)
        picture.save(png, "PNG", compress_level=int(levels.size > _UNCOMPRESSED))
        if png.getvalue() != self.mark.image.value:
            self._idle.value = png.getvalue()
            self.mark.image, self._idle = self._idle, self.mark.image
        set_points(self.mark, *box)
        self._values, self._box = values, box
        marks = "".join(
            f"<span>{float(f'{value:.3g}'):g}</span>".replace("-", "−") for value in (low, (low + high) / 2, high)
        )
        gradient = f"linear-gradient(90deg,{','.join(PALETTES[colours])})"
        self.bar.value = f'<label>{escape(label)}</label><div><i style="background:{gradient}"></i>{marks}</div>'

    def pixel_at(self, x: float, y: float) -> tuple[int, int, float] | None:
        """The row, column and unclipped value of the pixel at a point, if the picture covers it."""
        ((left, right), (bottom, top)), (rows, columns) = self._box, self._values.shape
        if not (self.mark.visible and left <= x < right and bottom < y <= top):
            return None
        row, column = int((top - y) / (top - bottom) * rows), int((x - left) / (right - left) * columns)
        return row, column, float(self._values[row, column])

    def close(self) -> None:
        self._idle.close()
