"""The field at any points, summed exactly."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from workbench.engine.dataset import axial_units, labels, quality, solution_of
from workbench.engine.solution import Solution
from workbench.engine.stack import U, W, waves_at
from workbench.model import DesignError, checks
from workbench.model.units import K0

PARTS = ("total", "incident", "scattered")

# Each takes some hundreds of bytes on the way, so these stay within the memory limit.
_MAX_POINTS = 10**7
# Mode-by-point entries held at once.
_CHUNK = 2**18
# Nearer the axis than this, in wavelengths, u/ρ is taken here: the difference is below rounding.
_NEAR_AXIS = 1e-25


def field(result: xr.Dataset, x: ArrayLike, y: ArrayLike, part: str = "total") -> xr.Dataset:
    """Ez, Hx, Hy (TM) or Hz, Ex, Ey (TE) at any points, in V/m and A/m.

    A point on a sheet takes the value just outside it. One on a line source is NaN, and one in a feed's pin is zero.

    Args:
        result: What `solve` returned.
        x: In wavelengths.
        y: In wavelengths. It broadcasts against `x`, by name if both are DataArrays.
        part: "total", "incident" (each source alone in the medium it sits in) or "scattered" (the difference).

    Examples:
        >>> import workbench as wb
        >>> result = wb.solve(wb.Design(), wb.PlaneWave(phi=0.0))
        >>> field(result, x=[0.0, 0.5], y=0.0).Ez.values.real.round(8)
        array([ 1., -1.])
    """
    solution, part = solution_of(result), checks.one_of("part", part, PARTS)
    dims, coords, xs, ys = _points(x, y)
    u, along_x, along_y = cartesian(solution, xs, ys, part)
    tm, impedance = solution.design.polarization == "TM", solution.geometry.impedance
    axial, across, units, scale = ("E", "H", "A/m", 1 / impedance) if tm else ("H", "E", "V/m", -1 / impedance)
    variables = {
        f"{axial}z": (dims, u, labels(f"{axial}_z", axial_units(solution.design))),
        f"{across}x": (dims, scale * along_x, labels(f"{across}_x", units)),
        f"{across}y": (dims, scale * along_y, labels(f"{across}_y", units)),
    }
    positions = {"x": (dims, xs, labels("x", "λ")), "y": (dims, ys, labels("y", "λ"))}
    coords |= {name: value for name, value in positions.items() if name not in dims}
    return xr.Dataset(variables, coords, quality(solution.judged_at(np.hypot(xs, ys))) | {"part": part})


def _points(x: Any, y: Any) -> tuple[tuple[Any, ...], dict[Any, Any], np.ndarray, np.ndarray]:
    dims, coords = None, {}
    if isinstance(x, xr.DataArray) and isinstance(y, xr.DataArray):
        x, y = xr.broadcast(x, y)
        dims, coords = x.dims, {**x.coords, **y.coords}
        _refuse_too_many(x.size)
    x, y = checks.real_array("x", x), checks.real_array("y", y)
    try:
        x, y = np.broadcast_arrays(x, y)
    except ValueError:
        raise DesignError(f"x has shape {x.shape} and y has shape {y.shape}: give matching shapes.") from None
    _refuse_too_many(x.size)
    return dims or (("point",) if x.ndim == 1 else tuple(f"dim_{i}" for i in range(x.ndim))), coords, x, y


def _refuse_too_many(points: int) -> None:
    if points > _MAX_POINTS:
        raise DesignError(
            f"x and y make {points:,} points, past the limit of {_MAX_POINTS:,}: give fewer, or use field_map."
        )


def cartesian(solution: Solution, x: np.ndarray, y: np.ndarray, part: str = "total") -> np.ndarray:
    """u, then the x and y components of the transverse field whose φ component is w: (3, *x.shape)."""
    shape, x, y = x.shape, x.ravel(), y.ravel()
    layers = solution.geometry.layers_at(np.hypot(x, y))
    values = np.zeros((3, x.size), complex)
    if part != "incident":
        for layer in np.unique(layers):
            points = np.flatnonzero(layers == layer)
            for chunk in np.array_split(points, -(-points.size * solution.modes.size // _CHUNK)):
                values[:, chunk] = induced_field(solution, layer, x[chunk], y[chunk])
    for emitter in solution.emitters:
        where, sign = closed_form_share(layers == emitter.layer, part)
        own = emitter.axial(x[where], y[where]), *emitter.gradient(x[where], y[where])
        with np.errstate(invalid="ignore"):
            values[:, where] += sign * _transverse(solution, emitter.layer, *own)
    values[:, ~np.isfinite(values).all(axis=0)] = complex(np.nan, np.nan)
    clear_pins(values, solution, x, y)
    return values.reshape(3, *shape)


def clear_pins(values: np.ndarray, solution: Solution, x: np.ndarray, y: np.ndarray) -> None:
    """Zero `values`, which are (..., point), inside the metal of the feeds."""
    for pin in solution.feeds.pins.pins if solution.feeds else ():
        values[..., pin.covers(x, y)] = 0


def closed_form_share(in_own_layer: np.ndarray, part: str) -> tuple[np.ndarray, int]:
    """Where, and with which sign, a source's closed form is added to the modal sum to make `part`."""
    if part == "incident":
        return np.ones_like(in_own_layer), 1
    return (in_own_layer, 1) if part == "total" else (~in_own_layer, -1)


def distinct_radii(rho: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The radii that differ by more than rounding, and which of them each entry of `rho` is."""
    _, first, which = np.unique(rho.view(np.int64) >> 2, return_index=True, return_inverse=True)
    return rho[first], which


def induced_field(solution: Solution, layer: int, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """As `cartesian`, for points in one layer and without that layer's own sources."""
    rho, phi = np.maximum(np.hypot(x, y), _NEAR_AXIS), np.arctan2(y, x)
    radii, which = distinct_radii(rho)
    pairs = solution.scattered_at(layer, waves_at(solution.geometry, solution.M, layer, radii))[:, which]
    turn = np.exp(-1j * np.outer(np.arange(solution.M + 1), phi))
    turn = np.concatenate([turn[:0:-1].conj(), turn])
    terms = pairs[..., U] * turn
    azimuthal = (pairs[..., W] * turn).sum(axis=0)
    radial = (solution.modes[:, None] * terms).sum(axis=0) / (K0 * solution.geometry.p[layer] * rho)
    cos, sin = np.cos(phi), np.sin(phi)
    values = np.array([terms.sum(axis=0), radial * cos - azimuthal * sin, radial * sin + azimuthal * cos])
    if layer == 0 and solution.feeds is not None:
        values += _transverse(solution, layer, *solution.feeds.field(x, y))
    return values


def _transverse(solution: Solution, layer: int, u: np.ndarray, d_dx: np.ndarray, d_dy: np.ndarray) -> np.ndarray:
    """The three rows of `cartesian`, from u and its gradient."""
    to_w = solution.geometry.slope_to_w[layer] / solution.geometry.k[layer]
    return np.array([u, -to_w * d_dy, to_w * d_dx])
