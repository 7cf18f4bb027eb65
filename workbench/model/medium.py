"""What fills a layer."""

import cmath
import enum
from dataclasses import dataclass

from workbench.model import checks
from workbench.model.errors import DesignError
from workbench.model.limits import MAX_MAGNITUDE


@dataclass(frozen=True)
class Medium:
    """What fills a layer. Loss is a negative imaginary part.

    Args:
        eps: The relative permittivity ε, which has no unit.
        mu: The relative permeability μ, which has no unit.
    """

    eps: complex = 1
    mu: complex = 1

    def __post_init__(self) -> None:
        for name in ("eps", "mu"):
            value = checks.complex_number(name, getattr(self, name))
            if abs(value) < 1 / MAX_MAGNITUDE:
                raise DesignError(
                    f"{name} is {abs(value):g}: no wave exists where it is zero; give a small value such as 1e-6."
                )
            object.__setattr__(self, name, value)

    @property
    def index(self) -> complex:
        """√(εμ), on the branch where a passive medium makes an outgoing wave decay."""
        return _root(self.eps) * _root(self.mu)

    @property
    def is_lossless(self) -> bool:
        """True when ε and μ are real."""
        return self.eps.imag == 0 and self.mu.imag == 0

    @property
    def has_gain(self) -> bool:
        """True when ε or μ has a positive imaginary part."""
        return self.eps.imag > 0 or self.mu.imag > 0


def _root(value: complex) -> complex:
    """The square root cut along +j, so that it is continuous through every passive value."""
    root = cmath.sqrt(value)
    return -root if value.real < 0 and root.imag > 0 else root


class Conductor(enum.Enum):
    """The type of `PEC`, a perfectly conducting core."""

    PEC = "PEC"

    def __repr__(self) -> str:
        return "PEC"


PEC = Conductor.PEC
