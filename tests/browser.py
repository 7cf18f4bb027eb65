"""Starting the real server and driving real Chromium, for the browser tests, the benchmarks and the screenshot."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

import workbench as wb

CHROMIUM = os.environ.get("CHROMIUM") or next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
PATIENCE_MS = 60_000
# Holding back what the page sends to its kernel makes a race in a test, or in the dashboard, show every time.
LAG_MS = int(os.environ.get("LAG_MS", "0"))
_LAG = """{
  const send = WebSocket.prototype.send;
  WebSocket.prototype.send = function (data) { setTimeout(() => send.call(this, data), LAG_MS); };
}"""
_NOTE_CLICK = """() => {
  window.wasOnButton = false;
  addEventListener('click', (e) => (window.wasOnButton = !!e.target.closest('button')), {capture: true, once: true});
}"""


class Server(NamedTuple):
    url: str
    process: subprocess.Popen

    def kernels(self):
        found = []
        for child in psutil.Process(self.process.pid).children():
            try:
                found += [child] * any("ipykernel" in word for word in child.cmdline())
            except psutil.NoSuchProcess:
                continue
        return found


@contextmanager
def served(state_folder, *arguments, command=(sys.executable, "-m", "workbench"), **options):
    """`workbench ARGUMENTS` on a free loopback port."""
    environment = os.environ | {"WORKBENCH_STATE": str(state_folder)} | options.pop("env", {})
    words = [*command, *arguments, "--port", "0", "--no-browser"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, env=environment, **options) as process:
        try:
            yield Server(process.stdout.readline().removeprefix("Serving ").strip(), process)
        finally:
            process.terminate()


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        yield browser
        browser.close()


def new_page(browser, width=1366, height=768, lag_ms=LAG_MS, touch=False):
    page = browser.new_context(viewport={"width": width, "height": height}, has_touch=touch, is_mobile=touch).new_page()
    page.set_default_timeout(PATIENCE_MS)
    if lag_ms:
        page.add_init_script(_LAG.replace("LAG_MS", str(lag_ms)))
    return page


def open_dashboard(page, url):
    page.goto(url)
    page.wait_for_selector(".wb-map image")
    page.wait_for_function("document.querySelectorAll('.wb-plots .curve').length >= 4")
    page.wait_for_selector(".wb-truncation .noUi-handle")
    return page


def open_gallery(page, name):
    """Open a device other than the one on show, and wait for the kernel to have sent all of it."""
    page.locator(".wb-gallery select").select_option(name)
    page.wait_for_selector(f".wb-title b:text-is('{name}')")
    page.wait_for_function("document.querySelector('.wb-gallery select').selectedIndex === 0")


def slider(page, label):
    """The visible row of the slider whose label starts with `label`."""
    return page.locator(f".wb-slider:visible:has(.widget-label:text-matches('^{label}( |$)'))").first


def drag(page, handle, dx, dy=0, steps=8):
    handle.scroll_into_view_if_needed()
    box = handle.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + dx, y + dy, steps=steps)
    page.mouse.up()


def swipe(page, *strokes, steps=5):
    """Move one finger for each of `strokes`, ((x, y), (x, y)), all together."""
    session = page.context.new_cdp_session(page)
    for step in range(steps + 1):
        places = [np.add(start, np.subtract(end, start) * step / steps) for start, end in strokes]
        points = [{"x": x, "y": y, "id": finger} for finger, (x, y) in enumerate(places)]
        session.send("Input.dispatchTouchEvent", {"type": "touchMove" if step else "touchStart", "touchPoints": points})
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    session.detach()


def type_into(row, text):
    row.locator("input[type=text]").fill(text)
    row.locator("input[type=text]").press("Enter")


def press(page, label):
    """Click a button; and again if the answer to an earlier edit moved it away between the press and the release."""
    for _ in range(3):
        page.evaluate(_NOTE_CLICK)
        page.locator(f"button:visible:text-is('{label}')").first.click()
        if page.evaluate("window.wasOnButton"):
            return
    raise AssertionError(f"{label} does not stay under the pointer")


def plotted(figure, row):
    """The (x, y) that the browser has bound to one curve of a figure."""
    points = figure.locator(".curve").nth(row).evaluate("curve => curve.__data__.values.map(p => [p.x, p.y])")
    return np.array(points, float).T


def eventually(page, condition):
    """Wait until `condition()` is true, and return it."""
    for _ in range(PATIENCE_MS // 100):
        if outcome := condition():
            return outcome
        page.wait_for_timeout(100)
    raise AssertionError("the condition never came true")


def entry(page, label):
    return slider(page, label).locator("input[type=text]")


def saved_project(page, folder):
    """The project as the page has it, through its own Save button."""
    press(page, "Files")
    with page.expect_download() as download:
        press(page, "Save project")
    download.value.save_as(folder / "saved.json")
    press(page, "Tune")
    page.wait_for_selector(".wb-tune")  # it is the kernel that changes the tab
    return wb.load(folder / "saved.json")


def upload(page, path):
    press(page, "Files")
    page.locator(".wb-upload:visible input").set_input_files(path)
