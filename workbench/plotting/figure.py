"""A result as a figure for print."""

from pathlib import Path
from typing import TYPE_CHECKING

import xarray as xr

from workbench.goals.base import Goal
from workbench.model import DesignError
from workbench.support.atomic import PathLike, atomic_path

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIGURE_SUFFIXES = (".png", ".pdf", ".svg")


def plot_result(
    result: xr.Dataset, goal: Goal | None = None, *, radius: float | None = None, title: str = ""
) -> "Figure":
    """A matplotlib figure, two columns wide, laid out as the paper's are.

    It shows the field, the susceptance profiles, the power in each outgoing mode, and cuts along the y-axis and
    round the circle of `radius` wavelengths, with the field that `goal` asks for dashed over them.
    """
    from workbench.plotting.panels import draw  # matplotlib takes a while to import

    return draw(result, goal, radius, title)


def save_figure(
    result: xr.Dataset, path: PathLike, goal: Goal | None = None, *, radius: float | None = None, title: str = ""
) -> None:
    """Write `plot_result` as .png (300 dpi), .pdf or .svg."""
    if Path(path).suffix.lower() not in FIGURE_SUFFIXES:
        raise DesignError(f"path is {Path(path).name!r}: end it in {', '.join(FIGURE_SUFFIXES)}.")
    figure = plot_result(result, goal, radius=radius, title=title)
    with atomic_path(path) as scratch:
        figure.savefig(scratch, dpi=300)
