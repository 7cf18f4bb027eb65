"""Where a coaxial cable opens into the plates, by mode matching.

The field in the aperture is a sum of the cable's modes, TEM and TM₀ₚ. Each drives the plate modes cos(qπz/h), with
E_z = 0 on the pin, and H_φ is matched across the aperture. With α² = (qπ/h)² − k², f = −1/(α² + γ²) for a cable
mode of cut-off γ, and w = f times b times that mode's value at the shield, the plates present the admittance

    −jωε Σ_q (2 − δ_q0)/h · (diag f + α² K₀(αb) [I₀(αb) − K₀(αb) I₀(αa)/K₀(αa)] w wᵀ).

Lengths are in wavelengths, and admittances are relative to that of free space.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from workbench.engine.cylinder import hankel
from workbench.model import ETA0, Design, DesignError, Medium
from workbench.model.units import K0
from workbench.support.blas import single_threaded

# The numbers of evanescent cable modes from which the answer is extrapolated.
_CABLE_MODES = (12, 24, 48, 96)
# Plate modes are summed one by one up to here, and as an integral beyond.
_PLATE_MODES = 48
_TAIL = special.roots_sh_legendre(48)
_MOST_ERROR = 1e-3


class Junction(NamedTuple):
    """Order 0 about one pin, as a two-port.

    The power wave a arrives on the cable, in √W, and E_z = c·J₀(kr) arrives between the plates, in V/m. Then
    `reflection`·a + `pickup`·c returns down the cable, and H₀⁽²⁾(kr) leaves with `launch`·a + `scattering`·c.
    `error` estimates that of the two-port's S matrix. `evanescent` is the mutual S of two such feeds through the
    first evanescent plate mode, per unit K₀(αd)/K₀(αb)², where α is `decay` and d their distance.
    """

    reflection: complex
    pickup: complex
    launch: complex
    scattering: complex
    error: float
    evanescent: float
    decay: complex


def junction_of(design: Design, index: int) -> Junction:
    """The junction of feed `index`. Feeds of one size share it."""
    feed = design.feeds[index]
    sizes = feed.pin_radius_mm, feed.shield_radius_mm, design.height_mm, 1e3 * design.wavelength
    return _junction(*sizes, feed.eps, design.media[0])


@lru_cache(maxsize=1024)
def _junction(
    pin_mm: float, shield_mm: float, height_mm: float, wavelength_mm: float, eps: float, core: Medium
) -> Junction:
    a, b, h = (size / wavelength_mm for size in (pin_mm, shield_mm, height_mm))
    k, (cutoffs, rims) = K0 * core.index, _cable_modes(shield_mm / pin_mm)
    cutoffs = cutoffs / a

    # Everything but the TEM wave in the cable and the wave that leaves between the plates, divided by jω.
    q, weights = _plate_orders(cutoffs[-1] * h / np.pi)
    decay = np.sqrt((q * np.pi / h) ** 2 - k**2 + 0j)
    w = -rims / (decay[:, None] ** 2 + cutoffs**2)
    beta = np.sqrt(k**2 - cutoffs**2 + 0j)
    diagonal = -core.eps / (beta * np.tan(beta * h))
    diagonal[1:] += eps / np.sqrt(cutoffs[1:] ** 2 - eps * K0**2)
    border = rims / (k**2 - cutoffs**2)
    with single_threaded():
        matrix = np.diag(diagonal) - core.eps * (w.T * (2 / h * weights * _rim_load(decay, a, b))) @ w
        samples = [_without_evanescent(matrix, border, count) for count in _CABLE_MODES]

    # At the shield's edge the field goes as distance^(ν − 1), which sets the powers of the truncation error.
    with np.errstate(divide="ignore", invalid="ignore"):
        nu = 2 / np.pi * np.arctan(np.sqrt(1 + 2 * eps / core.eps))
    _refuse_unless(nu.real > 0.05 and np.isfinite(nu), core)
    powers = (2 * nu, 2, 2 * nu + 1)
    h_a, h_b = hankel(0, k * np.array([a, b]))
    post = -special.jv(0, k * a) / h_a
    at_rim = special.jv(0, k * b) + post * h_b
    radiating = core.eps / h * k**2 * np.pi / 2j * h_b * at_rim
    cable = math.sqrt(eps)

    def two_port(reduced: np.ndarray) -> np.ndarray:
        """From (a, c) to what returns and what leaves, with the aperture's TEM field standing for the power wave."""
        # The unknowns are the TEM field in the aperture, and the sum that the plates' propagating mode sees.
        (tem, across), (_, loop) = reduced
        left = [[cable + 1j * K0 * tem, 1j * K0 * across * radiating], [-across, 1 - loop * radiating]]
        drive = core.eps * at_rim
        field, seen = np.linalg.solve(left, [[2 * cable, 1j * K0 * across * drive], [0, -loop * drive]])
        return np.array([field - [1, 0], -(k**2) * np.pi / (2j * h) * at_rim * seen + [0, post]])

    best, rougher = two_port(_extrapolated(samples, powers)), two_port(_extrapolated(samples[1:], powers[:2]))
    # The cable carries π·√ε·(field · λ)²/η₀ watts, and H₀⁽²⁾ of unit amplitude 2hλ²/(k₀η₀|μ|).
    per_root_watt = math.sqrt(ETA0 / (np.pi * cable)) / (1e-3 * wavelength_mm)
    balance = math.sqrt(2 * h / (K0 * abs(core.mu) * np.pi * cable))
    error = np.abs((best - rougher) * [[1, 1 / balance], [balance, 2]]).max()
    _refuse_unless(error < _MOST_ERROR, core)

    # The first evanescent plate mode leaves with K₀(αr)/K₀(αb) times its value at the shield.
    at_shield = _rim_load(decay[:1], a, b)[0] * w[0, 0] / decay[0]
    evanescent = abs(K0 * core.eps / (h * cable) * (at_shield * (1 + best[0, 0])) ** 2)
    reflection, pickup, launch, scattering = best.ravel() * [1, 1 / per_root_watt, per_root_watt, 1]
    return Junction(reflection, pickup, launch, scattering, float(error), float(evanescent), decay[0])


def _refuse_unless(converges: bool, core: Medium) -> None:
    if not converges:
        raise DesignError(
            f"a feed's junction does not converge in media[0], {core}: the field at the edge of its aperture is too "
            "singular, as under a negative permittivity. Give the core a dielectric, or the plates more height."
        )


@lru_cache(maxsize=32)
def _cable_modes(ratio: float) -> tuple[np.ndarray, np.ndarray]:
    """γa of each mode, TEM first, and b times its E_r at the shield, normalised to ∫E_r² r dr = 1."""
    half_turns = np.pi * np.arange(1, _CABLE_MODES[-1] + 1)
    x = half_turns / (ratio - 1)
    for _ in range(8):  # Newton's method on the phase of H₀⁽¹⁾, which must gain pπ from the pin to the shield
        inner, outer = special.hankel1e(0, x), special.hankel1e(0, ratio * x)
        slope = 2 / (np.pi * x) * (np.abs(outer) ** -2 - np.abs(inner) ** -2)
        x = x - ((ratio - 1) * x + np.angle(outer / inner) - half_turns) / slope
    return np.append(0, x), np.sqrt(np.append(1 / math.log(ratio), 2 / (1 - np.abs(outer / inner) ** 2)))


def _plate_orders(finest: float) -> tuple[np.ndarray, np.ndarray]:
    """Orders q and weights that sum a smooth term over q ≥ 1, if it falls as 1/q³ past the order `finest`."""
    start, (nodes, weights) = _PLATE_MODES + 0.5, _TAIL
    span = math.log(1e4 * max(finest / start, 1))
    tail, counted = start * np.exp(span * nodes), np.ones(_PLATE_MODES + 1)
    counted[-2:] = 23 / 24, 1 / 24  # Euler and Maclaurin's correction to the midpoint rule
    return np.append(np.arange(1, _PLATE_MODES + 2), tail), np.append(counted, span * weights * tail)


def _rim_load(decay: np.ndarray, a: float, b: float) -> np.ndarray:
    """α² K₀(αb) [I₀(αb) − K₀(αb) I₀(αa)/K₀(αa)], from functions that do not overflow."""
    # Past their range the products are 1/2x to rounding.
    at_a, at_b = (np.where(np.abs(decay * r) < 1e8, decay * r, 1e8) for r in (a, b))
    k_a, k_b = special.kve(0, at_a), special.kve(0, at_b)
    product_a, product_b = (special.ive(0, x) * k * np.exp(-1j * x.imag) * x for x, k in ((at_a, k_a), (at_b, k_b)))
    return decay * (product_b / b - product_a / a * (k_b / k_a * np.exp(-decay * (b - a))) ** 2)


def _without_evanescent(matrix: np.ndarray, border: np.ndarray, count: int) -> np.ndarray:
    """`matrix`, bordered, with `count` evanescent cable modes eliminated: 2×2, and real where nothing has loss.

    So it can be extrapolated without making or losing power.
    """
    rest = slice(1, count + 1)
    sides = np.stack([matrix[0, rest], border[rest]])
    return np.array([[matrix[0, 0], border[0]], [border[0], 0]]) - sides @ np.linalg.solve(matrix[rest, rest], sides.T)


def _extrapolated(samples: list[np.ndarray], powers: tuple[complex, ...]) -> np.ndarray:
    """Richardson's limit of samples whose count of modes doubles, and whose errors fall with these powers of it."""
    values = np.array(samples)
    for power in powers:
        values = values[1:] + np.diff(values, axis=0) / (2**power - 1)
    return values[0]
