// Says in a few words how a call stands, for the list and for the detail.

import { partsOf } from "../core/address.js";
import { nodeNow } from "../core/api.js";
import { age, between, duration } from "../core/format.js";

/** @import { Call, Side } from "../core/types.js" */

/** Returns the id of the call that the address names, or 0. */
export const openCall = () => Number(/^\d{1,15}$/.exec(partsOf("calls")[0] ?? "")?.[0] ?? 0);

/** @param {Call} call */
export const isReleased = (call) => call.state === "releasing" || call.state === "ended";

/** @param {Call} call */
export function outcome(call) {
  if (!isReleased(call)) return { word: call.state, tone: call.answered ? "good" : "busy" };
  if (!call.answered) return { word: "failed", tone: "bad" };
  return { word: call.state, tone: call.media?.problem || ![16, 31].includes(call.cause) ? "warn" : "" };
}

/** @param {Call} call */
export function talkTime({ answered_at: answered, released_at: released }) {
  if (!answered) return "";
  return released ? duration(between(answered, released)) : age(nodeNow() - Date.parse(answered));
}

/**
 * Returns nothing for a side that was never reached.
 * @param {Side} side
 */
export const sideName = (side) => side.name || (side.protocol && "operator");
