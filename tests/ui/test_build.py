"""The four steps of the Build panel, on devices of one small ring."""

import csv
import dataclasses
import threading
import zipfile

import numpy as np
import pytest

import workbench as wb
from tests.ui.conftest import run
from workbench.ui.panels.build import tasks
from workbench.ui.panels.build.outcome import Outcome

LINE = wb.LineSource()
IDEAL = wb.Project(wb.Design([wb.Sheet(0.3, wb.Profile(1j, [0.5j]))]), [LINE], [wb.Beam(LINE, aim=1.5)], "ring")
PRINTED = IDEAL.replace(design=wb.Process().printed(IDEAL.design), goals=[wb.ModePurity(LINE, mode=0)])


def opened(bench, project):
    bench.project = project
    panel = bench.show("Build")
    panel.wait()
    return panel


def words(panel):
    return [word.value for word in panel.stepper.words.values()]


@pytest.mark.parametrize(
    ("project", "step"),
    [
        (IDEAL, "Process"),
        (IDEAL.replace(process=wb.Process()), "Printable"),
        (PRINTED, "Check"),
        (PRINTED.replace(process=wb.Process(pitch=0.08)), "Printable"),
    ],
)
def test_it_opens_on_the_step_that_the_design_has_come_to(small, project, step):
    assert opened(small, project).step == step


def test_it_stays_where_it_was_left_unless_the_design_has_moved_on(small):
    panel = opened(small, IDEAL)
    panel.task.choose("Sweep")
    small.show("Tune")
    small.design = small.design.with_sheet(0, radius=0.35)
    assert small.show("Build").purpose.value == tasks.TASKS["Sweep"].help
    small.show("Tune")
    small.design = PRINTED.design
    small.show("Build")
    assert panel.purpose.value == tasks.TASKS["Bandwidth"].help


def test_the_path_to_a_board_and_what_makes_each_step_stale(small, downloads):
    panel = opened(small, IDEAL)
    panel.onward.click()
    assert small.project.process == wb.Process()
    run(panel)
    panel.wait()
    (figure,) = wb.evaluate(small.design, IDEAL.goals)
    assert (figure.sheet_model, figure.met) == ("copper", True)
    assert words(panel) == ["done", "done", "to do", "to do"]
    assert small.views.front is panel.view

    panel.onward.click()
    panel.form.values.update(span=2, points=3)
    panel.run_all.click()
    panel.wait()
    assert "copper" in panel.chart.caption.value
    assert panel.chart.lines.y[0][1] == pytest.approx(figure.value)
    panel.parts.choose("Tolerance")
    assert panel.outcome.dataset.etching_mm == 0.01
    assert panel.chart.axes["x"].label == "over-etching (µm)"

    panel.onward.click()
    panel.wait()
    panel.downloads[".zip"].click()
    panel.wait()
    panel.downloads["-outline.gbr"].click()
    assert {"ring.gbr", "ring-outline.gbr"} <= set(zipfile.ZipFile(downloads[0]).namelist())
    assert "Profile,NP" in downloads[1].read_text()
    assert words(panel) == ["done"] * 4

    small.state.commit(small.state.tuning.with_project(name="renamed"))
    assert words(panel) == ["done"] * 4
    small.state.commit(small.state.tuning.with_radius(1, 0.305))
    assert words(panel)[2:] == ["stale", "stale"]
    small.state.undo()
    small.state.commit(small.state.tuning.with_goal(0, wb.Beam(LINE, phi=1)))
    assert words(panel) == ["done", "stale", "stale", "done"]


@pytest.mark.parametrize(
    ("field", "typed"),
    [("thickness", "0,508"), ("thickness", "0"), ("eps", "2.2"), ("min_feature_mm", "0.15"), ("conductivity", "")],
)
def test_a_change_of_process_makes_the_copper_stale_until_it_is_undone(small, field, typed):
    panel = opened(small, PRINTED)
    panel.open_step("Process")
    panel.form.controls[field].entry.value = typed
    assert words(panel)[1] == "stale"
    small.state.undo()
    assert words(panel)[1] == "done"


def test_the_process_is_edited_in_the_units_on_show_and_refuses_nonsense(small):
    panel = opened(small, IDEAL)
    small.state.units = "SI"
    panel.form.controls["pitch"].entry.value = "2.5"
    panel.form.controls["thickness"].entry.value = "0.508"
    expected = wb.Process(wb.Substrate(0.508, 3.55, 0.0027), pitch=2.5 / 29.9792458)
    assert small.project.process.pitch == pytest.approx(expected.pitch)
    assert small.project.process.substrate == expected.substrate
    panel.form.controls["eps"].entry.value = "-1"
    assert "eps is -1" in small.state.message.text
    assert panel.form.controls["eps"].entry.value == "3.55"
    panel.form.controls["min_feature_mm"].entry.value = "1"
    panel.wait()
    assert "too coarse" in panel.view.details.value


@pytest.mark.parametrize(
    ("goal", "starts", "word"),
    [(wb.ModePurity(LINE, mode=0, aim=0.7), "1 start:", "done"), (wb.Beam(LINE, aim=20), "4 starts:", "aim missed")],
)
def test_a_good_design_is_refined_and_another_is_searched_for(small, goal, starts, word):
    panel = opened(small, IDEAL.replace(goals=[goal], process=wb.Process()))
    run(panel)
    panel.wait()
    assert starts in panel.runner.report
    assert words(panel)[1] == word


def test_the_fast_model_gives_no_verdict_on_the_aims(small):
    panel = small.show("Build")
    with small.state.lock:  # holds back the background
        small.project = PRINTED.replace(goals=[wb.Beam(LINE, aim=20)])
        assert words(panel)[1] == "solving…"
    panel.wait()
    assert words(panel)[1] == "aim missed"


def test_a_warning_of_the_check_step_says_which_check_gave_it(small):
    panel = opened(small, PRINTED)
    panel.parts.choose("Tolerance")
    panel.form.values.update(samples=2, marks="0.9999")
    run(panel)
    panel.parts.choose("Bandwidth")
    assert words(panel)[2] == "warning"
    assert panel.advice.value == "See the warning under Yield. To design for the etching, give it in step 2."
    assert [label for label, _ in panel._parts()] == ["Bandwidth", "Yield ⚠"]
    assert "wb-hidden" not in panel.run_all._dom_classes  # the bandwidth is still to do


def test_a_project_with_no_goal_is_offered_one_in_place(small):
    panel = opened(small, IDEAL.replace(goals=[], process=wb.Process()))
    run(panel)
    assert "no goal" in small.state.message.text
    panel.goals.add.choose(wb.Beam)
    assert small.project.goals == (wb.Beam(LINE),)


def test_copper_that_is_found_in_another_tab_is_kept_and_never_drops_an_edit(small, monkeypatch):
    release = threading.Event()

    def search(*_, **__):
        release.wait(60)
        return Outcome("Found.", design=PRINTED.design)

    monkeypatch.setitem(tasks.TASKS, "Printable", tasks.TASKS["Printable"]._replace(run=search))
    panel = opened(small, IDEAL.replace(process=wb.Process()))
    panel.runner.start.click()
    small.show("Tune")
    small.design = edited = small.design.with_sheet(0, radius=0.4)
    release.set()
    panel.wait()
    assert small.design == edited
    assert "under Build" in small.state.message.text
    assert "would drop those changes" in small.show("Build").stale.value
    panel.adopt.click()
    assert small.design == PRINTED.design


def test_a_visitor_is_refused_more_cells_than_allowed(small):
    panel = opened(small, IDEAL.replace(process=wb.Process()))
    small.state.allowance = dataclasses.replace(small.state.allowance, cells=10, seconds=60)
    run(panel)
    assert "printed cells is 19: the limit here is 10" in small.state.message.text


def test_the_ports_are_plotted_and_download_as_touchstone_and_csv(small, downloads):
    skrf = pytest.importorskip("skrf")
    fed = wb.Design([wb.Sheet(0.7, 1j)], feeds=[wb.CoaxFeed(0.3), wb.CoaxFeed(0.2, np.pi)], height_mm=3)
    panel = opened(small, wb.Project(fed, [wb.Port(0)], name="fed"))
    panel.open_step("Check")
    panel.parts.choose("Ports")
    panel.form.set("points", 3)
    run(panel)
    S = wb.port_matrix(fed, [9.5e9, 10e9, 10.5e9]).values
    levels, smith = panel.view.charts
    np.testing.assert_allclose(levels.lines.y, 20 * np.log10(abs(S[:, [0, 1, 1], [0, 1, 0]].T)))
    np.testing.assert_allclose(smith.lines.x[1] + 1j * smith.lines.y[1], S[:, 1, 1])
    panel.downloads[".sNp"].click()
    panel.downloads[".csv"].click()
    network = skrf.Network(str(downloads[0]))
    np.testing.assert_allclose(network.s, S)
    ohms = network.s22.z[1].item()
    assert f"Z = {ohms.real:.1f} " in smith.reader(S[1, 1, 1].real, S[1, 1, 1].imag)
    rows = list(csv.DictReader(downloads[1].read_text().splitlines()))
    np.testing.assert_allclose([float(row["S21 (dB)"]) for row in rows], network.s_db[:, 1, 0])


@pytest.mark.parametrize(
    ("goal", "is_missed"),
    [
        (wb.ReturnLoss(wb.Port(1), aim=1), False),
        (wb.ReturnLoss(wb.Port(1), aim=40), True),
        (wb.ReturnLoss([wb.Port(0), wb.Port(1, amplitude=2j)], aim=40), True),
        (wb.Isolation(wb.Port(0), aim=40, band=(9.99e9, 10.01e9)), True),
    ],
)
def test_ports_that_miss_an_aim_get_no_tick(small, goal, is_missed):
    fed = wb.Design(feeds=[wb.CoaxFeed(0.3), wb.CoaxFeed(0.2, np.pi)], height_mm=3)
    panel = opened(small, wb.Project(fed, [goal.source], [goal]))
    panel.open_step("Check")
    panel.parts.choose("Ports")
    panel.form.values.update(start=9e9, stop=11e9, points=2)
    run(panel)
    (figure,) = wb.evaluate(fed, goal.replace(band=None))
    assert [fact.value for fact in panel.outcome.facts if not fact.good] == [goal.show(figure.value)] * is_missed
    assert (words(panel)[2] == "warning") == is_missed


def test_on_its_own_the_panel_holds_its_result():
    panel = wb.ui.BuildPanel(wb.ui.State(PRINTED))
    panel.open_step("Download")
    panel.wait()
    assert panel.view in panel.children
    assert np.isnan(panel.chart.copper.y).sum() == wb.layout(PRINTED.design).sizes["piece"]
    panel.close()
    assert panel.chart.comm is None
