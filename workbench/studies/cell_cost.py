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
    """Cut `design` as `to_cells` does, for each count of `cells` or each `pitch`, and solve the stepped rings.

    By default the pitch runs from λ/2 to λ/20. The other arguments, and the dataset, are as in `parameter_sweep`;
    the dimension is `cells` or `pitch`, and `count` holds the cells round each `ring`. The default marks let a
    hundredth of the power go astray. `attrs["enough"]` is the coarsest cut that passes with all finer ones, or NaN.
    """
    if cells is not None and pitch is not None:
        raise DesignError("cells and pitch are both given: give one, since each fixes the other.")
    x = "pitch" if cells is None else "cells"
    values = sweep_values(x, next(given for given in (cells, pitch, PITCHES) if given is not None))
    with open_study("cells", design, goals, marks, tolerance, progress, cancel, executor, workers, _ALLOWANCE) as study:
        cut = partial(_cut, Trial(study.design, study.goals), x, value)
        rings = patterned_sheets(study.design)
        counts = np.array([cell_counts(cut(entry).design) for entry in values])[:, rings]
        rows = study.run(cut, values.tolist())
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
