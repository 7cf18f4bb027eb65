"""What the board house and the assembler need to know: a top view, and the same facts as text."""

import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

import xarray as xr

from workbench.engine.dataset import design_of
from workbench.io.exporters.layout_artwork import one_line
from workbench.model import Design, Medium
from workbench.model.boards import board_of, board_owners, copper_faces_inward
from workbench.realization.substrate import wavelength_mm
from workbench.support.atomic import PathLike, atomic_path

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Inches: an A4 page on its side, and one line of its text.
_PAGE, _LINE = (11.69, 8.27), 0.145
_TEXT_COLUMNS = 72


def write_assembly(layout: xr.Dataset, path: PathLike, name: str) -> None:
    """Write `assembly_figure` in the format that `path` ends in."""
    with atomic_path(path) as scratch:
        assembly_figure(layout, name).savefig(scratch, dpi=200)


def assembly_figure(layout: xr.Dataset, name: str = "") -> "Figure":
    """The rings and the feeds' holes seen from above, in mm, beside the tables of their sizes."""
    from matplotlib.figure import Figure  # it takes a while to import

    from workbench.plotting.top_view import draw_top_view

    lines = _assembly_lines(layout)
    width, height = _PAGE[0], max(_PAGE[1], 1.2 + _LINE * len(lines))
    figure = Figure(figsize=(width, height))
    draw_top_view(figure.add_axes((0.8 / width, 1 - 7.0 / height, 6.0 / width, 6.0 / height)), layout)
    title = textwrap.shorten(_title(layout, name), 110, placeholder="…")
    figure.text(0.8 / width, 1 - 0.6 / height, title, fontsize=13, parse_math=False)
    figure.text(7.1 / width, 1 - 1.0 / height, "\n".join(lines), family="monospace", fontsize=7, va="top")
    return figure


def build_notes(layout: xr.Dataset, name: str, stem: str) -> str:
    """The notes that go with files named after `stem`."""
    fabrication = (
        "One copper layer, and no holes, solder mask or legend. Plate no nickel: it is lossy at microwaves.",
        f"The process must etch tracks and spaces of {layout.attrs['min_feature_mm']:g} mm. Sizes are those of the "
        "finished copper, with no allowance for undercut.",
        "Each rectangle of the outline is a separate strip, in the order of the table below from the top down. Cut "
        "along the middle of the line. Copper runs to the long edges on purpose: do not pull it back, and add none.",
    )
    files = {
        ".gbr": "copper, Gerber X2 in mm, seen from the copper side",
        "-outline.gbr": "the edges of the strips",
        "-assembly.pdf": "the top view",
        "-artwork.svg": "the strips with captions, seen from outside",
        "-cells.csv": "the place and size of every cell",
    }
    lines = [_title(layout, name), "", *_wrapped([layout.attrs["summary"]]), "FILES"]
    lines += [f"{stem + ending:<{len(stem) + 15}}{content}" for ending, content in files.items()]
    return "\n".join([*lines, "", "FOR THE BOARD HOUSE", *_wrapped(fabrication), *_assembly_lines(layout)])


def _title(layout: xr.Dataset, name: str) -> str:
    return f"{one_line(name) or 'Cylindrical metasurface'}, {layout.attrs['frequency'] / 1e9:g} GHz"


def _assembly_lines(layout: xr.Dataset) -> list[str]:
    design, height = design_of(layout), layout.attrs["height_mm"]
    scale, rings = wavelength_mm(design), []
    laminates: dict[str, list[str]] = {}
    for sheet in layout.ring.values.tolist():
        ring, board = layout.sel(ring=sheet), board_of(design, sheet)
        face = "no board" if board is None else "inward" if copper_faces_inward(design, sheet) else "outward"
        sizes = (f"{float(ring.radius):.3f}", f"{float(ring.length):.3f}", design.sheets[sheet].cells)
        rings.append((int(ring.ring_number), *sizes, f"{math.degrees(ring.start) % 360:.2f}°", face))
        if board is not None:
            laminate = f"{board.thickness * scale:.4g} mm thick, {_material(board.medium)}"
            laminates.setdefault(laminate, []).append(str(int(ring.ring_number)))
    lines = ["RINGS (mm; the radius is that of the copper)"]
    lines += _table(("ring", "radius", "length", "cells", "seam at φ", "copper faces"), rings)
    lines += _wrapped([f"Board of ring {', '.join(sheets)}: {laminate}." for laminate, sheets in laminates.items()])
    if fillings := _fillings(design):
        lines += ["OTHER LAYERS (mm)", *_table(("from radius", "to radius", "material"), fillings)]
    if design.feeds:
        holes = []
        for index, feed in enumerate(design.feeds):
            lengths = (*(scale * x for x in feed.position), 2 * feed.shield_radius_mm, 2 * feed.pin_radius_mm)
            holes.append((index + 1, *(f"{mm:z.3f}" for mm in lengths), f"{feed.eps:g}"))
        lines += ["FEEDS (mm; the holes are in the lower plate)"]
        lines += _table(("feed", "x", "y", "hole Ø", "pin Ø", "cable εr"), holes)
    notes = [
        f"The strips are {height:g} mm high, and stand between two conducting plates that far apart. The lower edge of "
        "the artwork goes on the lower plate. Copper that reaches an edge must touch the plate there."
        if design.polarization == "TM"
        else f"The strips are {height:g} mm high. Use no conducting plates: they would short the TE field.",
        "Seen from above, φ runs counter-clockwise from the x-axis. Each strip starts at its seam and runs that way. "
        "Seen from its copper side it starts at its left end, or at its right end if the copper faces inward.",
        "A strip is 2π times the radius of its copper long, with no allowance for bending. A rolled board keeps its "
        "length at mid-thickness, so set each ring by its radius, not by butting its ends.",
        "Not modelled: the thickness of the copper, the seam, and the contact with the plates.",
    ]
    if (layout.rows % 1).any():
        notes.insert(
            1,
            "The upper plate halves a row of gaps and must not touch the copper. Its height sets those gaps, so hold "
            "it as closely as the etching.",
        )
    if design.feeds:
        notes.insert(1, "Each cable ends flush with the lower plate. Its pin runs on, and is joined to the upper one.")
    return [*lines, "ASSEMBLY", *_wrapped(notes)]


def _fillings(design: Design) -> list[tuple[str, str, str]]:
    """The layers that are neither air nor a board."""
    edges = [f"{radius * wavelength_mm(design):.3f}" for radius in (0, *design.radii)] + ["outside"]
    boards = {max(face, owner) for face, owner in enumerate(board_owners(design)) if face != owner}
    return [
        (edges[layer], edges[layer + 1], _material(medium) if isinstance(medium, Medium) else "metal")
        for layer, medium in enumerate(design.media)
        if layer not in boards and medium != Medium()
    ]


def _material(medium: Medium) -> str:
    tangent = abs(medium.eps.imag / (medium.eps.real or 1))
    return f"εr {medium.eps.real:.4g}, tan δ {tangent:.2g}" + f", μr {medium.mu.real:.4g}" * (medium.mu != 1)


def _table(headers: tuple[str, ...], rows: list) -> list[str]:
    widths = [max(len(str(entry)) for entry in column) for column in zip(headers, *rows, strict=True)]
    return ["  ".join(map(str.rjust, map(str, row), widths)) for row in (headers, *rows)] + [""]


def _wrapped(paragraphs: Sequence[str]) -> list[str]:
    return [line for paragraph in paragraphs for line in (*textwrap.wrap(paragraph, _TEXT_COLUMNS), "")]
