"""The variables of a MATLAB file, from version 4 to version 7.3, as tables."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from workbench.io.files import MAX_UNPACKED_BYTES, check_cells, check_columns, check_size, damaged_as
from workbench.io.tables.columns import Column, Table
from workbench.model import DesignError

_HEADER_BYTES = 128
_COMPRESSED = 15
_DEEPEST = 4


def tables_from_matlab(content: bytes, one_per_row: str | None) -> list[Table]:
    """A table for each length of vector, with a column for each vector and for each column of a matrix.

    The text variable `NAME_unit` is the unit of NAME. If a name ends in `one_per_row`, there is one table, with
    a row for each entry of that variable.
    """
    with damaged_as("a MATLAB file"):
        variables = dict(_hdf5_variables(content) if _is_hdf5(content) else _variables(content))
    arrays = {name: np.atleast_2d(value) for name, value in variables.items() if not isinstance(value, str)}
    arrays = {name: array for name, array in arrays.items() if array.ndim == 2 and array.size}
    check_cells(sum(array.size for array in arrays.values()))
    if not arrays:
        raise DesignError(
            "the file has no numeric vector or matrix: save plain arrays, or a MATLAB table with writetable."
        )
    lengths = [array.size for name, array in arrays.items() if one_per_row and name.casefold().endswith(one_per_row)][
        :1
    ]
    lengths = lengths or [array.size for array in arrays.values() if 1 in array.shape and array.size > 1]
    lengths = lengths or [max(array.shape) for array in arrays.values()]
    check_columns(len(arrays))
    units = {name: value.strip() for name, value in variables.items() if isinstance(value, str)}
    scalars = {_header(name, units): complex(array.item()) for name, array in arrays.items() if array.size == 1}
    tables = (_columns(arrays, units, length) for length in sorted(set(lengths), reverse=True))
    return [Table(columns, parameters=scalars, variables=arrays | units) for columns in tables]


def _header(name: str, units: dict[str, str]) -> str:
    unit = units.get(f"{name}_unit") or units.get(f"{name}_units")
    return f"{name} [{unit}]" if unit else name


def _is_hdf5(content: bytes) -> bool:
    """Version 7.3 is HDF5 behind a 512-byte banner, whose own text does not always say so."""
    return content.startswith(b"\x89HDF", 512)


def _columns(arrays: dict[str, np.ndarray], units: dict[str, str], length: int) -> tuple[Column, ...]:
    columns: list[Column] = []
    for name, array in arrays.items():
        if length not in array.shape:
            continue
        array = array if array.shape[0] == length else array.T
        check_columns(len(columns) + array.shape[1])
        # Alone in the file, a matrix is the whole table, and its name says nothing of any one column.
        nameless = array.shape[1] > 1 and sum(length in other.shape for other in arrays.values()) == 1
        for index, values in enumerate(array.T, 1):
            header = "" if nameless else f"{index} " * (array.shape[1] > 1) + _header(name, units)
            columns.append(Column(header, values.astype(complex).tolist(), range(1, length + 1), len(columns) + 1))
    return tuple(columns)


def _variables(content: bytes) -> Iterator[tuple[str, Any]]:
    from scipy.io import loadmat, whosmat  # slow to import

    if content.startswith(b"MATLAB"):
        _check_unpacked_size(content)
    wanted = [(name, shape) for name, shape, kind in whosmat(io.BytesIO(content)) if kind != "sparse"]
    check_cells(sum(math.prod(shape) for _, shape in wanted))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="scipy.io")  # about objects, which are not read
        loaded = loadmat(io.BytesIO(content), variable_names=[name for name, _ in wanted])
    for name, value in loaded.items():
        if not name.startswith("__"):
            yield from _flattened(name, value, 0)


def _check_unpacked_size(content: bytes) -> None:
    """Unpack each compressed variable no further than the limit, which scipy would not stop at."""
    order = "<" if content[126:128] == b"IM" else ">"
    position, total = _HEADER_BYTES, 0
    while position + 8 <= len(content):
        kind, size = struct.unpack_from(f"{order}II", content, position)
        position += 8 + size
        if kind == _COMPRESSED:
            packed = content[position - size : position]
            total += len(zlib.decompressobj().decompress(packed, MAX_UNPACKED_BYTES - total + 1))
            check_size(total, MAX_UNPACKED_BYTES, "unpacked, the file")


def _flattened(name: str, value: Any, depth: int) -> Iterator[tuple[str, Any]]:
    """Numbers and text, with the fields of a struct under their own names and the entries of an array numbered."""
    if not isinstance(value, np.ndarray) or depth > _DEEPEST:
        return
    if value.dtype.kind in "iufc":
        yield name, value
    elif value.dtype.kind == "U" and value.size == 1:
        yield name, str(value.item())
    elif value.dtype.names or value.dtype.kind == "O":
        for index, entry in enumerate(value.ravel(), 1):
            prefix = f"{index} {name}" if value.size > 1 else name
            for field in value.dtype.names or ():
                yield from _flattened(f"{prefix}.{field}", entry[field], depth + 1)
            if not value.dtype.names:
                yield from _flattened(prefix, entry, depth + 1)


def _hdf5_variables(content: bytes) -> Iterator[tuple[str, Any]]:
    import h5py  # slow to import

    with h5py.File(io.BytesIO(content)) as file:
        names: list[str] = []
        file.visit(names.append)  # follows no link out of the file
        found = {name: file[name] for name in names if not name.startswith("#")}
        datasets = {name: item for name, item in found.items() if isinstance(item, h5py.Dataset)}
        check_size(sum(item.nbytes for item in datasets.values()), MAX_UNPACKED_BYTES, "unpacked, the file")
        for path, item in datasets.items():
            if item.external or item.is_virtual or {"MATLAB_empty", "MATLAB_object_decode"} & set(item.attrs):
                continue
            name, values = path.replace("/", "."), np.asarray(item[()]).T  # MATLAB stores columns first
            if item.attrs.get("MATLAB_class") in (b"char", "char"):
                yield name, "".join(map(chr, values.ravel()))
            elif values.dtype.names == ("real", "imag"):
                yield name, values["real"] + 1j * values["imag"]
            elif values.dtype.kind in "iufc":
                yield name, values
