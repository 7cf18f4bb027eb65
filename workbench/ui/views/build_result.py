"""What a step of the Build panel found, for the large figure: a few facts, its charts, and the report folded away."""

from collections.abc import Callable, Sequence
from html import escape
from typing import NamedTuple, TypeVar

import ipywidgets as w

from workbench.ui.kit.chart import Chart
from workbench.ui.kit.parts import blank_parts, column, discard, markup, set_class, show
from workbench.ui.state.core import State

AnyChart = TypeVar("AnyChart", bound=Chart)


class Fact(NamedTuple):
    """A figure for a tile, with a few words `aside`. One that is not `good` is shown as a warning."""

    label: str
    value: str
    aside: str = ""
    good: bool = True


class ResultView(w.VBox):
    """Charts are made when first needed, and used again by later results."""

    def __init__(self, state: State) -> None:
        self.state = state
        self.banner, self.facts = markup(classes="wb-banner"), markup(classes="wb-facts")
        self.details, self._plots = markup(classes="wb-details"), column(classes="wb-result-plots")
        self._made: list[Chart] = []
        self.charts: list[Chart] = []
        parts = [self.banner, self.facts, self._plots, self.details]
        super().__init__(parts, _dom_classes=["wb-result"], **blank_parts(w.VBox))

    def next_chart(self, kind: type[AnyChart]) -> AnyChart:
        """A chart of that `kind` for the result that is being drawn."""
        spare = (chart for chart in self._made if type(chart) is kind and chart not in self.charts)
        if (chart := next(spare, None)) is None:
            self._made.append(chart := kind())
        self.charts.append(chart)
        return chart

    def draw(self, facts: Sequence[Fact], plot: Callable[["ResultView"], None] | None, report: str) -> None:
        """Show a result. `plot` draws on what `next_chart` gives it; without a chart, the `report` lies open."""
        self.charts = []
        if plot:
            plot(self)
        self._plots.children = self.charts
        show(self._plots, bool(self.charts))
        self.facts.value = "".join(map(_tile, facts))
        lines = "".join(f"<p>{escape(line)}</p>" for line in report.splitlines())
        self.details.value = f"<details{'' if self.charts else ' open'}><summary>Report</summary>{lines}</details>"

    def mark_stale(self, warning: str) -> None:
        """Fade the result under a `warning`, or with none show it as current."""
        self.banner.value = escape(warning)
        show(self.banner, bool(warning))
        set_class(self, "wb-stale", bool(warning))

    def close(self) -> None:
        for chart in getattr(self, "_made", ()):
            discard(chart)
        super().close()


def _tile(fact: Fact) -> str:
    label, value, aside = map(escape, fact[:3])
    tone = "" if fact.good else " wb-warn"
    return f'<div class="wb-tile{tone}"><small>{label}</small><b>{value}</b> <em>{aside}</em></div>'
