"""The colours and names that figures share."""

from workbench.engine.solution import Solution
from workbench.support.colors import SERIES
from workbench.ui.kit.chart import PINNED
from workbench.ui.state.core import State

# What a figure stands for, by `Design.sheet_model`.
MODEL_NAMES = {"ideal": "ideal sheets", "fast model": "fast model", "copper": "copper"}


def pinned_keys(pinned: Solution | None) -> list[tuple[str, str]]:
    """The legend's entry for the pinned design, if there is one."""
    return [("pinned" if pinned.converged else "pinned, not converged", PINNED)] if pinned else []


def sheet_colour(number: int) -> str:
    """The colour of the sheet that the page calls `number`."""
    return SERIES[(number - 1) % len(SERIES)]


def sheet_legend(state: State) -> tuple[list[str], list[tuple[str, str]]]:
    """A colour for each sheet, boards apart, and the keys. With more sheets than colours, only the chosen has one."""
    numbers = range(1, len(state.tuning.sheet_indices) + 1)
    named = numbers if len(numbers) <= len(SERIES) else [state.tuning.number(state.sheet)]
    colours = [sheet_colour(number) if number in named else PINNED for number in numbers]
    return colours, [(str(number), sheet_colour(number)) for number in named]
