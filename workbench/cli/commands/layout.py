"""Write the boards: Gerber X2, DXF or SVG artwork, the assembly drawing and a table of the cells.

A printed design gives exactly its own copper. Ideal sheets are cut at a pitch of 0.1 λ unless told otherwise, which is
only a first draft: see the figures "As drawn", and `workbench synthesize --process`. The files are always written; the
exit code is 1 if some cell cannot be made or the plates are too far apart.
"""

import argparse

from workbench.cli.options.hardware import add_hardware, as_built
from workbench.cli.options.output import check_output, wrapped
from workbench.cli.options.project import open_project
from workbench.cli.options.tables import add_cell_ports, add_table, cell_port_options, table_options
from workbench.cli.options.values import millimetres
from workbench.io.exporters.layout import LAYOUT_SUFFIXES, write_cell_table, write_layout
from workbench.io.importers.cell_tables import read_cell_table
from workbench.realization.reports import layout_report
from workbench.realization.unrolled import layout


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_hardware(parser)
    parser.add_argument(
        "-o",
        "--output",
        nargs="+",
        action="extend",
        default=[],
        metavar="FILE",
        help=".zip for a board house; or artwork as .gbr, .dxf or .svg, the assembly as .pdf or .png, cells as .csv",
    )
    parser.add_argument("--height-mm", type=float, help="between the plates (default: the design's, or under λ/2)")
    parser.add_argument("--rows", type=int, help="how often the pattern repeats up the height")
    parser.add_argument(
        "--min-feature-mm", type=millimetres, help="the finest track or space (default: the process's, or 0.1)"
    )
    parser.add_argument("--slack", type=float, default=0.01, help="the error allowed in a cell's η₀B (default: 0.01)")
    tables = parser.add_argument_group("your own cells, in place of the closed forms for gaps and strips")
    tables.add_argument("--table", action="append", default=[], metavar="FILE", help="a lookup table; may be repeated")
    tables.add_argument("--column", metavar="HEADER", help="the table's dimension, if several columns vary")
    tables.add_argument("--length-unit", metavar="UNIT", help="of the dimension, if its header has none")
    add_table(tables)
    add_cell_ports(parser, substrate=False)


def run(args: argparse.Namespace) -> int:
    project = open_project(args.project)
    for path in args.output:
        check_output("--output", path, *LAYOUT_SUFFIXES, ".csv", inputs=args.table)
    reading = {"column": args.column, "length_unit": args.length_unit} | table_options(args) | cell_port_options(args)
    reading["frequency"] = project.design.frequency
    tables = [family for path in args.table for family in read_cell_table(path, **reading)]
    options = {name: getattr(args, name) for name in ("height_mm", "rows", "min_feature_mm", "slack")}
    if args.min_feature_mm is None and project.process:
        options["min_feature_mm"] = project.process.min_feature_mm
    found = layout(as_built(project.design, args, always_cut=True), table=tables, **options)
    for path in args.output:
        if path.lower().endswith(".csv"):
            write_cell_table(found, path, project.name)
            print(f"wrote {path}")
        else:
            print("wrote", *write_layout(found, path, project.name))
    summary, *findings = layout_report(found, project.goals)
    print(wrapped(summary), *findings, sep="\n")
    return int(not found.attrs["buildable"])
