"""Projects as JSON that a person can read and edit."""

import dataclasses
import json
import textwrap
from collections import Counter
from typing import Any

from workbench.goals.base import MAX_GOALS
from workbench.goals.records import goal_from_record, goal_to_record
from workbench.io.files import check_size, check_suffix, read_bytes, reading
from workbench.io.project import Project, as_project
from workbench.io.tables.text_encodings import decode
from workbench.model import Design, DesignError, checks
from workbench.model.errors import located
from workbench.model.limits import MAX_SOURCES
from workbench.model.records import (
    design_from_record,
    design_to_record,
    keyed,
    listed,
    source_from_record,
    source_to_record,
)
from workbench.realization.process import Process
from workbench.realization.substrate import Substrate
from workbench.support.atomic import PathLike, write_atomically

FORMAT_VERSION = 1

_KEYS = ("version", "name", "description", "units", "process", "design", "sources", "goals")
_LINE_LENGTH = 100


def save(project: Project | Design, path: PathLike) -> None:
    """Write a project, or a bare design, as JSON. The file is replaced whole or not at all.

    Args:
        project: A `Project` or a `Design`.
        path: The file to write.

    >>> import tempfile, workbench as wb
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     wb.save(wb.Design([wb.Sheet(1.6, 0.4j)]), f"{folder}/ring.json")
    ...     wb.load(f"{folder}/ring.json").design.radii
    (1.6,)
    """
    text = to_json(project)
    check_suffix(path, ".json")
    write_atomically(path, text)


def load(path: PathLike) -> Project:
    """The project in a JSON file. A mistake in it is named by its key.

    Args:
        path: A file that `save` or the dashboard wrote, or one typed in that form.
    """
    with reading(path):
        return from_json(read_bytes(path))


def to_json(project: Project | Design) -> str:
    """The text that `save` writes. Every number reads back to the last bit."""
    project = as_project(project)
    record = {
        "version": FORMAT_VERSION,
        "name": project.name,
        "description": project.description,
        "units": project.units,
        "process": project.process and dataclasses.asdict(project.process),
        "design": design_to_record(project.design),
        "sources": [source_to_record(source) for source in project.sources],
        "goals": [goal_to_record(goal) for goal in project.goals],
    }
    record = {key: value for key, value in record.items() if value is not None}
    # Half a surrogate pair has no UTF-8 form, but its backslash escape is valid JSON.
    content = (_laid_out(record, "") + "\n").encode(errors="backslashreplace")
    check_size(len(content), what="the project")
    return content.decode()


def from_json(text: str | bytes) -> Project:
    """The project in JSON text, or in the bytes of a file."""
    check_size(len(text))
    record = _parsed(decode(text.encode(errors="backslashreplace") if isinstance(text, str) else text))
    _check_version(record)
    fields = keyed(record, "the project", _KEYS, ("version", "design"))
    return Project(
        design_from_record(fields["design"]),
        listed(fields.get("sources", []), "sources", source_from_record, MAX_SOURCES),
        listed(fields.get("goals", []), "goals", goal_from_record, MAX_GOALS),
        fields.get("name", ""),
        fields.get("description", ""),
        None if fields.get("process") is None else _process_from_record(fields["process"]),
        units=fields.get("units"),
    )


def _process_from_record(record: Any) -> Process:
    fields = keyed(record, "process", [field.name for field in dataclasses.fields(Process)])
    if (board := fields.get("substrate")) is not None:
        names = [field.name for field in dataclasses.fields(Substrate)]
        board = keyed(board, "process.substrate", names, names[:2])
        with located("process.substrate"):
            fields["substrate"] = Substrate(**board)
    with located("process"):
        return Process(**fields)


def _check_version(record: Any) -> None:
    """Done before the keys are, since a newer format may have others."""
    if isinstance(record, dict) and "version" in record:
        version = checks.real_number("version", record["version"])
        if version > FORMAT_VERSION:
            raise DesignError(
                f"version is {version:g}, which is newer than the format this workbench reads "
                f"({FORMAT_VERSION}): upgrade metasurface-workbench."
            )
        checks.whole_number("version", version, 1, FORMAT_VERSION)


def _parsed(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_int=_integer)
    except json.JSONDecodeError as error:
        near = " ".join(text[max(error.pos - 30, 0) : error.pos + 20].split())
        raise DesignError(
            f"line {error.lineno}, column {error.colno} is not valid JSON ({error.msg}), near {near!r}: JSON needs "
            "double quotes, has no comments and no comma after a last item, and a complex number is [re, im]."
        ) from None
    except RecursionError:
        raise DesignError("the JSON is nested too deeply to be a project.") from None


def _integer(digits: str) -> int | float:
    """Python refuses thousands of digits as an integer; as infinity they are refused by their key."""
    return int(digits) if len(digits) < 100 else float(digits)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise DesignError(f"the key {checks.shown(key)} appears twice in one object: remove one.")
    return record


def _laid_out(value: Any, indent: str) -> str:
    """JSON in which whatever fits on a line stays on one."""
    flat = json.dumps(value, ensure_ascii=False, allow_nan=False)
    if not isinstance(value, dict | list | tuple) or len(indent) + len(flat) <= _LINE_LENGTH:
        return flat
    inner = indent + "  "
    if isinstance(value, dict):
        lines, (left, right) = [f'{inner}"{key}": {_laid_out(item, inner)}' for key, item in value.items()], "{}"
    else:
        lines, (left, right) = [inner + _laid_out(item, inner) for item in value], "[]"
        if all(isinstance(item, float) for item in value):  # the sizes of a ring's cells
            lines = [
                line.rstrip(",")
                for line in textwrap.wrap(
                    flat[1:-1],
                    _LINE_LENGTH,
                    initial_indent=inner,
                    subsequent_indent=inner,
                    break_on_hyphens=False,
                    break_long_words=False,
                )
            ]
    return left + "\n" + ",\n".join(lines) + "\n" + indent + right
