"""Which bare interfaces of a design are the faces of the boards that its sheets are printed on."""

import math
from typing import NamedTuple

from workbench.model.design import Design
from workbench.model.medium import Medium

# A dense layer up to this thick, in wavelengths, between a sheet and a bare interface is the sheet's board.
_THICKEST = 0.2


def board_owners(design: Design) -> list[int]:
    """For each sheet, the sheet that it belongs with: itself, or the one whose board it bounds."""
    owners = list(range(len(design.sheets)))
    density = [abs(medium.index) if isinstance(medium, Medium) else math.inf for medium in design.media]
    lossy = [isinstance(medium, Medium) and not medium.is_lossless for medium in design.media]
    for index, sheet in enumerate(design.sheets):
        for other, between, beyond in ((index - 1, index, index + 1), (index + 1, index + 1, index)):
            if not sheet.parts and 0 <= other < len(owners) and design.sheets[other].parts:
                thin = abs(design.radii[other] - sheet.radius) <= _THICKEST
                if thin and (density[between] > density[beyond] or lossy[between]):
                    owners[index] = other
    return owners


def board_faces(design: Design) -> list[int]:
    """The indices of the bare sheets that are only the back of another sheet's board."""
    return [index for index, owner in enumerate(board_owners(design)) if owner != index]


def sheet_numbers(design: Design) -> list[int]:
    """What each sheet is called in a plot or a report: counted from 1, a board's face sharing its sheet's number."""
    owners = board_owners(design)
    return [sorted(set(owners)).index(owner) + 1 for owner in owners]


class Board(NamedTuple):
    """The layer that a sheet is printed on: on which `side` of the sheet, how thick in wavelengths, and of what."""

    side: str
    thickness: float
    medium: Medium


def board_of(design: Design, index: int) -> Board | None:
    """The board of sheet `index`, if it has one; the inner one if it lies between two."""
    for face, owner in enumerate(board_owners(design)):
        if owner == index != face and isinstance(medium := design.media[max(face, index)], Medium):
            return Board("inside" if face < index else "outside", abs(design.radii[face] - design.radii[index]), medium)
    return None


def copper_faces_inward(design: Design, index: int) -> bool:
    """True when sheet `index` is printed on the inner face of its board."""
    board = board_of(design, index)
    return board is not None and board.side == "outside"


def moved_with_board(design: Design, index: int, radius: float) -> Design:
    """`design` with sheet `index` at `radius` wavelengths, and its board carried along."""
    owners, shift = board_owners(design), radius - design.radii[index]
    radii = [old + shift * (owner == owners[index]) for old, owner in zip(design.radii, owners, strict=True)]
    radii[index] = radius
    return design.replace(sheets=[sheet.replace(radius=new) for sheet, new in zip(design.sheets, radii, strict=True)])
