"""How finely the current on a cell is resolved."""

from typing import NamedTuple

from workbench.model import checks


class Resolution(NamedTuple):
    """Functions `across` the width and `along` the length of a cell, and how many combinations of them are `kept`."""

    across: int
    along: int
    kept: int


# Odd counts across, since the even functions carry nearly all of the current.
LEVELS = (
    Resolution(5, 5, 10),
    Resolution(7, 7, 14),
    Resolution(11, 10, 22),
    Resolution(17, 14, 32),
)
DEFAULT_LEVEL = 1
MAX_LEVEL = len(LEVELS) - 1


def resolution_at(level: int) -> Resolution:
    """The resolution of `level`, from 0 to `MAX_LEVEL`."""
    return LEVELS[checks.whole_number("level", level, 0, MAX_LEVEL)]
