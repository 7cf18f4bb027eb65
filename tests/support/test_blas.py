import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from workbench.support import blas
from workbench.support.blas import single_threaded


def counts():
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


def limited_counts():
    with single_threaded():
        return counts()


def test_the_limit_holds_in_any_thread_and_is_lifted_afterwards():
    with threadpool_limits(2), ThreadPoolExecutor(1) as other:
        before = counts()
        assert limited_counts() == other.submit(limited_counts).result() == {1}
        assert counts() == before


class Accelerate(threading.local):
    """Stands in for macOS 15's framework: a switch for each thread, 0 for many threads and 1 for one."""

    model = 0

    def BLASGetThreading(self):
        return self.model

    def BLASSetThreading(self, model):
        self.model = model


@pytest.fixture
def on_macos(monkeypatch):
    def load(framework):
        monkeypatch.setattr(blas.sys, "platform", "darwin")
        monkeypatch.setattr(blas.ctypes, "CDLL", lambda path: framework)
        blas._accelerate.cache_clear()

    limited_counts()  # finds the real libraries first
    yield load
    blas._accelerate.cache_clear()


def test_accelerate_is_held_in_each_thread_that_asks_and_then_let_go(on_macos):
    on_macos(framework := Accelerate())
    model_when_limited = single_threaded()(framework.BLASGetThreading)
    with single_threaded(), ThreadPoolExecutor(1) as other:
        assert other.submit(model_when_limited).result() == model_when_limited() == framework.model == 1
        assert other.submit(framework.BLASGetThreading).result() == 0
    assert framework.model == 0


def test_an_accelerate_with_no_switch_is_left_alone(on_macos):
    on_macos(object())
    with single_threaded():
        assert {library.get_num_threads() for library in blas._libraries()} == {1}
