"""Voila, set up to serve our notebooks safely and to leave nothing behind."""

import asyncio
import contextlib
import logging
import os
import signal
import socket
import sys
import tempfile
import threading
import warnings
import webbrowser
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat
from jupyter_server.base.handlers import JupyterHandler
from tornado import httpserver, ioloop, netutil
from traitlets.config import Config
from voila.app import Voila

from workbench.cli.server.kernels import CappedKernels, ThisInterpreter, make_room
from workbench.cli.server.routes import UnderBase, routes
from workbench.cli.server.templates import TEMPLATES
from workbench.model import DesignError
from workbench.support.blas import ONE_THREAD
from workbench.support.launch import Launch

LOOPBACK = "127.0.0.1"

# Voila links two style sheets from a CDN, and no plot appears while those requests hang.
_POLICY = "style-src 'self' 'unsafe-inline'; font-src 'self' data:; frame-ancestors 'self'"
# Tornado would let an idle browser keep its connections, and so our descriptors, for an hour.
_IDLE_SECONDS = 15


@dataclass(frozen=True)
class Address:
    """Where to listen, and for whom.

    Args:
        host: The address to listen on.
        port: 0 picks a free one.
        token: What visitors must present. Empty asks for nothing.
        visitors: The most pages open at once.
        base_url: The path at which browsers see the server, with a slash at each end.
    """

    host: str = LOOPBACK
    port: int = 0
    token: str = ""
    visitors: int = 200
    base_url: str = "/"


class _Server(Voila):
    address: Address
    index: str | None

    def init_settings(self) -> dict[str, Any]:
        return super().init_settings() | {"jinja2_env": TEMPLATES, "voila_jinja2_env": TEMPLATES}

    def init_handlers(self) -> list[Any]:
        return routes(super().init_handlers(), self.base_url, self.index)

    def listen(self) -> None:
        host, port, token = self.address.host, self.address.port, self.address.token
        try:
            sockets = netutil.bind_sockets(port, host)
        except OSError as error:
            self.stop()
            raise DesignError(
                f"cannot listen on {host} port {port} ({error.strerror}): check --host, or give another --port."
            ) from None
        port = sockets[0].getsockname()[1]
        # Under Jupyter's own proxy its cookie would have the same name as ours, and hide it.
        self.identity_provider.cookie_name = f"workbench-{port}"
        router = UnderBase(self.app, self.base_url)
        httpserver.HTTPServer(router, xheaders=bool(token), idle_connection_timeout=_IDLE_SECONDS).add_sockets(sockets)
        name = socket.gethostname() if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
        query = f"?token={quote(token, safe='')}" if token else ""
        url = f"http://{name}:{port}{self.base_url}{query}"
        self.ioloop = ioloop.IOLoop.current()
        # From inside the loop, so that whoever reads the address may stop the server at once.
        self.ioloop.add_callback(self._announce, url)
        try:
            run_until_interrupted(self.ioloop)
        finally:
            self.stop()

    def _announce(self, url: str) -> None:
        print(f"Serving {url}\nPress Ctrl+C to stop.", flush=True)
        if not self.open_browser:
            return
        if self.address.token:
            # Anyone can read a browser's arguments in the process list. This folder is ours alone, and goes with us.
            redirect = Path(self.connection_dir, "open.html")
            redirect.touch(mode=0o600)
            redirect.write_text(TEMPLATES.get_template("redirect.html").render(url=url), encoding="utf-8")
            url = redirect.as_uri()
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()


def run_until_interrupted(loop: ioloop.IOLoop) -> None:
    """Run `loop` until Ctrl-C, or until the process is asked to end."""
    if sys.platform == "win32":
        # Ctrl-C does not end the wait in select() there, and Python acts on it only once something else has.
        ioloop.PeriodicCallback(lambda: None, 250).start()
    else:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            asyncio.get_event_loop().add_signal_handler(number, loop.stop)
    with contextlib.suppress(KeyboardInterrupt):
        loop.start()


def _prepare_page(request: JupyterHandler, notebook: nbformat.NotebookNode, **_: Any) -> None:
    # Reading the token sets its cookie, without which the page cannot shut its kernel down as it closes.
    request.xsrf_token  # noqa: B018
    if theme := request.get_argument("theme", ""):
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = cell.source.replace(".ipynb)", f".ipynb?theme={quote(theme, safe='')})")
    if style := request.settings["page_style"]:
        notebook.cells.insert(0, nbformat.v4.new_markdown_cell(f"<style>{style}</style>"))


def _transport() -> str:
    """Unix sockets in a private folder, which other users of the machine cannot reach, where their paths fit."""
    return "ipc" if sys.platform != "win32" and len(tempfile.gettempdir()) < 30 else "tcp"


def serve(notebook: Path, address: Address, launch: Launch, *, browser: bool, whole_folder: bool = False) -> None:
    """Serve `notebook` until interrupted; with `whole_folder`, its neighbours too."""
    os.environ.update(ONE_THREAD | launch.to_environment())
    os.environ.pop("WORKBENCH_TOKEN", None)
    # A kernel stops with its page, and its workers' janitor would report each time that it had to tidy up.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker:UserWarning")
    if (places := make_room(address.visitors)) < address.visitors and launch.shared:
        warnings.warn(
            f"the limit on open files leaves room for {places} of the {address.visitors} visitors: raise `ulimit -Hn`.",
            stacklevel=2,
        )
    # No configuration files: a voila.json in the user's folder must not change what is exposed.
    server = _Server(config_file_paths=[], token=address.token, open_browser=browser, log_level=logging.WARNING)
    server.address, server.base_url, server.index = address, address.base_url, notebook.name if whole_folder else None
    server.update_config(
        Config(
            VoilaConfiguration={
                "prelaunch_hook": _prepare_page,
                "kernel_spec_manager_class": ThisInterpreter,
                "multi_kernel_manager_class": CappedKernels,
                "allow_template_override": "NO",
                "show_margins": whole_folder,
                "show_tracebacks": not launch.shared,
            },
            CappedKernels={"places": places},
            # Culling catches the pages that vanish without a goodbye.
            MappingKernelManager={"cull_idle_timeout": 90, "cull_interval": 15, "buffer_offline_messages": False},
            KernelManager={"autorestart": False, "transport": _transport()},
            ZMQChannelsWebsocketConnection={"limit_rate": False},
        )
    )
    server.tornado_settings = {
        "page_style": Path(__file__).with_name("lesson.css").read_text(encoding="utf-8") if whole_folder else "",
        "headers": {"Content-Security-Policy": _POLICY, "Referrer-Policy": "same-origin"},
        "xsrf_cookie_kwargs": {"path": address.base_url},
        "websocket_max_message_size": launch.upload + 2**20,
        # With no token, answer only to a loopback name, so that another site cannot rebind its own to us.
        "allow_remote_access": bool(address.token),
    }
    # Trust concerns stored outputs, and our notebooks have none.
    server.log.addFilter(lambda record: "is not trusted" not in record.getMessage())
    # Jupyter's own defaults draw this complaint from tornado at every visit.
    logging.getLogger("tornado.general").addFilter(lambda record: "websocket_ping_timeout" not in record.getMessage())
    server.initialize([str(notebook.parent if whole_folder else notebook)])
    server.start()
