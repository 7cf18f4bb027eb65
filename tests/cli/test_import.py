import numpy as np
import pytest

import workbench as wb
from tests.tables import CLEAN, DEGREES, EXPECTED, Y2, Y, assert_sheets, saved, text_of
from workbench.cli import main


@pytest.fixture(autouse=True)
def in_a_folder_with_tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, CLEAN, "one.csv")
    saved(tmp_path, text_of("", DEGREES, Y, Y2), "bare.txt")


def test_makes_a_project_that_solves(capsys):
    words = "import bare.txt -K 2 --unit S --angle-unit deg --radii 0.5 0.8 --frequency 5e9 -o p.json"
    assert main(words.split()) == 0
    design = wb.load("p.json").design
    assert (design.radii, design.frequency) == ((0.5, 0.8), 5e9)
    assert_sheets([sheet.electric for sheet in design.sheets], EXPECTED)
    assert "sheet 2: K = 2, fit error" in capsys.readouterr().out
    assert main(["solve", "p.json"]) == 0


def test_changes_only_the_chosen_sheet_of_a_project():
    project = wb.Project(wb.Design([wb.Sheet(1, 1j), wb.Sheet(2, 2j, 3j)], polarization="TE"), name="mine")
    wb.save(project, "p.json")
    assert main(["import", "one.csv", "--into", "p.json", "--sheets", "1", "-o", "p.json"]) == 0
    [profile] = wb.read_profiles("one.csv")
    assert wb.load("p.json") == project.replace(design=project.design.with_sheet(1, electric=profile))


def test_a_poor_fit_exits_1(capsys):
    assert main(["import", "one.csv", "-K", "1"]) == 1
    assert "warning: one.csv: sheet 1" in capsys.readouterr().err
    assert main(["import", "one.csv", "-K", "1", "--max-error", "0.5"]) == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("missing.csv", "missing.csv"),
        ("bare.txt", "--angle-unit"),
        ("bare.txt --angle-unit deg", "--unit"),
        ("one.csv -o p.json", "--radii"),
        ("one.csv --radii 1", "--output"),
        ("one.csv --sheets 0 -o p.json", "needs --into"),
        ("one.csv --radii 1 --into q.json -o p.json", "does not go with --into"),
        ("one.csv --radii 1 -o one.csv", "is the input"),
    ],
)
def test_bad_input_exits_2_and_names_the_flag(capsys, tmp_path, words, message):
    assert main(["import", *words.split()]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "p.json").exists()


def test_a_frequency_takes_a_unit_and_ten_hertz_is_queried(tmp_path, capsys):
    (tmp_path / "t.csv").write_text("phi (deg),B (mS)\n0,1\n120,1\n240,1\n")
    words = ["import", str(tmp_path / "t.csv"), "-o", str(tmp_path / "p.json"), "--radii", "1", "--frequency"]
    assert main([*words, "2.4"]) == 2
    assert "2.4GHz" in capsys.readouterr().err
    assert main([*words, "2.4GHz"]) == 0
    assert wb.load(tmp_path / "p.json").design.frequency == 2.4e9


def test_a_sweep_of_s21_is_read_at_the_chosen_frequency_and_through_the_stated_air(tmp_path):
    # A shunt y between matched ports transmits 2 / (2 + y); 3 mm of air on each side turns that by 2kd.
    rows = ["Freq [GHz],phi [deg],re(S21) [],im(S21) []"]
    for gigahertz, b in ((9, 0.5), (10, 1.5)):
        s21 = 2 / (2 + 1j * b) * np.exp(-2j * 2 * np.pi * gigahertz / 299.792458 * 3)
        rows += [f"{gigahertz},{phi},{s21.real},{s21.imag}" for phi in (0, 120, 240)]
    (tmp_path / "s.csv").write_text("\n".join(rows))
    words = "import s.csv --frequency 9GHz --distances-mm 3 3 --radii 1 -o s.json"
    assert main(words.split()) == 0
    assert wb.load("s.json").design.sheets[0].electric.p0 == pytest.approx(0.5j, abs=1e-9)


def test_a_file_of_several_curves_asks_for_one_by_its_flag(tmp_path, capsys):
    block = '#Parameters = {{w={}}}\n#"phi / deg"\t"B / mS"\n#-----\n0\t{b}\n120\t{b}\n240\t{b}\n'
    (tmp_path / "cst.txt").write_text(block.format(1, b=1) + block.format(2, b=3))
    words = ["import", "cst.txt", "--radii", "1", "-o", "c.json"]
    assert main(words) == 2
    assert "--curve" in capsys.readouterr().err
    assert main([*words, "--curve", "2"]) == 0
    assert wb.load("c.json").design.sheets[0].electric.p0 == pytest.approx(3e-3j * wb.ETA0)
