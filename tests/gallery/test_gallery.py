"""Every shipped project, solved afresh through the public solver rather than through its goals."""

import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import special

import workbench as wb
from tests.devices import PAPER_GEOMETRIES
from workbench.engine.cascade import solve_truncated

CENTRE, RIGHT, LEFT = wb.LineSource(), wb.LineSource(1.5, 0), wb.LineSource(1.5, math.pi)
# Section V of the paper.
PAPER_SOURCES = {
    "mode-converter": (CENTRE,),
    "reflectionless-converter": (CENTRE,),
    "illusion": (wb.LineSource(0.5, 0),),
    "multifunctional": (RIGHT, LEFT),
    "multifunctional-robust": (RIGHT, LEFT),
}
DEVICES = [name for name in wb.gallery.names() if name != "blank" and wb.gallery.load(name).process is None]


def solved(name, source):
    result = wb.solve(wb.gallery.load(name).design, source)
    assert result.converged
    return result


def purity(name, source, mode):
    return float(wb.power(solved(name, source)).mode_fraction.sel(mode=mode))


@pytest.mark.parametrize("name", PAPER_SOURCES)
def test_the_paper_s_devices_keep_its_rules(name):
    project, (radii, K) = wb.gallery.load(name), PAPER_GEOMETRIES[name.removesuffix("-robust")]
    design = project.design
    assert (design.radii, design.polarization, project.sources) == (radii, "TM", PAPER_SOURCES[name])
    assert set(design.media) == {wb.Medium()}
    for sheet in design.sheets:
        assert list(sheet.profiles) == ["electric"]
        assert sheet.electric.K == K
        assert not sheet.electric.coefficients.real.any()
        assert np.abs(sheet.electric(np.linspace(0, 2 * np.pi, 100_000))).max() <= 15
    bare = wb.power(wb.solve(wb.Design(), CENTRE)).radiated
    assert all(wb.power(solved(name, source)).radiated >= bare / 2 for source in project.sources)


def test_mode_converter():
    assert purity("mode-converter", CENTRE, 1) >= 0.9999


def test_reflectionless_converter():
    assert purity("reflectionless-converter", CENTRE, 1) >= 0.99
    core = abs(solved("reflectionless-converter", CENTRE).alpha_plus.sel(layer=0, mode=slice(-20, 20))) ** 2
    assert core.sel(mode=0) / core.sum() >= 0.95


def test_illusion():
    actual = solved("illusion", wb.LineSource(0.5, 0)).alpha_plus.isel(layer=-1)
    # The paper's ideal amplitudes, −(−1)^m J_m(π), whose squares sum to one.
    ideal = -((-1.0) ** actual.mode.values) * special.jv(actual.mode.values, math.pi)
    assert np.sum(np.abs(actual.values / np.linalg.norm(actual) - ideal) ** 2) <= 0.003


def test_multifunctional():
    assert purity("multifunctional", RIGHT, 0) >= 0.98
    assert purity("multifunctional", LEFT, 2) >= 0.98


def test_multifunctional_robust_with_every_coefficient_off_by_one_percent():
    project, rng, figures = wb.gallery.load("multifunctional-robust"), np.random.default_rng(2024), []
    M = solved("multifunctional-robust", LEFT).M
    for _ in range(200):
        shaken = (s.electric.coefficients * (1 + 0.01 * rng.standard_normal(11)) for s in project.design.sheets)
        design = wb.Design(map(wb.Sheet, project.design.radii, map(wb.Profile.from_coefficients, shaken)))
        solutions = [solve_truncated(design, goal.sources, M, 1e-6) for goal in project.goals]
        assert all(solution.converged for solution in solutions)
        figures.append([goal.value(solution) for goal, solution in zip(project.goals, solutions, strict=True)])
    assert [goal.mode for goal in project.goals] == [0, 2]
    assert np.median(figures, axis=0).min() >= 0.9


def test_beam_is_as_directive_as_a_uniform_aperture_of_its_width():
    result, width = solved("beam", CENTRE), 2 * wb.gallery.load("beam").design.radii[-1]
    directivity = wb.far_field(result).directivity
    assert directivity.idxmax() == 0
    assert directivity.max() >= 2 * math.pi * width


def test_cloak():
    design, wave = wb.gallery.load("cloak").design, wb.PlaneWave()
    rod = wb.Design([wb.Sheet(design.radii[0])], [wb.PEC, wb.Medium()])
    assert design.media[0] is wb.PEC
    hidden, bare = (wb.far_field(wb.solve(each, wave)).total_scattering_width for each in (design, rod))
    assert hidden <= bare / 10


def test_blank_is_transparent():
    project = wb.gallery.load("blank")
    scattered = wb.field(wb.solve(project.design, project.sources[0]), [1, 2, 4], 0, part="scattered")
    assert abs(scattered.Ez).max() < 1e-8


@pytest.mark.parametrize("name", DEVICES)
def test_each_meets_its_own_aims_and_agrees_with_finite_elements(name):
    project = wb.gallery.load(name)
    assert project.name == name
    assert [figure.met for figure in wb.evaluate(project.design, project.goals)] == [True] * len(project.goals)
    assert wb.verify(project.design, project.sources[-1]).passed


def test_the_script_makes_a_project_that_meets_its_aim(tmp_path):
    script = Path(__file__).parents[2] / "scripts" / "make_gallery.py"
    subprocess.run([sys.executable, script, "cloak", "blank", "--folder", tmp_path, "--workers", "1"], check=True)
    assert wb.load(tmp_path / "blank.json") == wb.gallery.load("blank")
    made = wb.load(tmp_path / "cloak.json")
    assert made.goals == wb.gallery.load("cloak").goals
    assert wb.evaluate(made.design, made.goals)[0].met


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(wb.DesignError, match="mode-converter, reflectionless-converter"):
        wb.gallery.load("../converter")
