"""Python that rebuilds a tuning exactly."""

import dataclasses
import textwrap
from typing import Any

from workbench.model.medium import Conductor
from workbench.ui.state.tuning import Tuning

_WIDTH = 100


def to_script(tuning: Tuning) -> str:
    """A script that leaves `project`, and `result` as it is on show. Users' text goes through `repr`."""
    goals = [goal for goal in tuning.project.goals if goal.kind]
    omitted = "# Goals with a function of your own are left out.\n" * (len(goals) < len(tuning.project.goals))
    forced = "" if tuning.M is None else f", M={tuning.M}"
    return (
        f"import workbench as wb\n\n{omitted}project = {_expression(tuning.project.replace(goals=goals), '')}\n"
        f"result = wb.solve(project.design, project.sources[{tuning.shown}]{forced})\n"
    )


def _expression(value: Any, indent: str) -> str:
    inner = indent + "    "
    if dataclasses.is_dataclass(value):
        given = [f.name for f in dataclasses.fields(value) if getattr(value, f.name) != f.default]
        parts = [f"{name}={_expression(getattr(value, name), inner)}" for name in given]
        return _bracketed(f"wb.{type(value).__name__}(", parts, ")", indent)
    if isinstance(value, tuple):
        return _bracketed("[", [_expression(item, inner) for item in value], "]", indent)
    if isinstance(value, complex):
        return repr(value.real) if not value.imag else f"{value.imag!r}j" if not value.real else repr(value)
    return "wb.PEC" if isinstance(value, Conductor) else repr(value)


def _bracketed(opening: str, parts: list[str], closing: str, indent: str) -> str:
    line = f"{opening}{', '.join(parts)}{closing}"
    if "\n" not in line and len(indent) + len(line) <= _WIDTH:
        return line
    if not any(mark in part for part in parts for mark in "='\"[w"):  # plain numbers, several to a line
        parts = [
            line.rstrip(",")
            for line in textwrap.wrap(", ".join(parts), _WIDTH - 4 - len(indent), break_on_hyphens=False)
        ]
    return opening + "".join(f"\n{indent}    {part}," for part in parts) + f"\n{indent}{closing}"
