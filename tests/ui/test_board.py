import numpy as np
import xarray as xr

import workbench as wb


def test_an_explorer_shows_the_title_and_marks_that_its_function_gives():
    def line(gap_mm):
        notes = {"title": "<b>", "marks": {"edge": gap_mm, "middle": 0.5}} if gap_mm else {}
        return xr.DataArray([0.0, 1.0], {"x": [0.0, 1.0]}, attrs=notes)

    explorer = wb.ui.Explorer(line, gap_mm=(0.0, 1.0, 0.25))
    marks, caption = explorer.marks, explorer.chart.caption
    assert marks.x[np.isfinite(marks.y)].tolist() == [0.25, 0.25, 0.5, 0.5] and marks.y[0] < 0 and marks.y[1] > 1
    assert "&lt;b&gt;" in caption.value and "edge" in caption.value

    explorer.sliders["gap_mm"].entry.value = "0"
    assert not marks.x.size and "edge" not in caption.value
