// Charts the call rate and the active calls, from the totals in each status.

import { h } from "../core/dom.js";
import { clock, count, percent, rate } from "../core/format.js";
import { isLive, node, onNode } from "../core/node.js";
import { Chart } from "../parts/chart.js";
import { longestStep } from "../parts/plot.js";

/** @import { Status } from "../core/types.js" */
/** @import { Point } from "../parts/plot.js" */

const minute = 60_000;
const longestSpan = 10 * minute;
const smoothing = 5500;
const openedAt = Date.now();

/**
 * @param {Point[]} points
 * @param {number[]} values
 */
const withLatest = (points, values) => [...points.filter(({ at }) => node.readAt - at < longestSpan), { at: node.readAt, values }];

const axis = () => ({ end: node.readAt, span: Math.min(Math.max(node.readAt - openedAt, minute), longestSpan), label: clock });

/** @param {Status} status */
function answerRatio({ calls_answered: answered, calls_failed: failed }) {
  return answered + failed > 0 ? `${percent(answered, answered + failed)} of ${count(answered + failed)} answered` : "";
}

export function startTraffic() {
  const rates = new Chart("rate", "Call rate", ["busy", "bad"], ([started, failed]) => [
    h("span", {}, h("b", {}, rate(started)), " a second"), failed > 0 && h("span", { class: "bad" }, `${rate(failed)} failing`),
  ]);
  const active = new Chart("active", "Active calls", ["good"], ([calls]) => [h("b", {}, count(calls))]);
  /** @type {{at: number, status: Status}[]} */
  let recent = [];
  /** @type {Point[]} */
  let ratePoints = [];
  /** @type {Point[]} */
  let activePoints = [];

  onNode("restart", () => (recent = []));
  onNode("update", () => {
    const { status, readAt } = node;
    if (!status || !isLive()) return;
    const base = recent.find(({ at }) => readAt - at <= smoothing) ?? recent.at(-1);
    const seconds = base ? (readAt - base.at) / 1000 : 0;
    if (base && seconds > 0.5 && seconds <= longestStep / 1000) {
      ratePoints = withLatest(ratePoints, [status.calls_started - base.status.calls_started, status.calls_failed - base.status.calls_failed].map((n) => n / seconds));
    }
    recent = [...recent.slice(-9), { at: readAt, status }];
    activePoints = withLatest(activePoints, [status.calls_active]);
    rates.show(ratePoints, axis(), answerRatio(status));
    active.show(activePoints, axis(), `${count(status.cics_busy)} CICs · ${count(status.ports_in_use)} RTP ports`);
  });
}
