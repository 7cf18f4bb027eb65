"""A workbench for cascaded cylindrical metasurfaces, after the method of Lin and Grbic.

Time goes as e^{+jωt} and modes as e^{−jmφ}. Lengths are in free-space wavelengths and angles in radians; fields and
powers are in SI. Sheet parameters are normalised to η₀. `workbench.ui` is imported when it is first used.
"""

from importlib import import_module
from importlib.metadata import version
from types import ModuleType

from workbench import gallery
from workbench.engine import network
from workbench.engine.dataset import design_of, source_of
from workbench.engine.farfield import far_field
from workbench.engine.fast_model import fast_model
from workbench.engine.feeds.ports import port_matrix
from workbench.engine.fieldmap import field_map
from workbench.engine.fields import field
from workbench.engine.network import (
    PrecisionWarning,
    abcd_matrix,
    is_lossless,
    is_passive,
    is_reciprocal,
    s_matrix,
    wave_matrix,
)
from workbench.engine.power import power, sheet_currents
from workbench.engine.solver import solve
from workbench.goals import (
    Beam,
    Cloak,
    CustomGoal,
    FarFieldPattern,
    Goal,
    Isolation,
    LowReflection,
    MatchField,
    ModePurity,
    RadiatedPower,
    ReturnLoss,
    Waves,
)
from workbench.goals.merit import FigureOfMerit, evaluate
from workbench.io.exporters.fields import write_cut, write_pattern
from workbench.io.exporters.layout import write_cell_table, write_layout
from workbench.io.exporters.profiles import (
    profile_expressions,
    write_coefficients,
    write_comsol_table,
    write_expressions,
    write_profiles,
)
from workbench.io.exporters.studies import write_study
from workbench.io.exporters.touchstone import write_touchstone
from workbench.io.importers.cell_tables import read_cell_admittance, read_cell_table
from workbench.io.importers.profiles import read_profiles
from workbench.io.project import Project
from workbench.io.project_file import load, save
from workbench.io.results import load_result, save_result
from workbench.model import (
    ETA0,
    PEC,
    CoaxFeed,
    ConvergenceWarning,
    CylindricalMode,
    Design,
    DesignError,
    GainWarning,
    LineSource,
    Medium,
    PlaneWave,
    Port,
    PrintedRing,
    Profile,
    Sheet,
    Source,
    SteppedProfile,
)
from workbench.model.dispersion import at_frequency
from workbench.model.errors import TableWarning
from workbench.plotting.figure import plot_result, save_figure
from workbench.realization.cells import to_cells
from workbench.realization.extraction import extract_admittance
from workbench.realization.lookup import CellTable
from workbench.realization.loss import with_loss
from workbench.realization.process import Process
from workbench.realization.retuning import retune
from workbench.realization.substrate import RO4003C, Substrate, with_substrate
from workbench.realization.unrolled import layout
from workbench.studies.bandwidth import frequency_sweep
from workbench.studies.cell_cost import cell_study
from workbench.studies.sweep import parameter_sweep
from workbench.studies.tolerance import tolerance_study
from workbench.support.extras import MissingExtraError
from workbench.support.progress import Cancelled
from workbench.synthesis.continuation import hold_goals, hold_goals_along
from workbench.synthesis.influence import sensitivity
from workbench.synthesis.optimizer import synthesize
from workbench.synthesis.outcome import Synthesis
from workbench.synthesis.watch import Status
from workbench.verification import verify

__version__ = version("metasurface-workbench")

__all__ = [
    "ETA0",
    "PEC",
    "RO4003C",
    "Beam",
    "Cancelled",
    "CellTable",
    "Cloak",
    "CoaxFeed",
    "ConvergenceWarning",
    "CustomGoal",
    "CylindricalMode",
    "Design",
    "DesignError",
    "FarFieldPattern",
    "FigureOfMerit",
    "GainWarning",
    "Goal",
    "Isolation",
    "LineSource",
    "LowReflection",
    "MatchField",
    "Medium",
    "MissingExtraError",
    "ModePurity",
    "PlaneWave",
    "Port",
    "PrecisionWarning",
    "PrintedRing",
    "Process",
    "Profile",
    "Project",
    "RadiatedPower",
    "ReturnLoss",
    "Sheet",
    "Source",
    "Status",
    "SteppedProfile",
    "Substrate",
    "Synthesis",
    "TableWarning",
    "Waves",
    "abcd_matrix",
    "at_frequency",
    "cell_study",
    "design_of",
    "evaluate",
    "extract_admittance",
    "far_field",
    "fast_model",
    "field",
    "field_map",
    "frequency_sweep",
    "gallery",
    "hold_goals",
    "hold_goals_along",
    "is_lossless",
    "is_passive",
    "is_reciprocal",
    "layout",
    "load",
    "load_result",
    "network",
    "parameter_sweep",
    "plot_result",
    "port_matrix",
    "power",
    "profile_expressions",
    "read_cell_admittance",
    "read_cell_table",
    "read_profiles",
    "retune",
    "s_matrix",
    "save",
    "save_figure",
    "save_result",
    "sensitivity",
    "sheet_currents",
    "solve",
    "source_of",
    "synthesize",
    "to_cells",
    "tolerance_study",
    "verify",
    "wave_matrix",
    "with_loss",
    "with_substrate",
    "write_cell_table",
    "write_coefficients",
    "write_comsol_table",
    "write_cut",
    "write_expressions",
    "write_layout",
    "write_pattern",
    "write_profiles",
    "write_study",
    "write_touchstone",
]


def __getattr__(name: str) -> ModuleType:
    if name != "ui":
        raise AttributeError(f"module 'workbench' has no attribute {name!r}")
    return import_module("workbench.ui")
