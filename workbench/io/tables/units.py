"""Units as people write them in column headers."""

import math
import re
import unicodedata
from typing import NamedTuple

from workbench.model import DesignError, checks


class Unit(NamedTuple):
    """A value in this unit, times `factor`, is in SI."""

    dimension: str
    factor: float


_PREFIXES = {"": 1.0, "k": 1e3, "kilo": 1e3, "m": 1e-3, "milli": 1e-3, "μ": 1e-6, "u": 1e-6, "micro": 1e-6}
_PREFIXES |= {"n": 1e-9, "p": 1e-12, "f": 1e-15}
_OHMS = ("ω", "ohm", "ohms")


def _aliases(dimension: str, factor: float, *spellings: str) -> dict[str, Unit]:
    return dict.fromkeys(spellings, Unit(dimension, factor))


def _prefixed(dimension: str, prefixes: dict[str, float], *spellings: str) -> dict[str, Unit]:
    return {prefix + name: Unit(dimension, factor) for prefix, factor in prefixes.items() for name in spellings}


# Keys are in lower case. That loses nothing for siemens, metres and hertz, since no sheet is measured in
# megasiemens, megametres or millihertz; the ohm, where both prefixes occur, is settled in `parse_unit`.
_UNITS = {
    **_prefixed("admittance", _PREFIXES, "s", "siemens", "sie", "mho", "mhos", "℧"),
    **_prefixed("impedance", _PREFIXES | {"meg": 1e6, "mega": 1e6}, *_OHMS),
    **_prefixed("length", _PREFIXES | {"c": 1e-2}, "m", "meter", "metre"),
    **_prefixed("frequency", {"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}, "hz"),
    **_prefixed("capacitance", _PREFIXES, "f"),
    **_prefixed("inductance", _PREFIXES, "h"),
    **_aliases("admittance", 1, "1/ω", "1/ohm", "ω^-1", "ohm^-1"),
    **_aliases("length", 25.4e-6, "mil", "mils"),
    **_aliases("length", 25.4e-3, "in", "inch"),
    **_aliases("wavelengths", 1, "λ", "λ0", "lambda", "lambda0", "wavelength", "wavelengths"),
    **_aliases(
        "angle", math.pi / 180, "deg", "degs", "degree", "degrees", "°", "o", "degré", "degrés", "grados", "gradi"
    ),
    **_aliases("angle", 1, "rad", "radian", "radians"),
    **_aliases("angle", 1e-3, "mrad"),
    **_aliases("decibels", 1, "db"),
    **_aliases("normalised", 1, "1", "norm", "normalised", "normalized"),
}
EXAMPLES = {
    "admittance": "S or mS",
    "impedance": "ohm or kohm",
    "length": "mm, m or mil",
    "frequency": "GHz or Hz",
    "capacitance": "pF or fF",
    "inductance": "nH or pH",
    "angle": "deg or rad",
}


def parse_unit(text: str) -> Unit | None:
    """The unit that `text` spells, or None. "Per square" is dropped, and MOHM, which has two meanings, is None."""
    text = "".join(unicodedata.normalize("NFKC", text).split())
    text = re.sub(r"(?i)(/|per)(sq\.?|square|□)$", "", text).removesuffix(".")
    folded = text.casefold()
    if folded[1:] in _OHMS and text[0] == "M":
        return None if text[1:].startswith("OHM") else Unit("impedance", 1e6)
    return _UNITS.get(folded)


def unit_argument(name: str, text: str | None, dimensions: tuple[str, ...], examples: str) -> Unit | None:
    """The unit that a caller gave as the argument `name`, if any."""
    if text is None:
        return None
    unit = parse_unit(text) if isinstance(text, str) else None
    if unit is None or unit.dimension not in dimensions:
        raise DesignError(f"{name} is {checks.shown(text)}: give {examples}.")
    return unit


def split_header(header: str) -> tuple[str, str]:
    """The name and the unit in ``B (mS)``, ``B [mS]``, ``B / mS``, ``B in mS`` or ``B_mS``; the unit may be empty."""
    brackets = list(re.finditer(r"\[[^\[\]]*\]|\([^()]*\)", header))
    # The first unit counts, as in B (mS) at 10 (GHz); but (1) may be an index, and Y(s) a function.
    for match in sorted(brackets, key=lambda match: (match[0] == "(1)", not _is_set_apart(match))):
        inside = match[0][1:-1].strip()
        if parse_unit(inside) and (inside != "1" or (_is_set_apart(match) and match is brackets[-1])):
            return f"{header[: match.start()]} {header[match.end() :]}".strip(), inside
    if brackets and _looks_like_unit(last := brackets[-1]):
        return f"{header[: last.start()]} {header[last.end() :]}".strip(), last[0][1:-1].strip(" -–")
    for match in re.finditer(r"(?i)\s+in\s+|\s*[/,_]\s*|\s+|(?=°)", header):
        name, unit = header[: match.start()], header[match.end() :]
        # Y_s and Z_m are subscripts, and sheet 1 is a label.
        if name and parse_unit(unit) and (len(unit) > 1 or unit in "SΩ°" or "/" in match[0]) and unit != "in":
            return name, unit
    return ("", header) if len(header) > 1 and parse_unit(header) else (header, "")


def _is_set_apart(bracket: re.Match[str]) -> bool:
    return bracket[0].startswith("[") or bracket.string[: bracket.start()].endswith(" ")


def _looks_like_unit(bracket: re.Match[str]) -> bool:
    """True for a bracket that holds a unit we do not know, as opposed to an argument or a remark."""
    remark = re.search(r"(?i)^(re|im|real|imag\w*|mag\w*|abs|phase|[yz]\w?|\d+)$| ", bracket[0][1:-1].strip())
    return _is_set_apart(bracket) and not remark
