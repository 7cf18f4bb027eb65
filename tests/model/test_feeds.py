"""Feeds and ports as values: what is refused, how they are saved, turned and carried to another frequency."""

import json

import numpy as np
import pytest

import workbench as wb
from workbench.model import CoaxFeed, Port
from workbench.model.records import (
    design_from_record,
    design_to_json,
    design_to_record,
    source_from_record,
    source_to_record,
)
from workbench.model.sources import source_layer

FED = wb.Design([wb.Sheet(0.6, 0.5j)], feeds=[CoaxFeed(), CoaxFeed(0.3, 1.0, 0.5, 1.5, 1.8)], height_mm=3)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"polarization": "TE"}, "TE"),
        ({"height_mm": None}, "height_mm is missing"),
        ({"height_mm": -1}, "height_mm"),
        ({"height_mm": 15}, r"second plate mode propagates in media\[0\].*14.99 mm"),
        ({"height_mm": 8, "media": [wb.Medium(), wb.Medium(4)]}, r"second plate mode propagates in media\[1\]"),
        ({"media": [wb.PEC, wb.Medium()]}, "PEC"),
        ({"feeds": [CoaxFeed(), CoaxFeed(0.13)]}, r"feeds\[0\] and feeds\[1\] overlap"),
        ({"feeds": [CoaxFeed(0.55)]}, "overlaps or lies beyond the first sheet"),
        ({"feeds": [CoaxFeed(2.0)]}, "overlaps or lies beyond the first sheet"),
        ({"feeds": [CoaxFeed(0, 0, 2, 6)]}, "second mode"),
        ({"feeds": [(0, 0)]}, "give a CoaxFeed"),
        ({"feeds": CoaxFeed()}, "give a list"),
    ],
)
def test_a_design_refuses_feeds_by_name(changes, cause):
    with pytest.raises(wb.DesignError, match=cause):
        FED.replace(**changes)


def test_a_thin_board_carries_no_plate_mode_of_its_own():
    media = [wb.Medium(), wb.Medium(3.55), wb.Medium()]
    assert wb.Design([wb.Sheet(0.6), wb.Sheet(0.607)], media, feeds=[CoaxFeed()], height_mm=12).feeds


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [({"rho": -1}, "rho"), ({"shield_radius_mm": 0.6}, "shield"), ({"eps": 2 - 1j}, "eps"), ({"phi": np.nan}, "phi")],
)
def test_a_feed_refuses_its_own_bad_values(arguments, cause):
    with pytest.raises(wb.DesignError, match=cause):
        CoaxFeed(**arguments)


@pytest.mark.parametrize(
    ("design", "source", "cause"),
    [
        (FED, Port(2), "no such feed: its ports are 0 to 1"),
        (wb.Design(), Port(0), "no such feed"),
        (FED, wb.LineSource(0.05), r"overlaps feeds\[0\]"),
        (FED, wb.CylindricalMode(1), r"overlaps feeds\[0\]"),
    ],
)
def test_a_source_must_fit_the_feeds(design, source, cause):
    with pytest.raises(wb.DesignError, match=cause):
        source_layer(design, source)


def test_records_round_trip_and_add_no_key_without_cause():
    assert design_from_record(json.loads(design_to_json(FED))) == FED
    assert json.loads(design_to_json(FED)) == design_to_record(FED)
    assert set(design_to_record(wb.Design())) == {"frequency", "polarization", "sheets", "media"}
    both = (Port(1, 2j), wb.LineSource(1))
    assert source_from_record(source_to_record(both)) == both


def test_feeds_turn_with_the_design_and_stay_put_in_millimetres():
    assert FED.rotated(0.5).feeds[1] == FED.feeds[1].replace(phi=1.5)
    higher = wb.at_frequency(FED, 12e9)
    assert higher.feeds[1].rho * higher.wavelength == pytest.approx(0.3 * FED.wavelength)
    assert (higher.feeds[1].pin_radius_mm, higher.height_mm) == (0.5, 3)
