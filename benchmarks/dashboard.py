"""Slider to paint, the first plot, and five visitors at once, in real Chromium."""

import argparse
import compileall
import statistics
import sys
import tempfile
import time
from itertools import chain
from pathlib import Path

import nbformat

import workbench as wb
from benchmarks.engine import DESIGN, SOURCE
from tests.browser import chromium, new_page, open_dashboard, press, served, slider

ROOT = Path(__file__).parents[1]
TABS = ("Media", "Sources", "Synthesise", "Build", "Files", "Tune", "Far field", "Modes", "S matrix", "Power", "Field")

# From each move of the pointer to the frame after the last change that it causes in the figures.
STOPWATCH = """() => {
  window.lap = {};
  addEventListener('mousemove', () => (window.lap = {start: performance.now()}), true);
  const observer = new MutationObserver(() => requestAnimationFrame(() => (window.lap.end = performance.now())));
  for (const part of document.querySelectorAll('.wb-plots, .wb-stage, .wb-headline'))
    observer.observe(part, {subtree: true, attributes: true, childList: true});
}"""
SETTLED = "() => window.lap.end && performance.now() - window.lap.end > 350 && window.lap.end - window.lap.start"


def page_server(folder, function, project=""):
    """Serve one function of `benchmarks.pages`, through the same launcher as the dashboard."""
    notebook = folder / f"{function}.ipynb"
    cell = nbformat.v4.new_code_cell(f"from benchmarks.pages import {function}\n{function}()")
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), notebook)
    code = (
        "import sys, pathlib; from workbench.cli.server.voila_app import Address, Launch, serve; "
        "serve(pathlib.Path(sys.argv[1]), Address(), Launch(sys.argv[2]), browser=False)"
    )
    return served(
        folder, str(notebook), str(project), command=(sys.executable, "-c", code), env={"PYTHONPATH": str(ROOT)}
    )


def laps(pages, label, offsets):
    """Drag a slider through `offsets` pixels on all `pages` at once, and return the milliseconds to each paint."""
    grips, times = [], []
    for page in pages:
        box = slider(page, label).locator(".noUi-handle").bounding_box()
        grips.append((page, box["x"] + box["width"] / 2, box["y"] + box["height"] / 2))
        page.mouse.move(*grips[-1][1:])
        page.mouse.down()
        page.wait_for_timeout(300)
    for offset in offsets:
        for page, x, y in grips:
            page.mouse.move(x + offset, y)
        times += [page.wait_for_function(SETTLED, polling=100).json_value() for page in pages]
    for page in pages:
        page.mouse.up()
        page.wait_for_timeout(1000)
    return times


def slider_to_paint(browser, folder):
    wb.save(wb.Project(DESIGN, [SOURCE], [wb.ModePurity(SOURCE, mode=2)]), folder / "five.json")
    for name, project in (("five sheets", folder / "five.json"), ("mode-converter", "mode-converter")):
        with page_server(folder, "replaying", project) as server:
            page = open_dashboard(new_page(browser), server.url)
            for tab in TABS:
                press(page, tab)
                page.wait_for_timeout(700)
            page.evaluate(STOPWATCH)
            # Each position is new, so that nothing is answered from a cache. Short drags, live and replayed in turn,
            # share whatever else the machine is doing.
            for label, offsets in (("q₂", range(1, 9)), ("radius 1", range(-1, -9, -1))):
                drags = [laps([page], label, offsets) for _ in range(6)]
                live, ready = (statistics.median(chain(*drags[first::2])) for first in (0, 1))
                print(
                    f"{name}, {label}: {live:.0f} ms live, {ready:.0f} precomputed, {live / ready:.2f}x (target 1.2x)"
                )
            page.context.close()


def seconds_to_first_plot(browser, url):
    page, start = new_page(browser), time.perf_counter()
    page.goto(url, wait_until="commit")
    page.wait_for_function(
        "[...document.querySelectorAll('.curve path.line')].some((e) => e.getBoundingClientRect().width > 50)"
    )
    elapsed = time.perf_counter() - start
    page.goto("about:blank")
    page.wait_for_timeout(1500)
    page.context.close()
    return elapsed


def first_plot(browser, folder):
    with page_server(folder, "four_figures") as bare_server, served(folder / "empty") as server:
        pairs = [[seconds_to_first_plot(browser, s.url) for s in (bare_server, server)] for _ in range(6)]
    bare, ours = map(statistics.median, zip(*pairs[1:], strict=True))
    print(f"first plot: {ours:.2f} s, bare page {bare:.2f} s, {ours / bare:.2f}x (target 1.2x)")


def visitors(browser, folder):
    with served(folder, "--host", "127.0.0.1") as server:
        pages, start = [new_page(browser) for _ in range(5)], time.perf_counter()
        for page in pages:
            page.goto(server.url, wait_until="commit")
        for page in pages:
            page.wait_for_selector(".wb-map image")
        print(f"five visitors arriving together all have their plots after {time.perf_counter() - start:.1f} s")
        for page in pages:
            page.wait_for_timeout(500)
            page.evaluate(STOPWATCH)
        alone = statistics.median(laps(pages[:1], "q₂", range(1, 13)))
        used = sum(sum(kernel.cpu_times()[:2]) for kernel in server.kernels())
        times = laps(pages, "q₁", range(1, 13))
        used = sum(sum(kernel.cpu_times()[:2]) for kernel in server.kernels()) - used
        together = statistics.median(times)
        print(f"slider to paint: {alone:.0f} ms alone, {together:.0f} ms with five dragging, {together / alone:.1f}x")
        print(f"kernel processor time for each update: {1e3 * used / len(times):.0f} ms")
        memory = statistics.mean(kernel.memory_info().rss for kernel in server.kernels())
        print(f"resident memory for each visitor: {memory / 1e6:.0f} MB")


def main():
    parts = {"paint": slider_to_paint, "load": first_plot, "visitors": visitors}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    compileall.compile_dir(ROOT / "workbench", quiet=1)  # as an installed package is
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        for name in [only] if only else parts:
            parts[name](browser, Path(folder))


if __name__ == "__main__":
    main()
