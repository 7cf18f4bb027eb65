"""Everything that undo restores, as one immutable value, and the edits that controls make to it."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

from workbench.goals.base import Goal
from workbench.io.project import Project
from workbench.model import Design, DesignError, Profile, Sheet, checks
from workbench.model.boards import board_owners, moved_with_board, sheet_numbers
from workbench.model.fast_ring import FastRing
from workbench.model.limits import MAX_K
from workbench.model.sources import (
    Excitation,
    Source,
    as_excitation,
    as_sources,
    occupied_radii,
    plain_source,
    source_layer,
)
from workbench.realization.process import Process

# The gap, in wavelengths, at which a new outermost sheet is placed.
_NEW_GAP = 0.3
_LEAST_ROOM = 0.1


@dataclass(frozen=True)
class Notes:
    """What the dashboard remembers of a sheet beyond the design.

    `shelf` holds the coefficients that a lowered K cut off, `locks` the (kind, name) of each coefficient that
    synthesis must leave alone, and `angle` how far the sheet has been turned.
    """

    shelf: Sheet = Sheet(1.0)  # noqa: RUF009  (immutable)
    locks: frozenset[tuple[str, str]] = frozenset()
    angle: float = 0.0


@dataclass(frozen=True)
class Tuning:
    """A project, the index of the source on show, the forced M or None, and one `Notes` for each sheet.

    `origin` is the project as it was opened. Tunings that descend from one opening share the very same object.
    """

    project: Project
    shown: int = 0
    M: int | None = None
    notes: tuple[Notes, ...] = ()
    origin: Project = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        project, sheets = self.project, len(self.project.design.sheets)
        missing = [goal.source for goal in project.goals if goal.source not in project.sources]
        sources = tuple(dict.fromkeys(missing))
        if not project.sources and not sources:
            sources = (plain_source(project.design),)
        if any(isinstance(sheet.ring, FastRing) for sheet in project.design.sheets):
            plain = (
                s.replace(electric=s.ring.copper) if isinstance(s.ring, FastRing) else s for s in project.design.sheets
            )
            object.__setattr__(self, "project", project := project.replace(design=project.design.replace(sheets=plain)))
        if sources:
            object.__setattr__(self, "project", project.replace(sources=(*project.sources, *sources)))
        if self.origin is None:
            object.__setattr__(self, "origin", self.project.replace())
        object.__setattr__(self, "shown", min(self.shown, len(self.project.sources) - 1))
        object.__setattr__(self, "notes", (*self.notes, *(Notes(),) * sheets)[:sheets])

    @property
    def design(self) -> Design:
        return self.project.design

    @property
    def source(self) -> Excitation:
        return self.project.sources[self.shown]

    @property
    def terms(self) -> tuple[Source, ...]:
        return as_sources(self.source)

    @property
    def is_printed(self) -> bool:
        return any(sheet.ring is not None for sheet in self.design.sheets)

    @property
    def process(self) -> Process:
        """What cuts its printed rings: the project's process, or else the usual one."""
        return self.project.process or Process()

    @property
    def highest_K(self) -> int:
        """Of the electric profiles."""
        tunable = (index for index in self.sheet_indices if self.is_tunable(index, "electric"))
        return max((self.profile(index, "electric").K for index in tunable), default=0)

    def checked(self) -> "Tuning":
        """This tuning, unless one of its sources, on show or not, cannot stand where it is."""
        for source in self.project.sources:
            for term in as_sources(source):
                source_layer(self.design, term)
        return self

    @cached_property
    def owners(self) -> list[int]:
        """For each of the design's sheets, itself, or the sheet whose board it is the face of."""
        return board_owners(self.design)

    @cached_property
    def sheet_indices(self) -> list[int]:
        """The sheets that a user sees: a board is part of its sheet, so its bare face is left out."""
        return [index for index, owner in enumerate(self.owners) if index == owner]

    @cached_property
    def _numbers(self) -> list[int]:
        return sheet_numbers(self.design)

    def number(self, index: int) -> int:
        """What the page calls the design's sheet `index`, counting from 1."""
        return self._numbers[index]

    def is_board(self, layer: int) -> bool:
        return 0 < layer < len(self.owners) and self.owners[layer - 1] == self.owners[layer]

    @property
    def layer_names(self) -> list[str]:
        """Such as "the core", "board 1", "gap 1–2" and "the outside"."""
        between = [
            f"board {self.number(i)}" if self.is_board(i) else f"gap {self.number(i - 1)}–{self.number(i)}"
            for i in range(1, len(self.owners))
        ]
        return ["the core", *between, "the outside"][-len(self.owners) - 1 :]

    def replace(self, **changes: Any) -> "Tuning":
        return replace(self, **changes)

    def with_project(self, **changes: Any) -> "Tuning":
        return self.replace(project=self.project.replace(**changes))

    def with_design(self, **changes: Any) -> "Tuning":
        return self.with_project(design=self.design.replace(**changes))

    def with_sheet(self, index: int, **changes: Any) -> "Tuning":
        return self.with_project(design=self.design.with_sheet(index, **changes))

    def adopting(self, design: Design) -> "Tuning":
        """With another design. Locks stay if the sheets, boards apart, match in number; shelved coefficients do not."""
        adopted = self.replace(project=self.project.replace(design=design), notes=())
        if len(adopted.sheet_indices) != len(self.sheet_indices):
            return adopted
        before = dict(zip(adopted.sheet_indices, self.sheet_indices, strict=True))
        notes = (
            Notes(locks=self.notes[before[i]].locks) if i in before else Notes() for i in range(len(design.sheets))
        )
        return adopted.replace(notes=tuple(notes))

    def with_notes(self, index: int, **changes: Any) -> "Tuning":
        return self.replace(notes=_set(self.notes, index, replace(self.notes[index], **changes)))

    def with_medium(self, layer: int, medium: Any) -> "Tuning":
        return self.with_design(media=_set(tuple(self.design.media), layer, medium))

    def _require_sheets(self) -> None:
        if not self.design.sheets:
            raise DesignError("there is no sheet to tune: add one with +.")

    def is_tunable(self, index: int, kind: str) -> bool:
        """Whether a sheet has, or can be given, Fourier coefficients of one kind."""
        if not self.design.sheets:
            return False
        sheet = self.design.sheets[index]
        if sheet.ring is not None:
            return kind == "electric" and sheet.ring.profile is not None
        return isinstance(getattr(sheet, kind), Profile | None)

    def profile(self, index: int, kind: str) -> Profile:
        """The Fourier profile of one kind on one sheet; zero if it has none. For copper, the one it was cut to."""
        self._require_sheets()
        if not self.is_tunable(index, kind):
            raise DesignError(f"sheets[{index}] is cut into cells, which have no {kind} Fourier coefficients to tune.")
        sheet = self.design.sheets[index]
        profile = getattr(sheet, kind) if sheet.ring is None else sheet.ring.profile
        return Profile() if profile is None else profile

    def with_profile(self, index: int, kind: str, profile: Profile) -> "Tuning":
        """With one profile replaced. A printed ring is cut again to it."""
        if self.design.sheets[index].ring is None:
            return self.with_sheet(index, **{kind: profile})
        if kind != "electric" or profile.coefficients.real.any():
            raise DesignError(f"sheets[{index}] is printed copper: only its susceptance can be tuned.")
        return self.with_project(design=self.process.recut(self.design, index, profile))

    def with_radius(self, index: int, radius: float) -> "Tuning":
        """With one sheet moved, and its board with it. A printed ring is cut again to fit."""
        if self.design.sheets[index].ring is None:
            return self.with_project(design=moved_with_board(self.design, index, radius))
        return self.with_project(design=self.process.recut(self.design, index, radius=radius))

    def with_thickness(self, layer: int, mm: float) -> "Tuning":
        """With the bare face of the board in `layer` moved."""
        if not self.is_board(layer):
            raise DesignError("that layer is no board: move the sheets beside it instead.")
        owner, thickness = self.owners[layer], checks.positive_number("thickness", mm) / (1e3 * self.design.wavelength)
        face, side = (layer - 1, -1) if owner == layer else (layer, 1)
        return self.with_sheet(face, radius=self.design.radii[owner] + side * thickness)

    @property
    def locks(self) -> list[tuple[int, str, str]]:
        """The (sheet, kind, name) of each locked coefficient. A lock above a lowered K waits for it to be raised."""
        return [
            (index, kind, name)
            for index, notes in enumerate(self.notes)
            for kind, name in sorted(notes.locks)
            if self.is_tunable(index, kind) and int(name[1:]) <= self.profile(index, kind).K
        ]

    def with_order(self, index: int, kind: str, K: int) -> "Tuning":
        """With one profile's K changed. Coefficients cut off now come back when K is raised again."""
        K = checks.whole_number("K", K, 0, MAX_K)
        present, shelf = self.profile(index, kind), self.notes[index].shelf
        stored = getattr(shelf, kind) or Profile()
        whole = Profile(present.p0, (*present.q, *stored.q[present.K :]), (*present.r, *stored.r[present.K :]))
        return self.with_profile(index, kind, whole.with_order(K)).with_notes(
            index, shelf=shelf.replace(**{kind: whole})
        )

    def turned_to(self, index: int, angle: float) -> "Tuning":
        self._require_sheets()
        notes = self.notes[index]
        turn = angle - notes.angle
        turned = self.with_sheet(index, **self.design.sheets[index].rotated(turn).parts)
        return turned.with_notes(index, shelf=notes.shelf.rotated(turn), angle=angle)

    def room_beyond(self, sheet: int) -> int:
        """The gap outside `sheet`. Beside a transparent sheet, as after an earlier addition, the first with room."""
        radii = self.design.radii
        least = 0 if radii and any(self.design.sheets[sheet].parts.values()) else _LEAST_ROOM
        gaps = (i for i in range(sheet + 1, len(radii)) if not self.is_board(i) and radii[i] - radii[i - 1] >= least)
        return next(gaps, len(radii))

    def with_sheet_added(self, index: int) -> "Tuning":
        """With a transparent sheet in layer `index`, so that the field is unchanged; among rings, a faint ring."""
        design, edges = self.design, (0.0, *self.design.radii)
        radius = (edges[index] + edges[index + 1]) / 2 if index < len(design.sheets) else edges[-1] + _NEW_GAP
        lines = occupied_radii(design, (term for source in self.project.sources for term in as_sources(source)))
        if index == 0 and design.feeds:
            radius = (max(lines[: len(design.feeds)]) + (edges[1] if design.sheets else max(lines) + 2 * _NEW_GAP)) / 2
        while any(abs(rho - radius) < 1e-3 * radius for rho in lines) and radius > 1.01 * edges[index]:
            radius = (2 * radius + edges[index]) / 3
        sheets = _insert(tuple(design.sheets), index, Sheet(radius, Profile().with_order(self.highest_K or 2)))
        grown = design.replace(sheets=sheets, media=_insert(tuple(design.media), index, design.media[index]))
        if self.is_printed and not any(sheet.profiles for sheet in design.sheets):
            grown = self.process.printed(grown)
        added = (Notes(),) * (len(grown.sheets) - len(design.sheets))
        return self.with_project(design=grown).replace(notes=(*self.notes[:index], *added, *self.notes[index:]))

    def with_sheet_removed(self, index: int) -> "Tuning":
        """Without one sheet and its board. The medium outside it spreads inward, except into the core."""
        self._require_sheets()
        if len(self.sheet_indices) == 1:
            raise DesignError("this is the only sheet: set its coefficients to zero instead.")
        first, count = self.owners.index(index), self.owners.count(index)
        media = _remove(tuple(self.design.media), max(first, 1), count)
        smaller = self.with_design(sheets=_remove(tuple(self.design.sheets), first, count), media=media)
        return smaller.replace(notes=_remove(self.notes, first, count))

    def with_source(self, source: Any) -> "Tuning":
        """With the source on show replaced. Its goals follow it."""
        source = as_excitation(source)
        shared = self.project.sources.count(self.source) > 1
        goals = [replace(g, source=source) if g.source == self.source and not shared else g for g in self.project.goals]
        return self.with_project(sources=_set(tuple(self.project.sources), self.shown, source), goals=goals)

    def with_term(self, index: int, **changes: Any) -> "Tuning":
        term: Any = self.terms[index]
        if unknown := changes.keys() - {known.name for known in fields(term)}:
            raise DesignError(f"a {type(term).__name__} has no {', '.join(unknown)}.")
        return self.with_source(_set(self.terms, index, replace(term, **changes)))

    def with_goal(self, index: int, *replacement: Goal) -> "Tuning":
        """With one goal replaced, or given no `replacement`, removed."""
        goals = self.project.goals
        return self.with_project(goals=[*goals[:index], *replacement, *goals[index + 1 :]])

    def with_source_added(self, source: Source) -> "Tuning":
        return self.with_project(sources=(*self.project.sources, source)).replace(shown=len(self.project.sources))

    def with_source_removed(self) -> "Tuning":
        """Without the source on show, or its goals."""
        sources = _remove(tuple(self.project.sources), self.shown)
        if not sources:
            raise DesignError("this is the only source: add another before removing it.")
        return self.with_project(sources=sources, goals=[g for g in self.project.goals if g.source in sources])


def _set(values: tuple[Any, ...], index: int, value: Any) -> tuple[Any, ...]:
    return (*values[:index], value, *values[index + 1 :])


def _insert(values: tuple[Any, ...], index: int, value: Any) -> tuple[Any, ...]:
    return (*values[:index], value, *values[index:])


def _remove(values: tuple[Any, ...], index: int, count: int = 1) -> tuple[Any, ...]:
    return (*values[:index], *values[index + count :])
