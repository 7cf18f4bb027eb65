"""Draw the manual's diagrams. From the checkout: python -m scripts.draw_diagrams

They have no background, and every colour is a mid-tone, so one file serves light pages and dark ones.
"""

from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Annulus, Arc, Circle, FancyArrowPatch, Rectangle

IMAGES = Path(__file__).parents[1] / "docs" / "images"
INK, BLUE, COPPER, GREEN, PINK = "#787f89", "#2b7fd4", "#cc661c", "#1c9166", "#c0589a"
STYLE = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 13,
    "svg.hashsalt": "diagram",
}
CODE = {"family": "DejaVu Sans Mono", "size": 9.5}


class Canvas:
    """A drawing in points, with the origin at its lower left."""

    def __init__(self, width, height):
        self.figure = Figure((width / 72, height / 72))
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
        self.axes.set_axis_off()

    def text(self, point, words, colour=INK, ha="center", **options):
        self.axes.text(*point, words, color=colour, ha=ha, va="center", **options)

    def line(self, *points, colour=INK, lw=0.7, **options):
        self.axes.plot(*np.transpose(points), color=colour, lw=lw, solid_capstyle="butt", **options)

    def arrow(self, start, end, colour=INK, lw=0.8, style="-|>", **options):
        options |= {"mutation_scale": 7 + 3 * lw, "shrinkA": 0, "shrinkB": 0, "zorder": 3}
        self.add(FancyArrowPatch(start, end, arrowstyle=style, color=colour, lw=lw, **options))

    def dimension(self, start, end):
        self.arrow(start, end, style="<|-|>", lw=0.6)

    def box(self, left, bottom, right, top, colour=INK, alpha=1.0):
        self.add(Rectangle((left, bottom), right - left, top - bottom, fc=colour, alpha=alpha, lw=0))

    def add(self, patch):
        self.axes.add_patch(patch)

    def save(self, name):
        self.figure.savefig(IMAGES / f"{name}.svg", transparent=True, metadata={"Date": None, "Creator": None})


def polar(centre, radius, degrees):
    return np.add(centre, radius * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))]))


def varying_sheet(canvas, centre, radius, order, turn):
    """A ring whose thickness stands for its admittance."""
    angles = np.linspace(0, 360, 91)
    half = 1.7 + 1.1 * np.cos(np.radians(order * angles + turn))
    outer = [polar(centre, radius + h, a) for h, a in zip(half, angles, strict=True)]
    inner = [polar(centre, radius - h, a) for h, a in zip(half, angles, strict=True)]
    canvas.axes.fill(*np.transpose(outer + inner[::-1]), color=COPPER, lw=0)


def layers():
    canvas, centre, radii = Canvas(560, 250), (118, 125), (44, 74, 104)
    tints = (0.05, 0.2, 0.11)
    for index, (inner, radius) in enumerate(zip((0.01, *radii), radii, strict=False)):
        canvas.add(Annulus(centre, radius, radius - inner, fc=BLUE, alpha=tints[index], lw=0))
        varying_sheet(canvas, centre, radius, index + 1, 70 * index)
    for number, (radius, angle) in enumerate(zip(radii, (-150, -110, -65), strict=True), 1):
        canvas.arrow(centre, polar(centre, radius - 2, angle))
        canvas.text(polar(centre, radius - 16, angle - 600 / (radius - 16)), rf"$\rho_{number}$")
    canvas.arrow(centre, polar(centre, 122, 0))
    canvas.text(np.add(centre, (119, -10)), "$x$")
    source = polar(centre, 31, 62)
    canvas.line(centre, source, colour=GREEN)
    canvas.add(Circle(source, 3.2, fc=GREEN))
    canvas.add(Arc(centre, 28, 28, theta1=0, theta2=62, color=GREEN, lw=0.8))
    canvas.text(polar(centre, 23, 30), r"$\varphi$", GREEN)
    canvas.text(np.add(source, (-24, -2)), "source", GREEN)

    edges = np.linspace(262, 554, 5)
    for layer, name in enumerate(("core", "", "", "outside")):
        left, right = edges[layer : layer + 2]
        middle = (left + right) / 2
        canvas.box(left, 62, right, 188, BLUE, (*tints, 0)[layer])
        canvas.text((middle, 174), name or f"layer {layer}")
        canvas.text((middle, 156), r"$\varepsilon,\ \mu$")
        canvas.text((middle, 73), f"media[{layer}]", **CODE)
        canvas.arrow((left + 12, 127), (right - 30, 127), BLUE, 1.4)
        canvas.text((right - 18, 128), r"$\alpha^+_m$", BLUE)
        canvas.arrow((right - 30, 102), (left + 12, 102), PINK, 1.4)
        canvas.text((right - 18, 102), r"$\alpha^-_m$", PINK)
        if layer < 3:
            canvas.line((right, 58), (right, 192), colour=COPPER, lw=3)
            canvas.text((right, 204), rf"$y_{layer + 1}(\varphi)$", COPPER)
            canvas.text((right, 223), f"sheets[{layer}]", COPPER, **CODE)
            canvas.line((right, 41), (right, 49))
            canvas.text((right, 30), rf"$\rho_{layer + 1}$")
    canvas.arrow((edges[0], 45), (edges[-1], 45))
    canvas.line((edges[0], 41), (edges[0], 192), ls="-.")
    canvas.text((edges[0], 30), "axis")
    canvas.text((edges[-1] - 5, 31), r"$\rho$")
    canvas.save("layers")


def ports():
    canvas, centre = Canvas(560, 220), (-150, 112)

    def arc(radius, half_height=70):
        reach = np.degrees(np.arcsin(half_height / radius))
        return [polar(centre, radius, angle) for angle in np.linspace(-reach, reach, 25)]

    canvas.axes.fill(*np.transpose(arc(270) + arc(370)[::-1]), color=BLUE, alpha=0.15, lw=0)
    for radius in (270, 320, 370):
        canvas.line(*arc(radius), colour=COPPER, lw=3)
    for number, (radius, name, middle) in enumerate(((261, "inner", 58), (379, "outer", 274)), 1):
        port = arc(radius, 82)
        canvas.line(*port, ls=(0, (4, 3)), lw=1)
        canvas.text(np.add(port[-1], (0, 12)), f"port {number}, “{name}”")
        canvas.text(np.add(port[0], (0, -13)), rf"$E_{number},\ H_{number}$")
        canvas.arrow((middle - 32, 130), (middle + 32, 130), BLUE, 1.6)
        canvas.text((middle, 146), rf"$E^+_{number}$ outward", BLUE)
        canvas.arrow((middle + 32, 94), (middle - 32, 94), PINK, 1.6)
        canvas.text((middle, 77), rf"$E^-_{number}$ inward", PINK)

    relations = (
        ("leaving from arriving", r"$(cE^-_1,\ cE^+_2) = S\ (cE^+_1,\ cE^-_2)$"),
        ("inner waves from outer", r"$(E^+_1,\ E^-_1) = W\ (E^+_2,\ E^-_2)$"),
        ("inner fields from outer", r"$(E_1,\ H_1) = \mathrm{ABCD}\ (E_2,\ H_2)$"),
    )
    for row, (meaning, relation) in enumerate(relations):
        canvas.text((362, 196 - 54 * row), meaning, ha="left", style="italic", size=12)
        canvas.text((362, 177 - 54 * row), relation, ha="left", size=14)
    canvas.text((362, 24), r"Each $E$ and $H$ lists the modes $-M\ldots M$.", ha="left", size=11.5)
    canvas.save("ports")


def cell():
    canvas, pitch, period, base, left = Canvas(560, 260), 38, 72, 124, 58
    lengths = (0.45, 0.68, 0.86, 0.68, 0, 1)
    right, bottom, top, width = left + pitch * len(lengths), base - 1.25 * period, base + 1.5 * period, 28
    canvas.box(left, base, right, top, GREEN, 0.14)
    for index, length in enumerate(lengths):
        middle = left + (index + 0.5) * pitch
        rows = [(base + (row - length / 2) * period, base + (row + length / 2) * period) for row in (-1, 0, 1)]
        for low, high in [(bottom, top)] if length == 1 else rows:
            for floor, ceiling, alpha in ((bottom, base, 0.3), (base, top, 0.85)):
                canvas.box(
                    middle - width / 2,
                    np.clip(low, floor, ceiling),
                    middle + width / 2,
                    np.clip(high, floor, ceiling),
                    COPPER,
                    alpha,
                )
    canvas.line((left - 5, base), (right + 5, base), ls="-.")
    canvas.text((left - 9, base), "lower\nplate", ha="right", linespacing=0.95)
    for index, name in ((1.5, "patches"), (4.3, "empty"), (5.55, "strip")):
        canvas.text((left + index * pitch, top + 12), name)
    canvas.arrow((left - 10, bottom - 10), (left + 36, bottom - 10))
    canvas.arrow((left - 10, bottom - 10), (left - 10, bottom + 36))
    canvas.text((left + 45, bottom - 10), r"$\varphi$")
    canvas.text((left - 20, bottom + 32), "$z$")
    canvas.text(((left + right) / 2 + 25, bottom - 13), "its image in the plate", style="italic")

    corner = (left + pitch, base + period / 2)
    canvas.add(Rectangle(corner, pitch, period, fill=False, ec=BLUE, lw=1.4, zorder=3))
    x0, x1, y0, y1 = 378, 474, 44, 226
    canvas.box(x0, y0, x1, y1, GREEN, 0.14)
    canvas.add(Rectangle((x0, y0), x1 - x0, y1 - y0, fill=False, ec=BLUE, lw=1.4))
    a0, a1, b0, b1 = x0 + 13, x1 - 13, y0 + 29, y1 - 29
    canvas.box(a0, b0, a1, b1, COPPER, 0.85)
    for y in (b0, b1):
        canvas.line((a0 - 3, y), (x0 - 22, y), lw=0.5)
    canvas.dimension((x0 - 16, b0), (x0 - 16, b1))
    canvas.text((x0 - 28, 135), "lengths_mm", rotation=90, **CODE)
    for x in (a0, a1):
        canvas.line((x, b1 + 3), (x, y1 + 15), lw=0.5)
    canvas.dimension((a0, y1 + 10), (a1, y1 + 10))
    canvas.text(((x0 + x1) / 2, y1 + 23), "widths_mm", **CODE)
    canvas.dimension((x1 + 14, y0), (x1 + 14, y1))
    canvas.text((x1 + 26, 135), "period_mm", rotation=90, **CODE)
    canvas.dimension((x0, y0 - 11), (x1, y0 - 11))
    canvas.text(((x0 + x1) / 2, y0 - 24), r"pitch, $2\pi\rho\,/$ cells")
    canvas.arrow((535, 110), (535, 160), BLUE, 1.6)
    canvas.text((536, 172), "$E_z$", BLUE)
    canvas.save("cell")


def feed():
    canvas, axis, low, high = Canvas(560, 235), 280, 98, 168
    pin, bore = axis + 42, 17
    canvas.box(20, high, 540, high + 8, alpha=0.8)
    for side, end in ((-1, 20), (1, 540)):
        canvas.box(pin + side * bore, low - 8, end, low, alpha=0.8)
        canvas.box(pin + side * bore, 32, pin + side * (bore + 6), low - 8, alpha=0.8)
        for radius in (105, 140, 175):
            x = axis + side * radius
            canvas.box(x - side * 6, low, x, high, GREEN, 0.55)
            for start, stop in ((0, 19), (27, 62)):
                canvas.box(x, low + start, x + side * 3, low + stop + (stop > 20) * 3, COPPER)
        canvas.arrow((axis + side * 192, 133), (axis + side * 232, 133), BLUE, 1.6)
    canvas.box(pin - bore, 32, pin + bore, low, BLUE, 0.18)
    canvas.box(pin - 5, 32, pin + 5, high, COPPER)
    canvas.line((axis, 80), (axis, 208), ls="-.")
    canvas.text((axis - 5, 203), "axis", ha="right")
    canvas.line((pin, high + 10), (pin, 198), lw=0.5)
    canvas.dimension((axis, 190), (pin, 190))
    canvas.text(((axis + pin) / 2, 201), "rho", **CODE)
    canvas.dimension((32, low), (32, high))
    canvas.text((38, 153), "height_mm", ha="left", **CODE)
    canvas.text((494, 148), "radiated", BLUE)
    canvas.text((20, high + 19), "upper plate", ha="left")
    canvas.text((20, low - 20), "lower plate", ha="left")
    canvas.arrow((225, 112), (225, 154), BLUE, 1.2)
    canvas.text((237, 133), "$E_z$", BLUE)
    canvas.text((pin + 10, 133), "pin", COPPER, ha="left")
    canvas.line((axis + 141, 160), (axis + 162, 197), colour=COPPER)
    canvas.text((axis + 158, 206), "printed ring", COPPER, ha="left")
    canvas.line((axis + 102, 160), (axis + 102, 197), colour=GREEN)
    canvas.text((axis + 102, 206), "board", GREEN)
    for y, edge, name in ((74, pin + bore, "shield_radius_mm"), (50, pin + 5, "pin_radius_mm")):
        canvas.arrow((pin + 48, y), (edge, y), lw=0.6)
        canvas.text((pin + 52, y), name, ha="left", **CODE)
    canvas.line((pin - 11, 60), (pin - 44, 60), lw=0.6)
    canvas.text((pin - 48, 60), "eps", ha="right", **CODE)
    canvas.arrow((pin - 11, 5), (pin - 11, 28), BLUE, 1.6)
    canvas.text((pin - 22, 15), "1 W arrives on the port", BLUE, ha="right")
    canvas.arrow((pin + 11, 28), (pin + 11, 5), PINK, 1.6)
    canvas.text((pin + 22, 15), "$|S_{11}|^2$ returns", PINK, ha="left")
    canvas.save("feed")


if __name__ == "__main__":
    with mpl.rc_context(STYLE):
        for draw in (layers, ports, cell, feed):
            draw()
