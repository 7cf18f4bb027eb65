"""What is written is read back by scikit-rf."""

import numpy as np
import pytest

import workbench as wb
from tests.devices import random_design
from workbench.engine.feeds.ports import port_matrix
from workbench.io.exporters.catalog import EXPORTS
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


def fed(count, **last):
    feeds = [
        wb.CoaxFeed(0.3, 2 * np.pi * i / count + 0.1 * i, **(last if i == count - 1 else {})) for i in range(count)
    ]
    return wb.Design([wb.Sheet(0.7, wb.Profile(0.5j, [0.3j]))], feeds=feeds, height_mm=3)


@pytest.mark.parametrize("count", [1, 2, 3, 5])
@pytest.mark.parametrize("last", [{}, {"pin_radius_mm": 0.35}], ids=["alike", "one 75 ohm cable"])
def test_a_sweep_of_the_feeds_reads_back_with_each_port_s_impedance(tmp_path, count, last):
    design, path = fed(count, **last), tmp_path / f"feeds.s{count}p"
    matrix = port_matrix(design, [10.5e9, 9.5e9])
    matrix = matrix.copy(data=matrix.values + 0.01 * np.tri(count))  # so that a transposition would show
    wb.write_touchstone(matrix.transpose("column", "frequency", "row"), path)
    network = Touchstone(path)
    np.testing.assert_array_equal(network.s, matrix.values[::-1])
    assert network.f.tolist() == [9.5e9, 10.5e9]
    assert network.z0.tolist() == [[feed.impedance for feed in design.feeds]] * 2
    assert network.port_names == [f"feed {number + 1}" for number in range(count)]
    assert "sheet_model: ideal" in network.comments


def test_the_catalogue_sweeps_round_the_goals_bands(tmp_path):
    project, export = wb.Project(fed(2), goals=[wb.Beam(wb.Port(0), band=(9.6e9, 10.4e9))]), EXPORTS["ports"]
    path = tmp_path / f"feeds{export.suffix_for(project)}"
    export.write(path, project, points=3)
    assert Touchstone(path).f.tolist() == [9.4e9, 10e9, 10.6e9]
    np.testing.assert_allclose(Touchstone(path).s[1], port_matrix(project.design))
    assert (export.applies_to(project.design), export.applies_to(DESIGN)) == (True, False)
    for design, options, message in (
        (DESIGN, {}, "no feeds"),
        (fed(3), {}, r"\.s3p"),
        (fed(2), {"stop": 9e9}, "below"),
    ):
        with pytest.raises(wb.DesignError, match=message):
            export.write(path, wb.Project(design), **options)


def test_one_frequency_that_has_not_converged_says_so(tmp_path):
    matrix = port_matrix(fed(2), M=2)
    wb.write_touchstone(matrix, tmp_path / "feeds.s2p")
    assert "NOT CONVERGED" in Touchstone(tmp_path / "feeds.s2p").comments
    with pytest.raises(wb.DesignError, match="same ports"):
        wb.write_touchstone(matrix.isel(row=[0]), tmp_path / "feeds.s1p")
