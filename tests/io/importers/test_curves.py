"""Files with several curves, and headers of several levels."""

import re

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from tests.tables import DEGREES, EXPECTED, INPUTS, Y2, Y, assert_sheets, saved, text_of, workbook

pytestmark = pytest.mark.filterwarnings("error")

GAPS, NARROW, WIDE = [0.2, 0.3, 0.5], np.array([2j, 1.2j, 0.5j]), np.array([3j, 2.2j, 1.5j])


def cst(parameters, first, second, *columns):
    return text_of(f'#Parameters = {{{parameters}}}\n#"{first}"\t"{second}"\n#------', *columns, separator="\t")


def test_gaps_and_strips_stay_apart():
    gaps, strips = wb.read_cell_table(INPUTS / "cst_two_curves.txt")
    assert (gaps.shape, gaps.sizes, strips.shape, strips.sizes) == ("gap", (0.15, 0.25, 0.4), "strip", (0.5, 0.6, 0.8))
    assert np.imag([*gaps.y, *strips.y]) / wb.ETA0 * 1e3 == pytest.approx([5.25, 4.11, 3.13, -19.8, -23, -31])


@pytest.mark.parametrize(
    ("name", "millisiemens"),
    [
        ("cst_two_sheets.txt", [[2j, 0.5j, 0], [-3j, 0, 0.5j]]),
        *(
            (name, [[0.02 + 2j, 0.5j, 0], [0.02 - 3j, 0.5j, 0]])
            for name in ("pandas_outer_first.xlsx", "pandas_pivot.xlsx", "comsol_parametric.csv")
        ),
    ],
)
def test_exports_of_two_known_sheets(name, millisiemens):
    if name == "cst_two_sheets.txt":  # its second sheet is −3 + 0.5 sin φ
        assert wb.read_profiles(INPUTS / name, K=1).numbers == [1, 2]
    found = [profile.coefficients * 1e3 / wb.ETA0 for profile in wb.read_profiles(INPUTS / name, K=1)]
    np.testing.assert_allclose(found, millisiemens, atol=1e-5)


def comsol(separator, form):
    names = [form.format(number) for number in (2, 1)]
    return text_of("% Model: ring\n% " + separator.join(["phi (deg)", *names]), DEGREES, Y2, Y, separator=separator)


OUTER_FIRST = {
    "by a parameter": "".join(cst(f"w=1; layer={n}", "Phi / deg", "Y / S", DEGREES, y) for n, y in ((2, Y2), (1, Y))),
    "by radius": "".join(cst(f"radius={r}", "Phi / deg", "Y / S", DEGREES, y) for r, y in ((66, Y2), (48, Y))),
    "parts as curves": "".join(
        cst(f"sheet={n}", "Phi / deg", f"Y [{name} Part] / S", DEGREES, part(y))
        for name, part in (("Real", np.real), ("Imaginary", np.imag))
        for n, y in ((2, Y2), (1, Y))
    ),
    "older CST": "\n".join(
        text_of(f"     Phi / deg       Y{n} / S\n-----------", DEGREES, y, separator="     ")
        for n, y in ((2, Y2), (1, Y))
    ),
    "titles": text_of("Outer\nphi (deg),Y (S)", DEGREES, Y2) + text_of("\nInner\nphi (deg),Y (S)", DEGREES, Y),
    "comments": text_of("phi (deg),Y (S)\n# ring 2", DEGREES, Y2) + text_of("# ring 1", DEGREES, Y),
    "numbers above": text_of(",2,2,1,1\nphi (deg),G (S),B (S),G (S),B (S)", DEGREES, Y2.real, Y2.imag, Y.real, Y.imag),
    "names above": text_of(",outer,inner\nphi (deg),Z (ohm),Y (S)", DEGREES, 1 / Y2, Y),
    "subscripts": text_of("phi (deg),Y_s12 (S),Y_s11 (S)", DEGREES, Y2, Y),
    "COMSOL CSV": comsol(",", "Ys (S) @ freq=1E10, layer={}"),
    "COMSOL text": comsol(" ", "Ys (S) @ freq=10 GHz, layer={}"),
    "COMSOL table": comsol(",", "freq=1E10, layer={}, Admittance, sheet (S)"),
    "COMSOL, saved again": comsol(",", "Ys (S) @ freq=1E10, layer={}").replace(",", ";"),
    "COMSOL, quoted": re.sub(r"[^,\n]+", r'"\g<0>"', comsol(",", "Ys (S) @ freq=1E10, layer={}")),
    "CST, saved again": "A title\n"
    + "".join(text_of(f'"#""Phi / deg"""\tY{n} / S', DEGREES, y, separator="\t") for n, y in ((2, Y2), (1, Y))),
    "COMSOL, uncommented": comsol(",", "Ys (S) @ freq=1E10, layer={}").replace("% ", ""),
}


@pytest.mark.parametrize("form", OUTER_FIRST)
def test_sheets_keep_their_names(tmp_path, form):
    assert_sheets(wb.read_profiles(saved(tmp_path, OUTER_FIRST[form]), K=2), EXPECTED)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("names", [("outer", "inner"), (2, 1)])
@pytest.mark.parametrize("layout", ["plain", "named levels", "swapped", "units", "reset", "stacked"])
def test_pandas_frames(tmp_path, suffix, names, layout):
    columns = {}
    for name, y in zip(names, (Y2, Y), strict=True):
        for symbol, values in (("G", y.real), ("B", y.imag)):
            columns[(name, symbol, "S") if layout == "units" else (name, f"{symbol} (S)")] = values
    frame = pd.DataFrame(columns, index=pd.Index(DEGREES, name="phi (deg)"))
    if layout in ("named levels", "swapped", "stacked"):
        frame.columns.names = ["sheet", "quantity"]
    changes = {
        "swapped": lambda: frame.swaplevel(axis=1),
        "reset": frame.reset_index,
        "stacked": lambda: frame.stack(0),
    }
    frame, path = changes.get(layout, frame.copy)(), tmp_path / f"frame.{suffix}"
    (frame.to_csv if suffix == "csv" else frame.to_excel)(path)
    assert_sheets(wb.read_profiles(path, K=2), EXPECTED)


def test_tables_one_below_another_on_a_worksheet(tmp_path):
    rows = []
    for name, y in (("Sheet 2", Y2), ("Sheet 1", Y)):
        rows += [[name], ["phi (deg)", "G (S)", "B (S)"], *zip(DEGREES, y.real, y.imag, strict=True), []]
    assert_sheets(wb.read_profiles(workbook(tmp_path, Data=rows), K=2), EXPECTED)


def test_runs_that_are_not_sheets_are_asked_about(tmp_path):
    text = "".join(cst(f"h=2; w={w}", "Phi / deg", "Y / S", DEGREES, y) for w, y in ((1.5, Y2), (1, Y)))
    with pytest.raises(wb.DesignError, match=r"2 curves.*'w=1\.5.*'w=1;") as refusal:
        wb.read_profiles(saved(tmp_path, text))
    assert refusal.value.argument == "curve"
    for curve in ("w = 1", 2, "2"):
        assert_sheets(wb.read_profiles(saved(tmp_path, text), K=2, curve=curve), EXPECTED[0])
    with pytest.raises(wb.DesignError, match="no curve is 'w=3'"):
        wb.read_profiles(saved(tmp_path, text), curve="w=3")


TWO_PERIODS = {
    "blocks": cst("p=4", "gap / mm", "y / 1", [0.6, 0.7, 0.8], WIDE) + cst("p=3", "gap / mm", "y / 1", GAPS, NARROW),
    "wide": text_of("gap [mm],Y [norm] - p='4mm',Y [norm] - p='3mm'", GAPS, WIDE, NARROW),
    "long": text_of("p [mm],gap [mm],Y [norm]", [4] * 3 + [3] * 3, GAPS * 2, [*WIDE, *NARROW]),
}


@pytest.mark.parametrize("form", TWO_PERIODS)
def test_one_family_is_chosen_among_curves(tmp_path, form):
    path = saved(tmp_path, TWO_PERIODS[form])
    with pytest.raises(wb.DesignError, match=r"`curve`.*p='?4"):
        wb.read_cell_table(path, column="gap")
    (gaps,) = wb.read_cell_table(path, curve="p=3")
    assert (gaps.sizes, gaps.y) == (tuple(GAPS), pytest.approx(NARROW))


BAND = np.array([9, 10, 11])
S21 = 2 / (2 + np.outer(NARROW, BAND / 10))
OVER_FREQUENCY = {
    "CST": "".join(
        cst(f"p=3; gap={gap}", "Frequency / GHz", f"S2,1 (gap={gap}) [{name}]", BAND, part(s))
        for name, part in (("Magnitude", abs), ("Phase in Degrees", lambda s: np.angle(s, deg=True)))
        for gap, s in zip(GAPS, S21, strict=True)
    ),
    "HFSS wide": text_of(
        ",".join(["Freq [GHz]", *(f"\"{p}(S(2,1)) [] - $gap='{gap}mm'\"" for p in ("re", "im") for gap in GAPS)]),
        *(BAND, *S21.real, *S21.imag),
    ),
    "long": text_of("gap (mm),freq (GHz),emw.S21 (1)", np.repeat(GAPS, 3), np.tile(BAND, 3), S21.ravel()),
}


@pytest.mark.parametrize("form", OVER_FREQUENCY)
def test_a_frequency_sweep_for_each_size(tmp_path, form):
    path = saved(tmp_path, OVER_FREQUENCY[form])
    (gaps,) = wb.read_cell_table(path, frequency=11e9, length_unit="mm")
    assert (gaps.shape, gaps.sizes, gaps.frequency) == ("gap", tuple(GAPS), 11e9)
    assert gaps.y == pytest.approx(1.1 * NARROW)
    for frequency, message in ((None, "from 9 to 11 GHz: choose with `frequency`"), (10.4e9, "nearest.* is 10 GHz")):
        with pytest.raises(wb.DesignError, match=message):
            wb.read_cell_table(path, frequency=frequency, length_unit="mm")


@pytest.mark.parametrize(
    "text",
    [
        "Gaps\nsize (mm),B (1)\n0.2,2\n0.3,1\n0.4,0.5\n\nStrips\nsize (mm),B (1)\n0.5,-2\n0.6,-3\n",
        "size (mm),B (1)\n# gaps\n0.2,2\n0.3,1\n0.4,0.5\n# strips\n0.5,-2\n0.6,-3\n",
        "# gap (mm) B (1)\n0.2 2\n0.3 1\n0.4 0.5\n# strip (um) X (1)\n500 0.5\n600 0.333333333\n",
        "gap (mm),B (1),strip (mm),B (1)\n0.2,2,0.5,-2\n0.3,1,0.6,-3\n0.4,0.5,,\n",
    ],
    ids=["titles", "comments", "appended", "abreast"],
)
def test_further_forms_of_gaps_and_strips(tmp_path, text):
    gaps, strips = wb.read_cell_table(saved(tmp_path, text))
    assert (gaps.shape, gaps.sizes, strips.shape, strips.sizes) == ("gap", (0.2, 0.3, 0.4), "strip", (0.5, 0.6))
    assert [*gaps.y, *strips.y] == pytest.approx([2j, 1j, 0.5j, -2j, -3j])


def test_a_remark_among_the_rows_parts_nothing(tmp_path):
    text = "# cells of the first run\ngap (mm),B (1)\n0.2,2\n# remeshed at 10 GHz\n0.3,1.2\n# 0.4,1\n0.5,0.5\n"
    assert wb.read_cell_table(saved(tmp_path, text))[0].y == pytest.approx(NARROW)


def test_the_number_that_a_file_gives_a_sheet(tmp_path):
    rows = [["phi (deg)", "B (S)"], *zip(DEGREES, Y.imag, strict=True)]
    assert wb.read_profiles(workbook(tmp_path, **{"sheet 3": rows})).numbers == [3]
    assert wb.read_profiles(workbook(tmp_path, Sheet1=rows)).numbers == [None]
    assert wb.read_profiles(saved(tmp_path, text_of("phi (deg),Y sheet 2 (S)", DEGREES, Y))).numbers == [2]
