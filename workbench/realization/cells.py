"""Cut smooth sheets into rings of unit cells."""

import math
from collections.abc import Sequence

import numpy as np

from workbench.model import Design, DesignError, Profile, SteppedProfile, checks
from workbench.model.design import as_design
from workbench.model.limits import MAX_CELLS, MAX_SHEETS
from workbench.model.profile import AnyProfile

DEFAULT_PITCH = 0.1

# Holding a value across a cell weakens order k by sinc(k/cells). Each rule weights it first by this power of that.
CELL_VALUES = {"centre": 0, "mean": 1, "matched": -1}


def to_cells(
    design: Design, cells: int | Sequence[int] | None = None, *, pitch: float | None = None, value: str = "centre"
) -> Design:
    """`design` with every profile cut into equal cells, the first starting at φ = 0. Printed rings stay as they are.

    Args:
        design: The design to cut.
        cells: How many round every ring, or one count for each sheet that has a profile.
        pitch: Instead, the widest a cell may be along its arc, in wavelengths. With neither, the pitch is λ/10
            and a ring that is already stepped keeps its cells.
        value: What a cell holds. "centre" is the profile at its middle, which weakens order k by sinc(k/cells), and
            "mean" the average across it, which does so twice. "matched" gives the ring exactly the profile's own
            Fourier coefficients up to order K.

    >>> from workbench import Sheet
    >>> to_cells(Design([Sheet(1.0, electric=0.5j)]), pitch=0.25).sheets[0].cells
    26
    """
    design, value = as_design(design), checks.one_of("value", value, CELL_VALUES)
    for index, count in _counts(design, cells, pitch).items():
        profiles = design.sheets[index].profiles
        design = design.with_sheet(index, **{kind: _cut(p, count, value) for kind, p in profiles.items()})
    return design


def patterned_sheets(design: Design) -> list[int]:
    """The indices of the sheets that have an ideal profile."""
    return [index for index, sheet in enumerate(design.sheets) if sheet.profiles]


def printed_sheets(design: Design) -> list[int]:
    """The indices of the sheets that are printed copper."""
    return [index for index, sheet in enumerate(design.sheets) if sheet.ring is not None]


def cell_counts(design: Design) -> list[int]:
    """The number of cells round each sheet, 0 where it is smooth or bare."""
    return [sheet.cells for sheet in design.sheets]


def _counts(design: Design, cells: int | Sequence[int] | None, pitch: float | None) -> dict[int, int]:
    sheets = patterned_sheets(design)
    if not sheets and printed_sheets(design):
        if cells is None and pitch is None:
            return {}
        raise DesignError("design is printed, so its cells are fixed: for others, synthesize with another process.")
    if not sheets:
        raise DesignError("design has no sheet with a profile, so there is nothing to cut into cells: add one.")
    if cells is None:
        widest = DEFAULT_PITCH if pitch is None else checks.positive_number("pitch", pitch)
        if 2 * math.pi * design.radii[sheets[-1]] / widest > MAX_CELLS:
            raise DesignError(f"pitch is {widest:g} λ, which makes more than {MAX_CELLS} cells a ring: widen it.")
        present = cell_counts(design) if pitch is None else [0] * len(design.sheets)
        return {i: present[i] or math.ceil(2 * math.pi * design.radii[i] / widest * (1 - 1e-12)) for i in sheets}
    if pitch is not None:
        raise DesignError("cells and pitch are both given: give one, since each fixes the other.")
    counts = checks.items("cells", cells, MAX_SHEETS) if np.iterable(cells) else (cells,) * len(sheets)
    if len(counts) != len(sheets):
        raise DesignError(f"cells has {len(counts)} entries: give one count, or {len(sheets)}, one for each ring.")
    return {i: checks.whole_number("cells", count, 1, MAX_CELLS) for i, count in zip(sheets, counts, strict=True)}


def _cut(profile: AnyProfile, count: int, value: str) -> SteppedProfile:
    edges = np.arange(count + 1) * 2 * np.pi / count
    centres = (edges[1:] + edges[:-1]) / 2
    if isinstance(profile, SteppedProfile):
        if len(profile.values) == count:
            return profile
        return SteppedProfile(tuple(profile(centres) if value == "centre" else _means(profile, edges)))
    highest = max((k for k, pair in enumerate(zip(profile.q, profile.r, strict=True), 1) if any(pair)), default=0)
    if value == "matched" and count <= 2 * highest:
        raise DesignError(f"cells is {count}: matching a profile of order {highest} needs more than {2 * highest}.")
    weight = np.sinc(np.arange(1, highest + 1) / count) ** CELL_VALUES[value]
    weighted = Profile(profile.p0, tuple(weight * profile.q[:highest]), tuple(weight * profile.r[:highest]))
    return SteppedProfile(tuple(weighted(centres)))


def _means(profile: SteppedProfile, edges: np.ndarray) -> np.ndarray:
    """The average of one ring between the edges of another, from its running integral."""
    values = profile.samples()
    turns, part = np.divmod((edges - profile.start) / (2 * np.pi), 1)
    running = np.append(0, np.cumsum(values)) / values.size
    integral = turns * running[-1] + np.interp(part, np.linspace(0, 1, values.size + 1), running)
    return np.diff(integral) * (edges.size - 1)
