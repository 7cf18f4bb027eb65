"""Make the two designs that the lessons read. The searches are seeded, but another BLAS may end in another design."""

from pathlib import Path

import numpy as np

import workbench as wb

FOLDER = Path(__file__).parents[1] / "notebooks" / "lessons"
SOURCE = wb.LineSource()


def search(radii, goal, **options):
    blank = wb.Design([wb.Sheet(radius) for radius in radii])
    return wb.synthesize(blank, goal, max_susceptance=5, workers=1, **options).design


def main():
    goal = wb.ModePurity(SOURCE, mode=1, aim=0.99)
    design = search((0.3, 0.5, 0.7), goal, K=2, starts=4, seed=1, max_inductive=-0.25)
    degrees = np.arange(0, 360, 10)
    columns = [1e3 * sheet.electric(np.radians(degrees)).imag / wb.ETA0 for sheet in design.sheets]
    header, rows = "phi (deg),B1 (mS),B2 (mS),B3 (mS)", np.transpose([degrees, *columns])
    np.savetxt(FOLDER / "converter.csv", rows, "%d,%.2f,%.2f,%.2f", header=header, comments="")

    goal = wb.ModePurity(SOURCE, mode=1, aim=0.9, band=(9.5e9, 10.5e9))
    design = search((0.3, 0.45, 0.6, 0.75, 0.9), goal, K=3, starts=1, seed=0, max_inductive=0)
    wb.save(wb.Project(design, [SOURCE], [goal], name="Wideband converter"), FOLDER / "wideband.json")


if __name__ == "__main__":
    main()
