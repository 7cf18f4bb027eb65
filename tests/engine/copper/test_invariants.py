"""What any ring must obey, whatever its copper."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench as wb
from tests.engine.copper.rings import LOSSLESS_BOARD, mixed_ring, pitch_mm, printed
from workbench.engine.copper import clear_cache, copper_matrices, ring_admittance, uniform_cells
from workbench.model.printed import PrintedRing

seeds = st.integers(0, 10**6)
few = settings(max_examples=8)


def matrix_of(ring, substrate=LOSSLESS_BOARD, M=12, level=0):
    return ring_admittance(printed({0.4: ring}, substrate), 1, M, level)


def distance(first, second):
    return np.abs(first - second).max() / np.abs(second).max()


@few
@given(seeds)
def test_perfect_copper_is_lossless_and_reciprocal(seed):
    Y = matrix_of(mixed_ring(seed))
    assert distance(-Y.conj().T, Y) < 1e-14
    assert distance(Y[::-1, ::-1].T, Y) < 1e-14


@few
@given(seeds, st.sampled_from([(5.8e7, LOSSLESS_BOARD), (None, wb.RO4003C), (1e4, wb.RO4003C)]))
def test_loss_only_absorbs(seed, materials):
    Y = matrix_of(mixed_ring(seed, conductivity=materials[0]), materials[1])
    absorbed = np.linalg.eigvalsh(Y + Y.conj().T)
    assert absorbed.max() > 1e-6
    assert absorbed.min() > -1e-6 * absorbed.max()
    assert distance(Y[::-1, ::-1].T, Y) < 1e-14


@few
@given(seeds, st.integers(1, 11))
def test_moving_the_cells_along_turns_the_ring(seed, steps):
    ring = mixed_ring(seed)
    moved = ring.replace(widths_mm=np.roll(ring.widths_mm, steps), lengths_mm=np.roll(ring.lengths_mm, steps))
    assert distance(matrix_of(moved), matrix_of(ring.rotated(2 * np.pi * steps / 12))) < 1e-8


def test_near_rings_feel_where_each_others_cells_lie():
    inner, outer = mixed_ring(0), mixed_ring(1)
    moved = outer.replace(widths_mm=np.roll(outer.widths_mm, 5), lengths_mm=np.roll(outer.lengths_mm, 5))
    shifted, turned, plain = (
        copper_matrices(printed({0.4: inner, 0.52: ring}), 12, 0)[0, 1]
        for ring in (moved, outer.rotated(2 * np.pi * 5 / 12), outer)
    )
    assert distance(shifted, turned) < 1e-8
    assert distance(plain, turned) > 0.1


def test_rings_of_different_periods_share_no_harmonic():
    design = printed({0.4: mixed_ring(0), 0.52: mixed_ring(1).replace(period_mm=6.5)})
    assert set(copper_matrices(design, 8, 0)) == {(0, 0), (1, 1)}


@few
@given(seeds)
def test_a_mirror_swaps_the_signs_of_the_orders(seed):
    ring = mixed_ring(seed)
    mirrored = PrintedRing(ring.widths_mm[::-1], ring.lengths_mm[::-1], ring.period_mm, -ring.start)
    assert distance(matrix_of(mirrored), matrix_of(ring)[::-1, ::-1]) < 1e-8


@few
@given(seeds, st.floats(0.1, 10))
def test_only_sizes_in_wavelengths_matter(seed, factor):
    ring = mixed_ring(seed)
    design = printed({0.4: ring}, LOSSLESS_BOARD)
    sizes = (np.divide(size, factor) for size in (ring.widths_mm, ring.lengths_mm, ring.period_mm))
    scaled = design.replace(
        sheets=[design.sheets[0], wb.Sheet(0.4, PrintedRing(*sizes, ring.start))], frequency=factor * design.frequency
    )
    assert distance(ring_admittance(scaled, 1, 12, 0), matrix_of(ring)) < 1e-5


@pytest.mark.parametrize("cells", [1, 2, 3, 7, 20])
def test_empty_cells_between_the_others_change_nothing(cells):
    """The finer ring has another pitch, so another kernel, and its copper is wider than its cells."""
    lengths = np.resize([5.5, 6.0, 3.0], cells)
    sparse = np.column_stack([0 * lengths, lengths, 0 * lengths]).ravel()
    coarse, fine = (matrix_of(PrintedRing(2.3, sizes, 6.0), level=1) for sizes in (lengths, sparse))
    assert distance(fine, coarse) < 5e-4


def test_the_orders_past_M_are_folded_in():
    """So a dozen orders give the field that the cascade finds with sixty, although the cells scatter to order 12."""
    design, source = printed({0.4: mixed_ring(1)}, wb.RO4003C), wb.LineSource(0.1, 1.0)
    low, high = (wb.solve(design, source, M=M).alpha_plus.isel(layer=-1).sel(mode=slice(-5, 5)) for M in (9, 60))
    assert distance(low.values, high.values) < 2e-3


def test_what_was_asked_before_does_not_matter():
    ring = mixed_ring(2)
    clear_cache()
    first = matrix_of(ring)
    matrix_of(ring, M=150)
    assert distance(matrix_of(ring), first) < 1e-11


def test_a_ring_with_nothing_to_act_on_has_no_admittance():
    assert not matrix_of(PrintedRing(1, [0] * 8, 6)).any()
    on_core = wb.Design([wb.Sheet(0.4, mixed_ring(0))], [wb.PEC, wb.Medium()])
    assert not ring_admittance(on_core, 0, 5).any()


def test_uniform_cells_broadcast_and_ignore_what_the_sheet_carries():
    design = printed({0.4: 3j}, wb.RO4003C)
    y, c = uniform_cells(design, 1, [[1.0], [2.0]], [0.0, 4.0, 6.0], 6.0, 24, 5.8e7)
    assert y.shape == c.shape == (2, 3)
    assert not y[:, 0].any()
    for length, expected in zip((4.0, 6.0), y[1, 1:], strict=True):
        ring = PrintedRing(2.0, [length] * 24, 6.0, conductivity=5.8e7)
        assert matrix_of(ring, wb.RO4003C, level=1)[12, 12] == pytest.approx(expected, rel=1e-3)


def test_many_cells_match_the_uniform_ring():
    """Enough cells that the equations are banded."""
    ring = PrintedRing(pitch_mm(5, 300) - 0.1, [6.0] * 300, 6.4)
    design = printed({5: ring}, wb.RO4003C)
    Y, (y, _) = ring_admittance(design, 1, 60), uniform_cells(design, 1, ring.widths_mm[0], 6.0, 6.4, 300)
    assert Y[60, 60] == pytest.approx(y, rel=1e-4)
    assert distance(np.diag(Y.diagonal()), Y) < 1e-8


def radiated_and_delivered(design, source):
    """From the outgoing waves, and from the field that the design sends back to a source on the axis."""
    result, bare = wb.solve(design, source), -2 * np.pi / design.wavelength * wb.ETA0 / 4
    radiated = float((np.abs(result.alpha_plus.isel(layer=-1) / bare) ** 2).sum())
    return radiated, 1 + 2 * complex(result.alpha_minus.sel(layer=0, mode=0) / bare).real


def test_power_balances():
    rings, source = {0.4: mixed_ring(3), 0.52: mixed_ring(4, 0.52, 30)}, wb.LineSource(0, 0)
    radiated, delivered = radiated_and_delivered(printed(rings, LOSSLESS_BOARD), source)
    assert radiated == pytest.approx(delivered, rel=1e-10)
    radiated, delivered = radiated_and_delivered(printed(rings, wb.RO4003C), source)
    assert 0.9 < radiated / delivered < 1 - 1e-5


def test_source_and_observer_can_change_places():
    design = printed({0.4: mixed_ring(5, conductivity=5.8e7), 0.52: mixed_ring(7)}, wb.RO4003C, "outside")

    def heard(source, observer):
        rho, phi = observer
        return wb.field(wb.solve(design, wb.LineSource(*source), M=40), rho * np.cos(phi), rho * np.sin(phi)).Ez.item()

    assert heard((0.1, 1.0), (0.9, 2.5)) == pytest.approx(heard((0.9, 2.5), (0.1, 1.0)), rel=1e-9)


@pytest.mark.parametrize("cells", [3, 6])
def test_uniform_cells_hold_on_a_coarse_ring(cells):
    design = printed({0.4: PrintedRing(2.0, [5.0] * cells, 6.0)})
    assert uniform_cells(design, 0, 2.0, 5.0, 6.0, cells)[0] == pytest.approx(
        ring_admittance(design, 0, 0).item(), rel=1e-4
    )


def test_far_more_orders_than_needed_do_no_harm():
    """Past the detail of the cells' currents the matrix grows huge, as a conductor's should."""
    design, source = printed({0.4: mixed_ring(6)}), wb.LineSource(0.1, 1.0)
    low, high = (wb.solve(design, source, M=M).alpha_plus.isel(layer=-1).sel(mode=slice(-5, 5)) for M in (40, 400))
    assert distance(low.values, high.values) < 1e-5


@pytest.mark.parametrize("conductivity", [None, 5.8e7])
def test_each_ring_absorbs_only_its_own_loss(conductivity):
    """Not what its fringing field hands to its neighbour. Even perfect copper makes its board absorb more."""
    rings = {0.4: mixed_ring(3, conductivity=conductivity), 0.52: mixed_ring(4, 0.52, 30)}
    flow = wb.power(wb.solve(printed(rings, wb.RO4003C), wb.LineSource(0.1, 1.0)))
    assert (flow.absorbed_by_sheet.values[1::2] > 0).all()
    assert flow.supplied.item() == pytest.approx((flow.radiated + flow.absorbed).item(), rel=1e-9)
