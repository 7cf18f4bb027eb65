"""Where results go."""

import textwrap
from collections.abc import Iterable
from pathlib import Path

from workbench.io.files import check_suffix
from workbench.model import DesignError


def check_output(option: str, path: str | None, *suffixes: str, inputs: Iterable[str] = ()) -> None:
    """Refuse, before any work, a file that could not be written after it, or that would replace one of `inputs`.

    With no `suffixes`, any will do.
    """
    if path is None:
        return
    output = Path(path)
    if suffixes:
        check_suffix(path, *suffixes, required=True)
    if not output.parent.is_dir():
        raise DesignError(f"{option} is {path!r}, in a folder that does not exist: make the folder first.")
    if output.is_dir():
        raise DesignError(f"{option} is {path!r}, which is a folder: give the name of a file.")
    if output.exists() and any(Path(source).exists() and output.samefile(source) for source in inputs):
        raise DesignError(f"{path} is the input, which would be lost: choose another name for {option}.")


def wrapped(paragraph: str) -> str:
    """`paragraph` in lines that fit a terminal."""
    return textwrap.fill(paragraph, 100)
