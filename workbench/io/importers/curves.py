"""A file's curves, as tables of one frequency each: chosen, put side by side, or stacked into a sweep."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from workbench.io.importers.column_names import FREQUENCY_SETTING, SHEET_WORDS, meaning_of
from workbench.io.importers.options import ReadOptions
from workbench.io.importers.quantities import is_port_impedance, value_columns
from workbench.io.importers.sample_tables import angle_columns
from workbench.io.tables.columns import Column, Table, as_text, casefolded
from workbench.io.tables.formats import read_tables
from workbench.io.tables.table_finder import parameters_in
from workbench.io.tables.units import parse_unit
from workbench.model import DesignError, checks
from workbench.support.atomic import PathLike

# The parameters that say which sheet a curve is of, and at what frequency.
_DESCRIBING = ("freq", "radi", "rho", *SHEET_WORDS)
# With no unit, a smaller number may be in GHz or MHz.
_LEAST_HERTZ = 1e6
# A sample of a frequency sweep serves for one within this share of it.
_NEAR_SAMPLE = 1e-3


def read_curves(
    path: PathLike, options: ReadOptions, worksheet: str | None, decimal: str | None, encoding: str | None
) -> list[Table]:
    """The tables in a file, or those that `options.curve` names, with curves that belong together joined."""
    tables = read_tables(path, worksheet, decimal, encoding, one_per_row="p0")
    tables, chosen = [part for table in tables for part in _abreast(table)], options.curve is not None
    tables = [part for table in tables for part in (_split(table) if chosen or _over_frequency(table) else [table])]
    tables = _stacked(_side_by_side(_chosen(tables, options.curve) if chosen else tables))
    return [
        t.with_parameters(name for name in t.parameters if casefolded(name).startswith(_DESCRIBING)) for t in tables
    ]


def curve_name(table: Table) -> str:
    """What tells `table` from the others of its file."""
    values = value_columns(table.columns)[:2]
    parameters = [f"{name}={as_text(value)}" for name, value in table.parameters.items() if not table.variables]
    headers = f"{table.columns[0].name}: {', '.join(f'{c.group} {c.header}'.strip() for c in values)}"
    return "; ".join(part for part in (table.worksheet, table.title, *parameters, headers) if part)


def several_curves(names: Sequence[str], fault: str = "") -> DesignError:
    """The error that asks which of `names` is meant."""
    listing = ", ".join(repr(name[:80]) for name in names[:12]) + (", …" if len(names) > 12 else "")
    return DesignError(
        f"{fault or f'the file holds {len(names)} curves'}: choose with `curve`, by a number from 1 or a part of "
        f"the name, among {listing}.",
        argument="curve",
    )


def _abreast(table: Table) -> list[Table]:
    """The curves of a table headed as ``gap, B, strip, B``, where each has its own sizes and may end early."""
    values = value_columns(table.columns)
    sizes = [i for i, column in enumerate(table.columns) if column.dimension == "length"]
    starts = [i for i in sizes if i and table.columns[i - 1] in values]
    parts = [table.with_columns(table.columns[start:end]) for start, end in pairwise([0, *starts, None])]
    is_each_a_curve = all(value_columns(part.columns) and len(set(part.columns[0].cells)) > 1 for part in parts)
    if not starts or sizes[0] or table.variables or not is_each_a_curve or angle_columns(table):
        return [table]
    return [
        part.with_rows([any(texts) for texts in zip(*(c.texts for c in part.columns), strict=True)]) for part in parts
    ]


def _split(table: Table) -> list[Table]:
    """A curve for each label among the values, as where HFSS heads a column ``im(Y) [S] - gap='1mm'``."""
    values, labelled = value_columns(table.columns), dict[str, list[Column]]()
    for column in values:
        labelled.setdefault(meaning_of(f"{column.group} ; {column.name}").label, []).append(column)
    if len(labelled) < 2 or table.variables:
        return [table]
    shared = [column for column in table.columns if column not in values]
    return [
        replace(
            table,
            columns=(*shared, *own),
            parameters={**table.parameters, **parameters_in(own[0].header)},
        )
        for own in labelled.values()
    ]


def _chosen(tables: list[Table], curve: object) -> list[Table]:
    def plain(text: object) -> str:
        return re.sub(r"(?<=\d) (?=[^\W\d])|'| (?==)|(?<==) ", "", casefolded(str(text)).strip())

    wanted, names = plain(curve), [curve_name(table) for table in tables]
    if wanted.isdecimal():
        found = [table for number, table in enumerate(tables, 1) if number == int(wanted)]
    else:
        pattern = re.compile(rf"(?<![^\W_]){re.escape(wanted)}(?![\d.])")
        found = [table for table, name in zip(tables, names, strict=True) if pattern.search(plain(name))]
    # In the long form, a parameter is a column.
    for name, value in ({} if found else parameters_in(wanted)).items():
        for table in tables:
            if column := table.named(name) or table.find(name):
                keep = [plain(as_text(value)) in (plain(text), plain(text + column.unit)) for text in column.texts]
                found += [table.with_rows(keep)] * any(keep)
    if not found:
        raise several_curves(names, f"no curve is {checks.shown(curve)}")
    return found


def _side_by_side(tables: list[Table]) -> list[Table]:
    """Curves of one run at the same points make one table: CST exports magnitude and phase so."""
    joined: list[Table] = []
    runs: dict[object, int] = {}
    for table in tables:
        first, values = table.columns[0], value_columns(table.columns)
        run = (table.worksheet, table.title, *table.parameters.items(), first.header, *first.cells)
        earlier = joined[runs[run]] if run in runs else None
        if earlier and values and not any(earlier.named(column.header) for column in values):
            added = (replace(c, position=i) for i, c in enumerate(values, earlier.columns[-1].position + 1))
            joined[runs[run]] = earlier.with_columns((*earlier.columns, *added))
        else:
            runs[run] = len(joined)
            joined.append(table)
    return joined


def _over_frequency(table: Table) -> bool:
    values = value_columns(table.columns)
    others = [column for column in table.columns if column not in values and not is_port_impedance(column)]
    return others == [frequency_column(table)]


def _stacked(tables: list[Table]) -> list[Table]:
    """Curves against frequency, one for each step of a parameter, make one table with the parameter as a column."""
    forms = {(*(_without_parameters(c).header for c in table.columns), *table.parameters) for table in tables}
    if len(tables) < 2 or len(forms) > 1 or not tables[0].parameters or not _over_frequency(tables[0]):
        return tables
    tables = [table.with_columns(map(_without_parameters, table.columns)) for table in tables]
    columns = (
        replace(same[0], cells=[cell for c in same for cell in c.cells], rows=[row for c in same for row in c.rows])
        for same in zip(*(table.with_parameters(table.parameters).columns for table in tables), strict=True)
    )
    return [replace(tables[0], columns=tuple(columns), parameters={})]


def _without_parameters(column: Column) -> Column:
    return replace(column, header=re.sub(r"\s[-@]\s+\S+=.*| ?\(\w+=[^()]*\)", "", column.header))


def frequency_column(table: Table) -> Column | None:
    """The column of frequencies, if there is one."""
    column = table.find("frequency", "freq", "f")
    return column if column and column.is_numeric and (column.key != "f" or column.dimension == "frequency") else None


def at_one_frequency(table: Table, wanted: float | None) -> tuple[Table, float | None]:
    """The rows and columns at `wanted` Hz, or at the table's only frequency, and that frequency if it is known."""
    frequency = None
    if stated := {c: found for c in table.columns if (found := FREQUENCY_SETTING.search(f"{c.group} {c.header}"))}:
        numbers = (_in_hertz(float(found[1].replace(",", ".")), found[2] or "") for found in stated.values())
        keep, frequency = _nearest(numbers, wanted, "the headers hold")
        dropped = {column for column, kept in zip(stated, keep, strict=True) if not kept}
        table = table.with_columns(column for column in table.columns if column not in dropped)
    if (column := frequency_column(table)) and any(column.texts):
        keep, own = _nearest(_in_hertz(column.filled_down().reals(), column.unit), wanted, f"{column.title} holds")
        table, frequency = table if keep.all() else table.with_rows(keep), own or frequency
    return table, frequency or wanted


def _in_hertz(number: np.ndarray | float, unit: str) -> np.ndarray:
    """Negative where the unit is not known."""
    if (found := parse_unit(unit)) and found.dimension == "frequency":
        return np.multiply(number, found.factor)
    return np.where(np.greater_equal(number, np.inf if unit else _LEAST_HERTZ), number, np.negative(number))


def _nearest(hertz: Iterable[np.ndarray], wanted: float | None, where: str) -> tuple[np.ndarray, float | None]:
    """Which of the frequencies are the one to read, and that one."""
    values = np.array(list(hertz))
    best = values[np.abs(values - (wanted or 0)).argmin()]
    keep, count = np.isclose(values, best, rtol=1e-9, atol=0), np.unique(values).size
    if keep.all():  # with nothing to choose from, it is for the caller to compare this one with the design's
        return keep, float(best) if best > 0 else None
    if values.min() < 0:
        raise DesignError(f"{where} {count} frequencies with no unit: add it, or keep only the design frequency.")
    if wanted is None or abs(best - wanted) > _NEAR_SAMPLE * wanted:
        nearest = f" The nearest to {wanted / 1e9:g} GHz is {best / 1e9:.9g} GHz." if wanted else ""
        raise DesignError(
            f"{where} {count} frequencies, from {values.min() / 1e9:g} to {values.max() / 1e9:g} GHz: choose with "
            f"`frequency`.{nearest}",
            argument="frequency",
        )
    return keep, float(best)
