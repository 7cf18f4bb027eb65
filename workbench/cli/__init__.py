"""The ``workbench`` command."""

import argparse
import io
import re
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version

from workbench.model import DesignError
from workbench.model.errors import worded
from workbench.support.extras import MissingExtraError

_COMMANDS = {
    "serve": "serve the dashboard (the default)",
    "lessons": "serve the course notebooks",
    "copy-lessons": "copy the course notebooks to a folder for editing",
    "edit": "set a project's radii, feeds, sources, goals and process",
    "solve": "solve a project and report or save the result",
    "synthesize": "find sheet profiles, or printed boards, that meet a project's goals",
    "verify": "check a project by finite elements",
    "import": "fit sheet profiles to a table",
    "export": "write profiles, cuts, patterns, Touchstone files or a figure",
    "cells": "cut the sheets into unit cells and report what that costs",
    "retune": "put in the substrate and ohmic loss, and tune again",
    "extract": "find a unit cell's admittance from its S-parameters",
    "layout": "write Gerber, DXF or SVG, the assembly drawing and a cell table",
    "tolerance": "estimate the yield under manufacturing errors",
    "bandwidth": "sweep the frequency of the built device",
    "sweep": "sweep any parameter",
}
_EXIT_CODES = "exit codes: 0 done; 1 ran, but a goal or check was not met; 2 bad input; 130 interrupted"


def _parser(command: str) -> argparse.ArgumentParser:
    module = import_module(f"workbench.cli.commands.{command.replace('-', '_').replace('import', 'import_')}")
    listing = "".join(f"  {name:<14}{summary}\n" for name, summary in _COMMANDS.items())
    parser = argparse.ArgumentParser(
        prog="workbench" if command == "serve" else f"workbench {command}",
        description=module.__doc__,
        epilog=(f"subcommands (each has its own --help):\n{listing}\n" if command == "serve" else "") + _EXIT_CODES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    # argparse would take -1e-3 for an option.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    parser.add_argument("--version", action="version", version=version("metasurface-workbench"))
    module.add_arguments(parser)
    parser.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # λ and ° have no place in some consoles' code pages
    words = list(sys.argv[1:] if argv is None else argv)
    command = words.pop(0) if words and words[0] in _COMMANDS else "serve"
    parser = _parser(command)
    args = parser.parse_args(words)
    flags = {action.dest: max(action.option_strings, key=len) for action in parser._actions if action.option_strings}

    def complain(level: str, problem: object) -> None:
        print(f"{level}: {worded(problem, lambda argument: flags.get(argument, argument))}", file=sys.stderr)

    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda warning, *_, **__: complain("warning", warning)
            return int(args.run(args))
    except (DesignError, MissingExtraError, OSError) as error:
        complain("error", error)
        return 2
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
