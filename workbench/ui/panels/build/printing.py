"""The second step: from ideal sheets to copper, or to ideal cells where copper cannot be designed."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from workbench.goals.merit import FigureOfMerit, evaluate
from workbench.model import DesignError
from workbench.realization.cells import to_cells
from workbench.realization.loss import with_loss
from workbench.realization.retuning import retune
from workbench.realization.substrate import with_substrate
from workbench.studies.cell_cost import cell_study
from workbench.synthesis.optimizer import synthesize
from workbench.ui.panels.build.artwork import describe_board
from workbench.ui.panels.build.checks import study_outcome
from workbench.ui.panels.build.outcome import Outcome, Request
from workbench.ui.panels.build.process import substrate_of
from workbench.ui.views.build_result import Fact
from workbench.ui.views.legends import MODEL_NAMES

# Random starts, and the longest that they may take in seconds.
_EFFORTS = {"quick": (4, 120.0), "harder": (24, 300.0), "hardest": (24, 600.0)}
_EXTRA_RINGS = 2
# Of a visitor's time, what is left for the search once the last solves of the copper are allowed for.
_SEARCH_SHARE = 0.6


def run_printing(request: Request, effort: str, etching_mm: float) -> Outcome:
    """Design for the copper. At quick effort a good design is refined, and searched for only if that falls short."""
    tuning, allowance = request.tuning, request.allowance
    design, goals, process = tuning.design, tuning.project.goals, tuning.process
    if not goals:
        raise DesignError("there is no goal to design the copper for: add one above.")
    starts, seconds = _EFFORTS[effort]
    seconds = min(seconds, _SEARCH_SHARE * (allowance.seconds or math.inf))
    radii, geometry = [design.radii[index] for index in tuning.sheet_indices], {}
    if effort == "hardest":
        count, outermost = min(max(len(radii) + _EXTRA_RINGS, 3), allowance.sheets), max(radii, default=1.0) + 0.5
        radii, geometry = [outermost] * count, {"free_radii": True, "max_sheets": count, "max_radius": outermost}
    allowance.check_printing(radii, process.pitch)
    options: dict[str, Any] = geometry | request.running
    search = partial(synthesize, design, goals, process=process, etching_mm=etching_mm, locked=tuning.locks, **options)

    found = None
    if effort == "quick" and _is_worth_refining(request):
        found = search(refine=True, time_limit=seconds / 2)
        seconds = max(seconds - found.elapsed, 1)
    if found is None or not (found.met or found.stopped == "cancelled"):
        searched = search(starts=starts, time_limit=seconds)
        found = searched if found is None or _shortfall(searched.figures) <= _shortfall(found.figures) else found
    board = describe_board(found.design, process.min_feature_mm, tuning.project.name)
    if not found.met:
        board = replace(board, facts=[*board.facts, Fact("aims", "not all met", "try harder", good=False)])
    return replace(board, summary=f"{found}\n{board.summary}", design=found.design, files={})


def _is_worth_refining(request: Request) -> bool:
    """True for a design that meets its aims; with no aims to judge by, for one that was made printable before."""
    goals = request.tuning.project.goals
    if all(goal.aim is None for goal in goals):
        return request.tuning.is_printed
    figures = evaluate(request.design, goals, workers=request.running["workers"], cancel=request.running["cancel"])
    return all(figure.is_acceptable for figure in figures)


def _shortfall(figures: Sequence[FigureOfMerit]) -> tuple[int, float]:
    """How many aims are missed, and by what share of themselves in all."""
    missed = [figure for figure in figures if not figure.is_acceptable]
    return len(missed), sum(abs(f.value / f.goal.aim - 1) for f in missed if f.goal.aim)


def run_cells(request: Request, pitch: float, value: str) -> Outcome:
    stepped = to_cells(request.design, pitch=pitch, value=value)
    found = cell_study(pitch=pitch * np.array([0.5, 0.7, 1, 1.4, 2, 3]), value=value, **request.study)
    own = found.sel(pitch=pitch)
    counts, verdict = ", ".join(map(str, own["count"].values)), "pass" if own.passed else "do not pass"
    offer = f"“Use this design” takes your pitch of {pitch:g} λ: rings of {counts} cells, which {verdict}."
    fact = Fact("ideal cells at your pitch", counts, verdict, bool(own.passed))
    outcome = study_outcome(request, found, "Cost of the cells", fact)
    return replace(outcome, summary=f"{outcome.summary}\n{offer}", design=stepped)


def run_substrate(request: Request, side: str, Q: float | None, resistance: float, tune: bool, **board: Any) -> Outcome:
    given = {name: board.pop(name) for name in ("max_susceptance", "max_inductive")}
    bounds = request.bounds | {name: value for name, value in given.items() if value is not None}
    substrate, goals = substrate_of(**board), request.tuning.project.goals
    if tune:
        if not goals:
            raise DesignError("there is no goal to tune for: add one, or untick “tune again”.")
        loss: dict[str, Any] = {"side": side, "Q": Q, "resistance": resistance}
        found = retune(request.design, goals, substrate, **loss, **bounds, **request.running)
        design, summary = found.design, str(found)
    else:
        boarded = with_substrate(request.design, substrate, side) if substrate else request.design
        design, summary = with_loss(boarded, Q, resistance=resistance), "Ready, not tuned again."
    figures = evaluate(design, goals, cancel=request.running["cancel"])
    facts = [Fact(f.label, f.goal.show(f.value), MODEL_NAMES[f.sheet_model], f.is_acceptable) for f in figures]
    return Outcome(summary, design=design, facts=facts)
