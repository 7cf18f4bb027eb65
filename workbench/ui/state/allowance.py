"""How much computing one user may ask for."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from workbench.engine.coupling import Coupling
from workbench.engine.system import bytes_needed
from workbench.model import Design, DesignError, Profile
from workbench.model.boards import board_faces
from workbench.model.limits import MAX_BYTES, MAX_FEEDS, MAX_K, MAX_M, MAX_SHEETS, MAX_SOURCES
from workbench.model.sources import as_sources
from workbench.model.units import K0
from workbench.support.launch import Launch
from workbench.ui.state.tuning import Tuning

# Copper has converged by this many times kρ: twice for the waves that it guides, and room to confirm that.
_PRINTED_ORDERS = 8


@dataclass(frozen=True)
class Allowance:
    """By default the package's own limits.

    `cells` counts the printed cells of all rings. `seconds` bounds each background job and `workers` its processes.
    """

    M: int = MAX_M
    K: int = MAX_K
    sheets: int = MAX_SHEETS
    sources: int = MAX_SOURCES
    feeds: int = MAX_FEEDS
    cells: int | None = None
    bands: int | None = None
    memory: int = MAX_BYTES
    seconds: float | None = None
    workers: int | None = None
    # JupyterLab's server drops messages above 10 MB without a word.
    upload: int = 9 * 10**6

    def check(self, tuning: Tuning) -> None:
        """Refuse a tuning that asks for more."""
        self.check_design(tuning.design)
        self.require("M", tuning.M or 0, self.highest_M(tuning.design))
        self.require("the number of sources", sum(len(as_sources(s)) for s in tuning.project.sources), self.sources)
        self.require("the number of goals", len(tuning.project.goals), self.sources)
        self.require("the number of bands", len({goal.band for goal in tuning.project.goals} - {None}), self.bands)

    def check_design(self, design: Design) -> None:
        rings = [sheet.ring for sheet in design.sheets if sheet.ring is not None]
        profiles = [*(p for sheet in design.sheets for p in sheet.profiles.values()), *(ring.profile for ring in rings)]
        self.require("the number of sheets", len(design.sheets) - len(board_faces(design)), self.sheets)
        self.require("K", max((p.K for p in profiles if isinstance(p, Profile)), default=0), self.K)
        self.require("the number of printed cells", sum(ring.cells for ring in rings), self.cells)
        self.require("the number of feeds", len(design.feeds), self.feeds)
        if self.memory < MAX_BYTES:
            needed = bytes_needed(len(design.sheets), Coupling(design), self.highest_M(design))
            self.require("the memory for this design, in MB,", needed >> 20, self.memory >> 20)

    def check_printing(self, radii: Iterable[float], pitch: float) -> None:
        """Refuse a search that could end with too many cells, on rings of these `radii`. All are in wavelengths."""
        self.require("the number of printed cells", round(math.tau * sum(radii) / pitch), self.cells)

    def highest_M(self, design: Design) -> int:
        """Printed rings make the matrix full, so where memory is short they get a lower limit than other sheets."""
        printed = [sheet.radius for sheet in design.sheets if sheet.ring]
        short = printed and self.memory < MAX_BYTES
        return min(self.M, math.ceil(_PRINTED_ORDERS * K0 * max(1.5, *printed))) if short else self.M

    @staticmethod
    def require(name: str, value: float, most: float | None) -> None:
        if most is not None and value > most:
            raise DesignError(f"{name} is {value:g}: the limit here is {most:g}.")


def current_allowance() -> Allowance:
    """A visitor's, in a kernel that a shared server started; otherwise the package's limits."""
    if (launch := Launch.from_environment()) is None:
        return Allowance()
    if not launch.shared:
        return Allowance(upload=launch.upload)
    return Allowance(
        400,
        K=16,
        sheets=16,
        sources=16,
        feeds=8,
        cells=1000,
        bands=4,
        memory=2**29,
        seconds=60,
        workers=1,
        upload=launch.upload,
    )
