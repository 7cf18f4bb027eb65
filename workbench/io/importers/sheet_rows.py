"""What tables of samples and tables of coefficients share: which rows and columns make each sheet."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.io.importers.column_names import SHEET_WORDS, meaning_of, sheet_order, words_in
from workbench.io.importers.fitting import Fit
from workbench.io.importers.options import ReadOptions
from workbench.io.importers.quantities import Quantity, is_port_impedance, is_uncertainty, quantities_in, value_columns
from workbench.io.tables.columns import Column, Table, carried_on
from workbench.io.tables.units import parse_unit
from workbench.model import DesignError, checks
from workbench.model.errors import TableWarning
from workbench.model.limits import MAX_SHEETS

_SHEET_KEYS = [
    word + ending
    for word in sorted(SHEET_WORDS, reverse=True)
    for ending in ("", "no", "number", "index", "id", "name")
]
_RADIUS_KEYS = ("radius", "rho", "ρ", "radii")
# Numeric columns that nobody expects to be read as a sheet.
_BOOKKEEPING = {
    "index",
    "id",
    "no",
    "n",
    "i",
    "row",
    "cell",
    "unnamed",
    "x",
    "y",
    "z",
    "eps",
    "mu",
    "freq",
    "frequency",
}


class FittedSheet(NamedTuple):
    """One sheet of a table. `radius` is in metres, or in wavelengths if `in_wavelengths`."""

    label: str
    fit: Fit
    gain: bool
    radius: float | None
    in_wavelengths: bool


def sheet_column(table: Table) -> Column | None:
    """The column that says which sheet each row belongs to: its name or number, or else its radius."""
    named = table.find(*_SHEET_KEYS)
    return named if named and not named.unit else _radius_column(table)


def _radius_column(table: Table) -> Column | None:
    for column in table.columns:
        keys = {"length": (*_RADIUS_KEYS, "r"), "wavelengths": (*_RADIUS_KEYS, "r"), "": _RADIUS_KEYS}
        if column.key in keys.get(column.dimension, ()) and column.is_numeric:
            return column
    return None


def rows_by_sheet(table: Table) -> dict[str, np.ndarray]:
    """The rows of each sheet, by its label. An empty label continues the one above, as a merged cell does."""
    column = sheet_column(table)
    if column is None or not any(column.texts):
        return {"": np.arange(len(table.columns[0].cells))}
    if column is _radius_column(table):
        # A solver's radius column wavers in its last digits.
        labels = ["" if np.isnan(r) else f"at {r:.5g} {column.unit}".strip() for r in column.reals(blanks=True)]
    else:
        spellings = {text: " ".join(words_in(text)) or text for text in set(column.texts)}
        labels = [spellings[text] for text in column.texts]
    if not labels[0]:
        raise DesignError(f"row {column.rows[0]} of {column.title} is empty: say which sheet it belongs to.")
    rows: dict[str, list[int]] = {}
    for index, label in enumerate(carried_on(labels)):
        rows.setdefault(label, []).append(index)
    check_sheet_count(len(rows))
    return {label: np.array(indices) for label, indices in rows.items()}


def check_sheet_count(count: int) -> None:
    """Refuse more sheets than a design can have."""
    if count > MAX_SHEETS:
        raise DesignError(f"the table holds {count} sheets, and the limit is {MAX_SHEETS}: keep fewer.")


def radius_of(table: Table, rows: np.ndarray) -> tuple[float | None, bool]:
    """The radius of the sheet in `rows` if the table gives it with a unit, and whether that is wavelengths."""
    column = _radius_column(table)
    unit = parse_unit(column.unit) if column else None
    if column is None or unit is None:
        return None, False
    radius = unit.factor * float(column.reals(blanks=True)[rows[0]])
    return None if np.isnan(radius) else radius, unit.dimension == "wavelengths"


def lists_radii(table: Table) -> bool:
    """True when `table` has a column of radii."""
    return _radius_column(table) is not None


def with_listed_radii(sheets: list[FittedSheet], listing: Table) -> list[FittedSheet]:
    """`sheets` with the radii that `listing` gives apart from their values, if it is clear whose each one is."""
    rows, labels = list(range(len(listing.columns[0].cells))), [sheet.label for sheet in sheets]
    if len(rows) != len(sheets) or any(sheet.radius is not None for sheet in sheets):
        return sheets
    if names := listing.find(*_SHEET_KEYS):
        named = [set(words_in(text)) - SHEET_WORDS for text in names.texts]
        matches = [[row for row in rows if named[row] and named[row] <= set(words_in(label))] for label in labels]
        if sorted(matches) != [[row] for row in rows]:
            return sheets
        rows = [row for (row,) in matches]
    elif sheet_order(labels) != rows:  # the rows may follow the columns, or the labels
        return sheets
    return [
        FittedSheet(*sheet[:3], *radius_of(listing, np.array([row]))) for sheet, row in zip(sheets, rows, strict=True)
    ]


def chosen_quantities(
    table: Table, used: Sequence[Column], options: ReadOptions, terms: bool = False, blanks: bool = True
) -> list[Quantity]:
    """The sheet values of the wanted kind, from the columns that are not in `used`."""
    if options.columns is not None:
        columns, unread = _all_named(table, options.columns), list[Column]()
    else:
        free = [c for c in table.columns if c not in (*used, sheet_column(table), _radius_column(table))]
        columns = value_columns(free, terms)
        others = [c for c in free if c.is_numeric and c not in columns and not _is_bookkeeping(c)]
        unread = [column for column in others if columns and not is_port_impedance(column)]
        columns = columns or [column for column in others if _is_vouched_for(column, options)]
        if not terms and {"r", "X"} <= {column.header for column in columns}:
            raise DesignError("column 'r' may be a radius or a resistance: name it 'R' or 'radius'.")
    if not columns:
        raise DesignError(
            f"no column among {table.listing} is a sheet value by its name: head one as in 'B (mS)', 'Z (ohm)' or "
            "'re(S21)' and 'im(S21)', or say what it holds with `quantity`.",
            argument="quantity",
        )
    quantities = quantities_in(table, columns, options, terms, blanks)
    if names := ", ".join(column.title for column in unread[:5]):
        warnings.warn(f"{names} not read, since other columns are named as the sheet's value.", TableWarning, 2)
    return _of_kind(quantities, options.kind)


def _is_vouched_for(column: Column, options: ReadOptions) -> bool:
    """A column's own unit never makes it a sheet value; the caller's word does."""
    meaning = meaning_of(column.name)
    is_plain = not (meaning.unknown or column.unit) or (options.unit and not column.unit)
    return not meaning.entry and bool(is_plain or options.quantity)


def _is_bookkeeping(column: Column) -> bool:
    if column.key in ("t", "time") or is_uncertainty(meaning_of(column.name)):  # s is also the second
        return True
    if column.dimension:
        return column.dimension not in ("admittance", "impedance", "normalised")
    # pandas writes its row numbers first, under no header.
    counts = not column.header and column.texts[:3] in (["0", "1", "2"], ["1", "2", "3"]) and column.position == 1
    return counts or column.header == "#" or bool(_BOOKKEEPING & set(words_in(column.name)))


def _all_named(table: Table, names: Sequence[str | int]) -> list[Column]:
    positions, columns = {str(column.position): column for column in table.columns}, []
    for name in checks.items("columns", names, 6 * MAX_SHEETS):
        if (column := table.named(name) or positions.get(str(name))) is None:
            raise DesignError(f"columns has {checks.shown(name)}: give a position from 1, or one of {table.listing}.")
        columns.append(column)
    return columns


def without_unnamed_values(table: Table, names: Sequence[str | int] | None) -> Table:
    """`table` without the sheet values that are not among `names`, whose headers may state other frequencies."""
    if names is None:
        return table
    dropped = set(value_columns(table.columns)) - set(_all_named(table, names))
    return table.with_columns(column for column in table.columns if column not in dropped)


def _of_kind(quantities: list[Quantity], kind: str) -> list[Quantity]:
    """Columns marked as `kind`. Unmarked ones are electric, unless there is nothing else."""
    kinds = {entry.kind for entry in quantities}
    wanted = (kind, "") if kind == "electric" or kinds == {""} else (kind,)
    others = " and ".join(sorted({other or "electric" for other in kinds - set(wanted)}))
    if not kinds & set(wanted):
        raise DesignError(f"the table has {others} values and no {kind} ones: choose with `kind`.", argument="kind")
    if others and kind == "electric":
        warnings.warn(
            TableWarning(f"the {others} columns were not read: choose them with `kind`.", argument="kind"), stacklevel=2
        )
    return [entry for entry in quantities if entry.kind in wanted]


def shows_gain(values: np.ndarray, kind: str, rounding: float = 1e-9) -> bool:
    """True when y or z has a negative real part, beyond what `rounding` in a table explains."""
    return kind != "magnetoelectric" and bool(values.real.min() < -rounding * np.abs(values).max())
