"""Choose the geometry of every cell of one ring, and note what stands in the way of making it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.model import Design, SteppedProfile
from workbench.realization import closed_forms
from workbench.realization.lookup import CellTable
from workbench.realization.shapes import SHAPES, CellFrame, Rectangle, shape_named
from workbench.realization.substrate import wavelength_mm

EMPTY = "empty"

# Below this η₀B a sheet is nearly a short circuit, and its current makes any resistance count.
NEAR_SHORT = -10.0
# The largest step in transmission phase, atan(η₀B/2), between neighbours that still look periodic to each other.
MAX_PHASE_STEP = np.radians(20)
# Conductance up to this share of the susceptance is the loss of ordinary copper and needs no resistor.
_ORDINARY_LOSS = 0.1


@dataclass(frozen=True, eq=False)
class Ring:
    """One sheet as a flat strip of cells, each `width` mm wide, the first from the angle `start`.

    The arrays are by cell. `problems` is empty where a cell can be made, and `built` is the admittance of the nearest
    that can. `footprints` are the width and length of each cell's copper in one row. `copper` is every rectangle,
    from the strip's lower left corner, and `reach` the ranges of susceptance that the cells were chosen from.
    """

    sheet: int
    width: float
    rows: float
    start: float
    wanted: np.ndarray
    built: np.ndarray
    shapes: np.ndarray
    sizes: np.ndarray
    units: np.ndarray
    footprints: np.ndarray
    problems: np.ndarray
    highly_inductive: np.ndarray
    abrupt: np.ndarray
    within_validity: np.ndarray
    copper: list[Rectangle]
    reach: list[tuple[float, float]]


def plan_ring(design: Design, index: int, frame: CellFrame, tables: Sequence[CellTable], slack: float) -> Ring:
    """The ring for one stepped sheet, from `tables` or with none from the closed forms."""
    sheet, wavelength, sides = design.sheets[index], wavelength_mm(design), closed_forms.surroundings(design, index)
    wanted = sheet.electric or SteppedProfile((0,) * sheet.cells)
    assert isinstance(wanted, SteppedProfile)
    y = wanted.samples()
    built, sizes = np.zeros_like(y), np.full(y.size, np.nan)
    shapes, units = np.full(y.size, EMPTY, object), np.full(y.size, "", object)
    families = tables or _closed_form_tables(frame, wavelength, sides)
    for table in families:
        offered, size = table.nearest(y.imag)
        better = np.abs(offered.imag - y.imag) < np.abs(built.imag - y.imag)
        built[better], sizes[better] = offered[better], size[better]
        shapes[better], units[better] = table.shape, table.units

    problems, valid = np.full(y.size, "", object), np.ones(y.size, bool)
    problems[y.real - built.real > slack + _ORDINARY_LOSS * np.abs(y.imag)] = "needs a resistive load"
    problems[y.real < -slack] = "needs gain"
    missed = np.abs(built.imag - y.imag) > slack
    problems[missed] = [_why_missed(*pair) for pair in zip(y.imag[missed], built.imag[missed], strict=True)]
    for name, shape in SHAPES.items():
        (least, greatest), chosen = shape.size_limits(frame), (shapes == name) & (units == "mm")
        problems[chosen & (sizes < least * (1 - 1e-9))] = f"the {name} is finer than can be etched"
        oversized = chosen & (sizes > greatest * (1 + 1e-9))
        problems[oversized], shapes[oversized] = f"the {name} of the table does not fit the cell", EMPTY
        built[oversized], sizes[oversized], units[oversized] = 0, np.nan, ""
        if not tables:
            period = max(shape.period(frame), frame.width) / wavelength
            valid[chosen] = closed_forms.electrical_period(period, sides) <= closed_forms.MAX_PERIOD
    if not tables:
        # The closed forms know no loss, so the copper is taken to have what the design expects of it.
        built += np.clip(y.real, 0, _ORDINARY_LOSS * np.abs(built.imag))
    for profile in (sheet.magnetic, sheet.magnetoelectric):
        if profile is not None:
            problems[np.abs(profile(wanted.centres)) > slack] = "one printed layer has no magnetic response"

    period = frame.across_field.period
    thin = np.array([min(2 * frame.min_feature, period / 2)])
    thin_strip = closed_forms.inductive_grid(thin / wavelength, period / wavelength, sides)[0]
    highly_inductive = ((thin_strip < y.imag) & (y.imag < -slack)) | (y.imag < NEAR_SHORT)
    phase = np.arctan(y.imag / 2)
    steep = np.abs(phase - np.roll(phase, 1)) > MAX_PHASE_STEP
    footprints, copper = np.zeros((y.size, 2)), []
    for n in np.flatnonzero(np.isin(shapes, list(SHAPES)) & (units == "mm")).tolist():
        shape, offset = shape_named(shapes[n]), n * frame.width
        footprints[n] = shape.footprint(frame, sizes[n])
        copper += [(x0 + offset, y0, x1 + offset, y1) for x0, y0, x1, y1 in shape.rectangles(frame, sizes[n])]
    return Ring(
        sheet=index,
        width=frame.width,
        rows=frame.rows,
        start=wanted.start,
        wanted=y,
        built=built,
        shapes=shapes,
        sizes=sizes,
        units=units,
        footprints=footprints,
        problems=problems,
        highly_inductive=highly_inductive,
        abrupt=steep | np.roll(steep, -1),
        within_validity=valid,
        copper=copper,
        reach=sorted((float(run[0].imag), float(run[-1].imag)) for table in families for run, _ in table.branches()),
    )


def _closed_form_tables(frame: CellFrame, wavelength: float, sides: closed_forms.Sides) -> list[CellTable]:
    """Every size of every shape that fits, tabulated finely enough that interpolation adds under 1e-5."""
    tables = []
    for name, shape in SHAPES.items():
        (least, greatest), period = shape.size_limits(frame), shape.period(frame)
        if least < greatest:
            # Even steps in the logit crowd both ends, where the susceptance changes fastest.
            logits = np.linspace(np.log(least / (period - least)), np.log(greatest / (period - greatest)), 400)
            sizes = np.clip(period / (1 + np.exp(-logits)), least, greatest)
            b = shape.susceptance(sizes / wavelength, period / wavelength, sides)
            tables.append(CellTable(name, sizes.tolist(), (1j * b).tolist()))
    return tables


def _why_missed(wanted: float, built: float) -> str:
    if wanted > 0:
        return f"needs {'more' if wanted > built else 'less'} capacitance than any cell gives"
    return f"needs {'more' if wanted > built or built == 0 else 'less'} inductance than any cell gives"
