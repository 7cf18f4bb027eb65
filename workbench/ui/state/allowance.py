"""How much computing one user may ask for."""

from dataclasses import dataclass

from workbench.engine.coupling import Coupling
from workbench.engine.system import bytes_needed
from workbench.model import Design, DesignError, Profile
from workbench.model.limits import MAX_BYTES, MAX_K, MAX_M, MAX_SHEETS, MAX_SOURCES
from workbench.model.sources import as_sources
from workbench.support.launch import Launch
from workbench.ui.state.tuning import Tuning


@dataclass(frozen=True)
class Allowance:
    """By default the package's own limits. `seconds` bounds each background job and `workers` its processes."""

    M: int = MAX_M
    K: int = MAX_K
    sheets: int = MAX_SHEETS
    sources: int = MAX_SOURCES
    memory: int = MAX_BYTES
    seconds: float | None = None
    workers: int | None = None
    # JupyterLab's server drops messages above 10 MB without a word.
    upload: int = 9 * 10**6

    def check(self, tuning: Tuning) -> None:
        """Refuse a tuning that asks for more."""
        self.check_design(tuning.design)
        self.require("M", tuning.M or 0, self.M)
        self.require("the number of sources", sum(len(as_sources(s)) for s in tuning.project.sources), self.sources)
        self.require("the number of goals", len(tuning.project.goals), self.sources)

    def check_design(self, design: Design) -> None:
        profiles = [profile for sheet in design.sheets for profile in sheet.profiles.values()]
        self.require("the number of sheets", len(design.sheets), self.sheets)
        self.require("K", max((p.K for p in profiles if isinstance(p, Profile)), default=0), self.K)
        if self.memory < MAX_BYTES:
            needed = bytes_needed(len(design.sheets), Coupling(design), self.M)
            self.require("the memory for this design, in MB,", needed >> 20, self.memory >> 20)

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
    return Allowance(400, K=16, sheets=16, sources=16, memory=2**29, seconds=60, workers=1, upload=launch.upload)
