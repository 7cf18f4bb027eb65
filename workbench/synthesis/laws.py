"""What a tuned profile becomes at another frequency, or once it is printed: a rule applied at every angle."""

from collections.abc import Collection
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from workbench.engine.derivatives import Variation
from workbench.model import Design, Profile
from workbench.model.reshaping import reactive_factor
from workbench.synthesis.coefficients import harmonics_of

# Samples round the circle for each order kept.
_OVERSAMPLING = 8


class Admittance(NamedTuple):
    """A sheet's value `y` and its falloff `c` (see `engine.fast_model`), each with its slope by the susceptance."""

    y: np.ndarray
    y_slope: np.ndarray
    c: np.ndarray | None = None
    c_slope: np.ndarray | None = None


class Law(Protocol):
    """What cells of each susceptance give at `scale` times the frequency, with their edges etched by `etching_mm`."""

    def __call__(self, susceptance: np.ndarray, scale: float, etching_mm: float) -> Admittance: ...


def ideal_law(susceptance: np.ndarray, scale: float, etching_mm: float) -> Admittance:
    """A capacitor or an inductor, as in `at_frequency`."""
    slope = 1j * reactive_factor(susceptance, scale)
    return Admittance(slope * susceptance, slope)


class PrintedLaw(Law, Protocol):
    @property
    def reach(self) -> tuple[float, float]:
        """The least and the greatest susceptance that can be made."""


class Printer(Protocol):
    """The way between the profiles that the optimiser moves and the copper that they stand for."""

    def least_gap(self, design: Design) -> float:
        """How far apart rings must stay, in wavelengths."""

    def unprinted(self, design: Design, keep: Collection[int] = ()) -> Design:
        """`design` with no boards, and each sheet as the susceptance of its copper. Printed rings in `keep` stay."""

    def law(self, design: Design, sheet: int, folded: bool = True) -> PrintedLaw:
        """The law of a sheet of an `unprinted` design: with its board `folded` in, or for use once it is `boarded`."""

    def boarded(self, design: Design) -> Design:
        """An `unprinted` design with a board behind each profile."""

    def cut(self, design: Design) -> Design:
        """A `boarded` design with each profile cut into copper."""


@runtime_checkable
class Fabrication(Protocol):
    """What `synthesize` needs of a `Process`, which lives a layer above."""

    def printer(self, design: Design, top: float = 1.0) -> Printer: ...


class Reshaped:
    """`profile` under `law`, as Fourier series up to `order`. Its real part stays as it is."""

    def __init__(self, profile: Profile, law: Law, scale: float, etching_mm: float, order: int) -> None:
        self._order, self._count = order, _OVERSAMPLING * max(order, profile.K, 8)
        values = self._sampled(profile.harmonics(profile.K))
        self._admittance = admittance = law(values.imag, scale, etching_mm)
        self.profile = Profile.from_harmonics(self._harmonics(values.real + admittance.y))
        self.falloff = None if admittance.c is None else Profile.from_harmonics(self._harmonics(admittance.c))

    def variation(self, sheet: int, kind: str, basis: np.ndarray) -> Variation:
        """What each column of `basis`, a change of the profile's coefficients, does to the result."""
        changes, (_, y_slope, _, c_slope) = self._sampled(harmonics_of(basis)), self._admittance
        falloff = None if c_slope is None else self._harmonics(c_slope[:, None] * changes.imag)
        return Variation(sheet, kind, self._harmonics(changes.real + y_slope[:, None] * changes.imag), falloff)

    def _sampled(self, harmonics: np.ndarray) -> np.ndarray:
        spectrum, K = np.zeros((self._count, *harmonics.shape[1:]), complex), len(harmonics) // 2
        spectrum[np.arange(-K, K + 1)] = harmonics
        return np.fft.fft(spectrum, axis=0)

    def _harmonics(self, values: np.ndarray) -> np.ndarray:
        return np.fft.ifft(values, axis=0)[np.arange(-self._order, self._order + 1)]
