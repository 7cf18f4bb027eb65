"""The path from a design to a board: choose the process, make it printable, check it, download."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from html import escape
from typing import Any

import ipywidgets as w

from workbench.model import DesignError, checks
from workbench.ui.kit.bridge import Courier, Upload
from workbench.ui.kit.chart import Chart
from workbench.ui.kit.controls import Action, Choice
from workbench.ui.kit.form import Form, Runner
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.parts import column, discard, heading, markup, note, row, show
from workbench.ui.panels.build.artwork import describe_board
from workbench.ui.panels.build.controls import Downloads, Stepper, TaskChoice
from workbench.ui.panels.build.forms import TaskForms
from workbench.ui.panels.build.outcome import Outcome, Request
from workbench.ui.panels.build.process import describe_process
from workbench.ui.panels.build.progress import Progress, Result, Status
from workbench.ui.panels.build.tasks import (
    CHECK,
    DOWNLOAD,
    PRINTABLE,
    PROCESS,
    STEPS,
    TASKS,
    can_be_printed,
    is_board,
    main_tasks,
)
from workbench.ui.panels.goals import GoalPanel
from workbench.ui.state.core import Message
from workbench.ui.state.jobs import Job
from workbench.ui.state.transfer import file_name
from workbench.ui.state.tuning import Tuning
from workbench.ui.views.build_result import Fact, ResultView

_ONWARD = {PROCESS: "Use this process", PRINTABLE: "Next: check it", CHECK: "Next: download"}


class BuildPanel(Panel):
    """Leads from a design to a board in four steps, and opens on the first that is still to do.

    Tasks run one at a time in the background, and show what they find in the large figure. Each keeps its last result
    until another project is opened.
    """

    watches, css = ("tuning", "units", "settled", "refined"), "wb-panel wb-build"

    def build(self) -> Sequence[w.Widget]:
        state = self.state
        self._origin, self._progress, self._forms = state.tuning.origin, Progress(state), TaskForms(state, self.refresh)
        self._suggested = self._progress.next_step()
        self._task, self._running = main_tasks(self._suggested, state.tuning)[0], ""
        self._files: dict[str, tuple[str, bytes]] = {}
        self._on_show: tuple[Outcome | None, str] = None, ""

        self.stepper = Stepper(state, self.open_step)
        self.parts = Choice(state, "", "The parts of this step.", self._chosen, self._choose, self._parts, strip=True)
        self.task = TaskChoice(state, self._chosen, self._choose, self._further_tasks)
        self._title, self.purpose, self.options, self.chosen_file = heading(""), note(), column(), note()
        self.advice, self.stale = markup(classes="wb-banner"), markup(classes="wb-banner")
        self.verdict, self.goals = markup(classes="wb-verdict"), GoalPanel(state, embedded=True)
        self.upload = Upload(state, "Upload…", "Choose the file for this task.", self._receive)
        self.forget = Action(state, "✕", "Forget this file.", self._forget, lambda: self._task in self._files)
        self._upload_row = row(self.upload, self.chosen_file, self.forget)
        self.adopt = Action(
            state,
            "Use this design",
            "Carry on with the design that this task made. Undo brings yours back.",
            lambda: self._adopt(self._task),
            lambda: self.outcome and self.outcome.design,
            primary=True,
        )
        help = "Run each check that has no result for this design."
        self.run_all = Action(state, "Run all checks", help, self._start_all, lambda: not self._running, primary=True)
        help = "Start this task. You can keep tuning meanwhile."
        self.runner = Runner(state, "Run", help, lambda: self._start([self._task]), self.run_all, self.adopt)
        self.onward = Action(state, "", "Go on to the next step.", self._go_on)
        self.courier, self.view = Courier(), ResultView(state)
        self._downloads = Downloads(state, self.courier, self._download)
        self.downloads = self._downloads.buttons
        return [
            self.stepper,
            self._title,
            self.parts,
            self.purpose,
            self.advice,
            self.goals,
            self.options,
            self._upload_row,
            self.runner,
            self.verdict,
            self.stale,
            self._downloads,
            row(self.onward, classes="wb-onward"),
            self.task.add_class("wb-more"),
            # On its own, the panel has no large figure to borrow.
            *[self.view] * ("wb-root" in self._dom_classes),
            self.courier,
        ]

    @property
    def step(self) -> str:
        """The step that is open: "Process", "Printable", "Check" or "Download"."""
        return TASKS[self._task].step

    @property
    def outcome(self) -> Outcome | None:
        """What the chosen task last found."""
        tuning, result = self.state.tuning, self._progress.results.get(self._task)
        if self._task == "Process" and can_be_printed(tuning):
            design = tuning.design
            top = max((goal.band[1] / design.frequency for goal in tuning.project.goals if goal.band), default=1.0)
            return self._soon(describe_process, tuning.process, design.frequency, design.height_mm, top)
        is_superseded = not result or (self._progress.is_stale(self._task) and not result.outcome.design)
        if self._task in ("Printable", "Board") and is_superseded:
            arguments = tuning.design, tuning.process.min_feature_mm, tuning.project.name
            return self._soon(describe_board, *arguments) if is_board(tuning) else None
        return result.outcome if result else None

    @property
    def form(self) -> Form:
        """The options of the chosen task."""
        return self._forms.of(self._task)

    @property
    def chart(self) -> Chart:
        """The first chart of the result on show."""
        return self.view.charts[0] if self.view.charts else self.view.next_chart(Chart)

    def open_step(self, step: str) -> None:
        """Turn to a step.

        Args:
            step: "Process", "Printable", "Check" or "Download".
        """
        self._choose(main_tasks(checks.one_of("step", step, STEPS), self.state.tuning)[0])

    def wait(self) -> None:
        """Block until the running task, any download and the figures are done."""
        self.runner.job.wait()
        self._downloads.job.wait()
        self.state.wait()

    def set_awake(self, awake: bool) -> None:
        """Hide the panel and stop updating it, or show it, on the step that the design has come to meanwhile.

        Args:
            awake: True to show it.
        """
        if awake and not self._awake:
            self._drawn = None
            with self.state.guarded():
                self._follow_project()
                if not self._running and (step := self._progress.next_step()) != self._suggested:
                    self._task = main_tasks(step, self.state.tuning)[0]
        self.goals.set_awake(False)
        super().set_awake(awake)

    def close(self) -> None:
        """Stop any task, and free every widget."""
        if self.comm is not None and hasattr(self, "view"):
            self._awake = False
            super().close()
            for widget in (self.view, *self._forms):
                discard(widget)

    def refresh(self) -> None:
        if not self._awake or self.state.dragging:
            return
        self._follow_project()
        tuning, task, statuses = self.state.tuning, TASKS[self._task], self._progress.statuses()
        self._suggested, status, is_main = self._progress.next_step(), statuses[task.step], bool(task.is_main(tuning))
        running = {TASKS[self._running].step: Status("running", "running…")} if self._running else {}
        self.stepper.draw(task.step, statuses | running)
        self._title.value, self.purpose.value = escape(task.label), escape(task.help)
        show(self.parts, has_parts := is_main and len(self._parts()) > 1)
        show(self._title, not has_parts)
        show(self.task, len(self._further_tasks()) > 1)
        _say(self.advice, status.advice * is_main)
        needs_goal = task.step == PRINTABLE and not tuning.project.goals
        self.goals.set_awake(self._task == "Printable" or needs_goal)
        self.options.children = [self.form]
        show(self._upload_row, bool(task.upload))
        self.chosen_file.value = escape(self._files.get(self._task, [f"no {task.upload}"])[0])
        self._show_outcome()
        self._show_buttons(is_main, status.kind in ("done", "warning"))
        super().refresh()

    def _show_buttons(self, is_main: bool, is_done: bool) -> None:
        task, start = TASKS[self._task], self.runner.start
        has_offer, is_checking = bool(self.outcome and self.outcome.design), is_main and task.step == CHECK
        show(self.runner, bool(task.run or self._running))
        show(start, bool(task.run) and not self._running)
        show(self.runner.cancel, bool(self._running))
        show(self.run_all, is_checking and not is_done and not self._running)
        show(self.adopt, has_offer)
        start.description = "Run this one" if is_checking else task.verb
        start.button_style = "" if is_checking or has_offer or (is_main and is_done) else "primary"
        show(self.onward, is_main and task.step in _ONWARD)
        self.onward.description = _ONWARD.get(task.step, "") + " →"
        self.onward.button_style = "primary" if is_done or task.step == PROCESS else ""

    def _show_outcome(self) -> None:
        outcome, result = self.outcome, self._progress.results.get(self._task)
        if outcome is not self._on_show[0] or self.state.units != self._on_show[1]:
            self._on_show, self.runner.report = (outcome, self.state.units), outcome.summary if outcome else ""
            if outcome:
                self.view.draw(outcome.facts, outcome.plot, self.state.worded(outcome.summary))
        warning = ""
        if result and outcome is result.outcome and self._progress.is_stale(self._task):
            drops = bool(result.outcome.design) and result.basis.design != self.state.tuning.design
            warning = "The design, its goals or its source has changed since this was worked out."
            warning += " Using its design would drop those changes." * drops
        _say(self.stale, warning)
        self.view.mark_stale(warning)
        facts = outcome.facts if outcome and self._task != "Process" and not warning else ()
        self.verdict.value = f"<p>{escape(TASKS[self._running].label)}…</p>" if self._running else _in_words(facts)
        self._downloads.offer(outcome.files if outcome and self._task != "Printable" else {})
        if "wb-root" in self._dom_classes:
            show(self.view, outcome is not None)
        # While a new picture is on its way, the last one stays, so that the large figure does not flicker.
        elif outcome or not (self.state.background.busy and self._task in ("Process", "Printable", "Board")):
            self.stage = self.view if outcome else None
        else:
            self.view.mark_stale("Drawing…")

    def _soon(self, describe: Callable[..., Outcome], *arguments: Any) -> Outcome | None:
        """What `describe` gives, once the background has worked it out."""
        return self.state.background.get(_described, describe, *arguments, first=True)

    def _follow_project(self) -> None:
        """Start afresh when another project has been opened."""
        tuning = self.state.tuning
        if tuning.origin is not self._origin:
            self.runner.job.cancel.set()
            self._origin, self._progress = tuning.origin, Progress(self.state)
            self._task = main_tasks(self._progress.next_step(), tuning)[0]
        self._forms.follow(tuning)

    def _chosen(self) -> str:
        return self._task

    def _parts(self) -> list[tuple[str, str]]:
        progress, names = self._progress, main_tasks(self.step, self.state.tuning)
        return [(TASKS[name].label + " ✓" * progress.is_good(name), name) for name in names]

    def _further_tasks(self) -> list[tuple[str, str]]:
        tuning, main = self.state.tuning, main_tasks(self.step, self.state.tuning)
        offered = (name for name, task in TASKS.items() if task.step == self.step and task.applies(tuning))
        further = [(TASKS[name].label, name) for name in dict.fromkeys([*offered, self._task]) if name not in main]
        return [("choose…", self._task) if self._task in main else ("← back to the step", main[0]), *further]

    def _choose(self, task: str) -> None:
        self._task, self.stage = task, None
        self.refresh()

    def _go_on(self) -> None:
        tuning, steps = self.state.tuning, list(STEPS)
        if self.step == PROCESS and can_be_printed(tuning):
            self.state.commit(tuning.with_project(process=tuning.process))
        self.open_step(steps[min(steps.index(self.step) + 1, len(steps) - 1)])

    def _receive(self, name: str, content: bytes) -> None:
        self._files[self._task] = name, content
        self._progress.results.pop(self._task, None)
        self.refresh()

    def _forget(self) -> None:
        del self._files[self._task]
        self.refresh()

    def _start_all(self) -> None:
        names = main_tasks(CHECK, self.state.tuning)
        self._start([name for name in names if not self._progress.is_fresh(name)] or names)

    def _start(self, names: Sequence[str]) -> None:
        state, tuning = self.state, self.state.tuning
        runs = {name: partial(run, **self._forms.of(name).values) for name in names if (run := TASKS[name].run)}
        allowance, bounds, files = state.allowance, state.bounds, dict(self._files)

        def work(job: Job) -> None:
            for done, (name, run) in enumerate(runs.items()):
                with state.guarded():
                    self._running = name
                    self.refresh()
                progress = partial(_report, job, done, len(runs))
                running = {"progress": progress, "cancel": job.cancel, "workers": allowance.workers}
                outcome = run(Request(tuning, running, allowance, files.get(name), bounds))
                with state.guarded():
                    self._keep(name, Result(outcome, tuning), is_whole=not job.cancel.is_set())

        self.runner.job.start(work, self._finish)

    def _keep(self, name: str, result: Result, is_whole: bool) -> None:
        self._follow_project()
        if result.basis.origin is not self._origin:
            return
        self._progress.results[name] = result
        # Copper that was asked for is taken at once, unless that would drop an edit or the search was cut short.
        if name == "Printable" and is_whole and result.basis.project == self.state.tuning.project:
            self._adopt(name)
        if not self._awake:
            self.state.message = Message(f"{TASKS[name].label}: finished. It is under Build.")
        elif name == self._task:
            self.stage = None  # so that it comes to the front again

    def _finish(self, _: object) -> None:
        self._running = ""
        self.refresh()

    def _adopt(self, name: str) -> None:
        if (result := self._progress.results.get(name)) and result.outcome.design:
            before = self.state.tuning
            tuning = before.adopting(result.outcome.design)
            if name == "Printable":
                tuning = tuning.with_project(process=before.project.process or result.basis.process)
            self.state.commit(tuning, reframe=len(tuning.notes) != len(before.notes))
            basis = self.state.tuning.with_project(goals=result.basis.project.goals)
            self._progress.results[name] = Result(replace(result.outcome, design=None), basis)
            self.refresh()

    def _download(self, ending: str) -> None:
        if not (outcome := self.outcome) or ending not in outcome.files:
            raise DesignError("that file is not ready: the design has just changed, or this step has not been run.")
        result, step = self._progress.results.get(self._task), self.step
        basis = result.basis if result else self.state.tuning
        stem = basis.project.name if step == DOWNLOAD else f"{basis.project.name}-{self._task.lower()}"
        name = file_name(stem, ending.replace("N", str(len(basis.design.feeds))))
        self._downloads.send(name, outcome.files[ending], partial(self._sent, basis if step == DOWNLOAD else None))

    def _sent(self, artwork_of: Tuning | None) -> None:
        if artwork_of and artwork_of.origin is self._origin:
            self._progress.downloaded = artwork_of
            self.refresh()


def _described(describe: Callable[..., Outcome], *arguments: Any) -> Outcome:
    """A refusal is shown in the place of the picture."""
    try:
        return describe(*arguments)
    except DesignError as error:
        return Outcome(str(error), facts=[Fact("cannot be made", "see the report", good=False)])


def _report(job: Job, done: int, count: int, fraction: float) -> None:
    job.report((done + fraction) / count)


def _say(line: w.HTML, text: str) -> None:
    line.value = escape(text)
    show(line, bool(text))


def _in_words(facts: Sequence[Fact]) -> str:
    """The first fact and any warnings, for the sidebar."""
    kept = [fact for index, fact in enumerate(facts) if not index or not fact.good]
    return "".join(
        f"<p>{'✓' if fact.good else '⚠'} {escape(fact.label)}: <b>{escape(fact.value)}</b> {escape(fact.aside)}</p>"
        for fact in kept
    )
