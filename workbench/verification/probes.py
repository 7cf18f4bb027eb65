"""What is read from a finite-element field: its values on a polar grid, and the power in each outgoing mode."""

from typing import NamedTuple

import numpy as np
from scipy import special

from workbench.model import ETA0
from workbench.model.units import K0
from workbench.verification.grid import Grid
from workbench.verification.problem import Problem, outgoing
from workbench.verification.weak_form import Field

_ANGLES = 360
_RADII_PER_WAVELENGTH, _FEWEST_RADII, _MOST_RADII = 16, 12, 64


class Probes(NamedTuple):
    """Gauss points across each layer as far as the absorber, at equal angles. `area` is each circle's share."""

    rho: np.ndarray
    layer: np.ndarray
    area: np.ndarray
    phi: np.ndarray

    def norm(self, values: np.ndarray, layer: int | None = None) -> float:
        """The L² norm of (rho, phi) `values` over the disc, or over one layer."""
        weights = self.area if layer is None else self.area * (self.layer == layer)
        return float(np.sqrt(weights @ np.mean(np.abs(values) ** 2, axis=1)))


def probes_for(problem: Problem, grid: Grid) -> Probes:
    """Points that are none of the mesh's own, so that they flatter neither solver."""
    columns = []
    for layer in problem.layers:
        width = min(layer.outer, grid.absorber) - layer.inner
        count = np.clip(np.ceil(_RADII_PER_WAVELENGTH * width * abs(layer.k) / K0), _FEWEST_RADII, _MOST_RADII)
        nodes, weights = special.roots_sh_legendre(int(count))
        rho = layer.inner + width * nodes
        columns.append((rho, np.full(rho.size, layer.index), 2 * np.pi * rho * width * weights))
    rho, layers, area = (np.concatenate(column) for column in zip(*columns, strict=True))
    # The odd offset keeps them off the edges of unit cells and off line sources.
    return Probes(rho, layers, area, (np.arange(_ANGLES) + 1 / np.e) * 2 * np.pi / _ANGLES)


def total_field(problem: Problem, field: Field, probes: Probes) -> np.ndarray:
    """E_z (TM) or H_z (TE) in SI: (rho, phi)."""
    rows = []
    for position, layer in enumerate(problem.layers):
        rho = probes.rho[probes.layer == layer.index]
        rows.append(field.rest(position, rho, probes.phi) + layer.own_field(rho[:, None], probes.phi)[0])
    return np.concatenate(rows)


def watts_per_square(problem: Problem) -> float:
    """The power in W/m of an outgoing H_m⁽²⁾ of unit amplitude, were the outside transparent."""
    impedance = ETA0 if problem.tm else 1 / ETA0
    return 2 * problem.design.wavelength / (K0 * impedance * abs(problem.layers[-1].p))


def mode_powers(problem: Problem, field: Field, modes: np.ndarray) -> np.ndarray:
    """The outgoing power of each mode in W/m, from the Fourier series of the field just outside the last sheet.

    Waves from afar are left out. In a lossy outside it is the power that leaves the last sheet.
    """
    outside = problem.layers[-1]
    count = 4 * (field.angular.size + int(modes.max()))
    trace = field.rest(-1, np.array([outside.inner]), np.arange(count) * 2 * np.pi / count)[0]
    on_sheet, x = np.fft.ifft(trace)[modes], outside.k * outside.inner
    if outside.k.imag or outside.p.imag:
        slope = outside.k * (_falling_ratios(x, int(modes.max()))[np.abs(modes)] - np.abs(modes) / x)
        scale = watts_per_square(problem) * abs(outside.p) * np.pi * outside.inner / 2
        return -scale * (slope / outside.p).imag * np.abs(on_sheet) ** 2
    hankel = outgoing(modes, x)
    held = np.isfinite(hankel)  # an order whose Hankel function overflows carries nothing
    amplitudes = np.where(held, on_sheet / np.where(held, hankel, 1), 0)
    for line in outside.lines:
        addition = special.jv(modes, outside.k.real * line.rho) * np.exp(1j * modes * line.phi)
        amplitudes += outside.per_ampere * line.amplitude * addition
    return watts_per_square(problem) * np.abs(amplitudes) ** 2


def _falling_ratios(x: complex, highest: int) -> np.ndarray:
    """H_{m−1}⁽²⁾(x)/H_m⁽²⁾(x) for m = 0…`highest`, by the recurrence, which does not overflow."""
    ratios = [-1j * special.kve(1, 1j * x) / special.kve(0, 1j * x)]
    for m in range(highest):
        ratios.append(1 / (2 * m / x - ratios[-1]))
    return np.array(ratios)
