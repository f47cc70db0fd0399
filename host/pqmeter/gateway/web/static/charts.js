// The spectrum, the trends and the waveform. plotly.js is given numbers and our own words only.

import { byId, duration, isKnown, local } from "./text.js";

const FIRST_ORDER = 2;
const RELEASED_ALIASED_FROM = 8; // release 0.1.0 does not say
const PHASES = ["a", "b", "c"];
const colour = name => getComputedStyle(document.body).getPropertyValue(`--${name}`);
const numbers = list => Array.from(list ?? [], value => (isKnown(value) ? value : null));

// It is large, so the values do not wait for it.
const library = new Promise(loaded => {
  document.head.append(Object.assign(document.createElement("script"), { src: "shared/plotly.js", onload: loaded }));
});

async function draw(id, data, xaxis, yaxis, more = {}) {
  await library;
  const axis = { gridcolor: "#e9ecf0", zeroline: false, ticklabelstandoff: 4, automargin: true, fixedrange: true };
  const layout = {
    font: { family: "system-ui, sans-serif", size: 11, color: colour("muted") },
    margin: { l: 46, r: 8, t: 20, b: 24 },
    legend: { orientation: "h", x: 1, xanchor: "right", y: 1, yanchor: "bottom" },
    hovermode: "x unified",
    dragmode: false, // so that a finger scrolls the page
    uirevision: id,
    xaxis: { ...axis, ...xaxis },
    yaxis: { ...axis, ...yaxis },
    ...more,
  };
  await Plotly.react(byId(id), data, layout, { displayModeBar: false, responsive: true });
}

const line = (x, y, name, ink) => ({
  x, y: numbers(y), name, mode: x.length < 20 ? "lines+markers" : "lines",
  line: { width: 1.5, color: colour(ink) }, marker: { size: 4 },
});
const shade = (x0, x1, fillcolor) => ({ type: "rect", yref: "paper", x0, x1, y0: 0, y1: 1, layer: "below", fillcolor, line: { width: 0 } });
const byPhase = (x, of) => PHASES.map((phase, n) => line(x, of(phase, n), phase.toUpperCase(), phase));

export function drawSpectrum(harmonics) {
  const bars = PHASES.map(phase => {
    const y = numbers(harmonics?.[`${phase}_pct`]);
    const known = y.slice(0, y.findLastIndex(isKnown) + 1);
    return { type: "bar", x0: FIRST_ORDER, dx: 1, y: known, name: phase.toUpperCase(), marker: { color: colour(phase) } };
  });
  const highest = Math.max(0, ...bars.flatMap(bar => bar.y));
  const count = Math.max(...bars.map(bar => bar.y.length));
  const { aliased_from: aliased = RELEASED_ALIASED_FROM } = harmonics ?? {};
  const last = FIRST_ORDER + count - 1;
  const isAliased = isKnown(aliased) && aliased <= last;
  byId("spectrum-note").textContent = count
    ? `Each order in percent of the fundamental, over 3 s.${isAliased ? " An alias may have raised those in the shade." : ""}`
    : "There is no spectrum yet.";
  const xaxis = { tick0: 3, dtick: count > 25 ? 4 : 2, showgrid: false, visible: count > 0 };
  const yaxis = { range: [0, Math.max(1, 1.1 * highest)], ticksuffix: " %", visible: count > 0 };
  return draw("spectrum", bars, xaxis, yaxis, { shapes: isAliased ? [shade(aliased - 0.5, last + 0.5, "#eef0f3")] : [] });
}

function drawFlicker(flicker) {
  const x = flicker.time_s.map(local);
  for (const part of document.querySelectorAll(".flicker")) part.hidden = !x.length;
  return Promise.all((x.length ? ["pst", "plt"] : []).map(name =>
    draw(`${name}-trend`, byPhase(x, phase => flicker[`${name}_${phase}`]),
      { type: "date", nticks: 5, tickformat: "%a %H:%M" }, { rangemode: "tozero" })));
}

export function drawTrends(trend) {
  const x = trend.time_s.map(local);
  const span = Math.max(60 * trend.step_s, trend.to_s - (trend.time_s[0] ?? trend.from_s));
  const xaxis = { type: "date", range: [trend.to_s - span, trend.to_s].map(local), nticks: 5 };
  xaxis.tickformat = span > 3 * 86400 ? "%a %e" : span > 86400 ? "%a %H:%M" : span > 240 ? "%H:%M" : "%H:%M:%S";
  xaxis.hoverformat = "%a %e %b, %H:%M:%S";
  byId("trend-note").textContent = trend.step_s > 1
    ? `Each point is the mean of ${duration(trend.step_s)}.`
    : "One reading a second.";
  return Promise.all([
    drawFlicker(trend.flicker),
    draw("frequency-trend", [line(x, trend.frequency_hz, "Hz", "ink")], xaxis, {}),
    draw("rms-trend", byPhase(x, phase => trend[`v_rms_${phase}`]), xaxis, {}),
    draw("unbalance-trend", [line(x, trend.u2_pct, "%", "ink")], xaxis, { rangemode: "tozero" }),
    draw("thd-trend", byPhase(x, phase => trend[`thd_pct_${phase}`]), xaxis, { rangemode: "tozero" }),
  ]);
}

export function drawWaveform(waveform, event) {
  if (!waveform) return draw("waveform", [], { visible: false }, { visible: false });
  const x = waveform.volts[0].map((_, n) => 1000 * (waveform.t_s + n / waveform.rate_hz - event.t_s));
  const x1 = Math.min(x.at(-1), 1000 * (event.duration_s ?? Infinity));
  const traces = byPhase(x, (_, n) => waveform.volts[n]);
  return draw("waveform", traces, { ticksuffix: " ms", hoverformat: ".1f" }, { ticksuffix: " V" }, { shapes: [shade(0, x1, "#fdf1dc")] });
}
