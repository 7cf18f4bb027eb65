"""Where a coaxial cable opens into the plates, by mode matching.

For each order n round the pin, the field in the aperture is a sum of the cable's modes. If the shield ran on to the
upper plate, each would see a shorted line. It does not, so the currents on that wall are taken away again: their
Fourier terms in z drive the plate modes, TM and TE, with the pin in place. H is then matched across the aperture.

Lengths are in wavelengths. Admittances are relative to that of free space, and divided by jk₀.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from workbench.engine.cylinder import cylinder
from workbench.engine.feeds.cable import cable_modes
from workbench.model import ETA0, Design, DesignError, Medium
from workbench.model.units import K0
from workbench.support.blas import single_threaded

# Orders up to this see the aperture. Higher ones barely reach it, and see the pin alone.
APERTURE_ORDERS = 2
# The numbers of evanescent cable modes from which the answer is extrapolated.
_CABLE_MODES = (12, 24, 48, 96)
# Plate modes are summed one by one up to here, and as an integral beyond.
_PLATE_MODES = 48
_TAIL = special.roots_sh_legendre(48)
_MOST_ERROR = 1e-3


class Junction(NamedTuple):
    """How one feed answers its cable and the plates.

    The power wave a arrives on the cable, in √W, and E_z = Σ c_n J_n(kr)e^{−jnθ} arrives between the plates, in V/m.
    Then `reflection`·a + `pickup`·c₀ returns down the cable. H_n⁽²⁾ leaves with `scattering`[|n|]·c_n, and H₀⁽²⁾ with
    `launch`·a more. `error` estimates that of these as an S matrix. `evanescent` is the mutual S of two such feeds
    through the first evanescent plate mode, per unit K₀(αd)/K₀(αb)², where α is `decay` and d their distance.
    `next_order` estimates what the aperture would add to the scattering of the first order that does not see it.
    """

    reflection: complex
    pickup: complex
    launch: complex
    scattering: np.ndarray
    error: float
    evanescent: float
    decay: complex
    next_order: float


def junction_of(design: Design, index: int) -> Junction:
    """The junction of feed `index`. Feeds of one size share it."""
    feed = design.feeds[index]
    sizes = feed.pin_radius_mm, feed.shield_radius_mm, design.height_mm, 1e3 * design.wavelength
    return _junction(*sizes, feed.eps, design.media[0])


@lru_cache(maxsize=1024)
def _junction(
    pin_mm: float, shield_mm: float, height_mm: float, wavelength_mm: float, eps: float, core: Medium
) -> Junction:
    aperture = _Aperture(pin_mm / wavelength_mm, shield_mm / pin_mm, height_mm / wavelength_mm, eps, core)
    with single_threaded():
        best, rougher = np.swapaxes([aperture.two_ports(n) for n in range(APERTURE_ORDERS + 1)], 0, 1)
    # The cable carries π·√ε·(field · λ)²/η₀ watts, and H⁽²⁾ of unit amplitude 2hλ²/(k₀η₀|μ|).
    per_root_watt = math.sqrt(ETA0 / (np.pi * math.sqrt(eps))) / (1e-3 * wavelength_mm)
    balance = math.sqrt(2 * aperture.h / (K0 * abs(core.mu) * np.pi * math.sqrt(eps)))
    error = float(np.abs((best - rougher) * [[1, 1 / balance], [balance, 2]]).max())
    _refuse_unless(error < _MOST_ERROR, core)
    (reflection, pickup), (launch, _) = best[0]
    waves = reflection, pickup / per_root_watt, launch * per_root_watt, best[:, 1, 1]
    evanescent, n = aperture.evanescent * abs(1 + reflection) ** 2, APERTURE_ORDERS
    # The aperture is small, so its share of order n goes as (kb/2)^2n / n!(n − 1)!.
    next_order = abs((best[n, 1, 1] - aperture.post(n)) * (aperture.k * aperture.b / 2) ** 2) / (n * (n + 1))
    return Junction(*waves, error, evanescent, aperture.decay[0], next_order)


class _Aperture:
    """A pin of radius `a` in a shield `ratio` times as wide, filled with `eps`, under plates `h` apart."""

    def __init__(self, a: float, ratio: float, h: float, eps: float, core: Medium) -> None:
        self.a, self.ratio, self.b, self.h, self.eps, self.core = a, ratio, a * ratio, h, eps, core
        self.k = K0 * core.index
        q, self._weights = _plate_orders(_CABLE_MODES[-1] * h / (self.b - a))
        self._along_z = q * np.pi / h
        self.decay = np.sqrt(self._along_z**2 - self.k**2 + 0j)
        self._tm_load, self._te_load = _wall_loads(self.decay, a, self.b)
        self._radial = cylinder(APERTURE_ORDERS, self.k * np.array([a, self.b]))
        # At the shield's edge E and H go as distance^(ν − 1), which sets the powers of the truncation error.
        with np.errstate(divide="ignore", invalid="ignore"):
            self._nu = 2 / np.pi * np.arctan(np.sqrt([1 + 2 * eps / core.eps, 1 + 2 * core.mu]))
        _refuse_unless(bool(np.isfinite(self._nu).all() and self._nu.real.min() > 0.05), core)

    @property
    def evanescent(self) -> float:
        """As in `Junction`, per unit TEM field in each aperture."""
        at_shield = self._tm_load[0, 0] / (self.decay[0] * math.sqrt(math.log(self.ratio)))
        return float(abs(K0 * self.core.eps / (self.h * math.sqrt(self.eps)) * at_shield**2))

    def post(self, n: int) -> complex:
        """The scattering of the pin alone, −J_n(ka)/H_n⁽²⁾(ka)."""
        return -self._radial.j_value[n, 0] * np.exp(-2 * self._radial.log_h[n, 0])

    def two_ports(self, n: int) -> list[np.ndarray]:
        """`_two_port` at its best, and extrapolated one step less."""
        matrix, border = self._admittance(n)
        samples = [_without_evanescent(matrix, border, count) for count in _CABLE_MODES]
        electric, magnetic = 2 * self._nu
        powers = (electric, magnetic, 2) if n else (electric, 2, electric + 1)
        return [self._two_port(n, _extrapolated(samples[skip:], powers[: 3 - skip])) for skip in (0, 1)]

    def _admittance(self, n: int) -> tuple[np.ndarray, np.ndarray]:
        """Among the cable's modes, without the TEM wave and the plates' propagating mode; and their drive of that."""
        core, k, (cutoffs, rims, is_te) = self.core, self.k, cable_modes(self.ratio, n, _CABLE_MODES[-1])
        cutoffs = cutoffs / self.a
        beta, in_cable = np.sqrt(k**2 - cutoffs**2 + 0j), np.sqrt(cutoffs**2 - self.eps * K0**2 + 0j)
        shorted = np.where(is_te, -beta / (K0**2 * core.mu), -core.eps / beta) / np.tan(beta * self.h)
        matrix = np.diag(shorted + np.where(is_te, -in_cable / K0**2, self.eps / in_cable * (cutoffs > 0)))

        squares, weights, felt = self.decay[:, None] ** 2, 2 / self.h * self._weights, np.where(is_te, 0, cutoffs**2)
        tm = rims / (squares + felt)
        matrix -= (tm.T * (core.eps * weights * self.decay**2 * self._tm_load[n])) @ tm
        if n:
            te = is_te * rims / n * cutoffs**2 / (squares + cutoffs**2) * self.b * self._along_z[:, None] / K0
            matrix -= (te.T * (weights * self._te_load[n] / core.mu)) @ te
        return matrix, rims / (k**2 - felt)

    def _two_port(self, n: int, reduced: np.ndarray) -> np.ndarray:
        """From (a, c_n) to what returns and what leaves, with the aperture's TEM field standing for the power wave."""
        h_b, j_b, post = np.exp(self._radial.log_h[n, 1]), self._radial.j_value[n, 1], self.post(n)
        at_rim, cable = j_b / h_b + post * h_b, 0 if n else math.sqrt(self.eps)
        leaving, drive = self.k**2 * np.pi / (2j * self.h) * at_rim, self.core.eps * at_rim
        radiating = self.core.eps * h_b * leaving
        # The unknowns are the first mode's field in the aperture, and the sum that the propagating mode sees.
        (first, across), (_, loop) = reduced
        left = [[cable + 1j * K0 * first, 1j * K0 * across * radiating], [-across, 1 - loop * radiating]]
        field, seen = np.linalg.solve(left, [[2 * cable, 1j * K0 * across * drive], [0, -loop * drive]])
        return np.array([(field - [1, 0]) * (n == 0), [0, post] - leaving * seen])


def _refuse_unless(converges: bool, core: Medium) -> None:
    if not converges:
        raise DesignError(
            f"a feed's junction does not converge in media[0], {core}: the field at the edge of its aperture is too "
            "singular, as in a metal or under a negative eps or mu. Give the core a dielectric."
        )


def _plate_orders(finest: float) -> tuple[np.ndarray, np.ndarray]:
    """Orders q and weights that sum a smooth term over q ≥ 1, if it falls as 1/q³ past the order `finest`."""
    start, (nodes, weights) = _PLATE_MODES + 0.5, _TAIL
    span = math.log(1e4 * max(finest / start, 1))
    tail, counted = start * np.exp(span * nodes), np.ones(_PLATE_MODES + 1)
    counted[-2:] = 23 / 24, 1 / 24  # Euler and Maclaurin's correction to the midpoint rule
    return np.append(np.arange(1, _PLATE_MODES + 2), tail), np.append(counted, span * weights * tail)


def _wall_loads(decay: np.ndarray, a: float, b: float) -> tuple[np.ndarray, np.ndarray]:
    """K_n(αb) [I_n(αb) − K_n(αb) I_n(αa)/K_n(αa)], and the same of their derivatives: (order, plate mode)."""
    # Past the range of the functions, the pin is out of reach and both loads fall as 1/α.
    shrink = np.minimum(1, 1e7 / np.abs(decay * b))
    pin, rim = (cylinder(APERTURE_ORDERS, -1j * decay * shrink * radius) for radius in (a, b))
    echo = np.exp(2 * (rim.log_h - pin.log_h))
    tm = rim.j_value - echo * pin.j_value
    te = rim.h_slope * (rim.j_slope - echo * pin.j_slope * rim.h_slope / pin.h_slope)
    return np.pi / 2j * shrink * tm, -np.pi / 2j * shrink * te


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
