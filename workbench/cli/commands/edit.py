"""Change a project's radii, feeds, sources, goals or process, and list what it then holds.

Start from the gallery's blank, as in: workbench edit blank --radii 0.5 0.8 --goal beam phi=45 aim=8 -o beam.json
"""

import argparse
import math

from workbench.cli.options.output import check_output
from workbench.cli.options.problem import add_problem, with_problem
from workbench.cli.options.process import add_process, process_of
from workbench.cli.options.project import add_project, open_project, save_edited
from workbench.io.project import Project
from workbench.model.sources import Excitation, as_sources, source_layer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_project(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="save the project (.json); it may be the input")
    add_problem(parser)
    add_process(parser)


def run(args: argparse.Namespace) -> int:
    project = with_problem(origin := open_project(args.project), args)
    project = project.replace(process=process_of(project, args))
    check_output("--output", args.output, ".json")
    for excitation in (*project.sources, *(goal.source for goal in project.goals)):
        for source in as_sources(excitation):
            source_layer(project.design, source)  # refuses a port with no feed, or a line on a sheet
    print(*_contents(project), sep="\n")
    if args.output:
        save_edited(project, origin, args.output)
    print(f"wrote {args.output}" if args.output else "Nothing was saved: give --output FILE to keep changes.")
    return 0


def _contents(project: Project) -> list[str]:
    design = project.design
    plates = f", between plates {design.height_mm:g} mm apart" if design.height_mm else ""
    radii = ", ".join(f"{radius:.4g}" for radius in design.radii)
    lines = [f"{design.polarization} at {design.frequency / 1e9:g} GHz{plates}"]
    lines += [f"sheets ({design.sheet_model}) at {radii} λ"] * bool(radii)
    for index, feed in enumerate(design.feeds):
        place = f"{feed.rho:g} λ, {math.degrees(feed.phi):g}°"
        lines.append(f"feed {index + 1} (port:{index}): {feed.impedance:.1f} Ω at {place}")
    lines += [f"source {index}: {_described(source)}" for index, source in enumerate(project.sources)]
    for goal in project.goals:
        aim = "" if goal.aim is None else f"; aim {goal.show(goal.aim)}"
        lines.append(f"goal: {goal.title}, from {_described(goal.source)}{aim}")
    return lines + [f"process: {project.process}"] * (project.process is not None)


def _described(excitation: Excitation) -> str:
    return " + ".join(source.describe(1, "λ") for source in as_sources(excitation))
