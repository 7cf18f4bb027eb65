"""The figures that say how good the design is, and whether to believe them."""

from collections.abc import Sequence
from html import escape

import ipywidgets as w

from workbench.engine.convergence import TOLERANCE
from workbench.engine.power import outgoing_power
from workbench.engine.solution import Solution
from workbench.goals.base import Goal
from workbench.goals.merit import FigureOfMerit, figure_of
from workbench.model.sources import comes_from_afar
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.parts import markup

_MOST_GOALS = 6


class Headline(Panel):
    """Each goal's figure at converged M, whatever M is on show, and the convergence badge for the M on show."""

    watches = ("solution", "tuning", "pinned", "settled")
    css = "wb-headline"

    def build(self) -> Sequence[w.Widget]:
        self.text = markup()
        return [self.text]

    def refresh(self) -> None:
        tuning = self.state.tuning
        tiles = [self._goal_tile(goal) for goal in tuning.project.goals[:_MOST_GOALS]]
        tiles += self._power_tiles(len(tiles))
        if rest := tuning.project.goals[_MOST_GOALS:]:
            unseen = () if self.state.dragging else (self._figure(goal) for goal in rest)
            tiles.append(_tile("more goals", f"+{len(rest)}", "", "; ".join(map(str, unseen))))
        if tuning.design.has_gain:
            tiles.append(_tile("a medium or sheet has", "gain", "warn", "Loss is Im ε < 0 and Re y > 0."))
        self.text.value = "".join(tiles) + _badge(self.state.solution, forced=tuning.M is not None)

    def _figure(self, goal: Goal) -> FigureOfMerit:
        return figure_of(goal, self.state.solution_for(self.state.tuning.design, goal.source))

    def _goal_tile(self, goal: Goal) -> str:
        state, tuning = self.state, self.state.tuning
        sources = tuning.project.sources
        label = f"source {sources.index(goal.source) + 1}: {goal.label}" if len(sources) > 1 else goal.label
        if state.dragging and goal.source != tuning.source:
            return _tile(label, "…", "idle", "Another source's figure follows when the drag ends.")
        figure = self._figure(goal)
        pinned = state.pinned_solution() if goal.source == tuning.source else None
        aside = f"pinned {figure_of(goal, pinned).text}" if pinned else {True: "✓", False: "✗", None: ""}[figure.met]
        return _tile(label, figure.text, "" if figure.converged else "warn", str(figure), aside)

    def _power_tiles(self, goals: int) -> list[str]:
        """What there is room for beside the goals."""
        if goals > 2:
            return []
        solution = self.state.solution_for(self.state.tuning.design, self.state.tuning.source)
        by_mode, radiated = outgoing_power(solution)
        tone, doubt = ("", "") if solution.converged else ("warn", "not converged")
        label = "scattered" if all(map(comes_from_afar, solution.sources)) else "radiated"
        tiles = [_tile(label, f"{radiated:.5g} W/m", tone, "Power per metre of the cylinder's length.", doubt)]
        if not goals and radiated > 1e-20:
            label, share = f"power in m = {solution.modes[by_mode.argmax()]}", by_mode.max() / radiated
            tiles.append(_tile(label, f"{100 * share:.2f}%", tone, "The strongest outgoing mode.", doubt))
        return tiles


def _badge(solution: Solution, forced: bool) -> str:
    label = f"M = {solution.M}, error {max(solution.error, 1e-16):.0e}"
    if solution.converged and solution.tolerance > TOLERANCE:
        help = "For cells, only the low orders are judged: the steps at their edges converge slowly and do not radiate."
        return _tile(label, f"✓ converged to {solution.tolerance:.1%}", "badge good", help)
    if solution.converged:
        return _tile(label, "✓ converged", "badge good", "More modes would change the field by less than 1e-8.")
    if forced:
        return _tile(label, "⚠ M too small", "badge warn", "Raise M, or tick auto. Goal figures use a converged M.")
    causes = "Usual causes: a source very near a sheet, or under TE a lossless susceptance that crosses zero."
    return _tile(label, "⚠ not converged", "badge warn", causes)


def _tile(label: str, value: str, tone: str, help: str, aside: str = "") -> str:
    classes = " ".join(f"wb-{name}" for name in ("tile", *tone.split()))
    return (
        f'<div class="{classes}" title="{escape(help)}"><small>{escape(label)}</small>'
        f"<b>{escape(value)}</b> <em>{escape(aside)}</em></div>"
    )
