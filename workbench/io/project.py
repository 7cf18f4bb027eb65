"""A design together with what excites it and what it should do."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from workbench.goals.base import Goal, as_goals
from workbench.model import Design, DesignError, checks
from workbench.model.design import as_design
from workbench.model.limits import MAX_SOURCES
from workbench.model.records import located
from workbench.model.sources import Excitation, Source, as_excitation


@dataclass(frozen=True)
class Project:
    """A design, its sources and its goals.

    `sources` are alternative excitations, each one source or a tuple of them (a coherent sum). `sources` and
    `goals` read back as tuples.
    """

    design: Design
    sources: Sequence[Excitation] = ()
    goals: Sequence[Goal] = ()
    name: str = ""
    description: str = ""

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
        object.__setattr__(self, "sources", tuple(sources))
        object.__setattr__(self, "goals", as_goals(self.goals))

    def replace(self, **changes: Any) -> "Project":
        """A copy with some arguments changed."""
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
