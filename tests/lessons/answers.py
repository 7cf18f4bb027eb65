"""Works every exercise, inside the lesson's own kernel and where possible through its own panel.

Each function yields, answer by answer, the figures as the text must print them. What an answer says in words is
asserted here.
"""

import re
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import numpy as np
from scipy.optimize import brentq, fsolve
from scipy.special import hankel2, jn_zeros, jv

import workbench as wb

K0 = 2 * np.pi


def type_in(slider, value):
    slider.entry.value = str(value)
    slider.state.flush()
    assert not slider.state.message.text


def choose(choice, value):
    choice.choose(value)
    choice.state.flush()


def set_sliders(panel, **values):
    for name, value in values.items():
        type_in(panel.sliders[name], value)


def shares(result):
    return wb.power(result).mode_fraction


def share(result, mode):
    return shares(result).sel(mode=mode).item()


def radiated(result):
    return wb.power(result).radiated.item()


def strongest(result):
    mode = abs(int(shares(result).idxmax()))
    assert np.isclose(share(result, mode), share(result, -mode))
    return f"±{mode}, with {share(result, mode):.2%} each"


def cylindrical_waves(lesson):
    state, position = lesson.state, lesson.board.controls[0]

    def at(rho):
        type_in(position.rho, rho)
        return state.result

    type_in(lesson.waves.sliders["m"], 12)
    assert np.allclose(lesson.waves.marks.x, 12 / K0) and f"{12 / K0:.2f} λ" in lesson.waves.chart.caption.value
    yield f"{12 / K0:.2f} λ", f"{lesson.waves.curves[0].idxmax().item():.2f} λ"

    free_space = K0 / state.design.wavelength * wb.ETA0 / 8
    assert np.allclose([radiated(at(0.5)), radiated(at(2))], free_space)
    yield strongest(at(0.5)), strongest(at(2)), f"{free_space:.1f} W/m"

    zero = jn_zeros(0, 1)[0]
    assert share(at(zero / K0), 0) < 1e-20
    yield f"{zero / K0:.3f} λ", f"{zero:.3f}"

    before = at(1)
    type_in(position.phi, 90)
    assert np.allclose(state.result.alpha_plus, before.alpha_plus * 1j**before.mode)
    yield ()

    yield (f"{shares(before).sel(mode=slice(-6, 6)).sum():.1%} and {shares(before).sel(mode=slice(-9, 9)).sum():.2%}",)


def one_sheet(lesson):
    state, panel = lesson.state, lesson.board.controls[0]
    assert np.allclose(lesson.mixing.sel(column_mode=0, row_mode=range(7)), [1, 0, 0.6, 0, 0, 0.3, 0])

    def having(**values):
        set_sliders(panel, **values)
        return state.result

    assert shares(state.result).where(state.result.mode % 2 == 1).max() < 1e-25
    yield tuple(f"±{m} carry {share(state.result, m):.2%} each" for m in (2, 4))

    weak, strong = having(q2=0.1), having(q2=0.2)
    yield tuple(f"{10 * np.log10(share(strong, m) / share(weak, m)):.1f} dB" for m in (2, 4))

    uniform = [having(q2=0, p0=p0) for p0 in (0, 1, -2)]
    assert np.allclose([share(result, 0) for result in uniform], 1)
    yield tuple(f"{radiated(result):.0f} W/m" for result in uniform)

    type_in(panel.order, 10)
    yield (f"±10 carry only {share(having(p0=0, q10=0.5), 10):.3%} each",)

    even = having(q10=0, q1=0.5, q2=0.5)
    assert np.isclose(share(even, 1), share(even, -1))
    handed = having(q2=0, r2=0.5)
    yield (f"{share(handed, 1):.2%} and {share(handed, -1):.2%}",)


def reach(matrix):
    """The largest change of order that a matrix makes."""
    return abs(matrix.row_mode - matrix.column_mode).where(abs(matrix) > 1e-9).max()


def cascades(lesson):
    state, panel, picture = lesson.state, lesson.board.controls[1], lesson.board.views[0]
    assert np.isclose(lesson.reflected + lesson.transmitted, 1)
    assert np.allclose(lesson.S, wb.s_matrix(lesson.design, M=5)) and np.allclose(lesson.S, lesson.by_abcd)

    def vary(amount):
        for state.sheet, name in enumerate(("q1", "r1")):
            type_in(panel.sliders[name], amount)

    vary(0)
    assert reach(wb.s_matrix(state.design, M=5)) == 0
    yield ()

    vary(1)
    assert state.design == lesson.design and reach(lesson.W) == 2 and reach(lesson.S) > 5
    yield ()

    assert picture.verdict.value == "lossless; reciprocal; passive"
    state.lossy = True
    set_sliders(panel, p0=1.5)
    assert picture.verdict.value == "reciprocal; passive; not lossless"
    S = wb.s_matrix(state.design, M=5)
    assert np.isclose(S.sel(row="outer 2", column="inner 1"), S.sel(row="inner -1", column="outer -2"))
    yield ()

    def passed(gap, m=0):
        return lesson.transmission(2, gap).sel({"azimuthal order m": m}).values

    gap = max(np.arange(0.025, 0.5, 0.005), key=lambda gap: passed(gap)[1])
    assert np.allclose(passed(gap), [50, 100], atol=0.1) and np.isclose(np.tan(K0 * gap), 1)
    yield f"{gap:.3f} λ", f"{passed(gap + 0.25)[1]:.1f}%"

    yield (f"{passed(gap, 12)[1]:.0f}%",)


def choosing_m(lesson):
    rule, error, radii = lesson.paper_M, lesson.error, lesson.design.radii
    assert rule == lesson.truncation.values["M"] == 5 * 3 > lesson.rules.M
    product = {M: error(M, "product") for M in range(6, 25)}
    best = min(product, key=product.get)
    assert np.isclose(product[rule], error(rule, "stable")) and product[24] > 1
    yield (
        f"off by {product[rule]:.0%}",
        f"about {product[best]:.0%} near M = {best}",
        "by M = 24",
        f"M = {next(M for M in range(30, 70) if error(M, 'stable') < 1e-8)} for eight",
    )

    assert abs(lesson.exact.sel(mode=slice(18, None))).sum(["side", "mode"]).idxmax() == 1
    peaks = [sheet.electric(np.radians(range(360))).imag.max() for sheet in lesson.design.sheets]
    guided = K0 * radii[1] * np.hypot(1, peaks[1] / 2)
    yield f"up to {max(peaks):.1f}", f"near {guided:.0f}", f"{K0 * radii[2]:.1f}", f"M = {rule}"

    digits = int(np.log10(abs(hankel2(28, K0 * radii[0]))))
    yield f"above $10^{digits}$", f"more than {2 * digits} digits"

    type_in(lesson.guided.sliders["b"], 4)
    assert (np.diff(lesson.field_on_sheet(-4)[13:]) < 0).all()
    yield f"{2 * K0 * np.hypot(1, 4 / 2):.1f}", f"at {lesson.guided.curves.idxmax().item():.0f}."

    captions = {}
    for M in range(14, 36):
        type_in(lesson.truncation.sliders["M"], M)
        captions[M] = lesson.truncation.curves.title
    assert len(set(captions.values())) == len(captions)
    exact = radiated(wb.solve(lesson.design, lesson.source))
    enough = 1 + max(M for M, caption in captions.items() if abs(float(caption.split()[1]) / exact - 1) > 1e-3)
    assert error(enough, "stable") > 1e-3
    yield f"M = {enough}", f"{error(enough, 'stable'):.1%}"

    yield ()


def paper_devices(lesson):
    state, (toolbar, position, sheets, _) = lesson.state, lesson.board.controls
    for name, (_, quoted) in lesson.paper.items():
        device = lesson.devices[name]
        for text, figure in zip(quoted, wb.evaluate(device.design, device.goals), strict=True):
            assert figure.converged and any(f"| {text} | **{figure.text}** |" in row for row in lesson.rows)
            assert figure.value > float(text[:-1]) / 100 if "%" in text else figure.value < float(text)
    assert lesson.devices["reflectionless-converter"].goals[1].orders == 20
    orders = [{sheet.electric.K for sheet in device.design.sheets} for device in lesson.devices.values()]
    assert orders == [{5}, {5}, {4}, {5}]

    purities = [share(state.result, 1)]
    for state.sheet in range(3):
        type_in(sheets.rotation, 30)
        purities.append(share(state.result, 1))
    assert purities[1] < purities[0] - 0.01 and np.isclose(purities[3], purities[0])
    yield ()

    mirrored = [
        sheet.replace(electric=wb.Profile(sheet.electric.p0, sheet.electric.q, np.negative(sheet.electric.r)))
        for sheet in state.design.sheets
    ]
    assert np.isclose(share(wb.solve(wb.Design(mirrored), state.source), -1), purities[0])
    yield ()

    (goal,) = lesson.devices["illusion"].goals
    (bare,) = wb.evaluate(wb.Design(), goal)
    real, pretended = (wb.field(wb.solve(wb.Design(), s), 0, [3, 4]).Ez for s in (goal.source, goal.target))
    assert np.isclose(bare.value, 2 - 2 * jv(0, K0)) and np.allclose(real, pretended)
    yield (f"{bare.value:.2f}",)

    bare = [figure.value for figure in wb.evaluate(wb.Design(), lesson.devices["multifunctional"].goals)]
    assert np.allclose(bare, jv([0, 2], 3 * np.pi) ** 2)
    yield tuple(f"{value:.1%}" for value in bare)

    choose(toolbar.gallery, "multifunctional")
    choose(position.picker, 1)
    before = share(state.result, 2)
    type_in(position.phi, 90)
    assert f"m = 0: {share(state.result, 0):.2%}" in lesson.board.views[1].chart.caption.value
    yield f"from {before:.0%} to {share(state.result, 2):.0%}", f"only {share(state.result, 0):.0%}"


def your_own_design(lesson):
    assert lesson.found[3].met and not lesson.found[1].met
    plain, robust = (study.figure.median() for study in lesson.studies.values())
    assert robust > max(plain, 0.95)

    def best(goals=lesson.goals, **options):
        return wb.synthesize(lesson.design, goals, seed=0, starts=4, workers=1, **options).figures[0].value

    assert 0.4 < best(mirror=0) <= 0.5 + 1e-9
    yield ("50%",)

    assert best(K=1) > 0.8
    yield ("More than 80%",)

    assert best(K=0) < 1e-12
    yield ()

    cut_off = K0 * lesson.design.radii[-1]
    modes = 2 * int(cut_off) + 1
    assert best([wb.Beam(lesson.source)], K=3) > 12
    yield f"{cut_off:.1f}", f"{modes} modes", f"{10 * np.log10(modes):.1f} dB", "passes 12 dB"


def purity(design, lesson):
    return share(wb.solve(design, lesson.source), 1)


def table_to_layout(lesson):
    state, (_, panel, hold), layout, tuned = lesson.state, lesson.board.controls, lesson.layout, lesson.tuned
    ideal, untuned, best = lesson.purity.values()
    assert untuned < 0.7 and min(ideal, best) > 0.999 and lesson.etched.max() < best
    assert layout.buildable and wb.design_of(layout) == tuned and 'id="COPPER"' in lesson.artwork.data
    assert {".gbr", ".pdf", ".csv"} <= {Path(name).suffix for name in ZipFile(BytesIO(lesson.archive)).namelist()}
    assert (wb.RO4003C.thickness_mm, wb.RO4003C.eps) == (0.203, 3.55)

    extra = K0 * 0.203e-3 / state.design.wavelength * (3.55 - 1)
    mean = np.loadtxt(lesson.table, delimiter=",", skiprows=1)[:, 1].mean() * 1e-3 * wb.ETA0
    shown = float(panel.sliders["p0"].entry.value)
    assert np.isclose(mean - extra, shown, atol=0.002)
    yield f"{extra:.3f}", f"{mean:.2f}", f"{shown:.2f}"

    set_sliders(panel, p0=1.02)
    assert share(state.result, 1) < 0.99
    yield (f"from {untuned:.0%} to {share(state.result, 1):.0%}",)

    hold.switch.box.value = True
    set_sliders(panel, p0=1.03)
    state.wait()
    assert state.result.sheet_model == "copper" and share(state.result, 1) > 0.99
    yield ("passes 99%",)

    rings = {index: sheet.ring for index, sheet in enumerate(tuned.sheets) if sheet.ring}
    left = [purity(tuned.with_sheet(index, electric=ring.etched(0.01)), lesson) for index, ring in rings.items()]
    gaps = [ring.period_mm - max(ring.lengths_mm) for ring in rings.values()]
    assert np.argmin(left) == np.argmin(gaps) == 1
    yield (f"{gaps[1]:.1f} mm",)

    budget = wb.power(wb.solve(tuned, lesson.source))
    yield (f"{(budget.absorbed / budget.supplied).item():.0%} of",)


def patches(lesson):
    cut_off = K0 * 0.5
    assert round(cut_off * 1e3 * lesson.ideal.wavelength / 32, 2) == 2.94
    for gap in (0.1, 0.4, 1.6):
        design = lesson.ring(gap, 2.8)
        assert np.allclose(lesson.susceptance(wb.fast_model(design)), lesson.susceptance(design), atol=0.06)
    assert np.allclose(lesson.susceptance(wb.Design([wb.Sheet(0.5, 1.7j)])), 1.7)

    def having(gap, width):
        """The curve, and b and c as the caption gives them, which a fit to the copper's own values must bear out."""
        type_in(lesson.cell.sliders["gap_mm"], gap)
        type_in(lesson.cell.sliders["width_mm"], width)
        curves = lesson.cell.curves
        b, c = map(float, re.findall(r"= (-?[\d.]+\d)", curves.title))
        fit = np.polyfit(-((lesson.orders / cut_off) ** 2), lesson.susceptance(lesson.ring(gap, width)), 1)
        assert np.allclose(fit, [c, b], atol=0.015)
        return curves[0].values, b, c

    curve, b, c = having(0.2, 2.8)
    yield f"b = {b}", f"c = {c}", f"{cut_off * np.sqrt(b / c):.1f}", f"order {np.argmax(curve < 0)} on"

    _, weak_b, weak_c = having(1, 2.8)
    yield f"b = {weak_b}", f"c = {weak_c}", f"lost {weak_c / weak_b:.0%} of", f"lost {c / b:.0%}."

    curve, wire_b, _ = having(0.2, 0.3)
    assert np.ptp(curve) < 0.02 * wire_b
    yield "within 2%", f"b = {wire_b}"

    guided = brentq(lambda m: m - cut_off * np.hypot(1, (b - c * (m / cut_off) ** 2) / 2), cut_off, 6)
    ideal = cut_off * np.hypot(1, b / 2)
    for design, order in ((wb.Design([wb.Sheet(0.5, 1j * b)]), ideal), (lesson.ring(0.2, 2.8), guided)):
        field, bare = (wb.solve(d, wb.LineSource(rho=0.35), M=15).E_sheet for d in (design, wb.Design([wb.Sheet(0.5)])))
        assert abs(abs(field / bare).sel(side="inside", sheet=0).idxmax()) == round(order)
    yield (f"from {ideal:.1f} to {guided:.1f}",)

    def passed(pitch):
        type_in(lesson.device.sliders["pitch"], pitch)
        return lesson.device.curves[0].sel({"azimuthal order m": 1})

    def count(pitch):
        return sum(sheet.ring.cells for sheet in wb.Process(pitch=pitch).printed(lesson.ideal).sheets if sheet.ring)

    assert passed(0.04) < 90 < passed(0.03) < passed(0.02) < 99
    yield "0.03 λ", f"{count(0.03)} patches", f"had {count(0.1)}", "0.02 λ"


def feeds_and_bandwidth(lesson):
    def at_centre(explorer, **values):
        set_sliders(explorer, **values)
        return explorer.curves[0].sel(f=10).item() / 100

    feed = wb.CoaxFeed()
    assert feed.pin_radius_mm == 0.635 and round(feed.impedance) == 50
    bare = {height: at_centre(lesson.pin, height_mm=height) for height in (0.5, 1, 1.5, 1.75, 2, 3, 5, 8, 12)}
    height, k = min(bare, key=bare.get), K0 / (1e3 * lesson.design.wavelength)
    Z = k * wb.ETA0 * height / 4 * hankel2(0, k * feed.pin_radius_mm)
    assert np.isclose(abs((Z - 50) / (Z + 50)) ** 2, bare[height], atol=0.03)
    yield f"{height} mm", f"{bare[height]:.0%}", f"{Z.real:.0f} + {Z.imag:.0f}j Ω"

    def S11(b, radius, frequency=None):
        return wb.port_matrix(wb.Design([wb.Sheet(radius, 1j * b)], feeds=[feed], height_mm=3), frequency).item()

    matches = [fsolve(lambda x: np.array([S11(*x)]).view(float), [1.5, radius]) for radius in (0.55, 1.05, 1.55)]
    assert all(at_centre(lesson.match, b=round(b, 2), radius=round(radius, 2)) < 1e-3 for b, radius in matches)
    assert min(abs(S11(b, radius)) for b in (0.5, 1, 1.5, 2, 3) for radius in np.arange(0.2, 0.45, 0.03)) > 0.3
    assert np.ptp([b for b, _ in matches]) < 0.03
    yield f"b = {matches[0][0]:.2f}", *(f"{radius:.2f} λ" for _, radius in matches)

    def width(match):
        low, high = (brentq(lambda f: abs(S11(*match, f)) ** 2 - 0.1, 10e9, end, xtol=1e5) for end in (9e9, 11e9))
        return (high - low) / 1e9

    yield ("{:.1f}, {:.1f} and {:.1f} GHz".format(*map(width, matches)),)

    shipped = wb.load("wideband.json")
    assert shipped.design.radii == (0.3, 0.45, 0.6, 0.75, 0.9)
    *sharp, wide = (wb.evaluate(design, lesson.goal)[0].value for design in lesson.converters.values())
    large, small, banded = lesson.sweeps
    assert wide < min(sharp) and large.bandwidth < small.bandwidth < banded.bandwidth and not banded.open_ended
    assert wb.evaluate(shipped.design, shipped.goals)[0].value > 0.9 and shipped.goals[0].band == (9.5e9, 10.5e9)
    yield "above 90%", f"{large.bandwidth / 1e6:.0f} MHz"

    state, (_, position, _, panel, _) = lesson.state, lesson.board.controls

    def columns():
        for port in (0, 1):
            choose(position.picker, port)
            yield wb.power(state.result).returned.values

    first, second = columns()
    assert np.allclose(first, second[::-1])
    set_sliders(panel, q1=1)
    first, second = columns()
    assert np.isclose(first[1], second[0])
    yield f"{first[0]:.0%} and {second[1]:.0%}", f"same {first[1]:.0%}"
