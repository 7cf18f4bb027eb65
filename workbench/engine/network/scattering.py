"""The S matrix in a form that holds at any M.

The layers are joined by star products in the waves J and H⁽²⁾, each scaled by H⁽²⁾ at its own radius. Those two
stay distinct at every order, and both shrink in crossing a layer. Only the two ports see H⁽¹⁾.
"""

from functools import reduce

import numpy as np

from workbench.engine.network.algebra import divide, quarters, right_times, spread, star
from workbench.engine.network.conversions import shorted
from workbench.engine.network.ports import CircleWaves
from workbench.engine.network.sections import Section, building_blocks
from workbench.engine.network.transfer import jump_matrix, port_tables
from workbench.engine.stack import U


def section_s(section: Section, M: int) -> np.ndarray:
    """The S matrix (9) of any section."""
    inner, outer = port_tables(section, M)
    # A sheet that changes nothing is left out, or its high orders would underflow on their way to the next one.
    sheets = [block for block in building_blocks(section) if _scatters(block)]
    if not sheets:
        outward = np.exp(outer.log_c + outer.log_outward - inner.log_c - inner.log_outward)
        inward = np.exp(inner.log_c + inner.log_inward - outer.log_c - outer.log_inward)
        return spread(np.array([[np.zeros_like(inward), inward], [outward, np.zeros_like(inward)]]))
    first, last = port_tables(sheets[0], M)[0].face.log_h, port_tables(sheets[-1], M)[1].face.log_h
    pieces = (_layer_and_sheet(sheets[i - 1] if i else None, block, M) for i, block in enumerate(sheets))
    return _at_ports(reduce(star, pieces), inner, first, outer, last)


def _scatters(block: Section) -> bool:
    design = block.design
    return design.media[0] != design.media[-1] or any(any(sheet.parts.values()) for sheet in design.sheets)


def _layer_and_sheet(previous: Section | None, block: Section, M: int) -> np.ndarray:
    """From (H⁽²⁾ inside, J outside) to (J inside, H⁽²⁾ outside), where inside starts at the `previous` sheet."""
    (inside, outside), polarization, n = port_tables(block, M), block.design.polarization, 2 * M + 1
    j_in, h_in, j_out, h_out = (pair.T for pair in (*inside.face[:2], *outside.face[:2]))
    if inside.port.is_short:
        j_in, h_in = np.ones_like(j_in), np.zeros_like(h_in)
        j_in[U if polarization == "TM" else 1 - U] = 0
    jump = jump_matrix(block.design.sheets[0], polarization, M, np.eye(2))

    def mismatch(inner_field: np.ndarray, outer_field: np.ndarray) -> np.ndarray:
        """Q x̄ − [x] of two fields, per mode."""
        return spread(inner_field - outer_field) + right_times(jump, (inner_field + outer_field) / 2)

    # The unknowns are what the sheet adds to waves that pass straight through, so a weak sheet keeps its digits.
    nothing = np.zeros_like(j_in)
    added = mismatch(np.stack([j_in, nothing], axis=1), np.stack([nothing, h_out], axis=1))
    passing = mismatch(np.stack([h_in, j_in], axis=1), np.stack([h_out, j_out], axis=1))
    rows = 1 / np.abs(added).max(axis=1, keepdims=True)
    response = np.roll(np.eye(2 * n), n, axis=0) - divide(rows * added, rows * passing)
    if previous is not None:
        shrink = np.exp(inside.face.log_h - port_tables(previous, M)[1].face.log_h)
        response[:n] *= shrink[:, None]
        response[:, :n] *= shrink
    return response


def _at_ports(
    response: np.ndarray, inner: CircleWaves, first: np.ndarray, outer: CircleWaves, last: np.ndarray
) -> np.ndarray:
    """Change to power waves. `first` and `last` are log H⁽²⁾ where `response` begins and ends.

    aH⁽²⁾ + βJ has α⁻ = σβ/2 and α⁺ = a + α⁻. Exponents are summed first, since each alone can overflow.
    """
    r11, r12, r21, r22 = quarters(response)
    n = len(r11)
    log_a1, log_b1 = inner.log_c + inner.log_outward, inner.log_c + inner.log_inward
    log_a2, log_b2 = outer.log_c + outer.log_inward, outer.log_c + outer.log_outward
    arriving, leaving = 2 * outer.sigma * np.exp(-last - log_a2), np.exp(log_b2 - last)[:, None]
    through_axis = np.diag(np.exp(log_b2 - log_a2))
    if inner.port.is_short:
        return shorted(leaving * r22 * arriving + through_axis)

    # In the core α⁺ is given and a is not, so solve for a.
    scale = np.maximum(-2 * first.real, 0)
    half = inner.sigma / 2 * np.exp(-scale)[:, None]
    given = np.hstack([np.diag(np.exp(-first - log_a1 - scale)), -half * r12 * arriving])
    outgoing = divide(np.diag(np.exp(-2 * first - scale)) + half * r11, given)

    standing, transmitted = r11 @ outgoing, r21 @ outgoing
    standing[:, n:] += r12 * arriving
    transmitted[:, n:] += r22 * arriving
    s = np.vstack([standing, leaving * transmitted])
    s[n:, n:] += through_axis
    # α⁻ is both σβ/2 and α⁺ − a. The first cancels where H⁽²⁾ is large, and the second where it is small.
    small, large = np.flatnonzero(first.real <= 0), np.flatnonzero(first.real > 0)
    s[small] *= inner.sigma / 2 * np.exp((log_b1 + first)[small, None])
    s[large] = -np.exp((log_b1 - first)[large, None]) * outgoing[large]
    s[large, large] += np.exp((log_b1 - log_a1)[large])
    return s
