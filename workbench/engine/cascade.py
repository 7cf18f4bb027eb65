"""Solve the cascade at one truncation M, and estimate what the truncation left out."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.engine.background import background_for
from workbench.engine.coupling import Coupling
from workbench.engine.feeds.feedback import FedFactors
from workbench.engine.feeds.pins import pins_of
from workbench.engine.incident import place
from workbench.engine.solution import Solution
from workbench.engine.stack import Geometry
from workbench.engine.system import Iteration, refuse_oversized, system_for
from workbench.model import Design, DesignError
from workbench.model.sources import Source
from workbench.support.blas import single_threaded

_HALF_SWAP = np.array([[0, 0.5], [0.5, 0]], complex)
# A path through the feeds that is this far below the tolerance is left to the error estimate.
_NEGLIGIBLE = 1e-3


def solve_truncated(
    design: Design, sources: Sequence[Source], M: int, tolerance: float, coupling: Coupling | None = None
) -> Solution:
    """The solution with modes −M…M.

    Its `error` is one step of refinement: the sources and the sheet currents drive modes beyond M, and those
    drive a correction within M through the factors already at hand.
    """
    if abs(m := max((source.order for source in sources), key=abs, default=0)) > M:
        raise DesignError(f"M is {M}, but the source is mode {m}: give M of {abs(m)} or more.")
    emitters, coupling, sheets = place(design, sources), coupling or Coupling(design, M=M), len(design.sheets)
    refuse_oversized(sheets, coupling, M)
    background = background_for(Geometry.of(design), pins_of(design), emitters, M, coupling.spill(M))
    kept, active, loop = background.kept, coupling.channels, background.loop

    with single_threaded():
        mean = background.bare_field.copy()
        jumps, feedback, residual = np.zeros(mean.shape, complex), np.zeros(1), 0.0
        if active.size:
            driven, among = background.green_for(tuple(active.tolist()))
            system: Any = system_for(among, coupling)
            if loop is not None and isinstance(system, Iteration):
                system.extra = lambda currents: loop.of_currents(currents, active)[kept, active]
            elif loop is not None:
                system = FedFactors(system, coupling, loop, _NEGLIGIBLE * tolerance)

            def field_of(currents: np.ndarray) -> np.ndarray:
                """Within M, the mean field of currents within M."""
                field = _times(driven[kept], currents)
                return field if loop is None else field + loop.of_currents(currents, active)[kept]

            unknowns = np.zeros((len(mean), active.size), complex)
            unknowns[kept] = system.solve(mean[kept, active])
            jumps[:, active] = currents = coupling.currents(unknowns)
            mean += _times(driven, currents)
            unsettled = None
            if loop is not None:
                mean += loop.of_currents(currents[kept], active)
                unsettled = mean[kept, active] - unknowns[kept]
            mean[kept, active] = unknowns[kept]

            beyond = mean[:, active]
            beyond[kept] = 0
            echo = field_of(coupling.currents(beyond)[kept])
            if unsettled is not None:
                echo[:, active] += unsettled
            if isinstance(system, Iteration):
                # The correction only sizes the error, so a few digits of it will do.
                residual, correction = system.residual, system.solve(echo[:, active], accuracy=1e-4)
            else:
                correction = system.solve(echo[:, active])
            feedback = echo + field_of(coupling.currents(correction))

    pairs = mean[kept].reshape(2 * M + 1, sheets, 2)
    # The current that u drives is the jump in w, and the reverse.
    half_jumps = (jumps[kept].reshape(-1, 2) @ _HALF_SWAP).reshape(pairs.shape)
    faces = np.array([pairs - half_jumps, pairs + half_jumps])
    mean[kept] = feedback
    error = max(relative_size(mean.reshape(1, len(mean), sheets, 2), faces), residual)
    solution = Solution(design, tuple(sources), faces, error, tolerance, background)
    is_judged = background.pins is None or (sheets and not background.pins.tail.any())
    return solution if is_judged else _with_error_of_feeds(solution)


def _with_error_of_feeds(solution: Solution) -> Solution:
    """Count the pins' own highest orders; and with no sheet to judge by, what the feeds radiate beyond M."""
    feeds, background = solution.feeds, solution.background
    assert feeds is not None
    error = feeds.error
    if not solution.design.sheets:
        ports = [emitter for emitter in solution.emitters if emitter.source.feed is not None]
        waves = [
            feeds.about_axis(background.wide, False).scaled(0.0),
            *(e.outgoing(background.wide).scaled(0.0) for e in ports),
        ]
        beyond = np.delete(np.vstack(waves).sum(axis=0), background.kept)
        whole = np.linalg.norm([*feeds.amplitudes.flat, *(emitter.strength for emitter in ports)])
        error = max(error, float(np.linalg.norm(beyond) / (whole or 1)))
    return replace(solution, error=error) if error > solution.error else solution


def _times(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    return (matrices @ vectors[..., None])[..., 0]


def relative_size(change: np.ndarray, faces: np.ndarray) -> float:
    """The largest RMS of `change` round any face, over the largest of `faces`; the worse of u and w.

    Both are (side, mode, sheet, pair).
    """
    if not faces.size or not change.any():
        return 0.0
    sizes = np.abs(change), np.abs(faces)
    unit = max(size.max() for size in sizes)
    squares = (np.einsum("smnp,smnp->snp", scaled, scaled) for scaled in (size / unit for size in sizes))
    changed, present = (np.sqrt(square.max(axis=(0, 1))) for square in squares)
    # On a bare conductor one of the pair is zero but for rounding, so it is measured against the other.
    floor = max(1e-4 * present.max(), 1e-16)
    return float((changed / np.maximum(present, floor)).max())
