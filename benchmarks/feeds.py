"""A solve with three coaxial feeds against the same sheets under a line source."""

import functools
import itertools

import numpy as np

import workbench as wb
from benchmarks.engine import in_turns, seconds
from tests.devices import PAPER_GEOMETRIES, random_design

FEEDS = [wb.CoaxFeed(0.3, np.radians(angle)) for angle in (135, 180, 225)]
DEVICES = {
    "five sheets, 0.65–1.45 λ": random_design(np.linspace(0.65, 1.45, 5), 5),
    "five sheets, 4.0–5.2 λ": random_design(*PAPER_GEOMETRIES["multifunctional"]),
}
_NUDGES = (1e-7 * step for step in itertools.count(1))


def new_coefficient(design):
    profile = design.sheets[2].electric
    return design.with_sheet(2, electric=wb.Profile(profile.p0 + 1j * next(_NUDGES), profile.q, profile.r))


def new_radius(design):
    return design.with_sheet(0, radius=design.radii[0] + next(_NUDGES))


def timer(design, source, change):
    return lambda: seconds(functools.partial(wb.solve, source=source), functools.partial(change, design), 5)


def main():
    for (name, design), change in itertools.product(DEVICES.items(), (new_coefficient, new_radius)):
        fed = design.replace(feeds=FEEDS, height_mm=3)
        line, feeds = in_turns(timer(design, wb.LineSource(0.3, np.pi), change), timer(fed, wb.Port(1), change))
        print(
            f"{name}, {change.__name__.replace('_', ' ')}: {1e3 * np.median(feeds):.1f} ms with three feeds, "
            f"{np.median(feeds / line):.2f}x a line source (target 2.5x at most)"
        )


if __name__ == "__main__":
    main()
