"""Printed rings solved by the fast model, which keeps up with a slider."""

from dataclasses import dataclass, fields
from typing import ClassVar

from workbench.model.printed import PrintedRing


@dataclass(frozen=True)
class FastRing(PrintedRing):
    """The same copper, solved as a smooth sheet whose admittance falls with the order.

    What that model gets wrong for `reference`, a ring at the same radius, is measured on its copper and put right.
    """

    reference: PrintedRing | None = None

    sheet_model: ClassVar[str] = "fast model"

    @classmethod
    def of(cls, ring: PrintedRing, reference: PrintedRing | None = None) -> "FastRing":
        return cls(**_arguments(ring), reference=reference and PrintedRing(**_arguments(reference)))

    @property
    def copper(self) -> PrintedRing:
        """The ring that this stands for."""
        return PrintedRing(**_arguments(self))

    def rotated(self, angle: float) -> "FastRing":
        return FastRing.of(self.copper.rotated(angle), self.reference and self.reference.rotated(angle))


def _arguments(ring: PrintedRing) -> dict:
    return {field.name: getattr(ring, field.name) for field in fields(PrintedRing)}
