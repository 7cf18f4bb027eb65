"""The path from a design to a board: choose the process, make it printable, check it, download."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import ipywidgets as w

from workbench.goals.base import top_scale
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
from workbench.ui.panels.build.outcome import Outcome
from workbench.ui.panels.build.process import describe_process
from workbench.ui.panels.build.progress import Progress, Result, Status, next_step
from workbench.ui.panels.build.running import TaskQueue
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
from workbench.ui.state.transfer import file_name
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
        self._progress, self._forms = Progress(state), TaskForms(state, self.refresh)
        self._suggested = next_step(self._progress.statuses())
        self._task = main_tasks(self._suggested, state.tuning)[0]
        self._on_show: tuple[Outcome | None, str] = None, ""

        self.stepper = Stepper(state, self.open_step)
        self.parts = Choice(state, "", "The parts of this step.", self._chosen, self._choose, self._parts, strip=True)
        self.task = TaskChoice(state, self._chosen, self._choose, self._further_tasks)
        self._title, self.purpose, self.options, self.chosen_file = heading(""), note(), column(), note()
        self.advice, self.stale = markup(classes="wb-banner"), markup(classes="wb-banner")
        self.verdict, self.goals = markup(classes="wb-verdict"), GoalPanel(state, embedded=True)
        self.upload = Upload(state, "Upload…", "Choose the file for this task.", self._receive)
        self.forget = Action(state, "✕", "Forget this file.", self._forget, lambda: self._task in self._queue.files)
        self._upload_row = row(self.upload, self.chosen_file, self.forget)
        self.adopt = Action(
            state,
            "Use this design",
            "Carry on with the design that this task made. Undo brings yours back.",
            self._adopt,
            lambda: self.outcome and self.outcome.design,
            primary=True,
        )
        help = "Run each check that has no result for this design."
        self.run_all = Action(state, "Run all checks", help, self._start_all, primary=True)
        help = "Start this task. You can keep tuning meanwhile."
        self.runner = Runner(state, "Run", help, lambda: self._start([self._task]), self.run_all, self.adopt)
        self._queue = TaskQueue(state, self.runner.job, self.refresh, self._announce)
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
            design, top = tuning.design, top_scale(tuning.design, tuning.project.goals)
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
                if not self._queue.current and (step := next_step(self._progress.statuses())) != self._suggested:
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
        self._suggested, status, is_main = next_step(statuses), statuses[task.step], bool(task.is_main(tuning))
        running = {TASKS[self._queue.current].step: Status("running", "running…")} if self._queue.current else {}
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
        self.chosen_file.value = escape(self._queue.files.get(self._task, [f"no {task.upload}"])[0])
        self._show_outcome()
        self._show_buttons(is_main, status.kind not in ("todo", "stale"))
        super().refresh()

    def _show_buttons(self, is_main: bool, is_done: bool) -> None:
        task, start = TASKS[self._task], self.runner.start
        has_offer, is_checking = bool(self.outcome and self.outcome.design), is_main and task.step == CHECK
        show(self.runner, bool(task.run or self._queue.current))
        show(start, bool(task.run) and not self._queue.current)
        show(self.runner.cancel, bool(self._queue.current))
        has_all = all(map(self._progress.is_fresh, main_tasks(CHECK, self.state.tuning)))
        show(self.run_all, is_checking and not has_all and not self._queue.current)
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
        self.verdict.value = (
            f"<p>Running: {escape(TASKS[self._queue.current].label)}</p>" if self._queue.current else _in_words(facts)
        )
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
        if not self._progress.is_current:
            self.runner.job.cancel.set()
            self._progress = Progress(self.state)
            self._task = main_tasks(next_step(self._progress.statuses()), tuning)[0]
        self._forms.follow(tuning)

    def _chosen(self) -> str:
        return self._task

    def _parts(self) -> list[tuple[str, str]]:
        progress, names = self._progress, main_tasks(self.step, self.state.tuning)
        return [(TASKS[n].label + " ✓" * progress.is_good(n) + " ⚠" * progress.warns(n), n) for n in names]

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
        self._queue.files[self._task] = name, content
        self._progress.results.pop(self._task, None)
        self.refresh()

    def _forget(self) -> None:
        del self._queue.files[self._task]
        self.refresh()

    def _start_all(self) -> None:
        names = main_tasks(CHECK, self.state.tuning)
        self._start([name for name in names if not self._progress.is_fresh(name)] or names)

    def _start(self, tasks: Sequence[str]) -> None:
        self._queue.start({task: self._forms.of(task).values for task in tasks}, self._progress)

    def _announce(self, task: str) -> None:
        if not self._awake:
            self.state.message = Message(f"{TASKS[task].label}: finished. It is under Build.")
        elif task == self._task:
            self.stage = None  # so that it comes to the front again

    def _adopt(self) -> None:
        self._progress.adopt(self._task)
        self.refresh()

    def _download(self, ending: str) -> None:
        if not (outcome := self.outcome) or ending not in outcome.files:
            raise DesignError("that file is not ready: the design has just changed, or this step has not been run.")
        progress, is_artwork = self._progress, self.step == DOWNLOAD
        basis = progress.results[self._task].basis if self._task in progress.results else self.state.tuning
        stem = basis.project.name if is_artwork else f"{basis.project.name}-{self._task.lower()}"

        def sent() -> None:
            if is_artwork:
                progress.downloaded = Result(outcome, basis)
                self.refresh()

        name = file_name(stem, ending.replace("N", str(len(basis.design.feeds))))
        self._downloads.send(name, outcome.files[ending], sent)


def _described(describe: Callable[..., Outcome], *arguments: Any) -> Outcome:
    """A refusal is shown in the place of the picture."""
    try:
        return describe(*arguments)
    except DesignError as error:
        return Outcome(str(error), facts=[Fact("cannot be made", "see the report", good=False)])


def _say(line: w.HTML, text: str) -> None:
    line.value = escape(text)
    show(line, bool(text))


def _in_words(facts: Sequence[Fact]) -> str:
    """The first fact and any warnings, for the sidebar."""
    kept = [fact for index, fact in enumerate(facts) if not index or not fact.good]
    return "".join(
        f"<p>{'⚠ ' * (not fact.good)}{escape(fact.label)}: <b>{escape(fact.value)}</b>"
        f"{f' ({escape(fact.aside)})' * bool(fact.aside)}</p>"
        for fact in kept
    )
