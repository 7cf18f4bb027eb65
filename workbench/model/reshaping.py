"""Apply a rule to a sheet's value at every angle."""

from collections.abc import Callable

import numpy as np

from workbench.model import Profile, SteppedProfile
from workbench.model.limits import MAX_K
from workbench.model.profile import AnyProfile

# Samples per order kept. A kink's harmonics fall as 1/k², so this puts aliasing at a thousandth of the last one.
_OVERSAMPLING = 32
# Cells are fitted up to this order, less those below this share of the largest.
_MOST_FITTED, _FAINT = 12, 0.02


def reshaped(profile: AnyProfile, rule: Callable[[np.ndarray], np.ndarray], order: int) -> AnyProfile:
    """rule(profile): exactly for cells, and for a smooth profile its Fourier series up to `order`."""
    if isinstance(profile, SteppedProfile):
        return SteppedProfile(tuple(rule(profile.samples())), profile.start)
    order = min(order, MAX_K)
    values = np.fft.fft(np.fft.ifftshift(profile.harmonics(_OVERSAMPLING * max(order, profile.K, 1) // 2)[:-1]))
    changed = rule(values)
    # The parts are fitted apart, so that rounding cannot leak from one into the other and look like gain.
    return Profile.from_coefficients(_series(changed.real, order) + 1j * _series(changed.imag, order))


def reactive_factor(reactive: np.ndarray, scale: float) -> np.ndarray:
    """What multiplies each Im y or Im z at `scale` times the frequency: a capacitor rises, and an inductor falls."""
    return np.where(reactive > 0, scale, 1 / scale)


def smoothed(profile: AnyProfile, K: int | None = None) -> Profile:
    """A smooth profile as it is, and cells as their series: to order `K`, or to the last order that counts."""
    if isinstance(profile, Profile):
        return profile
    series = Profile.from_harmonics(profile.harmonics(min((profile.cells - 1) // 2, _MOST_FITTED) if K is None else K))
    if K is None:
        sizes = np.hypot(np.abs(series.q), np.abs(series.r))
        series = series.with_order(np.flatnonzero(sizes > _FAINT * sizes.max(initial=0)).max(initial=-1) + 1)
    # Rounding must not turn lossless cells into a profile with loss or gain.
    cells, coefficients = profile.samples(), series.coefficients
    return Profile.from_coefficients(coefficients.real * cells.real.any() + 1j * coefficients.imag * cells.imag.any())


def _series(values: np.ndarray, order: int) -> np.ndarray:
    spectrum = np.fft.rfft(values)[: order + 1] / values.size
    return np.concatenate([spectrum[:1].real, 2 * spectrum[1:].real, -2 * spectrum[1:].imag])
