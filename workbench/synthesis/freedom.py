"""Turn the caller's choices (K, locks, bounds, symmetry, free radii) into variables."""

import numbers
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from workbench.goals.base import flag
from workbench.model import PEC, Design, DesignError, Profile, SteppedProfile, checks
from workbench.model.boards import board_owners
from workbench.model.limits import MAX_K
from workbench.model.reshaping import smoothed
from workbench.model.sheet import KINDS, lossless_unit
from workbench.model.sources import Source, occupied_radii
from workbench.model.units import K0
from workbench.synthesis.coefficients import coefficient_names
from workbench.synthesis.laws import Printer, ideal_law
from workbench.synthesis.variables import Range, TunedProfile, Variables

Lock = int | tuple[int, str] | tuple[int, str, str]

DEFAULT_K = 5
MAX_TUNED_K = 100
MAX_VARIABLES = 2000

_MAX_LOCKS = 100_000
_DEFAULT_BOUND = 15.0
# At |χ| = 2 the sheet equations are singular.
_DEFAULT_CHI_BOUND = 1.5
# An electric sheet under TE, or a magnetic one under TM, guides waves of unbounded order just below zero. So
# unless loss damps them, it is kept to one side of this interval.
_GAP = (-0.3, 0.1)


@dataclass(frozen=True)
class Freedom:
    """What may change. The fields are the arguments of `synthesize` that have the same names."""

    K: int | None = None
    kinds: Sequence[str] | str | None = None
    locked: Lock | Iterable[Lock] = ()
    lossy: bool = False
    max_susceptance: float | None = None
    max_inductive: float | None = None
    mirror: float | None = None
    free_radii: bool = False
    min_gap: float = 0.1
    max_radius: float | None = None
    refine: bool = False
    printer: Printer | None = None

    @property
    def roams(self) -> bool:
        """True when the radii may start anywhere within `max_radius`, and not only near the design's."""
        return self.free_radii and self.max_radius is not None and not self.refine

    def checked(self, sheets: int) -> "Freedom":
        """A copy with plain, valid values, for a design with that many sheets."""

        def optional(name: str, check: Callable[[str, Any], float]) -> float | None:
            return None if getattr(self, name) is None else check(name, getattr(self, name))

        if isinstance(self.mirror, bool):
            raise DesignError(
                f"mirror is {self.mirror}: give the angle of the axis, such as 0 for the x axis, or None."
            )
        return replace(
            self,
            locked=[
                tuple(part for part in lock if part is not None)  # type: ignore[misc]
                for lock in _checked_locks(self.locked, sheets)
            ],
            lossy=flag("lossy", self.lossy),
            max_susceptance=optional("max_susceptance", checks.positive_number),
            max_inductive=optional("max_inductive", checks.real_number),
            mirror=optional("mirror", checks.real_number),
            free_radii=flag("free_radii", self.free_radii),
            refine=flag("refine", self.refine),
            min_gap=checks.positive_number("min_gap", self.min_gap),
            max_radius=optional("max_radius", checks.positive_number),
        )

    def holds(self, sheet: int) -> bool:
        """True when a `checked` copy locks the whole of that sheet."""
        return isinstance(self.locked, list) and (sheet,) in self.locked

    def outer_limit(self, design: Design) -> float:
        """The largest radius that a moving sheet may take."""
        return design.radii[-1] + 0.5 if self.max_radius is None else self.max_radius


def variables_for(design: Design, freedom: Freedom, sources: Sequence[Source], solid: int = 0) -> Variables:
    """The variables of `design`. Moving sheets stay clear of `sources`, and the first `solid` layers keep their size.

    The back of a board stays bare, and the board and its sheet stay where they are.
    """
    locks, owners = _checked_locks(freedom.locked, len(design.sheets)), board_owners(design)
    free_sheets = [index for index, owner in enumerate(owners) if owner == index and (index, None, None) not in locks]
    if printed := [index for index in free_sheets if design.sheets[index].ring is not None]:
        raise DesignError(f"sheets[{printed[0]}] is printed: give a process to tune its copper, or lock it.")
    chosen = [
        (index, kind)
        for index in free_sheets
        for kind in _kinds_of(design, index, freedom.kinds)
        if (index, kind, None) not in locks
    ]
    K = _order(design, chosen, freedom.K)
    if (count := len(chosen) * (2 * K + 1) * (1 + freedom.lossy)) > MAX_VARIABLES:
        raise DesignError(
            f"K = {K} makes {count} variables, past the limit of {MAX_VARIABLES}: lower K, or lock sheets."
        )
    profiles = [_tuned(design, index, kind, K, locks, freedom) for index, kind in chosen]
    if not any(profile.present.size for profile in profiles):
        raise DesignError("nothing is free to change: add a sheet, or take some entries out of `locked`.")
    profiles = [profile for profile in profiles if profile.present.size or freedom.printer]
    if freedom.printer is not None:
        # A locked profile is printed too.
        held = [i for i, sheet in enumerate(design.sheets) if sheet.profiles and (i, "electric") not in chosen]
        profiles += [_tuned(design, i, "electric", K, {(i, None, None)}, freedom) for i in held]
    solid = max(solid, design.media[0] is PEC)
    moving = [i for i in free_sheets if freedom.free_radii and i >= solid and owners.count(i) == 1]
    clearances = _clearances(design, moving, sources, freedom) if moving else ()
    return Variables(design, tuple(profiles), tuple(moving), *clearances)


def _checked_locks(locked: Any, sheets: int) -> set[tuple[int, str | None, str | None]]:
    """Each lock as (sheet, kind, coefficient), where None stands for all."""
    is_one = isinstance(locked, tuple | list) and any(isinstance(part, str) for part in locked[1:])
    locks, locked = set(), [locked] if is_one or isinstance(locked, numbers.Integral) else locked
    for position, entry in enumerate(checks.items("locked", locked, _MAX_LOCKS)):
        where = f"locked[{position}]"
        first, *words = entry if isinstance(entry, tuple | list) and entry else (entry,)
        if not isinstance(first, numbers.Integral) or len(words) > 2:
            raise DesignError(f"{where} is {checks.shown(entry)}: give a sheet index, or a pair such as (0, 'q1').")
        sheet, kind, name = (
            checks.whole_number(f"the sheet in {where}", first, -sheets, sheets - 1) % sheets,
            None,
            None,
        )
        for word in words:
            if word in KINDS and kind is None:
                kind = word
            elif isinstance(word, str) and re.fullmatch(r"p0|[qr][1-9]\d{0,3}", word) and name is None:
                name = word
            else:
                raise DesignError(
                    f"{where} holds {checks.shown(word)}: give a coefficient (p0, q1, r1, …) "
                    f"or one of {', '.join(KINDS)}."
                )
        locks.add((sheet, kind, name))
    return locks


def _kinds_of(design: Design, index: int, kinds: Any) -> list[str]:
    if kinds is None:
        kinds = list(design.sheets[index].profiles) or ["electric"]
    names = {
        checks.one_of("kinds", k, KINDS)
        for k in ([kinds] if isinstance(kinds, str) else checks.items("kinds", kinds, 3))
    }
    if index == 0 and design.media[0] is PEC and names == {"electric"}:
        return []  # A conductor shorts it out.
    return [kind for kind in KINDS if kind in names]


def _order(design: Design, chosen: list[tuple[int, str]], K: int | None) -> int:
    if K is None:
        present = [getattr(design.sheets[index], kind) for index, kind in chosen]
        if any(isinstance(profile, SteppedProfile) for profile in present):
            raise DesignError("a sheet has a stepped profile: give K to tune a smooth one in its place, or lock it.")
        K = max((profile.K for profile in present if profile is not None), default=0)
        K = K if K or any(present) else DEFAULT_K
    return checks.whole_number("K", K, 0, MAX_TUNED_K)


def _tuned(design: Design, index: int, kind: str, K: int, locks: set[Any], freedom: Freedom) -> TunedProfile:
    profile = smoothed(getattr(design.sheets[index], kind) or Profile(), K)
    order = min(max(K, profile.K), MAX_K)
    given, names = profile.with_order(order).coefficients, coefficient_names(order)
    held = np.array([bool({(index, None, None), (index, None, name), (index, kind, name)} & locks) for name in names])

    # The shapes that may be mixed: cos kφ and sin kφ, or only cos k(φ − axis) under a mirror.
    shapes, identity = [], np.eye(2 * order + 1)
    for k in range(K + 1):
        cos, sin = identity[k], identity[order + k] * (k > 0)
        if freedom.mirror is None or k == 0:
            shapes += [cos, sin] if k else [cos]
        else:
            shapes.append(
                np.round(np.cos(k * freedom.mirror), 15) * cos + np.round(np.sin(k * freedom.mirror), 15) * sin
            )
    touching = [bool(np.abs(shape[held]).max(initial=0) > 1e-12) for shape in shapes]
    for shape, touches in zip(shapes, touching, strict=True):
        held |= touches & (np.abs(shape) > 1e-12)
    free = np.array([shape * ~held for shape, touches in zip(shapes, touching, strict=True) if not touches])
    free = free.reshape(-1, 2 * order + 1).T

    ranges, law = [_range(design, kind, profile, freedom, freedom.refine or bool(held.any()))], None
    if freedom.printer is not None:
        law, asked = freedom.printer.law(design, index), ranges[0]
        ranges = [Range(1j, max(asked.low, law.reach[0]), min(asked.high, law.reach[1]))]
    if freedom.lossy and kind != "magnetoelectric":
        ranges.append(Range(1, 0, max(ranges[0].high, profile.samples().real.max())))
    parts = [(given / unit).real for unit, *_ in ranges]
    fixed = given - sum(unit * part * ~held for (unit, *_), part in zip(ranges, parts, strict=True))
    # Orders above K that nothing holds would only widen the bands of every solve.
    top = max([K, *(k for k in range(1, order + 1) if fixed[k] or fixed[order + k])])
    kept = np.r_[: top + 1, order + 1 : order + top + 1]
    basis = np.hstack([unit * free[kept] + 0j for unit, *_ in ranges])
    present = np.concatenate([part @ free for part in parts])
    return TunedProfile(index, kind, fixed[kept], basis, present, tuple(ranges), law or ideal_law)


def _range(design: Design, kind: str, profile: Profile, freedom: Freedom, must_keep_shape: bool) -> Range:
    """The caller's bounds. A default is widened to take in the profile as it stands."""
    unit = lossless_unit(kind)
    values = (profile.samples() / unit).real
    default, peak = _DEFAULT_CHI_BOUND if kind == "magnetoelectric" else _DEFAULT_BOUND, float(np.abs(values).max())
    default = default if peak <= default else 1.02 * peak
    if kind == "magnetoelectric":
        return Range(unit, -default, default)
    high = default if freedom.max_susceptance is None else freedom.max_susceptance
    low = -high if freedom.max_inductive is None else -freedom.max_inductive
    if low >= high:
        raise DesignError(
            f"max_inductive is {-low:g}, which asks for more than max_susceptance, {high:g}: raise either."
        )
    crosses_zero, damped = values.min() < 0 < values.max(), profile.samples().real.min() > 1e-9
    if (kind == "electric") != (design.polarization == "TE") or damped or (crosses_zero and must_keep_shape):
        return Range(unit, low, high)
    below, above = max(_GAP[0], values.max()) if values.max() < 0 else _GAP[0], min(_GAP[1], high / 10)
    return Range(unit, low, high, (below, above)) if low < below else Range(unit, max(low, above), high)


def _clearances(
    design: Design, moving: list[int], sources: Sequence[Source], freedom: Freedom
) -> tuple[np.ndarray, np.ndarray, tuple[float, float] | None]:
    """(A, b) of A·shift ≤ b, in units of 1/k₀: each moving sheet keeps the least gap to whatever is beside it.

    Then the range of the radii, if they roam.
    """
    gap = freedom.min_gap
    things: list[tuple[float, int | None]] = [(radius, index) for index, radius in enumerate(design.radii)]
    # A printed ring must also be wide enough for its cells to count as flat.
    things += [(rho, None) for rho in {0.0 if freedom.printer is None else gap / 2, *occupied_radii(design, sources)}]
    things.sort(key=lambda thing: thing[0])
    rows, room = [], []
    for (inner, first), (outer, second) in pairwise(things):
        if (row := [float(sheet == first) - float(sheet == second) for sheet in moving]) != [0] * len(moving):
            rows.append(row)
            room.append(outer - inner - gap)
    rows.append([float(sheet == moving[-1]) for sheet in moving])
    room.append(freedom.outer_limit(design) - design.radii[moving[-1]])
    least = gap + max(radius for radius, _ in things if radius < design.radii[moving[0]])
    return np.array(rows), K0 * np.array(room), (least, freedom.outer_limit(design)) if freedom.roams else None
