"""Closed forms for dense grids of thin, perfectly conducting copper at normal incidence.

    gaps g across E:     η₀B = 4 (D/λ) ε_eff ln csc(πg/2D)
    strips w along E:    X/η₀ = (D/λ) μ_eff ln csc(πw/2D)

D is the period. See Luukkonen et al., IEEE Trans. Antennas Propag. 56(6), 2008. In the usual form
ε_eff is the mean of two half-spaces, which overstates a board thinner than the period. So here the logarithm
is taken as its sum over Floquet harmonics, and each harmonic sees the layers that its own fringing field reaches.
"""

import numpy as np

from workbench.model import Design, Medium

# The longest period, in wavelengths of the surrounding medium, at which the forms are held to be valid.
MAX_PERIOD = 0.25

_MAX_HARMONICS = 2000
# To a static field a conductor is a medium that neither E nor B can enter.
_CONDUCTOR = Medium(eps=1e9, mu=1e-9)

Layers = list[tuple[float, Medium]]


def surroundings(design: Design, index: int) -> tuple[Layers, Layers]:
    """(thickness in wavelengths, medium) of each layer, going inward and going outward from a sheet."""
    thicknesses = np.diff([-np.inf, *design.radii, np.inf])
    media = [medium if isinstance(medium, Medium) else _CONDUCTOR for medium in design.media]
    layers = list(zip(thicknesses.tolist(), media, strict=True))
    return layers[index::-1], layers[index + 1 :]


def susceptance(shape: str, sizes: np.ndarray, period: float, sides: tuple[Layers, Layers]) -> np.ndarray:
    """η₀B of a grid of "gap" or "strip" of each size. Sizes and `period` are in wavelengths."""
    thinnest = min(layers[0][0] for layers in sides)
    # A harmonic past these has died within the nearest layer, so it sees what the last one sees.
    orders = np.arange(1, min(int(2 * period / thinnest) + 4, _MAX_HARMONICS))
    seen = np.mean([_seen(shape, layers, 2 * np.pi * orders / period) for layers in sides], axis=0)
    constant = seen if shape == "gap" else 1 / seen

    # The weights are those of the exact static field of the grid; over all orders they sum to the logarithm.
    legendre = np.polynomial.legendre.legvander(np.cos(np.pi * sizes / period), orders[-1])
    weights = (legendre[:, 1:] + legendre[:, :-1]) ** 2 / (4 * orders)
    logarithm = -np.log(np.sin(np.pi * sizes / (2 * period)))
    total = period * (constant[-1] * logarithm + weights @ (constant - constant[-1]))
    return 4 * total if shape == "gap" else -1 / total


def electrical_period(period: float, sides: tuple[Layers, Layers]) -> float:
    """`period` in wavelengths of the medium that the first harmonic sees."""
    decay = np.array([2 * np.pi / period])
    eps, inverse_mu = (sum(_seen(shape, layers, decay)[0] for layers in sides) for shape in ("gap", "strip"))
    return float(period * np.sqrt(abs(eps / inverse_mu)))


def _seen(shape: str, layers: Layers, decay: np.ndarray) -> np.ndarray:
    """The ε (gaps) or 1/μ (strips) that static fields of these decay rates meet on one side."""
    constants = [(medium.eps if shape == "gap" else 1 / medium.mu).real for _, medium in layers]
    seen = np.full(decay.shape, constants[-1])
    for (thickness, _), own in zip(layers[-2::-1], constants[-2::-1], strict=True):
        depth = np.tanh(decay * thickness)
        seen = own * (seen + own * depth) / (own + seen * depth)
    return seen
