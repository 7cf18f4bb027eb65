"""The options of each task, which keep their values while their fields come and go."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from workbench.ui.kit.form import Form
from workbench.ui.panels.build.process import edit_process, read_process
from workbench.ui.panels.build.tasks import TASKS
from workbench.ui.state.core import State
from workbench.ui.state.tuning import Tuning


class TaskForms:
    """Makes a task's form when it is first needed. `changed()` is called when an edit may have changed its fields."""

    def __init__(self, state: State, changed: Callable[[], None]) -> None:
        self._state, self._changed = state, changed
        self._made: dict[tuple[object, ...], Form] = {}
        self._current: dict[str, Form] = {}
        self._subject = self._subject_of(state.tuning)

    def __iter__(self) -> Iterator[Form]:
        return iter(self._made.values())

    def of(self, task: str) -> Form:
        """The form of `task` for the present design."""
        state, fields = self._state, TASKS[task].fields
        values = self._current[task].values if task in self._current else {}
        fields = fields(state, values) if callable(fields) else fields
        if (key := (task, *((field.name, field.unit) for field in fields))) not in self._made:
            if task == "Process":
                self._made[key] = Form(state, fields, partial(edit_process, state), partial(read_process, state))
            else:
                self._made[key] = Form(state, fields, partial(self._edit, task))
        form = self._current[task] = self._made[key]
        form.values.update({name: value for name, value in values.items() if name in form.values})
        return form

    def follow(self, tuning: Tuning) -> None:
        """Forget the pass marks when the goals that they belong to have gone."""
        before, self._subject = self._subject, self._subject_of(tuning)
        if before[0] is not tuning.origin or before[1] != self._subject[1]:
            for form in self:
                if "marks" in form.values:
                    form.values["marks"] = ""

    @staticmethod
    def _subject_of(tuning: Tuning) -> tuple[object, list[type]]:
        return tuning.origin, [type(goal) for goal in tuning.project.goals]

    def _edit(self, task: str, name: str, value: Any) -> None:
        if name == "parameter":  # it decides the unit of the sweep's ends
            self._current[task].values[name] = value
            self._changed()
