"""The boundary-value problem, written afresh from Maxwell's equations.

The axial field u obeys ∇·(∇u/p) + k₀²qu = 0, with (p, q) = (μ, ε) under TM and (ε, μ) under TE. In a layer that
holds sources, their field in an unbounded medium is known, and the elements carry only the rest.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from workbench.model import ETA0, PEC, Design, DesignError, LineSource, Medium, PlaneWave
from workbench.model.design import as_design
from workbench.model.profile import AnyProfile
from workbench.model.sources import Excitation, as_sources, source_layer
from workbench.model.units import K0


@dataclass(frozen=True)
class Layer:
    """One medium from radius `inner` to `outer`, in wavelengths, and the sources in it."""

    index: int
    inner: float
    outer: float
    k: complex
    p: complex
    lines: tuple[LineSource, ...]
    waves: tuple[PlaneWave, ...]
    per_ampere: complex

    def own_field(self, rho: np.ndarray | float, phi: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """u and ∂u/∂ρ of the layer's sources alone. `rho` and `phi` broadcast."""
        u, slope = np.zeros((2, *np.broadcast_shapes(np.shape(rho), phi.shape)), complex)
        for wave in self.waves:
            cos = np.cos(phi - wave.phi)
            field = wave.amplitude * np.exp(-1j * self.k * rho * cos)
            u, slope = u + field, slope - 1j * self.k * cos * field
        for line in self.lines:
            along = rho - line.rho * np.cos(phi - line.phi)
            distance, strength = np.hypot(along, line.rho * np.sin(phi - line.phi)), self.per_ampere * line.amplitude
            u = u + strength * outgoing(0, self.k * distance)
            slope = slope - strength * self.k * outgoing(1, self.k * distance) * along / distance
        return u, slope


def outgoing(order: np.ndarray | int, argument: np.ndarray | complex) -> np.ndarray:
    """H⁽²⁾, reached from below where a negative index puts the argument on the branch cut."""
    if np.all(np.real(argument) >= 0):
        return special.hankel2(order, argument)
    return np.where(np.asarray(order) % 2, 1, -1) * special.hankel1(order, -argument)


@dataclass(frozen=True)
class Problem:
    """A design and its sources. `layers` leaves out a conducting core."""

    design: Design
    layers: tuple[Layer, ...]

    @property
    def tm(self) -> bool:
        return self.design.polarization == "TM"

    @property
    def conducting_core(self) -> bool:
        return self.design.media[0] is PEC

    def admittance(self, sheet: int) -> AnyProfile | None:
        """The profile y of a sheet, or None if it carries no current, as on a conductor."""
        return (
            None if sheet == 0 and self.conducting_core else self.design.sheets[sheet].profiles.get("electric") or None
        )

    def faces(self, sheet: int) -> list[Layer]:
        """The layers that touch a sheet, inner first."""
        return [layer for layer in self.layers if layer.index in (sheet, sheet + 1)]


def covered_problem(design: Design, source: Excitation) -> Problem:
    """The problem for the elements. Refuses, by name, whatever they do not cover."""
    design, sources = as_design(design), as_sources(source)
    if design.feeds:
        raise DesignError(
            "the design has feeds, which the finite-element check does not cover: verify it without them, under a "
            "line source."
        )
    if not design.sheets:
        raise DesignError("the design has no sheet, so its field is the source's own and there is nothing to verify.")
    for index, sheet in enumerate(design.sheets):
        if sheet.ring is not None:
            raise DesignError(
                f"sheets[{index}] is a PrintedRing, which the finite-element check does not cover: "
                "it takes ideal sheets."
            )
        for kind, profile in sheet.profiles.items():
            if profile and kind != "electric":
                raise DesignError(
                    f"sheets[{index}] has a {kind} profile, which the finite-element check does not cover: "
                    "it takes electric sheets and bare interfaces."
                )
    # The elements have their own closed form for each kind, so that they share none with the modal solver.
    covered: dict[str, list[Any]] = {"line": [], "plane": []}
    for term in sources:
        if term.kind not in covered:
            raise DesignError(
                f"source is a {type(term).__name__}, which the finite-element check does not cover: give a LineSource, "
                "a PlaneWave or a list of them. LineSource(0) radiates mode 0."
            )
        covered[term.kind].append(term)
    edges, layers = (0.0, *design.radii, np.inf), []
    for index, medium in enumerate(design.media):
        if not isinstance(medium, Medium):
            continue
        if medium.has_gain and index == len(design.sheets):
            raise DesignError(
                f"media[{index}], the outside, has gain, which the finite-element check does not cover: its "
                "absorbing layer needs a passive medium. Loss is a negative imaginary part."
            )
        # −kη/4 for an electric current and −k/4η for a magnetic one, with k in radians per metre.
        p, impedance = (medium.mu, ETA0) if design.polarization == "TM" else (medium.eps, 1 / ETA0)
        per_ampere = -K0 / design.wavelength * p * impedance / 4
        lines, waves = (tuple(s for s in terms if source_layer(design, s) == index) for terms in covered.values())
        layers.append(Layer(index, edges[index], edges[index + 1], K0 * medium.index, p, lines, waves, per_ampere))
    return Problem(design, tuple(layers))
