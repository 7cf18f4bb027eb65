"""One feed between bare plates, against finite elements and closed forms."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

import workbench as wb
from workbench.engine.feeds import junction
from workbench.engine.feeds.junction import junction_of


def bare(feed, height_mm, core=None, frequency=10e9):
    return wb.Design([], [core or wb.Medium()], frequency=frequency, feeds=[feed], height_mm=height_mm)


@pytest.mark.parametrize(
    ("feed", "height_mm", "core"),
    [
        (wb.CoaxFeed(), 5, wb.Medium()),
        (wb.CoaxFeed(), 12, wb.Medium()),
        (wb.CoaxFeed(0, 0, 0.3, 2.5, 1.0), 1, wb.Medium(3.5 - 0.4j, 1.3)),
    ],
)
def test_the_junction_agrees_with_finite_elements(feed, height_mm, core):
    pytest.importorskip("skfem")
    from tests.engine.feeds.elements import reflection

    design = bare(feed, height_mm, core)
    sizes = feed.pin_radius_mm, feed.shield_radius_mm, height_mm, 1e3 * design.wavelength
    s11, per_volt = reflection(*sizes, feed.eps, core.eps, core.mu)
    found = junction_of(design, 0)
    assert abs(found.reflection - s11) < 1e-5
    assert found.launch == pytest.approx(1e3 * per_volt * np.sqrt(2 * feed.impedance), rel=1e-5)


@pytest.mark.parametrize(("n", "height_mm", "core"), [(1, 3, wb.Medium()), (2, 1.5, wb.Medium(3.5 - 0.4j, 1.3))])
def test_higher_orders_agree_with_edge_elements(n, height_mm, core):
    pytest.importorskip("skfem")
    from tests.engine.feeds.elements import scattering

    design = bare(wb.CoaxFeed(), height_mm, core)
    expected = scattering(n, 0.635, 2.05, height_mm, 1e3 * design.wavelength, 2.0, core.eps, core.mu, cells=14)
    assert junction_of(design, 0).scattering[n] == pytest.approx(expected, rel=1e-3)


def test_close_plates_load_the_cable_as_a_radial_line():
    """For h ≪ b − a it is the inductance of the aperture, in series with jηh/(2πb) · H₀⁽²⁾(kb)/H₁⁽²⁾(kb)."""
    feed = wb.CoaxFeed()
    design = bare(feed, 0.01)
    kb = 2 * np.pi * feed.shield_radius_mm / (1e3 * design.wavelength)
    line = 1j * wb.ETA0 * 0.01 / (2 * np.pi * feed.shield_radius_mm)
    line *= special.hankel2(0, kb) / special.hankel2(1, kb) + kb * np.log(feed.shield_radius_mm / feed.pin_radius_mm)
    s11 = junction_of(design, 0).reflection
    assert feed.impedance * (1 + s11) / (1 - s11) == pytest.approx(line, rel=1e-2)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.floats(0.05, 1), st.floats(1.1, 4), st.floats(0.1, 6), st.floats(1, 3), st.floats(1, 5), st.floats(1e8, 1e10))
def test_a_lossless_junction_is_unitary_and_reciprocal(pin, ratio, height_mm, cable, eps, frequency):
    design = bare(wb.CoaxFeed(0, 0, pin, pin * ratio, cable), height_mm, wb.Medium(eps), frequency)
    found = junction_of(design, 0)
    root_watts = np.sqrt(design.wavelength * 1e-3 * height_mm / (np.pi * wb.ETA0))  # of H₀, and J₀ is half of each
    s = np.array(
        [[found.reflection, 2 * found.pickup / root_watts], [found.launch * root_watts, 1 + 2 * found.scattering[0]]]
    )
    assert np.abs(s.conj().T @ s - np.eye(2)).max() < 1e-10
    assert abs(s[0, 1] - s[1, 0]) < 1e-10
    assert np.abs(1 + 2 * found.scattering[1:]) == pytest.approx(1, abs=1e-10)


@pytest.mark.parametrize("core", [wb.Medium(), wb.Medium(4 - 1j)])
def test_the_stated_error_covers_the_change_with_four_times_the_modes(core, monkeypatch):
    usual = junction_of(bare(wb.CoaxFeed(), 3, core), 0)
    monkeypatch.setattr(junction, "_CABLE_MODES", (48, 96, 192, 384))
    monkeypatch.setattr(junction, "_junction", junction._junction.__wrapped__)
    finer = junction_of(bare(wb.CoaxFeed(), 3, core), 0)
    assert abs(usual.reflection - finer.reflection) < 1e-7
    assert 2 * np.abs(usual.scattering - finer.scattering).max() < usual.error < 1e-5


@pytest.mark.parametrize("eps", [-2, -3, -4])
def test_an_edge_that_has_no_finite_field_is_refused(eps):
    with pytest.raises(wb.DesignError, match="does not converge"):
        wb.solve(bare(wb.CoaxFeed(), 3, wb.Medium(eps)), wb.Port(0))
