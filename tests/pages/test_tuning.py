"""Holding the goals, and tuning a printed design, in real Chromium."""

import re
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

import workbench as wb
from tests.browser import entry, open_dashboard, press, saved_project, served, slider

START = wb.gallery.load("mode-converter")


@contextmanager
def held_down(page, label, pixels):
    """Drag a slider, and let go after the block."""
    box = slider(page, label).locator(".noUi-handle").bounding_box()
    x, y, before = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, entry(page, label).input_value()
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + pixels, y)
    expect(entry(page, label)).not_to_have_value(before)
    yield
    page.mouse.up()


def test_a_held_drag_keeps_the_goal_moves_the_other_sliders_and_is_one_step(page, tmp_path):
    with served(tmp_path / "state") as server:
        open_dashboard(page, server.url)
        before = entry(page, "q₁").input_value()
        page.get_by_label("hold the goals").check()
        expect(slider(page, "f")).to_be_visible()  # the kernel has heard, and has narrowed the radius sliders
        with held_down(page, "radius 2", 12):
            expect(entry(page, "q₁")).not_to_have_value(before)
            expect(page.locator(".wb-hold")).to_contain_text("holding")
        expect(page.locator(".wb-hold .wb-note")).to_have_text("")
        expect(page.locator(".wb-tile b").first).to_have_text(re.compile(r"^(99|100)"))
        press(page, "Undo")
        expect(entry(page, "radius 2")).to_have_value("2.2")
        expect(page.locator("button:text-is('Undo')")).to_be_disabled()
        assert saved_project(page, tmp_path) == START
        press(page, "Redo")
        expect(entry(page, "radius 2")).not_to_have_value("2.2")
        held = saved_project(page, tmp_path)
    assert held.design.radii[1] > 2.25
    assert wb.evaluate(held.design, held.goals)[0].value > 0.99
    assert wb.evaluate(START.design.with_sheet(1, radius=held.design.radii[1]), held.goals)[0].value < 0.9


def test_a_printed_design_shows_the_fast_model_under_the_hand_and_then_its_copper(page, tmp_path):
    process, source = wb.Process(), wb.LineSource(0.1)
    design = process.printed(wb.Design([wb.Sheet(r, wb.Profile(1j, [0.3j])) for r in (0.4, 0.7)]))
    wb.save(wb.Project(design, [source], [wb.ModePurity(source, 0)], process=process), tmp_path / "printed.json")
    with served(tmp_path / "state", str(tmp_path / "printed.json")) as server:
        tile = open_dashboard(page, server.url).locator(".wb-tile").first
        expect(tile.locator("em")).to_have_text("copper")
        with held_down(page, "q₁", 10):
            expect(tile.locator("em")).to_have_text("fast model")
        expect(tile.locator("em")).to_have_text("copper")
        shown, saved = float(tile.locator("b").inner_text().rstrip("%")), saved_project(page, tmp_path)
    assert saved.design.sheets[1].ring.lengths_mm != design.sheets[1].ring.lengths_mm
    assert shown == pytest.approx(100 * wb.evaluate(saved.design, saved.goals)[0].value, abs=0.06)
