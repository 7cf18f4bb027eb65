"""Apply a rule to a sheet's value at every angle."""

from collections.abc import Callable

import numpy as np

from workbench.model import Profile, SteppedProfile
from workbench.model.limits import MAX_K
from workbench.model.profile import AnyProfile

# Samples per order kept. A kink's harmonics fall as 1/k², so this puts aliasing at a thousandth of the last one.
_OVERSAMPLING = 32


def reshaped(profile: AnyProfile, rule: Callable[[np.ndarray], np.ndarray], order: int) -> AnyProfile:
    """rule(profile): exactly for cells, and for a smooth profile its Fourier series up to `order`."""
    if isinstance(profile, SteppedProfile):
        return SteppedProfile(tuple(rule(profile.samples())), profile.start)
    order = min(order, MAX_K)
    values = np.fft.fft(np.fft.ifftshift(profile.harmonics(_OVERSAMPLING * max(order, profile.K, 1) // 2)[:-1]))
    changed = rule(values)
    # The parts are fitted apart, so that rounding cannot leak from one into the other and look like gain.
    return Profile.from_coefficients(_series(changed.real, order) + 1j * _series(changed.imag, order))


def _series(values: np.ndarray, order: int) -> np.ndarray:
    spectrum = np.fft.rfft(values)[: order + 1] / values.size
    return np.concatenate([spectrum[:1].real, 2 * spectrum[1:].real, -2 * spectrum[1:].imag])
