"""The projects that ship with the workbench. ``scripts/make_gallery.py`` makes them."""

from functools import cache
from importlib.resources import files

from workbench.io.project import Project
from workbench.io.project_file import from_json
from workbench.model import checks

__all__ = ["load", "names"]

_NAMES = (
    "mode-converter",
    "reflectionless-converter",
    "illusion",
    "multifunctional",
    "multifunctional-robust",
    "beam",
    "cloak",
    "printed-converter",
    "wideband-converter",
    "coax-converter",
    "three-beams",
    "blank",
)


def names() -> tuple[str, ...]:
    """The names that `load` takes."""
    return _NAMES


def load(name: str) -> Project:
    """One of the shipped projects.

    Args:
        name: One of `names`, in any letter case.

    >>> load("illusion").design.radii
    (2.0, 2.3, 2.6, 2.9)
    """
    return _read(checks.one_of("name", name, _NAMES))


@cache
def _read(name: str) -> Project:
    return from_json(files(__name__).joinpath(f"{name}.json").read_bytes())
