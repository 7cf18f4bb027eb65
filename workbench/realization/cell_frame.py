"""The copper of one cell, as rectangles. x runs along φ and y along z, both in mm.

A gap lies across the electric field and a strip along it, so the cell turns a quarter between TM (E along z) and
TE (E along φ). The pattern repeats `rows` times up the height.
"""

from dataclasses import dataclass

import numpy as np

from workbench.realization.closed_forms import Layers, susceptance
from workbench.realization.lookup import DRAWN_SHAPES, CellTable

Rectangle = tuple[float, float, float, float]


@dataclass(frozen=True)
class CellFrame:
    """The room that each cell of a ring has. `min_feature` is the least track or space that can be etched."""

    width: float
    height: float
    rows: int
    min_feature: float
    polarization: str

    def period(self, shape: str) -> float:
        """The distance from one gap, or one strip, to the next."""
        return self.height / self.rows if (shape == "gap") == (self.polarization == "TM") else self.width

    def size_limits(self, shape: str) -> tuple[float, float]:
        """The least and greatest size that leave every track and space etchable. A gap has copper on both sides."""
        return self.min_feature, self.period(shape) - self.min_feature * (2 if shape == "gap" else 1)

    def rectangles(self, shape: str, size: float) -> list[Rectangle]:
        """(left, bottom, right, top) of each piece, from the cell's lower left corner."""
        along, across = (self.width, 1), (self.height, self.rows)
        if self.polarization == "TM":
            along, across = across, along
        if shape == "gap":
            # Patches stand apart sideways too, as in the array that the closed form describes.
            spans, widths = _between_gaps(*along, size), _centred(*across, across[0] / across[1] - self.min_feature)
        else:
            spans, widths = [(0.0, along[0])], _centred(*across, size)
        xs, ys = (widths, spans) if self.polarization == "TM" else (spans, widths)
        return [(left, bottom, right, top) for left, right in xs for bottom, top in ys]

    def closed_forms(self, wavelength: float, sides: tuple[Layers, Layers]) -> list[CellTable]:
        """Every gap and strip that fits, tabulated finely enough that interpolation adds under 1e-5."""
        tables = []
        for shape in DRAWN_SHAPES:
            (least, greatest), period = self.size_limits(shape), self.period(shape)
            if least < greatest:
                # Even steps in the logit crowd both ends, where the susceptance changes fastest.
                ends = (np.log(size / (period - size)) for size in (least, greatest))
                sizes = np.clip(period / (1 + np.exp(-np.linspace(*ends, 400))), least, greatest)  # type: ignore[call-overload]
                b = susceptance(shape, sizes / wavelength, period / wavelength, sides)
                tables.append(CellTable(shape, sizes.tolist(), (1j * b).tolist()))
        return tables


def _centred(length: float, count: int, size: float) -> list[tuple[float, float]]:
    return [((n + 0.5) * length / count - size / 2, (n + 0.5) * length / count + size / 2) for n in range(count)]


def _between_gaps(length: float, count: int, gap: float) -> list[tuple[float, float]]:
    edges = [0.0, *(edge for span in _centred(length, count, gap) for edge in span), length]
    return list(zip(edges[::2], edges[1::2], strict=True))
