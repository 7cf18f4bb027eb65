"""What a user's own goal function sees, and how it becomes a residual."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from workbench.goals.base import FIGURE_MARGIN
from workbench.goals.misfits import Differenced, Misfit
from workbench.goals.waves import (
    Reading,
    orders,
    outer_wavenumber,
    pattern_matrix,
    propagating_core_order,
    radiating_order,
    unit,
)
from workbench.model import Design, DesignError, LineSource, checks
from workbench.model.sources import Source


@dataclass(frozen=True, eq=False)
class Waves:
    """What a `CustomGoal`'s function is given. Amplitudes are those of `solve`, in V/m (TM) or A/m (TE).

    `outgoing` holds the amplitude of H_m⁽²⁾ beyond the sheets and all line sources, for each of `modes`.
    `reflected` holds α⁻ in the core for each of `core_modes`, the orders that propagate there. Waves that come
    from afar are left out. `k` is the wavenumber outside, in radians per free-space wavelength.
    """

    outgoing: np.ndarray
    reflected: np.ndarray
    k: float
    outer_radius: float

    @property
    def modes(self) -> np.ndarray:
        return orders(self.outgoing.size // 2)

    @property
    def core_modes(self) -> np.ndarray:
        return orders(self.reflected.size // 2)[: self.reflected.size]

    def fraction(self, mode: int) -> float:
        """The share of the radiated power that one order carries."""
        return float(np.sum(np.abs(unit(self.outgoing)[self.modes == mode]) ** 2))

    def pattern(self, phi: ArrayLike) -> np.ndarray:
        """The far-field amplitude F(φ) of `far_field`, at angles in radians."""
        return self.outgoing @ pattern_matrix(self.outgoing.size // 2, checks.real_array("phi", phi))

    def field(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """The outgoing axial field at points beyond the sheets and all line sources, in wavelengths."""
        x, y = np.broadcast_arrays(checks.real_array("x", x), checks.real_array("y", y))
        if np.any(np.hypot(x, y) < self.outer_radius):
            raise DesignError(f"x and y hold a point within {self.outer_radius:g} λ of the axis: give points beyond.")
        points = tuple((x + 1j * y).ravel().tolist())
        return (self.outgoing @ _outgoing_waves(self.outgoing.size // 2, self.k, points)).reshape(x.shape)


@lru_cache(maxsize=8)
def _outgoing_waves(order: int, k: float, points: tuple[complex, ...]) -> np.ndarray:
    modes = orders(order)[:, None]
    # An order whose Hankel function overflows has an amplitude that underflowed.
    return np.nan_to_num(special.hankel2(modes, k * np.abs(points))) * np.exp(-1j * modes * np.angle(points))


def custom_misfit(
    function: Callable[[Waves], ArrayLike], name: str, design: Design, sources: tuple[Source, ...]
) -> tuple[Reading, Misfit]:
    """`Goal.misfit` for the user's `function`, which errors call `name`."""
    # The function may look at the near field, which higher orders reach, and must always see the same modes.
    order, k = radiating_order(design, sources, 2 * FIGURE_MARGIN), outer_wavenumber(design)
    radius = max([0.0, *design.radii, *(source.rho for source in sources if isinstance(source, LineSource))])

    def residual(amplitudes: np.ndarray) -> np.ndarray:
        outgoing, reflected = amplitudes[: 2 * order + 1].copy(), amplitudes[2 * order + 1 :].copy()
        values = np.ravel(returned := function(Waves(outgoing, reflected, k, radius)))
        if values.dtype.kind not in "iufc" or not values.size or not np.isfinite(values).all():
            raise DesignError(f"the function of {name!r} returned {checks.shown(returned)}: return finite numbers.")
        return values.astype(complex)

    return Reading(order, propagating_core_order(design)), Differenced(residual)
