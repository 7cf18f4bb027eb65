"""Put in the substrate and ohmic loss, and tune the profiles again with them in place.

Exits with 1 if a goal then misses its aim. Ctrl-C keeps the best so far.
"""

import argparse

from workbench.cli.options.hardware import add_loss, add_substrate, parse_substrate
from workbench.cli.options.output import check_output
from workbench.cli.options.project import add_project, open_project, save_edited
from workbench.cli.options.study import add_workers, worker_options
from workbench.model import DesignError
from workbench.realization.retuning import retune


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_project(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="save the tuned project (.json)")
    add_substrate(parser, default="RO4003C")
    add_loss(parser)
    parser.add_argument("-K", "--K", type=int, help="the highest order to tune (default: the design's own)")
    parser.add_argument("--max-susceptance", type=float, metavar="B", help="the bound on |η₀B|")
    parser.add_argument(
        "--max-inductive", type=float, metavar="B", help="the bound on −η₀B; 0 keeps all cells capacitive"
    )
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="stop with the best so far after this long")
    add_workers(parser)


def run(args: argparse.Namespace) -> int:
    project = open_project(args.project)
    check_output("--output", args.output, ".json")
    if not project.goals:
        raise DesignError("the project has no goal to tune for: add one with `workbench edit --goal`.")
    names = ("side", "Q", "resistance", "K", "max_susceptance", "max_inductive", "time_limit")
    options = {name: getattr(args, name) for name in names} | worker_options(args)
    tuned = retune(project.design, project.goals, parse_substrate(args.substrate), **options)
    print(tuned)
    if args.output:
        save_edited(project.replace(design=tuned.design), project, args.output)
    return 130 if tuned.cancelled else int(not tuned.met)
