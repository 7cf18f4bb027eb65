"""The reactance between the currents of two cells.

A cell's unknowns are *stars*, J_z = t_p(x) u_q(z), and then *loops*, which add J_φ = −u_p(x) t_q(z), p ≥ 1, and so
carry no charge. Apart, the weak magnetic energy of the loops is not lost beside the electric energy of the stars.
Each kind is ordered by p and then by q.
"""

import numpy as np

from workbench.engine.copper.kernel import Kernel


def reactance_block(kernel: Kernel, across: np.ndarray, along: np.ndarray, means: float) -> np.ndarray:
    """The matrix between two cells, from their integrals along φ and z and the product of their `axial_mean`s."""
    P, Q = across.shape[-1], along.shape[-1]
    stars = P * Q
    vector, scalar = kernel.vector[:, None, None], kernel.scalar[:, None, None]
    currents = vector * along[1]
    currents[:, 0, 0] += kernel.uniform * (means / kernel.period)
    axial = _kronecker_sum(across[0], currents)
    block = np.empty((2 * stars - Q,) * 2, axial.dtype)
    block[:stars, :stars] = axial + _kronecker_sum(across[0], scalar * along[0])
    block[:stars, stars:], block[stars:, :stars] = axial[:, Q:], axial[Q:]
    block[stars:, stars:] = axial[Q:, Q:] + _kronecker_sum(across[1, :, 1:, 1:], vector * along[0])
    return block


def own_block(kernel: Kernel, across: np.ndarray, along: np.ndarray, mean: float) -> np.ndarray:
    """`reactance_block` of a cell with itself."""
    block = reactance_block(kernel, across, along, mean**2)
    if not along[0, :, 0, 0].any():
        # A strip's constant function has no J_φ, so its loops repeat its stars. They are cut loose.
        spare = spare_loops(across.shape[-1], along.shape[-1])
        block[spare] = block[:, spare] = 0
        block[spare, spare] = 1
    return block


def without_reactance(response: np.ndarray, removed: np.ndarray, wanted: slice) -> np.ndarray:
    """The `wanted` columns of a `response` of current to field, once each order has `removed` less reactance."""
    return np.linalg.solve(np.eye(len(response)) - response * removed, response[:, wanted])


def spare_loops(P: int, Q: int) -> np.ndarray:
    """The unknowns that an endless strip has no use for."""
    return np.arange(P * Q, (2 * P - 1) * Q, Q)


def _kronecker_sum(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    terms, P, Q = len(first), first.shape[-1], second.shape[-1]
    summed = product(first.reshape(terms, -1).T, second.reshape(terms, -1))
    return summed.reshape(P, P, Q, Q).swapaxes(1, 2).reshape(P * Q, P * Q)


def product(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """`first` @ `second`, in real arithmetic where `first` is real, at half the cost."""
    if np.iscomplexobj(second) and not np.iscomplexobj(first):
        return (first @ np.ascontiguousarray(second).view(float)).view(complex)
    return first @ second
