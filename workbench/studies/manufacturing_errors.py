"""Random errors of manufacture."""

from dataclasses import dataclass, fields

import numpy as np

from workbench.model import Design, DesignError, Medium, Profile, Sheet, checks
from workbench.model.boards import board_owners
from workbench.model.profile import AnyProfile, values_of, with_values
from workbench.model.sheet import lossless_unit
from workbench.model.sources import occupied_radii
from workbench.realization.cells import patterned_sheets, printed_sheets, to_cells
from workbench.realization.substrate import wavelength_mm
from workbench.studies.trials import Trial

# Radii must stay this many standard deviations apart, so that no draw ever crosses two of them.
_CLEARANCE = 10


@dataclass(frozen=True)
class ManufacturingErrors:
    """The standard deviation of each kind of error; see `tolerance_study`."""

    coefficient_error: float
    cell_error: float
    radius_error_mm: float
    loss_error: float
    etching_mm: float = 0.0

    def __post_init__(self) -> None:
        for field in fields(self):
            size = checks.non_negative(field.name, getattr(self, field.name))
            if size > 1 and not field.name.endswith("_mm"):
                raise DesignError(f"{field.name} is {size:g}: give a fraction up to 1, such as 0.01 for 1%.")
            object.__setattr__(self, field.name, size)

    def __str__(self) -> str:
        relative = {"coefficients": self.coefficient_error, "cells": self.cell_error, "loss": self.loss_error}
        lengths = {"radii": self.radius_error_mm, "etching": self.etching_mm}
        parts = [f"{name} {100 * size:g}%" for name, size in relative.items() if size]
        return ", ".join(parts + [f"{name} {size:g} mm" for name, size in lengths.items() if size]) or "none"

    @property
    def is_etching_alone(self) -> bool:
        """True when one number, `etching_of`, tells the devices apart."""
        return [name for name, size in vars(self).items() if size] == ["etching_mm"]

    def check_applies(self, design: Design) -> None:
        """Refuse an error that has nothing to act on in `design`, or an etching that would remove a whole cell."""
        rings = [sheet.ring for sheet in design.sheets if sheet.ring is not None]
        for name in ("coefficient_error", "cell_error"):
            if getattr(self, name) and rings and not patterned_sheets(design):
                raise DesignError(f"{name} is for ideal sheets, and the design is printed: give etching_mm instead.")
        if self.etching_mm:
            etched(design, 0)
            if self.etching_mm > (most := min(ring.period_mm for ring in rings) / _CLEARANCE):
                raise DesignError(f"etching_mm is {self.etching_mm:g}, more than {most:.3g}: give mm, such as 0.01.")

    def check_room(self, trial: Trial) -> None:
        """Refuse an error of radius that could carry a sheet across its neighbour, a source, a feed or the axis."""
        radii, owners = np.array(trial.design.radii), board_owners(trial.design)
        occupied = occupied_radii(trial.design, [source for goal in trial.goals for source in goal.sources])
        gaps = [*np.diff(radii)[np.diff(owners) != 0], *np.abs(radii[:, None] - [0, *occupied]).ravel()]
        if (room := min(gaps, default=np.inf) * wavelength_mm(trial.design)) < _CLEARANCE * self.radius_error_mm:
            raise DesignError(
                f"radius_error_mm is {self.radius_error_mm:g}, but a sheet is only {room:.3g} mm from its neighbour "
                f"or a source: give at most {room / _CLEARANCE:.3g}."
            )

    def etching_of(self, seed: int, sample: int) -> float:
        """How far every edge of that device moves inward, in mm. Its strips are all etched on one panel."""
        return np.random.default_rng([seed, sample, 4]).normal(0, self.etching_mm)

    def draw(self, trial: Trial, seed: int, sample: int) -> Trial:
        """One device as made. Each kind of error has its own stream, so adding one leaves the others as they were."""
        streams = [np.random.default_rng([seed, sample, kind]) for kind in range(4)]
        design = _scaled_reactance(trial.design, streams[0], self.coefficient_error, by_cell=False)
        if self.cell_error:
            design = _scaled_reactance(to_cells(design), streams[1], self.cell_error, by_cell=True)
        if self.radius_error_mm:
            shifts = streams[2].normal(0, self.radius_error_mm / wavelength_mm(design), len(design.sheets))
            moved = np.array(design.radii) + shifts[board_owners(design)]
            design = design.replace(sheets=[s.replace(radius=r) for s, r in zip(design.sheets, moved, strict=True)])
        if self.loss_error:
            design = _scaled_loss(design, streams[3], self.loss_error)
        if self.etching_mm:
            design = etched(design, self.etching_of(seed, sample))
        return trial._replace(design=design)


def etched(design: Design, mm: float) -> Design:
    """`design` with every edge of its copper moved inward by `mm`, or outward if that is negative."""
    if not printed_sheets(design):
        raise DesignError(
            "etching_mm is for printed rings, and the design has none: synthesize with a process, or take the design "
            "of its layout."
        )
    return design.replace(sheets=[s.replace(electric=s.ring.etched(mm)) if s.ring else s for s in design.sheets])


def _split(kind: str, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lossless part of a sheet parameter, and the rest."""
    lossless = lossless_unit(kind) * (values / lossless_unit(kind)).real
    return lossless, values - lossless


def _scaled_reactance(design: Design, rng: np.random.Generator, sigma: float, by_cell: bool) -> Design:
    def perturbed(kind: str, profile: AnyProfile) -> AnyProfile:
        lossless, lossy = _split(kind, values_of(profile))
        if by_cell or isinstance(profile, Profile):
            return with_values(profile, lossy + lossless * rng.normal(1, sigma, lossless.size))
        # A ring's coefficients are the cosine and sine parts of the discrete transform of its cells.
        unit = lossless_unit(kind)
        spectrum = np.fft.rfft((lossless / unit).real)
        cosines, sines = rng.normal(1, sigma, (2, spectrum.size))
        cells = np.fft.irfft(spectrum.real * cosines + 1j * spectrum.imag * sines, lossless.size)
        return with_values(profile, lossy + unit * cells)

    if not sigma:
        return design
    return design.replace(
        sheets=[s.replace(**{k: perturbed(k, p) for k, p in s.profiles.items()}) for s in design.sheets]
    )


def _scaled_loss(design: Design, rng: np.random.Generator, sigma: float) -> Design:
    """Each sheet's and each inner layer's loss times a log-normal factor of mean one, which cannot turn it to gain."""
    spread = np.sqrt(np.log1p(sigma**2))

    def factor() -> float:
        return rng.lognormal(-(spread**2) / 2, spread)

    def sheet_with(sheet: Sheet, scale: float) -> Sheet:
        if sheet.ring is not None and sheet.ring.conductivity is not None:  # its surface resistance goes as 1/√σ
            return sheet.replace(electric=sheet.ring.replace(conductivity=sheet.ring.conductivity / scale**2))
        parts = {kind: (p, *_split(kind, values_of(p))) for kind, p in sheet.profiles.items()}
        return sheet.replace(**{kind: with_values(p, kept + scale * lossy) for kind, (p, kept, lossy) in parts.items()})

    def medium_with(medium: Medium, scale: float) -> Medium:
        return Medium(*(complex(value.real, scale * value.imag) for value in (medium.eps, medium.mu)))

    media = [medium_with(m, factor()) if isinstance(m, Medium) else m for m in design.media]
    return design.replace(sheets=[sheet_with(sheet, factor()) for sheet in design.sheets], media=media)


def has_loss(design: Design) -> bool:
    """True when some sheet or medium has a lossy part for `loss_error` to act on."""
    return not all(part.is_lossless for part in (*design.sheets, *design.media) if isinstance(part, Sheet | Medium))
