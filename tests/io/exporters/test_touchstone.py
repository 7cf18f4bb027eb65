"""What is written is read back by scikit-rf."""

import numpy as np
import pytest

import workbench as wb
from tests.devices import random_design
from workbench.io.exporters.touchstone import highest_port_order

Touchstone = pytest.importorskip("skrf.io.touchstone").Touchstone

DESIGN = random_design((0.5, 0.8), K=2)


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


def test_the_name_may_give_the_order(tmp_path):
    wb.write_touchstone(DESIGN, tmp_path / "device.s22p")
    np.testing.assert_array_equal(Touchstone(tmp_path / "device.s22p").s[0], wb.s_matrix(DESIGN, M=5).values)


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
