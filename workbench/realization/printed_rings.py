"""Unroll a ring whose copper is already given, and check that it can be etched."""

import math

import numpy as np

from workbench.engine.copper import uniform_cells
from workbench.model import Design, DesignError
from workbench.realization.rings import EMPTY, NEAR_SHORT, Ring
from workbench.realization.shapes import Gap, Rectangle, Strip
from workbench.realization.substrate import wavelength_mm

# Sizes this close, in mm, are the same to any board house.
_SAME_MM = 1e-4
_MOST_HALF_PERIODS = 200


def fitting_height(design: Design, limit: float) -> float | None:
    """The greatest height under `limit` mm that suits every ring of patches, or else the least that does.

    None if there are no patches.
    """
    periods = [sheet.ring.period_mm for sheet in design.sheets if sheet.ring is not None and sheet.ring.has_patches]
    if not periods:
        return None
    heights = max(periods) / 2 * np.arange(1, _MOST_HALF_PERIODS)
    fitting = [height for height in heights.tolist() if all(_fits(height, period) for period in periods)]
    if not fitting:
        raise DesignError(
            f"the rings have period_mm = {', '.join(f'{p:g}' for p in dict.fromkeys(periods))}, and no height is a "
            "whole number of half periods of each: give them one period."
        )
    return max((height for height in fitting if height < limit), default=fitting[0])


def rows_in(design: Design, index: int, height: float) -> float:
    """How many rows of a printed sheet stand between plates `height` mm apart: a whole number, or one and a half."""
    ring = design.sheets[index].ring
    assert ring is not None
    if not ring.has_patches:
        return 1
    half = ring.period_mm / 2
    if not _fits(height, ring.period_mm):
        below = max(math.floor(height / half), 1)
        raise DesignError(
            f"height_mm is {height:g}, but the plates are mirrors, so the patches of sheets[{index}] need a whole "
            f"number of half periods: give {below * half:.6g} or {(below + 1) * half:.6g}."
        )
    return round(height / half) / 2


def unroll_ring(design: Design, index: int, height: float, min_feature: float) -> Ring:
    """The copper of printed sheet `index` between plates `height` mm apart."""
    ring = design.sheets[index].ring
    assert ring is not None
    pitch = 2 * math.pi * design.radii[index] * wavelength_mm(design) / ring.cells
    present, period = ring.has_copper, ring.period_mm
    widths, lengths = np.where(present, [ring.widths_mm, ring.lengths_mm], 0.0)
    strip, built = lengths == period, np.zeros(ring.cells, complex)
    if present.any():
        sizes = widths[present], lengths[present]
        built[present], _ = uniform_cells(design, index, *sizes, period, ring.cells, ring.conductivity)

    problems, least = np.full(ring.cells, "", object), min_feature - _SAME_MM
    for neighbour in (-1, 1):
        crowded = present & np.roll(present, neighbour) & (pitch - (widths + np.roll(widths, neighbour)) / 2 < least)
        problems[crowded] = "the space to its neighbour is finer than can be etched"
    problems[present & ~strip & (period - lengths < least)] = "the gap is finer than can be etched"
    problems[present & (np.minimum(widths, lengths) < least)] = "the copper is finer than can be etched"

    rows, copper = rows_in(design, index, height), []
    for n in np.flatnonzero(present).tolist():
        copper += _column((n + 0.5) * pitch, widths[n], lengths[n], period, rows, height)
    return Ring(
        sheet=index,
        width=pitch,
        rows=rows,
        start=ring.start,
        wanted=built if ring.profile is None else ring.profile(ring.centres),
        built=built,
        shapes=np.select([strip, present], [Strip.name, Gap.name], EMPTY),
        sizes=np.select([strip, present], [widths, period - lengths], np.nan),
        units=np.where(present, "mm", ""),
        footprints=np.stack([widths, lengths], axis=1),
        problems=problems,
        highly_inductive=strip & ((widths < 2 * min_feature) | (built.imag < NEAR_SHORT)),
        # Copper that is solved as it stands needs neither local periodicity nor a closed form.
        abrupt=np.zeros(ring.cells, bool),
        within_validity=np.ones(ring.cells, bool),
        copper=copper,
        reach=[],
    )


def _column(centre: float, width: float, length: float, period: float, rows: float, height: float) -> list[Rectangle]:
    """One cell's rectangles. The first row is centred on the lower plate, which cuts it in half."""
    left, right = centre - width / 2, centre + width / 2
    if length == period:
        return [(left, 0.0, right, height)]
    middles = (row * period for row in range(math.floor(rows) + 1))
    return [(left, max(z - length / 2, 0.0), right, min(z + length / 2, height)) for z in middles]


def _fits(height: float, period: float) -> bool:
    return abs(height - max(round(2 * height / period), 1) * period / 2) <= _SAME_MM
