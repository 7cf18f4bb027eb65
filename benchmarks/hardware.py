"""Synthesis for copper with default settings, and what a band costs the optimiser."""

import math
import time
from pathlib import Path

import workbench as wb
from workbench.support.blas import single_threaded
from workbench.synthesis.freedom import Freedom
from workbench.synthesis.objective import Objective
from workbench.synthesis.posing import for_process, problem_for

CENTRE, PROCESS = wb.LineSource(), wb.Process()


def bare(*radii):
    return wb.Design([wb.Sheet(radius) for radius in radii])


def problems():
    mode_two = wb.load(Path(__file__).parents[1] / "tests/data/layouts/mode-two.json")
    four, right = bare(0.6, 0.9, 1.2, 1.5), wb.LineSource(0.3)
    return {
        "m = 0 to 2, from an ideal design whose copper gives 50%": (mode_two.design, mode_two.goals),
        "m = 1 from a source 0.3 λ off the axis": (four, wb.ModePurity(right, mode=1)),
        "a beam, 3.2 λ across": (bare(1.0, 1.3, 1.6), wb.Beam(CENTRE)),
        "two sources, two beams": (four, [wb.Beam(right, math.pi), wb.Beam(wb.LineSource(0.3, math.pi), 0)]),
        "a source 0.3 λ to the right that seems as far left": (four, wb.MatchField(right, wb.LineSource(0.3, math.pi))),
    }


def step_seconds(frequencies):
    """The least time for the residuals and the Jacobian of six printed rings at that many frequencies."""
    goals = tuple(wb.ModePurity(CENTRE, band=10e9 - 1e7 * (1 + index)) for index in range(frequencies))
    design = bare(0.3, 0.5, 0.7, 0.9, 1.1, 1.3)
    design, freedom = for_process(design, goals, Freedom(K=3, free_radii=True).checked(6), PROCESS)
    problem, times = problem_for(design, goals, freedom), []
    objective = Objective(problem, problem.least_M)
    for repeat in range(8):
        began = time.perf_counter()
        objective(problem.variables.present + 0.01 * (repeat + 1)).jacobian()
        times.append(time.perf_counter() - began)
    return min(times)


def main():
    for name, (design, goals) in problems().items():
        found = wb.synthesize(design, goals, process=PROCESS)
        print(f"| {name} | {found.elapsed:.0f} s | {', '.join(figure.text for figure in found.figures)} |", flush=True)
    with single_threaded():
        few, many = step_seconds(3), step_seconds(30)
    print(f"ten times the frequencies: {many / few:.1f}× the time of a step ({1e3 * few:.0f} ms at three)")


if __name__ == "__main__":
    main()
