"""How a result is looked at."""

from dataclasses import dataclass, fields

from workbench.engine.fields import PARTS
from workbench.model import Design, checks
from workbench.plotting.quantities import QUANTITIES
from workbench.realization.substrate import wavelength_mm

VIEWS = ("field", "far field", "modes", "S matrix", "power")

_CHOICES = {"view": VIEWS, "quantity": QUANTITIES, "part": PARTS, "length_unit": ("wavelength", "mm")}


@dataclass(frozen=True)
class Display:
    """The arguments of `plot_result` that choose what it shows, checked."""

    view: str
    quantity: str
    part: str
    phase: float
    extent: float
    contrast: float
    line_angle: float
    line_offset: float
    length_unit: str
    polar: bool
    between_cables: bool

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            object.__setattr__(self, name, checks.one_of(name, getattr(self, name), choices))
        for name in ("phase", "contrast", "line_angle", "line_offset"):
            object.__setattr__(self, name, checks.real_number(name, getattr(self, name)))
        object.__setattr__(self, "extent", checks.positive_number("extent", self.extent))

    def length(self, design: Design) -> tuple[float, str]:
        """How many of the axes' units a wavelength holds, and their symbol."""
        return (wavelength_mm(design), "mm") if self.length_unit == "mm" else (1.0, "λ")


VIEW_OPTIONS = tuple(field.name for field in fields(Display))
