import numpy as np
import pytest

import workbench as wb

ETA = 376.730313


def table(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "cells.csv").write_bytes(text.encode(encoding))
    return wb.read_cell_table(tmp_path / "cells.csv", **options)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("gap (mm),B (mS)\n0.2,4\n0.5,2\n", {}),
        ("My cells\n\nGap width [µm];X [Ω]\n500;-500\n200;-250\n", {"encoding": "utf-16"}),
        ("GAP (MM);B (mS)\r\n0,2;4\r\n0,5;2\r\n", {}),
        ('"g [mm]","Freq [GHz]","period [mm]","im(Y) [S]"\n0.2,10,3,0.004\n0.5,10,3,0.002\n', {}),
        ("gap,B\n0.0002,4\n0.0005,2\n", {"length_unit": "m", "unit": "mS"}),
        ("patch (mm),gap (mm),Y (mS)\n2.8,0.2,0+4i\n2.5,0.5,0+2i\n", {"column": "Gap"}),
    ],
)
def test_lookup_tables(tmp_path, text, options):
    (gaps,) = table(tmp_path, text, **options)
    assert (gaps.shape, gaps.sizes, gaps.units) == ("gap", (0.2, 0.5), "mm")
    assert gaps.y == pytest.approx([4e-3j * ETA, 2e-3j * ETA])


def test_several_families_and_other_dimensions(tmp_path):
    gaps, strips = table(tmp_path, "shape,size (mm),B (mS)\ngap,0.2,4\nStrip,0.2,-9\ngap,0.5,2\nstrip,0.5,-14\n")
    assert (gaps.shape, strips.shape) == ("gap", "strip")
    assert strips.y == pytest.approx([-9e-3j * ETA, -14e-3j * ETA])
    (varactors,) = table(tmp_path, "C (pF),B (mS)\n0.1,6\n0.2,13\n")
    assert (varactors.sizes, varactors.units, varactors.is_drawn) == ((0.1, 0.2), "pF", False)
    assert not table(tmp_path, "strip length (mm),B (mS)\n1,-6\n2,-3\n")[0].is_drawn


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gap,B (mS)\n0.2,4\n0.5,2\n", "'gap' has no unit"),
        ("gap (mm),B\n0.2,4\n0.5,2\n", "'B' has no unit"),
        ("gap (furlong),B (mS)\n0.2,4\n0.5,2\n", "furlong"),
        ("patch (mm),gap (mm),B (mS)\n2.8,0.2,4\n2.5,0.5,2\n", "choose one with `column`"),
        ("gap (mm),f (GHz),B (mS)\n0.2,9,3\n0.2,10,4\n0.5,10,2\n", "holds 2 frequencies"),
        ("phi (deg),B (mS)\n0,4\n90,2\n", "is a size that varies"),
        ("gap (mm),note\n0.2,a\n0.5,b\n", "is a sheet value"),
        ("shape,size (mm),B (mS)\ngap,0.2,4\n,0.5,2\n", "row 3 of column 'shape' is empty"),
        ("shape,size (mm),B (mS)\ngap,0.2,4\ngap,0.5,2\nstrip,1,-9\n", "rows for 'strip'.*at least two"),
    ],
)
def test_unclear_tables_are_refused(tmp_path, text, message):
    with pytest.raises(wb.DesignError, match=f"cells.csv: .*{message}"):
        table(tmp_path, text)


def touchstone(tmp_path, admittance, ohms, stated=None, gigahertz=(9, 10, 11)):
    lines = [f"# GHz S RI R {stated or ohms}"]
    for f in gigahertz:
        through = 2 / (2 + admittance(f) * ohms)
        lines.append(f"{f} " + " ".join(f"{s.real} {s.imag}" for s in (through - 1, through, through, through - 1)))
    (tmp_path / "cell.s2p").write_text("\n".join(lines))
    return tmp_path / "cell.s2p"


@pytest.mark.parametrize(
    ("ohms", "stated", "reference"), [(50, 50, None), (ETA, ETA, None), (ETA, 50, "wave"), (120, 50, 120)]
)
def test_the_reference_impedance(tmp_path, ohms, stated, reference):
    found = wb.read_cell_admittance(touchstone(tmp_path, lambda f: 4e-4j * f, ohms, stated), reference=reference)
    assert found.frequency.values.tolist() == [9e9, 10e9, 11e9]
    assert found.susceptance.values == pytest.approx([3.6e-3, 4e-3, 4.4e-3])
    assert ("not renormalised" in found.summary) == (ohms == 50)


def test_a_frequency_between_samples_beside_a_resonance(tmp_path):
    def series_lc(f):
        return 1 / (200j * (f / 10 - 10 / f))

    path = touchstone(tmp_path, series_lc, ETA, gigahertz=np.arange(8.25, 12, 0.5))
    assert wb.read_cell_admittance(path, 9.9e9).y.item() == pytest.approx(ETA * series_lc(9.9), rel=1e-4)
    with pytest.raises(wb.DesignError, match=r"covers 8\.25 to 11\.75 GHz"):
        wb.read_cell_admittance(path, 10)


def test_a_curved_cell_from_an_exported_network(tmp_path):
    design = wb.Design([wb.Sheet(0.3), wb.Sheet(0.5, 1.3j), wb.Sheet(0.7)])
    wb.write_touchstone(wb.s_matrix(design, M=0), tmp_path / "ring.s2p")
    found = wb.read_cell_admittance(tmp_path / "ring.s2p", 10e9, radius_mm=14.9896229, distances_mm=5.99584916)
    assert found.y.item() == pytest.approx(1.3j, abs=1e-8)
    wb.write_touchstone(wb.s_matrix(design, M=1), tmp_path / "ring.s6p")
    with pytest.raises(wb.DesignError, match="6 ports"):
        wb.read_cell_admittance(tmp_path / "ring.s6p")


def test_ports_that_were_not_renormalised_are_matched_whatever_the_cell_s_shape(tmp_path):
    # A shunt y = 2j between matched ports has S11 = −y/(2 + y). The cell is twice as tall as it is wide.
    data = "# GHZ S RI\n10 -0.5 -0.5 0.5 -0.5 0.5 -0.5 -0.5 -0.5\n! Port Impedance 753.46 0 753.46 0\n"
    (tmp_path / "cell.s2p").write_text("!Data is not renormalized\n" + data)
    assert wb.read_cell_admittance(tmp_path / "cell.s2p").y.item() == pytest.approx(2j)
    assert "per square" in wb.read_cell_admittance(tmp_path / "cell.s2p", reference="file").summary


def test_a_table_serves_only_a_design_of_its_frequency(tmp_path):
    cells = table(tmp_path, "freq (GHz),gap (mm),B (mS)\n28,0.2,4\n28,0.5,2\n")
    assert wb.layout(wb.Design([wb.Sheet(1, 1j)], frequency=28e9), table=cells).makeable.all()
    with pytest.raises(wb.DesignError, match="for 28 GHz and the design for 10 GHz"):
        wb.layout(wb.Design([wb.Sheet(1, 1j)]), table=cells)
