"""Find sheet profiles that meet a project's goals, and report the converged figures.

With --process the result is printed boards, and the figures are those of their copper.
Exits with 1 if a goal misses its aim. Ctrl-C keeps the best so far.
"""

import argparse

from workbench.cli.options.output import check_output
from workbench.cli.options.problem import add_problem, with_problem
from workbench.cli.options.process import add_process, process_of
from workbench.cli.options.project import add_project, open_project, save_edited
from workbench.cli.options.study import add_workers, worker_options
from workbench.cli.options.values import degrees, fraction, millimetres
from workbench.model import DesignError
from workbench.model.sheet import KINDS
from workbench.synthesis.optimizer import DEFAULT_STARTS, synthesize

_OPTIONS = (
    *("K", "seed", "starts", "time_limit", "refine", "ridge", "robust", "min_power", "kinds", "locked", "lossy"),
    *("max_susceptance", "max_inductive", "mirror", "free_radii", "etching_mm", "min_gap", "max_radius", "max_sheets"),
)


def lock(text: str) -> tuple[int | str, ...]:
    """2, or 0:q1, or 0:magnetic:p0."""
    sheet, *words = text.split(":")
    return int(sheet), *words


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_project(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="save the project with the new design (.json)")
    add_workers(parser)
    add_problem(parser)
    add_process(parser)

    add = parser.add_argument_group("the search").add_argument
    add("--seed", type=int, help="the same seed and starts give the same design (default: 0)")
    add("--starts", type=int, metavar="COUNT", help=f"random starts (default: {DEFAULT_STARTS}, or as time allows)")
    add("--time-limit", type=float, metavar="SECONDS", help="stop with the best so far after this long")
    add("--refine", action="store_true", help="only improve the design as it stands")
    add("--robust", type=fraction, metavar="ERROR", help="optimise for this coefficient error, such as 1%%")
    add("--etching-mm", "--etching", type=millimetres, metavar="MM", help="and for this shift of the copper's edges")
    add("--ridge", type=float, help="the weight that keeps coefficients small")
    add(
        "--min-power",
        type=fraction,
        metavar="SHARE",
        help="least power, over the bare source's (default: 0.5)",
    )

    add = parser.add_argument_group("what may change").add_argument
    add("-K", "--K", type=int, help="the highest order of the profiles (default: the design's own, or 5)")
    add("--kind", dest="kinds", action="append", choices=KINDS, help="a kind of profile to tune; may be repeated")
    add("--lock", dest="locked", action="append", type=lock, metavar="SHEET[:NAME]", help="such as 2 or 0:q1; likewise")
    add("--lossy", action="store_true", help="tune the conductance too")
    add("--max-susceptance", type=float, metavar="B", help="the bound on |η₀B| (default: 15)")
    add("--max-inductive", type=float, metavar="B", help="the bound on −η₀B; 0 keeps all cells capacitive")
    add("--mirror", type=degrees, metavar="DEGREES", help="keep the profiles symmetric about this axis")
    add("--free-radii", action="store_true", help="move the sheets too")
    add("--min-gap", type=float, metavar="WAVELENGTHS", help="the least gap beside a moving sheet (default: 0.1)")
    add("--max-radius", type=float, metavar="WAVELENGTHS", help="how far out a sheet may move")
    add("--max-sheets", type=int, metavar="COUNT", help="choose the number of sheets too, up to this many")


def run(args: argparse.Namespace) -> int:
    project = with_problem(origin := open_project(args.project), args)
    project = project.replace(process=process_of(project, args))
    check_output("--output", args.output, ".json")
    if not project.goals:
        raise DesignError("the project has no goal: add one, as in --goal mode-purity mode=1 aim=99%.")
    options = {name: value for name in _OPTIONS if (value := getattr(args, name)) is not None}
    found = synthesize(project.design, project.goals, process=project.process, **options, **worker_options(args))
    print(found)
    if args.output:
        save_edited(project.replace(design=found.design), origin, args.output)
        print(f"Saved {args.output}.")
    else:
        print("Nothing was saved: give --output FILE to keep the design.")
    return 130 if found.stopped == "cancelled" else int(not found.met)
