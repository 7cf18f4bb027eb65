"""The part of a solve that the profiles do not touch, kept so that a change of coefficient need not repeat it."""

from functools import cached_property, lru_cache

import numpy as np

from workbench.engine.feeds.feedback import FeedLoop
from workbench.engine.feeds.pins import FeedState, Pins
from workbench.engine.incident import Emitter, Wave, bare_field, on_faces
from workbench.engine.stack import INSIDE, Face, Geometry, Stack, cross, is_worth_keeping, stack_for
from workbench.model import DesignError


class Background:
    """A geometry, its feeds and its sources, for modes −M…M. The tables reach ±`wide`, for the error estimate."""

    def __init__(self, geometry: Geometry, pins: Pins | None, emitters: tuple[Emitter, ...], M: int, wide: int) -> None:
        self.pins, self.emitters, self.M, self.wide = pins, emitters, M, wide
        self.core_emitters = tuple(emitter for emitter in emitters if emitter.layer == 0)
        self.stack: Stack = stack_for(geometry, wide)
        self.kept = slice(wide - M, wide + M + 1)
        self._selected: tuple[tuple[int, ...], np.ndarray, np.ndarray] | None = None

    @cached_property
    def incident(self) -> np.ndarray:
        """`on_faces`, out to ±`wide`."""
        with np.errstate(over="ignore", invalid="ignore"):
            faces = on_faces(self.stack, self.emitters, self.wide)
        if not np.isfinite(faces).all():
            raise DesignError("the source's field overflows at the sheets: lower its mode order or the loss.")
        return faces

    @cached_property
    def green(self) -> np.ndarray:
        """`Stack.green` by mode, out to ±`wide`."""
        return self.stack.green[np.abs(np.arange(-self.wide, self.wide + 1))]

    def green_for(self, channels: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
        """The columns of `green` for these channels; and among those, the same rows for modes −M…M."""
        if (found := self._selected) is None or found[0] != channels:
            columns = self.green[:, :, channels]
            found = self._selected = channels, np.ascontiguousarray(columns), columns[self.kept][:, channels]
        return found[1:]

    @cached_property
    def loop(self) -> FeedLoop | None:
        """How the feeds and the sheets reach each other, if there are both."""
        if self.pins is None or not self.stack.geometry.radii:
            return None
        build = _kept_loop if is_worth_keeping(self.stack.geometry, 4 * self.wide) else FeedLoop
        return build(self.pins, self.stack, self.M, self.wide)

    @cached_property
    def bare_field(self) -> np.ndarray:
        """The mean (u, w) at the sheets when they are bare, out to ±`wide`."""
        mean = bare_field(self.green, self.incident)
        if self.loop is not None:
            mean += self.loop.of_sources(self.core_emitters, mean[:, :2] - self.incident[INSIDE, :, 0])
        return mean

    @cached_property
    def waves(self) -> Face:
        """`Stack.both` by mode."""
        return self.stack.both.for_modes(self.M)

    @cached_property
    def readers(self) -> tuple[np.ndarray, np.ndarray]:
        """What to cross (u, w) with for its J part inside each sheet and its H⁽²⁾ part outside: (mode, sheet, pair)."""
        regular, outgoing, _ = self.waves
        sheets, wronskian = regular.shape[1] // 2, cross(regular, outgoing)[..., None]
        return outgoing[:, :sheets] / wronskian[:, :sheets], -regular[:, sheets:] / wronskian[:, sheets:]

    @cached_property
    def logs(self) -> np.ndarray:
        """The `Wave.log` of J and of H⁽²⁾ in each layer, which makes each of size one where it is largest."""
        log_h = self.waves.log_h.T
        logs, sheets = np.zeros((2, len(log_h) // 2 + 1, log_h.shape[1]), complex), len(log_h) // 2
        logs[0, :-1], logs[1, 1:] = log_h[:sheets], -log_h[sheets:]
        return logs


class Amplitudes:
    """Turns a solution's factors into the whole amplitude of J_|m|, or else of H_|m|⁽²⁾, at some places.

    Each is multiplied by exp(`log`), which is (mode, place) and the same for m and −m.
    """

    def __init__(
        self, background: Background, layers: np.ndarray, radii: np.ndarray, log: np.ndarray, regular: bool
    ) -> None:
        M, self._layers, self._which = background.M, layers, 0 if regular else 1
        half = np.exp(background.logs[self._which, layers, M:] + log[M:].T)
        self._scale = np.concatenate([half[:, :0:-1], half], axis=1)
        self._overflows = not np.isfinite(self._scale).all()
        self._own, self._core = np.zeros_like(self._scale), layers == 0
        if background.pins is not None:
            rho = np.abs(background.pins.centres)[:, None, None]
            self._log, self._reaches = log.T[self._core], (radii[self._core, None] < rho) == regular
        for emitter in background.emitters:
            if (where := (layers == emitter.layer) & ((radii < emitter.rho) == regular)).any():
                self._own[where] += (emitter.regular(M) if regular else emitter.outgoing(M)).scaled(log.T[where])

    def of(self, waves: tuple[Wave, Wave], feeds: FeedState | None) -> np.ndarray:
        """(place, mode). A scale may be infinite where the factor is zero."""
        factor = waves[self._which].factor[self._layers]
        amplitudes = factor * self._scale
        if self._overflows:
            amplitudes[factor == 0] = 0
        amplitudes += self._own
        if feeds is not None and self._reaches.any():
            factors, logs = feeds.about_axis(factor.shape[1] // 2, not self._which)
            amplitudes[self._core] += (
                Wave(factors[:, None] * self._reaches, logs[:, None]).scaled(self._log).sum(axis=0)
            )
        return amplitudes


_kept_background = lru_cache(maxsize=12)(Background)
_kept_loop = lru_cache(maxsize=12)(FeedLoop)


def background_for(
    geometry: Geometry, pins: Pins | None, emitters: tuple[Emitter, ...], M: int, spill: int
) -> Background:
    """A background whose tables pass M by `spill` at least."""
    wide = M + max(8, M // 8, spill)
    return (_kept_background if is_worth_keeping(geometry, 4 * wide) else Background)(geometry, pins, emitters, M, wide)
