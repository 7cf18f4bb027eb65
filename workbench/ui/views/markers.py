"""The sources, feeds and apparent sources on the map."""

import cmath
from typing import Any, NamedTuple

import bqplot as bq
import numpy as np

from workbench.model.sources import as_sources
from workbench.ui.kit.chart import Chart, set_points
from workbench.ui.state.core import State

APPARENT = "✕"
_DRIVEN, _IDLE = "#ffffff", "#9a9a9a"


class _Handle(NamedTuple):
    """Term `which` of the project's source number `source`, or feed `which` if that is None."""

    source: int | None
    which: int
    place: complex
    label: str
    is_driven: bool


class Markers:
    """Every line source and feed as a handle to drag, white if it is driven and grey if not."""

    def __init__(self, state: State, chart: Chart) -> None:
        self._state, self._chart, self._redrawing = state, chart, False
        self.handles = chart.mark(
            bq.Scatter, stroke="#000000", default_size=110, drag_size=1.5, enable_move=True, update_on_move=True
        )
        self.labels = chart.mark(bq.Label, align="middle", default_size=13, colors=["#000000"])
        chart.figure.marks = [*chart.figure.marks, self.labels, self.handles]
        self.handles.observe(self._handle_moved, ["x", "y"])
        self.handles.on_drag_end(self._handle_dropped)

    def _handles(self) -> list[_Handle]:
        tuning = self._state.tuning
        sources, driven = tuning.project.sources, {term.feed for term in tuning.terms}
        lines = [
            _Handle(
                number, index, complex(*term.position), f"S{number + 1}" * (len(sources) > 1), number == tuning.shown
            )
            for number, source in enumerate(sources)
            for index, term in enumerate(as_sources(source))
            if term.position
        ]
        feeds = enumerate(tuning.design.feeds)
        return lines + [_Handle(None, i, complex(*feed.position), f"F{i + 1}", i in driven) for i, feed in feeds]

    def apparent_places(self) -> list[complex]:
        """Where the goals of the source on show make it seem to be, in wavelengths."""
        goals = (goal for goal in self._state.tuning.project.goals if goal.source == self._state.tuning.source)
        return [complex(*term.position) for goal in goals for term in goal.apparent_sources if term.position]

    def draw(self) -> None:
        """Put the markers in their places. During a drag, the handles are left to the hand."""
        state, handles, scale = self._state, self._handles(), self._state.length.scale
        if not (state.dragging and state.dragged is self.handles):
            places, self._redrawing = scale * np.array([handle.place for handle in handles], complex), True
            set_points(self.handles, places.real, places.imag)
            self._redrawing = False
        self.handles.colors = [_DRIVEN if handle.is_driven else _IDLE for handle in handles] or [_DRIVEN]
        # Labels stand away from the axis, where neighbours are furthest apart.
        aside = 0.05 * (self._chart.scales["x"].max - self._chart.scales["x"].min)
        labels = [
            (scale * h.place + cmath.rect(aside, cmath.phase(h.place or 1j)), h.label) for h in handles if h.label
        ]
        labels += [(scale * place, APPARENT) for place in self.apparent_places()]
        places = np.array([place for place, _ in labels], complex)
        set_points(self.labels, places.real, places.imag, text=np.array([text for _, text in labels], str))

    def _handle_moved(self, _: Any) -> None:
        if self._state.dragging and not self._redrawing:  # after the release, the drop has had the last word
            self._state.request(self.handles, self._follow_handle)

    def _follow_handle(self) -> None:
        places = (self.handles.x + 1j * self.handles.y) / self._state.length.scale
        moves = np.abs(places - [handle.place for handle in self._handles()])
        if moves.max(initial=0) > 1e-12:
            self._move(int(moves.argmax()), places[moves.argmax()])

    def _handle_dropped(self, _: Any, event: dict[str, Any]) -> None:
        place = complex(event["point"]["x"], event["point"]["y"]) / self._state.length.scale
        self._state.request(self.handles, lambda: self._move(event["index"], place))

    def _move(self, number: int, place: complex) -> None:
        """Show the source that a handle belongs to, and move the handle if it was more than clicked."""
        state, handle = self._state, self._handles()[number]
        ports = (i for i, s in enumerate(state.tuning.project.sources) if as_sources(s)[0].feed == handle.which)
        shown = next(ports, None) if handle.source is None else handle.source
        try:
            if not handle.is_driven and shown is not None:
                state.commit(state.tuning.replace(shown=shown))
            if abs(place - handle.place) > 1e-9 * state.extent:
                move = state.move_feed if handle.source is None else state.move_source
                move(handle.which, *cmath.polar(place))
        finally:
            self.draw()
