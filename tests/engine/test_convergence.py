"""One rule raises M for every kind of sheet, so every front door gives the same verdict."""

import pytest

import workbench as wb
from workbench import cli


@pytest.fixture(scope="module")
def cut():
    project = wb.gallery.load("mode-converter")
    goals = [goal.replace(aim=0.99) for goal in project.goals[:1]]
    return project.replace(design=wb.to_cells(project.design, pitch=0.1), goals=goals)


@pytest.mark.filterwarnings("error::workbench.ConvergenceWarning")
def test_every_front_door_gives_one_verdict_on_cells(cut, tmp_path, capsys):
    result, (figure,) = wb.solve(cut.design, cut.sources[0]), wb.evaluate(cut.design, cut.goals)
    assert result.converged and figure.met
    assert (figure.M, figure.error) == (result.M, result.error)

    wb.save(cut, tmp_path / "cut.json")
    assert cli.main(["solve", str(tmp_path / "cut.json")]) == 0
    assert f"M = {result.M}, estimated error {result.error:.1e}: converged" in capsys.readouterr().out

    study = wb.cell_study(wb.gallery.load("mode-converter").design, cut.goals, pitch=[0.1], workers=1)
    assert (study.M.item(), study.figure.item()) == (result.M, pytest.approx(figure.value, rel=1e-12))
    page = wb.ui.State(cut).solution
    assert (page.M, page.converged) == (result.M, True)


def test_forcing_the_chosen_order_gives_the_same_verdict(cut):
    free = wb.solve(cut.design, cut.sources[0])
    assert wb.solve(cut.design, cut.sources[0], M=free.M).error == pytest.approx(free.error, rel=1e-6)
    assert not wb.solve(cut.design, cut.sources[0], M=12).converged


def test_an_explicit_tolerance_is_obeyed():
    design = wb.Design([wb.Sheet(0.5, wb.SteppedProfile([0.3j, 0.8j, 0.5j, 1.1j]))])
    loose, tight = (wb.solve(design, wb.LineSource(0.2), tolerance=tolerance) for tolerance in (None, 1e-6))
    assert (loose.tolerance, tight.tolerance) == (1e-3, 1e-6)
    assert tight.error <= 1e-6 < loose.error
    with pytest.warns(wb.ConvergenceWarning):
        assert not wb.solve(design, wb.LineSource(0.2), tolerance=1e-13).converged


def test_a_long_smooth_series_is_still_held_to_eight_digits():
    smooth = wb.Profile(0.1j, [0.5j]).with_order(300)
    assert wb.solve(wb.Design([wb.Sheet(0.5, smooth)]), wb.LineSource()).tolerance == 1e-8
    kinked = wb.at_frequency(wb.Design([wb.Sheet(0.5, smooth.with_order(1))]), 10.5e9)
    assert wb.solve(kinked, wb.LineSource()).tolerance == 1e-3
