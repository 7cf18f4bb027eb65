"""The list of goals, and the fields of the chosen one."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import ipywidgets as w

from workbench.goals import Goal
from workbench.model import DesignError
from workbench.ui.kit.controls import Action, Choice
from workbench.ui.kit.form import Form
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.parts import column, row, show
from workbench.ui.panels.goal_kinds import GOAL_CONTROLS, edited, fields_of, value_of
from workbench.ui.panels.sources import source_options


class GoalPanel(Panel):
    """Adds, edits and removes the project's goals, with their bands and aims."""

    watches = ("tuning", "units")

    def build(self) -> Sequence[w.Widget]:
        state, self._index = self.state, 0
        self._forms: dict[type[Goal], Form] = {}
        self.picker = Choice(
            state,
            "Goal",
            "The goal to edit.",
            lambda: self._index,
            self._choose,
            lambda: [(f"{i + 1}: {goal.title}", i) for i, goal in enumerate(self._goals)],
        )
        self.remove = Action(state, "−", "Remove this goal.", lambda: self._replace(), lambda: self._goals)
        self.source = Choice(
            state,
            "Under source",
            "The source that this goal is judged under.",
            lambda: state.tuning.project.sources.index(self._goals[self._index].source) if self._goals else None,
            lambda index: self._edit(object, "source", state.tuning.project.sources[index]),
            lambda: source_options(state),
        )
        options = [("choose a kind…", None), *((kind.label, cls) for cls, kind in GOAL_CONTROLS.items())]
        self.add = Choice(state, "Add a goal", "Add a goal for the source on show.", lambda: None, self._add, options)
        self._chosen, self._fields = row(self.picker, self.remove), column()
        return [self.add, self._chosen, self.source, self._fields]

    @property
    def _goals(self) -> Sequence[Goal]:
        return self.state.tuning.project.goals

    @property
    def form(self) -> Form:
        """The fields of the chosen goal."""
        cls = type(self._goals[self._index])
        if cls not in self._forms:
            self._forms[cls] = Form(self.state, fields_of(cls), partial(self._edit, cls), partial(self._read, cls))
            self._fields.children = list(self._forms.values())
        return self._forms[cls]

    def refresh(self) -> None:
        goals = self._goals
        self._index = max(min(self._index, len(goals) - 1), 0)
        chosen = self.form if goals else None
        for form in self._forms.values():
            show(form, form is chosen)
        show(self._chosen, bool(goals))
        show(self.source, bool(goals) and len(self.state.tuning.project.sources) > 1)
        super().refresh()

    def _read(self, cls: type[Goal], name: str) -> Any:
        chosen = self._goals[self._index : self._index + 1]
        return value_of(chosen[0], name) if chosen and type(chosen[0]) is cls else None

    def _choose(self, index: int) -> None:
        self._index = index
        self.refresh()

    def _add(self, cls: type[Goal] | None) -> None:
        if cls is not None:
            tuning = self.state.tuning
            self.state.commit(tuning.with_project(goals=[*self._goals, (GOAL_CONTROLS[cls].new or cls)(tuning.source)]))
            self._choose(len(self._goals) - 1)

    def _edit(self, cls: type, name: str, value: Any) -> None:
        if not self._goals or cls not in type(self._goals[self._index]).__mro__:  # a late message from a hidden field
            raise DesignError("there is no such goal to edit: add one.")
        self._replace(edited(self._goals[self._index], name, value))

    def _replace(self, *replacement: Goal) -> None:
        self.state.commit(self.state.tuning.with_goal(self._index, *replacement))
