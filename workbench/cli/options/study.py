"""What the subcommands that solve many times share: workers, pass marks and the table of figures."""

import argparse
import sys
from typing import Any

import xarray as xr

from workbench.cli.options.output import check_output, wrapped
from workbench.cli.options.values import fraction
from workbench.io.exporters.studies import study_columns, write_study
from workbench.io.project import Project
from workbench.model import DesignError


def add_workers(parser: argparse.ArgumentParser) -> None:
    """Add the options that `worker_options` reads."""
    parser.add_argument("--workers", type=int, metavar="COUNT", help="processes to use (default: one for each core)")
    parser.add_argument("--quiet", action="store_true", help="show no progress bar")


def worker_options(args: argparse.Namespace) -> dict[str, Any]:
    """`workers` and `progress`. The bar is for a terminal; in a log it would be noise."""
    return {"workers": args.workers, "progress": not args.quiet and sys.stderr.isatty()}


def add_study(parser: argparse.ArgumentParser) -> None:
    """Add the options that `study_options` and `report_study` read."""
    parser.add_argument(
        "--marks",
        nargs="+",
        metavar="FIGURE",
        help="the pass mark of each goal, or 'aim' for their own aims (default: near the figure as given)",
    )
    parser.add_argument(
        "--tolerance",
        type=float,
        help="relative error to converge to (default: 1e-8, or less for cells, kinks and copper)",
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="write every figure to a .csv or .nc (netCDF) file")
    add_workers(parser)


def study_options(project: Project, args: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments that every study takes, `goals` among them."""
    check_output("--output", args.output, ".csv", ".nc")
    if not project.goals and not project.sources:
        raise DesignError("the project has no goal and no source: add one with `workbench edit --sources line`.")
    try:
        marks = "aim" if args.marks == ["aim"] else args.marks and [fraction(word) for word in args.marks]
    except ValueError:
        raise DesignError(f"--marks is {' '.join(args.marks)}: give a number for each goal, or 'aim'.") from None
    return {"goals": project.goals or project.sources, "marks": marks, "tolerance": args.tolerance} | worker_options(
        args
    )


def report_study(found: xr.Dataset, args: argparse.Namespace, table: bool = True) -> None:
    """Print a study, with its `table` of figures or without, and write it to ``--output``."""
    columns = study_columns(found)
    if table:
        widths = [max(len(header), 12) + 2 for header in columns]
        print("".join(f"{header:>{width}}" for header, width in zip(columns, widths, strict=True)))
        for row in zip(*columns.values(), strict=True):
            print("".join(f"{value:>{width}.6g}" for value, width in zip(row, widths, strict=True)))
    print(wrapped(found.attrs["summary"]))
    if args.output:
        write_study(found, args.output)
