"""The course under `workbench lessons`, read as a student reads it."""

import re

import nbformat
import pytest
from playwright.sync_api import expect

from tests.browser import drag, eventually, new_page, served
from workbench.cli.server.launcher import notebook_folder

# For each lesson: the slider to drag on each of its panels, and how many still figures it has.
LESSONS = {
    "1-cylindrical-waves": (["m", "source ρ"], 0),
    "2-one-sheet": (["q₁"], 1),
    "3-cascades": (["q₁", "gap"], 1),
    "4-choosing-m": (["M", "source φ", "b"], 1),
    "5-paper-devices": (["q₁"], 5),
    "6-your-own-design": (["radius 3"], 1),
    "7-table-to-layout": (["p₀"], 1),
    "8-patches": (["gap", "pitch"], 1),
    "9-feeds-and-bandwidth": (["height", "radius", "q₁"], 1),
}
MARKS = "views => [...views.querySelectorAll('.curve path, image')].map(m => m.getAttribute('d') ?? m.href?.baseVal)"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with served(tmp_path_factory.mktemp("state"), "lessons") as running:
        yield running


def occurrences(text, name):
    notebook = nbformat.read(notebook_folder() / "lessons" / f"{name}.ipynb", as_version=4)
    return sum(cell.source.count(text) for cell in notebook.cells)


def assert_a_drag_redraws(page, board, label):
    views = board.locator(".wb-board-views")
    row = board.locator(f".wb-slider:visible:has(.widget-label:text-matches('^{label}( |$)'))")
    expect(views.locator(".curve path").first).to_be_attached()
    expect(row.locator(".noUi-handle")).to_be_visible()
    # Twice, because the first change could be the plot's first painting.
    for pixels in (-12, 18):
        value, before = row.locator("input[type=text]").input_value(), views.evaluate(MARKS)
        drag(page, row.locator(".noUi-handle"), pixels, steps=2)
        expect(row.locator("input[type=text]")).not_to_have_value(value)
        eventually(page, lambda before=before: views.evaluate(MARKS) != before)


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_is_drawn_whole_from_this_server_and_its_sliders_move_its_plots(server, page, name):
    labels, figures = LESSONS[name]
    answered = []
    page.on("response", lambda response: answered.append(response.url))
    page.goto(f"{server.url}voila/render/{name}.ipynb")

    expect(page.locator(".wb-board")).to_have_count(len(labels))
    expect(page.locator("mjx-container[display]")).to_have_count(occurrences("$$", name) // 2)
    expect(page.locator(".jp-RenderedImage img, .jp-RenderedSVG img")).to_have_count(figures)
    widths = page.locator(".wb-drawing img").evaluate_all("images => images.map(image => image.naturalWidth)")
    assert len(widths) == occurrences("<img", name) and all(widths)
    for board, label in zip(page.locator(".wb-board").all(), labels, strict=True):
        assert_a_drag_redraws(page, board, label)

    answer = page.locator("details p").first
    expect(answer).to_be_hidden()
    page.locator("summary").first.click()
    expect(answer).to_be_visible()
    assert not page.locator("mjx-merror, .wb-error:visible, [data-mime-type$='stderr']").count()
    assert not re.search(r"\$|Traceback|import |<Figure", page.locator("#rendered_cells").text_content())
    assert page.evaluate("[...document.fonts].some(font => font.family.includes('MJX') && font.status == 'loaded')")
    assert all(url.removeprefix("blob:").startswith(server.url) for url in answered)


def test_the_address_opens_the_index_and_links_lead_on_and_back_in_one_theme_leaving_no_kernels_behind(server, page):
    earlier = set(server.kernels())
    page.goto(f"{server.url}?theme=dark")
    for link, heading in (("1. Cylindrical", "1. Cylindrical"), ("2. One", "2. One"), ("All lessons", "nine lessons")):
        expect(page.locator("mjx-container").first).to_be_visible()
        page.get_by_role("link", name=link).first.click()
        expect(page.locator("h1")).to_contain_text(heading)
        expect(page.locator("body")).to_have_attribute("data-jp-theme-light", "false")
    eventually(page, lambda: len(set(server.kernels()) - earlier) == 1)


def test_a_lesson_uses_the_width_of_a_phone_and_of_a_large_screen(server, browser, page):
    def width(query):
        return page.locator(query).first.bounding_box()["width"]

    page = new_page(browser, 390, 844, touch=True)
    page.goto(f"{server.url}voila/render/2-one-sheet.ipynb")
    page.wait_for_selector(".wb-map image")
    eventually(page, lambda: width(".wb-map .plotarea_events") > 250)
    assert width(".jp-RenderedMarkdown p:visible") > 340
    assert width(".wb-coefficient .noUi-target") > 100
    assert page.locator("#rendered_cells").evaluate("e => e.scrollWidth") <= 390
    page.set_viewport_size({"width": 1920, "height": 1080})
    page.locator(".wb-map").scroll_into_view_if_needed()  # bqplot lays out only what is in view
    eventually(page, lambda: width(".wb-map .plotarea_events") > 450)
