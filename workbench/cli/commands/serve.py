"""Serve the dashboard for cascaded cylindrical metasurfaces, and open it in a browser."""

import argparse
from pathlib import Path

from workbench.cli.options.project import open_project
from workbench.cli.server.launcher import add_server_arguments, notebook_folder, run_server
from workbench.model import DesignError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", default="", metavar="FILE", help="a project file, or a gallery name")
    add_server_arguments(parser, port=8866)


def run(args: argparse.Namespace) -> int:
    if args.file:
        try:
            open_project(args.file)
        except DesignError as error:
            raise DesignError(
                f"{error}{'' if Path(args.file).suffix else ' For the subcommands, see --help.'}"
            ) from None
    project = str(Path(args.file).resolve()) if Path(args.file).is_file() else args.file
    return run_server(args, notebook_folder() / "dashboard.ipynb", project)
