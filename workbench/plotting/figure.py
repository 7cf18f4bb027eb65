"""A result as a figure for print."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xarray as xr

from workbench.engine.dataset import solution_of
from workbench.engine.fieldmap import default_extent
from workbench.goals.base import Goal
from workbench.model import DesignError, checks
from workbench.plotting.display import VIEW_OPTIONS, Display
from workbench.support.atomic import PathLike, atomic_path

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["FIGURE_SUFFIXES", "VIEW_OPTIONS", "plot_result", "save_figure"]

FIGURE_SUFFIXES = (".png", ".pdf", ".svg")


def plot_result(
    result: xr.Dataset,
    goal: Goal | None = None,
    *,
    radius: float | None = None,
    title: str = "",
    view: str = "field",
    quantity: str = "real",
    part: str = "total",
    phase: float = 0.0,
    extent: float | None = None,
    contrast: float = 0.0,
    line_angle: float = math.pi / 2,
    line_offset: float = 0.0,
    length_unit: str = "wavelength",
    polar: bool = True,
    between_cables: bool = True,
) -> "Figure":
    """A matplotlib figure, two columns wide, laid out as the paper's are.

    Beside the large panel are the susceptance of each sheet and the power in each outgoing mode. Below are cuts through
    the field, along a line and round a circle.

    Args:
        result: What `solve` returned.
        goal: The field that it asks for is dashed over the cuts, and its apparent sources are marked on the map.
        radius: Of the circular cut, in wavelengths; by default a quarter beyond the outermost sheet or source.
        title: A heading.
        view: The large panel: "field", "far field", "modes" (against radius), "S matrix" or "power".
        quantity: What is shown of the field: its "real" part, "magnitude", "phase" or "dB".
        part: The "total", "incident" or "scattered" field.
        phase: The instant ωt, in radians.
        extent: Half the width of the map and of the line cut, in wavelengths.
        contrast: How far the range of the map's colours is narrowed, in dB.
        line_angle: The direction of the line cut, in radians; by default along the y-axis.
        line_offset: How far that line passes to the left of the axis, in wavelengths.
        length_unit: Of the axes, "wavelength" or "mm".
        polar: False plots the far field against φ along an axis.
        between_cables: If the design has feeds, the S matrix is that of its ports; False gives that between orders.

    >>> import workbench as wb
    >>> figure = plot_result(wb.solve(wb.Design([wb.Sheet(1.0, electric=1j)]), wb.LineSource(0.3)), view="far field")
    >>> figure.axes[0].get_title()
    'directivity (dB)'
    """
    from workbench.plotting.panels import draw  # matplotlib takes a while to import

    reach = default_extent(solution_of(result))
    radius = reach if radius is None else checks.positive_number("radius", radius)
    if extent is None:
        extent = max(1.2 * reach, 1.1 * radius)
    display = Display(
        view, quantity, part, phase, extent, contrast, line_angle, line_offset, length_unit, polar, between_cables
    )
    return draw(result, goal, radius, title, display)


def save_figure(
    result: xr.Dataset,
    path: PathLike,
    goal: Goal | None = None,
    *,
    radius: float | None = None,
    title: str = "",
    **display: Any,
) -> None:
    """Write `plot_result` to a file.

    Args:
        result: What `solve` returned.
        path: Ends in .png (300 dpi), .pdf or .svg.
        goal: The field that it asks for is dashed over the cuts.
        radius: Of the circular cut, in wavelengths.
        title: A heading.
        **display: Any other arguments of `plot_result`, such as `view` and `quantity`.
    """
    if Path(path).suffix.lower() not in FIGURE_SUFFIXES:
        raise DesignError(f"path is {Path(path).name!r}: end it in {', '.join(FIGURE_SUFFIXES)}.")
    figure = plot_result(result, goal, radius=radius, title=title, **display)
    with atomic_path(path) as scratch:
        figure.savefig(scratch, dpi=300)
