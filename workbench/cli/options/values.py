"""Values as they are typed: fractions, frequencies, lengths and angles."""

import math
import re

from workbench.io.tables.units import parse_unit
from workbench.model import DesignError


def fraction(text: str) -> float:
    """0.01, or 1%."""
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


def frequency(text: str) -> float:
    """1e10, or 10GHz, in Hz."""
    number, name = re.split(r"(?i)(?=[kmgt]?hz$)|$", text.strip(), maxsplit=1)
    return float(number) * getattr(parse_unit(name), "factor", 1)


def check_hertz(option: str, *values: float | None) -> None:
    """Refuse a frequency so low that its unit must have been left off."""
    for value in values:
        if value is not None and 0 < value < 1e4:
            raise DesignError(f"{option} is {value:g} Hz: if you meant gigahertz, write {value:g}GHz.")


def millimetres(text: str) -> float:
    """0.01, 0.01mm or 10um."""
    return float(text[:-2]) / 1000 if text.endswith(("um", "µm", "μm")) else float(text.removesuffix("mm"))


def degrees(text: str) -> float:
    """An angle in degrees, as radians."""
    return math.radians(float(text))


def number_or_name(text: str) -> int | str:
    """A position, or a name."""
    return int(text) if text.isdecimal() else text
