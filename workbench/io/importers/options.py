"""What a caller says about a table that the table does not say itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from workbench.model import DesignError, checks

# The arguments of `extract_admittance` that say how a cell lay between its ports.
_SETTING = ("reference", "radius_mm", "distances_mm", "substrate", "side", "medium", "polarization")


@dataclass(frozen=True)
class ReadOptions:
    """The arguments of `read_profiles` and `read_cell_table` that say how to understand a table."""

    K: int | None = None
    unit: str | None = None
    angle_unit: str | None = None
    quantity: str | None = None
    kind: str = "electric"
    columns: Sequence[str | int] | None = None
    conjugate: bool = False
    curve: str | int | None = None
    frequency: float | None = None
    setting: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in self.setting.keys() - set(_SETTING):
            raise DesignError(f"there is no argument {name!r}: those for S-parameters are {', '.join(_SETTING)}.")
        if self.frequency is not None:
            object.__setattr__(self, "frequency", checks.positive_number("frequency", self.frequency))
