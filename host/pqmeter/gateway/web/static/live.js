// Asks the gateway for each part of the page, each at its own pace.

import { drawSpectrum, drawTrends, drawWaveform } from "./charts.js";
import { listEvents } from "./events.js";
import { byId, element, local, sentence, words } from "./text.js";
import { showValues } from "./values.js";

const PATIENCE_MS = 3000;
const TONES = { locked: "pass", acquiring: "warn" };
const FLAGS = { demo: "simulated", reversed: "reversed rotation", clipped: "clipped", event: "event", samples_lost: "samples lost" };

const meter = new URLSearchParams(location.search).get("meter");
const notices = {};

async function get(path, query = {}) {
  const address = new URL(`api/${path}`, location.origin + location.pathname);
  address.search = new URLSearchParams(meter === null ? query : { meter, ...query });
  const answer = await fetch(address, { signal: AbortSignal.timeout(PATIENCE_MS) });
  if (!answer.ok) throw new RangeError(await answer.text());
  return answer.json();
}

// Returns a function that runs the job at once. A page that is out of sight asks for nothing.
function repeat(job, periodMs, failed = () => {}) {
  let timer;
  async function run() {
    clearTimeout(timer);
    if (!document.hidden) await job().catch(failed);
    clearTimeout(timer);
    timer = setTimeout(run, periodMs());
  }
  document.addEventListener("visibilitychange", run);
  run();
  return run;
}

// So that nothing is redrawn under a finger or a selection while it stays the same.
const drawn = new Map();
function changed(part, value) {
  const before = drawn.get(part);
  drawn.set(part, JSON.stringify(value));
  return before !== drawn.get(part);
}

function notify(part, texts) {
  notices[part] = texts;
  const all = Object.values(notices).flat();
  if (changed("notices", all)) byId("notices").replaceChildren(...all.map(text => element("p", "notice fail", text)));
}

function showLatest({ name, status, fault, reading, harmonics, interharmonics, flicker, alarms, connection }) {
  if (name && changed("name", name)) {
    document.title = `${name} · pqmeter`;
    byId("name").textContent = byId("report").elements.meter.value = name;
  }
  if (changed("status", status)) {
    Object.assign(byId("status"), { textContent: words(status), className: `pill ${TONES[status] ?? "fail"}` });
  }
  const flags = Object.keys(FLAGS).filter(flag => reading?.flags.includes(flag));
  const raised = Object.keys(alarms ?? {}).filter(kind => alarms[kind]);
  byId("flags").replaceChildren(
    ...flags.map(flag => element("span", "pill warn", FLAGS[flag])),
    ...raised.map(kind => element("span", "pill fail", `${words(kind)} alarm`)),
  );
  const warnings = (connection?.warnings ?? []).map(warning => `The board warns: ${warning}`);
  notify("meter", fault ? [`No readings: ${fault}`] : warnings);
  const board = connection?.board;
  byId("about").textContent = board ? `Board ${board.board}, firmware ${board.pqmeter}. Times are in your own zone.` : "";
  showValues(reading, connection?.settings, flicker, interharmonics);
  if (changed("spectrum", harmonics ?? null)) drawSpectrum(harmonics);
}

async function showGateway() {
  const { meters, faults } = await get("meters");
  notify("gateway", Object.entries(faults).map(([part, cause]) => `${sentence(part)}: ${cause}`));
  const list = byId("meters");
  list.hidden = meters.length < 2 && (meter === null || meter === meters[0].name);
  if (document.activeElement !== list && changed("meters", meters)) {
    const label = each => each.name + (each.status === "locked" ? "" : ` (${words(each.status)})`);
    list.replaceChildren(...meters.map(each => new Option(label(each), each.name)));
    list.value = meter ?? meters[0].name;
  }
}

let chosen = null; // until an event is chosen, the newest is shown
async function showEvents() {
  const records = await get("events");
  const shown = chosen ?? records.find(record => record.has_waveform);
  if (changed("events", [records, shown])) {
    listEvents(records, shown, record => {
      chosen = record;
      refreshEvents();
    });
  }
  if (drawn.get("waveform") !== JSON.stringify(shown?.id ?? null)) {
    const waveform = shown && (await get("waveform", { id: shown.id }));
    changed("waveform", shown?.id ?? null);
    drawWaveform(waveform, shown);
  }
}

let trendSeconds = 300;
async function showTrends() {
  const seconds = trendSeconds;
  const trend = await get("trend", { seconds });
  if (seconds === trendSeconds) await drawTrends(trend);
}

repeat(async () => showLatest(await get("latest")), () => 250, error => {
  showLatest({ status: "offline", fault: error instanceof RangeError ? error.message : "the gateway does not answer" });
});
repeat(showGateway, () => 2000);
const refreshEvents = repeat(showEvents, () => 1000);
const refreshTrends = repeat(showTrends, () => (trendSeconds > 3600 ? 60000 : trendSeconds > 600 ? 10000 : 2000));

byId("meters").onchange = ({ target }) => (location.search = new URLSearchParams({ meter: target.value }));
for (const button of byId("ranges").children) {
  button.onclick = () => {
    for (const each of byId("ranges").children) each.setAttribute("aria-pressed", each === button);
    trendSeconds = Number(button.value);
    refreshTrends();
  };
}
const day = daysAgo => local(Date.now() / 1000 - daysAgo * 86400).slice(0, 10);
byId("report").elements.timezone.value = Intl.DateTimeFormat().resolvedOptions().timeZone ?? "";
byId("report").elements.from.value = day(7);
byId("report").elements.to.value = day(0);
