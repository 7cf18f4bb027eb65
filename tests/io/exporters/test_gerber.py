"""Gerber files are written by gerber-writer, and read back here by gerbonara, which shares no code with it."""

import zipfile

import numpy as np
import pytest

import workbench as wb

gerbonara = pytest.importorskip("gerbonara")

MM = 29.9792458
INNER = wb.PrintedRing(2.8, np.linspace(0.5, 5.9, 32), 6.0)
OUTER = wb.PrintedRing([2.0, 0.3, 1.0] * 17, [4.0, 6.0, 0.0] * 17, 6.0)
DESIGN = wb.Design([wb.Sheet(0.5, INNER), wb.Sheet(0.8, OUTER)], height_mm=6)


def boxes(layer):
    return np.array([np.ravel(region.bounding_box("mm")) for region in layer.objects])


def area(region):
    x, y = np.array(region.outline).T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def written(design, folder):
    board = wb.layout(design)
    return board, *map(gerbonara.GerberFile.open, wb.write_layout(board, folder / "board.gbr"))


@pytest.mark.filterwarnings("error::SyntaxWarning")
def test_areas_and_gaps_are_the_designs(tmp_path):
    board, copper, outline = written(wb.with_substrate(DESIGN), tmp_path)
    assert copper.file_attrs[".FileFunction"] == ("Copper", "L1", "Top")
    assert outline.file_attrs[".FileFunction"] == ("Profile", "NP")
    assert all(region.polarity_dark for region in copper.objects)
    metal = sum(np.dot(ring.widths_mm, ring.lengths_mm) for ring in (INNER, OUTER))
    assert sum(map(area, copper.objects)) == pytest.approx(metal, rel=1e-6)

    corners = np.reshape([(line.x1, line.y1) for line in outline.objects], (2, 4, 2))
    assert np.ptp(corners, axis=1) == pytest.approx(np.array([[np.pi * MM, 6], [1.6 * np.pi * MM, 6]]), abs=2e-6)
    origins = np.tile(corners.min(axis=1)[board.piece_sheet.values // 2], 2)
    assert boxes(copper) - origins == pytest.approx(board.copper.values, abs=2e-6)
    lower, upper = boxes(copper)[:64:2], boxes(copper)[1:64:2]
    assert upper[:, 1] - lower[:, 3] == pytest.approx(6 - np.array(INNER.lengths_mm), abs=2e-6)
    assert lower[1:, 0] - lower[:-1, 2] == pytest.approx(np.pi * MM / 32 - 2.8, abs=2e-6)


def test_copper_that_faces_inward_is_seen_from_inside(tmp_path):
    outward, inward = (boxes(written(wb.with_substrate(DESIGN, side=s), tmp_path)[1]) for s in ("inside", "outside"))
    assert inward[:64, [2, 0]] == pytest.approx(np.pi * MM - outward[:64, [0, 2]], abs=2e-6)
    assert inward[:, [1, 3]] == pytest.approx(outward[:, [1, 3]])


def test_the_bundle_holds_everything(tmp_path):
    board = wb.layout(wb.with_substrate(DESIGN))
    assert wb.write_layout(board, tmp_path / "order.ZIP", "../Mode $1$ converter") == [tmp_path / "order.ZIP"]
    with zipfile.ZipFile(tmp_path / "order.ZIP") as archive:
        notes, names = archive.read("README.txt").decode(), set(archive.namelist()) - {"README.txt"}
        copper = gerbonara.GerberFile.from_string(archive.read("Mode-1-converter.gbr").decode())
        assert archive.read("Mode-1-converter-assembly.pdf").startswith(b"%PDF")
    assert len(names) == 5
    assert all(name in notes for name in names)
    assert "0.203 mm thick, εr 3.55, tan δ 0.0027" in notes
    assert len(copper.objects) == board.sizes["piece"]


def test_neither_layer_is_replaced_unless_both_can_be(tmp_path):
    (tmp_path / "board.gbr").write_text("old")
    (tmp_path / "board-outline.gbr").mkdir()
    with pytest.raises(IsADirectoryError):
        wb.write_layout(wb.layout(DESIGN), tmp_path / "board.gbr")
    assert (tmp_path / "board.gbr").read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 2
