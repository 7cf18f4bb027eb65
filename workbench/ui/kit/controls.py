"""Controls bound to the state. Each has `read`, which gives its value, and `write`, which acts on a new one."""

import math
import re
from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import ipywidgets as w

from workbench.model import DesignError, checks
from workbench.ui.kit.parts import blank_parts, make
from workbench.ui.kit.tracks import FloatTrack, IntTrack
from workbench.ui.state.core import State
from workbench.ui.state.units import PERCENT, PLAIN, Unit

Read = Callable[[], Any]
Write = Callable[[Any], object]

_STEPS = 1000
_FINE_SHARE = 0.01


def parse_number(label: str, text: str) -> complex:
    """A typed number. A decimal comma, a typographic minus and i for j are all understood."""
    if re.fullmatch(r"[-+−]?[1-9]\d{0,2},\d{3}", text.strip()):
        raise DesignError(
            f"{label} is {text.strip()}, where the comma could mark decimals or thousands: use a point, or none."
        )
    cleaned = "".join(text.lower().split()).replace(",", ".").replace("−", "-")
    try:
        value = complex(cleaned[:-1] + "j" if cleaned.endswith("i") else cleaned)
    except ValueError:
        raise DesignError(f"{label} is {checks.shown(text)}: type a number.") from None
    return checks.complex_number(label, value if value.imag else value.real)


def parse_numbers(label: str, text: str) -> list[float]:
    """Real numbers with spaces between, and perhaps a comma or semicolon before each space."""
    return [checks.real_number(label, parse_number(label, word.rstrip(",;"))) for word in text.split()]


def format_number(value: complex | None, digits: int = 6) -> str:
    if value is None:
        return ""
    # As many digits as fit the box.
    real = next(text for kept in range(digits, 0, -1) if len(text := f"{value.real + 0:.{kept}g}") <= digits + 3)
    return f"{real}{value.imag:+.{digits}g}j" if value.imag else real


class Control(w.HBox):
    """A row with a line of help, which passes on the user's changes and ignores its own."""

    def __init__(self, state: State, help: str, children: Sequence[w.Widget], classes: str) -> None:
        super().__init__(children, _dom_classes=["wb-control", *classes.split()], **blank_parts(w.HBox))
        self.state, self._refreshing = state, False
        # Not on the row itself: a box with a tooltip fails to render.
        children[0].tooltip = help

    def listen(self, widget: w.Widget, act: Write, trait: str = "value") -> None:
        def answer(value: Any) -> None:
            try:
                act(value)
            finally:
                self.refresh()

        def changed(change: dict[str, Any]) -> None:
            if not self._refreshing:
                self.state.request(widget, lambda: answer(change["new"]))

        widget.observe(changed, trait)

    def refresh(self) -> None:
        """Show the state's value."""
        if self.comm is not None:
            self._refreshing = True
            try:
                self._show()
            finally:
                self._refreshing = False

    def _show(self) -> None:
        raise NotImplementedError


class Slider(Control):
    """A slider with typed entry. `span` gives its coarse range; a typed value may lie beyond it."""

    def __init__(
        self,
        state: State,
        label: str,
        help: str,
        read: Read,
        write: Write,
        span: Callable[[], tuple[float, float]],
        unit: Callable[[], Unit] = lambda: PLAIN,
        whole: bool = False,
    ) -> None:
        self.label, self._read, self._span, self._unit, self._whole = label, read, span, unit, whole
        self._write = write
        self._fine_span: float | None = None
        self.slider = (IntTrack if whole else FloatTrack)(state, description=label)
        self.entry = make(w.Text, "wb-entry", continuous_update=False)
        super().__init__(state, help, [self.slider, self.entry], "wb-slider")
        self.listen(self.slider, self._slid)
        self.listen(self.entry, self._typed)

    def _slid(self, shown: float) -> None:
        # Less than half a step is a click on the handle, which snaps it to the grid without moving it.
        if abs(shown - self._read() * self._unit().scale) > self.slider.step / 2:
            self._write(shown if self._whole else self._unit().stored(round(shown, 12)))

    def _typed(self, text: str) -> None:
        self._write(self._unit().stored(checks.real_number(self.label, parse_number(self.label, text))))

    def _show(self) -> None:
        unit, slider = self._unit(), self.slider
        value = self._read() * unit.scale
        self.entry.value = format_number(value)
        slider.description = unit.after(self.label)
        if not self.state.dragging:
            slider.place(value, *self._range(value, *(end * unit.scale for end in self._span())))
        elif self.state.dragged is not slider:
            slider.place(value, slider.min, slider.max, slider.step)

    def _range(self, value: float, low: float, high: float) -> tuple[float, float, float]:
        """The ends and the step: the coarse range, or in fine mode a hundredth of it about the value."""
        slider, before = self.slider, self._fine_span
        self._fine_span = high - low if self.state.fine and not self._whole else None
        if self._fine_span:
            reach = _FINE_SHARE * self._fine_span / 2
            if before == self._fine_span and abs(value - (slider.min + slider.max) / 2) < 0.8 * reach:
                return slider.min, slider.max, slider.step
            low, high = value - reach, value + reach
        low, high = min(low, value), max(high, value)
        step = 1 if self._whole else 10.0 ** round(math.log10((high - low) / _STEPS))
        return step * math.floor(low / step), step * math.ceil(high / step), step


class Entry(Control):
    """A typed value: a real or complex number, `several` real ones as a tuple, or with `text` anything.

    With `empty`, the box may be left empty for None, and then shows in grey the number or words that `empty` gives.
    """

    def __init__(
        self,
        state: State,
        label: str,
        help: str,
        read: Read,
        write: Write,
        *,
        text: bool = False,
        several: bool = False,
        empty: Read | None = None,
        unit: Callable[[], Unit] = lambda: PLAIN,
    ) -> None:
        self.label, self._read, self._unit, self._empty = label, read, unit, empty
        self._text, self._several = text, several
        self.entry = make(w.Text, description=label, continuous_update=False)
        super().__init__(state, help, [self.entry], "wb-field")
        self.listen(self.entry, lambda typed: write(self._parsed(typed)))

    def _parsed(self, typed: str) -> Any:
        unit = self._unit()
        if self._text:
            return typed
        if self._several:
            return tuple(map(unit.stored, parse_numbers(self.label, typed)))
        if self._empty and not typed.strip():
            return None
        percent = typed.strip().endswith("%") and "%" not in unit.after(self.label)
        number = (PERCENT if percent else unit).stored(parse_number(self.label, typed.strip().removesuffix("%")))
        return number if number.imag else number.real

    def _formatted(self, value: Any) -> str:
        if value is None or isinstance(value, str):
            return value or ""
        if isinstance(value, tuple):
            return " ".join(map(self._formatted, value))
        value *= self._unit().scale
        nearly_whole = isinstance(value, float) and abs(value - round(value)) < 1e-5  # such as an aim of 0.9999999
        return format_number(value, 10 if nearly_whole else 6)

    def _show(self) -> None:
        self.entry.description = self._unit().after(self.label)
        self.entry.placeholder = self._formatted(self._empty and self._empty())
        self.entry.value = self._formatted(self._read())


class Choice(Control):
    """One of some (label, value) `options`, as a drop-down or a strip of buttons."""

    def __init__(
        self, state: State, label: str, help: str, read: Read, write: Write, options: Any, *, strip: bool = False
    ) -> None:
        self._read, self._options = read, options if callable(options) else lambda: options
        self._values: list[Any] = []
        self.selector = make(w.ToggleButtons if strip else w.Dropdown, description=label)
        super().__init__(state, help, [self.selector], "wb-strip" if strip else "wb-field")
        self.listen(self.selector, lambda index: index is not None and write(self._values[index]), "index")

    def choose(self, value: Any) -> None:
        """Pick an option, as the user does."""
        self.selector.index = self._values.index(value)

    def _show(self) -> None:
        options, value = list(self._options()), self._read()
        self._values = [option for _, option in options]
        with self.selector.hold_sync():
            self.selector.options = tuple((label, index) for index, (label, _) in enumerate(options))
            self.selector.index = self._values.index(value) if value in self._values else None


class Switch(Control):
    """On or off, as a check box or a button that stays down."""

    def __init__(self, state: State, label: str, help: str, read: Read, write: Write, *, button: bool = False) -> None:
        self._read = read
        # A check box ignores its tooltip, so its label carries the help.
        described = f'<span title="{escape(help)}">{escape(label)}</span>'
        self.box = (
            make(w.ToggleButton, description=label)
            if button
            else make(w.Checkbox, description=described, description_allow_html=True, indent=False)
        )
        super().__init__(state, help, [self.box], "wb-switch")
        self.listen(self.box, write)

    def _show(self) -> None:
        self.box.value = bool(self._read())


class Action(w.Button):
    """A button, greyed out unless `enabled()`."""

    def __init__(
        self, state: State, label: str, help: str, act: Read, enabled: Read = lambda: True, *, primary: bool = False
    ) -> None:
        style = "primary" if primary else ""
        super().__init__(description=label, tooltip=help, button_style=style, **blank_parts(w.Button))
        self._enabled = enabled
        # Requests keep their order, so a value typed just before the click is in place.
        self.on_click(lambda _: state.request(object(), act))

    def refresh(self) -> None:
        self.disabled = not self._enabled()


def bound(owner: Any, name: str) -> tuple[Read, Write]:
    """`read` and `write` for an attribute."""
    return lambda: getattr(owner, name), lambda value: setattr(owner, name, value)
