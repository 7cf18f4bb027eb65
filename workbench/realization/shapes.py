"""The shapes of cell that can be drawn. x runs along φ and y along z, both in mm.

A gap lies across the electric field and a strip along it, so the cell turns a quarter between TM (E along z) and
TE (E along φ). A new shape is one subclass of `CellShape`, listed in `SHAPES`.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from workbench.model import checks
from workbench.realization.closed_forms import Sides, capacitive_grid, inductive_grid

Rectangle = tuple[float, float, float, float]
Spans = list[tuple[float, float]]


class Repeat(NamedTuple):
    """One side of a cell, `length` mm long, along which its pattern repeats `count` times."""

    length: float
    repeats: int

    @property
    def period(self) -> float:
        return self.length / self.repeats

    def centred(self, size: float) -> Spans:
        """A span of `size` in the middle of each period."""
        return [((n + 0.5) * self.period - size / 2, (n + 0.5) * self.period + size / 2) for n in range(self.repeats)]


@dataclass(frozen=True)
class CellFrame:
    """The room that each cell of a ring has, in mm. `min_feature` is the least track or space that can be etched."""

    width: float
    height: float
    rows: int
    min_feature: float
    polarization: str

    @property
    def along_field(self) -> Repeat:
        return Repeat(self.height, self.rows) if self.polarization == "TM" else Repeat(self.width, 1)

    @property
    def across_field(self) -> Repeat:
        return Repeat(self.width, 1) if self.polarization == "TM" else Repeat(self.height, self.rows)


class CellShape(ABC):
    """A family of cells with one free size."""

    name: ClassVar[str]

    @abstractmethod
    def period(self, frame: CellFrame) -> float:
        """The distance from one gap, or one strip, to the next."""

    @abstractmethod
    def size_limits(self, frame: CellFrame) -> tuple[float, float]:
        """The least and greatest size that leave every track and space etchable."""

    @abstractmethod
    def susceptance(self, sizes: np.ndarray, period: float, sides: Sides) -> np.ndarray:
        """η₀B at normal incidence for each size. Sizes and `period` are in wavelengths."""

    @abstractmethod
    def spans(self, frame: CellFrame, size: float) -> tuple[Spans, Spans]:
        """Where the copper is, along the electric field and across it."""

    def rectangles(self, frame: CellFrame, size: float) -> list[Rectangle]:
        """(left, bottom, right, top) of each piece, from the cell's lower left corner."""
        along, across = self.spans(frame, size)
        xs, ys = (across, along) if frame.polarization == "TM" else (along, across)
        return [(left, bottom, right, top) for left, right in xs for bottom, top in ys]

    def footprint(self, frame: CellFrame, size: float) -> tuple[float, float]:
        """The width along φ and the length along z of the copper in one row."""
        pieces = np.array(self.rectangles(frame, size))
        widths, lengths = (np.unique(pieces[:, [low, low + 2]], axis=0) @ [-1, 1] for low in (0, 1))
        return float(widths.sum()), float(lengths.sum() / frame.rows)


class Gap(CellShape):
    """Patches, whose size is the gap between them."""

    name = "gap"

    def period(self, frame: CellFrame) -> float:
        return frame.along_field.period

    def size_limits(self, frame: CellFrame) -> tuple[float, float]:
        return frame.min_feature, self.period(frame) - 2 * frame.min_feature

    def susceptance(self, sizes: np.ndarray, period: float, sides: Sides) -> np.ndarray:
        return capacitive_grid(sizes, period, sides)

    def spans(self, frame: CellFrame, size: float) -> tuple[Spans, Spans]:
        along, across = frame.along_field, frame.across_field
        edges = [0.0, *(edge for span in along.centred(size) for edge in span), along.length]
        # Patches stand apart sideways too, as in the array that the closed form describes.
        return list(zip(edges[::2], edges[1::2], strict=True)), across.centred(across.period - frame.min_feature)


class Strip(CellShape):
    """An endless strip, whose size is its width."""

    name = "strip"

    def period(self, frame: CellFrame) -> float:
        return frame.across_field.period

    def size_limits(self, frame: CellFrame) -> tuple[float, float]:
        return frame.min_feature, self.period(frame) - frame.min_feature

    def susceptance(self, sizes: np.ndarray, period: float, sides: Sides) -> np.ndarray:
        return inductive_grid(sizes, period, sides)

    def spans(self, frame: CellFrame, size: float) -> tuple[Spans, Spans]:
        return [(0.0, frame.along_field.length)], frame.across_field.centred(size)


SHAPES: dict[str, CellShape] = {shape.name: shape for shape in (Gap(), Strip())}


def shape_named(name: str) -> CellShape:
    """The shape of that name; an unknown one is an error."""
    return SHAPES[checks.one_of("shape", name, SHAPES)]
