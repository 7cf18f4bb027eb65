"""The field order by order: outgoing power, and amplitude against radius."""

import math
from collections.abc import Sequence

import ipywidgets as w
import numpy as np

from workbench.engine.power import outgoing_power
from workbench.engine.solution import Solution
from workbench.model.sources import named_order
from workbench.plotting.quantities import decibels, field_label, mode_amplitudes
from workbench.support.colors import SERIES
from workbench.ui.kit.chart import PINNED, Chart, bars, reading
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.raster import Raster
from workbench.ui.kit.scales import SteadyLimit, largest, ticks
from workbench.ui.views.legends import pinned_keys

_FLOOR = -60.0
_RADII = 240
_MOST_ORDERS = 150


class ModePower(Panel):
    """Each outgoing mode's share of the radiated power, in dB."""

    # "tuning" is announced first, so this quick plot goes out ahead of the map.
    watches = ("solution", "tuning", "pinned", "settled")
    css = "wb-view"

    def build(self) -> Sequence[w.Widget]:
        self.chart, self._order = Chart(), 0
        lines, self.chart.reader = self.chart.lines, self._read
        lines.fill, lines.stroke_width, lines.fill_opacities = "inside", 0, [0.6, 0.9]
        lines.colors = lines.fill_colors = [PINNED, SERIES[0]]
        return [self.chart]

    def _shares(self, solution: Solution | None) -> np.ndarray:
        shares = np.zeros(2 * self._order + 1)
        if solution is not None:
            by_mode, radiated = outgoing_power(solution)
            kept = np.abs(solution.modes) <= self._order
            shares[solution.modes[kept] + self._order] = by_mode[kept] / (radiated or np.inf)
        return decibels(shares)

    def _read(self, x: float, _: float) -> str:
        m = min(max(round(x), -self._order), self._order)
        lines = [reading("m", m)]
        for name, solution in (("share", self.state.solution), ("pinned", self.state.pinned_solution())):
            if solution is not None:
                level = self._shares(solution)[m + self._order]
                share = reading(f"{name} (%)", 100 * 10 ** (level / 10), 7 if level > -0.01 else 4)
                lines.append(f"{share} ({level:.2f} dB)".replace("(-", "(−") if level > -300 else f"{name} = 0")
        return "\n".join(lines)

    def refresh(self) -> None:
        state, solution, pinned = self.state, self.state.solution, self.state.pinned_solution()
        if not (state.dragging and self._order):
            reach = abs(solution.geometry.k[-1]) * max(
                [0, *solution.design.radii, *(e.rho for e in solution.emitters if e.rho < np.inf)]
            )
            self._order = 5 * math.ceil(max(min(reach + 2, _MOST_ORDERS), named_order(solution.sources)) / 5)
        order = self._order
        self.chart.set_axis(
            "x", "azimuthal order m", -order - 1, order + 1, np.unique(ticks(-order, order, 10).round())
        )
        self.chart.set_axis("y", "share (dB)", _FLOOR, 3, most=4)
        modes = np.arange(-order, order + 1)
        outlines = [bars(modes, self._shares(s), _FLOOR, width) for s, width in ((pinned, 0.95), (solution, 0.6))]
        self.chart.set_lines(*np.swapaxes(outlines, 0, 1))
        shares = 10 ** (self._shares(solution) / 10)
        strongest = [i for i in np.argsort(-shares.round(9), kind="stable")[: 2 if pinned else 3] if shares[i] >= 5e-5]
        keys = [(f"m = {modes[i]}: {100 * shares[i]:.2f}%".replace("-", "−"), "") for i in strongest]
        self.chart.set_caption("Power by mode", keys + pinned_keys(pinned), solution.converged)


class ModeAmplitudes(Panel):
    """The size of every mode of the axial field against radius. Surface waves show as streaks on the sheets."""

    watches = ("solution", "extent", "units", "settled")
    css = "wb-view wb-orders"

    def build(self) -> Sequence[w.Widget]:
        self.chart, self._limit, self._order = Chart(), SteadyLimit(), 0
        self.raster = Raster(self.chart, pixelated=True)
        self.chart.lines.colors, self.chart.lines.stroke_width = ["#ffffff"], 0.7
        self.chart.reader = self._read
        return [self.chart, self.raster.bar]

    def _read(self, x: float, y: float) -> str:
        if (pixel := self.raster.pixel_at(x, y)) is None:
            return ""
        level = reading(field_label(self.state.tuning.design, "dB"), pixel[2], 4)
        return "\n".join([reading("m", round(y)), reading(f"ρ ({self.state.length.symbol})", x, 3), level])

    def refresh(self) -> None:
        state, solution, (scale, unit) = self.state, self.state.solution, self.state.length
        modes, sizes = mode_amplitudes(solution, (np.arange(_RADII) + 0.5) * state.extent / _RADII)
        top = 5 * math.ceil(4 * math.log10(self._limit.follow(largest(sizes[:, _RADII // 20 :]), state.dragging)))
        levels = decibels(sizes**2)
        if not (state.dragging and self._order):
            visible = np.abs(modes[(levels > top + _FLOOR).any(axis=1)])
            self._order = 10 * (int(visible.max(initial=0)) // 10 + 1)
        edge, height = state.extent * scale, modes[-1] + 0.5
        self.chart.set_axis("x", f"ρ ({unit})", 0, edge)
        self.chart.set_axis("y", "azimuthal order m", -self._order - 0.5, self._order + 0.5, most=10)
        label = "modal " + field_label(solution.design, "dB")
        self.raster.draw(levels[::-1], (top + _FLOOR, top), "level", label, ((0, edge), (-height, height)))
        radii = np.outer([solution.design.radii[index] for index in state.tuning.sheet_indices], [scale, scale])
        self.chart.set_lines(radii, np.resize([-height, height], radii.shape))
        self.chart.set_caption("Mode amplitude against radius", converged=solution.converged)
