"""Random errors of manufacture."""

from dataclasses import dataclass, fields

import numpy as np

from workbench.model import Design, DesignError, LineSource, Medium, Profile, Sheet, checks
from workbench.model.boards import board_owners
from workbench.model.profile import AnyProfile, values_of, with_values
from workbench.model.sheet import lossless_unit
from workbench.realization.cells import to_cells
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

    def __post_init__(self) -> None:
        for field in fields(self):
            size = checks.non_negative(field.name, getattr(self, field.name))
            if size > 1 and field.name != "radius_error_mm":
                raise DesignError(f"{field.name} is {size:g}: give a fraction up to 1, such as 0.01 for 1%.")
            object.__setattr__(self, field.name, size)

    def __str__(self) -> str:
        relative = {"coefficients": self.coefficient_error, "cells": self.cell_error, "loss": self.loss_error}
        parts = [f"{name} {100 * size:g}%" for name, size in relative.items() if size]
        return ", ".join(parts + [f"radii {self.radius_error_mm:g} mm"] * bool(self.radius_error_mm)) or "none"

    def check_room(self, trial: Trial) -> None:
        """Refuse an error of radius that could carry a sheet across its neighbour, a source or the axis."""
        radii, owners = np.array(trial.design.radii), board_owners(trial.design)
        lines = [s.rho for goal in trial.goals for s in goal.sources if isinstance(s, LineSource)]
        gaps = [*np.diff(radii)[np.diff(owners) != 0], *np.abs(radii[:, None] - [0, *lines]).ravel()]
        if (room := min(gaps, default=np.inf) * wavelength_mm(trial.design)) < _CLEARANCE * self.radius_error_mm:
            raise DesignError(
                f"radius_error_mm is {self.radius_error_mm:g}, but a sheet is only {room:.3g} mm from its neighbour "
                f"or a source: give at most {room / _CLEARANCE:.3g}."
            )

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
        return trial._replace(design=design)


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
        parts = {kind: (p, *_split(kind, values_of(p))) for kind, p in sheet.profiles.items()}
        return sheet.replace(**{kind: with_values(p, kept + scale * lossy) for kind, (p, kept, lossy) in parts.items()})

    def medium_with(medium: Medium, scale: float) -> Medium:
        return Medium(*(complex(value.real, scale * value.imag) for value in (medium.eps, medium.mu)))

    media = [medium_with(m, factor()) if isinstance(m, Medium) else m for m in design.media]
    return design.replace(sheets=[sheet_with(sheet, factor()) for sheet in design.sheets], media=media)


def has_loss(design: Design) -> bool:
    """True when some sheet or medium has a lossy part for `loss_error` to act on."""
    return not all(part.is_lossless for part in (*design.sheets, *design.media) if isinstance(part, Sheet | Medium))
