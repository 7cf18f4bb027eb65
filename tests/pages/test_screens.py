"""The dashboard on large and small screens, by finger and by keyboard, and outside JupyterLab."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser import (
    entry,
    eventually,
    new_page,
    open_dashboard,
    open_gallery,
    press,
    served,
    slider,
    swipe,
    type_into,
)

# Text that is cut short, anything outside the window, and controls or figures that lie on one another.
# A page that `scrolls` may go on below the window.
FAULTS = """(scrolls) => {
  const seen = (query) => [...document.querySelectorAll(query)].filter((e) => e.getBoundingClientRect().width);
  const boxes = '.wb-sidebar > .wb-panel, .wb-grid, .wb-figures, .wb-bench';
  const texts = '.widget-label, button, input[type=text], .wb-caption';
  const faults = [
    ...seen(`${texts}, ${boxes}`).filter((e) => e.scrollWidth > e.clientWidth + 1),
    ...seen(boxes).filter((e) => !scrolls && e.scrollHeight > e.clientHeight + 1),
  ].map((e) => 'clipped: ' + (e.value || e.innerText).slice(0, 40));
  const parts = seen('.wb-control, .wb-chart, .wb-tile, .wb-colorbar, .widget-button, .wb-description, .wb-message');
  parts.forEach((e, i) => {
    const a = e.getBoundingClientRect();
    if (a.left < 0 || a.right > innerWidth || (!scrolls && a.bottom > innerHeight)) faults.push('out: ' + e.innerText);
    for (const f of parts.slice(0, i).filter((f) => !f.contains(e) && !(scrolls && e.closest('.wb-message')))) {
      const b = f.getBoundingClientRect();
      const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
      const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
      if (across > 1 && down > 1) faults.push(`overlap: ${e.innerText} / ${f.innerText}`);
    }
  });
  return faults;
}"""

# Every handle stands at the number in its box, however the ends of its slider have moved.
HANDLES_AGREE = """() => [...document.querySelectorAll('.wb-slider')].filter((row) => row.offsetWidth).every((row) => {
  const slider = row.querySelector('.noUi-target').noUiSlider;
  return Math.abs(slider.get(true) - row.querySelector('input').value) <= slider.options.step;
})"""

# True when nothing lies over the middle of an element, and it is in the window.
IS_ON_TOP = """(e) => {
  const box = e.getBoundingClientRect();
  return e.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2));
}"""

# What VS Code and Colab lack: JupyterLab's classes and theme. The widgets' own variables come with the widgets.
LEAVE_JUPYTER = """() => {
  for (const sheet of [...document.styleSheets].filter((s) => !s.href || s.href.startsWith(location.origin))) {
    const strip = (rules) => {
      for (const rule of rules) {
        if (rule.styleSheet) strip(rule.styleSheet.cssRules);
        if (!rule.style || rule.selectorText?.includes('.wb-')) continue;
        for (const name of [...rule.style]) if (/^--jp-(?!widgets)/.test(name)) rule.style.removeProperty(name);
      }
    };
    try { strip(sheet.cssRules); } catch {}
  }
  for (const e of document.querySelectorAll('[class*="jp-"]')) e.className = e.className.replace(/\\bjp-\\S+/g, '');
  for (const name of ['data-jp-theme-light', 'data-voila']) document.body.removeAttribute(name);
  document.querySelector('.wb-page').classList.remove('wb-page');
  return getComputedStyle(document.body).getPropertyValue('--jp-layout-color0');
}"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with served(tmp_path_factory.mktemp("state"), "--host", "127.0.0.1") as running:
        yield running


def assert_fits(page, scrolls=False):
    """Figures follow a change of size after a pause, so the page has until then."""
    try:
        page.wait_for_function(f"(scrolls) => !({FAULTS})(scrolls).length", arg=scrolls, polling=200, timeout=15_000)
    finally:
        assert page.evaluate(FAULTS, scrolls) == []


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def map_width(page):
    box = page.locator(".wb-map .plotarea_events").bounding_box()
    return box["width"] if box["width"] == pytest.approx(box["height"], abs=1) else 0


@pytest.mark.parametrize(("width", "height", "query"), [(1366, 768, ""), (1920, 1080, "&theme=dark")])
def test_the_first_screen_fits(server, browser, page, width, height, query):
    page = open_dashboard(new_page(browser, width, height), server.url + query)
    assert_fits(page)
    open_gallery(page, "multifunctional")
    expect(page.locator(".wb-description")).to_contain_text("Radiates m = 0 when fed on the right")
    assert_fits(page)
    for change in (lambda: None, page.get_by_label("fine").click, lambda: press(page, "2")):
        change()
        page.wait_for_timeout(500)
        page.wait_for_function(HANDLES_AGREE)
    page.get_by_label("fine").hover()
    expect(page.locator(".wb-help")).to_contain_text("a hundredth of its range")
    eventually(page, lambda: map_width(page) > 0.28 * width)

    page.set_viewport_size({"width": 1366, "height": 400})
    assert page.evaluate(FAULTS, False)
    # A laptop at 150% and at 200%, and the narrowest phone.
    for size in ((910, 512), (683, 384), (360, 640)):
        page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
        assert_fits(page, scrolls=True)


def test_messages_cover_nothing(page, tmp_path):
    with served(tmp_path) as server:
        type_into(slider(open_dashboard(page, server.url), "q₁"), "0.5")
        eventually(page, lambda: list(tmp_path.glob("tuning-*.json")))
        type_into(slider(open_dashboard(page, server.url), "radius 1"), "2.5")
        expect(page.locator(".wb-message:visible")).to_have_count(2)
        assert_fits(page)
        page.set_viewport_size({"width": 390, "height": 844})
        for part in (page.locator(".wb-error"), page.get_by_role("button", name="Restore")):
            eventually(page, lambda part=part: part.evaluate(IS_ON_TOP))


def test_a_phone_keeps_the_field_in_view_of_a_finger_on_any_slider(server, browser, page):
    page = open_dashboard(new_page(browser, 390, 844, touch=True), server.url)
    assert_fits(page, scrolls=True)
    eventually(page, lambda: map_width(page) > 240)
    field, handle = page.locator(".wb-map .bqplot"), slider(page, "radius 3").locator(".noUi-handle")
    assert slider(page, "K").locator(".noUi-handle").evaluate(IS_ON_TOP)
    handle.evaluate("e => e.scrollIntoView({block: 'center'})")
    assert all(part.evaluate(IS_ON_TOP) for part in (field, handle, page.locator(".wb-tile").first))

    # Each touch misses the middle of its handle by as much as a finger does.
    x, y = middle(handle)
    swipe(page, ((x + 15, y + 15), (x + 45, y + 15)))
    expect(entry(page, "radius 3")).not_to_have_value("2.8")
    press(page, "Undo")
    expect(entry(page, "radius 3")).to_have_value("2.8")
    expect(page.locator(".wb-title")).to_have_text("mode-converter")
    page.wait_for_timeout(500)
    x, y = middle(page.locator(".wb-map .wb-handle"))
    swipe(page, ((x + 12, y + 12), (x + 42, y + 12)))
    expect(entry(page, "source ρ")).not_to_have_value("0")

    swipe(page, ((x - 60, y - 60),) * 2, steps=1)
    expect(page.locator(".wb-reading")).to_contain_text("|Ez| = ")
    swipe(page, ((x - 60, y - 60), (x - 90, y - 90)), ((x - 30, y + 60), (x, y + 90)))
    expect(page.locator(".wb-map .wb-reset-zoom")).to_be_visible()

    panels = page.locator(".wb-tabs > :not(.wb-tab-strip, .wb-guest)")
    for tab in ("Media", "Sources", "Synthesise", "Build", "Files", "Far field", "Modes", "S matrix", "Power"):
        page.locator(".wb-grid").evaluate("e => e.scrollTop = 0")
        shown = panels.count()
        press(page, tab)
        eventually(page, lambda shown=shown: panels.count() > shown)
        page.locator(".wb-grid").evaluate("e => e.scrollTop = 0")
        assert_fits(page, scrolls=True)


def test_the_keyboard_finds_named_sliders_and_cannot_lose_work_by_accident(server, page):
    open_dashboard(page, server.url)
    for handle in page.get_by_role("slider").all():
        expect(handle).to_have_accessible_name(re.compile(r"\w"))
    handle = page.get_by_role("slider", name="radius 2 (λ)")
    entry(page, "radius 1").focus()
    page.keyboard.press("Tab")
    expect(handle).to_be_focused()
    expect(handle).to_have_css("outline-width", "2px")
    page.keyboard.press("ArrowRight")
    expect(entry(page, "radius 2")).to_have_value("2.21")

    gallery = page.get_by_role("combobox", name="Open a ready-made project")
    for key in ("ArrowDown", "End", "i"):
        gallery.press(key)
    expect(gallery).to_have_value("illusion")
    # The kernel answers in order, so once this is answered it would have opened the project.
    handle.press("ArrowRight")
    expect(entry(page, "radius 2")).to_have_value("2.22")
    expect(gallery).to_have_value("Gallery…")
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        gallery.press(key)
    expect(page.locator(".wb-title")).to_have_text("reflectionless-converter")


def test_without_jupyterlabs_theme_the_page_keeps_its_colours_and_reflows(server, page):
    def colours():
        parts = {".wb-bench": "background-color", ".wb-title b": "color", ".wb-slider .widget-label": "color"}
        parts |= {".wb-gallery select": "color", ".axislabel": "fill", ".wb-bench .widget-button": "color"}
        style = "(e, name) => getComputedStyle(e).getPropertyValue(name)"
        return [page.locator(part).first.evaluate(style, name) for part, name in parts.items()]

    open_dashboard(page, server.url)
    assert page.evaluate(LEAVE_JUPYTER) == ""
    assert colours() == ["rgb(255, 255, 255)"] + ["rgb(33, 33, 33)"] * 5
    page.add_style_tag(content=":root { --vscode-editor-foreground: #ccc; --vscode-editor-background: #1f1f1f; }")
    assert colours() == ["rgb(31, 31, 31)"] + ["rgb(204, 204, 204)"] * 5
    page.set_viewport_size({"width": 800, "height": 900})
    assert_fits(page, scrolls=True)
