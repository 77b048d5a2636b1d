// Asks before a link goes down, with the calls that depend on it.

import { askAll } from "../core/api.js";
import { confirmed, endsCalls } from "../core/confirm.js";
import { node } from "../core/node.js";

/**
 * Counts the calls on the trunks that have no other active link.
 * @param {string} link
 */
async function callsThatNeed(link) {
  /** @type {{name: string, links: string[]}[]} */
  const trunks = (await askAll("ListTrunks")).flatMap((page) => page.trunks);
  const active = new Set(node.status?.links.filter(({ state }) => state === "active").map(({ name }) => name));
  const dependent = trunks.filter(({ links }) => links.includes(link) && links.every((other) => other === link || !active.has(other)));
  const names = new Set(dependent.map(({ name }) => name));
  return node.status?.trunks.filter(({ name }) => names.has(name)).reduce((sum, { calls }) => sum + calls, 0) ?? 0;
}

/**
 * Returns whether the operator agrees, or no call depends on the link.
 * @param {string} link
 * @param {string} question
 * @param {string} verb
 */
export async function mayInterrupt(link, question, verb) {
  const calls = await callsThatNeed(link);
  const reprieve = "Those that are answered stay only if the link is back before the outage timer expires.";
  return calls === 0 || confirmed(question, `${endsCalls(calls)} ${reprieve}`, verb);
}
