import pickle

import numpy as np
import pytest

import workbench as wb
from tests.devices import random_design
from tests.tables import saved
from workbench.io.exporters.touchstone import highest_port_order
from workbench.io.importers.touchstone import read_touchstone

skrf = pytest.importorskip("skrf")
Touchstone = pytest.importorskip("skrf.io.touchstone").Touchstone

DESIGN = random_design((0.5, 0.8), K=2)
TWO_PORT = "! a cell\n# GHz S RI R 377\n10 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8\n"


@pytest.mark.parametrize("M", [15, 0])
def test_an_asymmetric_network_round_trips(tmp_path, M):
    matrix, path = wb.s_matrix(random_design((1.6, 2.2, 2.8), K=5), M=M), tmp_path / f"device.s{4 * M + 2}p"
    if M == 0:  # a reciprocal two-port is symmetric, and only two-ports are written transposed
        matrix = matrix.copy(data=[[0.1, 0.2j], [0.3, 0.4j]])
    assert np.abs(matrix.values - matrix.values.T).max() > 0.1
    wb.write_touchstone(matrix, path)
    network = Touchstone(path)
    np.testing.assert_array_equal(network.s, [matrix.values])
    assert network.f == [10e9]
    assert network.port_names == [
        f"{s} m={m:+d}" for s, m in zip(matrix.row_side.values, matrix.row_mode.values, strict=True)
    ]
    np.testing.assert_array_equal(read_touchstone(path).s, [matrix.values])


def test_the_name_may_give_the_order(tmp_path):
    wb.write_touchstone(DESIGN, tmp_path / "device.s22p")
    np.testing.assert_array_equal(read_touchstone(tmp_path / "device.s22p").s[0], wb.s_matrix(DESIGN, M=5).values)


def test_the_default_order_is_one_that_has_converged():
    assert wb.solve(DESIGN, wb.PlaneWave(1.0), M=highest_port_order(DESIGN)).error < 1e-7
    with pytest.raises(wb.DesignError, match=r"not converged.*`M`"):
        highest_port_order(wb.Design([wb.Sheet(1, wb.SteppedProfile([1j, -1j]))]))


@pytest.mark.parametrize(
    ("network", "M", "message"),
    [
        (DESIGN, 15, r"end it in \.s62p"),
        (DESIGN, 151, "M is 151"),
        (wb.Design(), 1, "no ports"),
        (np.eye(2), None, "no ports"),
    ],
)
def test_what_cannot_be_written(tmp_path, network, M, message):
    with pytest.raises(wb.DesignError, match=message):
        wb.write_touchstone(network, tmp_path / "device.s2p", M)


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
    assert (network.f.tolist(), network.z0.tolist()) == ([10e9], [[377, 377]])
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
