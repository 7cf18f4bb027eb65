"""Exact derivatives of the radiated and reflected waves, from the factors of one solve.

The currents are j = Y·x, with (I − G·Y) x = x_bare, and every wave is linear in them, one mode at a time. So

    δj = (I − Y·G)⁻¹ δY·x.

By reciprocity I − Y·G is the transpose of the matrix that was factorised, once m and −m are swapped and each
channel is weighted by ±ρ. One more back-substitution therefore gives one more column of the Jacobian.

Feeds add a reciprocal term to G that joins all modes, so the same holds with them.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided

from workbench.engine.cascade import solve_truncated
from workbench.engine.convergence import TOLERANCE
from workbench.engine.coupling import Coupling, entries
from workbench.engine.cylinder import parity
from workbench.engine.farfield import outgoing_amplitudes
from workbench.engine.feeds.feedback import FedFactors
from workbench.engine.incident import Wave
from workbench.engine.solution import Solution
from workbench.engine.stack import U, W, cross
from workbench.engine.system import factorized
from workbench.model import Design, Profile, Sheet
from workbench.model.sources import Source
from workbench.model.units import K0

# Paths through the feeds that are weaker than this are below rounding.
_NEGLIGIBLE = 1e-13


class Variation(NamedTuple):
    """Ways in which one profile may change. Each column of `harmonics` is one, as `Profile.harmonics` gives it.

    `falloff` is what each does to the c of a ring's fast model.
    """

    sheet: int
    kind: str
    harmonics: np.ndarray
    falloff: np.ndarray | None = None


def core_reflection(solution: Solution, order: int) -> np.ndarray:
    """α⁻ in the core, next to the first sheet, for modes −`order`…`order`."""
    kept, standing = slice(solution.M - order, solution.M + order + 1), solution.scattered[0]
    return parity(solution.modes[kept]) * Wave(standing.factor[0, kept], standing.log[0, kept]).scaled(0.0) / 2


class Response:
    """What the profiles do not change: how one geometry carries each excitation and each current, at order `M`.

    The *waves* are α⁺ outside for |m| ≤ `outer`, then α⁻ in the core for |m| ≤ `core`; a negative order gives none.
    Last comes the wave that returns on each cable.
    """

    def __init__(self, design: Design, excitations: Iterable[Sequence[Source]], M: int, outer: int, core: int) -> None:
        bare_design = design.replace(sheets=[Sheet(radius) for radius in design.radii])
        self.bare = [solve_truncated(bare_design, sources, M, TOLERANCE) for sources in excitations]
        stack, self.geometry, self.modes = self.bare[0].stack, self.bare[0].geometry, self.bare[0].modes
        self.green = stack.green[np.abs(self.modes)]
        self.bare_fields = np.stack([s.faces.mean(axis=0).reshape(2 * M + 1, -1) for s in self.bare], axis=-1)

        # A unit current adds half its jump to the mean on the outer face, and takes it away on the inner.
        channels = self.green.shape[1]
        half_jump = np.eye(channels)[np.arange(channels) ^ 1] / 2
        far, near = M + np.arange(-outer, outer + 1), M + np.arange(-core, core + 1)
        inside, outside = stack.inside.for_modes(M), stack.outside.for_modes(M)
        outward = (self.green[far, -2 + U] + half_jump[-2 + U]) * np.exp(-outside.log_h[far, -1:])
        first_face = (self.green[near, :2] - half_jump[:2]).swapaxes(1, 2)
        regular, outgoing = inside.regular[near, :1], inside.outgoing[near, :1]
        inward = cross(first_face, outgoing) / cross(regular, outgoing) * np.exp(inside.log_h[near, :1]) / 2

        self.rows = np.concatenate([far, near])
        self.readout = parity(self.modes[self.rows])[:, None] * np.concatenate([outward, inward])
        self.bare_waves = np.array(
            [[*outgoing_amplitudes(s)[far], *core_reflection(s, core), *s.returned] for s in self.bare]
        )

        self.loop = loop = self.bare[0].background.loop
        if loop is not None:
            leaving = loop.on_sheets[loop.kept][far, -2 + U] * np.exp(-outside.log_h[far, -1])
            reflected = loop.reflection[near] * np.exp(inside.log_h[near, 0]) / 2
            per_outgoing = parity(self.modes[self.rows]) * np.concatenate([leaving, reflected])
            radiated = per_outgoing[:, None] * loop.outgoing[loop.kept][self.rows] @ loop.strengths
            # The waves per unit J in the core, by way of the feeds.
            self.through_feeds = np.vstack([radiated, loop.returned])

    def fields_of(self, currents: np.ndarray, channels: np.ndarray | slice, at: np.ndarray | slice) -> np.ndarray:
        """G · `currents`, which are (mode, channel, ...) over `channels`, in the channels `at`."""
        fields = _per_mode(self.green[:, at][:, :, channels], currents)
        return fields if self.loop is None else fields + self.loop.of_currents(currents, channels)[self.loop.kept, at]

    def waves_of(self, currents: np.ndarray, channels: np.ndarray | slice) -> np.ndarray:
        """What such currents add to the waves: (..., wave)."""
        waves = _per_mode(self.readout[:, None, channels], currents[self.rows])[:, 0]
        if self.loop is not None:
            direct, waves = waves, self.through_feeds @ self.loop.standing_of(currents, channels)
            waves = waves.reshape(-1, *currents.shape[2:])
            waves[: len(direct)] += direct
        return np.ascontiguousarray(np.moveaxis(waves, 0, -1))


class Linearization:
    """One design solved for every excitation of `response`. `waves` is (excitation, wave).

    Derivatives are along each column of each of `variations`, in order. `falloffs` and `matrices` are as in
    `Coupling`.
    """

    def __init__(
        self,
        response: Response,
        design: Design,
        variations: Sequence[Variation],
        falloffs: Mapping[int, Profile] = {},
        matrices: Mapping[tuple[int, int], np.ndarray] = {},
    ) -> None:
        self._response, self._variations = response, variations
        placed = [
            [(2 * v.sheet + r, 2 * v.sheet + c, s) for r, c, s in entries(design.polarization, v.kind)]
            for v in variations
        ]
        keep = (row for terms in placed for row, _, _ in terms)
        self._coupling = Coupling(design, keep, len(response.modes) // 2, falloffs=falloffs, matrices=matrices)
        self._active = active = self._coupling.channels
        index = active.tolist().index
        self._terms = [[(index(row), index(column), sign) for row, column, sign in terms] for terms in placed]
        self._factors = factorized(response.green[:, active[:, None], active], self._coupling)
        self._fed = response.loop and FedFactors(self._factors, self._coupling, response.loop, _NEGLIGIBLE)
        self._fields = (self._fed or self._factors).solve(response.bare_fields[:, active])
        self._currents = self._coupling.currents(self._fields)
        self.waves = response.bare_waves + response.waves_of(self._currents, active)

    @cached_property
    def by_profile(self) -> np.ndarray:
        """The derivatives of `waves`: (excitation, direction, wave)."""
        return self._response.waves_of(self._current_changes, self._active)

    def by_radius(self, sheets: Sequence[int]) -> np.ndarray:
        """The derivatives of `waves` by the radius of each of `sheets`, in wavelengths: (excitation, sheet, wave).

        The sheet equations hold for the fields carried to ρ + δ. Seen from ρ, that is one more jump:
        δ·(Y·mean − jump) of their radial slopes.
        """
        response, active, every = self._response, self._active, slice(None)
        currents = np.zeros_like(response.bare_fields)
        currents[:, active] = self._currents
        mean = response.bare_fields + response.fields_of(currents, every, every)
        mean_slope, jump_slope = np.zeros_like(mean), np.zeros_like(mean)
        for sheet in sheets:
            pair = slice(2 * sheet, 2 * sheet + 2)
            half_jump = currents[:, pair][:, ::-1] / 2
            inner = self._slope(mean[:, pair] - half_jump, sheet, sheet)
            outer = self._slope(mean[:, pair] + half_jump, sheet, sheet + 1)
            mean_slope[:, pair], jump_slope[:, pair] = (inner + outer) / 2, (outer - inner)[:, ::-1]
        jumps = -jump_slope
        jumps[:, active] += self._coupling.currents(mean_slope[:, active])
        jumps[:, active] += self._coupling.currents_by_radius(self._fields)
        extra = jumps[..., None] * (np.arange(mean.shape[1])[:, None, None] // 2 == np.array(sheets))
        extra[:, active] += self._with_feedback(self._coupling.currents(response.fields_of(extra, every, active)))
        return response.waves_of(extra, every)

    def second_by_profile(self) -> np.ndarray:
        """The second derivatives of `waves`: (excitation, direction, direction, wave).

        With T the waves per impressed current, entry (p, q) is T·(δY_p·δx_q + δY_q·δx_p).
        """
        response, active, weights = self._response, self._active, self._reciprocity[:, None]
        probes = np.zeros((*self._fields.shape[:2], self.waves.shape[1]), complex)
        probes[response.rows, :, np.arange(response.rows.size)] = response.readout[:, active]
        if response.loop is not None:
            probes += response.loop.standing[:, active, None] * response.through_feeds.T[:, None]
        transfer = weights * (self._fed or self._factors).solve(probes[::-1] / weights)[::-1]
        field_changes = response.fields_of(self._current_changes, active, active)
        blocks = []
        for variation, terms in zip(self._variations, self._terms, strict=True):
            block = 0
            for row, column, sign in terms:
                driven = _convolved(field_changes[:, column], sign * variation.harmonics)
                block = block + np.tensordot(driven, transfer[:, row], (0, 0))
            blocks.append(block)
        one_way = np.concatenate(blocks, axis=2)
        return one_way + one_way.swapaxes(1, 2)

    @cached_property
    def _current_changes(self) -> np.ndarray:
        """δj: (mode, channel, excitation, direction)."""
        sizes = [variation.harmonics.shape[1] for variation in self._variations]
        driven, first = np.zeros((*self._fields.shape, sum(sizes)), complex), 0
        for variation, terms, size in zip(self._variations, self._terms, sizes, strict=True):
            for row, column, sign in terms:
                driven[:, row, :, first : first + size] = _convolved(
                    self._fields[:, column], sign * variation.harmonics
                )
                if variation.falloff is not None:
                    sines = (self._response.modes / (K0 * self._response.geometry.radii[variation.sheet]))[:, None]
                    falling = _convolved(sines * self._fields[:, column], variation.falloff)
                    driven[:, row, :, first : first + size] -= sines[..., None] * falling
            first += size
        return self._with_feedback(driven)

    @cached_property
    def _reciprocity(self) -> np.ndarray:
        return np.array(self._response.geometry.radii)[self._active // 2] * np.where(self._active % 2 == U, 1, -1)

    def _with_feedback(self, currents: np.ndarray) -> np.ndarray:
        """(I − Y·G)⁻¹ · `currents`, which are (mode, channel, excitation, direction)."""
        weights = self._reciprocity[:, None, None]
        currents = self._factors.solve(weights * currents[::-1], transposed=True)[::-1] * (1 / weights)
        return self._fed.completed(currents) if self._fed else currents

    def _slope(self, pairs: np.ndarray, sheet: int, layer: int) -> np.ndarray:
        """∂(u, w)/∂ρ on one face of a sheet, from Maxwell's equations: (mode, pair, excitation)."""
        geometry = self._response.geometry
        if layer == 0 and geometry.conducting_core:
            return np.zeros_like(pairs)
        rho, series = geometry.radii[sheet], 1j * K0 * geometry.p[layer]
        radial_k_squared = (geometry.k[layer] ** 2 - (self._response.modes / rho) ** 2)[:, None]
        u, w = pairs[:, U], pairs[:, W]
        return np.stack([series * w, -w / rho - radial_k_squared * u / series], axis=1)


def _per_mode(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """(mode, row, channel) times (mode, channel, ...)."""
    columns = vectors.reshape(*vectors.shape[:2], math.prod(vectors.shape[2:]))
    return (matrices @ columns).reshape(*matrices.shape[:2], *vectors.shape[2:])


def _convolved(fields: np.ndarray, harmonics: np.ndarray) -> np.ndarray:
    """Σ_k c_k x_{m−k} for each column c of `harmonics`: (mode, ...) to (mode, ..., column)."""
    reach = len(harmonics) // 2
    padded = np.zeros((len(fields) + 2 * reach, *fields.shape[1:]), complex)
    padded[reach : reach + len(fields)] = fields
    windows = as_strided(padded, (*fields.shape, len(harmonics)), (*padded.strides, padded.strides[0]))
    return (windows.reshape(-1, len(harmonics)) @ harmonics[::-1].copy()).reshape(*fields.shape, -1)
