"""How a design is made: its substrate, cells and loss."""

import argparse

from workbench.cli.options.project import add_project
from workbench.model import Design, DesignError
from workbench.realization.cells import CELL_VALUES, to_cells
from workbench.realization.loss import with_loss
from workbench.realization.substrate import RO4003C, SIDES, Substrate, with_substrate


def add_substrate(parser: argparse._ActionsContainer, default: str = "none") -> None:
    """Add ``--substrate`` and ``--side``, for `parse_substrate`, to a parser or a group of one."""
    parser.add_argument(
        "--substrate",
        default=default,
        metavar="BOARD",
        help=f"RO4003C (0.203 mm), none, or THICKNESS_MM,EPS[,LOSS_TANGENT] (default: {default})",
    )
    parser.add_argument(
        "--side", choices=SIDES, default="inside", help="the board's side of the copper (default: inside)"
    )


def parse_substrate(text: str) -> Substrate | None:
    """The board that ``--substrate`` names."""
    presets = {"ro4003c": RO4003C, "none": None}
    if text.casefold() in presets:
        return presets[text.casefold()]
    try:
        numbers = [float(word) for word in text.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) not in (2, 3):
        raise DesignError(f"--substrate is {text!r}: give RO4003C, none, or numbers as in 0.127,2.2,0.0009.")
    return Substrate(*numbers)


def add_loss(parser: argparse.ArgumentParser) -> None:
    """Add ``--Q`` and ``--resistance``."""
    parser.add_argument("--Q", type=float, help="add ohmic loss: the quality factor of the cells")
    parser.add_argument(
        "--resistance", type=float, default=0.0, metavar="OHMS", help="add a series resistance per square"
    )


def add_cell_value(parser: argparse.ArgumentParser) -> None:
    """Add ``--value``."""
    parser.add_argument(
        "--value",
        choices=CELL_VALUES,
        default="centre",
        help="a cell holds the profile at its centre (the default), its mean, or what keeps its Fourier coefficients",
    )


def add_hardware(parser: argparse.ArgumentParser) -> None:
    """Add the project and the options that `as_built` applies to it."""
    add_project(parser)
    add_substrate(parser)
    add_loss(parser)
    cut = parser.add_mutually_exclusive_group()
    cut.add_argument("--cells", type=int, metavar="COUNT", help="cut each sheet into this many cells")
    cut.add_argument("--pitch", type=float, metavar="WAVELENGTHS", help="cut each sheet into cells at most this wide")
    add_cell_value(parser)


def as_built(design: Design, args: argparse.Namespace, always_cut: bool = False) -> Design:
    """`design` on its substrate, cut into cells and lossy, as far as the options ask."""
    if substrate := parse_substrate(args.substrate):
        design = with_substrate(design, substrate, args.side)
    if always_cut or args.cells is not None or args.pitch is not None:
        design = to_cells(design, args.cells, pitch=args.pitch, value=args.value)
    return with_loss(design, args.Q, resistance=args.resistance)
