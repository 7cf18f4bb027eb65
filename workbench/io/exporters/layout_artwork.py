"""The strips of a layout side by side at full size, and that drawing as SVG or DXF."""

import re
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np
import xarray as xr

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


class Artwork(NamedTuple):
    """y runs up. `rectangles` are rows of (left, bottom, right, top) by layer, and `notes` are (x, y, text)."""

    width: float
    height: float
    rectangles: dict[str, np.ndarray]
    notes: list[tuple[float, float, str]]


def one_line(text: str) -> str:
    """Without the characters that XML forbids or that would end a DXF value."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]+", " ", str(text)).strip()


def artwork(layout: xr.Dataset, name: str = "") -> Artwork:
    """The strips one above another, innermost on top, seen from outside with φ increasing to the right."""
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
            f"ring {int(ring.ring_number)}: radius {float(ring.radius):.3f} mm, {length:.3f} x {height:g} mm, "
            f"{makeable.size} cells from phi = {np.degrees(float(ring.start)):.6g} deg"
        )
        caption += f", {np.sum(~makeable)} cannot be made (barred)" * (not makeable.all())
        notes.append((0.0, bottom + height + 1.5, caption))
    heading = f"{layout.attrs['frequency'] / 1e9:g} GHz {layout.attrs['polarization']}, mm, seen from outside"
    top = count * (height + _SPACING)
    notes.append((0.0, top, f"{one_line(name)}: {heading}" if name else heading))
    width = max(float(layout.length.max()), *(0.8 * _LETTER * min(len(text), 200) for *_, text in notes))
    return Artwork(width, top + _LETTER, {layer: np.concatenate(parts) for layer, parts in pieces.items()}, notes)


def write_svg(layout: xr.Dataset, path: PathLike, name: str) -> None:
    """Write `artwork` with a group for each layer."""
    drawing = artwork(layout, name)

    def text(value: float) -> str:
        return f"{value:.4f}".rstrip("0").rstrip(".")

    width, height = (text(size + 2 * _MARGIN) for size in (drawing.width, drawing.height))
    frame = {"width": f"{width}mm", "height": f"{height}mm", "viewBox": f"{-_MARGIN:g} {-_MARGIN:g} {width} {height}"}
    # Black lettering needs white behind it on a dark page. As a style, it adds no shape for a CAD tool to import.
    frame["style"] = "background-color: #fff"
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


def write_dxf(layout: xr.Dataset, path: PathLike, name: str) -> None:
    """Write `artwork` as closed polylines of no width, with a solid hatch in those that are filled."""
    ezdxf = require("ezdxf", extra="cad", package="ezdxf", purpose="DXF")
    drawing, document = artwork(layout, name), ezdxf.new("R2010", units=ezdxf.units.MM)
    space = document.modelspace()
    for layer, (colour, style) in _LAYERS.items():
        document.layers.add(layer, color=colour, lineweight=0)
        for left, bottom, right, top in drawing.rectangles[layer].tolist():
            corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
            space.add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})
            if style["fill"] != "none":
                space.add_hatch(ezdxf.const.BYLAYER, {"layer": layer}).paths.add_polyline_path(corners)
    document.layers.add("NOTES")
    for x, y, note in drawing.notes:
        # In DXF text, ^, %% and \U+ begin control codes; these are the spellings that stand for themselves.
        plain = re.sub(r"%{2,}", lambda run: "%%%" * len(run[0]), note.replace("^", "^ "))
        plain = re.sub(r"\\(?=[UuMm]\+)", r"\\U+005C", plain)
        space.add_text(plain, height=_LETTER, dxfattribs={"layer": "NOTES", "insert": (x, y)})
    document.set_modelspace_vport(0.7 * drawing.width, (drawing.width / 2, drawing.height / 2))
    with atomic_path(path) as scratch:
        document.saveas(scratch)
