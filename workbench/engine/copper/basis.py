"""The functions that a current is made of in one direction, and their integrals against Gaussians.

On an interval of half-width h, with s = x/h, t_p = T_p(s)/(πh√(1−s²)) has the edge singularity of a charge, or of a
current along the edge. Its integral u_p, p ≥ 1, vanishes at the ends as a current towards the edge does. Their
Fourier transforms are j^p J_p(kh) and that over −jk.

Integrals come as an array (2, Gaussian, p, p′): first between t and t, then between u and u.
"""

import math
from functools import cache
from typing import TypeVar

import numpy as np
from scipy import special

from workbench.engine.copper.kernel import Kernel, gaussian

_Length = TypeVar("_Length", float, np.ndarray)


def bessel_table(count: int, x: np.ndarray) -> np.ndarray:
    """J_0…J_{count−1} at each `x` ≥ 0: (argument, order)."""
    table = np.empty((max(count, 2), x.size))
    # The upward recurrence is stable only past the turning point; Bessel's integral serves before it.
    low = x < count
    high = np.where(low, count, x)
    table[0], table[1], twice_inverse = special.j0(high), special.j1(high), 2 / high
    for order in range(1, count - 1):
        table[order + 1] = order * twice_inverse * table[order] - table[order - 1]
    sines, weights = _bessel_integral(count)
    phases = np.multiply.outer(sines, x[low])
    table[:count, low] = weights @ np.concatenate([np.cos(phases), np.sin(phases)])
    return table[:count].T


@cache
def _bessel_integral(count: int) -> tuple[np.ndarray, np.ndarray]:
    angles = _angles(count + 8) / 2
    orders = np.arange(count)[:, None]
    parts = [np.cos(orders * angles) * (orders % 2 == 0), np.sin(orders * angles) * (orders % 2 == 1)]
    return np.sin(angles), np.concatenate(parts, axis=1) / angles.size


def _angles(count: int) -> np.ndarray:
    return (np.arange(count) + 0.5) * np.pi / count


@cache
def _bessel_products(orders: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Nodes x, and weights (node, p·p′) that integrate J_p J_p′ times any smooth function from 0 to ∞.

    Far out only the part that does not oscillate counts, (J J′ + Y Y′)/2, and the nodes can spread geometrically.
    """
    step, scale, order = 0.15, 6.0, np.array(orders)
    handover, blend = 1.5 * max(orders) + 36, 6.0
    v = np.arange(-14, (handover + 5 * blend) / scale, step)
    near, near_weights = scale * np.logaddexp(0, v), step * scale * special.expit(v)
    near_weights[0] /= 1 - math.exp(-step)
    near_weights *= special.erfc((near - handover) / blend) / 2
    v = np.arange(-1.5, 17, step)
    far = handover - 5 * blend + 3 * blend * np.exp(v)
    far_weights = step * 3 * blend * np.exp(v) * special.erfc((handover - far) / blend) / 2
    j, h = special.jv(order, near[:, None]), special.hankel1e(order, far[:, None])
    products = [
        near_weights[:, None, None] * j[:, :, None] * j[:, None],
        far_weights[:, None, None] * (h[:, :, None] * h[:, None].conj()).real / 2,
    ]
    return np.concatenate([near, far]), np.concatenate(products).reshape(-1, order.size**2)


def _spectral_integrals(kernel: Kernel, half: float, orders: tuple[int, ...], taper: float | None = None) -> np.ndarray:
    """(1/π) ∫ J_p J_p′ e^{−k²τ} dk, less the share that a sum over harmonics with this `taper` holds."""
    x, products = _bessel_products(orders)
    k = x / half
    weights = kernel.gaussians(k) / (np.pi * half)
    if taper is not None:
        weights *= 1 - _summed_share(k, taper)
    return (np.array([weights, weights / k**2]) @ products).reshape(2, -1, len(orders), len(orders))


def _summed_share(k: np.ndarray, last: float) -> np.ndarray:
    """Falls smoothly from exactly 1, for the lowest wavenumbers, to 0 at `last`."""
    return np.where(k < 0.02 * last, 1.0, special.erfc(7 * k / last - 3.7) / 2)


def across_self(kernel: Kernel, width: float, count: int) -> np.ndarray:
    """The integrals along φ of a cell with itself."""
    orders = np.arange(count)
    signs = np.array([1, 0, -1, 0])[(orders[:, None] - orders) % 4]
    integrals = _spectral_integrals(kernel, width / 2, tuple(range(count))) * signs
    integrals[1, :, 0] = integrals[1, :, :, 0] = 0
    return integrals


def across_mutual(kernel: Kernel, first: float, second: float, distance: float, count: int) -> np.ndarray:
    """The integrals along φ between cells of these widths, the second `distance` further round."""
    gap = distance - (first + second) / 2
    nodes = count + 3 + min(math.ceil(3 * math.sqrt(max(first, second) / gap)), 200)
    s, rules = _chebyshev_rules(count, nodes)
    felt = gap**2 < 100 * kernel.tau
    tau = kernel.tau[felt, None, None]
    apart = distance + (second * s - first * s[:, None]) / 2
    integrals = np.zeros((2, kernel.tau.size, count, count))
    integrals[:, felt] = rules @ (gaussian(apart**2 / (4 * tau)) / np.sqrt(4 * np.pi * tau)) @ rules.swapaxes(2, 3)
    integrals[1] *= first * second / 4
    return integrals


@cache
def _chebyshev_rules(count: int, nodes: int) -> tuple[np.ndarray, np.ndarray]:
    angles, orders = _angles(nodes), np.arange(count)[:, None]
    rules = [np.cos(orders * angles), -np.sin(orders * angles) * np.sin(angles) / np.maximum(orders, 1)]
    return np.cos(angles), np.array(rules)[:, None] / nodes


def across_spectra(width: float, k: np.ndarray, count: int) -> np.ndarray:
    """∫ t_p e^{jkx} dx, and the same of u_p: (2, p, wavenumber)."""
    powers = (1j * np.where(k < 0, -1, 1)) ** np.arange(count + 1)[:, None]
    t = bessel_table(count + 1, np.abs(k) * width / 2).T * powers
    u = width / 4 * (t[2:] - t[:-2]) / np.arange(1, count)[:, None]
    return np.array([t[:count], [np.zeros_like(k), *u]])


class Axial:
    """The `count` functions along z, through harmonics 1…`harmonics` of the period.

    A patch has the odd orders, since J_z is even about its middle. An endless strip has a constant and cosines.
    """

    def __init__(self, kernel: Kernel, count: int, harmonics: int) -> None:
        self.kernel, self.count = kernel, count
        self.k = 2 * np.pi / kernel.period * np.arange(1, harmonics + 1)
        gaussians = kernel.gaussians(self.k) * 2 / kernel.period
        self.weights = np.array([gaussians, gaussians / self.k**2])
        self._tapered = self.weights * _summed_share(self.k, self.k[-1])

    def spectrum(self, length: float, harmonics: int | None = None) -> np.ndarray:
        """The transform of each t, up to a constant phase: (harmonic, function)."""
        k = self.k[:harmonics]
        if length >= self.kernel.period:
            return np.eye(k.size, self.count, 1) / 2
        return bessel_table(2 * self.count, k * length / 2)[:, 1::2]

    def mutual(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The integrals between two cells with these spectra. The gap between the cells ends the sum."""
        return self._summed(self.weights, first, second)

    def own(self, length: float, spectrum: np.ndarray) -> np.ndarray:
        """The integrals of a cell with itself. High harmonics miss the next row, so their sum is an integral."""
        if length >= self.kernel.period:
            return self.mutual(spectrum, spectrum)
        tail = _spectral_integrals(self.kernel, length / 2, tuple(range(1, 2 * self.count, 2)), self.k[-1])
        return self._summed(self._tapered, spectrum, spectrum) + tail

    def _summed(self, weights: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        products = (first[:, :, None] * second[:, None]).reshape(self.k.size, -1)
        return (weights @ products).reshape(2, -1, self.count, self.count)


def axial_mean(length: _Length) -> _Length:
    """∫ u dz of the first function along z. The others have none, so they carry no current uniform along z."""
    return length / 4


def harmonics_needed(period: float, lengths: np.ndarray, side_gap: float) -> int:
    """Enough axial harmonics to resolve the narrowest gap, between rows or between neighbours."""
    end_gap = period - lengths[lengths < period].max(initial=0.0)
    return int(np.clip(period * max(3 / end_gap, 1.3 / side_gap), 64, 4000))
