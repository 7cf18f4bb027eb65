"""The axial field over a square of pixels, fast enough to follow a slider.

The modal sum is taken by FFT on a polar grid and interpolated with cubics. A centred square has eight-fold
symmetry, so one sparse matrix for one octant serves every pixel, and it lasts while its layer stays put.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np
import xarray as xr
from scipy import fft, sparse

from workbench.engine.cylinder import hankel
from workbench.engine.dataset import axial_units, labels, quality, solution_of
from workbench.engine.feeds.pins import FeedState, Pin
from workbench.engine.fields import PARTS, closed_form_share
from workbench.engine.incident import Emitter
from workbench.engine.probes import RadialTable, layer_runs
from workbench.engine.solution import Solution
from workbench.engine.stack import Geometry, U
from workbench.model import DesignError, checks
from workbench.model.sources import outermost_radius

MAX_PIXELS = 2000

# Radians of phase between samples. A cubic through four of them is then good to about 2e-4.
_STEP = 0.3
# A wave is followed this many skin depths into a conductor.
_DEPTHS = 40
_MOST_SAMPLES = 2**25
# A feed's shapes are kept for a core of up to this many pixels a side.
_MOST_KEPT = 512
_SAMPLE_DEPTHS = np.geomspace(1e-9, 0.5, 150)


def field_map(result: xr.Dataset, extent: float | None = None, pixels: int = 400, part: str = "total") -> xr.DataArray:
    """E_z (TM) or H_z (TE) over a square about the axis, as (y, x), within 1e-3 of its largest value.

    Args:
        result: What `solve` returned.
        extent: Half the side, in wavelengths; by default a quarter beyond the outermost sheet, line source or feed.
        pixels: The number of points along each side.
        part: "total", "incident" or "scattered", as in `field`.
    """
    solution, part = solution_of(result), checks.one_of("part", part, PARTS)
    extent = default_extent(solution) if extent is None else checks.positive_number("extent", extent)
    pixels = checks.whole_number("pixels", pixels, 2, MAX_PIXELS)
    name = "E" if solution.design.polarization == "TM" else "H"
    coords = {axis: (axis, _axis(extent, pixels), labels(axis, "λ")) for axis in "yx"}
    attrs = labels(f"{name}_z", axial_units(solution.design)) | quality(solution) | {"part": part}
    return xr.DataArray(axial_map(solution, extent, pixels, part), coords, ("y", "x"), f"{name}z", attrs)


def default_extent(solution: Solution) -> float:
    """A quarter beyond the outermost sheet, line source or feed."""
    return 1.25 * outermost_radius(solution.design, solution.sources) or 2.0


def axial_map(solution: Solution, extent: float, pixels: int, part: str = "total") -> np.ndarray:
    """The array behind `field_map`, as (y, x)."""
    values = np.zeros((pixels, pixels), complex) if part == "incident" else _modal_map(solution, extent, pixels)
    for emitter in solution.emitters:
        _add_closed_form(values, solution.geometry, emitter, extent, part)
    if solution.feeds is not None:
        if part != "incident":
            _add_feeds(values, solution.geometry, solution.feeds, extent)
        axis = _axis(extent, pixels)
        for pin, on_pin in zip(solution.feeds.pins.pins, solution.feeds.on_pin, strict=True):
            rows, columns = (
                slice(*np.searchsorted(axis, [at - pin.shield, at + pin.shield]))
                for at in (pin.centre.imag, pin.centre.real)
            )
            box, x, y = values[rows, columns], axis[columns], axis[rows, None]
            if part != "incident":
                box -= pin.aperture(x, y, on_pin)
            box[pin.covers(x, y)] = 0
    return values


def _axis(extent: float, pixels: int) -> np.ndarray:
    return (2 * np.arange(pixels) - (pixels - 1)) * (extent / (pixels - 1))


def _square_round(geometry: Geometry, layer: int, extent: float, pixels: int, whole: bool) -> tuple[int, np.ndarray]:
    """The margin of the `whole` map or of a square that holds one layer, and which of its pixels are in that layer."""
    # A little more than is needed lasts through a drag.
    margin = 0 if whole else 16 * int(max(1 - geometry.bounds(layer)[1] / extent, 0) * (pixels - 1) / 32)
    octant, box = _octant(pixels), slice(margin, pixels - margin)
    return margin, (geometry.layers_at(octant.rho * extent) == layer)[octant.pixel[box, box] >> 3]


def _add_closed_form(values: np.ndarray, geometry: Geometry, emitter: Emitter, extent: float, part: str) -> None:
    pixels = len(values)
    margin, in_own_layer = _square_round(geometry, emitter.layer, extent, pixels, part != "total")
    box, (where, sign) = values[(slice(margin, pixels - margin),) * 2], closed_form_share(in_own_layer, part)
    (np.add if sign > 0 else np.subtract)(box, _closed_form(emitter, extent, pixels, margin), box, where=where)


def _add_feeds(values: np.ndarray, geometry: Geometry, feeds: FeedState, extent: float) -> None:
    """The waves that the feeds scatter, from the orders that a map can show."""
    pixels, orders, sizes = len(values), feeds.pins.orders, np.abs(feeds.strengths).max(axis=0)
    margin, in_core = _square_round(geometry, 0, extent, pixels, False)
    needed = np.abs(orders)[sizes >= 1e-4 * max(sizes.max(), np.abs(feeds.on_pin).max())].max(initial=0)
    highest = int(min(max(needed + needed % 2, 4), orders[-1]))
    shown = orders[-1] + np.array([0, *(sign * n for n in range(1, highest + 1) for sign in (1, -1))])
    box, unit = values[(slice(margin, pixels - margin),) * 2], np.abs([*sizes, *feeds.on_pin.flat]).max() or 1.0
    for pin, strengths in zip(feeds.pins.pins, feeds.strengths, strict=True):
        weights, arguments = strengths[shown] / unit, (pin, highest, extent, pixels, margin)
        if len(box) <= _MOST_KEPT:
            field = np.tensordot(weights.astype(np.complex64), _kept_shapes(*arguments), 1)
        else:
            field = reduce(np.add, map(np.multiply, weights, _shapes(*arguments)))
        np.add(box, unit * field, box, where=in_core)


def _shapes(pin: Pin, highest: int, extent: float, pixels: int, margin: int) -> Iterator[np.ndarray]:
    """The field of a unit strength of each order."""
    axis = _axis(extent, pixels)[margin : pixels - margin]
    for n, shape in pin.shapes(axis, axis[:, None], highest):
        yield shape / hankel(abs(n), np.array(pin.k * pin.radius))


_kept_shapes = lru_cache(maxsize=8)(lambda *arguments: np.array(list(_shapes(*arguments)), np.complex64))


@lru_cache(maxsize=4)
def _closed_form(emitter: Emitter, extent: float, pixels: int, margin: int) -> np.ndarray:
    axis = _axis(extent, pixels)[margin : pixels - margin]
    return emitter.axial(axis[None, :], axis[:, None])


@dataclass(frozen=True)
class _Octant:
    """The pixels with 0 ≤ y ≤ x, in order of radius, for a unit extent.

    `pixel` gives each pixel of the whole square as 8·(its twin here) + 4·mirrored + quarter turns, where its
    angle is the twin's, negated if mirrored, plus the quarter turns.
    """

    rho: np.ndarray
    phi: np.ndarray
    pixel: np.ndarray


@lru_cache(maxsize=4)
def _octant(pixels: int) -> _Octant:
    axis = _axis(1.0, pixels)
    half = axis[pixels // 2 :]
    i, j = np.tril_indices(half.size)
    order = np.argsort(np.hypot(half[i], half[j]), kind="stable")
    i, j = i[order], j[order]
    twin = np.empty((half.size, half.size), int)
    twin[i, j] = twin[j, i] = np.arange(i.size)
    folded = np.maximum(np.arange(pixels), np.arange(pixels)[::-1]) - pixels // 2
    eighth = np.floor(np.arctan2(axis[:, None], axis) / (np.pi / 4)).astype(int) % 8
    image = 4 * (eighth % 2) + (eighth + 1) // 2 % 4
    return _Octant(np.hypot(half[i], half[j]), np.arctan2(half[j], half[i]), 8 * twin[np.ix_(folded, folded)] + image)


def _modal_map(solution: Solution, extent: float, pixels: int) -> np.ndarray:
    geometry, octant, order = solution.geometry, _octant(pixels), _effective_order(solution)
    # Single precision is ample, once the field is of size one.
    unit = max(np.abs(wave.factor).max() for wave in solution.scattered) or 1.0
    values = np.empty((octant.rho.size, 8), np.complex64)
    for layer, run in layer_runs(geometry.layers_at(octant.rho * extent)):
        annulus = _annulus(geometry.k[layer], geometry.bounds(layer), run, extent, pixels, order)
        values[slice(*run)] = annulus.images(annulus.table.modal(solution, layer) / unit)
    return np.multiply(np.take(values, octant.pixel), unit, dtype=complex)


def _effective_order(solution: Solution) -> int:
    """The order of the single wave that a cubic would follow as badly as this field, rounded up coarsely."""
    sizes = np.abs(solution.faces[..., U])
    if not sizes.any():
        return 8
    if not np.isfinite(largest := sizes.max()):
        raise DesignError('result has overflowed, so there is no field to map: lower M, or use method="stable".')
    sizes = sizes / largest
    roughness = (sizes * solution.modes[:, None] ** 4.0).sum(axis=1).max() / np.linalg.norm(sizes, axis=1).max()
    return round(2 ** (np.ceil(2 * np.log2(max(0.85 * roughness**0.25, 8))) / 2))


class _Annulus:
    """The polar grid of one layer, and the interpolation from it to that layer's `run` of the octant's pixels."""

    def __init__(
        self, k: complex, bounds: tuple[float, float], run: tuple[int, int], extent: float, pixels: int, order: int
    ) -> None:
        octant = _octant(pixels)
        rho, phi = octant.rho[slice(*run)] * extent, octant.phi[slice(*run)]
        nodes, eighth = _radial_nodes(k, bounds, rho, order), fft.next_fast_len(int(np.pi / 4 * order / _STEP) + 1)
        if 8 * eighth * nodes.size > _MOST_SAMPLES:
            raise DesignError(f"extent is {extent:g} λ, too wide to map a field this detailed: give a smaller one.")
        self.table, self._turn, steps = RadialTable(k, nodes), 8 * eighth, np.arange(-1, eighth + 3)
        # The angles that the octant's eight images need, in the order of `_Octant.pixel`.
        angles = np.outer(steps, np.repeat([1, -1], 4)) + 2 * eighth * np.tile(np.arange(4), 2)
        self._angles = angles.ravel() % self._turn

        row, radial = _cubic_stencils(nodes, rho)
        column, angular = _cubic_stencils(steps.astype(float), phi / (np.pi / 4) * eighth)
        offsets = (np.arange(4)[:, None] * steps.size + np.arange(4)).ravel()
        columns = np.add((row * steps.size + column)[:, None], offsets, dtype=np.int32).ravel()
        weights = np.einsum("ip,jp->pij", radial, angular, order="C").ravel()
        self._interpolation = sparse.csr_array(
            (weights, columns, 16 * np.arange(rho.size + 1, dtype=np.int32)), shape=(rho.size, nodes.size * steps.size)
        )

    def images(self, modal: np.ndarray) -> np.ndarray:
        """The field at each pixel's eight images, from its modes at the nodes."""
        nodes, M = len(modal), modal.shape[1] // 2
        wrapped = np.zeros((nodes, self._turn * (2 * M // self._turn + 1)), np.complex64)
        wrapped[:, : M + 1], wrapped[:, wrapped.shape[1] - M :] = modal[:, M:], modal[:, :M]
        if wrapped.shape[1] > self._turn:  # folding the orders that the grid cannot hold keeps it exact at its angles
            wrapped = wrapped.reshape(nodes, -1, self._turn).sum(axis=1)
        polar = np.take(fft.fft(wrapped, overwrite_x=True), self._angles, axis=1).reshape(-1, 8)
        return (self._interpolation @ polar.view(np.float32)).view(np.complex64)


_annulus = lru_cache(maxsize=24)(_Annulus)


def _radial_nodes(k: complex, bounds: tuple[float, float], rho: np.ndarray, order: int) -> np.ndarray:
    """Radii spaced evenly in the phase, or the decay, of the fastest wave."""
    inner, outer = bounds[0], min(bounds[1], max(rho[-1], 1.01 * bounds[0], 1e-12))
    depths = (outer - inner) * _SAMPLE_DEPTHS
    samples = np.unique(np.concatenate([[inner, outer], inner + depths, outer - depths]))
    middle = (samples[1:] + samples[:-1]) / 2
    rate = np.zeros_like(middle)
    for face in set(bounds) - {0, np.inf} or {outer}:
        # At distance d from a sheet, an evanescent wave that falls off faster than about 3/d has died.
        distance = np.maximum(np.abs(middle - face), 1e-12 * face)
        travelling = abs(k) * (abs(k.imag) * distance < _DEPTHS)
        rate = np.maximum.reduce([rate, travelling, np.minimum(order / face, 3 / distance)])
    phase = np.append(0, np.cumsum(rate * np.diff(samples)))
    count = max(int(phase[-1] / _STEP) + 3, 4)
    if count > rho.size + 4:
        return np.unique([*rho, *np.linspace(inner, outer, 4)])  # the pixels are sparser than the waves
    return np.interp(np.linspace(0, phase[-1], count), phase, samples)


def _cubic_stencils(nodes: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first of the four nodes round each x, and their Lagrange weights, as (4, x)."""
    start = np.clip(np.searchsorted(nodes, x) - 2, 0, nodes.size - 4)
    stencils = np.lib.stride_tricks.sliding_window_view(nodes, nodes.size - 3)
    gaps = stencils[:, None] - stencils + np.eye(4)[..., None]
    a, b, c, d = x - stencils[:, start]
    ab, cd = a * b, c * d
    return start, (np.array([b * cd, a * cd, ab * d, ab * c]) / gaps.prod(axis=1)[:, start]).astype(np.float32)
