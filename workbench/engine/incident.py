"""The field of each source in its own layer, as modes and in closed form."""

import cmath
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from workbench.engine.cylinder import cylinder, hankel, parity
from workbench.engine.feeds.junction import junction_of
from workbench.engine.stack import INSIDE, ON_AXIS, OUTSIDE, Geometry, Stack, U, W
from workbench.model import Design
from workbench.model.sources import Source, source_layer


class Wave(NamedTuple):
    """Modal amplitudes `factor`·exp(`log`) of J_|m| or H_|m|⁽²⁾, which may be too large to multiply out."""

    factor: np.ndarray
    log: np.ndarray

    def scaled(self, log: np.ndarray | float) -> np.ndarray:
        """The amplitudes times exp(`log`)."""
        return self.factor * np.exp(np.where(self.factor == 0, 0, self.log + log))


class Emitter(NamedTuple):
    """A source placed in a design, at (`rho`, `phi`) in a layer of wavenumber `k`.

    `rho` divides its regular waves, inside, from its outgoing waves. It is infinite for a wave from afar.
    """

    source: Source
    layer: int
    k: complex
    rho: float
    phi: float
    strength: complex

    @property
    def centre(self) -> complex:
        """x + jy."""
        return cmath.rect(self.rho, self.phi)

    def regular(self, M: int) -> Wave:
        """Its amplitudes of J_|m|(kρ), valid nearer the axis than the source."""
        if self.source.comes_from_afar:
            modes = np.arange(-M, M + 1)
            return Wave(self.strength * parity(modes) * self.source.arriving_modes(modes), np.zeros(modes.size))
        return self._about_axis(M, True)

    def outgoing(self, M: int) -> Wave:
        """Its amplitudes of H_|m|⁽²⁾(kρ), valid beyond the source."""
        if self.source.comes_from_afar:
            return Wave(np.zeros(2 * M + 1, complex), np.zeros(2 * M + 1))
        return self._about_axis(M, False)

    def _about_axis(self, M: int, regular: bool) -> Wave:
        factor, log = _kept_translated(self.k, self.rho, self.phi, (self.source.order,), M, regular)
        return Wave(self.strength * factor[:, 0], log[:, 0])

    def axial(self, x: np.ndarray, y: np.ndarray, shift: int = 0) -> np.ndarray:
        """Its axial field in an unbounded medium, with every order m of Z_m(kρ)e^{−jmφ} raised by `shift`."""
        if self.source.comes_from_afar:
            return self.strength * self.source.arriving_field(self.k, x, y, shift)
        m, x, y = self.source.order + shift, x - self.centre.real, y - self.centre.imag
        with np.errstate(invalid="ignore"):
            turn = np.exp(-1j * m * np.arctan2(y, x)) if m else 1
            return self.strength * hankel(m, self.k * np.hypot(x, y)) * turn

    def gradient(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """∂/∂x and ∂/∂y of `axial`, from the waves one order below and above."""
        below, above = self.axial(x, y, -1), self.axial(x, y, 1)
        return self.k / 2 * (below - above), self.k / 2j * (below + above)


_line_functions = lru_cache(maxsize=32)(lambda order, argument: cylinder(order, np.array([argument])))


def translated(k: complex, rho: float, phi: float, orders: Iterable[int], M: int, regular: bool) -> Wave:
    """Graf's theorem: H⁽²⁾ of each of `orders` about (`rho`, `phi`), as waves about the axis: (mode, order).

    They are of J_|m| within `rho` if `regular`, and otherwise of H_|m|⁽²⁾ beyond it.
    """
    modes = np.arange(-M, M + 1)[:, None]
    steps = modes - np.array(orders)
    if rho <= ON_AXIS and not regular:
        return Wave(parity(modes) * (steps == 0) + 0j, np.zeros(steps.shape))
    size = np.abs(steps)
    log_h, _, j_value, _ = _line_functions(int(size.max()), k * max(rho, ON_AXIS))
    turn = parity(modes) * parity(steps) * np.exp(1j * steps * phi)
    return Wave(turn, log_h[size, 0]) if regular else Wave(turn * j_value[size, 0], -log_h[size, 0])


# A source stays where it is while a sheet moves.
_kept_translated = lru_cache(maxsize=32)(translated)


def place(design: Design, sources: Iterable[Source]) -> tuple[Emitter, ...]:
    """Put each source in its layer."""
    geometry, emitters = Geometry.of(design), []
    for source in sources:
        layer = source_layer(design, source)
        centre = (np.inf, 0.0) if source.comes_from_afar else source.centre(design)
        strength = source.strength(design, geometry.fills[layer])
        if source.feed is not None:
            strength *= junction_of(design, source.feed).launch
        emitters.append(Emitter(source, layer, geometry.k[layer], *centre, strength))
    return tuple(emitters)


def on_faces(stack: Stack, emitters: Iterable[Emitter], M: int) -> np.ndarray:
    """Each source's own (u, w) on the faces that bound its layer: (side, mode, sheet, pair)."""
    order, count = np.abs(np.arange(-M, M + 1)), len(stack.geometry.radii)
    faces = np.zeros((2, order.size, count, 2), complex)
    for emitter in emitters:
        if (sheet := emitter.layer) < count:
            amplitude = emitter.outgoing(M).scaled(stack.inside.log_h[order, sheet])
            faces[INSIDE, :, sheet] += amplitude[:, None] * stack.inside.outgoing[order, sheet]
        if (sheet := emitter.layer - 1) >= 0:
            amplitude = emitter.regular(M).scaled(-stack.outside.log_h[order, sheet])
            faces[OUTSIDE, :, sheet] += amplitude[:, None] * stack.outside.regular[order, sheet]
    return faces


def bare_field(green: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """(u, w) at every sheet with the sheets left bare: (mode, 2N), rows as in `Stack.green`.

    A source's own field stops at the faces of its layer. The jumps that undo this make the rest of the field.
    """
    modes = faces.shape[1]
    jumps = (faces[INSIDE] - faces[OUTSIDE])[..., [W, U]].reshape(modes, -1, 1)
    return (green @ jumps)[..., 0] + faces.mean(axis=0).reshape(modes, -1)
