"""`read_profiles`: sheet profiles from a table of samples or of Fourier coefficients."""

import math
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np

from workbench.io.files import reading
from workbench.io.importers.coefficient_tables import holds_coefficients, sheets_from_coefficients
from workbench.io.importers.column_names import sheet_number, sheet_order
from workbench.io.importers.curves import at_one_frequency, curve_name, read_curves, several_curves
from workbench.io.importers.options import ReadOptions
from workbench.io.importers.sample_tables import angle_columns, sheets_from_samples, unnamed_angle
from workbench.io.importers.sheet_rows import (
    FittedSheet,
    check_sheet_count,
    lists_radii,
    with_listed_radii,
    without_unnamed_values,
)
from workbench.io.tables.columns import Table
from workbench.model import PEC, Design, DesignError, GainWarning, Medium, Profile, Sheet, checks
from workbench.model.boards import board_faces
from workbench.model.design import as_design
from workbench.model.errors import TableWarning, located
from workbench.model.limits import MAX_K, MAX_SHEETS
from workbench.model.sheet import KINDS
from workbench.realization.lookup import SAME_FREQUENCY
from workbench.support.atomic import PathLike

POOR_FIT = 0.01


class FittedProfiles(list[Profile]):
    """The profiles in a table, innermost first, with their `labels` and their fit `errors`.

    An error is the RMS difference between profile and table round the circle, over the table's RMS. `numbers`
    has the number that the file gives each sheet, as in "B 2", or None.
    """

    def __init__(self, sheets: Sequence[FittedSheet], kind: str, frequency: float | None, table: Table) -> None:
        super().__init__(sheet.fit.profile for sheet in sheets)
        self.labels = [sheet.label or str(number) for number, sheet in enumerate(sheets, 1)]
        self.errors = [sheet.fit.error for sheet in sheets]
        self.kind, self.frequency, self._sheets = kind, frequency, sheets
        self.polarization, self._media = _stored_setting(table.variables)
        # Spreadsheets call their first worksheet Sheet1 whatever is on it.
        worksheet = "" if len(sheets) > 1 or re.fullmatch(r"\w+\d", table.worksheet) else table.worksheet
        self.numbers = [sheet_number(sheet.label or worksheet) for sheet in sheets]

    @property
    def summary(self) -> str:
        """A line for each sheet, with its order and fit error."""
        return "\n".join(
            f"sheet {label}: K = {profile.K}, fit error {error:.1e}"
            for label, profile, error in zip(self.labels, self, self.errors, strict=True)
        )

    @property
    def has_radii(self) -> bool:
        """True when the table gives every sheet's radius, with a unit."""
        return all(sheet.radius is not None for sheet in self._sheets)

    def design(self, radii: Sequence[float] | None = None, frequency: float | None = None) -> Design:
        """These sheets as a design.

        They are in air under TM, unless a MATLAB file has the `eps`, `mu` and `polarization` of `write_coefficients`.

        Args:
            radii: One for each sheet, in wavelengths; by default the table's own.
            frequency: In Hz; by default the table's own.
        """
        frequency = self.frequency if frequency is None else frequency
        empty = Design() if frequency is None else Design(frequency=frequency)
        if radii is None:
            if not all(sheet.in_wavelengths or frequency or sheet.radius is None for sheet in self._sheets):
                raise DesignError(
                    "the table gives radii as lengths and no frequency: give `frequency`.", argument="frequency"
                )
            known = ((sheet.radius, sheet.in_wavelengths) for sheet in self._sheets)
            radii = [radius / (1 if scaled else empty.wavelength) for radius, scaled in known if radius is not None]
        radii = checks.items("radii", radii, MAX_SHEETS)
        if len(radii) != len(self):
            raise DesignError(
                f"there are {len(self)} sheets and {len(radii)} radii: give `radii`, one for each sheet, "
                "in wavelengths.",
                argument="radii",
            )
        media = self._media if len(self._media) == len(radii) + 1 else None
        bare = empty.replace(sheets=map(Sheet, radii), media=media, polarization=self.polarization or "TM")
        design = self.applied_to(bare)
        # A bare interface is written as zeros.
        stripped = design.replace(
            sheets=[s if p else Sheet(s.radius) for s, p in zip(design.sheets, self, strict=True)]
        )
        for index in board_faces(stripped):
            design = design.with_sheet(index, **{self.kind: None})
        return design

    def applied_to(self, design: Design, sheets: Sequence[int] | None = None) -> Design:
        """`design` with these profiles in place of its own.

        Args:
            design: Its radii, media and feeds are kept.
            sheets: An index for each profile. By default all its sheets, or else those that are not bare interfaces.
        """
        everything = range(len(as_design(design).sheets))
        if sheets is None:
            sheets = [i for i in everything if len(everything) == len(self) or design.sheets[i].parts]
        sheets = [
            checks.whole_number("sheets", i, 0, len(everything) - 1) for i in checks.items("sheets", sheets, MAX_SHEETS)
        ]
        if len(sheets) != len(self) or len(set(sheets)) != len(self):
            raise DesignError(
                f"the table has {len(self)} sheets and the design has {len(everything)}: give `sheets`, "
                "a different index for each profile.",
                argument="sheets",
            )
        if self.frequency and not math.isclose(self.frequency, design.frequency, rel_tol=SAME_FREQUENCY):
            notice = f"The table is for {self.frequency / 1e9:g} GHz and the design for {design.frequency / 1e9:g} GHz."
            warnings.warn(f"{notice} Its values are used as they are.", TableWarning, stacklevel=2)
        for index, profile in zip(sheets, self, strict=True):
            design = design.with_sheet(index, **{self.kind: profile})
        return design


def read_profiles(
    path: PathLike,
    K: int | None = None,
    *,
    unit: str | None = None,
    angle_unit: str | None = None,
    quantity: str | None = None,
    kind: str = "electric",
    columns: Sequence[str | int] | None = None,
    worksheet: str | None = None,
    decimal: str | None = None,
    conjugate: bool = False,
    curve: str | int | None = None,
    frequency: float | None = None,
    encoding: str | None = None,
    **setting: Any,
) -> FittedProfiles:
    """A list of normalised profiles, one for each sheet in a CSV, TSV, xlsx or MATLAB table.

    The table gives angles against sheet values, which are fitted, or Fourier coefficients. The list's `errors`
    and `summary` report the fit, and an error above 1% raises a `TableWarning`. Whatever the file leaves open
    must be given here; nothing is guessed.

    Args:
        path: the file. Its values are admittances, impedances, or a cell's S11 or S21.
        K: the order of the profiles. By default, the lowest that fits samples to 1e-4, up to 20, or that of the
            coefficients.
        unit: of values whose header has none, such as "S", "mS", "ohm" or "normalised".
        angle_unit: "deg" or "rad", if the header has none.
        quantity: what unnamed columns hold: "Y", "G", "B", "Z", "R" or "X", or a repeating list such as "G,B".
        kind: "electric" for y = η₀Y, "magnetic" for z = Z/η₀, or "magnetoelectric" for χ.
        columns: the value columns to read, by header or by position from 1.
        worksheet: the one to read; by default every one that holds such a table, in order.
        decimal: "." or ",", for numbers such as 1,250 that the file does not settle.
        conjugate: the table is written for e^{−iωt}.
        curve: which of several curves to read, by its number from 1 or a part of its name, such as "w=1".
        frequency: which of several to read, in Hz.
        encoding: of a text file that is not Unicode, such as "cp1251".
        **setting: for S-parameters, `reference` (Ω), `distances_mm`, `substrate` and the like, as in
            `extract_admittance`. By default S is taken at the sheet, between matched ports in air.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "sheet.csv")
    ...     _ = path.write_text("phi (deg),B (normalised)\\n0,3\\n90,2\\n180,1\\n270,2")
    ...     [profile] = read_profiles(path, K=1)
    >>> round(profile.p0.imag, 9), round(profile.q[0].imag, 9)
    (2.0, 1.0)
    """
    K, kind = None if K is None else checks.whole_number("K", K, 0, MAX_K), checks.one_of("kind", kind, KINDS)
    options = ReadOptions(K, unit, angle_unit, quantity, kind, columns, bool(conjugate), curve, frequency, setting)
    with reading(path):
        everything = read_curves(path, options, worksheet, decimal, encoding)
        tables = [table for table in everything if angle_columns(table) or holds_coefficients(table)]
        tables = tables or _largest(everything)
        listings = [table for table in everything if table not in tables and lists_radii(table)]
        sheets, frequencies = _sheets_of_all(tables, options)
        frequencies |= {at_one_frequency(listing, options.frequency)[1] for listing in listings}
        if len(frequencies := frequencies - {None}) > 1:
            raise several_curves([curve_name(table) for table in tables], "the tables are for different frequencies")
        sheets = _innermost_first(reduce(with_listed_radii, listings, sheets))
        if tables[0].code_page:
            tables[0].code_page.check(sheet.label for sheet in sheets)
    profiles = FittedProfiles(sheets, kind, next(iter(frequencies), None), tables[0])
    for notice in _notices(profiles.labels, sheets, options):
        warnings.warn(type(notice)(f"{Path(path).name}: {notice}", argument=notice.argument), stacklevel=2)
    return profiles


def _largest(tables: list[Table]) -> list[Table]:
    """Where no header names an angle: the table with the most numbers, and the curves that are headed like it."""
    largest = max(tables, key=lambda table: sum(len(column.cells) for column in table.columns if column.is_numeric))
    alike = (largest.worksheet, largest.columns[0].header)
    return [largest] if largest.variables else [t for t in tables if (t.worksheet, t.columns[0].header) == alike]


def _sheets_of_all(tables: list[Table], options: ReadOptions) -> tuple[list[FittedSheet], set[float | None]]:
    """The sheets of every table, and the frequencies. Curves that nothing marks as different sheets are asked about."""
    sheets: list[FittedSheet] = []
    frequencies, several_worksheets = set(), len({table.worksheet for table in tables}) > 1
    for table in tables:
        with located(curve_name(table) if len(tables) > 1 else ""):
            rows, frequency = at_one_frequency(without_unnamed_values(table, options.columns), options.frequency)
            found = list(_sheets(rows, replace(options, frequency=frequency)))
        prefix = f"{table.worksheet * several_worksheets} {table.title}".strip()
        found = [sheet._replace(label=f"{prefix} {sheet.label}".strip()) for sheet in found]
        if not table.variables and {sheet.label for sheet in found} & {sheet.label for sheet in sheets}:
            raise several_curves([curve_name(table) for table in tables])
        sheets += found
        frequencies.add(frequency)
        check_sheet_count(len(sheets))
    return sheets, frequencies


def _stored_setting(variables: Mapping[str, Any]) -> tuple[str | None, list[Any]]:
    """The polarisation and the media, as `write_coefficients` stores them."""
    if (polarization := str(variables.get("polarization"))).upper() not in ("TM", "TE"):
        return None, []
    eps, mu = (np.ravel(variables.get(name, [])) for name in ("eps", "mu"))
    # In anyone else's file, variables of these names may be anything, such as values in SI.
    if "convention" not in variables or not eps.size == mu.size <= MAX_SHEETS + 1:
        return polarization, []
    with located("eps and mu"):
        return polarization, [PEC if np.isnan(pair[0]) else Medium(*pair) for pair in zip(eps, mu, strict=True)]


def _sheets(table: Table, options: ReadOptions) -> Iterator[FittedSheet]:
    angles = angle_columns(table)
    if not angles and holds_coefficients(table):
        return sheets_from_coefficients(table, options)
    return sheets_from_samples(table, angles or [unnamed_angle(table)], options)


def _innermost_first(sheets: list[FittedSheet]) -> list[FittedSheet]:
    sheets = [sheets[index] for index in sheet_order([sheet.label for sheet in sheets])]
    return sorted(sheets, key=lambda sheet: sheet.radius or 0) if all(sheet.radius for sheet in sheets) else sheets


def _notices(
    labels: list[str], sheets: list[FittedSheet], options: ReadOptions
) -> Iterator[TableWarning | GainWarning]:
    for label, (_, (profile, error), gain, *_) in zip(labels, sheets, strict=True):
        if error > POOR_FIT:
            yield TableWarning(
                f"sheet {label} is {error:.1%} from its table at K = {profile.K}: try a higher `K`.", argument="K"
            )
        if profile and options.kind != "magnetoelectric" and not profile.coefficients.imag.any():
            yield TableWarning(
                f"sheet {label} is purely resistive: if the values are a susceptance or a reactance, name the "
                "column B or X, or give `quantity`.",
                argument="quantity",
            )
        elif gain:
            yield GainWarning(
                f"sheet {label} has a negative real part, which is gain; it is read as given. Check the sign of "
                "the loss" + ("." if options.conjugate else ", and give e^{−iωt} data unchanged, with `conjugate`."),
                argument="conjugate",
            )
