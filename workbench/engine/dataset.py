"""A solution as a labelled dataset, and back."""

import json
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr

from workbench.engine.assembly import Frame, fixed_coordinates
from workbench.engine.background import Amplitudes, Background
from workbench.engine.copper import local_error
from workbench.engine.cylinder import parity
from workbench.engine.feeds.validity import feed_error
from workbench.engine.solution import Solution
from workbench.engine.stack import U, W, is_worth_keeping, waves_at
from workbench.model import ETA0, Design, DesignError
from workbench.model.limits import MAX_RADIUS
from workbench.model.records import design_from_record, design_to_json, source_from_record, source_to_record
from workbench.model.sources import Source, as_sources

_NAN = complex(np.nan, np.nan)
_FACE_DIMS = ("side", "mode", "sheet")


def to_dataset(solution: Solution, radius: np.ndarray | None = None) -> xr.Dataset:
    """What `solve` returns."""
    design = solution.design
    background = solution.background
    with np.errstate(over="ignore", invalid="ignore"):
        shared = radius is None and is_worth_keeping(solution.geometry, 4 * background.wide)
        layout = _layout_on_sheets(background) if shared else _Layout(background, radius)
        (alpha_plus, alpha_minus), (E, H, E_plus, E_minus) = layout.values(solution)
    faces = tangential(design.polarization, solution.faces.copy())
    electric, magnetic = ("E_z", "H_φ") if design.polarization == "TM" else ("E_φ", "H_z")
    by_radius, axial = ("layer", "mode", "radius"), axial_units(design)
    variables = {
        "alpha_plus": (("layer", "mode"), alpha_plus, labels("amplitude of H⁽²⁾, outward", axial)),
        "alpha_minus": (("layer", "mode"), alpha_minus, labels("amplitude of H⁽¹⁾, inward", axial)),
        "E": (by_radius, E, labels(f"modal {electric}", "V/m")),
        "H": (by_radius, H, labels(f"modal {magnetic}", "A/m")),
        "E_plus": (by_radius, E_plus, labels(f"outward part of {electric}", "V/m")),
        "E_minus": (by_radius, E_minus, labels(f"inward part of {electric}", "V/m")),
        "E_sheet": (_FACE_DIMS, faces[0], labels(f"modal {electric} on the sheets", "V/m")),
        "H_sheet": (_FACE_DIMS, faces[1], labels(f"modal {magnetic} on the sheets", "A/m")),
    }
    attrs = quality(solution) | {
        "design": design_to_json(design),
        "source": _source_json(solution.sources),
        "polarization": design.polarization,
        "frequency": design.frequency,
        "gain": int(design.has_gain),
        "checksum": _checksum(faces[0]),
    }
    if solution.sheet_error:
        attrs["sheet_error"] = solution.sheet_error
    return layout.frame.dataset(variables, attrs)


@lru_cache(maxsize=8)
def _source_json(sources: tuple[Source, ...]) -> str:
    return json.dumps(source_to_record(sources))


def _checksum(E: np.ndarray) -> float:
    """Arithmetic on a dataset keeps its attributes, and so the sources that no longer match its field."""
    return float(np.vdot(_uneven_weights(E.size), E).real)


@lru_cache(maxsize=4)
def _uneven_weights(count: int) -> np.ndarray:
    """Of size one, and with no symmetry that a field could share."""
    return np.exp(1j * np.sqrt(np.arange(2, count + 2)))


def labels(long_name: str, units: str) -> dict[str, str]:
    """The attributes that xarray's plots read."""
    return {"long_name": long_name, "units": units}


def axial_units(design: Design) -> str:
    return "V/m" if design.polarization == "TM" else "A/m"


def quality(solution: Solution) -> dict[str, Any]:
    """The convergence and the kind of sheet, which every derived dataset repeats. netCDF has no booleans."""
    return _model_errors(solution.design) | {
        "M": solution.M,
        "error": solution.error,
        "tolerance": solution.tolerance,
        "converged": int(solution.converged),
        "sheet_model": solution.design.sheet_model,
    }


def _model_errors(design: Design) -> dict[str, Any]:
    """What the models of copper and of feeds leave out, which is no part of `error`."""
    errors = {"feed_error": feed_error(design)} if design.feeds else {}
    printed = () if design.is_smooth else (index for index, sheet in enumerate(design.sheets) if sheet.ring)
    rings = [local_error(design, index) for index in printed]
    return errors | {"local_error": max(rings)} if rings else errors


def tangential(polarization: str, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Tangential E and H in SI, from (u, w)."""
    u, w = pairs[..., U], pairs[..., W]
    return (u, w / ETA0) if polarization == "TM" else (-ETA0 * w, u)


class _Layout:
    """How to turn a solution's factors into α and into the fields at `radius`, by default on the sheets."""

    def __init__(self, background: Background, radius: np.ndarray | None) -> None:
        stack, M = background.stack, background.M
        sheets = np.array(stack.geometry.radii)
        # A layer with a source in it is described next to its outer sheet, or its only one.
        places = np.append(sheets, sheets[-1] if sheets.size else 2 * MAX_RADIUS)
        self._signs = parity(np.arange(-M, M + 1))

        if radius is None:
            radius, layers, columns, waves = sheets, stack.layers, np.tile(np.arange(sheets.size), 2), background.waves
        else:
            edges = np.array([0, *sheets, np.inf])[:, None]
            layers, columns = np.nonzero((edges[:-1] <= radius) & (radius <= edges[1:]))
            waves = waves_at(stack.geometry, M, layers, radius[columns]).for_modes(M)
        # One pass for each wave: α at `places` first, then the wave at each radius. J goes twice, the second time
        # scaled as H⁽²⁾, which the inward part needs.
        self._count, log_h, at = places.size, waves.log_h, radius[columns]
        every, unscaled = np.arange(places.size), np.zeros((2 * M + 1, places.size))
        self._j = Amplitudes(
            background,
            np.concatenate([every, layers, layers]),
            np.concatenate([places, at, at]),
            np.hstack([unscaled, -log_h, log_h]),
            True,
        )
        self._h = Amplitudes(
            background,
            np.concatenate([every, layers]),
            np.concatenate([places, at]),
            np.hstack([unscaled, log_h]),
            False,
        )
        polarization = stack.geometry.polarization
        self._regular, self._outgoing = (np.array(tangential(polarization, w.swapaxes(0, 1))) for w in waves[:2])
        self._where, self._shape = (layers, columns), (4, places.size, 2 * M + 1, radius.size)
        self._on_axis = radius[columns] == 0
        radiators: tuple[Any, ...] = (*background.emitters, *(background.pins.feeds if background.pins else ()))
        self._singular = self._on_axis & any(radiator.rho == 0 for radiator in radiators)
        self.frame = Frame(sheets.size, M, radius, labels("radius", "λ"))

    def values(self, solution: Solution) -> tuple[np.ndarray, np.ndarray]:
        """α⁺ and α⁻, NaN where they overflow; and E, H, E⁺ and E⁻, NaN outside each layer."""
        waves, feeds, count = solution.scattered, solution.feeds, self._count
        j, h = self._j.of(waves, feeds), self._h.of(waves, feeds)
        half = j[:count] / 2
        alphas = _finite(self._signs * np.array([h[:count] + half, half]))
        standing, outward, standing_as_outward = j[count : len(h)], h[count:], j[len(h) :]
        regular = standing * self._regular
        E, H = regular + outward * self._outgoing
        inward = regular[0] - standing_as_outward * self._outgoing[0] / 2  # H⁽¹⁾ = 2J − H⁽²⁾
        values, fields = _finite(np.array([E, H, E - inward, inward])), np.full(self._shape, _NAN)
        if self._on_axis.any():
            values[2:, self._on_axis] = values[:2, self._singular] = _NAN
        fields[:, self._where[0], :, self._where[1]] = values.swapaxes(0, 1)
        return alphas, fields


@lru_cache(maxsize=4)
def _layout_on_sheets(background: Background) -> _Layout:
    return _Layout(background, None)


def _finite(values: np.ndarray) -> np.ndarray:
    if not np.isfinite(values.sum()):
        values[~np.isfinite(values)] = _NAN
    return values


def _record(result: xr.Dataset, name: str) -> Any:
    if not isinstance(result, xr.Dataset) or name not in result.attrs:
        raise DesignError(f"result is a {type(result).__name__} with no {name}: give a dataset as solve made it.")
    return json.loads(result.attrs[name])


def design_of(result: xr.Dataset) -> Design:
    """The design that `result` was solved for, or the one that a layout's copper makes.

    Args:
        result: What `solve` or `layout` returned, or `load_result` of it.
    """
    return design_from_record(_record(result, "design"))


def source_of(result: xr.Dataset) -> Source | tuple[Source, ...]:
    """The source, or the tuple of sources, that `result` was solved for.

    Args:
        result: What `solve` returned, or `load_result` of it.
    """
    return source_from_record(_record(result, "source"))


def solution_of(result: xr.Dataset) -> Solution:
    """The inverse of `to_dataset`."""
    design = design_of(result)
    if "E_sheet_real" in result:
        raise DesignError("result holds real and imaginary parts separately: open the file with load_result.")
    E, H = _on_sheets(result, len(design.sheets))
    attrs = result.attrs
    changed = abs(_checksum(E) - attrs.get("checksum", np.nan)) > 1e-6 * np.abs(E).sum()
    if changed or not {"error", "tolerance"} <= attrs.keys():
        raise DesignError(
            "result has been scaled, added to or joined with another, so it no longer matches its source: solve with "
            "a list of sources and their amplitudes, or combine what this function returns."
        )
    faces = np.stack((E, ETA0 * H) if design.polarization == "TM" else (H, -E / ETA0), axis=-1)
    error, tolerance, sheet_error = (float(attrs.get(name, 0)) for name in ("error", "tolerance", "sheet_error"))
    return Solution(design, as_sources(source_of(result)), faces, error, tolerance, sheet_error=sheet_error)


def _on_sheets(result: xr.Dataset, sheets: int) -> list[np.ndarray]:
    """`E_sheet` and `H_sheet` as `to_dataset` lays them out, however they have been sorted or transposed since."""
    names, variables = ("E_sheet", "H_sheet"), result.variables
    if "M" not in result.attrs or any(name not in variables for name in (*names, *_FACE_DIMS)):
        raise DesignError("result has no field on the sheets: give the whole dataset from solve.")
    expected = fixed_coordinates(sheets, int(result.attrs["M"]))[0]
    fields = [variables[name] for name in names]
    for dim in _FACE_DIMS:
        found, wanted = variables[dim].values, expected[dim].values
        if np.array_equal(found, wanted):
            continue
        if not found.ndim or not np.array_equal(np.sort(found), wanted):
            raise DesignError("result has lost some modes or sheets: give the whole dataset from solve.")
        fields = [field.isel({dim: np.argsort(found)}) for field in fields]
    if any(set(field.dims) != set(_FACE_DIMS) for field in fields):
        raise DesignError(f"result has E_sheet along {fields[0].dims}: give one dataset, as it came from solve.")
    return [field.values.transpose(field.get_axis_num(_FACE_DIMS)) for field in fields]
