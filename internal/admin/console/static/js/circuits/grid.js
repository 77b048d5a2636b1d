// Paints CICs as cells of a canvas. Only the rows in view are painted, so a trunk's size costs nothing.

import { byId } from "../core/dom.js";
import { Cics } from "./cics.js";

// The sides of a cell in pixels, from the largest. The first has room for a number.
const cellSizes = [36, 20, 12, 8, 5, 3];
const margin = 8;
const labelFont = "10px ui-monospace, Menlo, Consolas, monospace";
const digitWidth = 6.1;
const leastLabelSpacing = 20;

export class Grid {
  cics = new Cics();
  /** @type {Uint8Array} A 1 at the index of each selected CIC. */
  selected = new Uint8Array();
  /** The index of the CIC that the keyboard is on. */
  cursor = 0;
  columns = 1;
  frame = byId("map", HTMLElement);
  #canvas = byId("map-canvas", HTMLCanvasElement);
  #extent = byId("map-extent", HTMLElement);
  /** @type {number | null} A place in cellSizes; null takes the largest that shows every CIC. */
  #zoom = null;
  #cell = cellSizes[0];
  #gutter = 0;

  constructor() {
    const paint = () => this.paint();
    new ResizeObserver(paint).observe(this.frame);
    for (const event of ["scroll", "focus", "blur"]) this.frame.addEventListener(event, paint);
  }

  /** Starts again for another trunk. */
  clear() {
    this.cics = new Cics();
    this.selected = new Uint8Array();
    this.cursor = 0;
    this.#zoom = null;
  }

  /** @param {1 | -1} step 1 makes the cells larger */
  zoom(step) {
    this.#zoom = Math.min(Math.max(cellSizes.indexOf(this.#cell) - step, 0), cellSizes.length - 1);
    this.paint();
    this.revealCursor();
  }

  /**
   * Returns the index of the CIC at a point of the window, or -1.
   * @param {{clientX: number, clientY: number}} point
   */
  indexAt({ clientX, clientY }) {
    const box = this.frame.getBoundingClientRect();
    const column = Math.floor((clientX - box.left - this.#gutter) / this.#cell);
    const row = Math.floor((clientY - box.top + this.frame.scrollTop - margin) / this.#cell);
    const index = row * this.columns + column;
    const inRow = column >= 0 && column < this.columns;
    return inRow && index >= 0 && index < this.cics.numbers.length ? index : -1;
  }

  revealCursor() {
    const top = Math.floor(this.cursor / this.columns) * this.#cell;
    const highest = top + this.#cell + 2 * margin - this.frame.clientHeight;
    this.frame.scrollTop = Math.min(Math.max(this.frame.scrollTop, highest), top);
  }

  #layOut() {
    const total = this.cics.numbers.length;
    this.#gutter = 2 * margin + Math.ceil(digitWidth * String(this.cics.numbers.at(-1) ?? 0).length);
    const columnsOf = (/** @type {number} */ cell) => {
      const room = Math.floor((this.frame.clientWidth - this.#gutter - margin) / cell);
      const multiple = [32, 8].find((columns) => columns <= room) ?? 1; // supervision works on groups of 32
      return Math.max(room - (room % multiple), 1);
    };
    const heightOf = (/** @type {number} */ cell) => Math.ceil(total / columnsOf(cell)) * cell + 2 * margin;
    const largestThatFits = cellSizes.find((cell) => heightOf(cell) <= this.frame.clientHeight) ?? Math.min(...cellSizes);
    this.#cell = this.#zoom === null ? largestThatFits : cellSizes[this.#zoom];
    this.columns = columnsOf(this.#cell);
    this.#extent.style.height = `${heightOf(this.#cell)}px`;
  }

  /** Returns a reader of the colours that the style sheet gives the tones in the present theme. */
  #palette() {
    /** @type {Map<string, string>} */
    const colours = new Map();
    return (/** @type {string} */ tone) => {
      if (!colours.has(tone)) {
        this.#extent.className = tone;
        colours.set(tone, getComputedStyle(this.#extent).color);
      }
      return colours.get(tone) ?? "";
    };
  }

  paint() {
    const { clientWidth: width, clientHeight: height } = this.frame;
    const pen = this.#canvas.getContext("2d");
    if (!pen || width === 0) return;
    this.#layOut();
    this.#canvas.width = width * devicePixelRatio;
    this.#canvas.height = height * devicePixelRatio;
    this.#canvas.style.height = `${height}px`;
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.translate(this.#gutter, margin - this.frame.scrollTop);
    pen.font = labelFont;
    pen.textBaseline = "middle";

    const colourOf = this.#palette();
    const rows = Math.ceil(this.cics.numbers.length / this.columns);
    const firstRow = Math.max(Math.floor((this.frame.scrollTop - margin) / this.#cell), 0);
    const endRow = Math.min(firstRow + Math.ceil(height / this.#cell) + 1, rows);
    for (let row = firstRow; row < endRow; row++) this.#paintRow(pen, row, colourOf);
    if (this.frame.matches(":focus-visible")) {
      pen.strokeStyle = colourOf("cursor");
      pen.lineWidth = 2;
      pen.strokeRect((this.cursor % this.columns) * this.#cell - 2, Math.floor(this.cursor / this.columns) * this.#cell - 2, this.#cell + 3, this.#cell + 3);
    }
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {number} row
   * @param {(tone: string) => string} colourOf
   */
  #paintRow(pen, row, colourOf) {
    const { numbers, conditionAt } = this.cics;
    const cell = this.#cell;
    const gap = cell >= 20 ? 2 : Number(cell >= 5);
    const [first, y] = [row * this.columns, row * cell];
    const end = Math.min(first + this.columns, numbers.length);
    if (row % Math.ceil(leastLabelSpacing / cell) === 0) {
      pen.fillStyle = colourOf("label");
      pen.textAlign = "right";
      pen.fillText(String(numbers[first]), -margin, y + cell / 2);
    }
    pen.textAlign = "center";
    let next = first;
    for (let index = first; index < end; index = next) {
      // Cells without gaps between them are painted a run at a time.
      const isLike = (/** @type {number} */ other) => conditionAt[other] === conditionAt[index] && this.selected[other] === this.selected[index];
      next = index + 1;
      while (gap === 0 && next < end && isLike(next)) next++;
      const { tone } = conditionAt[index];
      const [x, across] = [(index - first) * cell, (next - index) * cell - gap];
      pen.fillStyle = colourOf(tone);
      pen.fillRect(x, y, across, cell - gap);
      if (this.selected[index]) this.#paintSelection(pen, [x, y, across, cell - gap], colourOf("selected"));
      if (cell === cellSizes[0]) {
        pen.fillStyle = colourOf(tone === "idle" || tone === "absent" ? "selected" : "inverse");
        pen.fillText(String(numbers[index]), x + across / 2, y + cell / 2, across - 4);
      }
    }
  }

  /**
   * Frames a large cell, and darkens a small one.
   * @param {CanvasRenderingContext2D} pen
   * @param {number[]} box
   * @param {string} colour
   */
  #paintSelection(pen, [x, y, width, height], colour) {
    if (this.#cell >= 12) {
      pen.strokeStyle = colour;
      pen.lineWidth = 2;
      pen.strokeRect(x + 1, y + 1, width - 2, height - 2);
      return;
    }
    pen.fillStyle = colour;
    pen.globalAlpha = 0.5;
    pen.fillRect(x, y, width, height);
    pen.globalAlpha = 1;
  }
}
