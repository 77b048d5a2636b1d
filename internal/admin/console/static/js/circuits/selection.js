// Selects CICs by pointer, by keyboard, or by typing their numbers. The typed list is the selection.

import { byId } from "../core/dom.js";
import { formatRanges, parseRanges, rangesOf } from "./ranges.js";

/** @import { Grid } from "./grid.js" */

export class Selection {
  #grid;
  #changed;
  #input = byId("cics", HTMLInputElement);
  /** The index from which a drag or the Shift key extends. */
  #anchor = 0;
  /** @type {Uint8Array} What stays selected beside the part that is being extended. */
  #kept = new Uint8Array();

  /**
   * @param {Grid} grid
   * @param {() => void} changed
   */
  constructor(grid, changed) {
    this.#grid = grid;
    this.#changed = changed;
    this.#input.addEventListener("input", () => this.refresh());
    grid.frame.addEventListener("pointerdown", (event) => this.#press(event));
    grid.frame.addEventListener("pointermove", (event) => this.#drag(event));
    grid.frame.addEventListener("keydown", (event) => this.#key(event));
  }

  get isReadable() {
    return this.#typed() !== null;
  }

  /** The selected CICs that the trunk has. */
  get cics() {
    return this.#grid.cics.numbers.filter((_, index) => this.#grid.selected[index]);
  }

  /** @returns {ReturnType<typeof parseRanges>} */
  #typed() {
    return this.#input.value.trim() === "all" ? [[0, Infinity]] : parseRanges(this.#input.value);
  }

  /** Applies the typed list to the CICs that the grid has now. */
  refresh() {
    this.#grid.selected = this.#grid.cics.mark(this.#typed() ?? []);
    this.#input.ariaInvalid = String(!this.isReadable);
    this.#changed();
  }

  /** @param {(index: number) => boolean} selects */
  set(selects) {
    this.#input.value = formatRanges(rangesOf(this.#grid.cics.numbers.filter((_, index) => selects(index))));
    this.refresh();
  }

  /**
   * @param {number} index
   * @param {boolean} keep leaves what is selected as it is
   */
  #begin(index, keep) {
    this.#anchor = index;
    this.#kept = keep ? this.#grid.selected : new Uint8Array();
  }

  /** @param {number} to */
  #extend(to) {
    const [low, high] = [Math.min(this.#anchor, to), Math.max(this.#anchor, to)];
    const adds = this.#kept[this.#anchor] !== 1; // beginning on a selected CIC takes CICs away
    this.#grid.cursor = to;
    this.set((index) => (index >= low && index <= high ? adds : this.#kept[index] === 1));
  }

  /** @param {PointerEvent} event */
  #press(event) {
    const index = this.#grid.indexAt(event);
    if (index < 0 || event.button !== 0) return;
    if (!event.shiftKey) this.#begin(index, event.ctrlKey || event.metaKey);
    this.#grid.frame.setPointerCapture(event.pointerId);
    this.#extend(index);
  }

  /** @param {PointerEvent} event */
  #drag(event) {
    const index = this.#grid.indexAt(event);
    const moved = index >= 0 && index !== this.#grid.cursor;
    if (moved && this.#grid.frame.hasPointerCapture(event.pointerId)) this.#extend(index);
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    const { columns, cursor, cics } = this.#grid;
    /** @type {Record<string, number | undefined>} */
    const targets = {
      ArrowLeft: cursor - 1, ArrowRight: cursor + 1, ArrowUp: cursor - columns, ArrowDown: cursor + columns,
      PageUp: cursor - 16 * columns, PageDown: cursor + 16 * columns, Home: 0, End: Infinity,
    };
    const target = targets[event.key];
    if (target !== undefined) {
      const index = Math.max(Math.min(target, cics.numbers.length - 1), 0);
      if (!event.shiftKey) this.#begin(index, false);
      this.#extend(index);
      this.#grid.revealCursor();
    } else if (event.key === "a" && (event.ctrlKey || event.metaKey)) {
      this.set(() => true);
    } else if (event.key === "Escape") {
      this.set(() => false);
    } else {
      return;
    }
    event.preventDefault();
  }
}
