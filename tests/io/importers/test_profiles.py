"""Layouts of tables, and the fit."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench as wb
from tests.devices import random_profile
from tests.tables import CLEAN, DEGREES, EXPECTED, Y2, Y, assert_sheets, saved, siemens, text_of
from workbench.io.importers.fitting import fit_profile

pytestmark = pytest.mark.filterwarnings("error")

PAIRS = (DEGREES, Y.real, Y.imag, Y2.real, Y2.imag)
STACKED = (np.tile(DEGREES, 2), np.concatenate([Y, Y2]))
A, B = EXPECTED / wb.ETA0
SPECTRUM = [-0.25e-3, (A[1] - 1j * A[3]) / 2, A[0], (A[1] + 1j * A[3]) / 2, 0.25e-3]
TWO_SHEETS = {
    "numbered": text_of("phi (deg),G1 (S),B1 (S),G2 (S),B2 (S)", *PAIRS),
    "numbered backwards": text_of("B_10 (S),G_10 (S),B_9 (S),G_9 (S),phi (deg)", *PAIRS[::-1]),
    "parts apart": text_of("phi (deg),G 1 (S),G 2 (S),B 1 (S),B 2 (S)", DEGREES, Y.real, Y2.real, Y.imag, Y2.imag),
    "repeated headers": text_of("phi (deg),G (S),B (S),G (S),B (S)", *PAIRS),
    "grouped": text_of("phi (deg),Sheet 1,,Sheet 2,\n,G (S),B (S),G (S),B (S)", *PAIRS),
    "quantity above": text_of(",Y (S),\nphi (deg),first,second", DEGREES, Y, Y2),
    "named": text_of("phi (deg),outer (S),inner (S)", DEGREES, Y2, Y),
    "lettered": text_of("phi (deg),Y_a (S),Y_b (S)", DEGREES, Y, Y2),
    "parameters": text_of("phi (deg),Y (S) @ r=2.2,Y (S) @ r=1.6", DEGREES, Y2, Y),
    "mixed families": text_of("phi (deg),Y1 (S),Z2 (ohm)", DEGREES, Y, 1 / Y2),
    "edges of cells": text_of("phi start (deg),phi end (deg),Y1 (S),Y2 (S)", DEGREES - 7, (DEGREES + 7) % 360, Y, Y2),
    "units twice": text_of("radius (mm),phi (deg),Y (S)\nmm,-,S", [66] * 24 + [48] * 24, *(c[::-1] for c in STACKED)),
    "numbers in brackets": text_of("phi,Y (1),Y (2)\ndeg,S,S", DEGREES, Y, Y2),
    "in French": text_of("Angle (degrés),Y1 (S),Y2 (S)", DEGREES, Y, Y2),
    "an angle each": text_of("phi (deg),Y (S),phi (rad),Y (S)", DEGREES, Y, np.radians(DEGREES[::-1]), Y2[::-1]),
    "long": text_of("Sheet,phi (deg),Y (S)", ["Top"] * 23 + ["top "] + ["bottom"] * 24, *STACKED),
    "long, merged labels": text_of("layer,phi (deg),Y (S)", ["1"] + [""] * 23 + ["2"] + [""] * 23, *STACKED),
    "long by radius": text_of("radius (mm),phi (deg),Y (S)", [66] * 24 + [48] * 24, *(c[::-1] for c in STACKED)),
    "coefficients by order": text_of(
        "sheet,k,q (S),r (S)", [1, 1, 1, 2, 2], [0, 1, 2, 0, 1], [*A[:3], *B[:2]], ["", *A[3:], 0, B[3]]
    ),
    "coefficients by sheet": text_of("p0 (S),q1 (S),q2 (S),r1 (S),r2 (S)", *np.transpose([A, B])),
    "coefficients by name": text_of("term,Y1 (S),Y2 (S)", ["p0", "q_1", "q_2", "r_1", "r_2"], A, B),
    "coefficients in parts": text_of(
        "k,G1 cos (S),B1 cos (S),B1 sin (S),Y2 cos (S),Y2 sin (S)",
        *(range(3), A[:3].real, A[:3].imag, [0, *A[3:].imag], B[:3], [0, *B[3:]]),
    ),
    "exponentials": text_of("m,c1 (S),c2 (S)", range(-2, 3), SPECTRUM, [0, -1j * B[3] / 2, B[0], 1j * B[3] / 2, 0]),
}


@pytest.mark.parametrize("layout", TWO_SHEETS)
def test_two_sheets(tmp_path, layout):
    profiles = wb.read_profiles(saved(tmp_path, TWO_SHEETS[layout]), K=2)
    assert isinstance(profiles, list)
    assert_sheets(profiles, EXPECTED)
    assert max(profiles.errors) < 1e-10


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (text_of("", *PAIRS), {"unit": "S", "angle_unit": "deg", "quantity": "G,B"}),
        (text_of("", DEGREES, 1 / Y, 1 / Y2), {"unit": "ohm", "angle_unit": "deg"}),
        (text_of("phi,1,2", DEGREES, Y * wb.ETA0, Y2 * wb.ETA0), {"unit": "normalised", "angle_unit": "deg"}),
        (text_of("phi (deg),a,b,c", DEGREES, Y, DEGREES, Y2), {"unit": "S", "columns": ["A", 4]}),
        (text_of("phi (deg),Y1 (S),Y2 (S)", DEGREES, Y.conj(), Y2.conj()), {"conjugate": True}),
    ],
)
def test_arguments_supply_what_the_table_leaves_out(tmp_path, text, options):
    assert_sheets(wb.read_profiles(saved(tmp_path, text), K=2, **options), EXPECTED)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"unit": "S"}, "gives its own"),
        ({"angle_unit": "rad"}, "is in deg"),
        ({"unit": "mm"}, "unit is 'mm'"),
        ({"quantity": "Q"}, "quantity is 'Q'"),
        ({"columns": ["X"]}, "columns has 'X'"),
        ({"worksheet": "a"}, "not a workbook"),
        ({"K": -1}, "K is -1"),
        ({"K": 12}, "needs 25 different angles and there are 24.*at most 11"),
    ],
)
def test_arguments_that_do_not_fit_the_table(tmp_path, options, message):
    with pytest.raises(wb.DesignError, match=message):
        wb.read_profiles(saved(tmp_path, CLEAN), **options)


@pytest.mark.parametrize(
    "degrees",
    [np.arange(-180, 181, 20), np.arange(360, -1, -30), np.random.default_rng(0).uniform(-180, 180, 30)],
    ids=["both ends", "descending", "scattered"],
)
def test_any_angles(tmp_path, degrees):
    path = saved(tmp_path, text_of("phi (deg),Y (S)", degrees, siemens(degrees)))
    assert_sheets(wb.read_profiles(path, K=2), EXPECTED[0])
    assert_sheets(wb.read_profiles(path), EXPECTED[0])


@given(st.integers(0, 8), st.integers(0, 2**16))
def test_a_series_is_recovered_from_jittered_shuffled_samples(K, seed):
    rng = np.random.default_rng(seed)
    profile, count = random_profile(rng, K, unit=0.3 + 1j), 2 * K + 1 + rng.integers(3, 9)
    phi = rng.permutation((np.arange(count) + rng.uniform(-0.3, 0.3, count)) * 2 * np.pi / count - rng.uniform(0, 6))
    assert_sheets([fit_profile(phi, profile(phi), K).profile], profile.coefficients)


@pytest.mark.parametrize(
    ("degrees", "within"), [(np.arange(0, 361, 10), 1e-9), (np.r_[0:90:0.25, 90:360:2], 1e-3)], ids=["ends", "uneven"]
)
def test_a_poor_fit_is_the_fourier_projection_and_says_how_poor(tmp_path, degrees, within):
    # 1 + cos 3φ has mean square 3/2, of which 1/2 lies beyond K = 2.
    path = saved(tmp_path, text_of("phi (deg),B (normalised)", degrees, 1 + np.cos(3 * np.radians(degrees))))
    with pytest.warns(wb.TableWarning, match=r"sheets\.csv: sheet 1 is 57\.7% from its table"):
        profiles = wb.read_profiles(path, K=2)
    assert profiles.errors == pytest.approx([np.sqrt(1 / 3)], abs=within)
    assert profiles[0].coefficients == pytest.approx([1j, 0, 0, 0, 0], abs=within)
    assert profiles.summary == "sheet 1: K = 2, fit error 5.8e-01"


def test_steps_drawn_with_each_edge_twice_are_not_stacked_sheets(tmp_path):
    degrees, values = np.repeat(np.arange(0, 361, 90), 2)[1:-1], np.repeat([1, 2, 4, 1.5], 2)
    with pytest.warns(wb.TableWarning, match="from its table"):
        profiles = wb.read_profiles(saved(tmp_path, text_of("phi (deg),B (normalised)", degrees, values)), K=0)
    assert_sheets(profiles, [2.125j])


def test_samples_closer_than_any_tolerance_are_still_different_angles():
    phi = np.linspace(0, 2 * np.pi, 100_000)
    assert_sheets([fit_profile(phi, siemens(np.degrees(phi)) * wb.ETA0, 2).profile], EXPECTED[0])


def test_cutting_coefficients_off_reports_the_same_error(tmp_path):
    with pytest.warns(wb.TableWarning, match=r"57\.7%"):
        wb.read_profiles(saved(tmp_path, "k,q (normalised)\n0,1j\n3,1j"), K=2)


def test_reactance_coefficients_are_inverted_as_a_function(tmp_path):
    # 1/(5 + 4 cos φ) = (1 + 2 Σ (−1/2)^k cos kφ)/3, the Poisson kernel.
    [profile] = wb.read_profiles(saved(tmp_path, "term,X (ohm)\np0,500\nq1,400"), K=12)
    series = -1j * wb.ETA0 / 300 * np.r_[1, 2 * (-0.5) ** np.arange(1, 13), np.zeros(12)]
    assert_sheets([profile], series)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (text_of("phi (deg),Y (S)", DEGREES[:13], Y[:13]), "no value in the 180° that follow 180°"),
        (text_of("phi (deg),Y (S)", [0, 0.01, 120, 120.01, 240], Y[:5]), "too unevenly spread"),
        (text_of("phi (deg),Y (S)", *STACKED), "column named 'sheet'"),
        (text_of("Freq (GHz),phi (deg),Y (S)", [9] * 24 + [10] * 24, *STACKED), "2 frequencies"),
        (text_of("phi (deg),X (ohm)", DEGREES, DEGREES), "row 2 of column 'X .* is zero"),
        (text_of("sheet,phi (deg),Y (S)", range(65), range(65), [1j] * 65), "the limit is 64"),
        (text_of("phi (deg),Zm (ohm)", DEGREES, Y), "`kind`"),
        ("k,q (S),r (S)\n0,1j,1j", "r of order 0"),
        ("k,q (S)\n1,1j\n1,2j", "order 1 a second time"),
        ("k,q (S)\n0.5,1j", "row 2 of column 'k' is 0.5"),
        ("k,B (S)\n0,1\n1,2", "which coefficient"),
        ("k,q (mS)\n0,1\n1,2", "`quantity`"),
        ("term,X (ohm)\np0,100\nq1,400", "passes through zero"),
    ],
)
def test_what_cannot_be_fitted_is_refused(tmp_path, text, message):
    with pytest.raises(wb.DesignError, match=message):
        wb.read_profiles(saved(tmp_path, text), K=2)


def test_gain_is_flagged_and_not_conjugated(tmp_path):
    with pytest.warns(wb.GainWarning, match="`conjugate`"):
        profiles = wb.read_profiles(saved(tmp_path, text_of("phi (deg),Y (S)", DEGREES, -Y.conj())), K=2)
    assert_sheets(profiles, -EXPECTED[0].conj())


@pytest.mark.parametrize(
    ("text", "message", "expected"),
    [
        (text_of("phi (deg),Y (S)", DEGREES, ["", *Y[1:]]), "left out.*row 2", EXPECTED[0]),
        (text_of("phi (deg),Y (S),outer", DEGREES, Y, Y2), "'outer' not read", EXPECTED[0]),
        (text_of("phi (deg),Y (S),re(Ez) (V/m)", DEGREES, Y, Y2.real), r"re\(Ez\).* not read", EXPECTED[0]),
        (text_of("phi (deg),Y (S),Zm (ohm)", DEGREES, Y, Y2), "magnetic columns were not read", EXPECTED[0]),
        (text_of("phi (deg),Y (S),Z (ohm)", DEGREES, Y, 1 / Y2), "read as two sheets", EXPECTED),
        (text_of("phi (deg),Y (S)", DEGREES, Y.imag), "purely resistive", EXPECTED[0].imag),
    ],
)
def test_nothing_is_passed_over_silently(tmp_path, text, message, expected):
    with pytest.warns(wb.TableWarning, match=message):
        assert_sheets(wb.read_profiles(saved(tmp_path, text), K=2), expected)


def test_an_impedance_is_not_inverted_for_a_magnetic_sheet(tmp_path):
    path = saved(tmp_path, text_of("phi (deg),Z (ohm)", DEGREES, Y * wb.ETA0**2))
    assert_sheets(wb.read_profiles(path, K=2, kind="magnetic"), EXPECTED[0])


def test_profiles_go_on_a_design_and_leave_its_bare_interfaces(tmp_path):
    profiles = wb.read_profiles(saved(tmp_path, TWO_SHEETS["long by radius"]), K=2)
    assert profiles.has_radii
    assert profiles.design(frequency=299_792_458 / 0.03).radii == pytest.approx([1.6, 2.2])
    with pytest.raises(wb.DesignError, match="`frequency`"):
        profiles.design()
    coated = wb.Design([wb.Sheet(1, 1j), wb.Sheet(1.1), wb.Sheet(2, 1j)])
    assert [sheet.electric for sheet in profiles.applied_to(coated).sheets] == [profiles[0], None, profiles[1]]
    with pytest.raises(wb.DesignError, match="`sheets`"):
        profiles.applied_to(coated, [1, 1])


def test_a_comma_in_a_formula_does_not_split_a_header(tmp_path):
    text = text_of("% atan2(y,x) (deg)     Y (S)", DEGREES, Y, separator="   ")
    assert_sheets(wb.read_profiles(saved(tmp_path, text), K=2), EXPECTED[0])


@pytest.mark.parametrize("names", ["Yse Zsm", "Y_es Z_ms", "Y_ee Z_mm", "Ye Zm", "Y_s,e Z_s,m"])
def test_a_huygens_sheet_is_one_sheet(tmp_path, names):
    header = "phi (deg);{} (S);{} (ohm)".format(*names.split())
    path = saved(tmp_path, text_of(header, DEGREES, Y, Y2 * wb.ETA0**2, separator=";"))
    with pytest.warns(wb.TableWarning, match="magnetic columns were not read"):
        assert_sheets(wb.read_profiles(path, K=2), EXPECTED[0])
    assert_sheets(wb.read_profiles(path, K=2, kind="magnetic"), EXPECTED[1])


@pytest.mark.parametrize(
    "form", ["Y [S] - Freq='{}GHz'", "Y (S) @ freq={}E9", "Y (S) @ freq={} (GHz)", "Y (S) f={}GHz"]
)
def test_a_frequency_in_a_header_counts(tmp_path, form):
    path = saved(tmp_path, text_of(f"phi (deg),{form.format(9)},{form.format(28)}", DEGREES, Y, Y2))
    with pytest.raises(wb.DesignError, match="2 frequencies"):
        wb.read_profiles(path)
    profiles = wb.read_profiles(path, K=2, columns=[3])
    assert_sheets(profiles, EXPECTED[1])
    assert profiles.design([1]).frequency == 28e9
    with pytest.warns(wb.TableWarning, match="for 28 GHz and the design for 10 GHz"):
        profiles.applied_to(wb.Design([wb.Sheet(1)]))


@pytest.mark.parametrize("header", ["1000*imag(Y) (S)", "1e3*B (S)", "2*B (mS)", "B/2 (mS)", "X/50 (1)", "1/X (ohm)"])
def test_a_scaled_column_is_refused(tmp_path, header):
    with pytest.raises(wb.DesignError, match="scaled"):
        wb.read_profiles(saved(tmp_path, text_of(f"phi (deg),{header}", DEGREES, Y.imag)))


@pytest.mark.parametrize(
    "header", ["Sheet 1 / Y (S)", "Y (S) - p='lambda/10'", "Y (S) λ/10", "Y (S) r=1.5*lambda", "Y (S) w/ 2 vias"]
)
def test_a_remark_is_not_a_scale(tmp_path, header):
    assert_sheets(wb.read_profiles(saved(tmp_path, text_of(f"phi (deg),{header}", DEGREES, Y)), K=2), EXPECTED[0])


def test_a_small_r_beside_X_is_asked_about(tmp_path):
    path = saved(tmp_path, text_of("phi,r,X", DEGREES, 48 + 0 * DEGREES, 1 / Y.imag))
    with pytest.raises(wb.DesignError, match="a radius or a resistance"):
        wb.read_profiles(path, unit="ohm", angle_unit="deg")


@pytest.mark.parametrize(
    "read", [wb.read_profiles, wb.read_cell_table, wb.read_cell_admittance, wb.load, wb.load_result]
)
def test_a_reader_wants_a_path(read):
    with pytest.raises(wb.DesignError, match="path is a ndarray"):
        read(Y)


def test_two_different_units_for_one_column_are_refused(tmp_path):
    with pytest.raises(wb.DesignError, match="has the unit 'S' in the row below"):
        wb.read_profiles(saved(tmp_path, text_of("phi (deg),Y (mS)\ndeg,S", DEGREES, Y)))
