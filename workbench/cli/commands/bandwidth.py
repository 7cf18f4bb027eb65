"""Sweep the frequency with the device fixed in millimetres, and find the band in which it passes.

An ideal cell scales as a capacitor or an inductor; copper and feeds are solved at each frequency. Exits with 1 if the
design fails at its own frequency, the band is narrower than --min-bandwidth, or a solve did not converge.
"""

import argparse

from workbench.cli.options.hardware import add_hardware, as_built
from workbench.cli.options.project import open_project
from workbench.cli.options.study import add_study, report_study, study_options
from workbench.cli.options.values import fraction
from workbench.studies.bandwidth import frequency_sweep


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_hardware(parser)
    parser.add_argument(
        "--span", type=fraction, metavar="FRACTION", help="the whole width, as 0.1 or 10%% (default: to suit)"
    )
    parser.add_argument("--points", type=int, help="frequencies across the span (default: 41, or 21 on copper)")
    parser.add_argument(
        "--min-bandwidth", type=fraction, default=0.0, metavar="FRACTION", help="exit with 1 below this width"
    )
    add_study(parser)


def run(args: argparse.Namespace) -> int:
    project = open_project(args.project)
    options = study_options(project, args)
    found = frequency_sweep(as_built(project.design, args), span=args.span, points=args.points, **options)
    report_study(found, args)
    width = float(found.fractional_bandwidth)
    return int(not width or width < args.min_bandwidth or not found.converged.all())
