"""The chosen sheet's K and Fourier coefficients."""

import math
from collections.abc import Sequence
from functools import lru_cache, partial
from html import escape
from typing import Any

import ipywidgets as w

from workbench.goals import Goal
from workbench.model import Design, DesignError, Profile
from workbench.synthesis.coefficients import coefficient_names
from workbench.synthesis.influence import derivative_lengths
from workbench.ui.kit.controls import Choice, Slider, Switch, bound
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.parts import column, note, row, show
from workbench.ui.kit.scales import SteadyLimit, largest
from workbench.ui.state import knobs
from workbench.ui.state.core import running_loop
from workbench.ui.state.units import COMPONENTS, Unit, component_axis, component_name, sheet_unit

# Higher orders are kept and solved, but get no slider.
_MOST_ROWS_K = 32
# Sliders that move by themselves cost the browser as much as the figures do, so they come after, and less often.
_FOLLOW_SECONDS = 0.15
# How far η₀B may pass what patches reach, between the middles of two cells, before it is worth a word.
_SLACK = 0.02
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SENSITIVITY_LEVELS, _LEVELS_PER_DECADE = 5, 2


class CoefficientPanel(Panel):
    """Sliders for K, p0, q_k and r_k. `sliders` and `locks` hold them by name, such as "q2"."""

    watches = (*Panel.watches, "sheet", "kind", "lossy", "refined")

    def build(self) -> Sequence[w.Widget]:
        state = self.state
        self.sliders: dict[str, Slider] = {}
        self.locks: dict[str, Switch] = {}
        self._rows: dict[str, w.HBox] = {}
        self._marked: object = None
        self._following: object = None
        self._limit, self._sensitivities = SteadyLimit(), lru_cache(maxsize=1)(_sensitivities)
        self.component = Choice(
            state,
            "",
            "Which profile of this sheet the sliders move: electric (susceptance, conductance), magnetic "
            "(reactance, resistance) or magneto-electric (coupling).",
            lambda: (state.kind, state.lossy),
            self._choose_component,
            [(component_name(*component), component) for component in COMPONENTS],
        )
        help = "Give every slider a hundredth of its range, about its present value."
        self.fine = Switch(state, "fine", help, *bound(state, "fine"))
        self.order = Slider(
            state,
            "K",
            "The highest order of this profile. Coefficients that you cut off come back when you raise it.",
            lambda: self._profile().K,
            lambda K: state.commit(state.tuning.with_order(state.sheet, state.kind, K)),
            lambda: (0, 12),
            whole=True,
        )
        self.bank, self.remark = column(), note()
        return [row(self.component, self.fine, classes="wb-component"), self.order, self.bank, self.remark]

    def _choose_component(self, component: tuple[str, bool]) -> None:
        with self.state.hold_trait_notifications():
            self.state.kind, self.state.lossy = component

    def _profile(self) -> Profile:
        tuning, chosen = self.state.tuning, (self.state.sheet, self.state.kind)
        return tuning.profile(*chosen) if tuning.is_tunable(*chosen) else Profile()

    def refresh(self) -> None:
        state, profile = self.state, self._profile()
        tunable = state.tuning.is_tunable(state.sheet, state.kind)
        names = coefficient_names(min(profile.K, _MOST_ROWS_K)) if tunable else []
        for name in names:
            if name not in self._rows:
                self._add_row(name)
        # Rows are hidden and reused, never dropped, so that changing K makes no new widgets.
        self.bank.children = [self._rows[name] for name in coefficient_names(len(self._rows) // 2) if self._rows]
        for name, line in self._rows.items():
            show(line, name in names)
        values = (profile.coefficients / component_axis(state.kind, state.lossy)).real
        self._values = dict(zip(coefficient_names(profile.K), values.tolist(), strict=True))
        self._limit.follow(max(1.25 * largest(values), 1), state.dragging)
        show(self.order, tunable)
        if state.dragging and state.holding and (loop := running_loop()):
            self._following = self._following or loop.call_later(_FOLLOW_SECONDS, self._follow_the_goals)
        else:
            super().refresh()
        if not state.dragging:
            remarks = (
                "There are no Fourier coefficients here to tune." * (not tunable),
                f"Orders above {_MOST_ROWS_K} have no slider." * (profile.K > _MOST_ROWS_K),
                self._out_of_reach(profile) if tunable else "",
                self._mark_sensitivity(names),
            )
            self.remark.value = escape(" ".join(filter(None, remarks)))
            show(self.remark, bool(self.remark.value))

    def _follow_the_goals(self) -> None:
        self._following = None
        with self.state.guarded():
            super().refresh()

    def _out_of_reach(self, profile: Profile) -> str:
        tuning, sheet = self.state.tuning, self.state.sheet
        if tuning.design.sheets[sheet].ring is None:
            return ""
        (low, high), values = tuning.process.reach(tuning.design, sheet), profile.samples().imag
        if low - _SLACK <= values.min() and values.max() <= high + _SLACK:
            return ""
        scale, symbol = self._unit()
        reach = f"{low * scale:.3g} to {high * scale:.3g} {symbol}".strip()
        return f"Its patches reach only {reach}, so the profile is clipped."

    def _add_row(self, name: str) -> None:
        state, order = self.state, name[1:].replace("1", "", name[1:] == "1")
        term = {"p": "the mean value", "q": f"the amplitude of cos {order}φ", "r": f"the amplitude of sin {order}φ"}
        self.sliders[name] = Slider(
            state,
            name.translate(_SUBSCRIPTS),
            f"{name} is {term[name[0]]}. The orange bar shows how much the goals depend on it: each step is threefold.",
            lambda: self._values.get(name, 0.0),
            partial(self._set_coefficient, name),
            lambda: (-self._limit.value, self._limit.value),
            self._unit,
        )
        self.locks[name] = Switch(
            state,
            "",
            f"Lock {name}, so that synthesis and holding the goals leave it alone.",
            lambda: any((state.kind, name) in notes.locks for notes in state.tuning.notes[state.sheet :][:1]),
            partial(self._lock, name),
            button=True,
        )
        self.locks[name].box.icon = "lock"
        self._rows[name] = row(self.sliders[name], self.locks[name], classes="wb-coefficient")

    def _unit(self) -> Unit:
        return sheet_unit(self.state.kind, self.state.units)

    def _set_coefficient(self, name: str, value: float) -> None:
        state = self.state
        state.tune(knobs.coefficient(state.sheet, state.kind, name, component_axis(state.kind, state.lossy)), value)

    def _lock(self, name: str, locked: bool) -> None:
        state = self.state
        locks, key = state.tuning.notes[state.sheet].locks, {(state.kind, name)}
        state.commit(state.tuning.with_notes(state.sheet, locks=locks | key if locked else locks - key))

    def _mark_sensitivity(self, names: list[str]) -> str:
        """Give each row a bar, as a CSS class. Returns why there are none, if that needs saying."""
        if (shares := self._shares() if names else {}) is None:
            if self._marked == (self.state.tuning.origin, self.state.sheet):
                return ""  # the last bars stay until the background has new ones
            shares = "they are being worked out."
        else:
            self._marked = self.state.tuning.origin, self.state.sheet
        for name in names:
            share = 0 if isinstance(shares, str) else shares.get(name, 0)
            # One resonant sheet can be a thousand times as sensitive as the rest, so the scale is logarithmic.
            level = max(_SENSITIVITY_LEVELS + round(_LEVELS_PER_DECADE * math.log10(share)), 1) if share else 0
            others = [c for c in self._rows[name]._dom_classes if not c.startswith("wb-sensitivity")]
            self._rows[name]._dom_classes = (*others, f"wb-sensitivity-{level}")
        return f"No sensitivity bars: {self.state.worded(shares)}" if isinstance(shares, str) else ""

    def _shares(self) -> dict[str, float] | str | None:
        """Each coefficient's sensitivity over the largest on any sheet, why it cannot be had, or None if not yet."""
        state, tuning = self.state, self.state.tuning
        goals = tuple(tuning.project.goals)
        if not goals:
            return {}
        if state.lossy:
            return "they are for the lossless part."
        if state.kind not in tuning.design.sheets[state.sheet].parts:
            return "this sheet has no such profile yet."
        if not state.solution_for(tuning.design, tuning.source).converged:
            return "the field has not converged."
        if tuning.is_printed or any(goal.band for goal in goals):
            lengths = state.background.get(_sensitivities, tuning.design, goals, first=not state.is_polishing)
        else:
            lengths = self._sensitivities(tuning.design, goals)
        if lengths is None or isinstance(lengths, str):
            return lengths
        longest = max(max(by_name.values()) for by_name in lengths.values())
        if not longest:
            return "no one coefficient moves the goals from here."
        return {name: length / longest for name, length in lengths[state.sheet, state.kind].items()}


def _sensitivities(design: Design, goals: tuple[Goal, ...]) -> dict[Any, dict[str, float]] | str:
    try:
        return derivative_lengths(design, goals)[0]
    except DesignError as error:
        return str(error)
