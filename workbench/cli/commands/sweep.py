"""Sweep one parameter and report the goals' figures.

The parameter is a path such as sheets[0].radius, sheets[0].electric.q[0].imag (q[0] is q_1), media[1].eps,
media[1].eps.imag, feeds[0].rho, source.rho or source.phi, or one of rotation, Q, frequency, height_mm and etching_mm.
Lengths are in wavelengths, angles in radians and frequency in Hz, or as in 9GHz. Sheets and media are counted as in the
project, before any substrate or cells. Exits with 1 if a solve did not converge or a figure could not be read.
"""

import argparse
from functools import partial

import numpy as np

from workbench.cli.options.hardware import add_hardware, as_built
from workbench.cli.options.project import open_project
from workbench.cli.options.study import add_study, report_study, study_options
from workbench.cli.options.values import frequency
from workbench.model import checks
from workbench.studies.study import MAX_TRIALS
from workbench.studies.sweep import parameter_sweep


def number(text: str) -> float:
    """0.5, or 9GHz."""
    return frequency(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_hardware(parser)
    parser.add_argument("parameter", help="what to sweep; quote a path that has brackets")
    parser.add_argument("start", type=number, help="its first value")
    parser.add_argument("stop", type=number, help="its last value")
    parser.add_argument("--points", type=int, default=21, help="evenly spaced values (default: 21)")
    add_study(parser)


def run(args: argparse.Namespace) -> int:
    project = open_project(args.project)
    ends = checks.real_number("start", args.start), checks.real_number("stop", args.stop)
    values = np.linspace(*ends, checks.whole_number("--points", args.points, 1, MAX_TRIALS))
    options = study_options(project, args)
    build = partial(as_built, args=args)
    found = parameter_sweep(project.design, parameter=args.parameter, values=values, build=build, **options)
    report_study(found, args)
    return int(found.figure.isnull().any())
