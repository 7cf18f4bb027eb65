"""Exports are read with other people's readers, and compared with closed forms."""

import warnings

import numpy as np
import pytest
from scipy import special
from scipy.io import loadmat

import workbench as wb
from tests.tables import EXPECTED, assert_sheets, siemens
from workbench.engine.feeds.ports import port_matrix
from workbench.io.exporters.catalog import EXPORTS

pytestmark = pytest.mark.filterwarnings("error")

FIRST, SECOND = map(wb.Profile.from_coefficients, EXPECTED)
DESIGN = wb.Design([wb.Sheet(1.6, FIRST), wb.Sheet(2.2, SECOND)], frequency=299_792_458 / 0.02)
MIXED = wb.Design([wb.Sheet(1, FIRST, SECOND, wb.Profile(0.1, [0.2])), wb.Sheet(1.5), wb.Sheet(2, magnetic=FIRST)])
CELLS = wb.Design([wb.Sheet(1, wb.SteppedProfile([1j, 2j, 0.1 - 1j, 3j], start=0.3))])


def columns_of(path):
    header = path.read_text().splitlines()[0].split(",")
    return dict(zip(header, np.loadtxt(path, delimiter=",", skiprows=1).T, strict=True))


def test_profiles_are_in_si(tmp_path):
    wb.write_profiles(DESIGN, tmp_path / "p.csv")
    table = columns_of(tmp_path / "p.csv")
    for sheet, radius in enumerate((0.032, 0.044)):
        rows = table["sheet"] == sheet + 1
        expected = siemens(np.degrees(table["phi (rad)"][rows]), sheet)
        assert (table["G (S)"] + 1j * table["B (S)"])[rows] == pytest.approx(expected, abs=1e-11)
        assert table["radius (m)"][rows] == pytest.approx(np.full(360, radius))


def test_cells_are_listed_at_their_middles(tmp_path):
    wb.write_profiles(CELLS, tmp_path / "p.csv")
    table = columns_of(tmp_path / "p.csv")
    assert table["phi (rad)"] == pytest.approx(0.3 + np.pi / 4 * np.array([1, 3, 5, 7]))
    assert table["B (S)"] * wb.ETA0 == pytest.approx([1, 2, -1, 3])


@pytest.mark.parametrize("design", [DESIGN, CELLS])
def test_the_comsol_table_interpolates_to_the_profile(tmp_path, design):
    wb.write_comsol_table(design, tmp_path / "p.txt")
    phi, G, B = np.loadtxt(tmp_path / "p.txt", comments="%").T[:3]
    assert (phi[0], phi[-1]) == (-np.pi, np.pi)
    assert (np.diff(phi) > 0).all()
    anywhere = np.linspace(-np.pi, np.pi, 10_007)
    interpolated = np.interp(anywhere, phi, G + 1j * B) * wb.ETA0
    assert interpolated == pytest.approx(design.sheets[0].electric(anywhere), abs=1e-4)


@pytest.mark.parametrize("angle", ["atan2(y,x)", "t + 0"])
def test_expressions_evaluate_to_the_profile(tmp_path, angle):
    wb.write_expressions(DESIGN, tmp_path / "e.txt", angle)
    lines = [line for line in (tmp_path / "e.txt").read_text().splitlines() if not line.startswith("%")]
    t = np.linspace(-3, 3, 7)
    names = {"cos": np.cos, "sin": np.sin, "atan2": np.arctan2, "x": np.cos(t), "y": np.sin(t), "t": t}
    exec("\n".join(lines), names)  # noqa: S102  (Python stands in for the solver that they are pasted into)
    for sheet in (0, 1):
        value = names[f"G_{sheet + 1}"] + 1j * names[f"B_{sheet + 1}"]
        assert value == pytest.approx(siemens(np.degrees(t), sheet), abs=1e-11)


def test_coefficients_are_a_row_for_each_sheet(tmp_path):
    wb.write_coefficients(DESIGN, tmp_path / "c.mat")
    variables = loadmat(tmp_path / "c.mat")
    assert variables["Y_p0"] == pytest.approx(np.array([[0.25e-3 + 1.5e-3j], [0.5e-3 - 2e-3j]]))
    assert variables["Y_r"] == pytest.approx(np.array([[0, -0.5e-3j], [1.25e-3j, 0]]))
    assert variables["radius"].ravel() == pytest.approx([0.032, 0.044])


@pytest.mark.parametrize("write", [wb.write_profiles, wb.write_comsol_table, wb.write_coefficients])
@pytest.mark.parametrize("design", [DESIGN, MIXED, wb.Design(MIXED.sheets[:1])], ids=["electric", "mixed", "one sheet"])
def test_our_own_exports_read_back(tmp_path, write, design):
    write(design, tmp_path / "export")
    warnings.filterwarnings("ignore", ".*columns were not read")
    for kind in design.sheets[0].profiles:
        expected = [(getattr(sheet, kind) or wb.Profile()).with_order(2).coefficients for sheet in design.sheets]
        profiles = wb.read_profiles(tmp_path / "export", K=2, kind=kind)
        assert_sheets(profiles, expected)
        if write is not wb.write_comsol_table:
            assert profiles.design().radii == pytest.approx(design.radii, rel=1e-14)
            assert profiles.design().frequency == design.frequency


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda path: wb.write_expressions(CELLS, path), r"sheets\[0\]\.electric is a ring of unit cells"),
        (lambda path: wb.write_coefficients(CELLS, path), "ring of unit cells"),
        (lambda path: wb.write_profiles(wb.Design([wb.Sheet(1)]), path), "nothing to export"),
        (lambda path: wb.write_profiles(wb.Project(DESIGN), path), r"project\.design"),
        (lambda path: wb.write_profiles(DESIGN, path, points=1), "points is 1"),
        (lambda path: wb.write_expressions(DESIGN, path, "phi\nx"), "angle is"),
        (lambda path: wb.write_cut(wb.solve(DESIGN, wb.LineSource()), path, radius=1, phi=0), "not both"),
    ],
)
def test_refusals_write_nothing(tmp_path, write, message):
    with pytest.raises(wb.DesignError, match=message):
        write(tmp_path / "out")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("options", [{}, {"radius": 2, "points": 9}, {"phi": 2.0, "extent": 3, "points": 11}])
def test_cuts_of_a_free_line_source_are_its_hankel_function(tmp_path, options):
    wb.write_cut(wb.solve(wb.Design(frequency=DESIGN.frequency), wb.LineSource(0.5)), tmp_path / "c.csv", **options)
    table, k = columns_of(tmp_path / "c.csv"), 2 * np.pi / 0.02
    expected = -k * wb.ETA0 / 4 * special.hankel2(0, k * np.hypot(table["x (m)"] - 0.01, table["y (m)"]))
    assert table["Re Ez (V/m)"] + 1j * table["Im Ez (V/m)"] == pytest.approx(expected, rel=1e-9)
    assert table["rho (m)"] * np.cos(table["phi (rad)"]) == pytest.approx(table["x (m)"])
    assert table["rho (m)"][-1] == pytest.approx(0.02 * options.get("radius", options.get("extent", 0.625)))


def test_a_cut_along_a_sheet_stays_outside_it(tmp_path):
    result = wb.solve(DESIGN, wb.LineSource(0.5))
    for name, radius in (("on", 1.6), ("outside", 1.6 + 1e-10)):
        wb.write_cut(result, tmp_path / name, radius=radius)
    on, outside = (columns_of(tmp_path / name)["Re Hy (A/m)"] for name in ("on", "outside"))
    assert on == pytest.approx(outside, abs=1e-6)


def test_the_pattern_of_two_sources_is_their_array_factor(tmp_path):
    wb.write_pattern(wb.solve(wb.Design(), [wb.LineSource(0.2), wb.LineSource(0.2, np.pi)]), tmp_path / "f.csv", 8)
    table = columns_of(tmp_path / "f.csv")
    expected = 2 * np.cos(0.4 * np.pi * np.cos(table["phi (rad)"])) ** 2 / (1 + special.j0(0.8 * np.pi))
    assert table["directivity (1)"] == pytest.approx(expected)
    assert table["directivity (dB)"] == pytest.approx(10 * np.log10(expected))


def test_an_unconverged_field_is_marked_in_the_file(tmp_path):
    with pytest.warns(wb.ConvergenceWarning):
        wb.write_pattern(wb.solve(DESIGN, wb.PlaneWave(), M=3), tmp_path / "f.csv")
    assert {"not converged: relative error", "scattering width (m)"} <= set(columns_of(tmp_path / "f.csv"))


@pytest.mark.parametrize("write", [wb.write_profiles, wb.write_comsol_table])
def test_a_table_of_millions_of_rows_is_refused(write, tmp_path):
    design = wb.Design([wb.Sheet(radius, 1j) for radius in range(1, 65)])
    with pytest.raises(wb.DesignError, match="fewer points"):
        write(design, tmp_path / "profiles.csv", 10**6)


def test_coefficients_come_back_with_their_media_and_polarisation(tmp_path):
    design = DESIGN.replace(media=[wb.PEC, wb.Medium(2 - 0.1j, 1.5), wb.Medium()], polarization="TE")
    wb.write_coefficients(design, tmp_path / "te.mat")
    back = wb.read_profiles(tmp_path / "te.mat").design()
    assert (back.media, back.polarization, back.frequency) == (design.media, "TE", design.frequency)


@pytest.mark.parametrize(
    "write", [wb.write_profiles, wb.write_comsol_table, wb.write_expressions, wb.write_coefficients, wb.save]
)
def test_a_name_that_promises_another_format_is_refused(tmp_path, write):
    with pytest.raises(wb.DesignError, match=r"would not hold \.xlsx data"):
        write(DESIGN, tmp_path / "sheets.XLSX")
    assert not list(tmp_path.iterdir())


def test_the_back_of_a_board_comes_back_bare(tmp_path):
    wb.write_coefficients(wb.with_substrate(DESIGN), tmp_path / "printed.mat")
    sheets = wb.read_profiles(tmp_path / "printed.mat").design().sheets
    assert [sheet.electric is None for sheet in sheets] == [True, False, True, False]


RING = wb.Sheet(0.3, wb.PrintedRing(2.0, [4.0] * 18, 6.4, profile=wb.Profile(1j)))


@pytest.mark.parametrize("name", ["profiles", "comsol", "expressions", "coefficients", "touchstone"])
def test_a_printed_ring_is_refused_by_name_and_never_left_out(tmp_path, name):
    design = wb.Design([RING, wb.Sheet(1, FIRST)])
    assert (EXPORTS[name].applies_to(DESIGN), EXPORTS[name].applies_to(design)) == (True, False)
    with pytest.raises(wb.DesignError, match=r"sheets\[0\] is printed copper"):
        EXPORTS[name].write(tmp_path / "out", wb.Project(design))


def test_a_field_of_hardware_says_how_it_was_modelled(tmp_path):
    design = wb.Design([RING], feeds=[wb.CoaxFeed()], height_mm=3.2)
    for solved, model in (
        (design, "on copper"),
        (wb.fast_model(design), "fast"),
        (wb.Design(feeds=design.feeds, height_mm=3.2), "ideal"),
    ):
        result = wb.solve(solved, wb.Port(0))
        for write in (wb.write_cut, wb.write_pattern):
            write(result, tmp_path / "f.csv", points=36)
            assert list(table := columns_of(tmp_path / "f.csv"))[-1].startswith(model)
    # A bare feed is lossless and omnidirectional, so its realised gain is what does not return.
    assert table["realized gain (dB)"] == pytest.approx(10 * np.log10(1 - abs(port_matrix(solved).item()) ** 2))
