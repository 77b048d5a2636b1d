// Charts the causes with which calls were released, from the node's metrics.

import { fetchText } from "../core/api.js";
import { byId, h, onClick, render, svg } from "../core/dom.js";
import { clock, count, percent } from "../core/format.js";
import { isLive, node, onNode } from "../core/node.js";
import { every, Poller } from "../core/poll.js";

const mostRows = 5;
const normalClearing = 16;

/** @type {Record<string, string>} The Q.850 causes in words. */
export const causeWords = {};

/** @typedef {Map<number, number>} Tally Calls by cause. */

/** @param {string} metrics */
function tallyOf(metrics) {
  /** @type {Tally} */
  const tally = new Map();
  for (const [, cause, calls] of metrics.matchAll(/^bicc_calls_released_total\{.*\bcause="(\d+)".*\} (\S+)$/gm)) {
    tally.set(Number(cause), (tally.get(Number(cause)) ?? 0) + Number(calls));
  }
  return tally;
}

export function startCauses() {
  const figure = byId("causes", HTMLElement);
  /** @type {Tally} */
  let tally = new Map();
  /** @type {{tally: Tally, at: number} | null} */
  let zero = null;
  let readFor = "";

  const draw = () => render(figure,
    h("figcaption", {},
      h("h2", {}, "Release causes"),
      h("span", {}, `since ${zero ? clock(zero.at) : "the start"}`),
      h("button", { type: "button", class: "link", title: "Count from now on, in this page only" }, "Zero")),
    bars(tally, zero?.tally ?? new Map()));

  const poller = new Poller(every(3000), async () => {
    if (!node.status || !isLive()) return;
    const totals = [node.status.started_at, node.status.calls_started, node.status.calls_active].join();
    if (totals === readFor) return; // no call has ended
    if (!causeWords[normalClearing]) Object.assign(causeWords, JSON.parse(await fetchText("causes.json")));
    tally = tallyOf(await fetchText("metrics"));
    readFor = totals;
    draw();
  });
  onNode("connect", () => poller.now());
  onNode("restart", () => (zero = null));
  onClick(figure, "button", () => {
    zero = { tally, at: Date.now() };
    draw();
  });
}

/**
 * @param {Tally} tally
 * @param {Tally} zero
 */
function bars(tally, zero) {
  const rows = [...tally]
    .map(([cause, calls]) => ({ cause, calls: calls - (zero.get(cause) ?? 0), words: causeWords[cause] ?? "unassigned" }))
    .filter(({ calls }) => calls > 0)
    .sort((a, b) => b.calls - a.calls || a.cause - b.cause);
  if (rows.length === 0) return h("p", { class: "empty" }, "No call has ended.");
  const sum = (/** @type {typeof rows} */ some) => some.reduce((total, { calls }) => total + calls, 0);
  const total = sum(rows);
  const rest = rows.length > mostRows ? rows.splice(mostRows - 1) : [];
  if (rest.length > 0) rows.push({ cause: 0, calls: sum(rest), words: `others: ${rest.map(({ cause }) => cause).join(", ")}` });
  return h("ol", {}, rows.map(({ cause, calls, words }) => h("li", {},
    h("code", {}, cause || ""),
    h("span", { title: words }, words),
    svg("svg", { class: "meter", "aria-hidden": "true" },
      svg("rect", { class: cause === normalClearing ? "good" : "bad", width: `${Math.max((100 * calls) / total, 2)}%`, height: "100%" })),
    h("b", {}, count(calls)),
    h("small", {}, percent(calls, total)))));
}
