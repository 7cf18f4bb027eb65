"""Where a caller wants a search or a study to run."""

from concurrent.futures import Executor
from typing import Any

from workbench.model import DesignError, checks

MAX_WORKERS = 1024


def checked_runners(executor: Any, workers: Any) -> tuple[Executor | None, int | None]:
    """The arguments of those names, if they are an executor or a dask client, and a count. Either may be None."""
    if executor is not None and not hasattr(executor, "submit"):
        raise DesignError(f"executor is {checks.shown(executor)}: give a concurrent.futures executor or a dask client.")
    return executor, None if workers is None else checks.whole_number("workers", workers, 1, MAX_WORKERS)
