"""A table as headed columns, whatever file it came from. Cells become numbers only when they are asked for."""

import cmath
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, compress
from typing import Any

import numpy as np

from workbench.io.tables.numerals import Numeral, proven_marks
from workbench.io.tables.text_encodings import CodePageGuess
from workbench.io.tables.units import EXAMPLES, parse_unit, split_header
from workbench.model import DesignError, checks
from workbench.model.limits import MAX_MAGNITUDE

# Text, a number still in text, or a number that the file stored as one. An empty cell is "".
Cell = str | Numeral | complex


def casefolded(text: str) -> str:
    """`text` without the differences of letter case and Unicode form that people do not mean."""
    return unicodedata.normalize("NFKC", text).casefold()


def carried_on(cells: Sequence[Any]) -> list[Any]:
    """`cells` with each empty one continuing the one before, as a merged cell does."""
    return list(accumulate(cells, lambda before, cell: before if cell == "" else cell))


@dataclass(frozen=True, eq=False)
class Column:
    """One column. `group` is any heading above its header, and `rows` numbers its cells as the file does.

    `decimal` is the mark the caller stated, and `likely_decimal` the one that the rest of the file suggests.
    """

    header: str
    cells: Sequence[Cell]
    rows: Sequence[int]
    position: int = 1
    group: str = ""
    decimal: str | None = None
    likely_decimal: str | None = None

    @property
    def title(self) -> str:
        """How a message refers to this column."""
        return f"column {self.header[:60]!r}" if self.header else f"column {self.position}"

    @cached_property
    def name(self) -> str:
        """The header without its unit."""
        return split_header(self.header)[0]

    @cached_property
    def key(self) -> str:
        """The letters and digits of the name, in lower case."""
        return re.sub(r"[\W_]", "", casefolded(self.name))

    @cached_property
    def unit(self) -> str:
        """The unit as written in the header, or else beside the numbers, or else empty."""
        typed = (cell.unit for cell in self.cells if isinstance(cell, Numeral) and cell.unit)
        return split_header(self.header)[1] or next(typed, "")

    @cached_property
    def dimension(self) -> str:
        """What the unit measures, such as "length"; empty if there is none or it is unknown."""
        return getattr(parse_unit(self.unit), "dimension", "")

    @cached_property
    def is_numeric(self) -> bool:
        """True when at least half of the filled cells are numbers."""
        filled = [cell for cell in self.cells if cell != ""]
        return bool(filled) and 2 * sum(not isinstance(cell, str) for cell in filled) >= len(filled)

    @property
    def texts(self) -> list[str]:
        """Every cell as text, for a column of labels."""
        return [as_text(cell) for cell in self.cells]

    def filled_down(self) -> "Column":
        """This column with each empty cell continuing the one above."""
        return replace(self, cells=carried_on(self.cells))

    def numbers(self, blanks: bool = False) -> np.ndarray:
        """Every cell as a finite complex number. An empty one is refused, or with `blanks` is NaN."""
        decimal, unit, values = self._decimal_mark(), parse_unit(self.unit), []
        for row, cell in zip(self.rows, self.cells, strict=True):
            if isinstance(cell, Numeral):
                if cell.unit and parse_unit(cell.unit) != unit:
                    raise self._refusal(row, cell, f"the column is in {self.unit}, so write every value in that.")
                if self.decimal and decimal not in cell.marks():
                    raise self._refusal(row, cell, f"that is not a number with {decimal!r} as the decimal mark.")
                cell = cell.value(decimal)
            if cell == "" and blanks:
                cell = complex(np.nan)
            elif isinstance(cell, str) or not cmath.isfinite(cell):
                raise self._refusal(row, cell, "give a finite number such as -1.5 or 1+2j, or remove the row.")
            elif max(abs(cell.real), abs(cell.imag)) > MAX_MAGNITUDE:
                raise self._refusal(row, cell, f"the limit is {MAX_MAGNITUDE:g} in magnitude.")
            values.append(cell)
        return np.array(values, complex)

    def reals(self, blanks: bool = False) -> np.ndarray:
        """As `numbers`, for a column that must be real."""
        values = self.numbers(blanks)
        for index in np.flatnonzero(values.imag)[:1]:
            raise self._refusal(self.rows[index], self.cells[index], "give a real number.")
        return values.real

    def in_si(self, dimension: str, unit: str | None = None, blanks: bool = False) -> np.ndarray:
        """Real values of a "length", "angle", "frequency" and so on, in SI. `unit` serves if the file has none."""
        found = parse_unit(self.unit or unit or "")
        if found is None or found.dimension != dimension:
            problem = f"is in {self.unit or unit!r}" if self.unit or unit else "has no unit"
            raise DesignError(f"{self.title} {problem}: put {EXAMPLES[dimension]} in brackets after its name.")
        return self.reals(blanks) * found.factor

    def _decimal_mark(self) -> str:
        if self.decimal:
            return self.decimal
        numerals = {row: cell for row, cell in zip(self.rows, self.cells, strict=True) if isinstance(cell, Numeral)}
        proven = proven_marks(numerals.values())
        if len(proven) == 1:
            return proven.pop()
        if proven:
            row = next(row for row, cell in numerals.items() if cell.marks() == {","})
            raise self._refusal(row, numerals[row], "other rows have a decimal point, so use one mark throughout.")
        # Only numbers like 1,250 and 1.250 are left. They are never taken for thousands on a guess.
        for row, cell in numerals.items():
            if any(mark in cell.real + cell.imag for mark in {".", ","} - {self.likely_decimal}):
                raise self._refusal(
                    row,
                    cell,
                    "its mark may be decimal or set off thousands, so give `decimal`, '.' or ','.",
                    argument="decimal",
                )
        return self.likely_decimal or "."

    def _refusal(self, row: int, cell: Cell, remedy: str, argument: str | None = None) -> DesignError:
        content = "empty" if cell == "" else checks.shown(as_text(cell))
        return DesignError(f"row {row} of {self.title} is {content}: {remedy}", argument=argument)


def as_text(cell: Cell) -> str:
    """A cell much as it was written."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Numeral):
        imag = "" if cell.imag == "0" else f"{'' if cell.imag[0] in '+-' else '+'}{cell.imag}j"
        return f"{cell.real}{imag} {cell.unit}".strip()
    return f"{cell if cell.imag else cell.real:.15g}"


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length. `worksheet` names the one that it is on, if any.

    Where a file holds several curves, `title` and `parameters` are what tells this one from the others. In a MATLAB
    file, `parameters` are the scalars, by header, and `variables` everything, by name. `code_page` is set if the
    encoding had to be guessed.
    """

    columns: tuple[Column, ...]
    worksheet: str = ""
    title: str = ""
    parameters: Mapping[str, Cell] = field(default_factory=dict)
    variables: Mapping[str, Any] = field(default_factory=dict)
    code_page: CodePageGuess | None = None

    def with_columns(self, columns: Iterable[Column]) -> "Table":
        """This table with other columns."""
        return replace(self, columns=tuple(columns))

    def with_rows(self, keep: Sequence[bool] | np.ndarray) -> "Table":
        """The rows for which `keep` is true."""
        return self.with_columns(
            replace(c, cells=list(compress(c.cells, keep)), rows=list(compress(c.rows, keep))) for c in self.columns
        )

    def with_parameters(self, names: Iterable[str]) -> "Table":
        """This table with those of its parameters as constant columns, after the others."""
        rows, first = self.columns[0].rows, self.columns[-1].position + 1
        added = (Column(n, [self.parameters[n]] * len(rows), rows, i, decimal=".") for i, n in enumerate(names, first))
        return self.with_columns((*self.columns, *added))

    def find(self, *keys: str) -> Column | None:
        """The column with the first of `keys` that any has; see `Column.key`."""
        return next((column for key in keys for column in self.columns if column.key == key), None)

    def named(self, name: object) -> Column | None:
        """The column whose header, with or without its unit, a caller typed as `name`."""
        wanted = casefolded(str(name)).strip()
        return next((c for c in self.columns if wanted in (casefolded(c.header), casefolded(c.name))), None)

    @property
    def listing(self) -> str:
        """The headers, for a message."""
        names = [column.title.removeprefix("column ") for column in self.columns]
        return ", ".join(names[:12]) + (", …" if len(names) > 12 else "")
