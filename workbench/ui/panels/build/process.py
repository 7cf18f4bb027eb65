"""The first step: how the boards are made."""

import dataclasses
from functools import lru_cache, partial
from typing import Any

import numpy as np

from workbench.io.importers.cell_tables import read_cell_admittance
from workbench.io.results import save_result
from workbench.model import Design, DesignError, Profile, Sheet
from workbench.model.boards import board_of
from workbench.realization.cells import printed_sheets
from workbench.realization.process import Process
from workbench.realization.substrate import RO4003C, Substrate, wavelength_mm
from workbench.ui.kit.form import Field
from workbench.ui.panels.build.outcome import Outcome, Request
from workbench.ui.state.core import State
from workbench.ui.state.transfer import read_upload
from workbench.ui.state.units import WAVELENGTHS, Unit
from workbench.ui.views.build_result import Fact
from workbench.ui.views.study import draw_reach

_USUAL = Process()
_LAMINATE = {"thickness": "thickness_mm", "eps": "eps", "tangent": "loss_tangent"}

BOARD_FIELDS = (
    Field("thickness", "Board (mm)", "The laminate's thickness; 0 for none.", RO4003C.thickness_mm),
    Field("eps", "Board ε", "Its relative permittivity: 3.55 for RO4003C.", RO4003C.eps),
    Field("tangent", "Loss tangent", "Its tan δ: 0.0027 for RO4003C.", RO4003C.loss_tangent),
)
FEATURE = Field("min_feature_mm", "Least gap (mm)", "The narrowest gap that can be etched.", _USUAL.min_feature_mm)
PITCH = Field("pitch", "Pitch", "The widest that a cell may be along its ring.", _USUAL.pitch, unit=WAVELENGTHS)
_METAL = Field(
    "conductivity",
    "Metal σ",
    "The conductivity: 58 for copper. Empty for a perfect conductor.",
    unit=Unit(1e-6, "MS/m"),
    empty="perfect",
)


def process_fields(state: State, _: object) -> tuple[Field, ...]:
    """With no board, there is no permittivity to give."""
    return *BOARD_FIELDS[: None if state.tuning.process.substrate else 1], FEATURE, PITCH, _METAL


def read_process(state: State, name: str) -> Any:
    """The value of one of `process_fields`."""
    process = state.tuning.process
    return getattr(process.substrate, _LAMINATE[name], 0) if name in _LAMINATE else getattr(process, name)


def edit_process(state: State, name: str, value: Any) -> None:
    """Change one of `process_fields` in the project."""
    process = state.tuning.process
    if name == "thickness" and value == 0:
        name, value = "substrate", None
    elif name in _LAMINATE:
        name, value = "substrate", dataclasses.replace(process.substrate or RO4003C, **{_LAMINATE[name]: value})
    state.commit(state.tuning.with_project(process=process.replace(**{name: value})))


def substrate_of(thickness: float, eps: float, tangent: float) -> Substrate | None:
    """The laminate that the values of `BOARD_FIELDS` describe."""
    return Substrate(thickness, eps, tangent) if thickness else None


@lru_cache(maxsize=8)
def is_made_by(process: Process, design: Design) -> bool:
    """Whether every printed ring has the board, the cells and the metal that `process` would give it."""
    for index in printed_sheets(design):
        ring, board, laminate = design.sheets[index].ring, board_of(design, index), process.substrate
        assert ring is not None
        if ring.profile is None:  # the user's own copper, which no process cut
            continue
        found = (board.thickness * wavelength_mm(design), board.medium.eps) if board else (0, 1)
        if not np.allclose(found, (laminate.thickness_mm, laminate.medium.eps) if laminate else (0, 1)):
            return False
        try:
            again = process.recut(design, index).sheets[index].ring
        except DesignError:
            return False
        assert again is not None
        if (again.cells, again.conductivity) != (ring.cells, ring.conductivity):
            return False
        if not np.allclose(again.widths_mm, ring.widths_mm, rtol=0, atol=2e-4):
            return False
    return True


def describe_process(process: Process, frequency: float, height_mm: float | None, top: float) -> Outcome:
    """The cells that `process` prints in air, for a device that must work up to `top` times its `frequency`."""
    sample = Design([Sheet(1.0, Profile())], frequency=frequency, height_mm=height_mm)
    printer = process.printer(sample, top)
    law, period = printer.law(sample, 0), printer.patches.period_mm
    (low, high), width = law.reach, process.pitch * wavelength_mm(sample)
    facts = (
        Fact("cell", f"{width:.3g} × {period:.3g} mm"),
        Fact("plates", f"{printer.height_mm:g} mm", "apart"),
        Fact("reach in η₀B", f"{low:.2g} to {high:.2g}"),
    )
    summary = (
        "Each sheet becomes a ring of copper patches on the outside of a thin board, between two plates.\n"
        "The length of a patch sets its susceptance. The least gap limits that length, and so the reach."
    )
    return Outcome(summary, facts=facts, plot=partial(draw_reach, *printer.patches.curve(*law.typical_ring())))


def run_extraction(
    request: Request, radius_mm: float | None, distance: float | None, reference: str | None, side: str, **board: Any
) -> Outcome:
    if request.file is None:
        raise DesignError("there is nothing to extract from: upload the cell's two-port Touchstone file first.")
    read = partial(
        read_cell_admittance,
        frequency=request.design.frequency,
        polarization=request.design.polarization,
        radius_mm=radius_mm,
        distances_mm=distance,
        substrate=substrate_of(**board),
        side=side,
        reference=reference,
    )
    cell = read_upload(*request.file, read)
    y = complex(cell.y.item())
    fact = Fact("the cell's η₀Y", f"{y.real:.4g} {y.imag:+.4g}j", "as an ideal sheet", bool(cell.attrs["plausible"]))
    return Outcome(cell.attrs["summary"], cell, files={".nc": partial(save_result, cell)}, facts=[fact])
