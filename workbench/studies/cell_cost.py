"""What a cell count costs."""

import threading
from concurrent.futures import Executor
from functools import partial

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from workbench.engine.dataset import labels
from workbench.model import Design, DesignError
from workbench.realization.cells import cell_counts, patterned_sheets, to_cells
from workbench.studies.study import Goals, Marks, open_study, sweep_values
from workbench.studies.trials import Trial
from workbench.support.progress import Progress

PITCHES = (0.5, 0.4, 0.3, 0.25, 0.2, 0.15, 0.1, 0.05)

# Cells are the one error that costs nothing to lessen, so they get a tenth of what the other studies allow.
_ALLOWANCE = 0.01


def cell_study(
    design: Design,
    goals: Goals,
    cells: ArrayLike | None = None,
    *,
    pitch: ArrayLike | None = None,
    value: str = "centre",
    marks: Marks = None,
    tolerance: float | None = None,
    progress: Progress = False,
    cancel: threading.Event | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
) -> xr.Dataset:
    """What it costs to cut ideal sheets into cells: `to_cells` at each count or pitch, solved as stepped rings.

    Args:
        design: A design with ideal sheets.
        goals: Goals, or in place of any a source, whose figure is the relative change of its outgoing field.
        cells: The counts to try, round every ring.
        pitch: Instead, the widest arcs to try, in wavelengths; by default from 0.5 to 0.05.
        value: What a cell holds, as in `to_cells`.
        marks: The figure at which each goal passes, in the goal's units, or "aim" for the goals' own aims. By default
            a figure passes within about a hundredth of the power of the design as given, or at its aim if easier.
        tolerance: The relative error that each solve must converge to, as in `evaluate`.
        progress: True for a bar, or a function of the fraction done.
        cancel: Once this event is set, `Cancelled` is raised.
        executor: Any `concurrent.futures` executor, or a dask client, to share the solves.
        workers: How many local processes share them instead; by default one for each core.

    Returns:
        The dataset of `parameter_sweep` along `cells` or `pitch`, in which `count` holds the cells round each `ring`.
        The attribute `enough` is the coarsest cut that passes with all finer ones, or NaN.
    """
    if cells is not None and pitch is not None:
        raise DesignError("cells and pitch are both given: give one, since each fixes the other.")
    x = "pitch" if cells is None else "cells"
    values = sweep_values(x, next(given for given in (cells, pitch, PITCHES) if given is not None))
    counts = np.array([cell_counts(to_cells(design, value=value, **{x: entry})) for entry in values])
    rings = patterned_sheets(design)
    counts = counts[:, rings]
    with open_study("cells", design, goals, marks, tolerance, progress, cancel, executor, workers, _ALLOWANCE) as study:
        rows = study.run(partial(_cut, Trial(study.design, study.goals), x, value), values.tolist())
    about = labels("cell pitch", "λ") if x == "pitch" else {"long_name": "cells round each ring"}
    found = study.dataset(x, values if x == "pitch" else values.astype(int), about, rows)
    found = found.assign_coords(ring=rings).assign(count=((x, "ring"), counts, {"long_name": "cells round the ring"}))

    finest_first = np.argsort(-counts.sum(axis=1), kind="stable")
    enough = finest_first[: int(np.cumprod(found.passed.values[finest_first]).sum())]
    chosen = enough[-1] if enough.size else finest_first[0]
    cut_text = f"{', '.join(map(str, counts[chosen]))} cells" + f" (pitch {values[chosen]:g} λ)" * (x == "pitch")
    verdict = f"{cut_text} are {'enough' if enough.size else 'not enough'}"
    found.attrs["enough"] = values[chosen] if enough.size else np.nan
    return study.with_summary(found, rows, f"Rings of {verdict}: {study.describe(rows[chosen])}.")


def _cut(trial: Trial, x: str, value: str, entry: float) -> Trial:
    return trial._replace(design=to_cells(trial.design, value=value, **{x: entry}))  # type: ignore[arg-type]
