"""Messages name an argument, and leave its spelling to the front ends."""

import pickle

import pytest

import workbench as wb
from tests.tables import CLEAN, saved
from workbench.model.errors import located, worded


def test_the_argument_survives_being_located_and_pickled(tmp_path):
    with pytest.raises(wb.DesignError) as refusal, located("upload"):
        wb.read_profiles(saved(tmp_path, CLEAN.replace(" (deg)", "")))
    error = pickle.loads(pickle.dumps(refusal.value))  # noqa: S301  (as a worker hands it back)
    assert (error.argument, "--" in str(error)) == ("angle_unit", False)
    assert worded(error, str.upper).startswith("upload: sheets.csv: ")
    assert "give ANGLE_UNIT, deg or rad" in worded(error, str.upper)


def test_a_warning_carries_its_argument(tmp_path):
    with pytest.warns(wb.TableWarning) as caught:
        wb.read_profiles(saved(tmp_path, CLEAN), K=0)
    assert "a higher <K>" in worded(caught[0].message, "<{}>".format)


def test_other_text_is_left_alone():
    assert worded(OSError("no `file`"), str.upper) == "no `file`"
    assert worded(wb.DesignError("column `a`: give `K`", argument="K"), str.lower) == "column `a`: give k"
