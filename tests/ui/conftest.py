import dataclasses

import pytest

import workbench as wb
from workbench.ui.kit.bridge import Courier

SOURCE = wb.LineSource(0.1)
SMALL = wb.Project(
    wb.Design([wb.Sheet(r, wb.Profile(0.5j, [0.2j, 0.1j])) for r in (0.6, 0.9)]),
    [SOURCE],
    [wb.ModePurity(SOURCE, mode=0)],
    "small",
)


@pytest.fixture
def bench():
    """The default dashboard. Any test of it fails if a handler raised something unforeseen."""
    opened, messages = wb.ui.Workbench(), []
    opened.state.observe(lambda change: messages.append(change["new"].text), "message")
    yield opened
    with opened.state.lock:
        opened.close()
        opened.state.background.interrupt()  # a band's search would go on into the next test
    assert not [text for text in messages if text.startswith("Unexpected")]


@pytest.fixture
def downloads(monkeypatch, tmp_path):
    """The files that the page sends to the browser, in order."""
    paths = []

    def save(_, name, content):
        paths.append(tmp_path / name)
        paths[-1].write_bytes(content)

    monkeypatch.setattr(Courier, "download", save)
    return paths


@pytest.fixture
def small(bench):
    bench.project = SMALL
    bench.state.allowance = dataclasses.replace(bench.state.allowance, workers=1)
    return bench


def run(panel):
    panel.runner.start.click()
    panel.runner.job.wait()
