"""Conversions between plain wave, ABCD and S matrices. `inner` and `outer` are the waves at the two ports."""

import numpy as np

from workbench.engine.network.algebra import divide, left_times, quarters, right_times, spread
from workbench.engine.network.ports import CircleWaves


def abcd_to_wave(abcd: np.ndarray, inner: CircleWaves, outer: CircleWaves) -> np.ndarray:
    """(28), as I + T₁⁻¹(ABCD·T₂ − T₁), which is exact where nothing changes between the ports."""
    return np.eye(len(abcd)) + left_times(inner.t_inverse, right_times(abcd, outer.t) - spread(inner.t))


def wave_to_abcd(wave: np.ndarray, inner: CircleWaves, outer: CircleWaves) -> np.ndarray:
    """(29)."""
    return left_times(inner.t, right_times(wave, outer.t_inverse))


def wave_to_s(wave: np.ndarray, inner: CircleWaves, outer: CircleWaves) -> np.ndarray:
    """(21), with the block inverse written out."""
    w11, w12, w21, w22 = quarters(wave)
    leaving = divide(w11, np.hstack([np.eye(len(w11)), -w12]))
    returning = w21 @ leaving
    returning[:, len(w11) :] += w22
    return np.vstack([returning, leaving]) * _ratios(inner, outer)


def s_to_wave(s: np.ndarray, inner: CircleWaves, outer: CircleWaves) -> np.ndarray:
    """(18), with the block inverse written out."""
    s11, s12, s21, s22 = quarters(s / _ratios(inner, outer))
    outward = divide(s21, np.hstack([np.eye(len(s11)), -s22]))
    inward = s11 @ outward
    inward[:, len(s11) :] += s12
    return np.vstack([outward, inward])


def abcd_to_s(abcd: np.ndarray, inner: CircleWaves, outer: CircleWaves) -> np.ndarray:
    """(28) and then (21). On a conductor, the reflection that makes E vanish there."""
    if not inner.port.is_short:
        return wave_to_s(abcd_to_wave(abcd, inner, outer), inner, outer)
    from_outward, from_inward, _, _ = quarters(right_times(abcd, outer.t))
    return shorted(-divide(from_outward, from_inward)) * _ratios(outer, outer)


def s_to_abcd(s: np.ndarray, inner: CircleWaves, outer: CircleWaves) -> np.ndarray:
    """(18) and then (29)."""
    return wave_to_abcd(s_to_wave(s, inner, outer), inner, outer)


def shorted(reflection: np.ndarray) -> np.ndarray:
    """The S matrix of a design on a conducting core: S₁₁ = −I, nothing passes, and S₂₂ is `reflection`."""
    nothing = np.zeros_like(reflection)
    return np.block([[-np.eye(len(reflection)), nothing], [nothing, reflection]])


def _ratios(inner: CircleWaves, outer: CircleWaves) -> np.ndarray:
    """c of each row over c of each column."""
    log_c = np.concatenate([inner.log_c, outer.log_c])
    return np.exp(log_c.real[:, None] - log_c.real) * np.outer(np.exp(1j * log_c.imag), np.exp(-1j * log_c.imag))
