"""The controls of each kind of goal. A new kind needs one entry here."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from workbench import goals
from workbench.goals import Goal
from workbench.goals.waves import propagating_core_order
from workbench.model import DesignError, LineSource
from workbench.model.sources import Excitation
from workbench.ui.kit.form import Field
from workbench.ui.state.units import DEGREES, GIGAHERTZ, PLAIN, WAVELENGTHS, Unit


class GoalControls(NamedTuple):
    """What the page calls a kind of goal, its own fields, and how to make one if the source alone is not enough."""

    label: str
    fields: tuple[Field, ...] = ()
    new: Callable[[Excitation], Goal] | None = None


_DIRECTION = Field("phi", "Direction", "Where the beam should point.", 0.0, unit=DEGREES)
_TARGET_RHO = Field("target_rho", "Target ρ", "How far out the source should seem to be.", 0.0, unit=WAVELENGTHS)
_TARGET_PHI = Field("target_phi", "Target φ", "The angle at which the source should seem to be.", 0.0, unit=DEGREES)

# The values that get a slider while the goals are held, with its label.
STEERED = {
    "phi": ("beam φ", _DIRECTION),
    "target_rho": ("target ρ", _TARGET_RHO),
    "target_phi": ("target φ", _TARGET_PHI),
}

GOAL_CONTROLS: dict[type[Goal], GoalControls] = {
    goals.ModePurity: GoalControls(
        "mode purity", (Field("mode", "Mode m", "The outgoing order that should carry the power.", 1),)
    ),
    goals.LowReflection: GoalControls(
        "low reflection in the core",
        (
            Field(
                "orders",
                "Orders",
                "Sum the core's power over |m| up to this; empty for those that propagate.",
                empty=lambda state: propagating_core_order(state.tuning.design),
            ),
            Field(
                "strict",
                "count all reflection",
                "The paper's figure overlooks reflection into the source's own wave.",
                False,
            ),
        ),
    ),
    goals.MatchField: GoalControls(
        "match a displaced source",
        (
            _TARGET_RHO,
            _TARGET_PHI,
            Field("free_phase", "any overall phase", "Ignore a phase that is common to every mode.", False),
        ),
        lambda source: goals.MatchField(source, LineSource(0.5, math.pi)),
    ),
    goals.Beam: GoalControls("beam", (_DIRECTION,)),
    goals.FarFieldPattern: GoalControls(
        "far-field pattern",
        (Field("pattern", "Amplitudes", "At equal steps round the circle from 0°, with spaces between.", ()),),
        lambda source: goals.FarFieldPattern(source, [1, 1, 0, 0, 0, 0, 0, 1]),
    ),
    goals.Cloak: GoalControls(
        "cloak", (Field("layers", "Layers hidden", "How many layers, from the core, are the object.", 1),)
    ),
    goals.RadiatedPower: GoalControls("least radiated power"),
    goals.ReturnLoss: GoalControls("return loss at a port", (), lambda source: goals.ReturnLoss(source, aim=15)),
    goals.Isolation: GoalControls("isolation from the other ports", (), lambda source: goals.Isolation(source, aim=20)),
}


def controls_of(kind: type[Goal]) -> GoalControls:
    """A goal that holds the user's own code has only the fields that all goals share."""
    if kind.kind and kind not in GOAL_CONTROLS:
        raise DesignError(f"the goal {kind.__name__} has no controls in the page: add it to GOAL_CONTROLS.")
    return GOAL_CONTROLS.get(kind, GoalControls("your own"))


def fields_of(kind: type[Goal]) -> tuple[Field, ...]:
    """A kind's own fields, then those that every goal has."""
    in_dB = kind.units == "dB"
    return (
        *controls_of(kind).fields,
        Field(
            "band",
            "Band",
            "The lowest and highest frequency, such as 9.75 10.25. The goal's figure is the worst between them.",
            (),
            unit=GIGAHERTZ,
            empty=lambda state: state.tuning.design.frequency,
        ),
        Field(
            "aim",
            "Aim",
            "The figure at which the goal is met" + (", in dB." if in_dB else ", such as 0.99 or 99% for a share."),
            unit=Unit(1, "dB") if in_dB else PLAIN,
            empty="none",
        ),
        Field("weight", "Weight", "This goal's share of the cost.", 1.0),
    )


def value_of(goal: Any, name: str) -> Any:
    """The value of one field; None where a target is no single line source."""
    if name == "band":
        return tuple(dict.fromkeys(goal.band or ()))
    return getattr(_target_line(goal), name.removeprefix("target_"), None) if "target_" in name else getattr(goal, name)


def edited(goal: Any, name: str, value: Any) -> Goal:
    if name == "band":
        value = value[0] if len(value) == 1 else value or None
    if name.startswith("target_"):
        name, value = "target", replace(_target_line(goal) or LineSource(), **{name.removeprefix("target_"): value})
    return goal.replace(**{name: value})


def _target_line(goal: Any) -> LineSource | None:
    return goal.target if getattr(goal.target, "position", None) else None
