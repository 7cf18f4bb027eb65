"""The one place where files are named, and input is opened and measured."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from workbench.model import DesignError
from workbench.model.errors import located
from workbench.support.atomic import PathLike

MAX_FILE_BYTES = 20 * 10**6
# What a compressed workbook or MATLAB file may hold once unpacked.
MAX_UNPACKED_BYTES = 50 * 10**6
MAX_TABLE_CELLS = 1_000_000
MAX_TABLE_COLUMNS = 5000
MAX_RESULT_BYTES = 10**9

_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".mat", ".nc", ".json", ".png", ".pdf", ".svg", ".dxf", ".ipynb")


def check_size(size: int, limit: int = MAX_FILE_BYTES, what: str = "the file") -> None:
    """Refuse `size` bytes if that is past `limit`."""
    if size > limit:
        raise DesignError(f"{what} is larger than the limit of {limit / 1e6:g} MB: keep only the data that is needed.")


def check_cells(count: int) -> None:
    """Refuse a table of `count` cells if that is past the limit."""
    if count > MAX_TABLE_CELLS:
        raise DesignError(f"the file has more cells than the limit of {MAX_TABLE_CELLS:,}: keep fewer rows or columns.")


def check_columns(count: int) -> None:
    """Refuse a table of `count` columns if that is past the limit."""
    if count > MAX_TABLE_COLUMNS:
        raise DesignError(f"the table has more columns than the limit of {MAX_TABLE_COLUMNS}: keep fewer.")


@contextmanager
def reading(path: PathLike) -> Iterator[None]:
    """Name the file in any `DesignError` from the block."""
    with located(_as_path(path).name):
        yield


def check_suffix(path: PathLike, *own: str, required: bool = False) -> str:
    """The suffix of a file about to be written, in lower case. One that promises a format not in `own` is refused.

    A suffix that means nothing here will do, unless one of `own` is `required`, as where it chooses the format.
    """
    suffix = _as_path(path).suffix.lower()
    if suffix not in own and (required or suffix in _SUFFIXES):
        fault = f"would not hold {suffix} data" if suffix else "has no suffix"
        raise DesignError(f"{Path(path).name} {fault}: end it in {' or '.join(own)}.")
    return suffix


def _as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise DesignError(f"path is a {type(path).__name__}: give the name of a file.")
    return Path(path)


def read_bytes(path: PathLike) -> bytes:
    """The content of a file that is neither empty nor past the size limit."""
    check_size(Path(path).stat().st_size)
    with Path(path).open("rb") as stream:
        content = stream.read(MAX_FILE_BYTES + 1)  # a pipe has no size to ask for
    check_size(len(content))
    if not content.strip():
        raise DesignError("the file is empty: save or export it again.")
    return content


@contextmanager
def damaged_as(kind: str) -> Iterator[None]:
    """Turn a library's failure to parse a file, which may be an exception of any type, into a `DesignError`."""
    try:
        yield
    except (DesignError, ImportError):
        raise
    except Exception as error:
        cause = str(error).partition("\n")[0][:120] or type(error).__name__
        raise DesignError(f"the file is damaged, or is not {kind} ({cause}): save or export it again.") from error
