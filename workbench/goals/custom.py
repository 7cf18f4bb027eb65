"""What a user's own goal function sees, and how it becomes a residual."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from workbench.goals.base import FIGURE_MARGIN, Goal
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
from workbench.model import Design, DesignError, checks
from workbench.model.sources import outermost_radius


@dataclass(frozen=True, eq=False)
class Waves:
    """What a `CustomGoal`'s function is given. Amplitudes are those of `solve`, in V/m (TM) or A/m (TE).

    Args:
        outgoing: The amplitude of H_m⁽²⁾ beyond the sheets and all line sources, for each of `modes`. Waves that
            come from afar are left out.
        reflected: α⁻ in the core, for each of `core_modes`.
        k: The wavenumber outside, in radians per free-space wavelength.
        outer_radius: The radius beyond which `field` holds, in wavelengths.
    """

    outgoing: np.ndarray
    reflected: np.ndarray
    k: float
    outer_radius: float

    @property
    def modes(self) -> np.ndarray:
        """The orders of `outgoing`."""
        return orders(self.outgoing.size // 2)

    @property
    def core_modes(self) -> np.ndarray:
        """The orders of `reflected`: those that propagate in the core."""
        return orders(self.reflected.size // 2)[: self.reflected.size]

    def fraction(self, mode: int) -> float:
        """The share of the radiated power that the order `mode` carries."""
        return float(np.sum(np.abs(unit(self.outgoing)[self.modes == mode]) ** 2))

    def pattern(self, phi: ArrayLike) -> np.ndarray:
        """The far-field amplitude F(φ) of `far_field`, at the angles `phi` in radians."""
        return self.outgoing @ pattern_matrix(self.outgoing.size // 2, checks.real_array("phi", phi))

    def field(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """The outgoing axial field at points (`x`, `y`) beyond the sheets and all line sources, in wavelengths."""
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


@dataclass(frozen=True)
class CustomGoal(Goal):
    """A goal of your own. The figure is the sum of the squared magnitudes of what `function` returns.

    Args:
        source: What excites the design: one source, or a list for their coherent sum.
        function: Takes `Waves` and returns a number, or an array of them, that should be zero. Values of size one
            weigh about as much as other goals.
        name: The label of the figure.
        weight: Multiplies this goal's share of the optimiser's cost.
        aim: The sum at which the goal is met.
        band: (low, high) in Hz, over which the worst figure counts, or one frequency. By default the design's own.

    Example:
        >>> import workbench as wb
        >>> goal = wb.CustomGoal(wb.LineSource(), lambda waves: waves.fraction(0) - 0.5, name="half in m = 0")
        >>> print(*wb.evaluate(wb.Design(), goal))
        half in m = 0: 0.25
    """

    function: Callable[[Waves], ArrayLike]
    name: str = "custom cost"

    higher_is_better = False
    aim_limits = (0, 1e15)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not callable(self.function):
            raise DesignError(f"function is {checks.shown(self.function)}: give a function of one argument.")
        self._set("name", str(self.name))

    @property
    def label(self) -> str:
        return self.name

    def misfit(self, design: Design, margin: float) -> tuple[Reading, Misfit]:
        # The function may look at the near field, which higher orders reach, and must always see the same modes.
        order, k = radiating_order(design, self.sources, 2 * FIGURE_MARGIN), outer_wavenumber(design)
        radius = outermost_radius(design, self.sources)

        def residual(amplitudes: np.ndarray) -> np.ndarray:
            outgoing, reflected = amplitudes[: 2 * order + 1].copy(), amplitudes[2 * order + 1 :].copy()
            values = np.ravel(returned := self.function(Waves(outgoing, reflected, k, radius)))
            if values.dtype.kind not in "iufc" or not values.size or not np.isfinite(values).all():
                raise DesignError(
                    f"the function of {self.name!r} returned {checks.shown(returned)}: return finite numbers."
                )
            return values.astype(complex)

        return Reading(order, propagating_core_order(design)), Differenced(residual)
