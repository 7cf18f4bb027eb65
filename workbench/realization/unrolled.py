"""The sheets unrolled into flat strips of printed cells."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
import xarray as xr

from workbench.engine.dataset import labels
from workbench.model import ETA0, PEC, Design, DesignError, Medium, SteppedProfile, checks
from workbench.model.design import as_design
from workbench.model.records import design_to_json
from workbench.realization.cells import cell_counts, patterned_sheets, to_cells
from workbench.realization.closed_forms import MAX_PERIOD, electrical_period, surroundings
from workbench.realization.lookup import SAME_FREQUENCY, CellTable
from workbench.realization.rings import EMPTY, MAX_PHASE_STEP, NEAR_SHORT, Ring, plan_ring
from workbench.realization.shapes import CellFrame
from workbench.realization.substrate import wavelength_mm

MAX_UNIT_CELLS = 500_000
MAX_TABLES = 100


def layout(
    design: Design,
    *,
    height_mm: float | None = None,
    rows: int | None = None,
    table: CellTable | Sequence[CellTable] = (),
    min_feature_mm: float = 0.1,
    slack: float = 0.01,
) -> xr.Dataset:
    """The copper of every cell of `design`. Smooth sheets are first cut as `to_cells` does by default.

    Args:
        height_mm: the distance between the parallel plates; by default 0.8 of half a wavelength in the densest layer.
        rows: how often a cell's pattern repeats up the height. By default the fewest for which the closed forms
            hold, or with a table the number that makes the cells most nearly square.
        table: families of cells to choose from, in place of the closed forms for gaps and strips.
        min_feature_mm: the narrowest track or space that can be etched.
        slack: how far a cell's η₀B may be from the wanted value for it to count as made.

    Returns:
        By `cell`: its `sheet`, `number`, `phi` and `position`; the wanted `y` and the nearest that can be made,
        `y_built`, with its `shape` and `size`; `makeable` and `problem`; and the cautions `highly_inductive`, `abrupt`
        and `within_validity`. By `ring`: `radius`, `length`, `width` and `rows`. `copper` lists rectangles in mm.
        The attributes hold `summary`, `buildable` and `height_ok`; `design_of` gives the design as drawn.
    """
    if as_design(design).media[0] is PEC:
        design = design.with_sheet(0, electric=None)  # the core shorts it out, so there is nothing to print
    design = to_cells(design)
    # No wave crosses a metal, however large its index.
    indices = [m.index for m in design.media if isinstance(m, Medium)]
    limit = wavelength_mm(design) / 2 / max((abs(n.real) for n in indices if abs(n.imag) < abs(n.real) / 2), default=1)
    height = float(f"{0.8 * limit:.2g}") if height_mm is None else checks.positive_number("height_mm", height_mm)
    feature, slack = checks.positive_number("min_feature_mm", min_feature_mm), checks.non_negative("slack", slack)
    tables = (table,) if isinstance(table, CellTable) else checks.items("table", table, MAX_TABLES)
    if not all(isinstance(entry, CellTable) for entry in tables):
        raise DesignError(f"table is {checks.shown(table)}: give a CellTable, or what read_cell_table returns.")
    for stated in (entry.frequency for entry in tables if entry.frequency):
        if not math.isclose(stated, design.frequency, rel_tol=SAME_FREQUENCY):
            raise DesignError(
                f"table is for {stated / 1e9:g} GHz and the design for {design.frequency / 1e9:g} GHz, where its cells "
                "have other values: give a table for the design's frequency."
            )

    frames = {}
    for index in patterned_sheets(design):
        width = 2 * math.pi * design.radii[index] * wavelength_mm(design) / cell_counts(design)[index]
        if rows is not None:
            count = checks.whole_number("rows", rows, 1, MAX_UNIT_CELLS)
        else:
            count = max(round(height / width), 1) if tables else _fewest_valid_rows(design, index, height)
        if min(width, height / count) <= 3 * feature:
            raise DesignError(
                f"the cells of sheets[{index}] are {width:.3g} by {height / count:.3g} mm, too small for a pattern "
                f"with min_feature_mm = {feature:g}: use fewer cells or rows, or a finer process."
            )
        frames[index] = CellFrame(width, height, count, feature, design.polarization)
    if (total := sum(frame.rows * cell_counts(design)[index] for index, frame in frames.items())) > MAX_UNIT_CELLS:
        raise DesignError(f"the layout has {total} unit cells, past the limit of {MAX_UNIT_CELLS}: lower the height.")

    rings = [plan_ring(design, index, frame, tables, slack) for index, frame in frames.items()]
    found = _dataset(rings)
    for ring in rings:
        drawn = SteppedProfile(tuple(ring.built), ring.wanted.start)
        design = design.with_sheet(ring.sheet, electric=drawn, magnetic=None, magnetoelectric=None)
    found.attrs = {
        "design": design_to_json(design),
        "polarization": design.polarization,
        "frequency": design.frequency,
        "height_mm": height,
        "height_limit_mm": limit,
        "height_ok": int(height < limit),
        "buildable": int(height < limit and found.makeable.all()),
    }
    return found.assign_attrs(summary=" ".join([*_verdict(found, rings), *_cautions(found, rings)]))


def _fewest_valid_rows(design: Design, index: int, height_mm: float) -> int:
    """The longest period reaches the widest range of susceptance."""
    height, sides, rows = height_mm / wavelength_mm(design), surroundings(design, index), 1
    while (excess := electrical_period(height / rows, sides) / MAX_PERIOD) > 1 and rows < MAX_UNIT_CELLS:
        rows = max(rows + 1, math.floor(rows * excess))
    return rows


def _dataset(rings: list[Ring]) -> xr.Dataset:
    def joined(name: str) -> np.ndarray:
        values = np.concatenate([getattr(ring, name) for ring in rings])
        return values.astype(str) if values.dtype == object else values

    counts, widths = np.array([ring.built.size for ring in rings]), np.array([ring.frame.width for ring in rings])
    sheets, number = [ring.sheet for ring in rings], np.concatenate([np.arange(count) for count in counts])
    y, copper = np.concatenate([ring.wanted.samples() for ring in rings]), [ring.copper() for ring in rings]
    variables = {
        "y": ("cell", y, labels("wanted η₀Y", "1")),
        "y_built": ("cell", joined("built"), labels("η₀Y as drawn", "1")),
        "susceptance": ("cell", y.imag / ETA0, labels("wanted susceptance", "S")),
        "shape": ("cell", joined("shapes")),
        "size": ("cell", joined("sizes"), {"long_name": "size of the shape"}),
        "size_units": ("cell", joined("units")),
        "makeable": ("cell", joined("problems") == ""),
        "problem": ("cell", joined("problems")),
        **{name: ("cell", joined(name)) for name in ("highly_inductive", "abrupt", "within_validity")},
        "radius": ("ring", counts * widths / (2 * np.pi), labels("radius", "mm")),
        "length": ("ring", counts * widths, labels("unrolled length", "mm")),
        "width": ("ring", widths, labels("cell width", "mm")),
        "start": ("ring", [ring.wanted.start for ring in rings], labels("φ at the left end", "rad")),
        "rows": ("ring", [ring.frame.rows for ring in rings]),
        "copper": (("piece", "edge"), np.concatenate([np.reshape(c, (-1, 4)) for c in copper]), labels("copper", "mm")),
    }
    coords = {
        "sheet": ("cell", np.repeat(sheets, counts)),
        "number": ("cell", number),
        "phi": ("cell", np.concatenate([ring.wanted.centres for ring in rings]), labels("φ", "rad")),
        "position": ("cell", (number + 0.5) * np.repeat(widths, counts), labels("centre along the strip", "mm")),
        "ring": sheets,
        "piece_sheet": ("piece", np.repeat(sheets, [len(pieces) for pieces in copper])),
        "edge": ["left", "bottom", "right", "top"],
    }
    return xr.Dataset(variables, coords)


def _verdict(found: xr.Dataset, rings: list[Ring]) -> list[str]:
    height, limit, total = found.attrs["height_mm"], found.attrs["height_limit_mm"], found.sizes["cell"]
    lengths = ", ".join(f"{length:.1f}" for length in found.length.values)
    rows = "/".join(str(count) for count in dict.fromkeys(found.rows.values.tolist()))
    sentences = [
        f"{total} cells in {rows} row{'s' * (rows != '1')}, on strips {lengths} mm long and {height:g} mm high."
    ]
    if found.attrs["height_ok"]:
        sentences.append(f"The height is below λ/2 in the densest layer, {limit:.4g} mm.")
    else:
        sentences.append(
            f"The height is too great: from λ/2 in the densest layer, {limit:.4g} mm, waves can vary along z."
        )
    if problems := Counter(filter(None, found.problem.values.tolist())):
        causes = "; ".join(f"{problem}: {count}" for problem, count in problems.most_common())
        reach = " and ".join(
            "{:g} to {:g}".format(*(float(f"{end:.3g}") for end in (low, high))) for low, high in rings[-1].reach
        )
        sentences.append(
            f"{problems.total()} cells cannot be made ({causes}) and are drawn as the nearest that can. "
            f"On the outermost ring the cells reach η₀B = {reach}."
        )
    else:
        sentences.append("Every cell can be made.")
    return sentences


def _cautions(found: xr.Dataset, rings: list[Ring]) -> list[str]:
    undrawn = sum(np.count_nonzero(~ring.drawn & (ring.shapes != EMPTY)) for ring in rings)
    counted = {
        "are highly inductive, and so lossy: they need a very thin strip or a meander, or with η₀B below "
        f"{NEAR_SHORT:g} carry nearly a short circuit's current.": int(found.highly_inductive.sum()),
        f"vary fast, by over {np.degrees(MAX_PHASE_STEP):.0f}° of transmission phase from a neighbour, so local "
        "periodicity is in doubt: use more cells or a lower K.": int(found.abrupt.sum()),
        f"have a period above {MAX_PERIOD:g} λ, outside the range of the closed forms.": int(
            (~found.within_validity).sum()
        ),
        "have a shape that is listed but not drawn: only a gap or a strip in mm is.": undrawn,
    }
    cautions = [f"Warning: {count} cells {text}" for text, count in counted.items() if count]
    if found.attrs["polarization"] == "TE":
        cautions.append("Warning: conducting plates would short a TE field, so build the sheets tall and without them.")
    return cautions
