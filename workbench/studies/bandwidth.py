"""Sweep the frequency of the built device, and find the band in which it passes."""

import threading
from concurrent.futures import Executor
from functools import partial

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from workbench.engine.dataset import labels
from workbench.model import Design, DesignError, checks
from workbench.model.dispersion import frequency_scale
from workbench.studies.study import MAX_TRIALS, Goals, Marks, Row, Study, open_study, sweep_values
from workbench.studies.trials import Trial, trial_at_frequency
from workbench.support.progress import Progress

# Half-widths tried in turn when no span is given.
_HALF_WIDTHS = (0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25)
# An edge is located to this share of its distance from the design frequency.
_EDGE_PRECISION = 0.002
_MAX_BISECTIONS = 30


def frequency_sweep(
    design: Design,
    goals: Goals,
    frequencies: ArrayLike | None = None,
    *,
    span: float | None = None,
    points: int = 41,
    marks: Marks = None,
    tolerance: float | None = None,
    progress: Progress = False,
    cancel: threading.Event | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
) -> xr.Dataset:
    """The figures of the device of `at_frequency`, its sources and targets fixed in place, and its bandwidth.

    Args:
        frequencies: in Hz. Or else `points` of them cover `span`, the whole width as a fraction of the design's
            frequency; by default a span that shows both edges of the band, up to 0.5.

    Returns:
        The dataset of `parameter_sweep` along `frequency`, with `band_low`, `band_high`, `bandwidth` in Hz and
        `fractional_bandwidth` for the band round the design's frequency in which every figure passes. Its edges
        are found by bisection, however coarse the sweep. `open_ended` says that the band runs past the sweep or
        ends at a solve that did not converge, so that the width is only a lower bound.
    """
    points = checks.whole_number("points", points, 2, MAX_TRIALS)
    if span is not None and frequencies is not None:
        raise DesignError("frequencies and span are both given: give one.")
    if span is not None and checks.positive_number("span", span) >= 2:
        raise DesignError(f"span is {span:g}: give a fraction of the frequency below 2, such as 0.1 for ±5%.")
    with open_study("bandwidth", design, goals, marks, tolerance, progress, cancel, executor, workers) as study:
        centre = study.design.frequency
        if frequencies is None:
            frequencies = centre * (
                1 + (_failing_half_width(study) if span is None else span / 2) * np.linspace(-1, 1, points)
            )
        values = sweep_values("frequencies", frequencies)
        for end in (values.min(), values.max()):
            frequency_scale(study.design, end)
        rows = _run(study, values.tolist(), (0.2, 0.8))
        (low, low_open), (high, high_open) = _edges(study, dict(zip(values.tolist(), rows, strict=True)))
    found = study.dataset("frequency", values, labels("frequency", "Hz"), rows).assign(
        band_low=((), low, labels("lower edge of the band", "Hz")),
        band_high=((), high, labels("upper edge of the band", "Hz")),
        bandwidth=((), high - low, labels("bandwidth", "Hz")),
        fractional_bandwidth=((), (high - low) / centre, labels("fractional bandwidth", "1")),
        open_ended=((), low_open or high_open, {"long_name": "the bandwidth is only a lower bound"}),
    )
    if not study.passes(study.nominal):
        return study.with_summary(
            found, rows, f"No bandwidth: the design does not pass at {centre / 1e9:g} GHz itself."
        )
    digits = 4 + max(int(np.log10(centre / ((high - low) or centre))), 0)
    verdict = (
        f"Bandwidth {'at least ' * (low_open or high_open)}{100 * (high - low) / centre:.3g}% "
        f"({(high - low) / 1e6:.4g} MHz), from {low / 1e9:.{digits}g} to {high / 1e9:.{digits}g} GHz."
    )
    if ends := [name for name, is_open in (("lower", low_open), ("upper", high_open)) if is_open]:
        verdict += f" No {' or '.join(ends)} edge was found before the sweep ended or ceased to converge."
    return study.with_summary(found, rows, verdict)


def _run(study: Study, frequencies: list[float], part: tuple[float, float]) -> list[Row]:
    return study.run(partial(trial_at_frequency, Trial(study.design, study.goals)), frequencies, part)


def _failing_half_width(study: Study) -> float:
    """The first half-width by which the design has failed on both sides."""
    if not study.passes(study.nominal):
        return 0.05
    signs, parts = [-1, 1], np.linspace(0, 0.2, len(_HALF_WIDTHS) + 1)
    for step, reach in enumerate(_HALF_WIDTHS):
        rows = _run(
            study, [study.design.frequency * (1 + sign * reach) for sign in signs], (parts[step], parts[step + 1])
        )
        if not (signs := [sign for sign, row in zip(signs, rows, strict=True) if study.passes(row)]):
            break
    return reach


def _edges(study: Study, known: dict[float, Row]) -> list[tuple[float, bool]]:
    """For each side, the farthest frequency seen to pass before the first failure, and whether it is open-ended."""
    centre = study.design.frequency
    if not study.passes(study.nominal):
        return [(centre, False)] * 2

    def bracket(sign: int) -> tuple[float, float | None]:
        good = centre
        for frequency in sorted((f for f in known if sign * (f - centre) > 0), reverse=sign < 0):
            if not study.passes(known[frequency]):
                return good, frequency
            good = frequency
        return good, None

    for step in range(_MAX_BISECTIONS + 1):
        brackets = [bracket(-1), bracket(1)]
        middles = [(a + b) / 2 for a, b in brackets if b is not None and abs(b - a) > _EDGE_PRECISION * abs(b - centre)]
        if not middles or step == _MAX_BISECTIONS:
            break
        part = (1 - 0.2 * 0.7**step, 1 - 0.2 * 0.7 ** (step + 1))
        known = known | dict(zip(middles, _run(study, middles, part), strict=True))
    return [(good, bad is None or not all(f.converged and not f.problem for f in known[bad])) for good, bad in brackets]
