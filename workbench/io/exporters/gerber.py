"""A layout as Gerber X2: one layer of copper, and the edges of the boards."""

import re
from pathlib import Path

import gerber_writer
import numpy as np
import xarray as xr

from workbench.engine.dataset import design_of
from workbench.io.exporters.layout_artwork import artwork
from workbench.model.boards import copper_faces_inward
from workbench.support.atomic import PathLike, atomic_path

# The edge of a board is the middle of this line, in mm.
_OUTLINE_WIDTH = 0.05


def outline_path(path: PathLike) -> Path:
    """Where the outline goes when the copper is written to `path`."""
    return Path(path).with_stem(f"{Path(path).stem}-outline")


def write_gerber(layout: xr.Dataset, path: PathLike) -> None:
    """Write the copper to `path` and the edges to `outline_path`. Each strip is seen from its copper side."""
    rectangles, design = artwork(layout).rectangles, design_of(layout)
    pieces = rectangles["COPPER"]
    for sheet, length in zip(layout.ring.values.tolist(), layout.length.values, strict=True):
        if copper_faces_inward(design, sheet):
            own = layout.piece_sheet.values == sheet
            pieces[np.ix_(own, [2, 0])] = length - pieces[np.ix_(own, [0, 2])]
    copper, outline = gerber_writer.DataLayer("Copper,L1,Top"), gerber_writer.DataLayer("Profile,NP")
    for piece in pieces:
        copper.add_region(_contour(piece), "Conductor")
    for edge in rectangles["OUTLINE"]:
        outline.add_traces_path(_contour(edge), _OUTLINE_WIDTH, "Profile")
    with atomic_path(path) as copper_file, atomic_path(outline_path(path)) as outline_file:
        copper_file.write_bytes(_as_x2(copper))
        outline_file.write_bytes(_as_x2(outline))


def _contour(rectangle: np.ndarray) -> gerber_writer.Path:
    left, bottom, right, top = rectangle.tolist()
    contour = gerber_writer.Path()
    contour.moveto((left, bottom))
    for corner in ((right, bottom), (right, top), (left, top), (left, bottom)):
        contour.lineto(corner)
    return contour


def _as_x2(layer: gerber_writer.DataLayer) -> bytes:
    """The library keeps attributes in comments, for old readers; X2 readers look for them as commands."""
    return (re.sub(r"(?m)^G04 #@! (T[FAD](?:\..*)?\*)$", r"%\1%", layer.dumps_gerber()) + "\n").encode("ascii")
