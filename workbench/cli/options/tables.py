"""How to read a field solver's files: what a table leaves unsaid, and where the ports of its S-parameters lie."""

import argparse
from typing import Any

from workbench.cli.options.hardware import add_substrate, parse_substrate
from workbench.cli.options.values import number_or_name

_TABLE = ("unit", "quantity", "worksheet", "curve", "decimal", "encoding", "conjugate")
_CELL = ("reference", "radius_mm", "distances_mm")


def add_table(group: argparse._ActionsContainer) -> None:
    """Add the options that `table_options` reads to an argument `group`."""
    add = group.add_argument
    add("--unit", help="of the sheet values: S, mS, ohm, kohm, normalised and so on")
    add("--quantity", help="what the columns hold: Y, G, B, Z, R or X, or pairs such as G,B")
    add("--worksheet", metavar="NAME", help="which sheet of a workbook")
    add("--curve", type=number_or_name, metavar="NAME", help="which of several curves, by name or by number from 1")
    add("--decimal", metavar="MARK", help="the decimal mark, '.' or ','")
    add("--encoding", metavar="NAME", help="the code page, such as cp1251")
    add("--conjugate", action="store_true", help="the values are for exp(-i omega t)")


def table_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments that every reader of tables takes."""
    return {name: getattr(args, name) for name in _TABLE}


def reference(text: str) -> float | str:
    """377, or wave."""
    return text if text.isalpha() else float(text)


def add_cell_ports(parser: argparse.ArgumentParser, substrate: bool = True) -> None:
    """Add the options that `cell_port_options` reads. Without `substrate`, the parser has that one already."""
    group = parser.add_argument_group("a unit cell's S-parameters, with port 1 on the inside")
    add = group.add_argument
    add("--reference", type=reference, metavar="OHMS", help="what S is normalised to: ohms per square, wave or file")
    add("--radius-mm", type=float, metavar="MM", help="the cell repeats round a ring of this radius (default: flat)")
    add("--distances-mm", type=float, nargs="+", metavar="MM", help="from the copper to port 1 and to port 2")
    if substrate:
        add_substrate(group)


def cell_port_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments that turn S-parameters into an admittance, as far as they were given."""
    options = {name: value for name in _CELL if (value := getattr(args, name)) is not None}
    if substrate := parse_substrate(args.substrate):
        options |= {"substrate": substrate, "side": args.side}
    return options
