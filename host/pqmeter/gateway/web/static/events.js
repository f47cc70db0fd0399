// The list of events and alarms.

import { byId, duration, element, fixed, isKnown, sentence, voltDecimals, words } from "./text.js";

const when = record => new Date(record.time).toLocaleString([], { dateStyle: "medium", timeStyle: "medium" });

// An alarm has a record when it is raised, and another when it is over.
const isSuperseded = (record, all) =>
  record.active && all.some(other => other.active === false && other.kind === record.kind && other.t_s === record.t_s);

function title(record) {
  if (record.type === "alarm") return `${sentence(record.kind)} alarm${record.active ? " raised" : ""}`;
  const phases = [record.phases ?? []].flat().join(", ").toUpperCase();
  return sentence(record.kind) + (phases && ` on ${phases}`);
}

function details(record) {
  if (record.type === "alarm") {
    const unit = record.kind === "unbalance" ? "%" : "Hz";
    const length = record.active ? "" : `, for ${duration(record.duration_s)}`;
    return `${fixed(record.extreme, 2)} ${unit} against a limit of ${fixed(record.limit, 2)} ${unit}${length}`;
  }
  if (record.kind === "rapid_change") {
    const steps = `${fixed(record.change_max_pct, 1)} % at most, and ${fixed(record.change_steady_pct, 1)} % in the end`;
    return `${steps}, over ${duration(record.duration_s)}`;
  }
  const volts = value => `${fixed(value, Math.max(0, voltDecimals(record.nominal_v) - 1))} V`;
  const share = record.nominal_v > 0 ? ` (${fixed((100 * record.extreme_v) / record.nominal_v, 0)} %)` : "";
  const sequences = [["V+", record.v_pos], ["V−", record.v_neg], ["V0", record.v_zero]]
    .filter(([, value]) => isKnown(value))
    .map(([name, value]) => `${name} ${volts(value)}`);
  const size = `${volts(record.extreme_v)}${share} for ${duration(record.duration_s)}`;
  return [size, record.category && words(record.category), sequences.join(", ")].filter(Boolean).join(" · ");
}

export function listEvents(records, shown, choose) {
  byId("no-events").hidden = records.length > 0;
  const hadFocus = byId("events").contains(document.activeElement);
  byId("events").replaceChildren(...records.filter(record => !isSuperseded(record, records)).map(record => {
    const parts = [element("strong", "", title(record)), element("time", "", when(record)), element("span", "note", details(record))];
    const button = element("button", "", ...parts);
    button.disabled = !record.has_waveform;
    button.setAttribute("aria-pressed", record.id === shown?.id);
    button.onclick = () => choose(record);
    return element("li", "", button);
  }));
  if (hadFocus) byId("events").querySelector("[aria-pressed=true]")?.focus({ preventScroll: true });
  byId("waveform-note").textContent = shown
    ? `${title(shown)}, ${when(shown)}. The event is shaded. Choose another from the list.`
    : "An event's waveform will show here.";
}
