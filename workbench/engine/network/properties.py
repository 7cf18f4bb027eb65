"""Whether a network is lossless, reciprocal or passive. Each check takes an S, wave or ABCD matrix."""

import numpy as np
import xarray as xr

from workbench.engine.network.labelled import Network, network_of
from workbench.engine.network.matrices import reciprocal_of
from workbench.engine.network.operations import converted
from workbench.model import DesignError, checks


def is_lossless(matrix: xr.DataArray, tolerance: float = 1e-9) -> bool:
    """True when no entry of SᴴS − I exceeds `tolerance`.

    Args:
        matrix: An S, wave or ABCD matrix, as `s_matrix` and its kin return it.
        tolerance: The departure that still passes; it has no unit.
    """
    s = _between_transparent_ports(converted(network_of(matrix), "S"))
    return bool(np.abs(s.conj().T @ s - np.eye(len(s))).max() <= checks.positive_number("tolerance", tolerance))


def is_passive(matrix: xr.DataArray, tolerance: float = 1e-9) -> bool:
    """True when no combination of arriving waves leaves with more than 1 + `tolerance` times its power.

    Args:
        matrix: An S, wave or ABCD matrix, as `s_matrix` and its kin return it.
        tolerance: The departure that still passes; it has no unit.
    """
    s = _between_transparent_ports(converted(network_of(matrix), "S"))
    return bool(np.linalg.norm(s, 2) ** 2 <= 1 + checks.positive_number("tolerance", tolerance))


def is_reciprocal(matrix: xr.DataArray, tolerance: float = 1e-9) -> bool:
    """True when S[m, n] and S[−n, −m] agree to `tolerance`: the reverse of e^{−jmφ} is mode −m.

    Args:
        matrix: An S, wave or ABCD matrix, as `s_matrix` and its kin return it.
        tolerance: The departure that still passes; it has no unit.
    """
    s = _finite(converted(network_of(matrix), "S"))
    return bool(np.abs(s - reciprocal_of(s)).max() <= checks.positive_number("tolerance", tolerance))


def _finite(network: Network) -> np.ndarray:
    if not np.isfinite(network.values).all():
        raise DesignError("matrix has overflowed or holds NaN, so nothing can be said of it: use s_matrix.")
    return network.values


def _between_transparent_ports(network: Network) -> np.ndarray:
    for side, port in (("inner", network.inner), ("outer", network.outer)):
        if not port.carries_power:
            raise DesignError(
                f"the {side} port is at {port}, which is not transparent, so |S|² is not a ratio of powers: "
                "take a section with transparent ports, or use power(result)."
            )
    return _finite(network)
