"""Sweeps of S-parameters. A shunt y between matched ports has S21 = 2/(2 + y) and S11 = S21 − 1."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench as wb
from tests.tables import DEGREES, EXPECTED, INPUTS, Y2, Y, assert_sheets, saved, text_of
from workbench.realization.extraction import admittance_from_entries

pytestmark = pytest.mark.filterwarnings("error")

GAPS, CELLS = [0.2, 0.3, 0.5], np.array([0.02 + 2j, 0.01 + 1.2j, 0.5j])
PARTS = {
    "whole": lambda s: [s],
    "parts": lambda s: [s.real, s.imag],
    "polar": lambda s: [abs(s), np.angle(s, deg=True)],
    "radians": lambda s: [abs(s), np.angle(s)],
    "dB": lambda s: [20 * np.log10(abs(s)), np.angle(s, deg=True)],
}
FLOQUET = "S(FloquetPort2:1,FloquetPort1:1)"
HEADERS = [
    ("emw.S21 (1)", "whole", "21"),
    ("S-parameter, 11 component (1)", "whole", "11"),
    ("real(comp1.ewfd.S11) (1);imag(comp1.ewfd.S11) (1)", "parts", "11"),
    ("abs(emw.S21) (1);arg(emw.S21) (rad)", "radians", "21"),
    ("emw.S21dB (dB);arg(emw.S21) (deg)", "dB", "21"),
    ("S-parameter, dB, 21 component (dB);arg(emw.S21) (°)", "dB", "21"),
    (f"dB({FLOQUET}) [];cang_deg({FLOQUET}) [deg]", "dB", "21"),
    (f"mag({FLOQUET}) [];ang_rad({FLOQUET}) [rad]", "radians", "21"),
    ("dB20(S(1,1)) [] - Freq='10GHz';ang_deg(S(1,1)) [deg] - Freq='10GHz'", "dB", "11"),
    ("re(S(Top:2,Bottom:2)) [];im(S(Top:2,Bottom:2)) []", "parts", "21"),
    ("re(St(in_T1,in_T1)) [];im(St(in_T1,in_T1)) []", "parts", "11"),
    ("S2,1 [Real Part];S2,1 [Imaginary Part]", "parts", "21"),
    ("SZmax(1),Zmin(1) [Magnitude in dB];SZmax(1),Zmin(1) [Phase in Degrees]", "dB", "21"),
    ("SZmax(1),Zmax(1) [Re];SZmax(1),Zmax(1) [Im]", "parts", "11"),
    ("S2(1),1(1)/abs,dB;S2(1),1(1)/arg,degrees", "dB", "21"),
    ("S1,1/abs,linear;S1,1/arg,degrees", "polar", "11"),
    ("S21 (dB);S21 (deg)", "dB", "21"),
    ("|S21|;∠S21 (°)", "polar", "21"),
    ("|S₂₁| (dB);phase S₂₁ (deg)", "dB", "21"),
    ("S21 (dB);Phase (deg)", "dB", "21"),
    ("S21 magnitude;S21 angle (deg)", "polar", "21"),
    ("s12_re;s12_im", "parts", "21"),
    ("ReS22;ImS22", "parts", "11"),
    ("S21_dB;S21_phase_deg", "dB", "21"),
    ("S21_mag;S21_deg", "polar", "21"),
]


def sweep(first, headers, points, y, form, entry):
    return text_of(f"{first};{headers}", points, *PARTS[form](2 / (2 + y) - (entry == "11")), separator=";")


@pytest.mark.parametrize(("headers", "form", "entry"), HEADERS)
def test_against_size_and_against_angle(tmp_path, headers, form, entry):
    (gaps,) = wb.read_cell_table(saved(tmp_path, sweep("gap (mm)", headers, GAPS, CELLS, form, entry)))
    assert gaps.y == pytest.approx(CELLS, abs=1e-9)
    text = sweep("phi (deg)", headers, DEGREES, Y * wb.ETA0, form, entry)
    assert_sheets(wb.read_profiles(saved(tmp_path, text), K=2), EXPECTED[0])


@pytest.mark.parametrize("name", ["s21_sweep.csv", "s21_sweep_hfss.csv"])
def test_exports_of_known_gaps(name):
    (gaps,) = wb.read_cell_table(INPUTS / name)
    assert (gaps.shape, gaps.sizes) == ("gap", (0.15, 0.25, 0.4))
    assert np.array(gaps.y) / wb.ETA0 == pytest.approx([5.25e-3j, 4.11e-3j, 3.13e-3j], abs=1e-9)


def test_each_sheet_has_its_own_s_parameters(tmp_path):
    inner, outer = (2 / (2 + y * wb.ETA0) for y in (Y, Y2))
    text = text_of("phi (deg),S21 outer,S11 outer,S21 inner", DEGREES, outer, outer - 1, inner)
    assert_sheets(wb.read_profiles(saved(tmp_path, text), K=2), EXPECTED)


def test_the_reference_is_given_or_stands_in_a_column(tmp_path):
    s21 = 2 / (2 + CELLS * 50 / wb.ETA0)
    path = saved(tmp_path, text_of("gap (mm),S21", GAPS, s21))
    assert wb.read_cell_table(path, reference=50)[0].y == pytest.approx(CELLS)
    for names in ("Ref.Imp. [Re],Ref.Imp. [Im]", "re(Zo(1)) [ohm],im(Zo(1)) [ohm]"):
        path = saved(tmp_path, text_of(f"gap (mm),S21,{names}", GAPS, s21, [50] * 3, [0] * 3))
        assert wb.read_cell_table(path)[0].y == pytest.approx(CELLS)


def test_ports_at_a_distance_in_the_other_time_convention(tmp_path):
    s21 = 2 / (2 + CELLS) * np.exp(-2j * np.pi * 12 / 29.9792458)
    path = saved(tmp_path, text_of("gap (mm),S21", GAPS, s21.conj()))
    (gaps,) = wb.read_cell_table(path, conjugate=True, distances_mm=[5, 7], frequency=10e9)
    assert gaps.y == pytest.approx(CELLS)
    with pytest.raises(wb.DesignError, match="give `frequency`"):
        wb.read_cell_table(path, distances_mm=6)
    with pytest.warns(wb.GainWarning, match="where the ports are"):
        wb.read_cell_table(path)


@given(st.floats(-5, 5).filter(lambda b: abs(b) > 0.01), st.sets(st.sampled_from(["11", "21", "12", "22"]), min_size=1))
def test_any_entries_give_what_the_whole_matrix_gives(b, names):
    # The engine's S matrix of a uniform ring between ports 0.2 λ away.
    s = wb.s_matrix(wb.Design([wb.Sheet(0.3), wb.Sheet(0.5, 0.1 + 1j * b), wb.Sheet(0.7)]), M=0).values
    setting = {"radius_mm": 14.9896229, "distances_mm": 5.99584916}
    entries = {name: s[None, int(name[0]) - 1, int(name[1]) - 1] for name in names}
    y, doubts = admittance_from_entries(entries, 10e9, **setting)
    assert (y.item(), doubts) == (pytest.approx(0.1 + 1j * b), [])
    assert y.item() == pytest.approx(wb.extract_admittance(s, 10e9, **setting).y.item())


def test_s11_and_s21_that_no_sheet_gives_are_doubted(tmp_path):
    s21 = 2 / (2 + CELLS)
    with pytest.warns(wb.TableWarning, match="not a purely electric sheet"):
        wb.read_cell_table(saved(tmp_path, text_of("gap (mm),S11,S21", GAPS, 0.8 * (s21 - 1), s21)))


def test_a_named_admittance_is_preferred(tmp_path):
    path = saved(tmp_path, text_of("gap (mm),S21,Y (normalised)", GAPS, CELLS / 9, CELLS))
    with pytest.warns(wb.TableWarning, match="'S21' not read"):
        assert wb.read_cell_table(path)[0].y == pytest.approx(CELLS)


@pytest.mark.parametrize(
    ("headers", "form"),
    [
        ("real(emw.Ez) (1);imag(emw.Ez) (1)", "parts"),
        ("Gamma (1)", "whole"),
        ("E_z (1)", "whole"),
        ("Electric field, y component (1)", "whole"),
        ("re(surface current) (1);im(surface current) (1)", "parts"),
        ("re(Y(2,1)) [mSie];im(Y(2,1)) [mSie]", "parts"),
        ("T (1)", "whole"),
        ("real(t) (1);imag(t) (1)", "parts"),
        ("real(r) (1);imag(r) (1)", "parts"),
        ("emw.Zport_1 (Ω)", "whole"),
        ("Z_in (ohm)", "whole"),
        ("re(Zin) [ohm];im(Zin) [ohm]", "parts"),
        ("Lumped port impedance (Ω)", "whole"),
        ("sigma (S)", "whole"),
        ("emw.S31 (1)", "whole"),
        ("S(FloquetPort2:2,FloquetPort1:1) []", "whole"),
        ("S21^2 (1)", "whole"),
        ("S11/S21 (1)", "whole"),
        ("2/S21-2 (1)", "whole"),
        ("1-S21 (1)", "whole"),
        ("abs(S21)^2 (1);arg(S21) (deg)", "polar"),
        ("dB(S21);ang_deg(S11) [deg]", "dB"),
        ("mag(S21);ang_deg(S21) [deg]", "dB"),
        ("S21;other", "polar"),
        ("re(S21);other", "parts"),
    ],
)
def test_what_is_not_understood_is_never_a_sheet_value(tmp_path, headers, form):
    with pytest.raises(wb.DesignError, match=r"sheet value|half of a value|negative values|scaled"):
        wb.read_cell_table(saved(tmp_path, sweep("gap (mm)", headers, GAPS, CELLS, form, "21")))
    with pytest.raises(wb.DesignError, match=r"sheet value|half of a value|negative values|scaled"):
        wb.read_profiles(saved(tmp_path, sweep("phi (deg)", headers, DEGREES, Y * wb.ETA0, form, "21")))


def test_the_caller_may_vouch_for_a_name(tmp_path):
    path = saved(tmp_path, text_of("phi (deg),sigma (S)", DEGREES, Y))
    for options in ({"quantity": "Y"}, {"columns": ["sigma"]}):
        assert_sheets(wb.read_profiles(path, K=2, **options), EXPECTED[0])
