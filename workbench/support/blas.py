"""Keep BLAS on one thread, which is the fastest for systems as small as ours."""

import ctypes
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import scipy.linalg  # noqa: F401  (loads scipy's own BLAS, so that the controller finds it)
from threadpoolctl import ThreadpoolController

# The same limit, as the environment of a process yet to start.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)

_ACCELERATE = "/System/Library/Frameworks/Accelerate.framework/Accelerate"
_ACCELERATE_SINGLE_THREADED = 1

_lock = threading.Lock()
_before: list[tuple[Any, int]] = []
_users = 0


@cache
def _libraries() -> list[Any]:
    return ThreadpoolController().select(user_api="blas").lib_controllers


@cache
def _accelerate() -> Any:
    """Apple's BLAS, which threadpoolctl cannot reach, if it has its own switch: macOS 15 and later do."""
    with suppress(OSError):
        if sys.platform == "darwin" and hasattr(library := ctypes.CDLL(_ACCELERATE), "BLASSetThreading"):
            return library
    return None


def _set_threads(library: Any, threads: int) -> None:
    # From 3.8 threadpoolctl obeys only the first thread that asked, lest threads fight. Ours take turns under a
    # lock, and results must not depend on which thread computes them.
    getattr(library, "_real_set_num_threads", library.set_num_threads)(threads)


@contextmanager
def single_threaded() -> Iterator[None]:
    """Limit BLAS to one thread. The setting is process-wide, so the last thread out restores it."""
    global _users
    with _lock:
        if _users == 0:
            _before[:] = [(library, n) for library in _libraries() if (n := library.get_num_threads()) != 1]
            for library, _ in _before:
                _set_threads(library, 1)
        _users += 1
    if accelerate := _accelerate():  # its setting belongs to the calling thread
        threading_before = accelerate.BLASGetThreading()
        accelerate.BLASSetThreading(_ACCELERATE_SINGLE_THREADED)
    try:
        yield
    finally:
        if accelerate:
            accelerate.BLASSetThreading(threading_before)
        with _lock:
            _users -= 1
            if _users == 0:
                for library, threads in _before:
                    _set_threads(library, threads)
