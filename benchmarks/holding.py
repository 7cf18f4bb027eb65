"""What holding the goals costs a drag in real Chromium, and how well it holds them."""

import re
import statistics
import tempfile
from pathlib import Path

import workbench as wb
from benchmarks.dashboard import SETTLED, STOPWATCH
from tests.browser import chromium, entry, eventually, new_page, open_dashboard, press, served, slider

MOVES, TRAVEL, ROUNDS = 20, 0.1, 3
# A mouse moves by whole pixels, so the values come from the slider's own events, while the button is down.
MOVE = """(track, value) => {
  window.lap = {start: performance.now()};
  track.noUiSlider.set(value);
}"""


def purity(page):
    return float(re.match(r"[\d.]+", page.locator(".wb-tile b").first.inner_text())[0])


def drag(page, label, travel):
    """The milliseconds to each paint, the purity in % after each move, and the purity once the page has settled."""
    row, times, purities = slider(page, label), [], []
    start = float(entry(page, label).input_value())
    row.locator(".noUi-handle").hover()
    page.mouse.down()
    page.wait_for_timeout(500)
    for move in range(1, MOVES + 1):
        row.locator(".noUi-target").evaluate(MOVE, start + travel * move / MOVES)
        times.append(page.wait_for_function(SETTLED, polling=100).json_value())
        purities.append(purity(page))
    assert abs(float(entry(page, label).input_value()) - start - travel) < 0.02 * abs(travel)
    page.mouse.up()
    page.wait_for_timeout(1000)
    eventually(page, lambda: "polishing" not in page.locator(".wb-hold").inner_text())
    settled = purity(page)
    press(page, "Undo")
    eventually(page, lambda: float(entry(page, label).input_value()) == start)
    page.wait_for_timeout(1000)
    return times, purities, settled


def held_against_plain(page):
    times, least, settled = {False: [], True: []}, [], []
    for holding in (False, True) * ROUNDS:
        page.get_by_label("hold the goals").set_checked(holding)
        page.wait_for_timeout(1000)
        # Unheld, the slider's step is 0.01 λ, so its twenty moves go twice as far.
        laps, purities, at_rest = drag(page, "radius 2", TRAVEL if holding else 2 * TRAVEL)
        times[holding] += laps
        least += [min(purities)] * holding
        settled += [at_rest] * holding
    plain, held = (statistics.median(times[holding]) for holding in (False, True))
    print(f"radius 2 by {TRAVEL} λ in {MOVES} moves, held: least {least}% (target 99%), polished {settled}%")
    print(f"slider to paint: {held:.0f} ms held, {plain:.0f} plain, {held / plain:.2f}x (target 2x)")


def printed_against_ideal(browser, folder):
    project = wb.gallery.load("printed-converter")
    rings = [wb.Sheet(sheet.radius, sheet.ring.profile) for sheet in project.design.sheets if sheet.ring]
    medians = []
    for design in (wb.Design(rings), project.design):
        wb.save(project.replace(design=design), folder / "device.json")
        with served(folder / str(len(medians)), str(folder / "device.json")) as server:
            page = open_dashboard(new_page(browser), server.url)
            page.wait_for_timeout(5000)
            page.evaluate(STOPWATCH)
            medians.append(statistics.median(drag(page, "q₁", 0.4)[0]))
            page.context.close()
    ideal, printed = medians
    print(f"a coefficient of printed-converter: {printed:.0f} ms, as ideal sheets {ideal:.0f}, {printed / ideal:.2f}x")


def main():
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        with served(Path(folder, "state")) as server:
            page = open_dashboard(new_page(browser), server.url)
            page.evaluate(STOPWATCH)
            held_against_plain(page)
            page.context.close()
        printed_against_ideal(browser, Path(folder))


if __name__ == "__main__":
    main()
