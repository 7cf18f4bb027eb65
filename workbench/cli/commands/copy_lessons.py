"""Copy the course notebooks to a folder, to edit or to open in JupyterLab."""

import argparse
from pathlib import Path

from workbench.cli.server.launcher import notebook_folder
from workbench.model import DesignError
from workbench.support.atomic import write_atomically


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="where to put them; it is made if need be")
    parser.add_argument("--force", action="store_true", help="replace copies that have been edited")


def run(args: argparse.Namespace) -> int:
    originals = sorted(path for path in (notebook_folder() / "lessons").iterdir() if path.is_file())
    copies = {args.folder / path.name: path.read_bytes() for path in originals}
    edited = [path.name for path, content in copies.items() if path.exists() and path.read_bytes() != content]
    if edited and not args.force:
        raise DesignError(f"{args.folder} has edited copies ({', '.join(edited)}): give another folder, or --force.")
    args.folder.mkdir(parents=True, exist_ok=True)
    for path, content in copies.items():
        write_atomically(path, content)
    print(f"Copied {len(copies)} files to {args.folder}. Start with index.ipynb.")
    return 0
