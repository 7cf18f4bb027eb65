"""Where descents begin: at random, or a hop away from a good design."""

from collections.abc import Sequence

import numpy as np

from workbench.model.units import K0
from workbench.synthesis.variables import TunedProfile, Variables

# For fresh starts, in turn: the spread of the mean susceptance, and the ridge of the first steps. Strong uniform
# sheets make cavities, which small starts seldom grow into. A strong ridge smooths the cost, so that starts
# gather in broad basins. Each pair suits some problems best.
_FRESH = ((0.0, 0.2), (2.0, 0.1), (1.0, 0.1), (2.0, 0.03))
_HOP_SHARE = 0.6
_HOP_RIDGE = 0.03


def draw_start(variables: Variables, elite: Sequence[np.ndarray], seed: int, index: int) -> tuple[np.ndarray, float]:
    """Start number `index`, which may break the bounds, and its first ridge. `elite` are good designs, best first."""
    rng = np.random.default_rng([seed, index])
    spread, ridge = _FRESH[index % len(_FRESH)]
    size = rng.uniform(0.05, 0.3)
    parts = [_random_profile(profile, rng, size, spread) for profile in variables.profiles]
    fresh = np.concatenate([*parts, _random_shifts(variables, rng, size)])
    if not elite or rng.random() > _HOP_SHARE:
        return fresh, ridge

    x, sheet, how = elite[int(len(elite) * rng.random() ** 2)].copy(), rng.integers(len(parts)), rng.random()
    part, mean = variables.slices[sheet], _mean_direction(variables.profiles[sheet])
    if how < 0.5 and mean.any():
        x[part] += mean * rng.normal(0, 2)
    elif how < 0.75:
        x[part] = fresh[part]
    else:
        x += rng.normal(0, 0.3, x.size)
    return x, _HOP_RIDGE


def _random_shifts(variables: Variables, rng: np.random.Generator, size: float) -> np.ndarray:
    """Near the design's own radii; or, if they roam, spread over a part of their span that may be small."""
    shifts = 4 * size * rng.standard_normal(len(variables.moving))
    if variables.span is None:
        return shifts
    low, high = variables.span
    first = low + (high - low) * rng.uniform(0, 0.3)
    radii = np.linspace(first, high - (high - first) * rng.uniform(0, 0.6) ** 2 / 0.6, shifts.size)
    return K0 * (radii - np.array(variables.design.radii)[list(variables.moving)]) + shifts / 4


def _mean_direction(profile: TunedProfile) -> np.ndarray:
    """The change of variables that adds one to the mean susceptance or reactance; zero if none does."""
    return profile.basis[0].imag


def _random_profile(profile: TunedProfile, rng: np.random.Generator, size: float, spread: float) -> np.ndarray:
    x, mean = size * rng.standard_normal(profile.present.size), rng.normal(0, spread)
    _, low, _, gap = profile.ranges[0]
    # Moved clear of a limit near zero, which would otherwise flatten the profile.
    clearance = abs(mean) + size * np.sqrt(x.size)
    if gap is not None:
        mean = gap[0] - 1 - clearance if rng.random() < 0.5 else gap[1] + clearance
    elif low > -1:
        mean = low + clearance
    return x + mean * _mean_direction(profile)
