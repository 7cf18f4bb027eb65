import csv
from xml.etree import ElementTree

import numpy as np
import pytest

import workbench as wb

SVG = "{http://www.w3.org/2000/svg}"
RINGS = [wb.Sheet(0.1, wb.SteppedProfile([0.5j, 1j, -6j, -0.5j, 0, 2j])), wb.Sheet(0.2, 0.8j)]
LAYOUT = wb.layout(wb.Design(RINGS), height_mm=6)
LENGTHS = 2 * np.pi * np.array([0.1, 0.2]) * 29.9792458


def assert_is_the_layout(boxes):
    """`boxes` holds (left, bottom, right, top) by layer, with y up."""
    outlines = np.array(boxes["OUTLINE"])
    assert outlines[:, 2:] - outlines[:, :2] == pytest.approx(np.array([LENGTHS, [6, 6]]).T, abs=1e-4)
    assert outlines[0, 1] > outlines[1, 3]
    corners = np.tile(outlines[LAYOUT.piece_sheet.values, :2], 2)
    assert np.array(boxes["COPPER"]) - corners == pytest.approx(LAYOUT.copper.values, abs=2e-4)
    assert len(boxes["CELLS"]) == 6 + 13
    ((left, _, right, top),) = boxes["UNMAKEABLE"]
    assert (left, right) == pytest.approx(LENGTHS[0] * np.array([3, 4]) / 6, abs=2e-4)
    assert top < outlines[0, 1]


def test_dxf(tmp_path):
    ezdxf = pytest.importorskip("ezdxf")
    name = "Ω 50%%d ^J <b>\nEOF"
    wb.write_layout(LAYOUT, tmp_path / "board.DXF", name)
    document = ezdxf.readfile(tmp_path / "board.DXF")
    assert document.units == ezdxf.units.MM
    assert not document.audit().has_errors
    boxes = {}
    for outline in document.modelspace().query("LWPOLYLINE"):
        assert outline.closed
        points = np.array(outline.get_points("xy"))
        boxes.setdefault(outline.dxf.layer, []).append([*points.min(axis=0), *points.max(axis=0)])
    assert_is_the_layout(boxes)
    fills = document.modelspace().query("HATCH[layer=='COPPER']")
    assert all(fill.dxf.solid_fill for fill in fills)
    corners = np.array([fill.paths[0].vertices for fill in fills])[..., :2]
    assert np.hstack([corners.min(axis=1), corners.max(axis=1)]) == pytest.approx(np.array(boxes["COPPER"]))
    assert document.modelspace().query("TEXT")[-1].dxf.text.startswith("Ω 50%%%%%%d ^ J <b> EOF:")


def test_svg(tmp_path):
    wb.write_layout(LAYOUT, tmp_path / "board.svg", "</text><script>x</script> & \x00é")
    root = ElementTree.parse(tmp_path / "board.svg").getroot()
    assert [root.get(key) for key in ("width", "height")] == [f"{n}mm" for n in root.get("viewBox").split()[2:]]
    boxes = {}
    for group in root:
        for box in group.iter(f"{SVG}rect"):
            x, y, width, height = (float(box.get(key)) for key in ("x", "y", "width", "height"))
            boxes.setdefault(group.get("id"), []).append([x, -y - height, x + width, -y])
    assert_is_the_layout(boxes)
    assert not list(root.iter(f"{SVG}script"))
    assert list(root.iter(f"{SVG}text"))[-1].text.startswith("</text><script>x</script> &  é:")


def test_cell_table(tmp_path):
    wb.write_cell_table(LAYOUT, tmp_path / "cells.csv", "=1+1")
    rows = list(csv.DictReader((tmp_path / "cells.csv").read_text().splitlines()))
    assert len(rows) == 19
    assert float(rows[1]["phi (deg)"]) == pytest.approx(90)
    assert float(rows[1]["B (mS)"]) == pytest.approx(1e3 / 376.730313)
    assert float(rows[1]["size"]) == LAYOUT["size"].values[1]
    assert [row["makeable"] for row in rows[:6]] == ["yes", "yes", "yes", "no", "yes", "yes"]
    assert "more inductance" in rows[3]["problem"]
    assert "highly inductive" in rows[3]["cautions"]
    assert rows[0]["project"] == "'=1+1"


def test_a_layout_saved_by_the_first_release_is_still_written(tmp_path):
    wb.save_result(LAYOUT.drop_vars(["ring_number", "copper_width", "copper_length"]), tmp_path / "old.nc")
    for name, layout in (("old", wb.load_result(tmp_path / "old.nc")), ("new", LAYOUT)):
        wb.write_layout(layout, tmp_path / f"{name}.svg")
        wb.write_cell_table(layout, tmp_path / f"{name}.csv")
    assert (tmp_path / "old.svg").read_bytes() == (tmp_path / "new.svg").read_bytes()
    old, new = (list(csv.reader((tmp_path / f"{name}.csv").read_text().splitlines())) for name in ("old", "new"))
    assert [row[:-2] for row in old] == [row[:-2] for row in new]


def test_refusals_write_nothing(tmp_path):
    with pytest.raises(wb.DesignError, match=r"\.zip, \.gbr, \.dxf"):
        wb.write_layout(LAYOUT, tmp_path / "board.step")
    with pytest.raises(wb.DesignError, match=r"wb\.layout"):
        wb.write_layout(wb.Design(RINGS), tmp_path / "board.svg")
    assert not list(tmp_path.iterdir())
