"""The panels of `plot_result`."""

import io

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from workbench.engine.dataset import solution_of
from workbench.engine.fast_model import Site, cell_values
from workbench.engine.power import outgoing_power
from workbench.engine.probes import Probe
from workbench.engine.solution import Solution
from workbench.goals.base import Goal
from workbench.goals.merit import desired_field
from workbench.model import Design, SteppedProfile
from workbench.model.boards import sheet_numbers
from workbench.plotting.display import Display
from workbench.plotting.large_panels import LARGE_PANELS
from workbench.plotting.quantities import decibels, field_label, field_range, shown_values
from workbench.plotting.style import ANGLE_AXIS, FLOOR, PHI, TEXT, legend, plot_by_sheet
from workbench.support.colors import SERIES

_PRINTED = {"copper": "solved on the copper", "fast model": "fast model of the copper"}


class _Figure(Figure):
    """Shows itself in a notebook whether or not pyplot is in use."""

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        self.savefig(png, format="png", dpi=130)
        return png.getvalue()


def draw(result: xr.Dataset, goal: Goal | None, radius: float, title: str, display: Display) -> Figure:
    """The whole figure, with its circular cut at `radius` wavelengths."""
    solution = solution_of(result)
    figure = _Figure(figsize=(7.16, 5.0), layout="constrained")
    top, bottom = figure.subfigures(2, squeeze=False, height_ratios=[2, 1]).flat
    large = {"projection": "polar"} if display.view == "far field" and display.polar else {}
    mosaic = [["large", "profiles"], ["large", "modes"]]
    axes = top.subplot_mosaic(mosaic, width_ratios=[1.2, 1], per_subplot_kw={"large": large})
    axes |= bottom.subplot_mosaic([["line", "circle"]])

    LARGE_PANELS[display.view](axes["large"], result, goal, display)
    _draw_profiles(axes["profiles"], solution.design)
    _draw_mode_power(axes["modes"], solution)
    along, (scale, unit) = np.linspace(-display.extent, display.extent, 800), display.length(solution.design)
    line = (along + 1j * display.line_offset) * np.exp(1j * display.line_angle)
    _draw_cut(axes["line"], solution, goal, display, scale * along, line)
    _draw_cut(axes["circle"], solution, goal, display, np.degrees(PHI), radius * np.exp(1j * PHI))
    aside = f", {scale * display.line_offset:.4g} {unit} off the axis" * bool(display.line_offset)
    axes["line"].set_xlabel(f"along the line at {np.degrees(display.line_angle):.4g}°{aside} ({unit})")
    axes["circle"].set(**ANGLE_AXIS | {"xlabel": f"φ (°), at ρ = {scale * radius:.4g} {unit}"})

    for panel in figure.axes:
        panel.tick_params(labelsize=TEXT - 1)
        panel.title.set_fontsize(TEXT)
        for axis in (panel.xaxis, panel.yaxis):
            axis.label.set_fontsize(TEXT)
            axis.offsetText.set_fontsize(TEXT - 1)
    model = _PRINTED.get(solution.design.sheet_model, "")
    doubt = "" if solution.converged else f"NOT CONVERGED: error {solution.error:.0e} at M = {solution.M}"
    if heading := "\n".join(filter(None, [", ".join(filter(None, [title, model])), doubt])):
        figure.suptitle(heading, fontsize=TEXT + 2, parse_math=False)
    return figure


def _draw_profiles(axes: Axes, design: Design) -> None:
    """A printed ring shows the susceptance of each of its cells at normal incidence."""
    curves = {}
    for index, (sheet, number) in enumerate(zip(design.sheets, sheet_numbers(design), strict=True)):
        if (ring := sheet.ring) is not None:
            cells = cell_values(Site.of(design, index, ring.period_mm), ring)[0]
            curves[number] = SteppedProfile(tuple(cells), ring.start)(PHI).imag
        elif "electric" in sheet.profiles:
            curves[number] = sheet.profiles["electric"](PHI).imag
    plot_by_sheet(axes, curves, "η₀B")


def _draw_mode_power(axes: Axes, solution: Solution) -> None:
    by_mode, radiated = outgoing_power(solution)
    levels = np.maximum(decibels(by_mode / (radiated or np.inf)), FLOOR)
    reach = np.abs(solution.modes[levels > FLOOR]).max(initial=5) + 1.5
    axes.bar(solution.modes, levels - FLOOR, bottom=FLOOR, color=SERIES[0])
    axes.set(xlabel="outgoing order m", ylabel="share of power (dB)", xlim=(-reach, reach), ylim=(FLOOR, 3))
    axes.locator_params(axis="x", integer=True)


def _draw_cut(
    axes: Axes, solution: Solution, goal: Goal | None, display: Display, abscissa: np.ndarray, points: np.ndarray
) -> None:
    quantity, x, y = display.quantity, points.real, points.imag
    values = Probe(x, y).axial(solution, display.part)
    axes.plot(abscissa, shown_values(values, quantity, display.phase), color=SERIES[0], linewidth=1.2, label="computed")
    sizes = np.abs(shown_values(values, "real" if quantity == "real" else "magnitude", display.phase))
    limit = 1.25 * np.percentile(np.nan_to_num(sizes), 99) or 1
    if goal is not None and display.part == "total" and (desired := desired_field(goal, solution, x, y)) is not None:
        wanted = shown_values(desired, quantity, display.phase)
        axes.plot(abscissa, wanted, "--", color=SERIES[1], linewidth=1.2, label="desired")
        legend(axes)
        # The outer field is the point of the device, so a resonant core may run off the scale.
        limit = min(limit, 2.5 * np.nanmax(np.abs(desired), initial=0) or np.inf)
    label = field_label(solution.design, quantity)
    axes.set(xlim=(abscissa[0], abscissa[-1]), ylim=field_range(quantity, limit), ylabel=label)
