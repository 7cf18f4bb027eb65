"""Write a project in a form that another program reads.

The exit code is 1 if the file holds a field that has not converged.
"""

import argparse
from pathlib import Path

from workbench.cli.options.output import check_output
from workbench.cli.options.project import add_accuracy, add_project, add_source, open_project, solve_project
from workbench.cli.options.values import degrees
from workbench.engine.fields import PARTS
from workbench.io.exporters.catalog import EXPORTS

_OPTIONS = ("points", "angle", "radius", "phi", "extent", "part", "M")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_project(parser)
    kinds = "; ".join(f"{name}: {export.label}" for name, export in EXPORTS.items())
    parser.add_argument("kind", choices=EXPORTS, metavar="kind", help=kinds)
    parser.add_argument("-o", "--output", metavar="FILE", help="default: PROJECT-KIND with the kind's suffix")
    add_source(parser)
    add_accuracy(parser)
    parser.add_argument("--points", type=int, help="samples in a profile, cut or pattern")
    parser.add_argument("--angle", metavar="NAME", help="how expressions write the angle (default: atan2(y,x))")
    cut = parser.add_argument_group("cuts, by default round a circle outside the device")
    cut.add_argument("--radius", type=float, help="of the circle, in wavelengths")
    cut.add_argument("--phi", type=degrees, metavar="DEGREES", help="cut along the ray at this angle")
    cut.add_argument("--extent", type=float, help="the length of that ray, in wavelengths")
    cut.add_argument("--part", choices=PARTS, help="default: total")


def run(args: argparse.Namespace) -> int:
    project, export = open_project(args.project), EXPORTS[args.kind]
    options = {name: getattr(args, name) for name in _OPTIONS if getattr(args, name) is not None}
    if export.needs_result:
        options.pop("M", None)  # it is the solver's
    output = args.output or f"{Path(args.project).stem}-{export.name}{export.suffix_for(project, **options)}"
    check_output("--output", output, inputs=[args.project])
    result = solve_project(project, args) if export.needs_result else None
    export.write(output, project, result, **options)
    print(f"wrote {output}")
    return 0 if result is None or result.converged else 1
