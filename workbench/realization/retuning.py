"""Tune a design again with its substrate and ohmic loss in place."""

import threading
import time
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

from workbench.goals.base import Goal, as_goals
from workbench.goals.merit import FigureOfMerit, evaluate
from workbench.model import Design, DesignError, Medium, Profile, checks
from workbench.model.design import as_design
from workbench.model.units import K0
from workbench.realization.cells import cell_counts, patterned_sheets, printed_sheets
from workbench.realization.loss import with_loss
from workbench.realization.reports import FIGURES_STAND_FOR
from workbench.realization.substrate import RO4003C, Substrate, wavelength_mm, with_substrate
from workbench.support.progress import Progress, reporting
from workbench.synthesis.optimizer import synthesize

# The loss follows the susceptance, which tuning moves; so it is worked out afresh this many times.
_ROUNDS = 3


@dataclass(frozen=True)
class Retuning:
    """The tuned `design`, substrate and loss included, and its `figures`.

    `ideal` are the figures of the design as it was given, and `untuned` those with substrate and loss but no tuning.
    `cancelled` is true if the tuning was stopped, so that `design` is only the best so far.
    """

    design: Design
    figures: tuple[FigureOfMerit, ...]
    untuned: tuple[FigureOfMerit, ...]
    ideal: tuple[FigureOfMerit, ...]
    cancelled: bool = False

    @property
    def met(self) -> bool:
        """True when every figure has converged and reaches its aim, if it has one."""
        return all(figure.is_acceptable for figure in self.figures)

    def __str__(self) -> str:
        stages = zip(self.figures, self.untuned, self.ideal, strict=True)
        lines = [f"{tuned} (as given {ideal.text}, built untuned {untuned.text})" for tuned, untuned, ideal in stages]
        return "\n".join(
            ["Cancelled: this is the best so far."] * self.cancelled + lines + [FIGURES_STAND_FOR["ideal"]]
        )


def retune(
    design: Design,
    goals: Goal | Sequence[Goal],
    substrate: Substrate | None = RO4003C,
    *,
    side: str = "inside",
    Q: float | None = None,
    resistance: float = 0.0,
    K: int | None = None,
    max_susceptance: float | None = None,
    max_inductive: float | None = None,
    time_limit: float | None = None,
    progress: Progress = False,
    cancel: threading.Event | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
) -> Retuning:
    """Put smooth ideal sheets on boards, add ohmic loss, and refine the profiles with both in place. Radii stay put.

    The sheets stay ideal. To design for real copper, give `synthesize` a `Process` instead.

    Args:
        design: A design with smooth profiles and no boards.
        goals: What it should do.
        substrate: The laminate, or None for none.
        side: Where each board lies, "inside" or "outside" its sheet.
        Q: The quality factor of the cells, as in `with_loss`.
        resistance: In series with each electric sheet, in Ω per square.
        K: The highest order to tune; by default the design's own.
        max_susceptance: The bound on |η₀B|.
        max_inductive: The bound on −η₀B; 0 keeps every cell capacitive.
        time_limit: In seconds, after which the best so far is returned.
        progress: True for a bar, or a function of the fraction done.
        cancel: An event that stops the work and returns the best so far.
        executor: Where to run, as in `synthesize`.
        workers: How many processes to use; by default one for each core.
    """
    design, goals = as_design(design), as_goals(goals)
    if printed_sheets(design):
        raise DesignError("design is printed already: to tune its copper, synthesize with a process and refine it.")
    if not patterned_sheets(design):
        raise DesignError("design has no sheet with a profile, so there is nothing to tune again: synthesize first.")
    if any(cell_counts(design)):
        raise DesignError("design is already cut into cells: retune the smooth design, and cut it afterwards.")
    deadline = None if time_limit is None else time.monotonic() + checks.positive_number("time_limit", time_limit)
    printed = design if substrate is None else with_substrate(design, substrate, side)
    untuned = evaluate(with_loss(printed, Q, resistance=resistance), goals)
    if substrate is not None:
        printed = _less_board_susceptance(printed, design, substrate, side)
    if K is None:
        K = max(getattr(profile, "K", 0) for sheet in design.sheets for profile in sheet.profiles.values())

    rounds = _ROUNDS if Q is not None or resistance else 1
    with reporting(progress, "retune") as report:
        for done in range(rounds):
            lossy = with_loss(printed, Q, resistance=resistance)
            found = synthesize(
                lossy,
                goals,
                K=K,
                refine=True,
                locked=[index for index, sheet in enumerate(lossy.sheets) if not sheet.profiles],
                max_susceptance=max_susceptance,
                max_inductive=max_inductive,
                time_limit=deadline and max((deadline - time.monotonic()) / (rounds - done), 1e-3),
                progress=lambda fraction, done=done: report((done + fraction) / rounds),  # type: ignore[misc]
                cancel=cancel,
                executor=executor,
                workers=workers,
            )
            printed = _with_tuning_step(printed, lossy, found.design, K)
            if found.stopped == "cancelled":
                break
    tuned = with_loss(printed, Q, resistance=resistance)
    return Retuning(tuned, evaluate(tuned, goals), untuned, evaluate(design, goals), found.stopped == "cancelled")


def _less_board_susceptance(printed: Design, bare: Design, substrate: Substrate, side: str) -> Design:
    """A thin board acts as a susceptance k₀t(ε − ε displaced); taking that off the sheet undoes most of it."""
    for index, original in zip(patterned_sheets(printed), patterned_sheets(bare), strict=True):
        displaced, profile = bare.media[original + (side == "outside")], printed.sheets[index].electric
        if isinstance(displaced, Medium) and isinstance(profile, Profile):
            added = K0 * substrate.thickness_mm / wavelength_mm(bare) * (substrate.eps - displaced.eps.real)
            printed = printed.with_sheet(index, electric=Profile(profile.p0 - 1j * added, profile.q, profile.r))
    return printed


def _with_tuning_step(printed: Design, before: Design, after: Design, K: int) -> Design:
    """`printed` with the change that tuning made to its lossy copy, in orders up to `K`."""
    for index in patterned_sheets(printed):
        for kind, profile in printed.sheets[index].profiles.items():
            stages = (profile, before.sheets[index].profiles[kind], after.sheets[index].profiles[kind])
            own, old, new = (stage.with_order(K).coefficients for stage in stages)  # type: ignore[union-attr]
            printed = printed.with_sheet(index, **{kind: Profile.from_coefficients(own + (new - old))})
    return printed
