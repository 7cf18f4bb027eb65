"""The shape of the main beam, found from the pattern's Fourier series and so to rounding, at no chosen angles."""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

# Samples in the shortest period that the power pattern can have, and how many of the highest lobes are refined.
_SAMPLES, _LOBES = 16, 8
# A pattern that varies by less than this is round but for rounding.
_FLAT = 1e-9


class BeamShape(NamedTuple):
    """A figure that the pattern does not have is NaN: a round one has no direction, and a cardioid no side lobe.

    Attributes:
        direction: Of the peak, in radians from −π to π.
        directivity: At the peak, as a ratio.
        beamwidth: Between the half-power points nearest the peak, in radians.
        side_lobe_level: The highest lobe outside those points, over the peak, in dB. A back lobe counts.
        front_to_back: The peak over the opposite direction, in dB.
    """

    direction: float = math.nan
    directivity: float = math.nan
    beamwidth: float = math.nan
    side_lobe_level: float = math.nan
    front_to_back: float = math.nan


def beam_shape(weights: np.ndarray) -> BeamShape:
    """The beam of the pattern F(φ) = Σ `weights`[m] e^{−jmφ}, for consecutive orders m."""
    if not 0 < (largest := np.abs(weights).max()) < np.inf:
        return BeamShape()
    weights = weights / largest
    sampled = np.abs(fft.fft(weights, fft.next_fast_len(_SAMPLES * weights.size))) ** 2
    if np.ptp(sampled) < _FLAT * sampled.max():
        return BeamShape(directivity=1.0, front_to_back=0.0)
    step, rates = 2 * np.pi / sampled.size, -1j * (np.arange(weights.size) - weights.size // 2)
    derivatives = np.array([weights, rates * weights, rates**2 * weights])

    def power(phi: np.ndarray) -> np.ndarray:
        """|F|² and its first two derivatives."""
        f, slope, bend = derivatives @ np.exp(np.outer(rates, phi))
        return np.real([f * f.conj(), 2 * slope * f.conj(), 2 * (bend * f.conj() + slope * slope.conj())])

    def root(phi: np.ndarray, derivative: int, level: float) -> np.ndarray:
        """Newton's method, kept within a sample of where it starts."""
        start = phi
        for _ in range(40):
            value, slope = power(phi)[derivative : derivative + 2]
            previous, phi = (
                phi,
                np.clip(phi - (value - level) / np.where(slope, slope, np.inf), start - step, start + step),
            )
            if np.abs(phi - previous).max() < 1e-9:
                break
        return phi

    before, after = np.roll(sampled, 1), np.roll(sampled, -1)
    tops = np.flatnonzero((sampled > before) & (sampled >= after) & (sampled > 1e-24 * sampled.max()))
    by_parabola = sampled[tops] + (after - before)[tops] ** 2 / (8 * ((sampled - before) + (sampled - after))[tops])
    tops = tops[np.argsort(-by_parabola)]
    angles = root(step * tops[:_LOBES], 1, 0.0)
    best = int(np.argmax(heights := power(angles)[0]))
    direction, peak, back = angles[best], heights[best], power(angles[best : best + 1] + np.pi)[0, 0]
    shape = BeamShape(math.remainder(direction, 2 * math.pi), float(peak / sampled.mean()))
    shape = shape._replace(front_to_back=10 * math.log10(peak / back) if back else math.inf)

    # Counted in samples from the peak, counter-clockwise.
    below = np.flatnonzero(np.roll(sampled, -tops[best]) < peak / 2)
    if not below.size:
        return shape
    first, last = root(step * (tops[best] + np.array([below[0] - 0.5, below[-1] + 0.5])), 0, peak / 2)
    from_peak = (tops - tops[best]) % sampled.size
    others = tops[(below[0] < from_peak) & (from_peak < below[-1])][:_LOBES]
    level = 10 * math.log10(power(root(step * others, 1, 0.0))[0].max() / peak) if others.size else math.nan
    return shape._replace(beamwidth=float(2 * np.pi - (last - first)), side_lobe_level=level)
