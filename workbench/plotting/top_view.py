"""A layout seen from above, as it is assembled."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Circle

from workbench.engine.dataset import design_of
from workbench.model import PEC
from workbench.model.boards import board_faces, board_of, copper_faces_inward
from workbench.realization.substrate import wavelength_mm
from workbench.support.colors import SERIES

_COPPER, _BOARD, _SEAM, _INK = "#b87333", "#9db8a0", SERIES[0], "0.15"
_LABEL: dict[str, Any] = {"fontsize": 8, "ha": "center"}


def draw_top_view(axes: Axes, layout: xr.Dataset) -> None:
    """Draw each ring with its radius and seam, and each feed's hole, in mm."""
    design = design_of(layout)
    scale = wavelength_mm(design)
    reach = 1.2 * scale * design.radii[-1]
    for index, radius in enumerate(design.radii):
        if index not in (*layout.ring.values, *board_faces(design)):
            metal = index == 0 and design.media[0] is PEC
            axes.add_patch(Circle((0, 0), scale * radius, fill=metal, facecolor="0.7", edgecolor="0.5", linewidth=0.6))
    for place, sheet in enumerate(layout.ring.values.tolist()):
        ring, cells = layout.sel(ring=sheet), layout.isel(cell=layout.sheet.values == sheet)
        radius, seam = float(ring.radius), np.exp(1j * float(ring.start))
        if board_of(design, sheet) is not None:
            # A board is thinner than a line, so it is drawn beside its copper rather than to scale.
            beside = radius + 0.008 * reach * (1 if copper_faces_inward(design, sheet) else -1)
            axes.add_patch(Circle((0, 0), beside, fill=False, edgecolor=_BOARD, linewidth=1.8))
        arcs = cells.phi.values[:, None] + np.outer(
            cells.copper_width.fillna(ring.width) / radius, np.linspace(-0.5, 0.5, 17)
        )
        points = radius * np.stack([np.cos(arcs), np.sin(arcs)], axis=-1)
        axes.add_collection(LineCollection(list(points), colors=_COPPER, linewidths=1.6, capstyle="butt"))
        tick = seam * (radius + 0.022 * reach * np.array([-1, 1]))
        axes.plot(tick.real, tick.imag, color=_SEAM, linewidth=1.6, label="_" * bool(place) + "seam")
        # The labels stand in a column, outermost on top, so that no leader crosses another.
        row = layout.sizes["ring"] - 1 - place
        point = radius * np.exp(1j * np.radians(125 + min(6, 50 / layout.sizes["ring"]) * row))
        axes.annotate(
            f"ring {int(ring.ring_number)}: R {radius:.3f}",
            (point.real, point.imag),
            (0.015, 0.975 - 0.026 * row),
            textcoords="axes fraction",
            fontsize=7,
            va="center",
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.5},
            arrowprops={"arrowstyle": "->", "linewidth": 0.5, "color": _INK, "relpos": (1, 0.5), "shrinkB": 0},
        )
    for index, feed in enumerate(design.feeds):
        x, y = (scale * value for value in feed.position)
        axes.add_patch(Circle((x, y), feed.shield_radius_mm, facecolor="white", edgecolor=_INK, zorder=3))
        axes.add_patch(Circle((x, y), feed.pin_radius_mm, color=_INK, zorder=3))
        axes.annotate(f"feed {index + 1}", (x, y + feed.shield_radius_mm), (0, 2), textcoords="offset points", **_LABEL)
    for line in (axes.axhline, axes.axvline):
        line(0, color="0.6", linewidth=0.4, dashes=(12, 3, 2, 3), zorder=0)
    arrow = {"arrowstyle": "->", "color": _INK, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", (0.99 * reach, 0), (0.87 * reach, 0), arrowprops=arrow)
    axes.text(0.93 * reach, -0.055 * reach, "φ = 0", **_LABEL)
    turn = arrow | {"connectionstyle": "arc3,rad=0.08"}
    axes.annotate("", (0.9 * reach * np.cos(0.32), 0.9 * reach * np.sin(0.32)), (0.9 * reach, 0), arrowprops=turn)
    axes.text(0.93 * reach, 0.17 * reach, "φ", **_LABEL)
    axes.plot([], [], color=_COPPER, linewidth=1.6, label="copper")
    if board_faces(design):
        axes.plot([], [], color=_BOARD, linewidth=1.8, label="board (not to scale)")
    axes.legend(loc="lower right", fontsize=7, frameon=False)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", xlabel="x (mm)", ylabel="y (mm)")
    axes.set_title("Seen from above, with the upper plate off", fontsize=9)
    axes.tick_params(labelsize=8)
