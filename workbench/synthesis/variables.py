"""The real numbers that the optimiser moves, and the design they stand for."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from workbench.model import Design, Profile, Sheet
from workbench.model.units import K0
from workbench.synthesis.laws import Law, ideal_law


class Range(NamedTuple):
    """The real part of profile / `unit` stays from `low` to `high` at every angle.

    If there is a `gap`, the whole profile also stays below its first value or above its second.
    """

    unit: complex
    low: float
    high: float
    gap: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class TunedProfile:
    """A profile whose coefficients are `fixed` + `basis` · x. `present` is the x nearest the given design."""

    sheet: int
    kind: str
    fixed: np.ndarray
    basis: np.ndarray
    present: np.ndarray
    ranges: tuple[Range, ...]
    law: Law = ideal_law


@dataclass(frozen=True, eq=False)
class Variables:
    """x holds the variables of each of `profiles`, then k₀ times the shift of each of the `moving` sheets.

    The radii keep to `gaps` · (their part of x) ≤ `room`. If they may roam, `span` is the range that they may take.
    """

    design: Design
    profiles: tuple[TunedProfile, ...]
    moving: tuple[int, ...] = ()
    gaps: np.ndarray = field(default_factory=lambda: np.zeros((0, 0)))
    room: np.ndarray = field(default_factory=lambda: np.zeros(0))
    span: tuple[float, float] | None = None

    @cached_property
    def slices(self) -> list[slice]:
        """The part of x that belongs to each profile."""
        return [slice(*ends) for ends in pairwise(accumulate((p.present.size for p in self.profiles), initial=0))]

    @cached_property
    def radius_slice(self) -> slice:
        return slice(sum(profile.present.size for profile in self.profiles), None)

    @cached_property
    def present(self) -> np.ndarray:
        """The x nearest the given design."""
        return np.concatenate([*(profile.present for profile in self.profiles), np.zeros(len(self.moving))])

    def design_at(self, x: np.ndarray) -> Design:
        """The design that `x` stands for."""
        radii, profiles = list(self.design.radii), [sheet.parts for sheet in self.design.sheets]
        for tuned, part in zip(self.profiles, self.slices, strict=True):
            profiles[tuned.sheet][tuned.kind] = Profile.from_coefficients(
                (tuned.fixed + tuned.basis @ x[part]).tolist()
            )
        for sheet, shift in zip(self.moving, x[self.radius_slice], strict=True):
            radii[sheet] += shift / K0
        return self.design.replace(sheets=[Sheet(r, **kinds) for r, kinds in zip(radii, profiles, strict=True)])  # type: ignore[arg-type]
