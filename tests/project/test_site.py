"""The manual builds into a whole site with no warning, and that site needs no network."""

import re
import shlex
import subprocess
import sys
import zlib
from pathlib import Path

import workbench as wb
from tests.pages.conftest import browser, page  # noqa: F401

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"


def build(site):
    """By the manual's own command, but into `site`."""
    command = re.search(r"^sphinx-build (.*) \S+$", (DOCS / "architecture.md").read_text(encoding="utf-8"), re.M)
    words = [sys.executable, "-m", "sphinx", *shlex.split(command[1]), site]
    done = subprocess.run(words, cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def described(site):
    """The full names in the site's inventory of what it documents."""
    entries = zlib.decompress((site / "objects.inv").read_bytes().split(b"\n", 4)[4]).decode()
    return {line.split()[0] for line in entries.splitlines()}


def test_the_site_is_whole_and_works_offline(tmp_path, page):  # noqa: F811
    """It is one test because parallel workers would each build the site."""
    build(tmp_path)

    names = described(tmp_path)
    for module in (wb, wb.network, wb.gallery, wb.ui):
        for name in set(module.__all__) - {"network", "gallery"}:
            shared = getattr(module, name) is getattr(wb, name, None)
            assert f"{wb.__name__ if shared else module.__name__}.{name}" in names

    faults = []
    page.route(re.compile("^(?!file:)"), lambda route: (faults.append(route.request.url), route.abort()))
    page.on("requestfailed", lambda failed: faults.append(failed.url))
    page.on("pageerror", lambda error: faults.append(str(error)))
    equations = 0
    for path in [*sorted(tmp_path.glob("*.html")), *sorted(tmp_path.glob("reference/*.html"))]:
        page.goto(path.as_uri())
        page.evaluate("async () => { await window.MathJax?.startup?.promise; await document.fonts.ready; }")
        assert page.locator(".math:not(:has(mjx-container)), mjx-merror").count() == 0, path.name
        # MathJax shows a command that it does not know in red, as text.
        assert page.locator("mjx-mtext[style*=red]").count() == 0, path.name
        equations += page.locator("mjx-container").count()
    assert faults == [] and equations > 100

    listed = page.locator(".sidebar-tree .toctree-l1 > a").evaluate_all("links => links.map(link => link.pathname)")
    assert {Path(link).stem for link in listed} == {path.stem for path in DOCS.glob("*.md")} - {"index"}
