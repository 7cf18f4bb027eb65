"""Shift-Tab explains every public argument, and the examples that it shows are true."""

import doctest
import importlib
import inspect
import pkgutil
import re

import pytest

import workbench as wb
from tests.project.surface import MODULES, arguments

PUBLIC = {f"{prefix}.{name}": getattr(module, name) for prefix, module in MODULES.items() for name in module.__all__}
NAMES = [found.name for found in pkgutil.walk_packages(wb.__path__, "workbench.") if "__main__" not in found.name]
WITH_EXAMPLES = [name for name in NAMES if ">>>" in inspect.getsource(importlib.import_module(name))]


@pytest.mark.parametrize("name", [name for name, value in PUBLIC.items() if callable(value)])
def test_every_argument_is_explained(name):
    listed = re.findall(r"^\s+\**(\w+(?:, \w+)*): \S", inspect.getdoc(PUBLIC[name]), re.M)
    explained = {argument for names in listed for argument in names.split(", ")}
    assert [argument for argument, *_ in arguments(PUBLIC[name]) if argument not in explained] == []


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_examples_hold(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testmod(importlib.import_module(name), optionflags=doctest.ELLIPSIS)
    assert attempted and not failed
