"""Moved to `model.runners`."""

from workbench.model.runners import checked_runners as checked_runners
