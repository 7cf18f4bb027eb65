"""`synthesize`, the front door of the optimiser."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from workbench.engine.convergence import TOLERANCE
from workbench.engine.dataset import labels
from workbench.goals.base import Goal, as_goals
from workbench.goals.merit import FigureOfMerit, evaluate
from workbench.model import Design, DesignError, checks
from workbench.model.boards import board_faces
from workbench.model.design import as_design
from workbench.model.runners import checked_runners
from workbench.support.blas import single_threaded
from workbench.support.progress import Progress, reporting
from workbench.synthesis.correction import Correction
from workbench.synthesis.descent import Candidate
from workbench.synthesis.freedom import Freedom, Lock
from workbench.synthesis.laws import Fabrication
from workbench.synthesis.objective import Objective
from workbench.synthesis.outcome import Synthesis
from workbench.synthesis.posing import for_process, power_guards, problem_for
from workbench.synthesis.problem import Problem
from workbench.synthesis.search import Plan, Search
from workbench.synthesis.sizing import grown, sheet_counts
from workbench.synthesis.watch import Status, Watch

DEFAULT_STARTS = 48
_BAND_STARTS = 16
MAX_STARTS = 10**6
_TRUSTED = 1e-3
# The share of the work that goes to the search, when the copper is to be corrected afterwards.
_SEARCHING = 0.7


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
    process: Fabrication | None = None,
    etching_mm: float | None = None,
) -> Synthesis:
    """Find the sheets that best meet `goals`: as ideal profiles, or with a `process` as copper on boards.

    The same `seed` and `starts` give the same design on any number of workers, unless time runs out. Cancelling,
    or Ctrl-C, returns the best design so far.

    Args:
        design: Gives the radii, media and feeds. Its own sheets compete with the random starts.
        goals: One goal or a list. Of one with a band, the worst case is raised.
        K: The highest order of the profiles, up to 100. By default the design's own, or 5 if its sheets are blank.
        seed: Of the random starts.
        starts: How many random starts. By default 48, or 16 for a goal with a band, or as many as `time_limit` allows.
        time_limit: In seconds. The converged figures are worked out after it.
        refine: Only improve the design as it stands, staying near it.
        kinds: The profiles to tune: "electric", "magnetic", "magnetoelectric". By default those that each sheet
            has, or else electric. The bare back of a board stays bare.
        locked: What must not change. `2` is all of sheet 2, and leaves a bare sheet bare; `(0, "q1")` is one
            coefficient; `(0, "magnetic")` and `(0, "magnetic", "p0")` name a kind.
        lossy: Tune the conductance too, never below zero. Otherwise any loss stays as given.
        max_susceptance: The bound on |Im y| and |Im z|, normalised to η₀, at every angle. By default 15, or the
            design's own peak; with a process, what its cells reach.
        max_inductive: Takes its place below zero, for Im z too. It is a size: 3 allows −3, zero makes every electric
            cell capacitive, and −0.5 keeps them all above +0.5.
        mirror: The angle, in radians, of an axis about which every tuned profile is symmetric. It halves the unknowns,
            but holds a symmetric source to 50% in any m ≠ 0.
        free_radii: Move the unlocked sheets too, but not a conductor's surface or a cloak's object, nor without a
            process a sheet on a board.
        min_gap: How far a moving sheet keeps from its neighbours, line sources and feeds, in wavelengths. A process
            may need more.
        max_radius: The outer limit of moving sheets, in wavelengths. If it is given, starts take any radii within
            it. By default they stay near the design's, and within half a wavelength beyond its last sheet.
        max_sheets: Begin with at least three sheets, and add more while an aim is unmet, up to this many. With
            `free_radii` and `max_radius`, the design need have none.
        robust: Minimise the cost expected when every coefficient has this relative error (0.01 is 1%). By
            default designs are only compared under a small one, which weeds out sharp resonances; zero turns that off.
        ridge: The cost also holds its square times the sum of the squared coefficients, or when refining of their
            changes. Larger gives gentler designs. It is lowered if an aim needs that.
        min_power: The least radiated power, as in `RadiatedPower`, for sources whose goals only fix a shape. By
            default half of what the source radiates with no profiles. Zero turns it off.
        callback: Called with a `Status` several times a second, in the calling thread.
        progress: True for a bar, or a function that is given the fraction done.
        cancel: Set it to stop.
        workers: How many local processes; by default one for each core.
        executor: In their place, any `concurrent.futures` executor or a dask client.
        process: A `Process`. Every sheet becomes a ring of patches on a board, and the figures are the copper's.
        etching_mm: With a process, raise the worst case when every copper edge is off by up to this much, in mm.

    >>> import workbench as wb
    >>> blank = wb.Design([wb.Sheet(0.5), wb.Sheet(0.8), wb.Sheet(1.1)])
    >>> synthesize(blank, wb.ModePurity(wb.LineSource(), mode=1, aim=0.99), K=3, starts=2, workers=1).met
    True
    """
    design, goals = as_design(design), as_goals(goals)
    if not goals:
        raise DesignError("goals is empty: give at least one, such as ModePurity(source, mode=1).")
    freedom = Freedom(
        K, kinds, locked, lossy, max_susceptance, max_inductive, mirror, free_radii, min_gap, max_radius, refine
    ).checked(len(design.sheets))
    time_limit = None if time_limit is None else checks.positive_number("time_limit", time_limit)
    plan = _plan(freedom.refine, starts, time_limit, goals, seed, ridge, executor, workers)
    if robust is not None:
        robust = _within("robust", robust, 0.3, "give the relative error as a fraction, such as 0.01 for 1%")
    if min_power is not None:
        min_power = _within("min_power", min_power, 1e6, "give a share of the bare power")
    if (etching_mm := checks.non_negative("etching_mm", etching_mm or 0)) and process is None:
        raise DesignError(f"etching_mm is {etching_mm:g}, and only copper is etched: give a process too.")
    if callback is not None and not callable(callback):
        raise DesignError(f"callback is {checks.shown(callback)}: give a function of one argument.")
    design, freedom = for_process(design, goals, freedom, process)
    counts = sheet_counts(design, goals, freedom, max_sheets)
    # Every size is checked before any work is done on the first.
    for count in counts:
        problem_for(grown(design, count, freedom), goals, freedom, robust, etching_mm)

    with reporting(progress, "synthesis") as report, single_threaded():
        winners: list[_Winner] = []
        watch, begun, stopped = Watch(time_limit, cancel, callback, report), 0, "finished"
        guards = power_guards(grown(design, counts[0], freedom), goals, min_power, refine)
        # Larger designs take longer, and get more of any time limit.
        ends = np.cumsum([0, *np.square(counts)]) / np.square(counts).sum()
        for count, (first, last) in zip(counts, pairwise(ends), strict=True):
            problem = problem_for(grown(design, count, freedom), goals + guards, freedom, robust, etching_mm)
            middle = last if process is None else first + _SEARCHING * (last - first)
            search = Search(problem, goals, plan, watch, (first, middle))
            with watch.interruptible():
                search.run()
            winner = _winner(search)
            if process is not None and (not winner.misses_an_aim or count == counts[-1] or watch.cancelled):
                # Only a design that may be the answer is worth the solves of its copper.
                winner = min([winner, *(other for other in winners if not other.is_real)], key=_Winner.rank)
                winner = _on_copper(winner, plan, watch, (middle, last))
            stopped = "cancelled" if watch.cancelled else "time limit" if watch.timed_out else stopped
            winners.append(winner)
            begun += search.starts
            if watch.cancelled or not winner.misses_an_aim:
                break
            # Sheets that have moved may have left no room for the next.
            design = design if freedom.free_radii else winner.problem.variables.design_at(winner.candidate.x)
        best = min((winner for winner in winners if winner.is_real), key=_Winner.rank)
        with watch.interruptible():
            watch.tell(lambda: best.design, best.cost, 1.0)
        notes = tuple(_notes(best, guards, freedom, plan))
    return Synthesis(best.design, best.figures, best.cost, _history(watch), begun, watch.elapsed, stopped, notes)


def _within(name: str, value: Any, most: float, remedy: str) -> float:
    if not 0 <= (number := checks.real_number(name, value)) <= most:
        raise DesignError(f"{name} is {number:g}: {remedy}, from 0 to {most:g}.")
    return number


def _plan(
    refine: bool, starts: Any, time_limit: Any, goals: Sequence[Goal], seed: Any, ridge: Any, *runners: Any
) -> Plan:
    if refine and starts is not None:
        raise DesignError(f"starts is {checks.shown(starts)}, but refine=True makes no random starts: give only one.")
    if starts is not None:
        starts = checks.whole_number("starts", starts, 1, MAX_STARTS)
    elif refine or time_limit is None:
        starts = 0 if refine else _BAND_STARTS if any(goal.band for goal in goals) else DEFAULT_STARTS
    ridge = _within("ridge", ridge, 1, "give a small weight such as 0.004")
    return Plan(starts, checks.whole_number("seed", seed, 0, 10**15), ridge, *checked_runners(*runners))


class _Winner(NamedTuple):
    cost: float
    design: Design
    figures: tuple[FigureOfMerit, ...]
    problem: Problem
    candidate: Candidate

    @property
    def is_real(self) -> bool:
        """False while it only stands for copper."""
        return self.problem.printer is None or self.design.sheet_model == "copper"

    @property
    def misses_an_aim(self) -> bool:
        return any(figure.met is False for figure in self.figures)

    def rank(self) -> tuple[bool, bool, float]:
        """Lowest is best. Aims are not counted, or a blank design would win by meeting the trivial ones."""
        doubtful = any(figure.error > _TRUSTED and not figure.converged for figure in self.figures)
        return doubtful, self.misses_an_aim, self.cost


def _winner(search: Search) -> _Winner:
    """The best finalist at converged M."""
    judged = []
    for candidate in search.finalists:
        figures, problem = search.figures(candidate), search.problem
        # Kinks and cells converge at an M far above any that changes the cost.
        orders = (figure.M for figure in figures if figure.tolerance <= TOLERANCE)
        M = min(max(candidate.M, *orders, 0), problem.most_M)
        converged = all(figure.converged for figure in figures)
        cost = Objective(problem, M)(candidate.x).cost if converged else candidate.cost
        judged.append(_Winner(cost, problem.variables.design_at(candidate.x), figures, problem, candidate))
    return min(judged, key=_Winner.rank)


def _on_copper(winner: _Winner, plan: Plan, watch: Watch, span: tuple[float, float]) -> _Winner:
    correction, figures = Correction(winner.problem, winner.candidate, len(winner.figures), plan, watch), None
    with watch.interruptible():
        figures = correction.run(span)
    return winner._replace(cost=correction.cost, design=correction.design, figures=figures or correction.figures())


def _notes(best: _Winner, guards: tuple[Goal, ...], freedom: Freedom, plan: Plan) -> Iterator[str]:
    for figure in evaluate(best.design, guards, executor=plan.executor, workers=plan.workers):
        if figure.converged and not figure.met:
            yield f"The device radiates little: {figure.text}, against a wanted {figure.goal.aim:.3g}×."
    if (bound := freedom.max_inductive or 0) < 0 and not all(figure.met for figure in best.figures):
        yield f"max_inductive = {bound:g} keeps η₀B above +{-bound:g}; to allow η₀B down to {bound:g}, give {-bound:g}."
    backs = [] if freedom.printer else board_faces(best.design)
    if unasked := [str(index + 1) for index in backs if not freedom.holds(index)]:
        yield f"Left bare as the back of a board: sheet {', '.join(unasked)}. To tune one, give it a Profile()."
    if freedom.free_radii and backs:
        yield "Sheets on a board kept their radii: to move them, give a process, or synthesise before adding boards."


def _history(watch: Watch) -> xr.Dataset:
    elapsed, cost, sheets = np.array(watch.history or [(0, math.nan, 0)]).T
    variables = {
        "cost": ("elapsed", cost, labels("best cost so far", "1")),
        "sheets": ("elapsed", sheets.astype(int), labels("number of sheets", "1")),
    }
    return xr.Dataset(variables, {"elapsed": ("elapsed", elapsed, labels("time", "s"))})
