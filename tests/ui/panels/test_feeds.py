"""Feeds, ports and their goals, edited in the page."""

import runpy

import numpy as np
import pytest
import skrf

import workbench as wb
from tests.ui.conftest import SMALL, SOURCE
from workbench.goals.records import GOAL_KINDS
from workbench.model.sources import SOURCE_KINDS
from workbench.ui.panels.goal_kinds import GOAL_CONTROLS
from workbench.ui.panels.sources import NEW_SOURCES


def test_the_first_feed_takes_the_place_of_the_line_source_and_gives_it_back(small):
    feeds = small.show("Sources").feeds
    feeds.add.click()
    assert (small.design.feeds, small.design.height_mm) == ((wb.CoaxFeed(SOURCE.rho),), 3)
    assert small.project.sources == (wb.Port(0),) == (small.project.goals[0].source,)
    small.show("Synthesise").goals.add.choose(wb.ReturnLoss)
    assert small.project.goals[1].source == wb.Port(0)
    assert small.show("Synthesise").goals.picker.selector.label == "2: return loss at feed 1"
    feeds.remove.click()
    assert (small.project.sources, small.project.goals, small.design.feeds) == (SMALL.sources, SMALL.goals, ())


def test_feeds_are_placed_and_sized_and_a_bad_edit_changes_nothing(small):
    feeds = small.show("Sources").feeds
    for _ in range(3):
        feeds.add.click()
    assert small.project.sources == tuple(map(wb.Port, range(3)))
    feeds.picker.choose(1)
    feeds.sizes.controls["pin_radius_mm"].entry.value = "0,5"
    feeds.rho.entry.value = "0.4"
    feeds.height.entry.value = "5"
    assert (small.design.feeds[1], small.design.height_mm) == (wb.CoaxFeed(0.4, 0, 0.5), 5)
    good = small.project
    for entry, text, cause in [
        (feeds.rho, "0.59", "feed 2 reaches out"),
        (feeds.rho, "0.12", "feed 1 and feed 2 overlap"),
        (feeds.height, "20", "second plate mode"),
        (feeds.height, "", "missing"),
    ]:
        entry.entry.value = text
        assert cause in small.state.message.text
        assert small.project == good
    small.show("Tune").position.rho.slider.value = 0.35  # the port on show is the third
    assert small.design.feeds[2].rho == 0.35
    assert small.result.identical(wb.solve(small.design, wb.Port(2)))


def test_ports_and_their_goals_follow_when_a_feed_goes(small, tmp_path):
    design = SMALL.design.replace(feeds=[wb.CoaxFeed(0.3, phi) for phi in (0, 2, 4)], height_mm=3)
    both = (wb.Port(0), wb.Port(2, 1j))
    goals = [wb.Isolation(wb.Port(0), aim=20), wb.Beam(both, 1.0, band=(9.9e9, 10.1e9)), wb.ReturnLoss(wb.Port(1))]
    small.project = wb.Project(design, [], goals, process=wb.Process(substrate=wb.Substrate(0.5, 2.2)))
    (tmp_path / "copied.py").write_text(small.show("Files").script.value, encoding="utf-8")
    assert runpy.run_path(tmp_path / "copied.py")["project"] == small.project
    small.show("Sources").feeds.remove.click()
    assert small.design.feeds == design.feeds[1:]
    assert small.project.goals == (goals[1].replace(source=wb.Port(1, 1j)), wb.ReturnLoss(wb.Port(0)))


def test_feeds_keep_their_sizes_at_a_new_frequency(small):
    small.show("Sources").feeds.add.click()
    small.state.units = "SI"
    small.show("Media").frequency.entry.value = "12"
    assert (small.design.feeds[0].pin_radius_mm, small.design.height_mm) == (0.635, 3)
    assert small.design.feeds[0].rho == pytest.approx(1.2 * SOURCE.rho)


def test_every_kind_of_source_and_goal_has_its_controls():
    def shipped(kinds):
        return {cls for cls in kinds.values() if cls.__module__.startswith("workbench")}

    assert {type(new(SMALL.design, 0)) for new in NEW_SOURCES.values()} == shipped(SOURCE_KINDS)
    assert GOAL_CONTROLS.keys() == shipped(GOAL_KINDS)


def test_the_ports_download_as_touchstone_over_the_sweep_that_is_typed(small, downloads):
    files = small.show("Files")
    assert "ports" not in dict(files._exports()).values()
    small.show("Sources").feeds.add.click()
    small.show("Files").export.choose("ports")
    assert files.sweep.controls["start"].entry.placeholder == "9.5"
    for name, text in (("stop", "10"), ("points", "3")):
        files.sweep.controls[name].entry.value = text
    files.download.click()
    files.job.wait()
    network = skrf.Network(downloads[0])
    np.testing.assert_allclose(network.f, [9.5e9, 9.75e9, 10e9])
    np.testing.assert_allclose(network.s[-1], wb.port_matrix(small.design), atol=1e-9)
