"""Hold the goals through drags of 20 moves: the worst converged figure on the way, and the time of a move.

Time is CPU time, as a multiple of one converged solve of the same design. Exits with 1 if a drag misses its mark.
"""

import math
import sys
import time

import numpy as np

import workbench as wb

MOVES = 20


def radius(project, design, t):
    return design.with_sheet(1, radius=project.design.radii[1] + 0.1 * t), project.goals, ()


def coefficient(project, design, t):
    coefficients = design.sheets[0].electric.coefficients.copy()
    coefficients[1] = project.design.sheets[0].electric.coefficients[1] + 0.5j * t
    return design.with_sheet(0, electric=wb.Profile.from_coefficients(coefficients)), project.goals, (0, "q1")


def source(project, design, t):
    return design, [goal.replace(source=wb.LineSource(0.1 * t)) for goal in project.goals], ()


def direction(project, design, t):
    return design, [goal.replace(phi=goal.phi + math.radians(40) * t) for goal in project.goals], ()


def frequency(project, design, t):
    scale = 1 + 0.02 * t
    sheets = [sheet.replace(radius=scale * r) for sheet, r in zip(design.sheets, project.design.radii, strict=True)]
    return design.replace(sheets=sheets, frequency=scale * project.design.frequency), project.goals, ()


DRAGS = [
    ("mode-converter", "second radius, +0.1 λ", radius, 0.99),
    ("illusion", "second radius, +0.1 λ", radius, 0.0014),
    ("mode-converter", "q1 of sheet 0, +0.5", coefficient, 0.99),
    ("mode-converter", "source, 0.1 λ", source, 0.99),
    ("beam", "direction, 40°", direction, 13),
    ("mode-converter", "frequency, +2%", frequency, 0.99),
]


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def main() -> int:
    print(f"{'device':<16}{'drag':<24}{'not held':>10}{'worst held':>12}{'ms a move':>11}{'solves':>8}")
    met = True
    for name, words, move, mark in DRAGS:
        project = wb.gallery.load(name)
        design, figures, holding, solving = project.design, [], [], []
        for t in np.arange(1, MOVES + 1) / MOVES:
            design, goals, locked = move(project, design, t)
            design, seconds = timed(wb.hold_goals, design, goals, locked)
            (figure,), solve = timed(wb.evaluate, design, goals)
            figures, holding, solving = [*figures, figure], [*holding, seconds], [*solving, solve]
        (plain,), goal = wb.evaluate(*move(project, project.design, 1)[:2]), figures[0].goal
        worst = (min if goal.higher_is_better else max)(figures, key=lambda figure: figure.value)
        move_seconds, ratio = np.median(holding), np.median(holding) / np.median(solving)
        print(f"{name:<16}{words:<24}{plain.text:>10}{worst.text:>12}{1e3 * move_seconds:>11.0f}{ratio:>8.1f}")
        met &= all(figure.converged for figure in figures) and goal.replace(aim=mark).is_met(worst.value)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
