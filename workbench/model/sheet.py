"""One cylinder, and what it carries."""

import dataclasses
import numbers
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from workbench.model import checks
from workbench.model.errors import DesignError
from workbench.model.limits import MAX_RADIUS, MIN_RADIUS
from workbench.model.printed import PrintedRing
from workbench.model.profile import AnyProfile, Profile, SteppedProfile, values_of

KINDS = ("electric", "magnetic", "magnetoelectric")


def lossless_unit(kind: str) -> complex:
    """A profile of this kind is lossless when its values are real multiples of this."""
    return 1 if kind == "magnetoelectric" else 1j


@dataclass(frozen=True)
class Sheet:
    """A cylinder that carries surface currents. With nothing on it, it is a bare interface between two media.

    Each profile is a `Profile`, a `SteppedProfile`, or a plain number for a uniform one.

    Args:
        radius: In wavelengths.
        electric: The admittance y = η₀Y, or a `PrintedRing` of copper.
        magnetic: The impedance z = Z/η₀.
        magnetoelectric: The coupling χ, which has no unit.
    """

    radius: float
    electric: AnyProfile | PrintedRing | None = None
    magnetic: AnyProfile | None = None
    magnetoelectric: AnyProfile | None = None

    def __post_init__(self) -> None:
        radius = checks.real_number("radius", self.radius)
        if not MIN_RADIUS <= radius <= MAX_RADIUS:
            remedy = f"the limits are {MIN_RADIUS:g} λ and {MAX_RADIUS:g} λ" if radius > 0 else "give a positive one"
            raise DesignError(f"radius is {radius:g} λ: {remedy}.")
        object.__setattr__(self, "radius", radius)
        for kind in KINDS:
            profile = getattr(self, kind)
            if isinstance(profile, numbers.Number) or getattr(profile, "ndim", None) == 0:
                object.__setattr__(self, kind, Profile(checks.complex_number(kind, profile)))
            elif not isinstance(profile, Profile | SteppedProfile | None) and not (
                kind == "electric" and isinstance(profile, PrintedRing)
            ):
                raise DesignError(f"{kind} is {checks.shown(profile)}: give a Profile, a number or None.")
        if isinstance(self.electric, PrintedRing) and (others := list(self._parts)[1:]):
            raise DesignError(f"{', '.join(others)} is given beside a PrintedRing: copper is all of its sheet.")

    @property
    def ring(self) -> PrintedRing | None:
        """The printed copper, if this sheet is that."""
        return self.electric if isinstance(self.electric, PrintedRing) else None

    @property
    def parts(self) -> dict[str, AnyProfile | PrintedRing]:
        """What this sheet carries, by kind: its profiles or its copper. Empty for a bare interface."""
        return self._parts.copy()

    @cached_property
    def _parts(self) -> dict[str, Any]:
        return {kind: part for kind in KINDS if (part := getattr(self, kind)) is not None}

    @cached_property
    def is_smooth(self) -> bool:
        """True when nothing on it has cells or kinks."""
        return all(part.is_smooth for part in self._parts.values())

    @property
    def cells(self) -> int:
        """How many cells there are round the sheet; 0 if it is smooth or bare."""
        return max((part.cells for part in self.parts.values()), default=0)

    @property
    def profiles(self) -> dict[str, AnyProfile]:
        """The ideal profiles this sheet has, by kind. Printed copper is not among them."""
        return self._parts.copy() if self.ring is None else {}

    @property
    def is_lossless(self) -> bool:
        """True when y and z are imaginary and χ is real, or the copper is perfect."""
        if self.ring is not None:
            return self.ring.is_lossless
        return not any((values_of(p) / lossless_unit(kind)).imag.any() for kind, p in self.profiles.items())

    @cached_property
    def has_gain(self) -> bool:
        """True when some field draws power from the sheet at some angle."""
        if self.magnetoelectric:
            phi = np.linspace(0, 2 * np.pi, 1440, endpoint=False)
            y, z, chi = (getattr(self, kind)(phi) if getattr(self, kind) else 0j * phi for kind in KINDS)
            # The smaller eigenvalue of the Hermitian part of [[y, χ], [−χ, z]].
            lowest = (y.real + z.real) / 2 - np.hypot((y.real - z.real) / 2, chi.imag)
            return bool(lowest.min() < -1e-12 * np.abs([y, z, chi]).max())
        sampled = (
            p.samples() for p in self.profiles.values() if not isinstance(p, Profile) or p.coefficients.real.any()
        )
        return any(values.real.min() < -1e-12 * np.abs(values).max() for values in sampled)

    def replace(self, **changes: Any) -> "Sheet":
        """A copy with some arguments changed."""
        return dataclasses.replace(self, **changes)

    def rotated(self, angle: float) -> "Sheet":
        """This sheet turned counter-clockwise by `angle` radians."""
        return self.replace(**{kind: part.rotated(angle) for kind, part in self.parts.items()})
