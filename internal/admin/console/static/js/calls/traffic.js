// Charts the call rate and the active calls, from the totals in each status.

import { byId, h, render } from "../core/dom.js";
import { clock, count, percent, rate } from "../core/format.js";
import { isLive, node, onNode } from "../core/node.js";
import { longestStep, plot } from "../parts/plot.js";

/** @import { Status } from "../core/types.js" */
/** @import { Point } from "../parts/plot.js" */
/** @import { Child } from "../core/dom.js" */

const minute = 60_000;
const longestSpan = 10 * minute;
const smoothing = 5500;
const openedAt = Date.now();

/** One chart, which shows the figures of the moment under the pointer, or else the latest. */
class Chart {
  /** @type {Point[]} */
  #points = [];
  /** @type {number | null} From 0 at the left edge to 1 at the right. */
  #pointer = null;
  #remark = "";
  #figure;
  #title;
  #tones;
  #describe;

  /**
   * @param {string} id
   * @param {string} title
   * @param {string[]} tones
   * @param {(values: number[]) => Child[]} describe
   */
  constructor(id, title, tones, describe) {
    this.#figure = byId(id, HTMLElement);
    this.#title = title;
    this.#tones = tones;
    this.#describe = describe;
    this.#figure.addEventListener("pointermove", ({ clientX }) => {
      const box = this.#figure.querySelector("svg")?.getBoundingClientRect();
      this.#pointer = box ? (clientX - box.left) / box.width : null;
      this.draw();
    });
    this.#figure.addEventListener("pointerleave", () => {
      this.#pointer = null;
      this.draw();
    });
  }

  /** @param {number[]} values */
  add(values) {
    this.#points = [...this.#points.filter(({ at }) => node.readAt - at < longestSpan), { at: node.readAt, values }];
  }

  draw(remark = this.#remark) {
    this.#remark = remark;
    const points = this.#points;
    const end = node.readAt;
    const span = Math.min(Math.max(end - openedAt, minute), longestSpan);
    const pointed = end - span * (1 - (this.#pointer ?? 1));
    const marked = this.#pointer === null ? undefined : points.find(({ at }) => at >= pointed);
    const shown = marked ?? points.at(-1);
    render(this.#figure,
      h("figcaption", {}, h("h2", {}, this.#title), h("span", {}, marked ? `at ${clock(marked.at)}` : remark)),
      h("p", { class: "figure" }, shown ? this.#describe(shown.values) : h("b", {}, "–")),
      plot(points, { tones: this.#tones, end, span, marked }));
  }
}

/** @param {Status} status */
function answerRatio({ calls_answered: answered, calls_failed: failed }) {
  return answered + failed > 0 ? `${percent(answered, answered + failed)} of ${count(answered + failed)} answered` : "";
}

export function startTraffic() {
  const rates = new Chart("rate", "Call rate", ["busy", "bad"], ([started, failed]) => [
    h("b", {}, rate(started)), " a second", failed > 0 && h("span", { class: "bad" }, `${rate(failed)} failing`),
  ]);
  const active = new Chart("active", "Active calls", ["good"], ([calls]) => [h("b", {}, count(calls))]);
  /** @type {{at: number, status: Status}[]} */
  let recent = [];

  onNode("restart", () => (recent = []));
  onNode("update", () => {
    const { status, readAt } = node;
    if (!status || !isLive()) return;
    const base = recent.find(({ at }) => readAt - at <= smoothing) ?? recent.at(-1);
    const seconds = base ? (readAt - base.at) / 1000 : 0;
    if (base && seconds > 0.5 && seconds <= longestStep / 1000) {
      rates.add([status.calls_started - base.status.calls_started, status.calls_failed - base.status.calls_failed].map((n) => n / seconds));
    }
    recent = [...recent.slice(-9), { at: readAt, status }];
    active.add([status.calls_active]);
    rates.draw(answerRatio(status));
    active.draw(`${count(status.cics_busy)} CICs · ${count(status.ports_in_use)} RTP ports`);
  });
}
