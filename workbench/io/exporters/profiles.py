"""Sheet profiles in SI for other programs: CSV, a COMSOL table, closed-form expressions and MATLAB coefficients."""

import io
import re
from typing import Any

import numpy as np

from workbench.io.exporters.csv_file import write_csv
from workbench.io.files import MAX_TABLE_CELLS, check_suffix
from workbench.model import ETA0, Design, DesignError, Medium, Profile, SteppedProfile, checks
from workbench.model.design import as_design
from workbench.model.profile import AnyProfile
from workbench.model.sheet import KINDS
from workbench.support.atomic import PathLike, write_atomically

# For each kind: its symbol, those of its real and imaginary parts, and its SI unit.
_NAMES = {
    "electric": ("Y", "G", "B", "S"),
    "magnetic": ("Zm", "Rm", "Xm", "ohm"),
    "magnetoelectric": ("chi", "Re_chi", "Im_chi", "1"),
}
_TO_SI = {"electric": 1 / ETA0, "magnetic": ETA0, "magnetoelectric": 1.0}
# A step is drawn as a ramp over this share of a cell, since an interpolation table cannot repeat an angle.
_RAMP = 1e-6


def _kinds(design: Design) -> list[str]:
    for index, sheet in enumerate(as_design(design).sheets):
        if sheet.ring is not None:
            raise DesignError(
                f"sheets[{index}] is printed copper, which no admittance profile stands for: export its layout, and "
                "draw that in the other program."
            )
    kinds = [kind for kind in KINDS if any(kind in sheet.profiles for sheet in design.sheets)]
    if not kinds:
        raise DesignError("the design has no sheet with a profile, so there is nothing to export.")
    return kinds


def _in_si(design: Design, index: int, kind: str, phi: np.ndarray) -> np.ndarray:
    return design.sheets[index].profiles.get(kind, Profile())(phi) * _TO_SI[kind]


def _count(profiles: list[AnyProfile], points: int | None, per_period: int, least: int) -> int:
    if points is not None:
        return checks.whole_number("points", points, 2, MAX_TABLE_CELLS)
    return max([least, *(per_period * profile.K for profile in profiles if isinstance(profile, Profile))])


def _refuse_oversized(design: Design, kinds: list[str], phi: np.ndarray) -> None:
    if phi.size * len(design.sheets) * len(kinds) > 2 * MAX_TABLE_CELLS:
        raise DesignError(f"the table would have {phi.size} rows for {len(design.sheets)} sheets: give fewer points.")


def write_profiles(design: Design, path: PathLike, points: int | None = None) -> None:
    """Write CSV with a row for each sheet and angle: radius in m, φ in rad, G and B in S, and so on.

    `read_profiles` reads the file back.

    Args:
        design: With ideal sheets. Printed copper is refused.
        path: The file to write.
        points: How many angles. By default 360, or four to each period of the highest order; a ring of unit cells
            has the middle of each cell.
    """
    kinds, blocks = _kinds(design), []
    for index, sheet in enumerate(design.sheets):
        profiles = list(sheet.profiles.values())
        rings = [profile.centres for profile in profiles if isinstance(profile, SteppedProfile)]
        phi = np.linspace(0, 2 * np.pi, _count(profiles, points, 4, 360), endpoint=False)
        if rings and points is None:
            phi = np.unique(np.concatenate(rings if len(rings) == len(profiles) else [phi, *rings]) % (2 * np.pi))
        _refuse_oversized(design, kinds, phi)
        block: dict[str, Any] = {"sheet": index + 1, "radius (m)": sheet.radius * design.wavelength}
        block |= {"frequency (Hz)": design.frequency, "phi (rad)": phi}
        for kind in kinds:
            (_, real, imag, unit), values = _NAMES[kind], _in_si(design, index, kind, phi)
            block |= {f"{real} ({unit})": values.real, f"{imag} ({unit})": values.imag}
        blocks.append({header: np.broadcast_to(values, phi.shape) for header, values in block.items()})
    write_csv(path, {header: np.concatenate([block[header] for block in blocks]) for header in blocks[0]})


def write_comsol_table(design: Design, path: PathLike, points: int | None = None) -> None:
    """Write an interpolation table in COMSOL's spreadsheet format: φ from −π to π, then a function per column.

    Args:
        design: With ideal sheets. Unit cells get a point on each side of every edge; printed copper is refused.
        path: The file to write.
        points: How many intervals. By default 1440, or 256 to each period of the highest order, which keeps linear
            interpolation within 1e-4 of the coefficients' sum.
    """
    check_suffix(path, ".txt", ".tsv", ".csv")
    kinds = _kinds(design)
    profiles = [profile for sheet in design.sheets for profile in sheet.profiles.values()]
    angles = [np.linspace(-np.pi, np.pi, _count(profiles, points, 256, 1440) + 1)]
    for profile in profiles:
        if isinstance(profile, SteppedProfile):
            half = (1 - _RAMP) * np.pi / len(profile.values)
            angles += [(profile.centres + side + np.pi) % (2 * np.pi) - np.pi for side in (-half, half)]
    phi = np.unique(np.concatenate(angles))
    _refuse_oversized(design, kinds, phi)
    columns = {"phi (rad)": phi}
    for index in range(len(design.sheets)):
        for kind in kinds:
            (_, real, imag, unit), values = _NAMES[kind], _in_si(design, index, kind, phi)
            columns |= {f"{real}_{index + 1} ({unit})": values.real, f"{imag}_{index + 1} ({unit})": values.imag}
    lines = [f"% {line}" for line in (*_preamble(design), "One argument, phi = atan2(y, x).", "\t".join(columns))]
    lines += ["\t".join(map(repr, row)) for row in (np.column_stack(list(columns.values())) + 0.0).tolist()]
    write_atomically(path, "\n".join(lines) + "\n")


def _preamble(design: Design) -> list[str]:
    radii = " ".join(f"{radius * design.wavelength:.12g}" for radius in design.radii)
    return [
        f"Sheet profiles in SI at {design.frequency:.12g} Hz, {design.polarization}, time dependence exp(+j*omega*t).",
        f"Radii in m, innermost first: {radii}",
        *["These are the ideal sheets alone: the design's coaxial feeds are not in this file."] * bool(design.feeds),
    ]


def _series(design: Design, kind: str, purpose: str) -> list[Profile]:
    """Each sheet's profile of `kind`, in SI."""
    series = []
    for index, sheet in enumerate(design.sheets):
        profile = sheet.profiles.get(kind, Profile())
        if not isinstance(profile, Profile):
            raise DesignError(
                f"sheets[{index}].{kind} is a ring of unit cells, which has no {purpose}: export the profiles or "
                "the COMSOL table, or the design before it was cut."
            )
        series.append(Profile.from_coefficients(profile.coefficients * _TO_SI[kind]))
    return series


def profile_expressions(design: Design, angle: str = "atan2(y,x)") -> dict[str, str]:
    """Real closed forms in SI by name, such as ``B_1`` for the susceptance of the innermost sheet.

    They use only numbers, +, −, ``*``, cos and sin of `angle` (radians), so that any solver or language takes them.

    Args:
        design: With smooth ideal sheets.
        angle: How to write φ in radians: a name or a formula.

    >>> import workbench as wb
    >>> profile_expressions(wb.Design([wb.Sheet(1, magnetoelectric=wb.Profile(0.5, [0.25]))]), "phi")["Re_chi_1"]
    '0.5 + 0.25*cos(1*phi)'
    """
    if not isinstance(angle, str) or not re.fullmatch(r"[\w.$(),*/+\- ]+", angle, re.ASCII):
        raise DesignError(f"angle is {checks.shown(angle)}: give a name or a formula, such as 'phi' or 'atan2(y,x)'.")
    factor = angle if re.fullmatch(r"[\w.$]+(\([^()]*\))?", angle) else f"({angle})"
    expressions = {}
    for kind in _kinds(design):
        for number, (sheet, profile) in enumerate(
            zip(design.sheets, _series(design, kind, "closed form"), strict=True), 1
        ):
            if kind not in sheet.profiles:
                continue
            waves = ["", *(f"*{wave}({k}*{factor})" for wave in ("cos", "sin") for k in range(1, profile.K + 1))]
            for name, part in zip(_NAMES[kind][1:3], (np.real, np.imag), strict=True):
                terms = zip(part(profile.coefficients).tolist(), waves, strict=True)
                text = " + ".join(f"{value!r}{wave}" for value, wave in terms if value)
                expressions[f"{name}_{number}"] = text.replace("+ -", "- ") or "0"
    return expressions


def write_expressions(design: Design, path: PathLike, angle: str = "atan2(y,x)") -> None:
    """Write `profile_expressions` as text, one ``name = expression`` to a line.

    Args:
        design: With smooth ideal sheets.
        path: The file to write.
        angle: How to write φ in radians: a name or a formula.
    """
    check_suffix(path, ".txt")
    expressions = profile_expressions(design, angle)
    legend = "Y = G + j*B in S; Zm = Rm + j*Xm in ohm; chi has no unit. The number is the sheet's, from the inside."
    lines = [f"% {line}" for line in (*_preamble(design), legend)]
    write_atomically(path, "\n".join(lines + [f"{name} = {text}" for name, text in expressions.items()]) + "\n")


def write_coefficients(design: Design, path: PathLike) -> None:
    """Write a MATLAB file with `Y_p0` (sheets × 1), `Y_q` and `Y_r` (sheets × K) in S, and the geometry.

    Magnetic sheets add `Zm_p0` and so on in ohms, and magnetoelectric ones `chi_p0`. `radius` is in metres, and
    `eps` and `mu` have a row for each layer, NaN for a conducting core.

    Args:
        design: With smooth ideal sheets.
        path: The .mat file to write.
    """
    from scipy.io import savemat  # slow to import

    check_suffix(path, ".mat")
    variables: dict[str, Any] = {}
    for kind in _kinds(design):
        series, (symbol, _, _, unit) = _series(design, kind, "finite series"), _NAMES[kind]
        K = max(profile.K for profile in series)
        rows = np.array([profile.with_order(K).coefficients for profile in series])
        for term, values in zip(("p0", "q", "r"), np.split(rows, [1, K + 1], axis=1), strict=True):
            variables |= {f"{symbol}_{term}": values, f"{symbol}_{term}_unit": unit}
    media = np.array([(m.eps, m.mu) if isinstance(m, Medium) else (np.nan, np.nan) for m in design.media], complex)
    variables |= {"radius": np.array(design.radii) * design.wavelength, "radius_unit": "m"}
    variables |= {"frequency": design.frequency, "frequency_unit": "Hz", "polarization": design.polarization}
    variables |= {"eps": media[:, 0], "mu": media[:, 1]}
    variables["convention"] = "p0 + sum(q(k)*cos(k*phi) + r(k)*sin(k*phi)), time dependence exp(+j*omega*t)"
    stream = io.BytesIO()
    savemat(stream, variables, oned_as="column")
    write_atomically(path, stream.getvalue())
