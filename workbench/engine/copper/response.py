"""One ring's currents under the field of each order, solved once and kept."""

import math
from dataclasses import dataclass

import numpy as np

from workbench.engine.copper import basis
from workbench.engine.copper.banded import RingFactors
from workbench.engine.copper.cache import SizedCache
from workbench.engine.copper.chain import Cells, condense
from workbench.engine.copper.kernel import fit_kernel, ring_reach
from workbench.engine.copper.layers import Surroundings
from workbench.engine.copper.levels import Resolution
from workbench.engine.copper.moments import without_reactance
from workbench.model.printed import PrintedRing
from workbench.model.units import C0
from workbench.support.blas import single_threaded

# Factors are large and wanted only while M is being raised; results are small and wanted at every later solve.
FACTORS = SizedCache(96 * 2**20)
RESULTS = SizedCache(128 * 2**20)


@dataclass(frozen=True)
class Problem:
    """All that a ring's currents depend on."""

    ring: PrintedRing
    radius: float
    frequency: float
    surroundings: Surroundings
    resolution: Resolution


def susceptances(problem: Problem, M: int, fringes: bool = False) -> np.ndarray:
    """j times the currents per unit E_z, over orders −M…M: (kind, order, order).

    The first kind is the z-uniform J_z. With `fringes` the charge, J_z and J_φ of the first axial harmonic follow.
    """
    kinds = 4 if fringes else 1
    if (found := RESULTS.get((problem, M))) is not None and len(found) >= kinds:
        return found[:kinds]
    with single_threaded():
        response = RESULTS.get(problem)
        if response is None or response.M < M or len(response.matrices) < kinds:
            factored = FACTORS.get(problem) or FACTORS.put(problem, _Factored(problem))
            # With room to spare, since a search for convergence asks for a larger M next.
            response = RESULTS.put(problem, factored.response(M + min(M // 2, 100), kinds))
        real = response.without_orders(M)
    # From cos mφ + sin mφ to e^{−jmφ}.
    found = 0.5 * (real + real[:, ::-1, ::-1]) + 0.5j * (real[:, :, ::-1] - real[:, ::-1])
    return RESULTS.put((problem, M), found)[:kinds]


def clear_cache() -> None:
    """Forget every ring that has been solved."""
    FACTORS.clear()
    RESULTS.clear()


@dataclass(frozen=True)
class _Response:
    """The currents that fields cos mφ + sin mφ drive when every order sees the kernel's `stand_in` reactance.

    An order that the cascade does not carry should see `excess` less, which is zero past order `inexact`.
    """

    matrices: np.ndarray
    stand_in: np.ndarray
    excess: np.ndarray
    inexact: int

    @property
    def M(self) -> int:
        return self.matrices.shape[1] // 2

    @property
    def nbytes(self) -> int:
        return self.matrices.nbytes

    def without_orders(self, M: int) -> np.ndarray:
        """The response of orders −M…M to the total field, their own included."""
        top = max(M, self.inexact)
        used, wanted = slice(self.M - top, self.M + top + 1), slice(top - M, top + M + 1)
        removed = self.excess[used].copy()
        removed[wanted] = self.stand_in[used][wanted]
        freed = without_reactance(self.matrices[0, used, used], removed, wanted)
        fringes = self.matrices[1:, used, used][:, wanted]
        fringes = fringes[:, :, wanted] + fringes @ (removed[:, None] * freed)
        return np.array([(freed[wanted] + freed[wanted].T) / 2, *fringes])


class _Factored:
    """A ring's equations, ready for any orders."""

    def __init__(self, problem: Problem) -> None:
        ring, self.radius, surroundings = problem.ring, problem.radius, problem.surroundings
        per_mm, present = problem.frequency / (1e3 * C0), ring.has_copper
        widths, lengths = (np.array(sizes)[present] * per_mm for sizes in (ring.widths_mm, ring.lengths_mm))
        self.cells = Cells(ring.centres[present] * self.radius, widths, lengths, 2 * np.pi * self.radius)
        foil = None if ring.conductivity is None else (ring.conductivity, problem.frequency)
        period = ring.period_mm * per_mm
        reach = ring_reach(surroundings, period, self.radius, ring.cells)
        self.kernel = fit_kernel(surroundings, period, min(widths.min(), lengths.min()), reach, foil)
        blocks, self.moments = condense(self.kernel, self.cells, problem.resolution)
        self.factors = RingFactors(blocks)
        self.nbytes = self.factors.nbytes + self.moments.nbytes

    def response(self, M: int, kinds: int) -> _Response:
        """The first `kinds` of current, for orders −M…M at least."""
        inexact = math.ceil(self.kernel.exact_from * self.radius)
        M, cells = max(M, inexact), self.cells
        k = np.arange(-M, M + 1) / self.radius

        def tested(members: np.ndarray) -> np.ndarray:
            widths, which = np.unique(cells.widths[members], return_inverse=True)
            spectra = np.array([basis.across_spectra(width, k, self.moments.shape[2]) for width in widths])
            waves = spectra[:, [0, 0, 0, 1][:kinds]][which] * np.exp(
                1j * cells.positions[members, None, None, None] * k
            )
            rows = self.moments[members, :kinds].swapaxes(2, 3) @ (waves.real + waves.imag)
            return rows.swapaxes(1, 2).reshape(-1, kinds * k.size)

        matrices = self.factors.quadratic_form(tested, k.size) / (cells.circumference * self.kernel.period)
        return _Response(
            matrices.reshape(kinds, k.size, k.size), self.kernel.stand_in(k), self.kernel.excess(k), inexact
        )
