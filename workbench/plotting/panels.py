"""The panels of `plot_result`."""

import io

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from workbench.engine.dataset import axial_units, solution_of
from workbench.engine.fieldmap import axial_map, default_extent
from workbench.engine.fields import cartesian
from workbench.engine.power import outgoing_power
from workbench.engine.solution import Solution
from workbench.goals.base import Goal
from workbench.goals.kinds import MatchField
from workbench.goals.merit import desired_field
from workbench.model import PEC, Design, LineSource, checks
from workbench.model.sources import as_sources
from workbench.support.colors import PALETTES, SERIES, colour_limit

_PHI = np.linspace(-np.pi, np.pi, 721)
_FLOOR = -60
_TEXT = 8


class _Figure(Figure):
    """Shows itself in a notebook whether or not pyplot is in use."""

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        self.savefig(png, format="png", dpi=130)
        return png.getvalue()


def draw(result: xr.Dataset, goal: Goal | None, radius: float | None, title: str) -> Figure:
    solution = solution_of(result)
    radius = default_extent(solution) if radius is None else checks.positive_number("radius", radius)
    extent = max(1.2 * default_extent(solution), 1.1 * radius)
    figure = _Figure(figsize=(7.16, 5.0), layout="constrained")
    top, bottom = figure.subfigures(2, squeeze=False, height_ratios=[2, 1]).flat
    axes = top.subplot_mosaic([["map", "profiles"], ["map", "modes"]], width_ratios=[1.2, 1])
    axes |= bottom.subplot_mosaic([["line", "circle"]])
    label = f"Re ${'E' if solution.design.polarization == 'TM' else 'H'}_z$ ({axial_units(solution.design)})"

    _draw_map(axes["map"], solution, goal, extent, label)
    _draw_profiles(axes["profiles"], solution.design)
    _draw_modes(axes["modes"], solution)
    y = np.linspace(-extent, extent, 800)
    _draw_cut(axes["line"], solution, goal, y, 1j * y)
    _draw_cut(axes["circle"], solution, goal, np.degrees(_PHI), radius * np.exp(1j * _PHI))
    axes["line"].set(xlabel="$y/λ$, at $x = 0$", ylabel=label)
    axes["circle"].set(xlabel=f"$φ$ (°), at $ρ = {radius:.4g}λ$", ylabel=label, xticks=range(-180, 181, 90))

    for panel in figure.axes:
        panel.tick_params(labelsize=_TEXT - 1)
        for axis in (panel.xaxis, panel.yaxis):
            axis.label.set_fontsize(_TEXT)
            axis.offsetText.set_fontsize(_TEXT - 1)
    doubt = "" if solution.converged else f"NOT CONVERGED: error {solution.error:.0e} at M = {solution.M}"
    if heading := "\n".join(filter(None, [title, doubt])):
        figure.suptitle(heading, fontsize=_TEXT + 2, parse_math=False)
    return figure


def _legend(axes: Axes) -> None:
    axes.legend(
        fontsize=_TEXT - 1,
        ncols=6,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        frameon=False,
        borderpad=0,
        borderaxespad=0.2,
        columnspacing=1,
        handlelength=1.6,
    )


def _draw_map(axes: Axes, solution: Solution, goal: Goal | None, extent: float, label: str) -> None:
    values = axial_map(solution, extent, 600)
    limit = colour_limit(values)
    colours = LinearSegmentedColormap.from_list("signed", PALETTES["signed"])
    box = (-extent, extent, -extent, extent)
    image = axes.imshow(values.real, colours, vmin=-limit, vmax=limit, origin="lower", extent=box)
    axes.figure.colorbar(image, ax=axes, label=label, shrink=0.85, extend="both")
    for index, radius in enumerate(solution.design.radii):
        solid = index == 0 and solution.design.media[0] is PEC
        axes.add_patch(Circle((0, 0), radius, fill=solid, facecolor="0.55", edgecolor="0.15", linewidth=0.6))
    apparent = as_sources(goal.target) if isinstance(goal, MatchField) else ()
    for sources, colour in ((solution.sources, "white"), (apparent, SERIES[2])):
        for source in (source for source in sources if isinstance(source, LineSource)):
            axes.plot(*source.position, "X", markersize=6, color=colour, markeredgecolor="black", markeredgewidth=0.6)
    axes.set(xlabel="$x/λ$", ylabel="$y/λ$")


def _draw_profiles(axes: Axes, design: Design) -> None:
    for index, sheet in enumerate(design.sheets):
        if (profile := sheet.profiles.get("electric")) is not None:
            colour = SERIES[len(axes.lines) % len(SERIES)]
            axes.plot(
                np.degrees(_PHI),
                profile(_PHI).imag,
                color=colour,
                linewidth=1,
                label=f"sheet {index + 1}",
            )
    if 0 < len(axes.lines) <= 6:
        _legend(axes)
    axes.set(xlabel="$φ$ (°)", ylabel="$η_0 B$", xlim=(-180, 180), xticks=range(-180, 181, 90))


def _draw_modes(axes: Axes, solution: Solution) -> None:
    by_mode, radiated = outgoing_power(solution)
    levels = 10 * np.log10(np.maximum(by_mode / (radiated or np.inf), 10 ** (_FLOOR / 10)))
    reach = np.abs(solution.modes[levels > _FLOOR]).max(initial=5) + 1.5
    axes.bar(solution.modes, levels - _FLOOR, bottom=_FLOOR, color=SERIES[0])
    axes.set(xlabel="outgoing order $m$", ylabel="share of power (dB)", xlim=(-reach, reach), ylim=(_FLOOR, 3))
    axes.locator_params(axis="x", integer=True)


def _draw_cut(axes: Axes, solution: Solution, goal: Goal | None, abscissa: np.ndarray, points: np.ndarray) -> None:
    values = cartesian(solution, points.real, points.imag)[0]
    axes.plot(abscissa, values.real, color=SERIES[0], linewidth=1.2, label="computed")
    limit = 1.25 * np.nanpercentile(np.abs(values.real), 99) or 1
    if goal is not None and (desired := desired_field(goal, solution, points.real, points.imag)) is not None:
        axes.plot(abscissa, desired.real, "--", color=SERIES[1], linewidth=1.2, label="desired")
        _legend(axes)
        # The outer field is the point of the device, so a resonant core may run off the scale.
        limit = min(limit, 2.5 * np.nanmax(np.abs(desired), initial=0) or np.inf)
    axes.set(xlim=(abscissa[0], abscissa[-1]), ylim=(-limit, limit))
