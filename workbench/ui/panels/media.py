"""Polarisation, frequency, units and what fills each layer."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import ipywidgets as w

from workbench.model import PEC, Medium, checks
from workbench.ui.kit.controls import Choice, Entry, Switch, bound
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.parts import column, heading, note, row, show
from workbench.ui.state.units import SYSTEMS


class MediaPanel(Panel):
    """The rest of the design. `entries[layer]["eps"]` and `["mu"]` take complex numbers.

    A layer that is a sheet's board also has a thickness in mm, `entries[layer]["thickness"]`.
    """

    def build(self) -> Sequence[w.Widget]:
        state = self.state
        self._replaced = state.tuning.origin, Medium()
        self.polarization = Choice(
            state,
            "Polarisation",
            "TM has E along the axis, and TE has H along it.",
            lambda: state.tuning.design.polarization,
            lambda name: state.commit(state.tuning.with_design(polarization=name)),
            [("TM", "TM"), ("TE", "TE")],
            strip=True,
        )
        self.frequency = Entry(
            state,
            "Frequency (GHz)",
            "What is given in mm stays in mm: boards, copper and pins, and in mm mode every length. The rest scales.",
            lambda: state.tuning.design.frequency / 1e9,
            lambda value: state.move_frequency(1e9 * checks.positive_number("frequency", value)),
        )
        options = [(label, name) for name, label in SYSTEMS.items()]
        self.units = Choice(
            state, "Units", "Normalised values, or physical ones.", *bound(state, "units"), options, strip=True
        )
        self.conductor = Switch(
            state,
            "conducting core",
            "Make the core a perfect conductor. Every source must be outside it.",
            lambda: state.tuning.design.media[0] is PEC,
            self._conduct,
        )
        self.entries: list[dict[str, Entry]] = []
        self.layers = column()
        hint = note(
            "Loss is a negative imaginary part, such as 3.55-0.01j. A sheet's own loss is its conductance, under Tune."
        )
        return [self.polarization, self.frequency, self.units, heading("Media"), self.conductor, self.layers, hint]

    def refresh(self) -> None:
        media = self.state.tuning.design.media
        for layer in range(len(self.entries), len(media)):
            self.entries.append({name: self._entry(layer, name) for name in ("eps", "mu")})
            line = row(note(), *self.entries[layer].values(), classes="wb-medium")
            self.entries[layer]["thickness"] = self._thickness(layer)
            line.children = [*line.children, self.entries[layer]["thickness"]]
            self.layers.children = [*self.layers.children, line]
        names = self.state.tuning.layer_names
        for layer, line in enumerate(self.layers.children):
            show(line, layer < len(media) and media[layer] is not PEC)
            is_board = self.state.tuning.is_board(layer)
            show(self.entries[layer]["thickness"], is_board)
            show(self.entries[layer]["mu"], not is_board or self._medium(layer).mu != 1)  # which leaves room for ε
            line.children[0].value = names[min(layer, len(names) - 1)].removeprefix("the ")
        super().refresh()

    def _conduct(self, on: bool) -> None:
        tuning, (origin, core) = self.state.tuning, self._replaced
        if on:
            self._replaced = tuning.origin, self._medium(0)
        restored = core if origin is tuning.origin else Medium()
        self.state.commit(tuning.with_medium(0, PEC if on else restored))

    def _entry(self, layer: int, name: str) -> Entry:
        symbol, meaning = ("ε", "permittivity") if name == "eps" else ("μ", "permeability")
        return Entry(
            self.state,
            symbol,
            f"The relative {meaning} of this layer.",
            lambda: getattr(self._medium(layer), name),
            partial(self._set, layer, name),
        )

    def _thickness(self, layer: int) -> Entry:
        state = self.state

        def read() -> float | None:
            design = state.tuning.design
            board = state.tuning.is_board(layer)
            return 1e3 * design.wavelength * (design.radii[layer] - design.radii[layer - 1]) if board else None

        def write(mm: float) -> None:
            state.commit(state.tuning.with_thickness(layer, mm))

        return Entry(
            state, "mm", "The thickness of this board. The sheet on it stays where it is.", read, write
        ).add_class("wb-thickness")

    def _medium(self, layer: int) -> Medium:
        found = self.state.tuning.design.media[layer : layer + 1]
        return found[0] if found and isinstance(found[0], Medium) else Medium()

    def _set(self, layer: int, name: str, value: complex) -> None:
        self.state.commit(self.state.tuning.with_medium(layer, replace(self._medium(layer), **{name: value})))
