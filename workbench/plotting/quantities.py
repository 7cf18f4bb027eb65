"""The numbers that are plotted for a solution, and their labels, on paper and on the screen alike."""

from dataclasses import replace

import numpy as np

from workbench.engine.dataset import axial_units, to_dataset
from workbench.engine.farfield import gain_per_intensity, mean_square, radiates, width_per_intensity
from workbench.engine.solution import Solution
from workbench.model import Design

QUANTITIES = ("real", "magnitude", "phase", "dB")

_DECIBEL_RANGE = 40
_MOST_ORDERS = 300


def shown_values(values: np.ndarray, quantity: str, phase: float) -> np.ndarray:
    """`quantity` of `values` at time ωt = `phase`."""
    if quantity in ("real", "phase"):
        values = values * np.exp(1j * phase) if phase else values
        return np.array(values.real) if quantity == "real" else np.angle(values, deg=True)
    return np.abs(values) if quantity == "magnitude" else decibels(np.abs(values) ** 2)


def decibels(power: np.ndarray) -> np.ndarray:
    """Ratios of power in dB; zero stays finite."""
    return 10 * np.log10(np.maximum(power, 1e-300))


def field_range(quantity: str, limit: float) -> tuple[float, float]:
    """The axis for a field whose magnitude reaches `limit`."""
    top = 5 * np.ceil(4 * np.log10(limit))
    return {"real": (-limit, limit), "magnitude": (0, limit), "phase": (-180, 180)}.get(
        quantity, (top - _DECIBEL_RANGE, top)
    )


def field_label(design: Design, quantity: str) -> str:
    """The name of that `quantity` of the axial field, with its unit."""
    name, units = "Ez" if design.polarization == "TM" else "Hz", axial_units(design)
    return {
        "real": f"Re {name} ({units})",
        "magnitude": f"|{name}| ({units})",
        "phase": f"arg {name} (°)",
        "dB": f"|{name}| (dB{units})",
    }[quantity]


def far_field_measure(solution: Solution) -> tuple[str, str, float]:
    """The name and unit of what a far-field plot shows, and what turns |F|² into it: NaN if nothing radiates."""
    if not radiates(solution):
        return "directivity", "dB", np.nan
    if width := width_per_intensity(solution):
        return "scattering width", "dB above λ", width / solution.design.wavelength
    if gain := gain_per_intensity(solution):
        return "realised gain", "dB", gain
    return "directivity", "dB", 1 / (mean_square(solution) or np.nan)


def mode_amplitudes(solution: Solution, radii: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The orders, and the size of each in the axial field at `radii`, as (order, radius)."""
    M = min(solution.M, _MOST_ORDERS)
    result = to_dataset(replace(solution, faces=solution.faces[:, solution.M - M : solution.M + M + 1]), radii)
    axial = result.E if solution.design.polarization == "TM" else result.H
    return np.arange(-M, M + 1), np.fmax.reduce(np.abs(axial.values), axis=0)
