// Numbers as text, and text as elements. Nothing from a meter is ever taken as markup.

export const byId = id => document.getElementById(id);
export const isKnown = Number.isFinite;

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function fixed(value, decimals) {
  if (!isKnown(value)) return "–";
  return value.toFixed(decimals).replace(/^-(?=[0.]*$)/, "").replace("-", "−");
}

// Two digits, rounded up: a bound must not read tighter than it is.
export function bound(value) {
  if (!(value > 0)) return fixed(value, 0);
  const decimals = Math.min(12, Math.max(0, 1 - Math.floor(Math.log10(value))));
  return fixed(Math.ceil(value * 10 ** decimals - 1e-9) / 10 ** decimals, decimals);
}

// Five digits of a voltage of this size.
export const voltDecimals = size => Math.min(12, Math.max(0, 4 - Math.floor(Math.log10(size || 230))));

export function duration(seconds) {
  if (!isKnown(seconds)) return "an unknown time";
  if (seconds < 1) return `${fixed(1000 * seconds, 0)} ms`;
  if (seconds < 120) return `${fixed(seconds, 1)} s`;
  return seconds < 7200 ? `${fixed(seconds / 60, 0)} min` : `${fixed(seconds / 3600, 1)} h`;
}

export const words = name => String(name).replaceAll("_", " ");
export const sentence = name => words(name).replace(/^./, first => first.toUpperCase());

// plotly and a date's field show a date as it is written, so this writes the local time.
export function local(seconds) {
  const date = new Date(1000 * seconds);
  return new Date(date - 60000 * date.getTimezoneOffset()).toISOString().slice(0, -1);
}
