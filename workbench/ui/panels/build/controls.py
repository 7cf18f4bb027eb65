"""The controls that only the Build panel has: its row of steps, its list of tasks and its download buttons."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import ipywidgets as w

from workbench.model import checks
from workbench.ui.kit.bridge import Courier
from workbench.ui.kit.controls import Action, Choice
from workbench.ui.kit.parts import blank_parts, column, markup, set_class, show
from workbench.ui.panels.build.progress import Status
from workbench.ui.panels.build.tasks import STEPS, TASKS
from workbench.ui.state.core import Message, State
from workbench.ui.state.jobs import Job
from workbench.ui.state.transfer import written

# By the ending of the file's name, in which N stands for the number of ports.
DOWNLOADS = {
    ".zip": ("Everything for the board house (zip)", "Both Gerber layers, the assembly drawing, the cells and notes."),
    ".gbr": ("Gerber copper", "The copper as Gerber X2."),
    "-outline.gbr": ("Gerber outline", "The edges of the strips as Gerber X2."),
    ".pdf": ("Assembly PDF", "A top view with each ring's radius, where φ = 0 lies, and the feeds' holes."),
    ".dxf": ("DXF", "For mechanical CAD and field solvers. Give a PCB tool the Gerber."),
    ".svg": ("SVG", "The strips at full size, for the eye and for paper templates."),
    ".sNp": ("Touchstone", "The S-parameters, for a circuit simulator or scikit-rf."),
    ".csv": ("CSV", "The numbers as a table, for a spreadsheet."),
    ".nc": ("netCDF", "The whole dataset, for load_result in Python."),
}
# These hold a drawing that takes a second or more.
_SLOW = (".zip", ".pdf")


class Stepper(w.HBox):
    """A button for each step, under a mark and over a word that say how it stands."""

    def __init__(self, state: State, go: Callable[[str], None]) -> None:
        self.buttons = {step: Action(state, step, help, partial(go, step)) for step, help in STEPS.items()}
        self.words = {step: markup() for step in STEPS}
        self._steps = {step: column(self.buttons[step], self.words[step], classes="wb-step") for step in STEPS}
        super().__init__(list(self._steps.values()), _dom_classes=["wb-stepper"], **blank_parts(w.HBox))

    def draw(self, current: str, statuses: Mapping[str, Status]) -> None:
        for step, status in statuses.items():
            self.words[step].value = status.word
            self._steps[step]._dom_classes = ("wb-step", f"wb-step-{status.kind}", *["wb-current"] * (step == current))


class TaskChoice(Choice):
    """Lists the further tasks of one step, though `choose` takes the name of any task."""

    def __init__(self, state: State, read: Callable[[], str], write: Callable[[str], None], options: Any) -> None:
        super().__init__(state, "More", "Other things to work out in this step.", read, write, options)
        self._open = write

    def choose(self, value: Any) -> None:
        self._open(checks.one_of("task", value, TASKS))


class Downloads(w.HBox):
    """A button for each file on offer."""

    def __init__(self, state: State, courier: Courier, download: Callable[[str], None]) -> None:
        self._state, self._courier, self.job = state, courier, Job(state)
        self.buttons = {
            ending: Action(state, f"↓ {label}", help, partial(download, ending), primary=ending == ".zip")
            for ending, (label, help) in DOWNLOADS.items()
        }
        super().__init__(list(self.buttons.values()), _dom_classes=["wb-downloads"], **blank_parts(w.HBox))

    def offer(self, files: Mapping[str, object]) -> None:
        """Show the buttons for these endings."""
        for ending, button in self.buttons.items():
            show(button, ending in files)
        set_class(self, "wb-hidden", not files)

    def send(self, name: str, write: Callable[[Path], object], sent: Callable[[], None]) -> None:
        """Give the browser what `write` makes, under `name`, and then call `sent`."""

        def finish(content: bytes | None) -> None:
            if content is not None:
                self._courier.download(name, content)
                self._state.message = Message(f"Downloaded {name}.")
                sent()

        if name.endswith(_SLOW):
            self.job.start(lambda _: written(name, write), finish)
            self._state.message = Message(f"Drawing {name}…")
        else:
            finish(written(name, write))
