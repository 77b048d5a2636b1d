// A card with a plot, which shows the figures of the moment under the pointer, or else the latest.

import { byId, h, render } from "../core/dom.js";
import { plot } from "./plot.js";

/** @import { Child } from "../core/dom.js" */
/** @import { Point } from "./plot.js" */
/** @typedef {{end: number, span: number, label: (at: number) => string}} Axis */

export class Chart {
  /** @type {{points: Point[], axis: Axis, remark: string} | null} */
  #data = null;
  /** @type {number | null} From 0 at the left edge to 1 at the right. */
  #pointer = null;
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
      this.#draw();
    });
    this.#figure.addEventListener("pointerleave", () => {
      this.#pointer = null;
      this.#draw();
    });
  }

  /**
   * @param {Point[]} points
   * @param {Axis} axis
   * @param {string} remark
   */
  show(points, axis, remark) {
    this.#data = { points, axis, remark };
    this.#draw();
  }

  #draw() {
    if (!this.#data) return;
    const { points, axis, remark } = this.#data;
    const pointed = axis.end - axis.span * (1 - (this.#pointer ?? 1));
    const marked = this.#pointer === null ? undefined : points.find(({ at }) => at >= pointed);
    const shown = marked ?? points.at(-1);
    render(this.#figure,
      h("figcaption", {}, h("h2", {}, this.#title), h("span", {}, marked ? `at ${axis.label(marked.at)}` : remark)),
      h("p", { class: "figure" }, shown ? this.#describe(shown.values) : h("b", {}, "–")),
      plot(points, { ...axis, tones: this.#tones, marked }));
  }
}
