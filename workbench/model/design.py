"""Concentric sheets and the media between them."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

from workbench.model import checks
from workbench.model.errors import DesignError, located
from workbench.model.feeds import CoaxFeed, check_feeds_fit, check_one_plate_mode
from workbench.model.limits import MAX_FEEDS, MAX_SHEETS, MIN_FEED_MM
from workbench.model.medium import PEC, Conductor, Medium
from workbench.model.sheet import Sheet
from workbench.model.units import C0

# From the least like hardware to the most.
SHEET_MODELS = ("ideal", "fast model", "copper")


@dataclass(frozen=True)
class Design:
    """Concentric sheets, the media that they bound, and the feeds in the core. It is immutable.

    Args:
        sheets: The N sheets, innermost first. There may be none.
        media: The N + 1 media, core first; by default air. The core may be `PEC`.
        polarization: "TM" (E along the axis) or "TE" (H along it).
        frequency: In Hz. It sets the wavelength that lengths are measured in.
        feeds: Any number of `CoaxFeed`, all in the core. `Port(i)` drives feed i.
        height_mm: The distance between the two plates, which feeds need.

    Examples:
        >>> import workbench as wb
        >>> design = wb.Design([wb.Sheet(1.0, electric=0.5j), wb.Sheet(1.5)], frequency=10e9)
        >>> design.with_sheet(1, radius=2.0).radii
        (1.0, 2.0)
    """

    sheets: Sequence[Sheet] = ()
    media: Sequence[Medium | Conductor] = None  # type: ignore[assignment]
    polarization: str = "TM"
    frequency: float = 10e9
    feeds: Sequence[CoaxFeed] = ()
    height_mm: float | None = None

    def __post_init__(self) -> None:
        sheets = _checked_sheets(self.sheets)
        object.__setattr__(self, "sheets", sheets)
        object.__setattr__(self, "media", _checked_media(self.media, len(sheets)))
        object.__setattr__(self, "polarization", checks.one_of("polarization", self.polarization, ("TM", "TE")))
        object.__setattr__(self, "frequency", checks.positive_number("frequency", self.frequency))
        if self.frequency < 1:
            raise DesignError(f"frequency is {self.frequency:g} Hz: give 1 Hz or more.")
        for index, sheet in enumerate(sheets):
            if sheet.ring is not None:
                with located(f"sheets[{index}]"):
                    sheet.ring.check_fits(1e3 * self.wavelength * sheet.radius)
        if self.height_mm is not None:
            object.__setattr__(self, "height_mm", checks.positive_number("height_mm", self.height_mm))
        object.__setattr__(self, "feeds", checks.items("feeds", self.feeds, MAX_FEEDS))
        if self.feeds:
            self._check_feeds()

    def _check_feeds(self) -> None:
        for index, feed in enumerate(self.feeds):
            if not isinstance(feed, CoaxFeed):
                raise DesignError(f"feeds[{index}] is {checks.shown(feed)}: give a CoaxFeed.")
        if self.polarization != "TM":
            raise DesignError('polarization is "TE", but a coaxial feed launches TM: use "TM", or remove the feeds.')
        if self.media[0] is PEC:
            raise DesignError("media[0] is PEC, but feeds stand in the core: give a Medium, or remove the feeds.")
        if self.height_mm is None:
            raise DesignError("height_mm is missing: feeds need the distance between the plates, such as height_mm=3.")
        if self.height_mm < MIN_FEED_MM:
            raise DesignError(f"height_mm is {self.height_mm:g}: give millimetres, {MIN_FEED_MM:g} or more.")
        check_one_plate_mode(self.height_mm, self.media, self.radii, 1e3 * self.wavelength)
        check_feeds_fit(self.feeds, min(self.radii, default=math.inf), 1e3 * self.wavelength)

    @cached_property
    def radii(self) -> tuple[float, ...]:
        """The sheet radii, in wavelengths."""
        return tuple(sheet.radius for sheet in self.sheets)

    @property
    def wavelength(self) -> float:
        """The free-space wavelength, in metres."""
        return C0 / self.frequency

    @property
    def power_units(self) -> str:
        """The unit of its powers: "W" for all that passes between the plates if it has feeds, or else "W/m"."""
        return "W" if self.feeds else "W/m"

    @cached_property
    def has_gain(self) -> bool:
        """True when any medium or sheet supplies power."""
        return any(part.has_gain for part in (*self.sheets, *self.media) if not isinstance(part, Conductor))

    @cached_property
    def is_smooth(self) -> bool:
        """True when no sheet has cells or kinks, so that the field converges quickly with M."""
        return all(sheet.is_smooth for sheet in self.sheets)

    @cached_property
    def sheet_model(self) -> str:
        """What figures of this design stand for: "ideal" sheets, the "fast model" of printed rings, or "copper".

        A mixture takes the name of its least real sheet.
        """
        if self.is_smooth:
            return "ideal"
        models = (part.sheet_model for sheet in self.sheets for part in sheet.parts.values() if part)
        return min(models, key=SHEET_MODELS.index, default="ideal")

    def layer_of(self, rho: float) -> int:
        """The layer that holds the radius `rho`, in wavelengths; a point on a sheet belongs to the layer outside it."""
        return sum(radius <= rho for radius in self.radii)

    def replace(self, **changes: Any) -> "Design":
        """A copy with the arguments in `changes` changed."""
        return dataclasses.replace(self, **changes)

    def with_sheet(self, index: int, **changes: Any) -> "Design":
        """A copy in which sheet `index`, counted from 0, has some `changes`, such as ``radius=2.1``."""
        if not (sheets := list(self.sheets)):
            raise DesignError("the design has no sheet to change: add one with replace(sheets=..., media=...).")
        index = checks.whole_number("sheet index", index, -len(sheets), len(sheets) - 1)
        sheets[index] = sheets[index].replace(**changes)
        return self.replace(sheets=sheets)

    def rotated(self, angle: float) -> "Design":
        """This design turned counter-clockwise by `angle` radians."""
        sheets, feeds = ([part.rotated(angle) for part in parts] for parts in (self.sheets, self.feeds))
        return self.replace(sheets=sheets, feeds=feeds)


def as_design(value: Any) -> Design:
    """`value` if it is a design."""
    if not isinstance(value, Design):
        raise DesignError(f"design is a {type(value).__name__}: give a Design, such as project.design.")
    return value


def _checked_sheets(value: Any) -> tuple[Sheet, ...]:
    sheets = checks.items("sheets", value, MAX_SHEETS)
    for index, sheet in enumerate(sheets):
        if not isinstance(sheet, Sheet):
            raise DesignError(f"sheets[{index}] is {checks.shown(sheet)}: give a Sheet.")
    for inner, outer in pairwise(sheet.radius for sheet in sheets):
        if outer == inner:
            raise DesignError(f"two sheets have the same radius, {outer:g} λ: move one, or merge their profiles.")
        if outer < inner:
            raise DesignError(
                f"radius {outer:g} λ comes after radius {inner:g} λ: radii must increase from the core outward."
            )
    return sheets


def _checked_media(value: Any, sheets: int) -> tuple[Medium | Conductor, ...]:
    if value is None:
        return (Medium(),) * (sheets + 1)
    media = checks.items("media", value, MAX_SHEETS + 1)
    if len(media) != sheets + 1:
        raise DesignError(
            f"media has {len(media)} entries: {sheets} sheets bound {sheets + 1} layers, core and outside included."
        )
    for index, medium in enumerate(media):
        if medium is PEC and (index > 0 or not sheets):
            raise DesignError(f"media[{index}] is PEC: only a core inside a sheet can be; use a lossy Medium.")
        if not isinstance(medium, Medium | Conductor):
            raise DesignError(f"media[{index}] is {checks.shown(medium)}: give a Medium.")
    return media
