// Repeats requests, at little cost to the node.

import { asApiError } from "./api.js";

const longestPause = 20_000;

/** @param {number} interval */
export const every = (interval) => () => interval;

/**
 * Is for requests whose cost grows, such as a search of a million calls: a slow answer lengthens the pause.
 * @param {number} interval
 */
export const atMostEvery = (interval) => (/** @type {number} */ took) => Math.min(Math.max(interval, 9 * took), longestPause);

/** Runs a task again and again: never twice at once, and never while the page is hidden. */
export class Poller {
  #task;
  #pause;
  #timer = 0;
  #running = false;
  #wanted = false;

  /**
   * @param {(took: number) => number} pause the milliseconds to wait after a round that took so many
   * @param {() => Promise<void>} task
   */
  constructor(pause, task) {
    this.#pause = pause;
    this.#task = task;
    document.addEventListener("visibilitychange", () => this.now());
  }

  /** Runs the task as soon as it can, and from then on. */
  now() {
    this.#wanted = true;
    if (!this.#running) void this.#run();
  }

  async #run() {
    clearTimeout(this.#timer);
    if (document.hidden) return;
    this.#running = true;
    this.#wanted = false;
    const began = performance.now();
    try {
      await this.#task();
    } catch (error) {
      asApiError(error); // the next round tries again, and the header tells of a node that is away
    } finally {
      this.#running = false;
      this.#timer = setTimeout(() => this.now(), this.#wanted ? 0 : this.#pause(performance.now() - began));
    }
  }
}
