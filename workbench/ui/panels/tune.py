"""The sliders of the first screen."""

import math
from collections.abc import Sequence
from functools import partial

import ipywidgets as w

from workbench.model import DesignError, checks
from workbench.ui.kit.controls import Action, Choice, Slider, Switch, bound
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.parts import column, row, show
from workbench.ui.panels.coefficients import CoefficientPanel
from workbench.ui.panels.hold import HoldPanel
from workbench.ui.panels.sources import SourcePosition
from workbench.ui.state import knobs
from workbench.ui.state.units import DEGREES


class SheetPanel(Panel):
    """Picks, adds, removes and rotates a sheet."""

    watches = (*Panel.watches, "sheet")

    def build(self) -> Sequence[w.Widget]:
        state = self.state
        self.picker = Choice(
            state,
            "Sheet",
            "The sheet to tune, counted from the core. One in brackets is a bare interface.",
            *bound(state, "sheet"),
            self._options,
            strip=True,
        )
        self.add = Action(state, "+", "Add a transparent sheet outside this one.", self._add)
        self.remove = Action(
            state,
            "−",
            "Remove this sheet, with its board if it has one.",
            lambda: state.commit(state.tuning.with_sheet_removed(state.sheet)),
            lambda: len(state.tuning.sheet_indices) > 1,
        )
        self.rotation = Slider(
            state,
            "rotate",
            "Turn this sheet about the axis, counter-clockwise.",
            lambda: state.tuning.notes[state.sheet].angle if state.tuning.notes else 0.0,
            lambda angle: state.tune(knobs.rotation(state.sheet), angle),
            lambda: (-math.pi, math.pi),
            lambda: DEGREES,
        )
        return [row(self.picker, self.add, self.remove, classes="wb-picker"), self.rotation]

    def _options(self) -> list[tuple[str, int]]:
        tuning = self.state.tuning
        numbered = enumerate(tuning.sheet_indices, 1)
        return [(f"{number}" if tuning.design.sheets[i].parts else f"({number})", i) for number, i in numbered]

    def _add(self) -> None:
        state = self.state
        index = state.tuning.room_beyond(state.sheet)
        state.commit(state.tuning.with_sheet_added(index))
        state.sheet = state.tuning.owners[index]

    def refresh(self) -> None:
        for control in (self.picker, self.rotation):
            show(control, bool(self.state.tuning.notes))
        super().refresh()


class RadiusPanel(Panel):
    """One slider for each radius, in `sliders`."""

    watches = (*Panel.watches, "holding")

    def build(self) -> Sequence[w.Widget]:
        self.sliders: list[Slider] = []
        self.bank = column()
        return [self.bank]

    def refresh(self) -> None:
        state, count = self.state, len(self.state.tuning.sheet_indices)
        for index in range(len(self.sliders), count):
            slider = Slider(
                state,
                f"radius {index + 1}",
                f"The radius of sheet {index + 1}. It must stay between its neighbours, and its board moves with it.",
                partial(self._radius, index),
                partial(self._set_radius, index),
                partial(self._span, index),
                lambda: state.length,
            )
            self.sliders.append(slider)
        self.bank.children = self.sliders
        for index, slider in enumerate(self.sliders):
            show(slider, index < count)
        super().refresh()

    def _radii(self) -> list[float]:
        tuning = self.state.tuning
        return [tuning.design.radii[index] for index in tuning.sheet_indices]

    def _radius(self, index: int) -> float:
        return sum(self._radii()[index : index + 1])

    def _span(self, index: int) -> tuple[float, float]:
        """The whole map; or while the goals are held, the room between the neighbours, for a gentler drag."""
        edges = [self.state.extent / 100, *self._radii(), self.state.extent]
        return (
            (edges[index], edges[index + 2]) if self.state.holding and index < len(edges) - 2 else (edges[0], edges[-1])
        )

    def _set_radius(self, index: int, radius: float) -> None:
        tuning = self.state.tuning
        if index >= len(tuning.sheet_indices):  # a late message from a slider that has since been hidden
            raise DesignError(f"there is no sheet {index + 1}: add one with +.")
        self.state.tune(knobs.radius(tuning.sheet_indices[index]), radius)


class TruncationPanel(Panel):
    """M, automatic or forced."""

    watches = ("solution", "tuning", "settled")

    def build(self) -> Sequence[w.Widget]:
        state = self.state
        help = "The highest azimuthal order in the solve. Moving it turns auto off."
        self.order = Slider(state, "M", help, lambda: state.solution.M, self._force, lambda: (0, 200), whole=True)
        self.auto = Switch(
            state,
            "auto",
            "Raise M until the field is converged to 1e-8.",
            lambda: state.tuning.M is None,
            lambda auto: self._force(None if auto else min(state.solution.M, state.allowance.M)),
        )
        return [row(self.order, self.auto, classes="wb-truncation")]

    def _force(self, M: float | None) -> None:
        state = self.state
        state.commit(state.tuning.replace(M=None if M is None else checks.whole_number("M", M, 0, state.allowance.M)))


class TunePanel(Panel):
    """Every slider: `sheets`, `coefficients`, `radii`, `position` of the source, `hold` and `truncation`."""

    css = "wb-panel wb-tune"

    def build(self) -> Sequence[w.Widget]:
        self.sheets = SheetPanel(self.state, embedded=True)
        self.coefficients = CoefficientPanel(self.state, embedded=True)
        self.radii = RadiusPanel(self.state, embedded=True)
        self.position = SourcePosition(self.state, embedded=True)
        self.truncation = TruncationPanel(self.state, embedded=True)
        self.hold = HoldPanel(self.state, embedded=True)
        return [self.sheets, self.coefficients, self.radii, self.position, self.hold, self.truncation]
