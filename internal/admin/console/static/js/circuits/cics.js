// Holds the state of all of a trunk's CICs, an octet for each.

import { ask } from "../core/api.js";
import { octetsOf } from "../core/files.js";
import { cicsIn, parseRanges } from "./ranges.js";

/** @import { Cic } from "../core/types.js" */
/** @import { Range } from "./ranges.js" */
/** @typedef {{word: string, tone: string, reason: string, busy: boolean, count: number}} Condition */

/**
 * Names a CIC's state as the command `cic list` does.
 * @param {Cic} cic
 */
function nameOf(cic) {
  if (cic.unequipped) return { word: "unequipped", tone: "absent" };
  if (cic.blocked_locally || cic.failed_locally) return { word: cic.busy ? "busy, blocked" : "blocked", tone: "bad" };
  if (cic.blocked_remotely || cic.failed_remotely) return { word: cic.busy ? "busy, blocked" : "blocked", tone: "remote" };
  if (cic.busy) return { word: "busy", tone: "busy" };
  if (cic.resetting) return { word: "resetting", tone: "warn" };
  return cic.reason ? { word: "unusable", tone: "warn" } : { word: "idle", tone: "idle" };
}

/** A trunk's CICs in ascending order. A CIC's place in that order is its index. */
export class Cics {
  /** @type {number[]} */
  numbers = [];
  /** @type {Condition[]} */
  conditionAt = [];
  /** @type {Map<string, Condition>} Those that occur, by word and reason. */
  conditions = new Map();

  /** @param {string} trunk */
  static async read(trunk) {
    const cics = new Cics();
    let token = "";
    do {
      const page = await ask("MapCics", { trunk, page_token: token });
      const conditions = page.states.map((state) => cics.#conditionOf(state));
      for (const cic of cicsIn(parseRanges(page.cics) ?? [])) cics.numbers.push(cic);
      for (const state of octetsOf(page.map)) {
        conditions[state].count++;
        cics.conditionAt.push(conditions[state]);
      }
      token = page.next_page_token;
    } while (token);
    return cics;
  }

  /** @param {Cic} cic */
  #conditionOf(cic) {
    const fresh = { ...nameOf(cic), reason: cic.reason, busy: cic.busy, count: 0 };
    const key = `${fresh.word}: ${fresh.reason}`;
    const condition = this.conditions.get(key) ?? fresh;
    this.conditions.set(key, condition);
    return condition;
  }

  /**
   * Returns the index of the first CIC that is not below a number.
   * @param {number} cic
   */
  #indexFrom(cic) {
    let [low, high] = [0, this.numbers.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.numbers[middle] < cic) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /**
   * Returns a 1 at the index of each CIC within the ranges.
   * @param {Range[]} ranges
   */
  mark(ranges) {
    const marks = new Uint8Array(this.numbers.length);
    for (const [first, last] of ranges) marks.fill(1, this.#indexFrom(first), this.#indexFrom(last + 1));
    return marks;
  }

  /**
   * Counts the calls on the CICs at some indexes.
   * @param {(index: number) => boolean} counts
   */
  callsOn(counts) {
    return this.conditionAt.filter((condition, index) => condition.busy && counts(index)).length;
  }
}
