"""Conversions and cascades of labelled matrices.

These work on the numbers they are given. Each repeats itself with those numbers changed in the last digit, and
gives a `PrecisionWarning` if the result moves by more than 1e-10.
"""

import math
from collections.abc import Callable
from functools import reduce
from itertools import pairwise

import numpy as np
import xarray as xr

from workbench.engine.network import conversions
from workbench.engine.network.accuracy import measured_arithmetic, rounding_error, warn_if_inaccurate
from workbench.engine.network.algebra import star
from workbench.engine.network.labelled import Network, labelled, network_of
from workbench.engine.network.matrices import refuse_short
from workbench.model import ETA0, DesignError

_CONVERSIONS: dict[tuple[str, str], Callable[..., np.ndarray]] = {
    ("wave", "S"): conversions.wave_to_s,
    ("wave", "ABCD"): conversions.wave_to_abcd,
    ("ABCD", "S"): conversions.abcd_to_s,
    ("ABCD", "wave"): conversions.abcd_to_wave,
    ("S", "wave"): conversions.s_to_wave,
    ("S", "ABCD"): conversions.s_to_abcd,
}
_MEASURE = "rounding alone moves the result by"


def to_s(matrix: xr.DataArray) -> xr.DataArray:
    """The S matrix of a wave matrix (21) or an ABCD matrix.

    Args:
        matrix: An S, wave or ABCD matrix, as `s_matrix` and its kin return it.
    """
    return labelled(converted(network_of(matrix), "S"))


def to_wave(matrix: xr.DataArray) -> xr.DataArray:
    """The wave matrix of an S matrix (18) or an ABCD matrix (28).

    Args:
        matrix: An S, wave or ABCD matrix, as `s_matrix` and its kin return it.
    """
    return labelled(converted(network_of(matrix), "wave"))


def to_abcd(matrix: xr.DataArray) -> xr.DataArray:
    """The ABCD matrix of a wave matrix (29) or an S matrix.

    Args:
        matrix: An S, wave or ABCD matrix, as `s_matrix` and its kin return it.
    """
    return labelled(converted(network_of(matrix), "ABCD"))


def cascade(*matrices: xr.DataArray) -> xr.DataArray:
    """The product (57) of wave matrices, or of ABCD matrices, innermost first. S matrices go to `star_product`.

    Args:
        matrices: Two or more whose ports meet, or one list of them.
    """
    return labelled(_joined(matrices, by_star=False))


def star_product(*matrices: xr.DataArray) -> xr.DataArray:
    """Redheffer's star product of S matrices, innermost first.

    Args:
        matrices: Two or more whose ports meet, or one list of them.
    """
    return labelled(_joined(matrices, by_star=True))


def converted(network: Network, kind: str) -> Network:
    """`network` as a matrix of another kind."""
    if kind == network.kind:
        return network
    if kind != "S":
        refuse_short(network.inner, f"{kind} matrix from this one")
    convert, waves = _CONVERSIONS[network.kind, kind], network.waves
    # B in ohms would otherwise hide the errors of A, C and D.
    units = np.repeat([1, ETA0 if kind == "ABCD" else 1], len(network.values) // 2)
    with measured_arithmetic():
        values = convert(network.values, *waves)
        error = rounding_error(lambda given: units[:, None] * convert(given, *waves) / units, network.values)
    subject = f"The conversion from {network.kind} to {kind}"
    warn_if_inaccurate(subject, _MEASURE, error, network.inner, network.M, stacklevel=3)
    return network._replace(kind=kind, values=values, error=max(error, network.error))


def _joined(matrices: tuple[xr.DataArray, ...], by_star: bool) -> Network:
    if len(matrices) == 1 and isinstance(matrices[0], list | tuple):
        matrices = tuple(matrices[0])
    parts = [network_of(matrix) for matrix in matrices]
    _refuse_mismatch(parts)
    if by_star != (parts[0].kind == "S"):
        raise DesignError(f"the matrices are of kind {parts[0].kind}: use {'cascade' if by_star else 'star_product'}.")
    whole, factors = parts[0]._replace(outer=parts[-1].outer), [part.values for part in parts]
    if len(parts) == 1:
        return whole
    join = star if by_star else np.matmul

    def implied_s(*given: np.ndarray) -> np.ndarray:
        joined = reduce(join, given)
        return joined if by_star else _CONVERSIONS[whole.kind, "S"](joined, *whole.waves)

    with measured_arithmetic():
        values, error = reduce(join, factors), rounding_error(implied_s, *factors)
    subject = "The star product" if by_star else f"The product of {whole.kind} matrices"
    warn_if_inaccurate(subject, "rounding alone moves its S matrix by", error, whole.inner, whole.M, stacklevel=3)
    return whole._replace(values=values, error=max(error, *(part.error for part in parts)))


def _refuse_mismatch(parts: list[Network]) -> None:
    if not parts:
        raise DesignError("there are no matrices to cascade: give one or more, innermost first.")
    for index, (inner, outer) in enumerate(pairwise(parts)):
        pair = f"matrices {index} and {index + 1}"
        if inner.kind != outer.kind:
            raise DesignError(f"{pair} are of kinds {inner.kind} and {outer.kind}: convert them to one kind.")
        if inner.M != outer.M:
            raise DesignError(f"{pair} have M = {inner.M} and {outer.M}: build them with one M.")
        end, start = inner.outer, outer.inner
        same = all(getattr(end, name) == getattr(start, name) for name in ("medium", "polarization", "frequency"))
        if not same or not math.isclose(end.radius, start.radius, rel_tol=1e-12):
            raise DesignError(
                f"{pair} do not meet: one ends at {end} and the next starts at {start}. Give them innermost first, "
                "with the spacer between two sheets."
            )
