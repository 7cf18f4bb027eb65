"""How much rounding has cost a network calculation, and the warning that says so."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from workbench.engine.network.ports import ReferenceCircle, waves_of
from workbench.model import ConvergenceWarning, DesignError, checks
from workbench.model.limits import MAX_BYTES, MAX_M
from workbench.support.blas import single_threaded

# A result with a larger error than this comes with a warning.
SOUND = 1e-10

# Full matrices alive at the peak of a calculation, besides one for each sheet.
_WORKING_COPIES = 12


class PrecisionWarning(ConvergenceWarning):
    """Rounding has cost a network calculation its accuracy."""


@contextmanager
def measured_arithmetic() -> Iterator[None]:
    """Let overflow pass in silence, for a calculation whose error is measured afterwards."""
    with np.errstate(all="ignore"), single_threaded():
        yield


def checked_order(M: int, sheets: int) -> int:
    """`M`, if full matrices of that order fit in memory."""
    M = checks.whole_number("M", M, 0, MAX_M)
    if (needed := 16 * (4 * M + 2) ** 2 * (_WORKING_COPIES + sheets)) > MAX_BYTES:
        raise DesignError(
            f"M is {M}: full network matrices of that order need about {needed / 2**30:.1f} GB of memory, past the "
            f"limit of {MAX_BYTES / 2**30:g} GB. Lower M."
        )
    return M


def discrepancy(found: np.ndarray, reference: np.ndarray) -> float:
    """The largest difference of entries, over the largest entry of `reference`. Infinite after an overflow."""
    error = np.abs(found - reference).max() / (np.abs(reference).max() or 1.0)
    return float(error) if np.isfinite(error) else np.inf


def rounding_error(calculation: Callable[..., np.ndarray], *matrices: np.ndarray) -> float:
    """How far the result moves when every entry of `matrices` is changed in its last digit."""
    random = np.random.default_rng(0)
    noise = (np.exp(2j * np.pi * random.random(matrix.shape)) * np.finfo(float).eps for matrix in matrices)
    jittered = (matrix + matrix * change for matrix, change in zip(matrices, noise, strict=True))
    return discrepancy(calculation(*jittered), calculation(*matrices))


def warn_if_inaccurate(
    subject: str, measure: str, error: float, port: ReferenceCircle, M: int, stacklevel: int
) -> None:
    """Warn that `subject` has lost accuracy, if so. `measure` leads up to the figure; `port` is the inner one."""
    if error <= SOUND:
        return
    finding = f"{measure} {error:.1e}" if np.isfinite(error) else "it overflows or is singular"
    with measured_arithmetic():
        digits = 2 * waves_of(port, M).face.log_h[-1].real / np.log(10)
    if digits > 1:
        cause = (
            f"Orders above kρ are evanescent, so H⁽¹⁾ ≈ −H⁽²⁾ and the T matrix is nearly singular: at radius "
            f"{port.radius:g} λ, telling the two waves of order {M} apart takes {digits:.0f} digits, of the 16 held."
        )
    else:
        cause = (
            "Some wave barely gets through (an evanescent order, a lossy layer or a nearly opaque sheet), and "
            "rounding of the larger waves swamps it."
        )
    warnings.warn(
        f"{subject} has lost accuracy at M = {M}: {finding}. {cause} Lower M, or use s_matrix or solve's default "
        "method, which hold at any M.",
        PrecisionWarning,
        stacklevel=stacklevel + 1,
    )
