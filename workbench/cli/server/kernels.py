"""The kernels behind the pages: which interpreter runs them, and how many there is room for."""

import contextlib
import os
import sys
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from tornado import web
from traitlets import Int, Set

from workbench.model import DesignError

# A page holds 13 descriptors, and its browser up to 6 more while it loads.
FILES_PER_PAGE = 19
# For the server itself, and for telling visitors that there is no room.
SPARE_FILES = 48
_JUPYTER_FILE_LIMIT = 4096
_TRY_LATER = "Try again when someone has closed their page."


def make_room(pages: int) -> int:
    """Raise the limit on open files to hold `pages` pages if the system allows, and return how many it holds."""
    if sys.platform == "win32":
        return pages
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return pages
    # In two steps, because macOS reports no hard limit and yet refuses a large one.
    for wanted in (_JUPYTER_FILE_LIMIT, SPARE_FILES + FILES_PER_PAGE * pages):
        limit = max(soft, wanted if hard == resource.RLIM_INFINITY else min(wanted, hard))
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (limit, hard))
            soft = limit
    if soft < SPARE_FILES + FILES_PER_PAGE:
        raise DesignError(f"the limit on open files is {soft}, too low for one page: raise `ulimit -Hn`.")
    return min(pages, (soft - SPARE_FILES) // FILES_PER_PAGE)


def _can_open(files: int) -> bool:
    with contextlib.ExitStack() as opened:
        try:
            for _ in range(files):
                opened.callback(os.close, os.open(os.devnull, os.O_RDONLY))
        except OSError:
            return False
    return True


class ThisInterpreter(KernelSpecManager):
    """Finds no installed kernel, so that a foreign `python3` cannot win over this interpreter."""

    def _kernel_dirs_default(self) -> list[str]:
        return []


class CappedKernels(AsyncMappingKernelManager):
    """Starts a kernel for each page while there are `places`, and answers 503 when there are none."""

    places = Int(1).tag(config=True)
    # Jupyter lists a kernel only once it has started, and a whole class may arrive before the first has.
    _arriving = Set()

    async def start_kernel(self, **options: Any) -> str:  # type: ignore[override]
        if len({*self.list_kernel_ids(), *self._arriving}) >= self.places:
            raise web.HTTPError(503, f"Every place on this server is taken (it has {self.places}). {_TRY_LATER}")
        # Asked beforehand, because ZeroMQ aborts the whole process if it runs out of descriptors.
        if not _can_open(FILES_PER_PAGE * (1 + len(self._arriving))):
            raise web.HTTPError(503, f"This server has no room for another page. {_TRY_LATER}")
        self._arriving.add(kernel_id := self.new_kernel_id())
        try:
            return await super().start_kernel(kernel_id=kernel_id, **options)
        finally:
            self._arriving.discard(kernel_id)
