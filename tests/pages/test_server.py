"""The server under a low limit on open files, and opening a browser of its own."""

import os
import stat
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlparse

import pytest
from playwright.sync_api import expect

from tests.browser import eventually, new_page, served
from workbench.cli.server.kernels import FILES_PER_PAGE, SPARE_FILES

resource = pytest.importorskip("resource")


def test_a_visitor_with_no_room_is_told_so_and_gets_in_when_another_leaves(browser, tmp_path):
    def lower_the_limit():  # the server must raise it to hold two pages, and cannot raise it further
        resource.setrlimit(resource.RLIMIT_NOFILE, (32, SPARE_FILES + 2 * FILES_PER_PAGE))

    options = {"preexec_fn": lower_the_limit, "stderr": (tmp_path / "log").open("w")}
    with options["stderr"], served(tmp_path, "lessons", "--host", "127.0.0.1", **options) as server:
        first, second, late = pages = [new_page(browser) for _ in range(3)]
        for page in (first, second):
            page.goto(server.url)
            expect(page.locator("mjx-container").first).to_be_visible()
        assert late.goto(server.url).status == 503
        expect(late.get_by_text("Every place on this server is taken (it has 2)")).to_be_visible()
        first.goto("about:blank")
        eventually(late, lambda: len(server.kernels()) == 1)
        eventually(late, lambda: late.reload().ok)
        expect(late.locator("h1")).to_contain_text("nine lessons")
        for page in pages:
            page.context.close()
    log = (tmp_path / "log").read_text()
    assert "room for 2 of the 30 visitors" in log
    assert "Traceback" not in log


def test_the_browser_is_led_in_by_a_private_file_and_never_given_the_token(page, tmp_path):
    opener, noted = tmp_path / "browser", tmp_path / "arguments"
    opener.write_text(f'#!/bin/sh\necho "$@" > "{noted}"\n')
    opener.chmod(0o700)
    environment = os.environ | {"BROWSER": str(opener), "WORKBENCH_TOKEN": 'secret "&<token'}
    command = [sys.executable, "-m", "workbench", "lessons", "--host", "127.0.0.1", "--port", "0"]
    with subprocess.Popen(command, env=environment) as server:
        try:
            address = eventually(page, lambda: noted.exists() and noted.read_text().strip())
            redirect = Path(urlparse(address).path)
            assert "secret" not in address
            assert [stat.S_IMODE(path.stat().st_mode) for path in (redirect, redirect.parent)] == [0o600, 0o700]
            page.goto(address)
            expect(page.locator("h1")).to_contain_text("nine lessons")
        finally:
            server.terminate()
    assert not redirect.exists()
