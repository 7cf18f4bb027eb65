"""Numbers as people and spreadsheets write them: decimal commas, thousands marks, 1+2i, 45°."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from workbench.io.tables.units import parse_unit

_DIGITS = r"(?:\d[\d.,]*(?<!,)|[.,]\d+)(?:[eE][+-]?\d+)?"
_PLAIN = re.compile(r"[+-]?\d+(?:\.\d*)?(?:[eE][+-]?\d+)?", re.ASCII)
_IMAGINARY = rf"(?:{_DIGITS}\s*\*?\s*)?[ijIJ]|[ijIJ]\s*\*?\s*{_DIGITS}"
_NUMERAL = re.compile(
    rf"(?:(?P<alone>[+-]?(?:{_IMAGINARY}))(?![nN])"  # 2in is inches
    rf"|(?P<real>[+-]?{_DIGITS})(?:\s*(?P<sign>\+\s*-|[+-])\s*(?P<imag>{_IMAGINARY}))?)"
    r"\s*(?P<unit>[^\d\s.,+*-].*)?",
    re.ASCII,
)
_UNDER = {
    ".": re.compile(r"[+-]?(?:\d*|[1-9]\d{0,2}(?:,\d{3})+)(?:\.\d*)?(?:[eE].*)?"),
    ",": re.compile(r"[+-]?(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+(?![eE]))(?:,\d*)?(?:[eE].*)?"),
}
_LONGEST = 120
_GROUPING = re.compile(r"(?<=\d)[\u00a0\u202f\u2009'’](?=\d{3}(?!\d))")


class Numeral(NamedTuple):
    """A number whose digits are still text, because the rest of its column settles what a comma means."""

    real: str
    imag: str = "0"
    unit: str = ""

    def marks(self) -> set[str]:
        """The decimal marks under which this is a number."""
        return {mark for mark, form in _UNDER.items() if form.fullmatch(self.real) and form.fullmatch(self.imag)}

    def value(self, decimal: str) -> complex:
        """The number, with `decimal` as the decimal mark and the other mark between thousands."""
        thousands = "," if decimal == "." else "."
        real, imag = (float(part.replace(thousands, "").replace(",", ".")) for part in (self.real, self.imag))
        return complex(real, imag)


def parse_numeral(text: str) -> Numeral | None:
    """The real or complex number in a cell, with any unit typed beside it, or None."""
    if len(text) > _LONGEST:
        return None
    if _PLAIN.fullmatch(text):
        return Numeral(text)
    text = re.sub("[−–‐‑]", "-", unicodedata.normalize("NFKC", _GROUPING.sub("", text))).strip()
    # Python brackets a complex number. A bracketed real may be an accountant's negative, so it stays unread.
    text = re.sub(r"^\((.*[ij])\)$", r"\1", text)
    match = _NUMERAL.fullmatch(text)
    if not match or not re.search(r"\d", text) or (match["unit"] and not parse_unit(match["unit"])):
        return None
    imag = "0"
    if written := match["alone"] or (match["sign"] or "") + (match["imag"] or ""):
        digits = re.sub(r"[ijIJ*\s]", "", written).replace("+-", "-", 1)
        imag = digits if re.search(r"\d", digits) else digits + "1"
    numeral = Numeral(match["real"] or "0", imag, match["unit"] or "")
    return numeral if numeral.marks() else None


def proven_marks(numerals: Iterable[Numeral]) -> set[str]:
    """The decimal marks that some of `numerals` cannot be read without: 12,5 proves the comma, 1,250 nothing."""
    proven: set[str] = set()
    for numeral in numerals:
        digits = numeral.real + numeral.imag
        if ("," in digits or ("." in digits and "." not in proven)) and len(marks := numeral.marks()) == 1:
            proven |= marks
    return proven
