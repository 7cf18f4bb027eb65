"""A change of the design's frequency, under which whatever was given in mm stays in mm."""

from workbench.model import checks
from workbench.model.dispersion import at_frequency
from workbench.model.sources import stretched
from workbench.ui.state.tuning import Tuning


def with_frequency(tuning: Tuning, frequency: float, in_mm: bool) -> Tuning:
    """`tuning` at `frequency` Hz. Ideal sheets keep their coefficients.

    Boards, pins and the height keep their size in mm. Radii and positions keep theirs in wavelengths, so that the
    device scales, unless `in_mm`, or unless it has copper, which fits only the ring that it was cut for.
    """
    design, project = tuning.design, tuning.project
    scale = checks.positive_number("frequency", frequency) / design.frequency
    if not in_mm and not tuning.is_printed:
        centres = [design.radii[owner] for owner in tuning.owners]
        sheets = [s.replace(radius=c + (s.radius - c) * scale) for s, c in zip(design.sheets, centres, strict=True)]
        return tuning.with_design(sheets=sheets, frequency=frequency)
    stripped = design.replace(sheets=[sheet.replace(**dict.fromkeys(sheet.profiles)) for sheet in design.sheets])
    moved = at_frequency(stripped, frequency)
    sheets = [new.replace(**old.profiles) for new, old in zip(moved.sheets, design.sheets, strict=True)]
    return tuning.with_project(
        design=moved.replace(sheets=sheets),
        sources=[stretched(source, scale) for source in project.sources],
        goals=[goal.scaled(scale) for goal in project.goals],
        process=project.process and project.process.replace(pitch=project.process.pitch * scale),
    )
