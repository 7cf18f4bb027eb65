"""What is the gallery's, and what carries over from one project to the next."""

import workbench as wb

START = wb.gallery.load("mode-converter")


def test_an_edited_device_is_not_saved_under_the_gallerys_words(bench, downloads):
    files = bench.show("Files")
    bench.M = 30
    assert bench.project.description == START.description
    bench.design = bench.design.with_sheet(0, radius=1.5)
    files.save.click()
    saved = wb.load(downloads[0])
    assert (saved.name, saved.description) == ("mode-converter (edited)", "Edited from the gallery's mode-converter.")
    goals = bench.show("Synthesise").goals
    goals.remove.click()
    goals.add.choose(wb.Beam)
    assert (bench.project.name, bench.project.description) == ("", "")
    for _ in range(3):
        bench.state.undo()
    assert bench.project == START


def test_the_users_own_words_stay(bench):
    bench.show("Files").name.entry.value = "mine"
    bench.design = bench.design.with_sheet(0, radius=1.5)
    assert (bench.project.name, bench.project.description) == ("mine", "Edited from the gallery's mode-converter.")
    bench.project = START.replace(description="as measured")
    bench.design = bench.design.with_sheet(0, radius=1.5)
    assert (bench.project.name, bench.project.description) == ("mode-converter", "as measured")


def test_the_chosen_sheet_stays_through_edits_but_not_into_another_project(bench):
    state = bench.state
    state.sheet, state.kind = 2, "magnetic"
    bench.design = bench.design.with_sheet(0, radius=1.5)
    state.undo()
    assert (state.sheet, state.kind) == (2, "magnetic")
    bench.project = "illusion"
    assert (state.sheet, state.kind) == (0, "electric")
