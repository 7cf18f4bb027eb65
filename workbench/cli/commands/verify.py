"""Solve a project by finite elements, and compare the field and the mode powers with the modal solver's."""

import argparse
import sys

from workbench.cli.options.project import add_project, chosen_source, open_project, project_sources
from workbench.verification.compare import verify


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_project(parser)
    parser.add_argument("--source", type=int, metavar="INDEX", help="check only this source, from 0 (default: each)")
    parser.add_argument("--tolerance", type=float, default=1e-3, help="relative difference to pass at (default: 1e-3)")
    parser.add_argument("--M", type=int, help="order of the modal solve under test (default: converged)")
    parser.add_argument("--order", type=int, help="degree of the elements (default: raised until converged)")
    parser.add_argument("--refinement", type=int, default=1, help="split each cell this many times each way")
    parser.add_argument("--max-unknowns", type=int, metavar="COUNT", help="refuse a larger finite-element problem")


def run(args: argparse.Namespace) -> int:
    project, passed = open_project(args.project), True
    options = {name: getattr(args, name) for name in ("tolerance", "M", "order", "refinement", "max_unknowns")}
    for index in range(len(project_sources(project))) if args.source is None else [args.source]:
        source = chosen_source(project, index)
        check = verify(project.design, source, progress=sys.stderr.isatty(), **options)
        print(f"Source {index}: {source}\n{check.summary}\n", flush=True)
        passed &= bool(check.passed)
    return 0 if passed else 1
