"""``--base-url``, through a reverse proxy on loopback."""

import socket
import socketserver
import threading
from contextlib import contextmanager, suppress
from urllib.parse import urlparse

import pytest
from playwright.sync_api import expect

from tests.browser import entry, eventually, saved_project, served, slider, type_into

BASE = "/user/ada@school.edu/class/"


class Relay(socketserver.StreamRequestHandler):
    """Passes on one request under BASE, or one WebSocket, and notes any other as a stray."""

    def handle(self):
        if not (head := list(iter(lambda: self.rfile.readline().rstrip(), b""))):
            return
        method, path, version = head[0].decode().split()
        if not path.startswith(BASE):
            self.server.strays.append(path)
            self.wfile.write(b"HTTP/1.1 404 Not Found\r\nContent-Length: 0\r\nConnection: close\r\n\r\n")
            return
        head[0] = f"{method} {path[len(BASE) - 1 :] if self.server.strips else path} {version}".encode()
        head = [line.replace(b"keep-alive", b"close") for line in head]
        with socket.create_connection(("127.0.0.1", self.server.upstream)) as upstream, suppress(OSError):
            upstream.sendall(b"\r\n".join([*head, b"", b""]))
            threading.Thread(target=self.send_on, args=(upstream,), daemon=True).start()
            while answer := upstream.recv(2**16):
                self.wfile.write(answer)
        with suppress(OSError):
            self.connection.shutdown(socket.SHUT_RDWR)

    def send_on(self, upstream):
        with suppress(OSError, ValueError):
            while data := self.rfile.read1():
                upstream.sendall(data)
            upstream.shutdown(socket.SHUT_WR)


@contextmanager
def proxied(server, strips):
    """The server's address as the proxy shows it. No request may miss BASE."""
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Relay) as proxy:
        proxy.upstream, proxy.strips, proxy.strays, proxy.daemon_threads = urlparse(server.url).port, strips, [], True
        proxy.socket.listen(64)
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{proxy.server_address[1]}{BASE}"
        finally:
            proxy.shutdown()
        assert set(proxy.strays) <= {"/favicon.ico"}


def test_a_visitor_logs_in_tunes_downloads_and_leaves_no_kernel(page, tmp_path):
    with (
        served(tmp_path, "--token", "abcdefgh", "--base-url", BASE.strip("/")) as server,
        proxied(server, strips=False) as url,
    ):
        assert urlparse(server.url).path == BASE
        jupyter_s_own = {"name": f"username-127-0-0-1-{urlparse(url).port}", "value": "ada"}
        page.context.add_cookies([jupyter_s_own | {"domain": "127.0.0.1", "path": "/user/"}])
        page.goto(url)
        page.get_by_label("Token").fill("abcdefgh")
        page.get_by_text("Enter").click()
        page.wait_for_selector(".wb-map image")
        assert page.url == url
        type_into(slider(page, "radius 1"), "1.4")
        expect(entry(page, "radius 1")).to_have_value("1.4")
        assert saved_project(page, tmp_path).design.radii[0] == 1.4
        page.goto("about:blank")
        eventually(page, lambda: not server.kernels())


@pytest.mark.parametrize("strips", [False, True])
def test_lessons_link_to_each_other_whether_or_not_the_proxy_strips_the_path(page, tmp_path, strips):
    with (
        served(tmp_path, "lessons", "--token", "abcdefgh", "--base-url", BASE) as server,
        proxied(server, strips) as url,
    ):
        page.goto(f"{url}?token=abcdefgh")
        expect(page.locator("mjx-container").first).to_be_visible()
        expect(page.locator(".jp-Cell").last).to_have_css("max-width", "1000px")  # the lessons' style sheet
        page.get_by_role("link", name="1. Cylindrical").first.click()
        expect(page.locator(".wb-board .curve path").first).to_be_attached()
        assert page.url == f"{url}voila/render/1-cylindrical-waves.ipynb"
        eventually(page, lambda: len(server.kernels()) == 1)
