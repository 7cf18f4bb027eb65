"""The S matrix between the cables of a design."""

import warnings
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from workbench.engine.convergence import checked_tolerance, solve_modes
from workbench.engine.dataset import labels, quality
from workbench.engine.solution import Solution
from workbench.engine.solver import cautions
from workbench.model import Design, DesignError, Port, checks
from workbench.model.design import as_design
from workbench.model.dispersion import at_frequency
from workbench.model.limits import MAX_FREQUENCIES, MAX_M


def port_matrix(
    design: Design, frequency: ArrayLike | None = None, *, M: int | None = None, tolerance: float | None = None
) -> xr.DataArray:
    """The S matrix of the feeds, at their apertures, each port referred to the Z₀ of its own cable.

    Args:
        design: A design with feeds.
        frequency: One frequency or a list, in Hz; by default the design's own. The device stays the same in
            millimetres, as in `at_frequency`.
        M: The highest order, as in `solve`.
        tolerance: The relative error to converge to, as in `solve`.

    Returns:
        S as (row, column), or (frequency, row, column) for a list: the wave that leaves by port `row` per wave that
        arrives on port `column`, both counted from 0. The coordinate `impedance` is each row's Z₀ in ohms. The
        attributes `M`, `error`, `converged` and `feed_error` are the worst of any column and frequency.

    Examples:
        >>> import workbench as wb
        >>> S = port_matrix(wb.Design(feeds=[wb.CoaxFeed()], height_mm=5))
        >>> round(abs(S.item()), 4)
        0.7063
    """
    if not as_design(design).feeds:
        raise DesignError("the design has no feeds, and so no ports: give it feeds=[CoaxFeed()] and a height_mm.")
    frequencies = checks.real_array("frequency", design.frequency if frequency is None else frequency)
    if frequencies.ndim > 1 or not 0 < frequencies.size <= MAX_FREQUENCIES:
        raise DesignError(f"frequency has shape {frequencies.shape}: give one, or a list of 1 to {MAX_FREQUENCIES}.")
    M, tolerance = None if M is None else checks.whole_number("M", M, 0, MAX_M), checked_tolerance(tolerance)
    for end in (frequencies.min(), frequencies.max()):  # refuse a band that the feeds do not fit before any work
        at_frequency(design, end)

    matrices = []
    qualities: list[dict[str, Any]] = []
    heard: dict[type, Warning] = {}
    for each in frequencies.ravel().tolist():
        columns = port_solutions(at_frequency(design, each), M, tolerance)
        matrices.append(np.transpose([column.returned for column in columns]))
        qualities += map(quality, columns)
        heard |= {type(w): w for column in columns for w in cautions(column, forced=M is not None)}
    for caution in heard.values():
        warnings.warn(caution, stacklevel=2)

    attrs = {key: (min if key == "converged" else max)(q[key] for q in qualities) for key in qualities[0]}
    ports, along = np.arange(len(design.feeds)), ("frequency",) * frequencies.ndim
    coords = {
        "frequency": (along, frequencies, labels("frequency", "Hz")),
        "row": ports,
        "column": ports,
        "impedance": ("row", [feed.impedance for feed in design.feeds], labels("reference impedance", "Ω")),
    }
    values = np.reshape(matrices, (*frequencies.shape, ports.size, ports.size))
    return xr.DataArray(values, coords, (*along, "row", "column"), "S", labels("port S matrix", "1") | attrs)


def port_solutions(design: Design, M: int | None = None, tolerance: float | None = None) -> list[Solution]:
    """The solution under each port alone. `returned` of each is a column of S."""
    return [solve_modes(design, (Port(index),), M, tolerance) for index in range(len(design.feeds))]
