"""Rational fits to a vector of functions that share their poles: the AAA algorithm, for many functions at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg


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

    @property
    def poles(self) -> np.ndarray:
        """The zeros of the denominator."""
        arrow = np.diag(np.append(0j, self.nodes))
        arrow[0, 1:], arrow[1:, 0] = self.weights, 1
        values = linalg.eigvals(arrow, np.diag(np.arange(len(arrow)) > 0).astype(float))
        return values[np.isfinite(values)]


def fit_rational(x: np.ndarray, samples: np.ndarray, tolerance: float, support: Sequence[int] = ()) -> RationalFit:
    """Interpolate the worst-fitted sample, again and again, until the rest are fitted to `tolerance` or one is left.

    Args:
        x: Distinct real points, at least two.
        samples: The functions there, as (x, function), of size about one.
        tolerance: The `relative_error` to stop at.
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
        errors = relative_error(fit(x[rest], samples), samples[rest])
        if errors.max() <= tolerance or rest.size == 1:
            return fit
        support = [*support, int(rest[errors.argmax()])]


def relative_error(values: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """The distance between each pair of rows, over the length of the reference row where that is above one."""
    return np.linalg.norm(values - reference, axis=1) / _sizes(reference)


def _sizes(samples: np.ndarray) -> np.ndarray:
    return np.maximum(np.linalg.norm(samples, axis=1), 1)
