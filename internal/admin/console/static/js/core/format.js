// Writes numbers, times and durations for people.

/** @param {number} n */
export const count = (n) => n.toLocaleString("en-US");

/**
 * @param {number} n
 * @param {string} noun
 */
export const plural = (n, noun) => `${count(n)} ${noun}${n === 1 ? "" : "s"}`;

/** @param {number} perSecond */
export const rate = (perSecond) => (perSecond < 100 ? perSecond.toFixed(1) : count(Math.round(perSecond)));

/**
 * Returns a share, rounded down so that only all is 100%.
 * @param {number} part
 * @param {number} whole
 */
export const percent = (part, whole) => (part > 0 && part < whole / 100 ? "<1%" : `${Math.floor((100 * part) / whole)}%`);

/**
 * Splits a list that was typed with commas.
 * @param {string} text
 */
export const listOf = (text) => text.split(",").map((entry) => entry.trim()).filter(Boolean);

/**
 * Drops the spaces, brackets and dashes that people put in a telephone number.
 * @param {string} text
 */
export const digitsOf = (text) => text.replace(/[\s()-]/g, "");

/** @param {string} text */
export const sentence = (text) => `${text.charAt(0).toUpperCase()}${text.slice(1)}${text.endsWith(".") ? "" : "."}`;

/** @param {number} n */
const twoDigits = (n) => String(n).padStart(2, "0");

/**
 * Returns the time of day in the browser's zone.
 * @param {string | number} time
 */
export function clock(time) {
  const date = new Date(time);
  return [date.getHours(), date.getMinutes(), date.getSeconds()].map(twoDigits).join(":");
}

/**
 * Returns the milliseconds between two RFC 3339 times. Date alone would lose the microseconds.
 * @param {string} from
 * @param {string} to
 */
export function between(from, to) {
  const whole = (/** @type {string} */ time) => Date.parse(time.replace(/\.\d+/, ""));
  const fraction = (/** @type {string} */ time) => 1000 * Number(/\.\d+/.exec(time)?.[0] ?? 0);
  return whole(to) - whole(from) + fraction(to) - fraction(from);
}

/** @param {number} ms */
export function duration(ms) {
  if (ms < 99.95) return `${Math.max(ms, 0).toFixed(1)} ms`;
  if (ms < 999.5) return `${Math.round(ms)} ms`;
  return ms < 59_950 ? `${(ms / 1000).toFixed(1)} s` : age(ms);
}

/**
 * Is duration for what is still running, in whole seconds at best.
 * @param {number} ms
 */
export function age(ms) {
  const seconds = Math.max(Math.round(ms / 1000), 0);
  const minutes = Math.floor(seconds / 60);
  const hours = Math.floor(minutes / 60);
  if (minutes === 0) return `${seconds} s`;
  if (hours === 0) return `${minutes} min ${seconds % 60} s`;
  return hours < 24 ? `${hours} h ${minutes % 60} min` : `${Math.floor(hours / 24)} d ${hours % 24} h`;
}

/**
 * Writes a duration of the API, such as "0.0015s", or nothing for one that was not measured.
 * @param {string | null | undefined} seconds
 */
export function measured(seconds) {
  const ms = 1000 * parseFloat(seconds ?? "0");
  return ms > 0 ? duration(ms) : "";
}

/**
 * Writes seconds as a duration of the API.
 * @param {string | number} seconds
 */
export const apiDuration = (seconds) => `${Number(seconds).toFixed(3)}s`;

/**
 * Writes the seconds from one time to another for a ladder, or nothing if either is unknown.
 * @param {string | null} from
 * @param {string | null} to
 */
export const offset = (from, to) => (from && to ? (Math.max(between(from, to), 0) / 1000).toFixed(4) : "");
