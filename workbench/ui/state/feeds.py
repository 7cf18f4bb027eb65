"""Edits to a tuning's feeds, which its ports and their goals must follow."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from workbench.model import CoaxFeed, Design, DesignError, LineSource, Port, Source
from workbench.model.sources import as_sources
from workbench.ui.state.tuning import Tuning

# Above this an SMA connector nears its second mode, so a new feed is scaled down.
_SMA_FREQUENCY = 18e9


def default_height_mm(design: Design) -> float:
    """A tenth of a wavelength between the plates, at which an SMA pin matches tolerably."""
    return float(f"{100 * design.wavelength:.2g}")


def feed_at(tuning: Tuning, index: int) -> CoaxFeed:
    if not 0 <= index < len(tuning.design.feeds):
        raise DesignError(f"there is no feed {index + 1}: add one under Sources.")
    return tuning.design.feeds[index]


def with_feed(tuning: Tuning, index: int, **changes: Any) -> Tuning:
    feeds = list(tuning.design.feeds)
    feeds[index] = feed_at(tuning, index).replace(**changes)
    return tuning.with_design(feeds=feeds)


def with_feed_added(tuning: Tuning) -> Tuning:
    """With one more feed, and its port on show. It takes the place, and the goals, of a line source in the core."""
    design, line = tuning.design, tuning.terms[0]
    scale, port = min(_SMA_FREQUENCY / design.frequency, 1), Port(len(design.feeds))
    sma = CoaxFeed(0, 0, scale * CoaxFeed.pin_radius_mm, scale * CoaxFeed.shield_radius_mm)
    model, height = (sma, *design.feeds)[-1], design.height_mm or default_height_mm(design)

    def placed(rho: float, phi: float) -> Tuning:
        return tuning.with_design(feeds=[*design.feeds, model.replace(rho=rho, phi=phi)], height_mm=height)

    if len(tuning.terms) == 1 and line.position and design.layer_of(line.centre(design)[0]) == 0:
        return placed(*line.centre(design)).with_source(port)
    for place in _places(min(design.radii, default=1.0)):
        try:
            return placed(*place).with_source_added(port).checked()
        except DesignError as error:
            refusal = error
    raise refusal


def with_feed_removed(tuning: Tuning, index: int) -> Tuning:
    """Without one feed, its port or their goals. A port that was the only source leaves a line source behind."""
    gone, feeds = feed_at(tuning, index), [*tuning.design.feeds[:index], *tuning.design.feeds[index + 1 :]]
    alone = all(term.feed == index for source in tuning.project.sources for term in as_sources(source))

    def moved(term: Source) -> list[Source]:
        if term.feed == index:
            return [LineSource(gone.rho, gone.phi)] * alone
        return [term if term.feed is None or term.feed < index else Port(term.feed - 1, term.amplitude)]

    return _with_terms(tuning, moved).with_design(feeds=feeds)


def _with_terms(tuning: Tuning, moved: Callable[[Source], list[Source]]) -> Tuning:
    sources = {source: [new for term in as_sources(source) for new in moved(term)] for source in tuning.project.sources}
    goals = []
    for goal in tuning.project.goals:
        with suppress(DesignError):  # it has no source left, or it needs a port
            goals.append(replace(goal, source=sources[goal.source]))
    return tuning.with_project(sources=list(filter(None, sources.values())), goals=goals)


def _places(core: float) -> Iterator[tuple[float, float]]:
    yield 0.0, 0.0
    for rho in (min(core / 2, 0.3), core / 2, 0.75 * core):
        for degrees in (0, 120, -120, 180, 60, -60, 30, 150, -90, -150, 90, -30):
            yield rho, math.radians(degrees)
