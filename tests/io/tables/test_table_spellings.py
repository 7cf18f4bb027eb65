"""One sheet, saved in the many ways that people and programs save a table."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench as wb
from tests.tables import CLEAN, DEGREES, EXPECTED, Y, assert_sheets, saved, text_of
from workbench.io.tables.formats import read_tables
from workbench.io.tables.numerals import parse_numeral

pytestmark = pytest.mark.filterwarnings("error")

HEADER, BODY = CLEAN.split("\n", 1)
MILLI = (DEGREES, 1e3 * Y.real, 1e3 * Y.imag)
SYMBOLS = text_of("φ (°),G (μS),B (μS)", DEGREES, 1e6 * Y.real, 1e6 * Y.imag)
OHMS = text_of("phi (deg),R [Ω],X [Ω]", DEGREES, (1 / Y).real, (1 / Y).imag)
SPELLINGS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": SYMBOLS.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "cp1252": SYMBOLS.replace("φ", "phi").replace("μ", "µ").encode("cp1252"),
    **{page: OHMS.encode(page) for page in ("cp1253", "cp932", "gbk", "cp949", "mac_roman")},
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";"),
    "semicolons and decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": CLEAN.replace(",", "\t").replace(".", ","),
    "quoted decimal commas": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "thousands": text_of("phi (deg);G (µS);B (µS)", DEGREES, 1e6 * Y.real, 1e6 * Y.imag, separator=";", form="{:,.9f}")
    .replace(",", "\u00a0")
    .replace(".", ","),
    "spaces": CLEAN.replace(",", " "),
    "Markdown": "| phi (deg) | G (mS) | B (mS) |\n|---|---|---|\n" + re.sub(r"(?m)^(?=.)|,|(?<=.)$", " | ", BODY),
    "upper case": CLEAN.upper(),
    "lower case": CLEAN.lower(),
    "titles": "Inner sheet\nRadii,1.6,2.2\nFrequency,10\n\n" + CLEAN,
    "totals and notes": CLEAN + "Total,6,36\n\nMeasured on Monday\n,,\n",
    "units row": "phi,G,B\ndeg,mS,mS\n" + BODY,
    "bracketed units row": "phi,G,B\n(°),[mS],[mS]\n" + BODY,
    "units in cells": "phi,G,B\n" + re.sub(r"(.*),(.*),(.*)", r"\1°,\2 mS,\3mS", BODY),
    "pandas index": text_of("," + HEADER, range(24), *MILLI),
    "rows for columns": "\n".join(
        map(",".join, zip(*(line.split(",") for line in CLEAN.split("\n")[:-1]), strict=True))
    ),
    "numpy": "# " + HEADER + "\n" + text_of("", *MILLI, separator=" ", form="{:.18e}"),
    "COMSOL text": "% Model:   ring.mph\n% Dimension:  2\n% Nodes:   24\n% x    y    phi (deg)    G (mS) B (mS)\n"
    + text_of("", np.cos(DEGREES), np.sin(DEGREES), *MILLI, separator="    "),
    "COMSOL CSV": '% Model,ring.mph\n% Date,"Jan 5 2026, 10:00"\n% phi (deg),Y (S)\n'
    + text_of("", DEGREES, Y).replace("j", "i"),
    "title above comments": "Ring\n% Model,ring.mph\n% " + CLEAN,
    "comment below the header": CLEAN.replace("\n", "\n# first, second, third\n", 1),
    "several brackets": "phi (deg),G (mS) (1) at 10 (GHz),B (mS) (1) at 10 (GHz)\n" + BODY,
    "error bars": text_of("phi (deg),G (mS),B (mS),B err (mS)", *MILLI, [0.01] * 24),
    "time column": text_of("Time (s),phi (deg),Sheet (S)", [1] * 24, DEGREES, Y),
    "Korean title": ("녀욜놋 돗역물 뉵꼼 맸잘빽\n" + OHMS).encode("cp949"),
    "HFSS": '"Freq [GHz]","Theta [deg]","Phi [deg]","re(Y(1,1)) [mSie] - w=\'1mm\'","im(Y(1,1)) [mSie] - w=\'1mm\'"\n'
    + text_of("", [10] * 24, [90] * 24, *MILLI),
    "CST": '#"Phi / deg"\t"Y [Real Part] / mS"\t"Y [Imaginary Part] / mS"\n#--------\n'
    + text_of("", *MILLI, separator="\t"),
    "1+2j": text_of("phi (deg),Y (S)", DEGREES, Y),
    "(1+2j)": text_of("phi (deg),Y (S)", DEGREES, Y, form="{}"),
    "1 + 2i between spaces": "phi (deg)  Y (mS)\n" + re.sub(r"(.*),(.*),(.*)", r"  \1   \2 + \3i", BODY),
    "1+j2": "phi (deg),Y (mS)\n" + re.sub(r"(.*),(.*),(.*)", r"\1,\2+j\3", BODY),
    "typographic minus": OHMS.replace("-", "−"),
    "radians": text_of("Phi [rad],G (S),B (S)", np.radians(DEGREES), Y.real, Y.imag),
    "suffixes": "phi_deg,G_mS,B_mS\n" + BODY,
    "words": "Azimuth in degrees,Conductance (mS/sq),Susceptance (mS/sq)\n" + BODY,
    "run together": "angle(deg),ReYs(mS),ImYs(mS)\n" + BODY,
    "parts alone": "Winkel (deg),Re (mS),Im (mS)\n" + BODY,
    "impedance": OHMS,
    "kilohms": text_of("phi (deg),Z (kΩ)", DEGREES, 1e-3 / Y),
    "megohms": text_of("phi (deg),Z (MΩ)", DEGREES, 1e-6 / Y),
    "milliohms": text_of("phi (deg),Z (mOhm)", DEGREES, 1e3 / Y),
    "polar": text_of("phi (deg),|Y| (S),phase (deg)", DEGREES, abs(Y), np.angle(Y, deg=True)),
    "polar, phase first": text_of("ang_rad(Z) [rad],mag(Z) [ohm],phi [deg]", -np.angle(Y), 1 / abs(Y), DEGREES),
    "shown twice": text_of("phi (deg),Y (S),Z (ohm),|Y| (S)", DEGREES, Y, 1 / Y, abs(Y)),
    "normalised": text_of("phi (deg),y (normalised)", DEGREES, Y * wb.ETA0),
    "normalised impedance": text_of("phi (deg),Z/Z0", DEGREES, 1 / (Y * wb.ETA0)),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_reads_like_the_clean_file(tmp_path, spelling):
    assert_sheets(wb.read_profiles(saved(tmp_path, SPELLINGS[spelling]), K=2), EXPECTED[0])


def with_row(row):
    return f"{HEADER}\n{row}\n" + BODY.split("\n", 1)[1]


REFUSALS = {
    "empty": ("", "is empty"),
    "header only": (HEADER, "no rows of numbers"),
    "binary": (bytes(range(256)), "not Unicode text"),
    "old workbook": (b"\xd0\xcf\x11\xe0" + bytes(600), r"save it as plain \.xlsx"),
    "damaged workbook": (b"PK\x03\x04" + bytes(600), "damaged"),
    **{
        bad: (with_row(f"0,0.375,{bad}"), "row 2 of column 'B")
        for bad in ("NaN", "inf", "n/a", "ca. 2", "(2.25)", "2-")
    },
    "error first in its row": (with_row("#N/A,0.375,2.25"), "row 2 of column 'phi"),
    "too large": (with_row("0,0.375,1e999"), "finite"),
    "no angle in a row": (with_row(",0.375,2.25"), "row 2 of column 'phi .* is empty"),
    "complex part": (with_row("0,0.375,2j"), "give a real number"),
    "another unit in a cell": (with_row("0,0.375,2.25 S"), "the column is in mS"),
    "both decimal marks": (with_row('0,0.375,"2,25"'), "one mark throughout"),
    "decimal commas between commas": (CLEAN.replace(".", ","), "more values than the header"),
    "open quote": (with_row('0,"0.375,2.25'), "quote is not closed"),
    "no angle unit": ("phi,G (mS),B (mS)\n" + BODY, r"`angle_unit`"),
    "no value unit": ("phi (deg),G,B (mS)\n" + BODY, r"column 'G' has no unit.*`unit`"),
    "empty HFSS unit": ("phi [deg],re(Y) [],im(Y) []\n" + BODY, "has no unit"),
    "unknown unit": ("phi (deg),G (mS),B (furlong)\n" + BODY, "'furlong', which is not a known one"),
    "milli or mega": (OHMS.replace("Ω", "MOHM"), "'MOHM', which is not a known one"),
    "unit against name": ("phi (deg),G (mS),B (ohm)\n" + BODY, "named as admittance"),
    "G or B": ("phi (deg),sheet A (mS),sheet B (mS)\n" + BODY, "`quantity`"),
    "decibels": ("phi (deg),dB(Y) (S),arg(Y) (deg)\n" + BODY, "in dB"),
    "magnitude alone": (text_of("phi (deg),|Y| (S)", DEGREES, abs(Y)), "half of a value"),
    "magnitude not marked": (text_of("phi (deg),Y (S),phase (rad)", DEGREES, abs(Y), np.angle(Y)), "half of a value"),
    "a word between tabs": (with_row("about 0,0.375,2.25").replace(",", "\t"), "row 2 of column 'phi"),
    "scaled": ("phi (deg),G (mS),B x1e3 (S)\n" + BODY, "scaled or negated"),
    "negated": ("phi (deg),G (mS),-B (mS)\n" + BODY, "scaled or negated"),
    "no angle": ("width (mm),G (mS),B (mS)\n" + BODY, "is an angle"),
    "degrees as radians": (CLEAN.replace("deg", "rad"), "degrees marked as radians"),
    "radians as degrees": (SPELLINGS["radians"].replace("rad", "deg"), "radians marked as degrees"),
}


@pytest.mark.parametrize("fault", REFUSALS)
def test_a_fault_is_named_with_the_file_but_not_its_folder(tmp_path, fault):
    content, message = REFUSALS[fault]
    with pytest.raises(wb.DesignError, match=rf"^sheets\.csv: .*({message})") as refusal:
        wb.read_profiles(saved(tmp_path, content), K=2)
    assert str(tmp_path) not in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "decimal", "expected"),
    [
        ("a\tb\n1\t1,250\n2\t980", ",", [1.25, 980]),
        ("a\tb\n1\t1,250\n2\t980", ".", [1250, 980]),
        ("a;b\n1;1.250\n2;980", ",", [1250, 980]),
        ("a;b\n0,5;1.250\n2;980", ".", [1.25, 980]),
    ],
)
def test_a_mark_that_may_set_off_thousands_is_asked_about(tmp_path, text, decimal, expected):
    with pytest.raises(wb.DesignError, match=r"row 2 of column 'b' is '1.250'.*`decimal`"):
        read_tables(saved(tmp_path, text))[0].find("b").reals()
    assert read_tables(saved(tmp_path, text), decimal=decimal)[0].find("b").reals().tolist() == expected


@given(st.complex_numbers(max_magnitude=1e15), st.sampled_from("ij"), st.sampled_from(".,"))
def test_any_complex_number_reads_back_exactly(value, imaginary, mark):
    assert parse_numeral(repr(value).replace("j", imaginary).replace(".", mark)).value(mark) == value


def test_lengths_and_frequencies_come_back_in_si(tmp_path):
    [table] = read_tables(saved(tmp_path, "Gap (MM),w [mil],f / MHz,h\n2,10,5,1\n4,20,5,1"))
    assert table.find("gap").in_si("length") == pytest.approx([2e-3, 4e-3])
    assert table.find("w").in_si("length") == pytest.approx([254e-6, 508e-6])
    assert table.find("f").in_si("frequency") == pytest.approx([5e6, 5e6])
    with pytest.raises(wb.DesignError, match="'h' has no unit"):
        table.find("h").in_si("length")
