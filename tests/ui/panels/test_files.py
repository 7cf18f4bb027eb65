"""What the Files panel downloads."""

import pytest

from workbench.ui.kit.controls import Entry
from workbench.ui.kit.parts import descendants
from workbench.ui.state.transfer import file_name


@pytest.mark.parametrize(
    ("view", "present", "absent"), [("Field", ["dB", "x (mm)"], "irectivity"), ("Far field", ["irectivity"], "x (mm)")]
)
def test_the_figure_follows_the_view_on_show(small, downloads, view, present, absent):
    small.state.quantity, small.state.units = "dB", "SI"
    small.show(view)
    files = small.show("Files")
    files.export.choose(".svg")
    files.download.click()
    drawn = downloads[0].read_text(encoding="utf-8")
    assert all(words in drawn for words in present)
    assert absent not in drawn


@pytest.mark.parametrize(
    ("stem", "name"), [("blank (edited)-ports", "blank_edited-ports"), ("../a b", "a_b"), ("(-)", "design")]
)
def test_a_file_name_has_one_separator_between_words(stem, name):
    assert file_name(stem, ".csv") == f"{name}.csv"


def test_no_box_says_default(small):
    for tab in ("Tune", "Media", "Sources", "Synthesise", "Files"):
        boxes = [part for part in descendants(small.show(tab)) if isinstance(part, Entry)]
        assert [box.label for box in boxes if "default" in box.entry.placeholder] == []
    more = small.show("Synthesise").more.controls
    assert [more[name].entry.placeholder for name in ("K", "max_sheets", "min_power")] == ["2", "2", "0.5"]
