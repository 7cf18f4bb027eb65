"""How far a design has come along the four steps."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from workbench.ui.panels.build.outcome import Outcome
from workbench.ui.panels.build.process import is_made_by
from workbench.ui.panels.build.tasks import CHECK, DOWNLOAD, STEPS, TASKS, can_be_printed, is_board, main_tasks
from workbench.ui.state.core import State
from workbench.ui.state.tuning import Tuning


class Status(NamedTuple):
    """`kind` is "todo", "running", "done", "stale" or "warning". `word` goes under the step's name, `advice` in it."""

    kind: str = "todo"
    word: str = "to do"
    advice: str = ""


_DONE, _DOUBTFUL = Status("done", "done"), Status("warning", "warning")


def next_step(statuses: Mapping[str, Status]) -> str:
    """The first step that is still to do or has gone stale."""
    return next((step for step, status in statuses.items() if status.kind in ("todo", "stale")), DOWNLOAD)


class Result(NamedTuple):
    """What a task found, and the tuning that it worked on."""

    outcome: Outcome
    basis: Tuning


def _subject(tuning: Tuning) -> tuple[object, ...]:
    """What a result depends on. A new name, a lock or a forced M leaves it true."""
    return tuning.design, tuning.project.goals, tuning.source if not tuning.project.goals else None


class Progress:
    """For the project that is open when this is made: each task's last result, and the artwork last `downloaded`."""

    def __init__(self, state: State) -> None:
        self._state, self._origin = state, state.tuning.origin
        self.results: dict[str, Result] = {}
        self.downloaded: Result | None = None

    @property
    def is_current(self) -> bool:
        """False once another project has been opened."""
        return self._state.tuning.origin is self._origin

    def adopt(self, task: str) -> None:
        """Carry on with the design that `task` made, if it made one."""
        if (result := self.results.get(task)) and result.outcome.design:
            before = self._state.tuning
            tuning = before.adopting(result.outcome.design)
            if task == "Printable":
                tuning = tuning.with_project(process=before.project.process or result.basis.process)
            basis = tuning.with_project(goals=result.basis.project.goals)
            self._state.commit(tuning, reframe=len(tuning.notes) != len(before.notes))
            self.results[task] = Result(replace(result.outcome, design=None), basis)

    def is_stale(self, task: str) -> bool:
        """True when `task` has a result, and it is for another design, other goals or another source."""
        if task not in self.results:
            return False
        basis, tuning = self.results[task].basis, self._state.tuning
        follows_source = task in ("Finite-element check", "The paper's method")
        return _subject(basis) != _subject(tuning) or (follows_source and basis.source != tuning.source)

    def is_fresh(self, task: str) -> bool:
        return task in self.results and not self.is_stale(task)

    def is_good(self, task: str) -> bool:
        return self.is_fresh(task) and self.results[task].outcome.is_good

    def warns(self, task: str) -> bool:
        return self.is_fresh(task) and not self.is_good(task)

    def statuses(self) -> dict[str, Status]:
        """Each step's, in order."""
        printable = self._printable()
        return dict(zip(STEPS, (self._process(), printable, self._check(), self._download(printable)), strict=True))

    def _process(self) -> Status:
        tuning = self._state.tuning
        if not can_be_printed(tuning):
            advice = "Copper is designed only for electric sheets under TM, so these sheets stay ideal."
            return Status("done", "not used", advice)
        return _DONE if tuning.project.process or tuning.is_printed else Status()

    def _printable(self) -> Status:
        state, tuning = self._state, self._state.tuning
        if not can_be_printed(tuning):
            return Status() if tuning.design.is_smooth else Status("done", "ideal cells")
        if not is_board(tuning):
            return Status(
                advice="" if tuning.project.goals else "First say what it should do: add a goal, such as a beam."
            )
        if not is_made_by(tuning.process, tuning.design):
            return Status("stale", "stale", "This copper was made for another process. Make it printable again.")
        made = self.results.get("Printable")
        if made and not made.outcome.design and made.basis.project.goals != tuning.project.goals:
            return Status("stale", "stale", "The goals have changed since this copper was designed.")
        aimed = [goal for goal in tuning.project.goals if goal.aim is not None]
        if any(map(state.caveat, aimed)):  # only the copper's own figure, over its whole band, is a verdict
            return Status("running", "solving…")
        if not all(state.figure(goal).met for goal in aimed):
            return Status("warning", "aim missed", "The copper misses an aim. Raise the effort, and run it again.")
        return _DONE

    def _check(self) -> Status:
        tuning = self._state.tuning
        tasks = main_tasks(CHECK, tuning)
        fresh = [task for task in tasks if self.is_fresh(task)]
        ideal = (
            "" if is_board(tuning) or not tuning.design.sheets else "These checks are of ideal sheets, not of copper."
        )
        if any(map(self.is_stale, tasks)):
            return Status("stale", "stale", ideal)
        if warned := [task for task in tasks if self.warns(task)]:
            where = f"See the warning under {', and under '.join(TASKS[task].label for task in warned)}."
            cure = "To design for the etching, give it in step 2." * (warned == ["Tolerance"] and is_board(tuning))
            return _DOUBTFUL._replace(advice=f"{where} {ideal or cure}".strip())
        if len(fresh) < len(tasks):
            return Status("todo", f"{len(fresh)} of {len(tasks)}" if fresh else "to do", ideal)
        return Status("done", "ideal only" if ideal else "done", ideal)

    def _download(self, printable: Status) -> Status:
        tuning = self._state.tuning
        advice = ""
        if can_be_printed(tuning):
            advice = printable.advice if is_board(tuning) else "There is no copper yet: make it printable first."
        if self.downloaded is None:
            return Status(advice=advice)
        if self.downloaded.basis.design != tuning.design:
            return Status("stale", "stale", f"The design has changed since you downloaded it. {advice}")
        status = _DONE if self.downloaded.outcome.is_good else _DOUBTFUL
        return status._replace(advice=advice * is_board(tuning))
