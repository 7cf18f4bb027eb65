"""The last step: the unrolled copper, and the files that it is made from."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import xarray as xr

from workbench.engine.dataset import design_of
from workbench.goals.base import Goal
from workbench.goals.merit import evaluate
from workbench.io.exporters.layout import write_cell_table, write_layout
from workbench.io.importers.cell_tables import read_cell_table
from workbench.model import Design
from workbench.realization.reports import layout_report
from workbench.realization.unrolled import layout
from workbench.ui.panels.build.outcome import Outcome, Request
from workbench.ui.state.transfer import read_upload
from workbench.ui.views.build_copper import draw_copper
from workbench.ui.views.build_result import Fact


def describe_board(design: Design, min_feature_mm: float, name: str) -> Outcome:
    """The layout of a printed design. Its figures are left to the page's tiles, which are those of the same copper."""
    return _outcome(layout(design, min_feature_mm=min_feature_mm), name)


def run_layout(request: Request, column: str, length_unit: str | None, unit: str | None, **options: Any) -> Outcome:
    read = partial(read_cell_table, column=column or None, length_unit=length_unit, unit=unit)
    if options["min_feature_mm"] is None:
        options["min_feature_mm"] = request.tuning.process.min_feature_mm
    drawn = layout(request.design, table=read_upload(*request.file, read) if request.file else (), **options)
    request.allowance.check_design(design_of(drawn))
    return _outcome(drawn, request.tuning.project.name, request.tuning.project.goals)


def _outcome(drawn: xr.Dataset, name: str, goals: Sequence[Goal] = ()) -> Outcome:
    failed, height = int((~drawn.makeable).sum()), drawn.attrs["height_mm"]
    cells, rings, is_low = drawn.sizes["cell"], drawn.sizes["ring"], bool(drawn.attrs["height_ok"])
    facts = [
        Fact("cannot be made", str(failed), f"of {cells} cells", good=False)
        if failed
        else Fact("cells", str(cells), "all can be made"),
        Fact(f"{rings} strip{'s' * (rings > 1)}", f"{height:g} mm", "high" if is_low else "too high", is_low),
    ]
    basis = "ideal cells; copper may be far off" if drawn.attrs["ideal_cells"] else "copper"
    for figure in evaluate(design_of(drawn), goals):
        value, doubt = figure.goal.show(figure.value), ", not converged" * (not figure.converged)
        is_good = figure.is_acceptable and not drawn.attrs["ideal_cells"]
        facts.append(Fact(f"as drawn, {figure.label}", value, basis + doubt, is_good))
    files = dict.fromkeys((".zip", ".gbr", ".pdf", ".dxf", ".svg"), partial(write_layout, drawn, name=name))
    tables = {"-outline.gbr": partial(_write_outline, drawn), ".csv": partial(write_cell_table, drawn)}
    report = "\n".join(layout_report(drawn, goals))
    return Outcome(report, drawn, None, {**files, **tables}, facts, partial(draw_copper, drawn))


def _write_outline(drawn: xr.Dataset, path: Path) -> None:
    write_layout(drawn, path)[-1].replace(path)
