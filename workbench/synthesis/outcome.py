"""What a synthesis returns."""

from dataclasses import dataclass, field

import xarray as xr

from workbench.goals.merit import FigureOfMerit
from workbench.model import Design
from workbench.model.boards import board_owners


@dataclass(frozen=True, eq=False, repr=False)
class Synthesis:
    """What `synthesize` returns. Printing it gives a report.

    Args:
        design: The best design found.
        figures: One for each goal, converged, as `evaluate` gives them.
        cost: The weighted sum of squared residuals by which designs were compared.
        history: The best `cost` so far, and its number of `sheets`, against `elapsed` seconds.
        starts: How many were begun.
        elapsed: The time taken, in seconds.
        stopped: "finished", "time limit" or "cancelled".
        notes: What the caller should know, such as that the device radiates little.
    """

    design: Design
    figures: tuple[FigureOfMerit, ...]
    cost: float
    history: xr.Dataset = field(repr=False)
    starts: int
    elapsed: float
    stopped: str
    notes: tuple[str, ...] = ()

    @property
    def met(self) -> bool:
        """True when every figure has converged and reaches its aim, if it has one."""
        return all(figure.is_acceptable for figure in self.figures)

    @property
    def paper_cost(self) -> float | None:
        """The paper's costs, weighted and summed over the goals that it defines; None if there are none."""
        costs = [f.goal.weight * cost for f in self.figures if (cost := f.paper_cost) is not None]
        return sum(costs) if costs else None

    def __repr__(self) -> str:
        missed = [figure.label for figure in self.figures if figure.met is False]
        if missed:
            verdict = f"Not met: {', '.join(missed)}. Try more starts or time, a higher K, or more sheets."
        elif not self.met:
            verdict = "The figures have not converged, so they cannot be relied on."
        else:
            verdict = "Every aim is met." if any(f.met for f in self.figures) else "No goal has an aim to judge it by."
        paper = "" if self.paper_cost is None else f" (as the paper defines it, {self.paper_cost:.3g})"
        starts = f"{self.starts} start{'s' * (self.starts != 1)}"
        sheets = len(set(board_owners(self.design)))
        lines = [
            f"{self.stopped.capitalize()} after {self.elapsed:.1f} s and {starts}: "
            f"cost {self.cost:.3g}{paper}, N = {sheets}, M = {max(f.M for f in self.figures)}.",
            *(f"  {figure}" for figure in self.figures),
            *self.notes,
            verdict,
        ]
        return "\n".join(lines)
