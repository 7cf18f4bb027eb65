"""A printed ring's matrix from E_z to J_z over the azimuthal orders."""

import math
from dataclasses import dataclass

import numpy as np

from workbench.engine.copper import basis
from workbench.engine.copper.banded import RingFactors
from workbench.engine.copper.cache import SizedCache
from workbench.engine.copper.chain import Cells, condense
from workbench.engine.copper.kernel import fit_kernel, ring_reach
from workbench.engine.copper.layers import Surroundings
from workbench.engine.copper.levels import DEFAULT_LEVEL, Resolution, resolution_at
from workbench.engine.copper.moments import without_reactance
from workbench.engine.copper.validity import check_ring, printed_on
from workbench.model import Design, checks
from workbench.model.limits import MAX_M
from workbench.model.printed import PrintedRing
from workbench.model.units import C0
from workbench.support.blas import single_threaded

# Factors are large and wanted only while M is being raised; responses are small and wanted at every later solve.
_FACTORS = SizedCache(96 * 2**20)
_RESPONSES = SizedCache(128 * 2**20)


def ring_admittance(
    design: Design, sheet: int, M: int, level: int = DEFAULT_LEVEL, ring: PrintedRing | None = None
) -> np.ndarray:
    """The matrix Y with [η₀H_φ] = Y·E_z on a printed sheet, over orders −M…M.

    It holds all that a cascade of those orders does not carry: higher orders, axial harmonics and J_φ. So it depends
    on M, and is not a block of the matrix for a larger M.

    Args:
        design: Gives the radius, the frequency and the layers next to the ring.
        sheet: The index of the sheet.
        M: The highest order.
        level: From 0 to `MAX_LEVEL`. Each resolves the currents more finely than the last.
        ring: The copper, if it is not the sheet's own `electric`.
    """
    ring = printed_on(design, sheet) if ring is None else ring
    M, resolution = checks.whole_number("M", M, 0, 2 * MAX_M), resolution_at(level)
    surroundings = check_ring(design, sheet, ring, level)
    if not ring or surroundings.is_shorted:
        return np.zeros((2 * M + 1, 2 * M + 1), complex)
    unturned = PrintedRing(ring.widths_mm, ring.lengths_mm, ring.period_mm, conductivity=ring.conductivity)
    problem = _Problem(unturned, design.radii[sheet], design.frequency, surroundings, resolution)
    if (matrix := _RESPONSES.get((problem, M))) is None:
        with single_threaded():
            matrix = _RESPONSES.put((problem, M), _admittance(problem, M))
    turn = np.exp(1j * ring.start * np.arange(-M, M + 1))
    return matrix * np.outer(turn, turn.conj())


def _admittance(problem: "_Problem", M: int) -> np.ndarray:
    response = _RESPONSES.get(problem)
    if response is None or response.M < M:
        factored = _FACTORS.get(problem) or _FACTORS.put(problem, _Factored(problem))
        # With room to spare, since a search for convergence asks for a larger M next.
        response = _RESPONSES.put(problem, factored.response(M + min(M // 2, 100)))
    real = response.without_orders(M)
    # From cos mφ + sin mφ to e^{−jmφ}, and from Z = jX to Y.
    return -0.5j * (real + real[::-1, ::-1]) + 0.5 * (real[:, ::-1] - real[::-1])


def clear_cache() -> None:
    """Forget every ring that has been solved."""
    _FACTORS.clear()
    _RESPONSES.clear()


@dataclass(frozen=True)
class _Problem:
    """All that a ring's matrix depends on."""

    ring: PrintedRing
    radius: float
    frequency: float
    surroundings: Surroundings
    resolution: Resolution


@dataclass(frozen=True)
class _Response:
    """The currents that fields cos mφ + sin mφ drive when every order sees the kernel's `stand_in` reactance.

    An order that the cascade does not carry should see `excess` less, which is zero past order `inexact`.
    """

    matrix: np.ndarray
    stand_in: np.ndarray
    excess: np.ndarray
    inexact: int

    @property
    def M(self) -> int:
        return len(self.matrix) // 2

    @property
    def nbytes(self) -> int:
        return self.matrix.nbytes

    def without_orders(self, M: int) -> np.ndarray:
        """The response of orders −M…M to the total field, their own included."""
        top = max(M, self.inexact)
        used, wanted = slice(self.M - top, self.M + top + 1), slice(top - M, top + M + 1)
        removed = self.excess[used].copy()
        removed[wanted] = self.stand_in[used][wanted]
        return without_reactance(self.matrix[used, used], removed, wanted)


class _Factored:
    """A ring's equations, ready for any orders."""

    def __init__(self, problem: _Problem) -> None:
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

    def response(self, M: int) -> _Response:
        """The response of orders −M…M at least."""
        inexact = math.ceil(self.kernel.exact_from * self.radius)
        M, cells = max(M, inexact), self.cells
        k = np.arange(-M, M + 1) / self.radius

        def tested(members: np.ndarray) -> np.ndarray:
            widths, which = np.unique(cells.widths[members], return_inverse=True)
            spectra = np.array([basis.across_spectrum(width, k, self.moments.shape[1]).T for width in widths])
            waves = spectra[which] * np.exp(1j * cells.positions[members, None, None] * k)
            return (self.moments[members].swapaxes(1, 2) @ (waves.real + waves.imag)).reshape(-1, k.size)

        matrix = self.factors.quadratic_form(tested) / (cells.circumference * self.kernel.period)
        return _Response(matrix, self.kernel.stand_in(k), self.kernel.excess(k), inexact)
