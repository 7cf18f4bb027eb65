"""The flat Green's function as a sum of Gaussians, Σ c e^{−k²τ}.

A Gaussian is a product of one factor along φ and one along z. So each slowly converging double sum of the spectral
method becomes a few dozen products of single integrals, and those are taken to infinity.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from workbench.engine.copper.layers import Surroundings, axial_decay
from workbench.model.units import C0, ETA0, K0

# Half-ounce foil, in metres. Only the loss depends on it, and at an edge only through a logarithm.
FOIL_THICKNESS = 18e-6

# Cells no longer interact once the first axial harmonic has lost this many nepers between them.
NEPERS = 9.0

_WIDTH_RATIO = 2.2
_HIGHEST_PHASE = 2e5


@dataclass(frozen=True, eq=False)
class Kernel:
    """Coefficients of the Gaussians of each `tau`.

    For the axial harmonics, X = `vector`·I + `scalar`·k kᵀ. For currents uniform along z, X = `uniform`, which is
    true only past the wavenumber `exact_from`. Below that it is merely smooth, so that like the harmonics it has no
    effect past the distance `reach`. `metal` is the share of `vector` and `uniform` that is the foil's own impedance.
    """

    surroundings: Surroundings
    period: float
    tau: np.ndarray
    vector: np.ndarray
    scalar: np.ndarray
    uniform: np.ndarray
    metal: np.ndarray
    reach: float
    exact_from: float

    def gaussians(self, k: np.ndarray) -> np.ndarray:
        """e^{−k²τ}: (Gaussian, wavenumber)."""
        return gaussian(np.multiply.outer(self.tau, k**2))

    def stand_in(self, k: np.ndarray) -> np.ndarray:
        """The reactance that the layers are taken to offer a current uniform along z."""
        return (self.uniform - self.metal) @ self.gaussians(k)

    def excess(self, k: np.ndarray) -> np.ndarray:
        """How far `stand_in` is above the reactance of the flat layers."""
        # A flat sheet's branch points and guided waves are not the ring's, so the lowest orders stay clear of them.
        flat = self.surroundings.reactances(np.maximum(np.abs(k), self.surroundings.static_beyond(1.5)))[0]
        return np.where(np.abs(k) < self.exact_from, self.stand_in(k) - flat, 0)


def gaussian(exponent: np.ndarray) -> np.ndarray:
    """e^{−exponent}, stopping short of the denormal numbers, which are a hundred times slower to multiply."""
    return np.exp(-np.minimum(exponent, 100.0))


def axial_reach(surroundings: Surroundings, period: float) -> float:
    """How far round the ring the axial harmonics are felt. No kernel can reach less far."""
    return NEPERS / axial_decay(period, surroundings.index)


def ring_reach(surroundings: Surroundings, period: float, radius: float, cells: int) -> float:
    """The cheapest reach for a ring. More widens the band of its equations, but leaves fewer orders to put right."""
    pitch = 2 * math.pi * radius / cells
    return max(axial_reach(surroundings, period), pitch * max(2.9, 0.3 * math.sqrt(cells)))


def fit_kernel(
    surroundings: Surroundings, period: float, smallest: float, reach: float, foil: tuple[float, float] | None
) -> Kernel:
    """The kernel for copper no smaller than `smallest`. `foil` is its conductivity in S/m and the frequency in Hz."""
    decay = axial_decay(period, surroundings.index)
    widest_uniform = reach**2 / (4 * (NEPERS + 3))
    exact_from = max(2.2 / math.sqrt(widest_uniform), surroundings.static_beyond(0.25))
    widest_uniform, widest_axial = min(widest_uniform, 8 / exact_from**2), 10 / decay**2
    highest = _HIGHEST_PHASE / smallest
    above = max(math.ceil(math.log(widest_axial / widest_uniform, _WIDTH_RATIO)), 0)
    below = math.ceil(math.log(widest_uniform * highest**2, _WIDTH_RATIO))
    tau = widest_uniform * _WIDTH_RATIO ** np.arange(above, -below - 1.0, -1)

    k = np.sqrt(np.geomspace(decay, highest, 4 * tau.size) ** 2 + (K0 / period) ** 2 - decay**2)
    te, tm = surroundings.reactances(k)
    vector, scalar = (_fit(tau, k, values, widest_axial * _WIDTH_RATIO) for values in (te, (tm - te) / k**2))
    k = np.geomspace(exact_from, highest, 4 * tau.size)
    uniform = _fit(tau, k, surroundings.reactances(k)[0], widest_uniform)
    metal = np.zeros(tau.size)
    if foil is not None:
        edge, reactance = _foil(*foil)
        tau, metal = np.append(tau, edge), np.append(metal, reactance)
        vector, scalar, uniform = np.append(vector, reactance), np.append(scalar, 0), np.append(uniform, reactance)
    return Kernel(surroundings, period, tau, vector, scalar.astype(vector.dtype), uniform, metal, reach, exact_from)


def _fit(tau: np.ndarray, k: np.ndarray, values: np.ndarray, widest: float) -> np.ndarray:
    """The coefficients with the least relative error, using no τ above `widest`."""
    used = tau <= widest
    terms = gaussian(np.multiply.outer(k**2, tau[used])) / np.abs(values)[:, None]
    # Scaled by the size expected of each coefficient, so that the ridge favours none.
    sizes = np.interp(tau[used] ** -0.5, k, np.abs(values))
    left, singular, right = np.linalg.svd(terms * sizes, full_matrices=False)
    coefficients = np.zeros(tau.size, values.dtype)
    coefficients[used] = sizes * (right.T @ (singular / (singular**2 + 1e-12) * (left.T @ (values / np.abs(values)))))
    return coefficients


def _foil(conductivity: float, frequency: float) -> tuple[float, complex]:
    """τ and coefficient of the one Gaussian that is the metal's impedance.

    The current divides between the foil's two faces. Its square cannot be integrated up to an edge, and a square
    edge of thickness t loses what a thin one would if the integral stopped t/(4π e^π) short. Smoothing by this
    Gaussian does the same.
    """
    wavelength = C0 / frequency
    inverse_depth = cmath.sqrt(1j * K0 / wavelength * ETA0 * conductivity)
    impedance = inverse_depth / (2 * conductivity * cmath.tanh(inverse_depth * FOIL_THICKNESS / 2))
    stop = FOIL_THICKNESS / wavelength / (4 * math.pi * math.exp(math.pi))
    return 16 * math.exp(np.euler_gamma) * stop**2, impedance / (1j * ETA0)
