"""Building blocks, conversions, cascades, labels and the named checks."""

import itertools

import numpy as np
import pytest
import xarray as xr
from scipy import special

import workbench as wb
from tests.devices import PAPER_GEOMETRIES, random_design
from workbench.engine import network

pytestmark = pytest.mark.filterwarnings("error::workbench.engine.network.PrecisionWarning")

BUILDERS = {"S": wb.s_matrix, "wave": wb.wave_matrix, "ABCD": wb.abcd_matrix}
CONVERTERS = {"S": network.to_s, "wave": network.to_wave, "ABCD": network.to_abcd}
MEDIA = [wb.Medium(), wb.Medium(2.2 - 0.05j), wb.Medium(1.5, 1.2), wb.Medium()]
M = 6
MODES = np.arange(-M, M + 1)


@pytest.fixture(params=["TM", "TE"])
def design(request):
    plain = random_design((0.9, 1.2, 1.4), 2, media=MEDIA, polarization=request.param)
    return plain.with_sheet(1, magnetic=wb.Profile(0.2j, [0.1j]), magnetoelectric=wb.Profile(0.1, r=[0.2]))


def assert_close(found, expected, tolerance=1e-11):
    np.testing.assert_allclose(found, expected, rtol=tolerance, atol=tolerance * float(np.abs(expected).max()))


def stacked(result, names, layer, radius):
    return np.concatenate([result[name].sel(layer=layer, radius=radius) for name in names])


@pytest.mark.parametrize(("build", "names"), [(wb.wave_matrix, ("E_plus", "E_minus")), (wb.abcd_matrix, ("E", "H"))])
def test_every_section_carries_the_solved_field_inward(design, build, names):
    result = wb.solve(design, [wb.LineSource(0.3, 1), wb.PlaneWave(2, 50)], M, radius=[0.8, 0.9, 1.2, 1.3, 1.4, 2])
    for section, inner, outer in [
        (design, (0, 0.9), (3, 1.4)),
        (network.sheet(design, 1), (1, 1.2), (2, 1.2)),
        (network.spacer(design, 1), (1, 0.9), (1, 1.2)),
        (network.layers(design, 1, 3), (1, 1.2), (3, 1.4)),
        (network.between(design, 0.8, 1.3), (0, 0.8), (2, 1.3)),
        (network.between(design, 1.4, 2), (2, 1.4), (3, 2)),
    ]:
        assert_close(build(section, M).values @ stacked(result, names, *outer), stacked(result, names, *inner))


def test_t_matrix_and_power_normalisation_describe_the_solved_field(design):
    result = wb.solve(design, wb.LineSource(0.3, 1), M)
    waves = stacked(result, ("E_plus", "E_minus"), 1, 1.2)
    assert_close(network.t_matrix(design, M, 1.2, layer=1).values @ waves, stacked(result, ("E", "H"), 1, 1.2))
    leaving = network.port_waves(design, M, 1.4).c * result.E_plus.sel(layer=3, radius=1.4)
    assert_close(abs(leaving) ** 2 / 2, wb.power(result).mode_power)


def test_wave_admittances_are_equation_23():
    waves, x = network.port_waves(wb.Design(media=[wb.Medium(4)]), M, 0.3), 4 * np.pi * 0.3
    assert_close(waves.Y_plus, 2j / wb.ETA0 * special.h2vp(MODES, x) / special.hankel2(MODES, x))
    assert_close(waves.Y_minus, -2j / wb.ETA0 * special.h1vp(MODES, x) / special.hankel1(MODES, x))


def test_conductance_of_a_far_evanescent_order_is_the_wronskian():
    conductance = network.port_waves(wb.Design(), 60, 0.5).Y_plus.sel(mode=60).real
    assert conductance / (2 / (np.pi**2 * wb.ETA0 * special.yv(60, np.pi) ** 2)) == pytest.approx(1, rel=1e-11)


def test_an_electric_sheet_is_equation_55_and_its_interface_is_the_identity():
    design = wb.Design([wb.Sheet(1.0, wb.Profile(0.4j, [0.2j], [0.6j]))], [wb.Medium(), wb.Medium(2)])
    c = network.block(wb.abcd_matrix(design, 2), "H", "E").sel(row_mode=0) * wb.ETA0
    assert_close(c, [0, -(0.1j - 0.6j / 2j), -0.4j, -(0.1j + 0.6j / 2j), 0])
    np.testing.assert_array_equal(wb.abcd_matrix(network.interface(design, 0), 2), np.eye(10))


@pytest.mark.parametrize(("start", "end"), list(itertools.product(BUILDERS, repeat=2)))
def test_conversion_gives_the_matrix_built_directly(design, start, end):
    converted = CONVERTERS[end](BUILDERS[start](design, M))
    assert_close(converted, BUILDERS[end](design, M))
    assert converted.coords.equals(BUILDERS[end](design, M).coords)


@pytest.mark.parametrize("kind", BUILDERS)
def test_building_blocks_cascade_to_the_whole(design, kind):
    join = network.star_product if kind == "S" else network.cascade
    whole = join(*(BUILDERS[kind](block, M) for block in network.building_blocks(design)))
    assert_close(whole, BUILDERS[kind](design, M))
    assert (whole.inner_radius, whole.outer_radius) == (0.9, 1.4)


def test_abcd_of_a_design_on_a_conductor_converts_to_its_s_matrix(design):
    design = design.replace(media=[wb.PEC, *MEDIA[1:]])
    assert_close(network.to_s(wb.abcd_matrix(design, M)), wb.s_matrix(design, M))
    for refused in (lambda: wb.wave_matrix(design, M), lambda: network.to_abcd(wb.s_matrix(design, M))):
        with pytest.raises(wb.DesignError, match="conducting"):
            refused()


@pytest.mark.parametrize("build", BUILDERS.values())
@pytest.mark.parametrize(
    ("conductance", "lossless", "passive"), [(0, True, True), (1e-4, False, True), (-1e-4, False, False)]
)
def test_named_checks(build, conductance, lossless, passive):
    matrix = build(random_design((0.9, 1.2), 2).with_sheet(0, electric=wb.Profile(conductance, [0.3j], [0.2j])), M)
    assert (wb.is_lossless(matrix), wb.is_passive(matrix), wb.is_reciprocal(matrix)) == (lossless, passive, True)


def test_reciprocity_needs_the_flip_and_can_fail():
    s = wb.s_matrix(random_design((0.9, 1.2), 2), M)
    assert abs(s.values - s.values.T).max() > 0.01
    one_way = s.copy(data=np.where((s.row_side == "inner") & (s.column_side == "outer"), 0, s))
    assert not wb.is_reciprocal(one_way)


def test_power_checks_refuse_a_lossy_port(design):
    s = wb.s_matrix(network.sheet(design, 0), M)
    assert wb.is_reciprocal(s)
    with pytest.raises(wb.DesignError, match=r"outer port .* not transparent"):
        wb.is_passive(s)


def test_labels_select_and_survive_netcdf(design, tmp_path):
    wb.s_matrix(design, M).to_netcdf(tmp_path / "s.nc", engine="h5netcdf")
    s = xr.load_dataarray(tmp_path / "s.nc", engine="h5netcdf")
    expected = s.values[2 * M + 1 + M + 1, M - 2]
    assert s.sel(row="outer 1", column="inner -2") == expected
    assert network.block(s, "outer", "inner").sel(row_mode=1, column_mode=-2) == expected
    assert wb.s_matrix(design, M).sel(row_side="outer", column_side="inner").sel(row_mode=1, column_mode=-2) == expected
    assert_close(network.to_wave(s), wb.wave_matrix(design, M))


def test_products_and_conversions_warn_once_they_have_lost_accuracy():
    design = random_design(*PAPER_GEOMETRIES["mode-converter"])
    blocks = network.building_blocks(design)
    assert wb.wave_matrix(design, 15).error < 1e-11
    factors = [wb.wave_matrix(block, 30) for block in blocks]
    scatterers = [wb.s_matrix(block, 30) for block in blocks]
    for lost in (
        lambda: wb.wave_matrix(design, 30),
        lambda: wb.abcd_matrix(design, 30),
        lambda: wb.wave_matrix(design, 200),
        lambda: network.cascade(factors),
        lambda: network.to_s(factors[0]),
        lambda: network.star_product(scatterers),
    ):
        with pytest.warns(wb.PrecisionWarning, match="evanescent") as caught:
            assert lost().error > 1e-10
        assert caught[0].filename == __file__


def test_the_error_of_a_star_product_is_close_to_its_estimate():
    design = random_design(*PAPER_GEOMETRIES["illusion"])
    with pytest.warns(wb.PrecisionWarning):
        joined = network.star_product([wb.s_matrix(block, 33) for block in network.building_blocks(design)])
    assert 1 / 30 < abs(joined.values - wb.s_matrix(design, 33).values).max() / joined.error < 30


THREE = random_design((0.9, 1.2, 1.4), 1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wb.s_matrix(THREE, -1), "M is -1"),
        (lambda: wb.s_matrix(THREE, 2000), "GB of memory"),
        (lambda: wb.s_matrix("design", 3), "give a Design"),
        (lambda: wb.s_matrix(wb.Design(), 3), "no sheet"),
        (lambda: network.spacer(THREE, 0), "layer is 0"),
        (lambda: network.between(THREE, 2, 1), "inner ≤ outer"),
        (lambda: network.t_matrix(THREE, 3, 1.0, layer=0), "not in layer 0"),
        (lambda: network.to_s(np.eye(6)), "no ports"),
        (lambda: network.to_s(wb.wave_matrix(THREE, 2)[1:]), "whole matrix"),
        (lambda: network.block(wb.s_matrix(THREE, 2), "E", "H"), "inner, outer"),
        (lambda: network.cascade(), "no matrices"),
        (lambda: network.cascade(wb.s_matrix(THREE, 2)), "star_product"),
        (lambda: network.star_product(wb.wave_matrix(THREE, 2)), "kind wave"),
        (lambda: network.cascade(wb.wave_matrix(THREE, 2), wb.wave_matrix(THREE, 3)), "one M"),
        (lambda: network.cascade([wb.wave_matrix(network.sheet(THREE, i), 2) for i in (0, 1)]), "do not meet"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(wb.DesignError, match=message):
        call()
