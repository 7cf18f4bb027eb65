"""The package's messages in the page's own terms."""

import re

from workbench.model.errors import worded
from workbench.ui.state.tuning import Tuning
from workbench.ui.state.units import Unit

# The index of a sweep's path, as in sheets[0].radius, stays as it must be typed.
_INDEXED = re.compile(r"\b(sheet|goal|source|feed)s\[(\d+)\](?!\.\w| =)")
_LENGTH = re.compile(r"(?<![\w.])(-?\d+(?:\.\d+)?(?:e[+-]\d+)?) λ")


def in_page_terms(problem: object, tuning: Tuning, length: Unit) -> str:
    """An error or a warning counting from 1, with its argument in words and wavelengths also in the unit on show."""

    def counted(found: re.Match[str]) -> str:
        index = int(found[2])
        return f"{found[1]} {tuning.number(index) if found[1] == 'sheet' and index < len(tuning.owners) else index + 1}"

    text = worded(problem, lambda argument: argument.replace("_", " "))
    text = _INDEXED.sub(counted, text)
    text = re.sub(r"media\[0\](?!\.\w| =)", "the core", text).replace("media[-1]", "the outside")
    if length.symbol == "λ":
        return text
    return _LENGTH.sub(lambda found: f"{found[0]} ({float(found[1]) * length.scale:.5g} {length.symbol})", text)
