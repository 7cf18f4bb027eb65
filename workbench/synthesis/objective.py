"""The residual vector of a list of goals, and its exact Jacobian, at one truncation M."""

from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from workbench.engine.derivatives import Linearization, Response, Variation
from workbench.goals.base import SEARCH_MARGIN
from workbench.goals.misfits import Misfit
from workbench.goals.waves import orders, radiated_alone, radiating_order, sources_in, unbounded
from workbench.model import Design, Profile, Sheet
from workbench.model.units import K0
from workbench.synthesis.problem import Problem
from workbench.synthesis.variables import harmonics_of

# The step in k₀ρ by which the robust term, itself a derivative, is differenced for a free radius.
_RADIUS_STEP = 1e-6

_Factors = dict[tuple[int, str], np.ndarray]


class _Term(NamedTuple):
    """One goal. It reads `offset`, plus the engine's waves `taken` at the positions `placed`."""

    excitation: int
    taken: np.ndarray
    placed: np.ndarray
    offset: np.ndarray
    misfit: Misfit
    scale: float

    def changes(self, waves: np.ndarray) -> np.ndarray:
        waves = waves[self.excitation]
        if waves.shape[-1] == self.taken.size == self.offset.size:
            return waves
        picked = np.zeros((*waves.shape[:-1], self.offset.size), complex)
        picked[..., self.placed] = waves[..., self.taken]
        return picked

    def residual(self, waves: np.ndarray) -> np.ndarray:
        return _as_real(self.scale * self.misfit.residual(self.offset + self.changes(waves)))

    def derivative(self, waves: np.ndarray, changes: np.ndarray) -> np.ndarray:
        return _as_real(self.scale * self.misfit.derivative(self.offset + self.changes(waves), self.changes(changes)))


def _as_real(values: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(values).view(float)


class Point(NamedTuple):
    """The residual at `x`, and a function that gives its Jacobian as (variable, residual)."""

    x: np.ndarray
    residual: np.ndarray
    jacobian: Callable[[], np.ndarray]

    @property
    def cost(self) -> float:
        return float(self.residual @ self.residual)


class Objective:
    """`problem` with modes −M…M. Call it with x."""

    def __init__(self, problem: Problem, M: int) -> None:
        self._problem, self._variables, self._M = problem, problem.variables, M
        self._excitations = list(dict.fromkeys(goal.sources for goal in problem.goals))
        design = problem.variables.design
        # Moving sheets may radiate higher orders, but a cloak's object and the core stay what they were.
        extra = radiating_order(problem.widest) - radiating_order(design) if problem.variables.moving else 0
        margin = SEARCH_MARGIN + extra / ((K0 * design.radii[-1]) ** (1 / 3) + 0.7)
        compiled = [goal.misfit(design, margin) for goal in problem.goals]
        self._outer = outer = min(M, max(-1 if r.outer is None else r.outer for r, _ in compiled))
        self._core = core = min(M, max(-1 if r.core is None else r.core for r, _ in compiled))
        self._terms = []
        for goal, (reading, misfit) in zip(problem.goals, compiled, strict=True):
            taken, placed, offset = [], [], np.zeros(0, complex)
            if reading.outer is not None:
                shared, own = orders(min(outer, reading.outer)), sources_in(design, goal.sources, len(design.sheets))
                taken, placed = [shared + outer], [shared + reading.outer]
                beyond = np.abs(orders(reading.outer)) > outer
                offset = beyond * radiated_alone(unbounded(design), own, reading.outer)
            if reading.core is not None:
                shared = orders(min(core, reading.core))
                taken.append(shared + orders(outer).size + core)
                placed.append(shared + offset.size + reading.core)
                offset = np.append(offset, np.zeros(2 * reading.core + 1))
            excitation = self._excitations.index(goal.sources)
            self._terms.append(
                _Term(excitation, np.concatenate(taken), np.concatenate(placed), offset, misfit, goal.weight**0.5)
            )

    def __call__(self, x: np.ndarray) -> Point:
        design = self._variables.design_at(x)
        response = self._response_of(design) if self._variables.moving else self._fixed_response
        if not self._problem.robust:
            return self._plain_point(x, response, design, self._variables.variations)
        return (self._sampled_point if self._problem.sampled else self._first_order_point)(x, response, design)

    @cached_property
    def _fixed_response(self) -> Response:
        return self._response_of(self._variables.design)

    def _response_of(self, design: Design) -> Response:
        return Response(design, self._excitations, self._M, self._outer, self._core)

    def _plain_point(self, x: np.ndarray, response: Response, design: Design, variations: list[Variation]) -> Point:
        solved = Linearization(response, design, variations)

        def jacobian() -> np.ndarray:
            changes = solved.by_profile
            if self._variables.moving:
                changes = np.concatenate([changes, solved.by_radius(self._variables.moving) / K0], axis=1)
            return np.hstack([term.derivative(solved.waves, changes) for term in self._terms])

        return Point(x, np.concatenate([term.residual(solved.waves) for term in self._terms]), jacobian)

    def _sampled_point(self, x: np.ndarray, response: Response, design: Design) -> Point:
        """The residuals of many imperfect copies of the design, scaled so that the cost is their mean."""
        draws = self._draws

        def points() -> Iterator[Point]:
            # Solved afresh for the Jacobian, since the factors of every draw would take too much memory.
            for factors, variations in draws:
                yield self._plain_point(x, response, _scaled(design, factors), variations)

        scale = len(draws) ** -0.5
        residual = scale * np.concatenate([point.residual for point in points()])
        return Point(x, residual, lambda: scale * np.hstack([point.jacobian() for point in points()]))

    @cached_property
    def _draws(self) -> list[tuple[_Factors, list[Variation]]]:
        """For each draw, what multiplies every coefficient, and how the variables then act."""
        design = self._variables.design_at(self._variables.present)
        sizes = {(index, kind): 2 * profile.K + 1 for index, kind, profile in _smooth_profiles(design)}
        count, draws = sum(sizes.values()), []
        for errors in self._problem.robust * _balanced_normals(self._problem.draws_for(count), count):
            factors = dict(zip(sizes, np.split(1 + errors, np.cumsum(list(sizes.values()))[:-1]), strict=True))
            variations = [
                Variation(p.sheet, p.kind, harmonics_of(factors[p.sheet, p.kind][:, None] * p.basis))
                for p in self._variables.profiles
            ]
            draws.append((factors, variations))
        return draws

    def _first_order_point(self, x: np.ndarray, response: Response, design: Design) -> Point:
        """To second order the errors add, so the expected cost is that of the nominal residual and of its change
        under each coefficient's error in turn. The waves are analytic in the complex coefficients."""
        variations, values, chain = self._coefficients
        errors = self._problem.robust * (values + chain @ x[: chain.shape[1]])
        solved = Linearization(response, design, variations)
        nominal, disturbed = solved.waves, solved.waves[:, None] + errors[:, None] * solved.by_profile
        parts = []
        for term in self._terms:
            residual = term.residual(nominal)
            parts += [residual, (term.residual(disturbed) - residual).ravel()]
        point = Point(x, np.concatenate(parts), lambda: jacobian())

        def jacobian() -> np.ndarray:
            changes = chain.T @ solved.by_profile
            bent = chain.T @ solved.second_by_profile()
            bent *= errors[:, None, None]
            bent += self._problem.robust * chain[..., None] * solved.by_profile[:, :, None] + changes[:, None]
            blocks = []
            for term in self._terms:
                first = term.derivative(nominal, changes)
                blocks += [first, (term.derivative(disturbed, bent) - first).swapaxes(0, 1).reshape(len(first), -1)]
            moved = (x + _RADIUS_STEP * step for step in np.eye(x.size)[self._variables.radius_slice])
            by_radius = [(self(ahead).residual - point.residual) / _RADIUS_STEP for ahead in moved]
            return np.vstack([np.hstack(blocks), *by_radius]) if by_radius else np.hstack(blocks)

        return point

    @cached_property
    def _coefficients(self) -> tuple[list[Variation], np.ndarray, np.ndarray]:
        """Every coefficient that can be non-zero: their variations, values at x = 0 and derivatives by x."""
        variables = self._variables
        count, variations, values, chains = variables.radius_slice.start, [], [], []
        tuned = {
            (p.sheet, p.kind): (p.basis, part) for p, part in zip(variables.profiles, variables.slices, strict=True)
        }
        for index, kind, profile in _smooth_profiles(variables.design_at(np.zeros(variables.present.size))):
            chain = np.zeros((2 * profile.K + 1, count), complex)
            if (index, kind) in tuned:
                basis, part = tuned[index, kind]
                chain[:, part] = basis
            live = chain.any(axis=1) | (profile.coefficients != 0)
            if live.any():
                variations.append(Variation(index, kind, harmonics_of(np.eye(live.size)[:, live])))
                values.append(profile.coefficients[live])
                chains.append(chain[live])
        return variations, np.concatenate(values), np.vstack(chains)


def _smooth_profiles(design: Design) -> Iterator[tuple[int, str, Profile]]:
    for index, sheet in enumerate(design.sheets):
        yield from ((index, kind, profile) for kind, profile in sheet.profiles.items() if isinstance(profile, Profile))


def _scaled(design: Design, factors: _Factors) -> Design:
    profiles = [sheet.profiles for sheet in design.sheets]
    for index, kind, profile in _smooth_profiles(design):
        profiles[index][kind] = Profile.from_coefficients((profile.coefficients * factors[index, kind]).tolist())
    return design.replace(sheets=[Sheet(r, **kinds) for r, kinds in zip(design.radii, profiles, strict=True)])


@lru_cache(maxsize=4)
def _balanced_normals(draws: int, count: int) -> np.ndarray:
    """Fixed Gaussian draws with a mean of exactly zero and, as far as their number allows, unit covariance."""
    normals = np.random.default_rng([draws, count]).standard_normal((draws, count))
    left, _, right = np.linalg.svd(normals - normals.mean(axis=0), full_matrices=False)
    rank = min(draws - 1, count)
    return left[:, :rank] @ right[:rank] * np.sqrt(draws * count / rank)
