import pytest

import workbench as wb
from workbench.model.boards import board_faces, board_owners, moved_with_board

SHEETS = wb.Design([wb.Sheet(1, 1j), wb.Sheet(1.1, 2j)])


@pytest.mark.parametrize(
    ("side", "owners", "faces"), [("inside", [1, 1, 3, 3], [0, 2]), ("outside", [0, 0, 2, 2], [1, 3])]
)
def test_a_face_belongs_to_the_sheet_on_its_board(side, owners, faces):
    design = wb.with_substrate(SHEETS, side=side)
    assert (board_owners(design), board_faces(design)) == (owners, faces)


@pytest.mark.parametrize("core", [wb.PEC, wb.Medium(4)])
def test_the_surface_of_a_core_is_no_board(core):
    assert board_faces(wb.Design([wb.Sheet(1), wb.Sheet(1.1, 2j)], [core, wb.Medium(), wb.Medium()])) == []


def test_a_board_moves_with_its_sheet():
    moved = moved_with_board(wb.with_substrate(SHEETS), 1, 0.7)
    assert moved.radii == pytest.approx(wb.with_substrate(SHEETS.with_sheet(0, radius=0.7)).radii, abs=1e-15)
