"""CSV that keeps every digit of a number, and keeps text from becoming a spreadsheet formula."""

import csv
import io
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

from workbench.io.files import check_suffix
from workbench.support.atomic import PathLike, write_atomically


def write_csv(path: PathLike, columns: Mapping[str, Iterable[Any]]) -> None:
    """Write columns of real numbers or text under their headers."""
    check_suffix(path, ".csv")
    text = csv_text(columns)
    # Excel reads UTF-8 only after a byte-order mark, which a plain ASCII file is better without.
    write_atomically(path, text if text.isascii() else "\ufeff" + text)


def csv_text(columns: Mapping[str, Iterable[Any]]) -> str:
    """The text that `write_csv` writes. None is an empty cell."""
    stream = io.StringIO()
    rows = (columns, *zip(*columns.values(), strict=True))
    csv.writer(stream).writerows([_field(value) for value in row] for row in rows)
    return stream.getvalue()


def _field(value: Any) -> str:
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value) + 0.0)  # adding zero turns −0.0 into 0.0
    text = "" if value is None else str(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
