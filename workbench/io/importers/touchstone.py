"""Touchstone files, through scikit-rf."""

import bisect
import io
import re
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import xarray as xr

from workbench.engine.convergence import TOLERANCE, solve_modes
from workbench.engine.network.labelled import network_of
from workbench.engine.network.matrices import s_matrix
from workbench.io.files import damaged_as, decode, read_bytes
from workbench.model import Design, DesignError, LineSource, checks
from workbench.model.design import as_design
from workbench.model.limits import MAX_RADIUS
from workbench.model.units import C0
from workbench.support.atomic import PathLike, write_atomically
from workbench.support.extras import require

# This order has 602 ports, and a file of over 20 MB.
MAX_TOUCHSTONE_M = 150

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


def port_order(design: Design, M: int | None = None) -> int:
    """`M`, or by default the order at which the design's field converges under a source well outside it.

    The evanescent ports cannot be dropped: ending them without reflection is not what a real core does to them.
    """
    if not as_design(design).sheets:
        raise DesignError("the design has no sheets, so it has no ports: add one.")
    if M is not None:
        return checks.whole_number("M", M, 0, MAX_TOUCHSTONE_M)
    probe = LineSource(min(4 * design.radii[-1], MAX_RADIUS))
    solution = solve_modes(design, (probe,), None, TOLERANCE, MAX_TOUCHSTONE_M)
    if not solution.converged:
        raise DesignError(
            f"the design has not converged by M = {MAX_TOUCHSTONE_M}, the limit for Touchstone: give `M` to "
            "write a truncated matrix.",
            argument="M",
        )
    # The solver overshoots, which costs it little; here the file grows as M².
    return bisect.bisect(range(solution.M), False, key=lambda order: solve_modes(design, (probe,), order).converged)


def touchstone_suffix(M: int) -> str:
    """The suffix for an S matrix of orders −M…M on two sides."""
    return f".s{4 * M + 2}p"


def write_touchstone(network: Design | xr.DataArray, path: PathLike, M: int | None = None) -> None:
    """Write a design's S matrix, or one from `s_matrix`, with ports named from "inner m=-M" to "outer m=+M".

    There are 2(2M+1) ports, and the file's name must say so, as .s62p does for M = 15. For a design, M defaults
    to the one that the name implies.
    """
    skrf, suffix = _skrf(), Path(path).suffix.lower()
    if isinstance(network, Design):
        named = (order for order in range(MAX_TOUCHSTONE_M + 1) if touchstone_suffix(order) == suffix)
        M = port_order(network, next(named, None) if M is None else M)
    elif M is not None:
        raise DesignError("M applies to a design, and an S matrix has its own: leave it out.")
    else:
        M = checks.whole_number("M", network_of(network, ("S",)).M, 0, MAX_TOUCHSTONE_M)
    if suffix != touchstone_suffix(M):
        raise DesignError(
            f"{Path(path).name} would hold {4 * M + 2} ports, which Touchstone readers learn from the name: "
            f"end it in {touchstone_suffix(M)}."
        )
    matrix = s_matrix(network, M) if isinstance(network, Design) else network
    frequency, metres = skrf.Frequency.from_f([matrix.frequency], unit="Hz"), C0 / matrix.frequency
    written = skrf.Network(frequency=frequency, s=network_of(matrix).values[None], z0=50)
    written.port_names = [f"{side} m={mode:+d}" for side in ("inner", "outer") for mode in range(-M, M + 1)]
    written.comments = (
        f" {matrix.polarization} power waves of the modes exp(-j*m*phi), truncated at M = {M}; time exp(+j*omega*t).\n"
        f" The inner ports are at radius {matrix.inner_radius * metres:.12g} m and the outer at "
        f"{matrix.outer_radius * metres:.12g} m.\n"
        " Each wave is normalised to its own mode, so the 50 ohm is nominal: do not renormalise."
    )
    write_atomically(path, written.write_touchstone("network", return_string=True, skrf_comment=False, form="ri"))
