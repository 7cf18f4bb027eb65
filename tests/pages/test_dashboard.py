"""The dashboard under voila, used as a person uses it."""

import re
import urllib.error
import urllib.request

import numpy as np
import pytest
from playwright.sync_api import expect

import workbench as wb
from tests.browser import (
    drag,
    entry,
    eventually,
    new_page,
    open_dashboard,
    plotted,
    press,
    saved_project,
    served,
    slider,
    type_into,
    upload,
)
from tests.devices import axial

START = wb.gallery.load("mode-converter")


@pytest.fixture
def server(tmp_path):
    with served(tmp_path / "state") as running:
        yield running


def test_a_drag_redraws_what_the_engine_gives_and_touches_nothing_else(server, page, tmp_path):
    requested = []
    page.on("requestfinished", lambda request: requested.append(request.url))
    open_dashboard(page, server.url)
    before, picture = entry(page, "q₂").input_value(), page.locator(".wb-map image").get_attribute("href")
    drag(page, slider(page, "q₂").locator(".noUi-handle"), 30)
    expect(entry(page, "q₂")).not_to_have_value(before)
    expect(page.locator(".wb-map image")).not_to_have_attribute("href", picture)

    project = saved_project(page, tmp_path)
    changed = [
        a.electric.coefficients != b.electric.coefficients
        for a, b in zip(project.design.sheets, START.design.sheets, strict=True)
    ]
    assert np.argwhere(changed).tolist() == [[0, 2]]
    result = wb.solve(project.design, project.sources[0])
    y, along = plotted(page.locator(".wb-cut").nth(0), 0)
    phi, around = plotted(page.locator(".wb-cut").nth(1), 0)
    circle = 3.5 * np.exp(1j * np.radians(phi))
    for shown, exact in ((along, axial(result, 0 * y, y)), (around, axial(result, circle.real, circle.imag))):
        np.testing.assert_allclose(shown, exact.real, rtol=0, atol=1e-8 * np.abs(exact).max())
    assert all(url.startswith((server.url, "blob:", "data:")) for url in requested)


def test_drags_on_the_figures_undo_in_one_step_each_and_round_nothing(server, page, tmp_path):
    open_dashboard(page, server.url)
    drag(page, page.locator(".wb-map .wb-handle"), 25, -15)
    expect(entry(page, "source ρ")).not_to_have_value("0")
    before = entry(page, "p₀").input_value()
    drag(page, page.locator(".wb-profiles .object_grp").nth(5), 0, -12, steps=20)
    expect(entry(page, "p₀")).not_to_have_value(before)
    moved = saved_project(page, tmp_path)
    handles = 2 * np.pi * np.arange(-5, 6) / 11
    rise = (moved.design.sheets[0].electric(handles) - START.design.sheets[0].electric(handles)).imag
    assert np.flatnonzero(np.abs(rise) > 1e-12).tolist() == [5]
    assert moved.goals[0].source == moved.sources[0] != START.sources[0]

    page.get_by_label("fine").click()
    press(page, "Undo")
    page.keyboard.press("Control+z")
    expect(page.locator("button:text-is('Undo')")).to_be_disabled()
    assert saved_project(page, tmp_path) == START


def test_the_s_matrix_keeps_its_orders_and_a_typed_value_is_undone_from_its_box(server, page):
    def assert_ticks(order):
        ticks = page.locator(".wb-stage .wb-view:visible .axis").first.locator(".tick text")
        expect(ticks).to_have_text([str(-order), "0", str(order)] * 2)

    open_dashboard(page, server.url)
    press(page, "S matrix")
    assert_ticks(13)  # two thirds of ⌈kρ⌉ + 2
    type_into(slider(page, "radius 3"), "3.6")
    assert_ticks(16)
    entry(page, "q₁").press_sequentially("77")
    page.keyboard.press("Control+z")
    expect(entry(page, "q₁")).not_to_have_value(re.compile("77"))
    expect(entry(page, "radius 3")).to_have_value("3.6")
    page.keyboard.press("Control+z")
    assert_ticks(13)


def test_the_whole_journey(server, page, tmp_path):
    open_dashboard(page, server.url)
    page.locator(".wb-toolbar select").select_option("illusion")
    expect(page.locator(".wb-title")).to_have_text("illusion")
    drag(page, slider(page, "radius 1").locator(".noUi-handle"), -12)
    expect(entry(page, "radius 1")).not_to_have_value("2")
    press(page, "Undo")
    expect(entry(page, "radius 1")).to_have_value("2")

    source = wb.LineSource(0.1)
    mine = wb.Project(
        wb.Design([wb.Sheet(r, wb.Profile().with_order(2)) for r in (0.6, 0.9, 1.2)]),
        [source],
        [wb.ModePurity(source, mode=1)],
        name="<b>x</b>",
    )
    wb.save(mine, tmp_path / "mine.json")
    upload(page, tmp_path / "mine.json")
    expect(page.locator(".wb-title")).to_have_text("<b>x</b>")
    assert page.locator(".wb-title b b").count() == 0

    press(page, "Synthesise")
    type_into(page.locator(".wb-field:has-text('Time limit')"), "600")
    press(page, "Start")
    expect(page.locator(".wb-tile").first).to_contain_text(re.compile(r"9\d\.\d+%"))
    press(page, "Far field")
    expect(page.locator(".wb-stage")).to_contain_text("Directivity")
    press(page, "Cancel")
    expect(page.locator(".wb-report:visible")).to_contain_text("Cancelled after")
    press(page, "Keep")
    found = saved_project(page, tmp_path)
    assert wb.evaluate(found.design, found.goals)[0].value > 0.9

    press(page, "Reset")
    expect(entry(page, "q₁")).to_have_value("0")
    upload(page, tmp_path / "saved.json")
    expect(page.locator(".wb-message").first).to_contain_text("Opened saved.json")
    assert saved_project(page, tmp_path) == found


def test_bad_input_is_explained_and_the_design_kept(server, page, tmp_path):
    open_dashboard(page, server.url)
    message = page.locator(".wb-error")
    type_into(slider(page, "radius 1"), "2.5")
    expect(message).to_contain_text("radii must increase")
    expect(entry(page, "radius 1")).to_have_value("1.6")
    (tmp_path / "<i>bad.json").write_text('{"design": ')
    upload(page, tmp_path / "<i>bad.json")
    expect(message).to_contain_text("bad.json")
    (tmp_path / "huge.csv").write_bytes(bytes(21 * 2**20))
    upload(page, tmp_path / "huge.csv")
    expect(message).to_contain_text("the limit for an upload is 20 MB")
    (tmp_path / "large.json").write_bytes(b"x" * (11 * 2**20))
    upload(page, tmp_path / "large.json")
    expect(message).to_contain_text("large.json")
    assert saved_project(page, tmp_path) == START


def test_the_page_says_so_until_its_last_edit_is_answered(server, browser, page, tmp_path):
    page = open_dashboard(new_page(browser, lag_ms=500), server.url)
    saved_project(page, tmp_path)
    (kernel,) = server.kernels()
    kernel.suspend()
    try:
        type_into(slider(page, "M"), "15")
        expect(page.locator(".wb-bench")).to_have_class(re.compile("wb-busy"))
    finally:
        kernel.resume()
    expect(page.locator(".wb-bench")).not_to_have_class(re.compile("wb-busy"))
    expect(page.locator(".wb-badge")).to_contain_text("M too small")


def test_no_kernel_outlives_its_page_and_the_tuning_outlives_both(server, page, tmp_path):
    open_dashboard(page, server.url)
    type_into(slider(page, "q₁"), "0,123456789")
    expect(entry(page, "q₁")).to_have_value("0.123457")
    (first,) = server.kernels()
    page.reload()
    press(page, "Restore")
    expect(entry(page, "q₁")).to_have_value("0.123457")
    eventually(page, lambda: first not in server.kernels())

    type_into(slider(page, "K"), "0")
    eventually(page, lambda: any('"q": []' in path.read_text() for path in (tmp_path / "state").glob("tuning-*")))
    server.kernels()[0].kill()
    page.reload()
    press(page, "Restore")
    expect(entry(page, "K")).to_have_value("0")
    type_into(slider(page, "K"), "5")
    expect(entry(page, "q₁")).to_have_value("0.123457")

    page.goto("about:blank")
    eventually(page, lambda: not server.kernels())


def status(url, **headers):
    try:
        with urllib.request.urlopen(urllib.request.Request(url, headers=headers)) as response:
            return response.status
    except urllib.error.HTTPError as error:
        return error.code


def test_a_class_needs_the_token_and_shares_nothing(browser, page, tmp_path):
    with served(tmp_path / "state", "--host", "127.0.0.1", "--visitors", "2") as server:
        root = server.url.partition("?")[0]
        page.goto(root)
        assert "/login" in page.url
        assert not server.kernels()

        for token in ("wrong", server.url.partition("=")[2]):
            page.get_by_label("Token").fill(token)
            page.get_by_text("Enter").click()
            page.wait_for_selector("text=not right" if token == "wrong" else ".wb-truncation")
        first, second = page, open_dashboard(new_page(browser), server.url)
        type_into(slider(first, "radius 1"), "1.4")
        expect(entry(first, "radius 1")).to_have_value("1.4")
        type_into(slider(second, "M"), "1000")
        expect(second.locator(".wb-error")).to_contain_text("400")
        expect(entry(second, "radius 1")).to_have_value("1.6")
        assert status(server.url) == 503
        for path in ("voila/files/dashboard.ipynb", "voila/api/contents", "api/kernels", "lessons/index.ipynb"):
            assert first.request.get(root + path).status in (403, 404)
        assert not (tmp_path / "state").exists()
        kernels = server.kernels()
    assert len(kernels) == 2
    assert not any(kernel.is_running() for kernel in kernels)


def test_a_local_launch_opens_its_file_with_this_interpreter_on_loopback_only(page, tmp_path):
    wb.save(START.replace(name="from a file"), tmp_path / "mine.json")
    (tmp_path / "kernels/python3").mkdir(parents=True)
    (tmp_path / "kernels/python3/kernel.json").write_text(
        '{"argv": ["false"], "display_name": "x", "language": "python"}'
    )
    with served(tmp_path / "state", "mine.json", cwd=tmp_path, env={"JUPYTER_PATH": str(tmp_path)}) as server:
        assert server.url.startswith("http://127.0.0.1:")
        assert status(server.url, Host="elsewhere.invalid") == 403
        expect(open_dashboard(page, server.url).locator(".wb-title")).to_have_text("from a file")
