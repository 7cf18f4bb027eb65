"""Figures that are too slow for the hand, worked out in a thread once it rests."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

from workbench.model import DesignError
from workbench.support.progress import Cancelled

# Longer than the pause between two presses of an arrow key.
REST_SECONDS = 0.25
# Answers kept for undo, besides those asked for since the hand last moved.
_KEPT = 16

Task = tuple[Any, ...]


class Background:
    """Answers `get` at once, with None until the thread, once it is `allowed`, has worked the answer out.

    Args:
        guarded: Holds the state's lock, and shows what its block raises.
        changed: Called under that lock when an answer arrives (True), or the queue fills or empties (False).
        seconds: Gives the most processor time that one task may take, or None.
    """

    def __init__(
        self,
        guarded: Callable[[], AbstractContextManager[None]],
        changed: Callable[[bool], None],
        seconds: Callable[[], float | None],
    ) -> None:
        self._guarded, self._changed, self._seconds = guarded, changed, seconds
        self._answers: OrderedDict[Task, Any] = OrderedDict()
        self._wanted: list[Task] = []
        self._in_use: set[Task] = set()
        self._thread: threading.Thread | None = None
        self._task: Task = ()
        self._moved = self._begun = 0.0
        self.allowed = threading.Event()
        self.allowed.set()

    @property
    def busy(self) -> bool:
        return bool(self._wanted)

    def known(self, *task: Any) -> Any:
        """The answer to `function, *arguments` if it has been worked out; otherwise None."""
        with self._guarded():
            if task in self._answers:
                self._answers.move_to_end(task)
        return self._answers.get(task)

    def get(self, *task: Any, first: bool = False) -> Any:
        """As `known`, and asks for the answer, `first` or in turn, if there is none. A failure is not tried again."""
        with self._guarded():
            self._in_use.add(task)
            if task not in self._answers and task not in self._wanted:
                self._wanted.insert(0 if first else len(self._wanted), task)
                if self._thread is None:
                    self._thread = threading.Thread(target=self._work, daemon=True)
                    self._thread.start()
                self._changed(False)
        return self.known(*task)

    def interrupt(self) -> None:
        """The hand has moved: forget what was asked for. Whoever still wants it asks again."""
        self._wanted, self._in_use, self._moved = [], set(), time.monotonic()
        self._changed(False)

    def is_set(self) -> bool:
        """Whether the running task should stop, so that this serves as its `cancel` event."""
        with self._guarded():
            unwanted = self._task not in self._wanted
        return unwanted or self._is_overdue()

    def check(self) -> None:
        """For the running task to call now and then."""
        if self.is_set():
            raise Cancelled

    def wait(self) -> None:
        """Block until everything that was asked for has been answered."""
        while thread := self._thread:
            thread.join()

    def _is_overdue(self) -> bool:
        return time.thread_time() - self._begun > (self._seconds() or float("inf"))

    def _work(self) -> None:
        self.allowed.wait()
        while True:
            time.sleep(max(self._moved + REST_SECONDS - time.monotonic(), 0))
            with self._guarded():
                if not self._wanted:
                    self._thread = None
                    self._changed(False)
                    return
                self._begun = time.thread_time()
                self._task = self._wanted[0] if time.monotonic() >= self._moved + REST_SECONDS else ()
            if self._task:
                self._answer(self._task)

    def _answer(self, task: Task) -> None:
        answer, failure = None, None
        try:
            answer = task[0](*task[1:])
        except Cancelled:
            if not self._is_overdue():
                return
            failure = DesignError(f"the final figures need more than this server's limit of {self._seconds():g} s.")
        except Exception as error:
            failure = error  # type: ignore[assignment]
        with self._guarded():
            self._answers[task] = answer
            while len(self._answers) > _KEPT + len(self._in_use):
                self._answers.popitem(last=False)
            if task in self._wanted:
                self._wanted.remove(task)
                self._changed(True)
                if failure:
                    raise failure
