"""Columns such as G and B, R and X, or magnitude and phase, put together as normalised complex values."""

import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple

import numpy as np

from workbench.io.importers.column_names import SYMBOLS, Meaning, meaning_of
from workbench.io.tables.columns import Column, Table
from workbench.io.tables.units import Unit, parse_unit, split_header, unit_argument
from workbench.model import ETA0, DesignError, checks
from workbench.model.errors import TableWarning

# The family in which a design holds each kind of profile, and what turns each family's SI value into a normalised one.
_OWN_FAMILY = {"electric": "admittance", "magnetic": "impedance", "magnetoelectric": "chi"}
_NORMALISING = {"admittance": ETA0, "impedance": 1 / ETA0, "chi": 1.0}

_DIMENSIONS = ("admittance", "impedance", "normalised")
_UNIT_EXAMPLES = "S, mS, ohm, kohm or normalised"
_FORMS = {"": "whole", "re": "parts", "im": "parts", "abs": "polar", "phase": "polar"}
_ARITHMETIC = re.compile(
    r"""(?ix) ^[-−]                                                       # -B
    | ^\(? [\d.]+ (?:e[+-]?\d+)? \s* [*×/] \s* [^\d\s]                    # 1000*B, 1/X
    | (?: \b[ygbzrx] \w{0,3} | \) ) \s* [*×/] \s* \(? \.? \d              # B*2, imag(Z)/50
    | (?: [*×/] | \sx ) \s* 1 (?: e-?\d | 00 | 0\^ )                      # susceptance x 1e3
    """
)
_PARAMETER = re.compile(r"\w+ ?= ?\S+")
_UNCERTAINTIES = {"err", "error", "std", "stdev", "uncertainty"}
# Two forms of one sheet's value, each rounded for print, agree at least this well.
_SAME_SHEET = 0.01


@dataclass(frozen=True, eq=False)
class Quantity:
    """One complex value for each row, normalised, and NaN where a cell is empty. `kind` is empty if unstated."""

    label: str
    kind: str
    term: str
    family: str
    values: np.ndarray
    columns: tuple[Column, ...]

    def needs_inverting(self, kind: str) -> bool:
        """True for the impedance of an electric sheet, or the admittance of a magnetic one."""
        return self.family not in ("", _OWN_FAMILY[kind])

    def as_kind(self, kind: str) -> np.ndarray:
        """The values as a design holds them: y, z or χ."""
        if not self.needs_inverting(kind):
            return self.values
        for index in np.flatnonzero(np.abs(self.values) < 1e-12)[:1]:
            raise DesignError(
                f"row {self.columns[0].rows[index]} of {self.columns[0].title} is zero, so its {_OWN_FAMILY[kind]} is "
                "infinite: remove the row, or give a small value."
            )
        with np.errstate(invalid="ignore"):
            return 1 / self.values


class _Part(NamedTuple):
    column: Column
    meaning: Meaning
    values: np.ndarray


def admittance_of(table: Table, unit: str | None = None, quantity: str | None = None) -> np.ndarray:
    """The normalised admittance y in each row of a table that gives one, as an admittance or an impedance."""
    quantities = quantities_in(value_columns(table.columns), unit, quantity, blanks=False)
    if len(quantities) != 1:
        raise DesignError(
            f"the columns {table.listing} give {len(quantities)} sheet values for each row: give one, "
            "under headers such as 'B (mS)', 'G (S)' or 'X (ohm)'."
        )
    return quantities[0].as_kind("electric")


def value_columns(columns: Sequence[Column], terms: bool = False) -> list[Column]:
    """The columns whose name or unit is that of a sheet value."""
    found, vague = [], []
    for column in columns:
        meaning, unit = _meaning_and_unit(column, terms)
        dimension = unit.dimension if unit else ""
        if meaning.part == "phase":
            wanted = dimension in ("", "angle")
        elif dimension in ("", "normalised"):
            wanted = bool(meaning.family or meaning.part or meaning.term or meaning.normalised)
        else:
            wanted = dimension in _DIMENSIONS and column.key not in ("t", "time")  # s is also the second
        if wanted and (column.is_numeric or unit) and not _UNCERTAINTIES & set(meaning.label.split()):
            found.append(column)
            if not (unit or meaning.family or meaning.term) and (meaning.label or column.unit):
                vague.append(column)
    # Beside the values, solvers export such things as re(S21), and the coordinates x, y and z without units.
    bare = [column for column in found if not column.unit and column.key in ("x", "y", "z")]
    vague += bare if {"x", "y"} <= {column.key for column in bare} else []
    return [column for column in found if column not in vague] or found


def quantities_in(
    columns: Sequence[Column], unit: str | None, quantity: str | None, terms: bool = False, blanks: bool = True
) -> list[Quantity]:
    """The complex values that `columns` make up. `unit` and `quantity` say what their headers do not."""
    default = unit_argument("unit", unit, _DIMENSIONS, _UNIT_EXAMPLES)
    symbols = [] if quantity is None else str(quantity).split(",")
    meant = [SYMBOLS[checks.one_of("quantity", s.strip(), "YGBZRX").lower()] for s in symbols] or [("", "")]
    stated = cycle(meant)
    repeats = Counter(column.key for column in columns)
    described = [_meaning_and_unit(column, terms, repeats[column.key] > 1) for column in columns]
    own = [found for meaning, found in described if meaning.part != "phase"]
    if default and own and all(own) and default not in own:
        raise DesignError(f"unit is {unit!r}, but the file gives its own, as in {columns[0].title}: leave it out.")
    parts = []
    for column, (meaning, found) in zip(columns, described, strict=True):
        family, part = meant[0] if meaning.part else next(stated)
        if not meaning.family or meaning.family == family:
            meaning = meaning._replace(family=family, part=meaning.part or part, named=bool(family))
        parts.append(_part(column, meaning, found or default, blanks))
    _check_told_apart(parts)
    return _without_redundant([_as_quantity(group) for group in _grouped(parts)])


def _meaning_and_unit(column: Column, terms: bool, repeated: bool = False) -> tuple[Meaning, Unit | None]:
    """A header's meaning and unit. The heading above counts if the header is repeated or names no quantity."""
    meaning, (group, group_unit) = meaning_of(column.name, terms), split_header(column.group)
    unit = column.unit
    if group and (repeated or (not meaning.family and meaning_of(group, terms).family)):
        meaning, unit = meaning_of(f"{group} ; {column.name}", terms), unit or group_unit
    if not unit and (meaning.normalised or meaning.family == "chi"):
        unit = "normalised"
    return meaning, parse_unit(unit)


def _part(column: Column, meaning: Meaning, unit: Unit | None, blanks: bool) -> _Part:
    if _ARITHMETIC.search(_PARAMETER.sub("", column.name)):
        raise DesignError(f"{column.title} is scaled or negated: give the value itself, with a prefix such as mS.")
    if meaning.part == "db":
        raise DesignError(f"{column.title} is in dB: give real and imaginary parts, or a plain magnitude and a phase.")
    if meaning.part == "phase":
        return _Part(column, meaning, column.in_si("angle", blanks=blanks))
    if unit is None or unit.dimension not in _DIMENSIONS:
        problem = f"has the unit {column.unit!r}, which is not a known one" if column.unit else "has no unit"
        raise DesignError(
            f"{column.title} {problem}: write it in the header, as in 'B (mS)', or give `unit`, "
            f"such as {_UNIT_EXAMPLES}.",
            argument="unit",
        )
    values = unit.factor * (column.reals(blanks) if meaning.part else column.numbers(blanks))
    if unit.dimension == "normalised":
        return _Part(column, meaning, values)
    if meaning.family not in ("", unit.dimension):
        raise DesignError(
            f"{column.title} is named as {meaning.family}, but its unit is one of {unit.dimension}: correct one."
        )
    return _Part(column, meaning._replace(family=unit.dimension), values * _NORMALISING[unit.dimension])


def _check_told_apart(parts: list[_Part]) -> None:
    """Real numbers in siemens may be G or B. Only a name, or an imaginary part somewhere, says which."""
    whole = [part for part in parts if not part.meaning.part]
    if any(np.nan_to_num(part.values).imag.any() for part in whole):
        return
    for part in whole:
        if not part.meaning.named and np.nan_to_num(part.values).any():
            raise DesignError(
                f"{part.column.title} holds real numbers and does not say of what: name it G, B, R or X, or give "
                "`quantity`, such as 'B', or 'G,B' for pairs of columns.",
                argument="quantity",
            )


def _grouped(parts: list[_Part]) -> list[dict[str, _Part]]:
    """Each part joins the latest group of its sheet that lacks it."""
    groups: list[dict[str, _Part]] = []
    latest: dict[tuple[str, ...], dict[str, _Part]] = {}
    for part in parts:
        meaning, form = part.meaning, _FORMS[part.meaning.part]
        key = (meaning.label, meaning.kind, meaning.term, form, "" if form == "polar" else meaning.family)
        if key not in latest or meaning.part in latest[key]:
            latest[key] = {}
            groups.append(latest[key])
        latest[key][meaning.part] = part
    return _without_halves(groups)


def _without_halves(groups: list[dict[str, _Part]]) -> list[dict[str, _Part]]:
    """A lone magnitude or phase may go if its sheet is given in full as well, or if it is of something else."""
    halves = [_first(group) for group in groups if set(group) in ({"abs"}, {"phase"})]
    whole = [group for group in groups if set(group) not in ({"abs"}, {"phase"})]
    complete = {_first(group).meaning.label for group in whole if np.nan_to_num(_as_quantity(group).values).imag.any()}
    for column, meaning, _ in halves:
        if meaning.label not in complete and (meaning.family or len(complete) < len(whole) or not whole):
            raise DesignError(f"{column.title} is half of a value: give a magnitude and a phase, as |Y| and arg Y.")
    return whole


def _first(group: dict[str, _Part]) -> _Part:
    return group.get("abs") or next(iter(group.values()))


def _as_quantity(group: dict[str, _Part]) -> Quantity:
    meaning, values = _first(group).meaning, {name: part.values for name, part in group.items()}
    if "abs" in values:
        joined = values["abs"] * np.exp(1j * values["phase"])
    else:
        joined = sum((1j if name == "im" else 1 + 0j) * part for name, part in values.items())
    columns = tuple(part.column for part in group.values())
    return Quantity(meaning.label, meaning.kind, meaning.term, meaning.family, joined, columns)


def _without_redundant(quantities: list[Quantity]) -> list[Quantity]:
    """Tables often show one sheet twice, as B and X say."""
    kept: list[Quantity] = []
    firsts: dict[tuple[str, ...], Quantity] = {}
    for entry in quantities:
        first = firsts.setdefault((entry.label, entry.kind, entry.term), entry)
        if {c.key for c in first.columns} != {c.key for c in entry.columns} and first.family and entry.family:
            with np.errstate(all="ignore"):
                values = entry.values if entry.family == first.family else 1 / entry.values
                difference = np.nan_to_num(np.abs(values - first.values)).max()
            if difference <= _SAME_SHEET * np.nan_to_num(np.abs(first.values)).max():
                continue
            notice = f"{first.columns[0].title} and {entry.columns[0].title} disagree, so they are read as two sheets."
            warnings.warn(notice, TableWarning, stacklevel=2)
        kept.append(entry)
    return kept
