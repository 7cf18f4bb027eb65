"""The subcommands that carry a design to a board."""

import csv
from pathlib import Path

import numpy as np
import pytest

import workbench as wb
from workbench.cli import main

SOURCE = wb.LineSource(0.2)
DESIGN = wb.Design([wb.Sheet(0.6, wb.Profile(1j, [0.4j])), wb.Sheet(0.9, wb.Profile(1j, [0], [0.5j]))])


@pytest.fixture(autouse=True)
def projects(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wb.save(wb.Project(DESIGN, [SOURCE], [wb.Beam(SOURCE, 0, aim=3)], name="horn"), "beam.json")
    wb.save(wb.Project(DESIGN, [SOURCE]), "plain.json")
    wb.save(wb.Project(DESIGN), "dark.json")


def run(line):
    return main(line.split())


def column(path, header):
    return [float(row[header]) for row in csv.DictReader(Path(path).read_text("utf-8-sig").splitlines())]


@pytest.mark.parametrize("name", ["cells", "retune", "extract", "layout", "tolerance", "bandwidth", "sweep"])
def test_help(name, capsys):
    with pytest.raises(SystemExit, match="0"):
        run(f"{name} --help")
    assert "exit codes" in capsys.readouterr().out


def test_cells():
    assert run("cells plain.json --cells 3 12 40 --marks 2% --workers 1 -o cells.csv --save cut.json") == 0
    assert column("cells.csv", "passed") == [0, 1, 1]
    assert wb.load("cut.json").design == wb.to_cells(DESIGN, 12)
    assert run("cells plain.json --pitch 1 --marks 1e-6") == 1


def test_retune(capsys):
    assert run("retune beam.json --substrate 0.1,2.2 --Q 100 -K 2 --workers 1 -o built.json") == 0
    built = wb.load("built.json")
    assert built.design.media[1] == wb.Medium(2.2)
    assert str(wb.evaluate(built.design, built.goals)[0]) in capsys.readouterr().out
    wb.save(built.replace(goals=[wb.Beam(SOURCE, aim=60)]), "hopeless.json")
    assert run("retune hopeless.json --substrate none -K 1 --workers 1") == 1


def test_extracted_cells_feed_the_layout(capsys):
    pytest.importorskip("skrf")
    for name, y in (("a", 2j), ("b", 0.2j)):
        s = np.array([-y, 2, 2, -y]) / (2 + y)
        Path(f"{name}.s2p").write_text("# GHz S RI R 50\n10 " + " ".join(f"{v.real} {v.imag}" for v in s))
    assert run("extract a.s2p b.s2p --reference wave --frequency 10GHz --sizes 0.2 2 -o gaps.csv") == 0
    assert column("gaps.csv", "B (S)") == pytest.approx(np.array([2, 0.2]) / wb.ETA0)
    assert run("layout beam.json --table gaps.csv --cells 30 -o board.svg cells.csv") == 0
    assert column("cells.csv", "size")[0] == pytest.approx(2.2 - (1 + 0.4 * np.cos(np.pi / 30)))
    assert "horn" in Path("board.svg").read_text()
    assert run("extract a.s2p --distances-mm 5") == 1


def test_layout_lists_what_cannot_be_made_and_still_writes(capsys):
    wb.save(wb.Design([wb.Sheet(0.1, wb.SteppedProfile([1j, -1j, -1j, 1j, 50j, 1j]))]), "odd.json")
    assert run("layout odd.json -o board.svg") == 1
    assert "Cannot be made on sheet 1: cells 2–3, 5" in capsys.readouterr().out
    assert Path("board.svg").exists()
    assert run("layout beam.json --height-mm 10") == 0
    (copper,) = wb.evaluate(wb.design_of(wb.layout(DESIGN, height_mm=10)), wb.Beam(SOURCE))
    assert f"As drawn, directivity at 0°: {copper.value:.2f} dB on copper" in capsys.readouterr().out
    assert run("layout beam.json --height-mm 10 --substrate ro4003c") == 1


def test_layout_keeps_its_lookup_table(capsys):
    table = "gap (mm),B (mS)\n0.2,5\n2,0.5\n"
    Path("cells.csv").write_text(table)
    assert run("layout beam.json --table cells.csv -o board.svg ./cells.csv") == 2
    assert "is the input" in capsys.readouterr().err
    assert Path("cells.csv").read_text() == table


def test_a_folder_as_output_is_refused_before_the_work(capsys):
    Path("draws.csv").mkdir()
    assert run("tolerance plain.json -o draws.csv") == 2
    printed = capsys.readouterr()
    assert "is a folder" in printed.err
    assert not printed.out


def test_tolerance():
    assert run("tolerance plain.json --samples 5 --cell-error 2% --cells 12 --Q 50 --workers 1 -o draws.nc") == 0
    design = wb.with_loss(wb.to_cells(DESIGN, 12), 50)
    expected = wb.tolerance_study(design, SOURCE, cell_error=0.02, samples=5, workers=1)
    assert wb.load_result("draws.nc").figure.values == pytest.approx(expected.figure.values)
    assert run("tolerance plain.json --samples 5 --marks 1e-9 --min-yield 50% --workers 1") == 1


def test_bandwidth(capsys):
    assert run("bandwidth plain.json --span 20% --points 3 --workers 1 -o band.csv") == 0
    assert column("band.csv", "frequency (Hz)") == pytest.approx([9e9, 10e9, 11e9])
    assert "Bandwidth" in capsys.readouterr().out
    assert run("bandwidth plain.json --span 20% --points 3 --min-bandwidth 19% --workers 1") == 1


def test_sweep():
    assert run("sweep beam.json sheets[0].electric.p0.imag -1 1 --points 3 --workers 1 -o sweep.csv") == 0
    assert column("sweep.csv", "sheets[0].electric.p0.imag") == [-1, 0, 1]
    assert column("sweep.csv", "directivity at 0° (dB)")[2] == wb.evaluate(DESIGN, wb.Beam(SOURCE))[0].value


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tolerance dark.json", "no goal and no source"),
        ("tolerance plain.json -o draws.txt", ".csv or .nc"),
        ("tolerance plain.json -o nowhere/draws.csv", "does not exist"),
        ("tolerance plain.json --marks high", "--marks is high"),
        ("retune plain.json", "no goal"),
        ("layout plain.json --substrate FR4", "give RO4003C"),
        ("layout plain.json -o board.stl", ".dxf or .svg"),
        ("sweep plain.json radius 1 2", "sheets[0].radius"),
        ("extract a.s2p --sizes 1 2", "--sizes has 2"),
    ],
)
def test_bad_input_exits_with_2(line, message, capsys):
    assert run(line) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(("path", "value"), [("sheets[1].radius", 0.8), ("sheets[1].electric.p0.imag", -0.1)])
def test_a_sweep_names_the_project_s_own_sheets_whatever_is_built(path, value):
    assert run(f"sweep beam.json {path} {value:e} 0.9 --points 2 --substrate RO4003C --workers 1 -o swept.csv") == 0
    change = {"radius": value} if "radius" in path else {"electric": wb.Profile(1j * value, [0], [0.5j])}
    (figure,) = wb.evaluate(wb.with_substrate(DESIGN.with_sheet(1, **change)), wb.Beam(SOURCE, 0))
    assert column("swept.csv", "directivity at 0° (dB)")[0] == pytest.approx(figure.value)


def test_a_frequency_is_swept_in_hertz_or_with_its_unit(capsys):
    assert run("sweep beam.json frequency 9GHz 11GHz --points 2 --workers 1 -o swept.csv") == 0
    assert column("swept.csv", "frequency (Hz)") == [9e9, 11e9]
    assert run("sweep beam.json frequency 9 11") == 2
    assert "give it in Hz" in capsys.readouterr().err
