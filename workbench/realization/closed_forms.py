"""Closed forms for dense grids of thin, perfectly conducting copper at normal incidence.

    gaps g across E:     η₀B = 4 (D/λ) ε_eff ln csc(πg/2D)
    strips w along E:    X/η₀ = (D/λ) μ_eff ln csc(πw/2D)

D is the period. See Luukkonen et al., IEEE Trans. Antennas Propag. 56(6), 2008. In the usual form
ε_eff is the mean of two half-spaces, which overstates a board thinner than the period. So here the logarithm
is taken as its sum over Floquet harmonics, and each harmonic sees the layers that its own fringing field reaches.
"""

from collections.abc import Callable

import numpy as np

from workbench.model import Design, Medium

# The longest period, in wavelengths of the surrounding medium, at which the forms are held to be valid.
MAX_PERIOD = 0.25

_MAX_HARMONICS = 2000
# To a static field a conductor is a medium that neither E nor B can enter.
_CONDUCTOR = Medium(eps=1e9, mu=1e-9)

Layers = list[tuple[float, Medium]]
Sides = tuple[Layers, Layers]


def surroundings(design: Design, index: int) -> Sides:
    """(thickness in wavelengths, medium) of each layer, going inward and going outward from a sheet."""
    thicknesses = np.diff([-np.inf, *design.radii, np.inf])
    media = [medium if isinstance(medium, Medium) else _CONDUCTOR for medium in design.media]
    layers = list(zip(thicknesses.tolist(), media, strict=True))
    return layers[index::-1], layers[index + 1 :]


def capacitive_grid(gaps: np.ndarray, period: float, sides: Sides) -> np.ndarray:
    """η₀B of a grid of each gap. `gaps` and `period` are in wavelengths."""
    return 4 * _weighted_logarithm(gaps, period, sides, _permittivity)


def inductive_grid(widths: np.ndarray, period: float, sides: Sides) -> np.ndarray:
    """η₀B of a grid of strips of each width. `widths` and `period` are in wavelengths."""
    return -1 / _weighted_logarithm(widths, period, sides, _permeability)


def electrical_period(period: float, sides: Sides) -> float:
    """`period` in wavelengths of the medium that the first harmonic sees."""
    decay = np.array([2 * np.pi / period])
    return float(period * np.sqrt(abs(_permittivity(sides, decay)[0] * _permeability(sides, decay)[0])))


def _weighted_logarithm(
    sizes: np.ndarray, period: float, sides: Sides, material: Callable[[Sides, np.ndarray], np.ndarray]
) -> np.ndarray:
    """D ln csc(π size/2D), each of its harmonics weighted by the `material` constant that it meets."""
    thinnest = min(layers[0][0] for layers in sides)
    # A harmonic past these has died within the nearest layer, so it sees what the last one sees.
    orders = np.arange(1, min(int(2 * period / thinnest) + 4, _MAX_HARMONICS))
    constant = material(sides, 2 * np.pi * orders / period)
    # The weights are those of the exact static field of the grid; over all orders they sum to the logarithm.
    legendre = np.polynomial.legendre.legvander(np.cos(np.pi * sizes / period), orders[-1])
    weights = (legendre[:, 1:] + legendre[:, :-1]) ** 2 / (4 * orders)
    logarithm = -np.log(np.sin(np.pi * sizes / (2 * period)))
    return period * (constant[-1] * logarithm + weights @ (constant - constant[-1]))


def _permittivity(sides: Sides, decay: np.ndarray) -> np.ndarray:
    return np.mean([_static_constant(layers, decay, lambda medium: medium.eps) for layers in sides], axis=0)


def _permeability(sides: Sides, decay: np.ndarray) -> np.ndarray:
    return 1 / np.mean([_static_constant(layers, decay, lambda medium: 1 / medium.mu) for layers in sides], axis=0)


def _static_constant(layers: Layers, decay: np.ndarray, constant: Callable[[Medium], complex]) -> np.ndarray:
    """The effective ε or 1/μ that static fields of these decay rates meet on one side."""
    seen = np.full(decay.shape, constant(layers[-1][1]).real)
    for thickness, medium in layers[-2::-1]:
        own, depth = constant(medium).real, np.tanh(decay * thickness)
        seen = own * (seen + own * depth) / (own + seen * depth)
    return seen
