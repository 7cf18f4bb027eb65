"""The chosen sheet's K and Fourier coefficients."""

from collections.abc import Sequence
from functools import lru_cache, partial

import ipywidgets as w

from workbench.model import DesignError, Profile
from workbench.synthesis.influence import derivative_lengths
from workbench.synthesis.variables import coefficient_names
from workbench.ui.kit.controls import Choice, Slider, Switch, bound
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.parts import column, note, row, show
from workbench.ui.kit.scales import SteadyLimit, largest
from workbench.ui.state.units import COMPONENTS, Unit, component_axis, component_name, sheet_unit

# Higher orders are kept and solved, but get no slider.
_MOST_ROWS_K = 32
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SENSITIVITY_LEVELS = 5


class CoefficientPanel(Panel):
    """Sliders for K, p0, q_k and r_k. `sliders` and `locks` hold them by name, such as "q2"."""

    watches = (*Panel.watches, "sheet", "kind", "lossy")

    def build(self) -> Sequence[w.Widget]:
        state = self.state
        self.sliders: dict[str, Slider] = {}
        self.locks: dict[str, Switch] = {}
        self._rows: dict[str, w.HBox] = {}
        self._limit, self._sensitivity = SteadyLimit(), lru_cache(maxsize=1)(derivative_lengths)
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
        if not tunable:
            self.remark.value = "There are no Fourier coefficients here to tune."
        else:
            self.remark.value = f"Orders above {_MOST_ROWS_K} have no slider." * (profile.K > _MOST_ROWS_K)
        show(self.remark, bool(self.remark.value))
        show(self.order, tunable)
        super().refresh()
        if not state.dragging:
            self._mark_sensitivity(names)

    def _add_row(self, name: str) -> None:
        state, order = self.state, name[1:].replace("1", "", name[1:] == "1")
        term = {"p": "the mean value", "q": f"the amplitude of cos {order}φ", "r": f"the amplitude of sin {order}φ"}
        self.sliders[name] = Slider(
            state,
            name.translate(_SUBSCRIPTS),
            f"{name} is {term[name[0]]}. The orange bar shows how much the goals depend on it.",
            lambda: self._values.get(name, 0.0),
            partial(self._set_coefficient, name),
            lambda: (-self._limit.value, self._limit.value),
            self._unit,
        )
        self.locks[name] = Switch(
            state,
            "",
            f"Lock {name}, so that synthesis leaves it alone.",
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
        profile = state.tuning.profile(state.sheet, state.kind)
        if name not in self._values:  # a late message from a slider that has since been hidden
            raise DesignError(f"{name} is above this profile's K of {profile.K}: raise K first.")
        coefficients = profile.coefficients
        part = coefficients.real if component_axis(state.kind, state.lossy) == 1 else coefficients.imag
        part[coefficient_names(profile.K).index(name)] = value
        moved = state.tuning.with_profile(state.sheet, state.kind, Profile.from_coefficients(coefficients))
        state.tune(moved, [(state.sheet, state.kind, name)])

    def _lock(self, name: str, locked: bool) -> None:
        state = self.state
        locks, key = state.tuning.notes[state.sheet].locks, {(state.kind, name)}
        state.commit(state.tuning.with_notes(state.sheet, locks=locks | key if locked else locks - key))

    def _mark_sensitivity(self, names: list[str]) -> None:
        """Give each row a bar, as a CSS class, against the most sensitive coefficient of any sheet."""
        shares = self._shares()
        for name in names:
            level = round(_SENSITIVITY_LEVELS * shares.get(name, 0))
            others = [c for c in self._rows[name]._dom_classes if not c.startswith("wb-sensitivity")]
            self._rows[name]._dom_classes = (*others, f"wb-sensitivity-{level}")

    def _shares(self) -> dict[str, float]:
        state, project = self.state, self.state.tuning.project
        if state.lossy or not project.design.sheets or state.kind not in project.design.sheets[state.sheet].profiles:
            return {}
        if not state.solution_for(project.design, state.tuning.source).converged:
            return {}
        try:
            lengths, *_ = self._sensitivity(project.design, tuple(project.goals))
        except DesignError:  # no goal, or one that does not fit this design
            return {}
        longest = max(max(by_name.values()) for by_name in lengths.values())
        return {name: length / longest for name, length in lengths[state.sheet, state.kind].items() if length > 0}
