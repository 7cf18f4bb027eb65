"""Rings of identical cells, which turn a susceptance into a size and feed the fast model."""

import numpy as np
from numpy.typing import ArrayLike

from workbench.engine.copper import basis
from workbench.engine.copper.kernel import Kernel, axial_reach, fit_kernel
from workbench.engine.copper.levels import DEFAULT_LEVEL, resolution_at
from workbench.engine.copper.moments import own_block, spare_loops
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

    Both are complex, and imaginary without loss: y = jb. They hold for a pitch under a third of a wavelength.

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
    cells = checks.whole_number("cells", cells, 1, MAX_PRINTED_CELLS)
    # On a coarse ring the order kρ is past the edge of the Brillouin zone, where no parabola holds.
    fitted = min(_FITTED_AT, cells / (3 * K0 * design.radii[sheet]))
    y = uniform_admittance(design, sheet, widths_mm, lengths_mm, period_mm, cells, [0, fitted], conductivity, level)
    return y[..., 0], (y[..., 0] - y[..., 1]) / fitted**2


def uniform_admittance(
    design: Design,
    sheet: int,
    widths_mm: ArrayLike,
    lengths_mm: ArrayLike,
    period_mm: float,
    cells: int,
    sines: ArrayLike,
    conductivity: float | None = None,
    level: int = DEFAULT_LEVEL,
) -> np.ndarray:
    """y_m of the rings of `uniform_cells` at each m/k₀ρ in `sines`, along a new last axis."""
    sizes = np.broadcast_arrays(checks.real_array("widths_mm", widths_mm), checks.real_array("lengths_mm", lengths_mm))
    kinds = PrintedRing(sizes[0].ravel().tolist(), sizes[1].ravel().tolist(), period_mm, conductivity=conductivity)
    k, resolution = K0 * np.asarray(sines, float), resolution_at(level)
    surroundings, wavelength_mm = checked_surroundings(design, sheet, kinds.period_mm), 1e3 * design.wavelength
    admittances = np.zeros((kinds.cells, k.size), complex)
    if kinds and not surroundings.is_shorted:
        present = np.flatnonzero(kinds.has_copper)
        widest = max(kinds.widths_mm[index] for index in present)
        PrintedRing(widest, [period_mm] * cells, period_mm).check_fits(design.radii[sheet] * wavelength_mm)
        widths, lengths = (np.array(size)[present] / wavelength_mm for size in (kinds.widths_mm, kinds.lengths_mm))
        pitch, period = 2 * np.pi * design.radii[sheet] / cells, kinds.period_mm / wavelength_mm
        foil = None if kinds.conductivity is None else (kinds.conductivity, design.frequency)
        with single_threaded():
            # With this reach the kernel is true for every Floquet harmonic but the one taken out below.
            reach = max(axial_reach(surroundings, period), 4 * pitch)
            kernel = fit_kernel(surroundings, period, min(widths.min(), lengths.min()), reach, foil)
            axial = basis.Axial(kernel, resolution.along, basis.harmonics_needed(period, lengths, pitch - widths.max()))
            for width in np.unique(widths):
                across = _across_row(kernel, width, pitch, k, resolution.across)
                spectra = basis.across_spectrum(width, k, resolution.across)
                for index, length in zip(present[widths == width], lengths[widths == width], strict=True):
                    response = _responses(axial, across, spectra, length) / (pitch * period)
                    admittances[index] = -1j * response / (1 - response * kernel.stand_in(k))
    return admittances.reshape(*sizes[0].shape, k.size)


def _across_row(kernel: Kernel, width: float, pitch: float, k: np.ndarray, count: int) -> np.ndarray:
    """The integrals along φ of one cell with a whole row that is phased as e^{−jkx}, for each k.

    Giving function p the phase j^−p makes them real, since a cell is its own mirror image.
    """
    total = np.zeros((k.size, 1, 1, 1, 1), complex) + basis.across_self(kernel, width, count)
    for distance in np.arange(pitch, kernel.reach + width, pitch):
        onward = np.multiply.outer(
            np.exp(-1j * k * distance), basis.across_mutual(kernel, width, width, distance, count)
        )
        total += onward + onward.conj().swapaxes(-1, -2)
    phases = (-1j) ** np.arange(count)
    return (total * np.outer(phases.conj(), phases)).real


def _responses(axial: basis.Axial, across: np.ndarray, spectra: np.ndarray, length: float) -> np.ndarray:
    P, Q, mean = spectra.shape[1], axial.count, basis.axial_mean(length)
    along, responses = axial.own(length, axial.spectrum(length)), []
    for integrals, spectrum in zip(across, (spectra * (-1j) ** np.arange(P)).real, strict=True):
        tested = np.zeros((2 * P - 1) * Q)
        tested[::Q] = mean * np.concatenate([spectrum, spectrum[1:]])
        if length >= axial.kernel.period:
            tested[spare_loops(P, Q)] = 0
        responses.append(tested @ np.linalg.solve(own_block(axial.kernel, integrals, along, mean), tested))
    return np.array(responses)
