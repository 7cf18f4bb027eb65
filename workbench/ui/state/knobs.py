"""The values that a hand can move while the goals are held."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from workbench.model import DesignError, Profile
from workbench.model.sheet import KINDS
from workbench.synthesis.coefficients import coefficient_names
from workbench.ui.state.feeds import feed_at, with_feed
from workbench.ui.state.frequency import with_frequency
from workbench.ui.state.tuning import Tuning

# Changes after which a few steps still find a sharp design's optimum: in wavelengths, radians, and η₀Y.
LENGTH_STRIDE, ANGLE_STRIDE, _COEFFICIENT_STRIDE = 0.005, 0.01, 0.02
_MOST_STRIDES = 50


class Knob(NamedTuple):
    """`read(tuning)` gives its numbers, and `write(tuning, *numbers)` the tuning with others.

    `stride` is a small change of each. `fixed` names the coefficients that it sets, as locks. With `turns`, its last
    number is an angle.
    """

    read: Callable[[Tuning], Any]
    write: Callable[..., Tuning]
    stride: float | tuple[float, ...]
    fixed: tuple[tuple[Any, ...], ...] = ()
    turns: bool = False

    def path(self, tuning: Tuning, end: tuple[Any, ...]) -> list[tuple[Any, ...]]:
        """Its numbers at each stride from where `tuning` has them to `end`."""
        gap = np.subtract(end, self.read(tuning))
        if self.turns:
            gap[-1] = math.remainder(gap[-1], math.tau)
        count = min(round(np.max(np.abs(gap) / self.stride)), _MOST_STRIDES)
        return [*(tuple((end - gap * left / count).tolist()) for left in range(count - 1, 0, -1)), end]


def radius(sheet: int) -> Knob:
    return Knob(lambda t: t.design.radii[sheet], lambda t, value: t.with_radius(sheet, value), LENGTH_STRIDE)


def rotation(sheet: int) -> Knob:
    fixed = tuple((sheet, kind) for kind in KINDS)
    return Knob(lambda t: t.notes[sheet].angle, lambda t, angle: t.turned_to(sheet, angle), ANGLE_STRIDE, fixed, True)


def coefficient(sheet: int, kind: str, name: str, axis: complex) -> Knob:
    """The real part of one coefficient if `axis` is 1, and its imaginary part if that is j."""

    def place(tuning: Tuning) -> tuple[np.ndarray, np.ndarray, int]:
        profile = tuning.profile(sheet, kind)
        if name not in (names := coefficient_names(profile.K)):  # a late message from a slider that is now hidden
            raise DesignError(f"{name} is above this profile's K of {profile.K}: raise K first.")
        coefficients = profile.coefficients
        return coefficients, coefficients.real if axis == 1 else coefficients.imag, names.index(name)

    def read(tuning: Tuning) -> float:
        _, part, index = place(tuning)
        return part[index]

    def write(tuning: Tuning, value: float) -> Tuning:
        coefficients, part, index = place(tuning)
        part[index] = value
        return tuning.with_profile(sheet, kind, Profile.from_coefficients(coefficients))

    return Knob(read, write, _COEFFICIENT_STRIDE, ((sheet, kind, name),))


def shape(sheet: int, kind: str, K: int) -> Knob:
    """All the coefficients of a profile of order `K`."""
    return Knob(
        lambda t: t.profile(sheet, kind).with_order(K).coefficients,
        lambda t, *coefficients: t.with_profile(sheet, kind, Profile.from_coefficients(coefficients)),
        _COEFFICIENT_STRIDE,
        ((sheet, kind),),
    )


def feed_place(index: int) -> Knob:
    return Knob(
        lambda t: (feed_at(t, index).rho, feed_at(t, index).phi),
        lambda t, rho, phi: with_feed(t, index, rho=rho, phi=phi),
        (LENGTH_STRIDE, ANGLE_STRIDE),
        turns=True,
    )


def source_place(term: int, *names: str) -> Knob:
    """The "rho" of one term of the source on show, its "phi", or both in that order."""
    return Knob(
        lambda t: [getattr(t.terms[term], name) for name in names],
        lambda t, *values: t.with_term(term, **dict(zip(names, values, strict=True))),
        tuple(ANGLE_STRIDE if name == "phi" else LENGTH_STRIDE for name in names),
        turns="phi" in names,
    )


def frequency(tuning: Tuning, in_mm: bool) -> Knob:
    """Its stride moves the outermost sheet by one of a radius's."""
    stride = tuning.design.frequency * LENGTH_STRIDE / max(tuning.design.radii, default=1.0)
    return Knob(lambda t: t.design.frequency, lambda t, value: with_frequency(t, value, in_mm), stride)
