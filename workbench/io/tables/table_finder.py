"""Find the tables in a grid of cells: each has titles above it, a header of some rows, and notes and totals below."""

import re
import unicodedata
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import chain, pairwise
from typing import NamedTuple

from workbench.io.files import check_cells, check_columns
from workbench.io.tables.columns import Cell, Column, Table, as_text, carried_on, casefolded
from workbench.io.tables.numerals import Numeral, parse_numeral, proven_marks
from workbench.io.tables.units import parse_unit, split_header
from workbench.model import DesignError

# No header or label needs more, and what reads them slows down on essays.
_LONGEST_TEXT = 500
_SUMMARY = re.compile(r"(?i)(grand )?(totals?|sum|mean|average|min|max)\W*")
_MISSING = re.compile(r"(?i)[+-]?(nan|inf\w*|n/?a|null|none)|#.*[!?]|#n/a")
_PARAMETER = re.compile(r"([^\W\d]\w*) ?= ?'?([^\s;,'{}]+(?: [^\s;,'{}=]+(?=[;,}]|$))?)")
# A header that was a comment, until a spreadsheet saved the file again.
_COMMENTED = re.compile(r'^[#%] ?"?(\w.*?)"?$')
_UNIT_PLACE = re.compile(r'[(\[/] ?([^\s()\[\]",;]+)')


class Row(NamedTuple):
    """`number` counts from 1, as an editor or a spreadsheet does."""

    number: int
    cells: list[Cell]


class Block(NamedTuple):
    """The rows and the comments, by line, of one table. `preamble` is the text of those above its data."""

    rows: list[Row]
    comments: dict[int, str]
    preamble: list[str]


def cell_from_text(text: str) -> Cell:
    """A numeral if `text` is one, or else the text on one line."""
    text = text.strip(" \t\n\0\u200b\ufeff")
    return text and (parse_numeral(text) or " ".join(unicodedata.normalize("NFKC", text[:_LONGEST_TEXT]).split()))


def parameters_in(text: str) -> dict[str, Cell]:
    """The settings in ``{gap=0.2; w=1}`` or ``gap='0.2mm' w='1mm'``."""
    return {name: cell_from_text(value) for name, value in _PARAMETER.findall(text)}


def with_parameters_joined(names: list[str]) -> list[str]:
    """COMSOL's ``Y @ f=1, w=2`` as one name again, after it was split at its comma."""
    joined = names[:1]
    for name in names[1:]:
        if "@" in joined[-1] and re.match(r"\s*\w+=", name):
            joined[-1] += f", {name.strip()}"
        else:
            joined.append(name)
    return joined


def blocks_in(rows: Iterable[Row], comments: Mapping[int, str]) -> list[Block]:
    """`rows` and `comments`, parted wherever a new header, or a line like one above the first table, follows data."""
    grid = _rectangular(rows)
    core, data, texts = _numeric_positions(grid), [], dict(comments)
    for row in grid if core else ():
        numeric = [not isinstance(row.cells[i], str) for i in core]
        if numeric[0] and sum(numeric) > 1:
            data.append(row.number)
        elif not any(numeric):
            texts[row.number] = " ".join(map(as_text, row.cells)).strip()

    def between(start: int, end: int) -> list[str]:
        return [texts[number] for number in range(start + 1, end) if re.search(r"[^\W\d_]", texts.get(number, ""))]

    top = between(0, data[0]) if data else []
    blocks, ends = [Block([], {}, top)], []
    for last, following in pairwise(data):
        if top and following > last + 1 and any(_starts_a_table(line, top[-20:]) for line in between(last, following)):
            ends.append(last)
            blocks.append(Block([], {}, between(last, following)))
    for row in grid:
        blocks[bisect_right(ends, row.number - 1)].rows.append(row)
    for number, comment in comments.items():
        blocks[bisect_right(ends, number - 1)].comments[number] = comment
    return blocks


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", casefolded(text)))


def _starts_a_table(line: str, top: list[str]) -> bool:
    words, *earlier = map(_words, (line, *top))
    is_header = sum(bool(parse_unit(text)) for text in _UNIT_PLACE.findall(line)) > 1
    is_title = len(words) == len(earlier[-1]) == 1  # as "# strips" is where "# gaps" came before
    return is_header or is_title or any(2 * len(words & other) >= max(len(words), len(other)) for other in earlier)


def tables_from_blocks(blocks: list[Block], worksheet: str, decimal: str | None, separator: str = "") -> list[Table]:
    """A table for each block with numbers, and what tells it from the rest. `separator` is the one a text file used."""
    found = [(table, block.preamble) for block in blocks if (table := _table(block.rows, decimal, separator))]
    tables: list[Table] = []
    remarks: list[list[str]] = []
    for table, preamble in found:
        is_headed = sum(bool(column.unit) or _is_word(column.header) for column in table.columns) > 1
        is_headed &= any("=" not in line or bool(_UNIT_PLACE.search(line)) for line in preamble)
        if tables and len(table.columns) == len(tables[-1].columns) and not is_headed:
            # A line such as "# sheet 2" alone carries on under the header above.
            pairs = zip(table.columns, tables[-1].columns, strict=True)
            table = table.with_columns(replace(own, header=above.header, group=above.group) for own, above in pairs)
        tables.append(table)
        names = set().union(*(_words(column.name) for column in table.columns))
        remarks.append([line for line in preamble if not (names and names <= _words(line))])
    parameters = [parameters_in(" ; ".join(lines)) for lines in remarks]
    shared = Counter(entry for lines, own in zip(remarks, parameters, strict=True) for entry in {*lines, *own.items()})
    titles = [
        [line.strip(" ,;\t") for line in lines if shared[line] < len(tables) and "=" not in line] for lines in remarks
    ]
    return [
        replace(
            table,
            worksheet=worksheet,
            title=title[-1] if all(titles) else "",  # above the first table alone, it is the file's
            parameters={name: value for name, value in own.items() if shared[name, value] < len(tables)},
        )
        for table, title, own in zip(tables, titles, parameters, strict=True)
    ]


def _table(rows: Iterable[Row], decimal: str | None, separator: str) -> Table | None:
    grid = _rectangular(rows)
    core = _numeric_positions(grid)
    if not core:
        return None
    heading, body = _heading_and_body(grid, core)
    if not heading and _runs_across(body):
        turned = (Row(i, list(cells)) for i, cells in enumerate(zip(*(row.cells for row in body), strict=True), 1))
        return _table(turned, decimal, separator)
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
    return Table(tuple(columns))


def data_extent(rows: Iterable[Row]) -> tuple[int, int] | None:
    """The number of the first row of data and how many cells wide the data is, or None if there are no numbers."""
    grid = _rectangular(rows)
    if not (core := _numeric_positions(grid)):
        return None
    _, body = _heading_and_body(grid, core)
    return body[0].number, 1 + max(i for row in body for i, cell in enumerate(row.cells) if cell != "")


def _rectangular(rows: Iterable[Row]) -> list[Row]:
    filled = [row for row in rows if row.cells.count("") < len(row.cells)]
    width = max((len(row.cells) for row in filled), default=0)
    check_cells(width * len(filled))
    return [row if len(row.cells) == width else Row(row.number, (row.cells + [""] * width)[:width]) for row in filled]


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and re.search(r"[^\W\d]", cell) is not None and not _MISSING.fullmatch(cell)


def _numeric_positions(grid: list[Row]) -> list[int]:
    """The columns that are numeric in most rows of data."""
    numeric = [[i for i, cell in enumerate(row.cells) if not isinstance(cell, str)] for row in grid]
    wide, any_at_all = [places for places in numeric if len(places) > 1], [places for places in numeric if places]
    data = wide if 4 * len(wide) > len(any_at_all) else any_at_all
    counts = Counter(chain.from_iterable(data))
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
    index_row = start and _names_the_index(grid[start - 1], core)

    def is_level(index: int) -> bool:
        """A header's upper levels may be numbers, such as those of sheets."""
        corner, touches = grid[index].cells[core[0]], grid[index].number + 1 == grid[index + 1].number
        return top < start and touches and (corner == "" or (bool(index_row) and isinstance(corner, str)))

    while top and (is_heading(top - 1) or is_level(top - 1)):
        top -= 1
    end = len(grid)
    while end - 1 > first_full and (not counts[end - 1] or _is_summary(grid[end - 1])):
        end -= 1
    body = [grid[i] for i in range(start, end) if counts[i] or not all(map(_is_rule, grid[i].cells))]
    return grid[top:start], body


def _names_the_index(row: Row, core: list[int]) -> bool:
    """Below a header of several levels, pandas puts the names of the first columns on a row of their own."""
    return row.cells[core[-1]] == "" and row.cells[core[0]] != ""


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
    texts = [with_parameters_joined([_COMMENTED.sub(r"\1", as_text(c)) for c in row.cells]) for row in heading]
    texts = [(row + blank)[:width] for row in texts]
    units = blank
    if len(texts) > 2 and _names_the_index(heading[-1], core) and all(texts[-2][i] for i in core if not texts[-1][i]):
        index = texts.pop()
        # What stands above the index is the name of each level.
        texts = [["" if name else text for name, text in zip(index, row, strict=True)] for row in texts]
    else:
        index = blank
    if len(texts) > 1 and _is_units(texts[-1], core) and sum(bool(texts[-2][i]) for i in core) >= min(2, len(core)):
        units = [text.strip("()[] -") for text in texts.pop()]
    names = [own or name for own, name in zip(index, texts[-1] if texts else blank, strict=True)]
    levels = [row for row in texts[0 if any(index) else -2 : -1] if any(row[1:])]
    above, filled = levels[-1] if levels else blank, map(carried_on, levels)
    groups = [" ; ".join(filter(None, level)) for level in zip(blank, *filled, strict=True)]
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
    return any(map(parse_unit, bare)) and not any(re.search(r"[(\[]|^(?!1$)[\d.]+$", text) for text in bare)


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
