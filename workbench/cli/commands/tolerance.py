"""Estimate the yield by Monte Carlo over errors in coefficients, cells, etching, radii and loss.

Each error is a standard deviation. With none given, the coefficients of ideal sheets are off by 1%, and the edges of
copper by 0.01 mm. Exits with 1 if the yield is below --min-yield or a sample did not converge.
"""

import argparse
from typing import Any

from workbench.cli.options.hardware import add_hardware, as_built
from workbench.cli.options.project import open_project
from workbench.cli.options.study import add_study, report_study, study_options
from workbench.cli.options.values import fraction, millimetres
from workbench.model import DesignError
from workbench.studies.tolerance import tolerance_study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_hardware(parser)
    share: dict[str, Any] = {"type": fraction, "metavar": "FRACTION"}
    errors = parser.add_argument_group("errors (a fraction may be written 0.01 or 1%)")
    errors.add_argument("--coefficient-error", help="in each Fourier coefficient", **share)
    errors.add_argument("--cell-error", default=0.0, help="in each cell's susceptance", **share)
    errors.add_argument(
        "--etching-mm",
        "--etching",
        type=millimetres,
        default=0.0,
        metavar="MM",
        help="in every copper edge, as 0.01 or 10um",
    )
    errors.add_argument("--radius-error-mm", type=float, default=0.0, metavar="MM", help="in each sheet's radius")
    errors.add_argument("--loss-error", default=0.0, help="in the loss of each sheet and layer", **share)
    parser.add_argument("--samples", type=int, help="how many devices to draw (default: 200, or 20 if each is slow)")
    parser.add_argument("--seed", type=int, default=0, help="the same seed gives the same draws (default: 0)")
    parser.add_argument("--min-yield", default=0.0, help="exit with 1 below this yield", **share)
    add_study(parser)


def run(args: argparse.Namespace) -> int:
    project = open_project(args.project)
    if not 0 <= args.min_yield <= 1:
        raise DesignError(f"--min-yield is {args.min_yield:g}: give a fraction, such as 0.9 or 90%.")
    names = ("coefficient_error", "cell_error", "etching_mm", "radius_error_mm", "loss_error", "samples", "seed")
    options = {name: getattr(args, name) for name in names} | study_options(project, args)
    found = tolerance_study(as_built(project.design, args, always_cut=bool(args.cell_error)), **options)
    report_study(found, args, table=False)
    return int(found.yield_fraction < args.min_yield or not found.converged.all())
