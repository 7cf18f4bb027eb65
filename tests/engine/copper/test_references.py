"""The copper against other solvers and closed forms."""

import json

import numpy as np
import pytest
from scipy import constants

import workbench as wb
from tests.engine.copper.floquet import floquet_admittance, floquet_mutual
from tests.engine.copper.rings import DATA, LOSSLESS_BOARD, WAVELENGTH_MM, laid_out, pitch_mm, printed
from workbench.engine.copper import copper_matrices, local_error, ring_admittance, uniform_cells
from workbench.model.printed import PrintedRing

CASES = json.loads((DATA / "copper.json").read_text(encoding="utf-8"))["cases"]
AIR = wb.Medium()
FREE = wb.Design([wb.Sheet(1.0)])

# Radii from the ring's, media, and the index of the ring.
LAYERS = {
    "air": ([0], [AIR, AIR], 0),
    "lossy board inside": ([-0.007, 0], [AIR, wb.Medium(3.55 - 0.1j), AIR], 1),
    "dense board outside": ([0, 0.02], [AIR, wb.Medium(10), AIR], 0),
    "solid core": ([0], [wb.Medium(4), AIR], 0),
    "magnetic layer": ([-0.05, 0], [AIR, wb.Medium(2, 3 - 0.5j), AIR], 1),
    "near conductor": ([-0.02, 0], [wb.PEC, wb.Medium(2.2), AIR], 1),
}


def uniform_among(layers, radius, cells):
    offsets, media, sheet = LAYERS[layers]
    design = wb.Design([wb.Sheet(radius + offset) for offset in offsets], media)
    return design.with_sheet(sheet, electric=PrintedRing(2.5, [4.8] * cells, 6.0)), sheet


def outgoing(design, source):
    result = wb.solve(design, source)
    assert result.converged
    return result.alpha_plus.isel(layer=-1)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_outgoing_waves_match_another_code(case):
    rings = {r["radius"]: PrintedRing(r["widths_mm"], r["lengths_mm"], r["period_mm"]) for r in case["rings"]}
    design = printed(rings, LOSSLESS_BOARD if case["board"] else None)
    bare = -2 * np.pi / design.wavelength * wb.ETA0 / 4
    found = outgoing(design, wb.LineSource(*case["source"])).sel(mode=slice(-10, 10)).values / bare
    assert np.abs(found - np.array(case["outgoing"]) @ [1, 1j]).max() < max(case["last_change"], 2e-4)


@pytest.mark.parametrize(
    ("name", "mode", "purity", "within"), [("manual-example", 1, 0.972, 0.003), ("mode-two", 2, 0.5, 0.005)]
)
def test_boards_cut_for_ideal_sheets_fall_short(name, mode, purity, within):
    power = np.abs(outgoing(*laid_out(name))) ** 2
    assert float(power.sel(mode=mode) / power.sum()) == pytest.approx(purity, abs=within)


@pytest.mark.parametrize("layers", LAYERS)
def test_uniform_rings_match_a_direct_floquet_sum(layers):
    design, sheet = uniform_among(layers, 1.0, 60)
    matrix = ring_admittance(design, sheet, 20, level=0)
    for m in (0, 11):
        expected = floquet_admittance(design, sheet, 2.5, 4.8, 6.0, 60, m)
        assert matrix[20 + m, 20 + m] == pytest.approx(expected, rel=5e-4)


@pytest.mark.parametrize("layers", LAYERS)
def test_the_local_error_bounds_the_effect_of_curvature(layers):
    design, sheet = uniform_among(layers, 0.3, 18)
    flat, curved = (floquet_admittance(design, sheet, 2.5, 4.8, 6.0, 18, 1, curved, cut=15) for curved in (False, True))
    assert 1 < local_error(design, sheet) / abs(curved / flat - 1) < 3


@pytest.mark.parametrize(("substrate", "apart"), [(None, 0.15), (wb.RO4003C, 0.15), (wb.RO4003C, 0.1)])
def test_fringing_fields_join_near_rings_as_on_a_true_cylinder(substrate, apart):
    ring = PrintedRing(2.5, [5.5] * 60, 6.4)
    design = printed({1.0: ring, 1.0 + apart: ring}, substrate)
    inner, outer = (index for index, sheet in enumerate(design.sheets) if sheet.ring)
    mutual = copper_matrices(design, 20, level=0)[outer, inner]
    for m in (0, 9):
        expected = floquet_mutual(design, inner, outer, (2.5, 5.5, 6.4), 60, m)
        # What is left out has crossed the space once more.
        assert mutual[20 + m, 20 + m] == pytest.approx(expected, rel=np.exp(-2 * np.pi * apart * WAVELENGTH_MM / 6.4))


@pytest.mark.parametrize("share", [0.02, 0.2, 0.6])
def test_strips_meet_the_closed_form(share):
    pitch = pitch_mm(1.0, 200)
    y, c = uniform_cells(FREE, 0, share * pitch, 3.0, 3.0, 200)
    assert 1 / y == pytest.approx(-1j * pitch / WAVELENGTH_MM * np.log(np.sin(np.pi * share / 2)), rel=2e-3)
    assert abs(c) < 5e-3 * abs(y)


@pytest.mark.parametrize("share", [0.05, 0.2, 0.6])
@pytest.mark.parametrize("eps", [1, 4])
def test_gaps_meet_the_closed_form(share, eps):
    """The form is for unbroken bands, which wide patches with fine slits approach."""
    design, period = FREE.replace(media=[wb.Medium(eps), AIR]), 0.5
    y, _ = uniform_cells(design, 0, pitch_mm(1.0, 100) - 0.01, (1 - share) * period, period, 100, level=2)
    expected = -4j * period / WAVELENGTH_MM * (1 + eps) / 2 * np.log(np.sin(np.pi * share / 2))
    assert y == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize("eps", [1, 4])
def test_square_patches_approach_luukkonens_dependence_on_angle(eps):
    """b(θ) = b·(1 − sin²θ/(2ε_eff)) for narrow gaps: Luukkonen et al., IEEE Trans. Antennas Propag. 56(6), 2008."""
    design, pitch = FREE.replace(media=[wb.Medium(eps), AIR]), pitch_mm(1.0, 200)
    sizes = pitch * (1 - np.array([0.1, 0.03, 0.01]))
    y, c = uniform_cells(design, 0, sizes, sizes, pitch, 200, level=2)
    misses = np.abs(c / y * (1 + eps) - 1)
    assert misses[2] < misses[1] < misses[0]
    assert misses[2] < 0.05


def test_the_parabola_follows_the_solved_ring():
    design, sheet = uniform_among("lossy board inside", 1.0, 60)
    y, c = uniform_cells(design, sheet, 2.5, 4.8, 6.0, 60)
    orders = np.arange(-10, 11)
    solved = ring_admittance(design, sheet, 10).diagonal()
    assert solved[10] == pytest.approx(y, rel=1e-4)
    assert np.abs(solved - (y - c * (orders / (2 * np.pi)) ** 2)).max() < 0.02 * np.ptp(solved.imag)


@pytest.mark.parametrize(
    ("width_mm", "conductivity", "within"),
    [(0.1, 5.8e11, 2e-3), (0.2, 5.8e11, 2e-3), (0.2, 5.8e7, 0.05), (0.5, 5.8e7, 0.05)],
)
def test_strips_lose_what_an_isolated_one_does(width_mm, conductivity, within):
    """R = R_s (π + ln(4πw/t)) / (π²w) for each metre of a thin strip, by conformal mapping; t is 18 µm.

    That is the limit of a vanishing skin depth. In real copper the current backs away from the edges a little.
    """
    surface = np.sqrt(np.pi * 10e9 * constants.mu_0 / conductivity)
    per_metre = surface * (np.pi + np.log(4 * np.pi * width_mm / 0.018)) / (np.pi**2 * width_mm * 1e-3)
    y, _ = uniform_cells(FREE, 0, width_mm, 6.0, 6.0, 40, conductivity)
    assert (wb.ETA0 / y).real == pytest.approx(per_metre * pitch_mm(1.0, 40) * 1e-3, rel=within)
