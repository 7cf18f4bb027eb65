"""Import these from `workbench.goals`."""

from workbench.goals import *  # noqa: F403
