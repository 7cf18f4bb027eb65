"""The real number that is plotted for a complex field, and how it is labelled."""

import numpy as np

from workbench.engine.dataset import axial_units
from workbench.model import Design

_DECIBEL_RANGE = 40


def shown_values(values: np.ndarray, quantity: str, phase: float) -> np.ndarray:
    """`quantity` of `values` at time ωt = `phase`."""
    if quantity in ("real", "phase"):
        values = values * np.exp(1j * phase) if phase else values
        return np.array(values.real) if quantity == "real" else np.angle(values, deg=True)
    return np.abs(values) if quantity == "magnitude" else decibels(np.abs(values) ** 2)


def decibels(power: np.ndarray) -> np.ndarray:
    return 10 * np.log10(np.maximum(power, 1e-300))


def field_range(quantity: str, limit: float) -> tuple[float, float]:
    """The axis for a field whose magnitude reaches `limit`."""
    top = 5 * np.ceil(4 * np.log10(limit))
    return {"real": (-limit, limit), "magnitude": (0, limit), "phase": (-180, 180)}.get(
        quantity, (top - _DECIBEL_RANGE, top)
    )


def field_label(design: Design, quantity: str) -> str:
    name, units = "Ez" if design.polarization == "TM" else "Hz", axial_units(design)
    return {
        "real": f"Re {name} ({units})",
        "magnitude": f"|{name}| ({units})",
        "phase": f"arg {name} (°)",
        "dB": f"|{name}| (dB{units})",
    }[quantity]
