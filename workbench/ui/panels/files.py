"""Projects and tables in; exports, figures and Python out. Files pass through the browser, never the server's disk."""

import warnings
from collections.abc import Sequence
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as w
import numpy as np

from workbench.engine.dataset import design_of, source_of
from workbench.io.exporters.catalog import EXPORTS
from workbench.io.importers.profiles import FittedProfiles, read_profiles
from workbench.io.project import Project
from workbench.io.project_file import load, to_json
from workbench.io.results import load_result
from workbench.model import DesignError, Medium
from workbench.model.sheet import KINDS
from workbench.plotting.figure import FIGURE_SUFFIXES
from workbench.ui.kit.bridge import Courier, Upload
from workbench.ui.kit.controls import Action, Choice, Entry, bound, parse_numbers
from workbench.ui.kit.form import AS_IN_FILE, Field, Form
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.parts import column, heading, make, markup, row, show
from workbench.ui.state.core import Message
from workbench.ui.state.script import to_script
from workbench.ui.state.transfer import file_name, read_upload, written

_TABLE = (
    Field("K", "K", "The order to fit; empty for the lowest that fits well."),
    Field(
        "radii", "Radii (λ)", "For a new design, with spaces between. Empty uses the file's, or else this design's.", ""
    ),
    Field("angle_unit", "Angle unit", "Needed if the header gives none.", None, [AS_IN_FILE, "deg", "rad"]),
    Field("unit", "Value unit", "Needed if the header gives none.", None, [AS_IN_FILE, "S", "mS", "ohm", "normalised"]),
    Field(
        "quantity",
        "Quantity",
        "What the columns hold, if the header does not say.",
        None,
        [AS_IN_FILE, "B", "Y", "G,B", "X", "Z", "R,X"],
    ),
    Field(
        "decimal",
        "Decimal mark",
        "For numbers such as 1,250 that could be read two ways.",
        None,
        [AS_IN_FILE, ("point", "."), ("comma", ",")],
    ),
    Field("kind", "Kind of sheet", "Which profile the table describes.", "electric", KINDS),
    Field("worksheet", "Worksheet", "The one to read; empty for all that hold such a table.", ""),
    Field("conjugate", "values are for exp(−iωt)", "Conjugate them. Here time goes as exp(+jωt).", False),
)


class FilePanel(Panel):
    """Upload, download, and the Python that reproduces the state."""

    watches = ("tuning", "settled")

    def build(self) -> Sequence[w.Widget]:
        state, self.chosen = self.state, next(iter(EXPORTS))
        self._table: tuple[str, bytes] | None = None
        self.courier = Courier()
        self.name = Entry(
            state,
            "Name",
            "The project's name, which its files take too.",
            lambda: state.tuning.project.name,
            lambda name: state.commit(state.tuning.with_project(name=name)),
            text=True,
        )
        help = "Open a project (.json) or a result (.nc), or fit the sheets to a table (.csv, .tsv, .txt, .xlsx, .mat)."
        self.upload = Upload(state, "Open a project or table…", help, self._receive)
        self.save = Action(
            state, "Save project", "Download the design, sources and goals as JSON.", self._save, primary=True
        )
        self.table, self.fit = Form(state, _TABLE), markup(classes="wb-report")
        self.again = Action(state, "Read the table again", "Read the last table with these options.", self._read_table)
        self._table_box = column(heading("Table"), self.fit, self.table, row(self.again), classes="wb-form")
        show(self._table_box, False)
        options = [(export.label, name) for name, export in EXPORTS.items() if name != "figure"]
        options += [("Field along the line's direction (CSV)", "ray")]
        options += [(f"Figure in the paper's form ({suffix[1:].upper()})", suffix) for suffix in FIGURE_SUFFIXES]
        self.export = Choice(state, "", "What to export.", *bound(self, "chosen"), options)
        self.download = Action(state, "Download", "Export the design or result on show.", self._download)
        self.script = make(w.Textarea, tooltip="Python that reproduces this design and result.")
        self.copy = Action(state, "Copy Python", "Copy code that reproduces this design and result.", self._copy)
        return [
            self.name,
            row(self.upload, self.save),
            self._table_box,
            heading("Export"),
            row(self.export, self.download),
            heading("Python"),
            self.script,
            row(self.copy),
            self.courier,
        ]

    def refresh(self) -> None:
        if not self.state.dragging:
            self.script.value = to_script(self.state.tuning)
            super().refresh()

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
            self._table = name, content
            for option in _TABLE:  # what one file needed would silently misread the next
                self.table.set(option.name, option.default)
            show(self._table_box, True)
            self._read_table()

    def _read_table(self) -> None:
        if self._table is None:
            raise DesignError("there is no table to read: open one.")
        name, options = self._table[0], dict(self.table.values)
        self.fit.value = f"{escape(name)} has not been read."
        radii = parse_numbers("radii", options.pop("radii"))
        options["worksheet"] = options["worksheet"] or None
        with warnings.catch_warnings(record=True) as cautions:
            warnings.simplefilter("always")
            profiles = read_upload(*self._table, partial(read_profiles, **options))
            self._adopt(profiles, radii, name)
        notices = (self.state.worded(caution.message) for caution in cautions)
        self.fit.value = escape("\n".join([name, profiles.summary, *dict.fromkeys(notices)]))

    def _adopt(self, profiles: FittedProfiles, radii: list[float], name: str) -> None:
        state, project, present = self.state, self.state.tuning.project, self.state.tuning.design
        if radii or profiles.has_radii:
            design = profiles.design(radii or None, profiles.frequency or present.frequency)
            design = design.replace(polarization=profiles.polarization or present.polarization)
            in_air = set(design.media) == {Medium()}
            alike = design.polarization == present.polarization and (in_air or design.media == present.media)
            if not alike or len(design.radii) != len(present.radii) or not np.allclose(design.radii, present.radii):
                fresh = Project(design, name=Path(name).stem)
                try:
                    state.project, kept = fresh.replace(sources=project.sources, goals=project.goals), "are kept"
                except DesignError:  # a source would lie on one of the new sheets
                    state.project, kept = fresh, "could not be kept"
                state.message = Message(
                    f"{name} makes a new design{', in air' * in_air}. Your sources and goals {kept}."
                )
                return
        if len(profiles) == 1 and present.sheets:
            state.design = profiles.applied_to(present, [state.sheet])
            state.message = Message(f"{name} is now on sheet {state.sheet + 1}.")
        elif len(profiles) in (len(present.sheets), sum(bool(sheet.profiles) for sheet in present.sheets)):
            state.design = profiles.applied_to(present)
        else:
            raise DesignError(
                f"{name} has {len(profiles)} sheets and this design has {len(present.sheets)}: "
                "type their radii under Table, and read it again."
            )

    def _save(self) -> None:
        project = self.state.tuning.project
        self.courier.download(file_name(project.name, ".json"), to_json(project).encode())

    def _download(self) -> None:
        state, tuning = self.state, self.state.tuning
        exports = {"ray": "cut"} | dict.fromkeys(FIGURE_SUFFIXES, "figure")
        export = EXPORTS[exports.get(self.chosen, self.chosen)]
        on_show: dict[str, Any] = {"radius": state.circle_radius, "part": state.part, "M": tuning.M}
        if self.chosen == "ray":
            on_show = {"phi": state.line_angle, "extent": state.extent, "part": state.part}
        options = {option: value for option, value in on_show.items() if option in export.options}
        if self.chosen in FIGURE_SUFFIXES:
            name = file_name(tuning.project.name, self.chosen)
        else:
            name = file_name(f"{tuning.project.name}-{self.chosen}", export.suffix_for(tuning.project, **options))
        write = partial(export.write, project=tuning.project, result=state.result, **options)
        self.courier.download(name, written(name, write))
        state.dismiss()
        if export.needs_result and not state.solution.converged:
            state.message = Message(f"The field in {name} has not converged: raise M, or tick auto.", "error")

    def _copy(self) -> None:
        self.courier.copy_text(to_script(self.state.tuning))
        self.state.message = Message("Copied.")
