"""The feeds of a design as scatterers in the unbounded core, and the waves that they send out.

About each pin the axial field is Σ (c_n J_n(kr) + s_n H_n⁽²⁾(kr)) e^{−jnθ}. The lowest orders see the junction, and the
rest a plain post. To stay in range, what *arrives* is kept as c_n/H_|n|⁽²⁾(ka) and the *strength* as
s_n·H_|n|⁽²⁾(ka), in one vector over (feed, order). The wave that a `Port` launches is an `Emitter`, and no part of s.
"""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from workbench.engine.cylinder import cylinder, hankel, parity
from workbench.engine.feeds.junction import APERTURE_ORDERS, junction_of
from workbench.engine.incident import Emitter, Wave, translated
from workbench.engine.stack import Geometry
from workbench.model import Design
from workbench.support.blas import single_threaded

# Orders are kept until a source on the very rim of the aperture would scatter this little into the next.
_NEGLIGIBLE = 1e-9
_MOST_ORDERS = 32
_MAX_LOG = 250
_OPEN_ORDERS = np.arange(-APERTURE_ORDERS, APERTURE_ORDERS + 1)


class Pin(NamedTuple):
    """One feed at `centre`, x + jy, in a core of wavenumber `k`. Its two radii are in wavelengths."""

    centre: complex
    radius: float
    shield: float
    k: complex

    def shapes(self, x: np.ndarray, y: np.ndarray, highest: int) -> Iterator[tuple[int, np.ndarray]]:
        """Each order n up to ±`highest`, with H_n⁽²⁾(kr)e^{−jnθ}. Within the pin, r is taken as its radius."""
        offset = x + 1j * y - self.centre
        argument, turn = self.k * np.maximum(np.abs(offset), self.radius), np.exp(-1j * np.angle(offset))
        previous, this, turned = hankel(0, argument), hankel(1, argument), turn
        yield 0, previous
        for n in range(1, highest + 1):
            yield n, this * turned
            yield -n, (-1) ** n * this * turned.conj()
            previous, this, turned = this, 2 * n / argument * this - previous, turned * turn

    def aperture(self, x: np.ndarray, y: np.ndarray, on_pin: np.ndarray) -> np.ndarray:
        """The field with the orders `on_pin` at the pin, which falls as the cable's potential to 0 at the shield."""
        offset = x + 1j * y - self.centre
        field, over = np.zeros(offset.shape, complex), np.abs(offset) < self.shield
        fading = np.log(np.maximum(np.abs(offset[over]), self.radius) / self.shield) / np.log(self.radius / self.shield)
        field[over] = fading * (np.exp(-1j * np.outer(np.angle(offset[over]), _OPEN_ORDERS)) @ on_pin)
        return field

    def covers(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """True inside the metal."""
        return np.abs(x + 1j * y - self.centre) < self.radius * (1 - 1e-12)


class Pins:
    """All that is known of a design's feeds without its sheets. Arrays are (feed, order) or flat."""

    def __init__(self, design: Design) -> None:
        k, per_mm = Geometry.of(design).k[0], 1e-3 / design.wavelength
        self.feeds, self.k = design.feeds, k
        self.pins = [
            Pin(complex(*f.position), f.pin_radius_mm * per_mm, f.shield_radius_mm * per_mm, k) for f in design.feeds
        ]
        self.junctions = [junction_of(design, index) for index in range(len(design.feeds))]
        self.centres = np.array([pin.centre for pin in self.pins])
        on_pin = cylinder(_MOST_ORDERS, k * np.array([pin.radius for pin in self.pins]))
        on_rim = cylinder(_MOST_ORDERS, k * np.array([pin.shield for pin in self.pins]))
        at_rim = np.abs(np.exp(on_rim.log_h - on_pin.log_h))
        matters = (np.abs(on_pin.j_value) * at_rim**2 > _NEGLIGIBLE) & (on_pin.log_h.real < _MAX_LOG)
        highest = int(np.flatnonzero(matters.any(axis=1)).max(initial=APERTURE_ORDERS))
        self.orders = np.arange(-highest, highest + 1)
        self.log_scale = on_pin.log_h[np.abs(self.orders)].T
        self.monopoles = highest + self.orders.size * np.arange(len(self.pins))
        # Where the limit cuts the orders short, the last one's field at the rim per unit strength; otherwise zero.
        self.tail = at_rim[highest] * (highest == _MOST_ORDERS)

        scale = np.exp(on_pin.log_h[0])
        self._open = self.monopoles[:, None] + _OPEN_ORDERS
        self._post = -on_pin.j_value[np.abs(self.orders)].T.ravel()
        self.scattering = self._post.copy()
        by_order = np.array([junction.scattering for junction in self.junctions])[:, np.abs(_OPEN_ORDERS)]
        self.scattering[self._open] = by_order * np.exp(2 * self.log_scale.ravel()[self._open])
        self.pickup = [junction.pickup for junction in self.junctions] * scale
        self._launch = [junction.launch for junction in self.junctions] * scale
        self._reflection = np.array([junction.reflection for junction in self.junctions])

    @cached_property
    def mutual(self) -> np.ndarray:
        """What arrives at each feed per unit strength of the others, by Graf's theorem."""
        count, size = self.log_scale.shape
        table = np.zeros((count, size, count, size), complex)
        to, by = np.nonzero(~np.eye(count, dtype=bool))
        offset, steps = self.centres[to] - self.centres[by], self.orders - self.orders[:, None]
        log_h = cylinder(size - 1, self.k * np.abs(offset)).log_h.T[:, np.abs(steps)]
        logs = log_h - self.log_scale[to, :, None] - self.log_scale[by, None]
        table[to, :, by] = parity(steps) * np.exp(logs - 1j * steps * np.angle(offset)[:, None, None])
        return table.reshape(count * size, -1)

    def multiple_scattering(self, echo: np.ndarray | float = 0.0) -> np.ndarray:
        """From what arrives from elsewhere to all that arrives, given what else the strengths `echo` to the feeds."""
        with single_threaded():
            return np.linalg.inv(np.eye(self.scattering.size) - (self.mutual + echo) * self.scattering)

    @cached_property
    def among_themselves(self) -> np.ndarray:
        """`multiple_scattering` with no echo."""
        return self.multiple_scattering()

    def state_under(self, emitters: tuple[Emitter, ...], standing: np.ndarray | float) -> "FeedState":
        """The feeds under the `emitters` of the core, where `standing` arrives from the sheets."""
        direct, driven = direct_waves(self, emitters)
        arrived = self.among_themselves @ (direct + standing)
        strengths, monopoles = self.scattering * arrived, arrived[self.monopoles]
        on_pin = (strengths - self._post * arrived)[self._open] * parity(_OPEN_ORDERS)
        on_pin[:, APERTURE_ORDERS] += self._launch * driven
        strengths = strengths.reshape(self.log_scale.shape)
        error = np.abs(strengths[:, [0, -1]] * self.tail[:, None]).max() / (
            np.abs([*strengths.flat, *on_pin.flat]).max() or 1
        )
        return FeedState(self, strengths, on_pin, driven, self._reflection * driven + self.pickup * monopoles, error)


_pins = lru_cache(maxsize=128)(lambda *values: Pins(Design((), *values)))


def pins_of(design: Design) -> Pins | None:
    """The feeds of `design`, shared with every design that differs only in its sheets; None if it has none."""
    return _pins(design.media[:1], "TM", design.frequency, design.feeds, design.height_mm) if design.feeds else None


@lru_cache(maxsize=256)
def direct_waves(pins: Pins, emitters: tuple[Emitter, ...]) -> tuple[np.ndarray, np.ndarray]:
    """What arrives at the pins straight from the `emitters` of the core, and the power wave on each cable."""
    arrived, driven = np.zeros(pins.log_scale.shape, complex), np.zeros(len(pins.pins), complex)
    for emitter in emitters:
        others = np.arange(driven.size) != emitter.source.feed
        driven[~others] += emitter.source.amplitude
        x, y = pins.centres[others].real, pins.centres[others].imag
        # Lowering every order by n leaves c_n as the only term at the centre.
        arrived[others] += np.transpose([emitter.axial(x, y, -n) for n in pins.orders.tolist()])
    return (arrived * np.exp(-pins.log_scale)).ravel(), driven


@lru_cache(maxsize=64)
def about_axis(pins: Pins, M: int, regular: bool) -> Wave:
    """Unit strengths as `translated` gives them. The factors are (feed, mode, order) and the logs (feed, mode)."""
    waves = [translated(pins.k, feed.rho, feed.phi, pins.orders.tolist(), M, regular) for feed in pins.feeds]
    factors, logs = (np.array(part) for part in zip(*waves, strict=True))
    # A feed on the axis has no high modes at all, and their scale must not overflow.
    logs = np.where(factors == 0, -1e9, logs - pins.log_scale[:, None])
    largest = logs.real.max(axis=2)
    return Wave(factors * np.exp(logs - largest[..., None]), largest)


class FeedState(NamedTuple):
    """The feeds of a solved problem. `arriving` and `returned` are the power waves on the cables, in √W.

    `on_pin` is what the waves outside each aperture would leave on its pin, by order. `error` is that of the
    orders kept.
    """

    pins: Pins
    strengths: np.ndarray
    on_pin: np.ndarray
    arriving: np.ndarray
    returned: np.ndarray
    error: float

    @property
    def amplitudes(self) -> np.ndarray:
        """s_n itself: (feed, order)."""
        return self.strengths * np.exp(-self.pins.log_scale)

    def about_axis(self, M: int, regular: bool) -> Wave:
        """What each feed scatters, as J_|m| nearer the axis than it or else as H_|m|⁽²⁾ beyond: (feed, mode)."""
        factors, logs = about_axis(self.pins, M, regular)
        return Wave((factors @ self.strengths[..., None])[..., 0], logs)

    def field(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The scattered axial field in the core, and its derivatives by x and by y: (3, point).

        Over an aperture the field varies along z. There the axial field is brought smoothly to zero on the pin.
        """
        highest, shifted = int(self.pins.orders[-1]), np.zeros((3, x.size), complex)
        for pin, amplitudes, on_pin in zip(self.pins.pins, self.amplitudes, self.on_pin, strict=True):
            padded = np.pad(amplitudes, 2)
            for n, shape in pin.shapes(x, y, highest + 1):
                shifted += padded[highest + 1 + n : highest + 4 + n, None] * shape
            shifted[1] -= pin.aperture(x, y, on_pin)
        above, axial, below = shifted
        return np.array([axial, self.pins.k / 2 * (below - above), self.pins.k / 2j * (below + above)])
