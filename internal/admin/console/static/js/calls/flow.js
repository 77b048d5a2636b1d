// Lays a call's messages out for the ladder: the calling side, this node, the called side.

import { h } from "../core/dom.js";
import { offset } from "../core/format.js";

/** @import { Call, CallDetail, Message, Side } from "../core/types.js" */
/** @import { Ladder } from "../parts/ladder.js" */

/**
 * @param {Message} message
 * @param {Call} call
 */
function isOnCallingSide(message, { from, to }) {
  if (message.trunk !== from.name || message.protocol !== from.protocol) return false;
  // A call may leave on the trunk by which it came.
  if (message.protocol !== "sip") return message.cic === from.cic;
  return to.name !== from.name || atob(message.data).includes(from.sip_call_id);
}

/** @param {Message} message */
const legName = ({ protocol, cic }) => protocol.toUpperCase() + (protocol === "sip" ? "" : ` CIC ${cic}`);

/** @param {Message | undefined} message */
const peerOf = (message) => (message ? [{ name: message.trunk, detail: legName(message) }] : []);

/** @param {Side} side */
export const isOnTrunk = (side) => side.protocol !== "" && side.protocol !== "line";

/**
 * @param {Ladder} ladder
 * @param {CallDetail} detail
 */
export function callLadder(ladder, { call, messages, node }) {
  if (messages.length === 0) {
    const why = isOnTrunk(call.from) || isOnTrunk(call.to) ? "The node keeps no message of this call." : "The call did not leave this node.";
    return h("section", {}, h("h3", {}, "Messages"), h("p", { class: "empty" }, why));
  }
  const onLeft = messages.map((message) => isOnCallingSide(message, call));
  const left = messages.find((_, i) => onLeft[i]);
  const right = messages.findLast((_, i) => !onLeft[i]);
  const own = left ? 1 : 0;
  const rungs = messages.map((message, i) => {
    const peer = onLeft[i] ? own - 1 : own + 1;
    const lane = onLeft[i] ? message : (right ?? message);
    const ofEarlierAttempt = message.trunk !== lane.trunk || message.cic !== lane.cic;
    return {
      message,
      from: message.sent ? own : peer,
      to: message.sent ? peer : own,
      time: offset(call.started_at, message.time),
      spoken: `${message.sent ? "Sent to" : "Received from"} ${message.trunk}`,
      remark: ofEarlierAttempt ? `${message.trunk}, ${legName(message)}` : "",
    };
  });
  return ladder.draw([...peerOf(left), { name: node, detail: "this node", own: true }, ...peerOf(right)], rungs, "seconds from the call's start");
}
