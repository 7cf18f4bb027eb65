"""How many sheets to try, and where the added ones begin."""

from typing import Any

from workbench.goals.base import Goal
from workbench.model import Design, DesignError, Sheet, checks
from workbench.model.limits import MAX_SHEETS
from workbench.synthesis.freedom import Freedom

_FIRST_SHEETS = 3
_DEFAULT_SPACING = 0.3
# Sheets with no room left begin this far apart, and the bounds then spread them inward.
_CROWDED = 1e-3


def sheet_counts(design: Design, goals: tuple[Goal, ...], freedom: Freedom, max_sheets: Any) -> list[int]:
    """The numbers of sheets to try, in turn."""
    count = len(design.sheets)
    if max_sheets is None:
        return [count]
    first = max(count, _FIRST_SHEETS)
    last = checks.whole_number("max_sheets", max_sheets, first, MAX_SHEETS)
    if not count and not freedom.roams:
        raise DesignError("sheets is empty: give at least one to follow, or free_radii=True and a max_radius.")
    if all(goal.aim is None for goal in goals):
        raise DesignError("max_sheets adds sheets until the aims are met, and no goal has one: give a goal an `aim`.")
    reach, inner = grown(design, last, freedom).radii[-1], max(design.radii, default=freedom.max_radius or 0)
    for source in (source for goal in goals for source in goal.sources if source.position is not None):
        if inner < (rho := source.centre(design)[0]) <= reach + 1e-9:
            raise DesignError(f"max_sheets is {last}: new sheets would enclose the source at {rho:g} λ; give fewer.")
    # A search over a band, or for copper, takes too long to be run for every count.
    slow = freedom.printer is not None or any(goal.band for goal in goals)
    return sorted({first, *range(last, first + slow, -2 if slow else -1), last})


def grown(design: Design, count: int, freedom: Freedom) -> Design:
    """`design` with bare sheets added outside until it has `count`: at its last spacing, or as `max_radius` allows."""
    if not (added := range(1, count - len(design.sheets) + 1)):
        return design
    radii = design.radii
    # The last two faces may be those of a thin substrate.
    spacing = radii[-1] - radii[-2] if len(radii) > 1 and radii[-1] - radii[-2] >= 0.1 else _DEFAULT_SPACING
    last = max(radii, default=(freedom.max_radius or 0) * (1 - _CROWDED * count))
    if freedom.roams and freedom.max_radius is not None:
        spacing = max(min(spacing, (freedom.max_radius - last) / len(added)), _CROWDED * last)
    sheets = [*design.sheets, *(Sheet(round(last + step * spacing, 12)) for step in added)]
    return design.replace(sheets=sheets, media=[*design.media, *(design.media[-1] for _ in added)])
