// One event's waveform and RMS trace at a time, the worst at first.
window.chartsDrawn = window.chartsDrawn.then(async () => {
  const LEGIBLE_S = 0.5; // of a longer waveform, the cycles would run together
  const box = document.getElementById("waveform");
  const { names, colours, nominal_v, events } = JSON.parse(box.lastElementChild.textContent);
  const [wave, rms] = box.querySelectorAll(".chart");
  const unit = box.dataset.unit.replace(/[<>&]/g, "");
  const links = document.querySelectorAll("a[href='#waveform']");

  function decoded(text, step) {
    const bytes = new DataView(Uint8Array.from(atob(text), char => char.charCodeAt(0)).buffer);
    return Array.from({ length: bytes.byteLength / 2 }, (_, n) => step * bytes.getInt16(2 * n, true));
  }

  function draw(chart, event, phases, x0, dx, until_s, title, more = []) {
    const data = phases.map((text, n) => (
      { name: names[n], legendgroup: names[n], x0, dx, y: decoded(text, event.step_v), mode: "lines", line: { color: colours[n] } }));
    const shade = {
      x0: 0, x1: 1000 * Math.min(event.duration_s ?? Infinity, event.end_s), yref: "paper", y0: 0, y1: 1,
      layer: "below", fillcolor: "#fdf1dc", line: { width: 0 },
    };
    return Plotly.react(chart, [...data, ...more], {
      template: chart.layout.template,
      dragmode: chart.layout.dragmode,
      showlegend: true,
      shapes: [shade],
      margin: { l: 72 },
      xaxis: { title: { text: "From the start, ms" }, range: [-1000 * event.lead_s, 1000 * until_s], exponentformat: "none" },
      yaxis: { title: { text: title }, exponentformat: "none" },
    });
  }

  function show(rank) {
    const event = events[rank];
    const first = -1000 * event.lead_s;
    box.querySelector("h3").textContent = event.title;
    for (const link of links) link.closest("tr").classList.toggle("chosen", link.closest("tr").dataset.rank === rank);
    const nominal = {
      name: "Nominal", legendgroup: "Nominal", x: [first, 1000 * event.end_s], y: [nominal_v, nominal_v], mode: "lines",
      line: { color: "#5b6673", dash: "dot", width: 1 }, hoverinfo: "skip",
    };
    const half = 500 * event.cycle_s;
    return Promise.all([
      draw(wave, event, event.samples, first, 1000 / event.rate_hz, Math.min(event.end_s, LEGIBLE_S), unit),
      draw(rms, event, event.rms, first + half, half, event.end_s, `RMS ${unit}`, [nominal]),
    ]);
  }

  for (const link of links) link.addEventListener("click", () => show(link.closest("tr").dataset.rank));
  await show(Object.keys(events)[0]);
});
