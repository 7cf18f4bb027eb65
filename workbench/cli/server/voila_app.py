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
import webbrowser
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import ChoiceLoader, DictLoader
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_server.base.handlers import JupyterHandler
from tornado import httpserver, ioloop, netutil, web
from traitlets.config import Config
from voila.app import Voila

from workbench.model import DesignError
from workbench.support.blas import ONE_THREAD
from workbench.support.launch import Launch

LOOPBACK = "127.0.0.1"

# Voila links two style sheets from a CDN, and no plot appears while those requests hang.
_POLICY = "style-src 'self' 'unsafe-inline'; font-src 'self' data:; frame-ancestors 'self'"

# In place of Jupyter's page, which tells students to run commands on a server that is not theirs.
_LOGIN = """<!doctype html><meta charset="utf-8"><title>Metasurface workbench</title><link rel="icon" href="data:,">
<form method="post" action="/login?next={{ next }}" style="font: 16px sans-serif; margin: 20vh auto; width: 24em">
<h2>Metasurface workbench</h2>{{ xsrf_form_html() | safe }}
<p>{{ "That token is not right." if message else "Paste the token you were given, or open the whole link." }}</p>
<input type="password" name="password" aria-label="Token" autofocus> <button>Enter</button></form>"""


@dataclass(frozen=True)
class Address:
    """Where to listen. With a `token`, visitors must present it, and at most `visitors` pages are open at once."""

    host: str = LOOPBACK
    port: int = 0
    token: str = ""
    visitors: int | None = None


class _ThisInterpreter(KernelSpecManager):
    """Finds no installed kernel, so that a foreign `python3` cannot win over this interpreter."""

    def _kernel_dirs_default(self) -> list[str]:
        return []


def _admit(request: JupyterHandler, **_: Any) -> None:
    """Runs before each page's kernel starts."""
    # Reading the token sets its cookie, without which the page cannot shut its kernel down as it closes.
    request.xsrf_token  # noqa: B018
    manager, most = request.kernel_manager, request.settings["visitors"]
    if most is not None and len({*manager.list_kernel_ids(), *manager._pending_kernels}) >= most:
        request.set_status(503)
        raise web.Finish(f"All {most} places on this server are taken. Try again when someone has closed their page.")


class _Server(Voila):
    address: Address
    index: str | None

    def init_settings(self) -> dict[str, Any]:
        settings = super().init_settings()
        pages = settings["jinja2_env"]
        pages.loader = ChoiceLoader([DictLoader({"login.html": _LOGIN}), pages.loader])
        return settings

    def init_handlers(self) -> list[Any]:
        handlers = super().init_handlers()
        if self.index is None:
            return handlers
        # The index notebook stands in for voila's file browser.
        kept = [handler for handler in handlers if "/tree" not in handler[0] and "/api/contents" not in handler[0]]
        return [("/", _ToIndex, {"index": self.index}), *kept]

    def listen(self) -> None:
        host, port = self.address.host, self.address.port
        try:
            sockets = netutil.bind_sockets(port, host)
        except OSError as error:
            self.stop()
            raise DesignError(
                f"cannot listen on {host} port {port} ({error.strerror}): check --host, or give another --port."
            ) from None
        httpserver.HTTPServer(self.app, xheaders=bool(self.address.token)).add_sockets(sockets)
        name = socket.gethostname() if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
        query = f"?token={quote(self.address.token, safe='')}" if self.address.token else ""
        url = f"http://{name}:{sockets[0].getsockname()[1]}/{query}"
        print(f"Serving {url}\nPress Ctrl+C to stop.", flush=True)
        if self.open_browser:
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
        self.ioloop = ioloop.IOLoop.current()
        if sys.platform != "win32":
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                asyncio.get_event_loop().add_signal_handler(number, self.ioloop.stop)
        try:
            with contextlib.suppress(KeyboardInterrupt):
                self.ioloop.start()
        finally:
            self.stop()


def _transport() -> str:
    """Unix sockets in a private folder, which other users of the machine cannot reach, where their paths fit."""
    return "ipc" if sys.platform != "win32" and len(tempfile.gettempdir()) < 30 else "tcp"


class _ToIndex(web.RequestHandler):
    def initialize(self, index: str) -> None:
        self._index = index

    def get(self) -> None:
        self.redirect(f"/voila/render/{self._index}" + f"?{self.request.query}" * bool(self.request.query))


def serve(notebook: Path, address: Address, launch: Launch, *, browser: bool, whole_folder: bool = False) -> None:
    """Serve `notebook` until interrupted; with `whole_folder`, its neighbours too."""
    os.environ.update(ONE_THREAD | launch.to_environment())
    os.environ.pop("WORKBENCH_TOKEN", None)
    # A kernel stops with its page, and its workers' janitor would report each time that it had to tidy up.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker:UserWarning")
    # No configuration files: a voila.json in the user's folder must not change what is exposed.
    server = _Server(config_file_paths=[], token=address.token, open_browser=browser, log_level=logging.WARNING)
    server.address, server.index = address, notebook.name if whole_folder else None
    server.update_config(
        Config(
            VoilaConfiguration={
                "prelaunch_hook": _admit,
                "kernel_spec_manager_class": _ThisInterpreter,
                "file_allowlist": [],
                "allow_template_override": "NO",
                "show_margins": whole_folder,
                "show_tracebacks": not launch.shared,
            },
            # Culling catches the pages that vanish without a goodbye.
            MappingKernelManager={"cull_idle_timeout": 90, "cull_interval": 15, "buffer_offline_messages": False},
            KernelManager={"autorestart": False, "transport": _transport()},
            ZMQChannelsWebsocketConnection={"limit_rate": False},
        )
    )
    server.tornado_settings = {
        "visitors": address.visitors,
        "headers": {"Content-Security-Policy": _POLICY, "Referrer-Policy": "same-origin"},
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
