"""A layout as artwork in millimetres, DXF or SVG, and as a table of cells."""

import re
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np
import xarray as xr

from workbench.io.exporters.csv_file import write_csv
from workbench.model import ETA0, DesignError
from workbench.support.atomic import PathLike, atomic_path, write_atomically
from workbench.support.extras import require

_LETTER = 2.5
_MARGIN = 5.0
# Between strips: room for a caption, and for a router bit on either side of it.
_SPACING = 10.0

# Each layer of rectangles: its DXF colour index and its SVG style.
_LAYERS = {
    "COPPER": (30, {"fill": "#b87333"}),
    "OUTLINE": (7, {"fill": "none", "stroke": "#000000", "stroke-width": "0.1"}),
    "CELLS": (8, {"fill": "none", "stroke": "#999999", "stroke-width": "0.03"}),
    "UNMAKEABLE": (5, {"fill": "#0072b2"}),
}


class _Drawing(NamedTuple):
    """y runs up. `rectangles` are rows of (left, bottom, right, top) by layer, and `notes` are (x, y, text)."""

    width: float
    height: float
    rectangles: dict[str, np.ndarray]
    notes: list[tuple[float, float, str]]


def write_layout(layout: xr.Dataset, path: PathLike, name: str = "") -> None:
    """Write the strips of `layout` at full size, innermost on top, as `path` ends: .dxf or .svg.

    The layers are COPPER, OUTLINE (the edge of each board), CELLS, UNMAKEABLE (a bar under each cell that cannot be
    made) and NOTES, which is headed by `name`. The view is from outside, with φ increasing to the right.
    """
    writer = {".dxf": _write_dxf, ".svg": _write_svg}.get(Path(path).suffix.lower())
    if writer is None:
        raise DesignError(f"path is {Path(path).name!r}: end it in .dxf or .svg.")
    writer(_drawing(_as_layout(layout), name), path)


def write_cell_table(layout: xr.Dataset, path: PathLike, name: str = "") -> None:
    """Write one CSV row for each cell of `layout`: where it is, what it should be, and whether it can be made."""
    layout = _as_layout(layout)
    wanted, drawn = (1e3 * layout[key].values / ETA0 for key in ("y", "y_built"))
    cautions = {
        "highly inductive": layout.highly_inductive.values,
        "fast variation": layout.abrupt.values,
        "outside the range of the closed form": ~layout.within_validity.values,
    }
    columns = {
        "sheet": layout.sheet.values + 1,
        "cell": layout.number.values + 1,
        "phi (deg)": np.degrees(layout.phi.values),
        "centre (mm)": layout.position.values,
        "width (mm)": layout.width.sel(ring=layout.sheet).values,
        "G (mS)": wanted.real,
        "B (mS)": wanted.imag,
        "drawn (mS)": drawn.imag,
        "shape": layout["shape"].values,
        "size": [size if np.isfinite(size) else None for size in layout["size"].values],
        "size unit": layout.size_units.values,
        "makeable": np.where(layout.makeable, "yes", "no"),
        "problem": layout.problem.values,
        "cautions": ["; ".join(text for text, flags in cautions.items() if flags[n]) for n in range(wanted.size)],
    }
    write_csv(path, columns | ({"project": [_one_line(name)] * wanted.size} if name else {}))


def _as_layout(value: xr.Dataset) -> xr.Dataset:
    if not isinstance(value, xr.Dataset) or "copper" not in value:
        raise DesignError(f"layout is a {type(value).__name__} with no copper: give what wb.layout(design) returns.")
    return value


def _one_line(text: str) -> str:
    """Without the characters that XML forbids or that would end a DXF value."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]+", " ", str(text)).strip()


def _drawing(layout: xr.Dataset, name: str) -> _Drawing:
    height, count = layout.attrs["height_mm"], layout.sizes["ring"]
    pieces: dict[str, list[np.ndarray]] = {layer: [] for layer in _LAYERS}
    notes = []
    for place, sheet in enumerate(layout.ring.values):
        ring, makeable = layout.sel(ring=sheet), layout.makeable.values[layout.sheet.values == sheet]
        bottom, length = (count - 1 - place) * (height + _SPACING), float(ring.length)
        cells = np.outer(np.arange(makeable.size), [1, 0, 1, 0]) * float(ring.width) + [0, 0, float(ring.width), height]
        found = {
            "COPPER": layout.copper.values[layout.piece_sheet.values == sheet],
            "OUTLINE": np.array([[0, 0, length, height]]),
            "CELLS": cells,
            "UNMAKEABLE": cells[~makeable] * [1, 0, 1, 0] + [0, -1.6, 0, -0.8],
        }
        for layer, rectangles in found.items():
            pieces[layer].append(rectangles + np.array([0, bottom, 0, bottom]))
        caption = (
            f"sheet {sheet + 1}: radius {float(ring.radius):.3f} mm, {length:.3f} x {height:g} mm, "
            f"{makeable.size} cells from phi = {np.degrees(float(ring.start)):.6g} deg"
        )
        caption += f", {np.sum(~makeable)} cannot be made (barred)" * (not makeable.all())
        notes.append((0.0, bottom + height + 1.5, caption))
    heading = f"{layout.attrs['frequency'] / 1e9:g} GHz {layout.attrs['polarization']}, mm, seen from outside"
    top = count * (height + _SPACING)
    notes.append((0.0, top, f"{_one_line(name)}: {heading}" if name else heading))
    width = max(float(layout.length.max()), *(0.8 * _LETTER * min(len(text), 200) for *_, text in notes))
    return _Drawing(width, top + _LETTER, {layer: np.concatenate(parts) for layer, parts in pieces.items()}, notes)


def _write_svg(drawing: _Drawing, path: PathLike) -> None:
    def text(value: float) -> str:
        return f"{value:.4f}".rstrip("0").rstrip(".")

    width, height = (text(size + 2 * _MARGIN) for size in (drawing.width, drawing.height))
    frame = {"width": f"{width}mm", "height": f"{height}mm", "viewBox": f"{-_MARGIN:g} {-_MARGIN:g} {width} {height}"}
    root = ElementTree.Element("svg", {"xmlns": "http://www.w3.org/2000/svg"} | frame)
    for layer, (_, style) in _LAYERS.items():
        group = ElementTree.SubElement(root, "g", {"id": layer} | style)
        for left, bottom, right, top in drawing.rectangles[layer]:
            box = {"x": left, "y": drawing.height - top, "width": right - left, "height": top - bottom}
            ElementTree.SubElement(group, "rect", {key: text(value) for key, value in box.items()})
    lettering = {"id": "NOTES", "font-family": "sans-serif", "font-size": text(1.3 * _LETTER)}
    group = ElementTree.SubElement(root, "g", lettering)
    for x, y, note in drawing.notes:
        ElementTree.SubElement(group, "text", x=text(x), y=text(drawing.height - y)).text = note
    ElementTree.indent(root, "")
    write_atomically(path, ElementTree.tostring(root, "utf-8", xml_declaration=True))


def _write_dxf(drawing: _Drawing, path: PathLike) -> None:
    ezdxf = require("ezdxf", extra="cad", package="ezdxf", purpose="DXF")
    document = ezdxf.new("R2010", units=ezdxf.units.MM)
    space = document.modelspace()
    for layer, (colour, _) in _LAYERS.items():
        document.layers.add(layer, color=colour)
        for left, bottom, right, top in drawing.rectangles[layer].tolist():
            corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
            space.add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})
    document.layers.add("NOTES")
    for x, y, note in drawing.notes:
        # In DXF text, ^, %% and \U+ begin control codes; these are the spellings that stand for themselves.
        plain = re.sub(r"%{2,}", lambda run: "%%%" * len(run[0]), note.replace("^", "^ "))
        plain = re.sub(r"\\(?=[UuMm]\+)", r"\\U+005C", plain)
        space.add_text(plain, height=_LETTER, dxfattribs={"layer": "NOTES", "insert": (x, y)})
    document.set_modelspace_vport(0.7 * drawing.width, (drawing.width / 2, drawing.height / 2))
    with atomic_path(path) as scratch:
        document.saveas(scratch)
