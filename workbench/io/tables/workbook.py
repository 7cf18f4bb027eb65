"""The worksheets of an xlsx workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from workbench.io.files import MAX_UNPACKED_BYTES, check_cells, check_size, damaged_as
from workbench.io.tables.columns import Cell, Table
from workbench.io.tables.table_finder import Row, blocks_in, cell_from_text, tables_from_blocks
from workbench.model import DesignError, checks


def tables_from_workbook(content: bytes, worksheet: str | None, decimal: str | None) -> list[Table]:
    """The tables on `worksheet`, or on each visible worksheet that has numbers."""
    import openpyxl  # slow to import

    with damaged_as("an xlsx workbook"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions, which are not read
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile never unpacks more than an entry declares.
            check_size(sum(entry.file_size for entry in archive.infolist()), MAX_UNPACKED_BYTES, "unpacked, the file")
            names = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
            parts = [archive.read(name) for name in names]
        check_cells(sum(part.count(b"</c>") for part in parts))
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=computed, keep_links=False)
            for computed in (True, False)
        )
        titles = [sheet.title for sheet in values.worksheets if worksheet or sheet.sheet_state == "visible"]
        if worksheet is not None:
            titles = [checks.one_of("worksheet", worksheet, titles)]
        has_formulas = any(b"<f" in part for part in parts)
        grids = {title: list(_rows(values[title], formulas[title] if has_formulas else None)) for title in titles}
    found = ((title, blocks_in(rows, {})) for title, rows in grids.items())
    return [table for title, blocks in found for table in tables_from_blocks(blocks, title, decimal)]


def _rows(values: Any, formulas: Any | None) -> Iterator[Row]:
    """A formula that was never calculated has no value; its text stands in, so that it is not taken for a blank."""
    written: Iterator[tuple[Any, ...]] = iter(())
    values.reset_dimensions()  # some programs state them wrongly
    if formulas is not None:
        formulas.reset_dimensions()
        written = formulas.iter_rows(values_only=True)
    count = 0
    for number, row in enumerate(values.iter_rows(values_only=True), 1):
        if number > 2**20:
            raise DesignError(f"worksheet {values.title!r} has more rows than a workbook can: save it again.")
        check_cells(count := count + len(row))
        pairs = zip(row, next(written, row), strict=True)
        yield Row(number, [_cell(formula if value is None else value) for value, formula in pairs])


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return complex(value)
    return "" if value is None else cell_from_text(str(value))
