"""Cut the sheets into unit cells, solve the stepped rings, and report what each cell count costs.

Exits with 1 if even the finest cut misses a pass mark.
"""

import argparse

import numpy as np

from workbench.cli.options.hardware import add_cell_value
from workbench.cli.options.output import check_output
from workbench.cli.options.project import add_project, open_project, save_edited
from workbench.cli.options.study import add_study, report_study, study_options
from workbench.realization.cells import to_cells
from workbench.studies.cell_cost import cell_study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_project(parser)
    cut = parser.add_mutually_exclusive_group()
    cut.add_argument("--cells", type=int, nargs="+", metavar="COUNT", help="the counts to try, round every ring")
    cut.add_argument(
        "--pitch", type=float, nargs="+", metavar="WAVELENGTHS", help="the cell widths to try (default: 0.5 to 0.05)"
    )
    add_cell_value(parser)
    parser.add_argument(
        "--save", metavar="FILE", help="save the project with the fewest cells that pass, else the most"
    )
    add_study(parser)


def run(args: argparse.Namespace) -> int:
    project = open_project(args.project)
    check_output("--save", args.save, ".json")
    options = study_options(project, args)
    found = cell_study(project.design, cells=args.cells, pitch=args.pitch, value=args.value, **options)
    report_study(found, args)
    x, enough = found.attrs["x"], found.attrs["enough"]
    if args.save:
        chosen = enough if np.isfinite(enough) else found[x].values[found["count"].values.sum(axis=1).argmax()]
        cut = to_cells(project.design, value=args.value, **{x: chosen})
        save_edited(project.replace(design=cut), project, args.save)
        print(f"wrote {args.save}, with {x} {chosen:g}")
    return int(np.isnan(enough))
