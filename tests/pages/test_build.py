"""From the blank design to a Gerber file, by the mouse alone."""

import gerbonara
import numpy as np
import pytest
from playwright.sync_api import expect

import workbench as wb
from tests.browser import PATIENCE_MS, new_page, open_dashboard, open_gallery, press, served, upload

WAVELENGTH_MM = 29.9792458
SEARCH_MS = 3 * PATIENCE_MS


class Mouse:
    """Counts the user's clicks. A drop-down list takes two."""

    def __init__(self, page):
        self.page, self.clicks = page, 0

    def press(self, label):
        press(self.page, label)
        self.clicks += 1

    def pick(self, field, option):
        self.page.locator(f".wb-field:visible:has(label:text-is('{field}')) select").select_option(label=option)
        self.clicks += 2

    def open_gallery(self, name):
        open_gallery(self.page, name)
        self.clicks += 2


def step(page, name):
    return page.locator(f".wb-step:has(button:text-is('{name}')) .widget-html-content")


def design_in(copper, outline):
    """What a board house would make of two Gerber files: copper on RO4003C, each strip rolled into a ring."""
    boxes = np.array([np.ravel(region.bounding_box("mm")) for region in gerbonara.GerberFile.open(copper).objects])
    corners = np.reshape([(line.x1, line.y1) for line in gerbonara.GerberFile.open(outline).objects], (-1, 4, 2))
    sheets = []
    for (left, bottom), (right, top) in zip(corners.min(axis=1), corners.max(axis=1), strict=True):
        # The lower plate is a mirror through the middle of a row of patches.
        halves = boxes[np.isclose(boxes[:, 1], bottom, atol=1e-4)]
        halves = halves[np.argsort(halves[:, 0])]
        assert np.diff(halves[:, 0]) == pytest.approx((right - left) / len(halves), abs=1e-4)
        widths, lengths = halves[:, 2] - halves[:, 0], 2 * (halves[:, 3] - bottom)
        ring = wb.PrintedRing(round(widths.mean(), 4), lengths, round(top - bottom, 4), conductivity=5.8e7)
        sheets.append(wb.Sheet((right - left) / (2 * np.pi * WAVELENGTH_MM), ring))
    return wb.with_substrate(wb.Design(sheets))


@pytest.fixture(scope="module")
def page(browser, tmp_path_factory):
    """One page for the module, since opening it costs more than either test."""
    with served(tmp_path_factory.mktemp("state")) as server:
        opened = open_dashboard(new_page(browser), server.url)
        yield opened
        opened.context.close()


def test_twelve_clicks_lead_from_blank_to_the_gerber_of_a_beam_antenna(page, tmp_path):
    page.set_viewport_size({"width": 1366, "height": 768})
    mouse = Mouse(page)
    mouse.open_gallery("blank")
    mouse.press("Build")
    mouse.press("Use this process →")
    mouse.pick("Add a goal", "beam")
    mouse.press("Make it printable")
    expect(step(page, "Printable")).to_have_text("done", timeout=SEARCH_MS)
    expect(page.locator(".wb-stage .wb-facts")).to_contain_text("all can be made")
    mouse.press("Download")
    for label, name in (("↓ Gerber copper", "copper.gbr"), ("↓ Gerber outline", "outline.gbr")):
        with page.expect_download() as download:
            mouse.press(label)
        download.value.save_as(tmp_path / name)
    assert mouse.clicks <= 12
    expect(step(page, "Download")).to_have_text("done")

    page.locator(".wb-copper .plotarea_events").hover(position={"x": 30, "y": 40}, force=True)
    expect(page.locator(".wb-reading")).to_contain_text("ring 1, cell")
    tile = page.locator(".wb-headline .wb-tile").first
    expect(tile).to_contain_text("copper")
    shown = float(tile.locator("b").inner_text().removesuffix(" dB"))

    (figure,) = wb.evaluate(design_in(tmp_path / "copper.gbr", tmp_path / "outline.gbr"), wb.Beam(wb.LineSource()))
    assert (figure.sheet_model, figure.converged) == ("copper", True)
    assert figure.value > 10  # a bare line source has 0 dB
    assert figure.value == pytest.approx(shown, abs=0.01)


def test_the_steps_and_their_result_fit_a_phone(page, tmp_path):
    fed = wb.Design([wb.Sheet(0.7, 1j)], feeds=[wb.CoaxFeed(0.3)], height_mm=3)
    wb.save(wb.Project(fed, [wb.Port(0)], name="fed"), tmp_path / "fed.json")
    page.set_viewport_size({"width": 390, "height": 844})
    upload(page, tmp_path / "fed.json")
    page.wait_for_selector(".wb-title b:text-is('fed')")
    for label in ("Build", "Check", "S11 and ports", "Run this one"):
        press(page, label)
    expect(page.locator(".wb-smith .curve").first).to_be_attached()
    expect(page.locator(".wb-verdict")).to_contain_text("S11, ideal sheets")
    parts = page.locator(":is(.wb-build, .wb-result) :is(button, input, select, .wb-tile, .bqplot):visible")
    edges = parts.evaluate_all("all => all.map(e => e.getBoundingClientRect()).flatMap(r => [r.left, r.right])")
    assert 0 <= min(edges) < max(edges) <= 390
