"""The sheet equations in the solver's variables, as Toeplitz matrices in the mode index.

    [w] = a ū + c w̄,   [u] = b w̄ − c ū       TM: a, b, c = y, z, χ       TE: a, b, c = z, y, −χ

A *channel* is ū or w̄ on one sheet, numbered as the rows of `Stack.green`. Its *current* is the jump in the
other variable. Only channels that some profile acts on become unknowns.
"""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property, lru_cache
from itertools import cycle
from typing import NamedTuple

import numpy as np
from scipy import fft

from workbench.engine.copper import DEFAULT_LEVEL
from workbench.engine.fast_model import printed_matrices
from workbench.engine.stack import U, W
from workbench.model import Design, Profile
from workbench.model.limits import MAX_M
from workbench.model.profile import AnyProfile
from workbench.model.units import K0


def entries(polarization: str, kind: str) -> tuple[tuple[int, int, int], ...]:
    """Where a profile of `kind` enters a sheet's 2×2 matrix: (current, field, sign), each index U or W."""
    tm = polarization == "TM"
    if kind == "magnetoelectric":
        sign = 1 if tm else -1
        return (U, W, sign), (W, U, -sign)
    return ((U, U, 1),) if (kind == "electric") == tm else ((W, W, 1),)


class Term(NamedTuple):
    """Current `row` gains `sign` · `profile` · field `column`; both index `Coupling.channels`.

    If `per_order` is not zero, the entry that takes order n to order m is also multiplied by m·n·`per_order`².
    """

    row: int
    column: int
    sign: int
    profile: AnyProfile
    per_order: float = 0.0


@lru_cache(maxsize=32)
def _selector(channels: int, rows: tuple[int, ...]) -> np.ndarray:
    """What adds each term's current to its own channel: (channel, term)."""
    return np.eye(channels, dtype=complex)[:, list(rows)]


class Coupling:
    """The map Y from mean fields to currents. `keep` names further channels to treat as unknowns.

    A printed ring is a full matrix, which depends on `M` and on the `level` to which its copper is resolved. The
    optimiser gives its own model of a ring: the `falloffs` c of `fast_model` by sheet, and `matrices` to add, keyed
    as in `copper_matrices`.
    """

    def __init__(
        self,
        design: Design,
        keep: Iterable[int] = (),
        M: int | None = None,
        level: int = DEFAULT_LEVEL,
        falloffs: Mapping[int, Profile] = {},
        matrices: Mapping[tuple[int, int], np.ndarray] = {},
    ) -> None:
        placed = [
            (2 * index + row, 2 * index + column, sign, profile, 0.0)
            for index, sheet in enumerate(design.sheets)
            for kind, profile in sheet.profiles.items()
            if profile
            for row, column, sign in entries(design.polarization, kind)
        ]
        placed += [(2 * i + U, 2 * i + U, -1, c, 1 / (K0 * design.radii[i])) for i, c in falloffs.items()]
        self._design, self._M, self._level, self._matrices = design, M, level, matrices
        self._rings = [] if design.is_smooth else [index for index, sheet in enumerate(design.sheets) if sheet.ring]
        self.has_blocks = bool(self._rings or matrices)
        full = (*self._rings, *(sheet for sheet, _ in matrices))
        channels = sorted({row for row, *_ in placed}.union(keep, (2 * sheet + U for sheet in full)))
        self.channels = np.array(channels, int)
        self.terms = [Term(channels.index(row), channels.index(col), *rest) for row, col, *rest in placed]  # type: ignore[arg-type]
        self._highest = max(
            (t.profile.K if isinstance(t.profile, Profile) else math.inf for t in self.terms), default=0
        )
        self._columns = np.array([term.column for term in self.terms], int)
        self._rows = _selector(len(channels), tuple(term.row for term in self.terms))
        self._per_order = np.array([[term.per_order] for term in self.terms]) if falloffs else None
        self._taps: dict[int, np.ndarray] = {}
        self._spectra: dict[int, np.ndarray] = {}

    @cached_property
    def blocks(self) -> list[tuple[int, int, np.ndarray]]:
        """The full matrices, over orders −M…M, each after the channels of its current and of its field."""
        found, channel = dict(self._matrices), self.channels.tolist().index
        if self._rings:
            assert self._M is not None
            found |= printed_matrices(self._design, self._M, self._level)
        return [(channel(2 * a + U), channel(2 * b + U), matrix) for (a, b), matrix in found.items()]

    def reach(self, M: int) -> int:
        """The largest difference of orders that a profile couples among modes −M…M."""
        return int(min(self._highest, 2 * M))

    def taps(self, reach: int) -> np.ndarray:
        """Each term's signed harmonics, of orders −`reach`…`reach`."""
        if reach not in self._taps:
            signs = np.array([term.sign for term in self.terms], complex)[:, None]
            self._taps[reach] = signs * [term.profile.harmonics(reach) for term in self.terms]
        return self._taps[reach]

    def spill(self, M: int) -> int:
        """How far past M the currents of modes −M…M matter: the order K, or past the cells' first harmonic."""
        orders = (
            t.profile.K if isinstance(t.profile, Profile) else max(M, min(t.profile.cells, MAX_M) + 32)
            for t in self.terms
        )
        return max(orders, default=0)

    def matrices(self, M: int) -> dict[tuple[int, int], np.ndarray]:
        """Y over orders −M…M, as a full matrix for each (row, column) of channels that it joins."""
        found: dict[tuple[int, int], np.ndarray] = {}
        modes = np.arange(-M, M + 1)
        apart = modes[:, None] - modes + 2 * M
        for term, taps in zip(self.terms, self.taps(2 * M), strict=True):
            matrix = taps[apart] * np.outer(modes, modes * term.per_order**2) if term.per_order else taps[apart]
            found[term.row, term.column] = found.get((term.row, term.column), 0) + matrix
        for row, column, block in self.blocks:
            kept = slice(len(block) // 2 - M, len(block) // 2 + M + 1)
            found[row, column] = found.get((row, column), 0) + block[kept, kept]
        return found

    def currents(self, fields: np.ndarray) -> np.ndarray:
        """Y · `fields`, both (mode, channel, ...), truncated to the modes given."""
        currents = (self._rows @ self._by_term(fields)).T if self.terms else np.zeros_like(fields)
        for row, column, block in self.blocks if self.has_blocks else ():
            kept = slice((len(fields) - len(block)) // 2, (len(fields) + len(block)) // 2)
            currents[kept, row] += (fields[kept, column].T @ block.T).T
        return currents

    def currents_by_radius(self, fields: np.ndarray) -> np.ndarray:
        """∂Y/∂ρ · `fields`, where each channel's ρ is its own sheet's. Only a falloff depends on it."""
        if self._per_order is None:
            return np.zeros_like(fields)
        return (self._rows @ (-2 * K0 * self._per_order * self._by_term(fields))).T

    def _by_term(self, fields: np.ndarray) -> np.ndarray:
        """Each term's current: (..., term, mode)."""
        modes = len(fields)
        reach, columns, weights = self.reach(modes // 2), fields.T[..., self._columns, :], None
        if self._per_order is not None:
            weights = np.where(self._per_order, self._per_order * (np.arange(modes) - modes // 2), 1)
            columns = columns * weights
        if reach < 100 and columns.size <= 2 * modes * len(self.terms):
            # This is np.convolve, without the checks that take longer than the sums.
            mirrored = cycle(self.taps(reach)[:, ::-1].conj())
            pairs = zip(columns.reshape(-1, modes), mirrored, strict=False)
            products = np.array([np.correlate(column, taps, "full") for column, taps in pairs])
            products = products.reshape(*columns.shape[:-1], -1)
        else:
            # What wraps round in a transform of this size lands outside the modes that are kept.
            size = fft.next_fast_len(modes + reach)
            if modes not in self._spectra:
                self._spectra[modes] = fft.fft(self.taps(reach), size)
            products = fft.ifft(fft.fft(columns, size) * self._spectra[modes])
        products = products[..., reach : reach + modes]
        return products if weights is None else products * weights
