"""How the boards are made, for the subcommands that design for copper."""

import argparse
from typing import Any

from workbench.cli.options.hardware import parse_substrate
from workbench.cli.options.values import millimetres
from workbench.io.project import Project
from workbench.model import DesignError
from workbench.realization.process import Process


def conductivity(text: str) -> float | str:
    """5.8e7, or perfect."""
    return "perfect" if text.casefold() == "perfect" else float(text)


def add_process(parser: argparse.ArgumentParser) -> None:
    """Add the options that `process_of` reads."""
    add = parser.add_argument_group("printed boards (any of the last four implies --process)").add_argument
    add("--process", action="store_true", help="design for copper; a project that has a process does so unasked")
    add("--ideal", action="store_true", help="drop the project's process, and design ideal sheets")
    add("--substrate", metavar="BOARD", help="RO4003C (the default), none, or THICKNESS_MM,EPS[,LOSS_TANGENT]")
    add("--min-feature-mm", type=millimetres, metavar="MM", help="the narrowest gap that can be etched (default: 0.1)")
    add("--pitch", type=float, metavar="WAVELENGTHS", help="the widest that a cell may be (default: 0.1)")
    add("--conductivity", type=conductivity, metavar="S/M", help="of the metal, or perfect (default: 5.8e7)")


def process_of(project: Project, args: argparse.Namespace) -> Process | None:
    """The project's process with the changes on the command line; None for ideal sheets."""
    changes: dict[str, Any] = {}
    for name in ("substrate", "min_feature_mm", "pitch", "conductivity"):
        if (value := getattr(args, name)) is not None:
            changes[name] = parse_substrate(value) if name == "substrate" else None if value == "perfect" else value
    if changes or args.process:
        if args.ideal:
            raise DesignError("--ideal does not go with the options of a process: leave out one or the other.")
        return (project.process or Process()).replace(**changes)
    return None if args.ideal else project.process
