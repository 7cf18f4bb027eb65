"""Re-optimising the unlocked coefficients as the hand moves, and once more when it lets go."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from workbench.model import Design
from workbench.synthesis.continuation import hold_goals
from workbench.ui.state.background import Background
from workbench.ui.state.tuning import Tuning

# A heavy design takes fewer steps a move, down to one, and the moves that arrive meanwhile are dropped.
_MOVE_SECONDS = 0.05
_POLISH_SECONDS = 10


class HeldMove(NamedTuple):
    """What is `locked` while the goals are held, and the `bounds` on susceptance, as (keyword, value)."""

    locked: tuple[tuple[Any, ...], ...]
    bounds: tuple[tuple[str, Any], ...]

    @classmethod
    def of(cls, tuning: Tuning, fixed: Sequence[tuple[Any, ...]], bounds: Mapping[str, Any]) -> "HeldMove":
        return cls((*tuning.locks, *fixed), tuple(bounds.items()))

    def followed(self, tuning: Tuning, reference: Design | None) -> Tuning:
        """`tuning` after the few steps that one move has time for. `reference` corrects the fast model."""
        return tuning.with_project(design=self._held(tuning, seconds=_MOVE_SECONDS, reference=reference))

    def polished(self, tuning: Tuning, background: Background) -> Tuning:
        """`tuning` at its optimum. This runs in the `background`, which may stop it."""
        design = self._held(tuning, polish=True, seconds=_POLISH_SECONDS, cancel=background)
        background.check()
        return tuning.with_project(design=design)

    def _held(self, tuning: Tuning, **effort: Any) -> Design:
        return hold_goals(
            tuning.design, tuning.project.goals, self.locked, process=tuning.process, **dict(self.bounds), **effort
        )
