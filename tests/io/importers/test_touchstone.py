import pickle

import numpy as np
import pytest

import workbench as wb
from tests.tables import INPUTS, saved
from workbench.io.importers.touchstone import read_touchstone

skrf = pytest.importorskip("skrf")

TWO_PORT = "! a cell\n# GHz S RI R 377\n10 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8\n"


@pytest.mark.parametrize(
    "content",
    [
        TWO_PORT,
        TWO_PORT.replace("\n", "\r\n").encode("utf-16"),
        TWO_PORT.replace("cell", "cell, 5 µm").encode("cp1252"),
        TWO_PORT.replace(".", ",").replace(" ", "\t"),
        TWO_PORT.replace("GHz S RI R 377", "r 377 ri"),
        TWO_PORT.replace("GHz", "MHZ").replace("10 ", "1E4 "),
        "[Version] 2.0\n# GHz S RI\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Number of Frequencies] 1\n"
        "[Reference] 377 377\n[Network Data]\n10 0.1 0.2 0.5 0.6 0.3 0.4 0.7 0.8\n[End]\n",
    ],
    ids=["clean", "UTF-16", "cp1252", "decimal commas", "option order", "MHz", "version 2"],
)
def test_reading_files_as_instruments_save_them(tmp_path, content):
    network = read_touchstone(saved(tmp_path, content, "CELL.S2P"))
    assert (network.frequency.tolist(), network.ohms.tolist()) == ([10e9], [[377, 377]])
    assert network.s[0].tolist() == [[0.1 + 0.2j, 0.5 + 0.6j], [0.3 + 0.4j, 0.7 + 0.8j]]


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (TWO_PORT, "cell.txt", r"end it in \.s2p"),
        (TWO_PORT.replace("0.3", "n/a"), "cell.s2p", "line 3"),
        (TWO_PORT.replace("0.3", "nan"), "cell.s2p", "not finite"),
        (TWO_PORT.replace(" 0.7 0.8", ""), "cell.s2p", "per frequency"),
        (TWO_PORT.replace(" 0.3 0.4 0.5 0.6 0.7 0.8", ""), "cell.s2p", "per frequency"),
        (TWO_PORT.replace("GHz", "THz"), "cell.s2p", "line 2"),
        ("# GHz S RI\n", "cell.s2p", "no frequency"),
        (pickle.dumps(skrf.Network(f=[1], s=np.zeros((1, 2, 2)), f_unit="GHz")), "cell.s2p", "option line|line 1"),
    ],
    ids=["name", "word", "NaN", "cut short", "one-port", "option", "no data", "pickle"],
)
def test_what_cannot_be_read(tmp_path, content, name, message):
    with pytest.raises(wb.DesignError, match=message):
        read_touchstone(saved(tmp_path, content, name))


@pytest.mark.parametrize(
    ("name", "gigahertz"),
    [
        ("skrf_write_z0.s2p", [9, 10, 11]),
        ("upper_21_12.ts", [9, 10, 11]),
        ("overlapping_sweeps.s2p", [8, 9, 9.5, 10, 11, 12, 13]),
        ("cst_r0.s2p", [9, 10, 11]),
        ("starts_at_dc.s2p", [5, 10, 15]),
        ("information_block.ts", [9, 10, 11]),
    ],
)
def test_exports_of_a_sheet_with_a_known_admittance(name, gigahertz):
    wb.read_cell_admittance(INPUTS / "upper_neighbour.ts")  # what it leaves in memory must not show
    found = wb.read_cell_admittance(INPUTS / name)
    assert (found.frequency / 1e9).values.tolist() == gigahertz
    assert found.y.values == pytest.approx(0.01 + 0.1j * np.array(gigahertz), abs=1e-7)
    assert found.plausible


@pytest.mark.parametrize("waves", ["power", "pseudo", "traveling"])
@pytest.mark.parametrize("form", ["ri", "ma", "db"])
def test_stated_port_impedances_count_as_in_scikit_rf(tmp_path, waves, form):
    # A shunt y = 0.01 + 2j, which scikit-rf renormalises to unequal, complex and changing impedances.
    through = np.full(3, 2 / (2.01 + 2j))
    s = np.array([[through - 1, through], [through, through - 1]]).transpose(2, 0, 1)
    network = skrf.Network(f=[9, 10, 11], f_unit="GHz", s=s, z0=wb.ETA0, s_def=waves)
    network.renormalize(np.array([[500, 70 + 9j], [480 - 30j, 75], [450 - 60j, 80 - 5j]]), s_def=waves)
    text = network.write_touchstone("cell", return_string=True, write_z0=True, form=form)
    assert wb.read_cell_admittance(saved(tmp_path, text, "cell.s2p")).y.values == pytest.approx([0.01 + 2j] * 3)


# A shunt y = 2j between ports of 100 Ω.
THROUGH = 2 / (2 + 2j * 100 / wb.ETA0)
S11, S21 = (f"{value.real} {value.imag}" for value in (THROUGH - 1, THROUGH))
ROW = f"10 {S11} {S21} {S21} {S11}\n"
HFSS = "!Data is not renormalized\n# GHZ S RI\n" + ROW + "! Gamma ! 0 209.6 0 209.6\n"
VERSION_2 = "[Version] 2.1\n# GHz S RI R 50\n[Number of Ports] 2\n[Two-Port Data Order] {}\n[Reference] 100 ! in\n100\n"


@pytest.mark.parametrize(
    "text",
    [
        HFSS + "! Port Impedance100 0 100 0\n",
        HFSS + "! Port Impedance 100 0\n! 100 0\n",
        HFSS + "! Port Impedance 100 0 0 0\n!   0 0 100 0\n",
        "# GHz S RI R 100\n" + ROW + "! noise\n8 1.2 0.3 40 0.2\n12 1.3 0.3 45 0.2\n",
        "# GHz S RI R 100\n0" + " nan" * 8 + "\n" + ROW,
        2 * ("# GHz S RI R 100\n" + ROW),
        *(
            VERSION_2.format(order) + f"[Matrix Format] {half}\n[Network Data]\n10 {S11}\n{S21} {S11}\n[End]"
            for order in ("12_21", "21_12")
            for half in ("Upper", "Lower")
        ),
        VERSION_2.format("12_21") + "[Begin Information]\n[Number of Ports] 9\n# free text\n1 2\n[End Information]\n"
        f"[Network Data]\n{ROW}[Noise Data]\n8 1.2 0.3 40 0.2\n[End]",
    ],
)
def test_further_forms_of_one_cell(tmp_path, text):
    assert wb.read_cell_admittance(saved(tmp_path, text, "cell.s2p")).y.item() == pytest.approx(2j)


def test_a_reference_stands_in_for_r_0(tmp_path):
    path = saved(tmp_path, "# GHz S RI R 0\n" + ROW, "cell.s2p")
    assert wb.read_cell_admittance(path, reference=100).y.item() == pytest.approx(2j)
    with pytest.raises(wb.DesignError, match="states no impedance"):
        wb.read_cell_admittance(path, reference="file")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TWO_PORT + ROW, "line 4 repeats the frequency of line 3"),
        (TWO_PORT + "# MHz S RI R 377\n" + ROW, "line 4 .* one option line"),
        (TWO_PORT + "11 0.1 0.2 0.3 0.4\n", "line 4 has 5 numbers"),
        (VERSION_2.format("12_21") + "[Number of Frequencies] 2\n[Network Data]\n" + ROW, "is 2, and 1 follow"),
        (HFSS + "! Port Impedance 100 0 100\n", "two complex numbers"),
        (HFSS + "! Port Impedance 0 90 0 90\n", "cut-off"),
    ],
)
def test_no_row_is_dropped_or_misread_in_silence(tmp_path, text, message):
    with pytest.raises(wb.DesignError, match=message):
        wb.read_cell_admittance(saved(tmp_path, text, "cell.s2p"))
