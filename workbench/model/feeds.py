"""A coaxial cable that enters through the lower plate, and whose pin spans the plates."""

import cmath
import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from workbench.model import checks
from workbench.model.errors import DesignError
from workbench.model.limits import MAX_RADIUS, MAX_SHIELD_RATIO, MIN_FEED_MM, MIN_SHIELD_RATIO
from workbench.model.medium import Conductor, Medium
from workbench.model.units import ETA0

# A layer thinner than this many of its own wavelengths, such as a board, is too thin to carry a plate mode of its own.
_THIN_LAYER = 0.1


@dataclass(frozen=True)
class CoaxFeed:
    """A coaxial feed in the core. The defaults are an SMA connector on the axis.

    Args:
        rho: The distance of its centre from the axis, in wavelengths.
        phi: The angle of its centre, in radians.
        pin_radius_mm: The radius of the inner conductor, which runs on to the upper plate.
        shield_radius_mm: The inner radius of the outer conductor, which is that of the hole in the lower plate.
        eps: The relative permittivity of the cable's filling, which has no loss.

    Examples:
        >>> round(CoaxFeed(0.3, 0.0).impedance, 1)
        49.7
    """

    rho: float = 0.0
    phi: float = 0.0
    pin_radius_mm: float = 0.635
    shield_radius_mm: float = 2.05
    eps: float = 2.0

    def __post_init__(self) -> None:
        for name in ("rho", "phi"):
            object.__setattr__(self, name, checks.real_number(name, getattr(self, name)))
        for name in ("pin_radius_mm", "shield_radius_mm", "eps"):
            object.__setattr__(self, name, checks.positive_number(name, getattr(self, name)))
        if not 0 <= self.rho <= MAX_RADIUS:
            raise DesignError(f"rho is {self.rho:g} λ: give a distance from the axis, 0 to {MAX_RADIUS:g} λ.")
        if self.pin_radius_mm < MIN_FEED_MM:
            raise DesignError(f"pin_radius_mm is {self.pin_radius_mm:g}: give millimetres, {MIN_FEED_MM:g} or more.")
        if not MIN_SHIELD_RATIO <= self.shield_radius_mm / self.pin_radius_mm <= MAX_SHIELD_RATIO:
            raise DesignError(
                f"shield_radius_mm is {self.shield_radius_mm:g} and pin_radius_mm is {self.pin_radius_mm:g}: give a "
                f"shield {MIN_SHIELD_RATIO:g} to {MAX_SHIELD_RATIO:g} times as wide as the pin."
            )

    @property
    def position(self) -> tuple[float, float]:
        """(x, y) of its centre, in wavelengths."""
        return self.rho * math.cos(self.phi), self.rho * math.sin(self.phi)

    @property
    def impedance(self) -> float:
        """The cable's characteristic impedance Z₀, in ohms."""
        return ETA0 / (2 * math.pi * math.sqrt(self.eps)) * math.log(self.shield_radius_mm / self.pin_radius_mm)

    def distance_to(self, rho: float, phi: float) -> float:
        """From its centre to the point at `rho` wavelengths and `phi` radians, in wavelengths."""
        return abs(cmath.rect(self.rho, self.phi) - cmath.rect(rho, phi))

    def replace(self, **changes: Any) -> "CoaxFeed":
        """A copy with the arguments in `changes` changed."""
        return dataclasses.replace(self, **changes)

    def rotated(self, angle: float) -> "CoaxFeed":
        """This feed carried counter-clockwise round the axis by `angle` radians."""
        return self.replace(phi=self.phi + checks.real_number("angle", angle))


def check_feeds_fit(feeds: Sequence[CoaxFeed], core_radius: float, wavelength_mm: float) -> None:
    """Refuse feeds that overlap each other or the first sheet, or whose cable carries a second mode."""
    for index, feed in enumerate(feeds):
        if (edge := feed.rho + feed.shield_radius_mm / wavelength_mm) >= core_radius:
            raise DesignError(
                f"feeds[{index}] reaches out to {edge:.4g} λ, so it overlaps or lies beyond the first sheet, at "
                f"{core_radius:g} λ: keep the whole of its shield inside the core."
            )
        if math.pi * (feed.pin_radius_mm + feed.shield_radius_mm) * math.sqrt(feed.eps) >= wavelength_mm:
            raise DesignError(
                f"the cable of feeds[{index}] carries a second mode (TE₁₁) at a wavelength of {wavelength_mm:.4g} mm: "
                "give a smaller shield_radius_mm, or lower the frequency."
            )
    for (i, first), (j, second) in combinations(enumerate(feeds), 2):
        apart = first.distance_to(second.rho, second.phi) * wavelength_mm
        if apart <= (needed := first.shield_radius_mm + second.shield_radius_mm):
            raise DesignError(
                f"feeds[{i}] and feeds[{j}] overlap: their centres are {apart:.4g} mm apart, and their shields need "
                f"more than {needed:g} mm."
            )


def check_one_plate_mode(
    height_mm: float, media: Sequence[Medium | Conductor], radii: Sequence[float], wavelength_mm: float
) -> None:
    """Refuse plates so far apart that a wave which varies along z propagates in some layer."""
    for layer, (medium, inner, outer) in enumerate(zip(media, (-math.inf, *radii), (*radii, math.inf), strict=True)):
        index = math.sqrt(max((medium.eps * medium.mu).real, 0)) if isinstance(medium, Medium) else 0.0
        if 2 * height_mm * index >= wavelength_mm and (outer - inner) * index > _THIN_LAYER:
            raise DesignError(
                f"height_mm is {height_mm:g}, so a second plate mode propagates in media[{layer}]: give less than half "
                f"a wavelength there, {wavelength_mm / (2 * index):.4g} mm."
            )
