"""Columns such as G and B, R and X, or magnitude and phase, put together as normalised complex values."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple

import numpy as np

from workbench.io.importers.column_names import SYMBOLS, Meaning, meaning_of, names_a_sheet
from workbench.io.importers.options import ReadOptions
from workbench.io.tables.columns import Column, Table
from workbench.io.tables.units import Unit, parse_unit, split_header, unit_argument
from workbench.model import ETA0, DesignError, checks
from workbench.model.errors import TableWarning, located
from workbench.realization.extraction import admittance_from_entries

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


def value_columns(columns: Sequence[Column], terms: bool = False) -> list[Column]:
    """The columns whose name is that of a sheet value, or if there are none, of an S-parameter."""
    found, scattering = list[Column](), list[Column]()
    for column in columns:
        meaning, unit = _meaning_and_unit(column, terms)
        dimension = unit.dimension if unit else ""
        if meaning.part == "phase":
            wanted = dimension in ("", "angle")
        elif dimension in ("", "normalised", "decibels"):
            # A bare number may be anything, so a letter is no name for it, as it is for siemens.
            is_part = meaning.part and (names_a_sheet(column.name) or not re.search("[a-z]", meaning.label))
            wanted = bool(meaning.family or meaning.term or meaning.normalised or is_part)
        else:
            wanted = dimension in _DIMENSIONS
        if wanted and not meaning.unknown and (column.is_numeric or unit) and not is_uncertainty(meaning):
            follows = scattering and column.position == scattering[-1].position + 1 and _is_bare_phase(meaning)
            (scattering if meaning.family == "scattering" or follows else found).append(column)
    # Beside the values, solvers export the coordinates x, y and z without units.
    bare = [column for column in found if not column.unit and column.key in ("x", "y", "z")]
    aside = bare if {"x", "y"} <= {column.key for column in bare} else []
    aside += [column for column in found if scattering and is_port_impedance(column)]
    return [column for column in found if column not in aside] or scattering or found


def _is_bare_phase(meaning: Meaning) -> bool:
    return meaning.part == "phase" and not (meaning.family or meaning.label)


def is_uncertainty(meaning: Meaning) -> bool:
    """True for the error bar of a value."""
    return bool(_UNCERTAINTIES & set(meaning.label.split()))


def is_port_impedance(column: Column) -> bool:
    """True for the name that a solver gives to the impedance of a port, beside its S-parameters."""
    return bool(re.match("(re|real|im|imag|mag|abs)?(emw)?(ref(erence)?imp|portimp|z(ref|0|o))", column.key))


def quantities_in(
    table: Table, columns: Sequence[Column], options: ReadOptions, terms: bool = False, blanks: bool = True
) -> list[Quantity]:
    """The complex values that `columns` of `table` make up. S-parameters become the admittance that they imply."""
    default = unit_argument("unit", options.unit, _DIMENSIONS, _UNIT_EXAMPLES)
    symbols = [] if options.quantity is None else str(options.quantity).split(",")
    meant = [SYMBOLS[checks.one_of("quantity", s.strip(), "YGBZRX").lower()] for s in symbols] or [("", "")]
    stated, repeated = cycle(meant), len({column.key for column in columns}) < len(columns)
    described = [_meaning_and_unit(column, terms, repeated) for column in columns]
    own = [found for meaning, found in described if meaning.part != "phase"]
    if default and own and all(own) and default not in own:
        raise DesignError(
            f"unit is {options.unit!r}, but the file gives its own, as in {columns[0].title}: leave it out."
        )
    parts: list[_Part] = []
    for column, (meaning, found) in zip(columns, described, strict=True):
        if parts and parts[-1].meaning.entry and _is_bare_phase(meaning):  # as in: S21 (dB), phase (deg)
            meaning = parts[-1].meaning._replace(part="phase")
        family, part = meant[0] if meaning.part else next(stated)
        if not meaning.family or meaning.family == family:
            meaning = meaning._replace(family=family, part=meaning.part or part, named=bool(family))
        parts.append(_part(column, meaning, found or default, blanks))
    _check_told_apart(parts)
    quantities, cells = [], dict[str, dict[str, Quantity]]()
    for group in _grouped(parts):
        quantity, entry = _as_quantity(group), _first(group).meaning.entry
        if quantity.family != "scattering":
            quantities.append(quantity)
            continue
        first = cells.setdefault(quantity.label, {}).setdefault(entry, quantity)
        if not np.allclose(first.values, quantity.values, atol=_SAME_SHEET, equal_nan=True):
            raise DesignError(f"{quantity.columns[0].title} gives S{entry} a second time: name each one's sheet.")
    return _without_redundant(quantities + [_admittance(table, entries, options) for entries in cells.values()])


def _admittance(table: Table, entries: dict[str, Quantity], options: ReadOptions) -> Quantity:
    """The admittance of the cell that has these S-parameters, in the time convention of the table."""
    setting, first = dict(options.setting), next(iter(entries.values()))
    ports = [c for c in table.columns if is_port_impedance(c) and meaning_of(c.name).part not in ("im", "phase")]
    if setting.get("reference") is None and ports:
        ohms = [getattr(parse_unit(port.unit), "factor", 1) * port.numbers().real for port in ports[:2]]
        if any(np.ptp(values) > _SAME_SHEET * values[0] for values in ohms):
            raise DesignError(f"{ports[0].title} changes from row to row: give `reference`.", argument="reference")
        setting["reference"] = [values.mean() for values in ohms]
    filled = ~np.isnan([entry.values for entry in entries.values()]).any(axis=0)
    convention = np.conj if options.conjugate else np.asarray
    y = np.full(filled.size, complex(np.nan))
    s = {name: convention(entry.values[filled]) for name, entry in entries.items()}
    with located(first.columns[0].title):
        y[filled], doubts = admittance_from_entries(s, options.frequency, **setting)
    for doubt in doubts:
        warnings.warn(f"the cell of {first.columns[0].title}: {doubt}", TableWarning, stacklevel=2)
    return Quantity(first.label, "electric", "", "admittance", convention(y), first.columns)


def _meaning_and_unit(column: Column, terms: bool, repeated: bool = False) -> tuple[Meaning, Unit | None]:
    """A header's meaning and unit. The heading above counts if it names a sheet or the quantity, or headers repeat."""
    meaning, (group, group_unit) = meaning_of(column.name, terms), split_header(column.group)
    name, unit = column.name, column.unit
    if group and (repeated or names_a_sheet(group) or (not meaning.family and meaning_of(group, terms).family)):
        name, unit = f"{group} ; {name}", unit or group_unit
        meaning = meaning_of(name, terms)
    if not unit and meaning.part == "phase":  # as in CST's [Phase in Degrees]
        unit = next(iter(re.findall(r"(?i)(?<![a-z])(deg|rad)(?:rees|ians)?\b", name)), "")
    elif not unit and (meaning.normalised or meaning.family in ("chi", "scattering")):
        unit = "normalised"
    found = parse_unit(unit)
    if found and meaning.family == "scattering" and found.dimension in ("decibels", "angle"):
        meaning = meaning._replace(part="db" if found.dimension == "decibels" else "phase")
    return meaning, found


def _part(column: Column, meaning: Meaning, unit: Unit | None, blanks: bool) -> _Part:
    if meaning.entry == "?" or _ARITHMETIC.search(_PARAMETER.sub("", column.name)):
        raise DesignError(f"{column.title} is scaled or negated: give the value itself, with a prefix such as mS.")
    if meaning.part == "db" and meaning.family == "scattering":
        return _Part(column, meaning._replace(part="abs"), 10 ** (np.minimum(column.reals(blanks), 300) / 20))
    if meaning.part == "db" or column.dimension == "decibels":
        raise DesignError(f"{column.title} is in dB: give real and imaginary parts, or a plain magnitude and a phase.")
    if meaning.part == "phase":
        return _Part(
            column,
            meaning,
            column.in_si("angle", None if unit is None else "rad" if unit.factor == 1 else "deg", blanks),
        )
    if unit is None or unit.dimension not in _DIMENSIONS:
        problem = f"has the unit {column.unit!r}, which is not a known one" if column.unit else "has no unit"
        raise DesignError(
            f"{column.title} {problem}: write it in the header, as in 'B (mS)', or give `unit`, "
            f"such as {_UNIT_EXAMPLES}.",
            argument="unit",
        )
    values = unit.factor * (column.reals(blanks) if meaning.part else column.numbers(blanks))
    if meaning.part == "abs" and (values < 0).any():
        raise DesignError(f"{column.title} is a magnitude with negative values: if they are in dB, say so in its name.")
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
    for part in whole:
        if part.meaning.family == "scattering" and not np.nan_to_num(part.values).imag.any():
            raise _half_a_value(part.column)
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
        key = (
            meaning.label,
            meaning.kind,
            meaning.term + meaning.entry,
            form,
            "" if form == "polar" else meaning.family,
        )
        if key not in latest or meaning.part in latest[key]:
            latest[key] = {}
            groups.append(latest[key])
        latest[key][meaning.part] = part
    return _without_halves(groups)


def _without_halves(groups: list[dict[str, _Part]]) -> list[dict[str, _Part]]:
    """A lone magnitude or phase may go if its sheet is given in full as well, or if it is of something else."""
    # A lone B is a lossless sheet, but no one part of S will do.
    whole = [g for g in groups if len(g) > 1 or "" in g or not (_first(g).meaning.entry or {"abs", "phase"} & set(g))]
    halves = [_first(group) for group in groups if not any(group is other for other in whole)]
    complete = {_first(group).meaning.label for group in whole if np.nan_to_num(_as_quantity(group).values).imag.any()}
    for column, meaning, _ in halves:
        if meaning.label not in complete and (meaning.family or len(complete) < len(whole) or not whole):
            raise _half_a_value(column)
    return whole


def _half_a_value(column: Column) -> DesignError:
    return DesignError(f"{column.title} is half of a value: give a magnitude and a phase, or real and imaginary parts.")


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
