// The latest reading: its numbers and its phasors.

import { bound, byId, element, fixed, isKnown, voltDecimals } from "./text.js";

const SEQUENCES = ["pos", "neg", "zero"];
const RADIANS = Math.PI / 180;
const RADIUS = 100;

export function showValues(reading, settings, flicker, interharmonics) {
  // Until the meter has locked, only its 10/12-cycle values can be relied on.
  const locked = reading?.status === "locked" ? reading : {};
  const rms = three(reading?.v_rms);
  const nominal = Number(settings?.nominal_v) || Math.max(0, ...[...rms, locked.v_pos].filter(isKnown));
  const decimals = voltDecimals(nominal);
  const within = (value, text) => (isKnown(value) ? `± ${text}` : "");

  byId("frequency_hz").textContent = fixed(locked.frequency_hz, 4);
  const millihertz = `${bound(1000 * locked.frequency_bound_hz)} mHz`;
  byId("frequency_bound_hz").textContent = within(locked.frequency_bound_hz, millihertz);
  byId("v_pos").textContent = fixed(locked.v_pos, decimals);
  byId("v_bound").textContent = within(locked.v_bound, `${bound(locked.v_bound)} V`);
  byId("u2_pct").textContent = fixed(locked.u2_pct, 2);
  byId("u0_pct").textContent = isKnown(locked.u0_pct) ? `u0 is ${fixed(locked.u0_pct, 2)} %` : "";
  byId("rocof_hz_s").textContent = fixed(locked.rocof_hz_s, 3);

  const sizes = SEQUENCES.map(name => locked[`v_${name}`]);
  const angles = SEQUENCES.map(name => fromPositive(locked, name));
  byId("phases").replaceChildren(
    row("RMS, V", rms.map(volts => fixed(volts, decimals))),
    row("Line, V", three(reading?.v_line).map(volts => fixed(volts, decimals))),
    row("THD, %", three(reading?.thd_pct).map(percent => fixed(percent, 2))),
    row("Flicker Pst", three(flicker?.pst).map(pst => fixed(pst, 2))),
    row("Flicker Plt", three(flicker?.plt).map(plt => fixed(plt, 2))),
    ...(isKnown(interharmonics?.signalling_hz) ? [interharmonics] : []).map(({ signalling_hz, signalling_pct }) =>
      row(`${fixed(signalling_hz, 0)} Hz, %`, three(signalling_pct).map(percent => fixed(percent, 2)))),
  );
  byId("sequences").replaceChildren(
    row("RMS, V", sizes.map(volts => fixed(volts, decimals))),
    row("Bound, V", sizes.map(volts => (isKnown(volts) && within(locked.v_bound, bound(locked.v_bound))) || "–")),
    row("Angle, °", angles.map(degrees => fixed(degrees, 1))),
  );
  drawPhasors(sizes, angles, nominal, settings?.connection === "single-phase" ? 1 : 3);
}

const three = list => [0, 1, 2].map(place => list?.[place]);
const row = (title, cells) => element("tr", "", element("th", "", title), ...cells.map(cell => element("td", "", cell)));

// The meter's own angles turn whenever the frequency is off nominal.
function fromPositive(reading, name) {
  const angle = reading[`angle_${name}_deg`];
  if (!isKnown(angle) || !isKnown(reading.angle_pos_deg)) return null;
  return ((angle - reading.angle_pos_deg + 540) % 360) - 180;
}

function drawPhasors(sizes, angles, nominal, phases) {
  const hasPhasors = isKnown(sizes[0]) && nominal > 0;
  byId("phasor-scale").textContent = hasPhasors
    ? `The outer ring is ${Number(nominal.toPrecision(3))} V. Angles are from V+.`
    : "The meter is not locked to a signal.";
  ["a", "b", "c"].forEach((name, phase) => {
    const arrow = byId("phasors").querySelector(`.${name}`);
    arrow.style.display = hasPhasors && phase < phases ? "" : "none";
    if (!hasPhasors) return;
    const turns = [-120 * phase, 120 * phase, 0].map((turn, n) => (turn + (angles[n] ?? 0)) * RADIANS);
    const [x, y] = [Math.cos, Math.sin].map(part => turns.reduce((sum, turn, n) => sum + (sizes[n] ?? 0) * part(turn), 0));
    const length = Math.min(1.1, Math.hypot(x, y) / nominal) * RADIUS;
    const angle = Math.atan2(-y, x);
    const [path, label] = arrow.children;
    path.setAttribute("d", `M0 0H${length}m-9 -4.5l9 4.5l-9 4.5`);
    path.setAttribute("transform", `rotate(${angle / RADIANS})`);
    label.setAttribute("x", (length + 11) * Math.cos(angle));
    label.setAttribute("y", (length + 11) * Math.sin(angle));
  });
}
