"""The one place where files are named, and input is opened, measured and decoded."""

import codecs
import os
import re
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
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1253", "cp932", "gbk", "cp949", "mac_roman")
# Reading only the bytes that are not UTF-8 as cp1252 serves both that code page and a file that mixes the two.
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_SYMBOLS = re.compile(r'(?m)(?:^|[(\[,;"_/\s\d])(?:[kmM]?[\u03a9\u2126]|[\u00b5\u03bc][SmH]|[φΦ]|°)(?=[)\],;"/\s])')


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


def decode(content: bytes, *, code_pages: bool) -> str:
    """Text with plain line ends, out of any Markdown fence, from UTF-8, UTF-16 or UTF-32.

    With `code_pages`, other bytes are read in the legacy code page that makes sense of the most unit symbols.
    That suits tables, where a symbol read wrongly is refused as an unknown unit, but not free text.
    """
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and content[:64].count(0) > len(content[:64]) // 3:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if not code_pages or encoding != "utf-8-sig":
            line = content.count(b"\n", 0, error.start) + 1
            raise DesignError(f"line {line} is not Unicode text: save the file with the encoding UTF-8.") from None
        content = content.removeprefix(codecs.BOM_UTF8)
        western = content.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES)
        readings = (western, *(content.decode(page, "replace") for page in _CODE_PAGES))
        text = max(readings, key=lambda reading: len(_SYMBOLS.findall(reading[:20_000])))
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return re.sub(r"(?m)^```\w*[ \t]*$", "", text)
