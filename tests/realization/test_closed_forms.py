"""The closed forms against an exact solution and against a Floquet method of moments written here."""

import numpy as np
import pytest
from scipy.special import jv

import workbench as wb
from workbench.realization import closed_forms
from workbench.realization.shapes import shape_named

AIR = ([(np.inf, wb.Medium())],) * 2


def board(thickness, eps):
    return [(thickness, wb.Medium(eps)), (np.inf, wb.Medium())], AIR[0]


def floquet(shape, size, period, thickness=1.0, eps=1.0):
    """η₀B of a grid on a slab, by Galerkin's method with Chebyshev functions that have the edge singularity."""
    k0, kn = 2 * np.pi, 2 * np.pi * np.arange(1, 8001) / period
    decay = [np.sqrt(kn**2 - k0**2 * e) for e in (1, eps)]
    air, slab = (k0 * e / g if shape == "gap" else -g / k0 for e, g in zip((1, eps), decay, strict=True))
    depth = np.tanh(decay[1] * thickness)
    both = air + slab * (air + slab * depth) / (slab + air * depth)
    kernel = both if shape == "gap" else -1 / both
    spectra = np.array([(-1) ** p * jv(2 * p, kn * size / 2) for p in range(5)])
    # Beyond the last harmonic each product of spectra averages 2/(πk·size) and the kernel falls as 1/k.
    tail = kernel[-1] * 2 / (np.pi * kn[-1] * size) * kn.size
    value = 1 / np.linalg.inv(2 * ((spectra * kernel) @ spectra.T + tail))[0, 0]
    return value if shape == "gap" else -1 / value


def closed(shape, size, period, sides):
    return shape_named(shape).susceptance(np.array([size]), period, sides).item()


@pytest.mark.parametrize(("period", "bound"), [(0.02, 2e-4), (0.1, 0.005), (0.25, 0.03)])
def test_weinsteins_half_open_grating(period, bound):
    # Exact for strips and gaps of equal width: η₀B = 2 tan θ across the strips, and −2 cot θ along them by Babinet.
    # The series for θ is Weinstein's, as quoted in the symmetric strip example of the PSSFSS documentation.
    n = np.arange(1, 200_000)
    theta = np.sum(np.arcsin(period / (2 * n - 1)) - np.arcsin(period / (2 * n)))
    for shape, exact in (("gap", 2 * np.tan(theta)), ("strip", -2 / np.tan(theta))):
        assert closed(shape, period / 2, period, AIR) == pytest.approx(exact, rel=bound)
        assert floquet(shape, period / 2, period) == pytest.approx(exact, rel=2e-5)


@pytest.mark.parametrize("shape", ["gap", "strip"])
@pytest.mark.parametrize("share", [0.02, 0.1, 0.5, 0.9])
@pytest.mark.parametrize(("period", "bound"), [(0.1, 0.01), (0.219, 0.035)])
def test_grids_on_the_thin_board(shape, share, period, bound):
    thickness = 0.203 / 29.98
    assert closed_forms.electrical_period(period, board(thickness, 3.55)) <= closed_forms.MAX_PERIOD
    found = closed(shape, share * period, period, board(thickness, 3.55))
    assert found == pytest.approx(floquet(shape, share * period, period, thickness, 3.55), rel=bound)


def test_an_unknown_shape_is_refused():
    with pytest.raises(wb.DesignError, match="shape is 'meander': choose from gap, strip"):
        closed("meander", 0.01, 0.1, AIR)


def test_a_thick_board_gives_the_published_mean_permittivity():
    published = 4 * 0.1 * (3.55 + 1) / 2 * np.log(1 / np.sin(np.pi * 0.01 / 0.2))
    assert closed("gap", 0.01, 0.1, board(5, 3.55)) == pytest.approx(published, rel=1e-12)
    assert closed("gap", 0.01, 0.1, board(1e-7, 3.55)) < published
