"""Every example in the manual runs, and every link in it leads somewhere."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest

import workbench as wb
from tests.browser import served

ROOT = Path(__file__).parents[2]
README, MANUAL = ROOT / "README.md", sorted((ROOT / "docs").glob("*.md"))
PAGES = [README, *MANUAL]
# Commands that are run elsewhere, by how they begin.
RUN_ELSEWHERE = {
    "python3 -m venv": "by .ci/run, which this suite is a part of",
    "sphinx-build": "by tests/project/test_site.py",
}
BATCH = re.compile(r"workbench (?!serve|lessons)(copy-lessons|[a-z]+) [^-]")


def blocks_of(page):
    return re.findall(r"^ *```(\w*)\n(.*?)^ *```", page.read_text(encoding="utf-8"), re.M | re.S)


def examples_of(page):
    """A page's Python blocks and batch commands as one script, and the arguments of its commands that serve."""
    steps, servers = [], []
    for language, code in blocks_of(page):
        if language == "python":
            steps.append(code)
        for line in code.replace("\\\n", " ").splitlines() if language == "sh" else ():
            if line.startswith(tuple(RUN_ELSEWHERE)):
                continue
            program, *words = shlex.split(line, comments=True)
            assert program == "workbench", f"no test runs {line!r}"
            if BATCH.match(line):
                steps.append(f"import workbench.cli\nassert workbench.cli.main({words!r}) == 0, {line!r}\n")
            else:
                servers.append(words)
    return "\n".join(steps), servers


def check_serves(words, folder):
    """Start the command on a free port. A test must not listen on a network, so its host becomes loopback."""
    with served(folder, *["127.0.0.1" if word == "0.0.0.0" else word for word in words], cwd=folder) as server:
        assert server.url.startswith("http://127.0.0.1:"), words
        # Asking for the page itself would start a kernel, which tests/pages does.
        address = server.url.partition("?")[0] + "voila/static/voila.js"
        with build_opener(ProxyHandler({})).open(address, timeout=60) as answer:
            assert answer.status == 200


@pytest.mark.parametrize("page", [page for page in PAGES if blocks_of(page)], ids=lambda page: page.name)
def test_examples_run(page, tmp_path):
    assert {language for language, _ in blocks_of(page)} <= {"python", "sh"}, "other blocks would not be run"
    script, servers = examples_of(page)
    (tmp_path / "example.py").write_text(script, encoding="utf-8")
    environment = os.environ | {"PYTHONUTF8": "1"}
    done = subprocess.run([sys.executable, "example.py"], cwd=tmp_path, env=environment, capture_output=True)
    assert done.returncode == 0, (done.stdout + done.stderr).decode()
    for words in servers:
        check_serves(words, tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", re.sub(r"`[^`]*`", "", page.read_text(encoding="utf-8"))
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}, target


def test_every_page_is_in_the_readme():
    readme = README.read_text(encoding="utf-8")
    assert [page.name for page in MANUAL if f"(docs/{page.name})" not in readme] == []


def test_every_picture_is_shown_and_every_device_has_one():
    text = " ".join(page.read_text(encoding="utf-8") for page in PAGES)
    shown = set(re.findall(r"images/([\w.-]+)\)", text))
    assert shown == {path.name for path in (ROOT / "docs" / "images").iterdir()}
    assert {f"gallery-{name}.png" for name in wb.gallery.names() if name != "blank"} <= shown
