"""Field cuts and far-field patterns as CSV, in SI."""

import warnings
from collections.abc import Hashable

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from workbench.engine.dataset import solution_of
from workbench.engine.farfield import angles_for, far_field
from workbench.engine.fieldmap import default_extent
from workbench.engine.fields import field
from workbench.io.exporters.csv_file import write_csv
from workbench.model import ConvergenceWarning, DesignError, checks
from workbench.support.atomic import PathLike

MAX_POINTS = 100_000
_MODELS = {"ideal": "ideal sheets", "fast model": "fast model of the copper", "copper": "on copper"}


def write_cut(
    result: xr.Dataset,
    path: PathLike,
    *,
    radius: float | None = None,
    phi: float | None = None,
    extent: float | None = None,
    points: int | None = None,
    part: str = "total",
) -> None:
    """Write the three field components round the circle of `radius`, or along the ray at `phi` out to `extent`.

    Args:
        result: What `solve` returned.
        path: The CSV file to write. Its values are in SI.
        radius: In wavelengths; by default a quarter beyond the outermost sheet or line source.
        phi: In radians. With none, the cut is the circle.
        extent: In wavelengths, with the same default as `radius`.
        points: How many rows.
        part: As in `field`: "total", "incident" or "scattered".
    """
    solution = solution_of(result)
    if (radius if phi is not None else extent) is not None:
        raise DesignError("give radius for a cut round a circle, or phi and extent for a cut along a ray, not both.")
    name, given = ("radius", radius) if phi is None else ("extent", extent)
    reach = default_extent(solution) if given is None else checks.positive_number(name, given)
    if phi is None:
        rho, angles = np.broadcast_arrays(reach, angles_for(solution, _whole_turn(points)))
    else:
        count = checks.whole_number("points", 501 if points is None else points, 2, MAX_POINTS)
        rho, angles = np.broadcast_arrays(np.linspace(0, reach, count), checks.real_number("phi", phi))
    # A point on a sheet takes the value outside it, so rounding must not carry some of a circle inside.
    x, y = (rho * (1 + 1e-15) * wave(angles) for wave in (np.cos, np.sin))
    metres = solution.design.wavelength
    columns = {"rho (m)": rho * metres, "phi (rad)": angles, "x (m)": x * metres, "y (m)": y * metres}
    _write(path, columns, field(result, x, y, part))


def write_pattern(result: xr.Dataset, path: PathLike, points: int | None = None) -> None:
    """Write `far_field` over a whole turn: the complex pattern, directivity, and any realised gain or scattering width.

    Args:
        result: What `solve` returned.
        path: The CSV file to write. Its values are in SI.
        points: How many angles; by default every degree or finer.
    """
    far = far_field(result, _whole_turn(points))
    for name in (name for name in ("directivity", "realized_gain") if name in far):
        with np.errstate(divide="ignore"):
            far[f"{name}_in_dB"] = ("phi", 10 * np.log10(far[name].values), {"units": "dB"})
    _write(path, {"phi (rad)": far.phi.values}, far)


def _whole_turn(points: int | None) -> np.ndarray | None:
    if points is None:
        return None
    return np.linspace(0, 2 * np.pi, checks.whole_number("points", points, 2, MAX_POINTS), endpoint=False)


def _write(path: PathLike, positions: dict[str, ArrayLike], data: xr.Dataset) -> None:
    columns = {header: np.asarray(values) for header, values in positions.items()}
    for name, variable in data.data_vars.items():
        if variable.ndim:
            columns |= _columns(name, variable)
    if errors := [data.attrs[name] for name in ("local_error", "feed_error") if name in data.attrs]:
        # Hardware is modelled more or less closely, so the file says how, in a column that any reader takes.
        model = _MODELS[data.attrs["sheet_model"]]
        columns[f"{model}: model error"] = np.full(len(columns["phi (rad)"]), max(errors))
    if not data.attrs["converged"]:
        # The file outlives the warning, so it carries the figure too.
        error = data.attrs["error"]
        columns["not converged: relative error"] = np.full(len(columns["phi (rad)"]), error)
        notice = f"The exported field has not converged: its error is about {error:.1e}."
        warnings.warn(notice, ConvergenceWarning, stacklevel=3)
    write_csv(path, columns)


def _columns(name: Hashable, variable: xr.DataArray) -> dict[str, np.ndarray]:
    header = f"{str(name).removesuffix('_in_dB').replace('_', ' ')} ({variable.attrs['units']})"
    if variable.dtype.kind != "c":
        return {header: variable.values}
    return {f"Re {header}": variable.values.real, f"Im {header}": variable.values.imag}
