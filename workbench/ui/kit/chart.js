// Reads values off every chart, and turns a box, the wheel or a pinch into a zoom for chart.py to carry out.

const HANDLE = ".object_grp:has(> path)";
const CHART_HELP =
  "Drag a box, pinch or Ctrl+scroll to zoom; Shift+drag to pan; double-click to reset. Round handles can be dragged.";
const LEAST_BOX_PX = 8;
const MOST_ROWS = 10;

const element = (tag, properties, ...children) => {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
};
const plotArea = (chart) => chart.querySelector(".plotarea_events").getBoundingClientRect();
// A pointer's place, from the bottom left corner of the plot area, in fractions of its size.
const shares = (area, { clientX, clientY }) => [(clientX - area.left) / area.width, (area.bottom - clientY) / area.height];

// "φ (°)" and 12 make "φ = 12°".
function reading(label, value, name) {
  const [, quantity, unit = ""] = label.match(/^(.*?)(?: \(([^()]*)\))?$/);
  const number = String(Number(value.toPrecision(5))).replace("-", "−");
  return `${name ?? quantity} = ${number}${/^[°%]?$/.test(unit) ? "" : " "}${unit}`;
}

// The curves' points nearest to (x, y), in pixels of the plot area: one on each curve that has a point at that x.
function readCurves(chart, x, y) {
  const axes = [...chart.querySelectorAll(".axis")];
  if (axes.length < 2 || !axes.every((axis) => axis.__axis)) return [];
  const [across, up] = axes.map((axis) => axis.__axis); // d3 leaves each axis's scale on its element
  const found = [];
  for (const curve of chart.querySelectorAll(".curve")) {
    const points = (curve.__data__?.values ?? []).filter((p) => Number.isFinite(p.x) && Number.isFinite(p.y));
    if (!points.length) continue;
    const isGraph = points.every((p, i) => !i || p.x >= points[i - 1].x);
    const distance = (p, weight = 1) => Math.hypot(across(p.x) - x, weight * (up(p.y) - y));
    const weight = isGraph ? 1e-3 : 1;
    const point = points.reduce((a, b) => (distance(b, weight) < distance(a, weight) ? b : a));
    const colour = curve.querySelector(".line").style.stroke;
    const left = across(point.x);
    // A curve that ends, or has a gap, short of the pointer has no value there.
    const step = Math.abs(across(points.at(-1).x) - across(points[0].x)) / Math.max(points.length - 1, 1);
    if (!isGraph || Math.abs(left - x) <= Math.max(step, 4)) {
      found.push({ point, colour, isGraph, left, top: up(point.y), distance: distance(point) });
    }
  }
  if (!found.length) return [];
  const nearest = found.reduce((a, b) => (b.distance < a.distance ? b : a));
  const together = found.filter((f) => f === nearest || (f.isGraph && nearest.isGraph && f.point.x === nearest.point.x));
  const shown = together.length > MOST_ROWS ? [nearest] : together;
  const [xLabel, yLabel] = axes.map((axis) => axis.querySelector(".axislabel")?.textContent ?? "");
  const keys = [...chart.querySelectorAll(".wb-key i")];
  const nameOf = (colour) => keys.find((key) => key.style.backgroundColor === colour)?.parentNode.textContent;
  const name = (text) => (/^\d+$/.test(text) ? `${yLabel.replace(/ \(.*/, "")} of sheet ${text}` : text);
  return [
    { text: reading(xLabel || "x", nearest.point.x) },
    ...shown.map((f) => ({ ...f, text: reading(yLabel || "y", f.point.y, name(nameOf(f.colour))) })),
  ];
}

function watchCharts({ model, on, isOurs, signal }) {
  const overlay = element("div", { className: "wb-overlay" });
  const pointers = new Map();
  const waiting = new Map();
  let asked = null;
  let hovered = null;
  let gesture = null;

  const chartAt = (event) => {
    const chart = isOurs(event) && event.target.closest(".bqplot")?.closest(".wb-chart");
    return chart && chart.querySelector(".plotarea_events") ? chart : null;
  };
  const clear = () => {
    hovered = null;
    waiting.delete("read");
    overlay.remove();
  };
  // The overlay lies on the chart's plot area.
  const cover = (chart, ...children) => {
    const [area, box] = [plotArea(chart), chart.getBoundingClientRect()];
    const place = { left: area.left - box.left, top: area.top - box.top, width: area.width, height: area.height };
    for (const [name, pixels] of Object.entries(place)) overlay.style[name] = `${pixels}px`;
    overlay.replaceChildren(...children);
    if (overlay.parentNode !== chart) chart.append(overlay);
  };
  const showReading = ({ chart, x, y }, rows) => {
    if (!rows.length) return overlay.remove();
    const area = plotArea(chart);
    const swatch = (colour) => (colour ? [element("i", { style: `background:${colour}` })] : []);
    const lines = rows.map(({ text, colour }) => element("div", {}, ...swatch(colour), text));
    const tip = element("div", { className: "wb-reading", role: "status" }, ...lines);
    const dots = rows
      .filter(({ colour, top }) => colour && top >= 0 && top <= area.height)
      .map(({ colour, left, top }) => element("b", { style: `left:${left}px;top:${top}px;background:${colour}` }));
    cover(chart, ...dots, tip);
    const [width, height] = [tip.offsetWidth, tip.offsetHeight];
    tip.style.left = `${Math.max(x + 14 + width < area.width ? x + 14 : x - 14 - width, -40)}px`;
    tip.style.top = `${Math.max(Math.min(y - height - 10 > 0 ? y - height - 10 : y + 16, area.height - height), 0)}px`;
  };

  // One question at a time, so that a busy kernel is never left with a queue of stale ones.
  const askNext = () => {
    const [next] = waiting.values();
    if (asked || !next) return;
    waiting.delete(next.event);
    asked = next;
    model.send({ event: next.event, chart: next.chart.className.match(/wb-chart-(\d+)/)[1], at: next.at });
  };
  const ask = (event, chart, at) => {
    waiting.set(event, { event, chart, at });
    askNext();
  };
  const answered = ({ event, text }) => {
    if (event !== "answer" || !asked) return;
    if (asked.event === "read" && hovered?.chart === asked.chart) {
      showReading(hovered, text ? text.split("\n").map((line) => ({ text: line })) : []);
    }
    asked = null;
    askNext();
  };
  model.on("msg:custom", answered);
  signal.addEventListener("abort", () => model.off("msg:custom", answered));

  const zoom = (chart, box) => {
    const earlier = waiting.get("zoom")?.chart === chart && waiting.get("zoom").at;
    const within = (span, axis) => span.map((s) => earlier[axis][0] + s * (earlier[axis][1] - earlier[axis][0]));
    clear();
    ask("zoom", chart, earlier ? box.map(within) : box);
  };
  // Magnify, and carry what lay at `from` to `to`.
  const carry = (chart, from, to, magnification) =>
    zoom(chart, from.map((start, axis) => [0, 1].map((end) => start + (end - to[axis]) / magnification)));

  const hover = (event) => {
    const chart = chartAt(event);
    const area = chart && plotArea(chart);
    const at = chart && shares(area, event);
    if (!chart || at.some((share) => share < 0 || share > 1)) return hovered && clear();
    if (hovered?.chart !== chart) overlay.remove();
    hovered = { chart, x: event.clientX - area.left, y: event.clientY - area.top };
    if (chart.classList.contains("wb-has-reader")) ask("read", chart, at);
    else showReading(hovered, readCurves(chart, hovered.x, hovered.y));
  };
  const pinchOf = (area) => {
    const [a, b] = pointers.values();
    const middle = { clientX: (a.clientX + b.clientX) / 2, clientY: (a.clientY + b.clientY) / 2 };
    return { middle: shares(area, middle), gap: Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY) || 1 };
  };
  // A box that is flat zooms along its length only.
  const boxTo = (event) => {
    const area = plotArea(gesture.chart);
    const to = shares(area, event).map((share) => Math.min(Math.max(share, 0), 1));
    const isLong = [area.width, area.height].map((size, i) => size * Math.abs(to[i] - gesture.from[i]) > LEAST_BOX_PX);
    const flat = gesture.chart.classList.contains("wb-square") ? null : [0, 1];
    const spans = gesture.from.map((start, i) => (!isLong[i] && flat) || [Math.min(start, to[i]), Math.max(start, to[i])]);
    return isLong.includes(true) ? spans : null;
  };

  on("pointerdown", (event) => {
    if (isOurs(event) && event.target.closest(".wb-reset-zoom")) return;
    const chart = chartAt(event);
    clear();
    if (!chart || event.button || event.target.closest(HANDLE)) return;
    const area = plotArea(chart);
    if (event.pointerType !== "touch") {
      gesture = { chart, kind: event.shiftKey ? "pan" : "box", from: shares(area, event) };
      return;
    }
    pointers.set(event.pointerId, event);
    if (pointers.size === 2) gesture = { chart, kind: "pinch", ...pinchOf(area) };
    else hover(event);
  });
  on("pointermove", (event) => {
    if (pointers.has(event.pointerId)) pointers.set(event.pointerId, event);
    if (!gesture) return (!event.buttons || pointers.size === 1) && hover(event);
    const { chart, kind } = gesture;
    if (kind === "pinch") {
      const now = pinchOf(plotArea(chart));
      carry(chart, gesture.middle, now.middle, now.gap / gesture.gap);
      Object.assign(gesture, now);
    } else if (kind === "pan") {
      const to = shares(plotArea(chart), event);
      carry(chart, gesture.from, to, 1);
      gesture.from = to;
    } else if ((gesture.box = boxTo(event))) {
      const [[left, right], [bottom, top]] = gesture.box.map((span) => span.map((share) => 100 * share));
      const style = `inset:${100 - top}% ${100 - right}% ${bottom}% ${left}%`;
      cover(chart, element("div", { className: "wb-zoom-box", style }));
    }
  });
  for (const type of ["pointerup", "pointercancel"]) {
    on(type, (event) => {
      pointers.delete(event.pointerId);
      if (gesture?.box && type === "pointerup") zoom(gesture.chart, gesture.box);
      else if (gesture || type === "pointercancel") clear();
      gesture = null;
    });
  }
  on("pointerout", (event) => event.pointerType !== "touch" && !event.relatedTarget && !gesture && clear());
  on("keydown", () => hovered && clear()); // a key may change the design under a pointer that stands still
  on("dblclick", (event) => chartAt(event) && ask("reset", chartAt(event), []));
  on("click", (event) => {
    const button = isOurs(event) && event.target.closest(".wb-reset-zoom");
    if (button) ask("reset", button.closest(".wb-chart"), []);
  });
  // The plain wheel is left to scroll the page. A pinch on a trackpad arrives as Ctrl+wheel.
  const wheel = (event) => {
    const chart = (event.ctrlKey || event.metaKey) && chartAt(event);
    if (!chart) return;
    event.preventDefault();
    const at = shares(plotArea(chart), event);
    carry(chart, at, at, Math.exp(-Math.min(Math.max(event.deltaY, -30), 30) / 100));
  };
  on("wheel", wheel, { passive: false });
}
