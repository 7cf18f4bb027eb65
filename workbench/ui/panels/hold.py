"""The switch that holds the goals, and the sliders that mean something only under it."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import ipywidgets as w

from workbench.model import DesignError
from workbench.ui.kit.controls import Slider, Switch
from workbench.ui.kit.form import Field
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.parts import column, note, row, show
from workbench.ui.panels.goal_kinds import STEERED, controls_of, edited, value_of
from workbench.ui.state.knobs import ANGLE_STRIDE, LENGTH_STRIDE, Knob
from workbench.ui.state.units import DEGREES, GIGAHERTZ, WAVELENGTHS

# The frequency slider's reach to either side, as a share of the frequency.
_REACH = 0.15


def _goal_knob(index: int, field: Field) -> Knob:
    is_angle = field.unit is DEGREES
    return Knob(
        lambda tuning: value_of(tuning.project.goals[index], field.name),
        lambda tuning, value: tuning.with_goal(index, edited(tuning.project.goals[index], field.name, value)),
        ANGLE_STRIDE if is_angle else LENGTH_STRIDE,
        turns=is_angle,
    )


class HoldPanel(Panel):
    """Switches `State.holding`. Under it, `sliders` steer a beam ("phi"), an apparent source and the "frequency"."""

    watches, css = (*Panel.watches, "holding", "refining", "refined"), "wb-panel wb-hold"

    def build(self) -> Sequence[w.Widget]:
        state = self.state
        self.sliders: dict[str, Slider] = {}
        self.switch = Switch(
            state,
            "hold the goals",
            "As you drag a value, the unlocked coefficients move by themselves to keep the goals met.",
            lambda: state.holding,
            self._hold,
        )
        self.status, self.bank = note(), column()
        return [row(self.switch, self.status), self.bank]

    def _hold(self, on: bool) -> None:
        if on and not self.state.tuning.project.goals:
            raise DesignError("there is no goal to hold: add one under Synthesise.")
        self.state.holding = on

    def refresh(self) -> None:
        state = self.state
        if state.holding and not self.sliders:  # made late, so that the first screen does not wait for them
            self.sliders = {name: self._steering(label, field) for name, (label, field) in STEERED.items()}
            self.sliders["frequency"] = self._frequency()
            self.bank.children = list(self.sliders.values())
        for name in STEERED.keys() & self.sliders.keys():
            show(self.sliders[name], self._goal_with(name) is not None)
        show(self.bank, state.holding)
        self.status.value = ("holding…" if state.dragging else "polishing…") * state.is_polishing
        super().refresh()

    def _goal_with(self, name: str) -> int | None:
        """The first goal under the source on show that has this value."""
        tuning = self.state.tuning
        for index, goal in enumerate(tuning.project.goals):
            steered = goal.source == tuning.source and STEERED[name][1] in controls_of(type(goal)).fields
            if steered and value_of(goal, name) is not None:
                return index
        return None

    def _steering(self, label: str, field: Field) -> Slider:
        state = self.state

        def read() -> float:
            index = self._goal_with(field.name)
            return 0.0 if index is None else value_of(state.tuning.project.goals[index], field.name)

        def write(value: float) -> None:
            if (index := self._goal_with(field.name)) is None:
                raise DesignError(f"no goal under this source has a {label}: add one under Synthesise.")
            state.tune(_goal_knob(index, field), value)

        slider: Callable[..., Slider] = partial(Slider, state, label, field.help, read, write)
        if field.unit is WAVELENGTHS:
            return slider(lambda: (0, max(state.tuning.design.radii, default=1.0)), lambda: state.length)
        return slider(lambda: (-math.pi, math.pi), lambda: DEGREES)

    def _frequency(self) -> Slider:
        state = self.state

        def span() -> tuple[float, float]:
            opened, present = state.tuning.origin.design.frequency, state.tuning.design.frequency
            middle = opened if abs(present / opened - 1) < 0.9 * _REACH else present
            return (1 - _REACH) * middle, (1 + _REACH) * middle

        return Slider(
            state,
            "f",
            "The frequency. Here the device keeps its size in mm, so the coefficients have to follow.",
            lambda: state.tuning.design.frequency,
            lambda frequency: state.move_frequency(frequency, in_mm=True),
            span,
            lambda: GIGAHERTZ,
        )
