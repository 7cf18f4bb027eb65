"""How far a vector of modal amplitudes is from what a goal wants, as a residual to be driven to zero."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from workbench.goals.waves import unit


class Misfit(Protocol):
    """Both methods accept leading batch axes. The cost is the sum of the squared magnitudes of the residual."""

    def residual(self, amplitudes: np.ndarray) -> np.ndarray:
        """(..., amplitude) to (..., residual)."""

    def derivative(self, amplitudes: np.ndarray, changes: np.ndarray) -> np.ndarray:
        """The residual's rate of change along each of `changes`: (..., direction, amplitude) likewise."""


def _unit_derivative(amplitudes: np.ndarray, changes: np.ndarray) -> np.ndarray:
    """The rate of change of `unit(amplitudes)`."""
    size = np.linalg.norm(amplitudes, axis=-1)[..., None, None]
    direction = unit(amplitudes)
    along = (changes @ direction.conj()[..., None]).real
    return (changes - along * direction[..., None, :]) * (1 / np.where(size, size, 1))


@dataclass(frozen=True, eq=False)
class Alignment:
    """â − t for the unit vectors â, along amplitudes + `offset`, and t = `target`.

    With `free_phase` it is the part of â across t, whose cost is the share of the power that is not in t.
    """

    target: np.ndarray
    free_phase: bool = True
    offset: np.ndarray | float = 0.0

    def residual(self, amplitudes: np.ndarray) -> np.ndarray:
        direction = unit(amplitudes + self.offset)
        if not self.free_phase:
            return direction - self.target
        # A device that radiates nothing has none of its power in the target.
        return np.where(direction.any(axis=-1, keepdims=True), self._across(direction), self.target)

    def derivative(self, amplitudes: np.ndarray, changes: np.ndarray) -> np.ndarray:
        turned = _unit_derivative(amplitudes + self.offset, changes)
        return self._across(turned) if self.free_phase else turned

    def _across(self, vectors: np.ndarray) -> np.ndarray:
        return vectors - (vectors @ self.target.conj())[..., None] * self.target


@dataclass(frozen=True, eq=False)
class Distance:
    """(amplitudes − `target`) / `scale`."""

    target: np.ndarray | float
    scale: float

    def residual(self, amplitudes: np.ndarray) -> np.ndarray:
        return (amplitudes - self.target) / self.scale

    def derivative(self, amplitudes: np.ndarray, changes: np.ndarray) -> np.ndarray:
        return changes / self.scale


@dataclass(frozen=True, eq=False)
class Picked:
    """The amplitudes at `places`, over `scale`."""

    places: np.ndarray
    scale: float

    def residual(self, amplitudes: np.ndarray) -> np.ndarray:
        return amplitudes[..., self.places] / self.scale

    def derivative(self, amplitudes: np.ndarray, changes: np.ndarray) -> np.ndarray:
        return self.residual(changes)


@dataclass(frozen=True, eq=False)
class Ceiling:
    """â · ln(‖a‖ / `level`) for the amplitudes a at each row of `groups`, and zero where ‖a‖ is below `level`."""

    groups: np.ndarray
    level: float

    def residual(self, amplitudes: np.ndarray) -> np.ndarray:
        grouped = amplitudes[..., self.groups]
        size = np.maximum(np.linalg.norm(grouped, axis=-1, keepdims=True), self.level)
        return (grouped / size * np.log(size / self.level)).reshape(*amplitudes.shape[:-1], -1)

    def derivative(self, amplitudes: np.ndarray, changes: np.ndarray) -> np.ndarray:
        grouped, moved = amplitudes[..., None, :][..., self.groups], changes[..., self.groups]
        size = np.maximum(np.linalg.norm(grouped, axis=-1, keepdims=True), self.level)
        direction, excess = grouped / size, np.log(size / self.level)
        along = np.sum(direction.conj() * moved, axis=-1, keepdims=True).real * direction
        rate = (excess > 0) * (along + excess * (moved - along)) / size
        return rate.reshape(*rate.shape[:-2], -1)


@dataclass(frozen=True, eq=False)
class Reach:
    """2·(1 − |â·t*| / `level`) for the target t of `alignment`, while that is positive; then `alignment`, faintly.

    So the pull toward t is strong up to the level, and beyond it yields to any other goal that is unmet.
    """

    alignment: Alignment
    level: float
    faint: float = 0.15

    def residual(self, amplitudes: np.ndarray) -> np.ndarray:
        overlap = np.abs(unit(amplitudes) @ self.alignment.target.conj())[..., None]
        shortfall = 2 * np.maximum(1 - overlap / self.level, 0)
        return np.concatenate([shortfall, self.faint * self.alignment.residual(amplitudes)], axis=-1)

    def derivative(self, amplitudes: np.ndarray, changes: np.ndarray) -> np.ndarray:
        target = self.alignment.target.conj()
        overlap = (unit(amplitudes) @ target)[..., None]
        rate = (np.exp(-1j * np.angle(overlap)) * (_unit_derivative(amplitudes, changes) @ target)).real
        shortfall = (-2 / self.level * rate * (np.abs(overlap) < self.level))[..., None]
        return np.concatenate([shortfall, self.faint * self.alignment.derivative(amplitudes, changes)], axis=-1)


@dataclass(frozen=True, eq=False)
class Shape:
    """|â · `matrix`| − `target`: the magnitude of a pattern, whatever its phase."""

    matrix: np.ndarray
    target: np.ndarray

    def residual(self, amplitudes: np.ndarray) -> np.ndarray:
        return np.abs(unit(amplitudes) @ self.matrix) - self.target

    def derivative(self, amplitudes: np.ndarray, changes: np.ndarray) -> np.ndarray:
        phase = np.exp(-1j * np.angle(amplitudes @ self.matrix))
        return (phase[..., None, :] * (_unit_derivative(amplitudes, changes) @ self.matrix)).real


@dataclass(frozen=True, eq=False)
class Floor:
    """ln(`level` / Σ|amplitudes|²) where the sum is below `level`, and zero above."""

    level: float

    def _power(self, amplitudes: np.ndarray) -> np.ndarray:
        return np.maximum(np.sum(np.abs(amplitudes) ** 2, axis=-1, keepdims=True), 1e-30 * self.level)

    def residual(self, amplitudes: np.ndarray) -> np.ndarray:
        return np.maximum(np.log(self.level / self._power(amplitudes)), 0)

    def derivative(self, amplitudes: np.ndarray, changes: np.ndarray) -> np.ndarray:
        power = self._power(amplitudes)[..., None]
        return -2 * (changes @ amplitudes.conj()[..., None]).real * (power < self.level) / power


@dataclass(frozen=True, eq=False)
class Differenced:
    """Any `function` of the amplitudes. Only the function is differenced; `changes` are exact and need no solve."""

    function: Callable[[np.ndarray], np.ndarray]

    def residual(self, amplitudes: np.ndarray) -> np.ndarray:
        values = np.array([self.function(row) for row in amplitudes.reshape(-1, amplitudes.shape[-1])])
        return values.reshape(*amplitudes.shape[:-1], -1)

    def derivative(self, amplitudes: np.ndarray, changes: np.ndarray) -> np.ndarray:
        size, rate = (np.linalg.norm(a, axis=-1, keepdims=True) for a in (amplitudes[..., None, :], changes))
        step = 1e-6 * np.where(size, size, 1) / np.where(rate, rate, 1)
        ahead, behind = (self.residual(amplitudes[..., None, :] + sign * step * changes) for sign in (1, -1))
        return (ahead - behind) / (2 * step)
