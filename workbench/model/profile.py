"""How a sheet parameter varies with angle."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from workbench.model import checks
from workbench.model.errors import DesignError
from workbench.model.limits import MAX_CELLS, MAX_K

# A profile with a kink is kept as a series of at least this order.
KINK_ORDER = 256


@dataclass(frozen=True)
class Profile:
    """p0 + Σ q_k cos kφ + Σ r_k sin kφ for k = 1…K, with complex coefficients.

    The values are normalised: η₀Y for an electric sheet, Z/η₀ for a magnetic one, and χ as it is.

    Args:
        p0: The mean value.
        q: The coefficients of cos kφ, from k = 1. They read back as a tuple.
        r: Those of sin kφ. The shorter of `q` and `r` is padded with zeros.

    >>> complex(Profile(p0=0.5j, q=[0.25j])(0.0))
    0.75j
    """

    p0: complex = 0j
    q: Sequence[complex] = ()
    r: Sequence[complex] = ()

    cells: ClassVar[int] = 0
    sheet_model: ClassVar[str] = "ideal"

    def __post_init__(self) -> None:
        object.__setattr__(self, "p0", checks.complex_number("p0", self.p0))
        q, r = checks.complex_numbers("q", self.q, MAX_K), checks.complex_numbers("r", self.r, MAX_K)
        object.__setattr__(self, "q", q + (0j,) * (len(r) - len(q)))
        object.__setattr__(self, "r", r + (0j,) * (len(q) - len(r)))

    @classmethod
    def from_coefficients(cls, coefficients: ArrayLike) -> "Profile":
        """The profile with coefficients [p0, q_1…q_K, r_1…r_K]."""
        values = checks.items("coefficients", coefficients, 2 * MAX_K + 1)
        K, even = divmod(len(values) - 1, 2)
        if even:
            raise DesignError(f"coefficients has {len(values)} entries: give 2K+1, as p0, q_1…q_K, r_1…r_K.")
        return cls(values[0], values[1 : K + 1], values[K + 1 :])

    @classmethod
    def from_harmonics(cls, harmonics: np.ndarray) -> "Profile":
        """The inverse of `harmonics`.

        Args:
            harmonics: c_k for k = −K…K, where the profile is Σ c_k e^{−jkφ}.
        """
        above, below = harmonics[len(harmonics) // 2 :], harmonics[len(harmonics) // 2 :: -1]
        return cls(complex(above[0]), tuple((above + below)[1:].tolist()), tuple((1j * (below - above))[1:].tolist()))

    @property
    def K(self) -> int:
        """The highest order of variation."""
        return len(self.q)

    @property
    def coefficients(self) -> np.ndarray:
        """[p0, q_1…q_K, r_1…r_K]."""
        return np.array([self.p0, *self.q, *self.r])

    @property
    def is_smooth(self) -> bool:
        """False for the series of a shape with kinks: a long one, whose tail is small but has not died away."""
        if self.K < KINK_ORDER:
            return True
        sizes = np.abs(self._spectrum)
        return not 1e-12 * sizes.max() < sizes[: self.K // 2].max() < 1e-3 * sizes.max()

    def __call__(self, phi: ArrayLike) -> np.ndarray:
        """The value at angles `phi`, in radians."""
        angles = np.multiply.outer(phi, np.arange(1, self.K + 1))
        return self.p0 + np.cos(angles) @ np.array(self.q) + np.sin(angles) @ np.array(self.r)

    def __bool__(self) -> bool:
        """False for a profile that is zero everywhere."""
        return bool(self.p0) or any(self.q) or any(self.r)

    def harmonics(self, order: int) -> np.ndarray:
        """c_k for k = −order…order, where the profile is Σ c_k e^{−jkφ}."""
        if order <= (K := self.K):
            return self._spectrum[K - order : K + order + 1].copy()
        return np.concatenate([np.zeros(order - K), self._spectrum, np.zeros(order - K)])

    @cached_property
    def _spectrum(self) -> np.ndarray:
        q, r = np.array(self.q), np.array(self.r)
        return np.concatenate([(q - 1j * r)[::-1] / 2, [self.p0], (q + 1j * r) / 2])

    def samples(self) -> np.ndarray:
        """Values round the circle, 32 to each period of the highest order, so that extremes show."""
        count = 32 * max(self.K, 1)
        return np.fft.fft(np.fft.ifftshift(self.harmonics(count // 2)[:-1]))

    def with_order(self, K: int) -> "Profile":
        """This profile cut off at order `K`, or padded with zeros up to it."""
        K = checks.whole_number("K", K, 0, MAX_K)
        padding = (0j,) * K
        return Profile(self.p0, (*self.q, *padding)[:K], (*self.r, *padding)[:K])

    def rotated(self, angle: float) -> "Profile":
        """This profile turned counter-clockwise by `angle` radians."""
        turns = checks.real_number("angle", angle) * np.arange(1, self.K + 1)
        q, r, cos, sin = np.array(self.q), np.array(self.r), np.cos(turns), np.sin(turns)
        return Profile(self.p0, tuple(q * cos - r * sin), tuple(q * sin + r * cos))


@dataclass(frozen=True)
class SteppedProfile:
    """A ring of equal unit cells: `values[n]` holds from start + nΔ to start + (n+1)Δ, Δ = 2π/cells.

    Args:
        values: One for each cell, normalised as in `Profile`.
        start: The angle at which the first cell begins, in radians.
    """

    values: Sequence[complex]
    start: float = 0.0

    is_smooth: ClassVar[bool] = False
    sheet_model: ClassVar[str] = "ideal"

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", checks.complex_numbers("values", self.values, MAX_CELLS))
        object.__setattr__(self, "start", checks.real_number("start", self.start))
        if not self.values:
            raise DesignError("values is empty: give at least one cell.")

    @property
    def cells(self) -> int:
        """How many cells there are."""
        return len(self.values)

    @property
    def centres(self) -> np.ndarray:
        """The angle of the middle of each cell, in radians."""
        return self.start + (np.arange(len(self.values)) + 0.5) * 2 * np.pi / len(self.values)

    def __call__(self, phi: ArrayLike) -> np.ndarray:
        """The value at angles `phi`, in radians."""
        cell = np.floor((np.asarray(phi) - self.start) / (2 * np.pi) * len(self.values)).astype(int)
        return self.samples()[cell % len(self.values)]

    def __bool__(self) -> bool:
        """False for a profile that is zero everywhere."""
        return any(self.values)

    def harmonics(self, order: int) -> np.ndarray:
        """c_k for k = −order…order, where the profile is Σ c_k e^{−jkφ}."""
        k, cells = np.arange(-order, order + 1), len(self.values)
        return np.fft.ifft(self.samples())[k % cells] * np.sinc(k / cells) * np.exp(1j * k * self.centres[0])

    def samples(self) -> np.ndarray:
        """The value of each cell."""
        return np.array(self.values)

    def rotated(self, angle: float) -> "SteppedProfile":
        """This profile turned counter-clockwise by `angle` radians."""
        return SteppedProfile(self.values, self.start + checks.real_number("angle", angle))


AnyProfile = Profile | SteppedProfile


def values_of(profile: AnyProfile) -> np.ndarray:
    """The numbers that a profile is linear in: its coefficients, or its cells."""
    return profile.coefficients if isinstance(profile, Profile) else profile.samples()


def with_values(profile: AnyProfile, values: np.ndarray) -> AnyProfile:
    """The inverse of `values_of`."""
    if isinstance(profile, Profile):
        return Profile.from_coefficients(values)
    return SteppedProfile(tuple(values), profile.start)
