// Reads and writes lists of CICs such as 1-31,33.

/** @typedef {[first: number, last: number]} Range */

/**
 * Returns null for text that is no such list.
 * @param {string} text
 * @returns {Range[] | null}
 */
export function parseRanges(text) {
  /** @type {Range[]} */
  const ranges = [];
  for (const part of text.replace(/\s*[-–]\s*/g, "-").split(/[\s,]+/).filter(Boolean)) {
    const [, first, last = first] = /^(0|[1-9]\d{0,9})(?:-(0|[1-9]\d{0,9}))?$/.exec(part) ?? [];
    if (first === undefined || Number(last) < Number(first)) return null;
    ranges.push([Number(first), Number(last)]);
  }
  return ranges;
}

/**
 * @param {Iterable<number>} cics in ascending order
 * @returns {Range[]}
 */
export function rangesOf(cics) {
  /** @type {Range[]} */
  const ranges = [];
  for (const cic of cics) {
    const latest = ranges.at(-1);
    if (latest?.[1] === cic - 1) latest[1] = cic;
    else ranges.push([cic, cic]);
  }
  return ranges;
}

/** @param {Range[]} ranges */
export const formatRanges = (ranges) => ranges.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join(",");

/**
 * @param {Range[]} ranges
 * @returns {Generator<number>}
 */
export function* cicsIn(ranges) {
  for (const [first, last] of ranges) {
    for (let cic = first; cic <= last; cic++) yield cic;
  }
}
