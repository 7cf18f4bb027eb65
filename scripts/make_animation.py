"""Record a drag of the real dashboard in Chromium, and take its screenshot.

From the checkout: python -m scripts.make_animation

A frame is taken once the page has answered each move, so the film plays at one pace however busy the machine was.
"""

import io
import tempfile
from pathlib import Path

from PIL import Image

import workbench as wb
from scripts.draw_diagrams import IMAGES
from tests.browser import chromium, eventually, new_page, open_dashboard, press, served, slider, type_into, upload

FRAME_MS, WIDTH = 130, 1100
# Screenshots leave the pointer out.
POINTER = """() => {
  const pointer = document.body.appendChild(document.createElement("div"));
  pointer.style = "position: fixed; z-index: 9999; pointer-events: none; left: -40px";
  pointer.innerHTML = `<svg width="18" height="26"><path d="M1 1v19l5-4 3 8 3-1-3-8h7z" stroke="white"/></svg>`;
  const follow = (event) => Object.assign(pointer.style, { left: `${event.clientX}px`, top: `${event.clientY}px` });
  addEventListener("pointermove", follow, true);
}"""


def still(page, quiet_ms=500):
    """A picture of the page once it has stopped changing."""
    shots = [page.screenshot()]
    while len(shots) < 2 or shots[-1] != shots[-2]:
        page.wait_for_timeout(quiet_ms)
        shots.append(page.screenshot())
    return Image.open(io.BytesIO(shots[-1])).convert("RGB")


def steer_the_beam(page, folder):
    """Frames of the beam's slider dragged out and back, with its directivity and its power held."""
    beam = wb.gallery.load("beam")
    goals = [*beam.goals, wb.RadiatedPower(beam.sources[0], aim=3)]
    wb.save(wb.Project(beam.design, beam.sources, goals, "Steered beam"), folder / "steered.json")
    upload(page, folder / "steered.json")
    page.wait_for_selector(".wb-title b:text-is('Steered beam')")
    press(page, "Tune")
    type_into(slider(page, "extent"), "3.6")
    type_into(slider(page, "contrast"), "-7")
    press(page, "✕")
    page.get_by_label("hold the goals").check()
    handle = slider(page, "beam φ").locator(".noUi-handle")
    handle.wait_for()
    still(page, 1500)
    page.evaluate(POINTER)
    box = handle.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    frames, field = [still(page)], page.locator(".wb-map image").first
    for dx in [*range(1, 16), *range(14, -1, -1)]:
        before = field.get_attribute("href")
        page.mouse.move(x + dx, y)
        eventually(page, lambda before=before: field.get_attribute("href") != before)
        frames.append(still(page))
    page.mouse.up()
    return frames


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as state, served(state) as server, chromium() as browser:
        page = open_dashboard(new_page(browser), server.url)
        still(page, 1500).save(IMAGES / "dashboard.png", optimize=True)
        film = steer_the_beam(page, Path(state))
    first, *rest = (frame.resize((WIDTH, WIDTH * frame.height // frame.width), Image.LANCZOS) for frame in film)
    durations = [5 * FRAME_MS] + [FRAME_MS] * len(rest)
    first.save(IMAGES / "drag.webp", save_all=True, append_images=rest, duration=durations, loop=0, quality=76)
