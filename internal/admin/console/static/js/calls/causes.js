// Charts the causes with which calls were released, from the node's metrics.

import { onAddress } from "../core/address.js";
import { fetchText } from "../core/api.js";
import { byId, h, onClick, render } from "../core/dom.js";
import { clock } from "../core/format.js";
import { isWatching, node, onNode } from "../core/node.js";
import { every, Poller } from "../core/poll.js";
import { causeBars, loadCauseWords } from "../parts/bars.js";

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
    causeBars(since(tally, zero?.tally ?? new Map())));

  const poller = new Poller(every(3000), async () => {
    if (!node.status || !isWatching("calls")) return;
    const totals = [node.status.started_at, node.status.calls_started, node.status.calls_active].join();
    if (totals === readFor) return; // no call has ended
    await loadCauseWords();
    tally = tallyOf(await fetchText("metrics"));
    readFor = totals;
    draw();
  });
  onNode("connect", () => poller.now());
  onAddress(() => poller.now());
  onNode("restart", () => (zero = null));
  onClick(figure, "button", () => {
    zero = { tally, at: Date.now() };
    draw();
  });
}

/**
 * @param {Tally} tally
 * @param {Tally} zero
 * @returns {[number, number][]}
 */
const since = (tally, zero) => [...tally].map(([cause, calls]) => [cause, calls - (zero.get(cause) ?? 0)]);
