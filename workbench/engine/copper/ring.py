"""Printed rings as matrices from E_z to J_z over the azimuthal orders."""

import math
from collections.abc import Mapping
from itertools import combinations

import numpy as np

from workbench.engine.copper.layers import Layer, Surroundings, fringe_depths, layers_of, transmission
from workbench.engine.copper.levels import DEFAULT_LEVEL, resolution_at
from workbench.engine.copper.response import RESULTS, Problem, susceptances
from workbench.engine.copper.validity import check_ring, printed_on
from workbench.model import Design, checks
from workbench.model.limits import MAX_M
from workbench.model.printed import PrintedRing
from workbench.model.units import K0
from workbench.support.blas import single_threaded

# Past this many nepers, one ring's fringing field changes another's current by about 1e-4.
_FARTHEST_FRINGE = 8.0


def copper_matrices(
    design: Design, M: int, level: int = DEFAULT_LEVEL, rings: Mapping[int, PrintedRing] | None = None
) -> dict[tuple[int, int], np.ndarray]:
    """For printed sheets (a, b), the matrix from E_z on b to [η₀H_φ] on a, over orders −M…M.

    Each ring has its `ring_admittance`. Near rings of patches with one period are also joined by their fringing fields.

    Args:
        design: The design.
        M: The highest order.
        level: From 0 to `MAX_LEVEL`. Each resolves the currents more finely than the last.
        rings: The copper to solve, by sheet, if not that of the design's own sheets.
    """
    if rings is None:
        rings = {index: sheet.ring for index, sheet in enumerate(design.sheets) if sheet.ring}
    found = {}
    # Pairs come first, since what they need of a ring serves its own matrix too.
    for (a, inner), (b, outer) in combinations(sorted((i, ring) for i, ring in rings.items() if ring.has_patches), 2):
        if math.isclose(inner.period_mm, outer.period_mm):
            depths = fringe_depths(design, inner.period_mm / (1e3 * design.wavelength))
            if (
                depths[b] - depths[a] < _FARTHEST_FRINGE
                and not _problem(design, a, inner, level).surroundings.is_shorted
            ):
                found[a, b] = _mutual_admittance(design, (a, b), (inner, outer), M, level)
                found[b, a] = found[a, b][::-1, ::-1].T * (design.radii[a] / design.radii[b])
    return found | {(index, index): ring_admittance(design, index, M, level, ring) for index, ring in rings.items()}


def ring_admittance(
    design: Design, sheet: int, M: int, level: int = DEFAULT_LEVEL, ring: PrintedRing | None = None
) -> np.ndarray:
    """The matrix Y with [η₀H_φ] = Y·E_z on a printed sheet, over orders −M…M.

    It holds all that a cascade of those orders does not carry: higher orders, axial harmonics and J_φ. So it depends
    on M, and is not a block of the matrix for a larger M.

    Args:
        design: Gives the radius, the frequency and the layers next to the ring.
        sheet: The index of the sheet.
        M: The highest order.
        level: From 0 to `MAX_LEVEL`. Each resolves the currents more finely than the last.
        ring: The copper, if it is not the sheet's own `electric`.
    """
    ring = printed_on(design, sheet) if ring is None else ring
    M, problem = checks.whole_number("M", M, 0, 2 * MAX_M), _problem(design, sheet, ring, level)
    if not ring or problem.surroundings.is_shorted:
        return np.zeros((2 * M + 1, 2 * M + 1), complex)
    return -1j * _turned(susceptances(problem, M)[0], ring.start)


def _problem(design: Design, sheet: int, ring: PrintedRing, level: int) -> Problem:
    unturned = PrintedRing(ring.widths_mm, ring.lengths_mm, ring.period_mm, conductivity=ring.conductivity)
    surroundings = check_ring(design, sheet, ring, level)
    return Problem(unturned, design.radii[sheet], design.frequency, surroundings, resolution_at(level))


def _turned(matrices: np.ndarray, angle: float) -> np.ndarray:
    turn = np.exp(1j * angle * (np.arange(matrices.shape[-1]) - matrices.shape[-1] // 2))
    return matrices * np.outer(turn, turn.conj())


def _mutual_admittance(
    design: Design, sheets: tuple[int, int], rings: tuple[PrintedRing, PrintedRing], M: int, level: int
) -> np.ndarray:
    """The inner ring's current under the first axial harmonic that the field on the outer ring makes there."""
    inner, outer = (_problem(design, sheet, ring, level) for sheet, ring in zip(sheets, rings, strict=True))
    between = tuple(layers_of(design.radii, design.media)[sheets[0] + 1 : sheets[1] + 1])
    key = inner, outer, between, rings[0].start, rings[1].start, M
    if (found := RESULTS.get(key)) is None:
        period = rings[0].period_mm / (1e3 * design.wavelength)
        k = np.hypot(np.arange(-M, M + 1) / math.sqrt(inner.radius * outer.radius), K0 / period)
        reactances = _mutual_reactances(inner.surroundings.inward, between, outer.surroundings.outward, k)
        heard, sent = (
            _turned(susceptances(problem, M, fringes=True)[1:], ring.start)
            for problem, ring in zip((inner, outer), rings, strict=True)
        )
        with single_threaded():
            # By reciprocity, a ring answers a harmonic as it makes one, with the orders' signs reversed.
            summed = (heard[:, ::-1, ::-1].swapaxes(1, 2) @ (reactances[:, :, None] * sent)).sum(axis=0)
        found = RESULTS.put(key, 1j * math.sqrt(outer.radius / inner.radius) * summed)
    return found.copy()


def _mutual_reactances(
    inward: tuple[Layer, ...], between: tuple[Layer, ...], outward: tuple[Layer, ...], k: np.ndarray
) -> np.ndarray:
    """Those of charge, J_z and J_φ, from one side of the layers `between` to the other."""
    flat = Surroundings(inward, between + outward)
    te, tm = flat.reactances(k) * transmission(flat.outward, len(between), k)
    return np.array([(tm - te) / k**2, te, te])
