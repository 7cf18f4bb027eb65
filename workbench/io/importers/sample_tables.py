"""Tables of angle against sheet value: a column or a pair of columns for each sheet, or a block of rows."""

import warnings
from collections.abc import Iterator

import numpy as np

from workbench.io.importers.column_names import meaning_of
from workbench.io.importers.fitting import fit_profile
from workbench.io.importers.options import ReadOptions
from workbench.io.importers.quantities import Quantity
from workbench.io.importers.sheet_rows import (
    FittedSheet,
    check_sheet_count,
    chosen_quantities,
    radius_of,
    rows_by_sheet,
    shows_gain,
)
from workbench.io.tables.columns import Column, Table
from workbench.io.tables.units import parse_unit, unit_argument
from workbench.model import DesignError
from workbench.model.errors import TableWarning, located

_STARTS, _ENDS = {"start", "from", "begin", "min"}, {"end", "to", "stop", "max"}


def angle_columns(table: Table) -> list[Column]:
    """The columns that are named as, or have the unit of, an angle round the sheet. φ is preferred to θ."""
    named: list[Column] = []
    others: list[Column] = []
    for column in table.columns:
        meaning = meaning_of(column.name)
        is_angle = column.dimension == "angle" if column.dimension else bool(meaning.angle) and column.is_numeric
        if is_angle and not meaning.family and not meaning.part and not meaning_of(column.group).entry:
            (named if meaning.angle == "azimuth" else others).append(column)
    for candidates in (named, others):
        if varying := [column for column in candidates if len(set(column.cells)) > 1]:
            return varying
    return (named + others)[:1]


def unnamed_angle(table: Table) -> Column:
    """The first numeric column, where no header says which is the angle."""
    numeric = [column for column in table.columns if column.is_numeric]
    if len(numeric) < 2 or numeric[0].unit or meaning_of(numeric[0].name).family:
        raise DesignError(
            f"none of the columns {table.listing} is an angle or an order: add a column 'phi (deg)' or 'phi (rad)', "
            "or for Fourier coefficients the columns k, q and r."
        )
    return numeric[0]


def sheets_from_samples(table: Table, angles: list[Column], options: ReadOptions) -> Iterator[FittedSheet]:
    """A fit for each sheet in `table`."""
    blocks = rows_by_sheet(table)
    # Where each angle has a row for every sheet, pandas merges its cells.
    merged = len(blocks) > 1 and not any(any(angles[0].texts[i :: len(blocks)]) for i in range(1, len(blocks)))
    radians = {column: _radians(column, options.angle_unit, merged) for column in angles}
    _centre_cells(radians)
    quantities = chosen_quantities(table, angles, options)
    check_sheet_count(len(quantities) * len(blocks))
    for quantity in quantities:
        angle = _angle_of(quantity, angles)
        phi, values = radians[angle], quantity.as_kind(options.kind)
        values = values.conj() if options.conjugate else values
        for index in np.flatnonzero(np.isnan(phi) & ~np.isnan(values))[:1]:
            raise DesignError(f"row {angle.rows[index]} of {angle.title} is empty: give its angle, or remove the row.")
        if (empty := np.flatnonzero(np.isnan(values) & ~np.isnan(phi))).size:
            warnings.warn(
                f"rows with no value were left out of the fit of {quantity.columns[0].title}: {empty.size} in all, "
                f"from row {angle.rows[empty[0]]}.",
                TableWarning,
                stacklevel=2,
            )
        for block, rows in blocks.items():
            label, filled = " ".join(dict.fromkeys((block, quantity.label))).strip(), rows[~np.isnan(values[rows])]
            with located(label and f"sheet {label}"):
                if not filled.size:
                    raise DesignError(f"{quantity.columns[0].title} has no values: fill it in or remove it.")
                fit = fit_profile(phi[filled], values[filled], options.K)
            yield FittedSheet(label, fit, shows_gain(values[filled], options.kind), *radius_of(table, rows))


def _radians(column: Column, angle_unit: str | None, merged: bool) -> np.ndarray:
    given, own = unit_argument("angle_unit", angle_unit, ("angle",), "deg or rad"), parse_unit(column.unit)
    if given and own and given != own:
        raise DesignError(f"angle_unit is {angle_unit!r}, but {column.title} is in {column.unit}: leave it out.")
    unit = own or given
    if unit is None:
        problem = f"has the unit {column.unit!r}, which is not a known one" if column.unit else "has no unit"
        raise DesignError(
            f"the angle in {column.title} {problem}: write it in the header, as in 'phi (deg)', or give "
            "`angle_unit`, deg or rad.",
            argument="angle_unit",
        )
    return unit.factor * (column.filled_down() if merged else column).reals(blanks=True)


def _centre_cells(radians: dict[Column, np.ndarray]) -> None:
    """Where two columns give the edges of each cell, make both of them its middle."""
    edges = [[c for c in radians if words & set(meaning_of(c.name).label.split())] for words in (_STARTS, _ENDS)]
    for start, end in zip(*edges, strict=False):
        width = (radians[end] - radians[start] + np.pi) % (2 * np.pi) - np.pi
        radians[start] = radians[end] = radians[start] + width / 2


def _angle_of(quantity: Quantity, angles: list[Column]) -> Column:
    """The angle column with the same label as `quantity`, or else the nearest to its left."""
    alike = [column for column in angles if meaning_of(column.name).label == quantity.label] or angles
    return next((column for column in reversed(alike) if column.position < quantity.columns[0].position), alike[0])
