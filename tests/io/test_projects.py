import json
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench as wb
from tests.devices import DATA
from tests.strategies import designs, sources
from tests.tables import saved
from workbench.goals import Isolation, ReturnLoss
from workbench.goals.records import GOAL_KINDS
from workbench.io.project_file import FORMAT_VERSION, from_json, to_json

LINE, PLANE = wb.LineSource(1.25, 0.1, 2 - 1j), wb.PlaneWave(-0.5, 1j)
EVERYTHING = wb.Project(
    wb.Design(
        [
            wb.Sheet(0.5),
            wb.Sheet(1.0, electric=wb.Profile(0.1 + 0.4j, [0.2j, 1j / 3], [-0.3j])),
            wb.Sheet(1.5, electric=-0.8j, magnetic=wb.Profile(0.2j, [0.05j]), magnetoelectric=wb.Profile(0.1)),
            wb.Sheet(2.0, electric=wb.SteppedProfile([0.1j, 0.2j, 0.01 + 0.3j], start=0.25)),
        ],
        [wb.PEC, wb.Medium(3.55 - 0.01j), wb.Medium(2, 1.5 - 0.1j), wb.Medium(), wb.Medium()],
        "TE",
        9.5e9,
    ),
    [LINE, PLANE, wb.CylindricalMode(-2, "inward"), (LINE, PLANE)],
    [
        wb.ModePurity(LINE, mode=-1, weight=2, aim=0.99),
        wb.LowReflection(wb.CylindricalMode(0), orders=3, strict=True),
        wb.MatchField((LINE, PLANE), target=wb.LineSource(0.5, 3.0), free_phase=True),
        wb.FarFieldPattern(LINE, [1, 0.5, 0, 0.5]),
        wb.Beam(LINE, phi=1.0),
        wb.Cloak(PLANE, layers=2),
        wb.RadiatedPower(LINE, aim=0.8),
    ],
    "Every kind, φ and Ω",
    'Two lines,\nwith "quotes".',
)
PORT_GOALS = [ReturnLoss(wb.Port(1), aim=15, band=(9e9, 10e9)), Isolation(wb.Port(0), aim=20)]


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_file_of_every_version_still_loads(version):
    assert wb.load(DATA / f"project_version_{version}.json") == EVERYTHING


def test_the_fixtures_have_every_kind_of_goal():
    assert {type(goal) for goal in (*EVERYTHING.goals, *PORT_GOALS)} == set(GOAL_KINDS.values())


def test_a_saved_file_is_exact_and_readable(tmp_path):
    wb.save(EVERYTHING, tmp_path / "p.json")
    assert wb.load(tmp_path / "p.json") == EVERYTHING
    text = (tmp_path / "p.json").read_text("utf-8")
    assert text.startswith('{\n  "version": 1,\n  "name": "Every kind, φ and Ω"')
    assert max(map(len, text.splitlines())) <= 120


@given(st.data(), st.text(st.characters()))
def test_any_project_round_trips(data, name):
    design = data.draw(designs())
    project = wb.Project(design, [data.draw(sources(design))], name=name, description="```\n\r\ud800")
    assert from_json(to_json(project)) == project


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_editors_may_change_the_encoding_and_line_ends(tmp_path, encoding):
    assert wb.load(saved(tmp_path, to_json(EVERYTHING).replace("\n", "\r\n").encode(encoding))) == EVERYTHING


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"radius": 1.5', '"raduis": 1.5', r"design\.sheets\[2\] has the unknown key 'raduis': did you mean 'radius'"),
        ('"radius": 1.5', '"radius": "1.5"', r"design\.sheets\[2\]: radius is '1.5'"),
        ('"radius": 1.5', '"radius": NaN', r"design\.sheets\[2\]: radius is nan"),
        ('"radius": 1.5', '"radius": ' + "9" * 5000, r"design\.sheets\[2\]: radius is inf"),
        ('"radius": 1.5', '"radius": 1.5, "radius": 1.6', "'radius' appears twice"),
        ('"radius": 1.5', '"radius": 1,5', r"line \d+, column \d+ is not valid JSON.*\"radius\": 1,5"),
        ("[3.55, -0.01]", "[3.55]", r"design\.media\[1\]\.eps is \[3.55\]"),
        ('"inward"', '"in"', r"sources\[2\]: direction is 'in'"),
        ('"mode": -1', '"mode": 0.5', r"goals\[0\]: mode is 0.5"),
        ('"goals"', '"goal"', "did you mean 'goals'"),
        ('"Every kind, φ and Ω"', "null", "name is None"),
        ('"version": 1,', "", "lacks the key 'version'"),
        ('"version": 1,', '"version": 0,', "version is 0"),
        ('"version": 1,', '"version": 2, "novelty": 1,', "version is 2, which is newer.*upgrade"),
        ('"version": 1,', '"version": ' + "[" * 100_000, "nested too deeply"),
    ],
    ids=lambda text: text[:24],
)
def test_a_mistake_is_named_by_its_key(tmp_path, old, new, message):
    with pytest.raises(wb.DesignError, match=rf"^p\.json: .*{message}"):
        wb.load(saved(tmp_path, to_json(EVERYTHING).replace(old, new), "p.json"))


def test_any_value_replaced_by_any_other_loads_or_is_refused_cleanly():
    record, refused = json.loads(to_json(EVERYTHING)), 0

    def places(holder):
        for key in holder if isinstance(holder, dict) else range(len(holder)):
            yield holder, key
            if isinstance(holder[key], dict | list):
                yield from places(holder[key])

    for holder, key in list(places(record)):
        kept = holder[key]
        for holder[key] in (None, "x", [[]], {}, True):
            try:
                from_json(json.dumps(record))
            except wb.DesignError:
                refused += 1
        holder[key] = kept
    assert refused > 1000


def test_text_in_a_code_page_is_not_guessed_at(tmp_path):
    with pytest.raises(wb.DesignError, match=r"line 3 .* UTF-8"):
        wb.load(saved(tmp_path, to_json(EVERYTHING).encode("cp1253")))


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError("No space left on device")

    wb.save(EVERYTHING.design, tmp_path / "p.json")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        wb.save(EVERYTHING, tmp_path / "p.json")
    assert [path.name for path in tmp_path.iterdir()] == ["p.json"]
    assert wb.load(tmp_path / "p.json") == wb.Project(EVERYTHING.design)


def test_a_project_checks_what_it_is_given():
    assert wb.Project(wb.Design(), LINE) == wb.Project(wb.Design(), [[LINE]])
    for changes, message in (
        ({"design": 1}, "design is"),
        ({"sources": [1]}, r"sources\[0\]"),
        ({"goals": [LINE]}, "goals"),
    ):
        with pytest.raises(wb.DesignError, match=message):
            EVERYTHING.replace(**changes)


def test_the_unit_system_is_kept():
    project = wb.Project(wb.Design(), units="si")
    assert from_json(to_json(project)).units == "SI"
    assert from_json(to_json(wb.Design())).units is None
    with pytest.raises(wb.DesignError, match="units is 'feet'"):
        project.replace(units="feet")


@pytest.mark.parametrize(
    "process", [None, wb.Process(), wb.Process(None, 0.15, 0.08, None), wb.Process(wb.Substrate(0.1, 3, 0.002))]
)
def test_hardware_round_trips(process):
    widths = [1 / 3 + cell * 1e-7 for cell in range(40)]
    ring = wb.PrintedRing(widths, [5.0, 0.0] * 20, 6.4, start=0.1, conductivity=5.8e7, profile=wb.Profile(1j, [0.1j]))
    design = wb.Design([wb.Sheet(0.8, ring)], feeds=[wb.CoaxFeed(0.2, 1), wb.CoaxFeed(0.2, 4, eps=2.1)], height_mm=3.2)
    goals = [
        wb.ModePurity(wb.Port(0), mode=1, band=(9.75e9, 10.25e9)),
        wb.Beam([wb.Port(0), wb.Port(1, amplitude=1j)], band=11e9),
        *PORT_GOALS,
    ]
    project = wb.Project(design, [wb.Port(0), wb.Port(1)], goals, "Two feeds", "", process)
    assert from_json(to_json(project)) == project


@pytest.mark.parametrize(
    ("process", "message"),
    [
        ('{"pich": 0.1}', "did you mean 'pitch'"),
        ('{"pitch": 3}', "process: pitch is 3"),
        ('{"substrate": {"eps": 3}}', r"process\.substrate lacks the key 'thickness_mm'"),
        ("true", "process is True"),
    ],
)
def test_a_mistake_in_the_process_is_named(process, message):
    with pytest.raises(wb.DesignError, match=message):
        from_json(f'{{"version": 1, "design": {{"sheets": []}}, "process": {process}}}')
