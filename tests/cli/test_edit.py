"""A problem stated on the command line is the one that Python would state."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench as wb
from workbench.cli import main
from workbench.cli.options.notation import parse_goals, parse_source

LINE = wb.LineSource()


@pytest.fixture
def edited(tmp_path):
    def edit(words):
        assert main(["edit", *words.replace("LAST", str(tmp_path / "p.json")).split(), "-o", f"{tmp_path}/p.json"]) == 0
        return wb.load(tmp_path / "p.json")

    return edit


@pytest.mark.parametrize(
    ("text", "source"),
    [
        ("line", LINE),
        ("line:0.5,-90", wb.LineSource(0.5, -math.pi / 2)),
        ("plane:amplitude=1e+2,phi=180", wb.PlaneWave(math.pi, 100)),
        ("mode:-2,inward", wb.CylindricalMode(-2, "inward")),
        ("port:0+port:1,amplitude=1+1j", (wb.Port(0), wb.Port(1, 1 + 1j))),
    ],
)
def test_a_source(text, source):
    assert parse_source(text) == source


@settings(derandomize=True, max_examples=50)
@given(st.floats(0, 50), st.floats(-720, 720), st.complex_numbers(max_magnitude=1e6))
def test_a_source_keeps_every_digit(rho, phi, amplitude):
    assert parse_source(f"line:{rho},{phi},{amplitude}") == wb.LineSource(rho, math.radians(phi), amplitude)


@pytest.mark.parametrize(
    ("words", "goal"),
    [
        ("mode-purity mode=-2 aim=50%", wb.ModePurity(LINE, -2, aim=0.5)),
        ("beam -90 aim=8dB weight=2 band=9GHz,11e9", wb.Beam(LINE, -math.pi / 2, aim=8, weight=2, band=(9e9, 11e9))),
        ("match-field target=line:0.5,0 free-phase=true", wb.MatchField(LINE, wb.LineSource(0.5), free_phase=True)),
        ("far-field-pattern 1,0.5,0,0.5 band=9GHz", wb.FarFieldPattern(LINE, [1, 0.5, 0, 0.5], band=9e9)),
        ("cloak source=plane", wb.Cloak(wb.PlaneWave())),
    ],
)
def test_a_goal(words, goal):
    assert parse_goals(words.split(), [LINE]) == [goal]


def test_feeds_become_the_sources_and_a_goal_holds_for_each_unless_it_names_one(edited, capsys):
    project = edited(
        "blank --radii 0.6 0.9 --frequency 9GHz --height-mm 3 --feeds 0.3,0 0.3,180,0.5,1.5,eps=2.1 "
        "--goal return-loss aim=15 --goal beam source=port:1 band=9GHz --band 8.9GHz 9.1GHz"
    )
    design, ports = project.design, (wb.Port(0), wb.Port(1))
    assert (design.radii, design.frequency, design.height_mm) == ((0.6, 0.9), 9e9, 3)
    assert design.feeds == (wb.CoaxFeed(0.3), wb.CoaxFeed(0.3, math.pi, 0.5, 1.5, 2.1))
    assert project.sources == ports
    matches = [wb.ReturnLoss(port, aim=15, band=(8.9e9, 9.1e9)) for port in ports]
    assert project.goals == (*matches, wb.Beam(ports[1], band=9e9))
    assert "feed 1 (port:0): 49.7 Ω at 0.3 λ, 0°" in capsys.readouterr().out


def test_what_is_not_mentioned_stays_and_goals_follow_the_new_source(edited):
    converter = wb.gallery.load("mode-converter")
    assert edited("mode-converter") == converter
    fed = edited("mode-converter --feeds 0 --height-mm 3 --band 9.9GHz 10.1GHz")
    assert fed.design.sheets == converter.design.sheets
    assert fed.goals == tuple(goal.replace(source=wb.Port(0), band=(9.9e9, 10.1e9)) for goal in converter.goals)
    assert edited("LAST --feeds --sources line").design.feeds == ()
    assert edited("cloak --radii 0.3 0.5").design.media[0] == wb.gallery.load("cloak").design.media[0]


def test_another_device_loses_the_gallerys_words(edited):
    assert edited("beam").description == wb.gallery.load("beam").description
    assert edited("beam --radii 0.5").name == "beam (edited)"
    mine = edited("beam --radii 0.5 --name mine")
    assert (mine.name, mine.description) == ("mine", "Edited from the gallery's beam.")


def test_the_process_is_kept_changed_in_part_and_dropped(edited):
    assert edited("blank").process is None
    assert edited("blank --process").process == wb.Process()
    thin = wb.Process(wb.Substrate(0.127, 2.2), min_feature_mm=0.15)
    assert edited("LAST --substrate 0.127,2.2 --min-feature-mm 150um").process == thin
    assert edited("LAST --pitch 0.08 --conductivity perfect").process == thin.replace(pitch=0.08, conductivity=None)
    assert edited("LAST --substrate none").process.substrate is None
    assert edited("LAST --ideal").process is None


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("blank --goal purity", "mode-purity"),
        ("blank --goal beam angle=3", "it has no angle: give any of phi"),
        ("blank --goal beam phi=north", "phi is 'north'"),
        ("blank --goal beam 3 phi=4", "twice"),
        ("blank --goal match-field", "needs target="),
        ("blank --goal mode-purity aim=99", "0.99 for 99%"),
        ("blank --goal beam band=9,11", "Hz"),
        ("blank --band 9GHz 11GHz", "add one with --goal"),
        ("blank --frequency 10", "10GHz"),
        ("blank --sources dipole", "line"),
        ("blank --sources port:0", "feed"),
        ("blank --feeds 0", "height"),
        ("blank --feeds 0,0,1,2,3,4 --height-mm 3", "at most rho, phi"),
        ("blank --feeds 0 0.05 --height-mm 3", "overlap"),
        ("blank --radii 2 1", "radi"),
        ("blank --ideal --pitch 0.1", "--ideal"),
        ("multifunctional --sources line", "give the goals again"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(words, cause, tmp_path, capsys):
    assert main(["edit", *words.split(), "-o", str(tmp_path / "p.json")]) == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
