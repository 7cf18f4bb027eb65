"""The board that a sheet is printed on."""

from dataclasses import dataclass

from workbench.model import PEC, Design, DesignError, Medium, Sheet, checks
from workbench.model.design import as_design
from workbench.model.limits import MAX_SHEETS

SIDES = ("inside", "outside")


@dataclass(frozen=True)
class Substrate:
    """A laminate, of relative permittivity `eps`·(1 − j·`loss_tangent`).

    Args:
        thickness_mm: Without its copper, in mm.
        eps: The relative permittivity to design with.
        loss_tangent: tan δ.
    """

    thickness_mm: float
    eps: float
    loss_tangent: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "thickness_mm", checks.positive_number("thickness_mm", self.thickness_mm))
        object.__setattr__(self, "eps", checks.positive_number("eps", self.eps))
        object.__setattr__(self, "loss_tangent", checks.non_negative("loss_tangent", self.loss_tangent))

    @property
    def medium(self) -> Medium:
        """What fills its layer."""
        return Medium(eps=complex(self.eps, -self.eps * self.loss_tangent))


# Rogers RO4003C, 0.008 inch, at 10 GHz. 3.55 is the permittivity to design with; 3.38 is the stripline test's.
RO4003C = Substrate(thickness_mm=0.203, eps=3.55, loss_tangent=0.0027)


def as_substrate(value: Substrate) -> Substrate:
    """`value` if it is a substrate."""
    if not isinstance(value, Substrate):
        raise DesignError(f"substrate is {checks.shown(value)}: give a Substrate, such as RO4003C.")
    return value


def wavelength_mm(design: Design) -> float:
    """The free-space wavelength, in millimetres."""
    return 1e3 * design.wavelength


def with_substrate(design: Design, substrate: Substrate = RO4003C, side: str = "inside") -> Design:
    """`design` with a layer of `substrate` against the `side` face of every sheet that is not bare.

    The sheets keep their radii. Each layer takes its room from the spacer and ends at a new bare interface, so the
    indices of the sheets change. Printed rings keep their copper, whose susceptance the board raises.

    Args:
        design: A design with no boards yet.
        substrate: The laminate.
        side: Where the board lies, "inside" or "outside" its sheet.

    >>> [round(radius, 4) for radius in with_substrate(Design([Sheet(1.0, electric=1j)])).radii]
    [0.9932, 1.0]
    """
    design, substrate, side = as_design(design), as_substrate(substrate), checks.one_of("side", side, SIDES)
    thickness, edges = substrate.thickness_mm / wavelength_mm(design), (0.0, *design.radii, float("inf"))
    sheets, media = [], [design.media[0]]
    for index, sheet in enumerate(design.sheets):
        layer, beyond = index + (side == "outside"), design.media[index + 1]
        if not sheet.parts or design.media[layer] is PEC:
            sheets.append(sheet)
            media.append(beyond)
            continue
        if (room := edges[layer + 1] - edges[layer]) <= thickness * (1 + 1e-9):
            raise DesignError(
                f"the substrate is {substrate.thickness_mm:g} mm thick, but the layer {side} sheets[{index}] is only "
                f"{room * wavelength_mm(design):.4g} mm: it may be there already; if not, use a thinner one."
            )
        if sheet.ring is not None:  # it no longer has the admittance that it was cut to
            sheet = sheet.replace(electric=sheet.ring.replace(profile=None))
        if side == "inside":
            sheets += [Sheet(sheet.radius - thickness), sheet]
        else:
            sheets += [sheet, Sheet(sheet.radius + thickness)]
        media += [substrate.medium, beyond]
    if len(sheets) > MAX_SHEETS:
        raise DesignError(f"the substrates make {len(sheets)} interfaces, past the limit of {MAX_SHEETS}.")
    return design.replace(sheets=sheets, media=media)


def height_limit_mm(design: Design) -> float:
    """Half a wavelength in the densest layer, in mm. No wave crosses a metal, however large its index."""
    indices = [medium.index for medium in design.media if isinstance(medium, Medium)]
    return wavelength_mm(design) / 2 / max((abs(n.real) for n in indices if abs(n.imag) < abs(n.real) / 2), default=1)
