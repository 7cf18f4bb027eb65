"""The axial field at fixed places, from tables that last while those places stay in their layer."""

from functools import lru_cache
from itertools import pairwise

import numpy as np

from workbench.engine.fields import clear_pins, closed_form_share, distinct_radii
from workbench.engine.solution import Solution
from workbench.engine.stack import cylinder_at


def _table_order(solution: Solution) -> int:
    """M rounded up, so that tables survive the small changes of automatic M."""
    return 64 * (solution.M // 64 + 1)


class RadialTable:
    """J and H⁽²⁾ at ascending `radii` in a medium of wavenumber `k`, each scaled to the end where it is largest."""

    def __init__(self, k: complex, radii: np.ndarray) -> None:
        self._k, self._radii, self._order = k, radii, -1

    def _extend(self, order: int) -> None:
        functions = cylinder_at(order, self._k, self._radii)
        log_h = functions.log_h.T
        regular, outgoing = functions.j_value.T * np.exp(log_h[-1] - log_h), np.exp(log_h - log_h[0])
        self._waves, self._order = ((regular, -log_h[-1]), (outgoing, log_h[0])), order

    def modal(self, solution: Solution, layer: int) -> np.ndarray:
        """Modal u in a layer that holds these radii, without the layer's own sources: (radius, mode)."""
        if self._order < (M := solution.M):
            self._extend(_table_order(solution))
        modal = np.zeros((self._radii.size, 2 * M + 1), complex)
        for wave, (shape, log) in zip(solution.scattered, self._waves, strict=True):
            if (factor := wave.factor[layer]).any():
                scale = np.exp(wave.log[layer, M:] + log[: M + 1])
                modal[:, M:] += shape[:, : M + 1] * (factor[M:] * scale)
                modal[:, :M] += shape[:, M:0:-1] * (factor[:M] * scale[:0:-1])
        return modal


def layer_runs(layers: np.ndarray) -> list[tuple[int, tuple[int, int]]]:
    """Each layer that appears in the ascending `layers`, with the start and stop of its run."""
    edges = np.searchsorted(layers, np.arange(layers[-1] + 2)).tolist()
    return [(layer, run) for layer, run in enumerate(pairwise(edges)) if run[0] < run[1]]


class Probe:
    """A list of points at which the field is wanted again and again."""

    def __init__(self, x: np.ndarray, y: np.ndarray) -> None:
        self.x, self.y = x, y
        self._radii, self._which = distinct_radii(np.hypot(x, y))
        self._table = lru_cache(maxsize=80)(self._build_table)
        self._turns = lru_cache(maxsize=2)(self._build_turns)

    def _build_table(self, k: complex, start: int, stop: int) -> RadialTable:
        return RadialTable(k, self._radii[start:stop])

    def _build_turns(self, order: int) -> np.ndarray:
        return np.exp(-1j * np.outer(np.arctan2(self.y, self.x), np.arange(-order, order + 1)))

    def axial(self, solution: Solution, part: str = "total") -> np.ndarray:
        """The same values as `field` gives for E_z or H_z."""
        values, order, M = np.zeros(self.x.size, complex), _table_order(solution), solution.M
        by_radius = solution.geometry.layers_at(self._radii)
        if part != "incident":
            runs = layer_runs(by_radius)
            modal = np.concatenate([self._table(solution.geometry.k[i], *run).modal(solution, i) for i, run in runs])
            values += np.einsum("pm,pm->p", modal[self._which], self._turns(order)[:, order - M : order + M + 1])
        layers = by_radius[self._which]
        if part != "incident" and solution.feeds is not None and (core := layers == 0).any():
            values[core] += solution.feeds.field(self.x[core], self.y[core])[0]
        for emitter in solution.emitters:
            where, sign = closed_form_share(layers == emitter.layer, part)
            values[where] += sign * emitter.axial(self.x[where], self.y[where])
        clear_pins(values, solution, self.x, self.y)
        return values
