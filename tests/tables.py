"""Tables of known sheets, for the tests of reading."""

from pathlib import Path

import numpy as np
import openpyxl

import workbench as wb

# Files in the forms that real exports have. Each holds values from a closed form, which its test states.
INPUTS = Path(__file__).parent / "data" / "inputs"
DEGREES = np.arange(0.0, 360, 15)


def siemens(degrees=DEGREES, sheet=0):
    """Two lossy sheets in SI, written out so that they owe nothing to `Profile`."""
    phi = np.radians(degrees)
    if sheet == 0:
        return 1e-3 * (0.25 + 0.125 * np.cos(phi) + 1j * (1.5 + 0.75 * np.cos(phi) - 0.5 * np.sin(2 * phi)))
    return 1e-3 * (0.5 + 1j * (-2 + 1.25 * np.sin(phi)))


# p0, q1, q2, r1, r2 of those sheets, normalised by the CODATA 2022 value of η₀.
EXPECTED = 0.376730313412 * np.array([[0.25 + 1.5j, 0.125 + 0.75j, 0, 0, -0.5j], [0.5 - 2j, 0, 0, 1.25j, 0]])
Y, Y2 = siemens(), siemens(sheet=1)


def text_of(header, *columns, separator=",", form="{:.12g}"):
    rows = zip(*columns, strict=True)
    lines = (separator.join(v if isinstance(v, str) else form.format(v) for v in row) for row in rows)
    return (f"{header}\n" if header else "") + "\n".join(lines) + "\n"


CLEAN = text_of("phi (deg),G (mS),B (mS)", DEGREES, 1e3 * Y.real, 1e3 * Y.imag)


def saved(folder, content, name="sheets.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def workbook(folder, **worksheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in worksheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save(folder / "sheets.xlsx")
    return folder / "sheets.xlsx"


def assert_sheets(profiles, expected):
    assert all(isinstance(profile, wb.Profile) for profile in profiles)
    found = [profile.coefficients for profile in profiles]
    np.testing.assert_allclose(found, np.atleast_2d(expected), rtol=0, atol=2e-9)
