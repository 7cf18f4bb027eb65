"""Workbooks and MATLAB files, and the limits on size."""

import zipfile

import h5py
import numpy as np
import pytest
from scipy.io import savemat

import workbench as wb
from tests.tables import DEGREES, EXPECTED, Y2, Y, assert_sheets, saved, workbook
from workbench.io.files import MAX_FILE_BYTES, MAX_TABLE_CELLS, MAX_UNPACKED_BYTES

pytestmark = pytest.mark.filterwarnings("error")

NOTES = [["Notes"], ["Frequency", 10]]


def rows(values):
    return [("phi (deg)", "G (S)", "B (S)"), *zip(DEGREES, values.real, values.imag, strict=True)]


def test_each_worksheet_with_a_table_is_read_in_order(tmp_path):
    path = workbook(tmp_path, Notes=NOTES, Top=[["A title"], [], *((None, *row) for row in rows(Y))], Base=rows(Y2))
    profiles = wb.read_profiles(path, K=2)
    assert_sheets(profiles, EXPECTED)
    assert profiles.labels == ["Top", "Base"]
    assert_sheets(wb.read_profiles(path, K=2, worksheet="base"), EXPECTED[1])
    with pytest.raises(wb.DesignError, match="choose from Notes, Top, Base"):
        wb.read_profiles(path, worksheet="Side")
    with pytest.raises(wb.DesignError, match="'Top', 'Base' each hold a table"):
        wb.read_cell_table(path)


def test_complex_text_as_a_spreadsheet_makes_it(tmp_path):
    cells = [f"{y:.15G}".replace("j", "i").replace(".", ",") for y in Y]
    path = workbook(tmp_path, Data=[("phi (deg)", "Y (S)"), *zip(DEGREES, cells, strict=True)])
    assert_sheets(wb.read_profiles(path, K=2), EXPECTED[0])


@pytest.mark.parametrize("cell", ["=A2*2", "#DIV/0!", True])
def test_a_cell_without_a_number_is_named(tmp_path, cell):
    with pytest.raises(wb.DesignError, match=r"sheets\.xlsx: row 26 of column 'B \(S\)'"):
        wb.read_profiles(workbook(tmp_path, Data=[*rows(Y), (360, 0, cell)]), K=2)


def save_hdf5(path, variables):
    """The layout of MATLAB's -v7.3: a 512-byte banner, transposed arrays, compound complex numbers, 16-bit text."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            if isinstance(value, str):
                file[name] = np.array([[ord(letter)] for letter in value], "u2")
            elif np.iscomplexobj(value):
                file[name] = np.atleast_2d(value).T.copy().view([("real", "f8"), ("imag", "f8")])
            else:
                file[name] = np.atleast_2d(value).T
            file[name].attrs["MATLAB_class"] = np.bytes_("char" if isinstance(value, str) else "double")
    mark_as_matlab(path)


def mark_as_matlab(path):
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


WRITERS = {
    "4": lambda path, variables: savemat(path, variables, format="4"),
    "6": savemat,
    "7": lambda path, variables: savemat(path, variables, do_compression=True),
    "7.3": save_hdf5,
}
SI = {"unit": "S", "angle_unit": "deg"}


@pytest.mark.parametrize("version", WRITERS)
@pytest.mark.parametrize(
    ("variables", "options"),
    [
        ({"phi_deg": DEGREES, "Y1_mS": 1e3 * Y, "Y2_mS": 1e3 * Y2, "K": 2.0}, {}),
        ({"Y": np.array([Y, Y2]), "Y_unit": "S", "phi": DEGREES, "phi_unit": "deg"}, {}),
        ({"phi": DEGREES[:, None], "G": np.array([Y.real, Y2.real]).T, "B": np.array([Y.imag, Y2.imag]).T}, SI),
        ({"data": np.array([DEGREES, Y, Y2]).T}, SI),
        ({"p0": EXPECTED[:, :1], "q": EXPECTED[:, 1:3], "r": EXPECTED[:, 3:]}, {"unit": "normalised"}),
    ],
    ids=["vectors", "rows", "columns", "one matrix", "coefficients"],
)
def test_matlab_files(tmp_path, version, variables, options):
    WRITERS[version](tmp_path / "sheets.mat", variables)
    assert_sheets(wb.read_profiles(tmp_path / "sheets.mat", K=2, **options), EXPECTED)


def test_matlab_struct_array(tmp_path):
    sheets = np.array([(Y, DEGREES), (Y2[::2], DEGREES[::2])], [("Y", "O"), ("phi", "O")])
    savemat(tmp_path / "sheets.mat", {"sheets": sheets})
    assert_sheets(wb.read_profiles(tmp_path / "sheets.mat", K=2, **SI), EXPECTED)


def test_matlab_files_that_cannot_be_used(tmp_path):
    path = tmp_path / "sheets.mat"
    for variables, message in (({"phi": DEGREES, "Y": Y}, "no unit"), ({"note": "text"}, "no numeric")):
        savemat(path, variables)
        with pytest.raises(wb.DesignError, match=message):
            wb.read_profiles(path)
    savemat(path, {"phi": DEGREES, "Y": Y})
    with pytest.raises(wb.DesignError, match="damaged"):
        wb.read_profiles(saved(tmp_path, path.read_bytes()[:300], "cut.mat"))


@pytest.mark.parametrize("reader", [wb.load, wb.read_profiles])
def test_a_large_file_is_refused(tmp_path, reader):
    with (tmp_path / "large").open("wb") as stream:
        stream.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(wb.DesignError, match="large: the file is larger than the limit of 20 MB"):
        reader(tmp_path / "large")


def test_small_files_that_unpack_to_too_much_are_refused(tmp_path):
    book = workbook(tmp_path, Data=rows(Y))
    with zipfile.ZipFile(book, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings2.xml", bytes(MAX_UNPACKED_BYTES))
    savemat(tmp_path / "7.mat", {"held": {"Y": np.zeros(MAX_UNPACKED_BYTES // 8)}}, do_compression=True)
    with h5py.File(tmp_path / "73.mat", "w", userblock_size=512) as file:
        file.create_dataset("Y", (10**6, 10**6), "f8", chunks=(10, 10))
    mark_as_matlab(tmp_path / "73.mat")
    for path in (book, tmp_path / "7.mat", tmp_path / "73.mat"):
        with pytest.raises(wb.DesignError, match="unpacked, the file is larger than the limit of 50 MB"):
            wb.read_profiles(path)


@pytest.mark.parametrize(
    "text", ["1,1\n" * MAX_TABLE_CELLS * 2, "1," * 2000 + "\n1,1" * 2000, "1," * 6000], ids=["long", "ragged", "wide"]
)
def test_too_many_cells_are_refused(tmp_path, text):
    with pytest.raises(wb.DesignError, match=r"more (cells|columns) than the limit"):
        wb.read_profiles(saved(tmp_path, text))


def test_radii_listed_apart_from_the_samples(tmp_path):
    variables = {"phi_deg": DEGREES, "Y_S": np.column_stack([Y2, Y]), "radius_mm": [66, 48], "freq_GHz": 29.9792458}
    savemat(tmp_path / "two.mat", variables)
    profiles = wb.read_profiles(tmp_path / "two.mat", K=2)
    assert_sheets(profiles, EXPECTED)
    assert profiles.design().radii == pytest.approx((4.8, 6.6))
    savemat(tmp_path / "one.mat", variables | {"Y_S": Y, "radius_mm": 48})
    assert wb.read_profiles(tmp_path / "one.mat").design().radii == pytest.approx((4.8,))


def test_an_array_of_structs_named_sheet(tmp_path):
    sheets = np.array([(DEGREES, y.imag) for y in (Y, Y2)], [("phi_deg", object), ("B_S", object)])
    savemat(tmp_path / "sheets.mat", {"sheet": sheets})
    assert_sheets(wb.read_profiles(tmp_path / "sheets.mat", K=2), 1j * EXPECTED.imag)


@pytest.mark.parametrize("names", [("outer", "inner"), ("2", "1")])
def test_a_worksheet_of_radii_is_matched_by_name(tmp_path, names):
    values = [("phi (deg)", *(f"B {name} (S)" for name in names)), *zip(DEGREES, Y2.imag, Y.imag, strict=True)]
    for listed in ([(names[0], 60, 20), (names[1], 45, 20)], [(names[1], 45, 20), (names[0], 60, 20)]):
        path = workbook(tmp_path, Values=values, Sizes=[("sheet", "radius (mm)", "frequency (GHz)"), *listed])
        design = wb.read_profiles(path, K=2).design()
        assert_sheets([sheet.electric for sheet in design.sheets], 1j * EXPECTED.imag)
        assert design.radii == pytest.approx(np.array([45, 60]) / 14.9896229)
    assert not wb.read_profiles(workbook(tmp_path, Values=values, Sizes=[["radius (mm)"], [60], [45]])).has_radii


def test_a_stranger_s_eps_and_mu_are_not_media(tmp_path):
    savemat(tmp_path / "si.mat", {"phi_deg": DEGREES, "Y_S": Y, "eps": [8.85e-12, 2e-11], "mu": [1.26e-6, 1.26e-6]})
    assert wb.read_profiles(tmp_path / "si.mat").design([1]).media == (wb.Medium(),) * 2
