import numpy as np
import pytest

import workbench as wb
from workbench.io.exporters.assembly import assembly_figure

MM = 29.9792458
RING = wb.PrintedRing(2.5, [5.0] * 32, 6.0, start=np.pi / 2)
FEEDS = [wb.CoaxFeed(0.2, np.pi / 2), wb.CoaxFeed(0.3, np.pi, shield_radius_mm=1.5)]
DESIGN = wb.Design([wb.Sheet(0.5, RING)], [wb.Medium(2.1), wb.Medium()], feeds=FEEDS, height_mm=3)


@pytest.mark.parametrize(("side", "face", "sign"), [("inside", "outward", -1), ("outside", "inward", 1)])
def test_the_top_view_places_rings_seams_and_holes(side, face, sign):
    figure = assembly_figure(wb.layout(wb.with_substrate(DESIGN, wb.Substrate(0.2, 3), side)), "$x^$")
    figure.draw_without_rendering()
    (axes,) = figure.axes
    board, *holes = np.array([(*circle.center, circle.radius) for circle in axes.patches])
    expected = [(0, 0.2 * MM, 2.05), (0, 0.2 * MM, 0.635), (-0.3 * MM, 0, 1.5), (-0.3 * MM, 0, 0.635)]
    assert np.array(holes) == pytest.approx(np.array(expected), abs=1e-9)
    assert np.sign(board[2] - 0.5 * MM) == sign
    assert np.hypot(*np.concatenate(axes.collections[0].get_segments()).T) == pytest.approx(0.5 * MM)
    assert axes.lines[0].get_xydata().mean(axis=0) == pytest.approx([0, 0.5 * MM], abs=1e-9)
    assert "φ = 0" in [text.get_text() for text in axes.texts]
    words = " ".join(figure.texts[1].get_text().split())
    assert f"14.990 94.183 32 90.00° {face}" in words
    assert "1 0.000 5.996 4.100 1.270 2 2 -8.994 0.000 3.000 1.270 2" in words
    assert "εr 2.1" in words
