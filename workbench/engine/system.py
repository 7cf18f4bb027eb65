"""The linear system (I − G·Y) x = x_bare for the mean fields on the sheets."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy.linalg import lapack
from scipy.sparse.linalg import LinearOperator, gmres

from workbench.engine.coupling import Coupling
from workbench.model import DesignError
from workbench.model.limits import MAX_BYTES

# A system that is nearly full is iterated from the first number of unknowns, and never factorised past the second.
_MIN_ITERATED, _MAX_FULL = 300, 1400

# The sheets' orders that the quick preconditioner keeps.
_NEAR_REACH = 12


class BandedFactors:
    """The LU factors of I − G·Y. `green` is (mode, channel, channel), for the channels of `coupling`.

    Ordered mode first and channel second, the matrix is banded with half-width (K+1)·channels − 1.
    `reach` cuts the profiles off at that order.
    """

    def __init__(self, green: np.ndarray, coupling: Coupling, reach: int | None = None) -> None:
        modes, channels, _ = green.shape
        reach = coupling.reach(modes // 2) if reach is None else reach
        self._width = width = (reach + 1) * channels - 1
        rows = 3 * width + 1
        bands = np.zeros((modes, channels, rows), complex)

        # Entry (m + d, i; m, j) is −G[m + d, i, c]·Y[c, j](d), and LAPACK keeps it at 2·width + d·channels
        # + i − j of its column. So for one term, all (d, i) of a column are one run, here and in `padded`.
        padded = np.zeros((channels, modes + 2 * reach, channels), complex)
        padded[:, reach : reach + modes] = green.transpose(2, 0, 1)
        run, size = (2 * reach + 1) * channels, padded.itemsize
        windows = as_strided(padded, (channels, modes, run), (padded.strides[0], channels * size, size))
        filled: set[int] = set()
        for term, weights in zip(coupling.terms, np.repeat(-coupling.taps(reach), channels, axis=-1), strict=True):
            first = 2 * width - reach * channels - term.column
            entries = bands[:, term.column, first : first + run]
            if term.per_order:
                order = np.arange(modes)[:, None] - modes // 2
                weights = weights * (term.per_order**2 * order * (order + np.arange(run) // channels - reach))
            if term.column in filled:
                entries += windows[term.row] * weights
            else:
                np.multiply(windows[term.row], weights, out=entries)
            filled.add(term.column)
        bands[:, :, 2 * width] += 1

        self._lu, self._pivots, info = lapack.zgbtrf(bands.reshape(-1, rows).T, width, width, overwrite_ab=1)
        _refuse_singular(info)

    def solve(self, right: np.ndarray, transposed: bool = False) -> np.ndarray:
        """Solve for right-hand sides of shape (mode, channel, ...), with the matrix or its transpose."""
        columns = right.reshape(self._pivots.size, -1)
        x, _ = lapack.zgbtrs(self._lu, self._width, self._width, columns, self._pivots, trans=int(transposed))
        return x.reshape(right.shape)


class FullFactors:
    """The same for a matrix that is full or nearly, as printed rings make it. Here the order is channel first."""

    def __init__(self, green: np.ndarray, coupling: Coupling) -> None:
        modes, channels, _ = green.shape
        transposed = np.zeros((channels, modes, channels, modes), complex)
        for (row, column), matrix in coupling.matrices(modes // 2).items():
            transposed[column] -= matrix.T[:, None] * green[:, :, row].T
        square = transposed.reshape(channels * modes, -1)
        square.flat[:: channels * modes + 1] += 1
        self._lu, self._pivots, info = lapack.zgetrf(square.T, overwrite_a=1)
        _refuse_singular(info)

    def solve(self, right: np.ndarray, transposed: bool = False) -> np.ndarray:
        """As `BandedFactors.solve`."""
        by_channel = right.swapaxes(0, 1)
        x, _ = lapack.zgetrs(self._lu, self._pivots, by_channel.reshape(self._pivots.size, -1), trans=int(transposed))
        return x.reshape(by_channel.shape).swapaxes(0, 1)


def factorized(green: np.ndarray, coupling: Coupling) -> BandedFactors | FullFactors:
    """The LU factors of I − G·Y, in whichever form is quicker."""
    return (FullFactors if _is_full(coupling, len(green) // 2) else BandedFactors)(green, coupling)


def _is_full(coupling: Coupling, M: int) -> bool:
    return coupling.has_blocks or (3 * coupling.reach(M) > M + 8 and (2 * M + 1) * coupling.channels.size <= _MAX_FULL)


def _refuse_singular(info: int) -> None:
    if info:
        raise DesignError("the design is exactly at a resonance with no loss: change any value slightly.")


class Iteration:
    """The same system for stepped profiles, which couple every pair of modes.

    GMRES, with products by FFT. The preconditioner is a solve for the low modes, which hold the resonances: first
    with the profiles' low orders alone, which suits cells cut from a smooth sheet, and exactly if that stalls.
    `residual` is the worst relative residual of any solve so far. `extra` is a further term of G, from currents to
    fields, which the preconditioner leaves out.
    """

    def __init__(self, green: np.ndarray, coupling: Coupling) -> None:
        self._green, self._coupling, self.residual = green, coupling, 0.0
        self.extra: Callable[[np.ndarray], np.ndarray] | None = None
        M, low = len(green) // 2, _low_order(coupling)
        self._low = slice(max(M - low, 0), M + low + 1)
        self._is_exact = coupling.has_blocks
        self._coarse: BandedFactors | FullFactors = (
            FullFactors(green[self._low], coupling)
            if self._is_exact
            else BandedFactors(green[self._low], coupling, _NEAR_REACH)
        )

    def _precondition(self, vector: np.ndarray) -> np.ndarray:
        fields = vector.reshape(len(self._green), -1).astype(complex)
        fields[self._low] = self._coarse.solve(fields[self._low])
        return fields

    def _apply(self, vector: np.ndarray) -> np.ndarray:
        fields = self._precondition(vector)
        currents = self._coupling.currents(fields)
        left = fields - (self._green @ currents[..., None])[..., 0]
        return (left if self.extra is None else left - self.extra(currents)).ravel()

    def solve(self, right: np.ndarray, accuracy: float = 1e-12) -> np.ndarray:
        """Solve for one right-hand side of shape (mode, channel), to a relative residual of `accuracy`."""
        if not right.any():
            return right
        operator = LinearOperator((right.size, right.size), self._apply, dtype=complex)
        restart, cycles = (200, 2) if self._is_exact else (80, 1)
        x, _ = gmres(operator, right.ravel(), rtol=accuracy, restart=restart, maxiter=cycles)
        residual = np.linalg.norm(self._apply(x) - right.ravel()) / np.linalg.norm(right)
        if residual > 10 * accuracy and not self._is_exact:
            self._coarse, self._is_exact = factorized(self._green[self._low], self._coupling), True
            return self.solve(right, accuracy)
        self.residual = max(self.residual, float(residual))
        return self._precondition(x)


def _low_order(coupling: Coupling) -> int:
    return _MAX_FULL // (2 * coupling.channels.size)


def _iterates(coupling: Coupling, M: int) -> bool:
    return coupling.reach(M) > max(M // 2, 64) and (2 * M + 1) * coupling.channels.size > _MIN_ITERATED


def system_for(green: np.ndarray, coupling: Coupling) -> BandedFactors | FullFactors | Iteration:
    """The cheaper way to solve this system."""
    return (Iteration if _iterates(coupling, len(green) // 2) else factorized)(green, coupling)


def bytes_needed(sheets: int, coupling: Coupling, M: int) -> int:
    """An estimate of the peak memory of a solve: the bands, and the Green's function with its copies."""
    factored = min(M, _low_order(coupling)) if _iterates(coupling, M) else M
    width = 2 * (2 * factored + 1) if _is_full(coupling, factored) else 3 * (coupling.reach(factored) + 1)
    bands = (2 * factored + 1) * width * coupling.channels.size**2
    return 16 * (bands + (2 * (M + coupling.spill(M)) + 1) * 3 * (2 * sheets) ** 2)


def refuse_oversized(sheets: int, coupling: Coupling, M: int) -> None:
    """Raise before allocating a solve that would pass the memory limit."""
    if (needed := bytes_needed(sheets, coupling, M)) > MAX_BYTES:
        raise DesignError(
            f"M = {M} with {sheets} sheets and K = {coupling.reach(M)} needs about {needed / 2**30:.1f} GB of "
            f"memory, past the limit of {MAX_BYTES / 2**30:g} GB: lower M, K or the number of sheets."
        )
