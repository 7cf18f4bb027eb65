"""The equations of a whole ring, with each cell's many unknowns condensed to the few combinations that occur.

A cell's current answers to smooth fields and to the near fields of its two neighbours, which themselves answer to
smooth fields. So the three are solved together for a set of such fields, and the principal components of the middle
cell's currents become its basis. Galerkin's method makes the error of the ring second order in what is dropped.
"""

import math
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg

from workbench.engine.copper import basis
from workbench.engine.copper.kernel import NEPERS, Kernel
from workbench.engine.copper.levels import Resolution
from workbench.engine.copper.moments import own_block, product, reactance_block, spare_loops

# The fields that a basis is made for: the weight of each axial harmonic, and of each further order across the width.
_HARMONIC_WEIGHTS = (1.0, 0.2, 0.03)
_ORDER_WEIGHT = 0.4


class Cells(NamedTuple):
    """The cells that have copper, in order round a ring of this `circumference`."""

    positions: np.ndarray
    widths: np.ndarray
    lengths: np.ndarray
    circumference: float

    def distances(self, offset: int) -> np.ndarray:
        """From the middle of each cell to that of the one `offset` further on, round the ring as often as it takes."""
        turns, other = np.divmod(np.arange(self.widths.size) + offset, self.widths.size)
        # Rounded, so that equal pairs are seen to be equal.
        steps = (self.positions[other] - self.positions) / self.circumference + turns
        return np.round(steps, 13) * self.circumference

    def least_gap(self, offset: int) -> float:
        """The least space between a cell and the one `offset` further on."""
        return float((self.distances(offset) - (self.widths + np.roll(self.widths, -offset)) / 2).min())


class Condensed(NamedTuple):
    """`blocks[d][i]` couples cell i to cell i + d.

    `moments` is (cell, kind, p, function): how much of shape p across the width each function has in its z-uniform J_z,
    and in the charge, the J_z and the J_φ of its first axial harmonic.
    """

    blocks: list[np.ndarray]
    moments: np.ndarray


class _Cell(NamedTuple):
    """`scale` gives each unknown unit energy. `own`, `inverse` and `fields` are in that scale, and without loss."""

    spectrum: np.ndarray
    block: np.ndarray
    scale: np.ndarray
    own: np.ndarray
    inverse: np.ndarray
    fields: np.ndarray


def condense(kernel: Kernel, cells: Cells, resolution: Resolution) -> Condensed:
    """The ring's equations in each cell's own basis."""
    chain, count = _Chain(kernel, cells, resolution), cells.widths.size
    bases, own, following = [chain.basis_of(0)], [], []
    for index in range(count):
        own.append(_projected(bases[index], chain.cell(index).block, bases[index]))
        bases.append(chain.basis_of(index + 1) if index + 1 < count else bases[0])
        following.append(_projected(bases[index], chain.link(index), bases[index + 1]))
    functions = np.array(bases[:-1])
    uniform = chain.uniform_currents(functions)
    first = chain.harmonic_sources(functions, 1)[:, 0] * math.sqrt(2)
    first[:, 1] /= chain.axial.k[0]
    blocks = [np.array(own), np.array(following), *chain.far_blocks(functions, uniform)]
    return Condensed(blocks, np.concatenate([uniform[:, None], first], axis=1))


def _projected(left: np.ndarray, block: np.ndarray, right: np.ndarray) -> np.ndarray:
    return product(right.T, product(left.T, block).T).T


class _Chain:
    """Makes the full blocks of each cell and its neighbours as they are needed, and keeps only the last few."""

    def __init__(self, kernel: Kernel, cells: Cells, resolution: Resolution) -> None:
        self.kernel, self.cells, self.kept = kernel, cells, resolution.kept
        self.P = resolution.across
        self.Q = resolution.along if (cells.lengths < kernel.period).any() else 1
        self.axial = basis.Axial(
            kernel, self.Q, basis.harmonics_needed(kernel.period, cells.lengths, cells.least_gap(1))
        )
        self._steps = cells.distances(1)
        self._cells: dict[tuple[float, ...], _Cell] = {}
        self._links: dict[tuple[float, ...], np.ndarray] = {}
        self._across_self = lru_cache(4)(partial(basis.across_self, kernel, count=self.P))
        self._across = lru_cache(16)(partial(basis.across_mutual, kernel, count=self.P))

    def _size(self, index: int) -> tuple[float, float]:
        index %= self.cells.widths.size
        return self.cells.widths[index], self.cells.lengths[index]

    def cell(self, index: int) -> _Cell:
        """What belongs to one cell alone."""
        if (size := self._size(index)) not in self._cells:
            width, length = size
            spectrum = self.axial.spectrum(length)
            along = self.axial.own(length, spectrum)
            block = own_block(self.kernel, self._across_self(width), along, basis.axial_mean(length))
            scale = np.abs(block.diagonal()) ** -0.5
            own = block.real * scale * scale[:, None]
            fields = self._smooth_fields(spectrum, length, scale)
            _remember(self._cells, size, _Cell(spectrum, block, scale, own, np.linalg.inv(own), fields))
        return self._cells[size]

    def link(self, index: int) -> np.ndarray:
        """The block between a cell and the next."""
        (width, length), (next_width, next_length) = self._size(index), self._size(index + 1)
        step = self._steps[index % self._steps.size]
        if (key := (width, length, next_width, next_length, step)) not in self._links:
            along = self.axial.mutual(self.cell(index).spectrum, self.cell(index + 1).spectrum)
            means = basis.axial_mean(length) * basis.axial_mean(next_length)
            block = reactance_block(self.kernel, self._across(width, next_width, step), along, means)
            if length >= self.kernel.period:
                block[spare_loops(self.P, self.Q)] = 0
            if next_length >= self.kernel.period:
                block[:, spare_loops(self.P, self.Q)] = 0
            _remember(self._links, key, block)
        return self._links[key]

    def _smooth_fields(self, spectrum: np.ndarray, length: float, scale: np.ndarray) -> np.ndarray:
        """The test integrals of a z-uniform E_z of each shape, and of the first harmonics' potentials."""
        P, Q, harmonics = self.P, self.Q, len(_HARMONIC_WEIGHTS) - 1
        shapes = min(P, 3)
        fields = np.zeros((2 * P - 1, Q, P + 2 * harmonics * shapes))
        weights = [_ORDER_WEIGHT**p for p in range(P)]
        fields[np.arange(P), 0, np.arange(P)] = 1
        if length < self.kernel.period:
            fields[np.arange(P, 2 * P - 1), 0, np.arange(1, P)] = 1
        for harmonic in range(harmonics):
            for first in (0, P):
                for p in range(shapes):
                    fields[first + p, :, len(weights)] = spectrum[harmonic]
                    weights.append(_HARMONIC_WEIGHTS[harmonic + 1] * _ORDER_WEIGHT**p)
        fields = fields.reshape(scale.size, -1) * scale[:, None]
        return fields * (weights / np.maximum(np.linalg.norm(fields, axis=0), 1e-300))

    def basis_of(self, index: int) -> np.ndarray:
        """The combinations of a cell's unknowns that are kept: (unknown, function)."""
        cell = self.cell(index)
        matrix, fields = cell.own.copy(), [cell.fields]
        for other, link in ((index - 1, self.link(index - 1).T), (index + 1, self.link(index))):
            neighbour = self.cell(other)
            coupling = link.real * cell.scale[:, None] * neighbour.scale
            through = coupling @ neighbour.inverse
            matrix -= through @ coupling.T
            fields.append(through @ neighbour.fields)
        currents = np.linalg.solve(matrix, np.concatenate(fields, axis=1))
        principal = linalg.svd(currents, full_matrices=False, check_finite=False)[0]
        return principal[:, : self.kept] * cell.scale[:, None]

    def _stars_and_loops(self, functions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Both (cell, p, q, function), with no loop at p = 0."""
        parts = functions.reshape(len(functions), 2 * self.P - 1, self.Q, -1)
        loops = np.concatenate([np.zeros_like(parts[:, :1]), parts[:, self.P :]], axis=1)
        loops[self.cells.lengths >= self.kernel.period, :, 0] = 0
        return parts[:, : self.P], loops

    def uniform_currents(self, functions: np.ndarray) -> np.ndarray:
        """∫ J_z dz of each function, by shape across the width: (cell, p, function)."""
        stars, loops = self._stars_and_loops(functions)
        return (stars + loops)[:, :, 0] * basis.axial_mean(self.cells.lengths[:, None, None])

    def harmonic_sources(self, functions: np.ndarray, harmonics: int) -> np.ndarray:
        """The charge, k_z·J_z and J_φ in the first axial `harmonics`: (cell, harmonic, kind, p, function)."""
        spectra = np.array([self.axial.spectrum(length, harmonics) for length in self.cells.lengths])[:, None]
        stars, loops = self._stars_and_loops(functions)
        kinds = np.stack([spectra @ stars, spectra @ (stars + loops), spectra @ loops], axis=1)
        return kinds.transpose(0, 3, 1, 2, 4)

    def far_blocks(self, functions: np.ndarray, moments: np.ndarray) -> list[np.ndarray]:
        """The blocks between cells two or more apart, which only the first few harmonics couple."""
        kernel, cells, axial = self.kernel, self.cells, self.axial

        def harmonics_across(gap: float) -> int:
            return min(math.ceil(NEPERS / (axial.k[0] * gap)) + 1, axial.k.size)

        sources = self.harmonic_sources(functions, harmonics_across(cells.least_gap(2)))
        weights = [
            kernel.scalar * axial.weights[0].T,
            kernel.vector * axial.weights[1].T,
            kernel.vector * axial.weights[0].T,
        ]
        blocks, offset = [], 2
        while (gap := cells.least_gap(offset)) < kernel.reach:
            used = harmonics_across(gap)
            pairs = np.column_stack([cells.widths, np.roll(cells.widths, -offset), cells.distances(offset)])
            distinct, which = np.unique(pairs, axis=0, return_inverse=True)
            across = np.array([self._across(*pair) for pair in distinct]).reshape(len(distinct), 2, kernel.tau.size, -1)
            couplings = np.stack(
                [w[:used] @ across[:, kind] for w, kind in zip(weights, (0, 0, 1), strict=True)], axis=2
            )
            couplings = couplings.reshape(len(distinct), used, 3, self.P, self.P)[which]
            uniform = (kernel.uniform / kernel.period @ across[:, 0]).reshape(-1, self.P, self.P)[which]
            fields = (couplings @ np.roll(sources[:, :used], -offset, axis=0)).reshape(len(pairs), -1, moments.shape[2])
            block = product(sources[:, :used].reshape(fields.shape).swapaxes(1, 2), fields)
            blocks.append(block + product(moments.swapaxes(1, 2), uniform @ np.roll(moments, -offset, axis=0)))
            offset += 1
        return blocks


def _remember(recent: dict[tuple[float, ...], Any], key: tuple[float, ...], value: Any) -> None:
    if len(recent) >= 8:
        del recent[next(iter(recent))]
    recent[key] = value
