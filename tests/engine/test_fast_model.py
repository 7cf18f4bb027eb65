"""The fast model against the copper that it stands for."""

import numpy as np
import pytest

import workbench as wb
from tests.engine.copper.rings import LOSSLESS_BOARD, laid_out, mixed_ring, pitch_mm, printed
from workbench.engine.copper import uniform_cells
from workbench.engine.fast_model import Site, cell_values

SOURCE = wb.LineSource(0.15, 0.4)


def wavy(radius, cells, mean, start=0.3):
    lengths = mean + 0.5 * np.cos(2 * np.pi * np.arange(cells) / cells + 1)
    return wb.PrintedRing(pitch_mm(radius, cells) - 0.1, lengths, 6.4, start)


def close_pair(mean=5.0, substrate=wb.RO4003C):
    return printed({0.4: wavy(0.4, 26, mean), 0.55: wavy(0.55, 35, 5.3)}, substrate)


def miss(model, copper, source=SOURCE):
    first, second = (wb.solve(d, source, M=30).alpha_plus.isel(layer=-1).values for d in (model, copper))
    return np.linalg.norm(first - second) / np.linalg.norm(second)


def test_the_model_alone_is_a_few_percent_off():
    design, source = laid_out("mode-two")
    assert 1e-3 < miss(wb.fast_model(design), design, source) < 0.02


def test_its_own_copper_makes_the_model_exact():
    design = close_pair()
    assert miss(wb.fast_model(design, design), design) < 1e-12
    turned = wb.fast_model(design, design).rotated(1.0)
    assert miss(turned, design.rotated(1.0)) < 1e-12


def test_a_near_reference_removes_most_of_the_error():
    reference, design = close_pair(), close_pair(5.05)
    corrected = miss(wb.fast_model(design, reference), design)
    assert corrected < miss(wb.fast_model(design), design) / 10
    assert corrected < miss(reference, design) / 10


def test_a_reference_counts_only_at_its_own_radius_and_frequency():
    reference = close_pair()
    moved = printed({0.4: wavy(0.4, 26, 5.0), 0.6: wavy(0.6, 38, 5.3)}, wb.RO4003C)
    assert [sheet.ring.reference is None for sheet in wb.fast_model(moved, reference).sheets[1::2]] == [False, True]
    retuned = wb.fast_model(reference.replace(frequency=9.9e9), reference)
    assert all(sheet.ring.reference is None for sheet in retuned.sheets[1::2])


def test_results_say_which_model_they_came_from():
    design = close_pair()
    assert [wb.solve(d, SOURCE).sheet_model for d in (design, wb.fast_model(design))] == ["copper", "fast model"]


def test_the_model_of_lossless_copper_is_lossless():
    flow = wb.power(wb.solve(wb.fast_model(close_pair(substrate=LOSSLESS_BOARD)), SOURCE))
    assert flow.radiated.item() == pytest.approx(flow.supplied.item(), rel=1e-9)


@pytest.mark.parametrize("ring", [wavy(0.4, 26, 5.8), mixed_ring(0)], ids=["tabled", "mixed"])
def test_each_cell_has_the_values_of_its_uniform_ring(ring):
    design = printed({0.4: ring}, wb.RO4003C)
    expected = uniform_cells(design, 1, ring.widths_mm, ring.lengths_mm, ring.period_mm, ring.cells)
    assert cell_values(Site.of(design, 1, ring.period_mm), ring) == pytest.approx(np.array(expected), rel=1e-3)


@pytest.mark.parametrize("mm", [-0.03, -0.01, 0.01, 0.03])
def test_a_corrected_model_follows_an_etching_error_with_no_false_resonance(mm):
    sheets = [wb.Sheet(0.3, wb.Profile(3j, [1.5j])), wb.Sheet(0.5, wb.Profile(2j, [], [1j, 0.5j]))]
    reference = wb.Process().printed(wb.Design(sheets))
    etched = reference.replace(
        sheets=[s.replace(electric=s.ring.etched(mm)) if s.ring else s for s in reference.sheets]
    )
    fast, copper, before = (wb.solve(d, wb.LineSource()) for d in (wb.fast_model(etched, reference), etched, reference))
    assert fast.converged and fast.M <= copper.M
    outgoing = [result.alpha_plus.isel(layer=-1).sel(mode=slice(-6, 6)).values for result in (fast, copper, before)]
    assert np.linalg.norm(outgoing[0] - outgoing[1]) < 0.3 * np.linalg.norm(outgoing[2] - outgoing[1])
