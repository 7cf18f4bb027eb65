"""The figures that say how good the design is, and whether to believe them."""

import re
from collections.abc import Callable, Sequence
from html import escape

import ipywidgets as w

from workbench.engine.convergence import TOLERANCE
from workbench.engine.power import outgoing_power
from workbench.engine.solution import Solution
from workbench.engine.solver import cautions
from workbench.goals.base import Goal, show_frequencies
from workbench.goals.merit import FigureOfMerit, figure_of
from workbench.ui.kit.panel import Panel
from workbench.ui.kit.parts import column, markup, set_class, show
from workbench.ui.views.legends import MODEL_NAMES

_MOST_GOALS = 9


class Headline(Panel):
    """Each goal's figure at converged M and what it stands for, beside the figure at a forced M and the badge."""

    watches = ("solution", "tuning", "pinned", "settled", "refining", "refined")
    css = "wb-headline"

    def build(self) -> Sequence[w.Widget]:
        self.text = markup()
        return [self.text]

    def refresh(self) -> None:
        tuning, goals = self.state.tuning, self.state.tuning.project.goals
        # When not all fit, those of the source on show come first.
        goals = sorted(goals, key=lambda goal: len(goals) > _MOST_GOALS and goal.source != tuning.source)
        shown, rest = goals[: _MOST_GOALS - (len(goals) > _MOST_GOALS)], goals[_MOST_GOALS - 1 :]
        tiles = [self._goal_tile(goal) for goal in shown] + self._power_tiles(len(shown))
        if len(goals) > _MOST_GOALS:
            tiles.append(self._summary_tile(rest))
        for caution in map(self.state.worded, cautions(self.state.solution, forced=True)):
            tiles.append(_tile(re.split(r"[:,;] |\. ", caution)[0], "⚠ caution", "warn", caution))
        set_class(self, "wb-crowded", len(goals) > 2 or len(tiles) > 3 - (tuning.M is not None))
        self.text.value = "".join(tiles) + _badge(self.state.solution, forced=tuning.M is not None)

    def _goal_tile(self, goal: Goal) -> str:
        state, tuning = self.state, self.state.tuning
        sources, is_shown = tuning.project.sources, goal.source == tuning.source
        label = f"source {sources.index(goal.source) + 1}: " * (len(sources) > 1) + state.worded(goal.title)
        # A phone has room for only so many.
        tone = "extra " * (not is_shown and len(tuning.project.goals) > 2)
        if state.dragging and not is_shown:
            return _tile(label, "…", tone, "Another source's figure follows when the drag ends.")
        figure, caveat = state.figure(goal), state.caveat(goal)
        # Only a final figure earns a tick.
        notes = [("" if caveat else {True: "✓ ", False: "✗ ", None: ""}[figure.met]) + _basis(figure, caveat)]
        if tuning.M is not None:
            forced = figure_of(goal, state.solution_for(tuning.design, goal.source, tuning.M))
            notes[0] += ", converged" * figure.converged
            notes.append(_listed(f"{_number(forced)} at M = {tuning.M}", _coverage(forced)))
        if is_shown and (pinned := state.pinned_solution()):
            notes.append(f"pinned {figure_of(goal, pinned).text}")
        tone += "provisional" * bool(caveat or figure.spot_checks) if figure.converged else "warn"
        help = state.worded(figure) + f" ({caveat})" * bool(caveat)
        return _tile(label, _number(figure), tone, help, " · ".join(notes))

    def _summary_tile(self, goals: Sequence[Goal]) -> str:
        state, label = self.state, f"{len(goals)} more goals"
        if state.dragging:
            return _tile(label, "…", "", "Their figures follow when the drag ends.")
        figures = [state.figure(goal) for goal in goals]
        failing = sum(not figure.is_acceptable for figure in figures)
        is_final = not any(figure.spot_checks or state.caveat(figure.goal) for figure in figures)
        value = "…" if not is_final else f"✗ {failing} not met" if failing else "✓ none fails"
        return _tile(label, value, "provisional" * (not is_final), "\n".join(map(state.worded, figures)))

    def _power_tiles(self, goals: int) -> list[str]:
        """What there is room for beside the goals."""
        if goals > 2:
            return []
        state, tuning = self.state, self.state.tuning
        solution = state.solution_for(tuning.design, tuning.source)
        design, (by_mode, radiated) = solution.design, outgoing_power(solution)
        mode = solution.modes[by_mode.argmax()]

        def total(of: Solution) -> str:
            return f"{outgoing_power(of)[1]:.5g} {design.power_units}"

        def share(of: Solution) -> str:
            powers, whole = outgoing_power(of)
            return f"{100 * powers[of.modes == mode].sum() / (whole or 1):.2f}%"

        def tile(label: str, text: Callable[[Solution], str], help: str) -> str:
            # Where there are goals, their tiles say what the figures stand for.
            model = MODEL_NAMES[design.sheet_model] if design.sheets and not goals else ""
            aside = _listed(model, "converged" * (tuning.M is not None) if solution.converged else "not converged")
            aside += "" if tuning.M is None else f" · {text(state.solution)} at M = {tuning.M}"
            return _tile(label, text(solution), "warn " * (not solution.converged) + "extra" * bool(goals), help, aside)

        label = "scattered" if all(source.comes_from_afar for source in solution.sources) else "radiated"
        tiles = [tile(label, total, "Power between the plates." if design.feeds else "Power per metre along the axis.")]
        if not goals and radiated > 1e-20:
            tiles.append(tile(f"power in m = {mode}", share, "The strongest outgoing mode."))
        return tiles


class Description(Panel):
    """What the project says of itself."""

    watches, css = ("tuning",), "wb-description"

    def build(self) -> Sequence[w.Widget]:
        self.text = markup()
        return [self.text]

    def refresh(self) -> None:
        text = escape(self.state.tuning.project.description)
        self.text.value = f'<span title="{text}">{text}</span>'
        show(self, bool(text))


def described(headline: Headline) -> w.VBox:
    """`headline` above the project's description."""
    return column(headline, Description(headline.state, embedded=True), classes="wb-top")


def _listed(*words: str) -> str:
    return ", ".join(filter(None, words))


def _number(figure: FigureOfMerit) -> str:
    return "n/a" if figure.problem else figure.goal.show(figure.value)


def _coverage(figure: FigureOfMerit) -> str:
    """How much of its goal's band a figure speaks for."""
    if figure.spot_checks:
        where = show_frequencies(figure.frequency) if figure.spot_checks == 1 else f"{figure.spot_checks} frequencies"
        return f"at {where} only"
    band = figure.goal.band
    return f"worst at {show_frequencies(figure.frequency)}" if band and band[0] < band[1] and not figure.problem else ""


def _basis(figure: FigureOfMerit, caveat: str) -> str:
    """What a figure stands for, and why it may not be final."""
    is_explained = figure.spot_checks or figure.sheet_model == "fast model"
    words = MODEL_NAMES[figure.sheet_model], _coverage(figure), "" if is_explained else caveat
    return _listed(*words, "not converged" * (not figure.converged))


def _badge(solution: Solution, forced: bool) -> str:
    label = f"M = {solution.M}, error {max(solution.error, 1e-16):.0e}"
    if solution.converged and solution.tolerance > TOLERANCE:
        help = "For cells, only the low orders are judged: the steps at their edges converge slowly and do not radiate."
        return _tile(label, f"✓ converged to {solution.tolerance:.1%}", "badge good", help)
    if solution.converged:
        return _tile(label, "✓ converged", "badge good", "More modes would change the field by less than 1e-8.")
    if forced:
        return _tile(
            label, "⚠ M too small", "badge warn", "Raise M, or tick auto. The tiles' large figures use a converged M."
        )
    causes = "Usual causes: a source very near a sheet, or under TE a lossless susceptance that crosses zero."
    return _tile(label, "⚠ not converged", "badge warn", causes)


def _tile(label: str, value: str, tone: str, help: str, aside: str = "") -> str:
    classes = " ".join(f"wb-{name}" for name in ("tile", *tone.split()))
    return (
        f'<div class="{classes}" title="{escape(help)}"><small>{escape(label)}</small>'
        f"<b>{escape(value)}</b> <em>{escape(aside)}</em></div>"
    )
