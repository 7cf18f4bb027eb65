import tomllib
from itertools import chain
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
PYPI_NAMES = {"jupyter_server": "jupyter-server", "matplotlib-base": "matplotlib"}


def test_conda_installs_what_pyproject_asks_for_and_pip_does_the_rest():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = chain(*project["optional-dependencies"].values())
    wanted = {f"python{project['requires-python']}", *project["dependencies"], *extras}
    *conda, pip, rest = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))["dependencies"]
    floors = (entry.partition(">=") for entry in conda)
    assert {f"{PYPI_NAMES.get(name, name)}>={floor}" for name, _, floor in floors} <= wanted
    assert (pip, rest) == ("pip", {"pip": ["-e .[all]"]})
    assert "all" in project["optional-dependencies"]
