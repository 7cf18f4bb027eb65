"""Rings of identical cells, which turn a susceptance into a size and feed the fast model."""

import numpy as np
from numpy.typing import ArrayLike

from workbench.engine.copper import basis
from workbench.engine.copper.kernel import Kernel, axial_reach, fit_kernel
from workbench.engine.copper.levels import DEFAULT_LEVEL, resolution_at
from workbench.engine.copper.moments import own_block, spare_loops, without_reactance
from workbench.engine.copper.validity import checked_surroundings
from workbench.model import Design, checks
from workbench.model.printed import MAX_PRINTED_CELLS, PrintedRing
from workbench.model.units import K0
from workbench.support.blas import single_threaded

# m/kρ at which y − c·(m/kρ)² is exact. Tuned designs lean on the orders a little past kρ.
_FITTED_AT = 1.5


def uniform_cells(
    design: Design,
    sheet: int,
    widths_mm: ArrayLike,
    lengths_mm: ArrayLike,
    period_mm: float,
    cells: int,
    conductivity: float | None = None,
    level: int = DEFAULT_LEVEL,
) -> tuple[np.ndarray, np.ndarray]:
    """y and c in y_m ≈ y − c·(m/k₀ρ)², the admittance of a ring made of one kind of cell, for each kind given.

    Both are complex, and imaginary without loss: y = jb. Past a pitch of half a wavelength a ring scatters into
    other orders, and they are only a guide.

    Args:
        design: Gives the radius, the frequency and the layers next to the ring.
        sheet: The index of the sheet. What it carries now does not matter.
        widths_mm: The copper's size along φ, in mm.
        lengths_mm: Its size along z, in mm, broadcast against `widths_mm`. 0 is empty and `period_mm` a strip.
        period_mm: The distance from one row to the next, in mm.
        cells: How many cells go round the ring.
        conductivity: Of the metal, in S/m. None is a perfect conductor.
        level: From 0 to `MAX_LEVEL`. Each resolves the currents more finely than the last.
    """
    cells, resolution = checks.whole_number("cells", cells, 1, MAX_PRINTED_CELLS), resolution_at(level)
    sizes = np.broadcast_arrays(checks.real_array("widths_mm", widths_mm), checks.real_array("lengths_mm", lengths_mm))
    kinds = PrintedRing(sizes[0].ravel().tolist(), sizes[1].ravel().tolist(), period_mm, conductivity=conductivity)
    surroundings, wavelength_mm = checked_surroundings(design, sheet, kinds.period_mm), 1e3 * design.wavelength
    pitch, period = 2 * np.pi * design.radii[sheet] / cells, kinds.period_mm / wavelength_mm
    # On a coarse ring the order kρ is past the edge of the Brillouin zone, where no parabola holds.
    fitted = min(_FITTED_AT, 1 / (3 * pitch))
    y = np.zeros((2, kinds.cells), complex)
    if kinds and not surroundings.is_shorted:
        present = kinds.has_copper
        widths, lengths = (size.ravel()[present] / wavelength_mm for size in sizes)
        widest = PrintedRing(widths.max() * wavelength_mm, [period_mm] * cells, period_mm)
        widest.check_fits(design.radii[sheet] * wavelength_mm)
        foil = None if kinds.conductivity is None else (kinds.conductivity, design.frequency)
        reach = max(axial_reach(surroundings, period), 4 * pitch)
        with single_threaded():
            kernel = fit_kernel(surroundings, period, min(widths.min(), lengths.min()), reach, foil)
            axial = basis.Axial(kernel, resolution.along, basis.harmonics_needed(period, lengths, pitch - widths.max()))
            rows = {w: [_Row(kernel, w, pitch, k, resolution.across) for k in (0, K0 * fitted)] for w in set(widths)}
            for index, width, length in zip(np.flatnonzero(present), widths, lengths, strict=True):
                along = axial.own(length, axial.spectrum(length))
                y[:, index] = [row.admittance(length, along) for row in rows[width]]
    return y[0].reshape(sizes[0].shape), ((y[0] - y[1]) / fitted**2).reshape(sizes[0].shape)


class _Row:
    """Endless copies of a cell of one width, phased as e^{−jkx}.

    Giving function p the phase j^−p makes everything real, since a cell is its own mirror image.
    """

    def __init__(self, kernel: Kernel, width: float, pitch: float, k: float, count: int) -> None:
        self.kernel, self.pitch = kernel, pitch
        total = basis.across_self(kernel, width, count).astype(complex)
        for distance in np.arange(pitch, kernel.reach + width, pitch):
            onward = np.exp(-1j * k * distance) * basis.across_mutual(kernel, width, width, distance, count)
            total += onward + onward.conj().swapaxes(-1, -2)
        phases = (-1j) ** np.arange(count)
        self.across = (total * np.outer(phases.conj(), phases)).real

        # The wave itself comes first, and then those of its Floquet harmonics for which the kernel is inexact.
        most = int((kernel.exact_from + k) * pitch / (2 * np.pi))
        harmonics = k + 2 * np.pi / pitch * np.roll(np.arange(-most, most + 1), -most)
        self.spectra = (basis.across_spectra(width, harmonics, count)[0] * phases[:, None]).real
        self.removed = np.concatenate([kernel.stand_in(harmonics[:1]), kernel.excess(harmonics[1:])])

    def admittance(self, length: float, along: np.ndarray) -> complex:
        """y of cells of this length, whose integrals along z are `along`."""
        P, Q, mean = len(self.spectra), along.shape[-1], basis.axial_mean(length)
        tested = np.zeros(((2 * P - 1) * Q, self.removed.size))
        tested[::Q] = mean * np.concatenate([self.spectra, self.spectra[1:]])
        if length >= self.kernel.period:
            tested[spare_loops(P, Q)] = 0
        response = tested.T @ np.linalg.solve(own_block(self.kernel, self.across, along, mean), tested)
        return -1j * without_reactance(response / (self.pitch * self.kernel.period), self.removed, slice(1))[0, 0]
