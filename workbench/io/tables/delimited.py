"""CSV, TSV and space-aligned text, with the comment lines of COMSOL, CST and numpy."""

import csv
import re
from collections.abc import Iterator

from workbench.io.files import check_cells, check_columns
from workbench.io.tables.columns import Table, as_text
from workbench.io.tables.table_finder import (
    Block,
    Row,
    blocks_in,
    cell_from_text,
    data_extent,
    tables_from_blocks,
    with_parameters_joined,
)
from workbench.io.tables.units import split_header
from workbench.model import DesignError

_SEPARATORS = ("\t", ";", ",", "|", " ")
# A spreadsheet's #N/A or #DIV/0! is a damaged row, and "#," heads a column of row numbers.
_COMMENT = re.compile(r"(?i)\s*(?:%+|!|//|#+(?!n/a|[a-z/0]+[!?]|[,;]))[ ]*")
_SAMPLE_LINES, _LONGEST_NAME = 60, 500
# A word with any unit and parameters that follow it, or a quoted name.
_SPACED_HEADER = re.compile(
    r'"[^"]*"|\S+(?:\s+(?:\([^()]*\)|\[[^\[\]]*\]))?(?:\s+@\s+\S+(?:(?<=,) \S+| (?:[kMG]?Hz|[mun]m)\b,?)*)?'
)
# COMSOL quotes nothing, but the commas within its names have a space after them or brackets round them.
_COMSOL_COMMA = re.compile(r",(?! |[^()]*\))")
# MATLAB prints 1 + 2i with spaces.
_SPACED_COMPLEX = re.compile(r" ([+-]) (?=[\d.eE+-]+[ij]\b)")


def tables_from_text(text: str, decimal: str | None = None) -> list[Table]:
    """The tables in `text`, one below another."""
    check_cells(max(text.count("\n"), *(text.count(separator) for separator in "\t;,")))
    lines, comments = text.split("\n"), {}
    for number, line in enumerate(lines, 1):
        if marker := _COMMENT.match(line):
            comments[number], lines[number - 1] = line[marker.end() :], ""
        elif re.fullmatch(r'(?i)"?sep=.?"?\s*', line):
            lines[number - 1] = ""
    separator = _separator(lines)
    blocks = blocks_in(_rows(lines, separator), comments)
    return tables_from_blocks([_with_header(block, lines, separator) for block in blocks], "", decimal, separator)


def _with_header(block: Block, lines: list[str], separator: str) -> Block:
    """Names in a comment, or with the separator in them, can be split only once the width of the data is known."""
    if (extent := data_extent(block.rows)) is None:
        return block
    first, width = extent
    heading = [row for row in block.rows if row.number < first and lines[row.number - 1].strip()]
    for index, row in enumerate(heading):
        line = lines[row.number - 1]
        if separator == " " or (len(row.cells) > width and re.search(r"=|\([^)]*,", line)):
            again = _header_row(row.number, line, separator, width)
            heading[index] = again if again.cells or separator == " " else row
    remarks = [number for number, line in block.comments.items() if number < first and re.search(r"\w", line)]
    if remarks and not (heading and heading[-1].number > remarks[-1]):
        commented = _header_row(remarks[-1], block.comments[remarks[-1]], separator, width)
        if not heading or _units_in(commented) > _units_in(heading[-1]):
            heading = [commented]
    return block._replace(rows=heading + [row for row in block.rows if row.number >= first])


def _separator(lines: list[str]) -> str:
    filled = [line[:2000] for line in lines if line.strip()]
    sample = filled[:: max(len(filled) // _SAMPLE_LINES, 1)]
    scores = {separator: _numeric_length(sample, separator) for separator in _SEPARATORS}
    scores[" "] = scores[" "] * 2 // 3  # spaces also split a tab-separated file, and the words within its cells
    if any(scores.values()):
        return max(scores, key=scores.__getitem__)
    return next((mark for mark in "\t;," if any(mark in line for line in sample)), ",")


def _header_row(number: int, line: str, separator: str, width: int) -> Row:
    return Row(number, [cell_from_text(name) for name in _names(line, separator, width)])


def _units_in(row: Row) -> int:
    return sum(bool(split_header(as_text(cell))[1]) for cell in row.cells)


def _fields(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        lines = [_SPACED_COMPLEX.sub(r"\1", line.replace("\t", " ").strip()) for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for fields in reader:
            # One stray quote would otherwise swallow the rest of the file into a single cell.
            if reader.line_num - start > 3:
                raise csv.Error("a quote is not closed")
            yield start, fields
            start = reader.line_num + 1
    except csv.Error as error:
        raise DesignError(f"row {start} cannot be split into cells ({error}): save the table as CSV again.") from None


def _rows(lines: list[str], separator: str) -> list[Row]:
    split, count = [], 0
    for number, fields in _fields(lines, separator):
        check_cells(count := count + len(fields))
        split.append((number, fields))
    return [Row(number, [cell_from_text(field) for field in fields]) for number, fields in split]


def _numeric_length(sample: list[str], separator: str) -> int:
    """How many characters of `sample` are numbers, in rows that `separator` splits. The right one explains most."""
    rows = (row.cells for line in sample for row in _rows([line], separator))
    split = (cells for cells in rows if sum(cell != "" for cell in cells) > 1)
    return sum(len(as_text(cell)) for cells in split for cell in cells if not isinstance(cell, str))


def _names(line: str, separator: str, width: int) -> list[str]:
    """The `width` names in a header line, which need not be separated as the data is. Empty if it is no header."""
    check_columns(width)
    line = line[: _LONGEST_NAME * width]
    attempts = [
        next(_fields([line.rstrip(mark + " ")], mark))[1] for mark in (separator, "\t", ";", ",") if mark != " "
    ]
    attempts += [*map(with_parameters_joined, attempts), _COMSOL_COMMA.split(line.rstrip(", "))]
    attempts += [re.split(r"\s{2,}", line.strip()), _SPACED_HEADER.findall(line), line.split()]
    fitting = [names for names in attempts if len(names) == width]

    def is_fragment(name: str) -> bool:
        """The commas in atan2(y,x) and in Y @ f=1, w=2 separate nothing."""
        return name.count("(") != name.count(")") or ("@" in line and bool(re.match(r"\s*\w+=", name)))

    best = min(fitting, key=lambda names: any(map(is_fragment, names)), default=[])
    return [name.strip('"') for name in best]
