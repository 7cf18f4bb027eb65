"""The base of everything that follows the state."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from html import escape
from typing import Any

import ipywidgets as w
import traitlets as t

from workbench.model import DesignError
from workbench.ui.kit.bridge import Bridge
from workbench.ui.kit.controls import Action, Choice, Control, bound
from workbench.ui.kit.parts import blank_parts, descendants, markup, set_class, show
from workbench.ui.state.core import State

_ARGUMENTS = """

    Args:
        state: The `State` to follow, such as ``wb.ui.State(project)`` or ``bench.state``.
        embedded: True inside another panel, which then brings the style sheet and the line for errors.
    """


class Panel(w.VBox):
    """Builds its widgets once, then refreshes them when a trait that it `watches` changes and it is on show."""

    watches: tuple[str, ...] = ("tuning", "units", "fine", "settled")
    css = "wb-panel"
    stage = t.Instance(w.Widget, allow_none=True, help="What the large figure shows while this panel's tab is open.")

    def __init_subclass__(cls) -> None:
        """Add the arguments that panels share to the docstring, where Shift-Tab shows them."""
        super().__init_subclass__()
        if cls.__init__ is Panel.__init__ and cls.__doc__ and "Args:" not in cls.__doc__:
            cls.__doc__ = cls.__doc__.rstrip() + _ARGUMENTS

    def __init__(self, state: State, *, embedded: bool = False) -> None:
        if not isinstance(state, State):
            raise DesignError(f"state is a {type(state).__name__}: give wb.ui.State(project), or bench.state.")
        super().__init__(_dom_classes=self.css.split() + ["wb-root"] * (not embedded), **blank_parts(w.VBox))
        self.state, self._awake = state, True
        self._drawn: list[Any] | None = None
        body = self.build()
        self.children = body if embedded else [Bridge(state), *body, *self._footer()]
        state.observe(self._follow, list(self.watches))
        self._follow()

    def build(self) -> Sequence[w.Widget]:
        """Make the panel's children."""
        raise NotImplementedError

    def _footer(self) -> Sequence[w.Widget]:
        return [MessageBar(self.state, embedded=True)]

    def refresh(self) -> None:
        """Bring the widgets up to date. By default, every control that is not in a panel of its own."""
        for control in _controls(self):
            control.refresh()

    def _follow(self, _: Any = None) -> None:
        # Traits that change together notify one by one; the first notice finds them all changed.
        values = [getattr(self.state, name) for name in self.watches]
        if self._awake and (self._drawn is None or any(a is not b for a, b in zip(values, self._drawn, strict=True))):
            self._drawn = values
            with self.state.guarded():
                self.refresh()

    def set_awake(self, awake: bool) -> None:
        """Hide the panel and stop updating it, or show it and catch up.

        Args:
            awake: True to show it.
        """
        self._awake = awake
        show(self, awake)
        self._follow()

    def close(self) -> None:
        """Stop following the state, and free every widget."""
        if self.comm is not None and hasattr(self, "state"):
            self.state.unobserve(self._follow, list(self.watches))
            parts = list(descendants(self))[1:]
            super().close()
            for part in parts:
                part.close()


def _controls(box: w.Widget) -> Iterator[Control | Action]:
    for child in getattr(box, "children", ()):
        if isinstance(child, Control | Action):
            yield child
        if not isinstance(child, Panel):
            yield from _controls(child)


class MessageBar(Panel):
    """The latest error or notice."""

    watches, css = ("message",), "wb-message"

    def build(self) -> Sequence[w.Widget]:
        self.text = markup()
        return [self.text, Action(self.state, "✕", "Dismiss this message.", self.state.dismiss)]

    def refresh(self) -> None:
        text, level = self.state.message
        self.text.value = f'<span role="alert">{escape(text)}</span>'
        set_class(self, "wb-error", level == "error")
        show(self, bool(text))


class Tabs(w.VBox):
    """Panels behind a strip of buttons. Each is built when first shown, and sleeps while it is not."""

    children: Sequence[w.Widget]
    front = t.Instance(w.Widget, help="The panel on show.")

    def __init__(self, state: State, help: str, makers: Mapping[str, Callable[..., Panel]], classes: str) -> None:
        self._state, self._makers, self._selected = state, makers, ""
        self._panels: dict[str, Panel] = {}
        self._guest: dict[str, w.Widget] = {}
        self._own_selected = next(iter(makers))
        self.strip = Choice(
            state, "", help, *bound(self, "selected"), lambda: [(n, n) for n in (*self._guest, *makers)], strip=True
        )
        self.strip.add_class("wb-tab-strip")
        super().__init__([self.strip], _dom_classes=["wb-tabs", classes], **blank_parts(w.VBox))
        self.select(self._own_selected)

    @property
    def selected(self) -> str:
        return self._selected

    @selected.setter
    def selected(self, name: str) -> None:
        self.select(name)

    def select(self, name: str) -> Any:
        """Show a panel and return it."""
        if name not in self._guest:
            if name not in self._panels:
                self._panels[name] = self._makers[name](self._state, embedded=True)
            self._own_selected = name
        self._selected = name
        self.children = [self.strip, *self._panels.values(), *self._guest.values()]
        for other, panel in self._panels.items():
            panel.set_awake(other == name)
        for other, guest in self._guest.items():
            show(guest, other == name)
        self.strip.refresh()
        self.front = (self._panels | self._guest)[name]
        return self.front

    def host(self, name: str, guest: w.Widget | None) -> None:
        """Show another panel's widget in an extra first tab, or with None take that tab away."""
        self._guest = {} if guest is None else {name: guest}
        if guest is not None:
            guest.add_class("wb-guest")
        self.select(self._own_selected if guest is None else name)
