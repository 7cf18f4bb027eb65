"""The patches that a process prints: which length gives which susceptance, and what else comes with it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import expit, logit

from workbench.engine.fast_model import PatchTable, Site, patch_table
from workbench.model import Design, DesignError, Medium, PrintedRing, Profile, Sheet
from workbench.model.dispersion import at_frequency
from workbench.model.units import K0
from workbench.realization.substrate import Substrate, wavelength_mm, with_substrate
from workbench.synthesis.laws import Admittance

# Smaller patches do next to nothing, and the falloff c changes ever faster with their susceptance.
_LEAST_SUSCEPTANCE = 0.05
# A ring's whole number of cells makes them a little narrower than the pitch, and so a little weaker.
_NARROWING = 0.98
# Sizes are kept to 0.1 µm.
_DECIMALS = 4
_SAMPLES = 400


@dataclass(frozen=True)
class Patches:
    """Rows of patches `period_mm` apart, no more than `pitch` wavelengths wide, with no gap under `min_feature_mm`."""

    period_mm: float
    pitch: float
    min_feature_mm: float
    conductivity: float | None

    def across(self, design: Design, sheet: int) -> tuple[float, int]:
        """The width of the patches of that sheet, in mm, and their number."""
        circumference = 2 * math.pi * design.radii[sheet]
        cells = math.ceil(circumference / self.pitch * (1 - 1e-12))
        pitch_mm = circumference * wavelength_mm(design) / cells
        if min(pitch_mm, self.period_mm) <= 3 * self.min_feature_mm:
            raise DesignError(
                f"min_feature_mm is {self.min_feature_mm:g}, too coarse for cells of {pitch_mm:.3g} by "
                f"{self.period_mm:.3g} mm: use a finer process, a wider pitch or a lower frequency."
            )
        return math.floor((pitch_mm - self.min_feature_mm) * 10**_DECIMALS) / 10**_DECIMALS, cells

    def table(self, design: Design, sheet: int, width_mm: float, cells: int) -> PatchTable:
        return patch_table(Site.of(design, sheet, self.period_mm), width_mm, self.period_mm, cells, self.conductivity)

    def curve(self, design: Design, sheet: int) -> tuple[np.ndarray, np.ndarray]:
        """Lengths in mm, up to the longest that can be etched, and the rising susceptance that they give."""
        table = self.table(design, sheet, *self.across(design, sheet))
        ends = np.array([table.shortest_mm, min(table.longest_mm, self.period_mm - self.min_feature_mm)])
        first, last = logit(ends / self.period_mm)
        lengths = self.period_mm * expit(np.linspace(first, last, _SAMPLES))
        susceptance = table(lengths)[0].imag
        # Past a resonance of the patches the susceptance turns inductive.
        rising = np.logical_and.accumulate(np.diff(susceptance, prepend=0) > 0)
        return lengths[rising], susceptance[rising]

    def reach(self, design: Design, sheet: int) -> tuple[float, float]:
        """The least and the greatest η₀B to design with."""
        susceptance = self.curve(design, sheet)[1]
        return max(_LEAST_SUSCEPTANCE, float(susceptance[0])), _NARROWING * float(susceptance[-1])

    def ring(self, design: Design, sheet: int, profile: Profile, start: float = 0.0) -> PrintedRing:
        """The ring on that sheet whose cells come nearest the susceptance of `profile`."""
        (width, cells), (lengths, susceptance) = self.across(design, sheet), self.curve(design, sheet)
        wanted = profile(start + (np.arange(cells) + 0.5) * 2 * np.pi / cells).imag
        cut = np.floor(np.interp(wanted, susceptance, lengths) * 10**_DECIMALS + 1e-6) / 10**_DECIMALS
        cut[wanted < susceptance[0] / 2] = 0
        return PrintedRing([width] * cells, cut.tolist(), self.period_mm, start, self.conductivity, profile)


@dataclass(frozen=True)
class PatchLaw:
    """How a ring of `patches` between two `media` answers, against the susceptance that it is cut to at `frequency`.

    If the board is `folded`, it has no layer of its own in the design, and counts as a susceptance of the sheet.
    """

    patches: Patches
    substrate: Substrate | None
    media: tuple[Medium, Medium]
    frequency: float
    folded: bool = True

    @cached_property
    def board(self) -> complex:
        """A thin layer acts as the admittance j·k₀t·(ε − ε displaced)."""
        if self.substrate is None:
            return 0j
        thickness = self.substrate.thickness_mm / wavelength_mm(Design(frequency=self.frequency))
        return 1j * K0 * thickness * (self.substrate.medium.eps - self.media[0].eps)

    @property
    def reach(self) -> tuple[float, float]:
        return self.patches.reach(*self.typical_ring())

    def typical_ring(self) -> tuple[Design, int]:
        """A design and the index of its one patterned sheet, whose cells have just the pitch."""
        cells = math.ceil(2 * math.pi / self.patches.pitch)
        design = Design(
            [Sheet(cells * self.patches.pitch / (2 * math.pi), Profile())], self.media, "TM", self.frequency
        )
        design = design if self.substrate is None else with_substrate(design, self.substrate)
        return design, len(design.sheets) - 1

    def __call__(self, susceptance: np.ndarray, scale: float, etching_mm: float) -> Admittance:
        y, c, y_slope, c_slope = _curves(self, scale, etching_mm)(susceptance).T
        return Admittance(y + self.folded * scale * self.board, y_slope, c, c_slope)


@lru_cache(maxsize=256)
def _curves(law: PatchLaw, scale: float, etching_mm: float) -> Callable[[np.ndarray], np.ndarray]:
    """y, c and their slopes, along a last axis."""
    from scipy.interpolate import CubicSpline, PPoly

    (design, sheet), patches = law.typical_ring(), law.patches
    (width, cells), (lengths, susceptance) = patches.across(design, sheet), patches.curve(design, sheet)
    if 2 * abs(etching_mm) >= 0.7 * patches.min_feature_mm:
        raise DesignError(
            f"etching_mm is {abs(etching_mm):g}, which would all but close gaps of {patches.min_feature_mm:g} mm: "
            "give a smaller one, or raise min_feature_mm."
        )
    table = patches.table(at_frequency(design, scale * law.frequency), sheet, width - 2 * etching_mm, cells)
    spline = CubicSpline(susceptance, table(lengths - 2 * etching_mm).T)
    slopes = np.pad(spline.derivative().c, ((1, 0), (0, 0), (0, 0)))
    return PPoly(np.concatenate([spline.c, slopes], axis=-1), spline.x)
