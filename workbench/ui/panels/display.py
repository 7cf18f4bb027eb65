"""What is plotted, and where the cuts lie."""

import math
from collections.abc import Sequence
from typing import Any

import ipywidgets as w

from workbench.engine.fields import PARTS
from workbench.model import DesignError
from workbench.plotting.quantities import QUANTITIES
from workbench.ui.kit.controls import Choice, Slider, bound
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.parts import make, row
from workbench.ui.state.units import DEGREES, Unit

_FRAMES = 20
_MOST_ZOOM = 20


class DisplayPanel(Panel):
    """Real part, magnitude, phase or dB; total, incident or scattered; and a play button for the wave."""

    watches, css = ("quantity", "part"), "wb-display"

    def build(self) -> Sequence[w.Widget]:
        state = self.state
        help = "Animate the wave: the real part and the phase step through one period."
        self.play = make(w.Play, max=_FRAMES - 1, interval=80, repeat=True, show_repeat=False, tooltip=help)
        self.play.observe(self._tick, "value")
        quantities, parts = [(name, name) for name in QUANTITIES], [(name, name) for name in PARTS]
        self.quantity = Choice(
            state, "", "What to plot of the complex field.", *bound(state, "quantity"), quantities, strip=True
        )
        help = "Incident is the source with no device; scattered is what the device adds."
        self.part = Choice(state, "", help, *bound(state, "part"), parts)
        return [row(self.quantity, self.part, self.play)]

    def _tick(self, change: dict[str, Any]) -> None:
        self.state.request(self.play, lambda: setattr(self.state, "phase", 2 * math.pi * change["new"] / _FRAMES))


class CutPanel(Panel):
    """Moves the two cuts, and sets the map's extent and contrast."""

    watches = ("line_angle", "line_offset", "circle_radius", "extent", "contrast", "units", "tuning", "settled")
    css = "wb-cuts"

    def build(self) -> Sequence[w.Widget]:
        state = self.state

        def length() -> Unit:
            return state.length

        def limited(name: str, signed: bool = False) -> tuple[Any, Any]:
            def write(value: float) -> None:
                high = max(_MOST_ZOOM * reach(), state.extent)
                low = -high if signed else reach() / 1000
                if not low <= value <= high:
                    raise DesignError(f"{name.replace('_', ' ')} is {value:g} λ: give {low:g} λ to {high:g} λ.")
                setattr(state, name, value)

            return bound(state, name)[0], write

        def contrast(value: float) -> None:
            state.contrast = min(max(value, -100), 100)

        def reach() -> float:
            return max(state.tuning.design.radii, default=1.0)

        self.angle = Slider(
            state,
            "line φ",
            "The direction of the straight cut.",
            *bound(state, "line_angle"),
            lambda: (0, math.pi),
            lambda: DEGREES,
        )
        self.offset = Slider(
            state,
            "offset",
            "How far the straight cut passes from the axis.",
            *limited("line_offset", signed=True),
            lambda: (-state.extent, state.extent),
            length,
        )
        self.circle = Slider(
            state,
            "circle ρ",
            "The radius of the circular cut.",
            *limited("circle_radius"),
            lambda: (state.extent / 100, state.extent),
            length,
        )
        self.extent = Slider(
            state,
            "extent",
            "Half the width of the map.",
            *limited("extent"),
            lambda: (reach() / 4, 4 * reach()),
            length,
        )
        self.contrast = Slider(
            state,
            "contrast",
            "Narrow the colour range, to see weak fields.",
            lambda: state.contrast,
            contrast,
            lambda: (-20, 30),
            lambda: Unit(1, "dB"),
        )
        return [self.angle, self.offset, self.circle, self.extent, self.contrast]
