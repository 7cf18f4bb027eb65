"""A solved problem: the modal field on both faces of every sheet, and what follows from it in each layer."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workbench.engine.background import Background, background_for
from workbench.engine.feeds.pins import FeedState, pins_of
from workbench.engine.incident import Emitter, Wave, place
from workbench.engine.stack import INSIDE, OUTSIDE, Face, Geometry, Stack, cross
from workbench.model import Design
from workbench.model.sources import Source

# Waves this far below the largest in their layer are dropped: their amplitudes α would overflow.
_NEGLIGIBLE = 1e-40


@dataclass(frozen=True, eq=False)
class Solution:
    """`faces` is the total (u, w), as (side, mode, sheet, pair). `error` is the convergence estimate.

    `tables` spares building the background again, if the solver has one at hand. Where `error` covers only the low
    orders, `sheet_error` is the estimate for them all, which holds on the sheets themselves.
    """

    design: Design
    sources: tuple[Source, ...]
    faces: np.ndarray
    error: float
    tolerance: float
    tables: Background | None = None
    sheet_error: float = 0.0

    @property
    def M(self) -> int:
        return self.faces.shape[1] // 2

    @property
    def converged(self) -> bool:
        return self.error <= self.tolerance

    def judged_at(self, rho: np.ndarray) -> "Solution":
        """This solution with the `error` of its field at these radii. The orders past M die off away from a sheet."""
        if not self.sheet_error or not rho.size:
            return self
        nearness = max((np.minimum(rho, radius) / np.maximum(rho, radius)).max() for radius in self.design.radii)
        return replace(self, error=max(self.error, self.sheet_error * nearness**self.M))

    @cached_property
    def modes(self) -> np.ndarray:
        return np.arange(-self.M, self.M + 1)

    @cached_property
    def geometry(self) -> Geometry:
        return Geometry.of(self.design)

    @cached_property
    def background(self) -> Background:
        if self.tables is not None and self.tables.M == self.M:
            return self.tables
        return background_for(self.geometry, pins_of(self.design), self.emitters, self.M, spill=0)

    @property
    def stack(self) -> Stack:
        return self.background.stack

    @cached_property
    def emitters(self) -> tuple[Emitter, ...]:
        return place(self.design, self.sources)

    def emitters_in(self, layer: int) -> list[Emitter]:
        return [emitter for emitter in self.emitters if emitter.layer == layer]

    @cached_property
    def scattered(self) -> tuple[Wave, Wave]:
        """Amplitudes of J_|m| and of H_|m|⁽²⁾ in each layer, less the layer's own sources and feeds: (layer, mode).

        Each wave is read off at the face where it is largest, J at the outer and H⁽²⁾ at the inner.
        """
        background = self.background
        rest = self.faces - background.incident[:, background.kept]
        factors = j, h = np.zeros_like(background.logs)
        j[:-1], h[1:] = (cross(rest[side], background.readers[side]).T for side in (INSIDE, OUTSIDE))
        if self.geometry.conducting_core:
            j[0] = 0
        size = np.abs(factors)
        factors[size < _NEGLIGIBLE * size.max(axis=2, keepdims=True)] = 0
        return Wave(j, background.logs[0]), Wave(h, background.logs[1])

    @cached_property
    def feeds(self) -> FeedState | None:
        """What the feeds scatter and receive, if there are any. It follows from the standing wave in the core."""
        background = self.background
        if background.pins is None:
            return None
        standing = 0.0 if background.loop is None else background.loop.arriving @ self.scattered[0].factor[0]
        return background.pins.state_under(background.core_emitters, standing)

    @property
    def arriving(self) -> np.ndarray:
        """The power wave that drives each cable, in √W."""
        return np.zeros(0, complex) if self.feeds is None else self.feeds.arriving

    @property
    def returned(self) -> np.ndarray:
        """The power wave that goes back down each cable, in √W."""
        return np.zeros(0, complex) if self.feeds is None else self.feeds.returned

    def scattered_at(self, layer: int, waves: Face) -> np.ndarray:
        """Modal (u, w) in a layer, less its own sources and feeds, at the radii of `waves`: (mode, radius, pair)."""
        order, pairs = np.abs(self.modes), np.zeros((self.modes.size, *waves.regular.shape[1:]), complex)
        for wave, shape, sign in zip(self.scattered, (waves.regular, waves.outgoing), (-1, 1), strict=True):
            if (factor := wave.factor[layer]).any():
                scale = np.exp(wave.log[layer, self.M :, None] + sign * waves.log_h[: self.M + 1])
                pairs += factor[:, None, None] * (scale[..., None] * shape[: self.M + 1])[order]
        return pairs
