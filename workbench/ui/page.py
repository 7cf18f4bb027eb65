"""What the served notebook calls: a workbench set up as the launcher asked, filling the window."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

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
    with _unannounced():
        return _served(launch)


@contextmanager
def _unannounced() -> Iterator[None]:
    """Make widgets without a message for each, at half the cost. The browser asks for them all when it connects."""
    opened = w.Layout().comm
    publish = type(opened).publish_msg

    def keep_quiet(comm: Any, *_: Any, **__: Any) -> None:
        # A comm finds its kernel as it first publishes, and a widget whose comm has none never sends again.
        comm.kernel = getattr(opened, "kernel", None)

    type(opened).publish_msg = keep_quiet
    try:
        yield
    finally:
        type(opened).publish_msg = publish


def _served(launch: Launch) -> Workbench:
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
