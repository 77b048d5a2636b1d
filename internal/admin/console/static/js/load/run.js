// Adds up the reports of a load run.

/** @import { LoadReport } from "../core/types.js" */
/** @import { Point } from "../parts/plot.js" */

const mostPoints = 3600;

/** @param {string | null | undefined} seconds */
const ms = (seconds) => 1000 * parseFloat(seconds ?? "0");

/**
 * @param {Record<string, number>} sums
 * @param {Record<string, number>} more
 */
function addTo(sums, more) {
  for (const [key, n] of Object.entries(more)) sums[key] = (sums[key] ?? 0) + n;
}

export class Run {
  id = 0;
  /** @type {"running" | "ended" | "lost"} */
  state = "running";
  problem = "";
  elapsed = 0;
  active = 0;
  /** @type {Record<string, number>} */
  counts = { attempted: 0, answered: 0, failed: 0, faulty: 0 };
  /** @type {Record<string, number>} */
  codecs = {};
  /** @type {Record<string, number>} */
  causes = {};
  /** @type {Map<string, number>} Calls by what went wrong. */
  problems = new Map();
  /** @type {Point[]} Calls a second: attempted, and failed. */
  rates = [];
  /** @type {Point[]} The median and the 99th percentile, in milliseconds. */
  setups = [];
  /** @type {LoadReport | null} */
  last = null;

  /** @param {object} plan */
  constructor(plan) {
    this.plan = plan;
  }

  /** @param {LoadReport} report */
  take(report) {
    const [at, { interval }] = [ms(report.elapsed), report];
    const seconds = (at - this.elapsed) / 1000;
    Object.assign(this, { id: report.id, elapsed: at, active: report.active, last: report });
    if (!interval) return;
    const { attempted, answered, failed, faulty, setup } = interval;
    addTo(this.counts, { attempted, answered, failed, faulty });
    addTo(this.codecs, interval.codecs);
    addTo(this.causes, interval.causes);
    for (const { reason, count } of interval.problems) {
      if (this.problems.size < 5 || this.problems.has(reason)) this.problems.set(reason, (this.problems.get(reason) ?? 0) + count);
    }
    if (seconds > 0.25) this.rates = [...this.rates.slice(-mostPoints), { at, values: [attempted / seconds, failed / seconds] }];
    if (setup && answered > 0) this.setups = [...this.setups.slice(-mostPoints), { at, values: [setup.p50_ms, setup.p99_ms] }];
  }

  report() {
    const { plan, rates, setups, last } = this;
    return JSON.stringify({ plan, total: last?.total, stopped: last?.stopped, elapsed: last?.elapsed, rates, setup_ms: setups }, null, 2);
  }
}
