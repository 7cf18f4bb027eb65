"""Any table file as headed columns. The content decides the format, not the file's name."""

from dataclasses import replace
from pathlib import Path

from workbench.io.files import read_bytes
from workbench.io.tables.columns import Table
from workbench.io.tables.delimited import tables_from_text
from workbench.io.tables.matlab import tables_from_matlab
from workbench.io.tables.text_encodings import decode_any
from workbench.io.tables.workbook import tables_from_workbook
from workbench.model import DesignError, checks
from workbench.support.atomic import PathLike


def read_tables(
    path: PathLike,
    worksheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    one_per_row: str | None = None,
) -> list[Table]:
    """The tables in a text, xlsx or MATLAB file: at least one. Messages leave naming the file to the caller."""
    decimal = None if decimal is None else checks.one_of("decimal", decimal, (".", ","))
    content = read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        tables = tables_from_workbook(content, worksheet, decimal)
    elif worksheet is not None:
        raise DesignError(f"worksheet is {checks.shown(worksheet)}, but the file is not a workbook: leave it out.")
    elif content.startswith(b"\xd0\xcf\x11\xe0"):
        raise DesignError("the file is an old (.xls) or password-protected workbook: save it as plain .xlsx or CSV.")
    elif b"\0" in content[:128] and (content.startswith(b"MATLAB") or Path(path).suffix.lower() == ".mat"):
        tables = tables_from_matlab(content, one_per_row)
    else:
        text, guess = decode_any(content, encoding)
        tables = [replace(table, code_page=guess) for table in tables_from_text(text, decimal)]
    if not tables:
        raise DesignError("the file has no rows of numbers: give a table as CSV, TSV, xlsx or MATLAB .mat.")
    return tables
