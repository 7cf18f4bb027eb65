"""Draw the gallery's devices and the walk-through's results, or only those named.

From the checkout: python -m scripts.make_pictures [walkthrough | DEVICE] ...
"""

import contextlib
import io
import re
import runpy
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle
from PIL import Image

import workbench as wb
from scripts.draw_diagrams import COPPER, IMAGES
from workbench.model.boards import board_faces
from workbench.support.colors import PALETTES, SERIES, colour_limit

SIGNED = LinearSegmentedColormap.from_list("signed", PALETTES["signed"])


def save(figure, name, dpi=130):
    """With a palette, which takes a third of the room."""
    figure.savefig(png := io.BytesIO(), dpi=dpi, bbox_inches="tight")
    Image.open(png).convert("RGB").quantize(255, dither=Image.Dither.NONE).save(IMAGES / f"{name}.png", optimize=True)


def draw_field(axes, design, source, extent, title="", apparent=()):
    values = wb.field_map(wb.solve(design, source), extent=extent, pixels=400).values
    limit = colour_limit(values)
    axes.imshow(values.real, SIGNED, vmin=-limit, vmax=limit, origin="lower", extent=(-extent, extent) * 2)
    for index in set(range(len(design.sheets))) - set(board_faces(design)):
        solid = index == 0 and design.media[0] is wb.PEC
        axes.add_patch(Circle((0, 0), design.radii[index], fill=solid, fc="0.55", ec="0.15", lw=0.6))
    for index, feed in enumerate(design.feeds):
        axes.plot(*feed.position, "o", ms=4, mec="k", mew=0.6, color="white" if index == source.feed else "0.5")
    for marked, colour in ((source, "white"), *((seeming, SERIES[2]) for seeming in apparent)):
        if marked.position:
            axes.plot(*marked.position, "X", ms=6, mec="k", mew=0.6, color=colour)
    axes.set_title(title or source.describe(), fontsize=8)
    axes.set(xlabel="x (λ)")


def draw_pattern(axes, project):
    for source, colour in zip(project.sources, SERIES, strict=False):
        far = wb.far_field(wb.solve(project.design, source))
        levels = np.maximum(10 * np.log10(far.directivity.values), -15)
        axes.plot(np.append(far.phi, far.phi[0] + 2 * np.pi), np.append(levels, levels[0]), color=colour, lw=1.2)
    axes.set(rlim=(-15, 15), rticks=[0, 10], xticks=np.radians([0, 90, 180, 270]))
    axes.set_rlabel_position(135)
    axes.set_title("directivity (dB)", fontsize=8)


def draw_modes(axes, project):
    orders, count = np.arange(-6, 7), len(project.sources)
    for index, source in enumerate(project.sources):
        shares = wb.power(wb.solve(project.design, source)).mode_fraction.sel(mode=orders)
        places = orders + 0.8 * (index - (count - 1) / 2) / count
        axes.bar(places, np.maximum(10 * np.log10(shares) + 50, 0), 0.8 / count, bottom=-50, color=SERIES[index])
    axes.set(xlabel="order m", ylim=(-50, 2), xticks=orders[::2], box_aspect=1)
    axes.set_title("share of the power (dB)", fontsize=8)


def draw_band(axes, project):
    """The first goal's share against frequency, with its band shaded."""
    goal = project.goals[0]
    low, high = goal.band
    frequencies = np.linspace(1.25 * low - 0.25 * high, 1.25 * high - 0.25 * low, 25)
    figures = wb.evaluate(project.design, [goal.replace(band=frequency) for frequency in frequencies])
    axes.axvspan(low / 1e9, high / 1e9, color="0.92")
    axes.plot(frequencies / 1e9, [100 * figure.value for figure in figures], color=SERIES[0])
    axes.set(xlabel="frequency (GHz)", ylim=(90, 100), box_aspect=1)
    axes.set_title(f"{goal.label} (%)", fontsize=8)


def draw_device(name):
    """The field under each source, and beside it whatever the goals are about."""
    project = wb.gallery.load(name)
    kinds, count = {type(goal) for goal in project.goals}, len(project.sources) + 1
    design, apparent = project.design, [seeming for goal in project.goals for seeming in goal.apparent_sources]
    extent = max(1.6 * design.radii[-1], design.radii[-1] + 1.5)
    figure = Figure((min(3 * count, 8.4), {2: 3.1, 3: 2.9}.get(count, 2.3)), layout="constrained")
    for index, source in enumerate(project.sources):
        draw_field(figure.add_subplot(1, count, index + 1), design, source, extent, apparent=apparent)
    last = figure.add_subplot(1, count, count, polar=wb.Beam in kinds)
    if wb.Beam in kinds:
        draw_pattern(last, project)
    elif wb.Cloak in kinds:
        bare = wb.Design([wb.Sheet(design.radii[0])], design.media[:2])
        draw_field(last, bare, project.sources[0], extent, "without the cloak")
    elif project.goals[0].band:
        draw_band(last, project)
    elif apparent:
        draw_field(last, wb.Design(), apparent[0], extent, "the source that it imitates")
    else:
        draw_modes(last, project)
    for axes in figure.axes:
        axes.tick_params(labelsize=7)
        axes.xaxis.label.set_fontsize(8)
    save(figure, f"gallery-{name}", dpi=110)


def draw_walkthrough():
    """From the page's own code, so that the pictures are what a reader gets."""
    text = (IMAGES.parent / "walkthrough.md").read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("page.py").write_text("".join(re.findall(r"^```python\n(.*?)^```", text, re.M | re.S)), encoding="utf-8")
        made = runpy.run_path("page.py")
    save(wb.plot_result(wb.solve(made["design"], made["port"]), view="far field"), "walkthrough-pattern")
    board, height = made["board"], made["design"].height_mm
    figure = Figure((7.2, 1.5), layout="constrained")
    axes = figure.add_subplot(xlabel="mm along the ring, from φ = 0", aspect=1, frame_on=False)
    for row, ring in enumerate(board.ring.values):
        strip, base = board.sel(ring=ring), -7 * row
        axes.add_patch(Rectangle((0, base), strip.length.item(), height, fc="#d8e8dc", lw=0))
        for left, bottom, right, top in board.copper.values[board.piece_sheet.values == ring]:
            axes.add_patch(Rectangle((left, base + bottom), right - left, top - bottom, fc=COPPER, lw=0))
        axes.text(-2, base + height / 2, f"ring {row + 1}", ha="right", va="center", size=9)
    axes.autoscale()
    axes.set(yticks=[], xlim=(-1, None))
    save(figure, "walkthrough-strips", dpi=200)


if __name__ == "__main__":
    for name in sys.argv[1:] or ["walkthrough", *(name for name in wb.gallery.names() if name != "blank")]:
        draw_walkthrough() if name == "walkthrough" else draw_device(name)
