"""The clock, the best design so far, and whoever is following them."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache

import numpy as np

from workbench.model import Design
from workbench.model.boards import board_owners
from workbench.synthesis.problem import Problem

_SECONDS_BETWEEN_REPORTS = 0.1


@dataclass(frozen=True)
class Status:
    """What a synthesis callback is given.

    Args:
        design: The best so far. Any printed rings are in the form of `fast_model`.
        cost: Its cost.
        elapsed: The time taken, in seconds.
        fraction: The share of the work that is done.
    """

    design: Design
    cost: float
    elapsed: float
    fraction: float


class Watch:
    """Follows one synthesis. `history` gains (seconds, cost, sheets) at each improvement.

    `timed_out` is set by whoever is stopped by an `alarm`.
    """

    def __init__(
        self,
        time_limit: float | None,
        cancel: threading.Event | None,
        callback: Callable[[Status], object] | None,
        report: Callable[[float], None],
    ) -> None:
        self.time_limit, self.cancel, self._callback, self._report = time_limit, cancel, callback, report
        self.history: list[tuple[float, float, int]] = []
        self._began, self._reported = time.monotonic(), -math.inf
        self._best: Callable[[], Design] | None = None
        self._fraction, self._interrupted, self.timed_out = 0.0, False, False

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def cancelled(self) -> bool:
        return self._interrupted or (self.cancel is not None and self.cancel.is_set())

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Ctrl-C ends the block, and counts as cancelling."""
        try:
            yield
        except KeyboardInterrupt:
            self._interrupted = True

    def alarm(self, share: float) -> threading.Event:
        """An event that reads as set on cancellation, or once `share` of the time limit has passed."""
        return _Alarm(lambda: self.cancelled or self.elapsed >= share * (self.time_limit or math.inf))

    def saw(self, problem: Problem, x: np.ndarray, cost: float, fraction: float) -> None:
        """Note a design and its cost, and tell the caller if it is time to."""
        if not self.history or cost < self.history[-1][1]:
            self._best = cache(lambda: problem.preview_at(x))
            self.history.append((self.elapsed, cost, len(set(board_owners(problem.variables.design)))))
        self._fraction = min(max(self._fraction, fraction, self.elapsed / (self.time_limit or math.inf)), 0.99)
        if self._best is not None and self.elapsed - self._reported >= _SECONDS_BETWEEN_REPORTS:
            self.tell(self._best, self.history[-1][1], self._fraction)

    def tell(self, design: Callable[[], Design], cost: float, fraction: float) -> None:
        """Call the progress bar and the callback."""
        self._report(fraction)
        if self._callback is not None:
            self._callback(Status(design(), cost, self.elapsed, fraction))
        self._reported = self.elapsed


class _Alarm(threading.Event):
    def __init__(self, condition: Callable[[], bool]) -> None:
        super().__init__()
        self._condition = condition

    def is_set(self) -> bool:
        return self._condition()
