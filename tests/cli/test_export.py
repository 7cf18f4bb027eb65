import numpy as np
import pytest

import workbench as wb
from tests.devices import random_design
from workbench.cli import main
from workbench.io.exporters.catalog import EXPORTS

PROJECT = wb.Project(random_design((0.3, 0.5), K=1).replace(frequency=3e9), [wb.LineSource(0.1)])
FED = wb.Project(wb.Design(feeds=[wb.CoaxFeed()], height_mm=3))


@pytest.fixture(autouse=True)
def in_a_folder_with_a_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wb.save(PROJECT, "p.json")


@pytest.mark.parametrize("kind", EXPORTS)
def test_every_kind_is_written_under_a_default_name(tmp_path, kind):
    project = PROJECT if EXPORTS[kind].applies_to(PROJECT.design) else FED
    wb.save(project, "p.json")
    assert main(["export", "p.json", kind]) == 0
    assert (tmp_path / f"p-{kind}{EXPORTS[kind].suffix_for(project)}").stat().st_size > 100


def test_exported_profiles_import_as_the_same_design():
    assert main(["export", "p.json", "profiles", "-o", "p.csv"]) == 0
    assert main(["import", "p.csv", "-o", "back.json"]) == 0
    design = wb.load("back.json").design
    assert (design.frequency, *design.radii) == pytest.approx((3e9, 0.3, 0.5), rel=1e-14)
    for back, sheet in zip(design.sheets, PROJECT.design.sheets, strict=True):
        assert back.electric.coefficients == pytest.approx(sheet.electric.coefficients, abs=1e-14)


def test_the_angle_of_a_cut_is_in_degrees():
    assert main(["export", "p.json", "cut", "--phi", "90", "--points", "5", "-o", "c.csv"]) == 0
    assert np.loadtxt("c.csv", delimiter=",", skiprows=1)[:, 1] == pytest.approx([np.pi / 2] * 5)


def test_the_figure_takes_the_options_of_the_library(tmp_path):
    words = "--view far_field --cartesian --quantity dB --line-angle 30 --length-unit mm -o given.png"
    assert main(["export", "p.json", "figure", *(word.replace("_", " ") for word in words.split())]) == 0
    options = {"view": "far field", "polar": False, "quantity": "dB", "line_angle": np.radians(30), "length_unit": "mm"}
    wb.save_figure(wb.solve(PROJECT.design, PROJECT.sources[0]), "expected.png", **options)
    assert (tmp_path / "given.png").read_bytes() == (tmp_path / "expected.png").read_bytes()


def test_an_unconverged_field_exits_1():
    assert main(["export", "p.json", "pattern", "--M", "1"]) == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("profiles --radius 2", "radius does not apply"),
        ("touchstone --M 15 -o s.s2p", ".s62p"),
        ("ports", "no feeds"),
        ("ports --start 9 --stop 11", "9GHz"),
        ("cut --points 1", "points"),
    ],
)
def test_bad_input_exits_2(capsys, tmp_path, words, message):
    assert main(["export", "p.json", *words.split()]) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["p.json"]
