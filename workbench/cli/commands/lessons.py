"""Serve the course notebooks, starting from their index."""

import argparse

from workbench.cli.server.launcher import add_server_arguments, notebook_folder, run_server


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_server_arguments(parser, port=8867)


def run(args: argparse.Namespace) -> int:
    return run_server(args, notebook_folder() / "lessons" / "index.ipynb", whole_folder=True)
