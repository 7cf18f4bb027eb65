"""The figures of a study as a table."""

from pathlib import Path

import numpy as np
import xarray as xr

from workbench.io.exporters.csv_file import write_csv
from workbench.io.results import save_result
from workbench.model import DesignError
from workbench.support.atomic import PathLike


def study_columns(study: xr.Dataset) -> dict[str, np.ndarray]:
    """The swept value, each goal's figure, `passed` and `converged`, under headers with their units."""
    if not isinstance(study, xr.Dataset) or "figure" not in study:
        raise DesignError(f"study is a {type(study).__name__} with no figures: give what a study returns.")
    x = study[study.attrs["x"]]
    columns = {_header(x.attrs["long_name"] if x.name == "value" else str(x.name), x.attrs.get("units", "1")): x.values}
    if study.attrs.get("etching_mm"):
        columns["etching (mm)"] = study.etching.values
    for goal, units in zip(study.goal.values, study.figure_units.values, strict=True):
        columns[_header(goal, units)] = study.figure.sel(goal=goal).values
    return columns | {name: study[name].values.astype(int) for name in ("passed", "converged")}


def write_study(study: xr.Dataset, path: PathLike) -> None:
    """Write the figures of a study.

    Args:
        study: What `tolerance_study`, `frequency_sweep`, `parameter_sweep` or `cell_study` returned.
        path: A .csv file, with a row for each solve, or a .nc (netCDF) file, which keeps the whole dataset.
    """
    columns = study_columns(study)
    if Path(path).suffix.lower() == ".nc":
        save_result(study, path)
    else:
        model = [study.attrs.get("sheet_model", "ideal")] * study.error.size
        write_csv(path, columns | {"error": study.error.values, "figures for": model})


def _header(name: str, units: str) -> str:
    return str(name) if units == "1" else f"{name} ({units})"
