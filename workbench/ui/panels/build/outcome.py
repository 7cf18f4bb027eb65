"""What a task of the Build panel is given, and what it gives back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from workbench.model import Design, checks
from workbench.ui.state.allowance import Allowance
from workbench.ui.state.tuning import Tuning
from workbench.ui.views.build_result import Fact, ResultView


class Request(NamedTuple):
    """What a task works on. `running` holds `progress`, `cancel` and `workers`; `file` is the task's upload.

    `bounds` are those of the last synthesis.
    """

    tuning: Tuning
    running: dict[str, Any]
    allowance: Allowance
    file: tuple[str, bytes] | None
    bounds: dict[str, Any]

    @property
    def design(self) -> Design:
        return self.tuning.design

    @property
    def is_visitor(self) -> bool:
        return self.allowance.seconds is not None

    @property
    def study(self) -> dict[str, Any]:
        """The arguments that every study takes. With no goals, it follows the field of the source on show."""
        goals = self.tuning.project.goals
        return {"design": self.design, "goals": [*goals] if goals else [self.tuning.source]} | self.running

    def solves(self, name: str, value: Any, most: int) -> int:
        """A whole number of solves, of which a visitor gets a tenth."""
        return checks.whole_number(name, value, 1, most // 10 if self.is_visitor else most)


@dataclass(frozen=True)
class Outcome:
    """What a task found.

    Args:
        summary: The whole report.
        dataset: The numbers behind it.
        design: One to carry on with.
        files: A writer for each download, by the ending of its name.
        facts: The few figures that matter most.
        plot: Draws it in the large figure.
    """

    summary: str
    dataset: xr.Dataset | None = None
    design: Design | None = None
    files: Mapping[str, Callable[[Path], object]] = field(default_factory=dict)
    facts: Sequence[Fact] = ()
    plot: Callable[[ResultView], None] | None = None

    @property
    def is_good(self) -> bool:
        """False if one of its facts is a warning."""
        return all(fact.good for fact in self.facts)
