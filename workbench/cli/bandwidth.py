"""Sweep the frequency with the device fixed in millimetres, and find the band in which it passes.

Each cell scales as a capacitor or an inductor. Exits with 1 if the design fails at its own frequency, the band is
narrower than --min-bandwidth, or a solve did not converge.
"""

import argparse

from workbench.cli import building
from workbench.cli.arguments import open_project
from workbench.studies.bandwidth import frequency_sweep


def add_arguments(parser: argparse.ArgumentParser) -> None:
    building.add_build(parser)
    parser.add_argument(
        "--span", type=building.fraction, metavar="FRACTION", help="the whole width, as 0.1 or 10%% (default: to suit)"
    )
    parser.add_argument("--points", type=int, default=41, help="frequencies across the span (default: 41)")
    parser.add_argument(
        "--min-bandwidth", type=building.fraction, default=0.0, metavar="FRACTION", help="exit with 1 below this width"
    )
    building.add_study(parser)


def run(args: argparse.Namespace) -> int:
    project = open_project(args.project)
    options = building.study_options(project, args)
    found = frequency_sweep(building.built(project.design, args), span=args.span, points=args.points, **options)
    building.report(found, args)
    width = float(found.fractional_bandwidth)
    return int(not width or width < args.min_bandwidth or not found.converged.all())
