"""Bytes as text: Unicode where the file is that, and otherwise the likeliest legacy code page."""

import codecs
import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from workbench.model import DesignError, checks
from workbench.model.errors import TableWarning

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "cp1252"
_CODE_PAGES = (_WESTERN, "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949", "big5hkscs", "mac-roman")
# Reading only the bytes that are not UTF-8 as cp1252 serves both that code page and a file that mixes the two.
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode(_WESTERN, "replace") for byte in range(128, 256)}
_SYMBOLS = re.compile(r'(?m)(?:^|[(\[,;"_/\s\d])(?:[kmM]?[\u03a9\u2126]|[\u00b5\u03bc][SmH]|[φΦ]|°)(?=[)\],;"/\s])')
# A code page stands out when it scores this many times the next, on at least this many bytes.
_CLEAR_LEAD, _LEAST_EVIDENCE = 2, 4
# One accent is too little for that, but cp1252 will do for those of its letters that are not everyday ones of cp1250.
_EVERYDAY = re.compile(r"(?i)[\0-\x7fàáâãäåçéíîñóôöúüß°µ²–]*")


class CodePageGuess(NamedTuple):
    """The `encoding` that a file was read in for want of a mark, and whether it stood out from the others."""

    encoding: str
    is_clear: bool

    def check(self, names: Iterable[str]) -> None:
        """Report a guess that `names` depend on. Digits are the same in every code page, so most files need no word."""
        if (name := next((name for name in names if not name.isascii()), None)) is None:
            return
        remedy = "save it as UTF-8, or give `encoding`, such as cp1252 or cp1251."
        reading = f"the file is not UTF-8, and as {self.encoding} it has the name {checks.shown(name)}"
        if not self.is_clear:
            raise DesignError(f"{reading}, but other code pages fit as well: {remedy}", argument="encoding")
        warnings.warn(TableWarning(f"{reading}. If that is wrong, {remedy}", argument="encoding"), stacklevel=2)


def decode(content: bytes, encoding: str | None = None) -> str:
    """Text with plain line ends, out of any Markdown fence, from UTF-8, UTF-16, UTF-32 or the given `encoding`."""
    codec = next((name for mark, name in _MARKS if content.startswith(mark)), encoding or "utf-8")
    if codec == "utf-8" and content[:64].count(0) > len(content[:64]) // 3:
        codec = "utf-16-le" if content[0] else "utf-16-be"
    try:
        return _plain(content.decode(codec))
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise DesignError(
            f"line {line} is not {encoding or 'Unicode'} text: save the file with the encoding UTF-8."
        ) from None
    except (LookupError, TypeError, ValueError):
        raise DesignError(f"encoding is {checks.shown(encoding)}: give one such as cp1252, cp1251 or gbk.") from None


def decode_any(content: bytes, encoding: str | None = None) -> tuple[str, CodePageGuess | None]:
    """As `decode`, but a legacy code page is read too, and comes back as a guess to be checked."""
    try:
        return decode(content, encoding), None
    except DesignError:
        if encoding is not None or b"\0" in content[:64]:
            raise
    content = content.removeprefix(codecs.BOM_UTF8)
    escaped = content.decode("utf-8", "surrogateescape")
    western = escaped.translate(_STRAY_BYTES)
    strays = len(re.findall("[\udc80-\udcff]", escaped))
    if len(re.findall("[^\0-\x7f]", escaped)) > 4 * strays:  # UTF-8, but for a letter or two typed elsewhere
        return _plain(western), CodePageGuess("UTF-8 mixed with cp1252", True)
    import chardet  # slow to import

    words = b" ".join(dict.fromkeys(w for w in re.split(rb"[\t\r\n,;]", content[: 10**6]) if not w.isascii()))
    ranked = chardet.detect_all(words or content, ignore_threshold=True, include_encodings=_CODE_PAGES)
    scores = {codecs.lookup(found["encoding"] or _WESTERN).name: found["confidence"] for found in ranked}
    readings: dict[str, str] = {}
    for page in dict.fromkeys((*scores, *_CODE_PAGES)):
        with suppress(UnicodeError):
            readings.setdefault(western if page == _WESTERN else content.decode(page), page)
    # A lone Ω or µ tells a language model nothing, and an engineer everything.
    symbols = {text: len(_SYMBOLS.findall(text[:20_000])) for text in readings}
    best = max(readings, key=symbols.__getitem__)
    rival = max((scores.get(page, 0) for text, page in readings.items() if text is not best), default=0)
    leads = scores.get(readings[best], 0) >= _CLEAR_LEAD * rival and sum(b > 127 for b in words) >= _LEAST_EVIDENCE
    if best == western:
        return _plain(best), CodePageGuess(_WESTERN, leads or bool(_EVERYDAY.fullmatch(best)))
    return _plain(best), CodePageGuess(readings[best], leads)


def _plain(text: str) -> str:
    text = text.removeprefix("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return re.sub(r"(?m)^```\w*[ \t]*$", "", text)
