"""From blank sheets to Gerber and Touchstone by commands alone, on one small ring."""

import zipfile
from pathlib import Path

import numpy as np
import pytest

import workbench as wb
from tests.cli.test_hardware import column, run

PORT = wb.Port(0)
FED = wb.Design([wb.Sheet(0.4, wb.Profile(1j, [0.5j]))], feeds=[wb.CoaxFeed(0.15), wb.CoaxFeed(0.15, 3)], height_mm=3)
PROCESS = wb.Process(pitch=0.2)
GOALS = [wb.Beam(PORT), wb.ReturnLoss(PORT)]


@pytest.fixture(autouse=True)
def board(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    project = wb.Project(PROCESS.printed(FED), [PORT], GOALS, process=PROCESS)
    wb.save(project, "board.json")
    return project.design


def test_the_board_that_is_synthesised_is_the_one_that_is_drawn(capsys):
    problem = "--radii 0.4 --feeds 0 --height-mm 3 --goal beam --band 9.9GHz 10.1GHz"
    search = "--pitch 0.2 --min-feature-mm 0.2 --etching 10um -K 1 --starts 1 --workers 1"
    assert run(f"synthesize blank {problem} {search} -o found.json") == 0
    found = wb.load("found.json")
    assert (found.design.sheet_model, found.process) == ("copper", wb.Process(pitch=0.2, min_feature_mm=0.2))
    (figure,) = wb.evaluate(found.design, found.goals)
    assert figure.text in capsys.readouterr().out
    assert run("layout found.json -o board.zip") == 0
    assert figure.text in " ".join(capsys.readouterr().out.partition("As drawn")[2].split())
    assert sum(name.endswith(".gbr") for name in zipfile.ZipFile("board.zip").namelist()) == 2


def test_solve_reports_watts_ports_and_that_it_is_the_copper(board, capsys):
    assert run("solve board.json") == 0
    printed, s = capsys.readouterr().out, wb.port_matrix(board).values
    assert "those of the copper" in printed
    assert "peak realised gain" in printed
    assert f"power in W: arriving 1, returned {np.sum(abs(s[:, 0]) ** 2):.6g}," in printed
    reflected, coupled = -20 * np.log10(abs(s[::-1, 1]))
    assert f"feed 2 (49.7 Ω): return loss {reflected:.2f} dB" in printed
    assert f"least isolation {coupled:.2f} dB" in printed
    run("solve blank")
    assert "ideal sheets" in capsys.readouterr().out


def test_layout_writes_each_format_and_judges_by_the_project_s_process(board, capsys):
    assert run("layout board.json -o rings.gbr assembly.pdf") == 0
    assert "rings-outline.gbr" in capsys.readouterr().out
    assert "%TF.FileFunction,Copper" in Path("rings.gbr").read_text()
    assert Path("assembly.pdf").read_bytes().startswith(b"%PDF")
    wb.save(wb.Project(board, process=PROCESS.replace(min_feature_mm=2)), "coarse.json")
    assert run("layout coarse.json") == 1
    assert run("layout coarse.json --min-feature-mm 0.1") == 0


def test_the_ports_over_a_sweep_are_touchstone(board):
    skrf = pytest.importorskip("skrf")
    assert run("export board.json ports --start 9.9GHz --stop 10.1GHz --points 3") == 0
    network = skrf.Network("board-ports.s2p")
    assert network.f == pytest.approx([9.9e9, 10e9, 10.1e9])
    network.renormalize(board.feeds[0].impedance)
    assert network.s[1] == pytest.approx(wb.port_matrix(board).values, abs=1e-6)


def test_the_studies_solve_the_copper_and_the_feeds(board):
    match = wb.evaluate(board, GOALS[1])[0]
    header = f"{match.label} (dB)"
    assert run("tolerance board.json --etching 20um --samples 2 --workers 1 -o draws.csv") == 0
    expected = wb.tolerance_study(board, GOALS, etching_mm=0.02, samples=2, workers=1)
    assert column("draws.csv", header) == pytest.approx(expected.figure.sel(goal=match.label).values)
    assert run("bandwidth board.json --span 2% --points 3 --workers 1 -o band.csv") == 0
    assert run("sweep board.json frequency 9.9GHz 10GHz --points 2 --workers 1 -o swept.csv") == 0
    assert column("band.csv", header)[:2] == pytest.approx(column("swept.csv", header))
    assert column("band.csv", header)[1] == pytest.approx(match.value)


def test_copper_is_not_rescaled_to_another_frequency(capsys):
    assert run("edit board.json --frequency 9GHz") == 2
    assert "--radii" in capsys.readouterr().err


def test_the_search_may_choose_the_geometry():
    geometry = "--free-radii --max-radius 0.8 --max-sheets 3 --workers 1"
    assert run(f"synthesize blank --radii 0.3 --goal mode-purity aim=0.6 {geometry} -K 1 --starts 1 -o g.json") == 0
    radii = wb.load("g.json").design.radii
    assert len(radii) == 3
    assert max(radii) <= 0.8
