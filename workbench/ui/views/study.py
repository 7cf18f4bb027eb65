"""Plots of what a study, a finite-element check or a process gives."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from workbench.goals.base import Goal
from workbench.plotting.quantities import decibels
from workbench.support.colors import SERIES
from workbench.ui.kit.chart import PINNED, Chart
from workbench.ui.state.core import State
from workbench.ui.state.units import (
    DEGREES,
    GIGAHERTZ,
    PERCENT,
    PLAIN,
    WAVELENGTHS,
    Unit,
    component_symbol,
    sheet_unit,
)
from workbench.ui.views.build_result import ResultView
from workbench.ui.views.legends import MODEL_NAMES

MICRONS = Unit(1e3, "µm")
_SHOWN_UNITS = {"1": PLAIN, "λ": WAVELENGTHS, "rad": DEGREES, "Hz": GIGAHERTZ}
_FLOOR_DB = -80


def shown_unit(units: str) -> Unit:
    """How the page shows a quantity that the package gives in `units`."""
    return _SHOWN_UNITS.get(units, Unit(1.0, units))


def colours_for(count: int) -> list[str]:
    """A colour for each of `count` curves."""
    return [SERIES[index % len(SERIES)] for index in range(count)]


def plot_curves(
    chart: Chart,
    x_label: str,
    x: np.ndarray,
    y_label: str,
    curves: Mapping[str, np.ndarray],
    marks: Sequence[float] = (),
) -> list[tuple[str, str]]:
    """Draw named `curves` and a level line at each of `marks`, on axes that fit them. Gives the caption's keys."""
    colours = colours_for(len(curves))
    rows = np.array([*curves.values(), *(np.full(x.size, mark) for mark in marks)])
    for axis, label, values, margin in (("x", x_label, x, 0), ("y", y_label, rows, 0.08)):
        low, high = np.nanmin(values), np.nanmax(values)
        pad = margin * (high - low) if high > low else 0.5
        chart.set_axis(axis, label, low - pad, high + pad, most=6)
    chart.set_lines(x, rows, colors=colours + [PINNED] * len(marks))
    return [*zip(curves, colours, strict=True), *[("pass mark", PINNED)] * bool(marks)]


def draw_study(found: xr.Dataset, goals: Sequence[Goal], title: str, view: ResultView) -> None:
    """One chart for each kind of goal. With no `goals`, the study's one figure is the change of the field."""
    groups: dict[object, list[int]] = {}
    for index in range(found.sizes["goal"]):
        groups.setdefault(type(goals[index]) if goals else None, []).append(index)
    x_label, x = _abscissa(found, view.state)
    for indices in groups.values():
        group, unit = found.isel(goal=indices), _figure_unit(goals[indices[0]]) if goals else PERCENT
        rows = unit.scale * group.figure.transpose("goal", ...).values[:, np.argsort(x)]
        if found.attrs["x"] == "sample" and not _is_etching_alone(found):
            rows = np.sort(rows)
        chart, curves = view.next_chart(Chart), dict(zip(map(str, group.goal.values), rows, strict=True))
        marks = np.unique(unit.scale * group.mark.values).tolist()
        keys = plot_curves(chart, x_label, np.sort(x), unit.after("figure"), curves, marks)
        chart.set_caption(f"{title}, {MODEL_NAMES[found.sheet_model]}", keys, bool(found.converged.all()))


def draw_comparison(check: xr.Dataset, view: ResultView) -> None:
    """The power in each outgoing order, by the modal solver and by finite elements."""
    total, chart = float(check.power_modal.sum() or 1), view.next_chart(Chart)
    powers = {"modal": check.power_modal.values, "finite elements": check.power_fem.values}
    levels = {name: np.maximum(decibels(power / total), _FLOOR_DB) for name, power in powers.items()}
    keys = plot_curves(chart, "azimuthal order m", check.mode.values, "share (dB)", levels)
    chart.set_caption(f"Outgoing power, {MODEL_NAMES['ideal']}", keys)


def draw_reach(lengths_mm: np.ndarray, susceptance: np.ndarray, view: ResultView) -> None:
    """The susceptance that a process's patches give, against their length."""
    chart, units = view.next_chart(Chart), view.state.units
    curves = {"susceptance": susceptance * sheet_unit("electric", units).scale}
    plot_curves(chart, "patch length (mm)", lengths_mm, component_symbol("electric", False, units), curves)
    chart.set_caption("What its copper patches can do", [("uniform ring, normal incidence", "")])


def _abscissa(found: xr.Dataset, state: State) -> tuple[str, np.ndarray]:
    along = found[found.attrs["x"]]
    if _is_etching_alone(found):
        return MICRONS.after("over-etching"), MICRONS.scale * found.etching.values
    if along.name == "sample":
        return "percentile of devices (%)", np.linspace(0, 100, along.size)
    unit = shown_unit(along.attrs.get("units", "1"))
    unit = state.length if unit is WAVELENGTHS else unit
    return unit.after(along.attrs.get("long_name", str(along.name))), unit.scale * along.values


def _is_etching_alone(found: xr.Dataset) -> bool:
    others = ("coefficient_error", "cell_error", "radius_error_mm", "loss_error")
    return bool(found.attrs.get("etching_mm")) and not any(found.attrs[name] for name in others)


def _figure_unit(goal: Goal) -> Unit:
    """The unit in which the goal words its own figure."""
    return PERCENT if goal.show(0.5).endswith("%") else shown_unit(goal.units)
