"""The full-wave solution of a printed ring, as the matrix that takes the place of a sheet's admittance.

A Galerkin method of moments on the unrolled ring. Lengths are in free-space wavelengths and currents are η₀J.
Impedances are written Z = jX, so that everything is real when nothing is lossy.
"""

from workbench.engine.copper.levels import DEFAULT_LEVEL, MAX_LEVEL
from workbench.engine.copper.response import clear_cache
from workbench.engine.copper.ring import copper_matrices, ring_admittance
from workbench.engine.copper.uniform import uniform_cells
from workbench.engine.copper.validity import check_solvable, highest_level, local_error

__all__ = [
    "DEFAULT_LEVEL",
    "MAX_LEVEL",
    "check_solvable",
    "clear_cache",
    "copper_matrices",
    "highest_level",
    "local_error",
    "ring_admittance",
    "uniform_cells",
]
