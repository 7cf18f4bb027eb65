"""The project, its source, and the accuracy to solve it to."""

import argparse
from collections.abc import Sequence
from pathlib import Path

import xarray as xr

from workbench import gallery
from workbench.engine.solver import solve
from workbench.gallery.naming import renamed_if_edited
from workbench.io.project import Project
from workbench.io.project_file import load, save
from workbench.model import DesignError, checks
from workbench.model.sources import Excitation


def add_project(parser: argparse.ArgumentParser) -> None:
    """Add the positional `project`, for `open_project`."""
    parser.add_argument("project", help="a project file (.json), or the name of a gallery project")


def open_project(text: str) -> Project:
    """The project in the file `text`, or else the gallery's project of that name."""
    path = Path(text)
    if path.exists() and not path.is_dir():
        return load(path)
    if text in gallery.names():
        return gallery.load(text)
    raise DesignError(f"{text} is neither a file nor in the gallery, which has {', '.join(gallery.names())}.")


def save_edited(project: Project, origin: Project, path: str) -> None:
    """Save what has become of `origin`, without the gallery's words if it is no longer the gallery's device."""
    save(renamed_if_edited(project, origin), path)


def add_source(parser: argparse.ArgumentParser) -> None:
    """Add ``--source``, for `chosen_source`."""
    parser.add_argument(
        "--source", type=int, default=0, metavar="INDEX", help="which of the project's sources, from 0 (default: 0)"
    )


def project_sources(project: Project) -> Sequence[Excitation]:
    """The excitations to choose from. A project with goals alone offers the sources of those."""
    sources = project.sources or tuple(dict.fromkeys(goal.source for goal in project.goals))
    if not sources:
        raise DesignError("the project has no source: add one with `workbench edit --sources line`.")
    return sources


def chosen_source(project: Project, index: int) -> Excitation:
    """The excitation that ``--source`` picks."""
    sources = project_sources(project)
    return sources[checks.whole_number("--source", index, 0, len(sources) - 1)]


def add_accuracy(parser: argparse.ArgumentParser) -> None:
    """Add ``--M`` and ``--tolerance``, for `solve_project`."""
    parser.add_argument("-M", "--M", type=int, help="highest azimuthal order (default: as many as are needed)")
    parser.add_argument(
        "--tolerance",
        type=float,
        help="relative error to converge to (default: 1e-8, or less for cells and copper)",
    )


def solve_project(project: Project, args: argparse.Namespace) -> xr.Dataset:
    """The result for the source and accuracy on the command line."""
    design, source = project.design, chosen_source(project, args.source)
    tolerance = None if args.tolerance is None else checks.positive_number("--tolerance", args.tolerance)
    return solve(design, source, args.M, tolerance=tolerance)
