"""The server without a browser."""

import subprocess
import sys
import urllib.error
import urllib.request

import pytest

from tests.browser import served

MISSING = "nothing logout voila/render/none.ipynb voila/files/index.ipynb voila/tree voila/templates/x "
MISSING += "voila/templates/none/static/x.js voila/labextensions/x voila/api/themes/x"


@pytest.mark.parametrize("words", ["--token abcdefgh", "lessons --base-url /a/b"])
def test_a_wrong_address_gets_a_plain_page_and_logs_no_traceback(words, tmp_path):
    with (tmp_path / "log").open("w") as log, served(tmp_path, *words.split(), stderr=log) as server:
        root = server.url.partition("?")[0]
        for path in MISSING.split():
            with pytest.raises(urllib.error.HTTPError) as refusal:
                urllib.request.urlopen(f"{root}{path}?token=abcdefgh")
            assert refusal.value.code == 404, path
            assert "There is no such page" in refusal.value.read().decode(), path
        assert not server.kernels()
    assert "Traceback" not in (tmp_path / "log").read_text()


def test_ctrl_c_is_heard_by_an_idle_loop_as_windows_delivers_it():
    # There, as with interrupt_main, the signal is noted and select() goes on waiting.
    script = """
import _thread, signal, sys, threading
from tornado.ioloop import IOLoop
from workbench.cli.server.voila_app import run_until_interrupted
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits it ignored
loop = IOLoop.current()
loop.add_callback(threading.Timer(0.1, _thread.interrupt_main).start)
sys.platform = "win32"
run_until_interrupted(loop)
print("stopped")
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60).stdout.strip() == b"stopped"
