"""What the launcher refuses, before any page is served."""

import socket
import subprocess
import sys

import pytest

from workbench.cli import main


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["missing.json"], "neither a file nor in the gallery"),
        (["sinthesize"], "see --help"),
        (["--port", "70000"], "--port"),
        (["--host", "127.0.0.1", "--token", ""], "requires a token"),
        (["lessons", "--host", "127.0.0.1", "--visitors", "0"], "--visitors"),
        (["--base-url", "https://school.invalid/class"], "with no host"),
        (["lessons", "--base-url", "/a/../b"], "--base-url"),
        (["--base-url", "/optics (2)/"], "--base-url"),
    ],
)
def test_bad_arguments_exit_with_2(words, cause, capsys):
    assert main(words) == 2
    assert cause in capsys.readouterr().err


def test_a_busy_port_is_an_error_and_not_a_silent_move():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        command = [sys.executable, "-m", "workbench", "--port", port, "--no-browser"]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 2
    assert f"port {port}" in done.stderr


def test_every_subcommand_has_help(capsys):
    def help_of(*words):
        with pytest.raises(SystemExit) as stop:
            main([*words, "--help"])
        assert stop.value.code == 0
        return capsys.readouterr().out

    commands = [line.split()[0] for line in help_of().partition("own --help):\n")[2].partition("\n\n")[0].splitlines()]
    assert len(commands) == 16
    assert all("exit codes" in help_of(command) for command in commands)
