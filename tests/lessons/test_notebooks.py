"""The lessons as stored, and as run in a real kernel."""

import json
import re
import shutil
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from scripts.embed_lesson_drawings import picture
from workbench.support.blas import ONE_THREAD

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "notebooks" / "lessons"
LESSONS = sorted(path.name for path in FOLDER.glob("[0-9]-*.ipynb"))
DATA = ("converter.csv", "wideband.json")

WORK_THE_EXERCISES = """
import json, sys, types
sys.path.insert(0, {root!r})
from tests.lessons import answers
# One display message: printed text may arrive in pieces.
display({{"text/plain": json.dumps(list(answers.{function}(types.SimpleNamespace(**globals()))))}}, raw=True)
"""


def read(name):
    return nbformat.read(FOLDER / name, as_version=4)


def prose(notebook):
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def links(name):
    return set(re.findall(r"\]\((.*?)\)", prose(read(name))))


@pytest.mark.parametrize("name", ["index.ipynb", *LESSONS])
def test_is_stored_valid_and_without_outputs(name):
    notebook = read(name)
    nbformat.validate(notebook)
    assert notebook.metadata.kernelspec.name == "python3" and "widgets" not in notebook.metadata
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)


def test_the_index_links_to_all_and_each_lesson_to_its_neighbours():
    assert len(LESSONS) == 9 and links("index.ipynb") == set(LESSONS)
    for place, name in enumerate(LESSONS):
        assert links(name) == {"index.ipynb", *LESSONS[max(place - 1, 0) : place + 2]} - {name}


def test_the_drawings_are_those_of_the_manual():
    cells = [cell for name in ("index.ipynb", *LESSONS) for cell in read(name).cells if "<img" in cell.source]
    stale = [cell.metadata.drawing.file for cell in cells if cell.source != picture(**cell.metadata.drawing)]
    assert not stale, "run python -m scripts.embed_lesson_drawings"
    assert {cell.metadata.drawing.file for cell in cells} == {"layers.svg", "ports.svg", "cell.svg", "feed.svg"}


@pytest.mark.parametrize("name", LESSONS)
def test_runs_cleanly_and_every_answer_is_what_the_lesson_computes(name, tmp_path, monkeypatch):
    for variable, value in ONE_THREAD.items():
        monkeypatch.setenv(variable, value)
    notebook, data = read(name), {Path(shutil.copy(FOLDER / file, tmp_path)) for file in DATA}
    function = Path(name).stem[2:].replace("-", "_")
    notebook.cells.append(nbformat.v4.new_code_cell(WORK_THE_EXERCISES.format(root=str(ROOT), function=function)))
    NotebookClient(notebook, timeout=300, store_widget_state=False).execute(cwd=str(tmp_path))

    *shown, worked = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    assert not [output.text for output in shown if output.get("name") == "stderr"]
    assert set(tmp_path.iterdir()) == data
    answers = re.findall(r"</summary>(.*?)</details>", " ".join(prose(notebook).split()))
    faults = []
    for answer, figures in zip(answers, json.loads(worked.data["text/plain"]), strict=True):
        faults += [f"{figure!r} is not in: {answer}" for figure in figures if figure not in answer]
        for figure in figures:
            answer = answer.replace(figure, "")
        if re.search(r"\d", re.sub(r"\$.*?\$|lesson \d", "", answer)):
            faults.append(f"a number is not checked in: {answer}")
    assert not faults, "\n".join(faults)
