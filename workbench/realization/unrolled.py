"""The sheets unrolled into flat strips of printed cells."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr

from workbench.engine.copper import check_solvable
from workbench.engine.dataset import labels
from workbench.model import ETA0, PEC, Design, DesignError, PrintedRing, Sheet, SteppedProfile, checks
from workbench.model.boards import sheet_numbers
from workbench.model.design import as_design
from workbench.model.fast_ring import FastRing
from workbench.model.records import design_to_json
from workbench.realization.cells import patterned_sheets, printed_sheets, to_cells
from workbench.realization.closed_forms import MAX_PERIOD, electrical_period, surroundings
from workbench.realization.lookup import SAME_FREQUENCY, CellTable
from workbench.realization.printed_rings import fitting_height, rows_in, unroll_ring
from workbench.realization.reports import layout_summary
from workbench.realization.rings import Ring, plan_ring
from workbench.realization.shapes import CellFrame
from workbench.realization.substrate import height_limit_mm, wavelength_mm

MAX_UNIT_CELLS = 500_000
MAX_TABLES = 100

_MIN_FEATURE_MM = 0.1
_COPPER_CONDUCTIVITY = 5.8e7


def layout(
    design: Design,
    *,
    height_mm: float | None = None,
    rows: int | None = None,
    table: CellTable | Sequence[CellTable] = (),
    min_feature_mm: float | None = None,
    slack: float = 0.01,
) -> xr.Dataset:
    """The copper of every cell of `design`, unrolled into one flat strip for each sheet.

    A printed ring gives exactly its own copper. An ideal sheet is cut as `to_cells` does by default, and each cell
    gets the gap or strip that has its susceptance at normal incidence, which is only a first draft of a board.

    Args:
        design: The design to lay out.
        height_mm: The distance between the parallel plates, in mm; by default the design's own. If it has none, the
            greatest under half a wavelength in the densest layer that suits its patches, or with none 0.8 of that.
        rows: How often the pattern of an ideal sheet repeats up the height. By default the fewest for which the closed
            forms hold, or with a table the number that makes the cells most nearly square.
        table: Families of cells for the ideal sheets, in place of the closed forms for gaps and strips.
        min_feature_mm: The narrowest track or space that can be etched, in mm; by default 0.1.
        slack: How far the η₀B of an ideal sheet's cell may be from the wanted value for it to count as made.

    Returns:
        By `cell`: its `sheet`, `number`, `phi` and `position`; the wanted `y` and that of the cell drawn, `y_built`,
        with its `shape`, `size`, `copper_width` and `copper_length`; `makeable` and `problem`; and the cautions
        `highly_inductive`, `abrupt` and `within_validity`. By `ring`, the index of its sheet: `ring_number`, `radius`,
        `length`, `width`, `start` and `rows`. `copper` lists rectangles in mm. The attributes hold
        `summary`, `buildable` and `height_ok`.

        `design_of` gives the design as drawn, with printed rings. Where that copper cannot be solved it has ideal
        cells instead, and the attribute `ideal_cells` says why.

    >>> import workbench as wb
    >>> board = layout(wb.Design([wb.Sheet(0.5, electric=1j)]), height_mm=6)
    >>> board.sizes["cell"], board.attrs["buildable"], wb.design_of(board).sheet_model
    (32, 1, 'copper')
    """
    design = _with_cells(as_design(design))
    feature = _MIN_FEATURE_MM if min_feature_mm is None else checks.positive_number("min_feature_mm", min_feature_mm)
    slack, tables = checks.non_negative("slack", slack), _checked_tables(table, design)
    if (rows is not None or tables) and not patterned_sheets(design):
        raise DesignError(f"the design is printed, so its cells are fixed: leave out {'table' if tables else 'rows'}.")
    limit = height_limit_mm(design)
    if height_mm is None:
        height = design.height_mm or fitting_height(design, limit) or float(f"{0.8 * limit:.2g}")
    else:
        height = checks.positive_number("height_mm", height_mm)
    if design.height_mm is not None:
        design = design.replace(height_mm=height)

    frames = {index: _frame(design, index, height, rows, feature, bool(tables)) for index in patterned_sheets(design)}
    counts = {i: rows_in(design, i, height) for i in printed_sheets(design)} | {i: f.rows for i, f in frames.items()}
    if (total := sum(math.ceil(count) * design.sheets[i].cells for i, count in counts.items())) > MAX_UNIT_CELLS:
        raise DesignError(f"the layout has {total} unit cells, past the limit of {MAX_UNIT_CELLS}: lower the height.")
    planned = [plan_ring(design, index, frame, tables, slack) for index, frame in frames.items()]
    rings = planned + [unroll_ring(design, index, height, feature) for index in printed_sheets(design)]
    rings.sort(key=lambda ring: ring.sheet)

    found = _dataset(rings, sheet_numbers(design))
    drawn, ideal_cells = _as_drawn(design, planned, height, bool(tables))
    found.attrs = {
        "design": design_to_json(drawn),
        "ideal_cells": ideal_cells,
        "polarization": design.polarization,
        "frequency": design.frequency,
        "min_feature_mm": feature,
        "height_mm": height,
        "height_limit_mm": limit,
        "height_ok": int(height < limit),
        "buildable": int(height < limit and found.makeable.all()),
    }
    return found.assign_attrs(summary=layout_summary(found, planned[-1].reach if planned else []))


def _with_cells(design: Design) -> Design:
    """`design` with every sheet either bare, stepped, or copper."""
    if design.media[0] is PEC:
        design = design.with_sheet(0, electric=None)  # the core shorts it out, so there is nothing to print
    for index, sheet in enumerate(design.sheets):
        if isinstance(sheet.ring, FastRing):
            design = design.with_sheet(index, electric=sheet.ring.copper)
    return to_cells(design)


def _checked_tables(table: CellTable | Sequence[CellTable], design: Design) -> tuple[CellTable, ...]:
    tables = (table,) if isinstance(table, CellTable) else checks.items("table", table, MAX_TABLES)
    if not all(isinstance(entry, CellTable) for entry in tables):
        raise DesignError(f"table is {checks.shown(table)}: give a CellTable, or what read_cell_table returns.")
    for stated in (entry.frequency for entry in tables if entry.frequency):
        if not math.isclose(stated, design.frequency, rel_tol=SAME_FREQUENCY):
            raise DesignError(
                f"table is for {stated / 1e9:g} GHz and the design for {design.frequency / 1e9:g} GHz, where its cells "
                "have other values: give a table for the design's frequency."
            )
    return tables


def _frame(design: Design, index: int, height: float, rows: int | None, feature: float, square: bool) -> CellFrame:
    width = 2 * math.pi * design.radii[index] * wavelength_mm(design) / design.sheets[index].cells
    if rows is not None:
        count = checks.whole_number("rows", rows, 1, MAX_UNIT_CELLS)
    else:
        count = max(round(height / width), 1) if square else _fewest_valid_rows(design, index, height)
    if min(width, height / count) <= 3 * feature:
        raise DesignError(
            f"the cells of sheets[{index}] are {width:.3g} by {height / count:.3g} mm, too small for a pattern "
            f"with min_feature_mm = {feature:g}: use fewer cells or rows, or a finer process."
        )
    return CellFrame(width, height, count, feature, design.polarization)


def _as_drawn(design: Design, planned: list[Ring], height: float, from_table: bool) -> tuple[Design, str]:
    """`design` with the `planned` rings as copper; or else as ideal cells, with the reason."""

    def with_rings(electric: Callable[[Ring], PrintedRing | SteppedProfile]) -> Design:
        sheets = list(design.sheets)
        for ring in planned:
            sheets[ring.sheet] = Sheet(sheets[ring.sheet].radius, electric(ring))
        return design.replace(sheets=sheets)

    def copper(ring: Ring) -> PrintedRing:
        conductivity = _COPPER_CONDUCTIVITY if ring.built.real.any() else None
        widths, lengths = ring.footprints.T.tolist()
        return PrintedRing(widths, lengths, height / ring.rows, ring.start, conductivity)

    if not planned:
        return design, ""
    if design.polarization == "TE":
        reason = "copper is solved only under TM."
    elif from_table:
        reason = "the cells come from your own table."
    else:
        try:
            check_solvable(drawn := with_rings(copper))
            return drawn, ""
        except DesignError as error:
            reason = str(error)
    return with_rings(lambda ring: SteppedProfile(tuple(ring.built), ring.start)), reason


def _fewest_valid_rows(design: Design, index: int, height_mm: float) -> int:
    """The longest period reaches the widest range of susceptance."""
    height, sides, rows = height_mm / wavelength_mm(design), surroundings(design, index), 1
    while (excess := electrical_period(height / rows, sides) / MAX_PERIOD) > 1 and rows < MAX_UNIT_CELLS:
        rows = max(rows + 1, math.floor(rows * excess))
    return rows


def _dataset(rings: list[Ring], numbers: list[int]) -> xr.Dataset:
    def joined(name: str) -> np.ndarray:
        values = np.concatenate([getattr(ring, name) for ring in rings])
        return values.astype(str) if values.dtype == object else values

    counts, widths = np.array([ring.built.size for ring in rings]), np.array([ring.width for ring in rings])
    sheets, number = [ring.sheet for ring in rings], np.concatenate([np.arange(count) for count in counts])
    y, copper, starts = joined("wanted"), [ring.copper for ring in rings], [ring.start for ring in rings]
    phi = np.repeat(starts, counts) + (number + 0.5) * 2 * np.pi / np.repeat(counts, counts)
    variables = {
        "y": ("cell", y, labels("wanted η₀Y", "1")),
        "y_built": ("cell", joined("built"), labels("η₀Y as drawn", "1")),
        "susceptance": ("cell", y.imag / ETA0, labels("wanted susceptance", "S")),
        "shape": ("cell", joined("shapes")),
        "size": ("cell", joined("sizes"), {"long_name": "size of the shape"}),
        "size_units": ("cell", joined("units")),
        "copper_width": ("cell", joined("footprints")[:, 0], labels("width of the copper, along φ", "mm")),
        "copper_length": ("cell", joined("footprints")[:, 1], labels("length of the copper in one row", "mm")),
        "makeable": ("cell", joined("problems") == ""),
        "problem": ("cell", joined("problems")),
        **{name: ("cell", joined(name)) for name in ("highly_inductive", "abrupt", "within_validity")},
        "radius": ("ring", counts * widths / (2 * np.pi), labels("radius", "mm")),
        "length": ("ring", counts * widths, labels("unrolled length", "mm")),
        "width": ("ring", widths, labels("cell width", "mm")),
        "start": ("ring", starts, labels("φ at the left end", "rad")),
        "rows": ("ring", [ring.rows for ring in rings]),
        "copper": (("piece", "edge"), np.concatenate([np.reshape(c, (-1, 4)) for c in copper]), labels("copper", "mm")),
    }
    coords = {
        "sheet": ("cell", np.repeat(sheets, counts)),
        "number": ("cell", number),
        "phi": ("cell", phi, labels("φ", "rad")),
        "position": ("cell", (number + 0.5) * np.repeat(widths, counts), labels("centre along the strip", "mm")),
        "ring": sheets,
        "ring_number": ("ring", [numbers[sheet] for sheet in sheets], {"long_name": "its number on the drawings"}),
        "piece_sheet": ("piece", np.repeat(sheets, [len(pieces) for pieces in copper])),
        "edge": ["left", "bottom", "right", "top"],
    }
    return xr.Dataset(variables, coords)
