"""Values as they are typed: fractions, frequencies and angles."""

import math
import re

from workbench.io.tables.units import parse_unit


def fraction(text: str) -> float:
    """0.01, or 1%."""
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


def frequency(text: str) -> float:
    """1e10, or 10GHz."""
    number, name = re.split(r"(?i)(?=[kmgt]?hz$)|$", text.strip(), maxsplit=1)
    return float(number) * getattr(parse_unit(name), "factor", 1)


def degrees(text: str) -> float:
    """An angle in degrees, as radians."""
    return math.radians(float(text))
