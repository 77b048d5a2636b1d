// Draws shares of calls as bars, largest first.

import { fetchText } from "../core/api.js";
import { h, svg } from "../core/dom.js";
import { count, percent } from "../core/format.js";

/** @typedef {{code: string, words: string, calls: number, tone: string}} Share */

const mostRows = 5;
export const normalClearing = 16;

/** @type {Record<string, string>} The Q.850 causes in words, once they are loaded. */
export const causeWords = {};

export async function loadCauseWords() {
  if (!causeWords[normalClearing]) Object.assign(causeWords, JSON.parse(await fetchText("causes.json")));
}

/** @param {Share[]} shares */
const sum = (shares) => shares.reduce((total, { calls }) => total + calls, 0);

/**
 * @param {Share[]} shares
 * @param {string} whenEmpty
 */
export function bars(shares, whenEmpty) {
  const rows = shares.filter(({ calls }) => calls > 0).sort((a, b) => b.calls - a.calls);
  if (rows.length === 0) return h("p", { class: "empty" }, whenEmpty);
  const total = sum(rows);
  if (rows.length > mostRows) {
    const rest = rows.splice(mostRows - 1);
    const names = rest.map(({ code, words }) => code || words);
    rows.push({ code: "", words: `others: ${names.join(", ")}`, calls: sum(rest), tone: rest[0].tone });
  }
  return h("ol", { class: "bars" }, rows.map(({ code, words, calls, tone }) => h("li", {},
    h("code", {}, code),
    h("span", { title: words }, words),
    svg("svg", { class: "meter", "aria-hidden": "true" },
      svg("rect", { class: tone, width: `${Math.max((100 * calls) / total, 2)}%`, height: "100%" })),
    h("b", {}, count(calls)),
    h("small", {}, percent(calls, total)))));
}

/** @param {[number, number][]} tally each cause with its calls */
export function causeBars(tally) {
  const shares = tally.toSorted(([a], [b]) => a - b).map(([cause, calls]) => ({
    code: String(cause), words: causeWords[cause] ?? "unassigned", calls, tone: cause === normalClearing ? "good" : "bad",
  }));
  return bars(shares, "No call has ended.");
}
