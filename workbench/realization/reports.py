"""A layout in words, for every front end."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from workbench.engine.dataset import design_of
from workbench.goals.base import Goal
from workbench.goals.merit import evaluate


def layout_report(layout: xr.Dataset, goals: Sequence[Goal] = ()) -> list[str]:
    """The paragraphs that describe `layout`: its summary, the cells that cannot be made, and its figures as drawn."""
    figures = [f"As drawn, {figure.label}: {figure.text}" for figure in evaluate(design_of(layout), goals)]
    return [layout.attrs["summary"], *_unmakeable(layout), *figures]


def _unmakeable(layout: xr.Dataset) -> list[str]:
    lines = []
    for sheet in layout.ring.values:
        numbers = 1 + layout.number.values[(layout.sheet.values == sheet) & ~layout.makeable.values]
        if numbers.size:
            runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
            spans = (f"{run[0]}–{run[-1]}" if run.size > 1 else f"{run[0]}" for run in runs)
            lines.append(f"Cannot be made on sheet {sheet + 1}: cells {', '.join(spans)}")
    return lines
