"""What tables of samples and tables of coefficients share: options, and which rows and columns make each sheet."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from workbench.io.importers.column_names import FREQUENCY_SETTING, SHEET_WORDS, sheet_order, words_in
from workbench.io.importers.fitting import Fit
from workbench.io.importers.quantities import Quantity, quantities_in, value_columns
from workbench.io.tables.columns import Column, Table, casefolded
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
_FREQUENCY_KEYS = ("frequency", "freq", "f")
_LEAST_HERTZ = 1e6
# Numeric columns that nobody expects to be read as a sheet.
_BOOKKEEPING = {"index", "id", "no", "n", "i", "row", "cell", "unnamed", "x", "y", "z", "eps", "mu"}


@dataclass(frozen=True)
class ReadOptions:
    """The arguments of `read_profiles` that say how to understand a table."""

    K: int | None
    unit: str | None
    angle_unit: str | None
    quantity: str | None
    kind: str
    columns: Sequence[str | int] | None
    conjugate: bool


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
        unit = parse_unit(column.unit)
        is_length = unit is not None and unit.dimension in ("length", "wavelengths")
        if column.is_numeric and column.key in (*_RADIUS_KEYS, "r") and (is_length or (column.key != "r" and not unit)):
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
    for index, label in enumerate(labels):
        labels[index] = label or labels[index - 1]
        rows.setdefault(labels[index], []).append(index)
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


def frequency_of(table: Table, columns: Sequence[str | int] | None = None) -> float | None:
    """The frequency in Hz, if a column or the headers of `columns` (by default all) give it. Several are refused."""
    in_headers = _frequency_in_headers(table.columns if columns is None else _all_named(table, columns))
    column = table.find(*_FREQUENCY_KEYS)
    unit = parse_unit(column.unit) if column else None
    if column is None or not column.is_numeric or (column.key == "f" and not (unit and unit.dimension == "frequency")):
        return in_headers
    values = np.unique(column.reals(blanks=True))
    values = values[~np.isnan(values)]
    if values.size > 1:
        raise DesignError(f"{column.title} holds {values.size} frequencies: keep the rows of the design frequency.")
    if unit and unit.dimension == "frequency":
        return float(values[0] * unit.factor)
    return float(values[0]) if not column.unit and values[0] >= _LEAST_HERTZ else None


def _frequency_in_headers(headed: Sequence[Column]) -> float | None:
    settings = [found for column in headed if (found := FREQUENCY_SETTING.search(f"{column.group} {column.header}"))]
    stated = {
        float(found[1].replace(",", ".")) * getattr(parse_unit(found[2] or ""), "factor", 1) for found in settings
    }
    if stated and max(stated) > (1 + 1e-9) * min(stated):
        raise DesignError(
            f"the columns are for {len(stated)} frequencies: keep those of the design frequency, or for profiles "
            "name them with `columns`.",
            argument="columns",
        )
    # COMSOL leaves out the unit, so a small number may be in GHz.
    return max(stated) if stated and (settings[0][2] or max(stated) >= _LEAST_HERTZ) else None


def chosen_quantities(
    table: Table, used: Sequence[Column], options: ReadOptions, terms: bool = False
) -> list[Quantity]:
    """The sheet values of the wanted kind, from the columns that are not in `used`."""
    context = [sheet_column(table), _radius_column(table), table.find(*_FREQUENCY_KEYS[:2])]
    free = [column for column in table.columns if column not in used]
    if options.columns is not None:
        columns = _all_named(table, options.columns)
    else:
        columns = value_columns(free, terms)
        others = [c for c in free if c.is_numeric and c not in (*columns, *context) and not _is_bookkeeping(c)]
        if columns and others:
            names = ", ".join(column.title for column in others[:5])
            warnings.warn(
                TableWarning(f"{names} not read: to read it, give `columns`.", argument="columns"), stacklevel=2
            )
        columns = columns or others
        if not terms and {"r", "X"} <= {column.header for column in columns}:
            raise DesignError(
                "column 'r' may be a radius or a resistance: name it 'R' or 'radius', or give `columns`.",
                argument="columns",
            )
    if not columns:
        raise DesignError(f"none of the columns {table.listing} is a sheet value: add one such as 'B (mS)'.")
    return _of_kind(quantities_in(columns, options.unit, options.quantity, terms), options.kind)


def _is_bookkeeping(column: Column) -> bool:
    unit = parse_unit(column.unit)
    if unit:
        return unit.dimension != "normalised"
    # pandas writes its row numbers first, under no header.
    counts = not column.header and column.texts[:3] in (["0", "1", "2"], ["1", "2", "3"]) and column.position == 1
    return counts or column.header == "#" or bool(_BOOKKEEPING & set(words_in(column.name)))


def _all_named(table: Table, names: Sequence[str | int]) -> list[Column]:
    return [_named(table, name) for name in checks.items("columns", names, 6 * MAX_SHEETS)]


def _named(table: Table, name: str | int) -> Column:
    for column in table.columns:
        if casefolded(str(name)).strip() in (casefolded(column.header), casefolded(column.name)):
            return column
    for column in table.columns:
        if str(name) == str(column.position):
            return column
    raise DesignError(f"columns has {checks.shown(name)}: give a position from 1, or one of {table.listing}.")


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


def shows_gain(values: np.ndarray, kind: str) -> bool:
    """True when y or z has a negative real part, beyond what rounding in a table explains."""
    return kind != "magnetoelectric" and bool(values.real.min() < -1e-9 * np.abs(values).max())
