"""The feeds as a term of low rank in the Green's function of the sheets.

Currents on the sheets send a standing wave into the core. The feeds scatter it, among themselves and against the
bare interfaces, and their waves return to the sheets. Woodbury's identity adds that loop to the sheets' own factors.
"""

from functools import cached_property

import numpy as np

from workbench.engine.coupling import Coupling
from workbench.engine.feeds.pins import Pins, about_axis, direct_waves
from workbench.engine.incident import Emitter, bare_field
from workbench.engine.stack import INSIDE, Stack, U, cross
from workbench.engine.system import BandedFactors, FullFactors
from workbench.support.blas import single_threaded


class FeedLoop:
    """How feeds and sheets reach each other in one geometry, by modes −M…M. What the feeds send reaches ±`wide`.

    In the core, J and H⁽²⁾ are scaled at the first sheet as in `Face`.

    Attributes:
        outgoing: H⁽²⁾ in the core per unit strength: (wide mode, strength).
        on_sheets: The mean (u, w) at the bare sheets per unit H⁽²⁾: (wide mode, channel).
        reflection: J in the core per unit H⁽²⁾, from the bare interfaces: (mode).
        standing: J in the core per unit current: (mode, channel).
        arriving: What arrives at the pins per unit J: (strength, mode).
    """

    def __init__(self, pins: Pins, stack: Stack, M: int, wide: int) -> None:
        self.pins, self.kept = pins, slice(wide - M, wide + M + 1)
        order = np.abs(np.arange(-wide, wide + 1))
        regular, outgoing, log_h = (table[order, 0] for table in stack.inside)
        factors, logs = about_axis(pins, wide, False)
        by_feed = (factors * np.exp(logs + log_h)[..., None]).swapaxes(0, 1)
        self.outgoing = by_feed.reshape(order.size, -1)
        # Reciprocity: the way in is the way out, with m and n reversed.
        self.arriving = (by_feed[self.kept][::-1, :, ::-1] * (-1.0) ** pins.orders).reshape(2 * M + 1, -1).T

        green = stack.green[order]
        faces = np.zeros((2, order.size, len(stack.geometry.radii), 2), complex)
        faces[INSIDE, :, 0] = outgoing
        self.on_sheets = bare_field(green, faces)
        self._reader = (outgoing / cross(regular, outgoing)[:, None])[self.kept]
        self.reflection = cross((self.on_sheets[:, :2] - outgoing)[self.kept], self._reader)
        # A unit current takes half its jump from the mean on the inner face.
        first_face = green[self.kept, :2].swapaxes(1, 2) - np.eye(green.shape[1], 2)[:, ::-1] / 2
        self.standing = cross(first_face, self._reader[:, None])

        with single_threaded():
            uniform = len(set(stack.geometry.media)) == 1
            echo = None if uniform else (self.arriving * self.reflection) @ self.outgoing[self.kept]
            self._settling = pins.among_themselves if echo is None else pins.multiple_scattering(echo)
            self._arrived = self._settling @ self.arriving
        self.strengths = pins.scattering[:, None] * self._arrived

    @property
    def returned(self) -> np.ndarray:
        """The wave on each cable per unit J: (feed, mode)."""
        return self.pins.pickup[:, None] * self._arrived[self.pins.monopoles]

    def of_sources(self, emitters: tuple[Emitter, ...], first_sheet: np.ndarray) -> np.ndarray:
        """What the feeds add at the bare sheets, where the sources add the pairs `first_sheet` to their own waves."""
        direct = self._settling @ direct_waves(self.pins, emitters)[0]
        strengths = self.pins.scattering * direct + self.strengths @ cross(first_sheet[self.kept], self._reader)
        return self.on_sheets * (self.outgoing @ strengths)[:, None]

    def standing_of(self, currents: np.ndarray, channels: np.ndarray | slice) -> np.ndarray:
        """J in the core from `currents`, which are (mode, channel, ...): (mode, the further axes as one)."""
        return (self.standing[:, None, channels] @ currents.reshape(*currents.shape[:2], -1))[:, 0]

    def of_currents(self, currents: np.ndarray, channels: np.ndarray | slice) -> np.ndarray:
        """What the feeds add at the sheets under `currents`: (wide mode, every channel, ...)."""
        waves = self.outgoing @ (self.strengths @ self.standing_of(currents, channels))
        return (self.on_sheets[..., None] * waves[:, None]).reshape(*self.on_sheets.shape, *currents.shape[2:])

    @cached_property
    def importance(self) -> np.ndarray:
        """The most H⁽²⁾ that each strength returns to the first sheet per unit J there: (strength, mode)."""
        return np.abs(self.outgoing).max(axis=0)[:, None] * np.abs(self.strengths)


class FedFactors:
    """The `factors` of the sheets alone, with the `loop` added. Paths weaker than `negligible` are left out of it."""

    def __init__(
        self, factors: BandedFactors | FullFactors, coupling: Coupling, loop: FeedLoop, negligible: float
    ) -> None:
        self._factors, self._coupling, self._loop = factors, coupling, loop
        matters, channels = loop.importance >= min(negligible, loop.importance.max()), coupling.channels
        chosen, M = matters.any(axis=1), matters.shape[1] // 2
        self._fields = factors.solve(loop.on_sheets[loop.kept, channels, None] * loop.outgoing[loop.kept, None, chosen])
        self._strengths = loop.strengths[chosen]

        # The strengths per unit field, over the modes that reach the feeds. Yᵀ is Y with m and the sign of w reversed.
        reach = np.abs(np.flatnonzero(matters.any(axis=0)) - M).max() + coupling.reach(M)
        self._near = near = slice(None) if coupling.has_blocks or reach >= M else slice(M - reach, M + reach + 1)
        signs = np.where(channels % 2 == U, 1, -1)[:, None]
        per_current = signs * loop.standing[near, channels, None] * self._strengths.T[near, None]
        self._per_field = (signs * coupling.currents(per_current[::-1])[::-1]).reshape(-1, len(self._strengths)).T
        self._round_trips = np.linalg.inv(np.eye(len(self._strengths)) - self._driven_by(self._fields))

    def solve(self, right: np.ndarray) -> np.ndarray:
        """The mean fields under the bare fields `right`, both (mode, channel, ...)."""
        fields = self._factors.solve(right)
        return fields + self._answer(self._fields, self._driven_by(fields)).reshape(fields.shape)

    def completed(self, currents: np.ndarray) -> np.ndarray:
        """`currents` that were solved without the feeds, with those that the feeds then drive."""
        strengths = self._strengths @ self._loop.standing_of(currents, self._coupling.channels)
        return currents + self._answer(self._currents, strengths).reshape(currents.shape)

    @cached_property
    def _currents(self) -> np.ndarray:
        return self._coupling.currents(self._fields)

    def _driven_by(self, fields: np.ndarray) -> np.ndarray:
        return self._per_field @ fields[self._near].reshape(self._per_field.shape[1], -1)

    def _answer(self, per_strength: np.ndarray, strengths: np.ndarray) -> np.ndarray:
        return per_strength.reshape(-1, len(strengths)) @ (self._round_trips @ strengths)
