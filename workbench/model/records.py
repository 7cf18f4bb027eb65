"""Designs and sources as plain JSON data, and back. A mistake is named by its key."""

import dataclasses
import difflib
import json
from collections.abc import Callable, Collection, Sequence
from functools import lru_cache
from typing import Any

from workbench.model import checks
from workbench.model.design import Design
from workbench.model.errors import DesignError, located
from workbench.model.fast_ring import FastRing
from workbench.model.feeds import CoaxFeed
from workbench.model.limits import MAX_CELLS, MAX_FEEDS, MAX_SHEETS, MAX_SOURCES
from workbench.model.medium import PEC, Conductor, Medium
from workbench.model.printed import PrintedRing
from workbench.model.profile import AnyProfile, Profile, SteppedProfile
from workbench.model.sheet import KINDS, Sheet
from workbench.model.sources import SOURCE_KINDS, Excitation, Source, as_excitation, as_sources


def complex_to_record(value: complex) -> list[float]:
    """[re, im]."""
    return [value.real, value.imag]


def design_to_record(design: Design) -> dict[str, Any]:
    """`design` as dicts, lists, strings and floats."""
    return _design_record([_sheet_to_record(sheet) for sheet in design.sheets], *_besides_sheets(design))


def design_to_json(design: Design) -> str:
    """The JSON of `design_to_record`. Floats are slow to write, so each sheet's text is kept for the next design."""
    before, after = _json_round_sheets(_besides_sheets(design))
    return f'{before}"sheets": [{", ".join(map(_sheet_json, design.sheets))}]{after}'


def _besides_sheets(design: Design) -> tuple[Any, ...]:
    return design.media, design.polarization, design.frequency, design.feeds, design.height_mm


@lru_cache(maxsize=8)
def _json_round_sheets(besides: tuple[Any, ...]) -> list[str]:
    return json.dumps(_design_record([], *besides)).split('"sheets": []')


def _design_record(
    sheets: list[Any],
    media: Sequence[Any],
    polarization: str,
    frequency: float,
    feeds: Sequence[CoaxFeed],
    height_mm: float | None,
) -> dict[str, Any]:
    fills = [
        "PEC" if isinstance(m, Conductor) else {"eps": complex_to_record(m.eps), "mu": complex_to_record(m.mu)}
        for m in media
    ]
    record = {"frequency": frequency, "polarization": polarization, "sheets": sheets, "media": fills}
    hardware = {"feeds": [dict(vars(feed)) for feed in feeds], "height_mm": height_mm}
    return record | {key: value for key, value in hardware.items() if value}


def _sheet_to_record(sheet: Sheet) -> dict[str, Any]:
    return {"radius": sheet.radius} | {kind: _profile_to_record(p) for kind, p in sheet.parts.items()}


@lru_cache(maxsize=2 * MAX_SHEETS)
def _sheet_json(sheet: Sheet) -> str:
    return json.dumps(_sheet_to_record(sheet))


def source_to_record(excitation: Excitation) -> Any:
    """One source as a dict, a coherent sum as a list of them."""
    records = [
        {"kind": source.kind} | vars(source) | {"amplitude": complex_to_record(source.amplitude)}
        for source in as_sources(excitation)
    ]
    return records[0] if len(records) == 1 else records


def _profile_to_record(profile: AnyProfile | PrintedRing) -> dict[str, Any]:
    if isinstance(profile, FastRing):
        return {"fast": _profile_to_record(profile.copper)} | _nested(profile, "reference")
    if isinstance(profile, PrintedRing):
        sizes = {"widths_mm": list(profile.widths_mm), "lengths_mm": list(profile.lengths_mm)}
        plain = {key: getattr(profile, key) for key in ("period_mm", "start", "conductivity")}
        return sizes | plain | _nested(profile, "profile")
    if isinstance(profile, SteppedProfile):
        return {"values": [complex_to_record(v) for v in profile.values], "start": profile.start}
    return {
        "p0": complex_to_record(profile.p0),
        "q": [complex_to_record(v) for v in profile.q],
        "r": [complex_to_record(v) for v in profile.r],
    }


def _nested(ring: PrintedRing, key: str) -> dict[str, Any]:
    return {} if (part := getattr(ring, key)) is None else {key: _profile_to_record(part)}


def keyed(record: Any, path: str, allowed: Collection[str], required: Collection[str] = ()) -> dict[str, Any]:
    """A copy of `record`, which must be a dict with every required key and no unknown one."""
    if not isinstance(record, dict):
        raise DesignError(f"{path} is {checks.shown(record)}: give an object with keys {', '.join(allowed)}.")
    for key in record:
        if key not in allowed:
            close = difflib.get_close_matches(str(key).lower(), list(allowed), n=1)
            remedy = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(allowed)}."
            raise DesignError(f"{path} has the unknown key {checks.shown(key)}: {remedy}")
    for key in required:
        if key not in record:
            raise DesignError(f"{path} lacks the key {key!r}: add it.")
    return dict(record)


def listed(record: Any, path: str, read: Callable[[Any, str], Any], most: int) -> list[Any]:
    """`read(entry, its path)` for each entry of the list `record`."""
    return [read(entry, f"{path}[{i}]") for i, entry in enumerate(checks.items(path, record, most))]


def complex_from_record(record: Any, path: str) -> complex:
    """A number written as [re, im], or as a plain real."""
    if not isinstance(record, list):
        return checks.complex_number(path, record)
    if len(record) != 2:
        raise DesignError(f"{path} is {checks.shown(record)}: write a complex number as [re, im].")
    return complex(checks.real_number(f"{path}[0]", record[0]), checks.real_number(f"{path}[1]", record[1]))


def design_from_record(record: Any, path: str = "design") -> Design:
    """The inverse of `design_to_record`."""
    fields = keyed(record, path, ("frequency", "polarization", "sheets", "media", "feeds", "height_mm"), ("sheets",))
    fields["sheets"] = listed(fields["sheets"], f"{path}.sheets", _sheet_from_record, MAX_SHEETS)
    if "media" in fields:
        fields["media"] = listed(fields["media"], f"{path}.media", _medium_from_record, MAX_SHEETS + 1)
    fields["feeds"] = listed(fields.get("feeds", []), f"{path}.feeds", _feed_from_record, MAX_FEEDS)
    with located(path):
        return Design(**fields)


def _feed_from_record(record: Any, path: str) -> CoaxFeed:
    fields = keyed(record, path, [field.name for field in dataclasses.fields(CoaxFeed)])
    with located(path):
        return CoaxFeed(**fields)


def source_from_record(record: Any, path: str = "source") -> Source | tuple[Source, ...]:
    """The inverse of `source_to_record`."""
    if not isinstance(record, list):
        return _term_from_record(record, path)
    terms = listed(record, path, _term_from_record, MAX_SOURCES)
    with located(path):
        return as_excitation(terms)


def _term_from_record(record: Any, path: str) -> Source:
    if not isinstance(record, dict) or "kind" not in record:
        raise DesignError(f"{path} needs the key 'kind', one of {', '.join(SOURCE_KINDS)}.")
    cls: Any = SOURCE_KINDS[checks.one_of(f"{path}.kind", record["kind"], SOURCE_KINDS)]
    fields = keyed(record, path, ["kind", *(field.name for field in dataclasses.fields(cls))])
    del fields["kind"]
    fields["amplitude"] = complex_from_record(fields.get("amplitude", 1), f"{path}.amplitude")
    with located(path):
        return cls(**fields)


def _sheet_from_record(record: Any, path: str) -> Sheet:
    fields = keyed(record, path, ("radius", *KINDS), ("radius",))
    for kind in KINDS:
        if fields.get(kind) is not None:
            fields[kind] = _profile_from_record(fields[kind], f"{path}.{kind}")
    with located(path):
        return Sheet(**fields)


def _ring_from_record(record: Any, path: str) -> PrintedRing:
    names = [field.name for field in dataclasses.fields(PrintedRing)]
    fields = keyed(record, path, names, names[:3])
    if fields.get("profile") is not None:
        fields["profile"] = _profile_from_record(fields["profile"], f"{path}.profile")
    with located(path):
        return PrintedRing(**fields)


def _profile_from_record(record: Any, path: str) -> AnyProfile | PrintedRing:
    if isinstance(record, dict) and "fast" in record:
        rings = {k: _ring_from_record(v, f"{path}.{k}") for k, v in keyed(record, path, ("fast", "reference")).items()}
        return FastRing.of(rings["fast"], rings.get("reference"))
    if isinstance(record, dict) and record.keys() & {"widths_mm", "lengths_mm", "period_mm"}:
        return _ring_from_record(record, path)
    stepped = isinstance(record, dict) and "values" in record
    fields = keyed(record, path, ("values", "start") if stepped else ("p0", "q", "r"))
    for key in fields.keys() & {"values", "q", "r"}:
        fields[key] = listed(fields[key], f"{path}.{key}", complex_from_record, MAX_CELLS)
    if "p0" in fields:
        fields["p0"] = complex_from_record(fields["p0"], f"{path}.p0")
    with located(path):
        return SteppedProfile(**fields) if stepped else Profile(**fields)


def _medium_from_record(record: Any, path: str) -> Medium | Conductor:
    if isinstance(record, str):
        checks.one_of(path, record, ["PEC"])
        return PEC
    fields = keyed(record, path, ("eps", "mu"))
    values = {key: complex_from_record(value, f"{path}.{key}") for key, value in fields.items()}
    with located(path):
        return Medium(**values)
