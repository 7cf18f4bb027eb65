"""Each kind of source knows its own behaviour, so a new kind is one class and an unknown one is an error."""

from dataclasses import dataclass

import numpy as np
import pytest

import workbench as wb
from tests.devices import axial, random_design
from workbench.model.records import source_from_record
from workbench.model.sources import SOURCE_KINDS, outermost_radius, stretched

DESIGN = random_design((0.8, 1.1), 2)


@pytest.fixture
def dipole():
    @dataclass(frozen=True)
    class Dipole(wb.Source):
        kind, order = "dipole", 1
        rho: float = 0.3
        amplitude: complex = 1

        def describe(self, scale=1.0, unit="λ"):
            return "dipole"

        def rotated(self, angle):
            raise NotImplementedError

        def centre(self, design):
            return self.rho, 0.0

    yield Dipole
    del SOURCE_KINDS["dipole"]


def test_a_new_kind_is_one_class(dipole):
    """H₁⁽²⁾(kr)e^{−jθ} is −(∂/∂x − j∂/∂y)H₀⁽²⁾(kr)/k, which four lines close together make."""
    result, step = wb.solve(DESIGN, dipole()), 1e-4
    per_ampere = -np.pi * wb.ETA0 / (2 * DESIGN.wavelength)
    lines = [
        wb.LineSource(abs(z := 0.3 + step * turn), np.angle(z), np.conj(turn) / (4 * np.pi * step * per_ampere))
        for turn in (1, 1j, -1, -1j)
    ]
    x, y = [0.0, 0.9, 2.0], [0.5, 0.1, -1.0]
    assert axial(result, x, y) == pytest.approx(axial(wb.solve(DESIGN, lines), x, y), rel=1e-6)
    assert wb.source_of(result) == dipole()


def test_an_unknown_kind_is_an_error(dipole):
    with pytest.raises(wb.DesignError, match="does not cover"):
        wb.verify(DESIGN, dipole())
    del dipole.centre
    with pytest.raises(wb.DesignError, match="does not say where"):
        wb.solve(DESIGN, dipole())
    with pytest.raises(wb.DesignError, match="choose from line, plane, mode, port"):
        source_from_record({"kind": "horn"})


def test_only_a_line_has_a_place_to_stretch():
    terms = wb.LineSource(2, 1), wb.PlaneWave(1), wb.CylindricalMode(3), wb.Port(1)
    assert stretched(terms, 1.5) == (wb.LineSource(3, 1), *terms[1:])
    assert [outermost_radius(DESIGN, [term]) for term in terms] == [2, 1.1, 1.1, 1.1]
    assert [term.describe(30, "mm") for term in terms] == [
        "line at 60 mm, 57.3°",
        "plane wave toward 57.3°",
        "outward mode m = 3",
        "port of feed 2",
    ]
