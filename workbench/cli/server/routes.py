"""Which addresses the server answers, at the root of a host or under a path behind a proxy."""

from typing import Any

from jupyter_server.base.handlers import Template404
from tornado import httputil, routing, web


def routes(voila_routes: list[Any], base_url: str, index: str | None) -> list[Any]:
    """Voila's routes, mended for `base_url`. An `index` notebook stands in for voila's file browser."""
    kept: list[Any] = [(base_url, _Redirect, {"path": f"{base_url}voila/render/{index}"})] if index else []
    for pattern, *handler in voila_routes:
        own = pattern.removeprefix(base_url)
        if pattern == "/login":  # voila leaves it at the root, yet sends visitors to the base
            kept.append((f"{base_url}login", *handler))
        elif own.startswith("voila/templates/"):  # its handler fails on any other form of path
            kept.append((f"{base_url}voila/templates/((?:lab|base)/static/.+)", *handler))
        elif pattern != "/logout" and not own.startswith(("voila/tree", "voila/api/contents", "voila/files")):
            # The dashboard is at the base alone, where voila would take every other path for a file.
            kept.append((f"{base_url}()" if own == "(.*)" else pattern, *handler))
    return [*kept, (".*", Template404)]


class _Redirect(web.RequestHandler):
    def initialize(self, path: str) -> None:
        self._path = path

    def get(self) -> None:
        self.redirect(self._path + f"?{self.request.query}" * bool(self.request.query))


class UnderBase(routing.Router):
    """Hands each request to `application` under `base_url`, whether or not a proxy has stripped that from its path."""

    def __init__(self, application: web.Application, base_url: str) -> None:
        self._application, self._base_url = application, base_url

    def find_handler(self, request: httputil.HTTPServerRequest, **options: Any) -> httputil.HTTPMessageDelegate:
        if not request.path.startswith(self._base_url):
            rest = "" if f"{request.path}/" == self._base_url else request.path[1:]
            request.path = self._base_url + rest
            request.uri = request.path + f"?{request.query}" * bool(request.query)
        return self._application.find_handler(request, **options)
