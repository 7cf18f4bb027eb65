"""Sensitivity against differences of the solver's own outgoing and returning waves."""

import numpy as np
import pytest

import workbench as wb
from workbench.model.dispersion import at_frequency

CENTRE = wb.LineSource()
DESIGN = wb.Design([wb.Sheet(0.4, wb.Profile(1j, [0.3j], [0.1j])), wb.Sheet(0.7, wb.Profile(0.8j, [-0.2j], [0.3j]))])


def nudged(step):
    return wb.Profile(0.8j, [-0.2j + 1j * step], [0.3j])


def direction(design):
    """The outgoing waves at unit power, whose distance from a fixed target is the residual of `MatchField`."""
    waves = wb.solve(design, CENTRE).alpha_plus.isel(layer=-1).sel(mode=slice(-12, 12)).values
    return waves / np.linalg.norm(waves)


def q1(design, goal, sheet):
    return wb.sensitivity(design, goal).sel(kind="electric", sheet=sheet, coefficient="q1").item()


@pytest.mark.parametrize("band", [11e9, (10.999e9, 11.001e9)])
def test_in_a_band(band):
    ahead, behind = (direction(at_frequency(DESIGN.with_sheet(1, electric=nudged(s)), 11e9)) for s in (1e-5, -1e-5))
    found = q1(DESIGN, wb.MatchField(CENTRE, CENTRE, band=band), 1)
    assert found == pytest.approx(np.linalg.norm(ahead - behind) / 2e-5, rel=1e-3)


def test_at_a_port_whose_aim_is_met():
    fed = DESIGN.replace(feeds=[wb.CoaxFeed(0.1)], height_mm=3)
    ahead, behind = (wb.port_matrix(fed.with_sheet(1, electric=nudged(s))).item() for s in (1e-5, -1e-5))
    assert q1(fed, wb.ReturnLoss(wb.Port(), aim=0), 1) == pytest.approx(abs(ahead - behind) / 2e-5, rel=1e-5)


@pytest.mark.parametrize("frequency", [10e9, 10.4e9])
def test_a_printed_ring_against_its_copper_cut_again(frequency):
    process, goal = wb.Process(), wb.MatchField(CENTRE, CENTRE, band=frequency)
    printed = process.printed(DESIGN)
    profile = printed.sheets[3].ring.profile
    cuts = (process.recut(printed, 3, wb.Profile(profile.p0, [profile.q[0] + s], profile.r)) for s in (0.02j, -0.02j))
    ahead, behind = (direction(at_frequency(cut, frequency)) for cut in cuts)
    assert q1(printed, goal, 3) == pytest.approx(np.linalg.norm(ahead - behind) / 0.04, rel=0.05)
    assert wb.sensitivity(printed, goal).sheet_model == "fast model"
