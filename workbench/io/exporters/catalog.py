"""Everything a project can be exported as. The command line and the dashboard both read this table."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import xarray as xr

from workbench.engine.dataset import source_of
from workbench.io.exporters.fields import write_cut, write_pattern
from workbench.io.exporters.profiles import write_coefficients, write_comsol_table, write_expressions, write_profiles
from workbench.io.exporters.touchstone import highest_port_order, touchstone_suffix, write_port_sweep, write_touchstone
from workbench.io.project import Project
from workbench.io.results import save_result
from workbench.model import Design, DesignError
from workbench.plotting.figure import VIEW_OPTIONS, save_figure
from workbench.realization.cells import printed_sheets
from workbench.support.atomic import PathLike


@dataclass(frozen=True)
class Export:
    """One kind of file. `writer(subject, path, **options)` is given the solved result if `needs_result`, and
    otherwise the design. `options` names the keywords that it takes, and `applies_to` says whether a design
    has such a file, for a menu to offer."""

    name: str
    label: str
    suffix: str
    writer: Callable[..., None]
    options: tuple[str, ...] = ()
    needs_result: bool = False
    applies_to: Callable[[Design], bool] = lambda design: True

    def suffix_for(self, project: Project, **options: Any) -> str:
        """The suffix to write with. Touchstone's holds the number of ports, so it depends on the design."""
        if self.writer is write_touchstone:
            return touchstone_suffix(highest_port_order(project.design, options.get("M")))
        return f".s{len(project.design.feeds)}p" if self.writer is write_port_sweep else self.suffix

    def write(self, path: PathLike, project: Project, result: xr.Dataset | None = None, **options: Any) -> None:
        """Write the file. A figure shows the project's first goal for the source of `result`."""
        for option in options.keys() - set(self.options):
            raise DesignError(f"{option} does not apply to the {self.name} export: leave it out.")
        if self.writer is save_figure and result is not None:
            source = source_of(result)
            options["goal"] = next((goal for goal in project.goals if goal.source == source), None)
        if self.writer is write_port_sweep:
            options = port_sweep_defaults(project) | options
        self.writer(result if self.needs_result else project.design, path, **options)


def port_sweep_defaults(project: Project) -> dict[str, Any]:
    """The `start` and `stop` (Hz) and the `points` of the "ports" export.

    It reaches a quarter of their span beyond the goals' bands, or else 5% either side of the design's frequency.
    Printed copper must be solved at each point, so it gets fewer.
    """
    design, edges = project.design, {edge for goal in project.goals for edge in goal.band or ()}
    start, stop = 0.95 * design.frequency, 1.05 * design.frequency
    if len(edges) > 1:
        margin = (max(edges) - min(edges)) / 4
        start, stop = max(min(edges) - margin, min(edges) / 2), max(edges) + margin
    return {"start": start, "stop": stop, "points": 21 if any(sheet.ring for sheet in design.sheets) else 101}


def _is_network(design: Design) -> bool:
    return bool(design.sheets) and not printed_sheets(design)


def _has_feeds(design: Design) -> bool:
    return bool(design.feeds)


def _has_profiles(design: Design) -> bool:
    return any(sheet.profiles for sheet in design.sheets) and _is_network(design)


def _has_series(design: Design) -> bool:
    return _has_profiles(design) and design.is_smooth


_SWEEP_OPTIONS = ("start", "stop", "points", "M")
_CUT_OPTIONS = ("radius", "phi", "extent", "points", "part")

EXPORTS = {
    export.name: export
    for export in (
        Export("profiles", "Sheet profiles (CSV)", ".csv", write_profiles, ("points",), applies_to=_has_profiles),
        Export(
            "comsol", "COMSOL interpolation table", ".txt", write_comsol_table, ("points",), applies_to=_has_profiles
        ),
        Export("expressions", "Closed-form expressions", ".txt", write_expressions, ("angle",), applies_to=_has_series),
        Export("coefficients", "Fourier coefficients (MATLAB)", ".mat", write_coefficients, applies_to=_has_series),
        Export("touchstone", "S matrix (Touchstone)", ".sNp", write_touchstone, ("M",), applies_to=_is_network),
        Export(
            "ports", "Feeds' S-parameters (Touchstone)", ".sNp", write_port_sweep, _SWEEP_OPTIONS, applies_to=_has_feeds
        ),
        Export("cut", "Field cut (CSV)", ".csv", write_cut, _CUT_OPTIONS, needs_result=True),
        Export("pattern", "Far-field pattern (CSV)", ".csv", write_pattern, ("points",), needs_result=True),
        Export("figure", "Figure (PNG)", ".png", save_figure, ("radius", *VIEW_OPTIONS), needs_result=True),
        Export("result", "Whole result (netCDF)", ".nc", save_result, needs_result=True),
    )
}
