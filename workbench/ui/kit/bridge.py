"""The widgets that need code in the browser."""

from collections.abc import Callable, Iterable
from pathlib import Path, PureWindowsPath
from typing import Any

import traitlets as t
from anywidget import AnyWidget

from workbench.model import DesignError
from workbench.ui.kit.chart import Chart
from workbench.ui.state.core import State

_HERE = Path(__file__).parent
# The page's own sheets come first, so that a panel's sheet can override them.
_STYLE_SHEETS = [
    *(_HERE / f"{name}.css" for name in ("theme", "controls", "figures", "dashboard", "board")),
    *_HERE.glob("build.css"),
    *sorted(_HERE.parent.glob("panels/*.css")),
]


def _joined(paths: Iterable[Path]) -> str:
    return "".join(path.read_text(encoding="utf-8") for path in paths)


class Bridge(AnyWidget):
    """Invisible. Carries the style sheets, and reports drags, the undo keys and gestures on the charts."""

    _esm = _joined(_HERE / f"{name}.js" for name in ("chart", "access", "bridge"))
    _css = _joined(_STYLE_SHEETS)

    def __init__(self, state: State) -> None:
        super().__init__(_dom_classes=["wb-bridge"])
        self._state = state
        self.on_msg(self._receive)

    def _receive(self, _: Any, content: dict[str, Any], buffers: Any) -> None:
        if "chart" in content:
            self.send({"event": "answer", "text": self._answer_chart(content)})
            return
        state = self._state
        actions = {
            "ready": state.attend,
            "press": state.press,
            "release": state.release,
            "touch": state.forget_gesture,
            "ping": state.flush,
            "undo": state.undo,
            "redo": state.redo,
        }
        with state.guarded():
            state.touched = content.get("track", state.touched)
            actions[content["event"]]()
        self.send({"event": "heard", "number": content.get("number")})

    def _answer_chart(self, content: dict[str, Any]) -> str:
        if (chart := Chart.by_id.get(content["chart"])) is None:
            return ""
        actions: dict[str, Callable[..., str | None]] = {
            "read": chart.read,
            "zoom": chart.zoom,
            "reset": chart.reset_zoom,
        }
        with self._state.guarded():
            return actions[content["event"]](*content["at"]) or ""
        return ""


class Courier(AnyWidget):
    """Invisible. Saves a file or copies text on the user's own machine."""

    _esm = (_HERE / "courier.js").read_text(encoding="utf-8")

    def __init__(self) -> None:
        super().__init__(_dom_classes=["wb-bridge"])

    def download(self, name: str, content: bytes) -> None:
        self.send({"event": "download", "name": name}, [content])

    def copy_text(self, text: str) -> None:
        self.send({"event": "copy", "text": text})


class Upload(AnyWidget):
    """A button that hands `receive` the name and content of a chosen file."""

    _esm = (_HERE / "upload.js").read_text(encoding="utf-8")
    description = t.Unicode().tag(sync=True)
    limit = t.Int().tag(sync=True)

    def __init__(self, state: State, label: str, help: str, receive: Callable[[str, bytes], None]) -> None:
        super().__init__(description=label, tooltip=help, limit=state.allowance.upload, _dom_classes=["wb-upload"])
        self._state, self._receive = state, receive
        self.on_msg(lambda _, file, buffers: self.deliver(file["name"], b"".join(buffers), file["size"]))

    def deliver(self, name: str, content: bytes, size: int = 0) -> None:
        """Take a file, as the browser does. `size` is that of one too large to have been sent."""
        name, most = PureWindowsPath(name).name, self._state.allowance.upload
        with self._state.guarded():
            if (size := max(size, len(content))) > most:
                raise DesignError(f"{name} is {size / 1e6:.1f} MB: the limit for an upload is {most / 1e6:g} MB.")
            self._receive(name, content)
