"""From a wanted susceptance to the size of a cell, through a table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from workbench.model import DesignError, checks
from workbench.model.limits import MAX_CELLS
from workbench.realization.shapes import SHAPES

# A table serves a design whose frequency is within this share of its own.
SAME_FREQUENCY = 0.01


@dataclass(frozen=True)
class CellTable:
    """One family of your own cells, for `layout`: the admittance at each value of one dimension.

    Args:
        shape: The name of that dimension. A "gap" or a "strip" in mm is drawn as copper; any other, such as a finger
            length, is only listed.
        sizes: Its values, in `units`.
        y: The admittance η₀Y at each size.
        units: Of `sizes`.
        frequency: The one that the values hold at, in Hz, if it is known.

    >>> y, size = CellTable("gap", sizes=[0.2, 0.4], y=[3j, 1j]).nearest(np.array([2.0]))
    >>> size.round(6).tolist()
    [0.3]
    """

    shape: str
    sizes: Sequence[float]
    y: Sequence[complex]
    units: str = "mm"
    frequency: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.shape, str) or not self.shape.strip() or not isinstance(self.units, str):
            raise DesignError(f"shape is {checks.shown(self.shape)}: name the dimension, such as 'gap', and its units.")
        sizes = [checks.real_number("sizes", size) for size in checks.items("sizes", self.sizes, MAX_CELLS)]
        y = checks.complex_numbers("y", self.y, MAX_CELLS)
        if len(sizes) != len(y):
            raise DesignError(f"sizes has {len(sizes)} entries and y has {len(y)}: give one y for each size.")
        rows: dict[float, complex] = {}
        for size, value in zip(sizes, y, strict=True):
            if rows.setdefault(size, value) != value:
                raise DesignError(
                    f"{self.shape} = {size:g} has two different admittances: keep one frequency and one family."
                )
        if len({value.imag for value in y}) < 2:
            raise DesignError("y has fewer than two different susceptances Im y: give at least two, as 1.2j.")
        if self.is_drawn and min(sizes) <= 0:
            raise DesignError(f"sizes has a {self.shape} of {min(sizes):g} mm: give positive sizes.")
        if self.frequency is not None:
            object.__setattr__(self, "frequency", checks.positive_number("frequency", self.frequency))
        object.__setattr__(self, "sizes", tuple(sorted(rows)))
        object.__setattr__(self, "y", tuple(rows[size] for size in self.sizes))

    @property
    def is_drawn(self) -> bool:
        """True when the copper of these cells is known."""
        return self.shape in SHAPES and self.units == "mm"

    def branches(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """(y, sizes) along each run where Im y is monotonic, by rising Im y.

        A change of sign against the table's general trend is a resonance, where the susceptance passes through
        infinity and not through zero, so no run crosses it.
        """
        y, sizes = np.array(self.y), np.array(self.sizes)
        slope = np.sign(np.diff(y.imag))
        slope[(y.imag[1:] * y.imag[:-1] < 0) & (slope * slope.sum() < 0)] = 0
        for steps in np.split(np.arange(slope.size), np.flatnonzero(np.diff(slope)) + 1):
            if direction := int(slope[steps[0]]):
                rows = np.arange(steps[0], steps[-1] + 2)[::direction]
                yield y[rows], sizes[rows]

    def nearest(self, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The y and size of the closest cells. Nothing is extrapolated.

        Args:
            wanted: An array of susceptances η₀B.
        """
        from scipy.interpolate import PchipInterpolator

        best_y, best_size = np.full(wanted.shape, complex(0, np.inf)), np.zeros(wanted.shape)
        for y, sizes in self.branches():
            reached = np.clip(wanted, y.imag[0], y.imag[-1])
            size, loss = PchipInterpolator(y.imag, np.stack([sizes, y.real], axis=1))(reached).T
            closer = np.abs(reached - wanted) < np.abs(best_y.imag - wanted)
            best_y[closer], best_size[closer] = (loss + 1j * reached)[closer], size[closer]
        return best_y, best_size
