"""Network matrices as DataArrays that know their kind and their ports, and back."""

import json
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from workbench.engine.network.ports import CircleWaves, ReferenceCircle, waves_of
from workbench.model import PEC, DesignError, Medium, checks

_AXES = ("row", "column")
_SIDES, _WAVES, _FIELDS = ("side", "inner", "outer"), ("wave", "outward", "inward"), ("field", "E", "H")
# For each kind, what the halves of its rows and of its columns stand for, and their names.
_HALVES = {"S": (_SIDES, _SIDES), "wave": (_WAVES, _WAVES), "ABCD": (_FIELDS, _FIELDS), "T": (_FIELDS, _WAVES)}


class Network(NamedTuple):
    """A plain matrix of `kind` "S", "wave", "ABCD" or "T". `error` is what rounding is known to have cost it."""

    kind: str
    values: np.ndarray
    inner: ReferenceCircle
    outer: ReferenceCircle
    error: float = 0.0

    @property
    def M(self) -> int:
        return len(self.values) // 4

    @property
    def waves(self) -> tuple[CircleWaves, CircleWaves]:
        return waves_of(self.inner, self.M), waves_of(self.outer, self.M)


def labelled(network: Network) -> xr.DataArray:
    """The DataArray that users get. Its coordinates and attributes are all of types that netCDF holds."""
    attrs: dict[str, Any] = {"long_name": f"{network.kind} matrix", "kind": network.kind, "M": network.M}
    attrs |= {"error": network.error, "polarization": network.inner.polarization, "frequency": network.inner.frequency}
    attrs["sheet_model"] = "ideal"
    for side, port in (("inner", network.inner), ("outer", network.outer)):
        fill = port.medium
        parts = [[value.real, value.imag] for value in (fill.eps, fill.mu)] if isinstance(fill, Medium) else "PEC"
        attrs |= {f"{side}_radius": port.radius, f"{side}_medium": json.dumps(parts)}
    return xr.DataArray(network.values, _coordinates(network.kind, network.M), _AXES, network.kind, attrs)


@lru_cache(maxsize=16)
def _coordinates(kind: str, M: int) -> xr.Coordinates:
    modes, coords = np.arange(-M, M + 1), {}
    for axis, (meaning, *halves) in zip(_AXES, _HALVES[kind], strict=True):
        coords[axis] = (axis, np.array([f"{half} {mode}" for half in halves for mode in modes]))
        coords[f"{axis}_{meaning}"] = (axis, np.repeat(halves, modes.size))
        coords[f"{axis}_mode"] = (axis, np.tile(modes, 2))
    holder = xr.Dataset(coords=coords)
    for name in set(coords) - set(_AXES):
        holder = holder.set_xindex(name)
    return holder.coords


def network_of(matrix: xr.DataArray, kinds: tuple[str, ...] = ("S", "wave", "ABCD")) -> Network:
    """The inverse of `labelled`, for a matrix of one of `kinds`."""
    if not isinstance(matrix, xr.DataArray) or "inner_medium" not in matrix.attrs:
        raise DesignError(
            f"matrix is a {type(matrix).__name__} with no ports: give a result of s_matrix, wave_matrix or "
            "abcd_matrix. For numbers of your own, use such a result's .copy(data=...)."
        )
    attrs = matrix.attrs
    if attrs["kind"] not in kinds:
        raise DesignError(f"matrix is of kind {attrs['kind']}: give one of kind {' or '.join(kinds)}.")
    expected = _coordinates(attrs["kind"], int(attrs["M"]))
    if set(matrix.dims) != set(_AXES) or not all(np.array_equal(matrix[axis], expected[axis]) for axis in _AXES):
        raise DesignError("matrix has lost or reordered some rows or columns: give the whole matrix.")

    def port(side: str) -> ReferenceCircle:
        parts = json.loads(attrs[f"{side}_medium"])
        medium = PEC if parts == "PEC" else Medium(*(complex(*part) for part in parts))
        return ReferenceCircle(float(attrs[f"{side}_radius"]), medium, attrs["polarization"], float(attrs["frequency"]))

    values = matrix.transpose(*_AXES).values.astype(complex)
    return Network(attrs["kind"], values, port("inner"), port("outer"), float(attrs["error"]))


def block(matrix: xr.DataArray, row: str, column: str) -> xr.DataArray:
    """One quarter of a network matrix, as (row_mode, column_mode).

    The halves are "inner" and "outer" for S, "outward" and "inward" for a wave matrix, and "E" and "H" for
    ABCD. So S₂₁ is ``block(S, "outer", "inner")`` and C is ``block(abcd, "H", "E")``.

    Args:
        matrix: An S, wave, ABCD or T matrix.
        row: The half of its rows.
        column: The half of its columns.
    """
    network = network_of(matrix, tuple(_HALVES))
    i, j = (
        halves.index(checks.one_of(axis, name, halves))
        for axis, name, (_, *halves) in zip(_AXES, (row, column), _HALVES[network.kind], strict=True)
    )
    modes = np.arange(-network.M, network.M + 1)
    quarter = network.values.reshape(2, modes.size, 2, modes.size)[i, :, j]
    return xr.DataArray(quarter, {"row_mode": modes, "column_mode": modes}, name=network.kind)
