"""The layered cylinder with its sheets left bare, and its Green's function.

Both polarisations are solved in the same two variables: the axial field u, and w = ∂u/∂ρ / (j k₀ p).

    TM:  u = E_z,  w = η₀H_φ,   p = μ          TE:  u = H_z,  w = −E_φ/η₀,  p = ε

Both are continuous across a bare interface. Arrays hold the pair (u, w) on their last axis.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from workbench.engine.cylinder import Cylinder, cylinder
from workbench.model import ETA0, Design, DesignError, Medium
from workbench.model.medium import Conductor
from workbench.model.units import K0

U, W = 0, 1
INSIDE, OUTSIDE = 0, 1

# Closer to the axis than this, in wavelengths, a point is taken to be on it.
ON_AXIS = 1e-30

# In a gain medium J and H⁽²⁾ both grow as exp(Im kρ), and telling them apart costs twice that in digits.
_MAX_GROWTH = 5.0
_MAX_ARGUMENT = 1e9


@dataclass(frozen=True)
class Geometry:
    """All of a design but its profiles and frequency. A conducting core reads as air in `k` and `p`."""

    radii: tuple[float, ...]
    media: tuple[Medium | Conductor, ...]
    polarization: str

    @staticmethod
    def of(design: Design) -> "Geometry":
        """The geometry of `design`; equal geometries share their cached tables."""
        return _shared_geometry(design.radii, tuple(design.media), design.polarization)

    @property
    def conducting_core(self) -> bool:
        return isinstance(self.media[0], Conductor)

    @property
    def impedance(self) -> float:
        """η₀ for TM and 1/η₀ for TE: w divided by this is the azimuthal field, up to its sign."""
        return ETA0 if self.polarization == "TM" else 1 / ETA0

    @cached_property
    def fills(self) -> list[Medium]:
        """The medium of each layer."""
        return [Medium() if isinstance(medium, Conductor) else medium for medium in self.media]

    @cached_property
    def k(self) -> np.ndarray:
        """The wavenumber of each layer, in radians per free-space wavelength."""
        k = K0 * np.array([medium.index for medium in self.fills])
        reach = np.array([*self.radii, max(self.radii, default=0.0)])
        if np.any(np.abs(k) * reach > _MAX_ARGUMENT):
            layer = int(np.argmax(np.abs(k) * reach))
            raise DesignError(
                f"media[{layer}] makes |kρ| = {abs(k[layer]) * reach[layer]:.3g}, past the limit of "
                f"{_MAX_ARGUMENT:g}: use a smaller eps or mu, or PEC for a core."
            )
        growing = k.imag * reach > _MAX_GROWTH
        if growing[-1]:
            raise DesignError(
                f"media[{len(self.radii)}] has so much gain that Im kρ exceeds {_MAX_GROWTH:g} at the last "
                "sheet. Loss is a negative imaginary part here; check the sign."
            )
        # Either root describes a bounded layer, so take the one that decays.
        return np.where(growing, -k, k)

    @cached_property
    def p(self) -> np.ndarray:
        """μ (TM) or ε (TE) of each layer."""
        return np.array([m.mu if self.polarization == "TM" else m.eps for m in self.fills])

    @cached_property
    def slope_to_w(self) -> np.ndarray:
        """For each layer, w of a cylinder function Z(kρ) divided by Z′(kρ)."""
        return self.k / (1j * K0 * self.p)

    def layers_at(self, rho: np.ndarray) -> np.ndarray:
        """The layer of each radius. One on a sheet, to within rounding, belongs outside it."""
        return np.searchsorted(self.radii, rho * (1 + 1e-15), side="right")

    def bounds(self, layer: int) -> tuple[float, float]:
        """The inner and outer radius of a layer."""
        edges = (0.0, *self.radii, np.inf)
        return edges[layer], edges[layer + 1]


_shared_geometry = lru_cache(maxsize=16)(Geometry)


class Face(NamedTuple):
    """The two cylinder waves at some radii, as (u, w) pairs: (order, radius, pair).

    `regular` is J times H⁽²⁾ at that radius, and `outgoing` is H⁽²⁾ divided by it; `log_h` is its logarithm.
    """

    regular: np.ndarray
    outgoing: np.ndarray
    log_h: np.ndarray

    def for_modes(self, M: int) -> "Face":
        """The rows for modes −M…M."""
        order = np.abs(np.arange(-M, M + 1))
        return Face(*(table[order] for table in self))


def cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """u₁w₂ − w₁u₂, the Wronskian of two pairs."""
    return first[..., U] * second[..., W] - first[..., W] * second[..., U]


class Stack:
    """Tables for orders 0…`order` of one geometry. They serve m and −m alike.

    `both` holds the waves on the inner face of every sheet and then on the outer; `layers` says where each is.
    """

    def __init__(self, geometry: Geometry, order: int) -> None:
        self.geometry, self.order = geometry, order
        radii, count = np.array(geometry.radii), len(geometry.radii)
        self.layers = np.concatenate([np.arange(count), np.arange(count) + 1])
        self.both = waves_at(geometry, order, self.layers, np.tile(radii, 2))
        self.inside = Face(*(table[:, :count] for table in self.both))
        self.outside = Face(*(table[:, count:] for table in self.both))

    @cached_property
    def green(self) -> np.ndarray:
        """Mean (u, w) at each sheet per unit jump at each sheet: (order, 2N, 2N).

        Row 2i is u and row 2i+1 is w at sheet i. Column 2j is a jump in w at sheet j, the current that u
        drives there, and column 2j+1 is a jump in u.

        Inside a jump the field is a multiple of f, the solution that is regular on the axis, and outside it a
        multiple of g, the one that radiates. Each is carried as a pair of size one and a logarithmic scale.
        """
        count = len(self.geometry.radii)
        if len(set(self.geometry.media)) == 1:  # one medium throughout, where f is J and g is H⁽²⁾
            f, log_f, g, log_g = self.inside.regular, -self.inside.log_h, self.inside.outgoing, self.inside.log_h
        else:
            (f, log_f), (g, log_g) = self._regular_solution(), self._radiating_solution()
        at, by = np.indices((count, count))
        scale = np.exp(np.where(at < by, log_f[:, at] - log_f[:, by], log_g[:, at] - log_g[:, by]))
        inner_share = (np.sign(by - at) + 1) / 2
        per_jump = np.array([1, -1]) / cross(f, g)[..., None]
        green = np.zeros((self.order + 1, count, 2, count, 2), complex)
        for share, seen, excited in ((inner_share, f, g), (1 - inner_share, g, f)):
            driven = (scale * share)[..., None] * (excited * per_jump)[:, None]
            green += seen[:, :, :, None, None] * driven[:, :, None]
        return green.reshape(self.order + 1, 2 * count, 2 * count)

    def _regular_solution(self) -> tuple[np.ndarray, np.ndarray]:
        pairs, logs = self.inside.regular.copy(), np.zeros_like(self.inside.log_h)
        if self.geometry.conducting_core:
            pairs[:, 0] = (0, 1) if self.geometry.polarization == "TM" else (1, 0)
        for i in range(1, len(self.geometry.radii)):
            pairs[:, i], gain = _carry(pairs[:, i - 1], self.outside, i - 1, self.inside, i)
            logs[:, i] = logs[:, i - 1] + gain
        return pairs, logs

    def _radiating_solution(self) -> tuple[np.ndarray, np.ndarray]:
        pairs, logs = self.outside.outgoing.copy(), np.zeros_like(self.outside.log_h)
        for i in reversed(range(len(self.geometry.radii) - 1)):
            pairs[:, i], gain = _carry(pairs[:, i + 1], self.inside, i + 1, self.outside, i)
            logs[:, i] = logs[:, i + 1] + gain
        return pairs, logs


def cylinder_at(order: int, k: np.ndarray | complex, radii: np.ndarray) -> Cylinder:
    """`cylinder` of kρ, at any radii from the axis outward."""
    arguments = k * np.maximum(radii, ON_AXIS)
    if np.any(np.abs(arguments) > _MAX_ARGUMENT):
        raise DesignError(f"a point lies past |kρ| = {_MAX_ARGUMENT:g}, the limit: for such distances use far_field.")
    return cylinder(order, arguments)


def waves_at(geometry: Geometry, order: int, layers: np.ndarray | int, radii: np.ndarray) -> Face:
    """Orders 0…`order` at each of `radii`, in the medium of the matching layer."""
    log_h, h_slope, j_value, j_slope = cylinder_at(order, geometry.k[layers], radii)
    slope_to_w = geometry.slope_to_w[layers]
    regular = np.stack([j_value, slope_to_w * j_slope], axis=-1)
    return Face(regular, np.stack([np.ones_like(h_slope), slope_to_w * h_slope], axis=-1), log_h)


def _carry(pair: np.ndarray, start: Face, i: int, end: Face, j: int) -> tuple[np.ndarray, np.ndarray]:
    """Continue a solution across one layer. Returns its pair, of size one, and the logarithm it gained."""
    regular, outgoing = start.regular[:, i], start.outgoing[:, i]
    wronskian = cross(regular, outgoing)
    j_part, h_part = cross(pair, outgoing) / wronskian, cross(regular, pair) / wronskian
    change = end.log_h[:, j] - start.log_h[:, i]
    largest = np.abs(change.real)
    j_part, h_part = j_part * np.exp(-change - largest), h_part * np.exp(change - largest)
    carried = j_part[:, None] * end.regular[:, j] + h_part[:, None] * end.outgoing[:, j]
    size = np.abs(carried[:, U]) + np.abs(carried[:, W])
    return carried / size[:, None], largest + np.log(size)


# Tables beyond this many Green's function entries are rebuilt on demand rather than kept.
_MAX_KEPT = 2_000_000
_kept_stack = lru_cache(maxsize=8)(Stack)


def stack_for(geometry: Geometry, order: int) -> Stack:
    """Tables that reach at least `order`, shared between solves of one geometry."""
    coarseness = 2 ** max(order.bit_length() - 4, 3)
    order = -(-max(order, 1) // coarseness) * coarseness
    return (_kept_stack if is_worth_keeping(geometry, order) else Stack)(geometry, order)


def is_worth_keeping(geometry: Geometry, order: int) -> bool:
    return order * (2 * len(geometry.radii)) ** 2 <= _MAX_KEPT
