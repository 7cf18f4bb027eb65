"""Factor a symmetric matrix whose blocks couple each cell of a ring to the next few."""

from collections.abc import Callable

import numpy as np
from scipy import linalg


class RingFactors:
    """Block LDLᵀ factors of the matrix in which `blocks[d][i]` couples cell i to cell i + d, round the ring.

    Folding the ring flat pairs cell i with cell −1−i. Groups of such pairs then couple only to the next group, so
    time and memory are linear in the cells.
    """

    def __init__(self, blocks: list[np.ndarray]) -> None:
        count, size, span = len(blocks[0]), blocks[0].shape[1], len(blocks) - 1
        cell = np.arange(count)
        folded = np.minimum(2 * cell, 2 * (count - 1 - cell) + 1)
        group, slot = np.divmod(folded, 2 * span)
        order = np.argsort(folded)
        self.groups = [order[first : first + 2 * span] for first in range(0, count, 2 * span)]

        slots = min(2 * span, count)
        rows = np.zeros((len(self.groups), 2, slots, size, slots, size), blocks[0].dtype)
        for offset, block in enumerate(blocks):
            other = (cell + offset) % count
            for row, column, values in [(cell, other, block), (other, cell, block.swapaxes(1, 2))][
                : 2 if offset else 1
            ]:
                upper = group[column] >= group[row]
                i, j = row[upper], column[upper]
                rows[group[i], group[j] - group[i], slot[i], :, slot[j]] += values[upper]

        self._pivots: list[tuple[np.ndarray, np.ndarray]] = []
        self._multipliers: list[np.ndarray] = []
        sizes, update = [size * len(members) for members in self.groups], 0.0
        for (diagonal, beside), here, following in zip(
            rows.reshape(len(sizes), 2, slots * size, -1), sizes, [*sizes[1:], 0], strict=True
        ):
            self._pivots.append(linalg.lu_factor(diagonal[:here, :here] - update, check_finite=False))
            self._multipliers.append(linalg.lu_solve(self._pivots[-1], beside[:here, :following], check_finite=False))
            update = beside[:here, :following].T @ self._multipliers[-1]

    @property
    def nbytes(self) -> int:
        """The memory that the factors take."""
        return sum(lu.nbytes for lu, _ in self._pivots) + sum(part.nbytes for part in self._multipliers)

    def quadratic_form(self, rows_of: Callable[[np.ndarray], np.ndarray], columns: int) -> np.ndarray:
        """The first `columns` of Hᵀ A⁻¹ H, where `rows_of(cells)` gives the rows of H for those cells."""
        total, carried = np.zeros(()), np.zeros(())
        for members, pivot, multiplier in zip(self.groups, self._pivots, self._multipliers, strict=True):
            rows = rows_of(members) - carried
            total = total + rows.T @ linalg.lu_solve(pivot, rows[:, :columns], check_finite=False)
            carried = multiplier.T @ rows
        return total
