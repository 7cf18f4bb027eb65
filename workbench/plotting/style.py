"""What the panels of a figure have in common."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from workbench.support.colors import SERIES

PHI = np.linspace(-np.pi, np.pi, 721)
ANGLE_AXIS: dict[str, Any] = {"xlabel": "φ (°)", "xlim": (-180, 180), "xticks": range(-180, 181, 90)}
# The lowest level shown, in dB, and the size of the text, in points.
FLOOR, TEXT = -60, 8


def legend(axes: Axes) -> None:
    """One line of keys above the panel."""
    spacing: dict[str, Any] = {"borderpad": 0, "borderaxespad": 0.2, "columnspacing": 0.8, "handletextpad": 0.4}
    axes.legend(
        fontsize=TEXT - 1, ncols=8, loc="lower right", bbox_to_anchor=(1, 1), frameon=False, handlelength=1.4, **spacing
    )


def plot_by_sheet(axes: Axes, curves: dict[int, np.ndarray], label: str) -> None:
    """One curve against `PHI` for each sheet number."""
    for number, curve in curves.items():
        name = f"sheet {number}" if len(curves) <= 4 else str(number)
        dashes = "-" if number <= len(SERIES) else ":"
        axes.plot(np.degrees(PHI), curve, dashes, color=SERIES[(number - 1) % len(SERIES)], linewidth=1, label=name)
    if 0 < len(curves) <= 8:
        legend(axes)
    axes.set(ylabel=label, **ANGLE_AXIS)
