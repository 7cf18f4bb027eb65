"""The two promises of a release: its programs keep working, and its files open whole.

tests/data/released_surface.json, released_gallery and the *_version_1 files were all written by commit f687bd8, which
is version 1.0. Version 1.1 wrote those in released_1_1.
"""

import json
import shutil
from pathlib import Path

import pytest
import xarray as xr

import workbench as wb
from tests.project.surface import surface
from workbench.ui.state.autosave import Autosave

DATA = Path(__file__).parents[1] / "data"
RECORDS = {"1.0": DATA / "released_surface.json", "1.1": DATA / "released_1_1" / "surface.json"}
RELEASED, PRESENT = {version: json.loads(path.read_text("utf-8")) for version, path in RECORDS.items()}, surface()
PROJECTS = [DATA / "project_version_1.json", *sorted(DATA.glob("released_gallery/*")), DATA / "released_1_1/board.json"]


def released(part):
    return [(version, name) for version, record in RELEASED.items() for name in record[part]]


def holds(saved, written):
    """True when everything in the JSON value `saved` is in `written`, which may have more keys."""
    if isinstance(saved, dict):
        return isinstance(written, dict) and all(key in written and holds(saved[key], written[key]) for key in saved)
    if isinstance(saved, list):
        return isinstance(written, list) and len(saved) == len(written) and all(map(holds, saved, written))
    return saved == written


@pytest.mark.parametrize(("version", "name"), released("names"))
def test_a_released_name_takes_its_arguments(version, name):
    old, new = RELEASED[version]["names"][name], PRESENT["names"][name]
    assert set(old.get("members", ())) <= set(new.get("members", ()))
    positional = [argument[0] for argument in old["arguments"] if argument[1].startswith("POSITIONAL")]
    assert [argument[0] for argument in new["arguments"][: len(positional)]] == positional
    present = {argument[0]: argument[1:] for argument in new["arguments"]}
    for argument, kind, *default in old["arguments"]:
        new_kind, *new_default = present.pop(argument)
        assert new_kind in (kind, "POSITIONAL_OR_KEYWORD"), argument
        # None stands for a default that depends on the design.
        assert not default or new_default in (default, ["None"]), argument
    assert [name for name, (kind, *default) in present.items() if not default and not kind.startswith("VAR")] == []


@pytest.mark.parametrize(("version", "command"), released("commands"))
def test_a_released_subcommand_takes_its_flags(version, command):
    present = dict(PRESENT["commands"][command])
    for flag, old in RELEASED[version]["commands"][command].items():
        new = present.pop(flag)
        assert new["nargs"] == old["nargs"], flag
        assert not new["choices"] or set(old["choices"]) <= set(new["choices"]), flag
        assert old["required"] or not new["required"], flag
    assert [flag for flag, new in present.items() if new["required"]] == []


def test_the_released_gallery_is_still_there():
    assert {name for _, name in released("gallery")} <= set(wb.gallery.names())


@pytest.mark.parametrize("path", PROJECTS, ids=lambda path: path.stem)
def test_a_released_project_opens_whole(path, tmp_path):
    wb.save(wb.load(path), tmp_path / "again.json")
    saved, again = (json.loads(file.read_text(encoding="utf-8")) for file in (path, tmp_path / "again.json"))
    del saved["version"]
    assert holds(saved, again)


def test_a_released_result_opens_whole_and_matches_a_fresh_solve():
    saved = wb.load_result(DATA / "result_version_1.nc")
    fresh = wb.solve(wb.design_of(saved), wb.source_of(saved), M=saved.M, radius=saved.radius)
    xr.testing.assert_allclose(saved, fresh, rtol=1e-9)
    assert wb.power(saved).radiated.item() == pytest.approx(wb.power(fresh).radiated.item(), rel=1e-9)


def test_a_released_result_of_a_fed_board_opens_whole():
    saved, project = wb.load_result(DATA / "released_1_1/board.nc"), wb.load(DATA / "released_1_1/board.json")
    assert (wb.design_of(saved), wb.source_of(saved), saved.sheet_model) == (project.design, wb.Port(1), "copper")
    fresh = wb.solve(project.design, wb.Port(1))
    assert wb.power(saved).returned.values == pytest.approx(wb.power(fresh).returned.values, abs=saved.error)


def test_a_released_tuning_opens_whole(tmp_path):
    shutil.copy(DATA / "tuning_version_1.json", tmp_path / "tuning-old.json")
    (saved,) = Autosave(wb.ui.State("blank"), tmp_path).earlier
    tuning = saved.tuning
    assert (tuning.project.name, tuning.design.radii, tuning.M, saved.units) == ("small", (0.6, 0.9), 33, "SI")
    assert tuning.notes[0].locks == {("electric", "p0")}
    assert tuning.notes[0].shelf.electric.q == (0.2j, 0.1j)
    assert tuning.project.goals == (wb.ModePurity(wb.LineSource(0.1), mode=0),)
