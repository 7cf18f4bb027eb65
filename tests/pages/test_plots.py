"""Reading values off the plots, and zooming them. The tests share one page, and each opens a device of its own."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import workbench as wb
from tests.browser import eventually, new_page, open_dashboard, open_gallery, press, served
from tests.devices import axial


@pytest.fixture(scope="module")
def page(browser, tmp_path_factory):
    with served(tmp_path_factory.mktemp("state")) as server:
        yield open_dashboard(new_page(browser), server.url)


def solved(page, name):
    open_gallery(page, name)
    page.wait_for_timeout(500)  # a figure takes its new size after a pause
    project = wb.gallery.load(name)
    return wb.solve(project.design, project.sources[0])


def point_at(page, chart, across, up):
    area = chart.locator(".plotarea_events").bounding_box()
    page.mouse.move(area["x"] + across * area["width"], area["y"] + (1 - up) * area["height"], steps=2)


def read(page, chart, across, up):
    """The numbers shown for a point of a chart, by name."""
    page.mouse.move(0, 0)
    expect(page.locator(".wb-reading")).to_have_count(0)
    area = chart.locator(".plotarea_events").bounding_box()
    page.mouse.move(area["x"] + across * area["width"], area["y"] + (1 - up) * area["height"])
    found = re.findall(r"([^\n,=]+) = ([-\d.e]+)", chart.locator(".wb-reading").inner_text().replace("−", "-"))
    return {name.strip(): float(number) for name, number in found}


def ticks(chart):
    return chart.locator(".axis").first.locator(".tick text")


def test_a_curve_is_read_in_the_browser_alone_and_the_map_by_the_kernel(page):
    result, circle = solved(page, "illusion"), page.locator(".wb-cut").nth(1)
    page.evaluate("""() => {
      const send = WebSocket.prototype.send;
      window.sent = 0;
      WebSocket.prototype.send = function (data) { window.sent++; send.call(this, data); };
    }""")
    shown = read(page, circle, 0.625, 0.5)
    place = 3.6 * np.exp(1j * np.radians(shown["φ"]))
    assert shown["φ"] == pytest.approx(45, abs=1)
    assert shown["this design"] == pytest.approx(axial(result, place.real, place.imag).real, rel=1e-4)
    assert shown["desired"] == pytest.approx(shown["this design"], abs=200)
    shown = read(page, page.locator(".wb-profiles"), 0.8, 0.9)
    profile = wb.design_of(result).sheets[2].electric
    assert shown["η₀B of sheet 3"] == pytest.approx(profile(np.radians(shown["φ"])).imag, rel=1e-4)
    assert page.evaluate("window.sent") == 0

    shown = read(page, page.locator(".wb-map"), 0.9, 0.75)
    assert (shown["x"], shown["y"]) == pytest.approx((0.8 * 4.35, 0.5 * 4.35), abs=0.03)
    assert shown["|Ez|"] == pytest.approx(abs(axial(result, shown["x"], shown["y"])), rel=0.01)
    assert page.evaluate("window.sent") > 0


def test_a_box_the_wheel_and_a_pan_change_the_view_and_two_ways_reset_it(page):
    solved(page, "cloak")
    circle, field = page.locator(".wb-cut").nth(1), page.locator(".wb-map")
    point_at(page, circle, 0.49, 0.5)
    page.mouse.down()
    point_at(page, circle, 0.76, 0.5)
    page.mouse.up()
    expect(ticks(circle)).to_have_text(["0", "20", "40", "60", "80"])
    assert read(page, circle, 0.5, 0.5)["φ"] == pytest.approx(45, abs=2)
    circle.get_by_role("button", name="Reset zoom").click()
    expect(ticks(circle)).to_have_count(5)
    expect(ticks(circle).last).to_have_text("180")

    point_at(page, field, 0.75, 0.5)
    page.keyboard.down("Control")
    page.mouse.wheel(0, -100)
    page.keyboard.up("Control")
    expect(field.locator(".wb-reset-zoom")).to_be_visible()
    assert read(page, field, 0.75, 0.5)["x"] == pytest.approx(1.35 / 2, abs=0.01)
    page.keyboard.down("Shift")
    page.mouse.down()
    point_at(page, field, 0.85, 0.5)
    page.mouse.up()
    page.keyboard.up("Shift")
    eventually(page, lambda: read(page, field, 0.85, 0.5)["x"] == pytest.approx(1.35 / 2, abs=0.01))
    field.locator(".plotarea_events").dblclick(position={"x": 20, "y": 20}, force=True)
    expect(field.locator(".wb-reset-zoom")).to_have_count(0)
    expect(page.locator(".wb-title")).to_have_text("cloak")  # looking is no edit


def test_the_far_field_gives_its_beam_in_either_form(page):
    result = solved(page, "beam")
    far, stage = wb.far_field(result), page.locator(".wb-stage")
    press(page, "Far field")
    expect(stage).to_contain_text(f"beamwidth {np.degrees(far.beamwidth.item()):.1f}°")
    expect(stage).to_contain_text(f"side lobes −{-far.side_lobe_level.item():.1f} dB")
    expect(stage).to_contain_text(f"front/back {far.front_to_back.item():.1f} dB")
    press(page, "Cartesian")
    chart = stage.locator(".wb-chart:visible")
    expect(ticks(chart).last).to_have_text("180")
    eventually(page, lambda: chart.locator(".plotarea_events").bounding_box()["width"] > 400)
    shown = read(page, chart, 0.51, 0.5)
    directivity = wb.far_field(result, np.radians(shown["φ"])).directivity.item()
    assert shown["directivity"] == pytest.approx(10 * np.log10(directivity), rel=1e-4)
    press(page, "Field")
    expect(page.locator(".wb-map")).to_be_visible()
