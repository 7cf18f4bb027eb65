"""Feeds, sources and goals as they are typed. Each takes its class's arguments, in order or by name.

A new kind of source or goal needs nothing here.
"""

import dataclasses
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from workbench.cli.options.values import degrees, fraction, frequency
from workbench.goals.base import Goal
from workbench.goals.records import GOAL_KINDS
from workbench.model import CoaxFeed, DesignError, checks
from workbench.model.errors import located
from workbench.model.sources import SOURCE_KINDS, Excitation, as_excitation


def parse_feed(text: str) -> CoaxFeed:
    """0.3,120 or 0,pin_radius_mm=0.5."""
    with located(f"feed {text}"):
        return CoaxFeed(**_arguments(_names(CoaxFeed), text.split(",")))


def parse_source(text: str) -> Excitation:
    """line:0.5,30 or plane, or a coherent sum such as port:0+port:1,amplitude=-1j."""
    terms = []
    for term in re.split(r"\+(?=[A-Za-z])", text):
        kind, _, words = term.partition(":")
        with located(f"source {term}"):
            cls = SOURCE_KINDS[checks.one_of("its kind", kind, SOURCE_KINDS)]
            terms.append(cls(**_arguments(_names(cls), words.split(","))))
    return as_excitation(terms)


def parse_goals(words: Sequence[str], sources: Sequence[Excitation]) -> list[Goal]:
    """The goal that words such as beam phi=45 aim=10 describe: one for each of `sources`, unless it names its own."""
    with located(f"goal {words[0]}"):
        cls = GOAL_KINDS[checks.one_of("its kind", words[0], GOAL_KINDS)]
        names = _names(cls)
        arguments = _arguments([*names[1:], "source"], words[1:])
        for field in dataclasses.fields(cls):
            supplied = field.name in arguments or (field.name == "source" and sources)
            if field.default is dataclasses.MISSING and not supplied:
                raise DesignError(f"it needs {field.name}=.")
        if "source" in arguments:
            return [cls(**arguments)]
        return [cls(source, **arguments) for source in sources]


def kinds_help(kinds: dict[str, Any]) -> str:
    """Each of `kinds` with the arguments that are its own."""
    own = {kind: [f.name for f in dataclasses.fields(cls) if not f.kw_only] for kind, cls in kinds.items()}
    return ", ".join(
        f"{kind} ({' '.join(names)})".replace("source ", "").replace(" (source)", "") for kind, names in own.items()
    )


def _names(cls: Any) -> list[str]:
    return [field.name for field in sorted(dataclasses.fields(cls), key=lambda field: field.kw_only is True)]


def _arguments(names: Sequence[str], words: Sequence[str]) -> dict[str, Any]:
    if len(words := [word for word in words if word]) > len(names):
        raise DesignError(f"it has {len(words)} values: give at most {', '.join(names)}.")
    arguments = {}
    for position, word in enumerate(words):
        named = re.fullmatch(r"([\w-]+)=(.*)", word)
        name, text = (named[1].replace("-", "_"), named[2]) if named else (names[position], word)
        if name not in names:
            raise DesignError(f"it has no {name}: give any of {', '.join(names)}.")
        if name in arguments:
            raise DesignError(f"{name} is given twice.")
        arguments[name] = _value(name, text)
    return arguments


def _value(name: str, text: str) -> Any:
    if name in ("source", "target"):
        return parse_source(text)
    read = _READERS.get(name, _literal)
    try:
        values = [read(word) for word in text.split(",")]
    except ValueError:
        raise DesignError(f"{name} is {text!r}, which is not a number.") from None
    return values if len(values) > 1 else values[0]


def _literal(text: str) -> Any:
    """A number if it reads as one. Anything else is for the class to accept or refuse."""
    for read in (int, fraction, complex):
        with suppress(ValueError):
            return read(re.sub(r"(?i)db$", "", text))
    return {"true": True, "false": False}.get(text.lower(), text)


_READERS: dict[str, Callable[[str], Any]] = {"phi": degrees, "band": frequency}
