"""The modal amplitudes that goals are written in."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from workbench.engine.cylinder import parity, powers_of_j
from workbench.engine.derivatives import core_reflection
from workbench.engine.farfield import outgoing_amplitudes
from workbench.engine.incident import place
from workbench.engine.solution import Solution
from workbench.engine.stack import Geometry
from workbench.model import Design, DesignError, Medium, Sheet
from workbench.model.limits import MAX_M
from workbench.model.sources import Source, named_order, outermost_radius, source_layer

# Outgoing waves this far below the field on the sheets are rounding error.
_ROUNDING = 1e-13


class Reading(NamedTuple):
    """Which amplitudes a goal looks at, in the order in which they are strung together.

    They are α⁺ outside up to order `outer`, α⁻ in the core up to `core`, and if `returned` the wave on each cable.
    """

    outer: int | None = None
    core: int | None = None
    returned: bool = False

    def __or__(self, other: "Reading") -> "Reading":
        """The least reading that holds both."""
        pairs = (self.outer, other.outer), (self.core, other.core)
        outer, core = (max((order for order in pair if order is not None), default=None) for pair in pairs)
        return Reading(outer, core, self.returned or other.returned)

    def narrowed(self, amplitudes: np.ndarray, part: "Reading") -> np.ndarray:
        """What `part` reads, out of the `amplitudes` of this reading."""
        *blocks, returned = np.split(amplitudes, np.cumsum([0 if n is None else 2 * n + 1 for n in self[:2]]))
        kept = [resized(block, order) for block, order in zip(blocks, part[:2], strict=True) if order is not None]
        return np.concatenate(kept + [returned] * part.returned)


def orders(highest: int) -> np.ndarray:
    """−`highest`…`highest`."""
    return np.arange(-highest, highest + 1)


def unit(amplitudes: np.ndarray) -> np.ndarray:
    """Scaled to unit norm along the last axis; zeros stay zeros."""
    size = np.linalg.norm(amplitudes, axis=-1, keepdims=True)
    return amplitudes / np.where(size, size, 1)


def resized(amplitudes: np.ndarray, order: int) -> np.ndarray:
    """Modal values on the last axis, cut or padded with zeros to −`order`…`order`."""
    extra = order - amplitudes.shape[-1] // 2
    if extra <= 0:
        return amplitudes[..., -extra : amplitudes.shape[-1] + extra]
    padded = np.zeros((*amplitudes.shape[:-1], 2 * order + 1), complex)
    padded[..., extra:-extra] = amplitudes
    return padded


def pattern_matrix(order: int, phi: np.ndarray) -> np.ndarray:
    """j^m e^{−jmφ}, as (mode, angle)."""
    modes = orders(order)
    return (np.exp(-1j * np.multiply.outer(phi, modes)) * powers_of_j(modes)).T


def outer_wavenumber(design: Design) -> float:
    """k outside, which must be transparent for power to reach the far field."""
    outside, k = design.media[-1], Geometry.of(design).k[-1]
    if not isinstance(outside, Medium) or not outside.is_lossless or k.imag:
        raise DesignError(f"media[-1] is {outside}: this goal needs a transparent outside.")
    return float(k.real)


def radiating_order(design: Design, sources: Sequence[Source] = (), margin: float = 3) -> int:
    """The highest order that the sheets or `sources` radiate: kρ, and `margin` widths of the cut-off region.

    Three widths leave out about 10⁻⁶ of the power that a current on the last sheet radiates; eight, 10⁻²⁴.
    """
    reach = outermost_radius(design, sources)
    size = abs(outer_wavenumber(design)) * reach
    if size > MAX_M:
        raise DesignError(f"radius {reach:g} λ radiates orders up to {size:.0f}, past the limit of {MAX_M}.")
    return max(math.ceil(size + margin * (size ** (1 / 3) + 0.7)), named_order(sources))


def propagating_core_order(design: Design) -> int | None:
    """The highest order with |m| ≤ kρ₁, or None if there is no open core."""
    geometry = Geometry.of(design)
    if geometry.conducting_core or not design.sheets:
        return None
    return min(int(abs(geometry.k[0].real) * design.radii[0]), MAX_M)


def geometry_of(design: Design) -> Design:
    """`design` with bare sheets: all that a goal's misfit depends on, and cheap to take to another frequency."""
    return design.replace(sheets=map(Sheet, design.radii))


def unbounded(design: Design, layer: int = -1) -> Design:
    """All space filled with the medium of one layer, and no feeds."""
    return Design((), (design.media[layer],), design.polarization, design.frequency)


@lru_cache(maxsize=64)
def radiated_alone(space: Design, sources: tuple[Source, ...], order: int) -> np.ndarray:
    """The amplitudes of H_m⁽²⁾ that `sources` radiate in `space`, a design with no sheets."""
    amplitudes = np.zeros(2 * order + 1, complex)
    for emitter in place(space, sources):
        amplitudes += parity(orders(order)) * emitter.outgoing(order).scaled(0.0)
    amplitudes.flags.writeable = False
    return amplitudes


def sources_in(design: Design, sources: Sequence[Source], layer: int) -> tuple[Source, ...]:
    """The terms of a coherent sum that radiate in one layer. Ports are left out: it is their feeds that radiate."""
    return tuple(source for source in sources if source_layer(design, source) == layer and source.feed is None)


def read(solution: Solution, reading: Reading) -> np.ndarray:
    """The amplitudes that `reading` names, in one vector."""
    parts = []
    if reading.outer is not None:
        outgoing = outgoing_amplitudes(solution)
        if np.abs(outgoing).max() < _ROUNDING * np.abs(solution.faces).max(initial=0):
            outgoing = np.zeros_like(outgoing)
        outgoing = resized(outgoing, reading.outer)
        if reading.outer > solution.M:
            design = solution.design
            beyond = np.abs(orders(reading.outer)) > solution.M
            outer_sources = sources_in(design, solution.sources, len(design.sheets))
            outgoing = outgoing + beyond * radiated_alone(unbounded(design), outer_sources, reading.outer)
        parts.append(outgoing)
    if reading.core is not None:
        parts.append(resized(core_reflection(solution, min(reading.core, solution.M)), reading.core))
    if reading.returned:
        parts.append(solution.returned)
    return np.concatenate(parts)
