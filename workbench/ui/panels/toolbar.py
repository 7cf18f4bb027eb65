"""The gallery, undo and the pin."""

from collections.abc import Sequence
from html import escape

import ipywidgets as w

from workbench import gallery
from workbench.ui.kit.controls import Action, Choice, Switch
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.parts import markup, row
from workbench.ui.state.tuning import Tuning


class Toolbar(Panel):
    """The project's name, the gallery picker, undo, redo, reset and pin."""

    watches, css = ("tuning", "pinned"), "wb-toolbar"

    def build(self) -> Sequence[w.Widget]:
        state = self.state
        self.title = markup(classes="wb-title")
        self.gallery = Choice(
            state,
            "",
            "Open a ready-made project. The arrow keys browse, and Enter opens. Undo brings yours back.",
            lambda: "",
            lambda name: setattr(state, "project", name) if name else None,
            [("Gallery…", ""), *((name, name) for name in gallery.names())],
        )
        self.gallery.add_class("wb-gallery")
        self.undo = Action(state, "Undo", "Undo the last change (Ctrl+Z).", state.undo, lambda: state.history.past)
        self.redo = Action(state, "Redo", "Redo it (Ctrl+Shift+Z).", state.redo, lambda: state.history.future)
        self.reset = Action(
            state,
            "Reset",
            "Go back to the project as it was opened.",
            state.reset,
            lambda: state.tuning != Tuning(state.tuning.origin),
        )
        self.pin = Switch(
            state,
            "Pin",
            "Keep this design in grey behind the plots, to compare with as you tune.",
            lambda: state.pinned is not None,
            lambda on: setattr(state, "pinned", state.tuning.design if on else None),
            button=True,
        )
        return [self.title, row(self.gallery, self.undo, self.redo, self.reset, self.pin)]

    def refresh(self) -> None:
        project = self.state.tuning.project
        self.title.value = f'<b title="{escape(project.description)}">{escape(project.name or "Untitled")}</b>'
        super().refresh()
