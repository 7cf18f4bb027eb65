"""The built device at another frequency."""

import math
from typing import Any

from workbench.model import Design, DesignError, Profile, checks
from workbench.model.design import as_design
from workbench.model.profile import KINK_ORDER, AnyProfile, values_of, with_values
from workbench.model.reshaping import reactive_factor, reshaped
from workbench.model.units import K0


def at_frequency(design: Design, frequency: float) -> Design:
    """The device of `design`, unchanged in millimetres, at `frequency` Hz.

    Radii, and the feeds' `rho`, grow in wavelengths by s = `frequency` / `design.frequency`; `source.stretched(s)`
    carries a source along. At each angle, Im y and Im z are multiplied by s where positive and divided by it where
    negative, so an electric cell is a capacitor or an inductor. Their real parts, χ and the media do not change, and
    nor does printed copper.

    Args:
        design: The device at its own frequency.
        frequency: In Hz.
    """
    design = as_design(design)
    scale = frequency_scale(design, frequency)
    if scale == 1:
        return design
    sheets = []
    for sheet in design.sheets:
        # Where a smooth susceptance crosses zero, its scaled copy has a kink.
        order = max(KINK_ORDER, math.ceil(4 * K0 * sheet.radius * scale))
        scaled: dict[str, Any] = {
            kind: _scaled(p, scale, order) for kind, p in sheet.profiles.items() if kind != "magnetoelectric"
        }
        if (ring := sheet.ring) is not None and ring.profile is not None:
            scaled["electric"] = ring.replace(profile=_scaled(ring.profile, scale, 0))
        sheets.append(sheet.replace(radius=sheet.radius * scale, **scaled))
    feeds = [feed.replace(rho=feed.rho * scale) for feed in design.feeds]
    return design.replace(sheets=sheets, frequency=frequency, feeds=feeds)


def frequency_scale(design: Design, frequency: float) -> float:
    """`frequency` over the design's own. One that is a thousand times off was not given in Hz."""
    if not 1e-3 <= (scale := checks.real_number("frequency", frequency) / design.frequency) <= 1e3:
        raise DesignError(f"frequency is {frequency:g}: give it in Hz, near {design.frequency:g}.")
    return scale


def _scaled(profile: AnyProfile, scale: float, order: int) -> AnyProfile:
    reactive, values = profile.samples().imag, values_of(profile)
    if reactive.min() >= 0 or reactive.max() <= 0:
        return with_values(profile, values.real + 1j * values.imag * reactive_factor(reactive.max(), scale))
    order = max(order, 8 * profile.K) if isinstance(profile, Profile) else 0
    changed = reshaped(profile, lambda y: 1j * y.imag * reactive_factor(y.imag, scale), order)
    kept = values_of(profile.with_order(changed.K)) if isinstance(profile, Profile) else values  # type: ignore[union-attr]
    return with_values(changed, kept.real + values_of(changed))
