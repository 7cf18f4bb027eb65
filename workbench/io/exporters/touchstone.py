"""S matrices as Touchstone files."""

import bisect
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from workbench.engine.convergence import TOLERANCE, solve_modes
from workbench.engine.network.labelled import network_of
from workbench.engine.network.matrices import s_matrix
from workbench.model import Design, DesignError, LineSource, checks
from workbench.model.design import as_design
from workbench.model.limits import MAX_RADIUS
from workbench.model.units import C0
from workbench.support.atomic import PathLike, write_atomically

# This order has 602 ports, and a file of over 20 MB.
MAX_TOUCHSTONE_M = 150


def highest_port_order(design: Design, M: int | None = None) -> int:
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

    Args:
        network: A design, or its S matrix.
        path: The file to write. There are 2(2M+1) ports, and its name must say so, as .s62p does for M = 15.
        M: For a design, the highest order; by default the one that the name implies.
    """
    suffix = Path(path).suffix.lower()
    if isinstance(network, Design):
        named = (order for order in range(MAX_TOUCHSTONE_M + 1) if touchstone_suffix(order) == suffix)
        M = highest_port_order(network, next(named, None) if M is None else M)
    elif M is not None:
        raise DesignError("M applies to a design, and an S matrix has its own: leave it out.")
    else:
        M = checks.whole_number("M", network_of(network, ("S",)).M, 0, MAX_TOUCHSTONE_M)
    _check_name(path, 4 * M + 2)
    matrix = s_matrix(network, M) if isinstance(network, Design) else network
    metres = C0 / matrix.frequency
    comments = [
        f"{matrix.polarization} power waves of the modes exp(-j*m*phi), truncated at M = {M}; time exp(+j*omega*t).",
        f"The inner ports are at radius {matrix.inner_radius * metres:.12g} m and the outer at "
        f"{matrix.outer_radius * metres:.12g} m.",
        "Each wave is normalised to its own mode, so the 50 ohm is nominal: do not renormalise.",
    ]
    names = [f"{side} m={mode:+d}" for side in ("inner", "outer") for mode in range(-M, M + 1)]
    write_atomically(path, _text([matrix.frequency], network_of(matrix).values[None], [50.0], names, comments))


def _check_name(path: PathLike, ports: int) -> None:
    if Path(path).suffix.lower() != f".s{ports}p":
        raise DesignError(
            f"{Path(path).name} would hold {ports} ports, which Touchstone readers learn from the name: "
            f"end it in .s{ports}p."
        )


def _text(
    frequencies: Sequence[float], s: np.ndarray, ohms: Sequence[float], names: Sequence[str], comments: Sequence[str]
) -> str:
    """Version 1, which every program reads, or version 2 if the ports' impedances differ, which only it can say."""
    ports, version_2 = len(names), len(set(ohms)) > 1
    lines = [f"! {comment}" for comment in comments] + ["[Version] 2.0"] * version_2 + [f"# Hz S RI R {ohms[0]!r}"]
    if version_2:
        lines += [f"[Number of Ports] {ports}", *["[Two-Port Data Order] 21_12"] * (ports == 2)]
        lines += [f"[Number of Frequencies] {len(s)}", f"[Reference] {' '.join(map(repr, ohms))}"]
    lines += [f"! Port[{number}] = {name}" for number, name in enumerate(names, 1)] + ["[Network Data]"] * version_2
    for frequency, matrix in zip(frequencies, s, strict=True):
        # A two-port goes on one line, by columns. Otherwise each row starts a line, with at most four entries to one.
        rows = [matrix.T.ravel().tolist()] if ports == 2 else matrix.tolist()
        groups = (row[start : start + 4] for row in rows for start in range(0, ports, 4))
        entries = (" ".join(f"{value.real!r} {value.imag!r}" for value in group) for group in groups)
        lines.append(f"{float(frequency)!r} " + "\n  ".join(entries))
    return "\n".join(lines + ["[End]"] * version_2) + "\n"
