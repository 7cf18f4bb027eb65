"""Synthesis for a process and with free geometry, from the page."""

import dataclasses

import workbench as wb
from tests.ui.conftest import SOURCE, run

BLANK = wb.Project(wb.Design([wb.Sheet(0.4), wb.Sheet(0.7)]), [SOURCE], [wb.ModePurity(SOURCE, mode=0)])


def searching(small, **more):
    panel = small.show("Synthesise")
    panel.expand.box.value = True
    panel.more.values.update(K=1, starts=1, **more)
    return panel


def test_the_projects_process_gives_a_board_in_one_step_of_undo(small):
    small.project = start = BLANK.replace(process=wb.Process(pitch=0.15))
    panel = searching(small)
    assert panel.printed.box.value
    run(panel)
    assert small.design == panel.found.design
    assert [(type(s.ring), s.cells) for s in small.design.sheets if s.parts] == [(wb.PrintedRing, n) for n in (17, 30)]
    assert "on copper" in panel.runner.report
    panel.printed.box.value = False
    assert "always designed for its copper" in small.state.message.text
    small.state.undo()
    assert small.project == start
    panel.printed.box.value = False
    assert small.project.process is None
    panel.printed.box.value = True
    assert small.project == start


def test_radii_are_chosen_within_an_outer_limit_typed_in_mm(small):
    small.project = BLANK.replace(units="SI")
    panel = searching(small, free_radii=True)
    panel.more.controls["max_radius"].entry.value = "24"
    run(panel)
    assert small.design.radii != BLANK.design.radii
    assert small.design.radii[-1] * small.design.wavelength <= 0.024 + 1e-12


def test_a_search_that_could_pass_a_visitors_cells_is_refused_at_once(small):
    small.project = BLANK.replace(process=wb.Process())
    small.state.allowance = dataclasses.replace(small.state.allowance, cells=100)
    panel = searching(small, max_sheets=6)
    run(panel)
    assert "printed cells" in small.state.message.text
    assert panel.found is None
