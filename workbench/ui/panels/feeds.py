"""Coaxial feeds: where they stand, their sizes, and the plates that they span."""

import math
from collections.abc import Sequence
from typing import Any

import ipywidgets as w

from workbench.model import CoaxFeed
from workbench.ui.kit.controls import Action, Choice, Entry, Slider, bound
from workbench.ui.kit.form import Field, Form
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.parts import column, note, row, show
from workbench.ui.state.feeds import with_feed, with_feed_added, with_feed_removed
from workbench.ui.state.units import DEGREES

_SIZES = (
    Field("pin_radius_mm", "Pin radius (mm)", "The inner conductor, which runs on to the upper plate.", 0.0),
    Field(
        "shield_radius_mm", "Hole radius (mm)", "The inside of the cable's shield, and so the hole in the plate.", 0.0
    ),
    Field("eps", "Cable's ε", "The relative permittivity of the cable's filling.", 0.0),
)


class FeedPanel(Panel):
    """Adds, removes, places and sizes the design's coaxial feeds, and sets the height between the plates."""

    def build(self) -> Sequence[w.Widget]:
        state, self._index = self.state, 0
        self.picker = Choice(
            state,
            "Feed",
            "The feed to edit.",
            *bound(self, "index"),
            lambda: [(f"{index + 1}", index) for index in range(len(state.tuning.design.feeds))],
            strip=True,
        )
        help = "Add an SMA feed and its port. It takes the place of a line source in the core, if one is on show."
        self.add = Action(state, "Add a feed", help, self._add)
        self.remove = Action(
            state,
            "Remove this feed",
            "Remove this feed, with its port and that port's goals.",
            lambda: state.commit(with_feed_removed(state.tuning, self._index)),
            lambda: state.tuning.design.feeds,
        )
        self.rho = Slider(
            state,
            "feed ρ",
            "The feed's distance from the axis. You can also drag it on the map.",
            lambda: self._feed.rho,
            lambda rho: state.move_feed(self._index, rho, self._feed.phi),
            lambda: (0, min(state.tuning.design.radii, default=state.extent)),
            lambda: state.length,
        )
        self.phi = Slider(
            state,
            "feed φ",
            "The feed's angle about the axis.",
            lambda: self._feed.phi,
            lambda phi: state.move_feed(self._index, self._feed.rho, phi),
            lambda: (-math.pi, math.pi),
            lambda: DEGREES,
        )
        self.sizes, self.impedance = Form(state, _SIZES, self._resize, lambda name: getattr(self._feed, name)), note()
        self.height = Entry(
            state,
            "Plate height (mm)",
            "The distance between the two plates: under half a wavelength, so that only one mode passes.",
            lambda: state.tuning.design.height_mm,
            lambda height: state.commit(state.tuning.with_design(height_mm=height)),
            empty=lambda: "not set",
        )
        self._chosen = column(self.picker, self.rho, self.phi, self.sizes, self.impedance, classes="wb-form")
        return [self._chosen, self.height, row(self.add, self.remove)]

    @property
    def index(self) -> int:
        """Which feed the controls change, counted from 0."""
        return self._index

    @index.setter
    def index(self, index: int) -> None:
        self._index = index
        self.refresh()

    @property
    def _feed(self) -> CoaxFeed:
        feeds = self.state.tuning.design.feeds
        return feeds[self._index] if self._index < len(feeds) else CoaxFeed()

    def refresh(self) -> None:
        count = len(self.state.tuning.design.feeds)
        self._index = max(min(self._index, count - 1), 0)
        self.impedance.value = f"The cable's impedance is {self._feed.impedance:.1f} Ω."
        show(self._chosen, count > 0)
        show(self.picker, count > 1)
        show(self.remove, count > 0)
        super().refresh()

    def _add(self) -> None:
        self.state.commit(with_feed_added(self.state.tuning))
        self.index = len(self.state.tuning.design.feeds) - 1

    def _resize(self, name: str, value: Any) -> None:
        self.state.commit(with_feed(self.state.tuning, self._index, **{name: value}))
