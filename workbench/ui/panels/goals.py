"""The list of goals, and the fields of the chosen one."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import ipywidgets as w

from workbench.goals import Beam, Cloak, FarFieldPattern, Goal, LowReflection, MatchField, ModePurity, RadiatedPower
from workbench.model import DesignError, LineSource
from workbench.model.sources import Excitation
from workbench.ui.kit.controls import Action, Choice
from workbench.ui.kit.form import Field, Form
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.parts import column, row, show
from workbench.ui.panels.sources import source_options
from workbench.ui.state.units import DEGREES, WAVELENGTHS


class _Kind(NamedTuple):
    label: str
    new: Callable[[Excitation], Goal]
    fields: tuple[Field, ...]


_KINDS: dict[type[Goal], _Kind] = {
    ModePurity: _Kind(
        "mode purity", ModePurity, (Field("mode", "Mode m", "The outgoing order that should carry the power.", 1),)
    ),
    LowReflection: _Kind(
        "low reflection in the core",
        LowReflection,
        (
            Field("orders", "Orders", "Sum the core's power over |m| up to this; empty for those that propagate."),
            Field(
                "strict",
                "count all reflection",
                "The paper's figure overlooks reflection into the source's own wave.",
                False,
            ),
        ),
    ),
    MatchField: _Kind(
        "match a displaced source",
        lambda source: MatchField(source, LineSource(0.5, math.pi)),
        (
            Field("target_rho", "Target ρ", "Where the source should seem to be.", 0.0, unit=WAVELENGTHS),
            Field("target_phi", "Target φ", "The angle at which it should seem to be.", 0.0, unit=DEGREES),
            Field("free_phase", "any overall phase", "Ignore a phase that is common to every mode.", False),
        ),
    ),
    Beam: _Kind("beam", Beam, (Field("phi", "Direction", "Where the beam should point.", 0.0, unit=DEGREES),)),
    FarFieldPattern: _Kind(
        "far-field pattern",
        lambda source: FarFieldPattern(source, [1, 1, 0, 0, 0, 0, 0, 1]),
        (Field("pattern", "Amplitudes", "At equal steps round the circle from 0°, with spaces between.", ()),),
    ),
    Cloak: _Kind(
        "cloak", Cloak, (Field("layers", "Layers hidden", "How many layers, from the core, are the object.", 1),)
    ),
    RadiatedPower: _Kind("least radiated power", RadiatedPower, ()),
}
_COMMON = (
    Field("weight", "Weight", "This goal's share of the cost.", 1.0),
    Field(
        "aim", "Aim", "The figure at which the goal is met: a fraction such as 0.99, a cost, or dB for a beam or cloak."
    ),
)


def _target_line(goal: Any) -> LineSource | None:
    return goal.target if getattr(goal.target, "position", None) else None


def _read(goal: Any, name: str) -> Any:
    return getattr(_target_line(goal), name.removeprefix("target_"), None) if "target_" in name else getattr(goal, name)


def _written(goal: Any, name: str, value: Any) -> Goal:
    if name.startswith("target_"):
        name, value = "target", replace(_target_line(goal) or LineSource(), **{name.removeprefix("target_"): value})
    return goal.replace(**{name: value})


class GoalPanel(Panel):
    """Adds, edits and removes the project's goals."""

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
            lambda: [(f"{i + 1}: {goal.label}", i) for i, goal in enumerate(self._goals)],
        )
        self.remove = Action(state, "−", "Remove this goal.", lambda: self._replace(), lambda: self._goals)
        self.source = Choice(
            state,
            "Under source",
            "The source that this goal is judged under.",
            lambda: state.tuning.project.sources.index(self._goals[self._index].source) if self._goals else None,
            lambda index: self._edit("source", state.tuning.project.sources[index]),
            lambda: source_options(state),
        )
        options = [("choose a kind…", None), *((kind.label, cls) for cls, kind in _KINDS.items())]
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
            self._forms[cls] = Form(self.state, (*(_KINDS[cls].fields if cls in _KINDS else ()), *_COMMON), self._edit)
            self._fields.children = list(self._forms.values())
        return self._forms[cls]

    def refresh(self) -> None:
        goals = self._goals
        self._index = max(min(self._index, len(goals) - 1), 0)
        chosen = self.form if goals else None
        if chosen is not None:
            chosen.values.update({name: _read(goals[self._index], name) for name in chosen.values})
        for form in self._forms.values():
            show(form, form is chosen)
        show(self._chosen, bool(goals))
        show(self.source, bool(goals) and len(self.state.tuning.project.sources) > 1)
        super().refresh()

    def _choose(self, index: int) -> None:
        self._index = index
        self.refresh()

    def _add(self, cls: type[Goal] | None) -> None:
        if cls is not None:
            tuning = self.state.tuning
            self.state.commit(tuning.with_project(goals=[*self._goals, _KINDS[cls].new(tuning.source)]))
            self._choose(len(self._goals) - 1)

    def _edit(self, name: str, value: Any) -> None:
        if not self._goals:
            raise DesignError("there is no goal to edit: add one.")
        self._replace(_written(self._goals[self._index], name, value))

    def _replace(self, *replacement: Goal) -> None:
        goals = [*self._goals[: self._index], *replacement, *self._goals[self._index + 1 :]]
        self.state.commit(self.state.tuning.with_project(goals=goals))
