"""Touchstone files, through scikit-rf."""

import io
import re
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from workbench.io.files import damaged_as, decode, read_bytes
from workbench.model import DesignError
from workbench.support.atomic import PathLike
from workbench.support.extras import require

# The numbers on a line of data; a two-port's noise lines have five. scikit-rf would regroup other counts silently.
_LINE_LENGTHS = {".s1p": (3,), ".s2p": (9, 5)}


def _skrf() -> ModuleType:
    return require("skrf", extra="rf", package="scikit-rf", purpose="Touchstone")


def read_touchstone(path: PathLike) -> Any:
    """The `skrf.Network` in a file: `.f` in Hz, `.s` (frequency, port, port) and `.z0` (frequency, port).

    Messages leave naming the file to the caller.
    """
    skrf, suffix = _skrf(), Path(path).suffix.lower()
    text = decode(read_bytes(path), code_pages=True)
    if re.search(r"(?im)^[ \t]*\[version\]", text):
        suffix = ".ts"
    elif not re.fullmatch(r"\.s[1-9]\d{0,3}p", suffix):
        raise DesignError("the name does not give the number of ports: end it in .s2p for a two-port.")
    stream = io.StringIO(_normalised(text, suffix))
    stream.name = f"network{suffix}"
    # Network(path) would first try the file as a pickle, which runs whatever code it holds.
    network = skrf.Network(name="network")
    with damaged_as(f"a Touchstone file ({suffix})"):
        network.read_touchstone(stream)
    if not len(network.f):
        raise DesignError("the file has no frequency with data: export it again.")
    if not all(np.isfinite(values).all() for values in (network.f, network.s, network.z0)):
        raise DesignError("the file has a value that is not finite: export it again.")
    return network


def _normalised(text: str, suffix: str) -> str:
    """`text` in the forms that scikit-rf reads, with any line that is not data named."""
    lines = text.split("\n")
    if not any(line.lstrip().startswith("#") for line in lines):
        raise DesignError("the option line is missing: add one such as '# GHz S RI R 50' to give units and format.")
    for index, line in enumerate(lines):
        data = line.partition("!")[0].strip()
        if data.startswith("#"):
            lines[index] = _option_line(data, index + 1)
        elif data and not data.startswith("["):
            # Instruments set to a European locale write decimal commas.
            data = (data if "." in data else data.replace(",", ".")).replace("−", "-")
            try:
                count = len([float(word) for word in data.split()])
            except ValueError:
                raise DesignError(
                    f"line {index + 1} is {line.strip()[:60]!r}: give numbers between spaces, or start it with '!'."
                ) from None
            if count not in _LINE_LENGTHS.get(suffix, (count,)):
                raise DesignError(
                    f"line {index + 1} has {count} numbers, and a {suffix} file has {_LINE_LENGTHS[suffix][0]} per "
                    "frequency: check the number of ports, or export it again."
                )
            lines[index] = data
    return "\n".join(lines)


def _option_line(line: str, number: int) -> str:
    """The standard lets options come in any order or be left out; scikit-rf reads them by position."""
    options, *reference = re.split(r"\br\b", line[1:].lower().replace(",", "."), maxsplit=1)
    words = options.split() + (reference[0].split() if reference else [])
    choices = (("ghz", "hz", "khz", "mhz"), ("s",), ("ma", "db", "ri"))
    chosen = [next((word for word in words if word in choice), choice[0]) for choice in choices]
    ohms = [word for word in words if word not in chosen]
    if not all(re.fullmatch(r"[\d.e+-]+", word) for word in ohms):
        raise DesignError(f"line {number} is {line[:60]!r}: give S-parameters, with options as in '# GHz S RI R 50'.")
    return f"# {' '.join(chosen)} r {' '.join(ohms or ['50'])}"
