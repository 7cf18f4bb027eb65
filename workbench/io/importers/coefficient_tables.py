"""Tables of Fourier coefficients: a row for each order, for each named coefficient, or for each sheet."""

import re
from collections.abc import Iterator

import numpy as np

from workbench.io.importers.column_names import meaning_of
from workbench.io.importers.fitting import Fit, cut_off, fit_profile
from workbench.io.importers.options import ReadOptions
from workbench.io.importers.quantities import Quantity
from workbench.io.importers.sheet_rows import (
    FittedSheet,
    check_sheet_count,
    chosen_quantities,
    radius_of,
    rows_by_sheet,
    sheet_column,
    shows_gain,
)
from workbench.io.tables.columns import Column, Table
from workbench.model import DesignError, Profile, checks
from workbench.model.limits import MAX_K

_NAMED = re.compile(r"(?i)([pqrc])[\W_]*?(-?\d+)\W?")
# An impedance series is inverted at this many angles or more, to be fitted as an admittance.
_INVERSION_SAMPLES = 1024


def holds_coefficients(table: Table) -> bool:
    """True when `table` has one of the three layouts."""
    return bool(_name_column(table) or _order_column(table) or _is_wide(table))


def _name_column(table: Table) -> Column | None:
    return next((column for column in table.columns if all(map(_NAMED.fullmatch, column.texts))), None)


def _order_column(table: Table) -> Column | None:
    has_terms = any(meaning_of(column.name, terms=True).term for column in table.columns)
    return table.find("k", "order", "orderk", "harmonic", *(("m", "n") if has_terms else ()))


def _is_wide(table: Table) -> bool:
    return any(meaning_of(column.name, terms=True).term == "p0" for column in table.columns)


def sheets_from_coefficients(table: Table, options: ReadOptions) -> Iterator[FittedSheet]:
    """The profile of each sheet in `table`, cut off or padded to K if that is given."""
    names = _name_column(table)
    orders = None if names else _order_column(table)
    quantities = chosen_quantities(table, [c for c in (names, orders) if c], options, terms=not names)
    blocks = rows_by_sheet(table)
    if not names and not orders and not sheet_column(table) and blocks[""].size > 1:
        blocks = {str(row + 1): np.array([row]) for row in blocks[""]}
        check_sheet_count(len(blocks))
    sheets: dict[tuple[str, str, bool], dict[tuple[str, int], complex]] = {}
    for quantity in quantities:
        label, places = _places(quantity, names, orders)
        for block, rows in blocks.items():
            coefficients = sheets.setdefault((block, label, quantity.needs_inverting(options.kind)), {})
            for row in rows:
                if not np.isnan(quantity.values[row]) or quantity.columns[1:]:
                    _put(coefficients, places[row], quantity, row)
        check_sheet_count(len(sheets))
    for (block, label, inverted), coefficients in sheets.items():
        profile = _profile(coefficients)
        if options.conjugate:
            profile = Profile.from_coefficients(profile.coefficients.conj())
        fit = _inverse(profile, options.K) if inverted else cut_off(profile, options.K)
        gain = shows_gain(profile.samples(), options.kind)
        yield FittedSheet(f"{block} {label}".strip(), fit, gain, *radius_of(table, blocks[block]))


def _places(quantity: Quantity, names: Column | None, orders: Column | None) -> tuple[str, list[tuple[str, int]]]:
    """The label of the sheet, and the term and order that each row of `quantity` gives."""
    column = quantity.columns[0]
    if names:
        matches = (match for text in names.texts if (match := _NAMED.fullmatch(text)))
        return quantity.label, [(match[1].lower().replace("p", "p0"), int(match[2])) for match in matches]
    if not quantity.term:
        raise DesignError(f"{column.title} does not say which coefficient it holds: name it q (cos), r (sin) or c.")
    if orders:
        label = quantity.label.removeprefix("0").strip() if quantity.term == "p0" else quantity.label
        numbers = zip(orders.rows, orders.reals(), strict=True)
        return " ".join(word for word in label.split() if word != orders.key[-1]), [
            (quantity.term, checks.whole_number(f"row {row} of {orders.title}", k, -MAX_K, MAX_K)) for row, k in numbers
        ]
    if quantity.term == "c":
        raise DesignError(f"{column.title} cannot give the sign of its order: put the orders in a column named k.")
    digits = [word for word in quantity.label.split() if word.isdecimal()]
    order = int(digits[0]) if digits else int(quantity.term != "p0")
    label = quantity.label.replace(digits[0], "", 1).strip() if digits else quantity.label
    return label, [(quantity.term, order)] * len(column.cells)


def _put(coefficients: dict[tuple[str, int], complex], place: tuple[str, int], quantity: Quantity, row: int) -> None:
    (term, order), value = place, complex(quantity.values[row])
    where = f"row {quantity.columns[0].rows[row]} of {quantity.columns[0].title}"
    if np.isnan(value):
        if any(column.cells[row] != "" for column in quantity.columns):
            raise DesignError(f"{where} has only one part of its value: fill in the other, with 0 if need be.")
        return
    if value == 0:
        return
    if abs(order) > MAX_K or (term != "c" and order < 0) or (term == "r" and not order) or (term == "p0" and order):
        raise DesignError(f"{where} gives {term[0]} of order {order}: there are p0, and q and r of order 1 to {MAX_K}.")
    place = ("p0", 0) if order == 0 else place
    if place in coefficients:
        raise DesignError(
            f"{where} gives a coefficient of order {order} a second time: if the table holds several sheets, tell "
            "them apart in a column named 'sheet'."
        )
    coefficients[place] = value


def _profile(coefficients: dict[tuple[str, int], complex]) -> Profile:
    """c_k e^{−jkφ} adds c_k to q_|k| and ∓j c_k to r_|k|."""
    q, r = np.zeros((2, 1 + max((abs(order) for _, order in coefficients), default=0)), complex)
    for (term, order), value in coefficients.items():
        if term != "r":
            q[abs(order)] += value
        if term in ("r", "c"):
            r[abs(order)] += value if term == "r" else -1j * np.sign(order) * value
    return Profile(q[0], tuple(q[1:]), tuple(r[1:]))


def _inverse(profile: Profile, K: int | None) -> Fit:
    phi = np.linspace(0, 2 * np.pi, max(_INVERSION_SAMPLES, 4 * profile.K, 4 * (K or 0)), endpoint=False)
    values = profile(phi)
    # Between neighbouring samples, only a passage through zero turns the phase by more than a right angle.
    if ((values * np.roll(values, 1).conj()).real <= 0).any():
        raise DesignError("the series passes through zero, so its inverse is infinite there: give the inverse itself.")
    return fit_profile(phi, 1 / values, K)
