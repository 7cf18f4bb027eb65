"""Moved to `workbench.cli.server.launcher`."""

from workbench.cli.server.launcher import notebook_folder

__all__ = ["notebook_folder"]
