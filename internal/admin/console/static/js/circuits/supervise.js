// Blocks, unblocks, resets and queries the selected CICs.

import { ask } from "../core/api.js";
import { confirmed, endsCalls } from "../core/confirm.js";
import { plural } from "../core/format.js";
import { Cics } from "./cics.js";
import { formatRanges, rangesOf } from "./ranges.js";

/** @import { PeerCicState } from "../core/types.js" */
/** @typedef {{trunk: string, cics: number[], hardware: boolean}} Target */
/** @typedef {(target: Target) => Promise<string[]>} Procedure Returns what happened, a line each. */

// The node takes at most 4,096 ranges in a request.
const rangesPerRequest = 4096;

/** @param {number[]} cics */
function inLists(cics) {
  const ranges = rangesOf(cics);
  const lists = [];
  while (ranges.length > 0) lists.push(formatRanges(ranges.splice(0, rangesPerRequest)));
  return lists;
}

/**
 * Asks first, with the calls that are on the CICs at this moment.
 * @param {string} verb
 * @param {Target} target
 */
async function mayEndCalls(verb, { trunk, cics }) {
  const now = await Cics.read(trunk);
  const marks = now.mark(rangesOf(cics));
  const calls = now.callsOn((index) => marks[index] === 1);
  return confirmed(`${verb} ${plural(cics.length, "CIC")} of trunk ${trunk}?`, endsCalls(calls), verb);
}

/** @param {PeerCicState} peer */
function peerView(peer) {
  const facts = [
    peer.state,
    peer.blocked_locally && "blocked here",
    peer.blocked_remotely && "blocked by the peer",
    peer.failed_locally && "blocked here for a hardware failure",
    peer.failed_remotely && "blocked by the peer for a hardware failure",
  ];
  return `The peer says of ${peer.cics}: ${facts.filter(Boolean).join(", ")}.`;
}

/** @type {Record<string, Procedure>} */
export const procedures = {
  async block(target) {
    const { trunk, hardware } = target;
    if (hardware && !(await mayEndCalls("Block", target))) return [];
    for (const cics of inLists(target.cics)) await ask("BlockCics", { trunk, cics, hardware });
    return [`Blocked ${plural(target.cics.length, "CIC")}.`];
  },

  async unblock(target) {
    const { trunk, hardware } = target;
    for (const cics of inLists(target.cics)) await ask("UnblockCics", { trunk, cics, hardware });
    return [`Unblocked ${plural(target.cics.length, "CIC")}.`];
  },

  async reset(target) {
    if (!(await mayEndCalls("Reset", target))) return [];
    for (const cics of inLists(target.cics)) await ask("ResetCics", { trunk: target.trunk, cics });
    return [`Sent the reset of ${plural(target.cics.length, "CIC")}.`];
  },

  async query(target) {
    const lines = [];
    for (const cics of inLists(target.cics)) {
      const { states, unanswered } = await ask("QueryCics", { trunk: target.trunk, cics });
      lines.push(...states.map(peerView));
      if (unanswered) lines.push(`No answer came for ${unanswered}.`);
    }
    return lines;
  },
};
