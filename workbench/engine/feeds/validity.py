"""What the model of a feed leaves out, which no choice of M recovers."""

from functools import lru_cache

import numpy as np
from scipy import special

from workbench.engine.cylinder import hankel
from workbench.engine.feeds.junction import APERTURE_ORDERS
from workbench.engine.feeds.pins import Pins, pins_of
from workbench.model import Design

# Past this `feed_error`, the user is warned.
MOST_FEED_ERROR = 0.01


def feed_error(design: Design) -> float:
    """An estimate of what the model of the junctions leaves out of the ports' S matrix.

    Chiefly, their evanescent plate modes are taken to die before they meet another feed or a sheet. For this
    estimate the first sheet is a flat mirror.
    """
    pins = pins_of(design)
    return 0.0 if pins is None else _feed_error(pins, min(design.radii, default=np.inf))


@lru_cache(maxsize=16)
def _feed_error(pins: Pins, core_radius: float) -> float:
    decay = pins.junctions[0].decay
    distances = np.abs(pins.centres[:, None] - pins.centres)
    np.fill_diagonal(distances, 2 * (core_radius - np.abs(pins.centres)))
    shields = np.array([pin.shield for pin in pins.pins])
    at_rim = np.sqrt([junction.evanescent for junction in pins.junctions]) / np.abs(special.kve(0, decay * shields))
    gaps = distances - shields[:, None] - shields
    reach = np.abs(special.kve(0, np.where(decay.real * gaps < 700, decay * np.minimum(distances, 1e9), 1)))
    coupled = np.outer(at_rim, at_rim) * reach * np.exp(-decay.real * gaps)
    nearest = np.abs(hankel(APERTURE_ORDERS + 1, pins.k * np.minimum(distances.min(axis=1), 10)))
    own = (junction.error + junction.next_order * h**2 for junction, h in zip(pins.junctions, nearest, strict=True))
    return float(coupled.max() + max(own))
