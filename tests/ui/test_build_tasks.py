"""The tasks for ideal sheets, through the Build panel."""

import csv
import dataclasses

import numpy as np
import pytest

import workbench as wb
from tests.ui.conftest import SMALL, SOURCE, run
from workbench.ui.panels.build.tasks import TASKS


@pytest.mark.parametrize(
    ("task", "values", "direct"),
    [
        (
            "Tolerance",
            {"samples": 6, "marks": "0,5"},
            lambda d, g: wb.tolerance_study(d, g, samples=6, marks=0.5, workers=1),
        ),
        ("Bandwidth", {"span": 4, "points": 5}, lambda d, g: wb.frequency_sweep(d, g, span=0.04, points=5, workers=1)),
        ("Sweep", {"points": 3}, lambda d, g: wb.parameter_sweep(d, g, "source.rho", [0, 0.1, 0.2], workers=1)),
    ],
)
def test_studies_match_the_api_and_download(small, downloads, task, values, direct):
    panel = small.show("Build")
    panel.task.choose(task)
    panel.form.values.update(values)
    run(panel)
    panel.downloads[".nc"].click()
    expected = direct(SMALL.design, SMALL.goals)
    np.testing.assert_allclose(wb.load_result(downloads[0]).figure, expected.figure)
    assert panel.runner.report == expected.summary
    np.testing.assert_allclose(np.sort(panel.chart.lines.y[0]), 100 * np.sort(expected.figure.values.ravel()))
    assert "ideal sheets" in panel.chart.caption.value
    panel.downloads[".csv"].click()
    rows = list(csv.DictReader(downloads[1].read_text(encoding="utf-8-sig").splitlines()))
    np.testing.assert_allclose([float(row["power in m = 0"]) for row in rows], expected.figure.values.ravel())
    small.design = small.design.with_sheet(0, radius=0.5)
    assert "has changed" in panel.stale.value


def test_from_substrate_through_cells_to_a_checked_layout(small, downloads):
    panel = small.show("Build")
    for task in ("Substrate and loss", "Unit cells"):
        panel.task.choose(task)
        run(panel)
        panel.adopt.click()
    assert [type(sheet.electric) for sheet in small.design.sheets] == [type(None), wb.SteppedProfile] * 2
    assert "✓ converged to 0.1%" in small.headline.text.value
    panel.task.choose("Finite-element check")
    run(panel)
    assert panel.outcome.dataset.passed
    panel.task.choose("Layout")
    run(panel)
    assert "As drawn, power in m = 0" in panel.runner.report
    for suffix, mark in ((".dxf", "COPPER"), (".svg", "<svg"), (".csv", "phi (deg)")):
        panel.downloads[suffix].click()
        assert mark in downloads[-1].read_text(encoding="utf-8")


def test_extraction_from_an_upload(small):
    panel, y = small.show("Build"), 0.8j
    panel.task.choose("Extract a cell")
    run(panel)
    assert "upload" in small.state.message.text
    s11, s21 = -y / (2 + y), 2 / (2 + y)  # a shunt admittance on a matched line
    row = " ".join(f"{s.real} {s.imag}" for s in (s11, s21, s21, s11))
    panel.upload.deliver("cell.s2p", f"# GHz S RI R {wb.ETA0}\n10 {row}\n".encode())
    panel.form.set("thickness", 0)
    run(panel)
    assert panel.outcome.dataset.y.item() == pytest.approx(y)
    panel.upload.deliver("cell.s2p", f"# GHz S RI R 50\n10 {row}\n".encode())
    panel.form.controls["reference"].choose("wave")
    run(panel)
    assert panel.outcome.dataset.y.item() == pytest.approx(y)


def test_a_build_task_can_be_cancelled_and_a_visitors_runs_out_of_time(small):
    panel = small.show("Build")
    panel.task.choose("Tolerance")
    panel.form.values.update(samples=1000, cell=1)
    panel.runner.start.click()
    panel.runner.cancel.click()
    panel.runner.job.wait()
    assert (panel.outcome, small.state.message.text) == (None, "Cancelled.")
    small.state.allowance = dataclasses.replace(small.state.allowance, seconds=0.01)
    run(panel)
    assert "limit of 0.01 s" in small.state.message.text


def test_bounds_apply_only_while_shown_and_carry_over_to_the_retune(small):
    def extremes():
        values = np.concatenate([s.electric.samples().imag for s in small.design.sheets if s.electric])
        return values.min(), values.max()

    panel, build = small.show("Synthesise"), small.show("Build")
    small.project = SMALL.replace(goals=[wb.ModePurity(SOURCE, mode=1)])
    panel.options.set("refine", True)
    panel.more.values.update(max_inductive=0, max_susceptance=1.5)
    run(panel)
    assert extremes()[0] < -0.1
    panel.discard.click()
    panel.expand.box.value = True
    run(panel)
    build.task.choose("Substrate and loss")
    run(build)
    build.adopt.click()
    assert -1e-9 <= extremes()[0] < extremes()[1] <= 1.5 + 1e-9
    assert small.design.sheets[small.state.sheet].electric


def test_results_do_not_outlive_their_project(small):
    build = small.show("Build")
    build.task.choose("Unit cells")
    run(build)
    synthesis = small.show("Synthesise")
    synthesis.runner.start.click()
    small.project = "cloak"
    synthesis.runner.job.wait()
    for button in (synthesis.keep, small.show("Build").adopt):
        assert button.disabled
        button.click()
    assert small.project == wb.gallery.load("cloak")
    small.state.undo()
    small.state.reset()
    assert small.project == SMALL


def test_the_papers_method_explains_its_loss_of_accuracy(small, downloads):
    panel = small.show("Build")
    panel.task.choose("The paper's method")
    panel.form.values.update(M=25, matrix="wave")
    run(panel)
    assert "paper's rules give M = 5" in panel.runner.report
    assert "lost accuracy at M = 25" in panel.runner.report
    panel.downloads[".nc"].click()
    assert wb.load_result(downloads[0]).shape == (102, 102)


def test_each_build_task_keeps_its_result_and_marks_go_with_their_goals(small):
    panel = small.show("Build")
    panel.task.choose("Unit cells")
    panel.form.set("pitch", 0.2)
    run(panel)
    report = panel.runner.report
    assert "pitch of 0.2 λ: rings of 19, 29 cells" in report  # 2π(0.6, 0.9)/0.2, rounded up
    panel.task.choose("Tolerance")
    panel.form.set("marks", "0.95")
    assert panel.adopt.disabled
    panel.task.choose("Unit cells")
    assert panel.runner.report == report
    panel.adopt.click()
    assert small.design == wb.to_cells(SMALL.design, pitch=0.2)
    small.project = "blank"
    panel.task.choose("Unit cells")
    assert panel.outcome is None
    panel.task.choose("Tolerance")
    assert panel.form.values["marks"] == ""


def test_the_ends_of_a_sweep_take_the_unit_of_its_parameter(small):
    panel = small.show("Build")
    panel.task.choose("Sweep")
    small.state.units = "SI"
    panel.form.set("points", 3)
    panel.form.controls["stop"].entry.value = "6"
    run(panel)
    assert panel.outcome.dataset.value.values[-1] == pytest.approx(6 / 29.9792458)
    assert (panel.chart.axes["x"].label, panel.chart.lines.x[-1]) == ("source.rho (mm)", pytest.approx(6))
    panel.form.controls["parameter"].entry.value = "rotation"
    assert panel.form.controls["stop"].entry.description == "To (°)"
    assert panel.form.values["points"] == 3


def test_a_te_design_goes_by_ideal_cells_and_its_figures_say_so(small, downloads):
    small.design = small.design.replace(polarization="TE")
    panel = small.show("Build")
    assert (panel.step, panel.stepper.words["Process"].value) == ("Printable", "not used")
    panel.parts.choose("Unit cells")
    run(panel)
    panel.adopt.click()
    assert panel.stepper.words["Printable"].value == "ideal cells"
    panel.open_step("Download")
    run(panel)
    assert "copper may be far off" in panel.view.facts.value
    panel.downloads[".gbr"].click()
    assert downloads[0].read_text().count("G36") == panel.outcome.dataset.sizes["piece"]


def test_a_layout_takes_the_users_own_cells(small):
    panel = small.show("Build")
    panel.task.choose("Layout")
    panel.upload.deliver("mine.csv", b"gap (mm),B (mS)\n0.15,5.25\n1.40,1.13\n")
    run(panel)
    board = panel.outcome.dataset
    assert "your own table" in panel.runner.report
    assert 0 < (failed := int((~board.makeable).sum())) < board.sizes["cell"]
    assert np.isnan(panel.chart.unmakeable.y).sum() == failed  # one bar for each
    cell = board.isel(cell=int(board.makeable.argmin("cell")))
    assert f"cannot be made: {cell.problem.item()}" in panel.chart.reader(float(cell.position), 1.5)


@pytest.mark.parametrize("task", list(TASKS))
def test_every_empty_field_shows_what_it_stands_for(small, task):
    panel = small.show("Build")
    panel.task.choose(task)
    for control in panel.form.controls.values():
        shown = (control.entry.value or control.entry.placeholder) if hasattr(control, "entry") else control.children
        assert shown and "default" not in str(shown)
