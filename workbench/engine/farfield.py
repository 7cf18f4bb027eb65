"""What reaches infinity: pattern, directivity, gain and scattering width."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import special

from workbench.engine.beam import BeamShape, beam_shape
from workbench.engine.cylinder import parity, powers_of_j
from workbench.engine.dataset import axial_units, labels, quality, solution_of
from workbench.engine.incident import Emitter, Wave
from workbench.engine.solution import Solution
from workbench.model import Design, DesignError, Medium, checks
from workbench.model.units import K0

# The beam of a line source farther out than this order is not searched for.
_MAX_BEAM_ORDER = 20_000


def far_field(result: xr.Dataset, phi: ArrayLike | None = None) -> xr.Dataset:
    """The pattern, the directivity and the figures of the main beam.

    Args:
        result: What `solve` returned. Its outer medium must be transparent.
        phi: The angles, in radians; by default a whole turn, every degree or finer.

    Returns:
        `pattern` F(φ), where the axial field tends to F·√(2j/πkρ)·e^{−jkρ}; waves that come from afar are left
        out, so under a plane wave it is the scattered field. `directivity`, |F|² over its mean. Under ports alone,
        `realized_gain`: the directivity times the share of the power on the cables that is radiated. Under a single
        plane wave, `scattering_width`, 2πρ|scattered/incident|², and its mean `total_scattering_width`, in metres.

        Whatever `phi` is, the whole pattern gives `beam_direction` and the half-power `beamwidth` (radians),
        `peak_directivity`, and `side_lobe_level` and `front_to_back` (dB). The side lobe is the highest outside the
        half-power points, a back lobe included. A figure that the pattern does not have is NaN.

    Examples:
        >>> import workbench as wb
        >>> pair = [wb.LineSource(0.25, 0.0), wb.LineSource(0.25, np.pi)]
        >>> far = far_field(wb.solve(wb.Design(), pair))
        >>> round(np.degrees(far.beamwidth.item()).item(), 6)
        60.0
    """
    solution = solution_of(result)
    if not radiates(solution):
        raise DesignError(f"media[-1] is {solution.design.media[-1]}: a far field needs a transparent outside.")
    angles = angles_for(solution, phi)
    values, mean = pattern(solution, angles), mean_square(solution)
    intensity, beam = np.abs(values) ** 2, beam_of(solution)
    variables = {
        "pattern": ("phi", values, labels("far-field amplitude", axial_units(solution.design))),
        "directivity": ("phi", intensity / (mean or np.nan), labels("directivity", "1")),
        "beam_direction": ((), beam.direction, labels("direction of the main beam", "rad")),
        "peak_directivity": ((), beam.directivity, labels("peak directivity", "1")),
        "beamwidth": ((), beam.beamwidth, labels("half-power beamwidth", "rad")),
        "side_lobe_level": ((), beam.side_lobe_level, labels("side-lobe level", "dB")),
        "front_to_back": ((), beam.front_to_back, labels("front-to-back ratio", "dB")),
    }
    far = xr.Dataset(variables, {"phi": ("phi", angles, labels("φ", "rad"))}, quality(solution))
    if (scale := width_per_intensity(solution)) is not None:
        far["scattering_width"] = ("phi", scale * intensity, labels("scattering width", "m"))
        far["total_scattering_width"] = ((), scale * mean, labels("total scattering width", "m"))
    if (scale := gain_per_intensity(solution)) is not None:
        far["realized_gain"] = ("phi", scale * intensity, labels("realised gain", "1"))
    return far


def angles_for(solution: Solution, phi: ArrayLike | None) -> np.ndarray:
    """The caller's angles, or a whole turn fine enough for every mode."""
    if phi is None:
        return np.linspace(0, 2 * np.pi, 360 * (1 + solution.M // 90), endpoint=False)
    angles = np.atleast_1d(checks.real_array("phi", phi))
    if angles.ndim > 1:
        raise DesignError(f"phi has shape {angles.shape}: give a flat list of angles.")
    return angles


def radiates(solution: Solution) -> bool:
    """True when waves cross the outer medium without growing or decaying."""
    outside = solution.design.media[-1]
    return isinstance(outside, Medium) and outside.is_lossless and solution.geometry.k[-1].imag == 0


def width_per_intensity(solution: Solution) -> float | None:
    """Metres of scattering width per unit |F|², if the source is a single plane wave."""
    wave, *others = solution.sources
    if others or wave.heading is None or not wave.amplitude:
        return None
    return 4 * solution.design.wavelength / abs(solution.geometry.k[-1] * wave.amplitude**2)


def watts_per_amplitude(solution: Solution, layer: int = -1) -> float:
    """The power that H_m⁽²⁾ of unit amplitude carries in a transparent layer, the same for every m."""
    design, geometry = solution.design, solution.geometry
    return 2 * design.wavelength * counted_length(design) / (K0 * geometry.impedance * abs(geometry.p[layer]))


def counted_length(design: Design) -> float:
    """The length along z that powers are counted over, in metres: the plates' distance if there are feeds, or 1."""
    return 1e-3 * design.height_mm if design.feeds and design.height_mm else 1.0


def gain_per_intensity(solution: Solution) -> float | None:
    """Realised gain per unit |F|², if all the power arrives on cables."""
    if any(source.feed is None for source in solution.sources) or not solution.arriving.any():
        return None
    return watts_per_amplitude(solution) / float(np.sum(np.abs(solution.arriving) ** 2))


def outgoing_amplitudes(solution: Solution) -> np.ndarray:
    """The amplitude of each H_m⁽²⁾ beyond all line sources, without the waves that come from afar."""
    wave = solution.scattered[1]
    waves = [Wave(wave.factor[-1], wave.log[-1])]
    waves += [emitter.outgoing(solution.M) for emitter in solution.emitters_in(len(solution.design.sheets))]
    amplitudes = sum(wave.scaled(0.0) for wave in waves)
    if solution.feeds is not None and not solution.design.sheets:
        amplitudes += solution.feeds.about_axis(solution.M, False).scaled(0.0).sum(axis=0)
    return parity(solution.modes) * amplitudes


def _outer_lines(solution: Solution) -> tuple[list[Emitter], np.ndarray]:
    """Line sources outside the sheets, whose own modes may reach far past M, and their amplitudes within M."""
    lines = [e for e in solution.emitters_in(len(solution.design.sheets)) if e.source.position]
    return lines, parity(solution.modes) * sum(line.outgoing(solution.M).scaled(0.0) for line in lines)


def pattern(solution: Solution, phi: np.ndarray) -> np.ndarray:
    """F(φ) = Σ α_m j^m e^{−jmφ}, with outer line sources in closed form."""
    lines, their_modes = _outer_lines(solution)
    weights = (outgoing_amplitudes(solution) - their_modes) * powers_of_j(solution.modes)
    turn = np.exp(-1j * phi)
    values = np.polynomial.polynomial.polyval(turn, weights) * np.exp(1j * solution.M * phi)
    return values + sum(line.strength * np.exp(1j * line.k * (line.centre * turn).real) for line in lines)


def beam_of(solution: Solution) -> BeamShape:
    """The main beam of `pattern`."""
    lines, their_modes = _outer_lines(solution)
    size = max((abs(line.k) * line.rho for line in lines), default=0)
    if (order := max(solution.M, int(size + 10 * size ** (1 / 3)) + 10 * bool(size))) > _MAX_BEAM_ORDER:
        return BeamShape()
    modes = np.arange(-order, order + 1)
    amplitudes = np.pad(outgoing_amplitudes(solution) - their_modes, order - solution.M)
    amplitudes += parity(modes) * sum(line.outgoing(order).scaled(0.0) for line in lines)
    return beam_shape(amplitudes * powers_of_j(modes))


def mean_square(solution: Solution) -> float:
    """The mean of |F|² over all angles."""
    lines, their_modes = _outer_lines(solution)
    strengths, places = np.array([e.strength for e in lines]), np.array([e.centre for e in lines])
    overlap = special.j0(solution.geometry.k[-1].real * np.abs(places[:, None] - places))
    beyond_M = (strengths.conj() @ overlap @ strengths).real - np.sum(np.abs(their_modes) ** 2)
    return float(np.sum(np.abs(outgoing_amplitudes(solution)) ** 2) + max(beyond_M, 0))
