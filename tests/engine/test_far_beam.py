"""Beamwidth, side-lobe level and front-to-back ratio, against closed forms and a fine scan."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

import workbench as wb
from workbench.engine.beam import beam_shape


def test_two_lines_in_quadrature_make_a_cardioid():
    """|F|² = 4cos²(π/4 · (cos φ − 1)): half power at ±90°, a null behind and no side lobe."""
    pair = [wb.LineSource(0.125, 0.4, -1j), wb.LineSource(0.125, 0.4 + np.pi)]
    far = wb.far_field(wb.solve(wb.Design(), pair), phi=[2.0])
    assert far.beamwidth == pytest.approx(np.pi, abs=1e-10)
    assert far.beam_direction == pytest.approx(0.4, abs=1e-3)  # the peak is flat to fourth order
    assert far.peak_directivity == pytest.approx(2, abs=1e-10)
    assert far.front_to_back > 100
    assert np.isnan(far.side_lobe_level)


@pytest.mark.parametrize("M", [None, 2])
def test_two_lines_far_apart_make_fringes_whatever_the_order(M):
    """|F|² = 4cos²(kd/2 · cos φ), and at kd = π it is at half power 30° from broadside."""
    pair = [wb.LineSource(40.25, 0), wb.LineSource(39.75, 0)]
    far = wb.far_field(wb.solve(wb.Design(), pair, M=M), phi=[0.0])
    assert far.beamwidth == pytest.approx(np.pi / 3, abs=1e-10)
    assert [far.side_lobe_level, far.front_to_back] == pytest.approx([0, 0], abs=1e-9)


@pytest.mark.parametrize(("count", "level"), [(9, 50), (41, 60)])
def test_a_dolph_chebyshev_pattern(count, level):
    """F = T_{n−1}(x₀ cos(φ/2)), with every side lobe at the level that sets x₀."""
    ratio = 10 ** (level / 20)
    x0, half = (np.cosh(np.arccosh(value) / (count - 1)) for value in (ratio, ratio / np.sqrt(2)))
    shape = beam_shape(signal.windows.chebwin(count, level) * np.exp(-2.5j * np.arange(count)))
    assert shape.direction == pytest.approx(-2.5, abs=1e-10)
    assert shape.beamwidth == pytest.approx(4 * np.arccos(half / x0), abs=1e-10)
    assert [shape.side_lobe_level, shape.front_to_back] == pytest.approx([-level, level], abs=1e-8)


def test_round_and_empty_patterns_have_no_beam():
    far = wb.far_field(wb.solve(wb.Design([wb.Sheet(1, 0.5j)]), wb.LineSource()))
    assert np.isnan([far.beam_direction, far.beamwidth, far.side_lobe_level]).all()
    assert (far.peak_directivity, far.front_to_back) == (1, 0)
    assert np.isnan(beam_shape(np.zeros(5))).all()


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(0, 2**16), st.integers(3, 30))
def test_any_pattern_agrees_with_a_fine_scan(seed, count):
    weights = np.random.default_rng(seed).standard_normal((count, 2)) @ [1, 1j]
    scan = np.abs(np.fft.fft(weights, 2**16)) ** 2
    scan, shape = np.roll(scan, -scan.argmax()), beam_shape(weights)
    assert shape.directivity == pytest.approx(scan[0] / scan.mean(), rel=1e-5)
    if (below := np.flatnonzero(scan < scan[0] / 2)).size:
        assert shape.beamwidth == pytest.approx(2 * np.pi * (1 - np.ptp(below) / scan.size), abs=3e-4)
        lobes = signal.find_peaks(rest := scan[below[0] : below[-1]])[0]
        level = 10 * np.log10(rest[lobes].max() / scan[0]) if lobes.size else np.nan
        assert shape.side_lobe_level == pytest.approx(level, abs=1e-4, nan_ok=True)
