"""The paper's route to the field, against the stable solver, and its appendix."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench as wb
from tests.devices import PAPER_GEOMETRIES, random_design
from workbench.engine import network
from workbench.engine.network.product import paper_route

pytestmark = pytest.mark.filterwarnings("error::workbench.engine.network.PrecisionWarning")

CONVERTER = random_design(*PAPER_GEOMETRIES["mode-converter"])
OUTER_SOURCES = [wb.LineSource(1.05, 2), wb.LineSource(1.3), wb.LineSource(2, -1), wb.PlaneWave(1, 300)]


def mismatch(found, expected):
    return float(np.nanmax(abs(found - expected)) / np.nanmax(abs(expected)))


@pytest.mark.parametrize("polarization", ["TM", "TE"])
@pytest.mark.parametrize("core", [wb.Medium(), wb.Medium(2 - 0.2j), wb.Medium(-2, -1), wb.PEC])
def test_matches_the_stable_solver_for_a_source_in_any_layer(polarization, core):
    media = [core, wb.Medium(2.2 - 0.05j), wb.Medium(1, 1.5), wb.Medium()]
    design = random_design((0.9, 1.2, 1.4), 2, media=media, polarization=polarization)
    design = design.with_sheet(1, magnetic=0.3j, magnetoelectric=wb.Profile(0.1, [0.2]))
    inner = [] if core is wb.PEC else [wb.LineSource(0.4, 1), wb.CylindricalMode(-3)]
    for source in [*inner, *OUTER_SOURCES, wb.CylindricalMode(1, "inward"), OUTER_SOURCES]:
        product, stable = (wb.solve(design, source, 7, method=method) for method in ("product", "stable"))
        for name in ("alpha_plus", "alpha_minus", "E", "H"):
            assert mismatch(product[name], stable[name]) < 1e-10


@given(st.sampled_from(list(PAPER_GEOMETRIES)), st.integers(0, 100), st.integers(8, 40))
def test_it_warns_when_and_only_when_the_field_is_off(name, seed, M):
    design, source = random_design(*PAPER_GEOMETRIES[name], seed), wb.LineSource(0.5)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        product = wb.solve(design, source, M, method="product")
    stable = wb.solve(design, source, M)
    off = max(
        np.linalg.norm(product[n] - stable[n], axis=1).max() / np.linalg.norm(stable[n], axis=1).max()
        for n in ("E_sheet", "H_sheet")
    )
    assert [warning.category for warning in caught] == ([] if off <= 1e-10 else [wb.PrecisionWarning])


@pytest.mark.parametrize(("M", "finding"), [(25, "differs from the stable solve"), (120, "overflows")])
def test_the_warning_says_why_and_the_result_is_marked(M, finding):
    with pytest.warns(wb.PrecisionWarning, match=f"{finding}.*H⁽¹⁾ ≈ −H⁽²⁾") as caught:
        result = wb.solve(CONVERTER, wb.LineSource(), M, method="product")
    assert caught[0].filename == __file__
    assert not result.converged


def test_the_plain_route_gives_the_outer_amplitudes():
    source = wb.LineSource(0.5, 1)
    expected = wb.solve(CONVERTER, source, 15).alpha_plus.values[-1]
    assert mismatch(paper_route(CONVERTER, (source,), 15).alpha_plus, expected) < 1e-11


def test_the_default_order_is_the_papers_and_is_not_passed_off_as_converged():
    with pytest.warns(wb.ConvergenceWarning, match="paper's M = 14"):
        assert wb.solve(CONVERTER, wb.LineSource(), method="product").M == 14


def test_appendix_rules():
    rules, converged = network.paper_rules(CONVERTER, wb.LineSource()), wb.solve(CONVERTER, wb.LineSource())
    assert rules[:5] == (14, 3, 4, 3, 5)  # e·π·1.6 = 13.7
    assert rules.converged_M == converged.M
    cut = wb.solve(CONVERTER, wb.LineSource(), 14).E_sheet.reindex(mode=converged.mode, fill_value=0)
    actual = np.linalg.norm(cut - converged.E_sheet) / np.linalg.norm(converged.E_sheet)
    assert 1 / 4 < rules.truncation_error / actual < 4


def test_an_unknown_method_is_refused():
    with pytest.raises(wb.DesignError, match="stable, product"):
        wb.solve(CONVERTER, wb.LineSource(), method="fast")


def test_the_error_at_the_papers_M_is_measured_and_not_estimated():
    """A resonant design, whose one-step estimate at this M is far too low."""
    project = wb.gallery.load("multifunctional")
    design, source = project.design, project.sources[0]
    rules, exact = wb.network.paper_rules(design, source), wb.solve(design, source)[["E_sheet", "H_sheet"]]
    # The product's rounding is close to 1e-10 here, so whether it warns depends on the BLAS.
    with warnings.catch_warnings(action="ignore", category=wb.PrecisionWarning):
        product = wb.solve(design, source, rules.M, method="product")
    change = product[["E_sheet", "H_sheet"]].reindex(mode=exact.mode, fill_value=0) - exact
    changed, present = (np.sqrt((abs(fields) ** 2).sum("mode")).max() for fields in (change, exact))
    actual = (changed / present).to_array().max().item()
    assert (rules.truncation_error, product.error) == pytest.approx((actual, actual), rel=1e-4)
