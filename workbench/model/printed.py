"""A sheet given by its copper rather than by an admittance."""

import dataclasses
import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from workbench.model import checks
from workbench.model.errors import DesignError
from workbench.model.limits import MAX_MAGNITUDE
from workbench.model.profile import Profile

MAX_PRINTED_CELLS = 2000

# Sizes that agree to this share differ only by rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class PrintedRing:
    """A ring of copper rectangles, which `solve` treats full-wave. Give it as a sheet's `electric`.

    Cell n fills the angles from start + nΔ to start + (n+1)Δ, Δ = 2π/cells, with its rectangle in the middle.
    The pattern repeats along z, with one row centred on the lower plate.

    Args:
        widths_mm: Each rectangle's size along φ, in mm, or one number for all.
        lengths_mm: Each rectangle's size along z, in mm. 0 is an empty cell, and `period_mm` an endless strip.
        period_mm: The distance from one row to the next, in mm.
        start: The angle at which the first cell begins, in radians.
        conductivity: Of the metal, in S/m (copper has 5.8e7). None is a perfect conductor.
        profile: The admittance that the cells were cut to, kept for tuning. The solver ignores it.

    >>> ring = PrintedRing(widths_mm=2.5, lengths_mm=[5.0, 6.0, 0.0], period_mm=6.0)
    >>> ring.etched(0.25).lengths_mm
    (4.5, 6.0, 0.0)
    """

    widths_mm: Sequence[float]
    lengths_mm: Sequence[float]
    period_mm: float
    start: float = 0.0
    conductivity: float | None = None
    profile: Profile | None = None

    is_smooth: ClassVar[bool] = False
    sheet_model: ClassVar[str] = "copper"

    def __post_init__(self) -> None:
        period, lengths = checks.positive_number("period_mm", self.period_mm), _sizes("lengths_mm", self.lengths_mm)
        if not lengths:
            raise DesignError("lengths_mm is empty: give at least one cell.")
        if (longest := max(lengths)) > period * (1 + _ROUNDING):
            raise DesignError(
                f"lengths_mm[{lengths.index(longest)}] is {longest:g}, more than period_mm, {period:g}: "
                "give the period itself for an endless strip."
            )
        lengths = tuple(period if length >= period * (1 - _ROUNDING) else length for length in lengths)
        if isinstance(self.widths_mm, numbers.Number) or getattr(self.widths_mm, "ndim", None) == 0:
            widths = (checks.non_negative("widths_mm", self.widths_mm),) * len(lengths)
        elif len(widths := _sizes("widths_mm", self.widths_mm)) != len(lengths):
            raise DesignError(
                f"widths_mm has {len(widths)} entries and lengths_mm has {len(lengths)}: give one of each per cell."
            )
        if not isinstance(self.profile, Profile | None):
            raise DesignError(f"profile is {checks.shown(self.profile)}: give a Profile or None.")
        object.__setattr__(self, "widths_mm", widths)
        object.__setattr__(self, "lengths_mm", lengths)
        object.__setattr__(self, "period_mm", period)
        object.__setattr__(self, "start", checks.real_number("start", self.start))
        if self.conductivity is not None:
            object.__setattr__(self, "conductivity", checks.positive_number("conductivity", self.conductivity))

    @property
    def cells(self) -> int:
        """How many cells there are, empty ones included."""
        return len(self.lengths_mm)

    @property
    def centres(self) -> np.ndarray:
        """The angle of the middle of each cell, in radians."""
        return self.start + (np.arange(self.cells) + 0.5) * 2 * np.pi / self.cells

    @cached_property
    def has_copper(self) -> np.ndarray:
        """True for each cell that is not empty. A sliver that only rounding has left does not count."""
        present = np.minimum(self.widths_mm, self.lengths_mm) > _ROUNDING * self.period_mm
        present.flags.writeable = False
        return present

    @cached_property
    def has_patches(self) -> bool:
        """True when some copper is shorter than the period, so that the field varies along z."""
        return bool((self.has_copper & (np.array(self.lengths_mm) < self.period_mm)).any())

    @property
    def is_lossless(self) -> bool:
        """True when the metal is a perfect conductor, or there is none."""
        return self.conductivity is None or not self

    def __bool__(self) -> bool:
        """False for a ring with no copper."""
        return bool(self.has_copper.any())

    def replace(self, **changes: Any) -> "PrintedRing":
        """A copy with some arguments changed.

        Args:
            **changes: Any arguments of `PrintedRing`.
        """
        return dataclasses.replace(self, **changes)

    def rotated(self, angle: float) -> "PrintedRing":
        """This ring turned counter-clockwise.

        Args:
            angle: In radians.
        """
        angle = checks.real_number("angle", angle)
        return self.replace(
            start=self.start + angle, profile=None if self.profile is None else self.profile.rotated(angle)
        )

    def etched(self, mm: float) -> "PrintedRing":
        """This ring with every copper edge moved inward.

        Endless strips stay endless and empty cells empty. A rectangle etched away leaves an empty cell, and one
        that grows across its gap becomes a strip.

        Args:
            mm: How far each edge moves, in mm. Negative is outward.
        """
        loss, present = 2 * checks.real_number("mm", mm), self.has_copper
        widths, lengths = np.array(self.widths_mm), np.array(self.lengths_mm)
        widths = np.where(present, np.maximum(widths - loss, 0), widths)
        lengths = np.where(present & (lengths < self.period_mm), np.clip(lengths - loss, 0, self.period_mm), lengths)
        return self.replace(widths_mm=widths.tolist(), lengths_mm=lengths.tolist())

    def check_fits(self, radius_mm: float) -> None:
        """Raise `DesignError` if neighbouring rectangles would touch or overlap.

        Args:
            radius_mm: The radius of the ring, in mm.
        """
        pitch = 2 * math.pi * checks.positive_number("radius_mm", radius_mm) / self.cells
        if max(self.widths_mm) < pitch * (1 - _ROUNDING):
            return
        widths = np.where(self.has_copper, self.widths_mm, 0.0)
        needed = (widths + np.roll(widths, -1)) / 2
        if needed.max() >= pitch * (1 - _ROUNDING):
            cell = int(needed.argmax())
            following = (cell + 1) % self.cells
            raise DesignError(
                f"cells {cell} and {following} are {widths[cell]:.4g} and {widths[following]:.4g} mm wide, but at a "
                f"radius of {radius_mm:.4g} mm their centres are only {pitch:.4g} mm apart, so they touch: use "
                "narrower copper, fewer cells or a larger radius."
            )


def _sizes(name: str, values: Any) -> tuple[float, ...]:
    # A slider makes dozens of rings a second, and their numbers need only this much of a look.
    short = type(values) in (tuple, list) and 0 < len(values) <= MAX_PRINTED_CELLS
    if short and set(map(type, values)) == {float} and min(values) >= 0 and sum(values) <= MAX_MAGNITUDE:
        return tuple(values)
    entries = checks.items(name, values, MAX_PRINTED_CELLS)
    return tuple(checks.non_negative(f"{name}[{i}]", value) for i, value in enumerate(entries))
