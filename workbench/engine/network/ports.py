"""A reference circle, and the outward and inward waves that cross it."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from workbench.engine.stack import Face, Geometry, U, W, cross, waves_at
from workbench.model import ETA0, PEC, DesignError, Medium
from workbench.model.medium import Conductor
from workbench.model.units import C0

# Past this Im kρ, the waves of a gain medium cannot be told apart to ten digits.
_MAX_GROWTH = 5.0


@dataclass(frozen=True)
class ReferenceCircle:
    """The circle of `radius` wavelengths, in `medium`."""

    radius: float
    medium: Medium | Conductor
    polarization: str
    frequency: float

    @property
    def is_short(self) -> bool:
        return self.medium is PEC

    @property
    def carries_power(self) -> bool:
        """True when the two waves carry power independently, so that |a|² − |b|² is twice the net power."""
        return isinstance(self.medium, Conductor) or (self.medium.is_lossless and self.medium.index.imag == 0)

    def __str__(self) -> str:
        return f"radius {self.radius:.12g} λ in {self.medium!r} ({self.polarization}, {self.frequency:g} Hz)"


def to_tangential(polarization: str) -> np.ndarray:
    """The 2×2 matrix that takes the solver's (u, w) to tangential (E, H) in SI."""
    return np.array([[1, 0], [0, 1 / ETA0]] if polarization == "TM" else [[0, -ETA0], [1, 0]])


class CircleWaves:
    """The waves of modes −M…M at a port; a conductor reads as air. Sizes that can overflow are logarithms.

    The inward wave is 2σJ − H⁽²⁾. With σ = 1 that is H⁽¹⁾, and σ = −1 keeps it purely inward where Re k < 0.

    Attributes:
        face: J and H⁽²⁾ as (u, w) pairs, (mode, pair).
        log_outward, log_inward: log of the tangential E of each wave, per unit amplitude α.
        y_plus, y_minus: the wave admittances (23), in siemens.
        log_c: log of the power normalisation (11), as c² = πρ(Y⁺ + Y⁻) with ρ in metres.
    """

    def __init__(self, port: ReferenceCircle, M: int) -> None:
        geometry = Geometry((), (port.medium,), port.polarization)
        if geometry.k[0].imag * port.radius > _MAX_GROWTH:
            raise DesignError(
                f"the medium at {port} has so much gain that Im kρ exceeds {_MAX_GROWTH:g}, and no network matrix "
                "can be formed. Loss is a negative imaginary part here; check the sign."
            )
        self.port, self.sigma = port, -1 if geometry.k[0].real < 0 else 1
        self.face = Face(*(table[:, 0] for table in waves_at(geometry, M, 0, np.array([port.radius])).for_modes(M)))
        regular, outgoing, log_h = self.face
        larger = np.maximum(2 * log_h.real, 0)
        log_both = larger + np.log(2 * self.sigma * regular[:, U] * np.exp(-larger) - np.exp(2 * log_h - larger))

        # w/u of the inward wave less that of the outward. By subtraction it would be all rounding for m > kρ.
        log_gap = np.log(-2 * self.sigma * cross(regular, outgoing)) - log_both
        self.log_outward, self.log_inward = log_h, log_both - log_h
        if port.polarization == "TM":
            self.y_plus, log_sum = -outgoing[:, W] / ETA0, log_gap - np.log(ETA0)
        else:
            outward, inward = -ETA0 * outgoing[:, W], -ETA0 * (outgoing[:, W] + np.exp(log_gap))
            self.log_outward, self.log_inward = log_h + np.log(outward), self.log_inward + np.log(inward)
            self.y_plus, log_sum = 1 / outward, log_gap + np.log(-ETA0 / (outward * inward))

        if port.carries_power:
            self._log_sum = log_sum.real + 0j
            self.y_plus = np.exp(log_sum.real) / 2 + 1j * self.y_plus.imag
        else:
            self._log_sum = log_sum.real + 1j * np.angle(np.exp(1j * log_sum.imag))
        self.y_minus = np.exp(self._log_sum) - self.y_plus
        self.log_c = (self._log_sum + np.log(np.pi * port.radius * C0 / port.frequency)) / 2

    @property
    def _handedness(self) -> int:
        """The sign of E·H in a wave that carries power outward."""
        return -1 if self.port.polarization == "TM" else 1

    @cached_property
    def t(self) -> np.ndarray:
        """The T matrix (24), per mode: from (E⁺, E⁻) to (E, H)."""
        ones = np.ones_like(self.y_plus)
        return np.array([[ones, ones], [self._handedness * self.y_plus, -self._handedness * self.y_minus]])

    @cached_property
    def t_inverse(self) -> np.ndarray:
        """The inverse of `t`. It grows as |H_m|², which is where the product of wave matrices loses its digits."""
        sign = np.full(self.y_plus.shape, self._handedness)
        return np.array([[self.y_minus, sign], [self.y_plus, -sign]]) * np.exp(-self._log_sum)

    @cached_property
    def standing_and_outgoing(self) -> np.ndarray:
        """Per mode, the columns are (E, H) of the J wave and of the H⁽²⁾ wave, scaled as in `face`."""
        return np.einsum("fp,wmp->fwm", to_tangential(self.port.polarization), np.array(self.face[:2]))


waves_of = lru_cache(maxsize=256)(CircleWaves)
