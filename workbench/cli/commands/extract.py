"""Find a unit cell's sheet admittance from its two-port S-parameters (Touchstone).

Several files with --sizes make a lookup table for `workbench layout --table`. Exits with 1 if a cell does not
behave as a passive electric sheet, which usually means that a distance or the reference impedance is wrong.
"""

import argparse

import numpy as np

from workbench.cli.options.output import check_output, wrapped
from workbench.cli.options.tables import add_cell_ports, cell_port_options
from workbench.cli.options.values import frequency
from workbench.io.exporters.csv_file import write_csv
from workbench.io.importers.cell_tables import read_cell_admittance
from workbench.model import DesignError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="two-port files (.s2p), with port 1 on the inside")
    parser.add_argument("--frequency", type=frequency, help="such as 10GHz (default: all in the file)")
    add_cell_ports(parser)
    parser.add_argument("--polarization", default="TM", help="TM (E along the axis, the default) or TE")
    parser.add_argument("--sizes", type=float, nargs="+", metavar="MM", help="the size of the cell in each file")
    parser.add_argument("--shape", default="gap", help="what the sizes measure: gap (the default), strip or any name")
    parser.add_argument("-o", "--output", metavar="FILE", help="write conductance and susceptance as .csv")


def run(args: argparse.Namespace) -> int:
    check_output("--output", args.output, ".csv")
    if args.sizes and len(args.sizes) != len(args.files):
        raise DesignError(f"--sizes has {len(args.sizes)} entries: give one for each of the {len(args.files)} files.")
    options = cell_port_options(args) | {"polarization": args.polarization}
    cells = [read_cell_admittance(path, args.frequency, **options) for path in args.files]
    counts = [cell.frequency.size for cell in cells]
    frequencies, conductance, susceptance = (
        np.concatenate([cell[name].values for cell in cells]) for name in ("frequency", "conductance", "susceptance")
    )
    if args.sizes and np.ptp(frequencies) > 1e-9 * frequencies.max():
        raise DesignError("the files hold several frequencies, but a lookup table is for one: give --frequency.")
    for path, cell in zip(args.files, cells, strict=True):
        print(wrapped(f"{path}: {cell.attrs['summary']}"))
    if args.output:
        first = {f"{args.shape} (mm)": args.sizes} if args.sizes else {"file": np.repeat(args.files, counts)}
        values = {"frequency (GHz)": frequencies / 1e9, "G (S)": conductance, "B (S)": susceptance}
        write_csv(args.output, first | values)
    return int(not all(cell.attrs["plausible"] for cell in cells))
