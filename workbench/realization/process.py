"""How boards are made, and the way from a sheet's profile to its copper and back."""

import dataclasses
import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.engine.fast_model import Site, cell_values
from workbench.model import PEC, Design, DesignError, Medium, PrintedRing, Profile, SteppedProfile, checks
from workbench.model.boards import board_owners, moved_with_board
from workbench.model.design import as_design
from workbench.model.printed import MAX_PRINTED_CELLS
from workbench.model.reshaping import smoothed
from workbench.realization.patches import Patches, PatchLaw
from workbench.realization.substrate import (
    RO4003C,
    Substrate,
    as_substrate,
    height_limit_mm,
    wavelength_mm,
    with_substrate,
)

# The longest period, in wavelengths: at the design's frequency, and at the top of any band. A longer one reaches
# higher susceptances, but its patches come nearer resonance and its fringing fields nearer the next ring.
_PERIOD, _PERIOD_AT_TOP = 0.215, 0.25
# The widest pitch, in wavelengths, at which a ring still acts as a smooth sheet.
_WIDEST_PITCH = 0.25
# Rings this many periods apart feel under 1% of each other's fringing fields, which the solver leaves out.
_LEAST_GAP = 0.7
# In wavelengths.
_THICKEST_BOARD = 0.06


@dataclass(frozen=True)
class Process:
    """How a design is made: as rings of copper patches, each printed on the outside of a thin board.

    Give it to `synthesize`, which then designs for the copper.

    Args:
        substrate: The laminate. None is copper with no board, as on a film too thin to matter.
        min_feature_mm: The narrowest gap that can be etched, in mm.
        pitch: The widest that a cell may be along its ring, in wavelengths.
        conductivity: Of the metal, in S/m; by default copper's. None is a perfect conductor.

    >>> import workbench as wb
    >>> board = Process().printed(wb.Design([wb.Sheet(0.5, electric=1j)]))
    >>> board.sheet_model, board.sheets[1].cells, board.height_mm
    ('copper', 32, 6.4)
    """

    substrate: Substrate | None = RO4003C
    min_feature_mm: float = 0.1
    pitch: float = 0.1
    conductivity: float | None = 5.8e7

    def __post_init__(self) -> None:
        if self.substrate is not None:
            as_substrate(self.substrate)
        for name in ("min_feature_mm", "pitch", *["conductivity"] * (self.conductivity is not None)):
            object.__setattr__(self, name, checks.positive_number(name, getattr(self, name)))
        if not 2 * math.pi / MAX_PRINTED_CELLS <= self.pitch <= _WIDEST_PITCH:
            raise DesignError(
                f"pitch is {self.pitch:g} λ: give {2 * math.pi / MAX_PRINTED_CELLS:.2g} to {_WIDEST_PITCH:g}, "
                "in wavelengths."
            )

    def replace(self, **changes: Any) -> "Process":
        """A copy with some arguments changed.

        Args:
            **changes: Any arguments of `Process`.
        """
        return dataclasses.replace(self, **changes)

    def printed(self, design: Design) -> Design:
        """`design` with its ideal sheets put on boards and cut into patches, with no tuning.

        Patches do not act as ideal sheets do, so the figures will fall. `synthesize` with a process makes up for it.

        Args:
            design: With electric sheets, under TM. A susceptance out of reach becomes the nearest within it.
        """
        printer = self.printer(design)
        return printer.cut(printer.boarded(printer.unprinted(design, keep=range(len(design.sheets)))))

    def recut(self, design: Design, sheet: int, profile: Profile | None = None, radius: float | None = None) -> Design:
        """`design` with one printed ring cut again, in milliseconds.

        Args:
            design: A design with printed rings.
            sheet: The index of the ring's sheet.
            profile: The admittance η₀Y to cut it to; by default the one that it was cut to before.
            radius: Its new radius, in wavelengths. Its board moves with it.
        """
        ring = _ring_on(design, sheet)
        profile = _profile_of(design, sheet) if profile is None else profile
        if radius is not None:
            # The old cells might not fit the new radius.
            design = moved_with_board(design.with_sheet(sheet, electric=profile), sheet % len(design.sheets), radius)
        return design.with_sheet(sheet, electric=self._patches(ring.period_mm).ring(design, sheet, profile, ring.start))

    def reach(self, design: Design, sheet: int) -> tuple[float, float]:
        """The least and the greatest susceptance η₀B that the patches of a printed ring can be cut to.

        Args:
            design: A design with printed rings.
            sheet: The index of the ring's sheet.
        """
        return self._patches(_ring_on(design, sheet).period_mm).reach(design, sheet)

    def printer(self, design: Design, top: float = 1.0) -> "Printer":
        """This process as the optimiser uses it.

        Args:
            design: The design to be printed, which gives the frequency and any distance between the plates.
            top: The highest frequency at which it must work, over its own.
        """
        if as_design(design).polarization != "TM":
            raise DesignError("polarization is TE, and copper is designed only under TM: leave out the process.")
        index = max((abs(medium.index) for medium in _spacers(design) if abs(medium.index.imag) < 1), default=1)
        longest = min(_PERIOD, _PERIOD_AT_TOP / top) * wavelength_mm(design) / max(index, 1)
        height = design.height_mm or self._usual_height(design, _rounded_down(longest))
        # The plates are mirrors, so each must meet the middle of a row of patches or of gaps.
        return Printer(self, self._patches(2 * height / math.ceil(2 * height / longest * (1 - 1e-12))), height)

    def _usual_height(self, design: Design, row_mm: float) -> float:
        """One row; or half a row or less, if that would be half a wavelength in the laminate."""
        laminate = self.substrate.medium if self.substrate else Medium()
        limit = height_limit_mm(Design(media=[laminate], frequency=design.frequency))
        return row_mm if row_mm < limit else min(row_mm / 2, _rounded_down(0.8 * limit))

    def _patches(self, period_mm: float) -> Patches:
        return Patches(period_mm, self.pitch, self.min_feature_mm, self.conductivity)


@dataclass(frozen=True)
class Printer:
    """A process with its cells chosen for one frequency and one `height_mm`. See `synthesis.laws.Printer`."""

    process: Process
    patches: Patches
    height_mm: float

    def least_gap(self, design: Design) -> float:
        return _LEAST_GAP * self.patches.period_mm / wavelength_mm(design)

    def law(self, design: Design, sheet: int, folded: bool = True) -> PatchLaw:
        inside, outside = design.media[sheet : sheet + 2]
        assert isinstance(inside, Medium) and isinstance(outside, Medium)
        return PatchLaw(self.patches, self.process.substrate, (inside, outside), design.frequency, folded)

    def unprinted(self, design: Design, keep: Collection[int] = ()) -> Design:
        owners, sheets, media = _thin_board_owners(design), list(design.sheets), list(design.media)
        kept = {index for index in keep if design.sheets[index].ring is not None}
        faces = [index for index, owner in enumerate(owners) if owner != index and owner not in kept]
        for index, sheet in enumerate(design.sheets):
            if set(sheet.profiles) - {"electric"}:
                raise DesignError(
                    f"sheets[{index}] is {' and '.join(sheet.profiles)}, and a process prints only electric sheets."
                )
            if index == 0 and media[0] is PEC:
                sheets[0] = sheet.replace(electric=None)  # the core shorts it out
            elif sheet.parts and index not in kept:
                coefficients = 1j * _profile_of(design, index).coefficients.imag
                if owners.count(index) == 1 and sheet.ring is None and sheet.electric:
                    coefficients[0] -= 1j * self.law(design, index).board.imag
                sheets[index] = sheet.replace(electric=Profile.from_coefficients(coefficients))
        for face in reversed(faces):
            del sheets[face], media[face + (owners[face] > face)]
        return design.replace(sheets=sheets, media=media, height_mm=self.height_mm)

    def boarded(self, design: Design) -> Design:
        if self.process.substrate is None:
            return design
        rings = {sheet.radius: sheet for sheet in design.sheets if sheet.ring is not None}
        ideal = design.replace(sheets=[s.replace(electric=None) if s.radius in rings else s for s in design.sheets])
        boarded = with_substrate(ideal, self.process.substrate)
        return boarded.replace(sheets=[rings.get(sheet.radius, sheet) for sheet in boarded.sheets])

    def cut(self, design: Design) -> Design:
        sheets = [
            sheet.replace(electric=self.patches.ring(design, index, sheet.electric))
            if isinstance(sheet.electric, Profile)
            else sheet
            for index, sheet in enumerate(design.sheets)
        ]
        return design.replace(sheets=sheets)


def _ring_on(design: Design, sheet: int) -> PrintedRing:
    count = len(as_design(design).sheets)
    if (ring := design.sheets[checks.whole_number("sheet", sheet, -count, count - 1)].ring) is None:
        raise DesignError(f"sheets[{sheet}] is not printed: use `printed`, or synthesize with this process.")
    return ring


def _profile_of(design: Design, sheet: int) -> Profile:
    """The smooth admittance that a sheet has, or was cut to."""
    if (ring := design.sheets[sheet].ring) is None:
        return smoothed(design.sheets[sheet].profiles["electric"])
    if ring.profile is not None:
        return ring.profile
    y = cell_values(Site.of(design, sheet, ring.period_mm), ring)[0]
    return smoothed(SteppedProfile((1j * y.imag).tolist(), ring.start))


def _thin_board_owners(design: Design) -> list[int]:
    """As `board_owners`, but a layer too thick to be replaced by the process's own board counts as a spacer."""
    radii, owners = design.radii, board_owners(design)
    return [owner if abs(radii[owner] - radii[face]) <= _THICKEST_BOARD else face for face, owner in enumerate(owners)]


def _spacers(design: Design) -> list[Medium]:
    """The media that are not boards."""
    boards = {face + (owner > face) for face, owner in enumerate(_thin_board_owners(design)) if owner != face}
    return [m for layer, m in enumerate(design.media) if layer not in boards and isinstance(m, Medium)]


def _rounded_down(value: float) -> float:
    """To two digits."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{np.floor(value / unit) * unit:.2g}")
