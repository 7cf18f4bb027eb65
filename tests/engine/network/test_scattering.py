"""The stable S matrix, against the paper's equations in 60 digits or more and against conservation laws."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench as wb
from tests.devices import PAPER_GEOMETRIES, random_design, random_profile
from workbench.engine import network

POLARIZATIONS = pytest.mark.parametrize("polarization", ["TM", "TE"])


def printed_s_matrix(design, modes):
    """Equations (11) to (57) as printed, for electric sheets, with c² = πρ(Y⁺ + Y⁻). It uses no engine code."""
    n, tm = len(modes), design.polarization == "TM"

    def waves(medium, radius):
        """Tangential E and H of H⁽²⁾ and of H⁽¹⁾, each a list over modes."""
        x = 2 * mp.pi * mp.sqrt(mp.mpc(medium.eps) * medium.mu) * radius
        eta = wb.ETA0 * mp.sqrt(mp.mpc(medium.mu) / medium.eps)
        for hankel in (mp.hankel2, mp.hankel1):
            value = [hankel(m, x) for m in modes]
            slope = [hankel(m - 1, x) - m / x * h for m, h in zip(modes, value, strict=True)]
            yield (value, [-1j * s / eta for s in slope]) if tm else ([1j * eta * s for s in slope], value)

    def joined(a, b, c, d):
        return mp.matrix(np.block([[np.array(q.tolist()) for q in row] for row in ((a, b), (c, d))]).tolist())

    def port(medium, radius):
        (e_out, h_out), (e_in, h_in) = waves(medium, radius)
        outward, inward = np.divide(h_out, e_out), np.divide(h_in, e_in)
        total = (inward - outward) * (1 if tm else -1)
        c = mp.diag([mp.sqrt(mp.pi * radius * design.wavelength * y) for y in total])
        return joined(one, one, mp.diag(list(outward)), mp.diag(list(inward))), c, e_out + e_in

    one, zero, w, ports = mp.eye(n), mp.zeros(n), mp.eye(2 * n), []
    for i, sheet in enumerate(design.sheets):
        inside, outside = (port(design.media[i + side], mp.mpf(sheet.radius)) for side in (0, 1))
        if ports:
            w *= mp.diag(list(np.divide(ports[-1][2], inside[2])))
        y, mixing = sheet.electric or wb.Profile(), mp.zeros(n)
        for row, column in np.ndindex(n, n):
            if (k := modes[column] - modes[row]) == 0:
                mixing[row, column] = y.p0
            elif abs(k) <= y.K:
                mixing[row, column] = (y.q[abs(k) - 1] + np.sign(k) * y.r[abs(k) - 1] / 1j) / 2
        w *= inside[0] ** -1 * joined(one, zero, (-1 if tm else 1) * mixing / wb.ETA0, one) * outside[0]
        ports += [inside, outside]
    i1, i2 = ports[0][1] ** -1, ports[-1][1] ** -1
    left = joined(zero, -w[:n, :n] * i2, i1, -w[n:, :n] * i2)
    return np.array((left**-1 * joined(-i1, w[:n, n:] * i2, zero, w[n:, n:] * i2)).tolist(), complex)


def unitarity_defect(s):
    return np.abs(s.values.conj().T @ s.values - np.eye(len(s))).max()


@POLARIZATIONS
@pytest.mark.parametrize(
    "media",
    [
        None,
        [wb.Medium(2), wb.Medium(3 - 0.1j), wb.Medium(1, 2), wb.Medium(1.5)],
        [wb.Medium(2 - 1j), wb.Medium(), wb.Medium(), wb.Medium(3 - 0.5j, 1 - 0.2j)],
    ],
    ids=["air", "dielectrics", "lossy ports"],
)
def test_matches_the_printed_equations_where_double_precision_cannot(polarization, media):
    design = random_design((0.01, 0.03, 0.2), 2, media=media, polarization=polarization)
    with mp.workdps(60):
        expected = printed_s_matrix(design, list(range(-4, 5)))
    np.testing.assert_allclose(wb.s_matrix(design, 4), expected, atol=1e-11)
    with pytest.warns(wb.PrecisionWarning):
        wb.wave_matrix(design, 4)


@POLARIZATIONS
def test_bare_sheets_in_front_of_a_uniform_one_are_transparent_at_every_order(polarization):
    design = wb.Design([wb.Sheet(0.001), wb.Sheet(1.0, 0.7j), wb.Sheet(1.2)], polarization=polarization)
    s = wb.s_matrix(design, 70)  # H₇₀ falls by 1e-210 from the first sheet to the second
    for m in (0, -5, 8):
        with mp.workdps(70):
            expected = printed_s_matrix(design, [m])
        both = [f"inner {m}", f"outer {m}"]
        np.testing.assert_allclose(s.sel(row=both, column=both), expected, atol=1e-11)
    assert unitarity_defect(s) < 1e-11


@POLARIZATIONS
def test_five_lossless_sheets_are_unitary_at_M_90(polarization):
    s = wb.s_matrix(random_design(*PAPER_GEOMETRIES["multifunctional"], polarization=polarization), M=90)
    assert s.shape == (362, 362)
    assert unitarity_defect(s) < 1e-11


def test_orders_whose_hankel_functions_overflow_are_reflected():
    s = wb.s_matrix(random_design((0.016, 0.5), 2), 130)
    assert unitarity_defect(s) < 1e-10
    assert s.sel(row="inner 130", column="inner 130").item() == pytest.approx(-1)


lossless_media = st.builds(wb.Medium, st.floats(1, 6), st.floats(1, 2)) | st.just(wb.Medium(-2, -1.5))


@given(
    st.integers(0, 1000),
    st.sampled_from(["TM", "TE"]),
    st.integers(0, 30),
    lossless_media | st.just(wb.PEC),
    st.lists(lossless_media, min_size=3, max_size=3),
)
def test_any_lossless_design_is_unitary_and_reciprocal(seed, polarization, M, core, media):
    rng = np.random.default_rng(seed)
    sheets = [
        wb.Sheet(radius, random_profile(rng, 2), random_profile(rng, 1), random_profile(rng, 3, unit=1))
        for radius in np.cumsum(rng.uniform(0.05, 0.6, 3))
    ]
    sheets[1] = sheets[1].replace(electric=wb.SteppedProfile(1j * rng.standard_normal(7)))
    s = wb.s_matrix(wb.Design(sheets, [core, *media], polarization), M)
    assert unitarity_defect(s) < 1e-10
    assert wb.is_reciprocal(s, 1e-10)


@POLARIZATIONS
@pytest.mark.parametrize("core", [wb.Medium(2), wb.PEC, wb.Medium(3 - 1j), wb.Medium(1 - 1e6j)])
def test_s_relates_the_power_waves_of_a_solved_field(polarization, core):
    rng = np.random.default_rng(1)
    sheets = [wb.Sheet(r, random_profile(rng, 2), 0.1 + 0.2j, random_profile(rng, 1, unit=1)) for r in (0.7, 1.0)]
    design = wb.Design(sheets, [core, wb.Medium(2.5), wb.Medium()], polarization)
    result = wb.solve(design, wb.PlaneWave(0.4), M=7)
    inner, outer = result.sel(layer=0, radius=0.7), result.sel(layer=2, radius=1.0)
    c1, c2 = (0 if core is wb.PEC else network.port_waves(design, 7, 0.7, 0).c), network.port_waves(design, 7, 1.0).c
    arriving = np.concatenate([c1 * inner.E_plus.fillna(0), c2 * outer.E_minus])
    leaving = np.concatenate([c1 * inner.E_minus.fillna(0), c2 * outer.E_plus])
    np.testing.assert_allclose(wb.s_matrix(design, 7).values @ arriving, leaving, atol=1e-11 * abs(leaving).max())


def test_a_conducting_core_shorts_the_inner_port():
    s = wb.s_matrix(wb.Design([wb.Sheet(0.5), wb.Sheet(0.7, 1j)], [wb.PEC, wb.Medium(), wb.Medium()]), 3)
    np.testing.assert_array_equal(s.values[:7], -np.eye(7, 14))


def test_an_opaque_sheet_has_an_s_matrix_and_no_other():
    design = wb.Design([wb.Sheet(1.0, magnetoelectric=2)])
    assert abs(network.block(wb.s_matrix(design, 3), "outer", "inner")).max() < 1e-14
    with pytest.raises(wb.DesignError, match="opaque"):
        wb.abcd_matrix(design, 3)
