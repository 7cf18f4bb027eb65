"""Write the unrolled sheets in millimetres as DXF or SVG, with a table of the cells.

Smooth sheets are cut at a pitch of 0.1 λ unless told otherwise. The files are always written; the exit code is 1 if
some cell cannot be made or the plates are too far apart.
"""

import argparse

from workbench.cli.options.hardware import add_hardware, as_built
from workbench.cli.options.output import check_output, print_paragraphs
from workbench.cli.options.project import open_project
from workbench.io.exporters.layout import write_cell_table, write_layout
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
        help="artwork as .dxf or .svg, and the cell table as .csv",
    )
    parser.add_argument("--height-mm", type=float, help="between the plates (default: 0.8 of λ/2 in the densest layer)")
    parser.add_argument("--rows", type=int, help="how often the pattern repeats up the height")
    parser.add_argument("--min-feature-mm", type=float, default=0.1, help="the finest track or space (default: 0.1)")
    parser.add_argument("--slack", type=float, default=0.01, help="the error allowed in a cell's η₀B (default: 0.01)")
    tables = parser.add_argument_group("your own cells, in place of the closed forms for gaps and strips")
    tables.add_argument("--table", action="append", default=[], metavar="FILE", help="a lookup table; may be repeated")
    tables.add_argument("--column", metavar="HEADER", help="the table's dimension, if several columns vary")
    tables.add_argument("--length-unit", metavar="UNIT", help="of the dimension, if its header has none")
    tables.add_argument("--unit", help="of the sheet values, if their headers have none")
    tables.add_argument("--worksheet", metavar="NAME", help="which sheet of a workbook")
    tables.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, if it is in doubt")


def run(args: argparse.Namespace) -> int:
    project = open_project(args.project)
    for path in args.output:
        check_output("--output", path, ".dxf", ".svg", ".csv", inputs=args.table)
    reading = {name: getattr(args, name) for name in ("column", "length_unit", "unit", "worksheet", "decimal")}
    tables = [family for path in args.table for family in read_cell_table(path, **reading)]
    options = {name: getattr(args, name) for name in ("height_mm", "rows", "min_feature_mm", "slack")}
    found = layout(as_built(project.design, args, always_cut=True), table=tables, **options)
    for path in args.output:
        (write_cell_table if path.lower().endswith(".csv") else write_layout)(found, path, project.name)
    print_paragraphs(*layout_report(found, project.goals))
    return int(not found.attrs["buildable"])
