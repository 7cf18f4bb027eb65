"""Where results go."""

import textwrap
from collections.abc import Iterable
from pathlib import Path

import xarray as xr

from workbench.model import DesignError


def check_output(option: str, path: str | None, *suffixes: str, inputs: Iterable[str] = ()) -> None:
    """Refuse, before any work, a file that could not be written after it, or that would replace one of `inputs`.

    With no `suffixes`, any will do.
    """
    if path is None:
        return
    output = Path(path)
    if suffixes and output.suffix.lower() not in suffixes:
        raise DesignError(f"{option} is {path!r}: end it in {' or '.join(suffixes)}.")
    if not output.parent.is_dir():
        raise DesignError(f"{option} is {path!r}, in a folder that does not exist: make the folder first.")
    if output.is_dir():
        raise DesignError(f"{option} is {path!r}, which is a folder: give the name of a file.")
    if output.exists() and any(Path(source).exists() and output.samefile(source) for source in inputs):
        raise DesignError(f"{path} is the input, which would be lost: choose another name for {option}.")


def print_summary(found: xr.Dataset) -> None:
    """Print the paragraph that a dataset carries."""
    print(textwrap.fill(found.attrs["summary"], 100))
