"""Sweep the frequency of the built device, and find the band in which it passes."""

import threading
from concurrent.futures import Executor
from functools import partial

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from workbench.engine.dataset import labels
from workbench.model import Design, DesignError, checks
from workbench.model.design import as_design
from workbench.model.dispersion import frequency_scale
from workbench.studies.study import MAX_TRIALS, Goals, Marks, Row, Study, open_study, sweep_values
from workbench.studies.trials import Trial, trial_at_frequency
from workbench.support.progress import Progress

# Half-widths tried in turn when no span is given.
_HALF_WIDTHS = (0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25)
# An edge is located to this share of its distance from the design frequency.
_EDGE_PRECISION = 0.002
_POINTS = 41
# Copper takes about a second a frequency, and its figures have three digits.
_EDGE_PRECISION_ON_COPPER, _POINTS_ON_COPPER = 0.01, 21
_MAX_BISECTIONS = 30


def frequency_sweep(
    design: Design,
    goals: Goals,
    frequencies: ArrayLike | None = None,
    *,
    span: float | None = None,
    points: int | None = None,
    marks: Marks = None,
    tolerance: float | None = None,
    progress: Progress = False,
    cancel: threading.Event | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
) -> xr.Dataset:
    """The figures of the device against frequency, and its bandwidth.

    The device, its sources and its targets stay fixed in millimetres, as in `at_frequency`. Printed copper is solved
    afresh at each frequency. A goal's band only decides where to look: each figure is that at one frequency.

    Args:
        design: The device at its own frequency.
        goals: Goals, or in place of any a source, whose figure is the relative change of its outgoing field.
        frequencies: Where to solve, in Hz.
        span: Instead, the whole width to cover, as a fraction of the centre frequency. By default one that shows the
            goals' bands and both edges of the device's own, which are sought up to ±25%.
        points: How many frequencies cover the span; by default 41, or 21 on copper.
        marks: The figure at which each goal passes, in the goal's units, or "aim" for the goals' own aims. By default
            a figure passes within about a tenth of the power of the design as given, or at its aim if that is easier.
        tolerance: The relative error that each solve must converge to, as in `evaluate`.
        progress: True for a bar, or a function of the fraction done.
        cancel: Once this event is set, `Cancelled` is raised.
        executor: Any `concurrent.futures` executor, or a dask client, to share the solves.
        workers: How many local processes share them instead; by default one for each core.

    Returns:
        The dataset of `parameter_sweep` along `frequency`, with `band_low`, `band_high`, `bandwidth` in Hz and
        `fractional_bandwidth` for the band in which every figure passes. That band lies round the attribute `centre`:
        the design's frequency, or the middle of the goals' common band if that leaves it out. Its edges are found by
        bisection, however coarse the sweep. `open_ended` says that the band runs past the sweep or ends at a solve
        that failed, so that the width is only a lower bound.

    >>> import workbench as wb
    >>> goal = wb.ModePurity(wb.LineSource(rho=0.1), mode=0)
    >>> found = frequency_sweep(wb.Design(), goal, [9e9, 11e9], marks=0.8, workers=1)
    >>> round(found.band_high.item() / 1e9, 1)
    10.5
    """
    on_copper = as_design(design).sheet_model == "copper"
    if points is None:
        points = _POINTS_ON_COPPER if on_copper else _POINTS
    points = checks.whole_number("points", points, 2, MAX_TRIALS)
    if span is not None and frequencies is not None:
        raise DesignError("frequencies and span are both given: give one.")
    if span is not None and checks.positive_number("span", span) >= 2:
        raise DesignError(f"span is {span:g}: give a fraction of the frequency below 2, such as 0.1 for ±5%.")
    with open_study("bandwidth", design, goals, marks, tolerance, progress, cancel, executor, workers) as study:
        centre, banded = _centre(study), any(goal.band for goal in study.goals)
        known = {centre: _run(study, [centre], (0, 0))[0] if banded else study.nominal}
        passes = study.passes(known[centre])
        if frequencies is None:
            low, high = _default_span(study, centre, passes) if span is None else (-span / 2, span / 2)
            frequencies = centre * (1 + np.linspace(low, high, points))
        values = sweep_values("frequencies", frequencies)
        for end in (values.min(), values.max()):
            frequency_scale(study.design, end)
        rows = _run(study, values.tolist(), (0.2, 0.8))
        known |= zip(values.tolist(), rows, strict=True)
        precision = _EDGE_PRECISION_ON_COPPER if on_copper else _EDGE_PRECISION
        (low, low_open), (high, high_open) = (
            _edges(study, centre, known, precision) if passes else [(centre, False)] * 2
        )
    found = study.dataset("frequency", values, labels("frequency", "Hz"), rows).assign(
        band_low=((), low, labels("lower edge of the band", "Hz")),
        band_high=((), high, labels("upper edge of the band", "Hz")),
        bandwidth=((), high - low, labels("bandwidth", "Hz")),
        fractional_bandwidth=((), (high - low) / centre, labels("fractional bandwidth", "1")),
        open_ended=((), low_open or high_open, {"long_name": "the bandwidth is only a lower bound"}),
    )
    found.attrs["centre"] = centre
    if not passes:
        verdict = f"No bandwidth: the design does not pass at {centre / 1e9:g} GHz itself."
        if len({goal.band for goal in study.goals}) > 1:
            verdict += " The goals have different bands: sweep one at a time for its own bandwidth."
        return study.with_summary(found, rows, verdict)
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


def _centre(study: Study) -> float:
    """The design's frequency, or the middle of a band that all goals share and that leaves it out."""
    own = study.design.frequency
    lows, highs = zip(*(goal.band or (own, own) for goal in study.goals), strict=True)
    low, high = max(lows), min(highs)
    return own if low > high or low <= own <= high else (low + high) / 2


def _default_span(study: Study, centre: float, passes: bool) -> tuple[float, float]:
    """Relative offsets that hold the goals' bands, and by which the design has failed on both sides if it does."""
    offsets = np.array([centre, *(edge for goal in study.goals for edge in goal.band or ())]) / centre - 1
    tried = [half for half in _HALF_WIDTHS if half > 1.1 * np.abs(offsets).max()]
    if not tried:
        return 0.95 * (1 + offsets.min()) - 1, 1.05 * (1 + offsets.max()) - 1
    if not passes:
        return -max(tried[0], 0.05), max(tried[0], 0.05)
    signs, parts = [-1, 1], np.linspace(0, 0.2, len(tried) + 1)
    for step, half in enumerate(tried):
        rows = _run(study, [centre * (1 + sign * half) for sign in signs], (parts[step], parts[step + 1]))
        if not (signs := [sign for sign, row in zip(signs, rows, strict=True) if study.passes(row)]):
            break
    return -half, half


def _edges(study: Study, centre: float, known: dict[float, Row], precision: float) -> list[tuple[float, bool]]:
    """For each side, the farthest frequency seen to pass before the first failure, and whether it is open-ended."""

    def bracket(sign: int) -> tuple[float, float | None]:
        good = centre
        for frequency in sorted((f for f in known if sign * (f - centre) > 0), reverse=sign < 0):
            if not study.passes(known[frequency]):
                return good, frequency
            good = frequency
        return good, None

    for step in range(_MAX_BISECTIONS + 1):
        brackets = [bracket(-1), bracket(1)]
        middles = [(a + b) / 2 for a, b in brackets if b is not None and abs(b - a) > precision * abs(b - centre)]
        if not middles or step == _MAX_BISECTIONS:
            break
        part = (1 - 0.2 * 0.7**step, 1 - 0.2 * 0.7 ** (step + 1))
        known = known | dict(zip(middles, _run(study, middles, part), strict=True))
    return [(good, bad is None or not all(f.converged and not f.problem for f in known[bad])) for good, bad in brackets]
