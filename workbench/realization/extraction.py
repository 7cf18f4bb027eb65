"""A unit cell's sheet parameters from its two-port S-parameters.

Fields are pairs (E, h): tangential E, and η₀H signed so that E·h* flows from port 1 to port 2. The two columns of S
give two such fields on each face of the sheet, and the sheet equations then fix y, z and χ:

    h₁ − h₂ = y Ē − χ h̄        E₁ − E₂ = z h̄ + χ Ē
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import special

from workbench.engine.dataset import labels
from workbench.model import ETA0, DesignError, Medium, checks
from workbench.model.units import C0
from workbench.realization.substrate import SIDES, Substrate, as_substrate

# Beyond this, in z or χ, a cell is not described by an admittance alone.
_STRAY = 0.02


@dataclass(frozen=True)
class _Guide:
    """Waves at normal incidence. A place is in mm from the sheet toward port 2; `k0` is in rad/mm."""

    k0: np.ndarray
    radius_mm: float | None
    polarization: str

    def waves(self, medium: Medium, place: float) -> np.ndarray:
        """The wave toward port 2 and the wave toward port 1: (frequency, pair, wave)."""
        k, admittance = self.k0[:, None] * medium.index, medium.index / medium.mu
        if self.radius_mm is None:
            electric = np.exp(k * place * np.array([-1j, 1j]))
            return np.stack([electric, electric * admittance * np.array([1, -1])], axis=1)
        x = k * (self.radius_mm + place)
        axial, turned = (np.hstack([special.hankel2(order, x), special.hankel1(order, x)]) for order in (0, 1))
        pair = (axial, -1j * admittance * turned) if self.polarization == "TM" else (-1j / admittance * turned, axial)
        return np.stack(pair, axis=1)

    def carry(self, fields: np.ndarray, medium: Medium, start: float, end: float) -> np.ndarray:
        return self.waves(medium, end) @ np.linalg.solve(self.waves(medium, start), fields)

    def port(self, medium: Medium, place: float, reference: float | None) -> np.ndarray:
        """The two waves of a port, each of unit power and with E real there."""
        waves = (
            self.waves(medium, place) if reference is None else np.array([[[1, 1], [1, -1]]]) * [[reference], [ETA0]]
        )
        waves = waves / waves[:, :1]
        spread = 1 if self.radius_mm is None else self.radius_mm + place
        return waves / np.sqrt(spread * np.abs(waves[:, 1:].real))


def extract_admittance(
    s: ArrayLike,
    frequency: ArrayLike,
    *,
    radius_mm: float | None = None,
    distances_mm: ArrayLike | None = None,
    substrate: Substrate | None = None,
    side: str = "inside",
    reference: ArrayLike | None = None,
    medium: Medium | None = None,
    polarization: str = "TM",
) -> xr.Dataset:
    """The ideal sheet that scatters as a simulated cell does, at normal incidence.

    Args:
        s: (2, 2) or (frequency, 2, 2), for e^{+jωt}. Port 1 is on the inside.
        frequency: in Hz.
        radius_mm: the cell repeats round a ring of this radius, between ports that carry the cylindrical waves
            H₀⁽²⁾ and H₀⁽¹⁾. By default it is flat.
        distances_mm: from the copper to port 1 and to port 2, or one value for both; by default the board's faces.
        substrate: a board, taken out of the answer as `with_substrate` puts it back.
        side: which side of the copper the board is on, "inside" or "outside".
        reference: the impedance that `s` is normalised to, in Ω per square, or one for each port. By default each
            port is matched to its own wave.
        medium: what lies between the board and the ports; air by default.
        polarization: "TM" (E along the axis) or "TE"; it matters for a curved cell.

    Returns:
        By `frequency`: `y` = η₀Y, `conductance` and `susceptance` in S, and `z` and `chi`, which a thin printed
        cell keeps near zero. `attrs["summary"]` puts it in words.

    >>> through = 2 / (2 + 1.5j)
    >>> round(extract_admittance([[through - 1, through], [through, through - 1]], 10e9).y.item().imag, 9)
    1.5
    """
    frequencies, matrices = _checked_network(s, frequency)
    ports = _port_fields(frequencies, radius_mm, distances_mm, substrate, side, reference, medium, polarization)
    faces = [ports[port] @ np.stack(np.broadcast_arrays(np.eye(2)[port], matrices[:, port]), axis=1) for port in (0, 1)]
    mean = (faces[0] + faces[1]) / 2
    if (opaque := np.linalg.cond(mean) > 1e12).any():
        raise DesignError(
            f"the cell is a perfect short or open at {frequencies[opaque][0] / 1e9:g} GHz, where no sheet value is "
            "finite: leave that frequency out."
        )
    (chi, z), (y, minus_chi) = ((faces[0] - faces[1]) @ np.linalg.inv(mean)).transpose(1, 2, 0)
    variables = {
        "y": ("frequency", y, labels("normalised admittance η₀Y", "1")),
        "conductance": ("frequency", y.real / ETA0, labels("conductance G", "S")),
        "susceptance": ("frequency", y.imag / ETA0, labels("susceptance B", "S")),
        "z": ("frequency", z, labels("normalised magnetic impedance Z/η₀", "1")),
        "chi": ("frequency", (chi - minus_chi) / 2, labels("magnetoelectric coupling χ", "1")),
    }
    found = xr.Dataset(variables, {"frequency": ("frequency", frequencies, labels("frequency", "Hz"))})
    doubts = _doubts(found, np.maximum(np.abs(z), np.maximum(np.abs(chi), np.abs(minus_chi))))
    form = "Flat cell" if radius_mm is None else f"Cell repeated round a ring of radius {radius_mm:g} mm"
    return found.assign_attrs(summary=" ".join([f"{form}.", _reading(found), *doubts]), plausible=int(not doubts))


def admittance_from_entries(
    entries: Mapping[str, np.ndarray], frequency: float | None, **setting: Any
) -> tuple[np.ndarray, list[str]]:
    """y of each of many cells from some of their S-parameters, keyed "11", "21", "12" and "22", and any doubts.

    The cell is taken for a purely electric sheet, across which E is continuous, so one entry is enough: at the
    sheet, between matched ports, y = 2/S21 − 2 = −2 S11/(1 + S11). `setting` is as in `extract_admittance`.
    """
    if frequency is None and any(setting.get(name) is not None for name in ("radius_mm", "distances_mm", "substrate")):
        raise DesignError("the table gives no frequency to move the ports at: give `frequency`.", argument="frequency")
    if isinstance(reference := setting.pop("reference", None), str):
        checks.one_of("reference", reference, ("wave",))
        reference = None
    ports = [fields[0] for fields in _port_fields(np.array([frequency or C0]), reference=reference, **setting)]
    near = int(sum(name[1] == "2" for name in entries) > sum(name[1] == "1" for name in entries))
    reflected, passed = (entries.get(f"{port + 1}{near + 1}") for port in (near, 1 - near))
    (arriving, returning), leaving = ports[near].T[..., None], ports[1 - near][:, 1:]
    with np.errstate(all="ignore"):
        if reflected is None:
            reflected = (leaving[0] * passed - arriving[0]) / returning[0]
        front = arriving + returning * reflected
        back = leaving * (front[0] / leaving[0] if passed is None else passed)
        z, y = (-1) ** near * (front - back) / ((front + back) / 2)[::-1]
    if not (np.abs(y) < 1e12).all():
        raise DesignError("a row is a perfect short, where no admittance is finite: leave it out.")
    stray = np.nan_to_num(np.abs(z)).max(initial=0)
    return y, [_not_electric(stray)] * int(stray > _STRAY)


def _port_fields(
    frequencies: np.ndarray,
    radius_mm: float | None = None,
    distances_mm: ArrayLike | None = None,
    substrate: Substrate | None = None,
    side: str = "inside",
    reference: ArrayLike | None = None,
    medium: Medium | None = None,
    polarization: str = "TM",
) -> list[np.ndarray]:
    """For each port, what its arriving and its leaving wave are on that face of the sheet: (frequency, pair, wave)."""
    medium, side = medium or Medium(), checks.one_of("side", side, SIDES)
    if not isinstance(medium, Medium) or not medium.is_lossless or medium.index.imag:
        raise DesignError(f"medium is {checks.shown(medium)}: a port needs a transparent Medium.")
    boards = [as_substrate(substrate).thickness_mm if substrate and side == face else 0.0 for face in SIDES]
    distances = boards if distances_mm is None else _per_port("distances_mm", distances_mm)
    references = [None, None] if reference is None else [*_per_port("reference", reference)]
    if 0 in references:
        raise DesignError("reference is 0: give a positive impedance in Ω.")
    if radius_mm is not None and checks.positive_number("radius_mm", radius_mm) <= max(distances[0], boards[0]):
        raise DesignError(f"radius_mm is {radius_mm:g}, which puts port 1 past the axis: check the distances.")
    guide = _Guide(
        2e-3 * np.pi * frequencies / C0, radius_mm, checks.one_of("polarization", polarization, ("TM", "TE"))
    )

    faces = []
    for port, sign in enumerate((-1, 1)):
        fields = guide.port(medium, sign * distances[port], references[port])[..., ::-sign]
        fields = guide.carry(fields, medium, sign * distances[port], sign * boards[port])
        faces.append(guide.carry(fields, substrate.medium, sign * boards[port], 0) if substrate else fields)
    return faces


def _checked_network(s: ArrayLike, frequency: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    frequencies = np.atleast_1d(checks.real_array("frequency", frequency))
    if frequencies.ndim > 1 or not frequencies.size or frequencies.min() < 1:
        raise DesignError(f"frequency is {checks.shown(frequency)}: give a list of frequencies in Hz, above zero.")
    try:
        matrices = np.array(s, complex, ndmin=3)
    except (TypeError, ValueError):
        raise DesignError(f"s is {checks.shown(s)}: give complex 2×2 matrices.") from None
    if matrices.shape != (frequencies.size, 2, 2):
        raise DesignError(f"s has shape {matrices.shape}: give ({frequencies.size}, 2, 2), a two-port per frequency.")
    if not np.isfinite(matrices).all():
        raise DesignError("s holds values that are not finite: leave those frequencies out.")
    return frequencies, matrices


def _per_port(name: str, value: ArrayLike) -> list[float]:
    values = checks.real_array(name, value).ravel()
    if values.size not in (1, 2):
        raise DesignError(f"{name} has {values.size} entries: give one value, or one for each port.")
    return [checks.non_negative(name, entry) for entry in np.resize(values, 2)]


def _reading(found: xr.Dataset) -> str:
    middle = found.isel(frequency=found.frequency.size // 2)
    y = np.round(middle.y.item(), 10) + 0  # without the rounding error of a part that is zero
    kind = "capacitive" if y.imag > 0 else "inductive" if y.imag < 0 else "resistive"
    return f"At {middle.frequency.item() / 1e9:g} GHz, Y = {1e3 * y / ETA0:.5g} mS (y = {y:.5g}), {kind}."


def _not_electric(stray: float) -> str:
    return (
        f"It is not a purely electric sheet (|z| or |χ| reaches {stray:.2g}): check the port distances, the substrate "
        "and the reference impedance."
    )


def _doubts(found: xr.Dataset, stray: np.ndarray) -> list[str]:
    y, doubts = found.y.values, []
    if stray.max() > _STRAY:
        doubts.append(_not_electric(stray.max()))
    if np.any(y.real < -1e-3 * (1 + np.abs(y) ** 2)):
        doubts.append("Its conductance is negative, which a passive cell cannot give: check the simulation.")
    if y.size > 2 and np.all(np.diff(y.imag[np.argsort(found.frequency.values)]) < -1e-9):
        doubts.append("Its susceptance falls with frequency: data written for e^{−iωt} must be conjugated first.")
    return doubts
