"""Where the power goes, and the currents that carry it."""

from collections.abc import Sequence

import ipywidgets as w
import numpy as np

from workbench.engine.power import budget, sheet_currents
from workbench.ui.kit.chart import DEGREE_TICKS, UNCONVERGED, Chart
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.parts import markup
from workbench.ui.kit.scales import SteadyLimit, largest
from workbench.ui.views.legends import MODEL_NAMES, sheet_legend

_PHI = np.linspace(-np.pi, np.pi, 721)


class PowerBudget(Panel):
    """The power supplied, radiated, returned to each cable and absorbed in each sheet and layer, above the currents."""

    watches = ("solution", "sheet", "settled")
    css = "wb-view"

    def build(self) -> Sequence[w.Widget]:
        self.table, self.chart, self._limit = markup(classes="wb-budget"), Chart(), SteadyLimit()
        return [self.table, self.chart]

    def refresh(self) -> None:
        state, solution = self.state, self.state.solution
        self._tabulate()
        on_sheets = sheet_currents(state.result, _PHI)
        currents, sheets = np.abs(on_sheets.electric.values), solution.design.sheets
        rows = [currents[index] if sheets[index].parts else np.nan * _PHI for index in state.tuning.sheet_indices]
        colours, keys = sheet_legend(state)
        self.chart.set_axis("x", "φ (°)", -180, 180, DEGREE_TICKS)
        self.chart.set_axis("y", "|J| (A/m)", 0, self._limit.follow(largest(currents), state.dragging))
        self.chart.set_lines(np.degrees(_PHI), np.reshape(rows, (-1, _PHI.size)), colors=colours)
        title = "Electric current on each sheet" + ", averaged along z" * (solution.design.sheet_model != "ideal")
        self.chart.set_caption(title, keys, bool(on_sheets.converged))

    def _tabulate(self) -> None:
        solution, tuning = self.state.solution, self.state.tuning
        flow, design = budget(solution), solution.design
        losses = [(f"absorbed by sheet {tuning.number(i)}", p) for i, p in enumerate(flow.by_sheet)]
        losses += [(f"absorbed in {name}", p) for name, p in zip(tuning.layer_names, flow.by_layer, strict=True)]
        losses = [(name, p) for name, p in losses if abs(p) > 1e-9 * flow.radiated] or [("absorbed", 0.0)]
        afar = all(source.comes_from_afar for source in solution.sources)
        taken, sent = ("taken from the wave", "scattered") if afar else ("supplied", "radiated")
        if flow.arriving.any() and all(source.feed is not None for source in solution.sources):
            taken = "arriving on the cables" if np.count_nonzero(flow.arriving) > 1 else "arriving on the cable"
        returned = [(f"returned to cable {i + 1}", p) for i, p in enumerate(flow.returned)]
        rows = [(taken, flow.supplied), (sent, flow.radiated), *returned, *losses]
        body = "".join(_row(name, watts, design.power_units, flow.supplied) for name, watts in rows)
        model = f'<span class="wb-key">{MODEL_NAMES[design.sheet_model]}</span>'
        self.table.value = f"<b>Power budget</b>{'' if solution.converged else UNCONVERGED}{model}<table>{body}</table>"


def _row(name: str, watts: float, unit: str, whole: float) -> str:
    share = watts / whole if 0 < whole < np.inf else np.nan
    bar = f'<i style="width:{100 * min(abs(share), 1):.1f}%"></i>' if np.isfinite(share) else ""
    percent = f"{100 * share:.2f}%" if np.isfinite(share) else ""
    return f"<tr><td>{name}</td><td>{watts:.5g} {unit}</td><td>{percent}</td><td>{bar}</td></tr>"
