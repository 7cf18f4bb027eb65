"""The units that values are shown in. Inside, everything stays normalised."""

from typing import Any, NamedTuple

from workbench.model import ETA0, Design
from workbench.model.sheet import lossless_unit

SYSTEMS = {"normalised": "λ, η₀Y, Z/η₀", "SI": "mm, mS, Ω"}


class Unit(NamedTuple):
    """Shown value = `scale` × stored value."""

    scale: float
    symbol: str

    def stored(self, shown: Any) -> Any:
        """The value that is shown as `shown`. Dividing by 1e-9 would make 8 GHz into 7999999999.999999 Hz."""
        return shown / self.scale if self.scale >= 1 else shown * float(f"{1 / self.scale:.15g}")

    def after(self, label: str) -> str:
        """Such as "Pitch (mm)"."""
        return f"{label} ({self.symbol})" if self.symbol else label


DEGREES = Unit(57.29577951308232, "°")
GIGAHERTZ = Unit(1e-9, "GHz")
PERCENT = Unit(100.0, "%")
PLAIN = Unit(1.0, "")
WAVELENGTHS = Unit(1.0, "λ")


def length_unit(design: Design, system: str) -> Unit:
    return Unit(1e3 * design.wavelength, "mm") if system == "SI" else WAVELENGTHS


def sheet_unit(kind: str, system: str) -> Unit:
    if system != "SI" or kind == "magnetoelectric":
        return PLAIN
    return Unit(1e3 / ETA0, "mS") if kind == "electric" else Unit(ETA0, "Ω")


# Each kind's reactive and lossy part: (name, SI symbol, normalised symbol).
_PARTS = {
    "electric": (("susceptance", "B", "η₀B"), ("conductance", "G", "η₀G")),
    "magnetic": (("reactance", "X", "X/η₀"), ("resistance", "R", "R/η₀")),
    "magnetoelectric": (("coupling", "Re χ", "Re χ"), ("coupling loss", "Im χ", "Im χ")),
}
COMPONENTS = [(kind, lossy) for kind in _PARTS for lossy in (False, True)]


def component_name(kind: str, lossy: bool) -> str:
    return _PARTS[kind][lossy][0]


def component_symbol(kind: str, lossy: bool, system: str) -> str:
    """Such as "η₀B" or "B (mS)"."""
    _, si, normalised = _PARTS[kind][lossy]
    symbol = sheet_unit(kind, system).symbol
    return f"{si} ({symbol})" if symbol else normalised


def component_axis(kind: str, lossy: bool) -> complex:
    """1 if the component is a profile's real part, j if it is the imaginary."""
    return 1j / lossless_unit(kind) if lossy else lossless_unit(kind)
