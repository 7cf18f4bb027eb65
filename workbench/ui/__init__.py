"""The dashboard, and its panels to use on their own. Panels made with one `State` move together."""

from workbench.ui.board import Board, Explorer
from workbench.ui.panels.build import BuildPanel
from workbench.ui.panels.coefficients import CoefficientPanel
from workbench.ui.panels.display import CutPanel, DisplayPanel
from workbench.ui.panels.feeds import FeedPanel
from workbench.ui.panels.files import FilePanel
from workbench.ui.panels.goals import GoalPanel
from workbench.ui.panels.hold import HoldPanel
from workbench.ui.panels.media import MediaPanel
from workbench.ui.panels.sources import SourcePanel, SourcePosition
from workbench.ui.panels.synthesis import SynthesisPanel
from workbench.ui.panels.toolbar import Toolbar
from workbench.ui.panels.tune import RadiusPanel, SheetPanel, TruncationPanel, TunePanel
from workbench.ui.state.core import State
from workbench.ui.views.budget import PowerBudget
from workbench.ui.views.cuts import CircleCut, LineCut
from workbench.ui.views.far_field import FarField
from workbench.ui.views.field_map import FieldMap
from workbench.ui.views.headline import Headline
from workbench.ui.views.modes import ModeAmplitudes, ModePower
from workbench.ui.views.network import ScatteringMatrix
from workbench.ui.views.profiles import ProfilePlot
from workbench.ui.workbench import Workbench

__all__ = [
    "Board",
    "BuildPanel",
    "CircleCut",
    "CoefficientPanel",
    "CutPanel",
    "DisplayPanel",
    "Explorer",
    "FarField",
    "FeedPanel",
    "FieldMap",
    "FilePanel",
    "GoalPanel",
    "Headline",
    "HoldPanel",
    "LineCut",
    "MediaPanel",
    "ModeAmplitudes",
    "ModePower",
    "PowerBudget",
    "ProfilePlot",
    "RadiusPanel",
    "ScatteringMatrix",
    "SheetPanel",
    "SourcePanel",
    "SourcePosition",
    "State",
    "SynthesisPanel",
    "Toolbar",
    "TruncationPanel",
    "TunePanel",
    "Workbench",
]
