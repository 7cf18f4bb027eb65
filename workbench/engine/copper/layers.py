"""The layers next to a ring, taken as flat, and the field that a current sheet makes among them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from workbench.model import Design, Medium
from workbench.model.medium import Conductor
from workbench.model.units import K0

# An interface is out of sight once the first axial harmonic has lost this many nepers on the way to it.
_SIGHT = 3.8


class Layer(NamedTuple):
    """`medium` is None for a perfect conductor. The last layer of a side is infinitely thick."""

    thickness: float
    medium: Medium | None


@dataclass(frozen=True)
class Surroundings:
    """The layers that a ring's fringing fields reach, nearest first."""

    inward: tuple[Layer, ...]
    outward: tuple[Layer, ...]

    @staticmethod
    def of(design: Design, sheet: int, period: float) -> "Surroundings":
        """What a pattern on `design.sheets[sheet]` sees if it repeats every `period` along z."""
        return Surroundings._among(design.radii, tuple(design.media), sheet, period)

    @staticmethod
    @lru_cache(maxsize=256)
    def _among(radii: tuple[float, ...], media: tuple, sheet: int, period: float) -> "Surroundings":
        layers = layers_of(radii, media)
        return Surroundings(_in_sight(layers[sheet::-1], period), _in_sight(layers[sheet + 1 :], period))

    @property
    def media(self) -> list[Medium]:
        """Every medium in sight, conductors aside."""
        return [layer.medium for layer in (*self.inward, *self.outward) if layer.medium is not None]

    @property
    def is_shorted(self) -> bool:
        """True for a ring that lies on a conducting core."""
        return self.inward[0].medium is None

    @cached_property
    def index(self) -> float:
        """The highest refractive index in sight: no guided wave is slower."""
        return max(map(wave_index, self.media))

    def reactances(self, k: np.ndarray, k0: float = K0) -> tuple[np.ndarray, np.ndarray]:
        """X of a current sheet of wavenumber `k`, flowing across its wave vector (TE) and along it (TM).

        With `k0` = 0 the fields fall off as static ones do.
        """
        (te_in, tm_in), (te_out, tm_out) = (side_admittances(side, k, k0) for side in (self.inward, self.outward))
        te, tm = K0 / (te_in + te_out), -1 / (K0 * (tm_in + tm_out))
        return (te.real, tm.real) if all(medium.is_lossless for medium in self.media) else (te, tm)

    def static_beyond(self, departure: float) -> float:
        """The wavenumber past which the TE reactance is within the share `departure` of its static value.

        Every branch point and guided wave lies below it. A thin board raises it far less than its index would.
        """
        k = K0 * max(self.index, 1.0) * np.geomspace(4, 0.02, 300)
        clear = Surroundings(*(tuple(map(_transparent, side)) for side in (self.inward, self.outward)))
        departs = np.abs(clear.reactances(k)[0] / clear.reactances(k, 0.0)[0] - 1) > departure
        open_sides = [wave_index(side[-1].medium) for side in (self.inward, self.outward) if side[-1].medium]
        return max(k[max(departs.argmax() - 1, 0)] if departs.any() else k[-1], 1.02 * K0 * max(open_sides))


def layers_of(radii: Sequence[float], media: Sequence[Medium | Conductor]) -> list[Layer]:
    """A design's layers, core first."""
    thicknesses = np.diff([-np.inf, *radii, np.inf]).tolist()
    return [
        # Rounded, so that a board is the same board whatever radii it was subtracted from.
        Layer(float(f"{thickness:.11g}"), medium if isinstance(medium, Medium) else None)
        for thickness, medium in zip(thicknesses, media, strict=True)
    ]


def wave_index(medium: Medium) -> float:
    """√Re(εμ), which is zero for a metal: it carries no wave, however large its index."""
    return math.sqrt(max((medium.eps * medium.mu).real, 0.0))


def axial_decay(period: float, index: float) -> float:
    """How fast the first axial harmonic dies away in a medium of this `index`, in nepers per wavelength."""
    return K0 * math.sqrt(max(period**-2 - index**2, 0.0))


def side_admittances(side: tuple[Layer, ...], k: np.ndarray, k0: float = K0) -> tuple[np.ndarray, np.ndarray]:
    """γ/μ (TE) and ε/γ (TM) as seen through the layers of one side, where fields fall as e^{−γ·distance}."""
    seen = None
    for thickness, medium in reversed(side):
        if medium is None:
            continue
        gamma, own = _wave(medium, k, k0)
        if math.isinf(thickness):
            seen = own
        else:
            depth = np.tanh(gamma * thickness)
            seen = own / depth if seen is None else own * (seen + own * depth) / (own + seen * depth)
    assert seen is not None
    return seen[0], seen[1]


def transmission(side: tuple[Layer, ...], crossed: int, k: np.ndarray) -> np.ndarray:
    """The share of a TE and of a TM field that is left past the first `crossed` layers of a side."""
    share = np.ones((2, k.size), complex)
    for index, (thickness, medium) in enumerate(side[:crossed]):
        assert medium is not None
        (gamma, own), beyond = _wave(medium, k, K0), np.array(side_admittances(side[index + 1 :], k))
        decay = np.exp(-gamma * thickness)
        share *= 2 * decay / (1 + decay**2 + beyond / own * (1 - decay**2))
    return share


def _wave(medium: Medium, k: np.ndarray, k0: float) -> tuple[np.ndarray, np.ndarray]:
    # The tiny imaginary part keeps γ off zero, and on the outgoing branch.
    gamma = np.sqrt(k**2 - k0**2 * medium.eps * medium.mu + 1e-30j)
    return gamma, np.array([gamma / medium.mu, medium.eps / gamma])


def fringe_depths(design: Design, period: float) -> np.ndarray:
    """How many nepers the first axial harmonic loses from the innermost sheet to each."""
    decays = [axial_decay(period, wave_index(m)) if isinstance(m, Medium) else 0.0 for m in design.media[1:-1]]
    return np.concatenate([[0.0], np.cumsum(np.diff(design.radii) * decays)])


def _transparent(layer: Layer) -> Layer:
    if layer.medium is None:
        return layer
    mu = abs(layer.medium.mu)
    return Layer(layer.thickness, Medium(max(wave_index(layer.medium) ** 2 / mu, 1e-6), mu))


def _in_sight(layers: list[Layer], period: float) -> tuple[Layer, ...]:
    merged: list[Layer] = []
    for thickness, medium in layers:
        joined = merged.pop().thickness if merged and merged[-1].medium == medium else 0.0
        merged.append(Layer(joined + thickness, medium))
    lost = 0.0
    for count, (thickness, medium) in enumerate(merged[:-1]):
        assert medium is not None
        lost += (own := thickness * axial_decay(period, wave_index(medium)))
        # A thin layer at the edge of sight, such as the next ring's board, must not be taken for a half-space.
        if lost > _SIGHT and own > _SIGHT / 2:
            return (*merged[:count], Layer(math.inf, medium))
    return (*merged[:-1], Layer(math.inf, merged[-1].medium))
