"""A table of profiles from the user's machine: the options for reading it, and where its profiles go."""

import warnings
from collections.abc import Sequence
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as w
import numpy as np

from workbench.io.importers.profiles import FittedProfiles, read_profiles
from workbench.io.project import Project
from workbench.model import Design, DesignError, Medium, checks
from workbench.model.sheet import KINDS
from workbench.realization.substrate import Substrate
from workbench.ui.kit.controls import Action, Switch
from workbench.ui.kit.form import AS_IN_FILE, Field, Form
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.parts import heading, markup, row, set_class, show
from workbench.ui.state.core import Message
from workbench.ui.state.transfer import read_upload
from workbench.ui.state.units import GIGAHERTZ, WAVELENGTHS

_IN_FILE = AS_IN_FILE[0]
_USUAL = (
    Field("K", "K", "The order to fit; empty for the lowest that fits well.", empty="lowest that fits"),
    Field(
        "radii",
        "Radii",
        "For a new design, with spaces between. Empty uses the file's, or else this design's.",
        (),
        unit=WAVELENGTHS,
        empty=_IN_FILE,
    ),
    Field(
        "sheet",
        "Onto sheet",
        "Where a table of one sheet goes; empty for the sheet that it names, or else the one being tuned.",
        empty="as named",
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
    Field("kind", "Kind of sheet", "Which profile the table describes.", "electric", KINDS),
    Field("conjugate", "values are for exp(−iωt)", "Conjugate them. Here time goes as exp(+jωt).", False),
)
# These appear when a file needs one of them.
_RARE = (
    Field(
        "decimal",
        "Decimal mark",
        "For numbers such as 1,250 that could be read two ways.",
        None,
        [AS_IN_FILE, ("point", "."), ("comma", ",")],
    ),
    Field("worksheet", "Worksheet", "The one to read; empty for all that hold such a table.", "", empty="all"),
    Field("columns", "Columns", "The value columns, by header or by number from 1, with ; between.", "", empty="all"),
    Field("curve", "Curve", "Which of several curves: its number from 1, or a part of its name.", "", empty="all"),
    Field(
        "frequency",
        "Frequency",
        "Which of several frequencies to read.",
        unit=GIGAHERTZ,
        empty=lambda state: state.tuning.design.frequency,
    ),
    Field("encoding", "Encoding", "Of a text file that is not Unicode, such as cp1251.", "", empty="detected"),
    Field("reference", "Reference (Ω)", "What S11 or S21 is normalised to.", empty="each port's wave"),
    Field("distances_mm", "Ports at (mm)", "From each port to the cell, for S-parameters.", (), empty="0 0"),
    Field("thickness_mm", "Board (mm)", "The thickness of a board under the cell, to take out of S.", empty="none"),
    Field("eps", "Board's ε", "The relative permittivity of that board.", 3.55),
)


class TablePanel(Panel):
    """Reads the last table that it was given, with the `options` on show, and reports the `fit`."""

    watches, css = (), "wb-form"

    def build(self) -> Sequence[w.Widget]:
        self._file: tuple[str, bytes] | None = None
        self._all = False
        self.options, self.fit = Form(self.state, (*_USUAL, *_RARE)), markup(classes="wb-report")
        help = "Worksheets, curves, encodings and the setting of S-parameters."
        self.more = Switch(self.state, "more options", help, lambda: self._all, self._show_all)
        self.again = Action(self.state, "Read the table again", "Read the last table with these options.", self._read)
        return [heading("Table"), self.fit, self.options, self.more, row(self.again)]

    def receive(self, name: str, content: bytes) -> None:
        self._file = name, content
        self.options.reset()  # what one file needed would silently misread the next
        self._show_all(False)
        self._read()

    def _show_all(self, shown: bool) -> None:
        self._all = shown
        for field in _RARE:
            show(self.options.controls[field.name], shown)
        self.refresh()

    def _point_at(self, argument: str | None) -> None:
        """Mark the control that would put an error right."""
        for name, control in self.options.controls.items():
            set_class(control, "wb-wanted", name == argument)
        if any(field.name == argument for field in _RARE):
            self._show_all(True)

    def _read(self) -> None:
        if self._file is None:
            raise DesignError("there is no table to read: open one.")
        name, values = self._file[0], dict(self.options.values)
        self.fit.value = f"{escape(name)} has not been read."
        values["frequency"] = values["frequency"] or self.state.tuning.design.frequency
        radii, number = values.pop("radii"), values.pop("sheet")
        with warnings.catch_warnings(record=True) as cautions:
            warnings.simplefilter("always")
            try:
                profiles = read_upload(*self._file, partial(read_profiles, **_arguments(values)))
                summary = self._adopt(profiles, radii, number, name)
            except DesignError as error:
                self._point_at(error.argument)
                raise
        self._point_at(None)
        notices = (self.state.worded(caution.message) for caution in cautions)
        self.fit.value = escape("\n".join([name, summary, *dict.fromkeys(notices)]))

    def _adopt(self, profiles: FittedProfiles, radii: Sequence[float], number: float | None, name: str) -> str:
        """Put the profiles where they belong, and return a line for each."""
        state, present = self.state, self.state.tuning.design
        indices = state.tuning.sheet_indices
        if number is None and (radii or profiles.has_radii):
            design = profiles.design(radii or None, profiles.frequency or present.frequency)
            design = design.replace(polarization=profiles.polarization or present.polarization)
            if not self._is_present(design):
                self._open(design, name)
                return profiles.summary
        if len(profiles) == 1 and indices:
            named = profiles.numbers[0] if number is None else number
            number = state.tuning.number(state.sheet) if named is None else named
            if number not in range(1, len(indices) + 1):
                raise DesignError(
                    f"{name} is for sheet {number:g}, and this design has {len(indices)}: give another `sheet`.",
                    argument="sheet",
                )
            self._apply(profiles, [indices[int(number) - 1]])
            state.sheet, state.kind = indices[int(number) - 1], profiles.kind
            state.message = Message(f"{name} is now on sheet {number:g}.")
            return f"sheet {number:g}: {profiles.summary.rpartition(': ')[2]}"
        for places in (indices, range(len(present.sheets)), [i for i in indices if present.sheets[i].parts]):
            if len(places) == len(profiles):
                self._apply(profiles, places)
                return profiles.summary
        raise DesignError(
            f"{name} has {len(profiles)} sheets and this design has {len(indices)}: "
            "type their `radii` under Table, and read it again.",
            argument="radii",
        )

    def _is_present(self, design: Design) -> bool:
        """Whether a table's design has the geometry on show, with or without its boards."""
        tuning = self.state.tuning
        present, in_air = tuning.design, set(design.media) == {Medium()}
        alike = design.polarization == present.polarization and (in_air or design.media == present.media)
        choices = present.radii, [present.radii[index] for index in tuning.sheet_indices]
        return alike and any(len(radii) == len(design.radii) and np.allclose(radii, design.radii) for radii in choices)

    def _open(self, design: Design, name: str) -> None:
        state, project, title = self.state, self.state.tuning.project, Path(name).stem
        try:
            fed = design.replace(feeds=project.design.feeds, height_mm=project.design.height_mm)
            state.project, kept = project.replace(design=fed, name=title, description="", units=None), "are kept"
        except DesignError:  # a source would lie on one of the new sheets
            state.project, kept = Project(design, name=title), "could not be kept"
        in_air = set(design.media) == {Medium()}
        state.message = Message(f"{name} makes a new design{', in air' * in_air}. Your sources and goals {kept}.")

    def _apply(self, profiles: FittedProfiles, places: Sequence[int]) -> None:
        """Printed rings are cut again to their new profiles, and the faces of boards stay bare."""
        tuning = self.state.tuning
        profiles.applied_to(
            tuning.design.replace(sheets=[s.replace(electric=None) for s in tuning.design.sheets]), places
        )
        changed = tuning
        for index, profile in zip(places, profiles, strict=True):
            if index in tuning.sheet_indices or profile:
                changed = changed.with_profile(index, profiles.kind, profile)
        self.state.design = changed.design


def _arguments(values: dict[str, Any]) -> dict[str, Any]:
    """The keywords for `read_profiles`. What was left empty is left out."""
    given = {name: value for name, value in values.items() if value not in (None, "", ())}
    eps = given.pop("eps")
    if "thickness_mm" in given:
        given["substrate"] = Substrate(given.pop("thickness_mm"), checks.real_number("the board's ε", eps))
    if "curve" in given:
        given["curve"] = _name_or_number(given["curve"])
    if "columns" in given:
        given["columns"] = [_name_or_number(word) for word in given["columns"].split(";")]
    return given


def _name_or_number(text: str) -> str | int:
    return int(text) if text.strip().isdecimal() else text.strip()
