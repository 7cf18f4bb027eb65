"""The shipped hardware, solved afresh from the copper of its layout, through the public solver."""

import math

import numpy as np
import pytest

import workbench as wb

CENTRE = wb.LineSource()


def power(design, source, frequency):
    result = wb.solve(wb.at_frequency(design, frequency), source)
    assert result.converged and result.sheet_model == "copper"
    return wb.power(result)


def bare_power(frequency):
    return wb.power(wb.solve(wb.Design(frequency=frequency), CENTRE)).radiated


def as_drawn(name):
    """The copper of its layout, which the default process makes and which meets the project's own aims."""
    project = wb.gallery.load(name)
    rings = [index for index, sheet in enumerate(project.design.sheets) if sheet.ring]
    assert (project.name, project.process) == (name, wb.Process())
    assert name == "printed-converter" or (len(rings) <= 8 and project.design.radii[-1] <= 1.5)
    for index in rings:
        recut = project.process.recut(project.design, index).sheets[index].ring
        assert recut.lengths_mm == pytest.approx(project.design.sheets[index].ring.lengths_mm, abs=2e-4)
    board = wb.layout(project.design)
    assert board.buildable
    assert [figure.met for figure in wb.evaluate(project.design, project.goals)] == [True] * len(project.goals)
    return wb.design_of(board)


def test_printed_converter():
    design = as_drawn("printed-converter")
    assert [(s.radius, s.ring.profile.K) for s in wb.gallery.load("printed-converter").design.sheets if s.ring] == [
        (1.6, 5),
        (2.2, 5),
        (2.8, 5),
    ]
    flow = power(design, CENTRE, 10e9)
    assert flow.mode_fraction.sel(mode=1) >= 0.999
    assert flow.radiated >= bare_power(10e9) / 2


def test_wideband_converter():
    design = as_drawn("wideband-converter")
    for frequency in np.linspace(9.5e9, 10.5e9, 4):
        flow = power(design, CENTRE, frequency)
        assert flow.mode_fraction.sel(mode=1) >= 0.98
        assert flow.radiated >= bare_power(frequency) / 2


def test_coax_converter():
    design = as_drawn("coax-converter")
    assert design.feeds == (wb.CoaxFeed(0, 0, pin_radius_mm=0.635, shield_radius_mm=2.05, eps=2.0),)
    for frequency in np.linspace(9.75e9, 10.25e9, 3):
        flow = power(design, wb.Port(0), frequency)
        assert flow.mode_fraction.sel(mode=1) >= 0.97
        assert flow.returned.sum() <= 10**-1.5


def test_three_beams():
    design = as_drawn("three-beams")
    assert abs(wb.port_matrix(design)).max() <= 0.1
    for port, degrees in enumerate((-45, 0, 45)):
        assert wb.far_field(wb.solve(design, wb.Port(port)), math.radians(degrees)).directivity >= 10**1.05
