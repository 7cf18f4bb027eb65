"""Moved to `workbench.cli.server.voila_app`."""

from workbench.cli.server.voila_app import Address, Launch, serve

__all__ = ["Address", "Launch", "serve"]
