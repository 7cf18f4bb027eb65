"""Printed designs for the tests and the benchmark."""

import json
from pathlib import Path

import numpy as np

import workbench as wb
from workbench.model.printed import PrintedRing

DATA = Path(__file__).parents[2] / "data"
WAVELENGTH_MM = 29.9792458
LOSSLESS_BOARD = wb.Substrate(0.203, 3.55)


def pitch_mm(radius, cells):
    return 2 * np.pi * radius * WAVELENGTH_MM / cells


def printed(rings, substrate=None, side="inside"):
    """A design with `rings[radius]` at each radius, in air or on boards."""
    design = wb.Design([wb.Sheet(radius, electric=1j) for radius in rings])
    design = wb.with_substrate(design, substrate, side) if substrate else design
    return design.replace(sheets=[sheet.replace(electric=rings.get(sheet.radius)) for sheet in design.sheets])


def mixed_ring(seed, radius=0.4, cells=12, conductivity=None):
    """Patches, strips and empty cells of random sizes, with at least one patch and one strip."""
    rng = np.random.default_rng(seed)
    lengths = rng.permutation([6.0, 5.0, *np.clip(rng.uniform(-1, 7, cells - 2).round(1), 0, 6)])
    widths = rng.uniform(0.1, 0.95, cells) * pitch_mm(radius, cells)
    return PrintedRing(widths, lengths, 6.0, rng.uniform(0, 6), conductivity)


def laid_out(name):
    """A project of data/layouts, as (design with its patches, source)."""
    project = wb.load(DATA / "layouts" / f"{name}.json")
    design = project.design
    for ring in json.loads((DATA / "layouts" / "patches.json").read_text(encoding="utf-8"))[name]:
        design = design.with_sheet(ring.pop("sheet"), electric=PrintedRing(**ring))
    return design, project.sources[0]
