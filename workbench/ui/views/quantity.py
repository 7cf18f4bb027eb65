"""Moved to `workbench.plotting.quantities`."""

from workbench.plotting.quantities import decibels

__all__ = ["decibels"]
