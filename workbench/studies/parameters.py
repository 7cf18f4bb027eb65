"""Name one number of a problem by a path, such as ``sheets[1].electric.q[0].imag``, and set it."""

import dataclasses
import re
from typing import Any

from workbench.model import Design, DesignError, Medium, Profile, Sheet, checks
from workbench.model.boards import moved_with_board
from workbench.model.limits import MAX_K
from workbench.model.sheet import KINDS
from workbench.model.sources import as_sources
from workbench.realization.loss import with_loss
from workbench.studies.manufacturing_errors import etched
from workbench.studies.trials import Trial, trial_at_frequency

EXAMPLES = (
    "sheets[0].radius, sheets[0].electric.p0.imag, sheets[0].electric.q[0].imag, media[1].eps, media[1].eps.imag, "
    "source.rho, source.phi, feeds[0].rho, height_mm, etching_mm, rotation, Q or frequency"
)
_UNITS = {"radius": "λ", "rho": "λ", "frequency": "Hz", "conductivity": "S/m"}
_UNITS |= dict.fromkeys(("phi", "start", "rotation"), "rad")
# Numbers that a design may leave out.
_OPTIONAL = ("height_mm", "conductivity")
_PATH = re.compile(r"\w+(\.\w+|\[-?\d{1,9}\])*")

Step = str | int


def units_of(path: str) -> str:
    """The units of the number that `path` names."""
    name = path.strip().rpartition(".")[2].partition("[")[0]
    return "mm" if name.endswith("_mm") else _UNITS.get(name, "1")


def with_parameter(trial: Trial, path: str, value: float) -> Trial:
    """`trial` with the number at `path` set to `value`."""
    if not _PATH.fullmatch(path := path.strip()):
        raise DesignError(f"parameter is {checks.shown(path)}: give a path such as {EXAMPLES}.")
    steps: list[Step] = [name or int(index) for index, name in re.findall(r"\[(-?\d+)\]|(\w+)", path)]
    if path == "frequency":
        return trial_at_frequency(trial, value)
    if path == "rotation":
        return trial._replace(design=trial.design.rotated(value))
    if path == "Q":
        return trial._replace(design=with_loss(trial.design, value))
    if path == "etching_mm":
        return trial._replace(design=etched(trial.design, value))
    match steps:
        case ["source", *rest]:
            return _with_source(trial, rest, value)
        case ["sheets", int(index), "radius"] if _is_printed(trial.design, index):
            return trial._replace(design=moved_with_board(trial.design, index, value))
        case ["sheets", int(index), "electric", "profile" | "p0" | "q" | "r", *_] if _is_printed(trial.design, index):
            raise DesignError(
                f"sheets[{index}] is printed, and its copper does not follow a coefficient: sweep its radius, "
                f"sheets[{index}].electric.lengths_mm[0], etching_mm, or a function that calls Process.recut."
            )
    return trial._replace(design=_assigned(trial.design, steps, value))


def _is_printed(design: Design, index: int) -> bool:
    return -len(design.sheets) <= index < len(design.sheets) and design.sheets[index].ring is not None


def _with_source(trial: Trial, steps: list[Step], value: float) -> Trial:
    """Sources are numbered in the order that the goals first use them; a sum counts as its terms."""
    sources = list(dict.fromkeys(source for goal in trial.goals for source in goal.sources))
    if not steps or isinstance(steps[0], str):
        if len(sources) > 1:
            raise DesignError(f"there are {len(sources)} sources: say which, as in source[0].rho.")
        steps = [0, *steps]
    changed = dict(zip(sources, _assigned(tuple(sources), steps, value), strict=True))
    goals = [goal.replace(source=[changed[term] for term in as_sources(goal.source)]) for goal in trial.goals]
    return trial._replace(goals=tuple(goals))


def _assigned(holder: Any, steps: list[Step], value: float, owner: Any = None) -> Any:
    """A copy of `holder` with `value` at the end of `steps`. `owner` is the dataclass that `holder` is part of."""
    if isinstance(holder, complex):
        return _with_part(holder, steps, value, owner)
    if not steps:
        if not isinstance(holder, int | float):
            raise DesignError(f"the path ends at {checks.shown(holder)}, not at a number: give one such as {EXAMPLES}.")
        return value
    step, rest = steps[0], steps[1:]
    if isinstance(holder, tuple) and isinstance(step, int):
        entries = list(holder)
        if isinstance(owner, Profile) and step < MAX_K:
            entries += [0j] * (step + 1 - len(entries))
        index = checks.whole_number("the index", step, -len(entries), len(entries) - 1)
        entries[index] = _assigned(entries[index], rest, value, owner)
        return tuple(entries)
    names = [field.name for field in dataclasses.fields(holder)] if dataclasses.is_dataclass(holder) else []
    if step not in names:
        choices = (
            f"one of {', '.join(names)}" if names and not isinstance(holder, Design) else f"one such as {EXAMPLES}"
        )
        raise DesignError(f"the path has no {step!r} there: give {choices}.")
    part = getattr(holder, str(step))
    if part is None and isinstance(holder, Sheet) and step in KINDS:
        part = Profile()
    elif part is None and step in _OPTIONAL:
        part = 0.0
    return dataclasses.replace(holder, **{str(step): _assigned(part, rest, value, holder)})


def _with_part(number: complex, steps: list[Step], value: float, owner: Any) -> complex:
    if steps == ["imag"]:
        return complex(number.real, value)
    if steps == ["real"] or (not steps and isinstance(owner, Medium)):
        return complex(value, number.imag)
    raise DesignError("the number is complex: end the path in .imag (a susceptance) or .real (a conductance).")
