"""Keep a design at its goals while something else about it changes."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from workbench.goals import Goal, ModePurity
from workbench.goals.base import as_goals
from workbench.model import Design, DesignError, PlaneWave, SteppedProfile, checks
from workbench.model.design import as_design
from workbench.support.blas import single_threaded
from workbench.synthesis.bounds import Bounds, allowed_present
from workbench.synthesis.correction import corrected, on_boards
from workbench.synthesis.descent import Candidate, confirmed_order, step_down
from workbench.synthesis.freedom import Freedom, Lock, variables_for
from workbench.synthesis.laws import Fabrication, Printer
from workbench.synthesis.objective import Objective
from workbench.synthesis.optimizer import synthesize
from workbench.synthesis.posing import for_process, power_guards
from workbench.synthesis.problem import Problem

MAX_STEPS = 10_000
MAX_MOVES = 100_000

# The start is near the answer, so the first step may be bold. The ridge keeps the sliders from wandering.
_DAMPING, _RIDGE = 0.03, 0.015
# A step that gains less than this share of the cost is the last.
_SETTLED = 0.02
# A firm floor on the power throws the design off its path wherever the path dips below it.
_GUARD_WEIGHT = 0.002


def hold_goals(
    design: Design,
    goals: Goal | Sequence[Goal],
    locked: Lock | Iterable[Lock] = (),
    *,
    steps: int = 12,
    seconds: float | None = None,
    polish: bool = False,
    process: Fabrication | None = None,
    reference: Design | None = None,
    max_susceptance: float | None = None,
    max_inductive: float | None = None,
    min_power: float | None = None,
    cancel: threading.Event | None = None,
) -> Design:
    """`design` with its unlocked coefficients moved back to where they meet `goals`, after a small change to either.

    Change a radius, a source, a beam's direction, the frequency or a locked coefficient a little, call this, and
    make the next change to what it returns. It works in the calling thread, and gives no figure: `evaluate` does.

    Args:
        design: The design just after the change. Its radii, and any bare or stepped sheets, stay as they are.
        goals: One goal or a list. A band is held at a few of its frequencies, or when polishing at its worst.
        locked: What must not change, as in `synthesize`: `2` is all of sheet 2, and `(0, "q1")` one coefficient.
        steps: The most Levenberg–Marquardt steps to take. It stops sooner once they gain little.
        seconds: Begin no more steps after this long.
        polish: Go on until the design settles, as `synthesize` does with `refine`. Printed rings are then tuned on
            their copper, which takes seconds; otherwise on the fast model.
        process: The `Process` that cuts printed rings again. A design with any needs one.
        reference: A printed design near this one whose copper has been solved, to correct the fast model by.
        max_susceptance: The bound on |η₀B| at every angle; by default 15, or the design's own peak.
        max_inductive: Takes its place below zero, as a size.
        min_power: A soft floor on the radiated power, as a share of the bare power; by default a half. Zero is none.
        cancel: Once this is set, the design so far is returned.

    Example:
        >>> import workbench as wb
        >>> project = wb.gallery.load("mode-converter")
        >>> moved = project.design.with_sheet(1, radius=2.21)
        >>> [wb.evaluate(d, project.goals)[0].value > 0.999 for d in (moved, hold_goals(moved, project.goals))]
        [False, True]
    """
    began, design, goals = time.monotonic(), as_design(design), as_goals(goals)
    if not goals:
        raise DesignError("goals is empty: give at least one, such as ModePurity(source, mode=1).")
    steps = checks.whole_number("steps", steps, 1, MAX_STEPS)
    seconds = None if seconds is None else checks.positive_number("seconds", seconds)
    min_power = None if min_power is None else checks.non_negative("min_power", min_power)
    limits: dict[str, Any] = {"max_susceptance": max_susceptance, "max_inductive": max_inductive}
    freedom = _freedom(design, Freedom(locked=locked, refine=True, **limits))
    # Holding never prints a design that is not printed yet.
    process = process if any(sheet.ring is not None for sheet in design.sheets) else None
    if polish:
        limits |= {"time_limit": seconds, "process": process, "min_power": min_power, "cancel": cancel}
        return synthesize(design, goals, refine=True, locked=freedom.locked, workers=1, **limits).design

    with single_threaded():
        unprinted, freedom = for_process(design, goals, freedom, process)
        problem = _problem(unprinted, goals + _guards(unprinted, goals, min_power), freedom).nominal
        x = allowed_present(problem.variables)
        M = problem.next_M(problem.least_M)
        objective = Objective(problem, M)
        M, *_ = confirmed_order(problem, M, point := objective(x))
        if process is not None:
            problem = on_boards(problem, x)
            if reference is not None and len(as_design(reference).sheets) == len(design.sheets):
                # The copper has been solved at one frequency, and what the model lacks changes slowly.
                tuned = {profile.sheet for profile in problem.variables.profiles}
                known = _corrections(reference, problem.printer, M)  # type: ignore[arg-type]
                lacking = {pair: matrix for pair, matrix in known.items() if tuned.intersection(pair)}
                problem = replace(problem, corrections={scale: lacking for scale, _ in problem.conditions})
        if process is not None or problem.next_M(problem.least_M) < M:
            point = (objective := Objective(problem, M))(x)
        weight, bounds = max(goal.weight for goal in goals), Bounds(problem.variables, x)
        start, damping = Candidate(x, x, M, weight**0.5 * _RIDGE), weight * _DAMPING
        for taken in range(steps):
            if (cancel and cancel.is_set()) or (taken and time.monotonic() - began > (seconds or math.inf)):
                break
            before = point.cost + start.penalty(point.x)
            point, damping = step_down(objective, bounds, start, point, damping)
            if taken > 1 and point.cost + start.penalty(point.x) >= (1 - _SETTLED) * before:
                break
        return problem.printed_at(point.x)


def hold_goals_along(
    design: Design,
    goals: Goal | Sequence[Goal] | Callable[[Any], Goal | Sequence[Goal]],
    values: Iterable[Any],
    change: Callable[[Design, Any], Design] | None = None,
    **options: Any,
) -> list[Design]:
    """A design for each of `values` along a path, each found by `hold_goals` from the one before.

    Args:
        design: One that meets the goals where the path begins.
        goals: One goal or a list; or a function that gives them for a value, to move a source or steer a beam.
        values: The points of the path, in order and close together.
        change: Takes the last design and a value, and gives the design changed to that value.
        **options: Any of `hold_goals`, such as `locked` and `polish`.

    Example:
        >>> import workbench as wb
        >>> project = wb.gallery.load("beam")
        >>> steered = hold_goals_along(project.design, lambda phi: wb.Beam(project.sources[0], phi), [0.05, 0.1])
        >>> wb.evaluate(steered[-1], wb.Beam(project.sources[0], 0.1))[0].value > 13
        True
    """
    if not callable(goals if change is None else change):
        raise DesignError("nothing changes along the path: give `change` as a function, or `goals` as one.")
    designs = []
    for value in checks.items("values", values, MAX_MOVES):
        moved = design if change is None else change(design, value)
        designs.append(design := hold_goals(moved, goals(value) if callable(goals) else goals, **options))
    return designs


def _freedom(design: Design, freedom: Freedom) -> Freedom:
    """`freedom`, checked, with every sheet locked that has no coefficients."""
    fixed = [
        index
        for index, sheet in enumerate(design.sheets)
        if not sheet.parts or any(isinstance(part, SteppedProfile) for part in sheet.parts.values())
    ]
    if len(fixed) == len(design.sheets):
        raise DesignError("no sheet has coefficients that could hold the goals: give one a Profile, or synthesize.")
    freedom = freedom.checked(len(design.sheets))
    return replace(freedom, locked=[*freedom.locked, *((index,) for index in fixed)])  # type: ignore[misc,list-item]


def _problem(design: Design, goals: tuple[Goal, ...], freedom: Freedom) -> Problem:
    return Problem(variables_for(design, freedom, ()), goals, design, printer=freedom.printer)


def _guards(design: Design, goals: tuple[Goal, ...], min_power: float | None) -> tuple[Goal, ...]:
    """Faint floors on the power, each at one frequency."""
    faint = tuple(goal.replace(weight=_GUARD_WEIGHT * goal.weight, band=goal.band and goal.band[0]) for goal in goals)
    return power_guards(design, faint, min_power, refine=False)


@lru_cache(maxsize=4)
def _corrections(reference: Design, printer: Printer, M: int) -> Mapping[tuple[int, int], np.ndarray]:
    """What the fast model lacks on and between the rings of `reference`."""
    unprinted = printer.unprinted(reference)
    freedom = replace(_freedom(unprinted, Freedom(refine=True)), printer=printer)
    # The matrices do not depend on the goal.
    problem = _problem(unprinted, (ModePurity(PlaneWave()),), freedom)
    x = problem.variables.present
    return (corrected(on_boards(problem, x), x, M, map).corrections or {})[1.0]
