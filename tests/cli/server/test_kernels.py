"""Room for pages, with the operating system and the kernels stood in for."""

import asyncio

import pytest
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from tornado import web

from workbench.cli.server.kernels import FILES_PER_PAGE, CappedKernels, make_room
from workbench.model import DesignError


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


def test_a_limit_too_low_for_one_page_is_refused_at_the_launch(monkeypatch):
    resource = pytest.importorskip("resource")
    monkeypatch.setattr(resource, "getrlimit", lambda _: (40, 40))
    monkeypatch.setattr(resource, "setrlimit", lambda *_: None)
    with pytest.raises(DesignError, match="ulimit"):
        make_room(1)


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


def test_a_visitor_is_turned_away_before_the_files_run_out_whatever_has_used_them():
    resource = pytest.importorskip("resource")
    kernels, limits = CappedKernels(places=30), resource.getrlimit(resource.RLIMIT_NOFILE)

    async def arrive():
        resource.setrlimit(resource.RLIMIT_NOFILE, (FILES_PER_PAGE, limits[1]))
        try:
            await kernels.start_kernel()
        finally:
            resource.setrlimit(resource.RLIMIT_NOFILE, limits)

    with pytest.raises(web.HTTPError, match=r"503.*no room"):
        asyncio.run(arrive())
