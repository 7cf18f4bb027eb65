"""The labelled matrices of a design, or of any section of it.

Each is (row, column), with 2(2M+1) entries a side: two halves, each with modes −M…M ascending. E and H are the
tangential fields in SI, as in the result of `solve`: E_z and H_φ (TM), or E_φ and H_z (TE).
"""

import warnings
from collections.abc import Callable

import numpy as np
import xarray as xr

from workbench.engine.dataset import labels
from workbench.engine.network.accuracy import (
    PrecisionWarning,
    checked_order,
    discrepancy,
    measured_arithmetic,
    warn_if_inaccurate,
)
from workbench.engine.network.algebra import spread
from workbench.engine.network.conversions import abcd_to_s, wave_to_s
from workbench.engine.network.labelled import Network, labelled
from workbench.engine.network.ports import ReferenceCircle, waves_of
from workbench.engine.network.scattering import section_s
from workbench.engine.network.sections import Section, as_section, between, building_blocks
from workbench.engine.network.transfer import port_tables, section_abcd, section_wave
from workbench.model import Design, DesignError, checks
from workbench.model.design import as_design
from workbench.model.limits import MAX_M

_SOUND_S = 1e-9


def s_matrix(design: Design | Section, M: int) -> xr.DataArray:
    """The S matrix (9) between power waves c·E^± just inside the first sheet and just outside the last.

    Rows are the waves that leave and columns those that arrive, labelled "inner −M"…"outer M" and also by
    `row_side`, `row_mode`, `column_side` and `column_mode`. It is accurate at any M. A conducting core shorts the
    inner port: S₁₁ = −I and S₂₁ = S₁₂ = 0. Feeds stand inside the inner port, so they are no part of this network:
    `port_matrix` gives the S matrix of their cables.

    Args:
        design: A design of ideal sheets, or a section of one.
        M: The highest order: modes run from −M to M.

    Examples:
        >>> import workbench as wb
        >>> S = s_matrix(wb.Design([wb.Sheet(1.0, wb.Profile(0.5j, q=[0.3j]))]), M=8)
        >>> S.shape, wb.is_lossless(S)
        ((34, 34), True)
    """
    section, M = as_section(design), checked_order(M, 0)
    with measured_arithmetic():
        s = section_s(section, M)
        # Every design is reciprocal and rounding is not, so the asymmetry measures it.
        error = discrepancy(reciprocal_of(s), s)
    if error > _SOUND_S:
        warnings.warn(
            f"The S matrix at M = {M} is good only to about {error:.0e}: it is that sensitive to rounding of the "
            "design itself. Usual causes: a sharp resonance, or a first sheet that is absent over an arc. Lower M or "
            "add loss.",
            PrecisionWarning,
            stacklevel=2,
        )
    return labelled(Network("S", s, *section.ports, error))


def wave_matrix(design: Design | Section, M: int) -> xr.DataArray:
    """The wave matrix (5), which gives (E⁺, E⁻) at the inner port from those at the outer, by the product (57).

    The halves are "outward" and "inward" (`row_wave`, `column_wave`). For a product, the attribute `error` is how
    far the S matrix it implies is from `s_matrix`; above 1e-10 there is a `PrecisionWarning`.

    Args:
        design: A design of ideal sheets, or a section of one.
        M: The highest order: modes run from −M to M.
    """
    section = as_section(design)
    refuse_short(section.ports[0], "wave matrix")
    return labelled(_checked_product("wave", section, M, section_wave, wave_to_s))


def abcd_matrix(design: Design | Section, M: int) -> xr.DataArray:
    """The ABCD matrix (7), which gives (E, H) at the inner port from those at the outer. B is in Ω and C in S.

    The halves are "E" and "H" (`row_field`, `column_field`). Its accuracy is checked as that of `wave_matrix` is.

    Args:
        design: A design of ideal sheets, or a section of one.
        M: The highest order: modes run from −M to M.
    """
    return labelled(_checked_product("ABCD", as_section(design), M, section_abcd, abcd_to_s))


def t_matrix(design: Design, M: int, radius: float, layer: int | None = None) -> xr.DataArray:
    """The T matrix (24), which gives (E, H) from (E⁺, E⁻) at `radius`.

    Args:
        design: The whole design.
        M: The highest order: modes run from −M to M.
        radius: In wavelengths.
        layer: On a sheet, the layer to take, counted from 0; by default the one outside it.
    """
    port = _port(design, radius, layer)
    return labelled(Network("T", spread(waves_of(port, checked_order(M, 0)).t), port, port))


def port_waves(design: Design, M: int, radius: float, layer: int | None = None) -> xr.Dataset:
    """The wave admittances `Y_plus` and `Y_minus` (23) and the power normalisation `c` (11), (13), by mode.

    In a transparent medium one wave carries |c·E^±|²/2 watts per metre.

    Args:
        design: The whole design.
        M: The highest order: modes run from −M to M.
        radius: In wavelengths.
        layer: On a sheet, the layer to take, counted from 0; by default the one outside it.
    """
    M = checks.whole_number("M", M, 0, MAX_M)
    waves = waves_of(_port(design, radius, layer), M)
    c = np.exp(waves.log_c)
    variables = {
        "Y_plus": ("mode", waves.y_plus.copy(), labels("outward wave admittance", "S")),
        "Y_minus": ("mode", waves.y_minus.copy(), labels("inward wave admittance", "S")),
        "c": ("mode", c.real if waves.port.carries_power else c, labels("power normalisation", "√(S·m)")),
    }
    return xr.Dataset(variables, {"mode": np.arange(-M, M + 1)}, {"radius": waves.port.radius})


def reciprocal_of(s: np.ndarray) -> np.ndarray:
    """The transpose of S with m and −m exchanged, which a reciprocal network leaves unchanged."""
    n = len(s) // 2
    return s.T.reshape(2, n, 2, n)[:, ::-1, :, ::-1].reshape(s.shape)


def refuse_short(port: ReferenceCircle, wanted: str) -> None:
    """Raise if `port` is on a conductor, through which no wave passes."""
    if port.is_short:
        raise DesignError(
            f"the inner port is on the conducting (PEC) core, which holds no waves, so no {wanted} can be formed: "
            "use s_matrix or abcd_matrix of the design, or a section outside the core."
        )


def _checked_product(
    kind: str, section: Section, M: int, build: Callable[[Section, int], np.ndarray], to_s: Callable[..., np.ndarray]
) -> Network:
    M = checked_order(M, len(section.design.sheets))
    with measured_arithmetic():
        values = build(section, M)
        error = 0.0 if np.isfinite(values).all() else np.inf
        if not error and len(building_blocks(section)) > 1:
            error = discrepancy(to_s(values, *port_tables(section, M)), section_s(section, M))
    measure = "the S matrix it implies is off by"
    warn_if_inaccurate(f"The product of {kind} matrices", measure, error, section.ports[0], M, stacklevel=3)
    return Network(kind, values, *section.ports, error)


def _port(design: Design, radius: float, layer: int | None) -> ReferenceCircle:
    radius = checks.positive_number("radius", radius)
    outermost = as_design(design).layer_of(radius)
    layer = outermost if layer is None else checks.whole_number("layer", layer, 0, len(design.sheets))
    if layer not in (outermost, outermost - (radius in design.radii)):
        raise DesignError(f"radius {radius:g} λ is not in layer {layer}: it is in layer {outermost}.")
    port = between(design, radius, radius).ports[layer == outermost]
    refuse_short(port, "wave admittance")
    return port
