"""Synthesis, files and kept tunings, through their panels."""

import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest

import workbench as wb
from tests.ui.conftest import SMALL, SOURCE, run
from workbench.support.launch import Launch
from workbench.ui.page import dashboard
from workbench.ui.state.autosave import Autosave


@pytest.mark.parametrize("verdict", ["keep", "discard"])
def test_synthesis_respects_locks_and_is_kept_or_discarded(small, verdict):
    small.show("Tune").coefficients.locks["q2"].box.value = True
    panel = small.show("Synthesise")
    panel.goals.form.controls["mode"].entry.value = "1"
    panel.expand.box.value = True
    panel.more.set("starts", 2)
    run(panel)
    assert small.design == panel.found.design
    assert small.design.sheets[0].electric.q[1] == 0.1j
    assert panel.found.figures[0].value > 0.5
    getattr(panel, verdict).click()
    assert (small.design == SMALL.design) == (verdict == "discard")
    if verdict == "keep":
        small.state.undo()
        assert small.design == SMALL.design


def test_editing_during_a_search_is_not_overwritten_and_cancel_gives_the_best(small):
    panel = small.show("Synthesise")
    panel.options.set("time_limit", 600)
    with small.state.lock:
        panel.runner.start.click()
        small.design = mine = small.design.with_sheet(0, radius=0.5)
    panel.runner.cancel.click()
    panel.runner.job.wait()
    assert (panel.found.stopped, small.design) == ("cancelled", mine)
    panel.discard.click()
    assert small.design == mine


def test_every_kind_of_goal_can_be_added_and_edited(small):
    goals = small.show("Synthesise").goals
    for cls, name, text, expected in [
        (wb.LowReflection, "orders", "3", wb.LowReflection(SOURCE, orders=3)),
        (wb.MatchField, "target_phi", "90", wb.MatchField(SOURCE, wb.LineSource(0.5, np.pi / 2))),
        (wb.Beam, "phi", "180", wb.Beam(SOURCE, np.pi)),
        (wb.FarFieldPattern, "pattern", "1, 0.5, 0", wb.FarFieldPattern(SOURCE, [1, 0.5, 0])),
        (wb.Cloak, "weight", "2", wb.Cloak(SOURCE, weight=2)),
        (wb.RadiatedPower, "aim", "80%", wb.RadiatedPower(SOURCE, aim=0.8)),
    ]:
        goals.add.choose(cls)
        goals.form.controls[name].entry.value = text
        assert small.project.goals[-1] == expected
    goals.remove.click()
    assert len(small.project.goals) == 6


def test_every_export_downloads_and_the_tables_come_back(small, downloads):
    files = small.show("Files")
    files.name.entry.value = "../<b>my design"
    for index in range(len(files.export.selector.options)):
        files.export.selector.index = index
        files.download.click()
        assert downloads[index].name.startswith("b_my_design")
        assert downloads[index].stat().st_size > 100
    assert downloads[-2].read_bytes().startswith(b"%PDF")
    small.project = "blank"
    files.upload.deliver(downloads[0].name, downloads[0].read_bytes())
    assert small.design.radii == pytest.approx(SMALL.design.radii)
    assert small.project.goals == wb.gallery.load("blank").goals
    np.testing.assert_allclose(small.design.sheets[1].electric.coefficients, [0.5j, 0.2j, 0.1j, 0, 0], atol=1e-9)


def test_a_table_without_units_asks_and_then_reads(small):
    files, phi = small.show("Files"), np.arange(0, 360, 30)
    files.upload.deliver("t.csv", ("phi,B\n" + "".join(f"{p},{2 + np.cos(np.radians(p))}\n" for p in phi)).encode())
    assert (small.state.message.level, small.project) == ("error", SMALL)
    files.table.values.update(angle_unit="deg", unit="mS")
    files.again.click()
    np.testing.assert_allclose(
        small.design.sheets[0].electric.coefficients, 1e-3j * wb.ETA0 * np.array([2, 1, 0]), atol=1e-12
    )
    assert small.design.sheets[1] == SMALL.design.sheets[1]
    files.upload.deliver("next.csv", b"phi,B\n0,1\n120,1\n240,1\n")
    assert small.state.message.level == "error"  # the last file's units are not assumed


@pytest.mark.parametrize("name", wb.gallery.names())
def test_the_copied_python_reproduces_the_state(bench, name, tmp_path):
    bench.project = wb.gallery.load(name).replace(name="'''\"\n\\ raise SystemExit")
    bench.M = 40
    (tmp_path / "copied.py").write_text(bench.show("Files").script.value, encoding="utf-8")
    made = runpy.run_path(tmp_path / "copied.py")
    assert made["project"] == bench.project
    assert made["result"].E.equals(bench.result.E)


def test_autosave_keeps_locks_and_shelved_orders_and_skips_a_damaged_file(small, tmp_path):
    saver = Autosave(small.state, tmp_path)
    tune = small.show("Tune")
    tune.coefficients.locks["p0"].box.value, tune.coefficients.order.slider.value, small.M = True, 0, 33
    saver.flush()
    (tmp_path / "tuning-newer.json").write_text("{")
    assert Autosave(wb.ui.State(SMALL), tmp_path).earlier[0].tuning.replace(origin=SMALL) == small.state.tuning


def test_a_tuning_kept_in_version_1_is_offered_back(tmp_path):
    shutil.copy(Path(__file__).parents[1] / "data/tuning_version_1.json", tmp_path / "tuning-old.json")
    tuning = Autosave(wb.ui.State(SMALL), tmp_path).earlier[0].tuning
    assert (tuning.M, tuning.notes[0].locks) == (33, {("electric", "p0")})
    assert tuning.with_order(0, "electric", 2).project == SMALL


def test_the_copied_python_solves_cells_as_the_page_does(small, tmp_path):
    small.design = wb.to_cells(small.design, 12)
    (tmp_path / "copied.py").write_text(small.show("Files").script.value, encoding="utf-8")
    assert runpy.run_path(tmp_path / "copied.py")["result"].E.equals(small.result.E)


def test_a_visitor_has_limits(monkeypatch, tmp_path):
    monkeypatch.setenv("WORKBENCH_STATE", str(tmp_path))
    for name, value in Launch(str(tmp_path / "gone.json"), shared=True, upload=100).to_environment().items():
        monkeypatch.setenv(name, value)
    bench = dashboard()
    assert bench.state.message.level == "error"
    assert str(tmp_path) not in bench.state.message.text
    bench.show("Tune").coefficients.order.entry.value = "17"
    assert "limit here is 16" in bench.state.message.text
    bench.show("Files").upload.deliver("big.csv", bytes(101))
    assert "limit for an upload" in bench.state.message.text
    panel = bench.show("Synthesise")
    panel.options.set("time_limit", 61)
    run(panel)
    assert "limit here is 60" in bench.state.message.text


def test_touchstone_takes_the_forced_M(small, downloads):
    small.M, files = 3, small.show("Files")
    files.export.choose("touchstone")
    files.download.click()
    assert downloads[0].suffix == ".s14p"


def test_work_outlives_a_look_round_the_gallery(small, tmp_path):
    saver = Autosave(small.state, tmp_path)
    small.design = tuned = small.design.with_sheet(0, radius=0.5)
    for name in wb.gallery.names():
        small.project = name
    small.M = 20
    saver.flush()
    kept = {saved.tuning.project.name: saved.tuning for saved in Autosave(wb.ui.State(SMALL), tmp_path).earlier}
    assert kept.keys() == {"small", "blank"}
    assert kept["small"].design == tuned


def test_a_result_file_opens_as_its_problem(small, downloads):
    files = small.show("Files")
    files.export.choose("result")
    files.download.click()
    small.project = "blank"
    files.upload.deliver("result.nc", downloads[0].read_bytes())
    assert (small.design, small.source) == (SMALL.design, SOURCE)


def test_a_matlab_file_brings_its_polarisation_and_media(small, tmp_path):
    other = SMALL.design.replace(polarization="TE", media=[wb.Medium(2), wb.Medium(), wb.Medium()])
    wb.write_coefficients(other, tmp_path / "te.mat")
    small.show("Files").upload.deliver("te.mat", (tmp_path / "te.mat").read_bytes())
    assert (small.design.polarization, small.design.media) == ("TE", other.media)
