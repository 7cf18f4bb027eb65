"""Bytes to and from the functions that want a path, through a private folder that is gone afterwards."""

import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

Content = TypeVar("Content")


def file_name(stem: str, suffix: str) -> str:
    """A name that is safe on any system, from a user's text."""
    safe = re.sub(r"\W+", lambda between: "-" if "-" in between[0] else "_", stem)
    return (safe.strip("_-")[:60] or "design") + suffix


def written(name: str, write: Callable[[Path], object]) -> bytes:
    """What `write` puts in a file called `name`."""
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder, name))
        return Path(folder, name).read_bytes()


def read_upload(name: str, content: bytes, read: Callable[[Path], Content]) -> Content:
    """What `read` makes of a file that holds `content`. Its errors name the file much as the user knows it."""
    suffix = re.sub(r"[^\w.]", "", Path(name).suffix)[:12]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, file_name(Path(name).stem, suffix))
        path.write_bytes(content)
        return read(path)
