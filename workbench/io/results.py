"""Results as netCDF. The format has no complex type, so `E` is stored as the plain floats `E_real` and `E_imag`."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from workbench.io.files import MAX_RESULT_BYTES, check_size, check_suffix, damaged_as, reading
from workbench.model import DesignError
from workbench.support.atomic import PathLike, atomic_path

RESULT_VERSION = 1

# The attribute that records, as JSON, what netCDF cannot and `load_result` must put back.
_LAYOUT = "workbench_layout"
_ARRAY = "values"


def save_result(result: xr.Dataset | xr.DataArray, path: PathLike) -> None:
    """Write a result, a study or a network matrix as netCDF-4. The file is replaced whole or not at all.

    Args:
        result: Any Dataset or DataArray that the workbench returned.
        path: The file, ending in .nc.
    """
    if not isinstance(result, xr.Dataset | xr.DataArray):
        raise DesignError(f"result is a {type(result).__name__}: give a Dataset or a DataArray. Projects go to save.")
    check_suffix(path, ".nc")
    check_size(result.nbytes, MAX_RESULT_BYTES, "the result")
    layout: dict[str, Any] = {"version": RESULT_VERSION}
    if isinstance(result, xr.DataArray):
        name = _ARRAY if result.name is None or result.name in result.coords else str(result.name)
        layout |= {"array": name, "name": None if result.name is None else str(result.name)}
        result = result.to_dataset(name=name)
    if stacked := [dim for dim in result.dims if len(result.xindexes.get_all_coords(dim, errors="ignore")) > 1]:
        raise DesignError(f"the dimension {stacked[0]!r} is stacked, which netCDF cannot hold: unstack it first.")
    layout["complex"] = [name for name, variable in result.variables.items() if variable.dtype.kind == "c"]
    layout["coordinates"] = list(result.coords)
    layout["indexes"] = list(result.xindexes)
    variables: dict[Any, xr.Variable] = {}
    for key, variable in result.variables.items():
        attrs = _storable(variable.attrs)
        if variable.dtype.kind != "c":
            variables[key] = xr.Variable(variable.dims, variable.values, attrs)
            continue
        for suffix, values in (("real", variable.values.real), ("imag", variable.values.imag)):
            if f"{key}_{suffix}" in result.variables:
                raise DesignError(f"{key}_{suffix} is the name that a part of {key} is stored under: rename it.")
            variables[f"{key}_{suffix}"] = xr.Variable(variable.dims, values, attrs)
    stored = xr.Dataset(variables, attrs=_storable(result.attrs) | {_LAYOUT: json.dumps(layout)})
    with atomic_path(path) as scratch:
        stored.set_coords([key for key in result.coords if key in stored]).to_netcdf(scratch, engine="h5netcdf")


def _storable(attrs: dict[Any, Any]) -> dict[Any, Any]:
    """netCDF attributes have no booleans and no None."""
    for key, value in attrs.items():
        if value is not None and np.asarray(value).dtype.kind not in "biufU":
            raise DesignError(f"the attribute {key!r} is a {type(value).__name__}: give text or real numbers.")
    return {key: int(v) if isinstance(v, bool | np.bool_) else v for key, v in attrs.items() if v is not None}


def load_result(path: PathLike) -> Any:
    """The Dataset or DataArray that `save_result` wrote, complex again, in memory and with the file closed.

    Args:
        path: The netCDF file.
    """
    with reading(path):
        check_size(Path(path).stat().st_size, 2 * MAX_RESULT_BYTES)
        with (
            damaged_as("a netCDF result"),
            xr.open_dataset(path, engine="h5netcdf", create_default_indexes=False) as file,
        ):
            check_size(file.nbytes, MAX_RESULT_BYTES, "unpacked, the file")
            return _restored(file.load())


def _restored(stored: xr.Dataset) -> xr.Dataset | xr.DataArray:
    if _LAYOUT not in stored.attrs:
        raise DesignError("the file was not written by save_result: open it with xarray.open_dataset.")
    layout = json.loads(stored.attrs[_LAYOUT])
    if layout["version"] > RESULT_VERSION:
        raise DesignError(f"the file has the newer format {layout['version']}: upgrade metasurface-workbench.")
    variables = {key: xr.Variable(v.dims, v.values, _plain(v.attrs)) for key, v in stored.variables.items()}
    for key in layout["complex"]:
        real, imag = variables.pop(f"{key}_real"), variables.pop(f"{key}_imag")
        # real + 1j·imag would turn an infinite part into NaN.
        values = real.values.astype(np.result_type(real.dtype, np.complex64))
        values.imag = imag.values
        variables[key] = real.copy(data=values)
    attrs = {key: value for key, value in _plain(stored.attrs).items() if key != _LAYOUT}
    result = xr.Dataset(variables, attrs=attrs).set_coords(layout["coordinates"])
    for key in layout["indexes"]:
        if key not in result.xindexes:
            result = result.set_xindex(key)
    return result[layout["array"]].rename(layout["name"]) if "array" in layout else result


def _plain(attrs: dict[Any, Any]) -> dict[Any, Any]:
    return {key: value.item() if isinstance(value, np.generic) else value for key, value in attrs.items()}
