// Draws a call's messages as a ladder: the calling side, this node, the called side.

import { h } from "../core/dom.js";
import { between } from "../core/format.js";
import { messageBody } from "./message.js";

/** @import { Call, CallDetail, Message, Side } from "../core/types.js" */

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

/** @param {string} type */
function toneOf(type) {
  if (/^(IAM|INVITE)/.test(type)) return "busy";
  if (/^(ANM|CON|2\d\d)/.test(type)) return "good";
  return /^(REL|RSC|CFN|UCIC|BYE|CANCEL|[4-6]\d\d)/.test(type) ? "bad" : "";
}

/** @param {{protocol: string, cic: number}} leg */
const legName = ({ protocol, cic }) => protocol.toUpperCase() + (protocol === "sip" ? "" : ` CIC ${cic}`);

/**
 * @param {string} name
 * @param {string} detail
 * @param {string} kind
 */
const party = (name, detail, kind) => h("div", { class: `party ${kind}` }, h("b", { title: name }, name), h("small", {}, detail));

/**
 * @param {CallDetail} detail
 * @param {Set<string>} opened the keys of the messages that are open
 */
export function ladder({ call, messages, node }, opened) {
  const onLeft = messages.map((message) => isOnCallingSide(message, call));
  const left = messages.find((_, i) => onLeft[i]);
  const right = messages.findLast((_, i) => !onLeft[i]);
  const title = h("h3", {}, "Messages", messages.length > 0 && [
    h("span", {}, "seconds from the call's start"),
    h("button", { id: "expand", type: "button", class: "link" }, opened.size > 0 ? "Close all" : "Open all"),
  ]);
  if (messages.length === 0) return h("section", {}, title, h("p", { class: "empty" }, whyNone(call)));
  const lanes = left && right ? "both" : "one";
  return h("section", { class: `ladder ${lanes}` }, title,
    h("div", { class: "parties" },
      left && party(left.trunk, legName(left), "peer"),
      party(node, "this node", "own"),
      right && party(right.trunk, legName(right), "peer")),
    messages.map((message, i) => {
      const key = [message.time, message.sent, message.trunk, message.summary].join(" ").replace(/[^ -~]/g, "");
      return h("details", { class: "message", "data-key": key },
        rung(message, call, onLeft[i], onLeft[i] ? message : (right ?? message)),
        opened.has(key) && messageBody(message));
    }));
}

/**
 * @param {Message} message
 * @param {Call} call
 * @param {boolean} onLeft
 * @param {Message} lane a message of the leg that heads its lane
 */
function rung(message, call, onLeft, lane) {
  const [type, ...gist] = message.summary.split("  ");
  const classes = ["arrow", onLeft ? "calling" : "called", message.sent === onLeft ? "leftward" : "rightward", message.malformed ? "bad" : toneOf(type)];
  const earlierAttempt = (message.trunk !== lane.trunk || message.cic !== lane.cic) && `${message.trunk}, ${legName(message)}`;
  return h("summary", { title: message.summary },
    h("time", { datetime: message.time }, (Math.max(between(call.started_at, message.time), 0) / 1000).toFixed(4)),
    h("div", { class: classes.join(" ") },
      h("span", { class: "spoken" }, `${message.sent ? "Sent to" : "Received from"} ${message.trunk}: `),
      h("b", {}, type),
      message.malformed && h("span", { class: "tag" }, "malformed"),
      earlierAttempt && h("span", { class: "tag" }, earlierAttempt),
      gist.length > 0 && h("span", { class: "gist" }, gist.join(" ").split(" ").map((word) => h("span", {}, `${word} `)))));
}

/** @param {Call} call */
function whyNone(call) {
  const onTrunk = (/** @type {Side} */ side) => side.protocol !== "" && side.protocol !== "line";
  return onTrunk(call.from) || onTrunk(call.to) ? "The node keeps no message of this call." : "The call did not leave this node.";
}
