"""The observable state that every panel of one workbench shares."""

import asyncio
import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import traitlets as t
import xarray as xr

from workbench import gallery
from workbench.engine.dataset import to_dataset
from workbench.engine.solution import Solution
from workbench.gallery.naming import renamed_if_edited
from workbench.goals.base import Goal
from workbench.goals.merit import FigureOfMerit
from workbench.io.project import Project, as_project
from workbench.model import Design, DesignError, Profile, checks
from workbench.model.design import as_design
from workbench.model.limits import MAX_M
from workbench.model.sheet import KINDS
from workbench.model.sources import Excitation, as_sources
from workbench.support.extras import MissingExtraError
from workbench.support.launch import Launch
from workbench.ui.state import knobs
from workbench.ui.state.allowance import Allowance, current_allowance
from workbench.ui.state.background import Background
from workbench.ui.state.framing import Viewpoint
from workbench.ui.state.history import History
from workbench.ui.state.holding import HeldMove
from workbench.ui.state.knobs import Knob
from workbench.ui.state.solving import LIVE_M, LiveSolver
from workbench.ui.state.tuning import Tuning
from workbench.ui.state.units import SYSTEMS, Unit, length_unit
from workbench.ui.state.wording import in_page_terms

DEFAULT_PROJECT = "mode-converter"

# Long enough for the messages of a fast drag to pile up and be answered once.
_GATHER_SECONDS = 0.005


class Message(NamedTuple):
    """A line for the user. `level` is "error" or "info"."""

    text: str = ""
    level: str = "info"


class State(Viewpoint):
    """A project being tuned, its solution, and how it is being looked at. Panels made with one state move together.

    Assigning to `design`, `source`, `M` or `project` solves again and moves every panel; a bad value raises
    `DesignError` and changes nothing. The other traits, such as `sheet`, `units`, `holding`, `quantity` and `extent`,
    can be assigned and observed too.

    Args:
        project: A Project, a Design or a gallery name.

    >>> state = State("mode-converter")
    >>> state.design = state.design.with_sheet(1, radius=2.3)
    >>> state.undo()
    >>> state.design.radii
    (1.6, 2.2, 2.8)
    """

    tuning = t.Instance(Tuning)
    solution = t.Instance(Solution)
    pinned = t.Instance(Design, allow_none=True, help="A design drawn behind the present one.")
    message = t.Instance(Message, args=())
    settled = t.Int(help="Counts finished drags: scales and slow figures wait for it.")
    refining = t.Bool(help="Whether copper, a band or a held design is being worked on in the background.")
    refined = t.Int(help="Counts the answers that have come from the background.")
    holding = t.Bool(help="Whether the unlocked coefficients are re-optimised as a value is dragged.")

    sheet = t.Int(help="The index of the sheet whose coefficients are on the sliders.")
    kind = t.Enum(KINDS, "electric")
    lossy = t.Bool(help="Whether the sliders move the lossy part of the profile, or the reactive part.")
    term = t.Int(help="Which source of a coherent sum is on the sliders.")
    fine = t.Bool()
    units = t.Enum(tuple(SYSTEMS), "normalised")

    bounds = t.Dict(help="The bounds on susceptance of this project's last synthesis, which re-tuning keeps.")

    def __init__(self, project: Project | Design | str = DEFAULT_PROJECT) -> None:
        super().__init__()
        self.history, self.lock, self.dragging = History(), threading.RLock(), False
        self.background = Background(self.guarded, self._background_changed, lambda: self.allowance.seconds)
        if Launch.from_environment():
            self.background.allowed.clear()
        self._solver = LiveSolver(self.background, current_allowance())
        self.dragged: object = None
        self.touched = ""
        self._gesture: object = None
        self._step: object = None
        self._unpolished: HeldMove | None = None
        self._pending: dict[tuple[object, object], Callable[[], object]] = {}
        self._result: tuple[Solution, xr.Dataset] | None = None
        self._show(Tuning(_as_project(project)), reframe=True)
        self.units = self.tuning.project.units or self.units

    # What a notebook reads and assigns.

    @property
    def project(self) -> Project:
        """The design, sources and goals, with the units on show."""
        self.flush()
        project = self.tuning.project
        return project if project.units == self.units else project.replace(units=self.units)

    @project.setter
    def project(self, project: Project | Design | str) -> None:
        self.open(Tuning(_as_project(project)))

    @property
    def design(self) -> Design:
        """The design being tuned."""
        return self.project.design

    @design.setter
    def design(self, design: Design) -> None:
        self.flush()
        self.commit(self.tuning.adopting(as_design(design)), reframe=len(design.sheets) != len(self.tuning.notes))

    @property
    def source(self) -> Excitation:
        """The source on show. Its goals follow when another is assigned."""
        return self.project.sources[self.tuning.shown]

    @source.setter
    def source(self, source: Excitation) -> None:
        self.flush()
        self.commit(self.tuning.with_source(source))

    @property
    def M(self) -> int | None:
        """The forced M, or None for automatic."""
        self.flush()
        return self.tuning.M

    @M.setter
    def M(self, M: int | None) -> None:
        self.flush()
        self.commit(self.tuning.replace(M=None if M is None else checks.whole_number("M", M, 0, MAX_M)))

    @property
    def result(self) -> xr.Dataset:
        """The dataset that `solve` gives for what is on show. For a printed design it waits for the copper."""
        self.flush()
        if self._result is None or self._result[0] is not self.solution:
            tuning = self.tuning
            self._result = self.solution, to_dataset(self._solver.final_solution(tuning.design, tuning.terms, tuning.M))
        return self._result[1]

    @property
    def length(self) -> Unit:
        """The unit that lengths are shown in."""
        return length_unit(self.tuning.design, self.units)

    @property
    def allowance(self) -> Allowance:
        """How much computing this user may ask for."""
        return self._solver.allowance

    @allowance.setter
    def allowance(self, allowance: Allowance) -> None:
        self._solver.allowance = allowance

    # Changing the tuning.

    def commit(self, tuning: Tuning, step: object = None, reframe: bool = False) -> None:
        """Solve a tuning and, if that succeeds, make it the present one.

        Args:
            tuning: An edited copy of `state.tuning`.
            step: Consecutive commits that give the same object here are undone together.
            reframe: Fit the map and the cuts to the device afresh.
        """
        if (named := renamed_if_edited(tuning.project, tuning.origin)) is not tuning.project:
            tuning = tuning.replace(project=named)
        with self.lock, self.hold_trait_notifications():
            before = self.tuning
            self._show(tuning, reframe)
            if tuning != before:
                self.history.record(before, step or self._step)

    def open(self, tuning: Tuning) -> None:
        """Turn to another project, in its own units if it has any. This too can be undone.

        Args:
            tuning: The project, with its forced M and its locks.
        """
        self.flush()
        with self.lock, self.hold_trait_notifications():
            self.commit(tuning, reframe=True)
            self.bounds, self.units = {}, tuning.project.units or self.units

    def tune(self, knob: Knob, *value: Any) -> None:
        """Commit a move of the hand. While `holding`, the unlocked coefficients are re-optimised first.

        Args:
            knob: What is moved.
            *value: Its new numbers.
        """
        tuning = knob.write(self.tuning, *value)
        if not self.holding or not tuning.project.goals:
            self.commit(tuning)
            return
        self.allowance.check(tuning.checked())
        step, last, obstacle = self._step or object(), self._unpolished, None
        start = last.start if last and last.step == step and last.is_jump else self.tuning
        move = HeldMove(knob, value, start, step, self.bounds, self._solver.reference_for(tuning.design))
        try:
            tuning = move.followed(tuning)
        except DesignError as error:  # the hand is obeyed all the same
            obstacle = error
        with self.lock, self.hold_trait_notifications():
            self.commit(tuning, step)
            if obstacle:
                self.message = Message(f"The goals are not being held: {self.worded(obstacle)}", "error")
            else:
                self._unpolished = move
                self._polish()

    def _polish(self) -> None:
        """Have the last held move retraced if it jumped, and polished once it is over, within its step of undo."""
        if (move := self._unpolished) and (move.is_jump or not self.dragging):
            work = move.retraced if move.is_jump else move.polished
            if better := self.background.get(work, self.tuning, self.background, first=True):
                self.commit(better, move.step)
                self._unpolished = replace(move, start=self.tuning) if move.is_jump else None
                self._polish()

    def move_source(self, term: int, rho: float, phi: float) -> None:
        """`tune` the place of a line source, or of the feed that a port drives.

        Args:
            term: Its index in the source on show.
            rho: In wavelengths.
            phi: In radians.
        """
        if (feed := self.tuning.terms[term].feed) is None:
            self.tune(knobs.source_place(term, "rho", "phi"), rho, phi)
        else:
            self.move_feed(feed, rho, phi)

    def move_feed(self, index: int, rho: float, phi: float) -> None:
        """`tune` the place of a coaxial feed.

        Args:
            index: Which of the design's feeds.
            rho: In wavelengths.
            phi: In radians.
        """
        self.tune(knobs.feed_place(index), rho, phi)

    def move_frequency(self, frequency: float, in_mm: bool = False) -> None:
        """`tune` the frequency. Boards, copper, pins and the height keep their size in mm.

        Args:
            frequency: In Hz.
            in_mm: Keep every length in mm, as mm mode and a printed design always do. Otherwise radii and positions
                stay as they are in wavelengths.
        """
        self.tune(knobs.frequency(self.tuning, in_mm or self.units == "SI"), frequency)

    def move_profile(self, profile: Profile) -> None:
        """`tune` the shape of the chosen sheet.

        Args:
            profile: Takes the place of its profile of the chosen `kind`.
        """
        self.tune(knobs.shape(self.sheet, self.kind, profile.K), *profile.coefficients.tolist())

    def reset(self) -> None:
        """Go back to the project as it was opened."""
        self.flush()
        self.commit(Tuning(self.tuning.origin, origin=self.tuning.origin), reframe=True)

    def undo(self) -> None:
        """Take back the last edit, drag or synthesis."""
        self._travel(self.history.past, self.history.back)

    def redo(self) -> None:
        """Take back the last `undo`."""
        self._travel(self.history.future, self.history.forward)

    def _travel(self, tunings: Any, note: Callable[[Tuning], None]) -> None:
        self.flush()
        with self.lock, self.hold_trait_notifications():
            if tunings:
                present = self.tuning
                self._show(tunings[-1], reframe=tunings[-1].origin is not present.origin)
                note(present)

    def _show(self, tuning: Tuning, reframe: bool) -> None:
        self.allowance.check(tuning.checked())
        if opened := not self.trait_has_value("tuning") or tuning.origin is not self.tuning.origin:
            self._solver.references = {}
        with self.lock, self.hold_trait_notifications():
            solution = self.solution_for(tuning.design, tuning.source, tuning.M)
            if opened or tuning != self.tuning:
                self._unpolished = None
                self.background.interrupt()
                self._solver.design = tuning.design
                self.solution_for(tuning.design, tuning.source, tuning.M)  # asks again for its copper
            if opened:
                self.sheet, self.kind, self.lossy, self.term = 0, "electric", False, 0
            self.tuning, self.solution, self.message = tuning, solution, Message()
            if sheets := tuning.design.sheets:
                self.sheet = tuning.owners[max(min(self.sheet, len(sheets) - 1), 0)]
                if reframe and not sheets[self.sheet].parts:
                    self.sheet = next((i for i, sheet in enumerate(sheets) if sheet.parts), self.sheet)
            else:
                self.sheet = 0
            self.term = min(self.term, len(tuning.terms) - 1)
            if reframe or not self.dragging:
                self._frame(tuning, solution, reframe)

    def solution_for(self, design: Design, source: Excitation, M: int | None = None) -> Solution:
        """A solution within this user's allowance. The last few are kept.

        For a printed design it is the fast model's until the background has solved the copper: see its
        `design.sheet_model`.

        Args:
            design: Any design.
            source: One source or a coherent sum.
            M: A forced M, or None for automatic.
        """
        return self._solver.solution(design, as_sources(source), M)

    def figure(self, goal: Goal) -> FigureOfMerit:
        """The best figure for the present design that can be had at once. `caveat` says whether it is final.

        Args:
            goal: Any goal.
        """
        return self._solver.figure(goal, self.tuning.design, tuple(self.tuning.project.goals))

    def caveat(self, goal: Goal) -> str:
        """A few words on why `figure` is not yet final, or nothing when it is.

        Args:
            goal: Any goal.
        """
        figure = self.figure(goal)
        caveats = {"fast model": figure.sheet_model == "fast model", "band not yet searched": figure.spot_checks}
        return ", ".join(caveat for caveat, applies in caveats.items() if applies)

    @property
    def is_polishing(self) -> bool:
        """True from a held move until the background has polished its design."""
        return self._unpolished is not None and (self.dragging or self.background.busy)

    def wait(self) -> None:
        """Block until the background has solved the copper, searched the bands and polished a held design."""
        self.flush()
        self.attend()
        self.background.wait()

    def _background_changed(self, answered: bool) -> None:
        with self.hold_trait_notifications():
            if answered:
                self._polish()
                self.solution = self.solution_for(self.tuning.design, self.tuning.source, self.tuning.M)
                self.refined += 1
            self.refining = self.background.busy

    def pinned_solution(self) -> Solution | None:
        """The pinned design under the present source, if there is one and the source fits it."""
        try:
            return None if self.pinned is None else self.solution_for(self.pinned, self.tuning.source)
        except DesignError:
            return None

    # What controls call.

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Show what the block raises. An exception that escapes a widget's handler appears nowhere."""
        try:
            with self.lock:
                yield
        except (DesignError, MissingExtraError, OSError) as error:
            self.message = Message(self.worded(error), "error")
        except Exception as error:
            logging.getLogger("workbench").exception("unexpected error in the dashboard")
            self.message = Message(f"Unexpected {type(error).__name__}: {error}", "error")

    def worded(self, problem: object) -> str:
        """Text as the page should show it.

        Args:
            problem: An error, a warning or a sentence from the package.
        """
        return in_page_terms(problem, self.tuning, self.length)

    def dismiss(self) -> None:
        """Clear the message."""
        self.message = Message()

    @t.observe("units", "quantity", "part", "extent", "contrast", "line_angle", "line_offset", "circle_radius")
    def _move_on(self, _: Any) -> None:
        """A change of view ends an error, as an edit does."""
        if self.message.level == "error":
            self.dismiss()

    def request(self, control: object, action: Callable[[], object]) -> None:
        """Run an edit very soon, or at once if there is no event loop.

        Args:
            control: Who asks. If it asks again first, only its last edit is run.
            action: The edit. What it raises is shown in the page.
        """
        with self.lock:
            idle = not self._pending
            self._pending[control, self._gesture] = action
        if (loop := running_loop()) is None:
            self.flush()
        elif idle:
            loop.call_later(_GATHER_SECONDS, self.flush)

    def flush(self) -> None:
        """Carry out the waiting requests."""
        with self.lock:
            pending, self._pending = self._pending, {}
            for key, action in pending.items():
                self.dragged, self._step = key[0], key if key[1] else None
                with self.guarded():
                    action()
                self._step = None

    def attend(self) -> None:
        """The browser has drawn the page. A served page loses what is sent while it loads, so the background waits."""
        self.background.allowed.set()

    def press(self) -> None:
        """A drag begins. Until `forget_gesture`, each control's edits are one step of undo."""
        self.flush()
        with self.lock:
            self._gesture, self.dragging = object(), True
            self._solver.dragging_M = min(self.solution.M, LIVE_M) if self.tuning.M is None else 0
            self.background.interrupt()

    def release(self) -> None:
        """The drag ends, though its last value may still be on its way."""
        self.flush()
        with self.guarded(), self.hold_trait_notifications():
            self.dragging, self._solver.dragging_M = False, None
            self._polish()
            self.solution = self.solution_for(self.tuning.design, self.tuning.source, self.tuning.M)
            self._frame(self.tuning, self.solution, afresh=False)
            self.settled += 1

    def forget_gesture(self) -> None:
        """Let the next edit begin a new step of undo."""
        self._gesture = None

    @contextmanager
    def drag(self) -> Iterator[None]:
        """Treat the block's changes to controls as one drag."""
        self.press()
        try:
            yield
        finally:
            self.release()
            self.forget_gesture()


def running_loop() -> asyncio.AbstractEventLoop | None:
    """The kernel's event loop inside a handler; None in a script or another thread."""
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None


def _as_project(value: Any) -> Project:
    return gallery.load(value) if isinstance(value, str) else as_project(value)
