"""What a design should do, and its figures of merit. A goal that is exported here can be saved in a project."""

from workbench.goals.base import Goal
from workbench.goals.cloak import Cloak
from workbench.goals.custom import CustomGoal, Waves
from workbench.goals.modal import LowReflection, MatchField, ModePurity
from workbench.goals.ports import Isolation, ReturnLoss
from workbench.goals.radiation import Beam, FarFieldPattern, RadiatedPower

__all__ = [
    "Beam",
    "Cloak",
    "CustomGoal",
    "FarFieldPattern",
    "Goal",
    "Isolation",
    "LowReflection",
    "MatchField",
    "ModePurity",
    "RadiatedPower",
    "ReturnLoss",
    "Waves",
]
