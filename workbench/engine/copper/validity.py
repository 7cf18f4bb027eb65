"""What the flat, local treatment of a ring leaves out, and the rings for which that is too much."""

import math
from functools import lru_cache

import numpy as np

from workbench.engine.copper.kernel import ring_reach
from workbench.engine.copper.layers import Layer, Surroundings, fringe_depths, side_admittances
from workbench.engine.copper.levels import DEFAULT_LEVEL, MAX_LEVEL, resolution_at
from workbench.model import Design, DesignError
from workbench.model.errors import located
from workbench.model.printed import PrintedRing
from workbench.model.units import K0

# The longest period, in wavelengths of the densest layer in sight. At 1 an axial harmonic would propagate there.
MAX_PERIOD = 0.9
# The largest share of a ring's admittance that may be left out.
MAX_LOCAL_ERROR = 0.05
# The largest radius, in wavelengths of the densest layer in sight, and the most memory that one ring may take.
MAX_RING_RADIUS = 100.0
MAX_RING_BYTES = 2**30

# From this |ε| up a layer shuts out a fringing field as a metal does.
_METAL = 1e3


def check_solvable(design: Design) -> None:
    """Raise `DesignError`, at once, if the copper of any printed sheet of `design` cannot be solved."""
    for index, sheet in enumerate(design.sheets):
        if sheet.ring is not None:
            check_ring(design, index, sheet.ring)


def highest_level(design: Design) -> int:
    """The finest level at which every printed sheet of `design` fits in memory."""
    rings = [(index, sheet.ring) for index, sheet in enumerate(design.sheets) if sheet.ring is not None]
    placed = [(design, index, ring, check_ring(design, index, ring, 0)) for index, ring in rings]
    return max(
        level for level in range(MAX_LEVEL + 1) if all(_bytes_needed(*one, level) <= MAX_RING_BYTES for one in placed)
    )


def printed_on(design: Design, sheet: int) -> PrintedRing:
    """The copper of a sheet."""
    if (ring := design.sheets[sheet].ring) is None:
        raise DesignError(f"sheets[{sheet}] is not printed: give it a PrintedRing as its electric.")
    return ring


def check_ring(design: Design, sheet: int, ring: PrintedRing, level: int = DEFAULT_LEVEL) -> Surroundings:
    """The surroundings of `ring` on that sheet, if it can be solved there."""
    with located(f"sheets[{sheet}]"):
        ring.check_fits(1e3 * design.wavelength * design.radii[sheet])
    surroundings = checked_surroundings(design, sheet, ring.period_mm)
    if design.radii[sheet] > (largest := MAX_RING_RADIUS / max(surroundings.index, 1.0)):
        raise DesignError(
            f"sheets[{sheet}] has a radius of {design.radii[sheet]:g} λ: among its layers the limit for a printed "
            f"ring is {largest:.3g} λ."
        )
    if (needed := _bytes_needed(design, sheet, ring, surroundings, level)) > MAX_RING_BYTES:
        raise DesignError(
            f"the {ring.cells} cells of sheets[{sheet}] would take {needed / 2**30:.2g} GB to solve, past the limit "
            f"of {MAX_RING_BYTES / 2**30:g} GB: use fewer cells or a shorter period_mm."
        )
    curvature, coupling, other = _omissions(design, sheet, ring, surroundings)
    if curvature > MAX_LOCAL_ERROR:
        raise DesignError(
            f"sheets[{sheet}] has a radius of {1e3 * design.wavelength * design.radii[sheet]:.3g} mm, too tightly "
            f"curved for patches with period_mm = {ring.period_mm:g}: use a shorter period or a larger radius."
        )
    if coupling > MAX_LOCAL_ERROR:
        apart = 1e3 * design.wavelength * abs(design.radii[other] - design.radii[sheet])
        raise DesignError(
            f"sheets[{other}] is only {apart:.3g} mm from the patches of sheets[{sheet}], deep within their fringing "
            f"fields: move it away, or use a period_mm under {ring.period_mm:g}."
        )
    return surroundings


def checked_surroundings(design: Design, sheet: int, period_mm: float) -> Surroundings:
    """The surroundings of a sheet, if copper of this period can be solved there."""
    if design.polarization != "TM":
        raise DesignError(
            f"sheets[{sheet}] is printed, and copper is solved only under TM: under TE give it an admittance profile."
        )
    period = period_mm / (1e3 * design.wavelength)
    surroundings = Surroundings.of(design, sheet, period)
    # Surface plasmons are slower than any index says. Those of a good metal are not.
    if any(medium.mu.real < 0 or (medium.eps.real < 0 and abs(medium.eps) < _METAL) for medium in surroundings.media):
        raise DesignError(
            f"sheets[{sheet}] is printed, and a layer within its fringing fields has a negative eps or mu: copper is "
            "solved only next to dielectrics and metals."
        )
    if period * surroundings.index > MAX_PERIOD:
        raise DesignError(
            f"period_mm of sheets[{sheet}] is {period_mm:g}, so long that at {design.frequency / 1e9:.4g} GHz an axial "
            f"harmonic propagates next to it, or nearly: the limit is "
            f"{period_mm * MAX_PERIOD / (period * surroundings.index):.3g} mm."
        )
    return surroundings


def local_error(design: Design, sheet: int) -> float:
    """The share of a printed sheet's admittance that no level resolves, as an estimate.

    The axial harmonics are solved as if the ring were flat, and only their first passage to another ring is kept.

    Args:
        design: The design.
        sheet: The index of a sheet whose `electric` is a `PrintedRing`.
    """
    ring = printed_on(design, sheet)
    curvature, coupling, _ = _omissions(design, sheet, ring, check_ring(design, sheet, ring))
    return curvature + coupling


def _bytes_needed(design: Design, sheet: int, ring: PrintedRing, surroundings: Surroundings, level: int) -> float:
    """The banded equations and their factors, both complex, and a few copies of every cell's basis."""
    radius, (across, along, kept) = design.radii[sheet], resolution_at(level)
    reach = ring_reach(surroundings, ring.period_mm / (1e3 * design.wavelength), radius, ring.cells)
    coupled = 2 * (reach * ring.cells / (2 * math.pi * radius) + 1)
    return ring.cells * kept * (72 * coupled * kept + 64 * across * along)


def _distance_to_metal(side: tuple[Layer, ...]) -> float:
    distance = 0.0
    for thickness, medium in side:
        if medium is None or abs(medium.eps) >= _METAL:
            break
        distance += thickness
    return distance


@lru_cache(maxsize=256)
def _curvature(surroundings: Surroundings, period: float, radius: float) -> float:
    """To first order, curvature changes a capacitance by its energy's mean offset from the ring, over the radius."""
    k, sides = K0 / period, (surroundings.inward, surroundings.outward)
    inner, outer = (side_admittances(side, np.array([k]))[1][0] for side in sides)
    inner_depth, outer_depth = (math.tanh(k * _distance_to_metal(side)) / (2 * k) for side in sides)
    offset = abs((outer * outer_depth - inner * inner_depth) / (inner + outer))
    return float(offset / radius + 1 / (2 * k * radius) ** 2)


def _omissions(design: Design, sheet: int, ring: PrintedRing, surroundings: Surroundings) -> tuple[float, float, int]:
    """The shares owed to curvature and to other sheets, and the sheet that counts most."""
    if surroundings.is_shorted or not ring.has_patches:
        return 0.0, 0.0, sheet
    period, radius = ring.period_mm / (1e3 * design.wavelength), design.radii[sheet]
    curvature = _curvature(surroundings, period, radius)
    shares = np.zeros(len(design.sheets))
    depths = fringe_depths(design, period)
    for index, other in enumerate(design.sheets):
        if index != sheet and any(other.parts.values()):
            # The first harmonic comes back from any sheet, and the second dies away twice as fast.
            shares[index] = math.exp(-2 * abs(depths[index] - depths[sheet]))
    return curvature, float(shares.sum()), int(shares.argmax())
