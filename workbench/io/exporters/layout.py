"""The files that a layout is written as."""

import re
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import xarray as xr

from workbench.io.exporters.assembly import build_notes, write_assembly
from workbench.io.exporters.csv_file import write_csv
from workbench.io.exporters.gerber import outline_path, write_gerber
from workbench.io.exporters.layout_artwork import one_line, write_dxf, write_svg
from workbench.model import ETA0, DesignError
from workbench.support.atomic import PathLike, atomic_path


def write_layout(layout: xr.Dataset, path: PathLike, name: str = "") -> list[Path]:
    """Write a layout in the format that `path` ends in.

    - .zip: all that a board house and an assembler need: both Gerber layers, the assembly drawing, notes, the SVG
      artwork and the table of cells.
    - .gbr: the copper as Gerber X2, and beside it the edges of the boards, with "-outline" added to the name.
    - .dxf or .svg: the strips at full size, seen from outside with φ increasing to the right. The layers are COPPER,
      OUTLINE (the edge of each board), CELLS, UNMAKEABLE (a bar under each cell that cannot be made) and NOTES.
    - .pdf or .png: the assembly drawing, a top view of the rings and the feeds' holes.

    Args:
        layout: What `layout` returned.
        path: The file to write.
        name: A title for the drawings.

    Returns:
        The files written.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in _WRITERS:
        raise DesignError(f"path is {Path(path).name!r}: end it in {', '.join(_WRITERS)}.")
    _WRITERS[suffix](_as_layout(layout), path, name)
    return [Path(path), outline_path(path)] if suffix == ".gbr" else [Path(path)]


def write_cell_table(layout: xr.Dataset, path: PathLike, name: str = "") -> None:
    """Write one CSV row for each cell of `layout`: where it is, what it should be, and whether it can be made.

    Args:
        layout: What `layout` returned.
        path: The .csv file. It counts from 1: "sheet" with the faces of boards, and "ring" as the drawings do.
        name: If given, it fills a last column, "project".
    """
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
        "ring": layout.ring_number.sel(ring=layout.sheet).values,
        "copper width (mm)": layout.copper_width.values,
        "copper length (mm)": layout.copper_length.values,
    }
    write_csv(path, columns | ({"project": [one_line(name)] * wanted.size} if name else {}))


def _write_bundle(layout: xr.Dataset, path: PathLike, name: str) -> None:
    stem = re.sub(r"[^A-Za-z0-9]+", "-", name)[:40].strip("-") or "board"
    with atomic_path(path) as scratch, tempfile.TemporaryDirectory() as folder:
        for ending in (".gbr", "-assembly.pdf", "-artwork.svg"):
            write_layout(layout, Path(folder, stem + ending), name)
        write_cell_table(layout, Path(folder, f"{stem}-cells.csv"), name)
        Path(folder, "README.txt").write_text(build_notes(layout, name, stem), encoding="utf-8")
        with zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive:
            for file in sorted(Path(folder).iterdir()):
                archive.write(file, file.name)


def _as_layout(value: xr.Dataset) -> xr.Dataset:
    if not isinstance(value, xr.Dataset) or "copper" not in value:
        raise DesignError(f"layout is a {type(value).__name__} with no copper: give what wb.layout(design) returns.")
    if "ring_number" in value.coords:
        return value
    unknown = xr.full_like(value.position, np.nan).variable  # saved by version 1.0, which did not record these
    value = value.assign(copper_width=unknown, copper_length=unknown).assign_coords(ring_number=value.ring + 1)
    return value.assign_attrs(min_feature_mm=0.1)


_WRITERS: dict[str, Callable[[xr.Dataset, PathLike, str], None]] = {
    ".zip": _write_bundle,
    ".gbr": lambda layout, path, name: write_gerber(layout, path),
    ".dxf": write_dxf,
    ".svg": write_svg,
    ".pdf": write_assembly,
    ".png": write_assembly,
}
LAYOUT_SUFFIXES = tuple(_WRITERS)
