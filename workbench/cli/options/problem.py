"""Options that state the problem: the geometry, the feeds, the sources and the goals."""

import argparse

from workbench.cli.options.notation import kinds_help, parse_feed, parse_goals, parse_source
from workbench.cli.options.project import project_sources
from workbench.cli.options.values import check_hertz, frequency
from workbench.goals.records import GOAL_KINDS
from workbench.io.project import Project
from workbench.model import Design, DesignError, Medium, Port, Profile, Sheet
from workbench.model.sources import SOURCE_KINDS


def add_problem(parser: argparse.ArgumentParser) -> None:
    """Add the options that `with_problem` applies."""
    add = parser.add_argument_group("the problem (each replaces the project's; angles in degrees)").add_argument
    add("--name", help="the title of its drawings and board files")
    add("--radii", type=float, nargs="+", metavar="WAVELENGTHS", help="blank sheets at these radii, with air between")
    add("--frequency", type=frequency, help="such as 10GHz; lengths in wavelengths scale with it")
    add("--height-mm", type=float, metavar="MM", help="between the plates, which feeds need")
    add(
        "--feeds",
        nargs="*",
        metavar="RHO,PHI",
        help="coaxial feeds, whose ports become the sources: SMA, or RHO,PHI,PIN_RADIUS_MM,SHIELD_RADIUS_MM,EPS",
    )
    add(
        "--sources",
        nargs="+",
        metavar="KIND:VALUES",
        help=f"such as line:0.5,30 or the sum port:0+port:1,amplitude=1j. Kinds: {kinds_help(SOURCE_KINDS)}",
    )
    add(
        "--goal",
        action="append",
        nargs="+",
        metavar=("KIND", "NAME=VALUE"),
        help="such as beam phi=45 aim=10; may be repeated. It holds for every source, unless it has source=. "
        f"Each takes aim, weight and band=LOW,HIGH. Kinds: {kinds_help(GOAL_KINDS)}",
    )
    add("--band", type=frequency, nargs=2, metavar=("LOW", "HIGH"), help="for every --goal with none, or the project's")


def with_problem(project: Project, args: argparse.Namespace) -> Project:
    """`project` with the changes on the command line. Goals that are kept pass to the new sources, in order."""
    design, sources, goals = _design(project.design, args), project.sources, project.goals
    if args.sources or args.feeds:
        sources = [parse_source(text) for text in args.sources or ()] or [Port(i) for i in range(len(design.feeds))]
        successors = dict(zip(project_sources(project) if goals else (), sources, strict=False))
        if not args.goal and (orphans := [goal.label for goal in goals if goal.source not in successors]):
            raise DesignError(f"no new source takes over the goal {orphans[0]!r}: give the goals again with --goal.")
        goals = [goal.replace(source=successors[goal.source]) for goal in goals if not args.goal]
    if args.goal:
        goals = [goal for words in args.goal for goal in parse_goals(words, sources)]
    if args.band:
        if not goals:
            raise DesignError("--band is for goals, and there is none: add one with --goal.")
        goals = [goal if args.goal and goal.band else goal.replace(band=args.band) for goal in goals]
    check_hertz("a band's edge", *(edge for goal in goals for edge in goal.band or ()))
    return project.replace(design=design, sources=sources, goals=goals, name=args.name or project.name)


def _design(design: Design, args: argparse.Namespace) -> Design:
    check_hertz("--frequency", args.frequency)
    changes = {name: value for name in ("frequency", "height_mm") if (value := getattr(args, name)) is not None}
    if args.radii:
        changes["sheets"] = [Sheet(radius, Profile()) for radius in args.radii]
        changes["media"] = [design.media[0], *[Medium()] * (len(args.radii) - 1), design.media[-1]]
    elif changes.get("frequency", design.frequency) != design.frequency and any(s.ring for s in design.sheets):
        raise DesignError("--frequency cannot rescale copper, which is in millimetres: start again with --radii.")
    if args.feeds is not None:
        changes["feeds"] = [parse_feed(text) for text in args.feeds]
    return design.replace(**changes)
