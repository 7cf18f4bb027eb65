"""`synthesize`, the front door of the optimiser."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from workbench.engine.dataset import labels
from workbench.engine.system import refuse_oversized
from workbench.goals import Cloak, RadiatedPower
from workbench.goals.base import SEARCH_MARGIN, Goal, as_goals
from workbench.goals.merit import FigureOfMerit, evaluate
from workbench.model import Design, DesignError, LineSource, Sheet, checks
from workbench.model.boards import board_owners
from workbench.model.design import as_design
from workbench.model.limits import MAX_SHEETS
from workbench.model.records import located
from workbench.model.runners import checked_runners
from workbench.model.sources import comes_from_afar
from workbench.support.blas import single_threaded
from workbench.support.progress import Progress, reporting
from workbench.synthesis.bounds import allowed_present
from workbench.synthesis.freedom import Freedom, Lock, variables_for
from workbench.synthesis.objective import Objective
from workbench.synthesis.outcome import Synthesis
from workbench.synthesis.problem import Problem
from workbench.synthesis.search import Plan, Search
from workbench.synthesis.watch import Status, Watch

DEFAULT_STARTS = 48
MAX_STARTS = 10**6
_MAX_ROBUST_VARIABLES = 300
_SCREENING_ERROR = 3e-4
_TRUSTED = 1e-3
_FIRST_SHEETS = 3
_DEFAULT_SPACING = 0.3


def synthesize(
    design: Design,
    goals: Goal | Sequence[Goal],
    K: int | None = None,
    *,
    seed: int = 0,
    starts: int | None = None,
    time_limit: float | None = None,
    refine: bool = False,
    kinds: Sequence[str] | str | None = None,
    locked: Lock | Iterable[Lock] = (),
    lossy: bool = False,
    max_susceptance: float | None = None,
    max_inductive: float | None = None,
    mirror: float | None = None,
    free_radii: bool = False,
    min_gap: float = 0.1,
    max_radius: float | None = None,
    max_sheets: int | None = None,
    robust: float | None = None,
    ridge: float = 0.004,
    min_power: float | None = None,
    callback: Callable[[Status], object] | None = None,
    progress: Progress = False,
    cancel: threading.Event | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Synthesis:
    """Find the sheet profiles, of order `K`, that best meet `goals` in the geometry of `design`.

    The same `seed` and `starts` give the same design on any number of workers, unless time runs out. Cancelling,
    or Ctrl-C, returns the best design so far.

    Args:
        K: by default the design's own highest order, or 5 if its sheets are blank.
        starts: how many random starts. By default 48, or as many as `time_limit` (seconds) allows.
        refine: only improve the design as it stands, staying near it.
        kinds: the profiles to tune: "electric", "magnetic", "magnetoelectric". By default those that each sheet
            has, or else electric. The bare back of a board stays bare.
        locked: what must not change. `2` is all of sheet 2, and leaves a bare sheet bare; `(0, "q1")` is one
            coefficient; `(0, "magnetic")` and `(0, "magnetic", "p0")` name a kind.
        lossy: tune the conductance too, never below zero. Otherwise any loss stays as given.
        max_susceptance: the bound on |Im y| and |Im z| at every angle; by default 15, or the design's own peak.
        max_inductive: takes its place below zero, for Im z too. It is a size: 3 allows −3, zero makes every electric
            cell capacitive, and −0.5 keeps them all above +0.5.
        mirror: the angle, in radians, of an axis about which every tuned profile is symmetric.
        free_radii: move the unlocked sheets too, but not a conductor's surface, a cloak's object or a sheet on a
            board. They keep `min_gap` wavelengths from each other and from line sources, and within `max_radius`
            (default: half a wavelength further out).
        max_sheets: begin with at least three sheets, and add one outside while an aim is unmet, up to this many.
        robust: minimise the cost expected when every coefficient has this relative error (0.01 is 1%). By
            default designs are only compared at 0.03%, which weeds out sharp resonances; zero turns that off too.
        ridge: the cost also holds `ridge`² times the sum of the squared coefficients, or when refining of their
            changes. Larger gives gentler designs. It is lowered if an aim needs that.
        min_power: the least radiated power, as in `RadiatedPower`, for sources whose goals only fix a shape. By
            default half of what the source radiates with no profiles. Zero turns it off.
        callback: called with a `Status` several times a second, in the calling thread.
        workers: local processes, by default one for each core; or give any `executor`, or a dask client.
    """
    design, goals = as_design(design), as_goals(goals)
    if not goals:
        raise DesignError("goals is empty: give at least one, such as ModePurity(source, mode=1).")
    freedom = Freedom(
        K, kinds, locked, lossy, max_susceptance, max_inductive, mirror, free_radii, min_gap, max_radius, refine
    ).checked(len(design.sheets))
    time_limit = None if time_limit is None else checks.positive_number("time_limit", time_limit)
    plan = _plan(freedom.refine, starts, time_limit, seed, ridge, executor, workers)
    if robust is not None:
        robust = _within("robust", robust, 0.3, "give the relative error as a fraction, such as 0.01 for 1%")
    if callback is not None and not callable(callback):
        raise DesignError(f"callback is {checks.shown(callback)}: give a function of one argument.")
    sizes = _sizes(design, goals, max_sheets)
    # Every size is checked before any work is done on the first.
    for count in sizes:
        _problem(_grown(design, count), goals, freedom, robust)

    with reporting(progress, "synthesis") as report, single_threaded():
        watch, winners, begun, stopped = Watch(time_limit, cancel, callback, report), [], 0, "finished"
        guards = _power_guards(_grown(design, sizes[0]), goals, min_power, refine)
        for stage, count in enumerate(sizes):
            problem = _problem(_grown(design, count), goals + guards, freedom, robust)
            search = Search(problem, goals, plan, watch, (stage / len(sizes), (stage + 1) / len(sizes)))
            try:
                search.run()
            except KeyboardInterrupt:
                stopped = "cancelled"
            stopped = "cancelled" if watch.cancelled else stopped
            stopped = "time limit" if search.timed_out and stopped == "finished" else stopped
            winners.append(_winner(search))
            begun += search.starts
            if stopped == "cancelled" or not winners[-1].misses_an_aim:
                break
            # Sheets that have moved may have left no room for the next.
            design = design if freedom.free_radii else winners[-1].design
        best = min(winners, key=_Winner.rank)
        with suppress(KeyboardInterrupt):
            watch.tell(best.design, best.cost, 1.0)
    notes = tuple(_notes(best, guards, freedom))
    return Synthesis(best.design, best.figures, best.cost, _history(watch), begun, watch.elapsed, stopped, notes)


def _within(name: str, value: Any, most: float, remedy: str) -> float:
    if not 0 <= (number := checks.real_number(name, value)) <= most:
        raise DesignError(f"{name} is {number:g}: {remedy}, from 0 to {most:g}.")
    return number


def _plan(refine: bool, starts: Any, time_limit: Any, seed: Any, ridge: Any, executor: Any, workers: Any) -> Plan:
    if refine and starts is not None:
        raise DesignError(f"starts is {checks.shown(starts)}, but refine=True makes no random starts: give only one.")
    if starts is not None:
        starts = checks.whole_number("starts", starts, 1, MAX_STARTS)
    elif refine or time_limit is None:
        starts = 0 if refine else DEFAULT_STARTS
    ridge = _within("ridge", ridge, 1, "give a small weight such as 0.004")
    return Plan(starts, checks.whole_number("seed", seed, 0, 10**15), ridge, *checked_runners(executor, workers))


def _sizes(design: Design, goals: tuple[Goal, ...], max_sheets: Any) -> range:
    """The numbers of sheets to try, in turn."""
    count = len(design.sheets)
    if max_sheets is None:
        return range(count, count + 1)
    first = max(count, _FIRST_SHEETS)
    last = checks.whole_number("max_sheets", max_sheets, first, MAX_SHEETS)
    if not count:
        raise DesignError("sheets is empty: give at least one, so that the others have a radius to follow.")
    if all(goal.aim is None for goal in goals):
        raise DesignError("max_sheets adds sheets until the aims are met, and no goal has one: give a goal an `aim`.")
    reach = _grown(design, last).radii[-1]
    for source in (source for goal in goals for source in goal.sources):
        if isinstance(source, LineSource) and design.radii[-1] < source.rho <= reach + 1e-9:
            raise DesignError(
                f"max_sheets is {last}: new sheets would enclose the source at {source.rho:g} λ; give fewer."
            )
    return range(first, last + 1)


def _grown(design: Design, count: int) -> Design:
    """`design` with bare sheets added outside, at its last spacing, until it has `count`."""
    if not (added := range(1, count - len(design.sheets) + 1)):
        return design
    radii = design.radii
    # The last two faces may be those of a thin substrate.
    spacing = radii[-1] - radii[-2] if len(radii) > 1 and radii[-1] - radii[-2] >= 0.1 else _DEFAULT_SPACING
    sheets = [*design.sheets, *(Sheet(round(radii[-1] + step * spacing, 12)) for step in added)]
    return design.replace(sheets=sheets, media=[*design.media, *(design.media[-1] for _ in added)])


def _problem(design: Design, goals: tuple[Goal, ...], freedom: Freedom, robust: float | None) -> Problem:
    hidden = max((goal.layers for goal in goals if isinstance(goal, Cloak)), default=0)
    variables = variables_for(design, freedom, [source for goal in goals for source in goal.sources], hidden)
    for index, goal in enumerate(goals):
        with located(f"goals[{index}]"):
            goal.misfit(design, SEARCH_MARGIN)
    widest = design
    if len(design.sheets) - 1 in variables.moving:
        widest = design.with_sheet(-1, radius=max(freedom.outer_limit(design), design.radii[-1]))
    allowed_present(variables)
    if robust and (size := variables.present.size) > _MAX_ROBUST_VARIABLES:
        raise DesignError(
            f"robust takes at most {_MAX_ROBUST_VARIABLES} variables, not {size}: lower K, or lock sheets."
        )
    screening = 0.0 if freedom.refine else _SCREENING_ERROR
    problem = Problem(variables, goals, widest, screening if robust is None else robust, sampled=bool(robust))
    refuse_oversized(len(design.sheets), problem.coupling, problem.most_M)
    return problem


def _power_guards(design: Design, goals: tuple[Goal, ...], min_power: Any, refine: bool) -> tuple[Goal, ...]:
    """A floor on the radiated power for each source that could otherwise meet its goals by radiating nothing."""
    if min_power is not None and not _within("min_power", min_power, 1e6, "give a share of the bare power"):
        return ()
    guards: dict[Any, Goal] = {}
    exempt = {goal.sources for goal in goals if isinstance(goal, RadiatedPower)}
    for goal in sorted(goals, key=lambda goal: goal.weight):
        if goal.ignores_power and goal.sources not in exempt and not any(map(comes_from_afar, goal.sources)):
            guard = RadiatedPower(goal.source, weight=goal.weight)
            (bare,) = evaluate(design.replace(sheets=map(Sheet, design.radii)), guard)
            if bare.problem:
                continue
            least = 0.5 * min(bare.value, 1)
            if refine:
                # A refinement must not give up its goals to mend a power that was low already.
                least = min(least, evaluate(design, guard, tolerance=1e-4)[0].value / 1.2)
            guards[goal.sources] = guard.replace(aim=min_power or max(least, 1e-12))
    return tuple(guards.values())


class _Winner(NamedTuple):
    cost: float
    design: Design
    figures: tuple[FigureOfMerit, ...]

    @property
    def misses_an_aim(self) -> bool:
        return any(figure.met is False for figure in self.figures)

    def rank(self) -> tuple[bool, bool, float]:
        """Lowest is best. Aims are not counted, or a blank design would win by meeting the trivial ones."""
        return any(figure.error > _TRUSTED for figure in self.figures), self.misses_an_aim, self.cost


def _winner(search: Search) -> _Winner:
    """The best finalist at converged M."""
    judged = []
    for candidate in search.finalists:
        figures, problem = search.figures(candidate), search.problem
        M = min(max(candidate.M, *(figure.M for figure in figures)), problem.most_M)
        converged = all(figure.converged for figure in figures)
        cost = Objective(problem, M)(candidate.x).cost if converged else candidate.cost
        judged.append(_Winner(cost, problem.variables.design_at(candidate.x), figures))
    return min(judged, key=_Winner.rank)


def _notes(best: _Winner, guards: tuple[Goal, ...], freedom: Freedom) -> Iterator[str]:
    for figure in evaluate(best.design, guards):
        if figure.converged and not figure.met:
            yield f"The device radiates little: {figure.text}, against a wanted {figure.goal.aim:.3g}×."
    if (bound := freedom.max_inductive or 0) < 0 and not all(figure.met for figure in best.figures):
        yield f"max_inductive = {bound:g} keeps η₀B above +{-bound:g}; to allow η₀B down to {bound:g}, give {-bound:g}."
    backs = [index for index, owner in enumerate(board_owners(best.design)) if owner != index]
    if unasked := [str(index + 1) for index in backs if not freedom.holds(index)]:
        yield f"Left bare as the back of a board: sheet {', '.join(unasked)}. To tune one, give it a Profile()."
    if freedom.free_radii and backs:
        yield "Sheets on a board kept their radii: to move them, synthesise before adding the substrate."


def _history(watch: Watch) -> xr.Dataset:
    elapsed, cost, sheets = np.array(watch.history or [(0, math.nan, 0)]).T
    variables = {
        "cost": ("elapsed", cost, labels("best cost so far", "1")),
        "sheets": ("elapsed", sheets.astype(int), labels("number of sheets", "1")),
    }
    return xr.Dataset(variables, {"elapsed": ("elapsed", elapsed, labels("time", "s"))})
