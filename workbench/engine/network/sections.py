"""The part of a design that lies between two reference circles."""

from dataclasses import dataclass

from workbench.engine.network.ports import ReferenceCircle
from workbench.engine.stack import Geometry
from workbench.model import PEC, Design, DesignError, Sheet, checks
from workbench.model.design import as_design
from workbench.model.limits import MAX_RADIUS, MIN_RADIUS
from workbench.model.sources import occupied_radii


@dataclass(frozen=True)
class Section:
    """The sheets and media of `design`, with ports at the radii `inner`, in its first layer, and `outer`, in its last.

    `s_matrix`, `wave_matrix` and `abcd_matrix` take one in place of a design.
    """

    design: Design
    inner: float
    outer: float

    @property
    def ports(self) -> tuple[ReferenceCircle, ReferenceCircle]:
        media, common = self.design.media, (self.design.polarization, self.design.frequency)
        return ReferenceCircle(self.inner, media[0], *common), ReferenceCircle(self.outer, media[-1], *common)


def as_section(value: Design | Section) -> Section:
    """A section as it is, and a design as the run from just inside its first sheet to just outside its last."""
    if isinstance(value, Section):
        return value
    return layers(value, 0, len(_with_sheets(value).sheets))


def layers(design: Design, first: int, last: int) -> Section:
    """The run from the outer edge of layer `first` to the inner edge of layer `last`, with the sheets there.

    Args:
        design: The whole design.
        first: The inner layer, counted from 0 at the core.
        last: The outer layer.
    """
    count = len(_with_sheets(design).sheets)
    first = checks.whole_number("first", first, 0, count - 1)
    last = checks.whole_number("last", last, first + 1, count)
    return _cut(design, first, last, design.radii[first], design.radii[last - 1])


def sheet(design: Design, index: int) -> Section:
    """One sheet, from its inner face to its outer, with the change of medium there: (56).

    Args:
        design: The whole design.
        index: Which sheet, counted from 0.
    """
    count = len(_with_sheets(design).sheets)
    index = checks.whole_number("sheet index", index, -count, count - 1) % count
    return layers(design, index, index + 1)


def interface(design: Design, index: int) -> Section:
    """The change of medium at sheet `index`, without the sheet's profiles: (38).

    Args:
        design: The whole design.
        index: Which sheet, counted from 0.
    """
    coated = sheet(design, index)
    return Section(coated.design.replace(sheets=[Sheet(coated.inner)]), coated.inner, coated.outer)


def spacer(design: Design, layer: int) -> Section:
    """The dielectric between sheets `layer` − 1 and `layer`, without either: (32).

    Args:
        design: The whole design.
        layer: Which layer, counted from 0 at the core.
    """
    count = len(as_design(design).sheets)
    if count < 2:
        raise DesignError("the design has no spacer, which takes two sheets: use between(design, inner, outer).")
    layer = checks.whole_number("layer", layer, 1, count - 1)
    return _cut(design, layer, layer, design.radii[layer - 1], design.radii[layer])


def between(design: Design, inner: float, outer: float) -> Section:
    """Everything from radius `inner` to radius `outer`. A sheet on either circle is included.

    Args:
        design: The whole design.
        inner: In wavelengths, outside any feeds.
        outer: In wavelengths.
    """
    inner, outer = checks.positive_number("inner", inner), checks.positive_number("outer", outer)
    if not MIN_RADIUS <= inner <= outer <= MAX_RADIUS:
        raise DesignError(
            f"inner is {inner:g} and outer is {outer:g}: give {MIN_RADIUS:g} ≤ inner ≤ outer ≤ {MAX_RADIUS:g} λ."
        )
    if inner <= max(occupied_radii(as_design(design), ()), default=0):
        raise DesignError(f"inner is {inner:g}, among the feeds: give a circle outside them all, or use port_matrix.")
    if design.media[0] is PEC and inner < design.radii[0]:
        raise DesignError(f"inner is {inner:g}, within the conducting (PEC) core: give {design.radii[0]:g} or more.")
    return _cut(design, sum(radius < inner for radius in design.radii), design.layer_of(outer), inner, outer)


def building_blocks(design: Design | Section) -> list[Section]:
    """The sheets and spacers, innermost first, whose matrices multiply to that of the whole: (57).

    Args:
        design: A design, or a section of one.
    """
    whole = as_section(design)
    edges, parts = (whole.inner, *whole.design.radii, whole.outer), []
    for layer in range(len(whole.design.media)):
        start, end = edges[layer : layer + 2]
        if layer:
            parts.append(_cut(whole.design, layer - 1, layer, start, start))
        if end > start:
            parts.append(_cut(whole.design, layer, layer, start, end))
    return parts or [whole]


def _with_sheets(design: Design) -> Design:
    if not as_design(design).sheets:
        raise DesignError("the design has no sheet to put ports on: add one, or in Python use network.between.")
    Geometry.of(design).k  # noqa: B018  (refuses a wavenumber that no cylinder function can take)
    return design


def _cut(design: Design, first: int, last: int, inner: float, outer: float) -> Section:
    part = Design(design.sheets[first:last], design.media[first : last + 1], design.polarization, design.frequency)
    return Section(part, inner, outer)
