"""The whole dashboard: every panel on one state."""

from collections.abc import Sequence
from typing import Any

import ipywidgets as w
import xarray as xr

from workbench.io.project import Project
from workbench.model import Design, checks
from workbench.ui.kit.panel import Panel, Tabs
from workbench.ui.kit.parts import column, markup, set_class
from workbench.ui.panels.build import BuildPanel
from workbench.ui.panels.display import CutPanel, DisplayPanel
from workbench.ui.panels.files import FilePanel
from workbench.ui.panels.media import MediaPanel
from workbench.ui.panels.sources import SourcePanel
from workbench.ui.panels.synthesis import SynthesisPanel
from workbench.ui.panels.toolbar import Toolbar
from workbench.ui.panels.tune import TunePanel
from workbench.ui.state.core import DEFAULT_PROJECT, State
from workbench.ui.views.budget import PowerBudget
from workbench.ui.views.cuts import CircleCut, LineCut
from workbench.ui.views.far_field import FarField
from workbench.ui.views.field_map import FieldMap
from workbench.ui.views.headline import Headline, described
from workbench.ui.views.modes import ModeAmplitudes, ModePower
from workbench.ui.views.network import ScatteringMatrix
from workbench.ui.views.profiles import ProfilePlot

_CONTROLS = {
    "Tune": TunePanel,
    "Media": MediaPanel,
    "Sources": SourcePanel,
    "Synthesise": SynthesisPanel,
    "Build": BuildPanel,
    "Files": FilePanel,
}
_VIEWS = {
    "Field": FieldMap,
    "Far field": FarField,
    "Modes": ModeAmplitudes,
    "S matrix": ScatteringMatrix,
    "Power": PowerBudget,
}


def _state_property(name: str) -> Any:
    def write(bench: "Workbench", value: Any) -> None:
        setattr(bench.state, name, value)

    return property(lambda bench: getattr(bench.state, name), write, doc=f"The live `State.{name}`.")


class Workbench(Panel):
    """The dashboard. `design`, `source`, `M` and `project` are live and can be assigned; `result` is the one on show.

    Args:
        project: A `Project`, a `Design`, the name of a gallery device, or a `State` to share with other panels.

    >>> bench = Workbench("beam")
    >>> bench.design = bench.design.with_sheet(0, radius=0.9)
    >>> bench.result.radius.values.tolist()
    [0.9, 1.3, 1.6]
    """

    watches, css = (), "wb-bench"
    design, source, M, project = (_state_property(name) for name in ("design", "source", "M", "project"))

    def __init__(self, project: Project | Design | str | State = DEFAULT_PROJECT) -> None:
        super().__init__(project if isinstance(project, State) else State(project))

    @property
    def result(self) -> xr.Dataset:
        """The live `State.result`."""
        return self.state.result

    def build(self) -> Sequence[w.Widget]:
        state = self.state
        # Panels hear of a change in the order they were made. The figures that the kernel has ready soonest come
        # first, so that the browser draws them while the others are worked out.
        self.profiles, self.modes = ProfilePlot(state, embedded=True), ModePower(state, embedded=True)
        self.circle, self.line = CircleCut(state, embedded=True), LineCut(state, embedded=True)
        self.views = Tabs(state, "What the large figure shows.", _VIEWS, "wb-stage")
        self.headline, self.toolbar = Headline(state, embedded=True), Toolbar(state, embedded=True)
        self.display, self.cuts = DisplayPanel(state, embedded=True), CutPanel(state, embedded=True)
        self.panels = Tabs(state, "Groups of controls.", _CONTROLS, "wb-sidebar")
        self.panels.observe(self._tab_opened, "front")
        self.panels.front.observe(self._lend_stage, "stage")
        self.views.observe(self._view_opened, "front")
        self._centre = column(self.views, self.display, self.cuts, classes="wb-centre")
        figures = column(
            self._centre,
            column(self.line, self.circle, self.profiles, self.modes, classes="wb-plots"),
            classes="wb-figures",
        )
        return [
            column(self.toolbar, described(self.headline), self.panels, figures, classes="wb-grid"),
        ]

    def _footer(self) -> Sequence[w.Widget]:
        help = "<span>Point at any control for a line of help, or at a plot for its values.</span>"
        return [*super()._footer(), markup(help, "wb-help")]

    def _view_opened(self, _: Any) -> None:
        set_class(self._centre, "wb-lent", self.views.selected not in _VIEWS)
        if self.views.selected in _VIEWS:
            self.state.view = self.views.selected

    def _tab_opened(self, change: dict[str, Any]) -> None:
        change["old"].unobserve(self._lend_stage, "stage")
        change["new"].observe(self._lend_stage, "stage")
        self._lend_stage()

    def _lend_stage(self, _: Any = None) -> None:
        self.views.host("Result", self.panels.front.stage)

    def show(self, tab: str) -> Any:
        """Bring a tab to the front, and return its panel.

        Args:
            tab: Its name, such as "Synthesise" or "Far field".
        """
        name = checks.one_of("tab", tab, [*_CONTROLS, *_VIEWS])
        return (self.panels if name in _CONTROLS else self.views).select(name)
