"""Re-optimising the unlocked coefficients as the hand moves, and once more when it lets go."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from workbench.model import Design, DesignError
from workbench.synthesis.continuation import hold_goals
from workbench.ui.state.background import Background
from workbench.ui.state.knobs import Knob
from workbench.ui.state.tuning import Tuning

# A heavy design takes fewer steps a move, down to one, and the moves that arrive meanwhile are dropped.
MOVE_SECONDS = 0.2
_POLISH_SECONDS = 10
# From a jump of up to this many strides, the polish still finds the optimum that the design was on.
_LONGEST_JUMP = 3


@dataclass(frozen=True, eq=False)
class HeldMove:
    """A move of `knob` to `value`, in one `step` of undo.

    `start` is the last tuning that the hand reached in small moves. After a jump, or once moves have been dropped, the
    optimiser lands on a poorer optimum; so when the hand rests, the way is walked again from there in strides.
    """

    knob: Knob
    value: tuple[Any, ...]
    start: Tuning
    step: object
    bounds: Mapping[str, Any]
    reference: Design | None

    @property
    def is_jump(self) -> bool:
        return len(self.knob.path(self.start, self.value)) > _LONGEST_JUMP

    def followed(self, tuning: Tuning) -> Tuning:
        """`tuning`, which has the new value, after the few steps that one move has time for."""
        return self._held(tuning, seconds=MOVE_SECONDS)

    def retraced(self, tuning: Tuning, background: Background) -> Tuning:
        """`tuning` as strides from `start` reach it. This runs in the `background`, which may stop it."""
        walked = self.start
        for value in self.knob.path(self.start, self.value):
            background.check()
            with suppress(DesignError):  # a source may pass through a sheet on its way
                walked = self._held(self.knob.write(walked, *value))
                tuning = walked if value is self.value else tuning
        return tuning

    def polished(self, tuning: Tuning, background: Background) -> Tuning:
        """`tuning` at its optimum, likewise."""
        tuning = self._held(tuning, polish=True, seconds=_POLISH_SECONDS, cancel=background)
        background.check()
        return tuning

    def _held(self, tuning: Tuning, **effort: Any) -> Tuning:
        options = {"process": tuning.process, "reference": self.reference, **self.bounds, **effort}
        locked = [*tuning.locks, *self.knob.fixed]
        return tuning.with_project(design=hold_goals(tuning.design, tuning.project.goals, locked, **options))
