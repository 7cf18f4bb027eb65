"""A printed ring as a smooth sheet whose admittance falls with the order: Y_mn = y_{m−n} − m·n·c_{m−n}/(k₀ρ)².

Currents circle inside a patch and shut out H_ρ, which c stands for. Both y and c come from rings of identical cells.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from workbench.engine.copper import DEFAULT_LEVEL, copper_matrices, uniform_cells
from workbench.model import Design, PrintedRing, Sheet
from workbench.model.design import as_design
from workbench.model.fast_ring import FastRing
from workbench.model.units import K0

# Interfaces further from a ring than this many periods change its cells by under 1%.
_NEAR = 0.3
_TABLE_LENGTHS = 14
# The shortest patch and the narrowest gap of a table, as shares of the period.
_TABLE_ENDS = (0.15, 0.004)
_HIGHEST_ORDER = 24
# A change of c may have either sign. If it grew as m² without end, some high order would resonate that does not.
_LEVEL_FROM = 2.5


def fast_model(design: Design, reference: Design | None = None) -> Design:
    """`design` with its printed rings solved in milliseconds, by a model of their copper.

    The model alone is a few percent off in the outgoing field. Results and figures say that they come from it.

    Args:
        design: A design with printed rings. Its other sheets stay as they are.
        reference: A design near it whose copper has been solved. For each ring that is still at the same radius, the
            model is corrected so that it would be exact for the reference's.
    """
    design = as_design(design)
    known = {} if reference is None else {sheet.radius: sheet.ring for sheet in as_design(reference).sheets}
    if reference is not None and reference.frequency != design.frequency:
        known = {}
    return design.replace(
        sheets=[
            sheet if sheet.ring is None else sheet.replace(electric=FastRing.of(sheet.ring, known.get(sheet.radius)))
            for sheet in design.sheets
        ]
    )


class PatchTable:
    """y and c of rings of patches of one width, against their length in mm."""

    def __init__(self, site: "Site", width_mm: float, period_mm: float, cells: int, conductivity: float | None) -> None:
        from scipy.interpolate import CubicSpline

        # Against the logit of the length, both are smooth at either end.
        self._period = period_mm
        self.shortest_mm, self.longest_mm = _TABLE_ENDS[0] * period_mm, (1 - _TABLE_ENDS[1]) * period_mm
        nodes = np.linspace(logit(_TABLE_ENDS[0]), -logit(_TABLE_ENDS[1]), _TABLE_LENGTHS)
        values = uniform_cells(*site, width_mm, period_mm * expit(nodes), period_mm, cells, conductivity)
        self._spline = CubicSpline(nodes, np.array(values), axis=1)

    def covers(self, lengths_mm: np.ndarray) -> np.ndarray:
        return (self.shortest_mm <= lengths_mm) & (lengths_mm <= self.longest_mm)

    def __call__(self, lengths_mm: np.ndarray) -> np.ndarray:
        """y and c, along a new first axis."""
        return self._spline(logit(lengths_mm / self._period))


patch_table = lru_cache(maxsize=512)(PatchTable)


class Site(NamedTuple):
    """A sheet among the interfaces that its cells feel, so that a change elsewhere finds its tables still kept."""

    design: Design
    sheet: int

    @staticmethod
    def of(design: Design, sheet: int, period_mm: float) -> "Site":
        """The site of a sheet whose cells repeat every `period_mm`."""
        reach, radius = _NEAR * period_mm / (1e3 * design.wavelength), design.radii[sheet]
        near = [index for index, other in enumerate(design.radii) if abs(other - radius) <= reach]
        radii, media = design.radii[near[0] : near[-1] + 1], tuple(design.media[near[0] : near[-1] + 2])
        return Site(_bare(radii, media, design.polarization, design.frequency), near.index(sheet % len(design.radii)))


@lru_cache(maxsize=256)
def _bare(radii: tuple[float, ...], media: tuple, polarization: str, frequency: float) -> Design:
    return Design([Sheet(radius) for radius in radii], media, polarization, frequency)


@lru_cache(maxsize=256)
def cell_values(site: Site, ring: PrintedRing) -> np.ndarray:
    """y and c of each cell: (2, cell)."""
    widths, lengths, values = np.array(ring.widths_mm), np.array(ring.lengths_mm), np.zeros((2, ring.cells), complex)
    left = ring.has_copper
    if (patches := left & (lengths < ring.period_mm)).any():
        width = float(np.median(widths[patches]))
        table = patch_table(site, width, ring.period_mm, ring.cells, ring.conductivity)
        tabled = (widths == width) & table.covers(lengths)
        values[:, tabled], left = table(lengths[tabled]), left & ~tabled
    if left.any():
        values[:, left] = uniform_cells(
            *site, widths[left], lengths[left], ring.period_mm, ring.cells, ring.conductivity
        )
    return values


@lru_cache(maxsize=256)
def _harmonics(site: Site, ring: PrintedRing) -> np.ndarray:
    """Those of y and of c, as Fourier series through the middles of the cells: (2, order)."""
    orders = np.arange(-(highest := min((ring.cells - 1) // 2, _HIGHEST_ORDER)), highest + 1)
    return np.fft.ifft(cell_values(site, ring))[:, orders] * np.exp(1j * orders * ring.centres[0])


def model_matrix(y: np.ndarray, c: np.ndarray, radius: float, M: int, level_from: float = np.inf) -> np.ndarray:
    """Y over orders −M…M, from the harmonics of y and of c, each out to ±2M. It levels off at `level_from`·k₀ρ."""
    modes = np.arange(-M, M + 1)
    apart, sines = modes[:, None] - modes + 2 * M, np.clip(modes / (K0 * radius), -level_from, level_from)
    return y[apart] - sines[:, None] * c[apart] * sines


def printed_matrices(design: Design, M: int, level: int = DEFAULT_LEVEL) -> dict[tuple[int, int], np.ndarray]:
    """`copper_matrices`, but a `FastRing` is its reference's copper plus what the model says has changed since."""
    rings = {index: sheet.ring for index, sheet in enumerate(design.sheets) if sheet.ring}
    solved = {index: ring.reference if isinstance(ring, FastRing) else ring for index, ring in rings.items()}
    found = copper_matrices(design, M, level, {index: ring for index, ring in solved.items() if ring is not None})
    for index, ring in rings.items():
        if isinstance(ring, FastRing) and ring.reference != ring.copper:
            if ring.reference is None:
                found[index, index] = _modelled(design, index, ring.copper, M)
            else:
                now, then = (_modelled(design, index, each, M, _LEVEL_FROM) for each in (ring.copper, ring.reference))
                found[index, index] = found[index, index] + (now - then)
    return found


def _modelled(design: Design, sheet: int, ring: PrintedRing, M: int, level_from: float = np.inf) -> np.ndarray:
    known = _harmonics(Site.of(design, sheet, ring.period_mm), ring)
    middle, padded = known.shape[1] // 2, np.zeros((2, 4 * M + 1), complex)
    reach = min(middle, 2 * M)
    padded[:, 2 * M - reach : 2 * M + reach + 1] = known[:, middle - reach : middle + reach + 1]
    return model_matrix(padded[0], padded[1], design.radii[sheet], M, level_from)
