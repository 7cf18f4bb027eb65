"""Time and memory of the copper solve: a whole board, one changed ring, and ten times the cells."""

import time
import tracemalloc

import numpy as np

import workbench as wb
from tests.engine.copper.rings import laid_out, printed
from workbench.engine.copper import MAX_LEVEL, clear_cache, ring_admittance, uniform_cells


def seconds(work):
    """CPU time, which on one thread is the wall time of a quiet machine."""
    start = time.process_time()
    work()
    return time.process_time() - start


def peak_megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def from_cold(measure, work):
    clear_cache()
    return measure(work)


def rings_of(design):
    return {index: sheet.electric for index, sheet in enumerate(design.sheets) if sheet.electric}


def enlarged(design, factor):
    """The same boards and pitch at `factor` times the radii."""
    rings = {}
    for index, ring in rings_of(design).items():
        places = np.arange(factor * ring.cells) / factor
        lengths = np.interp(places, np.arange(ring.cells), ring.lengths_mm, period=ring.cells)
        rings[factor * design.radii[index]] = ring.replace(widths_mm=ring.widths_mm[0], lengths_mm=lengths)
    return printed(rings, wb.RO4003C)


def main():
    design, source = laid_out("mode-two")
    rings = rings_of(design)
    cells, last = sum(ring.cells for ring in rings.values()), max(rings)

    def solve(design=design):
        return wb.solve(design, source)

    def matrices(design=design, level=1):
        M = round(4 * np.pi * design.radii[-1])
        return [ring_admittance(design, index, M, level) for index in rings]

    result = solve()
    whole = min(from_cold(seconds, solve) for _ in range(3))
    print(f"mode-two, {cells} cells: M = {result.M}, error {result.error:.1e}")
    print(f"  solve, with its error estimate   {whole:6.2f} s  {from_cold(peak_megabytes, solve):5.0f} MB")
    again = seconds(solve)
    print(f"  the same again                   {again:6.2f} s  {again / whole:5.2f} of the first")
    changed = seconds(lambda: solve(design.with_sheet(last, electric=rings[last].etched(0.001))))
    share = rings[last].cells / cells
    print(f"  one ring changed                 {changed:6.2f} s  {changed / whole:5.2f}, for {share:.2f} of the cells")

    def slide(step):
        solve(wb.fast_model(design.with_sheet(last, electric=rings[last].replace(lengths_mm=step)), design))

    steps = [(np.array(rings[last].lengths_mm) * (1 - 1e-4 * step)).tolist() for step in range(1, 22)]
    move = np.median([seconds(lambda step=step: slide(step)) for step in steps])
    print(f"  the same by the fast model       {move:6.3f} s  {move / whole:5.2f}")

    times = [from_cold(seconds, lambda level=level: matrices(level=level)) for level in range(MAX_LEVEL + 1)]
    print("  ring matrices, by level         ", ", ".join(f"{taken:.2f} s" for taken in times))
    ring, lengths = rings[last], np.linspace(1, rings[last].period_mm - 0.1, 50)
    table = seconds(lambda: uniform_cells(design, last, ring.widths_mm[0], lengths, ring.period_mm, ring.cells))
    print(f"  uniform cells                    {1e3 * table / lengths.size:6.2f} ms for each length")

    large = enlarged(design, 10)
    # At one level, since the larger device has other resonances and `solve` would choose another.
    taken, memory = (from_cold(measure, lambda: matrices(large)) for measure in (seconds, peak_megabytes))
    print(f"ten times the radii, {10 * cells} cells")
    print(f"  ring matrices at level 1         {taken:6.2f} s  {memory:5.0f} MB")
    small = from_cold(peak_megabytes, matrices)
    print(f"  over those of mode-two           {taken / times[1]:6.1f}    {memory / small:5.1f}")


if __name__ == "__main__":
    main()
