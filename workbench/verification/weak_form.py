"""The finite-element equations, one ring of elements at a time, and their solution.

For every test function t,

    ∫∫ (∇v·∇t − k²vt)/p ρ dρ dφ + Σ jk₀ρ ∮ s dφ = Σ ρ ∮ [t ∂u_own/∂ρ / p] dφ,

where v = u − u_own, the sums run over the sheets, and s is y·u·t under TM and [u][t]/y under TE. On the faces of a
sheet the unknown is the total field u, so that TM's continuity and a conductor's zero need no equation.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from workbench.model.units import K0
from workbench.verification.dissection import FIXED, solve_grid
from workbench.verification.elements import Line
from workbench.verification.grid import Grid
from workbench.verification.problem import Layer, Problem

# Under TE a sheet enters as 1/y. Where it is absent, this y ties its two faces together.
_LEAST_ADMITTANCE = 1e-8


@dataclass
class _Ring:
    """Elements that share their radial functions, which are numbered `circles`.

    Each of `terms` is a radial matrix and the angular matrix of every wedge. `own` and `flux` hold, for a local
    radial function on a sheet's face, u_own and the right-hand side there, as (wedge, local).
    """

    circles: np.ndarray
    terms: list[tuple[np.ndarray, np.ndarray]]
    own: dict[int, np.ndarray] = field(default_factory=dict)
    flux: dict[int, np.ndarray] = field(default_factory=dict)

    def equations(self, wedge: int) -> np.ndarray:
        """The matrix of one element, with its load as a last column."""
        matrix = sum(radial[:, None, :, None] * angular[wedge][:, None] for radial, angular in self.terms)
        assert isinstance(matrix, np.ndarray)
        load = np.zeros(matrix.shape[:2], complex)
        for face, own in self.own.items():
            load += matrix[:, :, face] @ own[wedge]
            load[face] += self.flux[face][wedge]
        return np.column_stack([matrix.reshape(load.size, -1), load.ravel()])


@dataclass(frozen=True)
class Field:
    """v = u − u_own in each of `Problem.layers`, as coefficients (radial function, angular function)."""

    radial: list[Line]
    angular: Line
    coefficients: list[np.ndarray]
    unknowns: int

    def rest(self, position: int, rho: np.ndarray, phi: np.ndarray) -> np.ndarray:
        """v in the layer at `position` of `Problem.layers`: (rho, phi)."""
        start = self.angular.edges[0]
        along = self.angular.sampler(start + (phi - start) % (2 * np.pi))
        return (along @ (self.radial[position].sampler(rho) @ self.coefficients[position]).T).T


def grid_shape(problem: Problem, grid: Grid) -> tuple[int, int]:
    """The number of rings, a sheet with current being one, and of wedges."""
    sheets = sum(problem.admittance(sheet) is not None for sheet in range(len(problem.design.sheets)))
    return sheets + sum(edges.size - 1 for edges in grid.circles), grid.rays.size - 1


def solve_elements(problem: Problem, grid: Grid, order: int, advance: Callable[[], None] = lambda: None) -> Field:
    """The field with elements of degree `order`. `advance` is called once for each element."""
    angular, radial = Line(grid.rays, order), [Line(edges, order) for edges in grid.circles]
    along, across = angular.mass(1), angular.stiffness(1)
    rings: list[_Ring] = []
    starts, owns, circle = [], [], 0
    for layer, line in zip(problem.layers, radial, strict=True):
        if layer.index and (sheet := _sheet_ring(problem, layer, angular, circle)):
            rings.append(sheet)
            circle = sheet.circles[-1]
        starts.append(circle)
        stretch = np.where(line.points > grid.absorber, grid.stretch, 1)
        rho = grid.absorber + stretch * (line.points - grid.absorber) if layer.outer == np.inf else line.points
        first = line.stiffness(rho / stretch / layer.p) - line.mass(layer.k**2 * rho * stretch / layer.p)
        second = line.mass(stretch / rho / layer.p)
        within = [
            _Ring(circle + n, [(a, along), (b, across)]) for n, a, b in zip(line.numbers, first, second, strict=True)
        ]
        owns.append(_add_sources(layer, angular, within))
        rings += within
        circle += line.size - 1

    table = _numbering(problem, circle + 1, angular)

    def numbers(ring: int, wedge: int) -> np.ndarray:
        return table[rings[ring].circles[:, None], angular.numbers[wedge]].ravel()

    def equations(ring: int, wedge: int) -> np.ndarray:
        advance()
        return rings[ring].equations(wedge)

    uses = np.outer(np.bincount(np.concatenate([ring.circles for ring in rings])), np.bincount(angular.numbers.ravel()))
    free = table != FIXED
    values = solve_grid(numbers, equations, (len(rings), angular.cells), np.bincount(table[free], uses[free]))
    total = np.where(free, values[table], 0)
    coefficients = [total[start : start + line.size].copy() for start, line in zip(starts, radial, strict=True)]
    for rest, own in zip(coefficients, owns, strict=True):
        rest[[0, -1]] -= own
    return Field(radial, angular, coefficients, values.size)


def _sheet_ring(problem: Problem, outside: Layer, angular: Line, circle: int) -> _Ring | None:
    """The surface current on the inner edge of a layer, whose inner face is number `circle`."""
    if (profile := problem.admittance(outside.index - 1)) is None:
        return None
    y, scale = profile(angular.points), 1j * K0 * outside.inner
    if problem.tm:
        return _Ring(np.array([circle]), [(np.array([[scale]]), angular.mass(y))])
    y = np.where(np.abs(y) < _LEAST_ADMITTANCE, 1j * _LEAST_ADMITTANCE, y)
    return _Ring(circle + np.arange(2), [(scale * np.array([[1, -1], [-1, 1]]), angular.mass(1 / y))])


def _add_sources(layer: Layer, angular: Line, rings: list[_Ring]) -> np.ndarray:
    """Load a layer's first and last ring. Returns the angular coefficients of u_own on its two faces."""
    faces = np.zeros((2, angular.size), complex)
    for face, (ring, radius, sign) in enumerate([(rings[0], layer.inner, 1), (rings[-1], layer.outer, -1)]):
        if not (layer.lines or layer.waves) or radius in (0, np.inf):
            continue
        u, slope = layer.own_field(radius, angular.points)
        ring.own[face] = angular.interpolant(u, layer.own_field(radius, angular.edges)[0])
        ring.flux[face] = angular.load(sign * radius * slope / layer.p)
        faces[face, angular.numbers] = ring.own[face]
    return faces


def _numbering(problem: Problem, circles: int, angular: Line) -> np.ndarray:
    """The unknown of each (radial function, angular function), with the turn closed and the edges imposed."""
    table = np.arange(circles * angular.size).reshape(circles, -1)
    table[:, -1] = table[:, 0]
    table[-1] = FIXED
    if not problem.conducting_core:  # the axis is one point, with one value
        table[0] = np.where(np.arange(angular.size) % angular.order, FIXED, 0)
    elif problem.tm:
        table[0] = FIXED
    free = table != FIXED
    table[free] = np.unique(table[free], return_inverse=True)[1]
    return table
