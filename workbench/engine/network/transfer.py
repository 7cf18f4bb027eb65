"""Plain wave and ABCD matrices of the building blocks, and their products: section III of the paper."""

import numpy as np
from scipy.linalg import toeplitz

from workbench.engine.coupling import entries
from workbench.engine.network.algebra import divide, right_times, spread
from workbench.engine.network.conversions import abcd_to_wave
from workbench.engine.network.ports import CircleWaves, to_tangential, waves_of
from workbench.engine.network.sections import Section, building_blocks
from workbench.model import DesignError, Sheet


def port_tables(section: Section, M: int) -> tuple[CircleWaves, CircleWaves]:
    """The waves at the inner and the outer port."""
    inner, outer = section.ports
    return waves_of(inner, M), waves_of(outer, M)


def jump_matrix(sheet: Sheet, polarization: str, M: int, basis: np.ndarray) -> np.ndarray:
    """Q in [x] = Q x̄, where x is `basis` @ (u, w). Each profile enters as its Toeplitz matrix, as in (55)."""
    if sheet.ring is not None:
        raise DesignError(
            f"the sheet at radius {sheet.radius:g} λ is a PrintedRing, and network matrices are of ideal sheets: use "
            "solve or port_matrix."
        )
    n, inverse = 2 * M + 1, np.linalg.inv(basis)
    jump = np.zeros((2, n, 2, n), complex)
    for kind, profile in sheet.profiles.items():
        harmonics = profile.harmonics(2 * M)
        mixing = toeplitz(harmonics[2 * M :], harmonics[2 * M :: -1])
        for current, field, sign in entries(polarization, kind):
            weights = sign * np.outer(basis[:, 1 - current], inverse[field])
            for row, column in zip(*np.nonzero(weights), strict=True):
                jump[row, :, column] += weights[row, column] * mixing
    return jump.reshape(2 * n, 2 * n)


def sheet_abcd(block: Section, M: int) -> np.ndarray:
    """(I + Q/2)⁻¹(I − Q/2), which for an electric sheet is (47), (49) and (55)."""
    (sheet,), polarization = block.design.sheets, block.design.polarization
    jump = jump_matrix(sheet, polarization, M, to_tangential(polarization))
    identity = np.eye(len(jump))
    if not sheet.magnetoelectric and not (sheet.electric and sheet.magnetic):
        return identity - jump  # Q² = 0
    abcd = divide(identity + jump / 2, identity - jump / 2)
    if np.isnan(abcd).any():
        raise DesignError(
            f"the sheet at radius {sheet.radius:g} λ is opaque, so it has no ABCD or wave matrix: use s_matrix, "
            'or solve with method="stable".'
        )
    return abcd


def spacer_abcd(block: Section, M: int) -> np.ndarray:
    """Per mode. It is built from J and H⁽²⁾, since (29) would cancel for m > kρ."""
    inner, outer = port_tables(block, M)
    change = outer.face.log_h - inner.face.log_h
    carried = inner.standing_and_outgoing * np.exp([change, -change])
    (a, b), (c, d) = outer.standing_and_outgoing
    return np.einsum("ijm,jkm->ikm", carried, np.array([[d, -b], [-c, a]]) / (a * d - b * c))


def block_wave(block: Section, M: int) -> np.ndarray:
    """The wave matrix of a sheet (56), full, or of a spacer (32), per mode."""
    inner, outer = port_tables(block, M)
    if block.design.sheets:
        return abcd_to_wave(sheet_abcd(block, M), inner, outer)
    outward, inward = np.exp(inner.log_outward - outer.log_outward), np.exp(inner.log_inward - outer.log_inward)
    return np.array([[outward, np.zeros_like(outward)], [np.zeros_like(inward), inward]])


def product(factors: list[np.ndarray]) -> np.ndarray:
    """The full product of full and per-mode matrices, in order: (57)."""
    total = factors[0] if factors[0].ndim == 2 else spread(factors[0])
    for factor in factors[1:]:
        total = total @ factor if factor.ndim == 2 else right_times(total, factor)
    return total


def section_wave(section: Section, M: int) -> np.ndarray:
    """The wave matrix of any section."""
    return product([block_wave(block, M) for block in building_blocks(section)])


def section_abcd(section: Section, M: int) -> np.ndarray:
    """The ABCD matrix of any section."""
    return product([(sheet_abcd if b.design.sheets else spacer_abcd)(b, M) for b in building_blocks(section)])
