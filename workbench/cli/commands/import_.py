"""Fit sheet profiles to a table (CSV, TSV, xlsx or MATLAB .mat) and write them as a project.

The table gives angle against sheet value, with headers such as "phi (deg)" and "B (mS)", against S11 or S21, or
Fourier coefficients. Without --output the fit is only reported. The exit code is 1 if a fit error is above --max-error;
the project is written either way.
"""

import argparse
from pathlib import Path

from workbench.cli.options.output import check_output
from workbench.cli.options.project import open_project
from workbench.cli.options.tables import add_cell_ports, add_table, cell_port_options, table_options
from workbench.cli.options.values import check_hertz, frequency
from workbench.gallery.naming import renamed_if_edited
from workbench.io.importers.profiles import POOR_FIT, FittedProfiles, read_profiles
from workbench.io.project import Project
from workbench.io.project_file import save
from workbench.model import DesignError, checks
from workbench.model.sheet import KINDS
from workbench.model.sources import plain_source


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("table", help="the file to read")
    parser.add_argument("-K", "--K", type=int, help="highest Fourier order (default: the lowest that fits)")
    parser.add_argument(
        "--max-error", type=float, default=POOR_FIT, help="largest acceptable relative RMS error (default: %(default)s)"
    )
    table = parser.add_argument_group("what the table does not say")
    table.add_argument("--angle-unit", metavar="{deg,rad}", help="of the angles")
    table.add_argument("--kind", choices=KINDS, default="electric", help="the kind of sheet (default: electric)")
    table.add_argument("--columns", nargs="+", metavar="NAME", help="value columns, by header or position from 1")
    add_table(table)
    add_cell_ports(parser)
    new = parser.add_argument_group("a new project, by default in air with a line source on the axis")
    new.add_argument("-o", "--output", metavar="FILE.json", help="the project to write")
    new.add_argument("--radii", type=float, nargs="+", metavar="R", help="in wavelengths (default: the table's)")
    new.add_argument("--frequency", type=frequency, help="as in 10GHz or 10e9 (default: the table's, or else 10GHz)")
    new.add_argument("--polarization", type=str.upper, choices=("TM", "TE"), help="default: the file's, or else TM")
    old = parser.add_argument_group("or a copy of an existing project with new profiles")
    old.add_argument("--into", metavar="PROJECT", help="a project file, or the name of a gallery project")
    old.add_argument("--sheets", type=int, nargs="+", metavar="INDEX", help="the sheets to change, from 0")


def run(args: argparse.Namespace) -> int:
    limit = checks.positive_number("--max-error", args.max_error)
    _check_combination(args)
    options = {name: getattr(args, name) for name in ("angle_unit", "kind", "columns", "frequency")}
    profiles = read_profiles(args.table, args.K, **options, **table_options(args), **cell_port_options(args))
    print(profiles.summary)
    if args.output:
        project = _project(profiles, args)
        save(project, args.output)
        print(f"wrote {args.output}: {project.design.polarization} at {project.design.frequency / 1e9:g} GHz")
    return int(max(profiles.errors) > limit)


def _check_combination(args: argparse.Namespace) -> None:
    check_hertz("--frequency", args.frequency)
    for name in ("radii", "polarization", "into", "sheets"):
        if getattr(args, name) is None:
            continue
        if not args.output:
            raise DesignError(f"--{name} describes a project, but there is nowhere to write it: give --output.")
        if name != "into" and (name == "sheets") != bool(args.into):
            raise DesignError(f"--{name} {'does not go with' if args.into else 'needs'} --into.")
    check_output("--output", args.output, inputs=[args.table])


def _project(profiles: FittedProfiles, args: argparse.Namespace) -> Project:
    if args.into:
        project = open_project(args.into)
        return renamed_if_edited(project.replace(design=profiles.applied_to(project.design, args.sheets)), project)
    design = profiles.design(args.radii, args.frequency)
    design = design.replace(polarization=args.polarization or design.polarization)
    return Project(design, [plain_source(design)], name=Path(args.table).stem)
