"""The paper's route to the field: multiply the wave matrices, convert to S, and close the core with a standing wave."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from workbench.engine.cascade import relative_size
from workbench.engine.convergence import measured_error, solve_modes
from workbench.engine.cylinder import parity
from workbench.engine.incident import on_faces, place
from workbench.engine.network.accuracy import checked_order, measured_arithmetic, warn_if_inaccurate
from workbench.engine.network.algebra import divide, left_times, quarters
from workbench.engine.network.conversions import wave_to_s
from workbench.engine.network.ports import CircleWaves, to_tangential
from workbench.engine.network.rules import paper_order
from workbench.engine.network.sections import as_section, building_blocks
from workbench.engine.network.transfer import block_wave, port_tables, product
from workbench.engine.solution import Solution
from workbench.engine.stack import INSIDE, OUTSIDE, Geometry, stack_for
from workbench.model import Design, DesignError
from workbench.model.sources import Source


class Route(NamedTuple):
    """`alpha_plus` (mode) is α⁺ just outside the last sheet, and `faces` is as in `Solution`."""

    alpha_plus: np.ndarray
    faces: np.ndarray


def paper_route(design: Design, sources: tuple[Source, ...], M: int) -> Route:
    """Equations (57) to (61) in plain arrays, with no check of the accuracy.

    Hankel functions are kept from call to call, and diagonal matrices are applied as vectors.
    """
    blocks = building_blocks(design)
    factors = [block_wave(block, M) for block in blocks]
    sides = [port_tables(block, M) for block in blocks[::2]]
    inner, outer, n = sides[0][INSIDE], sides[-1][OUTSIDE], 2 * M + 1
    own = _own_waves(design, sources, sides, M)

    # A source in a spacer adds to the waves at its inner edge what the spacer's matrix does not account for.
    added = np.zeros((len(blocks), 2 * n), complex)
    for i in range(1, len(sides)):
        added[2 * i - 1] = own[OUTSIDE, i - 1] - left_times(factors[2 * i - 1], own[INSIDE, i])
    offset = _inward_from(np.zeros(2 * n, complex), factors, added)[0] if added.any() else added[0]

    s11, s12, s21, s22 = quarters(wave_to_s(product(factors), inner, outer))
    c1, c2 = np.exp(inner.log_c), np.exp(outer.log_c)
    # E⁺ = E⁺_inc + ratio·E⁻ in the core: a standing wave (61), or no tangential E on a conductor.
    ratio = -np.ones(n) if inner.port.is_short else np.exp(inner.log_outward - inner.log_inward)
    driving, arriving = c1 * (own[INSIDE, 0, :n] - offset[:n]), c2 * own[OUTSIDE, -1, n:]
    returning = divide(np.eye(n) - s11 * ratio, s11 @ driving + s12 @ arriving + c1 * offset[n:])
    leaving = (s21 @ (driving + ratio * returning) + s22 @ arriving) / c2

    waves = _inward_from(np.concatenate([leaving, own[OUTSIDE, -1, n:]]), factors, added)
    fields = [[left_times(pair[side].t, waves[2 * i + side]) for i, pair in enumerate(sides)] for side in (0, 1)]
    from_tangential = np.linalg.inv(to_tangential(design.polarization))
    faces = np.reshape(fields, (2, len(sides), 2, n)).transpose(0, 3, 1, 2) @ from_tangential.T
    return Route(parity(np.arange(-M, M + 1)) * leaving * np.exp(-outer.log_outward), faces)


def solve_by_product(design: Design, sources: tuple[Source, ...], M: int | None, tolerance: float | None) -> Solution:
    """`paper_route`, by default at the paper's M, with its rounding error measured against the stable solve."""
    if design.feeds:
        raise DesignError('the design has feeds, which the paper\'s product does not cover: use method="stable".')
    port = as_section(design).ports[0]
    M = checked_order(paper_order(design, sources) if M is None else M, len(design.sheets))
    stable = solve_modes(design, sources, M, tolerance)
    with measured_arithmetic():
        faces = paper_route(design, sources, M).faces
        if np.isfinite(faces).all():
            rounding = relative_size(faces - stable.faces, stable.faces)
        else:
            faces, rounding = np.full_like(faces, complex(np.nan, np.nan)), np.inf
    measure = "its field differs from the stable solve at the same M by"
    warn_if_inaccurate("The product of wave matrices", measure, rounding, port, M, stacklevel=3)
    truncation = stable.error if stable.converged else measured_error(stable, solve_modes(design, sources))
    return replace(stable, faces=faces, error=max(truncation, rounding))


def _own_waves(
    design: Design, sources: tuple[Source, ...], sides: list[tuple[CircleWaves, CircleWaves]], M: int
) -> np.ndarray:
    """(E⁺, E⁻) of each source alone, on the faces that bound its layer: (side, sheet, 2n)."""
    pairs = on_faces(stack_for(Geometry.of(design), M), place(design, sources), M)
    fields = (pairs @ to_tangential(design.polarization).T).transpose(0, 2, 3, 1).copy()
    fields[INSIDE, :, 1] = 0  # beyond a source its field is purely outward: E⁺ = E
    for field, (_, outside) in zip(fields[OUTSIDE], sides, strict=True):
        if field.any():
            field[:] = left_times(outside.t_inverse, field)
    return fields.reshape(2, len(sides), -1)


def _inward_from(outermost: np.ndarray, factors: list[np.ndarray], added: np.ndarray) -> list[np.ndarray]:
    """(E⁺, E⁻) at the inner port of every block and then at the outer port of the last."""
    waves = [outermost]
    for factor, extra in zip(factors[::-1], added[::-1], strict=True):
        waves.append((factor @ waves[-1] if factor.ndim == 2 else left_times(factor, waves[-1])) + extra)
    return waves[::-1]
