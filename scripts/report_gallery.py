"""Print the tables of docs/gallery.md.

Each ideal device is solved afresh, shaken, and checked by finite elements. Each printed one is solved on its copper, as
drawn and with every edge moved by 10 µm.
"""

import argparse

import numpy as np

import workbench as wb


def shaken(design, rng):
    """`design` with every coefficient off by a Gaussian 1% of itself."""
    for index, sheet in enumerate(design.sheets):
        if sheet.electric is not None:
            coefficients = sheet.electric.coefficients
            coefficients = coefficients * (1 + 0.01 * rng.standard_normal(coefficients.size))
            design = design.with_sheet(index, electric=wb.Profile.from_coefficients(coefficients))
    return design


def row(project, draws):
    design, goals, rng = project.design, project.goals, np.random.default_rng(1)
    figures = wb.evaluate(design, goals)
    trials = [wb.evaluate(shaken(design, rng), goals) for _ in range(draws)]
    if not all(figure.converged for trial in trials for figure in trial):
        raise SystemExit(f"{project.name}: some draws did not converge")
    medians = np.median([[figure.value for figure in trial] for trial in trials], axis=0)
    lines = [source for source in project.sources if isinstance(source, wb.LineSource)]
    angles = np.linspace(0, 2 * np.pi, 100_000)
    susceptances = np.array([sheet.electric(angles).imag for sheet in design.sheets if sheet.electric])
    cells = [
        f"`{project.name}`",
        ", ".join(figure.text for figure in figures),
        ", ".join(goal.show(median) for goal, median in zip(goals, medians, strict=True)),
        ", ".join(f"{figure.value:.2f}" for figure in wb.evaluate(design, [wb.RadiatedPower(s) for s in lines])),
        f"{susceptances.min():.2f} to {susceptances.max():.2f}",
        str(max(figure.M for figure in figures)),
        f"{max(float(wb.verify(design, source).difference) for source in project.sources):.0e}",
    ]
    return f"| {' | '.join(cells)} |"


def etched(design, mm):
    return design.replace(sheets=[s.replace(electric=s.ring.etched(mm)) if s.ring else s for s in design.sheets])


def printed_row(project):
    """Of several goals of one kind, the worst is listed."""
    design, goals = project.design, project.goals
    radii = [sheet.radius for sheet in design.sheets if sheet.ring]
    cells = [f"`{project.name}`", f"{len(radii)}, {radii[0]:.2f}–{radii[-1]:.2f} λ"]
    for mm in (0, 0.01, -0.01):
        figures = wb.evaluate(etched(design, mm), goals, workers=None)
        if not all(figure.converged for figure in figures):
            raise SystemExit(f"{project.name}: not converged")
        kinds = {type(goal): goal for goal in goals}
        cells.append(", ".join(g.show(min(f.value for f in figures if type(f.goal) is k)) for k, g in kinds.items()))
    results = (wb.power(wb.solve(design, source)) for source in project.sources)
    cells.append(f"{max((flow.absorbed / flow.supplied).item() for flow in results):.1%}")
    return f"| {' | '.join(cells)} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="the projects to measure (default: all)")
    parser.add_argument("--draws", type=int, default=1000)
    args = parser.parse_args()
    projects = [project for project in map(wb.gallery.load, args.names or wb.gallery.names()) if project.goals]
    print("| name | figures | median at 1% error | power | η₀B | M | FEM |", "|---" * 7 + "|", sep="\n")
    for project in (project for project in projects if project.process is None):
        print(row(project, args.draws), flush=True)
    print("\n| name | rings | on copper | etched by 10 µm | by −10 µm | absorbed |", "|---" * 6 + "|", sep="\n")
    for project in (project for project in projects if project.process is not None):
        print(printed_row(project), flush=True)


if __name__ == "__main__":
    main()
