"""Write a project in a form that another program reads.

The exit code is 1 if the file holds a field that has not converged.
"""

import argparse
from pathlib import Path

from workbench.cli.options.output import check_output
from workbench.cli.options.project import add_accuracy, add_project, add_source, open_project, solve_project
from workbench.cli.options.values import check_hertz, degrees, frequency
from workbench.engine.fields import PARTS
from workbench.io.exporters.catalog import EXPORTS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_project(parser)
    kinds = "; ".join(f"{name}: {export.label}" for name, export in EXPORTS.items())
    parser.add_argument("kind", choices=EXPORTS, metavar="kind", help=kinds)
    parser.add_argument("-o", "--output", metavar="FILE", help="default: PROJECT-KIND with the kind's suffix")
    add_source(parser)
    add_accuracy(parser)
    parser.add_argument("--points", type=int, help="samples in a profile, cut, pattern or sweep")
    parser.add_argument("--angle", metavar="NAME", help="how expressions write the angle (default: atan2(y,x))")
    ports = parser.add_argument_group("ports, the S-parameters of the feeds")
    ports.add_argument("--start", type=frequency, metavar="FREQUENCY", help="of the sweep, such as 9GHz")
    ports.add_argument("--stop", type=frequency, metavar="FREQUENCY", help="of the sweep, such as 11GHz")
    cut = parser.add_argument_group("cuts, by default round a circle outside the device")
    cut.add_argument("--radius", type=float, help="of the circle, in wavelengths")
    cut.add_argument("--phi", type=degrees, metavar="DEGREES", help="cut along the ray at this angle")
    cut.add_argument("--extent", type=float, help="the length of that ray, or a figure's half-width, in wavelengths")
    cut.add_argument("--part", choices=PARTS, help="default: total")
    add = parser.add_argument_group("the figure, which also takes --radius, --extent and --part").add_argument
    add("--view", help="field (the default), 'far field', modes, 'S matrix' or power")
    add("--quantity", help="of the field: real (the default), magnitude, phase or dB")
    add("--phase", type=degrees, metavar="DEGREES", help="the instant ωt")
    add("--contrast", type=float, metavar="DB", help="narrow the range of the colours by this much")
    add("--line-angle", type=degrees, metavar="DEGREES", help="the direction of the line cut (default: 90)")
    add("--line-offset", type=float, metavar="WAVELENGTHS", help="how far left of the axis that line passes")
    add("--length-unit", metavar="UNIT", help="wavelength (the default) or mm")
    add("--cartesian", dest="polar", action="store_const", const=False, help="plot the far field along an axis")


def run(args: argparse.Namespace) -> int:
    project, export = open_project(args.project), EXPORTS[args.kind]
    check_hertz("an end of the sweep", args.start, args.stop)
    known = {name for each in EXPORTS.values() for name in each.options}
    options = {name: value for name, value in vars(args).items() if name in known and value is not None}
    if export.needs_result:
        options.pop("M", None)  # it is the solver's
    output = args.output or f"{Path(args.project).stem}-{export.name}{export.suffix_for(project, **options)}"
    check_output("--output", output, inputs=[args.project])
    result = solve_project(project, args) if export.needs_result else None
    export.write(output, project, result, **options)
    print(f"wrote {output}")
    return 0 if result is None or result.converged else 1
