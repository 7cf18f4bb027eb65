"""Arguments and output that the subcommands for building a design share."""

import argparse
import re
import sys
import textwrap
from typing import Any

import xarray as xr

from workbench.cli.arguments import add_project, check_output
from workbench.io.exporters.csv_file import write_csv
from workbench.io.project import Project
from workbench.io.results import save_result
from workbench.io.tables.units import parse_unit
from workbench.model import Design, DesignError
from workbench.realization.cells import CELL_VALUES, to_cells
from workbench.realization.loss import with_loss
from workbench.realization.substrate import RO4003C, SIDES, Substrate, with_substrate


def fraction(text: str) -> float:
    """0.01, or 1%."""
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


def frequency(text: str) -> float:
    """1e10, or 10GHz."""
    number, name = re.split(r"(?i)(?=[kmgt]?hz$)|$", text.strip(), maxsplit=1)
    return float(number) * getattr(parse_unit(name), "factor", 1)


def add_substrate(parser: argparse.ArgumentParser, default: str = "none") -> None:
    """Add ``--substrate`` and ``--side``, for `substrate_of`."""
    parser.add_argument(
        "--substrate",
        default=default,
        metavar="BOARD",
        help=f"RO4003C (0.203 mm), none, or THICKNESS_MM,EPS[,LOSS_TANGENT] (default: {default})",
    )
    parser.add_argument(
        "--side", choices=SIDES, default="inside", help="the board's side of the copper (default: inside)"
    )


def substrate_of(args: argparse.Namespace) -> Substrate | None:
    """The board that ``--substrate`` names."""
    presets = {"ro4003c": RO4003C, "none": None}
    if args.substrate.casefold() in presets:
        return presets[args.substrate.casefold()]
    try:
        numbers = [float(word) for word in args.substrate.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) not in (2, 3):
        raise DesignError(f"--substrate is {args.substrate!r}: give RO4003C, none, or numbers as in 0.127,2.2,0.0009.")
    return Substrate(*numbers)


def add_loss(parser: argparse.ArgumentParser) -> None:
    """Add ``--Q`` and ``--resistance``."""
    parser.add_argument("--Q", type=float, help="add ohmic loss: the quality factor of the cells")
    parser.add_argument(
        "--resistance", type=float, default=0.0, metavar="OHMS", help="add a series resistance per square"
    )


def add_cell_value(parser: argparse.ArgumentParser) -> None:
    """Add ``--value``."""
    parser.add_argument(
        "--value",
        choices=CELL_VALUES,
        default="centre",
        help="a cell holds the profile at its centre (the default), its mean, or what keeps its Fourier coefficients",
    )


def add_build(parser: argparse.ArgumentParser) -> None:
    """Add the project and the options that `built` applies to it."""
    add_project(parser)
    add_substrate(parser)
    add_loss(parser)
    cut = parser.add_mutually_exclusive_group()
    cut.add_argument("--cells", type=int, metavar="COUNT", help="cut each sheet into this many cells")
    cut.add_argument("--pitch", type=float, metavar="WAVELENGTHS", help="cut each sheet into cells at most this wide")
    add_cell_value(parser)


def built(design: Design, args: argparse.Namespace, always_cut: bool = False) -> Design:
    """`design` on its substrate, cut into cells and lossy, as far as the options ask."""
    if substrate := substrate_of(args):
        design = with_substrate(design, substrate, args.side)
    if always_cut or args.cells is not None or args.pitch is not None:
        design = to_cells(design, args.cells, pitch=args.pitch, value=args.value)
    return with_loss(design, args.Q, resistance=args.resistance)


def add_running(parser: argparse.ArgumentParser) -> None:
    """Add the options that `running` reads."""
    parser.add_argument("--workers", type=int, metavar="COUNT", help="processes to use (default: one for each core)")
    parser.add_argument("--quiet", action="store_true", help="show no progress bar")


def running(args: argparse.Namespace) -> dict[str, Any]:
    """`workers` and `progress`. The bar is for a terminal; in a log it would be noise."""
    return {"workers": args.workers, "progress": not args.quiet and sys.stderr.isatty()}


def add_study(parser: argparse.ArgumentParser) -> None:
    """Add the options that `study_options` and `report` read."""
    parser.add_argument(
        "--marks",
        nargs="+",
        metavar="FIGURE",
        help="the pass mark of each goal, or 'aim' for their own aims (default: near the figure as given)",
    )
    parser.add_argument(
        "--tolerance",
        type=float,
        help="relative error to converge to (default: 1e-8, or 1e-3 in the low orders of sheets with cells or kinks)",
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="write every figure to a .csv or .nc (netCDF) file")
    add_running(parser)


def study_options(project: Project, args: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments that every study takes, `goals` among them."""
    check_output("--output", args.output, ".csv", ".nc")
    if not project.goals and not project.sources:
        raise DesignError('the project has no goal and no source: add one to its "sources", such as {"kind": "line"}.')
    try:
        marks = "aim" if args.marks == ["aim"] else args.marks and [fraction(word) for word in args.marks]
    except ValueError:
        raise DesignError(f"--marks is {' '.join(args.marks)}: give a number for each goal, or 'aim'.") from None
    return {"goals": project.goals or project.sources, "marks": marks, "tolerance": args.tolerance} | running(args)


def print_summary(found: xr.Dataset) -> None:
    """Print the paragraph that a dataset carries."""
    print(textwrap.fill(found.attrs["summary"], 100))


def report(found: xr.Dataset, args: argparse.Namespace, table: bool = True) -> None:
    """Print a study, with its `table` of figures or without, and write it to ``--output``."""
    x = found[found.attrs["x"]]
    units = x.attrs.get("units", "1")
    name = x.attrs["long_name"] if x.name == "value" else str(x.name)
    columns = {name if units == "1" else f"{name} ({units})": x.values}
    for goal, figure_units in zip(found.goal.values, found.figure_units.values, strict=True):
        columns[f"{goal}{' (dB)' * (figure_units == 'dB')}"] = found.figure.sel(goal=goal).values
    columns |= {"passed": found.passed.values.astype(int), "converged": found.converged.values.astype(int)}
    if table:
        widths = [max(len(header), 12) + 2 for header in columns]
        print("".join(f"{header:>{width}}" for header, width in zip(columns, widths, strict=True)))
        for row in zip(*columns.values(), strict=True):
            print("".join(f"{value:>{width}.6g}" for value, width in zip(row, widths, strict=True)))
    print_summary(found)
    if args.output and args.output.lower().endswith(".csv"):
        write_csv(args.output, columns | {"error": found.error.values})
    elif args.output:
        save_result(found, args.output)
