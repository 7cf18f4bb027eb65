"""S matrices as Touchstone files."""

import bisect
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from workbench.engine.convergence import TOLERANCE, solve_modes
from workbench.engine.feeds.ports import port_matrix
from workbench.engine.network.labelled import network_of
from workbench.engine.network.matrices import s_matrix
from workbench.model import Design, DesignError, LineSource, checks
from workbench.model.design import as_design
from workbench.model.limits import MAX_FREQUENCIES, MAX_RADIUS
from workbench.model.units import C0
from workbench.realization.cells import printed_sheets
from workbench.support.atomic import PathLike, write_atomically

# This order has 602 ports, and a file of over 20 MB.
MAX_TOUCHSTONE_M = 150
_QUALITY = ("sheet_model", "M", "error", "feed_error", "local_error")


def highest_port_order(design: Design, M: int | None = None) -> int:
    """`M`, or by default the order at which the design's field converges under a source well outside it.

    The evanescent ports cannot be dropped: ending them without reflection is not what a real core does to them.
    """
    if not as_design(design).sheets:
        raise DesignError("the design has no sheets, so it has no ports: add one.")
    if printed := printed_sheets(design):
        raise DesignError(
            f"sheets[{printed[0]}] is printed copper, and the S matrix between modes is of ideal sheets: export the "
            "ports of its feeds instead."
        )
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
    """Write the S matrix of the feeds or of the modes. The name gives the number of ports, as in .s3p.

    The feeds' ports are each referred to their own cable's Z₀. The modes have 2(2M+1) ports, named from
    "inner m=-M" to "outer m=+M", so M = 15 needs .s62p.

    Args:
        network: What `port_matrix` or `s_matrix` returned, or a design, for the `s_matrix` of its sheets.
        path: The file to write.
        M: For a design, the highest order; by default the one that the name implies.

    >>> import pathlib, tempfile, workbench as wb
    >>> S = port_matrix(wb.Design(feeds=[wb.CoaxFeed()], height_mm=5), [9e9, 10e9, 11e9])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_touchstone(S, f"{folder}/feed.s1p")
    ...     len(pathlib.Path(folder, "feed.s1p").read_text().split("Port[1] = feed 1\\n")[1].splitlines())
    3
    """
    if M is None and isinstance(network, xr.DataArray) and "impedance" in network.coords:
        _write_ports(network, path)
        return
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


def write_port_sweep(
    design: Design, path: PathLike, start: float, stop: float, points: int, M: int | None = None
) -> None:
    """Write `port_matrix` at `points` frequencies from `start` to `stop` Hz."""
    if as_design(design).feeds:
        _check_name(path, len(design.feeds))
    start, stop = checks.positive_number("start", start), checks.positive_number("stop", stop)
    if stop < start:
        raise DesignError(f"stop is {stop / 1e9:g} GHz, below start, {start / 1e9:g} GHz: give both, the lower first.")
    count = checks.whole_number("points", points, 1, MAX_FREQUENCIES)
    _write_ports(port_matrix(design, np.unique(np.linspace(start, stop, count)), M=M), path)


def _write_ports(matrix: xr.DataArray, path: PathLike) -> None:
    if not {"row", "column"} <= set(matrix.dims) or not np.array_equal(matrix.row, matrix.column):
        raise DesignError("network is part of a port matrix: keep the same ports in its rows and its columns.")
    _check_name(path, matrix.row.size)
    sweep = matrix if "frequency" in matrix.dims else matrix.expand_dims("frequency")
    sweep = sweep.drop_duplicates("frequency").sortby("frequency").transpose("frequency", "row", "column")
    comments = ["S at the apertures of the coaxial feeds, each port referred to its own cable; time exp(+j*omega*t)."]
    comments += [f"{key}: {matrix.attrs[key]}" for key in _QUALITY if key in matrix.attrs]
    comments += [] if matrix.attrs.get("converged", True) else ["NOT CONVERGED"]
    names = [f"feed {index + 1}" for index in matrix.row.values]
    write_atomically(
        path, _text(sweep.frequency.values.tolist(), sweep.values, matrix.impedance.values.tolist(), names, comments)
    )


def _check_name(path: PathLike, ports: int) -> None:
    if Path(path).suffix.lower() != f".s{ports}p":
        raise DesignError(
            f"{Path(path).name} would hold a {ports}-port, which Touchstone readers learn from the name: "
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
