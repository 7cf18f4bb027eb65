"""Printed rings solved by the fast model, which keeps up with a slider."""

from dataclasses import dataclass, fields
from functools import cached_property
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
        """The fast model of `ring`, corrected by the copper of any `reference`."""
        return cls(**_arguments(ring), reference=None if reference is None else _plain(reference))

    @cached_property
    def copper(self) -> PrintedRing:
        """The ring that this stands for."""
        return _plain(self)

    def rotated(self, angle: float) -> "FastRing":
        return FastRing.of(
            self.copper.rotated(angle), None if self.reference is None else self.reference.rotated(angle)
        )


def _plain(ring: PrintedRing) -> PrintedRing:
    return ring if type(ring) is PrintedRing else PrintedRing(**_arguments(ring))


def _arguments(ring: PrintedRing) -> dict:
    return {field.name: getattr(ring, field.name) for field in fields(PrintedRing)}
