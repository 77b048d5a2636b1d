// Draws values over time.

import { h, svg } from "../core/dom.js";
import { count } from "../core/format.js";

/** @typedef {{at: number, values: number[]}} Point */

// Points further apart than this are not joined: the page was hidden or the node away.
export const longestStep = 20_000;

/**
 * Returns the next even number of the form 1, 2, 4, 6 or 8 times a power of ten.
 * @param {number} value
 */
function ceiling(value) {
  const power = 10 ** Math.floor(Math.log10(Math.max(value, 2)));
  return power * ([1, 2, 4, 6, 8].find((step) => step * power >= Math.max(value, 2)) ?? 10);
}

/** @param {Point[]} points */
function unbrokenRuns(points) {
  /** @type {Point[][]} */
  const runs = [];
  points.forEach((point, i) => {
    if (i === 0 || point.at - points[i - 1].at > longestStep) runs.push([]);
    runs[runs.length - 1].push(point);
  });
  return runs;
}

/**
 * @param {Point[]} points
 * @param {object} how
 * @param {string[]} how.tones the class of each series
 * @param {number} how.end the time at the right edge
 * @param {number} how.span the milliseconds across
 * @param {(at: number) => string} how.label writes a time
 * @param {Point} [how.marked]
 */
export function plot(points, { tones, end, span, label, marked }) {
  const top = ceiling(Math.max(0, ...points.flatMap((point) => point.values)));
  const x = (/** @type {Point} */ point) => (100 - (100 * (end - point.at)) / span).toFixed(2);
  const shapes = unbrokenRuns(points).flatMap((run) => tones.flatMap((tone, i) => {
    if (i > 0 && run.every((point) => point.values[i] === 0)) return [];
    const line = run.map((point) => `${x(point)},${(100 - (100 * point.values[i]) / top).toFixed(1)}`).join(" ");
    return [
      svg("polygon", { class: tone, points: `${x(run[0])},100 ${line} ${x(run[run.length - 1])},100` }),
      svg("polyline", { class: tone, points: line }),
    ];
  }));
  return h("div", { class: "plot", "aria-hidden": "true" },
    h("div", { class: "y" }, [top, top / 2, 0].map((tick) => h("span", {}, count(tick)))),
    svg("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none" },
      svg("path", { class: "grid", d: "M0 0H100M0 50H100M0 100H100" }),
      shapes,
      marked && svg("line", { x1: x(marked), x2: x(marked), y2: 100 })),
    h("div", { class: "x" }, h("span", {}, label(end - span)), h("span", {}, label(end))));
}
