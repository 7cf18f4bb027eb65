"""Ohmic loss in the copper."""

import numpy as np

from workbench.model import ETA0, Design, DesignError, Profile, checks
from workbench.model.design import as_design
from workbench.model.limits import MAX_K
from workbench.model.profile import AnyProfile
from workbench.model.reshaping import reshaped
from workbench.realization.cells import patterned_sheets, printed_sheets

# A smooth profile's loss is kept to this many times its order K.
_ORDERS_OF_LOSS = 4


def with_loss(design: Design, Q: float | None = None, *, resistance: float = 0.0) -> Design:
    """`design` with ohmic loss added to every ideal electric and magnetic sheet.

    Cells get exactly this. A smooth profile gets its Fourier series up to order 4K, raised if need be so that no
    angle has gain. A printed ring takes its loss from its own `conductivity`.

    Args:
        design: The design, to whose own loss this adds.
        Q: The quality factor of the cells, so that y gains |Im y|/Q, and z likewise.
        resistance: In Ω per square, in series with each electric sheet, so that 1/Y gains it.

    >>> from workbench import Sheet
    >>> round(with_loss(Design([Sheet(1.0, electric=2j)]), Q=100).sheets[0].electric.p0.real, 9)
    0.02
    """
    design, series = as_design(design), checks.non_negative("resistance", resistance) / ETA0
    damping = 0.0 if Q is None else 1 / checks.positive_number("Q", Q)
    if (damping or series) and printed_sheets(design) and not patterned_sheets(design):
        raise DesignError(
            f"{'Q' if damping else 'resistance'} is for ideal sheets, and the design is printed: its loss comes from "
            "the conductivity of its rings and the loss tangent of its boards."
        )
    for index, sheet in enumerate(design.sheets):
        for kind, profile, r in (
            ("electric", sheet.profiles.get("electric"), series),
            ("magnetic", sheet.magnetic, 0.0),
        ):
            if profile and (damping or r):
                design = design.with_sheet(index, **{kind: _lossy(profile, damping, r)})
    return design


def _lossy(profile: AnyProfile, damping: float, series: float) -> AnyProfile:
    def rule(y: np.ndarray) -> np.ndarray:
        damped = y + damping * np.abs(y.imag)
        return damped / (1 + series * damped)

    lossy = reshaped(profile, rule, min(_ORDERS_OF_LOSS * getattr(profile, "K", 0), MAX_K))
    if not isinstance(lossy, Profile):
        return lossy
    # Sixteen times the usual samples, so that the dip between two of them is far below the loss itself.
    lowest, before = (p.with_order(min(16 * lossy.K, MAX_K)).samples().real.min() for p in (lossy, profile))  # type: ignore[union-attr]
    # A susceptance that keeps its sign has a loss of its own order, and the rest of the series is rounding.
    sizes = np.abs(lossy.q) + np.abs(lossy.r)
    order = np.flatnonzero(sizes > 1e-14 * np.abs(lossy.coefficients).max()).max(initial=-1) + 1
    raised = Profile(lossy.p0 + max(min(before, 0) - lowest, 0), lossy.q, lossy.r)
    return raised.with_order(max(order, getattr(profile, "K", 0)))
