"""Solve a project: print its convergence, power budget, ports and goal figures, and optionally save the result.

The exit code is 1 if the field has not converged or a goal misses its aim; the result is saved either way.
"""

import argparse
from collections.abc import Iterator

import numpy as np
import xarray as xr

from workbench.cli.options.output import check_output
from workbench.cli.options.project import add_accuracy, add_project, add_source, open_project, solve_project
from workbench.engine.farfield import far_field
from workbench.engine.feeds.ports import port_matrix
from workbench.engine.power import power
from workbench.goals.base import decibels
from workbench.goals.merit import evaluate
from workbench.io.results import save_result
from workbench.realization.reports import FIGURES_STAND_FOR

_MODES_LISTED = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_project(parser)
    parser.add_argument("-o", "--output", metavar="FILE.nc", help="save the result as netCDF")
    add_source(parser)
    add_accuracy(parser)


def run(args: argparse.Namespace) -> int:
    project = open_project(args.project)
    check_output("--output", args.output, inputs=[args.project])
    result = solve_project(project, args)
    state = "converged" if result.converged else "NOT CONVERGED"
    print(f"M = {result.M}, estimated error {result.error:.1e}: {state}")
    if sheet_error := result.attrs.get("sheet_error"):
        print(f"That is for the low orders. On the cells themselves the field is off by about {sheet_error:.0e}.")
    print(FIGURES_STAND_FOR[project.design.sheet_model])
    print(_budget(power(result)))
    if project.design.feeds:
        print(*_ports(port_matrix(project.design, M=args.M, tolerance=args.tolerance)), sep="\n")
        if "realized_gain" in (pattern := far_field(result)):
            peak = pattern.realized_gain[pattern.realized_gain.argmax("phi")]
            print(f"peak realised gain {decibels(peak.item()):.2f} dB at {np.degrees(peak.phi.item()):.0f}°")
    figures = evaluate(project.design, project.goals, tolerance=args.tolerance)
    for figure in figures:
        print(f"at M = {figure.M}, " * (args.M is not None) + str(figure))
    if args.output:
        save_result(result, args.output)
        print(f"wrote {args.output}")
    sound = all(figure.is_acceptable for figure in figures)
    return 0 if result.converged and sound else 1


def _budget(flow: xr.Dataset) -> str:
    names = [name for name in ("arriving", "returned", "supplied", "radiated", "absorbed") if name in flow]
    watts = {name: flow[name].values.sum() for name in names}
    rounding = 1e-11 * abs(watts["radiated"])
    totals = ", ".join(f"{name} {0 if abs(value) < rounding else value:.6g}" for name, value in watts.items())
    shares = np.nan_to_num(flow.mode_fraction.values)
    strongest = [index for index in np.argsort(-shares, kind="stable")[:_MODES_LISTED] if shares[index] >= 5e-6]
    modes = ", ".join(f"m = {flow.mode.values[index]} {shares[index]:.3%}" for index in strongest)
    return f"power in {flow.radiated.units}: {totals}\nstrongest outgoing modes: {modes or 'none'}"


def _ports(matrix: xr.DataArray) -> Iterator[str]:
    for port, (column, ohms) in enumerate(zip(matrix.values.T, matrix.impedance.values, strict=True)):
        losses = [-decibels(abs(wave) ** 2) for wave in column]
        line = f"feed {port + 1} ({ohms:.1f} Ω): return loss {losses.pop(port):.2f} dB"
        line += f" at {np.angle(column[port], deg=True):.1f}°"
        yield f"{line}, least isolation {min(losses):.2f} dB" if losses else line
