"""Projects and tables in; exports, figures and Python out. Files pass through the browser, never the server's disk."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import ipywidgets as w

from workbench.engine.dataset import design_of, source_of
from workbench.io.exporters.catalog import EXPORTS, port_sweep_defaults
from workbench.io.project import Project
from workbench.io.project_file import load, to_json
from workbench.io.results import load_result
from workbench.model import DesignError, checks
from workbench.plotting.figure import FIGURE_SUFFIXES, VIEW_OPTIONS
from workbench.ui.kit.bridge import Courier, Upload
from workbench.ui.kit.controls import Action, Choice, Entry
from workbench.ui.kit.form import Field, Form
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.parts import heading, make, row, show
from workbench.ui.panels.imports import TablePanel
from workbench.ui.state.core import Message, State
from workbench.ui.state.jobs import Job
from workbench.ui.state.script import to_script
from workbench.ui.state.transfer import file_name, read_upload, written
from workbench.ui.state.units import GIGAHERTZ

# The page's own forms of two exports.
_VARIANTS = {"ray": "cut"} | dict.fromkeys(FIGURE_SUFFIXES, "figure")


def _usual(option: str, state: State) -> float:
    return port_sweep_defaults(state.tuning.project)[option]


_SWEEP = (
    Field("start", "From", "The lowest frequency.", unit=GIGAHERTZ, empty=partial(_usual, "start")),
    Field("stop", "To", "The highest frequency.", unit=GIGAHERTZ, empty=partial(_usual, "stop")),
    Field("points", "Points", "How many frequencies.", empty=partial(_usual, "points")),
)


class FilePanel(Panel):
    """Opens projects, results and tables; downloads the project, its exports and the figure on show; copies Python."""

    watches = ("tuning", "settled", "units")

    def build(self) -> Sequence[w.Widget]:
        state, self.chosen = self.state, next(iter(EXPORTS))
        self.courier = Courier()
        self.name = self._text("name", "The project's name, which its files take too.")
        self.description = self._text("description", "A few words that are saved with the project.")
        help = "Open a project (.json) or a result (.nc), or fit the sheets to a table (.csv, .tsv, .txt, .xlsx, .mat)."
        self.upload = Upload(state, "Open a project or table…", help, self._receive)
        self.save = Action(
            state, "Save project", "Download the design, sources and goals as JSON.", self._save, primary=True
        )
        self._tables = TablePanel(state, embedded=True)
        self.table, self.fit, self.again = self._tables.options, self._tables.fit, self._tables.again
        show(self._tables, False)
        self.export = Choice(state, "", "What to export.", lambda: self.chosen, self._choose, self._exports)
        self.download = Action(state, "Download", "Export the design or result on show.", self._download)
        self.sweep, self.job = Form(state, _SWEEP), Job(state)
        self.script = make(w.Textarea, tooltip="Python that reproduces this design and result.")
        self.copy = Action(state, "Copy Python", "Copy code that reproduces this design and result.", self._copy)
        return [
            self.name,
            self.description,
            row(self.upload, self.save),
            self._tables,
            heading("Export"),
            row(self.export, self.download),
            self.sweep,
            heading("Python"),
            self.script,
            row(self.copy),
            self.courier,
        ]

    def _text(self, name: str, help: str) -> Entry:
        state = self.state
        return Entry(
            state,
            name.capitalize(),
            help,
            lambda: getattr(state.tuning.project, name),
            lambda text: state.commit(state.tuning.with_project(**{name: text})),
            text=True,
        )

    def _exports(self) -> list[tuple[str, str]]:
        design = self.state.tuning.design
        return [
            *(
                (export.label, name)
                for name, export in EXPORTS.items()
                if name != "figure" and export.applies_to(design)
            ),
            ("Field along the line's direction (CSV)", "ray"),
            *((f"Figure of the view on show ({suffix[1:].upper()})", suffix) for suffix in FIGURE_SUFFIXES),
        ]

    def _choose(self, name: str) -> None:
        self.chosen = name
        self.refresh()

    def refresh(self) -> None:
        if not self.state.dragging:
            if self.chosen not in (offered := [name for _, name in self._exports()]):
                self.chosen = offered[0]
            show(self.sweep, self.chosen == "ports")
            self.script.value = self._script()
            super().refresh()

    def _script(self) -> str:
        return to_script(self.state.tuning.with_project(units=self.state.units))

    def _receive(self, name: str, content: bytes) -> None:
        if Path(name).suffix.lower() == ".json":
            project = read_upload(name, content, load)
            self.state.project = project.replace(name=project.name or Path(name).stem)
            self.state.message = Message(f"Opened {name}.")
        elif Path(name).suffix.lower() == ".nc":
            result = read_upload(name, content, load_result)
            if "source" not in result.attrs:
                raise DesignError(
                    f"{name} holds a study or a matrix, and no source: open it with load_result in Python."
                )
            self.state.project = Project(design_of(result), [source_of(result)], name=Path(name).stem)
            self.state.message = Message(f"Opened the design and source of {name}.")
        else:
            show(self._tables, True)
            self._tables.receive(name, content)

    def _save(self) -> None:
        project = self.state.project
        self.courier.download(file_name(project.name, ".json"), to_json(project).encode())

    def _on_show(self) -> dict[str, Any]:
        """Every option of any export that the page's view settles."""
        state = self.state
        if self.chosen == "ray":
            return {"phi": state.line_angle, "extent": state.extent, "part": state.part}
        on_show = {"radius": state.circle_radius, "part": state.part, "M": state.tuning.M}
        if self.chosen in FIGURE_SUFFIXES:
            on_show |= {name: getattr(state, name) for name in VIEW_OPTIONS if name != "length_unit"}
            on_show |= {"length_unit": "mm" if state.units == "SI" else "wavelength"}
        return on_show

    def _download(self) -> None:
        state, project = self.state, self.state.tuning.project
        export = EXPORTS[_VARIANTS.get(self.chosen, self.chosen)]
        options = {option: value for option, value in self._on_show().items() if option in export.options}
        if self.chosen in FIGURE_SUFFIXES:
            name = file_name(project.name, self.chosen)
        else:
            name = file_name(f"{project.name}-{self.chosen}", export.suffix_for(project, **options))
        write = partial(export.write, project=project, result=state.result if export.needs_result else None, **options)
        if self.chosen == "ports":
            self._download_sweep(name, write)
            return
        self.courier.download(name, written(name, write))
        state.dismiss()
        if export.needs_result and not state.result.converged:
            state.message = Message(f"The field in {name} has not converged: raise M, or tick auto.", "error")

    def _download_sweep(self, name: str, write: Callable[..., None]) -> None:
        """Copper takes a second at each frequency, so the file is made in the background."""
        state = self.state
        sweep = {option: value for option, value in self.sweep.values.items() if value is not None}
        if state.allowance.seconds:
            points = checks.real_number("points", sweep.get("points", 1))
            state.allowance.require("the number of points", points, _usual("points", state))

        def finish(content: bytes | None) -> None:
            if content is not None:
                self.courier.download(name, content)
                state.dismiss()

        self.job.start(lambda _: written(name, partial(write, **sweep)), finish)
        state.message = Message(f"Sweeping the ports for {name}…")

    def _copy(self) -> None:
        self.courier.copy_text(self._script())
        self.state.message = Message("Copied.")
