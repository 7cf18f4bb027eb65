"""What the name of a column says that it holds."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from workbench.io.importers.scattering import without_s_parameter
from workbench.io.tables.columns import casefolded
from workbench.io.tables.units import parse_unit

# Each symbol's family of quantities, and the part of the complex value that it stands for.
SYMBOLS = {
    **dict.fromkeys(("y", "admittance"), ("admittance", "")),
    **dict.fromkeys(("g", "conductance"), ("admittance", "re")),
    **dict.fromkeys(("b", "jb", "susceptance"), ("admittance", "im")),
    **dict.fromkeys(("z", "impedance"), ("impedance", "")),
    **dict.fromkeys(("r", "resistance"), ("impedance", "re")),
    **dict.fromkeys(("x", "jx", "reactance"), ("impedance", "im")),
    **dict.fromkeys(("chi", "χ", "magnetoelectric"), ("chi", "")),
}
_PARTS = {
    **dict.fromkeys(("re", "real"), "re"),
    **dict.fromkeys(("im", "imag", "imaginary"), "im"),
    **dict.fromkeys(("abs", "mag", "magnitude", "modulus", "amplitude"), "abs"),
    **dict.fromkeys(("arg", "phase"), "phase"),
    "db": "db",
}
_TERMS = {"p": "p0", "q": "q", "cos": "q", "cosine": "q", "r": "r", "sin": "r", "sine": "r", "c": "c"}
_AZIMUTHS = {"phi", "φ", "varphi", "azimuth", "az"}
_ANGLES = {"angle", "ang", "theta", "θ", "winkel", "angolo", "ángulo", "angulo"}
SHEET_WORDS = {"sheet", "layer", "ring", "surface"}
_FILLERS = {"part", "of", "in", "value", "coefficient", "electric", "magnetic", "s", "e", *SHEET_WORDS}
_FILLERS |= {"deg", "degrees", "rad", "radians", "linear"}
_NORMALISED = re.compile(r"(?i)normali[sz]ed|(?<![a-z])norm(?![a-z])|[/*·]\s*[yz]_?0|(?<![a-z])(?:eta|η)_?0?")
# After a symbol, as in Y_se and Z_ms.
_SUBSCRIPTS = {
    **dict.fromkeys(("e", "se", "es", "ee"), "electric"),
    **dict.fromkeys(("m", "sm", "ms", "mm"), "magnetic"),
}
# Words run together, as in ReY, Yre, Zs and Xm.
_FUSED = re.compile(
    rf"(?!rms$)(re|im|real|imag|abs|mag|arg)?([ygbzrxq]|chi)(s|{'|'.join(_SUBSCRIPTS)})?(re|im|real|imag)?"
)
# As in HFSS's Freq='10GHz' and COMSOL's freq=1E10.
FREQUENCY_SETTING = re.compile(
    r"""(?ix) (?<![^\W_]) (?: freq(?:uency)? | f (?=0?\ ?=[^=]*hz) ) 0? \ ? = \ ? '?
    ( \d+ (?:[.,]\d+)? (?:e\+?\d{1,2})? ) \ ? [(\[]? ([kmgt]?hz)?
    """
)
# In MATLAB's sheet.B, B is a field and not the sheet's name.
_STRUCT = re.compile(rf"(?i)\b(?:{'|'.join(SHEET_WORDS)})s?\.(?=\w)")
_INNER_TO_OUTER = {"inner": "0", "middle": "1", "outer": "2"}
# What sheets are called. Any other word may be the name of some other quantity.
_SHEET_NAMES = {*_INNER_TO_OUTER, *SHEET_WORDS, "top", "bottom", "first", "second", "third"}
# Named with a sheet's symbol, but no sheet's value: a port's impedance, a reflection r, a field E_z, or Y(2,1).
_LOOKALIKES = re.compile(
    r"""(?ix) \b [yz] _\{? (?: in | ref | port | load ) (?![a-z])
    | \b (?: input | port | reference | characteristic | wave | load ) [\ _] (?: imp | adm | res | rea | con | sus )
    | \b (?: re | real | im | imag | arg | phase | abs | mag ) \W+ (?-i:r) (?![\w=])
    | \b [ehjk] _\{? [xyz] \b | \b [xyz] [\ -] (?: component | coordinate ) | \b (?: field | current ) \b
    | \b y \( ([^(),]+) , (?! \1 \) )"""
)


class Meaning(NamedTuple):
    """A header taken apart. Whatever it does not say is empty.

    `family` is "admittance", "impedance" or "chi"; `part` is "re", "im", "abs", "phase" or "db"; `term` is a
    Fourier coefficient, "p0", "q", "r" or "c"; `angle` is "azimuth" or "other"; `label` is the words left over.
    `named` is true when the family comes from a symbol, as opposed to a unit. An S-parameter has the family
    "scattering" and an `entry` such as "21". `unknown` is true for a name that may be of some other quantity.
    """

    family: str
    part: str
    kind: str
    term: str
    angle: str
    normalised: bool
    label: str
    named: bool
    entry: str = ""
    unknown: bool = False


def words_in(text: str) -> list[str]:
    """The words and numbers in `text`, in lower case, with 01 and 1.0 written as 1."""
    found = re.findall(r"\d+(?:\.\d+)?|[^\W\d_]+", casefolded(text))
    return [f"{float(word):.12g}" if word[0].isdecimal() else word for word in found]


def names_a_sheet(text: str) -> bool:
    """True for a label such as "inner" or "ring 2"."""
    return bool(_SHEET_NAMES & set(words_in(text)))


@lru_cache(maxsize=1024)
def meaning_of(name: str, terms: bool = False) -> Meaning:
    """What a column's `name` says. With `terms`, r is a sine coefficient and not a resistance."""
    name, entry = without_s_parameter(unicodedata.normalize("NFKC", name))
    lookalike = not terms and bool(_LOOKALIKES.search(name))
    name, normalised = _NORMALISED.subn(" ", name)
    name = re.sub(r"(?i)\b(g|r) ?\+ ?[ij]\*?[bx]\b", lambda match: "Y" if match[1] in "gG" else "Z", name)
    name = re.sub(r"(?i)atan2 ?\([^()]*\)", "phi", _STRUCT.sub(" ", FREQUENCY_SETTING.sub(" ", name)))
    name = re.sub(r"(?<![^\W_])[^\W_]+ ?= ?(?='?[-\d])", " ", name)  # in r=1.6, r is a parameter
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", re.sub(r"\|(.*)\|", r"abs \1", name))
    words = [piece for word in words_in(name) for piece in _pieces(word)]
    family = part = term = angle = ""
    kind, label = "magnetic" if "magnetic" in words else "electric" if "electric" in words else "", []
    for previous, word in zip(["", *words], words, strict=False):
        if terms and not term and word in _TERMS:
            term = _TERMS[word]
        elif (word == "b" and previous in SHEET_WORDS) or (
            word in SYMBOLS and len(word) == len(previous) == 1 and previous in SYMBOLS
        ):
            label.append(word)  # as in sheet B, or Y_b
        elif word in SYMBOLS:
            family, part = family or SYMBOLS[word][0], part or SYMBOLS[word][1]
        elif word in _SUBSCRIPTS and (previous in SYMBOLS or (previous == "s" and family)):
            kind = _SUBSCRIPTS[word]
        elif word in _PARTS:
            part = "db" if part == "db" else _PARTS[word]
        elif word in _AZIMUTHS | _ANGLES:
            angle = "azimuth" if word in _AZIMUTHS or angle == "azimuth" else "other"
        elif word not in _FILLERS:
            label.append(word)
    if entry and not family:
        family, angle = "scattering", ""
        part = part or ("phase" if {"ang", "cang", "angle"} & set(words) else "")
        label = [word for word in label if word != "cang"]
    elif family and not part and words[0] in ("ang", "cang", "angle"):
        part, label = "phase", [word for word in label if word != "cang"]
    # A name with no symbol may number or letter its sheet, and give parameters with their units.
    is_label = all(
        word[0].isdecimal() or word in tuple("abcd") or (i and parse_unit(word)) for i, word in enumerate(label)
    )
    unknown = lookalike or entry == "?" or not (family or term or is_label or names_a_sheet(name))
    kind = "magnetoelectric" if family == "chi" else kind
    return Meaning(family, part, kind, term, angle, bool(normalised), " ".join(label), bool(family), entry, unknown)


def _pieces(word: str) -> list[str]:
    fused = None if word in _PARTS else _FUSED.fullmatch(word)
    return [piece for piece in fused.groups() if piece] if fused else [word]


def sheet_number(label: str) -> int | None:
    """The number in a label that says no more than "2" or "ring 2"."""
    words = [word for word in words_in(label) if word not in SHEET_WORDS]
    return int(words[0]) if len(words) == 1 and words[0].isdecimal() else None


def sheet_order(labels: list[str]) -> list[int]:
    """Indices that put `labels` in order if they differ only by a number, or by inner, middle and outer."""
    split = [[_INNER_TO_OUTER.get(word, word) for word in words_in(label)] for label in labels]
    if len({tuple("#" if word[0].isdecimal() else word for word in words) for words in split}) > 1:
        return list(range(len(labels)))
    return sorted(range(len(labels)), key=lambda i: [float(word) for word in split[i] if word[0].isdecimal()])
