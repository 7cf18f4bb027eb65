"""Where the power goes, in the design's `power_units`, and the currents on the sheets."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from workbench.engine.cylinder import parity
from workbench.engine.dataset import labels, quality, solution_of, tangential
from workbench.engine.farfield import (
    angles_for,
    counted_length,
    mean_square,
    outgoing_amplitudes,
    radiates,
    watts_per_amplitude,
)
from workbench.engine.fast_model import printed_matrices
from workbench.engine.fields import induced_field
from workbench.engine.incident import Emitter
from workbench.engine.solution import Solution
from workbench.engine.stack import INSIDE, OUTSIDE, U, W
from workbench.model import DesignError, Medium
from workbench.model.limits import MAX_BYTES
from workbench.model.medium import Conductor
from workbench.model.sources import named_order

_MOST_REACTIVE = 1e6


class Budget(NamedTuple):
    """The numbers behind `power`."""

    by_mode: np.ndarray
    radiated: float
    supplied: float
    by_sheet: np.ndarray
    by_layer: np.ndarray
    arriving: np.ndarray
    returned: np.ndarray


def power(result: xr.Dataset) -> xr.Dataset:
    """Where the power goes: `supplied` = `radiated` + `absorbed` + all that is `returned` down the cables.

    Powers are in W/m, or for a design with feeds in W between its plates.

    Args:
        result: What `solve` returned.

    Returns:
        `mode_power` and `mode_fraction` (mode), `supplied`, `radiated`, `absorbed`, `absorbed_by_sheet` (sheet)
        and `absorbed_by_layer` (layer). For a wave from afar, `radiated` is what is scattered and `supplied` is
        what is taken out of the wave. If the outside is lossy, `radiated` is what leaves the last sheet. An ideal
        source in a medium whose loss acts on its singular field supplies, and that medium absorbs, infinity.
        With feeds there are also `arriving` and `returned` (port), and `supplied` counts what arrives.

    Examples:
        >>> import workbench as wb
        >>> flow = power(wb.solve(wb.Design(feeds=[wb.CoaxFeed()], height_mm=5), wb.Port(0)))
        >>> round(flow.radiated.item(), 3), round(flow.returned.item(), 3), flow.radiated.units
        (0.501, 0.499, 'W')
    """
    solution = solution_of(result)
    flow, units = budget(solution), solution.design.power_units
    variables = {
        "mode_power": ("mode", flow.by_mode, labels("outgoing power", units)),
        "mode_fraction": ("mode", flow.by_mode / (flow.radiated or np.nan), labels("share of radiated", "1")),
        "supplied": ((), flow.supplied, labels("power supplied", units)),
        "radiated": ((), flow.radiated, labels("power radiated", units)),
        "absorbed": ((), flow.by_sheet.sum() + flow.by_layer.sum(), labels("power absorbed", units)),
        "absorbed_by_sheet": ("sheet", flow.by_sheet, labels("power absorbed", units)),
        "absorbed_by_layer": ("layer", flow.by_layer, labels("power absorbed", units)),
    }
    coords = {"mode": solution.modes, "sheet": range(flow.by_sheet.size), "layer": range(flow.by_layer.size)}
    if flow.returned.size:
        variables["arriving"] = ("port", flow.arriving, labels("power that arrives on the cable", units))
        variables["returned"] = ("port", flow.returned, labels("power that returns down the cable", units))
        coords["port"] = range(flow.returned.size)
    return xr.Dataset(variables, coords, quality(solution))


def sheet_currents(result: xr.Dataset, phi: ArrayLike | None = None) -> xr.Dataset:
    """The electric current ρ̂ × [H] (A/m) and magnetic current −ρ̂ × [E] (V/m) on every sheet.

    `electric` and `magnetic` are (sheet, phi), along z and φ under TM and the reverse under TE.
    `electric_modes` and `magnetic_modes` are (sheet, mode).

    Args:
        result: What `solve` returned.
        phi: The angles, in radians; by default a whole turn.
    """
    solution = solution_of(result)
    angles = angles_for(solution, phi)
    if 32 * angles.size * (solution.modes.size + len(solution.design.sheets)) > MAX_BYTES:
        raise DesignError(
            f"phi has {angles.size} angles, which need more than {MAX_BYTES / 2**30:g} GB of memory: give fewer."
        )
    sign = 1 if solution.design.polarization == "TM" else -1
    magnetic, electric = tangential(
        solution.design.polarization, sign * (solution.faces[OUTSIDE] - solution.faces[INSIDE])
    )
    turn, variables = np.exp(-1j * np.outer(solution.modes, angles)), {}
    for name, modal, units in (("electric", electric.T, "A/m"), ("magnetic", magnetic.T, "V/m")):
        variables[name] = (("sheet", "phi"), modal @ turn, labels(f"{name} surface current", units))
        variables[f"{name}_modes"] = (("sheet", "mode"), modal, labels(f"modal {name} current", units))
    coords = {"sheet": range(len(electric.T)), "mode": solution.modes, "phi": ("phi", angles, labels("φ", "rad"))}
    return xr.Dataset(variables, coords, quality(solution.judged_at(np.array(solution.design.radii))))


def budget(solution: Solution) -> Budget:
    """What is supplied is worked out apart from what is spent, so that their balance is a check on the solve."""
    sheets = len(solution.design.sheets)
    flux = _flux(solution, solution.faces, np.array(solution.design.radii)).sum(axis=1)
    supplied = np.zeros(sheets + 1)
    for layer in {emitter.layer for emitter in solution.emitters} - {sheets}:
        supplied[layer] = _supplied_within(solution, layer, flux)
    by_layer = supplied + np.append(0, flux[OUTSIDE]) - np.append(flux[INSIDE], 0)
    arriving, returned = np.abs(solution.arriving) ** 2, np.abs(solution.returned) ** 2
    by_layer[0] -= returned.sum()
    by_layer[[not isinstance(m, Medium) or m.is_lossless for m in solution.design.media]] = 0
    by_layer[-1] = 0

    by_mode, radiated = outgoing_power(solution)
    if radiates(solution):
        supplied[-1] = _supplied_outside(solution)
    elif solution.emitters_in(sheets):
        supplied[-1] = radiated - flux[OUTSIDE, -1]
    by_sheet = _absorbed_by_sheet(solution, flux[INSIDE] - flux[OUTSIDE])
    total, spent = float(supplied.sum()), float(radiated + by_sheet.sum() + by_layer.sum() + returned.sum())
    lost = np.isfinite(total) and _flux_is_lost_in_rounding(solution, spent)
    return Budget(by_mode, radiated, spent if lost else total, by_sheet, by_layer, arriving, returned)


def _absorbed_by_sheet(solution: Solution, taken: np.ndarray) -> np.ndarray:
    """From the flux that each sheet has `taken` out of the cascade.

    A printed ring's share includes what its fringing fields lose in the layers, but not what they hand to another ring.
    """
    design = solution.design
    lossy = not all(part.is_lossless for part in (*design.sheets, *design.media) if not isinstance(part, Conductor))
    fields = solution.faces[INSIDE, :, :, U]
    for (a, b), matrix in printed_matrices(design, solution.M).items() if lossy else ():
        if a != b:
            pairs = np.stack([fields[:, a], matrix @ fields[:, b]], axis=-1)
            taken[[a, b]] += np.array([0.5, -0.5]) * _flux(solution, pairs, design.radii[a]).sum()
    return np.where([lossy if sheet.ring else not sheet.is_lossless for sheet in design.sheets], taken, 0)


def _flux_is_lost_in_rounding(solution: Solution, spent: float) -> bool:
    """A mode far above kρ in the core stores so much more than it supplies that its flux is lost in rounding."""
    if not named_order(solution.sources):
        return False
    reactive = np.abs(_flux(solution, np.abs(solution.faces[INSIDE, :, :1]), np.array(solution.design.radii[:1]))).sum()
    return bool(reactive > _MOST_REACTIVE * abs(spent))


def outgoing_power(solution: Solution) -> tuple[np.ndarray, float]:
    """The power radiated in each mode, and in all."""
    if radiates(solution):
        scale = watts_per_amplitude(solution)
        return scale * np.abs(outgoing_amplitudes(solution)) ** 2, scale * mean_square(solution)
    if not solution.design.sheets:
        raise DesignError("media[0] is not transparent and there is no sheet to measure power at: add one.")
    leaving = solution.scattered[1].factor[-1, :, None] * solution.stack.outside.for_modes(solution.M).outgoing[:, -1]
    by_mode = _flux(solution, leaving, solution.design.radii[-1])
    return by_mode, float(by_mode.sum())


def _flux(solution: Solution, pairs: np.ndarray, radii: np.ndarray | float) -> np.ndarray:
    """The outward power that modal (u, w) carry through circles of these radii."""
    scale = -np.pi * solution.design.wavelength * counted_length(solution.design) / solution.geometry.impedance
    return scale * radii * (pairs[..., U] * pairs[..., W].conj()).real


def _supplied_within(solution: Solution, layer: int, flux: np.ndarray) -> float:
    """What the sources of a bounded layer supply."""
    emitters = solution.emitters_in(layer)
    if not all(emitter.source.position or emitter.source.feed is not None for emitter in emitters):
        # A multipole has no current to work against, so its power is what leaves the core.
        core = solution.design.media[0]
        spent = flux[INSIDE, 0] + _watts(solution.returned)
        return float(spent) if isinstance(core, Medium) and core.is_lossless else np.inf
    return _work_of_lines(solution, emitters) + (_watts(solution.arriving) if layer == 0 else 0)


def _watts(power_waves: np.ndarray) -> float:
    return float(np.vdot(power_waves, power_waves).real)


def _supplied_outside(solution: Solution) -> float:
    """The work of outer line sources, and the extinction of waves from afar (the optical theorem)."""
    emitters = solution.emitters_in(len(solution.design.sheets))
    if not solution.design.sheets:
        if all(source.feed is not None for source in solution.sources):
            return _watts(solution.arriving)
        return watts_per_amplitude(solution) * mean_square(solution) + _watts(solution.returned)
    arriving = parity(solution.modes) * sum(e.regular(solution.M).factor for e in emitters if e.rho == np.inf)
    near = [emitter for emitter in emitters if emitter.rho < np.inf]
    scattered = outgoing_amplitudes(solution)
    scattered -= parity(solution.modes) * sum(e.outgoing(solution.M).scaled(0.0) for e in near)
    # The outgoing half of J is H⁽²⁾/2, but −H⁽²⁾/2 where a negative index puts kρ on the negative real axis.
    outgoing_half = np.sign(solution.geometry.k[-1].real) * arriving
    extinction = -watts_per_amplitude(solution) * np.vdot(outgoing_half, scattered).real
    return extinction + _work_of_lines(solution, near)


def _work_of_lines(solution: Solution, emitters: list[Emitter]) -> float:
    """−½ Re(u·I*) over the line sources among `emitters`, which share a layer, in their field and the scattered."""
    if not (lines := [emitter for emitter in emitters if emitter.source.position]):
        return 0.0
    layer, sources = lines[0].layer, [line.source for line in lines]
    if loss := -solution.geometry.p[layer].imag:
        return np.copysign(np.inf, loss)
    x, y = np.array([(line.centre.real, line.centre.imag) for line in lines]).T
    u = induced_field(solution, layer, x, y)[0]
    for line in emitters:
        apart = x + 1j * y != line.centre
        u[apart] += line.axial(x[apart], y[apart])
        # On the source itself only the part of H₀⁽²⁾ that does work is finite.
        u[~apart] += line.strength * (1 + 2 / np.pi * np.arctan2(line.k.imag or -0.0, line.k.real))
    return float(-np.vdot([source.amplitude for source in sources], u).real / 2 * counted_length(solution.design))
