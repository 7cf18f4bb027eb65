"""What the model of a feed leaves out, which no choice of M recovers."""

from functools import lru_cache

import numpy as np
from scipy import special

from workbench.engine.feeds.pins import Pins, pins_of
from workbench.model import Design


def feed_error(design: Design) -> float:
    """An estimate of the error in the ports' S matrix that the junctions and their evanescent plate modes leave.

    Those modes are taken to die before they meet another feed or a sheet. For a sheet this is a bound: it is
    taken to be a flat mirror.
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
    return float(coupled.max() + max(junction.error for junction in pins.junctions))
