"""Run independent tasks in this thread, on the local cores, or on any `concurrent.futures` executor."""

import atexit
import os
import signal
import threading
import time
import warnings
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import closing, suppress
from typing import Any, TypeVar

from workbench.support.blas import ONE_THREAD, single_threaded
from workbench.support.progress import Progress, raise_if_cancelled, reporting

Item = TypeVar("Item")
Result = TypeVar("Result")

_ATTEMPTS = 3
_POLL_SECONDS = 0.05
_IDLE_SECONDS = 120


def map_ordered(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    *,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: Progress = False,
    cancel: threading.Event | None = None,
    label: str = "",
) -> list[Result]:
    """`[function(item) for item in items]`, spread as `as_finished` does. `label` names the progress bar."""
    items, results = list(items), {}
    finished = as_finished(function, items, executor=executor, workers=workers, cancel=cancel)
    with reporting(progress, label) as report, closing(finished):
        for index, result in finished:
            results[index] = result
            report(len(results) / len(items))
    return [results[index] for index in range(len(items))]


def as_finished(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    *,
    executor: Executor | None = None,
    workers: int | None = None,
    cancel: threading.Event | None = None,
) -> Generator[tuple[int, Result], None, None]:
    """Yield (index, `function(item)`) as each item finishes, with BLAS on one thread.

    `executor` is any executor, or a dask client. Without one, `workers` local processes share the items (None:
    one for each core; 1: this thread alone). A task whose worker is lost runs again. Once `cancel` is set this
    raises `Cancelled` without waiting for running tasks, so keep each under a second or so.
    """
    waiting, pool = deque(range(len(items))), None
    if executor is not None and hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    elif executor is None and len(items) > 1 and (count := _worker_count(workers)) > 1:
        pool = _local_pool(count)
    # Processes take a second or two to start. A short job is over by then, and a long one has begun.
    while waiting and executor is None and not (pool and pool.is_ready(function)):
        raise_if_cancelled(cancel)
        index = waiting.popleft()
        yield index, _call(function, items[index])

    running: dict[Future[Result], int] = {}
    losses: Counter[int] = Counter()
    try:
        while waiting or running:
            raise_if_cancelled(cancel)
            while waiting and (pool is None or len(running) < 2 * pool.size):
                index = waiting[0]
                try:
                    running[(pool or executor).submit(_call, function, items[index], losses[index])] = index  # type: ignore[union-attr]
                    waiting.popleft()
                except BrokenExecutor:
                    if pool is not None:
                        raise
                    warnings.warn("The executor is broken; the remaining tasks run on the local cores.", stacklevel=2)
                    pool = _local_pool(_worker_count(workers))
            for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                index = running.pop(future)
                if _was_lost(future) and losses[index] + 1 < _ATTEMPTS:
                    losses[index] += 1
                    waiting.appendleft(index)
                else:
                    yield index, future.result()
    finally:
        for future in running:
            future.cancel()


def _worker_count(workers: int | None) -> int:
    """`workers`, or for None the cores that this process may use."""
    if workers:
        return workers
    from loky import cpu_count

    return int(cpu_count())


def _call(function: Callable[[Item], Result], item: Item, attempt: int = 0) -> Result:
    """`attempt` only makes a retry a new task, since dask would hand back the failure it remembers."""
    with single_threaded():
        return function(item)


def _was_lost(future: Future[Any]) -> bool:
    if future.cancelled():
        return True
    error = future.exception()
    return isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker"


class _LocalPool:
    """Worker processes shared by every thread. They end when idle, and are replaced when one is lost.

    They are loky's, which need no ``__main__`` guard and accept functions defined in a notebook.
    """

    def __init__(self, size: int) -> None:
        self.size, self._lock = size, threading.Lock()
        self._executor = self._start()
        self._warm_up: Future[Any] | None = None
        self._last_used = 0.0

    def _start(self) -> Executor:
        from loky import ProcessPoolExecutor

        caller_id = os.getpid()

        # Nested, so that it is sent by value and runs before the worker's slow import of this package.
        def tie_to_caller() -> None:
            import psutil

            # Ctrl-C reaches the whole process group, and it is for the caller to decide what it means.
            signal.signal(signal.SIGINT, signal.SIG_IGN)

            # Not by getppid(), which on Windows stays the same when the parent has gone.
            def end_with_caller() -> None:
                with suppress(psutil.NoSuchProcess):
                    caller = psutil.Process(caller_id)
                    while caller.is_running() and caller.status() != psutil.STATUS_ZOMBIE:
                        time.sleep(1)
                os._exit(1)

            threading.Thread(target=end_with_caller, daemon=True).start()

        # Loky takes 300 MB of growth for a leak, but a worker keeps that much of solved copper on purpose.
        environment = ONE_THREAD | {"LOKY_MAX_MEMORY_LEAK_SIZE": "2e9"}
        return ProcessPoolExecutor(self.size, timeout=_IDLE_SECONDS, env=environment, initializer=tie_to_caller)

    def submit(self, function: Callable[..., Result], *arguments: Any) -> Future[Result]:
        with self._lock:
            self._last_used = time.monotonic()
            try:
                return self._executor.submit(function, *arguments)
            except BrokenExecutor:
                self._executor = self._start()
                return self._executor.submit(function, *arguments)

    def is_ready(self, function: Callable[..., Any]) -> bool:
        """Wake the workers if they have ended; true once one has imported what `function` needs."""
        if self._warm_up is None or time.monotonic() - self._last_used > _IDLE_SECONDS:
            self._warm_up, *_ = [self.submit(callable, function) for _ in range(self.size)]
        return self._warm_up.done()


_pools: dict[int, _LocalPool] = {}
_pools_lock = threading.Lock()
# Loky complains if an executor is collected after the interpreter has begun to take its modules apart.
atexit.register(_pools.clear)


def _local_pool(size: int) -> _LocalPool:
    with _pools_lock:
        if size not in _pools:
            _pools[size] = _LocalPool(size)
        return _pools[size]
