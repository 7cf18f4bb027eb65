"""Options for a task, as a column of controls; and the buttons and bar that run one."""

from collections.abc import Callable, Sequence
from functools import partial
from html import escape
from typing import Any, NamedTuple

import ipywidgets as w

from workbench.ui.kit.controls import Action, Choice, Control, Entry, Switch
from workbench.ui.kit.parts import blank_parts, make, markup, row, show
from workbench.ui.state.core import State
from workbench.ui.state.jobs import Job
from workbench.ui.state.units import PLAIN, WAVELENGTHS, Unit

AS_IN_FILE = ("as in the file", None)


class Field(NamedTuple):
    """One option. The type of `default` picks the control: a tuple is several numbers, and None one that is optional.

    Values are held as the package takes them, and shown in `unit`. `WAVELENGTHS` makes a length, which mm mode shows
    in mm. `empty` is what an empty box stands for: a number, a few words, or a function of the state that gives either.
    """

    name: str
    label: str
    help: str
    default: Any = None
    choices: Sequence[Any] = ()
    unit: Unit = PLAIN
    empty: Any = ""


class Form(w.VBox):
    """`values` and `controls` are keyed by field name. `changed(name, value)` may refuse a value by raising.

    A form that edits the state gives `read(name)`, and keeps no values of its own. Otherwise a length that was typed
    in mm stays that many mm when the frequency changes.
    """

    def __init__(
        self,
        state: State,
        fields: Sequence[Field],
        changed: Callable[[str, Any], None] = lambda *_: None,
        read: Callable[[str], Any] | None = None,
    ) -> None:
        self._state, self._changed, self._fields = state, changed, {field.name: field for field in fields}
        self.values = {} if read else {field.name: field.default for field in fields}
        self._in_mm: set[str] = set()
        self._frequency = state.tuning.design.frequency
        self.controls = {
            field.name: self._control(field, partial(read or self.values.get, field.name)) for field in fields
        }
        super().__init__(list(self.controls.values()), _dom_classes=["wb-form"], **blank_parts(w.VBox))
        state.observe(self._follow, ["tuning", "units"])
        self.refresh()

    def _control(self, field: Field, read: Callable[[], Any]) -> Control:
        state, default = self._state, field.default
        binding = state, field.label, field.help, read, partial(self.set, field.name)
        if field.choices:
            return Choice(*binding, [c if isinstance(c, tuple) else (str(c), c) for c in field.choices])
        if isinstance(default, bool):
            return Switch(*binding)
        empty = partial(field.empty, state) if callable(field.empty) else lambda: field.empty
        return Entry(
            *binding,
            text=isinstance(default, str),
            several=isinstance(default, tuple),
            empty=empty if default is None or field.empty else None,
            unit=lambda: state.length if field.unit is WAVELENGTHS else field.unit,
        )

    def set(self, name: str, value: Any) -> None:
        self._changed(name, value)
        if name in self.values:
            self.values[name] = value
            self._in_mm.discard(name)
            if (
                self._fields[name].unit is WAVELENGTHS
                and self._state.units == "SI"
                and value != self._fields[name].default
            ):
                self._in_mm.add(name)
        self.refresh()

    def reset(self) -> None:
        """Go back to the defaults."""
        self.values.update({name: self._fields[name].default for name in self.values})
        self._in_mm.clear()
        self.refresh()

    def _follow(self, change: dict[str, Any]) -> None:
        scale, self._frequency = (
            self._state.tuning.design.frequency / self._frequency,
            self._state.tuning.design.frequency,
        )
        for name in self._in_mm:
            value = self.values[name]
            self.values[name] = tuple(scale * item for item in value) if isinstance(value, tuple) else scale * value
        if self.values and (scale != 1 or change["name"] == "units"):
            self.refresh()

    def refresh(self) -> None:
        for control in self.controls.values():
            control.refresh()

    def close(self) -> None:
        if self.comm is not None and hasattr(self, "controls"):
            self._state.unobserve(self._follow, ["tuning", "units"])
        super().close()


class Runner(w.VBox):
    """Start and Cancel for a background `job`, with its progress and a `report`. `extras` share the buttons' row."""

    def __init__(self, state: State, label: str, help: str, start: Callable[[], None], *extras: Action) -> None:
        self.job = job = Job(state)
        self.start = Action(state, label, help, start, lambda: not job.running, primary=True)
        self.cancel = Action(
            state, "Cancel", "Stop as soon as possible.", lambda: job.cancel.set(), lambda: job.running
        )
        self.bar, self._report = make(w.FloatProgress, max=1), markup(classes="wb-report")
        self._buttons, self._text = (self.start, self.cancel, *extras), ""
        super().__init__([row(*self._buttons), self.bar, self._report], _dom_classes=["wb-form"], **blank_parts(w.VBox))
        job.observe(lambda _: self.refresh(), ["running", "fraction"])
        self.refresh()

    @property
    def report(self) -> str:
        return self._text

    @report.setter
    def report(self, text: str) -> None:
        self._text, self._report.value = text, escape(text)

    def refresh(self) -> None:
        self.bar.value = self.job.fraction
        show(self.bar, self.job.running)
        for button in self._buttons:
            button.refresh()

    def close(self) -> None:
        self.job.cancel.set()
        super().close()
