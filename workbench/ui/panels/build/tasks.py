"""The four steps of the Build panel, and what can be run in each."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from workbench.engine import network
from workbench.io.exporters.catalog import port_sweep_defaults
from workbench.model import DesignError
from workbench.realization.cells import CELL_VALUES, patterned_sheets
from workbench.realization.substrate import SIDES
from workbench.studies.parameters import units_of
from workbench.ui.kit.form import AS_IN_FILE, Field
from workbench.ui.panels.build import artwork, checks, printing, process
from workbench.ui.panels.build.outcome import Outcome
from workbench.ui.state.core import State
from workbench.ui.state.tuning import Tuning
from workbench.ui.state.units import GIGAHERTZ
from workbench.ui.views.study import MICRONS, shown_unit

STEPS = {
    "Process": "Choose how the boards are made.",
    "Printable": "Turn the sheets into copper that meets the goals.",
    "Check": "See what frequency and manufacture do to it.",
    "Download": "Get the files for the board house.",
}
PROCESS, PRINTABLE, CHECK, DOWNLOAD = STEPS

Fields = Callable[[State, Mapping[str, Any]], Sequence[Field]]
Condition = Callable[[Tuning], object]


def can_be_printed(tuning: Tuning) -> bool:
    """Copper is designed only for electric sheets under TM."""
    design = tuning.design
    return design.polarization == "TM" and all(sheet.profiles.keys() <= {"electric"} for sheet in design.sheets)


def is_board(tuning: Tuning) -> bool:
    """True when the design has printed rings, and no ideal sheet is left."""
    return tuning.is_printed and not _has_ideal_sheets(tuning)


def _has_ideal_sheets(tuning: Tuning) -> bool:
    return bool(patterned_sheets(tuning.design))


def _stays_ideal(tuning: Tuning) -> bool:
    return not can_be_printed(tuning)


def _is_plain(tuning: Tuning) -> bool:
    return not tuning.is_printed and not tuning.design.feeds


class Task(NamedTuple):
    """One thing to do in a `step`. It is on the step's path if `is_main`, and otherwise under "more" if it `applies`.

    `run(request, **values of the fields)` is started by a button that says `verb`. `fields` may depend on the state
    and on the values given so far. `upload` names the file that it takes, if any.
    """

    step: str
    label: str
    help: str
    fields: Sequence[Field] | Fields = ()
    run: Callable[..., Outcome] | None = None
    is_main: Condition = lambda _: False
    applies: Condition = lambda _: False
    verb: str = "Run"
    upload: str = ""


def main_tasks(step: str, tuning: Tuning) -> list[str]:
    """The names of the tasks that make up `step` for this design."""
    return [name for name, task in TASKS.items() if task.step == step and task.is_main(tuning)]


def _usual_marks(state: State) -> tuple[float, ...]:
    """What the studies take: a tenth of the power astray, or with no goal a change of the field by 30%."""
    marks = [goal.pass_mark(state.figure(goal).value, 0.1) for goal in state.tuning.project.goals]
    return tuple(float(f"{mark:.3g}") for mark in marks if math.isfinite(mark)) or (0.3,)


def _paper_M(state: State) -> int | str:
    try:
        return network.paper_rules(state.tuning.design, state.tuning.source).M
    except DesignError:
        return "the paper's rule"


def _port_sweep(option: str, state: State) -> float:
    return port_sweep_defaults(state.tuning.project)[option]


def _last_bound(name: str, otherwise: float | str, state: State) -> float | str:
    return otherwise if state.bounds.get(name) is None else state.bounds[name]


_SIDE = Field("side", "Board side", "Which side of the copper the board is on.", "inside", SIDES)
_POINTS = Field("points", "Points", "How many values to solve at.", empty=lambda s: checks.usual_points(s.tuning))
_MARKS = Field(
    "marks",
    "Pass marks",
    "A figure for each goal (0.9 for 90%), or the word aim. "
    "Empty lets a tenth of the power go astray, or takes the aim if that is easier.",
    "",
    empty=_usual_marks,
)


def _tolerance_fields(state: State, _: Mapping[str, Any]) -> Sequence[Field]:
    is_printed = state.tuning.is_printed
    etching = Field("etching_mm", "Etching", "The standard deviation of every copper edge.", 0.01, unit=MICRONS)
    ideal = (
        Field("coefficient", "Coefficients (%)", "The standard deviation of each Fourier coefficient.", 1.0),
        Field("cell", "Cells (%)", "The standard deviation of each cell's value.", 0.0),
    )
    samples = "200; 20 with more errors" if is_printed else 200
    return (
        *([etching] if is_printed else ideal),
        Field("radius", "Radii (mm)", "The standard deviation of each radius.", 0.0),
        Field("loss", "Loss (%)", "The standard deviation of each loss.", 0.0),
        Field("samples", "Devices", "How many devices to draw.", empty=samples),
        Field("seed", "Seed", "The same seed draws the same devices.", 0),
        _MARKS,
    )


def _sweep_fields(_: State, values: Mapping[str, Any]) -> Sequence[Field]:
    usual = "source.rho"
    unit = shown_unit(units_of(values.get("parameter", usual)))
    paths = "Such as sheets[0].radius (paths count from 0), media[1].eps, feeds[0].rho, etching_mm, rotation or Q."
    return (
        Field("parameter", "Parameter", paths, usual),
        Field("start", "From", "The first value.", 0.0, unit=unit),
        Field("stop", "To", "The last value.", 0.2, unit=unit),
        _POINTS,
    )


TASKS = {
    "Process": Task(
        PROCESS,
        "The process",
        "Give what your board house offers. It starts as RO4003C with 0.1 mm gaps.",
        process.process_fields,
        is_main=lambda _: True,
    ),
    "Extract a cell": Task(
        PROCESS,
        "Extract a cell of your own",
        "Find a simulated cell's admittance, at the design's frequency, from its two-port S-parameters.",
        (
            Field("radius_mm", "Ring radius (mm)", "For a cell simulated as part of a ring.", empty="flat"),
            Field("distance", "Port gap (mm)", "From the copper to each port.", empty="the board's faces"),
            Field(
                "reference",
                "S normalised to",
                "Field solvers often write 50 Ω for ports that were never renormalised: choose the wave then.",
                None,
                [("file if flat, else wave", None), ("the file's impedance", "file"), ("each port's wave", "wave")],
            ),
            *process.BOARD_FIELDS,
            _SIDE,
        ),
        process.run_extraction,
        applies=lambda _: True,
        verb="Extract",
        upload="Touchstone file",
    ),
    "Printable": Task(
        PRINTABLE,
        "Design the copper",
        "Each sheet becomes a ring of patches, tuned for the goals on the copper itself.",
        (
            Field(
                "effort",
                "Effort",
                "Quick refines a good design, or makes 4 starts. Harder makes 24. Hardest also moves and adds rings.",
                "quick",
                [("quick", "quick"), ("try harder", "harder"), ("hardest: move, add rings", "hardest")],
            ),
            Field("etching_mm", "Etching", "Design for the worst case with every edge off by this.", 0.0, unit=MICRONS),
        ),
        printing.run_printing,
        can_be_printed,
        verb="Make it printable",
    ),
    "Substrate and loss": Task(
        PRINTABLE,
        "Add boards and loss",
        "Put a board behind every ideal sheet and loss in its cells. Do this before cutting cells.",
        (
            *process.BOARD_FIELDS,
            _SIDE,
            Field("Q", "Cell Q", "The quality factor of the cells.", empty="lossless"),
            Field("resistance", "Resistance (Ω)", "In series with each sheet, per square.", 0.0),
            Field("tune", "tune again", "Refine the profiles for the goals with all this in place.", True),
            Field(
                "max_susceptance",
                "Largest |η₀B|",
                "The bound while tuning again; empty for that of your last synthesis.",
                empty=partial(_last_bound, "max_susceptance", 15),
            ),
            Field(
                "max_inductive",
                "Most inductive",
                "The bound on −η₀B; empty for that of your last synthesis.",
                empty=partial(_last_bound, "max_inductive", "the same bound"),
            ),
        ),
        printing.run_substrate,
        _stays_ideal,
        _has_ideal_sheets,
    ),
    "Unit cells": Task(
        PRINTABLE,
        "Cut into ideal cells",
        "Cut each sheet into ideal cells and solve the stepped rings, at this pitch and at others round it.",
        (
            process.PITCH,
            Field(
                "value",
                "Cell value",
                "The profile at a cell's centre, its mean, or what keeps the coefficients.",
                "centre",
                tuple(CELL_VALUES),
            ),
        ),
        printing.run_cells,
        _stays_ideal,
        _has_ideal_sheets,
    ),
    "Bandwidth": Task(
        CHECK,
        "Bandwidth",
        "Sweep the frequency, with the device fixed in millimetres.",
        (Field("span", "Span (%)", "The whole width of the sweep.", empty="past both edges"), _POINTS, _MARKS),
        checks.run_bandwidth,
        lambda _: True,
    ),
    "Ports": Task(
        CHECK,
        "S11 and ports",
        "Sweep the S-parameters of the coaxial feeds.",
        (
            Field("start", "From", "The lowest frequency.", unit=GIGAHERTZ, empty=partial(_port_sweep, "start")),
            Field("stop", "To", "The highest frequency.", unit=GIGAHERTZ, empty=partial(_port_sweep, "stop")),
            _POINTS._replace(empty=partial(_port_sweep, "points")),
        ),
        checks.run_ports,
        lambda tuning: tuning.design.feeds,
    ),
    "Tolerance": Task(
        CHECK,
        "Yield",
        "Draw many devices with random errors of manufacture, and count those that pass.",
        _tolerance_fields,
        checks.run_tolerance,
        lambda tuning: tuning.design.sheets,
    ),
    "Sweep": Task(
        CHECK,
        "Sweep a parameter",
        "Follow the goals while one number changes.",
        _sweep_fields,
        checks.run_sweep,
        applies=lambda _: True,
    ),
    "Finite-element check": Task(
        CHECK,
        "Finite-element check",
        "Solve the source on show by finite elements, which share no code with the modal solver.",
        (Field("tolerance", "Tolerance", "The relative difference of the fields at which the check passes.", 1e-3),),
        checks.run_finite_elements,
        applies=_is_plain,
    ),
    "The paper's method": Task(
        CHECK,
        "The paper's method",
        "Solve by the product of wave matrices, beside the paper's rules for M and K, and give a network matrix.",
        (
            Field("M", "M", "The highest order; empty for the paper's rule.", empty=_paper_M),
            Field("matrix", "Matrix", "Which matrix of the whole design to download.", "S", tuple(checks.MATRICES)),
        ),
        checks.run_paper,
        applies=_is_plain,
    ),
    "Board": Task(
        DOWNLOAD,
        "The board's files",
        "Send the zip to the board house. It holds both Gerber layers, the assembly drawing and notes.",
        is_main=can_be_printed,
    ),
    "Layout": Task(
        DOWNLOAD,
        "Lay out ideal sheets or your own cells",
        "A draft from closed forms for gaps and strips, or from your own table of cells. It is not tuned as copper.",
        (
            Field(
                "height_mm",
                "Height (mm)",
                "Between the parallel plates.",
                empty=lambda state: state.tuning.design.height_mm or "0.4 of the shortest λ",
            ),
            Field("rows", "Rows", "How often the pattern repeats up the height.", empty="as the cells need"),
            process.FEATURE._replace(default=None, empty=lambda state: state.tuning.process.min_feature_mm),
            Field("column", "Size column", "The header of the dimension that varies.", "", empty="the only one"),
            Field(
                "length_unit", "Size unit", "Needed if the header gives none.", None, [AS_IN_FILE, "mm", "um", "mil"]
            ),
            Field(
                "unit",
                "Value unit",
                "Needed if the header gives none.",
                None,
                [AS_IN_FILE, "S", "mS", "ohm", "normalised"],
            ),
        ),
        artwork.run_layout,
        _stays_ideal,
        _has_ideal_sheets,
        "Lay out",
        "table of cells",
    ),
}
