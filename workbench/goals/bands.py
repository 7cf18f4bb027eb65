"""Choose the frequencies at which to solve, until the worst figure in a band is among them.

A figure can dip between two samples only where the waves do, and they are analytic in frequency but for their poles,
the resonances. However narrow, a resonance has tails that fall only as 1/Δf, and those are far stronger on the sheets
than outside. So one rational function is fitted to both, and samples are added wherever the fit disagrees with the
fit before it, at their poles too. Each figure is then minimised on the fit, and a true solve there must bear it out.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from workbench.engine.convergence import first_guess
from workbench.engine.solution import Solution
from workbench.engine.stack import U
from workbench.goals.base import Goal, Meter, in_band
from workbench.goals.rational import RationalFit, fit_rational
from workbench.goals.waves import Reading, geometry_of, read, resized
from workbench.model import Design
from workbench.model.dispersion import at_frequency
from workbench.model.sources import Source

MAX_SOLVES = 200

# Successive fits must agree this well, or as well as the solves have converged.
_AGREEMENT = 1e-6
# A tail on the sheets is about the square root of the same tail outside, so it need not be fitted so closely.
_SHEET_WEIGHT = 0.2
# The band is −1…1. Chebyshev points, coarsest first: other designs choose the same ones, and share what is cached.
_GRID = np.sin(np.pi / 64 * np.array(sorted(range(-32, 33), key=lambda n: -((n & -n) or 32))))
_SPACING = np.pi / 64
# Nearer a pole than this, rounding decides what a solve gives. In a 10% band that is a Q of about 10⁹.
_FINEST = 1e-8
_MINIMA_REFINED = 4


class Snapshot(NamedTuple):
    """What is fitted of one solution: the amplitudes that goals read, and the axial field as (sheet, mode).

    Those on the cables are too small to count among the others, so `returned` has them as shares of what arrives.
    """

    amplitudes: np.ndarray
    on_sheets: np.ndarray
    returned: np.ndarray
    tolerance: float

    @classmethod
    def of(cls, solution: Solution, reading: Reading) -> "Snapshot":
        on_sheets = solution.faces[..., U].mean(axis=0).T
        if not solution.design.is_smooth:
            # Only the low orders have converged.
            on_sheets = resized(on_sheets, min(first_guess(solution.design, solution.sources), solution.M))
        returned = solution.returned / np.linalg.norm(solution.arriving) if reading.returned else np.zeros(0)
        return cls(read(solution, reading), on_sheets, returned, solution.tolerance)


Readings = dict[tuple[Source, ...], Reading]
# Solves at some frequencies: a snapshot for each frequency and excitation, or None if any is not to be trusted.
Sampler = Callable[[list[float], Readings], list[list[Snapshot]] | None]


class BandSearch:
    """The search for the worst frequencies of `goals`, which share one band. `sampler` keeps the figures."""

    def __init__(self, design: Design, goals: Sequence[Goal], band: tuple[float, float], sampler: Sampler) -> None:
        self._goals, self._band, self._sampler = goals, band, sampler
        self._geometry = geometry_of(design)
        self._meters = cache(self._meters_at)
        # Goals read the most orders at the top of the band.
        self._readings: Readings = {}
        for goal, (reading, _) in zip(goals, self._meters(1.0), strict=True):
            self._readings[goal.sources] = reading | self._readings.get(goal.sources, reading)
        self._x: list[float] = []
        self._snapshots: list[list[Snapshot]] = []

    def run(self) -> bool:
        """Sample the band. False if a solve failed or `MAX_SOLVES` ran out, so that a dip may yet be hidden."""
        if not self._add(_GRID[:5].tolist()):
            return False
        tolerance = max(_AGREEMENT, *(snapshot.tolerance for row in self._snapshots for snapshot in row))
        earlier = fit_rational(_GRID[:3], self._samples()[:3], tolerance / 10)
        support = earlier.support
        while len(self._x) < MAX_SOLVES:
            x, samples = np.array(self._x), self._samples()
            fit = fit_rational(x, samples, tolerance / 10, support)
            points = _scan(fit, earlier)
            doubt = earlier.errors(points, samples, fit(points, samples))
            if max(doubt.max(), earlier.errors(x, samples, samples).max()) > tolerance:
                wanted, support = _most_in_doubt(points, doubt, x), fit.support
            elif wanted := self._minima(fit, tolerance):
                # The next fit passes through these, and so cannot make the same mistake there.
                support = [*fit.support, *range(x.size, x.size + len(wanted))]
            else:
                return True
            if not wanted or not self._add(wanted):
                return False
            earlier = fit
        return False

    def _meters_at(self, x: float) -> list[Meter]:
        frequency = in_band(self._band, x)
        design = at_frequency(self._geometry, frequency)
        return [goal.at_frequency(self._geometry, frequency).meter(design) for goal in self._goals]

    def _add(self, points: list[float]) -> bool:
        if (snapshots := self._sampler([in_band(self._band, x) for x in points], self._readings)) is None:
            return False
        self._x += points
        self._snapshots += snapshots
        return True

    def _samples(self) -> np.ndarray:
        """Every excitation's snapshots, each of size about one, in a basis with no more vectors than samples."""
        blocks = []
        for snapshots in zip(*self._snapshots, strict=True):
            order = min(snapshot.on_sheets.shape[1] // 2 for snapshot in snapshots)
            block = np.array([np.append(s.amplitudes, _SHEET_WEIGHT * resized(s.on_sheets, order)) for s in snapshots])
            blocks.append(block / (np.median(np.linalg.norm(block[:5], axis=1)) or 1))
            blocks.append(np.array([snapshot.returned for snapshot in snapshots]))
        return np.linalg.qr(np.hstack(blocks).T).R.T

    def _minima(self, fit: RationalFit, tolerance: float) -> list[float]:
        """Where each goal is worst according to `fit`, unless a sample is as bad."""
        points = np.union1d(_scan(fit), self._x)
        found = {self._minimum(index, fit, points, tolerance) for index in range(len(self._goals))}
        places = np.sort([x for x in found if x is not None])
        return places[np.diff(places, prepend=-2) > _FINEST / 10].tolist()

    def _minimum(self, index: int, fit: RationalFit, points: np.ndarray, tolerance: float) -> float | None:
        from scipy.optimize import minimize_scalar

        goal = self._goals[index]
        excitation, widest = list(self._readings).index(goal.sources), self._readings[goal.sources]
        amplitudes = np.array([row[excitation].amplitudes for row in self._snapshots])

        def merit_of(x: float, waves: np.ndarray) -> float:
            reading, figure = self._meters(x)[index]
            return figure(widest.narrowed(waves, reading)) * (1 if goal.higher_is_better else -1)

        # Beside a sharp resonance the sheets dominate the fit, and a figure may be off. The samples say by how much.
        sampled = np.array(self._x)
        solved = np.array(list(map(merit_of, self._x, amplitudes)))
        bias, reach = solved - list(map(merit_of, self._x, fit(sampled, amplitudes))), fit.clearance(sampled)

        def merit(x: float) -> float:
            near = np.abs(sampled - x).argmin()
            correction = bias[near] / (1 + ((x - sampled[near]) / reach[near]) ** 4)
            return merit_of(x, fit(np.array([x]), amplitudes)[0]) + correction

        values = np.array([merit(x) for x in points.tolist()])
        dips = 1 + np.flatnonzero((values[1:-1] < values[:-2]) & (values[1:-1] <= values[2:]))
        dips = dips[points[dips + 1] - points[dips - 1] > 2 * _FINEST]
        least, where = values.min(), float(points[values.argmin()])
        # A dip may go on falling between two points, by more the steeper its sides are.
        depths = 2 * values[dips] - np.maximum(values[dips - 1], values[dips + 1])
        for dip in dips[np.argsort(depths)[:_MINIMA_REFINED]]:
            start, width = points[dip - 1], points[dip + 1] - points[dip - 1]
            bottom = minimize_scalar(lambda t, a, b: merit(a + t * b), bounds=(0, 1), args=(start, width))
            least, where = min((least, where), (bottom.fun, float(start + bottom.x * width)))
        negligible = 1e-3 * tolerance + abs(least) * min(fit.noise(np.array([where]))[0], 0.1)
        return where if least < solved.min() - negligible and np.abs(sampled - where).min() > _FINEST / 10 else None


def _scan(*fits: RationalFit) -> np.ndarray:
    """Points between which `fits` are smooth: the grid, then ever closer ones round each pole that it would miss."""
    points = [_GRID]
    for pole in np.concatenate([fit.poles for fit in fits]):
        if abs(pole.real) < 1 + _SPACING and (width := max(float(abs(pole.imag)), _FINEST)) < 2 * _SPACING:
            steps = width * 2.0 ** np.arange(-1, np.log2(2 * _SPACING / width))
            centre = [0.0] * (width > _FINEST)
            points.append(pole.real + np.concatenate([centre, steps, -steps]))
    scan = np.concatenate(points)
    return scan[np.abs(scan) <= 1]


def _most_in_doubt(points: np.ndarray, doubt: np.ndarray, sampled: np.ndarray) -> list[float]:
    """The next samples: one in each of the gaps where `doubt` is highest, at the first of `points` near that."""
    is_new = np.abs(points[:, None] - sampled).min(axis=1) > _FINEST / 10
    points, doubt = points[is_new], doubt[is_new]
    gaps = np.searchsorted(np.sort(sampled), points)
    worst = list(dict.fromkeys(gaps[np.argsort(-doubt)].tolist()))[: max(2, sampled.size // 6)]
    return [float(points[(gaps == gap) & (doubt >= doubt[gaps == gap].max() / 2)][0]) for gap in worst]
