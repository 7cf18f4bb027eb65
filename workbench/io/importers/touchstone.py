"""Two-port Touchstone files, of version 1 or 2.

scikit-rf 2.3 is not used: it takes the rows after a fall in frequency for noise data, leaves half of a triangular
``21_12`` matrix uninitialised, and refuses ``R 0`` and ``[Begin Information]``. The tests compare with it elsewhere.
"""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from workbench.io.files import read_bytes
from workbench.io.tables.text_encodings import decode_any
from workbench.model import DesignError
from workbench.support.atomic import PathLike

_HERTZ = {"ghz": 1e9, "hz": 1.0, "khz": 1e3, "mhz": 1e6}
_FORMS = ("ma", "db", "ri")
_NOISE_NUMBERS = 5
_INFORMATION = re.compile(r"(?ims)^[ \t]*\[begin information\].*?^[ \t]*\[end information\]")
_NOISE = re.compile(r"(?ims)^[ \t]*\[noise data\].*")
_KEYWORD = re.compile(r"(?im)^[ \t]*\[([^\]\n]*)\]([^\n]*)")
# As HFSS and scikit-rf write it after each frequency, perhaps over several lines.
_PORT_IMPEDANCE = re.compile(r"(?im)^[ \t]*! *port impedance([-+\d.,e \t]+(?:\n![-+\d.,e \t]+$)*)")


class TwoPort(NamedTuple):
    """`s` (frequency, 2, 2) at each rising `frequency` in Hz, for ports of `ohms` (frequency, 2), or None if unstated.

    `waves` is how complex ports define theirs: "power", "pseudo" or "traveling". `as_solved` is true if a field
    solver says that it did not renormalise.
    """

    frequency: np.ndarray
    s: np.ndarray
    ohms: np.ndarray | None
    waves: str
    as_solved: bool

    def renormalised(self) -> np.ndarray:
        """S for the real part of the first frequency's impedances, by way of the voltages and currents."""
        if self.ohms is None or (self.ohms == self.ohms[0].real).all():
            return self.s
        z, real, identity = self.ohms[:, :, None], self.ohms[0].real[:, None], np.eye(2)
        scale = {"power": z / np.sqrt(z.real), "pseudo": abs(z) / np.sqrt(z.real), "traveling": np.sqrt(z)}[self.waves]
        voltage = scale * (identity * (z.conj() / z if self.waves == "power" else 1) + self.s)
        current = scale * (identity - self.s) / z
        arriving, leaving = ((voltage + sign * real * current) / np.sqrt(real) for sign in (1, -1))
        return leaving @ np.linalg.pinv(arriving)


def read_touchstone(path: PathLike) -> TwoPort:
    """The two-port in a file, without 0 Hz. Messages leave naming the file to the caller."""
    text = decode_any(read_bytes(path))[0].replace("−", "-")
    text = _NOISE.sub("", _INFORMATION.sub(lambda block: "\n" * block[0].count("\n"), text))
    data = re.sub(r"!.*", "", text)
    keywords = {" ".join(name.lower().split()): value.strip().lower() for name, value in _KEYWORD.findall(data)}
    _check_ports(keywords, Path(path).suffix)
    hertz, form, ohms = _options(data)
    triangular = keywords.get("matrix format", "full") != "full"
    lines, rows, references = _rows(data, 7 if triangular else 9, "version" in keywords)
    if (stated := keywords.get("number of frequencies", "")).isdecimal() and int(stated) != len(rows):
        raise DesignError(f"[Number of Frequencies] is {stated}, and {len(rows)} follow: export the file again.")
    given = _port_impedances(text, len(rows))
    z0 = np.tile(np.resize(references or ohms, 2), (len(rows), 1)) if given is None else given

    kept = _rising(lines, rows)
    rows, z0 = rows[kept], z0[kept]
    first, second = rows[:, 1::2], rows[:, 2::2]
    with np.errstate(all="ignore"):
        polar = (10 ** (first / 20) if form == "db" else first) * np.exp(1j * np.radians(second))
        entries = first + 1j * second if form == "ri" else polar
    order = (0, 1, 1, 2) if triangular else (0, 1, 2, 3) if "12_21" in keywords.values() else (0, 2, 1, 3)
    s = entries[:, order].reshape(-1, 2, 2)
    for line in lines[kept][~np.isfinite(np.column_stack([rows[:, 0], entries, z0])).all(axis=1)][:1]:
        raise DesignError(f"line {line} has a value that is not finite: remove it, or export the file again.")

    definition = re.search(r"(?i)S-parameter uses the (power|pseudo|traveling) definition", text)
    as_solved = not definition and bool(re.search(r"(?i)not renormali[sz]ed", text))
    unstated = not z0.any() or (as_solved and given is None)  # CST writes R 0, and HFSS a nominal 50
    waves = definition[1].lower() if definition else "traveling"
    return TwoPort(hertz * rows[:, 0], s, None if unstated else z0, waves, as_solved)


def _check_ports(keywords: dict[str, str], suffix: str) -> None:
    if not (named := re.fullmatch(r"(?i)\.s(\d+)p", suffix)) and "number of ports" not in keywords:
        raise DesignError("the name does not give the number of ports: end it in .s2p for a two-port.")
    if (ports := keywords.get("number of ports", named and named[1])) != "2":
        raise DesignError(f"the file has {ports} ports: export the two that carry the wanted polarisation.")
    if "mixed-mode order" in keywords:
        raise DesignError("the file has mixed-mode ports: export single-ended ones.")


def _options(data: str) -> tuple[float, str, list[float]]:
    """The unit of frequency, the form of the numbers and the ohms. Options come in any order, or are left out."""
    found = []
    for line in re.finditer(r"(?m)^[ \t]*#(.*)", data):
        words = line[1].lower().replace(",", ".").split()
        unit, form = (next(word for word in (*words, *known) if word in known) for known in (_HERTZ, _FORMS))
        ohms = [word for word in words if word not in (unit, form, "s", "r")]
        if is_valid := all(re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", word) for word in ohms):
            found.append((_HERTZ[unit], form, [float(word) for word in ohms] or [50.0]))
        if not is_valid or found[-1] != found[0]:
            number = data.count("\n", 0, line.start()) + 1
            raise DesignError(
                f"line {number} is {line[0].strip()[:60]!r}: give S-parameters, under one option line such as "
                "'# GHz S RI R 50'."
            )
    if not found:
        raise DesignError("the option line is missing: add one such as '# GHz S RI R 50' to give units and format.")
    return found[0]


def _numbers(text: str) -> list[float]:
    """Instruments set to a European locale write decimal commas."""
    return [float(word) for word in (text if "." in text else text.replace(",", ".")).split()]


def _rows(data: str, width: int, may_wrap: bool) -> tuple[np.ndarray, np.ndarray, list[float]]:
    """The line that each frequency starts on, its `width` numbers, and the numbers after any ``[Reference]``."""
    lines: list[int] = []
    rows: list[list[float]] = []
    references: list[float] = []
    in_reference = in_noise = False
    for number, line in enumerate(data.split("\n"), 1):
        if keyword := _KEYWORD.match(line):
            in_reference = keyword[1].lower() == "reference"
            line = keyword[2] if in_reference else ""
        try:
            values = [] if line.lstrip().startswith("#") else _numbers(line)
        except ValueError:
            raise DesignError(
                f"line {number} is {line.strip()[:60]!r}: give numbers between spaces, or start it with '!'."
            ) from None
        if in_reference and len(references) < 2:
            references += values
        elif may_wrap and rows and len(rows[-1]) < width:
            rows[-1] += values
        elif not may_wrap and rows and len(values) == _NOISE_NUMBERS and (in_noise or values[0] <= rows[-1][0]):
            in_noise = True
        elif values:
            lines.append(number)
            rows.append(values)
    for number, row in zip(lines, rows, strict=True):
        if len(row) != width:
            raise DesignError(
                f"line {number} has {len(row)} numbers, and this two-port has {width} per frequency: check the "
                "number of ports, or export it again."
            )
    return np.array(lines, int), np.reshape(rows, (-1, width)), references


def _port_impedances(text: str, count: int) -> np.ndarray | None:
    """The impedances that comments state, (frequency, port). For terminals HFSS lists a whole matrix."""
    if not (blocks := [block for block in _PORT_IMPEDANCE.findall(text) if re.search(r"\d", block)]):
        return None
    try:
        values = np.array([_numbers(block.replace("!", " ")) for block in blocks]).view(complex)
        return np.broadcast_to(values[:, :: {2: 1, 4: 3}[values.shape[1]]], (count, 2))
    except (ValueError, KeyError):
        raise DesignError(
            "the '! Port Impedance' lines do not give two complex numbers at each frequency: export the file again."
        ) from None


def _rising(lines: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """One row for each frequency but 0 Hz, in order. Sweeps may overlap, if they agree where they meet."""
    frequencies, first, group = np.unique(rows[:, 0], return_index=True, return_inverse=True)
    agree = np.isclose(rows, rows[first[group]], rtol=1e-3, atol=1e-3, equal_nan=True).all(axis=1)
    for index in np.flatnonzero(~agree & (rows[:, 0] != 0))[:1]:
        raise DesignError(
            f"line {lines[index]} repeats the frequency of line {lines[first[group[index]]]} with other values: "
            "export each run to a file of its own."
        )
    for line in lines[rows[:, 0] < 0][:1]:
        raise DesignError(f"line {line} has a negative frequency: remove it.")
    if not frequencies.any():
        raise DesignError("the file has no frequency above 0 Hz with data: export it again.")
    return first[frequencies != 0]
