"""Immutable, validated values: profile, sheet, medium, design and source."""

from workbench.model.design import Design
from workbench.model.errors import ConvergenceWarning, DesignError, GainWarning
from workbench.model.feeds import CoaxFeed
from workbench.model.medium import PEC, Medium
from workbench.model.printed import PrintedRing
from workbench.model.profile import Profile, SteppedProfile
from workbench.model.sheet import Sheet
from workbench.model.sources import CylindricalMode, LineSource, PlaneWave, Port, Source
from workbench.model.units import ETA0

__all__ = [
    "ETA0",
    "PEC",
    "CoaxFeed",
    "ConvergenceWarning",
    "CylindricalMode",
    "Design",
    "DesignError",
    "GainWarning",
    "LineSource",
    "Medium",
    "PlaneWave",
    "Port",
    "PrintedRing",
    "Profile",
    "Sheet",
    "Source",
    "SteppedProfile",
]
