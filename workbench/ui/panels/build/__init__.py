"""The Build panel: from a design to a board, in four steps."""

from workbench.ui.panels.build.panel import BuildPanel

__all__ = ["BuildPanel"]
