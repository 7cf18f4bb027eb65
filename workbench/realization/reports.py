"""A layout in words, for every front end."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import xarray as xr

from workbench.engine.dataset import design_of
from workbench.goals.base import Goal
from workbench.goals.merit import evaluate
from workbench.realization.closed_forms import MAX_PERIOD
from workbench.realization.rings import EMPTY, MAX_PHASE_STEP, NEAR_SHORT

# By `Design.sheet_model`.
FIGURES_STAND_FOR = {
    "ideal": "The figures are for ideal sheets, not for copper.",
    "fast model": "The figures come from the fast model of the printed rings, not from their copper.",
    "copper": "The figures are those of the copper.",
}


def layout_report(layout: xr.Dataset, goals: Sequence[Goal] = ()) -> list[str]:
    """The paragraphs that describe `layout`: its summary, the cells that cannot be made, and its figures as drawn."""
    caveat = " for ideal cells; the copper may be far off" if layout.attrs["ideal_cells"] else ""
    figures = [f"As drawn, {figure.label}: {figure.text}{caveat}" for figure in evaluate(design_of(layout), goals)]
    return [layout.attrs["summary"], *_unmakeable(layout), *figures]


def layout_summary(layout: xr.Dataset, reach: Sequence[tuple[float, float]]) -> str:
    """Sizes, verdict and cautions. `reach` holds the ranges of η₀B that the cells of an ideal sheet can have."""
    height, limit, total = layout.attrs["height_mm"], layout.attrs["height_limit_mm"], layout.sizes["cell"]
    lengths = ", ".join(f"{length:.1f}" for length in layout.length.values)
    rows = "/".join(f"{count:g}" for count in dict.fromkeys(layout.rows.values.tolist()))
    rows = {"0.5": "half a row", "1": "1 row"}.get(rows, f"{rows} rows")
    sentences = [
        f"{total} cells in {rows}, on strips {lengths} mm long and {height:g} mm high.",
        f"The height is below λ/2 in the densest layer, {limit:.4g} mm."
        if layout.attrs["height_ok"]
        else f"The height is too great: from λ/2 in the densest layer, {limit:.4g} mm, waves can vary along z.",
    ]
    problems = Counter(filter(None, layout.problem.values.tolist()))
    causes = "; ".join(f"{problem}: {count}" for problem, count in problems.most_common())
    if not problems:
        sentences.append("Every cell can be made.")
    elif reach:
        ranges = " and ".join("{:g} to {:g}".format(*(float(f"{end:.3g}") for end in ends)) for ends in reach)
        sentences.append(
            f"{problems.total()} cells cannot be made ({causes}) and are drawn as the nearest that can. "
            f"On the outermost ring the cells reach η₀B = {ranges}."
        )
    else:
        feature = layout.attrs["min_feature_mm"]
        sentences.append(f"{problems.total()} cells cannot be made with {feature:g} mm features ({causes}).")
    return " ".join(sentences + [f"Warning: {caution}" for caution in _cautions(layout)])


def _cautions(layout: xr.Dataset) -> list[str]:
    counted = {
        "are highly inductive, and so lossy: they need a very thin strip or a meander, or with η₀B below "
        f"{NEAR_SHORT:g} carry nearly a short circuit's current.": layout.highly_inductive,
        f"vary fast, by over {np.degrees(MAX_PHASE_STEP):.0f}° of transmission phase from a neighbour, so local "
        "periodicity is in doubt: use more cells or a lower K.": layout.abrupt,
        f"have a period above {MAX_PERIOD:g} λ, outside the range of the closed forms.": ~layout.within_validity,
        "have a shape that is listed but not drawn: only a gap or a strip in mm is.": (layout["shape"] != EMPTY)
        & (layout.copper_width == 0),
    }
    cautions = [f"{int(cells.sum())} cells {text}" for text, cells in counted.items() if cells.any()]
    if layout.attrs["polarization"] == "TE":
        cautions.append("conducting plates would short a TE field, so build the sheets tall and without them.")
    if reason := layout.attrs["ideal_cells"]:
        cautions.append(f"figures as drawn are for ideal cells and may be far off, because {reason}")
    return cautions


def _unmakeable(layout: xr.Dataset) -> list[str]:
    lines = []
    for sheet, number in zip(layout.ring.values, layout.ring_number.values, strict=True):
        numbers = 1 + layout.number.values[(layout.sheet.values == sheet) & ~layout.makeable.values]
        if numbers.size:
            runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
            spans = (f"{run[0]}–{run[-1]}" if run.size > 1 else f"{run[0]}" for run in runs)
            lines.append(f"Cannot be made on sheet {number}: cells {', '.join(spans)}")
    return lines
