"""Find the table in a grid of cells: titles above it, a header of up to three rows, notes and totals below."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from workbench.io.files import check_cells, check_columns
from workbench.io.tables.columns import Cell, Column, Table, as_text
from workbench.io.tables.numerals import Numeral, parse_numeral, proven_marks
from workbench.io.tables.units import parse_unit, split_header
from workbench.model import DesignError

# No header or label needs more, and what reads them slows down on essays.
_LONGEST_TEXT = 500
_SUMMARY = re.compile(r"(?i)(grand )?(totals?|sum|mean|average|min|max)\W*")
_MISSING = re.compile(r"(?i)[+-]?(nan|inf\w*|n/?a|null|none)|#.*[!?]|#n/a")


class Row(NamedTuple):
    """`number` counts from 1, as an editor or a spreadsheet does."""

    number: int
    cells: list[Cell]


def cell_from_text(text: str) -> Cell:
    """A numeral if `text` is one, or else the text on one line."""
    text = text.strip(" \t\n\0\u200b\ufeff")
    return text and (parse_numeral(text) or " ".join(unicodedata.normalize("NFKC", text[:_LONGEST_TEXT]).split()))


def table_from_rows(
    rows: Iterable[Row], name: str = "", decimal: str | None = None, separator: str = ""
) -> Table | None:
    """The table among `rows`, or None if they hold no numbers. `separator` is the one a text file used."""
    grid = _rectangular(rows)
    core = _numeric_positions(grid)
    if not core:
        return None
    heading, body = _heading_and_body(grid, core)
    if not heading and _runs_across(body):
        turned = (Row(i, list(cells)) for i, cells in enumerate(zip(*(row.cells for row in body), strict=True), 1))
        return table_from_rows(turned, name, decimal, separator)
    check_columns(len(body[0].cells))
    if not heading and len(body) > 1 and _is_word(body[0].cells[core[0]]):
        heading, body = body[:1], body[1:]  # a header such as: phi, 1, 2, 3
    headers, groups = _headers(heading, core, len(body[0].cells))
    if heading and separator == ",":
        _check_width(heading[-1], headers, body)
    numbers, likely = [row.number for row in body], _likely_decimal(body, separator)
    columns = (
        Column(headers[i], cells, numbers, i + 1, groups[i], decimal, likely)
        for i, cells in enumerate(zip(*(row.cells for row in body), strict=True))
        if any(cell != "" for cell in cells) or (headers[i] and i < core[-1])
    )
    return Table(tuple(columns), name)


def data_extent(rows: Iterable[Row]) -> tuple[int, int] | None:
    """The number of the first row of data and how many cells wide the data is, or None if there are no numbers."""
    grid = _rectangular(rows)
    if not (core := _numeric_positions(grid)):
        return None
    _, body = _heading_and_body(grid, core)
    return body[0].number, 1 + max(i for row in body for i, cell in enumerate(row.cells) if cell != "")


def _rectangular(rows: Iterable[Row]) -> list[Row]:
    filled = [row for row in rows if any(cell != "" for cell in row.cells)]
    width = max((len(row.cells) for row in filled), default=0)
    check_cells(width * len(filled))
    return [Row(row.number, row.cells + [""] * (width - len(row.cells))) for row in filled]


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and re.search(r"[^\W\d]", cell) is not None and not _MISSING.fullmatch(cell)


def _numeric_positions(grid: list[Row]) -> list[int]:
    """The columns that are numeric in most rows of data."""
    numeric = [[i for i, cell in enumerate(row.cells) if not isinstance(cell, str)] for row in grid]
    wide, any_at_all = [places for places in numeric if len(places) > 1], [places for places in numeric if places]
    data = wide if 4 * len(wide) > len(any_at_all) else any_at_all
    counts = Counter(i for places in data for i in places)
    most = max(counts.values(), default=0)
    return sorted(i for i, count in counts.items() if 2 * count > most)


def _heading_and_body(grid: list[Row], core: list[int]) -> tuple[list[Row], list[Row]]:
    """The rows of text directly above the data, and the data. A damaged row stays in the data, to be named."""
    counts = [sum(not isinstance(row.cells[i], str) for i in core) for row in grid]
    first_full = counts.index(max(counts))

    def is_heading(index: int) -> bool:
        cells = grid[index].cells
        # A units row may hold the unit 1.
        plain = all(isinstance(cells[i], str) or as_text(cells[i]) == "1" for i in core)
        return plain and any(_is_word(cells[i]) or cells[i] == "°" for i in core)

    start = next((i + 1 for i in reversed(range(first_full)) if is_heading(i)), 0)
    top = start
    while top and is_heading(top - 1):
        top -= 1
    end = len(grid)
    while end - 1 > first_full and (not counts[end - 1] or _is_summary(grid[end - 1])):
        end -= 1
    body = [row for row in grid[start:end] if not all(map(_is_rule, row.cells))]
    return grid[top:start], body


def _is_rule(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip("-=_:")


def _is_summary(row: Row) -> bool:
    return any(isinstance(cell, str) and _SUMMARY.fullmatch(cell) for cell in row.cells)


def _runs_across(body: list[Row]) -> bool:
    """True when each row, not each column, is a name followed by its values."""
    return len(body[0].cells) > len(body) + 1 > 2 and all(_is_word(row.cells[0]) for row in body)


def _headers(heading: list[Row], core: list[int], width: int) -> tuple[list[str], list[str]]:
    """Each column's header, joined with any row of units, and the group it stands under."""
    blank = [""] * width
    texts = [[as_text(cell) for cell in row.cells] for row in heading]
    units = blank
    if len(texts) > 1 and _is_units(texts[-1], core) and sum(bool(texts[-2][i]) for i in core) >= min(2, len(core)):
        units = [text.strip("()[] -") for text in texts.pop()]
    names = texts[-1] if texts else blank
    above = texts[-2] if len(texts) > 1 and any(texts[-2][1:]) else blank
    groups = above.copy()
    for i in range(1, width):
        groups[i] = groups[i] or groups[i - 1]
    # A cell merged over both rows keeps its text in the upper one.
    headers = [_with_unit(name or upper, unit) for name, upper, unit in zip(names, above, units, strict=True)]
    return headers, [group if name else "" for group, name in zip(groups, names, strict=True)]


def _with_unit(header: str, unit: str) -> str:
    """`header` with the unit from the row below, which it may have already."""
    name, own = split_header(header)
    # In B (1), the 1 is then the sheet's number.
    if not (unit and name and parse_unit(own)) or own == "1" or own not in re.findall(r"[(\[](.*?)[)\]]", header):
        return f"{header} [{unit}]" if unit else header
    if parse_unit(unit) not in (None, parse_unit(own)):
        raise DesignError(f"column {header[:60]!r} has the unit {unit!r} in the row below: give one of the two.")
    return header


def _is_units(texts: list[str], core: list[int]) -> bool:
    """One known unit is enough, so that an unknown one beside it is refused as a unit, not taken for a name."""
    bare = [texts[i].strip("()[] -") for i in core]
    return any(parse_unit(text) for text in bare) and not any(re.search(r"[(\[]", text) for text in bare)


def _check_width(header: Row, headers: list[str], body: list[Row]) -> None:
    """A decimal comma between commas splits a number in two, and would shift every later column."""
    width = max(i for i, text in enumerate(headers) if text) + 1
    for row in body:
        if any(not isinstance(cell, str) for cell in row.cells[width:]):
            raise DesignError(
                f"row {row.number} has more values than the header in row {header.number} has names: name every "
                "column, and if the numbers have decimal commas, separate the columns with semicolons or tabs."
            )


def _likely_decimal(body: list[Row], separator: str) -> str | None:
    """The mark to assume in a column whose own numbers, such as 1,250, do not settle it."""
    numerals = [cell for row in body for cell in row.cells if isinstance(cell, Numeral)]
    if proven := proven_marks(numerals):
        return proven.pop() if len(proven) == 1 else None
    if separator != ";":
        return "."
    # Semicolons come from the countries that write a decimal comma, and there 1.250 may be a thousand and more.
    return ","
