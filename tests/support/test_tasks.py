import os
import subprocess
import sys
import threading
import time
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info

from workbench.support.progress import Cancelled
from workbench.support.tasks import map_ordered


@pytest.fixture(scope="module")
def warm_pool():
    """Until the workers have started, tasks run in the caller."""
    while os.getpid() in map_ordered(lambda _: time.sleep(0.05) or os.getpid(), range(2), workers=2):
        pass


@pytest.fixture(params=["this thread", "processes", "executor"])
def where(request, warm_pool):
    with ThreadPoolExecutor(3) as threads:
        yield {"this thread": {"workers": 1}, "processes": {"workers": 2}, "executor": {"executor": threads}}[
            request.param
        ]


def test_results_keep_their_order_and_progress_reaches_one(where):
    fractions = []
    results = map_ordered(lambda n: time.sleep(0.05 * (n == 0)) or n * n, range(8), progress=fractions.append, **where)
    assert results == [n * n for n in range(8)]
    assert fractions == [n / 8 for n in range(1, 9)]
    assert map_ordered(abs, [], **where) == []


def test_blas_is_on_one_thread(where):
    def threads(_):
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    assert map_ordered(threads, range(2), **where) == [{1}, {1}]


def test_an_error_in_a_task_reaches_the_caller(where):
    with pytest.raises(ZeroDivisionError):
        map_ordered(lambda n: 1 / n, range(4), **where)


def test_cancel_leaves_the_rest_undone(where, tmp_path):
    cancel = threading.Event()

    def task(n):
        time.sleep(0.02)
        (tmp_path / str(n)).touch()

    with pytest.raises(Cancelled):
        map_ordered(task, range(2000), progress=lambda _: cancel.set(), cancel=cancel, **where)
    assert len(list(tmp_path.iterdir())) < 1000


def test_a_lost_worker_s_task_runs_again(warm_pool, tmp_path):
    caller, marker = os.getpid(), tmp_path / "died"

    def task(n):
        if n == 3 and os.getpid() != caller and not marker.exists():
            marker.touch()
            os._exit(1)
        return n

    assert map_ordered(task, range(8), workers=2) == list(range(8))
    assert marker.exists()


def test_a_task_that_always_loses_its_worker_is_given_up():
    def task(_):
        raise BrokenExecutor

    with ThreadPoolExecutor(1) as threads, pytest.raises(BrokenExecutor):
        map_ordered(task, [0], executor=threads)


def test_a_broken_executor_hands_over_to_the_local_cores(warm_pool):
    class Broken(ThreadPoolExecutor):
        def submit(self, *arguments):
            raise BrokenExecutor

    with pytest.warns(UserWarning, match="local cores"):
        assert map_ordered(abs, [-1, -2], executor=Broken(), workers=2) == [1, 2]


def test_workers_end_with_a_caller_that_is_killed(tmp_path):
    # As on Windows, where an orphan keeps its parent's id.
    (tmp_path / "sitecustomize.py").write_text("import os\nos.getppid = lambda parent=os.getppid(): parent")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}
    script = """
import os, time
from workbench.support.tasks import map_ordered
while os.getpid() in (pids := map_ordered(lambda _: time.sleep(0.05) or os.getpid(), range(2), workers=2)):
    pass
print(*pids, flush=True)
os._exit(0)
"""
    # The workers hold the pipe, so it closes only when they have gone.
    command = [sys.executable, "-c", script]
    assert subprocess.run(command, env=environment, capture_output=True, timeout=60, check=True).stdout


def test_progress_bar(capsys):
    map_ordered(abs, range(3), workers=1, progress=True, label="counting")
    assert "counting: 100%" in capsys.readouterr().err
