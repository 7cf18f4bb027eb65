"""Adding, choosing and moving sources."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import ipywidgets as w

from workbench.model import PEC, CylindricalMode, Design, LineSource, PlaneWave, Port
from workbench.model.sources import Excitation, Source, as_sources
from workbench.ui.kit.controls import Action, Choice, Entry, Slider, Switch, bound
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.parts import heading, row, show
from workbench.ui.panels.feeds import FeedPanel
from workbench.ui.state import knobs
from workbench.ui.state.core import State
from workbench.ui.state.units import DEGREES


def _new_line(design: Design, count: int) -> Source:
    radii = design.radii or (1.0,)
    return LineSource(1.2 * radii[-1] if design.media[0] is PEC else radii[0] / 2, math.remainder(count, math.tau))


# A new source of each kind, for a design that already has `count` of them. A new kind needs one entry here.
NEW_SOURCES: dict[str, Callable[[Design, int], Source]] = {
    "Line source": _new_line,
    "Plane wave": lambda design, count: PlaneWave(),
    "Mode": lambda design, count: CylindricalMode(1, "inward" if design.media[0] is PEC else "outward"),
    "Port": lambda design, count: Port(count % max(len(design.feeds), 1)),
}


def describe(state: State, excitation: Excitation) -> str:
    """A source in a few words."""
    source, *others = as_sources(excitation)
    return f"sum of {len(others) + 1} sources" if others else source.describe(*state.length)


def source_options(state: State) -> list[tuple[str, int]]:
    return [(f"{i + 1}: {describe(state, source)}", i) for i, source in enumerate(state.tuning.project.sources)]


def source_picker(state: State) -> Choice:
    """Switches between the project's sources."""
    return Choice(
        state,
        "Source",
        "Which of the project's sources excites the device.",
        lambda: state.tuning.shown,
        lambda index: state.commit(state.tuning.replace(shown=index)),
        lambda: source_options(state),
    )


def _term_field(state: State, name: str, default: Any) -> tuple[Callable[[], Any], Callable[[Any], None]]:
    """`read` and `write` for one field of the chosen term, which may be of a kind that lacks it."""
    return (
        lambda: getattr(state.tuning.terms[state.term], name, default),
        lambda value: state.commit(state.tuning.with_term(state.term, **{name: value})),
    )


class SourcePosition(Panel):
    """Where the source on show is: `rho` and `phi`, which for a port move its feed, or the order `m` of a mode."""

    watches = (*Panel.watches, "term")

    def build(self) -> Sequence[w.Widget]:
        state = self.state
        self.picker = source_picker(state)
        help = "The distance of a line source or a feed from the axis. You can also drag it on the map."
        self.rho = Slider(state, "source ρ", help, *self._place("rho"), self._span, lambda: state.length)
        help = "The angle of a line source or a feed, or the direction a plane wave travels in."
        self.phi = Slider(state, "source φ", help, *self._place("phi"), lambda: (-math.pi, math.pi), lambda: DEGREES)
        help = "The azimuthal order of the incident mode."
        self.m = Slider(state, "source m", help, *_term_field(state, "m", 0), lambda: (-10, 10), whole=True)
        return [self.picker, self.rho, self.phi, self.m]

    def _located(self) -> Any:
        """The chosen term, or the feed that it drives."""
        tuning = self.state.tuning
        term = tuning.terms[self.state.term]
        return term if term.feed is None else tuning.design.feeds[term.feed]

    def _span(self) -> tuple[float, float]:
        state = self.state
        in_core = state.tuning.terms[state.term].feed is not None
        return 0, min(state.tuning.design.radii if in_core else (), default=state.extent)

    def _place(self, name: str) -> tuple[Callable[[], Any], Callable[[Any], None]]:
        state = self.state

        def write(value: float) -> None:
            if (feed := state.tuning.terms[state.term].feed) is None:
                state.tune(knobs.source_place(state.term, name), value)
            else:
                placed = state.tuning.design.feeds[feed].replace(**{name: value})
                state.move_feed(feed, placed.rho, placed.phi)

        return lambda: getattr(self._located(), name, 0.0), write

    def refresh(self) -> None:
        tuning = self.state.tuning
        show(self.picker, len(tuning.project.sources) > 1)
        for name in ("rho", "phi", "m"):
            show(getattr(self, name), hasattr(self._located(), name))
        super().refresh()


class _PositionBesideFeeds(SourcePosition):
    """A port's place is left to the feeds' own sliders."""

    def _located(self) -> Any:
        return self.state.tuning.terms[self.state.term]


class SourcePanel(Panel):
    """The project's sources, each one wave or a coherent sum of several, and under them the design's `feeds`."""

    watches = (*Panel.watches, "term")

    def build(self) -> Sequence[w.Widget]:
        state, self.coherent = self.state, False
        self.position = _PositionBesideFeeds(state, embedded=True)
        self.term = Choice(
            state,
            "Term",
            "Which wave of this coherent sum the controls change.",
            *bound(state, "term"),
            lambda: [(f"{i + 1}: {describe(state, term)}", i) for i, term in enumerate(state.tuning.terms)],
        )
        help = (
            "Complex, such as 0.5-1j. A line source is in A (TM) or V (TE); a wave is in V/m or A/m; a port is in √W."
        )
        self.amplitude = Entry(state, "Amplitude", help, *_term_field(state, "amplitude", 1))
        self.direction = Choice(
            state,
            "Direction",
            "Outward from the axis, or inward from afar.",
            *_term_field(state, "direction", "outward"),
            [(name, name) for name in ("outward", "inward")],
        )
        self.port = Choice(
            state,
            "Cable of",
            "The feed that this wave arrives on.",
            *_term_field(state, "index", None),
            lambda: [(f"feed {index + 1}", index) for index in range(len(state.tuning.design.feeds))],
        )
        self.feeds = FeedPanel(state, embedded=True)
        self.remove = Action(
            state,
            "Remove this source",
            "Remove this term of the sum, or else this source and its goals.",
            self._remove,
            lambda: len(state.tuning.terms) > 1 or len(state.tuning.project.sources) > 1,
        )
        self.adders = {
            name: Action(state, name, f"Add a {name.lower()}.", partial(self._add, name)) for name in NEW_SOURCES
        }
        help = "Ticked, the new wave acts together with the source on show. Otherwise it is one more to switch to."
        together = Switch(state, "add coherently to this source", help, *bound(self, "coherent"))
        return [
            heading("Source"),
            self.term,
            self.position,
            self.amplitude,
            self.direction,
            self.port,
            row(self.remove),
            heading("Add a source"),
            row(*self.adders.values()),
            together,
            heading("Coaxial feeds"),
            self.feeds,
        ]

    def refresh(self) -> None:
        terms = self.state.tuning.terms
        show(self.term, len(terms) > 1)
        self.remove.description = f"Remove this {'term' if len(terms) > 1 else 'source'}"
        show(self.direction, hasattr(terms[self.state.term], "direction"))
        show(self.port, terms[self.state.term].feed is not None)
        show(self.adders["Port"], bool(self.state.tuning.design.feeds))
        super().refresh()

    def _add(self, name: str) -> None:
        state, tuning = self.state, self.state.tuning
        source = NEW_SOURCES[name](tuning.design, len(tuning.project.sources) + len(tuning.terms) - 1)
        state.commit(tuning.with_source([*tuning.terms, source]) if self.coherent else tuning.with_source_added(source))
        state.term = len(state.tuning.terms) - 1

    def _remove(self) -> None:
        state, tuning = self.state, self.state.tuning
        others = [term for index, term in enumerate(tuning.terms) if index != state.term]
        state.commit(tuning.with_source(others) if others else tuning.with_source_removed())
