"""Turn a design, its goals and the caller's choices into a `Problem`."""

from dataclasses import replace
from typing import Any

from workbench.engine.copper import check_solvable
from workbench.engine.system import refuse_oversized
from workbench.goals import RadiatedPower
from workbench.goals.base import Goal, top_scale
from workbench.goals.merit import evaluate
from workbench.model import Design, DesignError, Sheet, checks
from workbench.model.errors import located
from workbench.synthesis.bounds import allowed_present
from workbench.synthesis.freedom import Freedom, variables_for
from workbench.synthesis.laws import Fabrication
from workbench.synthesis.objective import Objective
from workbench.synthesis.problem import Problem

_MAX_ROBUST_VARIABLES = 300
# The relative error under which designs are compared when the caller names none. For copper it is also what the fast
# model may be off by before it is corrected.
_SCREENING_ERROR, _PRINTED_SCREENING_ERROR = 3e-4, 3e-3


def for_process(design: Design, goals: tuple[Goal, ...], freedom: Freedom, process: Any) -> tuple[Design, Freedom]:
    """The design to search, and a `checked` `freedom` to match. With a process, that has no boards and no copper."""
    if process is None:
        return design, freedom
    if not isinstance(process, Fabrication):
        raise DesignError(f"process is {checks.shown(process)}: give a Process, such as Process().")
    if freedom.lossy or freedom.kinds not in (None, "electric", ["electric"], ("electric",)):
        raise DesignError("a process prints electric sheets, and sets their loss: leave out `lossy` and `kinds`.")
    printer = process.printer(design, top_scale(design, goals))
    unprinted = printer.unprinted(design, [index for index in range(len(design.sheets)) if freedom.holds(index)])
    places = {radius: index for index, radius in enumerate(unprinted.radii)}
    locks: Any = freedom.locked
    locked: Any = [(places[design.radii[i]], *rest) for i, *rest in locks if design.radii[i] in places]
    least_gap = max(freedom.min_gap, printer.least_gap(design))
    return unprinted, replace(freedom, locked=locked, min_gap=least_gap, printer=printer)


def problem_for(
    design: Design, goals: tuple[Goal, ...], freedom: Freedom, robust: float | None = 0.0, etching_mm: float = 0.0
) -> Problem:
    """The problem, if it can be worked on. With `robust` None, designs are only screened for sharp resonances."""
    hidden = max(goal.solid_layers for goal in goals)
    variables = variables_for(design, freedom, [source for goal in goals for source in goal.sources], hidden)
    widest = design
    if len(design.sheets) - 1 in variables.moving:
        widest = design.with_sheet(-1, radius=max(freedom.outer_limit(design), design.radii[-1]))
    if robust and (size := variables.present.size) > _MAX_ROBUST_VARIABLES:
        raise DesignError(
            f"robust takes at most {_MAX_ROBUST_VARIABLES} variables, not {size}: lower K, or lock sheets."
        )
    problem = Problem(variables, goals, widest, robust or 0.0, bool(robust), etching_mm, printer=freedom.printer)
    # A band or an etching error weeds out sharp resonances by itself.
    if robust is None and not freedom.refine and len(problem.conditions) == 1:
        problem = replace(problem, robust=_SCREENING_ERROR if freedom.printer is None else _PRINTED_SCREENING_ERROR)
    Objective(problem, problem.least_M)  # refuses a goal that does not fit
    start = allowed_present(variables)
    with located("" if freedom.printer is None else "once printed, with the face of each board counted as a sheet"):
        check_solvable(problem.printed_at(start))
    refuse_oversized(len(design.sheets), problem.coupling, problem.most_M)
    return problem


def power_guards(design: Design, goals: tuple[Goal, ...], min_power: float | None, refine: bool) -> tuple[Goal, ...]:
    """A floor on the radiated power for each source that could otherwise meet its goals by radiating nothing."""
    if min_power == 0:
        return ()
    guards: dict[Any, Goal] = {}
    exempt = {goal.sources for goal in goals if goal.sets_power}
    for goal in sorted(goals, key=lambda goal: goal.weight):
        if goal.ignores_power and goal.sources not in exempt and not any(s.comes_from_afar for s in goal.sources):
            guard = RadiatedPower(goal.source, weight=goal.weight, band=goal.band)
            (bare,) = evaluate(design.replace(sheets=map(Sheet, design.radii)), guard)
            if bare.problem:
                continue
            least = 0.5 * min(bare.value, 1)
            if refine:
                # A refinement must not give up its goals to mend a power that was low already.
                least = min(least, evaluate(design, guard)[0].value / 1.2)
            guards[goal.sources, goal.band] = guard.replace(aim=min_power or max(least, 1e-12))
    return tuple(guards.values())
