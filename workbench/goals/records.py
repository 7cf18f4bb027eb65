"""Goals as plain JSON data, and back. A mistake is named by its key."""

import dataclasses
from typing import Any

from workbench import goals
from workbench.goals.base import Goal
from workbench.model import DesignError, checks
from workbench.model.errors import located
from workbench.model.records import keyed, source_from_record, source_to_record

GOAL_KINDS: dict[str, type[Goal]] = {cls.kind: cls for cls in vars(goals).values() if getattr(cls, "kind", None)}
_EXCITATIONS = ("source", "target")


def goal_to_record(goal: Goal) -> dict[str, Any]:
    """`goal` as dicts, lists, strings and numbers."""
    if type(goal) not in GOAL_KINDS.values():
        raise DesignError(
            f"the goal {goal.label!r} holds Python code, which a project file cannot: keep it in your script, "
            "and save the project without it."
        )
    record: dict[str, Any] = {"kind": goal.kind}
    for field in dataclasses.fields(goal):
        value = getattr(goal, field.name)
        if field.name in _EXCITATIONS:
            value = source_to_record(value)
        record[field.name] = list(value) if isinstance(value, tuple) else value
    if goal.band is None:
        del record["band"]
    return record


def goal_from_record(record: Any, path: str = "goal") -> Goal:
    """The inverse of `goal_to_record`."""
    if not isinstance(record, dict) or "kind" not in record:
        raise DesignError(f"{path} needs the key 'kind', one of {', '.join(GOAL_KINDS)}.")
    cls = GOAL_KINDS[checks.one_of(f"{path}.kind", record["kind"], GOAL_KINDS)]
    known = dataclasses.fields(cls)
    required = [field.name for field in known if field.default is dataclasses.MISSING]
    fields = keyed(record, path, ["kind", *(field.name for field in known)], required)
    del fields["kind"]
    for key in fields.keys() & _EXCITATIONS:
        fields[key] = source_from_record(fields[key], f"{path}.{key}")
    with located(path):
        return cls(**fields)
