"""The modes of a coaxial cable, of one order n round its pin."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special


class CableModes(NamedTuple):
    """Modes in order of cut-off, each normalised to ∫|E_t|² r dr = 1, for a pin of unit radius.

    The first is TEM for n = 0 and TE_n1 otherwise. `rims` is b·E_r at the shield, b being its radius.
    """

    cutoffs: np.ndarray
    rims: np.ndarray
    is_te: np.ndarray


@lru_cache(maxsize=96)
def cable_modes(ratio: float, n: int, count: int) -> CableModes:
    """The first mode and `count` more, for a shield `ratio` times as wide as the pin. Order 0 drives no TE mode."""
    tm, falloff = _cutoffs(ratio, n, count // 2 if n else count, 0)
    tm_rims = np.sqrt(2 / (1 - falloff))
    if not n:
        return CableModes(np.append(0, tm), np.append(math.log(ratio) ** -0.5, tm_rims), np.zeros(count + 1, bool))
    te, falloff = _cutoffs(ratio, n, count // 2 + 1, 1)
    te_rims = n * np.sqrt(2 / ((ratio * te) ** 2 - n**2 - (te**2 - n**2) * ratio**2 * falloff))
    cutoffs, rims = np.empty((2, count + 1))
    cutoffs[::2], cutoffs[1::2], rims[::2], rims[1::2] = te, tm, te_rims, tm_rims
    return CableModes(cutoffs, rims, np.arange(count + 1) % 2 == 0)


def _cutoffs(ratio: float, n: int, count: int, derivative: int) -> tuple[np.ndarray, np.ndarray]:
    """Where H_n, or its derivative, has one phase at the pin and the shield; and the ratio of its squares there."""

    def across(x: np.ndarray) -> np.ndarray:
        return special.h1vp(n, ratio * x, derivative) / special.h1vp(n, x, derivative)

    grid = (0.9 * n + 0.01) / ratio + np.pi / (ratio - 1) * np.arange(4 * (count + n + 1)) / 4
    sines = np.sin(np.angle(across(grid)))
    first = np.flatnonzero(np.diff(sines < 0))[:count]
    old, new, at_old, at_new = grid[first], grid[first + 1], sines[first], sines[first + 1]
    for _ in range(60):  # the Illinois form of false position
        x = new - at_new * (new - old) / (at_new - at_old)
        at_x = np.sin(np.angle(value := across(x)))
        if np.abs(x / new - 1).max() < 1e-14:
            break
        crossed = (at_x < 0) != (at_new < 0)
        old, at_old, new, at_new = np.where(crossed, new, old), np.where(crossed, at_new, at_old / 2), x, at_x
    return x, np.abs(value) ** 2
