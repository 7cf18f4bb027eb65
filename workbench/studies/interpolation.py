"""Many devices that differ in one number: solve a few of them, and interpolate between those."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from workbench.studies.study import Row, Study
from workbench.studies.trials import Trial

# How closely a solve must confirm the curve: to this share of a figure, or of 1 if the figure is smaller.
_PRECISION = 1e-3
_FIRST_SOLVES = 5


def run_interpolated(study: Study, make: Callable[[int], Trial], x: np.ndarray) -> tuple[list[Row], np.ndarray]:
    """The figures of `make(n)`, whose one varying number is `x[n]`, for every n; and which of them were solved.

    The device nearest the middle of each interval is solved. If the curve so far had foretold its figures the interval
    is accepted, and otherwise both halves are tried in turn. At worst every device is solved.
    """
    order = np.argsort(x)
    ranked = x[order]
    solved: dict[int, Row] = {}

    def solve(ranks: list[int], step: int) -> None:
        rows = study.run(make, order[ranks].tolist(), (1 - 0.6**step, 1 - 0.6 ** (step + 1)))
        solved.update(zip(ranks, rows, strict=True))

    def nearest(value: float, first: int, last: int) -> int:
        return first + int(np.abs(ranked[first : last + 1] - value).argmin())

    solve(sorted({nearest(value, 0, x.size - 1) for value in np.linspace(ranked[0], ranked[-1], _FIRST_SOLVES)}), 0)
    doubtful, step = list(pairwise(sorted(solved))), 0
    while doubtful := [(low, high) for low, high in doubtful if high - low > 1]:
        middles = [nearest((ranked[low] + ranked[high]) / 2, low + 1, high - 1) for low, high in doubtful]
        foretold = _interpolated(ranked, solved, middles)
        solve(middles, step := step + 1)
        doubtful = [
            half
            for (low, high), middle in zip(doubtful, middles, strict=True)
            if not _agree(foretold[middle], solved[middle])
            for half in ((low, middle), (middle, high))
        ]
    rows = solved | _interpolated(ranked, solved, [rank for rank in range(x.size) if rank not in solved])
    ranks = np.argsort(order).tolist()
    return [rows[rank] for rank in ranks], np.isin(ranks, list(solved))


def _interpolated(x: np.ndarray, solved: dict[int, Row], wanted: list[int]) -> dict[int, Row]:
    """A cubic spline through the sound rows. Beside an unsound one, a row is as unsound as that."""
    from scipy.interpolate import CubicSpline

    known = sorted(solved)
    sound = [rank for rank in known if _is_sound(solved[rank])]
    if len(sound) > 1:
        curve = CubicSpline(x[sound], [[figure.value for figure in solved[rank]] for rank in sound])
    rows = {}
    for rank, place in zip(wanted, np.searchsorted(known, wanted), strict=True):
        neighbours = solved[known[place - 1]], solved[known[place]]
        row = max(neighbours, key=lambda row: (not _is_sound(row), max(figure.error for figure in row)))
        if _is_sound(row):
            values = [np.clip(value, *f.goal.aim_limits) for f, value in zip(row, curve(x[rank]), strict=True)]
            row = tuple(replace(figure, value=float(value)) for figure, value in zip(row, values, strict=True))
        rows[rank] = row
    return rows


def _is_sound(row: Row) -> bool:
    return all(figure.converged and not figure.problem for figure in row)


def _agree(foretold: Row, solved: Row) -> bool:
    values = ([figure.value for figure in row] for row in (foretold, solved))
    close = all(abs(a - b) <= _PRECISION * max(abs(b), 1) for a, b in zip(*values, strict=True))
    return close and _is_sound(foretold) and _is_sound(solved)
