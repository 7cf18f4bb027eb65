"""The call behind each task of the Build panel. These run in a background thread and touch no widget."""

import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from workbench.engine import network
from workbench.engine.dataset import design_of
from workbench.engine.solver import solve
from workbench.goals.base import Goal
from workbench.goals.merit import evaluate
from workbench.io.exporters.layout import write_cell_table, write_layout
from workbench.io.importers.cell_tables import read_cell_admittance, read_cell_table
from workbench.io.results import save_result
from workbench.model import Design, DesignError, checks
from workbench.model.sources import Excitation
from workbench.realization.cells import to_cells
from workbench.realization.loss import with_loss
from workbench.realization.retuning import retune
from workbench.realization.substrate import Substrate, with_substrate
from workbench.realization.unrolled import layout
from workbench.studies.bandwidth import frequency_sweep
from workbench.studies.cell_cost import cell_study
from workbench.studies.sweep import parameter_sweep
from workbench.studies.tolerance import tolerance_study
from workbench.ui.kit.controls import parse_numbers
from workbench.ui.state.transfer import read_upload
from workbench.verification import verify

MATRICES = {"S": network.s_matrix, "wave": network.wave_matrix, "ABCD": network.abcd_matrix}


class Request(NamedTuple):
    """What a task works on. `running` holds `progress`, `cancel` and `workers`; `file` is the task's upload.

    `bounds` are those of the last synthesis.
    """

    design: Design
    source: Excitation
    goals: Sequence[Goal]
    name: str
    running: dict[str, Any]
    capped: bool
    file: tuple[str, bytes] | None
    bounds: dict[str, Any]

    @property
    def study(self) -> dict[str, Any]:
        return {"design": self.design, "goals": [*self.goals] if self.goals else [self.source]} | self.running

    def solves(self, name: str, value: Any, most: int) -> int:
        """A whole number of solves, of which a visitor gets a tenth."""
        return checks.whole_number(name, value, 1, most // 10 if self.capped else most)


@dataclass(frozen=True)
class Outcome:
    """A `summary`, perhaps a `dataset` and a `design` to carry on with, and writers by file suffix."""

    summary: str
    dataset: xr.Dataset | None = None
    design: Design | None = None
    files: Mapping[str, Callable[[Path], None]] = field(default_factory=dict)

    @classmethod
    def of(cls, dataset: xr.Dataset, design: Design | None = None) -> "Outcome":
        return cls(dataset.attrs["summary"], dataset, design, {".nc": partial(save_result, dataset)})


def run_cells(request: Request, pitch: float, value: str) -> Outcome:
    stepped = to_cells(request.design, pitch=pitch, value=value)
    pitches = pitch * np.array([0.5, 0.7, 1, 1.4, 2, 3])
    found = cell_study(pitch=pitches, value=value, **request.study)
    own = found.sel(pitch=pitch)
    counts, verdict = ", ".join(map(str, own["count"].values)), "pass" if own.passed else "do not pass"
    offer = f"“Use this design” takes your pitch of {pitch:g} λ: rings of {counts} cells, which {verdict}."
    return Outcome.of(found.assign_attrs(summary=f"{found.attrs['summary']}\n{offer}"), stepped)


def _board(thickness: float | None, eps: float, tangent: float) -> Substrate | None:
    return Substrate(thickness, eps, tangent) if thickness else None


def run_substrate(request: Request, side: str, Q: float | None, resistance: float, tune: bool, **board: Any) -> Outcome:
    given = {name: board.pop(name) for name in ("max_susceptance", "max_inductive")}
    bounds = request.bounds | {name: value for name, value in given.items() if value is not None}
    substrate = _board(**board)
    if tune:
        if not request.goals:
            raise DesignError("there is no goal to tune for: add one under Synthesise, or untick “tune again”.")
        found = retune(
            request.design, request.goals, substrate, side=side, Q=Q, resistance=resistance, **bounds, **request.running
        )
        return Outcome(str(found), design=found.design)
    printed = with_substrate(request.design, substrate, side) if substrate else request.design
    return Outcome("Ready, not tuned again.", design=with_loss(printed, Q, resistance=resistance))


def _marks(text: str) -> Any:
    if text.strip().lower() in ("", "aim"):
        return text.strip().lower() or None
    return parse_numbers("pass marks", text)


def run_tolerance(request: Request, marks: str, samples: int, seed: int, radius: float, **percents: float) -> Outcome:
    errors: dict[str, Any] = {f"{name}_error": percent / 100 for name, percent in percents.items()}
    options: dict[str, Any] = {
        "samples": request.solves("samples", samples, 10_000),
        "seed": seed,
        "radius_error_mm": radius,
    }
    return Outcome.of(tolerance_study(**errors, **options, marks=_marks(marks), **request.study))


def run_bandwidth(request: Request, marks: str, span: float | None, points: int) -> Outcome:
    points = request.solves("points", points, 2000)
    return Outcome.of(frequency_sweep(span=span and span / 100, points=points, marks=_marks(marks), **request.study))


def run_sweep(request: Request, parameter: str, start: float, stop: float, points: int) -> Outcome:
    ends = checks.real_number("from", start), checks.real_number("to", stop)
    values = np.linspace(*ends, request.solves("points", points, 2000))
    return Outcome.of(parameter_sweep(parameter=parameter.strip(), values=values, **request.study))


def run_finite_elements(request: Request, tolerance: float) -> Outcome:
    running = {name: request.running[name] for name in ("progress", "cancel")}
    most = 400_000 if request.capped else None
    found = Outcome.of(verify(request.design, request.source, tolerance=tolerance, max_unknowns=most, **running))
    # The page's type is not of fixed width, so spaces cannot line up its columns.
    return replace(found, summary=re.sub(r"(?<=\S) {2,}", " · ", found.summary))


def run_layout(request: Request, column: str, length_unit: str | None, unit: str | None, **options: Any) -> Outcome:
    read = partial(read_cell_table, column=column or None, length_unit=length_unit, unit=unit)
    table = read_upload(*request.file, read) if request.file else ()
    drawn = layout(request.design, table=table, **options)
    drawing = partial(write_layout, drawn, name=request.name)
    as_drawn = evaluate(design_of(drawn), request.goals)
    return Outcome(
        "\n".join([drawn.attrs["summary"], *(f"As drawn, {figure.label}: {figure.text}" for figure in as_drawn)]),
        drawn,
        files={".dxf": drawing, ".svg": drawing, ".csv": partial(write_cell_table, drawn)},
    )


def run_extraction(
    request: Request, radius_mm: float | None, distance: float | None, reference: str | None, side: str, **board: Any
) -> Outcome:
    if request.file is None:
        raise DesignError("there is nothing to extract from: upload the cell's two-port Touchstone file first.")
    design = request.design
    setting: dict[str, Any] = {
        "radius_mm": radius_mm,
        "distances_mm": distance,
        "substrate": _board(**board),
        "side": side,
        "reference": reference,
    }
    read = partial(read_cell_admittance, frequency=design.frequency, polarization=design.polarization, **setting)
    return Outcome.of(read_upload(*request.file, read))


def run_paper(request: Request, M: int | None, matrix: str) -> Outcome:
    rules = network.paper_rules(request.design, request.source)
    M = checks.whole_number("M", rules.M if M is None else M, 0, 100 if request.capped else 300)
    with warnings.catch_warnings(record=True, action="always") as cautions:
        product = solve(request.design, request.source, M, method="product")
        found = MATRICES[matrix](request.design, M)
    lines = [
        f"The paper's rules give M = {rules.M} and K ≤ {rules.max_K}; it converges at M = {rules.converged_M}.",
        f"By the product of wave matrices at M = {M}, the field is off by about {product.error:.0e}.",
        *(str(caution.message) for caution in cautions[:1]),
        f"The download is the {matrix} matrix at that M.",
    ]
    return Outcome("\n".join(lines), files={".nc": partial(save_result, found)})
