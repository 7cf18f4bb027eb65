"""What a program can rely on: public names with their arguments, and subcommands with their flags.

``python -m tests.project.surface > surface.json`` records it for a release, for `test_release` to hold.
"""

import dataclasses
import inspect
import json

import workbench as wb
from workbench import cli

MODULES = {"wb": wb, "wb.network": wb.network, "wb.gallery": wb.gallery, "wb.ui": wb.ui}
PLAIN = (bool, int, float, complex, str, tuple, type(None))


def arguments(function):
    """Each argument as [name, kind], then its default if it has one."""

    def default(value):
        return [] if value is inspect.Parameter.empty else [repr(value) if isinstance(value, PLAIN) else "..."]

    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # an exception class
        return []
    return [[p.name, p.kind.name, *default(p.default)] for p in parameters]


def members(cls):
    """The public attributes that the package itself gives a class."""
    own = [base for base in cls.__mro__ if base.__module__.startswith("workbench")]
    names = {name for base in own for name in vars(base)}
    names |= {field.name for field in dataclasses.fields(cls)} if dataclasses.is_dataclass(cls) else set()
    return sorted(name for name in names if not name.startswith("_"))


def flags(command):
    """Each option, and each positional argument by its place, with its count of values and its choices."""
    found, place = {}, 0
    for action in cli._parser(command)._actions:
        place += not action.option_strings
        for name in action.option_strings or [f"#{place}"]:
            found[name] = {"nargs": action.nargs, "choices": list(action.choices or []), "required": action.required}
    return found


def surface():
    names = {}
    for prefix, module in MODULES.items():
        for name in module.__all__:
            value = getattr(module, name)
            names[f"{prefix}.{name}"] = {"arguments": arguments(value) if callable(value) else []}
            if inspect.isclass(value):
                names[f"{prefix}.{name}"]["members"] = members(value)
    return {"names": names, "gallery": list(wb.gallery.names()), "commands": {c: flags(c) for c in cli._COMMANDS}}


if __name__ == "__main__":
    print(json.dumps(surface()))
