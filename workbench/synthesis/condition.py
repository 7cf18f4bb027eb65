"""The residuals of the goals that apply at one frequency and etching error, and their exact Jacobian."""

from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from workbench.engine.cascade import solve_truncated
from workbench.engine.convergence import TOLERANCE
from workbench.engine.coupling import Coupling
from workbench.engine.derivatives import Linearization, Response, Variation
from workbench.engine.fast_model import model_matrix
from workbench.goals.base import SEARCH_MARGIN, Goal
from workbench.goals.misfits import Misfit
from workbench.goals.waves import Reading, orders, radiated_alone, radiating_order, sources_in, unbounded
from workbench.model import Design, Profile, Sheet
from workbench.model.dispersion import at_frequency
from workbench.model.errors import located
from workbench.model.units import K0
from workbench.synthesis.coefficients import harmonics_of
from workbench.synthesis.laws import Reshaped, ideal_law
from workbench.synthesis.problem import Problem

# The step in k₀ρ by which the robust term, itself a derivative, is differenced for a free radius.
_RADIUS_STEP = 1e-6

# A reshaped profile is kept to this many times its order: a printed one, and an ideal one with kinks.
_PRINTED_ORDERS, _KINKED_ORDERS = 2, 8

# For each (sheet, kind): factors on its coefficients, or columns of changes to them.
_ByProfile = dict[tuple[int, str], np.ndarray]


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
    """The residual at `x`, the goal of each of its entries, and what gives its Jacobian as (variable, residual)."""

    x: np.ndarray
    residual: np.ndarray
    goals: np.ndarray
    jacobian: Callable[[], np.ndarray]

    @property
    def cost(self) -> float:
        return float(self.residual @ self.residual)


class Condition:
    """Some `goals` of `problem` with modes −M…M, at `scale` times its frequency and etched by `etching_mm`."""

    def __init__(self, problem: Problem, M: int, scale: float, etching_mm: float, goals: list[int]) -> None:
        self.scale, self.etching_mm, self.goals = scale, etching_mm, goals
        self._problem, self._variables, self._M = problem, problem.variables, M
        self._goals = [
            problem.goals[index].at_frequency(problem.widest, scale * problem.widest.frequency) for index in goals
        ]
        self._excitations = list(dict.fromkeys(goal.sources for goal in self._goals))
        self._laws = {(tuned.sheet, tuned.kind): tuned.law for tuned in problem.variables.profiles}
        self._bases = {(tuned.sheet, tuned.kind): tuned.basis for tuned in problem.variables.profiles}
        self._matrices = (problem.corrections or {}).get(scale, {})
        design, widest = (self._rescaled(d) for d in (problem.variables.design, problem.widest))
        self._design = design
        # Moving sheets may radiate higher orders, but a cloak's object and the core stay what they were.
        extra = radiating_order(widest) - radiating_order(design) if problem.variables.moving else 0
        margin = SEARCH_MARGIN + extra / ((K0 * design.radii[-1]) ** (1 / 3) + 0.7)
        compiled = []
        for index, goal in zip(goals, self._goals, strict=True):
            with located(f"goals[{index}]"):
                compiled.append(goal.misfit(design, margin))
        self._outer = min(M, max(r.outer or 0 for r, _ in compiled))
        self._core = min(M, max(-1 if r.core is None else r.core for r, _ in compiled))
        self._terms = [self._term(goal, *parts) for goal, parts in zip(self._goals, compiled, strict=True)]

    def _rescaled(self, design: Design) -> Design:
        """`design` at this frequency, without the smooth profiles that `_reshaped` puts back."""
        if not self._problem.is_reshaped:
            return design
        sheets = [s.replace(**{k: None for k, p in s.parts.items() if isinstance(p, Profile)}) for s in design.sheets]
        return at_frequency(design.replace(sheets=sheets), self.scale * design.frequency)

    def _term(self, goal: Goal, reading: Reading, misfit: Misfit) -> _Term:
        design, outer, core = self._design, self._outer, self._core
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
        if reading.returned:
            cables = np.arange(len(design.feeds))
            taken.append(cables + orders(outer).size + orders(core).size)
            placed.append(cables + offset.size)
            offset = np.append(offset, np.zeros(cables.size))
        excitation = self._excitations.index(goal.sources)
        return _Term(excitation, np.concatenate(taken), np.concatenate(placed), offset, misfit, goal.weight**0.5)

    def __call__(self, x: np.ndarray, design: Design) -> Point:
        """The point for `x`, which stands for `design`."""
        response = self._fixed_response if not self._variables.moving else None
        if not self._problem.robust:
            return self._plain_point(x, self._solved(design, self._bases, response))
        return (self._sampled_point if self._problem.sampled else self._first_order_point)(x, response, design)

    def values(self, design: Design) -> list[float]:
        """The figure of each goal."""
        design, falloffs, _ = self._reshaped(design)
        coupling = Coupling(design, M=self._M, falloffs=falloffs, matrices=self._matrices)
        solved = {s: solve_truncated(design, s, self._M, TOLERANCE, coupling) for s in self._excitations}
        return [goal.value(solved[goal.sources]) for goal in self._goals]

    def model_matrices(self, design: Design) -> dict[int, np.ndarray]:
        """The fast model's matrix for each sheet that stands for copper."""
        (design, _, shapes), M = self._reshaped(design), self._M
        return {
            i: model_matrix(shape.profile.harmonics(2 * M), shape.falloff.harmonics(2 * M), design.radii[i], M)
            for (i, _), shape in shapes.items()
            if shape.falloff is not None
        }

    def _reshaped(self, design: Design) -> tuple[Design, dict[int, Profile], dict[tuple[int, str], Reshaped]]:
        """`design` as it acts in this condition, its falloffs by sheet, and what became of each profile."""
        if not self._problem.is_reshaped:
            return design, {}, {}
        parts, shapes = [sheet.parts for sheet in self._design.sheets], {}
        for index, kind, profile in _smooth_profiles(design):
            parts[index][kind] = profile
            if kind != "magnetoelectric":
                law, K = self._laws.get((index, kind), ideal_law), profile.K
                if law is not ideal_law:
                    K *= _PRINTED_ORDERS
                elif self.scale != 1 and (values := profile.samples().imag).min() < 0 < values.max():
                    K *= _KINKED_ORDERS
                shapes[index, kind] = Reshaped(profile, law, self.scale, self.etching_mm, min(K, 2 * self._M))
                parts[index][kind] = shapes[index, kind].profile
        sheets = [Sheet(self.scale * r, **kinds) for r, kinds in zip(design.radii, parts, strict=True)]  # type: ignore[arg-type]
        falloffs = {index: shape.falloff for (index, _), shape in shapes.items() if shape.falloff is not None}
        return self._design.replace(sheets=sheets), falloffs, shapes

    def _solved(self, design: Design, bases: _ByProfile, response: Response | None) -> Linearization:
        """`design` solved, with derivatives along the columns of `bases`."""
        design, falloffs, shapes = self._reshaped(design)
        if bases is self._bases and not shapes:
            variations = self._plain_variations
        else:
            variations = [
                shapes[key].variation(*key, basis) if key in shapes else Variation(*key, harmonics_of(basis))
                for key, basis in bases.items()
            ]
        return Linearization(response or self._response_of(design), design, variations, falloffs, self._matrices)

    @cached_property
    def _plain_variations(self) -> list[Variation]:
        return [Variation(*key, harmonics_of(basis)) for key, basis in self._bases.items()]

    @cached_property
    def _fixed_response(self) -> Response:
        return self._response_of(self._design)

    def _response_of(self, design: Design) -> Response:
        return Response(design, self._excitations, self._M, self._outer, self._core)

    def _point(self, x: np.ndarray, residuals: list[np.ndarray], jacobian: Callable[[], np.ndarray]) -> Point:
        return Point(x, np.concatenate(residuals), np.repeat(self.goals, list(map(len, residuals))), jacobian)

    def _plain_point(self, x: np.ndarray, solved: Linearization) -> Point:
        def jacobian() -> np.ndarray:
            changes = solved.by_profile
            if moving := self._variables.moving:
                changes = np.concatenate([changes, solved.by_radius(moving) / (K0 / self.scale)], axis=1)
            return np.hstack([term.derivative(solved.waves, changes) for term in self._terms])

        return self._point(x, [term.residual(solved.waves) for term in self._terms], jacobian)

    def _sampled_point(self, x: np.ndarray, response: Response | None, design: Design) -> Point:
        """The residuals of many imperfect copies of the design, scaled so that the cost is their mean."""
        draws, response = self._draws, response or self._response_of(self._reshaped(design)[0])

        def points() -> Iterator[Point]:
            # Solved afresh for the Jacobian, since the factors of every draw would take too much memory.
            for factors, bases in draws:
                yield self._plain_point(x, self._solved(_scaled(design, factors), bases, response))

        scale = len(draws) ** -0.5
        residual, goals = map(np.concatenate, zip(*((point.residual, point.goals) for point in points()), strict=True))
        return Point(x, scale * residual, goals, lambda: scale * np.hstack([point.jacobian() for point in points()]))

    @cached_property
    def _draws(self) -> list[tuple[_ByProfile, _ByProfile]]:
        """For each draw, what multiplies every coefficient, and how the variables then act."""
        design = self._variables.design_at(self._variables.present)
        sizes = {(index, kind): 2 * profile.K + 1 for index, kind, profile in _smooth_profiles(design)}
        count, draws = sum(sizes.values()), []
        for errors in self._problem.robust * _balanced_normals(self._problem.draws_for(count), count):
            factors = dict(zip(sizes, np.split(1 + errors, np.cumsum(list(sizes.values()))[:-1]), strict=True))
            draws.append((factors, {key: factors[key][:, None] * basis for key, basis in self._bases.items()}))
        return draws

    def _first_order_point(self, x: np.ndarray, response: Response | None, design: Design) -> Point:
        """To second order the errors add, so the expected cost is that of the nominal residual and of its change
        under each coefficient's error in turn. The Jacobian leaves out the curvature of any law."""
        bases, values, chain = self._coefficients
        errors = self._problem.robust * (values + chain @ x[: chain.shape[1]])
        solved = self._solved(design, bases, response)
        nominal, disturbed = solved.waves, solved.waves[:, None] + errors[:, None] * solved.by_profile
        parts = []
        for term in self._terms:
            residual = term.residual(nominal)
            parts.append(np.append(residual, term.residual(disturbed) - residual))
        point = self._point(x, parts, lambda: jacobian())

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
            ahead = (self(there, self._variables.design_at(there)).residual for there in moved)
            by_radius = [(residual - point.residual) / _RADIUS_STEP for residual in ahead]
            return np.vstack([np.hstack(blocks), *by_radius]) if by_radius else np.hstack(blocks)

        return point

    @cached_property
    def _coefficients(self) -> tuple[_ByProfile, np.ndarray, np.ndarray]:
        """Every coefficient that can be non-zero: their changes, values at x = 0 and derivatives by x.

        The waves are analytic in the complex coefficients, but a law is not: it needs a change of susceptance.
        """
        variables, unit = self._variables, 1j if self._problem.is_reshaped else 1
        count, bases, values, chains = variables.radius_slice.start, {}, [], []
        parts = dict(zip(self._bases, variables.slices, strict=True))
        for index, kind, profile in _smooth_profiles(variables.design_at(np.zeros(variables.present.size))):
            chain = np.zeros((2 * profile.K + 1, count), complex)
            if (index, kind) in parts:
                chain[:, parts[index, kind]] = self._bases[index, kind]
            live = chain.any(axis=1) | (profile.coefficients != 0)
            if live.any():
                bases[index, kind] = unit * np.eye(live.size)[:, live]
                values.append(profile.coefficients[live] / unit)
                chains.append(chain[live] / unit)
        return bases, np.concatenate(values), np.vstack(chains)


def _smooth_profiles(design: Design) -> Iterator[tuple[int, str, Profile]]:
    for index, sheet in enumerate(design.sheets):
        yield from ((index, kind, profile) for kind, profile in sheet.profiles.items() if isinstance(profile, Profile))


def _scaled(design: Design, factors: _ByProfile) -> Design:
    profiles = [sheet.parts for sheet in design.sheets]
    for index, kind, profile in _smooth_profiles(design):
        profiles[index][kind] = Profile.from_coefficients((profile.coefficients * factors[index, kind]).tolist())
    return design.replace(sheets=[Sheet(r, **kinds) for r, kinds in zip(design.radii, profiles, strict=True)])  # type: ignore[arg-type]


@lru_cache(maxsize=4)
def _balanced_normals(draws: int, count: int) -> np.ndarray:
    """Fixed Gaussian draws with a mean of exactly zero and, as far as their number allows, unit covariance."""
    normals = np.random.default_rng([draws, count]).standard_normal((draws, count))
    left, _, right = np.linalg.svd(normals - normals.mean(axis=0), full_matrices=False)
    rank = min(draws - 1, count)
    return left[:, :rank] @ right[:rank] * np.sqrt(draws * count / rank)
