"""What excites a design. A list of sources is their coherent sum."""

import cmath
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
from scipy import special

from workbench.model import checks
from workbench.model.design import Design
from workbench.model.errors import DesignError
from workbench.model.limits import MAX_FEEDS, MAX_M, MAX_RADIUS, MAX_SOURCES
from workbench.model.medium import PEC, Medium
from workbench.model.units import ETA0, K0

# Every kind of source, by the name that it is saved under.
SOURCE_KINDS: dict[str, type["Source"]] = {}


class Source(ABC):
    """The base of every source. A kind is a frozen dataclass with an `amplitude`, saved under the name `kind`.

    One that radiates is the wave `strength` · H⁽²⁾ of some `order` about its `centre`. One that `comes_from_afar`
    gives its own `arriving_modes` and `arriving_field` instead.
    """

    kind: ClassVar[str]
    amplitude: complex

    def __init_subclass__(cls) -> None:
        if "kind" in vars(cls):
            SOURCE_KINDS[cls.kind] = cls

    def __post_init__(self) -> None:
        object.__setattr__(self, "amplitude", checks.complex_number("amplitude", self.amplitude))

    @property
    def comes_from_afar(self) -> bool:
        """True for a wave that arrives from infinity."""
        return False

    @property
    def order(self) -> int:
        """The azimuthal order that it names, or 0."""
        return 0

    @property
    def position(self) -> tuple[float, float] | None:
        """(x, y) in wavelengths of a line current, which has a place of its own; otherwise None."""
        return None

    @property
    def heading(self) -> float | None:
        """The direction of travel in radians, if it has only one."""
        return None

    @property
    def feed(self) -> int | None:
        """The index of the feed whose cable it arrives on, if it does."""
        return None

    @abstractmethod
    def describe(self, scale: float = 1.0, unit: str = "λ") -> str:
        """This source in a few words, with lengths in `unit`, of which a wavelength holds `scale`."""

    @abstractmethod
    def rotated(self, angle: float) -> Self:
        """This source turned counter-clockwise round the axis by `angle` radians."""

    def stretched(self, scale: float) -> Self:
        """This source where it was in millimetres, at `scale` times the frequency."""
        return self

    def centre(self, design: Design) -> tuple[float, float]:
        """(ρ, φ) in wavelengths and radians of the point in `design` that it radiates from."""
        raise DesignError(f"the source {self!r} does not say where it radiates from: give its class a centre.")

    def strength(self, design: Design, medium: Medium) -> complex:
        """What multiplies its wave function, in V/m (TM) or A/m (TE), when it sits in `medium` of `design`."""
        return self.amplitude

    def arriving_modes(self, modes: np.ndarray) -> np.ndarray:
        """The amplitude of J_m(kρ)e^{−jmφ} for each of `modes`, per unit strength."""
        raise NotImplementedError(f"{type(self).__name__} gives no modes for a wave from afar.")

    def arriving_field(self, k: complex, x: np.ndarray, y: np.ndarray, shift: int) -> np.ndarray:
        """The sum of those modes at (`x`, `y`) for the wavenumber `k`, with every order raised by `shift`."""
        raise NotImplementedError(f"{type(self).__name__} gives no field for a wave from afar.")


@dataclass(frozen=True)
class LineSource(Source):
    """A line current along z: electric under TM, magnetic under TE.

    Args:
        rho: Its distance from the axis, in wavelengths.
        phi: Its angle, in radians.
        amplitude: The current, in A (TM) or V (TE).
    """

    kind = "line"
    rho: float = 0.0
    phi: float = 0.0
    amplitude: complex = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "rho", checks.real_number("rho", self.rho))
        object.__setattr__(self, "phi", checks.real_number("phi", self.phi))
        super().__post_init__()
        if not 0 <= self.rho <= MAX_RADIUS:
            raise DesignError(f"rho is {self.rho:g} λ: give a distance from the axis, 0 to {MAX_RADIUS:g} λ.")

    @property
    def position(self) -> tuple[float, float]:
        return self.rho * math.cos(self.phi), self.rho * math.sin(self.phi)

    def describe(self, scale: float = 1.0, unit: str = "λ") -> str:
        return (
            f"line at {self.rho * scale:.3g} {unit}, {math.degrees(self.phi):.4g}°" if self.rho else "line on the axis"
        )

    def rotated(self, angle: float) -> Self:
        return replace(self, phi=self.phi + checks.real_number("angle", angle))

    def stretched(self, scale: float) -> Self:
        return replace(self, rho=self.rho * scale)

    def centre(self, design: Design) -> tuple[float, float]:
        return self.rho, self.phi

    def strength(self, design: Design, medium: Medium) -> complex:
        # −kη/4 for an electric current and −k/4η for a magnetic one, with k in radians per metre.
        per_k0 = medium.mu * ETA0 if design.polarization == "TM" else medium.eps / ETA0
        return -K0 / design.wavelength * per_k0 / 4 * self.amplitude


@dataclass(frozen=True)
class PlaneWave(Source):
    """A wave with axial field `amplitude` · exp(−jk(x cos φ + y sin φ)).

    Args:
        phi: The direction it travels toward, in radians.
        amplitude: In V/m (TM) or A/m (TE).
    """

    kind = "plane"
    comes_from_afar = True
    phi: float = 0.0
    amplitude: complex = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "phi", checks.real_number("phi", self.phi))
        super().__post_init__()

    @property
    def heading(self) -> float:
        return self.phi

    def describe(self, scale: float = 1.0, unit: str = "λ") -> str:
        return f"plane wave toward {math.degrees(self.phi):.4g}°"

    def rotated(self, angle: float) -> Self:
        return replace(self, phi=self.phi + checks.real_number("angle", angle))

    def arriving_modes(self, modes: np.ndarray) -> np.ndarray:
        return np.array([1, -1j, -1, 1j])[modes % 4] * np.exp(1j * modes * self.phi)

    def arriving_field(self, k: complex, x: np.ndarray, y: np.ndarray, shift: int) -> np.ndarray:
        phase = k * (x * math.cos(self.phi) + y * math.sin(self.phi))
        return (1j * cmath.exp(-1j * self.phi)) ** shift * np.exp(-1j * phase)


@dataclass(frozen=True)
class CylindricalMode(Source):
    """One azimuthal order, with axial field `amplitude` · H_m(kρ) e^{−jmφ}.

    Args:
        m: The order.
        direction: "outward" is H⁽²⁾ leaving the axis. "inward" is H⁽¹⁾ arriving from outside; with nothing in its
            way it passes through the axis, so its incident field is 2·amplitude·J_m(kρ) e^{−jmφ}.
        amplitude: In V/m (TM) or A/m (TE).
    """

    kind = "mode"
    m: int = 0
    direction: str = "outward"
    amplitude: complex = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "m", checks.whole_number("m", self.m, -MAX_M, MAX_M))
        object.__setattr__(self, "direction", checks.one_of("direction", self.direction, ("outward", "inward")))
        super().__post_init__()

    @property
    def comes_from_afar(self) -> bool:
        return self.direction == "inward"

    @property
    def order(self) -> int:
        return self.m

    def describe(self, scale: float = 1.0, unit: str = "λ") -> str:
        return f"{self.direction} mode m = {self.m}"

    def rotated(self, angle: float) -> Self:
        return replace(self, amplitude=self.amplitude * cmath.exp(1j * self.m * checks.real_number("angle", angle)))

    def centre(self, design: Design) -> tuple[float, float]:
        return 0.0, 0.0

    def arriving_modes(self, modes: np.ndarray) -> np.ndarray:
        return 2.0 * (modes == self.m)

    def arriving_field(self, k: complex, x: np.ndarray, y: np.ndarray, shift: int) -> np.ndarray:
        m = self.m + shift
        return 2 * special.jv(m, k * np.hypot(x, y)) * np.exp(-1j * m * np.arctan2(y, x))


@dataclass(frozen=True)
class Port(Source):
    """A wave that arrives on the cable of one feed. Every cable is matched, so nothing that returns comes back.

    Args:
        index: Which of `design.feeds`, counted from 0.
        amplitude: The power wave at the aperture, in √W: 1 brings 1 W. Its phase is that of the pin's voltage.
    """

    kind = "port"
    index: int = 0
    amplitude: complex = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "index", checks.whole_number("the port's index", self.index, 0, MAX_FEEDS - 1))
        super().__post_init__()

    @property
    def feed(self) -> int:
        return self.index

    def describe(self, scale: float = 1.0, unit: str = "λ") -> str:
        return f"port of feed {self.index + 1}"

    def rotated(self, angle: float) -> Self:
        return self  # its feed turns with the design

    def centre(self, design: Design) -> tuple[float, float]:
        if self.index >= (count := len(design.feeds)):
            remedy = f"its ports are 0 to {count - 1}" if count else "give it feeds=[CoaxFeed()] and a height_mm"
            raise DesignError(f"the source is Port({self.index}), but the design has no such feed: {remedy}.")
        return design.feeds[self.index].rho, design.feeds[self.index].phi


Excitation = Source | Sequence[Source]


def as_sources(excitation: Any) -> tuple[Source, ...]:
    """The terms of one source or of a coherent sum."""
    sources = excitation if isinstance(excitation, list | tuple) else [excitation]
    if not sources:
        raise DesignError("source is an empty list: give at least one source.")
    for source in checks.items("source", sources, MAX_SOURCES):
        if not isinstance(source, Source):
            kinds = ", ".join(kind.__name__ for kind in SOURCE_KINDS.values())
            raise DesignError(f"source is {checks.shown(source)}: give a {kinds} or a list of them.")
    return tuple(sources)


def as_excitation(excitation: Any) -> Source | tuple[Source, ...]:
    """One source as itself, and a sum of several as a tuple, so that equal excitations compare equal."""
    sources = as_sources(excitation)
    return sources[0] if len(sources) == 1 else sources


def stretched(excitation: Excitation, scale: float) -> Source | tuple[Source, ...]:
    """`excitation` where it was in millimetres, at `scale` times the frequency."""
    return as_excitation([source.stretched(scale) for source in as_sources(excitation)])


def plain_source(design: Design) -> Source:
    """What excites a design that comes with no source: its first feed, a line on the axis, or else a plane wave."""
    if design.feeds:
        return Port()
    return PlaneWave() if design.media[0] is PEC else LineSource()


def named_order(sources: Iterable[Source]) -> int:
    """The highest |m| of any mode among `sources`, or 0."""
    return max((abs(source.order) for source in sources), default=0)


def occupied_radii(design: Design, sources: Iterable[Source]) -> list[float]:
    """The radii that no sheet may cross, in wavelengths: those of the line currents, and the feeds' far edges."""
    edges = [feed.rho + feed.shield_radius_mm / (1e3 * design.wavelength) for feed in design.feeds]
    return edges + [source.centre(design)[0] for source in sources if source.position]


def outermost_radius(design: Design, sources: Iterable[Source]) -> float:
    """The radius in wavelengths that holds the sheets and the `occupied_radii`; 0 if there are none."""
    return max([0.0, *design.radii, *occupied_radii(design, sources)])


def source_layer(design: Design, source: Source) -> int:
    """The layer that `source` radiates in. Refuses a source on a sheet, in a conductor or on a feed."""
    if source.comes_from_afar:
        return len(design.sheets)
    rho, phi = source.centre(design)
    for index, feed in enumerate(design.feeds if source.feed is None else ()):
        if feed.distance_to(rho, phi) * 1e3 * design.wavelength <= feed.shield_radius_mm:
            raise DesignError(
                f"the source at rho = {rho:g} λ overlaps feeds[{index}]: move it outside that shield, or drive the "
                f"feed with Port({index})."
            )
    if any(math.isclose(rho, radius, rel_tol=1e-12) for radius in design.radii):
        raise DesignError(f"the source at rho = {rho:g} λ lies on a sheet: move it to either side.")
    layer = design.layer_of(rho)
    if design.media[layer] is PEC:
        raise DesignError(
            f"the source at rho = {rho:g} λ is inside the conducting (PEC) core: use one beyond {design.radii[0]:g} λ."
        )
    return layer
