"""Room for pages, with the operating system and the kernels stood in for."""

import asyncio
import errno

import pytest
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from tornado import web
from zmq import ZMQError

from workbench.cli.server.kernels import CappedKernels, make_room


@pytest.mark.parametrize(
    ("soft", "hard", "pages", "raised", "places"),
    [
        (256, None, 30, 4096, 30),  # macOS as it comes
        (256, None, 1000, 4096, 213),  # past what its kernel allows
        (1024, 8192, 300, 5748, 300),
        (256, 256, 30, 256, 10),
        (9000, 9000, 30, 9000, 30),
    ],
)
def test_the_limit_on_open_files_is_raised_as_far_as_is_needed_and_allowed(
    soft, hard, pages, raised, places, monkeypatch
):
    resource = pytest.importorskip("resource")
    limits = [soft, hard or resource.RLIM_INFINITY]

    def setrlimit(_, new):
        if new[0] > (hard or 10240):
            raise ValueError("current limit exceeds maximum limit")
        limits[:] = new

    monkeypatch.setattr(resource, "getrlimit", lambda _: tuple(limits))
    monkeypatch.setattr(resource, "setrlimit", setrlimit)
    assert make_room(pages) == places
    assert limits == [raised, hard or resource.RLIM_INFINITY]


def arrive_together(kernels, count):
    async def arrive():
        return await asyncio.gather(*(kernels.start_kernel() for _ in range(count)), return_exceptions=True)

    return asyncio.run(arrive())


def test_kernels_that_are_still_starting_take_their_places(monkeypatch):
    async def start_slowly(self, kernel_id):
        await asyncio.sleep(0.01)
        return kernel_id

    monkeypatch.setattr(AsyncMappingKernelManager, "start_kernel", start_slowly)
    first, second, third = arrive_together(CappedKernels(places=2), 3)
    assert isinstance(first, str) and isinstance(second, str)
    assert third.status_code == 503


@pytest.mark.parametrize("error", [OSError(errno.EMFILE, ""), OSError(errno.ENFILE, ""), ZMQError(errno.EMFILE)])
def test_running_out_of_files_all_the_same_turns_the_visitor_away_and_frees_the_place(error, monkeypatch):
    async def fail(self, kernel_id):
        raise error

    monkeypatch.setattr(AsyncMappingKernelManager, "start_kernel", fail)
    for answer in arrive_together(CappedKernels(places=1), 2):
        assert isinstance(answer, web.HTTPError)
        assert (answer.status_code, "no room" in answer.log_message) == (503, True)
