"""Rational fits to a vector of functions that share their poles: the AAA algorithm, for many functions at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

# Rounding moves a pole by up to this much from one sample to the next, which near it is a large error.
_POLE_JITTER = 1e-10


@dataclass(frozen=True, eq=False)
class RationalFit:
    """r(x) = Σ w_j v_j / (x − x_j) over Σ w_j / (x − x_j). The `nodes` x_j are the samples numbered `support`."""

    support: list[int]
    nodes: np.ndarray
    weights: np.ndarray

    def __call__(self, x: np.ndarray, samples: np.ndarray) -> np.ndarray:
        """The fit at each of `x`, as (x, function). `samples` may be any linear map of those that were fitted."""
        offsets = x[:, None] - self.nodes
        on_node = offsets == 0
        terms = np.where(on_node.any(axis=1, keepdims=True), on_node, self.weights / np.where(on_node, 1, offsets))
        total = terms.sum(axis=1, keepdims=True)
        return terms / np.where(total, total, 1e-100) @ samples[self.support]

    @cached_property
    def poles(self) -> np.ndarray:
        """The zeros of the denominator."""
        arrow = np.diag(np.append(0j, self.nodes))
        arrow[0, 1:], arrow[1:, 0] = self.weights, 1
        values = linalg.eigvals(arrow, np.diag(np.arange(len(arrow)) > 0).astype(float))
        return values[np.isfinite(values)]

    def errors(self, x: np.ndarray, samples: np.ndarray, truth: np.ndarray) -> np.ndarray:
        """The distance from `truth` at each of `x`: relative where that is large, less what rounding explains."""
        distance = np.linalg.norm(self(x, samples) - truth, axis=1) / _sizes(truth)
        return np.where((noise := self.noise(x)) < 1, np.maximum(distance - noise, 0), 0)

    def noise(self, x: np.ndarray) -> np.ndarray:
        """The relative error that rounding may give a sample at each of `x`."""
        return _POLE_JITTER / self.clearance(x)

    def clearance(self, x: np.ndarray) -> np.ndarray:
        """How far each of `x` is from the nearest pole, which is about how far the fit is smooth; at most 1."""
        return np.abs(x[:, None] - self.poles).min(axis=1, initial=1) + 1e-100


def fit_rational(x: np.ndarray, samples: np.ndarray, tolerance: float, support: Sequence[int] = ()) -> RationalFit:
    """Interpolate the worst-fitted sample, again and again, until the rest are fitted to `tolerance` or one is left.

    Args:
        x: Distinct real points, at least two.
        samples: The functions there, as (x, function), of size about one.
        tolerance: The largest of `errors` to stop at.
        support: Samples to interpolate from the start, such as those of an earlier fit.
    """
    support, sizes = list(support) or [0], _sizes(samples)
    while True:
        rest = np.delete(np.arange(x.size), support)
        scale = sizes[support] / sizes[support].max()
        cauchy = 1 / ((x[rest, None] - x[support]) * sizes[rest, None] * scale)
        loewner = (samples[rest, :, None] - samples[support].T) * cauchy[:, None]
        triangle = np.linalg.qr(loewner.reshape(-1, len(support)), mode="r")
        fit = RationalFit(support, x[support], np.linalg.svd(triangle)[2][-1].conj() / scale)
        errors = fit.errors(x[rest], samples, samples[rest])
        if errors.max() <= tolerance or rest.size == 1:
            return fit
        support = [*support, int(rest[errors.argmax()])]


def _sizes(samples: np.ndarray) -> np.ndarray:
    return np.maximum(np.linalg.norm(samples, axis=1), 1)
