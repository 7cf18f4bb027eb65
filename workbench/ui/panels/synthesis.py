"""Start the optimiser, watch it, and keep or discard what it finds."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import ipywidgets as w
import numpy as np

from workbench.model import Design, DesignError, checks
from workbench.model.sheet import KINDS
from workbench.realization.process import Process
from workbench.synthesis.optimizer import synthesize
from workbench.synthesis.outcome import Synthesis
from workbench.synthesis.watch import Status
from workbench.ui.kit.chart import Chart
from workbench.ui.kit.controls import Action, Switch
from workbench.ui.kit.form import Field, Form, Runner
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.parts import heading, show
from workbench.ui.kit.scales import round_up, ticks
from workbench.ui.panels.goals import GoalPanel
from workbench.ui.state.core import State
from workbench.ui.state.jobs import Job
from workbench.ui.state.tuning import Tuning
from workbench.ui.state.units import DEGREES, PERCENT, WAVELENGTHS, Unit


def _process_of(tuning: Tuning) -> Process | None:
    """A printed design is always designed for its copper."""
    return tuning.process if tuning.is_printed else tuning.project.process


def _usual_seconds(state: State) -> float:
    slow = _process_of(state.tuning) or any(goal.band for goal in state.tuning.project.goals)
    return min(60 if slow else 15, state.allowance.seconds or math.inf)


def _present_count(state: State) -> int:
    return len(state.tuning.sheet_indices)


def _usual_K(state: State) -> int:
    return state.tuning.highest_K or 5


def _usual_limit(state: State) -> float:
    return max(state.tuning.design.radii, default=0) + 0.5


def _usual_bound(state: State) -> float | str:
    return "the cells' reach" if _process_of(state.tuning) else 15


_MAIN = (
    Field(
        "refine",
        "Start from",
        "Search afresh, or improve what is on show. Lock coefficients under Tune.",
        False,
        [("random designs", False), ("this design", True)],
    ),
    Field("time_limit", "Time limit (s)", "Stop with the best so far after this long.", empty=_usual_seconds),
)
_MORE = (
    Field("free_radii", "choose the radii", "Let the optimiser move the sheets too. Bandwidth comes from that.", False),
    Field("max_sheets", "Most sheets", "Let it choose how many sheets there are, up to this.", empty=_present_count),
    Field("max_radius", "Outer limit", "How far out a sheet may go.", unit=WAVELENGTHS, empty=_usual_limit),
    Field("min_gap", "Least gap", "How close moving sheets may come.", 0.1, unit=WAVELENGTHS),
    Field("K", "K", "The order of the profiles; empty for the design's own.", empty=_usual_K),
    Field("starts", "Starts", "How many random starts.", empty="as time allows"),
    Field("seed", "Seed", "The same seed and number of starts give the same design.", 0),
    Field("max_susceptance", "Largest |η₀B|", "The bound at every angle.", empty=_usual_bound),
    Field(
        "max_inductive", "Most inductive", "The bound on −η₀B; 0 keeps every cell capacitive.", empty="the same bound"
    ),
    Field("mirror", "Mirror axis", "Make every profile symmetric about this direction.", unit=DEGREES, empty="none"),
    Field(
        "robust",
        "Robust to",
        "Optimise the result expected when each coefficient is off by this much.",
        0.0,
        unit=PERCENT,
    ),
    Field(
        "etching_mm",
        "Etching",
        "Optimise the result expected when every copper edge is off by this much.",
        0.0,
        unit=Unit(1e3, "µm"),
    ),
    Field(
        "kinds",
        "Profiles",
        "Which kinds of profile to tune.",
        None,
        [("each sheet's own", None), ("electric", KINDS[:1]), ("electric, magnetic", KINDS[:2]), ("all three", KINDS)],
    ),
    Field("min_power", "Least power", "As a share of the bare source's; 0 for no floor.", empty=0.5),
    Field("ridge", "Ridge", "Larger gives gentler designs.", 0.004),
    Field("lossy", "allow loss", "Tune the conductance too.", False),
)


class SynthesisPanel(Panel):
    """Edits the `goals` and runs `synthesize` in the background, for ideal sheets or for the project's process.

    The best design so far goes on show as it is found, unless you are changing the design yourself.
    """

    watches = ("tuning", "settled")

    def build(self) -> Sequence[w.Widget]:
        state = self.state
        self.found: Synthesis | None = None
        self._process = Process()
        self._before: Tuning | None = None
        self._followed: Design | None = None
        self._history: list[tuple[float, float]] = []
        self.goals, self.options, self.more = GoalPanel(state, embedded=True), Form(state, _MAIN), Form(state, _MORE)
        show(self.more, False)
        self._expanded = False
        self.expand = Switch(
            state,
            "more options: radii, sheets, bounds…",
            "Radii, the number of sheets, bounds, symmetry and robustness. Unticked, the defaults apply.",
            lambda: self._expanded,
            self._expand,
        )
        self.printed = Switch(
            state,
            "design for printed boards",
            "Keep to what copper patches can do, and end with a board. The process is set under Build.",
            lambda: _process_of(state.tuning) is not None,
            self._print,
        )
        self.keep = Action(state, "Keep", "Carry on with the design that was found.", self._keep, lambda: self.found)
        self.discard = Action(state, "Discard", "Go back to the design you had.", self._discard, lambda: self.found)
        self.runner = Runner(
            state, "Start", "Search for profiles that meet the goals.", self._start, self.keep, self.discard
        )
        self.chart = Chart()
        show(self.chart, False)
        return [
            self.goals,
            heading("Search"),
            self.printed,
            self.options,
            self.runner,
            self.chart,
            self.expand,
            self.more,
        ]

    def _print(self, on: bool) -> None:
        tuning = self.state.tuning
        if tuning.is_printed and not on:
            raise DesignError("this design is printed, so it is always designed for its copper.")
        self.state.commit(tuning.with_project(process=self._process if on else None))

    def _expand(self, expanded: bool) -> None:
        self._expanded = expanded
        show(self.more, expanded)

    def refresh(self) -> None:
        if self._before and not self._is_current():
            self.runner.job.cancel.set()
            self.found, self.runner.report = None, ""
            show(self.chart, False)
        self._process = self.state.tuning.project.process or self._process
        show(self.more.controls["etching_mm"], _process_of(self.state.tuning) is not None)
        if not self.state.dragging:
            super().refresh()

    def _is_current(self) -> bool:
        """False once another project has been opened, to which the search means nothing."""
        return self._before is not None and self._before.origin is self.state.tuning.origin

    def _arguments(self, tuning: Tuning) -> dict[str, Any]:
        allowance = self.state.allowance
        options = self.options.values | (self.more.values if self._expanded else {f.name: f.default for f in _MORE})
        if options["time_limit"] is None:
            options["time_limit"] = _usual_seconds(self.state)
        seconds = checks.positive_number("time limit", options["time_limit"])
        allowance.require("the time limit", seconds, allowance.seconds)
        allowance.require("K", checks.real_number("K", options["K"] or 0), allowance.K)
        allowance.require("N", checks.real_number("N", options["max_sheets"] or 0), allowance.sheets)
        etching, process = options.pop("etching_mm"), _process_of(tuning)
        if process:
            outermost = options["max_radius"] or _usual_limit(self.state)
            moving = options["free_radii"] or options["max_sheets"]
            count = int(max(options["max_sheets"] or 0, len(tuning.sheet_indices)))
            radii = [outermost] * count if moving else [tuning.design.radii[i] for i in tuning.sheet_indices]
            allowance.check_printing(radii, process.pitch)
            options |= {"process": process, "etching_mm": etching or None}
        return options | {"robust": options["robust"] or None, "locked": tuning.locks, "workers": allowance.workers}

    def _start(self) -> None:
        tuning = self.state.tuning
        if not tuning.project.goals:
            raise DesignError("there is no goal to aim for: add one.")
        arguments = self._arguments(tuning)
        search = partial(synthesize, tuning.design, tuning.project.goals, **arguments)
        self.state.bounds = {name: arguments[name] for name in ("max_susceptance", "max_inductive")}
        self._before, self._followed, self._history, self.found = tuning, tuning.design, [], None
        self.runner.report = "Searching…"
        self.runner.job.start(
            lambda job: search(cancel=job.cancel, callback=partial(self._progress, job)), self._finish
        )

    def _progress(self, job: Job, status: Status) -> None:
        self._history.append((status.elapsed, status.cost))
        if not self._is_current():
            job.cancel.set()
        elif job.is_due():
            with self.state.guarded():
                job.fraction = status.fraction
                self.runner.report = f"Best cost so far: {status.cost:.3g}"
                self._draw_costs()
                self._follow_best(status.design)

    def _finish(self, found: Synthesis | None) -> None:
        found = found if self._is_current() else None
        self.found, self.runner.report = found, self.state.worded(found or "")
        if found:
            self._draw_costs()
            self._follow_best(found.design)

    def _follow_best(self, design: Design) -> None:
        state = self.state
        if state.tuning.design == self._followed != design and not state.dragging:
            # The whole run is one step of undo.
            state.commit(state.tuning.adopting(design), step=self.runner.job.cancel)
            self._followed = state.tuning.design

    def _draw_costs(self) -> None:
        if self._history:
            seconds, costs = np.transpose(self._history)
            levels = np.log10(np.maximum(costs, 1e-16))
            low, high = math.floor(levels.min()), math.floor(levels.max()) + 1
            self.chart.set_axis("x", "time (s)", 0, round_up(max(seconds[-1], 2)), most=5)
            self.chart.set_axis("y", "log₁₀ cost", low, high, np.unique(ticks(low, high, 5).round()))
            self.chart.set_lines(seconds, levels)
            show(self.chart, True)

    def _keep(self) -> None:
        if self.found:
            tuning = self.state.tuning
            lost = " It replaces what you changed in the design meanwhile: Undo brings that back."
            self._decide(tuning.adopting(self.found.design), "Kept." + lost * (tuning.design != self._followed))

    def _discard(self) -> None:
        if self.found and self._before:
            tuning = self.state.tuning
            # A design that the user has since changed is theirs, and stays.
            restored = tuning.adopting(self._before.design).replace(notes=self._before.notes)
            self._decide(restored if tuning.design == self._followed else tuning, "Discarded.")

    def _decide(self, tuning: Tuning, verdict: str) -> None:
        self.state.commit(tuning)
        self.found, self.runner.report = None, f"{self.runner.report}\n{verdict}"
        self.runner.refresh()
