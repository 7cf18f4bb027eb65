"""The third step: what frequency and manufacture do to the design, and other ways to solve it."""

import re
import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from workbench.engine import network
from workbench.engine.feeds.ports import port_matrix
from workbench.engine.feeds.validity import MOST_FEED_ERROR
from workbench.engine.solver import solve
from workbench.goals.base import show_frequencies
from workbench.goals.ports import PortGoal
from workbench.io.exporters.catalog import port_sweep_defaults
from workbench.io.exporters.csv_file import write_csv
from workbench.io.exporters.studies import write_study
from workbench.io.exporters.touchstone import write_touchstone
from workbench.io.results import save_result
from workbench.model import DesignError, checks
from workbench.model.dispersion import at_frequency
from workbench.plotting.quantities import decibels
from workbench.realization.reports import FIGURES_STAND_FOR
from workbench.studies.bandwidth import frequency_sweep
from workbench.studies.sweep import parameter_sweep
from workbench.studies.tolerance import tolerance_study
from workbench.support.tasks import map_ordered
from workbench.ui.kit.controls import parse_numbers
from workbench.ui.panels.build.outcome import Outcome, Request
from workbench.ui.state.tuning import Tuning
from workbench.ui.views.build_ports import draw_ports, parameter_name
from workbench.ui.views.build_result import Fact
from workbench.ui.views.legends import MODEL_NAMES
from workbench.ui.views.study import draw_comparison, draw_study
from workbench.verification import verify

MATRICES = {"S": network.s_matrix, "wave": network.wave_matrix, "ABCD": network.abcd_matrix}
_MOST_POINTS, _MOST_SAMPLES = 2000, 10_000
# A lower yield is shown as a warning.
_GOOD_YIELD = 0.9


def usual_points(tuning: Tuning) -> int:
    """Copper takes about a second a solve, so it gets fewer."""
    return 15 if tuning.is_printed else 41


def study_outcome(request: Request, found: xr.Dataset, title: str, *facts: Fact) -> Outcome:
    """A study's dataset with its plot and its downloads."""
    files = dict.fromkeys((".csv", ".nc"), partial(write_study, found))
    plot = partial(draw_study, found, request.tuning.project.goals, title)
    return Outcome(found.attrs["summary"], found, None, files, facts, plot)


def run_bandwidth(request: Request, marks: str, span: float | None, points: int | None) -> Outcome:
    points = _points(request, points)
    found = frequency_sweep(span=span and span / 100, points=points, marks=_marks(marks), **request.study)
    label = f"bandwidth, {MODEL_NAMES[found.sheet_model]}"
    if found.bandwidth or found.open_ended:
        band = show_frequencies(*(float(f"{edge:.5g}") for edge in (found.band_low, found.band_high)))
        fact = Fact(label, f"{'≥ ' * bool(found.open_ended)}{100 * found.fractional_bandwidth:.3g}%", band)
    else:
        fact = Fact(label, "none", f"it does not pass at {show_frequencies(found.centre)}", good=False)
    return study_outcome(request, found, "Against frequency", fact)


def run_tolerance(
    request: Request,
    marks: str,
    samples: int | None,
    seed: int,
    radius: float,
    etching_mm: float = 0,
    **percents: float,
) -> Outcome:
    errors: dict[str, Any] = {f"{name}_error": percent / 100 for name, percent in percents.items()}
    if not any((etching_mm, radius, *percents.values())):
        raise DesignError("every error is zero, so every device would be the same: give one.")
    found = tolerance_study(
        **errors,
        radius_error_mm=radius,
        etching_mm=etching_mm,
        samples=None if samples is None else request.solves("samples", samples, _MOST_SAMPLES),
        seed=seed,
        marks=_marks(marks),
        **request.study,
    )
    share, spread = float(found.yield_fraction), f"{found.yield_low:.0%} to {found.yield_high:.0%} at 95% confidence"
    facts = [Fact(f"yield, {MODEL_NAMES[found.sheet_model]}", f"{share:.1%}", spread, share >= _GOOD_YIELD)]
    if np.isfinite(found.yield_at_aims):
        facts.append(Fact("meet the aims", f"{found.yield_at_aims:.1%}", f"of {found.sizes['sample']} devices"))
    return study_outcome(request, found, "As made", *facts)


def run_ports(request: Request, **given: Any) -> Outcome:
    design, chosen = request.design, {name: value for name, value in given.items() if value is not None}
    sweep = port_sweep_defaults(request.tuning.project) | chosen
    start, stop = (checks.positive_number(name, sweep[key]) for name, key in (("from", "start"), ("to", "stop")))
    if stop <= start:
        raise DesignError(f"the sweep is from {start / 1e9:g} to {stop / 1e9:g} GHz: give the lower frequency first.")
    at_frequency(design, stop)  # refuses a second mode before any work is done
    frequencies = np.linspace(start, stop, max(_points(request, sweep["points"]), 2))
    matrices = map_ordered(partial(port_matrix, design), frequencies.tolist(), **request.running)
    S = xr.concat(matrices, "frequency")
    S.attrs |= {name: max(each.attrs[name] for each in matrices) for name in ("M", "error", "feed_error")}
    S.attrs["converged"] = min(each.attrs["converged"] for each in matrices)

    centre = port_matrix(design).values
    own = decibels(np.abs(centre) ** 2)
    model, where = MODEL_NAMES[design.sheet_model] if design.sheets else "no sheets", show_frequencies(design.frequency)
    is_trusted = bool(S.attrs["converged"]) and S.attrs["feed_error"] <= MOST_FEED_ERROR
    worst, doubt = int(own.diagonal().argmax()), "; in doubt, see the report" * (not is_trusted)
    aside = "the worst port, " * (len(own) > 1) + f"at {where}{doubt}"
    facts = [Fact(f"{parameter_name(worst, worst)}, {model}", _dB(own[worst, worst]), aside, is_trusted)]
    if len(own) > 1:
        facts.append(Fact("strongest coupling", _dB(own[~np.eye(len(own), dtype=bool)].max()), f"at {where}"))
    facts += _missed_aims(request, [(design.frequency, centre), *zip(frequencies, S.values, strict=True)])
    lines = [
        f"S at the apertures, each port referred to its own cable, over {show_frequencies(start, stop)}.",
        FIGURES_STAND_FOR[design.sheet_model],
        f"The solve has {'' if S.attrs['converged'] else 'not '}converged, with an error of {S.attrs['error']:.0e}.",
        f"The plate modes that are left out may move S by {S.attrs['feed_error']:.1g}.",
    ]
    files = {".sNp": partial(write_touchstone, S), ".csv": partial(_write_ports, S, design.sheet_model)}
    return Outcome("\n".join(lines), S.to_dataset(), None, files, facts, partial(draw_ports, S, model))


def run_sweep(request: Request, parameter: str, start: float, stop: float, points: int | None) -> Outcome:
    ends = checks.real_number("from", start), checks.real_number("to", stop)
    values = np.linspace(*ends, _points(request, points))
    found = parameter_sweep(parameter=parameter.strip(), values=values, **request.study)
    fact = Fact(f"values that pass, {MODEL_NAMES[found.sheet_model]}", f"{int(found.passed.sum())} of {values.size}")
    return study_outcome(request, found, "Sweep", fact)


def run_finite_elements(request: Request, tolerance: float) -> Outcome:
    running = {name: request.running[name] for name in ("progress", "cancel")}
    most = 400_000 if request.is_visitor else None
    check = verify(request.design, request.tuning.source, tolerance=tolerance, max_unknowns=most, **running)
    # The page's type is not of fixed width, so spaces cannot line up its columns.
    summary = re.sub(r"(?<=\S) {2,}", " · ", check.attrs["summary"])
    verdict = "agree" if check.passed else "do not confirm it"
    fact = Fact("finite elements, ideal sheets", verdict, f"to {tolerance:g}", bool(check.passed))
    return Outcome(summary, check, None, {".nc": partial(save_result, check)}, [fact], partial(draw_comparison, check))


def run_paper(request: Request, M: int | None, matrix: str) -> Outcome:
    design, source = request.design, request.tuning.source
    rules = network.paper_rules(design, source)
    M = checks.whole_number("M", rules.M if M is None else M, 0, 100 if request.is_visitor else 300)
    with warnings.catch_warnings(record=True, action="always") as cautions:
        product = solve(design, source, M, method="product")
        found = MATRICES[matrix](design, M)
    lines = [
        f"The paper's rules give M = {rules.M} and K ≤ {rules.max_K}; it converges at M = {rules.converged_M}.",
        f"By the product of wave matrices at M = {M}, the field is off by about {product.error:.0e}.",
        *(str(caution.message) for caution in cautions[:1]),
        f"The download is the {matrix} matrix at that M.",
    ]
    fact = Fact("error of the product, ideal sheets", f"{product.error:.0e}", f"at M = {M}", not cautions)
    return Outcome("\n".join(lines), files={".nc": partial(save_result, found)}, facts=[fact])


def _missed_aims(request: Request, solved: Sequence[tuple[float, np.ndarray]]) -> Iterator[Fact]:
    """A warning for each goal of the ports that misses its aim at one of the `solved` (frequency, S) in its band."""
    design = request.design
    for goal in request.tuning.project.goals:
        if isinstance(goal, PortGoal) and goal.aim is not None:
            (low, high), (_, read) = goal.band or (design.frequency,) * 2, goal.meter(design)
            feeds, amplitudes = [port.feed for port in goal.sources], [port.amplitude for port in goal.sources]
            figures = [read(S[:, np.array(feeds)] @ amplitudes) for frequency, S in solved if low <= frequency <= high]
            if figures and not goal.is_met(worst := min(figures)):
                yield Fact(goal.label, goal.show(worst), f"misses the aim of {goal.show(goal.aim)}", good=False)


def _points(request: Request, points: int | None) -> int:
    return request.solves("points", usual_points(request.tuning) if points is None else points, _MOST_POINTS)


def _marks(text: str) -> Any:
    if text.strip().lower() in ("", "aim"):
        return text.strip().lower() or None
    return parse_numbers("pass marks", text)


def _dB(level: float) -> str:
    return f"{level:.1f} dB".replace("-", "−")


def _write_ports(S: xr.DataArray, model: str, path: Path) -> None:
    columns: dict[str, Any] = {"frequency (Hz)": S.frequency.values}
    for row, column in np.ndindex(S.shape[1:]):
        name, values = parameter_name(row, column), S.values[:, row, column]
        columns |= {f"{name} (dB)": decibels(np.abs(values) ** 2), f"{name} (deg)": np.angle(values, deg=True)}
    write_csv(path, columns | {"figures for": [model] * len(S)})
