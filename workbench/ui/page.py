"""What the served notebook calls: a workbench set up as the launcher asked, filling the window."""

import ipywidgets as w

from workbench import gallery
from workbench.io.project_file import load
from workbench.model import DesignError
from workbench.support.launch import Launch
from workbench.ui.kit.controls import Action
from workbench.ui.kit.parts import make, markup, row, show
from workbench.ui.state.autosave import Autosave, Saved, state_folder
from workbench.ui.state.core import DEFAULT_PROJECT, Message, State
from workbench.ui.workbench import Workbench


def dashboard() -> Workbench:
    """The page of the ``workbench`` command. Run by hand in a notebook, an ordinary `Workbench`."""
    if (launch := Launch.from_environment()) is None:
        return Workbench()
    try:
        name = launch.project or DEFAULT_PROJECT
        state = State(name if name in gallery.names() else load(name))
    except (DesignError, OSError) as error:  # the file may have been moved or broken since the launch
        state = State()
        state.message = Message("The class's project cannot be opened." if launch.shared else str(error), "error")
    bench = Workbench(state)
    bench.add_class("wb-page")
    earlier = [] if launch.shared else Autosave(state, state_folder()).earlier
    if earlier := [saved for saved in earlier if saved.tuning != state.tuning]:
        bench.children = [*bench.children[:-1], _offer(state, earlier), bench.children[-1]]  # above the line of help
    return bench


def _offer(state: State, earlier: list[Saved]) -> w.HBox:
    def restore() -> None:
        saved = earlier[chosen.index]
        state.open(saved.tuning)
        state.units = saved.units
        dismiss()

    def dismiss() -> None:
        show(offer, False)

    names = [f"{saved.when:%d %b %H:%M}, {saved.tuning.project.name or 'Untitled'}" for saved in earlier]
    chosen = make(w.Dropdown, options=list(zip(names, range(len(names)), strict=True)), tooltip="Which to restore.")
    offer = row(
        markup("Your work of"),
        chosen,
        Action(state, "Restore", "Carry on where you left off.", restore, primary=True),
        Action(state, "Not now", "Keep what is on show.", dismiss),
        classes="wb-message wb-offer",
    )
    return offer
