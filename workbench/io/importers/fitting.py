"""The Fourier series that best fits samples round a circle."""

import math
from typing import NamedTuple

import numpy as np

from workbench.model import DesignError, Profile
from workbench.support.blas import single_threaded

# With no K given, the order is raised until the error is this small, or it reaches the second figure.
GOOD_ERROR, HIGHEST_AUTOMATIC_K = 1e-4, 20
# Samples times coefficients.
MAX_FIT_ENTRIES = 10**7

_TURN = 2 * math.pi
# Angles nearer than this, in radians, are one angle: 6.2832 is a repeat of 0.
_SAME_ANGLE = 1e-4
# Past this condition number, rounding in the table decides the coefficients.
_WORST_CONDITION = 1e3
_CONFLICT = 0.05


class Fit(NamedTuple):
    """`error` is the RMS difference between the profile and the data round the circle, over the data's RMS."""

    profile: Profile
    error: float


def fit_profile(phi: np.ndarray, values: np.ndarray, K: int | None) -> Fit:
    """The least-squares profile of order `K` through `values` at the angles `phi`, in radians and in any order.

    Each sample is weighted by the arc that it stands for, so that a finely sampled stretch, or an end point given
    twice, counts no more than the rest.
    """
    if np.ptp(phi) > 1.5 * _TURN:
        raise DesignError(
            f"the angles span {np.ptp(phi) / _TURN:.3g} turns: give one turn, and check that they are not degrees "
            "marked as radians."
        )
    order = np.lexsort((-phi, phi % _TURN))  # the two sides of a step keep their order, also at 360° = 0°
    phi, values = phi[order] % _TURN, values[order]
    gaps = np.diff(phi, append=phi[0] + _TURN)
    _check_repeats(phi, values, gaps)
    _check_coverage(phi, gaps, K or 0)
    weights = np.sqrt((gaps + np.roll(gaps, 1)) / 2)
    if K is not None:
        return _least_squares(phi, values, weights, K)
    _check_coverage(phi, gaps, int((values != values[0]).any()))
    fit = _least_squares(phi, values, weights, 0)
    while fit.error > GOOD_ERROR and fit.profile.K < HIGHEST_AUTOMATIC_K:
        try:
            _check_coverage(phi, gaps, fit.profile.K + 1)
            fit = _least_squares(phi, values, weights, fit.profile.K + 1)
        except DesignError:
            break  # the samples support no higher order
    return fit


def _check_repeats(phi: np.ndarray, values: np.ndarray, gaps: np.ndarray) -> None:
    """A few angles given twice are end points or steps. When most are, sheets have been stacked."""
    repeated = gaps < _SAME_ANGLE
    conflicts = repeated & (np.abs(np.roll(values, -1) - values) > _CONFLICT * np.abs(values).max())
    # At a step, the second value carries on to the next angle; between stacked sheets it jumps back.
    jumps = ~repeated & (np.abs(np.roll(values, -1) - values) > 1e-12 * np.abs(values).max())
    if conflicts.sum() > 1 and 2 * repeated.sum() > (~repeated).sum() and jumps.any():
        raise DesignError(
            f"angles such as {math.degrees(phi[conflicts][0]):.6g}° appear more than once with different values: "
            "if the table holds several sheets, tell them apart in a column named 'sheet', or if a parameter was "
            "swept, choose its value with `curve`, as in 'w=1'.",
            argument="curve",
        )


def _check_coverage(phi: np.ndarray, gaps: np.ndarray, K: int) -> None:
    distinct = np.unique(np.round(phi / _SAME_ANGLE) % round(_TURN / _SAME_ANGLE)).size
    if distinct < 2 * K + 1:
        raise DesignError(
            f"K = {K} needs {2 * K + 1} different angles and there are {distinct}: add angles, or give `K` of "
            f"at most {(distinct - 1) // 2}.",
            argument="K",
        )
    # A gap may hide neither a whole period of the highest order nor most of a half turn.
    if K and gaps.max() > min(_TURN / K, 0.4 * _TURN):
        start, width = math.degrees(phi[gaps.argmax()]), math.degrees(gaps.max())
        raise DesignError(
            f"there is no value in the {width:.4g}° that follow {start:.4g}°, too wide a gap for K = {K}: cover the "
            "whole circle or lower `K`, and check that the angles are not radians marked as degrees.",
            argument="K",
        )


def _least_squares(phi: np.ndarray, values: np.ndarray, weights: np.ndarray, K: int) -> Fit:
    if phi.size * (2 * K + 1) > MAX_FIT_ENTRIES:
        raise DesignError(
            f"{phi.size} angles times {2 * K + 1} coefficients is past the limit of {MAX_FIT_ENTRIES:,}: "
            "keep fewer rows or lower `K`.",
            argument="K",
        )
    turns = np.outer(phi, np.arange(1, K + 1))
    basis = weights[:, None] * np.column_stack([np.ones(phi.size), np.cos(turns), np.sin(turns)])
    # The parts are fitted apart, so that a lossless table gives a profile with no real part at all.
    data = weights[:, None] * np.column_stack([values.real, values.imag])
    with single_threaded():
        solution, _, _, singular = np.linalg.lstsq(basis, data)
    if singular[0] > _WORST_CONDITION * singular[-1]:
        raise DesignError(
            f"the angles are too unevenly spread to settle K = {K}: add angles or lower `K`.", argument="K"
        )
    error = np.linalg.norm(basis @ solution - data) / (np.linalg.norm(data) or 1)
    return Fit(Profile.from_coefficients(solution @ [1, 1j]), float(error))


def cut_off(profile: Profile, K: int | None) -> Fit:
    """`profile` at order `K`, with the error of dropping its higher orders, by Parseval's theorem."""
    if K is None:
        return Fit(profile, 0.0)
    spectrum = profile.harmonics(profile.K)
    dropped = np.abs(np.arange(-profile.K, profile.K + 1)) > K
    return Fit(profile.with_order(K), float(np.linalg.norm(spectrum[dropped]) / (np.linalg.norm(spectrum) or 1)))
