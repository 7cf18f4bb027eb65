"""From the options of ``workbench`` and ``workbench lessons`` to a running server."""

import argparse
import os
import re
import secrets
from dataclasses import replace
from pathlib import Path

from workbench.io.files import MAX_FILE_BYTES
from workbench.model import DesignError, checks
from workbench.support.launch import Launch

_SHORTEST_TOKEN = 8
_UPLOAD, _VISITOR_UPLOAD = MAX_FILE_BYTES, 2 * 10**6


def notebook_folder() -> Path:
    """Inside the package once installed, and beside it in a checkout."""
    package = Path(__file__).parents[2]
    return package / "notebooks" if (package / "notebooks").is_dir() else package.parent / "notebooks"


def add_server_arguments(parser: argparse.ArgumentParser, port: int) -> None:
    parser.add_argument("--port", type=int, default=port, help=f"the port to listen on; 0 picks one (default: {port})")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    sharing = parser.add_argument_group("serving a class")
    sharing.add_argument("--host", help="listen on this address: visitors need the token and have capped compute")
    sharing.add_argument("--token", help="the visitors' token (default: $WORKBENCH_TOKEN, or a random one)")
    sharing.add_argument("--visitors", type=int, default=30, help="most pages open at once with --host (default: 30)")
    sharing.add_argument("--base-url", default="/", metavar="PATH", help="where a proxy shows the server, as /class/")


def _base_url(text: str) -> str:
    names = [name for name in text.split("/") if name]
    # Voila builds its routes, which are regular expressions, from the path as it stands.
    if not all(re.fullmatch(r"[\w.~@%-]+", name, re.ASCII) and name.strip(".") for name in names):
        raise DesignError(
            f"--base-url is {text!r}: give a path such as /class/, with no host, in letters, digits and - _ . ~ @ %."
        )
    return "/".join(["", *names, ""])


def run_server(args: argparse.Namespace, notebook: Path, project: str = "", whole_folder: bool = False) -> int:
    from workbench.cli.server.voila_app import LOOPBACK, Address, serve  # voila takes a second to import

    address = Address(port=checks.whole_number("--port", args.port, 0, 65535), base_url=_base_url(args.base_url))
    shared = args.host is not None or args.token is not None
    if shared:
        token = os.environ.get("WORKBENCH_TOKEN", secrets.token_urlsafe(18)) if args.token is None else args.token
        if len(token) < _SHORTEST_TOKEN:
            raise DesignError(
                f"--host requires a token of {_SHORTEST_TOKEN} characters or more: leave it out to get one."
            )
        visitors = checks.whole_number("--visitors", args.visitors, 1, 1000)
        address = replace(address, host=args.host or LOOPBACK, token=token, visitors=visitors)
    launch = Launch(project, shared, _VISITOR_UPLOAD if shared else _UPLOAD)
    serve(notebook, address, launch, browser=not args.no_browser, whole_folder=whole_folder)
    return 0
