"""The large panel of `plot_result`, one function for each view."""

import math
import warnings
from collections.abc import Callable

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import Circle

from workbench.engine.dataset import solution_of
from workbench.engine.farfield import pattern, radiates
from workbench.engine.feeds.ports import port_matrix
from workbench.engine.fieldmap import axial_map
from workbench.engine.network import s_matrix
from workbench.engine.power import budget, sheet_currents
from workbench.engine.solution import Solution
from workbench.goals.base import Goal
from workbench.model import PEC, Design, DesignError
from workbench.model.boards import board_faces, sheet_numbers
from workbench.plotting.display import Display
from workbench.plotting.quantities import (
    decibels,
    far_field_measure,
    field_label,
    field_range,
    mode_amplitudes,
    shown_values,
)
from workbench.plotting.style import ANGLE_AXIS, FLOOR, PHI, TEXT, plot_by_sheet
from workbench.realization.substrate import wavelength_mm
from workbench.support.colors import PALETTES, SERIES, colour_limit

_PALETTE = {"real": "signed", "magnitude": "level", "dB": "level", "phase": "cyclic"}
# The S matrix is dense, so its cost grows as M³.
_MOST_MATRIX_ORDERS = 100
_MOST_NUMBERED_PORTS = 8


def _draw_image(
    axes: Axes, values: np.ndarray, palette: str, limits: tuple[float, float], box: tuple, label: str
) -> None:
    colours = LinearSegmentedColormap.from_list(palette, PALETTES[palette])
    image = axes.imshow(values, colours, vmin=limits[0], vmax=limits[1], origin="lower", extent=box)
    axes.figure.colorbar(image, ax=axes, label=label, shrink=0.85, extend="neither" if palette == "cyclic" else "both")


def _draw_field(axes: Axes, result: xr.Dataset, goal: Goal | None, display: Display) -> None:
    solution, quantity = solution_of(result), display.quantity
    design, (scale, unit) = solution.design, display.length(solution.design)
    values, edge = axial_map(solution, display.extent, 600, display.part), scale * display.extent
    limit = (colour_limit(values, np.inf) if quantity == "dB" else colour_limit(values)) / 10 ** (display.contrast / 20)
    label = f"{display.part} " * (display.part != "total") + field_label(design, quantity)
    shown = shown_values(values, quantity, display.phase)
    _draw_image(axes, shown, _PALETTE[quantity], field_range(quantity, limit), (-edge, edge) * 2, label)

    ink, faces = "0.15" if quantity == "real" else "white", board_faces(design)
    for index, radius in enumerate(design.radii):
        if index not in faces:
            solid = index == 0 and design.media[0] is PEC
            axes.add_patch(Circle((0, 0), scale * radius, fill=solid, facecolor="0.55", edgecolor=ink, linewidth=0.6))
    driven = {source.feed for source in solution.sources}
    for index, feed in enumerate(design.feeds):
        centre, per_mm = (scale * feed.position[0], scale * feed.position[1]), scale / wavelength_mm(design)
        colour = "white" if index in driven else "0.6"
        axes.add_patch(Circle(centre, per_mm * feed.shield_radius_mm, facecolor=colour, edgecolor="k", linewidth=0.6))
        axes.add_patch(Circle(centre, per_mm * feed.pin_radius_mm, facecolor="black"))
    for sources, colour in ((solution.sources, "white"), (goal.apparent_sources if goal else (), SERIES[2])):
        for x, y in (source.position for source in sources if source.position):
            axes.plot(scale * x, scale * y, "X", markersize=6, color=colour, markeredgecolor="k", markeredgewidth=0.6)
    axes.set(xlabel=f"x ({unit})", ylabel=f"y ({unit})", xlim=(-edge, edge), ylim=(-edge, edge))


def _draw_far_field(axes: Axes, result: xr.Dataset, goal: Goal | None, display: Display) -> None:
    if not radiates(solution := solution_of(result)):
        raise DesignError("there is no far field, because the outer medium is not transparent: choose another view.")
    name, unit, factor = far_field_measure(solution)
    levels = decibels(np.nan_to_num(factor * np.abs(pattern(solution, PHI)) ** 2))
    top = 5 * math.ceil(max(levels.max(), FLOOR) / 5 + 0.01)
    bottom = top - (30 if display.polar else 50)
    axes.plot(PHI if display.polar else np.degrees(PHI), np.maximum(levels, bottom), color=SERIES[0], linewidth=1.4)
    axes.set(ylim=(bottom, top), yticks=range(bottom + 10, top + 1, 10), title=f"{name} ({unit})")
    if display.polar:
        axes.set_xticks(np.radians(range(0, 360, 30)), [f"{180 - (180 - n) % 360}°" for n in range(0, 360, 30)])
    else:
        axes.set(**ANGLE_AXIS)
    axes.grid(linewidth=0.4)


def _draw_mode_amplitudes(axes: Axes, result: xr.Dataset, goal: Goal | None, display: Display) -> None:
    solution = solution_of(result)
    design, (scale, unit) = solution.design, display.length(solution.design)
    modes, sizes = mode_amplitudes(solution, (np.arange(400) + 0.5) * display.extent / 400)
    # The first twentieth may hold the singularity of a source on the axis.
    top = field_range("dB", np.nanmax(sizes[:, 20:], initial=0) or 1)[1]
    levels, box = decibels(sizes**2), (0, scale * display.extent, modes[0] - 0.5, modes[-1] + 0.5)
    _draw_image(axes, levels, "level", (top + FLOOR, top), box, "modal " + field_label(design, "dB"))
    axes.images[0].set_interpolation("nearest")
    axes.vlines(scale * np.delete(design.radii, board_faces(design)), *box[2:], color="white", linewidth=0.6)
    reach = min(np.abs(modes[(levels > top + FLOOR).any(axis=1)]).max(initial=0) + 5.5, box[3])
    axes.set(xlabel=f"ρ ({unit})", ylabel="azimuthal order m", xlim=box[:2], ylim=(-reach, reach), aspect="auto")


def _draw_s_matrix(axes: Axes, result: xr.Dataset, goal: Goal | None, display: Display) -> None:
    solution = solution_of(result)
    if solution.design.feeds and (display.between_cables or not solution.design.sheets):
        _draw_port_matrix(axes, solution.design)
    else:
        _draw_order_matrix(axes, solution)


def _draw_port_matrix(axes: Axes, design: Design) -> None:
    with warnings.catch_warnings(action="ignore"):
        matrix = port_matrix(design)
    levels, count = decibels(np.abs(matrix.values) ** 2), len(design.feeds)
    _draw_image(axes, levels, "level", (-40, 0), (-0.5, count - 0.5) * 2, "|S| (dB)")
    for (row, column), level in np.ndenumerate(levels) if count <= _MOST_NUMBERED_PORTS else ():
        colour = "black" if level > -15 else "white"
        axes.text(column, row, f"{level:.1f}", color=colour, ha="center", va="center", fontsize=TEXT)
    axes.locator_params(integer=True, min_n_ticks=1)
    axes.set(xlabel="driven port", ylabel="receiving port", ylim=(count - 0.5, -0.5))
    axes.set_title("port S matrix" + ", not converged" * (not matrix.converged))


def _draw_order_matrix(axes: Axes, solution: Solution) -> None:
    M = min(solution.M, _MOST_MATRIX_ORDERS)
    with warnings.catch_warnings(action="ignore"):
        matrix = s_matrix(solution.design, M)
    order = min(M, math.ceil(abs(solution.geometry.k[-1]) * solution.design.radii[-1]) + 2)
    kept, size = np.abs(matrix.row_mode.values) <= order, 2 * order + 1
    levels = decibels(np.abs(matrix.values[np.ix_(kept, kept)]) ** 2)
    _draw_image(axes, levels, "level", (-40, 0), (0, 2 * size) * 2, "|S| (dB)")
    steps = np.array([-1, 0, 1]) * (2 * order // 3)
    for axis, line in ((axes.xaxis, axes.axvline), (axes.yaxis, axes.axhline)):
        axis.set_ticks(np.concatenate([steps + size / 2, steps + 3 * size / 2]), np.tile(steps, 2).astype(str))
        line(size, color="white", linewidth=0.8)
    axes.set(xlabel="incident m: inner ports | outer ports", ylabel="leaving m: outer | inner", ylim=(2 * size, 0))
    axes.set_title(f"S matrix at M = {M}" + ", not converged" * (M < solution.M))


def _draw_power(axes: Axes, result: xr.Dataset, goal: Goal | None, display: Display) -> None:
    solution = solution_of(result)
    design, flow, currents = solution.design, budget(solution), sheet_currents(result, PHI)
    by_sheet = zip(design.sheets, sheet_numbers(design), np.abs(currents.electric.values), strict=True)
    label = "|J| (A/m)" + ", not converged" * (not currents.converged)
    plot_by_sheet(axes, {number: current for sheet, number, current in by_sheet if sheet.parts}, label)
    afar = all(source.comes_from_afar for source in solution.sources)
    rows = {
        "taken from the wave" if afar else "supplied": flow.supplied,
        "scattered" if afar else "radiated": flow.radiated,
        "absorbed in the sheets": flow.by_sheet.sum(),
        "absorbed in the layers": flow.by_layer.sum(),
        "returned to the cables": flow.returned.sum(),
    }
    shown = {name: watts for name, watts in rows.items() if abs(watts) > 1e-9 * flow.radiated}
    text = "\n".join(f"{name}: {watts:.5g} {design.power_units}" for name, watts in shown.items())
    axes.text(0.03, 0.97, text, transform=axes.transAxes, va="top", fontsize=TEXT)
    axes.set_ylim(0, 1.4 * axes.get_ylim()[1])


LARGE_PANELS: dict[str, Callable[[Axes, xr.Dataset, Goal | None, Display], None]] = {
    "field": _draw_field,
    "far field": _draw_far_field,
    "modes": _draw_mode_amplitudes,
    "S matrix": _draw_s_matrix,
    "power": _draw_power,
}
