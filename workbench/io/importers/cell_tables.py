"""What a field solver says about unit cells: lookup tables of geometry, and two-port S-parameters."""

import re
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from workbench.io.files import reading
from workbench.io.importers.quantities import admittance_of, value_columns
from workbench.io.importers.sheet_rows import frequency_of
from workbench.io.importers.touchstone import read_touchstone
from workbench.io.tables.columns import Column, Table, casefolded
from workbench.io.tables.formats import read_table
from workbench.io.tables.units import parse_unit
from workbench.model import ETA0, DesignError, checks
from workbench.model.errors import located
from workbench.realization.extraction import extract_admittance
from workbench.realization.lookup import CellTable
from workbench.support.atomic import PathLike

_SHAPE_WORDS = {"gap": "gap|slot|slit|^g$", "strip": "strip|wire|trace|track"}
_NOT_SIZES = ("admittance", "impedance", "normalised", "frequency")


def read_cell_table(
    path: PathLike,
    *,
    column: str | None = None,
    length_unit: str | None = None,
    unit: str | None = None,
    worksheet: str | None = None,
    decimal: str | None = None,
) -> tuple[CellTable, ...]:
    """The families of cells in a table of one dimension against admittance or impedance, for `layout`.

    Headers carry units, as in ``gap (mm), B (mS)``. A dimension named for a gap or a strip is drawn. A text column
    headed ``shape`` puts several families in one file.

    Args:
        column: the header of the dimension, if several columns vary.
        length_unit, unit: the units of the dimension and of the sheet values, where the headers give none.
    """
    with reading(path):
        table = read_table(path, worksheet, decimal)
        frequency = frequency_of(table)
        dimension, shapes = _dimension(table, column), table.find("shape", "kind", "type", "family")
        if not (values := value_columns([c for c in table.columns if c is not dimension and c is not shapes])):
            raise DesignError(f"no column among {table.listing} is a sheet value: add one such as 'B (mS)'.")
        y = admittance_of(Table(tuple(values)), unit)
        written = parse_unit(dimension.unit)
        if dimension.unit and (written is None or written.dimension not in ("length", "wavelengths")):
            sizes, units = dimension.reals(), dimension.unit
        else:
            sizes, units = np.round(1e3 * dimension.in_si("length", length_unit), 12), "mm"
        if units != "mm" and written is None and _shape(dimension.name) in _SHAPE_WORDS:
            raise DesignError(f"{dimension.title} is in {units!r}: give mm, um, m or mil.")
        names = np.array([_shape(name) for name in (shapes.texts if shapes else [dimension.name] * y.size)])
        if shapes and "" in names:
            raise DesignError(
                f"row {shapes.rows[names.tolist().index('')]} of {shapes.title} is empty: name the shape."
            )
        families = []
        for name in dict.fromkeys(names.tolist()):
            with located(f"the rows for {checks.shown(name)}"):
                rows = names == name
                families.append(CellTable(name, sizes[rows].tolist(), y[rows].tolist(), units, frequency))
        return tuple(families)


def _shape(name: str) -> str:
    plain = " ".join(casefolded(name).split())
    if re.search("length|radius|diameter|period|pitch|spacing|thick", plain):
        return plain
    return next((shape for shape, words in _SHAPE_WORDS.items() if re.search(words, plain)), plain)


def _dimension(table: Table, wanted: str | None) -> Column:
    if wanted is not None:
        for column in table.columns:
            if casefolded(wanted).strip() in (casefolded(column.header), casefolded(column.name)):
                return column
        raise DesignError(f"column is {checks.shown(wanted)}: the table has {table.listing}.")

    def measures(column: Column) -> str:
        return getattr(parse_unit(column.unit), "dimension", "")

    varying = [c for c in table.columns if c.is_numeric and c.name and len(set(c.texts)) > 1]
    possible = [c for c in varying if measures(c) not in _NOT_SIZES]
    for found in (
        [c for c in possible if measures(c) == "length"],
        [c for c in possible if c.key != "g" and (_shape(c.name) in _SHAPE_WORDS or c.key in ("size", "width"))],
        [c for c in possible if c.unit and measures(c) != "angle"],
    ):
        if len(found) == 1:
            return found[0]
        if found:
            raise DesignError(
                f"{' and '.join(c.title for c in found)} all vary: choose one with `column`.", argument="column"
            )
    raise DesignError(f"no column among {table.listing} is a size that varies: head one as in 'gap (mm)'.")


def read_cell_admittance(
    path: PathLike, frequency: ArrayLike | None = None, *, reference: float | str | None = None, **setting: Any
) -> xr.Dataset:
    """`extract_admittance` of a two-port Touchstone file, at its own frequencies or interpolated to `frequency` Hz.

    Args:
        reference: what the file's S is normalised to: "file" for the impedance that it states, "wave" for each
            port's own wave, or ohms per square. By default "wave" for a curved cell or a file that says it is not
            renormalised, and otherwise "file".
        setting: `radius_mm`, `distances_mm`, `substrate`, `side`, `medium` and `polarization`, as in
            `extract_admittance`.
    """
    with reading(path):
        network = read_touchstone(path)
        if network.nports != 2:
            raise DesignError(
                f"the file has {network.nports} ports: export the two that carry the wanted polarisation."
            )
        if network.z0.real.min() <= 0:
            raise DesignError(f"the reference impedance is {network.z0.real.min():g} Ω: give a positive one.")
        if reference is None:
            as_solved = re.search(r"(?i)not renormali[sz]ed", network.comments or "")  # as HFSS writes it
            reference = "wave" if as_solved or setting.get("radius_mm") is not None else "file"
        if not isinstance(reference, str):
            ohms, note = (
                reference,
                f"S was taken as normalised to {checks.positive_number('reference', reference):g} Ω.",
            )
        elif checks.one_of("reference", reference, ("file", "wave")) == "wave":
            ohms, note = None, "S was taken as normalised to each port's own wave."
        else:
            ohms = network.z0[0].real.copy()
            if np.any(network.z0 != ohms):
                network.renormalize(np.tile(ohms, (len(network.f), 1)))
            note = f"S was taken as normalised to the file's {ohms[0]:g} Ω."
            if ohms[0] == 50:
                note += " Solvers also write 50 for ports that were not renormalised: then give reference 'wave'."
            if not np.allclose(ohms, ETA0, rtol=0.01):
                note += " That is taken per square: for a cell h along E and w across it, give w/h times as much."
        frequencies, s = network.f, network.s
        if frequency is not None:
            frequencies, s = _interpolated(frequencies, s, frequency)
        found = extract_admittance(s, frequencies, reference=ohms, **setting)
    return found.assign_attrs(summary=f"{found.attrs['summary']} {note}")


def _interpolated(known: np.ndarray, s: np.ndarray, frequency: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """S is interpolated and not the admittance, which has a pole at every resonance of the cell."""
    from scipy.interpolate import make_interp_spline

    wanted = np.atleast_1d(checks.real_array("frequency", frequency)).ravel()
    known, first = np.unique(known, return_index=True)
    for outside in wanted[(wanted < known[0] * (1 - 1e-9)) | (wanted > known[-1] * (1 + 1e-9))][:1]:
        raise DesignError(
            f"frequency is {outside:g} Hz, but the file covers {known[0] / 1e9:g} to {known[-1] / 1e9:g} GHz: "
            "give one within that."
        )
    if known.size == 1:
        return wanted, np.repeat(s[:1], wanted.size, axis=0)
    return wanted, make_interp_spline(known, s[first], k=min(5, known.size - 1))(wanted)
