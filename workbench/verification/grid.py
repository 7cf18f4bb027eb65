"""Where the mesh lines go: circles and rays, spaced for the fastest wave that the design can hold there."""

from typing import NamedTuple

import numpy as np

from workbench.model import DesignError, Profile, SteppedProfile
from workbench.model.units import K0
from workbench.verification.problem import Layer, Problem

# Radians of phase across a cell, for the waves that fill a layer and for those bound to a sheet.
_BULK_PHASE, _BOUND_PHASE = 4.0, 5.0
# How much a cell may widen per unit of distance from a sheet.
_GROWTH = 1.0
# A profile of order K is taken to pass power up to this many times K orders beyond the propagating ones.
_REACH = 80
# Cell edges closer than this, in radians, share one ray.
_SAME_RAY = 1e-7
_SAMPLES = 2048
# Far more than fits in memory; it only keeps the mesh lines themselves from filling it.
_MAX_LINES = 200_000


class Grid(NamedTuple):
    """`rays` are ascending angles that span one turn. `circles` holds the radii of each of `Problem.layers`.

    The last layer is cut off. Beyond `absorber` its radius is stretched to absorber + `stretch`·(ρ − absorber).
    """

    rays: np.ndarray
    circles: tuple[np.ndarray, ...]
    absorber: float
    stretch: complex


def grid_for(problem: Problem, refinement: int = 1) -> Grid:
    """The mesh for a problem, with every cell split `refinement` times each way."""
    rays = _rays(problem)
    radii = np.array(problem.design.radii)
    first_cells = np.array([_first_cell(problem, sheet, np.diff(rays)) for sheet in range(radii.size)])
    outside = problem.layers[-1]
    absorber = radii[-1] + np.pi / max(abs(outside.k), np.pi / max(radii[-1], 0.5))
    # The path turns so that e^{−jkρ} decays along it, and it lengthens so that evanescent orders do too.
    stretch = np.exp(-2j / 3 * (np.pi / 2 - abs(np.angle(outside.k))))
    # Orders near cut-off decay slowest, over a distance that goes as the cube root of kρ.
    depth = (9 + 2 * abs(outside.k * absorber) ** (1 / 3)) / -(outside.k * stretch).imag

    def circles(layer: Layer, start: float, end: float, decay: float) -> np.ndarray:
        offsets = (end - start) * np.geomspace(1e-12, 0.5, 600)
        rho = np.unique([start, *(start + offsets), *(end - offsets), end])
        near_sheets = (first_cells + _GROWTH * np.abs(rho[:, None] - radii)).min(axis=1)
        within = rho - start if layer is outside else np.minimum(rho - start if start else np.inf, end - rho)
        for_waves = _BULK_PHASE / abs(layer.k) * (1 + decay * within / 4)
        return _spaced(rho, 1 / np.minimum(near_sheets, for_waves), np.array([start, end]))

    lines = [circles(layer, layer.inner, min(layer.outer, absorber), abs(layer.k.imag)) for layer in problem.layers]
    lines[-1] = np.append(lines[-1], circles(outside, absorber, absorber + depth, abs(outside.k) / 2)[1:])
    return Grid(_split(rays, refinement), tuple(_split(edges, refinement) for edges in lines), absorber, stretch)


def _rays(problem: Problem) -> np.ndarray:
    sheets = range(len(problem.design.sheets))
    steps = [profile for sheet in sheets if isinstance(profile := problem.admittance(sheet), SteppedProfile)]
    edges = np.sort(np.concatenate([[], *(p.centres - np.pi / len(p.values) for p in steps)]) % (2 * np.pi))
    edges = edges[np.diff(edges, append=edges[:1] + 2 * np.pi) > _SAME_RAY] if edges.size else np.zeros(1)
    fixed = np.append(edges, edges[0] + 2 * np.pi)

    near = [spot for sheet in sheets for spot in _nearby_lines(problem, sheet)]
    offsets = np.outer([-1, 1], np.geomspace(1e-12, 1, 120)).ravel()
    extra = np.concatenate([[], *(angle + offsets for angle, gap in near if gap < 0.01)])
    phi = fixed[0] + np.unique([*np.linspace(0, 2 * np.pi, _SAMPLES), *((extra - fixed[0]) % (2 * np.pi))])
    density = np.max([_highest_order(problem, sheet, phi) for sheet in sheets], axis=0) / _BOUND_PHASE
    for angle, gap in near:
        density = np.maximum(density, 1.2 / np.hypot(gap, 2 * np.sin((phi - angle) / 2)))
    return _spaced(phi, np.maximum(density, 8 / (2 * np.pi)), fixed)


def _nearby_lines(problem: Problem, sheet: int) -> list[tuple[float, float]]:
    """The angle of each line source beside a sheet, and its distance from it in radii of the sheet."""
    radius = problem.design.radii[sheet]
    lines = (s for layer in problem.faces(sheet) for s in layer.lines)
    return [(line.phi, gap) for line in lines if (gap := abs(line.rho / radius - 1)) < 0.5]


def _highest_order(problem: Problem, sheet: int, phi: np.ndarray) -> np.ndarray:
    """The fastest azimuthal variation on a sheet at each angle, as an order m."""
    radius, faces, profile = problem.design.radii[sheet], problem.faces(sheet), problem.admittance(sheet)
    # Waves die within a good conductor, so its large wavenumber adds no orders.
    k = max((abs(layer.k) for layer in faces if abs(layer.k.imag) < abs(layer.k.real) / 2), default=0)
    propagating = k * radius * _BOUND_PHASE / _BULK_PHASE
    if profile is None:
        return np.full(phi.shape, propagating)
    y = profile(phi)
    if problem.tm:  # a capacitive sheet guides a wave that decays at this rate on both sides
        decay = K0 * np.maximum(y.imag, 0) / sum(1 / abs(layer.p) for layer in faces)
    else:  # an inductive one does, and the weaker the sheet the slower the wave
        decay = K0 * sum(abs(layer.p) for layer in faces) * np.maximum(-y.imag, 0) / np.maximum(np.abs(y) ** 2, 1e-30)
    K = max(_order_of(problem.admittance(other)) for other in range(len(problem.design.sheets)))
    guided = np.minimum(radius * np.hypot(k, decay), k * radius + _REACH * K)
    return np.maximum(propagating, guided) + 2 * (profile.K if isinstance(profile, Profile) else 0)


def _order_of(profile: Profile | SteppedProfile | None) -> int:
    """K, which for a ring of cells is taken to be that of a typical smooth profile."""
    return 0 if profile is None else profile.K if isinstance(profile, Profile) else 5


def _first_cell(problem: Problem, sheet: int, wedges: np.ndarray) -> float:
    """The depth of the cells on a sheet. A wave bound to it dies away over the length of its own period."""
    radius = problem.design.radii[sheet]
    width = _BOUND_PHASE / max(_highest_order(problem, sheet, np.linspace(0, 2 * np.pi, _SAMPLES)).max(), 8)
    if isinstance(profile := problem.admittance(sheet), SteppedProfile):
        width = min(width, np.pi / len(profile.values), wedges.max() / 2)
    return radius * min([0.7 * width, *(gap for _, gap in _nearby_lines(problem, sheet))])


def _spaced(x: np.ndarray, density: np.ndarray, fixed: np.ndarray) -> np.ndarray:
    """Lines through every one of `fixed`, with at least `density` cells per unit of `x` between them."""
    cells = np.append(0, np.cumsum((density[1:] + density[:-1]) / 2 * np.diff(x)))
    _refuse_many(cells[-1])
    marks = np.interp(fixed, x, cells)
    counts = np.maximum(np.ceil(np.diff(marks) - 1e-6), 1).astype(int)
    starts = np.append(0, np.cumsum(counts))
    lines = np.interp(np.interp(np.arange(starts[-1] + 1), starts, marks), cells, x)
    lines[starts] = fixed
    return lines


def _split(lines: np.ndarray, parts: int) -> np.ndarray:
    _refuse_many(parts * lines.size)
    return np.interp(np.arange(parts * (lines.size - 1) + 1) / parts, np.arange(lines.size), lines)


def _refuse_many(lines: float) -> None:
    if lines > _MAX_LINES:
        raise DesignError(
            f"the finite-element mesh needs {lines:.0f} lines one way, far past the memory limit: the design is too "
            "many wavelengths across. Radii are in wavelengths."
        )
