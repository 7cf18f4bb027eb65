"""A design together with what excites it and what it should do."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from workbench.goals.base import Goal, as_goals
from workbench.model import Design, DesignError, checks
from workbench.model.design import as_design
from workbench.model.errors import located
from workbench.model.limits import MAX_SOURCES
from workbench.model.sources import Excitation, Source, as_excitation
from workbench.realization.process import Process


@dataclass(frozen=True)
class Project:
    """A design, its sources and its goals.

    Args:
        design: The device.
        sources: Alternative excitations, each one source or a list of them (a coherent sum). Kept as a tuple.
        goals: What the device should do. Kept as a tuple.
        name: A title.
        description: Any notes.
        process: How it is to be made, if it is designed for copper.
        units: How the dashboard shows it: "normalised" (λ, η₀Y), "SI" (mm, mS) or None for either. No value
            depends on this.

    >>> import workbench as wb
    >>> wb.Project(wb.Design([wb.Sheet(1.6, 0.4j)]), [wb.LineSource(0.5)]).replace(name="One ring").name
    'One ring'
    """

    design: Design
    sources: Sequence[Excitation] = ()
    goals: Sequence[Goal] = ()
    name: str = ""
    description: str = ""
    process: Process | None = None
    units: str | None = dataclasses.field(default=None, compare=False, kw_only=True)

    def __post_init__(self) -> None:
        as_design(self.design)
        given = [self.sources] if isinstance(self.sources, Source) else self.sources
        sources = []
        for index, source in enumerate(checks.items("sources", given, MAX_SOURCES)):
            with located(f"sources[{index}]"):
                sources.append(as_excitation(source))
        for key in ("name", "description"):
            if not isinstance(getattr(self, key), str):
                raise DesignError(f"{key} is {checks.shown(getattr(self, key))}: give text.")
        if not isinstance(self.process, Process | None):
            raise DesignError(f"process is {checks.shown(self.process)}: give a Process or None.")
        object.__setattr__(self, "sources", tuple(sources))
        object.__setattr__(self, "goals", as_goals(self.goals))
        if self.units is not None:
            object.__setattr__(self, "units", checks.one_of("units", self.units, ("normalised", "SI")))

    def replace(self, **changes: Any) -> "Project":
        """A copy with some arguments changed.

        Args:
            **changes: Any arguments of `Project`.
        """
        return dataclasses.replace(self, **changes)


def as_project(value: Any) -> Project:
    """`value` if it is a project, or a project round a bare design."""
    if isinstance(value, Design):
        return Project(value)
    if not isinstance(value, Project):
        raise DesignError(
            f"project is a {type(value).__name__}: give a Project or a Design. Results go to save_result."
        )
    return value
