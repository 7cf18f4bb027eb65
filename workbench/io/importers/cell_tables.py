"""What a field solver says about unit cells: lookup tables of geometry, and two-port S-parameters."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from workbench.io.files import reading
from workbench.io.importers.curves import at_one_frequency, curve_name, read_curves, several_curves
from workbench.io.importers.options import ReadOptions
from workbench.io.importers.quantities import value_columns
from workbench.io.importers.sheet_rows import chosen_quantities, shows_gain
from workbench.io.importers.touchstone import TwoPort, read_touchstone
from workbench.io.tables.columns import Column, Table, casefolded
from workbench.model import ETA0, DesignError, GainWarning, checks
from workbench.model.errors import located
from workbench.realization.extraction import extract_admittance
from workbench.realization.lookup import CellTable
from workbench.support.atomic import PathLike

_SHAPE_WORDS = {"gap": "gap|slot|slit|^g$", "strip": "strip|wire|trace|track"}
_NOT_SIZES = ("admittance", "impedance", "normalised", "frequency", "decibels")
# A lossless cell comes out of a solver with this much conductance, of either sign, beside its susceptance.
_SOLVER_NOISE = 0.01


def read_cell_table(
    path: PathLike,
    *,
    column: str | None = None,
    length_unit: str | None = None,
    unit: str | None = None,
    worksheet: str | None = None,
    decimal: str | None = None,
    quantity: str | None = None,
    conjugate: bool = False,
    curve: str | int | None = None,
    frequency: float | None = None,
    encoding: str | None = None,
    **setting: Any,
) -> tuple[CellTable, ...]:
    """The families of cells in a table of one dimension against admittance, impedance, S11 or S21, for `layout`.

    Headers carry units, as in ``gap (mm), B (mS)``. A dimension named for a gap or a strip is drawn. A text column
    headed ``shape``, or a curve for each, puts several families in one file.

    Args:
        path: a CSV, TSV, xlsx or MATLAB file.
        column: the header of the dimension, if several columns vary.
        length_unit: of the dimension, such as "mm", if its header has none.
        unit: of the sheet values, such as "mS" or "ohm", if their headers have none.
        worksheet: the one to read, if several hold a table.
        decimal: "." or ",", for numbers such as 1,250 that the file does not settle.
        quantity: what an unnamed column holds: "Y", "G", "B", "Z", "R" or "X", or a pair such as "G,B".
        conjugate: the table is written for e^{−iωt}.
        curve: which of several curves to read, by its number from 1 or a part of its name, such as "period=3".
        frequency: which of several to read, in Hz.
        encoding: of a text file that is not Unicode, such as "cp1251".
        **setting: for S-parameters, `reference` (Ω), `distances_mm`, `substrate` and the like, as in
            `extract_admittance`. By default S is taken at the sheet, between matched ports in air.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "cells.csv")
    ...     _ = path.write_text("gap (mm),re(S21),im(S21)\\n0.2,0.5,-0.5\\n0.6,0.8,-0.4")
    ...     [gaps] = read_cell_table(path)
    >>> gaps.shape, [round(y.imag, 9) for y in gaps.y]
    ('gap', [2.0, 1.0])
    """
    options = ReadOptions(
        unit=unit, quantity=quantity, conjugate=bool(conjugate), curve=curve, frequency=frequency, setting=setting
    )
    with reading(path):
        tables = read_curves(path, options, worksheet, decimal, encoding)
        # A table with a single numeric column, or with no sheet value, is taken for notes.
        tables = [table for table in tables if sum(column.is_numeric for column in table.columns) > 1] or tables
        tables = [table for table in tables if value_columns(table.columns)] or tables[:1]
        if len(worksheets := dict.fromkeys(table.worksheet for table in tables)) > 1:
            names = ", ".join(map(repr, worksheets))
            raise DesignError(
                f"the worksheets {names} each hold a table: choose one with `worksheet`.", argument="worksheet"
            )
        families: list[CellTable] = []
        for table in tables[:1] if tables[0].variables else tables:
            with located(curve_name(table) if len(tables) > 1 else ""):
                families += _families(table, column, length_unit, options)
        if len({family.shape for family in families}) < len(families):
            raise several_curves([curve_name(table) for table in tables])
        if tables[0].code_page:
            tables[0].code_page.check(family.shape for family in families)
    for family in families:
        if shows_gain(np.array(family.y), "electric", _SOLVER_NOISE):
            notice = f"{Path(path).name}: the cells for {family.shape!r} have a negative conductance, which is gain."
            warnings.warn(f"{notice} If they come from S-parameters, check where the ports are.", GainWarning, 2)
    return tuple(families)


def _families(table: Table, column: str | None, length_unit: str | None, options: ReadOptions) -> Iterator[CellTable]:
    table, frequency = at_one_frequency(table, options.frequency)
    dimension, shapes = _dimension(table, column), table.find("shape", "kind", "type", "family")
    used = [dimension, shapes] if shapes else [dimension]
    values, *others = chosen_quantities(table, used, replace(options, frequency=frequency), blanks=False)
    if others:
        raise several_curves([entry.columns[0].header for entry in (values, *others)])
    y = values.as_kind("electric").conj() if options.conjugate else values.as_kind("electric")
    if dimension.unit and dimension.dimension not in ("length", "wavelengths"):
        sizes, units = dimension.reals(), dimension.unit
    elif not dimension.unit and length_unit is None:
        raise DesignError(
            f"{dimension.title} has no unit: write it in the header, as in 'gap (mm)', or give `length_unit`.",
            argument="length_unit",
        )
    else:
        sizes, units = np.round(1e3 * dimension.in_si("length", length_unit), 12), "mm"
    if units != "mm" and not dimension.dimension and _shape(dimension.name) in _SHAPE_WORDS:
        raise DesignError(f"{dimension.title} is in {units!r}: give mm, um, m or mil.")
    # Under a plain "size", a title such as "Strips" names the shape.
    named = table.title if dimension.key in ("size", "width") and table.title else dimension.name
    names = np.array([_shape(name) for name in (shapes.texts if shapes else [named] * y.size)])
    if shapes and "" in names:
        raise DesignError(f"row {shapes.rows[names.tolist().index('')]} of {shapes.title} is empty: name the shape.")
    for name in dict.fromkeys(names.tolist()):
        rows = names == name
        if np.unique(sizes[rows]).size < rows.sum():
            _check_one_curve(table.with_rows(rows), dimension)
        with located(f"the rows for {checks.shown(name)}"):
            yield CellTable(name, sizes[rows].tolist(), y[rows].tolist(), units, frequency)


def _check_one_curve(table: Table, dimension: Column) -> None:
    """Sizes repeat where a second parameter was swept too."""
    values = value_columns(table.columns)
    for column in table.columns:
        steps = dict.fromkeys(column.texts)
        if column not in values and column.position != dimension.position and 1 < len(steps) <= len(column.cells) / 2:
            raise DesignError(
                f"there is a curve for each of {', '.join(list(steps)[:12])} in {column.title}: choose one with "
                f"`curve`, as in '{column.key}={column.texts[0]}'.",
                argument="curve",
            )


def _shape(name: str) -> str:
    plain = " ".join(casefolded(name).split())
    if re.search("length|radius|diameter|period|pitch|spacing|thick", plain):
        return plain
    return next((shape for shape, words in _SHAPE_WORDS.items() if re.search(words, plain)), plain)


def _dimension(table: Table, wanted: str | None) -> Column:
    if wanted is not None:
        if column := table.named(wanted):
            return column
        raise DesignError(f"column is {checks.shown(wanted)}: the table has {table.listing}.")
    varying = [c for c in table.columns if c.is_numeric and c.name and len(set(c.texts)) > 1]
    possible = [c for c in varying if c.dimension not in _NOT_SIZES]
    for found in (
        [c for c in possible if c.dimension == "length"],
        [c for c in possible if c.key != "g" and (_shape(c.name) in _SHAPE_WORDS or c.key in ("size", "width"))],
        [c for c in possible if c.unit and c.dimension != "angle"],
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
        path: a .s2p or version 2 file, with port 1 on the inside.
        frequency: one or several, in Hz; by default all of the file's but 0 Hz.
        reference: what the file's S is normalised to: "file" for the impedances that it states, "wave" for each
            port's own wave, or ohms per square. By default "file", but "wave" for a curved cell or a file that
            states none.
        **setting: `radius_mm`, `distances_mm`, `substrate`, `side`, `medium` and `polarization`, as in
            `extract_admittance`.
    """
    with reading(path):
        if isinstance(reference, str):
            reference = checks.one_of("reference", reference, ("file", "wave"))
        network = read_touchstone(path)
        if reference is None:
            reference = "wave" if setting.get("radius_mm") is not None or _has_matched_ports(network) else "file"
        ohms, note = _normalisation(network, reference)
        frequencies, s = network.frequency, network.renormalised() if reference == "file" else network.s
        if frequency is not None:
            frequencies, s = _interpolated(frequencies, s, frequency)
        found = extract_admittance(s, frequencies, reference=ohms, **setting)
    return found.assign_attrs(summary=f"{found.attrs['summary']} {note}")


def _has_matched_ports(network: TwoPort) -> bool:
    """No filling raises a wave's impedance to a whole multiple of η₀. A cell that many times as tall as wide does."""
    if network.ohms is None:
        return True
    multiples = network.ohms[0].real / ETA0
    return network.as_solved and np.allclose(multiples, np.maximum(np.round(multiples), 1), rtol=1e-4)


def _normalisation(network: TwoPort, reference: float | str) -> tuple[ArrayLike | None, str]:
    """The reference for `extract_admittance`, and a note of it for the summary."""
    if reference == "wave":
        return None, "S was taken as normalised to each port's own wave."
    if reference != "file":
        return reference, f"S was taken as normalised to {checks.positive_number('reference', reference):g} Ω."
    if network.ohms is None:
        raise DesignError(
            "the file is not renormalised and states no impedance: leave out `reference`.", argument="reference"
        )
    if (lowest := network.ohms.real.min()) <= 0:
        raise DesignError(f"a port's impedance is {lowest:g} Ω: leave out the frequencies below its cut-off.")
    ohms = network.ohms[0].real
    note = f"S was taken as normalised to the file's {ohms[0]:g} Ω."
    if network.as_solved and not np.allclose(ohms, ETA0, rtol=0.01):
        note += " If those are wave ports in air, round a cell that is not square, give reference 'wave'."
    elif ohms[0] == 50:
        note += " Solvers also write 50 for ports that were not renormalised: then give reference 'wave'."
    if not np.allclose(ohms, ETA0, rtol=0.01):
        note += " That is taken per square: for a cell h along E and w across it, give w/h times as much."
    return ohms, note


def _interpolated(known: np.ndarray, s: np.ndarray, frequency: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """S is interpolated and not the admittance, which has a pole at every resonance of the cell."""
    from scipy.interpolate import make_interp_spline

    wanted = np.atleast_1d(checks.real_array("frequency", frequency)).ravel()
    for outside in wanted[(wanted < known[0] * (1 - 1e-9)) | (wanted > known[-1] * (1 + 1e-9))][:1]:
        raise DesignError(
            f"frequency is {outside:g} Hz, but the file covers {known[0] / 1e9:g} to {known[-1] / 1e9:g} GHz: "
            "give one within that."
        )
    if known.size == 1:
        return wanted, np.repeat(s[:1], wanted.size, axis=0)
    return wanted, make_interp_spline(known, s, k=min(5, known.size - 1))(wanted)
