"""Run the Build panel's tasks in the background, one after another."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from workbench.ui.panels.build.outcome import Request
from workbench.ui.panels.build.progress import Progress, Result
from workbench.ui.panels.build.tasks import TASKS
from workbench.ui.state.core import State
from workbench.ui.state.jobs import Job


class TaskQueue:
    """`current` names the task that is running, if any. `files` holds each task's upload, as (name, content).

    Under the state's lock, `changed()` is called when `current` changes and `kept(task)` when a result has come.
    """

    def __init__(self, state: State, job: Job, changed: Callable[[], None], kept: Callable[[str], None]) -> None:
        self._state, self._job, self._changed, self._kept = state, job, changed, kept
        self.current = ""
        self.files: dict[str, tuple[str, bytes]] = {}

    def start(self, options: Mapping[str, Mapping[str, Any]], progress: Progress) -> None:
        """Run each task of `options` with its values on the present design, and put the results in `progress`."""
        state, tuning = self._state, self._state.tuning
        runs = {name: partial(run, **values) for name, values in options.items() if (run := TASKS[name].run)}
        allowance, bounds, files = state.allowance, state.bounds, dict(self.files)

        def report(done: int, fraction: float) -> None:
            self._job.report((done + fraction) / len(runs))
            if not progress.is_current:
                self._job.cancel.set()

        def work(job: Job) -> None:
            for done, (name, run) in enumerate(runs.items()):
                self._begin(name)
                running = {"progress": partial(report, done), "cancel": job.cancel, "workers": allowance.workers}
                outcome = run(Request(tuning, running, allowance, files.get(name), bounds))
                with state.guarded():
                    self._keep(name, Result(outcome, tuning), progress)

        self._job.start(work, lambda _: self._begin(""))

    def _begin(self, task: str) -> None:
        with self._state.guarded():
            self.current = task
            self._changed()

    def _keep(self, task: str, result: Result, progress: Progress) -> None:
        if progress.is_current:
            progress.results[task] = result
            # Copper that was asked for is taken at once, unless that would drop an edit or the search was cut short.
            is_untouched = result.basis.design == self._state.tuning.design
            if task == "Printable" and is_untouched and not self._job.cancel.is_set():
                progress.adopt(task)
            self._kept(task)
